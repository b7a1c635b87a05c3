"""The promise of docs/api.md. A line here may gain a keyword at its end, and must never lose one."""

import inspect
import re
from pathlib import Path

import pytest

import spps_core
from spps_core import Boundary, Problem

MANUAL = (Path(__file__).parents[1] / "docs" / "api.md").read_text(encoding="utf-8")
VALUE_PROBLEM = "*, pieces=None, at=None, N=None, center=None, digits=None, progress=None"
SIGNATURES = {
    "Boundary": "angle=None, *, u=None, du=None, kind=None",
    "Boundary.from_paper": "beta1, beta2, beta1_prime, beta2_prime, phi",
    "FormalPowers.X": "self, n",
    "FormalPowers.X_tilde": "self, n",
    "FormalPowers.u1": "self, lam",
    "FormalPowers.u2": "self, lam",
    "Parameter": "value, min=None, max=None",
    "Problem": "p=None, q=0, r=1, interval=(0, 'pi'), *, form='spps', parameters=None, "
    "left=Boundary(angle='0'), right=Boundary(angle='0'), coupling=None, u0=None, title='', description=''",
    "Problem.ends": "self",
    "Problem.latex": "self",
    "Problem.replace": "self, **changes",
    "Problem.with_parameters": "self, **values",
    "Series.eigenfunction": "self, lam",
    "Series.kappa": "self, lam",
    "Series.rounding": "self, lam",
    "Series.tail": "self, lam, pieces=1",
    "Series.trial": "self, lam",
    "Spectrum.eigenfunction": "self, index",
    "boundary_value": f"problem, lam=None, left=None, right=None, {VALUE_PROBLEM}",
    "characteristic": "problem, lam, center=0.0",
    "dumps": "problem",
    "expand": "problem, f, terms=40, *, progress=None",
    "film_residuals": "series, lam",
    "initial_value": f"problem, lam=None, u=None, du=None, {VALUE_PROBLEM}",
    "judge": "series",
    "load": "path",
    "loads": "text",
    "series": "problem, N=None, M=None, *, rule=None, center=None, digits=None, x0=None, progress=None",
    "solve": "problem, count=10, *, start=None, between=None, digits=None, progress=None",
    "sweep": "problem, name, low, high, count=8, *, steps=60, progress=None",
}
ATTRIBUTES = {
    "Branch": "index values eigenvalues",
    "Expansion": "spectrum coefficients errors norm x f partial_sums notes",
    "FormalPowers": "x u0 du0 X X_tilde u1 u2",
    "Series": "coefficients roots problem N M rule center digits x0 cutoff kappa rounding x trial "
    "eigenfunction powers tail",
    "Solution": "lam digits points values slopes error slope_errors notes x u partial_sums errors bounds "
    "cuts log10_c distance",
    "Spectrum": "eigenvalues indices errors problem digits ordered cutoff continuum notes eigenfunction",
    "Sweep": "name values branches continuum notes",
    "Tail": "orders error_u1 error_u2 sharp_u1 sharp_u2 bound_u1 bound_u2 log10_c caveat floor_u1 floor_u2 "
    "floor orders_for",
    "Verdicts": "roots kinds indices digits errors spectrum summary",
}
ERRORS = {"InputError", "SolverError", "SppsError"}


def test_the_public_names():
    promised = {name.partition(".")[0] for name in SIGNATURES} | ATTRIBUTES.keys() | ERRORS
    assert set(spps_core.__all__) == promised
    assert not [name for name in promised if f"`{name}" not in MANUAL]


@pytest.mark.parametrize("name", SIGNATURES)
def test_signatures(name):
    owner, _, method = name.partition(".")
    thing = getattr(spps_core, owner)
    parameters = inspect.signature(getattr(thing, method) if method else thing).parameters.values()
    bare = inspect.Signature([parameter.replace(annotation=parameter.empty) for parameter in parameters])
    assert f"{str(bare)[1:-1]},".startswith(f"{SIGNATURES[name]},")


def test_results_have_the_attributes_in_the_manual():
    problem = Problem(right=Boundary(1))
    series, sweep = spps_core.series(problem), spps_core.sweep(problem, "left.angle", 1, 2, 1, steps=1)
    results = [series, series.powers, series.tail(1), spps_core.judge(series), sweep, sweep.branches[0]]
    results += [
        spps_core.solve(problem),
        spps_core.initial_value(problem, 1),
        spps_core.expand(problem, 1, 2),
    ]
    for name, attributes in ATTRIBUTES.items():
        (result,) = (result for result in results if isinstance(result, getattr(spps_core, name)))
        assert not [attribute for attribute in attributes.split() if not hasattr(result, attribute)]
        cells = " ".join(re.findall(rf"^\| `{name}` \|([^|]*)", MANUAL, re.MULTILINE))
        assert re.findall(r"`(\w+)", cells) == attributes.split()


def test_refusals_are_value_errors():
    assert issubclass(spps_core.SolverError, spps_core.SppsError)
    with pytest.raises(ValueError) as refusal:
        Problem(r=0)
    assert isinstance(refusal.value, spps_core.InputError) and isinstance(refusal.value, spps_core.SppsError)
    assert str(refusal.value) == f"{refusal.value.field}: {refusal.value.cause}"


def test_the_examples_in_the_manual_run_and_their_assertions_hold():
    examples = re.findall(r"```python\n(.*?)```", MANUAL, re.DOTALL)
    assert examples and all("assert " in example for example in examples)
    for example in examples:
        exec(example, {})
