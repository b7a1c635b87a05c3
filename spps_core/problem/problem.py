"""A Sturm-Liouville problem, checked once when it is made."""

import difflib
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, fields
from functools import cached_property, lru_cache, partial
from typing import Any

import numpy as np
from flint import acb

from ..arithmetic import EPSILON, Array, Number, each, is_precise, real
from ..errors import InputError
from .boundary import Boundary
from .coefficient import Coefficient, examine
from .forms import FIXED_FORMS, FORMS, FixedEquation
from .formula import Formula
from .formula.latex import split_sign, term
from .formula.special_points import SpecialPoints
from .formula.tokens import spelling
from .formula.tree import Node
from .formula.vocabulary import RESERVED
from .limits import MAX_PARAMETERS, shown
from .settings import BoundaryValues, FirstView, InitialValues, Parameter, Settings, checked_text

COUPLINGS = {"periodic": 1, "antiperiodic": -1}  # what a solution is multiplied by from a to b
_MAX_LANDMARKS = 200
_DIRICHLET, _NO_SETTINGS, _NO_VIEW = Boundary(), Settings(), FirstView()
_NO_IVP, _NO_BVP = InitialValues(), BoundaryValues()


class _Parameters(Mapping[str, Parameter]):
    """A read-only, hashable dictionary."""

    def __init__(self, items: dict[str, Parameter]) -> None:
        self._items = items

    def __getitem__(self, name: str) -> Parameter:
        return self._items[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._items)

    def __len__(self) -> int:
        return len(self._items)

    def __hash__(self) -> int:
        return hash(frozenset(self._items.items()))

    def __repr__(self) -> str:
        return repr(self._items)


