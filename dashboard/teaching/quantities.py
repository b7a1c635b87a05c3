"""What a task or a quoted number can ask about the lab. An undefined quantity is nan."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from spps_core import InputError, expand
from spps_core.unstable import Formula

from ..state.results import Results
from .lesson import Snapshot


@dataclass(frozen=True)
class Bench:
    """The settings and their results, fit to be sent to a worker. Refused settings have no series."""

    settings: dict[str, Any]
    series: Any
    verdicts: Any

    @classmethod
    def of(cls, results: Results) -> "Bench":
        settings = settings_of(results.state.snapshot()) | {"probe": results.probe}
        if results.errors or results.verdicts is None:
            return cls(settings, None, None)
        return cls(settings, results.series, results.verdicts)


def settings_of(state: Snapshot) -> dict[str, Any]:
    """Each setting by its path, with a constant formula such as "pi/2" as its value."""
    flat = {name: value for name, value in state.items() if not isinstance(value, dict | list)}
    flat |= {f"parameters.{name}": entry["value"] for name, entry in state["parameters"].items()}
    for table in ("left", "right", "options"):
        flat |= {f"{table}.{key}": value for key, value in state[table].items()}
    flat["center"] = flat["center"].strip() or "0"
    return flat | {name: _constant(flat[name]) for name in ("a", "b", "center", "left.angle", "right.angle")}


def _constant(text: str) -> Any:
    try:
        return Formula(text, variable=None).value()
    except InputError:
        return text


def _of_root(column: str, missing: float = math.nan) -> Callable[[Bench, float], Any]:
    def read(bench: Bench, index: float) -> Any:
        found = getattr(bench.verdicts, column)[(bench.verdicts.indices == index) & (index >= 0)]
        return found[0] if len(found) else missing

    return read


def _eigenvalue(bench: Bench, index: float) -> Any:
    spectrum = bench.verdicts.spectrum
    return complex(spectrum.eigenvalues[list(spectrum.indices).index(index)])


def _count(kind: str, among: Callable[[Any], Any] = np.isfinite) -> Callable[[Bench], Any]:
    return lambda bench: np.sum((bench.verdicts.kinds == kind) & among(bench.verdicts.roots))


def _real_root(bench: Bench, place: float) -> Any:
    roots = bench.verdicts.roots
    return np.sort(roots[roots.imag == 0].real)[_whole(place)]


def _zeros(bench: Bench, lam: float) -> int:
    u = bench.series.eigenfunction(lam).real
    return int(np.count_nonzero(np.diff(np.sign(u[abs(u) > 1e-4 * abs(u).max()]))))


def _tail(bench: Bench) -> Any:
    return bench.series.tail(bench.settings["probe"], bench.settings["pieces"])


def _of_tail(curve: str) -> Callable[[Bench, float], float]:
    return lambda bench, order: 10 ** float(getattr(_tail(bench), curve)[_whole(order)])


_expand = lru_cache(maxsize=8)(expand)


def _expansion(bench: Bench, terms: float) -> Any:
    return _expand(bench.series.problem, bench.settings["options.f"], _whole(terms))


def _remainder(bench: Bench, terms: float) -> float:
    expansion = _expansion(bench, terms)
    return expansion.errors[-1] / expansion.norm


def _share(bench: Bench, place: float) -> float:
    expansion = _expansion(bench, place + 1)
    return abs(expansion.coefficients[_whole(place)]) / expansion.norm


def _whole(number: float) -> int:
    if number < 0 or number != int(number):
        raise ValueError(number)
    return int(number)


Quantities = dict[str, Callable[..., Any]]

LOOKED_UP: Quantities = {
    "eigenvalue": _eigenvalue,
    "root": _of_root("roots"),
    "correct_digits": _of_root("digits", 0),
    "error": _of_root("errors", math.inf),
    "real_root": _real_root,
    "eigenvalues": _count("eigenvalue"),
    "complex_eigenvalues": _count("eigenvalue", np.iscomplex),
    "converging": _count("converging"),
    "spurious": _count("spurious"),
    "real_spurious": _count("spurious", np.isreal),
    "refused": lambda bench: bench.series is None,
}
# With many digits these take the arithmetic's lock, and so belong in a worker.
COMPUTED: Quantities = {
    "kappa": lambda bench, lam: bench.series.kappa(lam),
    "rounding": lambda bench, lam: bench.series.rounding(lam),
    "coefficient": lambda bench, k: bench.series.coefficients[_whole(k)],
    "zeros": _zeros,
    "X": lambda bench, n: bench.series.powers.X(_whole(n))[-1],
    "X_tilde": lambda bench, n: bench.series.powers.X_tilde(_whole(n))[-1],
    "u0_ratio": lambda bench: abs(bench.series.powers.u0).max() / abs(bench.series.powers.u0).min(),
    "c": lambda bench: 10 ** float(_tail(bench).log10_c),
    "bound": _of_tail("bound_u1"),
    "tail": _of_tail("error_u1"),
    "remainder": _remainder,
    "share": _share,
    "peak": lambda bench, terms: _expansion(bench, terms).partial_sums[-1].real.max(),
}
QUANTITIES = LOOKED_UP | COMPUTED
