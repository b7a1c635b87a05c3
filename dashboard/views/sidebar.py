"""The controls of the sidebar, as the present state calls for them."""

import math
from dataclasses import dataclass, replace
from functools import lru_cache

from spps_core import InputError, Problem
from spps_core.unstable import FIXED_FORMS, Formula, limits

from ..plots.naming import Symbols
from ..state.choices import DEFAULTS, MAX_PAGE_M, Json, ParameterRange, State, with_range
from ..state.definition import END_FIELDS, parameters_of
from ..state.own import defined_names
from ..style.text import greek
from .controls import Control

FORMS = (("spps", "Paper"), ("textbook", "Textbook"), ("equation", "Equation"), ("rotating-film", "Film"))
COUPLINGS = (
    ("", "One condition at each end"),
    ("periodic", "Periodic"),
    ("antiperiodic", "Antiperiodic"),
    ("stated", "Typed as text"),
)
KINDS = (
    ("angle", "Angle"),
    ("formula", "Formulas in λ"),
    ("paper", "Paper's β, φ form"),
    ("bounded", "Bounded"),
)
RULES = (("trapezoid", "Trapezoid"), ("simpson", "Simpson"), ("chebyshev", "Chebyshev panels"))
PAPER_FORM = "in β₁u − β₂u′ = φ(λ) (β₁′u − β₂′u′)."
END_HELP = {
    "u": ("A", "The weight A(λ) in A u + B u′ = 0. Type lambda for the eigenvalue."),
    "du": ("B", "The weight B(λ) in A u + B u′ = 0. Type lambda for the eigenvalue."),
    "beta1": ("β₁", f"The constant β₁ {PAPER_FORM}"),
    "beta2": ("β₂", f"The constant β₂ {PAPER_FORM}"),
    "beta1_prime": ("β₁′", f"The constant β₁′ {PAPER_FORM}"),
    "beta2_prime": ("β₂′", f"The constant β₂′ {PAPER_FORM}"),
    "phi": ("φ", f"The function φ(λ) {PAPER_FORM}"),
}

FORM = Control(
    "form",
    "Form",
    "switch",
    "The paper writes (pu′)′ + qu = λru; textbooks, −(pu′)′ + qu = λru. Or type a whole equation.",
    choices=FORMS,
    bare=True,
)
FIELDS = (
    Control("p", "p", "text", "A formula in x that does not vanish inside the interval."),
    Control(
        "q", "q", "text", "A formula in x. Any other name in it becomes a slider; i is the imaginary unit."
    ),
    Control("r", "r", "text", "The weight, a formula in x."),
    Control("a", "a", "text", "The left end: a number, a formula or -inf.", half=True),
    Control("b", "b", "text", "The right end: a number, a formula or inf.", half=True),
)
EQUATION = Control(
    "equation",
    "Equation",
    "text",
    "Linear and of second order, as in x^2 y'' + x y' + (λx^2 - m^2) y = 0. LaTeX and dy/dx are read too.",
    placeholder="-u'' + x^2 u = lambda u",
    wrap=True,
    bare=True,
)
OWN_NAMES = (
    Control("variable", "variable", "text", "What the problem calls x.", placeholder="x", half=True),
    Control("eigenvalue", "eigenvalue", "text", "What the problem calls λ.", placeholder="lambda", half=True),
)
CONDITIONS = Control(
    "conditions",
    "Conditions as text",
    "text",
    "Such as u(0) bounded, u'(b) + h u(b) = 0; or two that tie the ends, as in u(b) = exp(i k) u(a).",
    placeholder="u = 0, or bounded if singular",
    wrap=True,
    bare=True,
)
DEFINITIONS = Control(
    "definitions",
    "Definitions",
    "text",
    "Names for parts of a long formula, with ; between. Each may use those before it.",
    placeholder="y = exp(-x); V = y^2 - 2y",
    wrap=True,
    bare=True,
)
COUPLING = Control(
    "coupling",
    "Conditions",
    "select",
    "Separate conditions, or u and p u′ tied together across the two ends.",
    choices=COUPLINGS,
    bare=True,
)
N = Control(
    "N",
    "N",
    "slider",
    "The degree of the polynomial: how many terms of the series are kept.",
    min=1,
    max=limits.MAX_PAGE_N,
    step=1,
    log=True,
    play=40,
)
M = Control(
    "M",
    "M",
    "slider",
    "The number of subintervals on which the integrals are computed.",
    min=1,
    max=MAX_PAGE_M,
    step=1,
    log=True,
)
ADVANCED = (
    Control(
        "rule", "Rule", "select", "The quadrature rule on each subinterval: 2, 3 or 16 nodes.", choices=RULES
    ),
    Control(
        "center",
        "Centre",
        "text",
        "The value of λ about which the series is expanded. It may be complex.",
        placeholder="0",
    ),
    Control(
        "digits",
        "Digits",
        "text",
        f"Work to this many digits, up to {limits.MAX_DIGITS}. Leave it empty for doubles.",
        placeholder="doubles",
    ),
    Control(
        "u0",
        "Own u₀",
        "text",
        "A solution at λ = 0 that does not vanish, if you know one.",
        placeholder="found automatically",
    ),
    Control("x0", "Base x₀", "text", "The point from which the integrals start.", placeholder="automatic"),
)
# Their help speaks of any problem, or is an example. A parameter may be called x or lambda.
IN_GENERAL = {"form", "equation", "variable", "eigenvalue", "definitions", "parameters"}


@dataclass(frozen=True)
class ControlGroup:
    title: str
    controls: list[Control]
    folded: bool = False
    remark: str = ""  # what is set inside, while it is folded

    def describe(self) -> dict[str, Json]:
        return vars(self) | {"controls": [control.description for control in self.controls]}


