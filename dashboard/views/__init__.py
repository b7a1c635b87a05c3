"""The registry of views and tabs. A view is imported and built when it is first shown."""

from dataclasses import dataclass
from importlib import import_module
from typing import TYPE_CHECKING

from ..state.choices import State

if TYPE_CHECKING:  # `spps paper` passes through here, and starts without Bokeh
    from .base import View

# name -> "module:Class", a module inside this package
VIEWS = {
    "kappa": ".overview.kappa:Kappa",
    "plane": ".overview.plane:Plane",
    "eigenfunctions": ".overview.eigenfunctions:Eigenfunctions",
    "tail": ".overview.tail:TailPlot",
    "roots": ".overview.roots:RootTable",
    "table": ".data.view:TableCard",
    "paper": ".paper.view:Paper",
    "u0": ".powers.cards:ParticularSolution",
    "powers": ".powers.cards:Powers",
    "power-sizes": ".powers.cards:PowerSizes",
    "motion": ".motion.view:Motion",
    "integrand": ".powers.building:Integrand",
    "integral": ".powers.building:Integral",
    "u1": ".powers.building:FirstSolution",
    "u2": ".powers.building:SecondSolution",
    "trial": ".overview.plain:TrialAlone",
    "polynomial": ".overview.plain:UnjudgedKappa",
    "curtain": ".curtain:Curtain",
    "budget": ".accuracy.budget:ErrorBudget",
    "against-N": ".accuracy.convergence:AgainstN",
    "against-M": ".accuracy.convergence:AgainstM",
    "rules": ".accuracy.convergence:RulesSoFar",
    "digit-map": ".accuracy.convergence:DigitTable",
    "stepper": ".accuracy.shift:Stepper",
    "sweep": ".spectrum.sweep:Branches",
    "levels": ".spectrum.levels:EnergyLevels",
    "hill": ".spectrum.bands:Discriminant",
    "dispersion": ".spectrum.bands:Dispersion",
    "portrait": ".spectrum.portrait:Portrait",
    "ivp": ".solutions.values:InitialSolution",
    "ivp-error": ".solutions.values:InitialErrors",
    "bvp": ".solutions.values:BoundarySolution",
    "bvp-error": ".solutions.values:BoundaryErrors",
    "expansion": ".solutions.expansion:ExpansionSum",
    "coefficients": ".solutions.expansion:Coefficients",
}


@dataclass(frozen=True)
class Tab:
    """Views shown together. Tabs of one `group` share a single place in the tab strip."""

    name: str
    title: str
    views: tuple[str, ...]
    group: str = ""


TABS = (
    Tab("overview", "Overview", ("kappa", "plane", "eigenfunctions", "tail", "roots")),
    Tab("motion", "Motion", ("motion",)),
    Tab("powers", "All powers", ("u0", "power-sizes", "powers"), "Formal powers"),
    Tab("building", "Step by step", ("integrand", "integral", "u1", "u2"), "Formal powers"),
    Tab("budget", "Error budget", ("budget", "kappa", "plane"), "Accuracy"),
    Tab("convergence", "Convergence", ("against-N", "against-M", "digit-map"), "Accuracy"),
    Tab("shift", "Shifting", ("stepper", "kappa", "plane"), "Accuracy"),
    Tab("sweep", "Sweep", ("sweep",), "Spectrum"),
    Tab("levels", "Levels", ("levels",), "Spectrum"),
    Tab("bands", "Bands", ("hill", "dispersion"), "Spectrum"),
    Tab("portrait", "Phase portrait", ("portrait",), "Spectrum"),
    Tab("ivp", "Initial values", ("ivp", "ivp-error"), "Solutions"),
    Tab("bvp", "Boundary values", ("bvp", "bvp-error"), "Solutions"),
    Tab("expansion", "Expansion", ("expansion", "coefficients"), "Solutions"),
    Tab("data", "Data", ("table",)),
)

SECTIONS = {"lab": "Lab", "lessons": "Lessons", "paper": "Paper"}
PAGE_VIEW = "paper"  # takes the whole page, in the section of that name


def view_class(name: str) -> type["View"]:
    module, _, attribute = VIEWS[name].partition(":")
    return getattr(import_module(module, __name__), attribute)


def offered(state: State) -> list[str]:
    """The names of the views that the section, the tab or a lesson asks for."""
    if state.section == "paper":
        return [PAGE_VIEW]
    tab = next((tab for tab in TABS if tab.name == state.tab), TABS[0])
    return [name for name in dict.fromkeys(state.only_views or tab.views) if name in VIEWS]


def on_show(state: State) -> list[str]:
    names = offered(state)
    return [state.enlarged] if state.enlarged in names else names
