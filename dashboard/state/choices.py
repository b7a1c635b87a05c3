"""All that a visitor has chosen, as plain JSON values. Widgets, links, files and lessons all set it."""

import cmath
import json
from collections.abc import Callable, Hashable, Mapping, Sequence
from copy import deepcopy
from typing import Any, TypeAlias

import param
from param.parameterized import Event, Watcher

from spps_core import InputError
from spps_core.unstable import FIXED_FORMS, Formula, limits

Json: TypeAlias = bool | int | float | str | Sequence["Json"] | Mapping[str, "Json"] | None
Snapshot: TypeAlias = dict[str, Any]  # every value of a State, by its name
Bounds: TypeAlias = tuple[float | None, float | None]
ParameterRange: TypeAlias = dict[str, float]  # value, min and max

MAX_PIECES = 64
MAX_PAGE_M = 10_000
MAX_ENTRIES = 100  # in `parameters` and in `options`
END_KINDS = ("angle", "formula", "paper", "bounded")
# An end keeps the fields of every kind, so that switching kinds loses nothing.
END = {"kind": "angle", "angle": "0", "u": "-lambda", "du": "1"}
END |= {"beta1": "0", "beta2": "1", "beta1_prime": "-1", "beta2_prime": "0", "phi": "lambda"}

TABLE = {"text": "", "x": "1", "y": "2", "interpolation": "cubic"}