def sidebar(state: State, last_good: Problem | None = None, is_faulty: bool = False) -> list[ControlGroup]:
    """While a formula is faulty, the sliders of the last good problem stay put."""
    fixed = state.form in FIXED_FORMS
    parameters = parameters_of(state)
    for name, parameter in last_good.parameters.items() if last_good and is_faulty else ():
        parameters.setdefault(name, state.parameters.get(name) or with_range(parameter.value))
    sliders = [_parameter(name, **entry) for name, entry in parameters.items()]
    ends = [] if state.coupling else [*_end(state, "left", parameters), *_end(state, "right", parameters)]
    ends += [CONDITIONS] * (state.coupling == "stated")
    names = OWN_NAMES * (state.form == "equation" or (state.variable, state.eigenvalue) != ("x", "lambda"))
    fields = [*([EQUATION] if state.form == "equation" else FIELDS[:3]), *names, *FIELDS[3:]]
    defined = ", ".join(defined_names(state))
    groups = [
        ControlGroup("Equation", [FORM, *(() if fixed else fields), *sliders]),
        ControlGroup("Conditions", [] if fixed else [COUPLING, *ends]),
        ControlGroup("Series", [N, M]),
        ControlGroup("Definitions", [] if fixed else [DEFINITIONS], state.only_controls is None, defined),
        ControlGroup(
            "Advanced",
            list(ADVANCED[:3] if fixed else ADVANCED),
            state.only_controls is None,
            _unusual(state),
        ),
    ]
    own = Symbols.of(last_good), last_good.eigenvalue if last_good else "lambda"
    groups = [
        replace(g, controls=[_in_own_names(c, *own) for c in g.controls if _is_wanted(state, c)])
        for g in groups
    ]
    return [group for group in groups if group.controls]


def _in_own_names(control: Control, symbols: Symbols, typed_eigenvalue: str) -> Control:
    if control.name.partition(".")[0] in IN_GENERAL:
        return control
    control = control.reworded(symbols)
    spelt = control.help.replace("lambda", typed_eigenvalue)
    return control if spelt == control.help else replace(control, help=spelt)


def _unusual(state: State) -> str:
    words = {
        "rule": state.rule,
        "center": f"centre {state.center}".replace("-", "−"),
        "digits": f"{state.digits} digits",
    }
    words |= {"u0": "own u₀", "x0": f"x₀ = {state.x0}"}
    return ", ".join(text for name, text in words.items() if getattr(state, name) not in ("", DEFAULTS[name]))


def _is_wanted(state: State, control: Control) -> bool:
    if state.only_controls is not None:
        return control.name in state.only_controls or control.name.partition(".")[0] in state.only_controls
    return control.kind == "slider" or not state.presenting


def _parameter(name: str, value: float, **ends: float) -> Control:
    step = 10.0 ** math.floor(math.log10((ends["max"] - ends["min"]) / 100 or 1))
    text = f"The parameter {name}. Type a value to go past the ends of the slider."
    step = step if step != 1 else 0.5  # a step of 1 would refuse fractions
    return Control(f"parameters.{name}", greek(name), "slider", text, value, ends["min"], ends["max"], step)


def _end(state: State, side: str, parameters: dict[str, ParameterRange]) -> list[Control]:
    end = getattr(state, side)
    place, symbol = ("a", "α") if side == "left" else ("b", "β")
    text = f"The kind of condition at {place}. Choose Bounded at a singular or infinite end."
    values = tuple((name, entry["value"]) for name, entry in parameters.items())
    turns = _constant(end["angle"], values) / math.pi
    turns = turns if math.isfinite(turns) else 0.0
    vanishes = end["kind"] == "bounded" or (end["kind"] == "angle" and turns % 1 == 0)
    if vanishes and math.isinf(_constant(getattr(state, place), values)):
        text = "At an infinite end there is nothing to choose: a bound state dies away."
        return [Control(f"{side}.kind", f"At {place}", "select", text, choices=((end["kind"], "Dies away"),))]
    name = (
        {0: "Dirichlet", 0.5: "Neumann"}.get(round(turns, 12) % 1, "Robin") if end["kind"] == "angle" else ""
    )
    controls = [Control(f"{side}.kind", f"At {place}", "select", text, choices=KINDS, remark=name)]
    for key in END_FIELDS[end["kind"]]:
        if key == "angle":
            text = f"u cos {symbol} + u′ sin {symbol} = 0 at {place}: 0 is Dirichlet, and π/2 Neumann."
            position = turns if 0 <= turns <= 1 else turns % 1
            label = f"∠{symbol}" if symbol in map(greek, parameters) else symbol  # as in Coffey-Evans
            remark = _in_radians(end["angle"], turns) or name * (not _is_wanted(state, controls[0]))
            controls.append(
                Control(f"{side}.angle", label, "slider", text, angle=True, position=position, remark=remark)
            )
        else:
            label, text = END_HELP[key]
            controls.append(Control(f"{side}.{key}", label, "text", text, half=key.startswith("beta")))
    return controls


def _in_radians(angle: str, turns: float) -> str:
    """A word for a plain number so large that degrees were probably meant."""
    is_plain = angle.strip().lstrip("-−").replace(".", "", 1).isdecimal()
    return f"Read as radians. For degrees, type {angle.strip()} deg." * (is_plain and abs(turns) > 1.01)


@lru_cache(maxsize=512)
def _constant(text: str, parameters: tuple[tuple[str, float], ...]) -> float:
    try:
        return complex(Formula(text, variable=None).value(dict(parameters))).real
    except InputError:
        return math.nan
