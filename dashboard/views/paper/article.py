"""The Paper section's text and tables, as HTML."""

from decimal import Decimal
from html import escape

from ...style.text import number
from .compare import CheckedLine, Comparison, agreeing, fixed, shown_places
from .tables import TABLES, PrintedLine, PrintedTable

_OPENING = """
<header class="masthead">
<h1>The paper’s tables, recomputed</h1>
<p class="byline">after V. V. Kravchenko and R. M. Porter,
<cite>Spectral parameter power series for Sturm-Liouville problems</cite></p>
<p class="abstract">The paper tries its method on three problems. Here each printed eigenvalue stands
beside two of ours, worked out when you ask: a root of the single polynomial <var>κ<sub>N</sub></var>, and
the converged value that subdivision and shifting give. Digits that agree with the converged value are
<span class="figures"><b>bold</b></span>, and the rest
<span class="figures"><span class="off">pale</span></span>.</p>
{button}
</header>"""

# The example that each part is about: its heading, its equation and its introduction.
_PARTS = {
    "paine": (
        "Paine’s problem",
        r"-u'' + \frac{u}{(x + 0.1)^2} = \lambda u, \qquad u(0) = u(\pi) = 0",
        "Small errors in a polynomial’s coefficients tell most on the roots far from its centre, so the "
        "printed values lose digits as <var>n</var> grows. "
        "The authors show the remedy themselves: move the centre up the spectrum and start again. "
        "We keep their degree, centre and digits, but integrate on Chebyshev panels in place of their "
        "10,000 subintervals.",
    ),
    "coffey-evans": (
        "The Coffey-Evans equation",
        r"-u'' + (\beta^2 \sin^2 2x - 2\beta \cos 2x)\,u = \lambda u, \qquad u(\pm\pi/2) = 0",
        "As <var>β</var> grows, the eigenvalues gather in threes. At <var>β</var> = 50 the members of the "
        "first triple share some seventeen digits, and a small change in a polynomial scatters such roots "
        "widely. It is a severe test for any method. Degree and digits are again the paper’s.",
    ),
    "rotating-film": (
        "The rotating film",
        r"-i\varepsilon\,(\sin x \; u')' - i u' = \lambda u, \qquad u(-\pi) = u(\pi)",
        "This model of liquid inside a turning cylinder is singular at 0 and ±<var>π</var> and far from "
        "self-adjoint, yet its eigenvalues are real. The paper states no degree or precision for these "
        "tables, so the choice is ours. The residual <var>δ</var>₁ is what the truncated solution leaves "
        "over in the equation’s integral form, and <var>δ</var>₂ is the gap between its two ends. "
        "Small residuals do not vouch for the quadrature; the converged column does.",
    ),
}

_CAPTION = """
<p class="caption figure-caption"><b>Figure 1.</b> The film’s first eigenvalues, converged afresh at each
<var>ε</var>. As <var>ε</var> → 0 the equation tends to −<var>iu</var>′ = <var>λu</var>, and
<var>λ<sub>n</sub></var> to the whole number <var>n</var>. Drag across the figure to choose <var>ε</var>.
<button class="link" data-action="open-film">Open this <var>ε</var> in the lab</button></p>"""


def article(comparisons: dict[str, Comparison], faults: dict[str, str]) -> str:
    button = '<button class="button primary" data-action="recompute-all">Recompute every table</button>'
    parts = [_OPENING.format(button=button if len(comparisons) < len(TABLES) else "")]
    for place, (name, (heading, equation, text)) in enumerate(_PARTS.items(), 1):
        parts.append(
            f"<h2><span>{place}</span>{heading}</h2>"
            f'<div class="tex display">{escape(equation)}</div><p>{text}</p>'
        )
        parts += [
            _table(count, table, comparisons.get(table.name), faults.get(table.name, ""))
            for count, table in enumerate(TABLES.values(), 1)
            if table.example == name
        ]
    fault = f'<p class="notice fault">{escape(faults["figure"])}</p>' if "figure" in faults else ""
    return f"<article>{''.join(parts)}{fault}</article>{_CAPTION}"


def _table(count: int, table: PrintedTable, comparison: Comparison | None, fault: str) -> str:
    def button(action: str, label: str) -> str:
        return f'<button class="button" data-action="{action}" data-value="{table.name}">{label}</button>'

    rows: list[CheckedLine | None] = [*comparison.rows] if comparison else [None] * len(table.entries)
    deltas = ["<var>δ</var>₁", "<var>δ</var>₂"] * bool(table.entries[0].residuals)
    theirs, ours = [*map(escape, table.sources), "SPPS", *deltas], ["series", "converged", *deltas]
    heads = "".join(f"<th>{name}</th>" for name in ["<var>n</var>", *theirs, *ours])
    body = "".join(_row(entry, row, shown_places(table.entries)) for entry, row in zip(table.entries, rows))
    notes = "".join(
        f"<p>{_mark(note)}{escape(note)}</p>" for note in (comparison.notes if comparison else [])
    )
    return (
        f'<figure data-table="{table.name}"><figcaption><p class="caption"><b>Table {count}.</b> '
        f"{escape(table.title)}.<small>Our series: {table.method}.</small></p>"
        f"{'' if comparison else button('recompute', 'Recompute')}{button('open', 'Open in the lab')}"
        f'</figcaption><div class="sheet"><table><thead><tr class="spans"><td></td>'
        f'<th colspan="{len(theirs)}"><span>As printed</span></th>'
        f'<th colspan="{len(ours)}"><span>Computed here</span></th></tr><tr>{heads}</tr></thead>'
        f'<tbody>{body}</tbody></table></div><div class="remarks">{notes}</div>'
        + (f'<p class="notice fault">{escape(fault)}</p>' if fault else "")
        + "</figure>"
    )


def _mark(note: str) -> str:
    return "" if note.startswith("Every") else f"<i>{'‡' if 'no eigenvalue' in note else '†'}</i>"


def _row(entry: PrintedLine, row: CheckedLine | None, places: int) -> str:
    truth = row.converged if row else None
    sign = {"differs": "<i>†</i>", "no eigenvalue": "<i>‡</i>"}.get(row.verdict, "") if row else ""
    cells = [*(_figures(text, truth) for text in entry.quoted), _figures(entry.printed, truth) + sign]
    cells += [number(float(text), 3) for text in entry.residuals]
    if row:
        imaginary = f" ± {number(abs(row.series_imaginary), 1)}i" if row.series_imaginary else ""
        cells += [_figures(fixed(row.series, places), truth) + imaginary]
        cells += [_figures(fixed(row.converged, places), None)]
        cells += [number(size, 2) for size in row.residuals if entry.residuals]
    else:
        cells += [f'<span class="awaited" style="width:{places + 4}ch"></span>'] * 2
        cells += ['<span class="awaited"></span>'] * len(entry.residuals)
    return f"<tr><th>{entry.index}</th>{''.join(f'<td>{cell}</td>' for cell in cells)}</tr>"


def _figures(text: str, truth: Decimal | None) -> str:
    """A decimal, padded so that the points line up, with its agreeing digits marked."""
    if not text:
        return ""
    padding, shown = "\u2007" * (3 - text.index(".")), text.replace("-", "−")
    if truth is not None:
        right = agreeing(text, truth)
        shown = f'<b>{shown[:right]}</b><span class="off">{shown[right:]}</span>'
    return f'<span class="figures">{padding}{shown}</span>'
