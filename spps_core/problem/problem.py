"""A Sturm-Liouville problem, checked once when it is made."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from functools import cached_property, partial
from typing import Any

import numpy as np

from ..arithmetic import EPSILON, Array, Number, exact, lift, precision
from ..errors import InputError
from . import typeset
from .boundary import Boundary, Tie, check_ties, periodic_ties
from .coefficient import Coefficient, examine, unsteady
from .equation import WholeEquation, read_equation
from .forms import FIXED_FORMS, FORMS, FixedEquation
from .formula import Formula
from .formula.formula import as_text
from .formula.latex import symbol
from .formula.scope import Scope
from .formula.special_points import SpecialPoints
from .formula.tokens import spelling
from .formula.tree import walk
from .limits import shown
from .names import Named, checked_name, definitions_from, entries, scope_of, used_parameters
from .settings import BoundaryValues, FirstView, InitialValues, Parameter, Settings, checked_text
from .stated import Stated, StatedConditions, condition_texts, read_conditions
from .table import Table, table_from

COUPLINGS = {"periodic": 1, "antiperiodic": -1}  # what a solution is multiplied by from a to b
USUAL_NAMES = {"variable": "x", "eigenvalue": "lambda"}
_PERIODIC_TIES = {name: periodic_ties(multiplier) for name, multiplier in COUPLINGS.items()}
SIDES = ("left", "right")
_MAX_LANDMARKS = 200
_UNSTATED, _DIRICHLET, _BOUNDED = Boundary(), Boundary(), Boundary(kind="bounded")
_NO_SETTINGS, _NO_VIEW = Settings(), FirstView()
_NONE: Named = Named({})
_NO_IVP, _NO_BVP = InitialValues(), BoundaryValues()


@dataclass(frozen=True, init=False)
class Problem:
    """`(p u')' + q u = λ r u` on an interval; with `form="textbook"`, `-(p u')' + q u = λ r u`.

    p, q, r and a known solution u0 are formulas in x, numbers or functions. Parameters that no formula
    uses are dropped. A `form` that names a fixed equation needs only its parameter.

    A whole `equation` may stand for form, p, q and r, which then hold its Sturm-Liouville form. Likewise
    `conditions` may stand for left, right and coupling, which is "tied" if they tie the ends together.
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
    equation: str | None = None
    variable: str = "x"
    eigenvalue: str = "lambda"
    conditions: tuple[str, ...] = ()
    definitions: Mapping[str, str] = _NONE
    tables: Mapping[str, Table] = _NONE
    unstated: tuple[str, ...] = ()  # beside an `equation` or `conditions`, the ends that none names

    def __init__(
        self,
        p: Any = None,
        q: Any = 0,
        r: Any = 1,
        interval: Any = (0, "pi"),
        *,
        form: str = "spps",
        parameters: Mapping[str, Any] | None = None,
        left: Boundary | None = _UNSTATED,
        right: Boundary | None = _UNSTATED,
        coupling: str | None = None,
        u0: Any = None,
        title: str = "",
        description: str = "",
        settings: Settings = _NO_SETTINGS,
        view: FirstView = _NO_VIEW,
        ivp: InitialValues = _NO_IVP,
        bvp: BoundaryValues = _NO_BVP,
        equation: str | None = None,
        variable: str = "x",
        eigenvalue: str = "lambda",
        conditions: Sequence[str] | None = None,
        definitions: Mapping[str, str | float] | None = None,
        tables: Mapping[str, object] | None = None,
    ) -> None:
        form = _one_of(form, FORMS, "form")
        left, right = (None if end is _UNSTATED else end for end in (left, right))
        if fixed := FIXED_FORMS.get(form):
            p, q, r, interval = -1, 0, 1, fixed.interval
            coupling = u0 = equation = conditions = None
        if equation is not None and (p, str(q), str(r)) != (None, "0", "1"):
            raise InputError("equation", "stands instead of p, q and r; give one or the other")
        if conditions and (left or right or coupling):
            raise InputError("conditions", "replace left, right and coupling; give one or the other")
        coupling = None if coupling is None else _one_of(coupling, tuple(COUPLINGS), "coupling")
        if coupling or fixed:
            left = right = _DIRICHLET
        if not isinstance(interval, list | tuple | np.ndarray) or len(interval) != 2:
            raise InputError("interval", 'must be two ends, such as [0, "pi"]')
        parts: dict[str, tuple[object, type]]
        parts = {"left": (left, Boundary), "right": (right, Boundary), "settings": (settings, Settings)}
        parts |= {"view": (view, FirstView), "ivp": (ivp, InitialValues), "bvp": (bvp, BoundaryValues)}
        for field, (value, kind) in parts.items():
            if not isinstance(value, kind) and not (value is None and field in SIDES):
                raise InputError(field, f"must be a {kind.__name__}, not {shown(value)}")
            self.__dict__[field] = value
        given = {spelling(str(name)): value for name, value in (parameters or {}).items()}
        self._take_names(variable, eigenvalue, definitions, tables)
        scope = scope_of(given, self.variable, self.eigenvalue, self.definitions, self.tables)
        read = partial(Formula, declared=scope)
        self.__dict__.update(
            equation=None if equation is None else as_text(equation, "equation"),
            conditions=() if conditions is None else condition_texts(conditions),
            p=read((1 if form == "textbook" else -1) if p is None else p, "p"),
            q=read(q, "q"),
            r=read(r, "r"),
            interval=(read(interval[0], "a", None), read(interval[1], "b", None)),
            left=left.declaring(scope) if left and scope != Scope() else left,
            right=right.declaring(scope) if right and scope != Scope() else right,
            form=form if equation is None else "textbook",
            coupling=coupling,
            u0=None if u0 is None else read(u0, "u0"),
            title=checked_text(title, "title"),
            description=checked_text(description, "description"),
            scope=scope,
        )
        self.__dict__["parameters"] = self._used(given)
        self._check_interval()
        self._take_equation()
        self._take_conditions()
        self._check_deltas()

    def _take_names(self, variable: object, eigenvalue: object, definitions: object, tables: object) -> None:
        for field, name in (("variable", variable), ("eigenvalue", eigenvalue)):
            self.__dict__[field] = name if name == USUAL_NAMES[field] else checked_name(name, field)
        named = {checked_name(key, "tables"): given for key, given in entries(tables or {}, "tables").items()}
        self.__dict__["tables"] = Named({name: table_from(name, given) for name, given in named.items()})
        self.__dict__["definitions"] = definitions_from(definitions or {})

    def _take_equation(self) -> None:
        if self._whole:
            reduction = self._whole.reduced(self.interval, self.parameters)
            self.__dict__.update(p=reduction.p, q=reduction.q, r=reduction.r)
        try:
            _ = self._coefficients  # examining them refuses their faults
        except InputError as error:
            if not self._whole or error.field not in ("p", "q", "r"):
                raise
            formula = f"{error.field} = {getattr(self, error.field).text}"[:120]
            cause = f"in Sturm-Liouville form it has {formula}: {error.cause}"
            if error.field == "p" and self.p.tree.op == "exp" and "undefined" not in cause:
                cause = f"its integrating factor, {formula}, leaves the range of doubles on this interval"
            raise InputError("equation", cause) from None
        if self._whole and self.coupling and not reduction.was_in_form:
            at_a, at_b = self.p(np.array(self.ends()), self.parameters)
            if abs(at_a - at_b) > 1e-12 * abs(at_a):
                cause = f"{self.coupling} conditions tie p u', and its factor makes p differ at the ends"
                raise InputError("coupling", f"{cause}; state the conditions on u and u' as text")

    def _take_conditions(self) -> None:
        ends = (
            self._stated.placed(self.interval, self.parameters)
            if self._stated
            else Stated(self.left, self.right)
        )
        if ends.ties:
            self.__dict__.update(coupling="tied", ties=ends.ties)
            check_ties(ends.ties, self.parameters)
        if self.coupling and not all(map(math.isfinite, self.ends())):
            raise InputError(self.coupling_field, f"{self.coupling} conditions need a finite interval")
        is_open = not ends.ties and bool(self.equation or self.conditions)
        self.__dict__["unstated"] = tuple(name for name, end in zip(SIDES, ends) if is_open and not end)
        for side, (name, boundary) in enumerate(zip(SIDES, (ends.left, ends.right))):
            is_bounded = self.equation and name in self.unstated and self._looks_singular_at(side)
            self.__dict__[name] = boundary = boundary or (_BOUNDED if is_bounded else _DIRICHLET)
            boundary.check(name, self.parameters)

    @cached_property
    def scope(self) -> Scope:
        return scope_of(self.parameters, self.variable, self.eigenvalue, self.definitions, self.tables)

    @property
    def _whole(self) -> WholeEquation | None:
        return None if self.equation is None else read_equation(self.equation, self.scope)

    @property
    def _stated(self) -> StatedConditions | None:
        if not self.conditions:
            return None
        return read_conditions(self.conditions, self._whole.scope if self._whole else self.scope)

    @property
    def unknown(self) -> str:
        """What the problem calls u."""
        return read.scope.unknown if (read := self._whole or self._stated) else "u"

    @cached_property
    def ties(self) -> tuple[Tie, ...]:
        """The two conditions, if they tie the ends together."""
        if self.coupling and self._stated:
            return self._stated.placed(self.interval, self.parameters).ties
        return _PERIODIC_TIES.get(self.coupling or "", ())

    @property
    def coupling_field(self) -> str:
        return "conditions" if self.conditions else "coupling"

    @property
    def relations(self) -> tuple[Tie, ...] | tuple[Boundary, Boundary]:
        """The two conditions, of either kind."""
        return self.ties or (self.left, self.right)

    @cached_property
    def has_lambda_in_conditions(self) -> bool:
        return any(relation.depends_on_lambda for relation in self.relations)

    @property
    def fixed(self) -> FixedEquation | None:
        return FIXED_FORMS.get(self.form)

    def _equation_formulas(self) -> dict[str, Formula]:
        formulas = {"p": self.p, "q": self.q, "r": self.r, "a": self.interval[0], "b": self.interval[1]}
        return formulas | ({"u0": self.u0} if self.u0 else {})

    def _used(self, given: Mapping[str, Any]) -> Named[Parameter]:
        formulas = self._equation_formulas()
        for side in (side for side in SIDES if getattr(self, side)):
            formulas |= {f"{side}.{key}": formula for key, formula in getattr(self, side).formulas.items()}
        users = {name: field for field, formula in reversed(formulas.items()) for name in formula.parameters}
        for field, read in (("equation", self._whole), ("conditions", self._stated)):
            users = dict.fromkeys(read.parameters if read else (), field) | users
        for definition in self.scope.definitions:
            users |= dict.fromkeys(
                self.scope.parameters_in(definition.tree), f"definitions.{definition.name}"
            )
        if self.fixed:
            users = {self.fixed.parameter: f"parameters.{self.fixed.parameter}"}
        return used_parameters(users, given, self.variable, is_whole=bool(self.equation))

    def _check_interval(self) -> None:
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

    def _values(self, formula: Formula) -> tuple[tuple[str, Any], ...]:
        """The formula's parameters as a key: plain floats, unless they have more digits."""
        given = ((name, self.parameters[name]) for name in formula.parameters)
        return tuple((name, p if p.exact else p.value) for name, p in given)

    @cached_property
    def _coefficients(self) -> list[Coefficient]:
        return [examine(f.field, f, *self.ends(), self._values(f)) for f in (self.p, self.q, self.r)]

    def __hash__(self) -> int:
        return self._hash

    @cached_property
    def _hash(self) -> int:
        """Kept, since every cache asks for it."""
        return hash(tuple(getattr(self, field.name) for field in fields(self) if field.compare))

    def __getstate__(self) -> dict[str, Any]:
        return {field.name: getattr(self, field.name) for field in fields(self)}

    def replace(self, **changes: Any) -> "Problem":
        """A change to any of left, right and coupling sets text conditions aside, and the reverse."""
        given = self.__getstate__()
        dropped = {"unstated", *self.unstated}
        if self.equation or changes.get("equation"):
            dropped |= {"p", "q", "r"} if changes.get("equation", self.equation) else set()
        if not changes.keys().isdisjoint({*SIDES, "coupling"}):
            dropped |= {"conditions", "coupling"} if self.coupling == "tied" else {"conditions"}
        elif changes.get("conditions", self.conditions) or self.conditions:
            dropped |= {*SIDES, "coupling"}
        return Problem(**({key: value for key, value in given.items() if key not in dropped} | changes))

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
        a, b = self._ends
        if digits is not None:
            a, b = (
                e if math.isinf(e) else f.value(self.parameters, digits)
                for e, f in zip((a, b), self.interval)
            )
        return a, b

    @cached_property
    def _ends(self) -> list[float]:
        return [_end(formula, self.parameters) for formula in self.interval]

    def sample(self, x: Number) -> tuple[Array, Array, Array]:
        """p, q and r at x, in the paper's form and in x's arithmetic."""
        p, q, r = (coefficient(x) for coefficient in self._coefficients)
        return np.asarray(-p) if self.form == "textbook" else p, q, r

    def formula(self, text: object, field: str) -> Formula:
        """A further formula in the problem's names. Its variable may also be called x."""
        formula = Formula(text, field, "x", self.scope)
        return Formula(text, field) if "x" in set(formula.parameters) - self.parameters.keys() else formula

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
        owners = {x: c.points for c in coefficients if not c.is_endless for x in c.points.breaks}
        owners |= {d.x: d.points for c in coefficients for d in c.deltas if self._end_near(d.x) is None}
        return _located(owners, digits)

    @cached_property
    def has_deltas(self) -> bool:
        return any(c.deltas for c in self._coefficients) and bool(len(self.deltas()[0]))

    @property
    def has_only_beads(self) -> bool:
        """Whether r is nothing but deltas, so that there are no more eigenvalues than those."""
        return self._coefficients[2].is_zero

    def deltas(self, digits: int | None = None) -> tuple[Array, Array]:
        """Where q or r has a delta, in order; and the weights there, as a row for each."""
        known = self.__dict__.setdefault("_deltas", {})
        if digits not in known:
            ends = self.ends()
            places = np.array([ends[0], *self.break_points(), ends[1]])
            weights = lift(np.zeros((2, len(places)), float if self.is_real else complex), digits)
            with precision(digits):
                for row, coefficient in zip(weights, self._coefficients[1:]):
                    for delta in coefficient.deltas:
                        row[np.argmin(abs(places - delta.x))] += delta.size(digits)
            used = (weights != 0).any(axis=0)
            a, b = self.ends(digits)
            known[digits] = np.array([a, *self.break_points(digits), b])[used], exact(weights[:, used])
        return known[digits]

    def _end_near(self, x: float) -> float | None:
        return next((end for end in self.ends() if abs(x - end) <= 8 * EPSILON * abs(x) + 1e-300), None)

    def _check_deltas(self) -> None:
        """On a ring, a delta may sit where the ends meet."""
        for field, coefficient in zip("pqr", self._coefficients):
            ends = {self._end_near(delta.x) for delta in coefficient.deltas} - {None}
            if len(ends) > bool(self.coupling):
                cause = (
                    "so it would count twice" if self.coupling else "where it is a condition: move it inside"
                )
                raise InputError(
                    "equation" if self.equation else field,
                    f"has a delta at {'both ends' if self.coupling else 'an end'}, {cause}",
                )

    def singular_points(self, digits: int | None = None) -> tuple[Array, float]:
        """Where inside the interval 1/p, q or r is singular but integrable; and the least of their rates."""
        owners = {x: c.points for c in self._coefficients for x in c.singular}
        return _located(owners, digits), min(
            (rate for c in self._coefficients for rate in c.singular.values()), default=1.0
        )

    @cached_property
    def looks_singular(self) -> tuple[bool, ...]:
        """A quick look at each end in doubles, which spares most problems a closer one."""
        a, b = self.ends()
        return (True, True) if math.isinf(b - a) else unsteady(a, b, *self._coefficients)

    def _looks_singular_at(self, side: int) -> bool:
        """The same for one end, which may be the finite end of a half-line."""
        a, b = self.ends()
        if math.isinf(b - a) and math.isfinite(end := (a, b)[side]):
            return unsteady(end, end + (-1 if side else 1), *self._coefficients)[0]
        return self.looks_singular[side]

    @property
    def remarks(self) -> list[str]:
        """On letters that have been given their built-in meaning."""
        return [f"In {f.field}, {remark}" for f in (self.p, self.q, self.r) for remark in f.remarks]

    @cached_property
    def landmarks(self) -> Array:
        """Places inside the interval where a narrow feature could hide between samples."""
        points = {x for c in self._coefficients if not c.is_endless for x in c.points.landmarks}
        return _distinct(set(sorted(points, key=abs)[:_MAX_LANDMARKS]))

    @cached_property
    def feature_widths(self) -> Array:
        """One for each of the `landmarks`."""
        known = [c.points.widths for c in self._coefficients if not c.is_endless and c.points.landmarks]
        return np.array([min(widths.get(x, math.inf) for widths in known) for x in self.landmarks])

    @property
    def tables_in_use(self) -> dict[str, Table]:
        """Those that the equation depends on."""
        trees = [f.tree for f in (self.p, self.q, self.r)] if self.tables else []
        trees += [part.size.tree() for part in self._whole.integral] if trees and self._whole else []
        names = {
            node.text.rstrip("'") for tree in trees for node in walk(tree) if isinstance(node.curve, Table)
        }
        return {name: table for name, table in self.tables.items() if name in names}

    @cached_property
    def has_callables(self) -> bool:
        return any(formula.function for formula in self._equation_formulas().values())

    @cached_property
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
        given = ((formula.key, self._values(formula)) for formula in self._equation_formulas().values())
        return (
            None if self.has_callables else (self.form, *(self.parameters.items() if self.fixed else given))
        )

    def latex(self) -> str:
        """The equation above its conditions."""
        return rf"\begin{{gathered}}{self.equation_latex()} \\ {self.conditions_latex()}\end{{gathered}}"

    def reduction_latex(self) -> list[str]:
        """The step from a whole equation to Sturm-Liouville form: its factor, the form, and p, q and r."""
        if not self._whole:
            return []
        weight = "w" if "r" in self.scope.names else "r"
        form = typeset.named_form((self.p, self.q, self.r), weight, self.unknown, self.eigenvalue)
        return [self._whole.reduced(self.interval, self.parameters).factor, *form]

    def equation_latex(self) -> str:
        if self.fixed:
            return self.fixed.equation_latex
        if self._whole:
            return self._whole.latex
        coefficients = self.p, self.q, self.r
        return typeset.sturm_liouville(coefficients, self.form == "textbook", self.unknown, self.eigenvalue)

    def conditions_latex(self) -> str:
        a, b = (end.latex for end in self.interval)
        if self.fixed:
            return self.fixed.conditions_latex
        u, stated = symbol(self.unknown), self._stated.conditions if self._stated else []
        if self.coupling in COUPLINGS:
            return typeset.periodic(COUPLINGS[self.coupling], a, b, self.unknown)
        parts = [condition.latex for condition in stated]
        for place, side, end in ((0, "left", a), (2, "right", b)):
            if side in self.unstated or not stated:
                parts.insert(place, getattr(self, side).latex(end, self.parameters, u))
        return r",\quad ".join(parts)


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


def _end(formula: Formula, parameters: Mapping[str, Parameter]) -> float:
    end = formula.value(parameters)
    if isinstance(end, complex) or math.isnan(end) or (formula.parameters and math.isinf(end)):
        raise InputError(formula.field, "must be a real number, inf or -inf")
    return end


def _distinct(points: set[float]) -> Array:
    x = np.array(sorted(points), dtype=float)
    return x[np.diff(x, prepend=-np.inf) > 8 * EPSILON * np.abs(x)]


def _located(owners: dict[float, SpecialPoints], digits: int | None) -> Array:
    points = _distinct(set(owners)) if owners else np.zeros(0)
    return np.array([owners[x].polish(x, digits) for x in points], object) if digits else points
