"""The small parts of a problem: its parameters, and how to compute and show it by default."""

import cmath
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple

from ..arithmetic import precision
from ..errors import InputError
from .formula import Formula
from .limits import MAX_DIGITS, MAX_TEXT_LENGTH, check_integer, check_rule, check_series, shown


def finite_number(value: Any, field: str, allow_complex: bool = False) -> Any:
    """A number, or a formula with no names in it, as a float (or a complex)."""
    number = value
    if type(value) is not float:
        formula = Formula(value, field, None)
        number = cmath.nan if formula.parameters else formula.value()
    if not cmath.isfinite(number) or (isinstance(number, complex) and not allow_complex):
        raise InputError(
            field, f"must be a finite {'' if allow_complex else 'real '}number, not {shown(value)}"
        )
    return number


def checked_text(value: Any, field: str) -> str:
    if not isinstance(value, str):
        raise InputError(field, f"must be text in quotes, not {shown(value)}")
    if len(value) > MAX_TEXT_LENGTH:
        raise InputError(field, f"is longer than {MAX_TEXT_LENGTH} characters")
    return value.encode(errors="replace").decode()


@dataclass(frozen=True)
class Parameter:
    """A named constant's value, and the range of its slider if it has one."""

    value: float
    min: float | None = None
    max: float | None = None
    exact: ClassVar[str] = ""

    def checked(self, field: str) -> "Parameter":
        """With floats throughout, and the range stretched to hold the value."""
        value = finite_number(self.value, field)
        low = None if self.min is None else finite_number(self.min, f"{field}.min")
        high = None if self.max is None else finite_number(self.max, f"{field}.max")
        if low is not None and high is not None and low >= high:
            raise InputError(field, f"min ({low:g}) must be below max ({high:g})")
        low, high = low if low is None else min(low, value), high if high is None else max(high, value)
        text = _exact_text(self.exact or self.value, value)
        return ExactParameter(text, value, low, high) if text else Parameter(value, low, high)


class ExactParameter(Parameter):
    """One whose value a float cannot spell, such as pi or 1/3. Many digits read the text `exact`."""

    __slots__ = ("exact",)  # so that `vars` gives the same three numbers for every parameter

    def __init__(self, exact: str, *numbers: Any) -> None:
        super().__init__(*numbers)
        object.__setattr__(self, "exact", exact)

    def __reduce__(self) -> tuple[Any, ...]:
        return ExactParameter, (self.exact, self.value, self.min, self.max)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, ExactParameter) and self.__reduce__() == other.__reduce__()

    def __hash__(self) -> int:
        return hash(self.exact)


def _exact_text(given: Any, value: float) -> str:
    """`given` as text, unless it is the decimal that `value` prints as."""
    if isinstance(given, float):
        return ""
    formula = Formula(given, variable=None)
    if formula.text == Formula(value).text:
        return ""
    with precision(2 * MAX_DIGITS):
        gap = formula.value(None, 2 * MAX_DIGITS) - Formula(value, variable=None).value(None, 2 * MAX_DIGITS)
        return formula.text if abs(gap) * 10 ** (MAX_DIGITS + 50) > abs(value) else ""


@dataclass(frozen=True)
class Settings:
    """What `series` uses where its own arguments are None."""

    N: int | None = None
    M: int | None = None
    rule: str | None = None
    center: complex | None = None
    digits: int | None = None
    x0: float | None = None

    def __post_init__(self) -> None:
        for key, value in list(vars(self).items()):
            if value is None:
                continue
            if key in ("center", "x0"):
                self.__dict__[key] = finite_number(value, key, allow_complex=key == "center")
            else:
                self.__dict__[key] = check_rule(value) if key == "rule" else check_integer(key, value)


class Chosen(NamedTuple):
    """`Settings` with none left open."""

    N: int = 40
    M: int = 32
    rule: str = "chebyshev"
    center: Any = 0.0
    digits: int | None = None
    x0: float | None = None


def choose(given: Settings, stored: Settings) -> Chosen:
    stated = {
        name: value for layer in (stored, given) for name, value in vars(layer).items() if value is not None
    }
    chosen = Chosen(**stated)
    check_series(chosen.N, chosen.M, chosen.rule, chosen.digits)
    return chosen if chosen.center.imag else chosen._replace(center=chosen.center.real)


@dataclass(frozen=True)
class FirstView:
    """How the page first shows a problem: the range of λ, the probe, and what to look for."""

    window: tuple[float, float] | None = None
    probe: float | None = None
    look_for: str = ""
    group: str = ""  # its heading in a menu

    def __post_init__(self) -> None:
        for key in ("look_for", "group"):
            self.__dict__[key] = checked_text(getattr(self, key), f"view.{key}")
        if self.probe is not None:
            self.__dict__["probe"] = finite_number(self.probe, "view.probe")
        if self.window is not None:
            ends = self.window if isinstance(self.window, list | tuple) else ()
            window = self.__dict__["window"] = tuple(finite_number(end, "view.window") for end in ends)
            if len(window) != 2 or window[0] >= window[1]:
                raise InputError("view.window", "must be two rising numbers, such as [0, 100]")


def _check_given(record: Any) -> None:
    """Keep each number as text, so that many digits read it as a decimal."""
    for key, value in list(vars(record).items()):
        if value is not None and key == "pieces":
            record.__dict__[key] = check_integer(key, value)
        elif value is not None:
            field = "lambda" if key == "lam" else key
            finite_number(value, field, allow_complex=True)
            record.__dict__[key] = Formula(value, field, None).text


@dataclass(frozen=True)
class InitialValues:
    """What `initial_value` uses where its own arguments are None: λ, u(a), u'(a) and the pieces."""

    lam: Any = None
    u: Any = None
    du: Any = None
    pieces: int | None = None

    def __post_init__(self) -> None:
        _check_given(self)


@dataclass(frozen=True)
class BoundaryValues:
    """What `boundary_value` uses where its own arguments are None: λ, the two values and the pieces."""

    lam: Any = None
    left: Any = None
    right: Any = None
    pieces: int | None = None

    def __post_init__(self) -> None:
        _check_given(self)