class State(param.Parameterized):
    """Formulas are held as typed, even when faulty; Results says what is wrong with them."""

    example = param.String("")
    title = param.String("")
    description = param.String("")
    look_for = param.String("")

    form: "param.Selector[str]" = param.Selector(objects=["spps", "textbook", "equation", *FIXED_FORMS])
    equation = param.String("", doc='Stands for p, q and r while the form is "equation".')
    variable = param.String("x")
    eigenvalue = param.String("lambda")
    p = param.String("-1")
    q = param.String("0")
    r = param.String("1")
    a = param.String("0")
    b = param.String("pi")
    u0 = param.String("", doc="Empty: found automatically.")
    coupling: "param.Selector[str]" = param.Selector(objects=["", "periodic", "antiperiodic", "stated"])
    conditions = param.String("", doc='Stands for the ends while the coupling is "stated".')
    left = param.Dict(END)
    right = param.Dict(END)
    parameters = param.Dict({}, doc="name -> {value, min, max}")
    definitions = param.String("", doc="name = formula; ...")
    tables = param.Dict({}, doc="name -> {text, x, y, interpolation}")

    N = param.Integer(20, bounds=(1, limits.MAX_PAGE_N))
    M = param.Integer(32, bounds=(1, MAX_PAGE_M))
    rule: "param.Selector[str]" = param.Selector(objects=list(limits.RULES), default="chebyshev")
    center = param.String("0")
    digits = param.Integer(None, bounds=(1, limits.MAX_DIGITS), doc="None: doubles.")
    x0 = param.String("", doc="Empty: automatic.")

    probe = param.Number(None, doc="None: automatic.")
    window = param.List(None, doc="[low, high] on the λ axis; None: automatic.")
    picked = param.Integer(None, bounds=(0, limits.MAX_INDEX), doc="The index of an eigenvalue.")
    pieces = param.Integer(1, bounds=(1, MAX_PIECES))
    options = param.Dict({}, doc="The values of the views' own controls.")

    section: "param.Selector[str]" = param.Selector(objects=["lab", "lessons", "paper"])
    tab = param.String("overview")
    enlarged = param.String("", doc="The name of the one view to show.")
    only_views = param.List(None, doc="Views to show in place of the tab's.")
    only_controls = param.List(None, doc="The sidebar controls to show; None: all.")
    theme: "param.Selector[str]" = param.Selector(objects=["light", "dark"])
    presenting = param.Boolean(False)

    def snapshot(self) -> Snapshot:
        values = {name: getattr(self, name) for name in NAMES}
        return {name: deepcopy(v) if isinstance(v, dict | list) else v for name, v in values.items()}

    def restore(self, snapshot: Mapping[str, Json]) -> None:
        """Take on a snapshot. What it leaves out goes back to its default."""
        self.change(DEFAULTS | dict(snapshot), fresh=True)

    def copy(self) -> "State":
        return State(**self.snapshot())

    def get(self, path: str) -> Json:
        """The value at a path such as "N", "left.angle" or "parameters.beta"; None if there is none."""
        name, _, key = path.partition(".")
        if name == "tables" and "." in key:
            table, _, part = key.partition(".")
            return self.tables.get(table, {}).get(part)
        value = getattr(self, name).get(key) if key else getattr(self, name)
        return value["value"] if name == "parameters" and key and value else value

    def change(self, changes: Mapping[str, Json], fresh: bool = False) -> None:
        """Set several paths at once, or else raise InputError and set none. Numbers may come as text.

        A dictionary is merged into the one held, unless `fresh`.
        """
        values: Snapshot = {}
        for path, value in changes.items():
            name, _, key = str(path).partition(".")
            if name not in NAMES or (key and name not in _ENTRY_READERS):
                raise InputError(str(path)[:80], "is not a setting of the lab")
            if name not in _ENTRY_READERS:
                values[name] = _read(name, value)
                continue
            if name == "tables" and "." in key:
                key, _, part = key.partition(".")
                value = {part: value}
            entries = {key: value} if key else value
            if not isinstance(entries, Mapping):
                raise InputError(name, f"must be a table, not {limits.shown(value)}")
            table = values.setdefault(name, dict(DEFAULTS[name] if fresh else getattr(self, name)))
            for key, entry in entries.items():
                table[key] = _ENTRY_READERS[name](f"{name}.{key}"[:80], entry, table.get(key))
            if len(table) > MAX_ENTRIES:
                raise InputError(name, f"has more than {MAX_ENTRIES} entries")
        self.param.update({name: value for name, value in values.items() if value != getattr(self, name)})

    def watch(self, callback: Callable[[set[str]], None]) -> Watcher:
        """Call back once for each change, with the names changed; an option counts as "options.NAME" too."""

        def report(*events: Event) -> None:
            changed = {event.name for event in events}
            for old, new in [(event.old, event.new) for event in events if event.name == "options"]:
                changed |= {
                    f"options.{key}" for key in old.keys() | new.keys() if old.get(key) != new.get(key)
                }
            callback(changed)

        return self.param.watch(report, list(NAMES))

    def shape(self) -> Hashable:
        """What stays the same while sliders move: the formulas, the kinds of condition and the centre."""
        ends = [text for end in (self.left, self.right) for key, text in end.items() if key != "angle"]
        tables = [hash(text) for table in self.tables.values() for text in table.values()]
        own = self.equation, self.variable, self.eigenvalue, self.conditions, self.definitions, *tables
        return (
            self.form,
            self.p,
            self.q,
            self.r,
            self.a,
            self.b,
            self.u0,
            self.coupling,
            self.center,
            *ends,
            *own,
        )


NAMES = tuple(name for name in State.param if name != "name")
DEFAULTS = {name: State.param[name].default for name in NAMES}


def read_text(field: str, value: Json) -> str:
    if isinstance(value, bool) or not isinstance(value, str | int | float):
        raise InputError(field, f"must be text, not {limits.shown(value)}")
    if len(str(value)) > limits.MAX_TEXT_LENGTH:
        raise InputError(field, f"is longer than {limits.MAX_TEXT_LENGTH} characters")
    return str(value).encode(errors="replace").decode()


def read_number(field: str, value: Json, bounds: Bounds | None = None) -> float:
    """A real number, from a number or a typed formula."""
    return float(_checked(field, value, bounds, whole=False))


def read_integer(field: str, value: Json, bounds: Bounds | None = None) -> int:
    return int(_checked(field, value, bounds, whole=True))


