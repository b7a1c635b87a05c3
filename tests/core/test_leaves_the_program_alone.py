"""Importing or calling the core changes nothing that the user's own program relies on."""

import copyreg
import math
import pickle
import subprocess
import sys

import flint
import mpmath
import numpy as np
import pytest

from spps_core import Boundary, Problem, boundary_value, judge, series, solve
from spps_core.unstable import error_budget

DRUM = Problem("x", 0, "x", (0, 1), form="textbook", left=Boundary(kind="bounded"))
# [π, (1 + i)/3] at 40 digits and FLINT's 0.375, as pickled while release 0.1.0 was imported.
RELEASED_PICKLE = (
    b"(lp0\ncspps_core.arithmetic\n_rebuild_mpmath\np1\n((I0\nL68417829380157871863019543882359730131241L\n"
    b"I-134\nI136\ntp2\ntp3\nRp4\nag1\n((I0\nL58074857287840164431082599668355108088491L\nI-137\nI136\ntp5\n"
    b"(I0\nL58074857287840164431082599668355108088491L\nI-137\nI136\ntp6\ntp7\nRp8\nacspps_core.arithmetic\n"
    b"_rebuild_real\np9\n(I3\nI-3\ntp10\nRp11\na."
)


def test_other_numbers_pickle_as_they_did_before_the_import():
    code = (
        "import mpmath, pickle; dump = lambda: pickle.dumps([mpmath.mpf(1) / 3, mpmath.mpc(1, 2)]); "
        "before = dump(); import spps_core; assert dump() == before"
    )
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
    assert not {flint.arb, flint.acb} & copyreg.dispatch_table.keys()


def test_what_the_release_pickled_still_loads_whole():
    pi, third, ball = pickle.loads(RELEASED_PICKLE)
    with mpmath.workdps(40):
        assert (pi, third, float(ball)) == (+mpmath.pi, mpmath.mpc(1, 1) / 3, 0.375)


def test_the_precision_of_mpmath_never_moves():
    seen, before = set(), (flint.ctx.prec, flint.ctx.cap, np.geterr())
    sys.setprofile(lambda frame, event, _: seen.add(mpmath.mp.prec))
    try:
        solve(DRUM, 1, digits=20)
        film = series(Problem(form="rotating-film", parameters={"epsilon": 0.5}), 6, 4, digits=18)
        judge(film), film.coefficients, error_budget(series(Problem(), 8), 0)
        boundary_value(Problem(right=Boundary(u="lambda", du=1)), 2, N=3, digits=18)
    finally:
        sys.setprofile(None)
    assert seen == {53} and (flint.ctx.prec, flint.ctx.cap, np.geterr()) == before


def test_nor_does_it_for_a_function_of_doubles_at_a_singular_end():
    seen = set()

    def weight(x):
        seen.add(mpmath.mp.prec)
        return np.sin(x)

    sphere = Problem(weight, 0, weight, (0, "pi/2"), form="textbook", left=Boundary(kind="bounded"))
    assert solve(sphere, 2).eigenvalues == pytest.approx([2, 12], rel=1e-9) and seen == {53}


@pytest.mark.parametrize("users_digits", [5, 80])
def test_results_do_not_depend_on_the_users_precision(users_digits):
    with mpmath.workdps(users_digits):
        value, result = solve(DRUM, 1, digits=25).eigenvalues[0], series(Problem(), 3, 4, digits=25)
        coefficient = result.coefficients[0]
    with mpmath.workdps(40):
        assert abs(value - mpmath.besseljzero(0, 1) ** 2) < 1e-24 and abs(coefficient - mpmath.pi) < 1e-23


def test_an_eigenfunction_at_a_singular_end_can_be_pickled():
    u = solve(DRUM, 1).eigenfunction(0)
    assert pickle.loads(pickle.dumps(u))(0.5) == u(0.5)


def test_a_formula_that_is_noise_near_an_end_raises_no_warning():
    """The same equation by its power series, which has no 0/0."""
    drift = " + ".join(f"({(-1) ** k}/{math.factorial(2 * k + 2)}) x^{2 * k}" for k in range(12))
    typed, summed = (
        solve(Problem(equation=f"u'' + ({p}) u' + lambda u = 0", interval=(0, 2)), 2).eigenvalues
        for p in ("(1 - cos(x))/x^2", drift)
    )
    np.testing.assert_allclose(typed, summed, rtol=1e-12)
