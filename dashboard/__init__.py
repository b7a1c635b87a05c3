"""The SPPS Lab dashboard and command line.

Panel and HoloViews are imported on first use, so that the command line starts without them.
"""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import holoviews as hv

    from spps_core import Problem

    from .page.page import Page
    from .plots.kinds import Plottable

__all__ = ["lab", "plot"]


def lab(problem: "Problem | str | None" = None, height: int = 760) -> "Page":
    """The lab for a notebook cell, open on a Problem or on the example of that name."""
    from .hosts.notebook import open_lab

    return open_lab(problem, height)


def plot(result: "Plottable", kind: str | None = None) -> "hv.Overlay | hv.Layout":
    """A HoloViews figure of a result: the plot of that `kind`, or else a layout of all that it offers.

    Series: "kappa", "roots", "eigenfunctions", "tail". Spectrum: "eigenvalues", "eigenfunctions".
    Sweep: "branches". Solution: "solution", "errors". Expansion: "sum", "coefficients".
    """
    from .hosts.jupyter import show_figures
    from .plots.figure import figure_of, is_ours
    from .plots.kinds import diagrams_of

    diagrams = diagrams_of(result, kind)
    show_figures(is_ours)
    return figure_of(diagrams)
