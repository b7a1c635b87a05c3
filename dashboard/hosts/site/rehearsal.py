"""What visitors do, in the order in which they need it. Each stage becomes a pack of the site.

A stage imports for itself, since what it imports is the point. Tabs, views and lessons come from the lab's
own registries. A module that no stage reaches is still on the site, in a last pack.
"""

from importlib import import_module
from pathlib import Path

from .loader import ROOT


def work() -> None:
    """All that a worker needs for the main views."""
    import spps_core

    from ...state.examples import DEFAULT, example

    for module in ("...state.sampling", "...work.child"):
        import_module(module, __package__)
    for path in sorted(Path(ROOT, "spps_core").rglob("[!_]*.py")):  # any job may need any of them
        import_module(".".join(path.relative_to(ROOT).with_suffix("").parts))
    spps_core.judge(spps_core.series(example(DEFAULT)))
    squares = spps_core.solve(spps_core.Problem(p=-1, interval=(0, "pi")), count=3).eigenvalues
    if not abs(squares - [1, 4, 9]).max() < 1e-10:
        raise ArithmeticError(f"with these wheels, a string's eigenvalues 1, 4 and 9 come out as {squares}")


def page() -> None:
    """The opening page, and a drag."""
    from .visit import Visit

    import_module("...work.web_workers", __package__)
    visit = Visit(Path(ROOT), "", lambda *message: None)
    visit.show()
    with visit.one_patch():
        visit.page.receive({"hello": True})
        visit.page.receive({"set": "N", "value": 9, "motion": "moving"})
        visit.page.receive({"motion": "still"})


def later() -> None:
    """Every tab and section."""
    from ...page.page import Page
    from ...views import SECTIONS, TABS, VIEWS, view_class

    for name in VIEWS:
        view_class(name)
    lab = Page()
    for tab in TABS:
        lab.receive({"action": "tab", "value": tab.name})
    for section in SECTIONS:
        lab.receive({"set": "section", "value": section})


def preview() -> str:
    from .visit import Visit

    return Visit(Path(ROOT), "", lambda *message: None).preview()


STAGES = {"work": work, "page": page, "later": later}