@dataclass(frozen=True, init=False)
class Problem:
    """`(p u')' + q u = λ r u` on an interval; with `form="textbook"`, `-(p u')' + q u = λ r u`.

    p, q, r and a known solution u0 are formulas in x, numbers or functions. Parameters that no formula
    uses are dropped. A `form` that names a fixed equation needs only its parameter.
    """

    p: Formula
    q: Formula
    r: Formula
    interval: tuple[Formula, Formula]
    form: str
    parameters: Mapping[str, Parameter]
    left: Boundary
    right: Boundary
    coupling: str | None
    u0: Formula | None
    title: str
    description: str
    settings: Settings
    view: FirstView
    ivp: InitialValues
    bvp: BoundaryValues

    def __init__(
        self,
        p: Any = None,
        q: Any = 0,
        r: Any = 1,
        interval: Any = (0, "pi"),
        *,
        form: str = "spps",
        parameters: Mapping[str, Any] | None = None,
        left: Boundary = _DIRICHLET,
        right: Boundary = _DIRICHLET,
        coupling: str | None = None,
        u0: Any = None,
        title: str = "",
        description: str = "",
        settings: Settings = _NO_SETTINGS,
        view: FirstView = _NO_VIEW,
        ivp: InitialValues = _NO_IVP,
        bvp: BoundaryValues = _NO_BVP,
    ) -> None:
        form = _one_of(form, FORMS, "form")
        if fixed := FIXED_FORMS.get(form):
            p, q, r, interval, coupling, u0 = -1, 0, 1, fixed.interval, None, None
        coupling = None if coupling is None else _one_of(coupling, tuple(COUPLINGS), "coupling")
        if coupling or fixed:
            left = right = _DIRICHLET
        if not isinstance(interval, list | tuple | np.ndarray) or len(interval) != 2:
            raise InputError("interval", 'must be two ends, such as [0, "pi"]')
        parts = {"left": (left, Boundary), "right": (right, Boundary), "settings": (settings, Settings)}
        parts |= {"view": (view, FirstView), "ivp": (ivp, InitialValues), "bvp": (bvp, BoundaryValues)}
        for field, (value, kind) in parts.items():
            if not isinstance(value, kind):
                raise InputError(field, f"must be a {kind.__name__}, not {shown(value)}")
            self.__dict__[field] = value
        given = {spelling(str(name)): value for name, value in (parameters or {}).items()}
        for name in given.keys() & RESERVED:
            raise InputError(
                f"parameters.{name}", f"{name} has a fixed meaning in formulas; choose another name"
            )
        read = partial(Formula, declared=frozenset(given))
        self.__dict__.update(
            p=read((1 if form == "textbook" else -1) if p is None else p, "p"),
            q=read(q, "q"),
            r=read(r, "r"),
            interval=(read(interval[0], "a", None), read(interval[1], "b", None)),
            left=left.declaring(frozenset(given)) if given else left,
            right=right.declaring(frozenset(given)) if given else right,
            form=form,
            coupling=coupling,
            u0=None if u0 is None else read(u0, "u0"),
            title=checked_text(title, "title"),
            description=checked_text(description, "description"),
        )
        self.__dict__["parameters"] = self._used(given)
        self._check()

    @property
    def fixed(self) -> FixedEquation | None:
        return FIXED_FORMS.get(self.form)

    def _equation_formulas(self) -> dict[str, Formula]:
        formulas = {"p": self.p, "q": self.q, "r": self.r, "a": self.interval[0], "b": self.interval[1]}
        return formulas | ({"u0": self.u0} if self.u0 else {})

    def _used(self, given: Mapping[str, Any]) -> _Parameters:
        formulas = self._equation_formulas()
        for side in ("left", "right"):
            formulas |= {f"{side}.{key}": formula for key, formula in getattr(self, side).formulas.items()}
        users = {name: field for field, formula in reversed(formulas.items()) for name in formula.parameters}
        if self.fixed:
            users = {self.fixed.parameter: f"parameters.{self.fixed.parameter}"}
        if len(users) > MAX_PARAMETERS:
            raise InputError("parameters", f"there are more than {MAX_PARAMETERS}")
        for name in sorted(users.keys() - given.keys()):
            spare = {other.lower(): other for other in given.keys() - users.keys()}
            close = difflib.get_close_matches(name.lower(), spare, 1)
            hint = f"; is it {spare[close[0]]}?" if close else "" if name != "t" else "; the variable is x"
            raise InputError(users[name], f"the parameter {name} has no value{hint}")
        used = {
            name: v if isinstance(v, Parameter) else Parameter(v)
            for name, v in given.items()
            if name in users
        }
        return _Parameters({name: value.checked(f"parameters.{name}") for name, value in used.items()})

    def _check(self) -> None:
        if self.fixed:
            name, (low, high) = self.fixed.parameter, self.fixed.limits
            if not low < self.parameters[name].value < high:
                raise InputError(f"parameters.{name}", f"must lie between {low} and {high}, both excluded")
        a, b = self.ends()
        if not a < b:
            raise InputError("b", f"the interval needs a < b, but a = {a:.6g} and b = {b:.6g}")
        if math.isfinite(a) and math.isfinite(b) and not 1e-12 * max(abs(a), abs(b), 1e-138) < b - a < 1e150:
            raise InputError(
                "b", f"an interval of length {b - a:.3g} at {a:.6g} is beyond doubles; rescale x"
            )
        if self.coupling and math.isinf(b - a):
            raise InputError("coupling", f"{self.coupling} conditions need a finite interval")
        _ = self._coefficients  # examining them refuses their faults
        self.left.check("left", self.parameters)
        self.right.check("right", self.parameters)

    def _values(self, formula: Formula) -> tuple[tuple[str, Any], ...]:
        """The formula's parameters as a key: plain floats, unless they have more digits."""
        given = ((name, self.parameters[name]) for name in formula.parameters)
        return tuple((name, p if p.exact else p.value) for name, p in given)

    @cached_property
    def _coefficients(self) -> list[Coefficient]:
        return [examine(f.field, f, *self.ends(), self._values(f)) for f in (self.p, self.q, self.r)]

    def __getstate__(self) -> dict[str, Any]:
        return {field.name: getattr(self, field.name) for field in fields(self)}

    def replace(self, **changes: Any) -> "Problem":
        return Problem(**(self.__getstate__() | changes))

    def with_parameters(self, **values: Any) -> "Problem":
        """The same problem with new values for some parameters, which keep their ranges."""
        parameters = dict(self.parameters)
        for name, value in values.items():
            if (old := parameters.get(spelling(name))) is None:
                known = ", ".join(parameters) or "none"
                raise InputError(
                    f"parameters.{name}", f"is not a parameter of this problem, which has: {known}"
                )
            parameters[spelling(name)] = (
                value if isinstance(value, Parameter) else Parameter(value, old.min, old.max)
            )
        return self.replace(parameters=parameters)

    def ends(self, digits: int | None = None) -> tuple[Any, Any]:
        """a and b: floats, or balls with `digits`. An infinite end is always a float."""
        a, b = (_end(formula.field, formula, self._values(formula)) for formula in self.interval)
        if digits is not None:
            a, b = (
                e if math.isinf(e) else f.value(self.parameters, digits)
                for e, f in zip((a, b), self.interval)
            )
        return a, b

    def sample(self, x: Number) -> tuple[Array, Array, Array]:
        """p, q and r at x, in the paper's form and in x's arithmetic."""
        p, q, r = (_typed(c.points(x), c.is_real) for c in self._coefficients)
        return np.asarray(-p) if self.form == "textbook" else p, q, r

    def sample_u0(self, x: Number) -> tuple[Array, Array]:
        if self.u0 is None:
            raise InputError("u0", "is not given")
        return self.u0(x, self.parameters), self.u0.slope(x, self.parameters)

    def break_points(self, digits: int | None = None, within: tuple[float, float] | None = None) -> Array:
        """The jumps and kinks of p, q and r inside the interval, in order.

        Where an infinite interval holds no end of them, only those `within` a finite stretch are given.
        """
        coefficients = [
            examine(f.field, f, *within, self._values(f)) if within and c.is_endless else c
            for f, c in zip((self.p, self.q, self.r), self._coefficients)
        ]
        return _located(
            {x: c.points for c in coefficients if not c.is_endless for x in c.points.breaks}, digits
        )

    def singular_points(self, digits: int | None = None) -> tuple[Array, float]:
        """Where inside the interval 1/p, q or r is singular but integrable; and the least of their rates."""
        owners = {x: c.points for c in self._coefficients for x in c.singular}
        return _located(owners, digits), min(
            (rate for c in self._coefficients for rate in c.singular.values()), default=1.0
        )

    @cached_property
    def looks_singular(self) -> list[bool]:
        """A quick look at each end in doubles, which spares most problems a closer one."""
        a, b = self.ends()
        if math.isinf(b - a):
            return [True, True]
        steps = (b - a) * np.array([0, 1e-9, 0.31])
        p, q, r = self.sample(np.array([a + steps, b - steps]))
        with np.errstate(all="ignore"):
            values = np.array([1 / p, p, q, r])
            steady = (
                abs(values[..., 0] - values[..., 1]) <= 1e-4 * abs(values[..., 1:]).max(axis=(1, 2))[:, None]
            )
        return (~steady.all(axis=0)).tolist()

    @property
    def remarks(self) -> list[str]:
        """On letters that have been given their built-in meaning."""
        return [f"In {f.field}, {remark}" for f in (self.p, self.q, self.r) for remark in f.remarks]

    @cached_property
    def landmarks(self) -> Array:
        """Places inside the interval where a narrow feature could hide between samples."""
        points = {x for c in self._coefficients if not c.is_endless for x in c.points.landmarks}
        return _distinct(set(sorted(points, key=abs)[:_MAX_LANDMARKS]))

    @property
    def has_callables(self) -> bool:
        return any(formula.function for formula in self._equation_formulas().values())

    @property
    def is_real(self) -> bool:
        return not self.fixed and all(c.is_real for c in self._coefficients)

    @property
    def weight_sign(self) -> int:
        """The sign of r, or 0 if r is complex or takes both signs."""
        return self._coefficients[2].sign

    @property
    def key(self) -> "Problem | None":
        """What to store results under. None for a Python function, which may change between calls."""
        return None if self.has_callables else self

    @cached_property
    def equation_key(self) -> tuple[Any, ...] | None:
        """The same for all that the formal powers depend on; the conditions at the ends are not among it."""
        given = ((formula, self._values(formula)) for formula in self._equation_formulas().values())
        return (
            None if self.has_callables else (self.form, *(self.parameters.items() if self.fixed else given))
        )

    def latex(self) -> str:
        """The equation above its conditions."""
        return rf"\begin{{gathered}}{self.equation_latex()} \\ {self.conditions_latex()}\end{{gathered}}"

    def equation_latex(self) -> str:
        if self.fixed:
            return self.fixed.equation_latex
        p, q, r = (Node("name", text=f.field) if f.function else f.typed for f in (self.p, self.q, self.r))
        (minus_p, p), (minus_r, r) = split_sign(p), split_sign(r)
        flux = term(p, "u''")[3:] if self.p.is_constant else r"\left(" + term(p, "u'")[3:] + r"\right)'"
        minus = "-" * (minus_p != (self.form == "textbook"))
        return rf"{minus}{flux}{term(q, 'u')} = {'-' * minus_r}\lambda\,{term(r, 'u')[3:]}"

    def conditions_latex(self) -> str:
        a, b = (end.latex for end in self.interval)
        if self.fixed:
            return self.fixed.conditions_latex
        if self.coupling:
            sign = "-" * (COUPLINGS[self.coupling] < 0)
            return rf"u({b}) = {sign}u({a}),\quad (pu')({b}) = {sign}(pu')({a})"
        return rf"{self.left.latex(a, self.parameters)},\quad {self.right.latex(b, self.parameters)}"


