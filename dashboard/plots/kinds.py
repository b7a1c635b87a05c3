"""Which diagrams each public result offers, by the `kind` that `spps_dashboard.plot` takes."""

from collections.abc import Callable
from functools import partial

import numpy as np

from spps_core import Expansion, InputError, Series, Solution, Spectrum, Sweep

from .diagram import Diagram
from .expansion import coefficient_diagram, expansion_diagram, has_complex_sum
from .series import SeriesDiagrams
from .solution import solution_diagram, solution_error_diagram
from .spectrum import converged_function_diagram, eigenvalue_diagram
from .sweep import has_complex_branch, sweep_diagram

Plottable = Series | Spectrum | Sweep | Solution | Expansion


def diagrams_of(result: Plottable, kind: str | None) -> list[Diagram]:
    """The diagrams of that kind, or of every kind."""
    offered = _offered(result)
    if kind is not None and not (isinstance(kind, str) and kind in offered):
        names = ", ".join(map(repr, offered))
        raise InputError("kind", f"this {type(result).__name__} offers {names}; not {repr(kind)[:40]}")
    with np.errstate(all="ignore"):
        return [draw() for name, diagrams in offered.items() if kind in (None, name) for draw in diagrams]


def _offered(result: Plottable) -> dict[str, list[Callable[[], Diagram]]]:
    """A complex curve has two diagrams, for its real and its imaginary part."""
    match result:
        case Series():
            diagrams = SeriesDiagrams(result)
            return {
                "kappa": [diagrams.kappa],
                "roots": [diagrams.plane],
                "eigenfunctions": [diagrams.eigenfunctions],
                "tail": [diagrams.tail],
            }
        case Spectrum():
            return {
                "eigenvalues": [partial(eigenvalue_diagram, result)],
                "eigenfunctions": [partial(converged_function_diagram, result)],
            }
        case Sweep():
            parts = _parts(has_complex_branch(result))
            return {"branches": [partial(sweep_diagram, result, part == "im") for part in parts]}
        case Solution():
            order, parts = len(result.partial_sums) - 1, _parts(np.iscomplexobj(result.u))
            return {
                "solution": [partial(solution_diagram, result, order, part) for part in parts],
                "errors": [partial(solution_error_diagram, result, order)],
            }
        case Expansion():
            terms, parts = len(result.coefficients), _parts(has_complex_sum(result))
            return {
                "sum": [partial(expansion_diagram, result, terms, part) for part in parts],
                "coefficients": [partial(coefficient_diagram, result, terms)],
            }
    raise InputError(
        "result", f"must be a Series, Spectrum, Sweep, Solution or Expansion; not {type(result).__name__}"
    )


def _parts(is_complex: bool) -> list[str]:
    return ["re", "im"] if is_complex else ["re"]
