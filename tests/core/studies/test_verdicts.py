import pickle
from dataclasses import replace

import mpmath
import numpy as np
import pytest

from spps_core import Boundary, Problem, SolverError, judge, series, solve
from spps_core.studies import reference
from spps_core.unstable import RULES, trusted_region

STRING = Problem()
RING = Problem(interval=(0, "2*pi"), coupling="periodic")
ENDLESS = {"interval": ("-inf", "inf")}

# Each with its eigenvalue of index n, in closed form.
KNOWN = {
    "string": (STRING, lambda n: (n + 1) ** 2),
    "descending": (Problem(p=1), lambda n: -((n + 1) ** 2)),
    "free ends": (Problem(left=Boundary(angle="pi/2"), right=Boundary(angle="pi/2")), lambda n: n**2),
    "tiny": (Problem(p=-1e-20), lambda n: 1e-20 * (n + 1) ** 2),
    "huge": (Problem(interval=(0, "1e-9*pi")), lambda n: 1e18 * (n + 1) ** 2),
    "deep": (Problem(q=-900), lambda n: (n + 1) ** 2 - 900),
    "complex": (Problem(q="2*i"), lambda n: (n + 1) ** 2 + 2j),
    "ring": (RING, lambda n: ((n + 1) // 2) ** 2),
    "oscillator": (Problem(q="x^2", **ENDLESS), lambda n: 2 * n + 1),
}


def found(verdicts):
    return sorted(verdicts.indices[verdicts.kinds == "eigenvalue"].tolist())


def encloses(curve, point):
    return len(curve) > 0 and abs(np.angle((curve[1:] - point) / (curve[:-1] - point)).sum()) > np.pi


@pytest.mark.parametrize("name", KNOWN)
def test_no_verdict_claims_more_than_the_closed_form_allows(name):
    problem, exact = KNOWN[name]
    random, confirmed = np.random.default_rng(len(name)), 0
    for _ in range(14):
        center = random.choice([0, exact(random.integers(8)) * 1.07])
        N, M = int(random.integers(2, 70)), int(2 ** random.uniform(1, 7))
        expansion = series(problem, N, M, rule=str(random.choice(RULES)), center=center)
        verdicts = judge(expansion)
        named = verdicts.indices[verdicts.indices >= 0]
        assert len(set(named)) == len(named)
        for root, kind, n, digits, error in zip(*list(vars(verdicts).values())[:5]):
            if kind in ("eigenvalue", "converging"):
                assert abs(root - exact(n)) <= error
                assert digits == 0 or abs(root - exact(n)) <= 10.0**-digits * (abs(exact(n)) or 29)
            if kind == "eigenvalue":
                assert digits >= 4 and error < 1e-3 * abs(exact(n + 2) - exact(n))
                confirmed += 1
        region = trusted_region(expansion, verdicts)
        assert not any(encloses(region, root) for root in verdicts.roots[verdicts.kinds == "spurious"])
    assert confirmed > 5


def test_every_accurate_root_is_recognised_far_up_the_spectrum():
    verdicts = judge(series(STRING, N=60, M=256, center=10_000))
    nearest = np.sqrt(verdicts.roots).real.round()
    accurate = nearest[abs(verdicts.roots - nearest**2) < 1e-3].astype(int) - 1
    assert len(accurate) > 8 and set(accurate) <= set(found(verdicts))


def test_zero_and_both_members_of_a_double_eigenvalue_count():
    assert found(judge(series(RING, N=30)))[:5] == [0, 1, 2, 3, 4]


def test_a_large_offset_does_not_pass_for_accuracy():
    verdicts = judge(series(Problem(q=1e8), N=10, center=1e8))
    assert found(verdicts) == [0, 1]


def test_a_lone_hit_beyond_the_last_good_root_is_spurious():
    expansion = series(STRING, N=12)
    verdicts = judge(replace(expansion, roots=np.append(expansion.roots[:-1], 100 + 1e-9)))
    assert verdicts.kinds[-1] == "spurious"


def test_a_far_robin_eigenvalue_does_not_hide_the_others():
    problem = Problem(left=Boundary(u=60, du=1))  # λ₀ = -3600, to within exp(-120π)
    assert found(judge(series(problem, N=20)))[:3] == [1, 2, 3]
    assert found(judge(series(problem, N=20, M=128, center=-3590))) == [0]


def test_states_of_the_cutoff_are_spurious():
    expansion = series(Problem(q="-6/cosh(x)^2", **ENDLESS), N=80, center=-1.5)
    verdicts = judge(expansion)
    assert np.sort(verdicts.roots[verdicts.kinds != "spurious"].real) == pytest.approx([-4, -1], abs=1e-3)
    assert trusted_region(expansion).real.max() < 0.2


def test_many_digits_are_counted():
    expansion = series(STRING, N=40, M=8, digits=40)
    verdicts = pickle.loads(pickle.dumps(judge(expansion)))
    with mpmath.workdps(60):
        actual = [float(-mpmath.log10(abs(expansion.roots[n] / (n + 1) ** 2 - 1))) for n in range(1, 5)]
    assert verdicts.digits[0] > 30
    assert all(true - 2 < told <= true for told, true in zip(verdicts.digits[1:], actual))


def test_the_film_has_mirrored_eigenvalues():
    verdicts = judge(series(Problem(form="rotating-film", parameters={"epsilon": 0.1}), N=30))
    good = verdicts.kinds == "eigenvalue"
    # The paper's table has λ₁ = 1.00968.
    assert verdicts.roots[verdicts.indices == 1] == pytest.approx(1.00968, abs=1e-5)
    assert (abs(verdicts.roots[good] + 1.00968) < 1e-5).any()


def test_a_refusal_leaves_the_roots_unchecked(monkeypatch):
    def refuse(*args, **keywords):
        raise SolverError("too rough")

    expansion = series(Problem(q=0.123), N=8)
    monkeypatch.setattr(reference, "converged", refuse)
    verdicts = judge(expansion)
    assert set(verdicts.kinds) == {"unchecked"} and "too rough" in verdicts.summary
    assert len(trusted_region(expansion)) == 0


@pytest.mark.parametrize("settings", [{"N": 12}, {"N": 30}, {"N": 30, "center": 200}, {"rule": "trapezoid"}])
def test_the_region_ends_where_kappa_goes_wrong(settings):
    expansion = series(STRING, **settings)
    edge = trusted_region(expansion)
    offsets = (edge - expansion.center)[abs(edge.imag) > abs(edge - expansion.center) / 3]

    def error(lam):
        return abs(expansion.kappa(lam) * np.sqrt(lam) / np.sin(np.pi * np.sqrt(lam)) - 1)

    assert edge[0] == edge[-1]
    assert (
        error(expansion.center + 0.75 * offsets).max()
        < 0.1
        < np.median(error(expansion.center + 1.4 * offsets))
    )


def test_a_centre_on_the_edge_of_the_continuum_needs_only_a_few_bound_states():
    verdicts = judge(series(Problem(q="-2/x", interval=(0, "inf"))))
    named = verdicts.kinds == "eigenvalue"
    assert named.any() and len(verdicts.spectrum) < 40
    assert (
        abs(verdicts.roots[named] + 1 / (verdicts.indices[named] + 1) ** 2) <= verdicts.errors[named]
    ).all()


@pytest.mark.parametrize("q", ["4*cos(2*x)", "x + 3*delta(x - 1)"])
def test_a_set_up_kept_from_other_conditions_changes_no_eigenvalue(q):
    ends = [{"left": Boundary(angle=angle)} for angle in (0, 0.4, 2.9)] + [{"coupling": "periodic"}]
    for conditions in ends:
        problem = Problem(1, q, form="textbook", **conditions)
        kept = judge(series(problem, 12)).spectrum
        assert np.array_equal(kept.eigenvalues, solve(problem, len(kept)).eigenvalues)