def require_problem(value: object) -> None:
    if not isinstance(value, Problem):
        raise InputError(
            "problem", f"must be a Problem, not {shown(value)}; load(path) reads one from a file"
        )


def _one_of(value: Any, choices: tuple[str, ...], field: str) -> str:
    choice = str(value).strip().lower().replace("_", "-").replace(" ", "-").replace("anti-", "anti")
    if choice not in choices:
        raise InputError(field, f"must be {', '.join(choices[:-1])} or {choices[-1]}, not {shown(value)}")
    return choice


@lru_cache(maxsize=64)
def _end(field: str, formula: Formula, values: tuple[tuple[str, Any], ...]) -> float:
    end = formula.value(dict(values))
    if isinstance(end, complex) or math.isnan(end) or (values and math.isinf(end)):
        raise InputError(field, "must be a real number, inf or -inf")
    return end


def _typed(values: Array, is_real: bool) -> Array:
    """Real or complex as the whole coefficient is, whichever these few values happen to be."""
    if not is_precise(values):
        return values.real if is_real else values.astype(complex, copy=False)
    if values.size and isinstance(values.flat[0], acb) == is_real:
        return np.asarray(real(values) if is_real else each(acb, values))
    return values


def _distinct(points: set[float]) -> Array:
    x = np.array(sorted(points), dtype=float)
    return x[np.diff(x, prepend=-np.inf) > 8 * EPSILON * np.abs(x)]


def _located(owners: dict[float, SpecialPoints], digits: int | None) -> Array:
    points = _distinct(set(owners))
    return np.array([owners[x].polish(x, digits) for x in points], object) if digits else points
