"""What a task or a quoted number can ask about the lab. An undefined quantity is nan."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import TypeAlias

import numpy as np

from spps_core import Expansion, InputError, Series, Tail, Verdicts, expand
from spps_core.unstable import Formula

from ..state.choices import Snapshot
from ..state.pluck import plucked_at
from ..state.results import Results

Reading: TypeAlias = complex | str | None  # the value of a setting or a quantity


@dataclass(frozen=True)
class LabReadings:
    """The settings and their results, fit to be sent to a worker."""

    settings: dict[str, Reading]
    results: tuple[Series, Verdicts] | None  # None if the lab refuses the settings

    @classmethod
    def of(cls, results: Results) -> "LabReadings":
        settings = settings_of(results.state.snapshot()) | {"probe": results.probe}
        if results.errors or results.series is None or results.verdicts is None:
            return cls(settings, None)
        return cls(settings, (results.series, results.verdicts))

    @property
    def refused(self) -> bool:
        return self.results is None

    @property
    def series(self) -> Series:
        return self._computed()[0]

    @property
    def verdicts(self) -> Verdicts:
        return self._computed()[1]

    def number(self, setting: str) -> float:
        if not isinstance(value := self.settings[setting], int | float):
            raise TypeError(f"{setting} is not a real number")
        return value

    def _computed(self) -> tuple[Series, Verdicts]:
        if self.results is None:
            raise LookupError("there is no series")
        return self.results


def settings_of(state: Snapshot) -> dict[str, Reading]:
    """Each setting by its path, with a constant formula such as "pi/2" as its value."""
    flat = {name: value for name, value in state.items() if not isinstance(value, dict | list)}
    flat |= {f"parameters.{name}": entry["value"] for name, entry in state["parameters"].items()}
    for table in ("left", "right", "options"):
        flat |= {f"{table}.{key}": value for key, value in state[table].items()}
    for name, table in state["tables"].items():
        flat |= {f"tables.{name}.{key}": value for key, value in table.items()}
    flat["center"] = flat["center"].strip() or "0"
    return flat | {name: _constant(flat[name]) for name in ("a", "b", "center", "left.angle", "right.angle")}


def _constant(text: str) -> Reading:
    try:
        return Formula(text, variable=None).value()
    except InputError:
        return text


def _of_root(column: str, missing: float = math.nan) -> Callable[[LabReadings, float], complex]:
    def read(lab: LabReadings, index: float) -> complex:
        found = getattr(lab.verdicts, column)[(lab.verdicts.indices == index) & (index >= 0)]
        return found[0] if len(found) else missing

    return read


def _eigenvalue(lab: LabReadings, index: float) -> complex:
    spectrum = lab.verdicts.spectrum
    return complex(spectrum.eigenvalues[list(spectrum.indices).index(index)])


def _count(
    kind: str, among: Callable[[np.ndarray], np.ndarray] = np.isfinite
) -> Callable[[LabReadings], complex]:
    return lambda lab: np.sum((lab.verdicts.kinds == kind) & among(lab.verdicts.roots))


def _real_root(lab: LabReadings, place: float) -> complex:
    roots = lab.verdicts.roots
    return np.sort(roots[roots.imag == 0].real)[_whole(place)]


def _zeros(lab: LabReadings, lam: float) -> int:
    u = lab.series.eigenfunction(lam).real
    return int(np.count_nonzero(np.diff(np.sign(u[abs(u) > 1e-4 * abs(u).max()]))))


def _tail(lab: LabReadings) -> Tail:
    return lab.series.tail(lab.number("probe"), int(lab.number("pieces")))


def _of_tail(curve: str) -> Callable[[LabReadings, float], float]:
    return lambda lab, order: 10 ** float(getattr(_tail(lab), curve)[_whole(order)])


def _order_for(lab: LabReadings, accuracy: float) -> float:
    order = _tail(lab).orders_for(accuracy)[0]
    return math.nan if order is None else order


_expand = lru_cache(maxsize=8)(expand)


def _expansion(lab: LabReadings, terms: float) -> Expansion:
    return _expand(lab.series.problem, str(lab.settings["options.f"]), _whole(terms))


def _remainder(lab: LabReadings, terms: float) -> float:
    expansion = _expansion(lab, terms)
    return expansion.errors[-1] / expansion.norm


def _share(lab: LabReadings, place: float) -> float:
    expansion = _expansion(lab, place + 1)
    return abs(expansion.coefficients[_whole(place)]) / expansion.norm


def _pluck(lab: LabReadings) -> float:
    place = plucked_at(str(lab.settings["options.shape"]))
    return math.nan if place is None else place


def _inside(x: np.ndarray, y: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Without the ends, where a right formula may be undefined."""
    return x[1:-1], y[1:-1]


def _kappa_curve(lab: LabReadings, top: float) -> tuple[np.ndarray, np.ndarray]:
    lam = np.linspace(0, top, 41)
    return _inside(lam, lab.series.kappa(lam))


def _whole(number: float) -> int:
    if number < 0 or number != int(number):
        raise ValueError(number)
    return int(number)


Quantities = dict[str, Callable[..., complex]]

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
    "pluck": _pluck,
    "refused": lambda lab: lab.refused,
}
# With many digits these take the arithmetic's lock, and so belong in a worker.
COMPUTED: Quantities = {
    "kappa": lambda lab, lam: lab.series.kappa(lam),
    "rounding": lambda lab, lam: lab.series.rounding(lam),
    "coefficient": lambda lab, k: lab.series.coefficients[_whole(k)],
    "zeros": _zeros,
    "X": lambda lab, n: lab.series.powers.X(_whole(n))[-1],
    "X_tilde": lambda lab, n: lab.series.powers.X_tilde(_whole(n))[-1],
    "u0_ratio": lambda lab: abs(lab.series.powers.u0).max() / abs(lab.series.powers.u0).min(),
    "c": lambda lab: 10 ** float(_tail(lab).log10_c),
    "bound": _of_tail("bound_u1"),
    "sharp": _of_tail("sharp_u1"),
    "order_for": _order_for,
    "tail": _of_tail("error_u1"),
    "remainder": _remainder,
    "share": _share,
    "peak": lambda lab, terms: _expansion(lab, terms).partial_sums[-1].real.max(),
}
QUANTITIES = LOOKED_UP | COMPUTED

# What a question may ask for as a formula: points, and the values there.
CURVES: dict[str, Callable[[LabReadings, float], tuple[np.ndarray, np.ndarray]]] = {
    "X": lambda lab, n: _inside(lab.series.powers.x, lab.series.powers.X(_whole(n))),
    "X_tilde": lambda lab, n: _inside(lab.series.powers.x, lab.series.powers.X_tilde(_whole(n))),
    "trial": lambda lab, lam: _inside(lab.series.x, lab.series.trial(lam)[0]),
    "eigenfunction": lambda lab, n: _inside(
        lab.series.x, lab.verdicts.spectrum.eigenfunction(_whole(n))(lab.series.x)
    ),
    "kappa": _kappa_curve,
}
