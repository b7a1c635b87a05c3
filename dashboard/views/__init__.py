"""The registry of views and tabs. A view is imported and built when it is first shown."""

from dataclasses import dataclass
from importlib import import_module
from typing import Any

# name -> "module:Class", the module relative to this package
VIEWS = {
    "kappa": ".overview.kappa:Kappa",
    "plane": ".overview.plane:Plane",
    "eigenfunctions": ".overview.eigenfunctions:Eigenfunctions",
    "tail": ".overview.tail:Tail",
    "roots": ".overview.roots:RootTable",
    "paper": ".paper.view:Paper",
    "u0": ".powers.cards:ParticularSolution",
    "powers": ".powers.cards:Powers",
    "power-sizes": ".powers.cards:PowerSizes",
    "budget": ".accuracy.budget:ErrorBudget",
    "against-N": ".accuracy.convergence:AgainstN",
    "against-M": ".accuracy.convergence:AgainstM",
    "digit-map": ".accuracy.convergence:DigitMap",
    "stepper": ".accuracy.shift:Stepper",
    "sweep": ".spectrum.sweep:Branches",
    "levels": ".spectrum.levels:Levels",
    "hill": ".spectrum.bands:Discriminant",
    "dispersion": ".spectrum.bands:Dispersion",
    "portrait": ".spectrum.portrait:Portrait",
    "ivp": ".solutions.values:InitialSolution",
    "ivp-error": ".solutions.values:InitialErrors",
    "bvp": ".solutions.values:BoundarySolution",
    "bvp-error": ".solutions.values:BoundaryErrors",
    "expansion": ".solutions.expansion:Expansion",
    "coefficients": ".solutions.expansion:Coefficients",
    "share": ".share.view:Share",
    "lessons": "..teaching.player:Player",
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
    Tab("powers", "Formal powers", ("u0", "power-sizes", "powers")),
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
)

# A section is offered once its view is in VIEWS.
SECTIONS = {"lab": "Lab", "lessons": "Lessons", "paper": "Paper"}
ASIDE_VIEW = "lessons"  # stands beside the plots, in the section of that name
PAGE_VIEW = "paper"  # takes the whole page, in the section of that name
HEADER_VIEW = "share"  # always in the header


def view_class(name: str) -> Any:
    module, _, attribute = VIEWS[name].partition(":")
    return getattr(import_module(module, __name__), attribute)
