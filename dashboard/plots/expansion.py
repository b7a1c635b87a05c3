"""A function as a series of eigenfunctions, and how its coefficients and errors fall."""

import numpy as np

from spps_core import Expansion

from ..style.text import subscript
from ..style.theme import INK, MUTED, SECOND_INK, colour
from .diagram import PARTS, Axis, Diagram, Trace, drawable, extent, needle, part_label, zero_line
from .naming import Symbols


def has_complex_sum(expansion: Expansion) -> bool:
    sums = expansion.partial_sums
    return bool(abs(sums.imag).max() > 1e-9 * abs(sums).max())


def expansion_diagram(expansion: Expansion, terms: int, part_name: str = "re") -> Diagram:
    """f, the sum of so many terms, and the last of them."""
    part, x, sums = PARTS[part_name], expansion.x, expansion.partial_sums
    f, last = part(expansion.f), sums[terms - 1] - (sums[terms - 2] if terms > 1 else 0)
    # The ends are left out of the range, since f may be infinite there.
    low, high = extent(np.concatenate([[0], f[1:-1], np.quantile(part(sums[-1]), [0.02, 0.98])]))
    index = subscript(terms - 1)
    traces = [
        zero_line(),
        Trace(
            "Curve",
            "<var>f</var>",
            x=x,
            y=drawable(f, low, high),
            line_color=MUTED,
            line_alpha=0.45,
            line_width=6,
        ),
        Trace(
            "Curve",
            f"{terms} term{'s' * (terms > 1)}",
            x=x,
            y=drawable(part(sums[terms - 1]), low, high),
            line_color=INK,
            line_width=2,
        ),
        Trace(
            "Curve",
            f"the last, <var>c</var>{index}<var>y</var>{index}",
            x=x,
            y=drawable(part(last), low, high),
            line_color=SECOND_INK,
            line_width=1.4,
            line_dash=(6, 3),
        ),
    ]
    up = Axis(part_label("f", part_name) if has_complex_sum(expansion) else "", *extent([low, high], 0.22))
    across = Axis(Symbols.of(expansion.spectrum.problem).variable, *extent(x, 0.01))
    return Diagram("Expansion in eigenfunctions", across, up, traces)


def coefficient_diagram(expansion: Expansion, terms: int) -> Diagram:
    """The coefficients, filled in as far as `terms`, and the norm of what each sum leaves out."""
    indices, norm = expansion.spectrum.indices.tolist(), expansion.norm or 1.0
    sizes, errors = (
        np.log10(np.maximum(abs(v) / norm, 1e-16)) for v in (expansion.coefficients, expansion.errors)
    )
    # A coefficient that vanishes by symmetry would stretch the axis over sixteen decades.
    floor = np.floor(max(sizes.min(), errors.min() - 3))
    tints = [colour(index) for index in indices]
    traces = [
        zero_line(),
        needle([indices[terms - 1]]),
        Trace("Curve", "norm of the remainder", x=indices, y=errors, line_color=INK, line_width=2),
        Trace(
            "Scatter",
            "|<var>c<sub>n</sub></var>|",
            x=indices,
            y=np.where(sizes < floor, np.nan, sizes),
            size=8,
            fill_color=tints,
            fill_alpha=[float(k < terms) for k in range(len(indices))],
            line_color=tints,
        ),
    ]
    across = Axis("index n", *extent([-0.5, indices[-1] + 0.5], 0.005), scale="whole")
    up = Axis("relative to the norm of f", *extent([0, floor, *errors, sizes.max()], 0.08), scale="log10")
    return Diagram("Coefficients, and what is left out", across, up, traces)