def _checked(field: str, value: Json, bounds: Bounds | None, whole: bool) -> float:
    if isinstance(value, float) or (type(value) is int and abs(value) < 1e300):
        number: complex = value
    else:
        formula = Formula(read_text(field, value), field, None)
        number = cmath.nan if formula.parameters else formula.value()
    low, high = bounds or (None, None)
    low, high = -1e300 if low is None else low, 1e300 if high is None else high
    if isinstance(number, complex) or not low <= number <= high or (whole and number != int(number)):
        within = f" from {low:,g} to {high:,g}" if bounds else ""
        raise InputError(
            field, f"must be a {'whole' if whole else 'real'} number{within}, not {limits.shown(value)}"
        )
    return number


def _read(name: str, value: Json) -> Json:
    kind = State.param[name]
    if kind.default is None and value in (None, ""):
        return None
    if isinstance(kind, param.Selector | param.Boolean):
        choices = kind.objects if isinstance(kind, param.Selector) else [False, True]
        if value not in choices:
            raise InputError(
                name, f"must be one of {', '.join(map(repr, choices))}, not {limits.shown(value)}"
            )
        return choices[choices.index(value)]
    if isinstance(kind, param.Number):
        read = read_integer if isinstance(kind, param.Integer) else read_number
        return read(name, value, kind.bounds)
    if isinstance(kind, param.String):
        return read_text(name, value)
    if not isinstance(value, list | tuple) or len(value) > MAX_ENTRIES:
        raise InputError(name, f"must be a short list, not {limits.shown(value)}")
    if name != "window":
        return [read_text(name, item) for item in value]
    window = [read_number(name, end) for end in value]
    if len(window) != 2 or not window[1] - window[0] > 1e-13 * abs(window[0]) + 1e-290:
        raise InputError(name, "must be two rising numbers, such as [0, 100]")
    return window


def _read_end(field: str, value: Json, old: str | None) -> str:
    if old is None:
        raise InputError(field, f"is not a setting of the lab; an end has {', '.join(END)}")
    if field.endswith(".kind") and value not in END_KINDS:
        raise InputError(field, f"must be one of {', '.join(END_KINDS)}, not {limits.shown(value)}")
    return read_text(field, value)


def _read_parameter(field: str, value: Json, old: ParameterRange | None) -> ParameterRange:
    given = value if isinstance(value, Mapping) else {"value": value}
    entry = (old or {}) | {
        key: read_number(field, number) for key, number in given.items() if number is not None
    }
    if "value" not in entry or entry.keys() - {"value", "min", "max"}:
        raise InputError(field, "takes a value, and perhaps a min and a max")
    return with_range(**entry)


def _read_table(field: str, value: Json, old: dict[str, str] | None) -> dict[str, str]:
    if not isinstance(value, Mapping) or value.keys() - TABLE.keys():
        raise InputError(field, f"takes {', '.join(TABLE)}")
    text = value.get("text", (old or TABLE)["text"])
    if not isinstance(text, str) or len(text) > limits.MAX_TABLE_BYTES:
        raise InputError(field, f"must be text of at most {limits.MAX_TABLE_BYTES // 1000:,} kB")
    chosen = {key: read_text(field, entry) for key, entry in value.items() if key != "text"}
    return (old or TABLE) | chosen | {"text": text}


def with_range(value: float, **ends: float) -> ParameterRange:
    """A parameter with a range for its slider that holds its value."""
    reach = 5 * abs(value) or 5.0
    low, high = ends.get("min", -reach), ends.get("max", reach)
    return {"value": value, "min": min(low, value), "max": max(high, value)}


def _read_option(field: str, value: Json, old: Json) -> Json:
    try:
        text = json.dumps(value, allow_nan=False)
    except (TypeError, ValueError, RecursionError):
        raise InputError(field, "must be made of text, numbers, lists and tables") from None
    return json.loads(read_text(field, text))


_ENTRY_READERS: dict[str, Callable[..., Json]] = {
    "left": _read_end,
    "right": _read_end,
    "parameters": _read_parameter,
    "tables": _read_table,
    "options": _read_option,
}
