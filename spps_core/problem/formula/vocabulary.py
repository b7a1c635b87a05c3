"""The names that a formula may use, and how other systems spell them."""

import unicodedata

# Functions that every arithmetic evaluates itself, with their derivatives at t.
PRIMITIVES = {
    "exp": "exp(t)",
    "log": "1/t",
    "sqrt": "1/(2*sqrt(t))",
    "sin": "cos(t)",
    "cos": "-sin(t)",
    "tan": "1/cos(t)^2",
    "sinh": "cosh(t)",
    "cosh": "sinh(t)",
    "tanh": "1/cosh(t)^2",
    "asin": "1/sqrt(1 - t^2)",
    "acos": "-1/sqrt(1 - t^2)",
    "atan": "1/(1 + t^2)",
    "asinh": "1/sqrt(1 + t^2)",
    "acosh": "1/sqrt(t^2 - 1)",
    "atanh": "1/(1 - t^2)",
    "erf": "2*exp(-t^2)/sqrt(pi)",
    "erfc": "-2*exp(-t^2)/sqrt(pi)",
    "abs": "sign(t)",
    "sign": "0",
    "floor": "0",
    "gamma": None,
    "delta": None,
}

# Everything else is written out in terms of those; t and s are the arguments.
DEFINITIONS = {
    "sec": "1/cos(t)",
    "csc": "1/sin(t)",
    "cot": "cos(t)/sin(t)",
    "sech": "1/cosh(t)",
    "csch": "1/sinh(t)",
    "coth": "1/tanh(t)",
    "log10": "log(t)/log(10)",
    "log2": "log(t)/log(2)",
    "cbrt": "sign(t)*abs(t)^(1/3)",
    "ceil": "-floor(-t)",
    "heaviside": "0 <= t",
    "min": "where(t < s, t, s)",
    "max": "where(t < s, s, t)",
    "mod": "t - s*floor(t/s)",
    ">": "s < t",
    ">=": "s <= t",
    "==": "where(t < s, 0, t <= s)",
    "!=": "where(t < s, 1, s < t)",
    "and": "where(0 < t, s, 0)",
    "or": "where(0 < t, 1, s)",
    "not": "1 - t",
}

COMPARISONS = ("<", "<=", ">", ">=", "==", "!=")
LOGIC = ("and", "or", "not")
ARITY = {name: 1 for name in [*PRIMITIVES, *DEFINITIONS] if name not in COMPARISONS + LOGIC}
ARITY |= {"min": 2, "max": 2, "mod": 2, "pow": 2, "where": 3}

_INVERTIBLE = ("sin", "cos", "tan", "sinh", "cosh", "tanh")
FUNCTIONS = (
    {name: name for name in ARITY if name != "delta"}  # which is more often a letter
    | {"dirac": "delta", "diracdelta": "delta"}
    | {f"arc{name}": f"a{name}" for name in _INVERTIBLE}
    | {"arsinh": "asinh", "arcosh": "acosh", "artanh": "atanh", "arctg": "atan"}
    | {"ln": "log", "lg": "log10", "log_10": "log10", "log_2": "log2", "log_e": "log"}
    | {"tg": "tan", "ctg": "cot", "cosec": "csc", "cosech": "csch", "sgn": "sign"}
    | {"fabs": "abs", "absolute": "abs", "ceiling": "ceil", "cuberoot": "cbrt", "power": "pow"}
    | {"minimum": "min", "maximum": "max", "if": "where", "ifelse": "where"}
    | {"step": "heaviside", "unitstep": "heaviside", "heavisidetheta": "heaviside"}
)

CONSTANTS = {"pi": "pi", "Pi": "pi", "PI": "pi", "e": "e", "i": "i", "I": "i"}
CONSTANTS |= dict.fromkeys(["inf", "Inf", "INF", "infty", "infinity", "Infinity", "oo"], "inf")
VARIABLES = {"x": "x", "X": "x"} | dict.fromkeys(["lambda", "Lambda", "lam", "lamda", "lambda_"], "lambda")
RESERVED = ("pi", "i", "inf")  # any other name that a problem declares wins

_SMALL = [chr(code) for code in range(ord("α"), ord("ω") + 1) if chr(code) not in "ος"]
GREEK = {c: unicodedata.name(c).split()[-1].lower().replace("lamda", "lambda") for c in _SMALL}
GREEK |= {c: GREEK[c.lower()].capitalize() for c in "ΓΔΘΛΞΣΦΨΩ"} | {"ħ": "hbar"}
GREEK_NAMES = frozenset(GREEK.values())
