"""The ways of stating an equation: by p, q and r in either sign convention, or by name."""

from dataclasses import dataclass


@dataclass(frozen=True)
class FixedEquation:
    """An equation that comes with its interval and conditions, and takes only a parameter."""

    title: str
    interval: tuple[str, str]
    parameter: str
    limits: tuple[float, float]  # of the parameter, both excluded
    equation_latex: str
    conditions_latex: str


FILM = FixedEquation(
    "the rotating film",
    ("-pi", "pi"),
    "epsilon",
    (0, 2),
    r"-i\varepsilon\,\left(\sin(x)\,u'\right)' - i\,u' = \lambda u",
    r"u(-\pi) = u(\pi)",
)
FIXED_FORMS = {"rotating-film": FILM}
FORMS = ("spps", "textbook", *FIXED_FORMS)
