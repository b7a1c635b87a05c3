"""What every export says: the problem on show, its roots, and only the digits that are right."""

import re
import unicodedata
from dataclasses import dataclass

from spps_core import Problem, SppsError
from spps_core.unstable import right_digits

from ...state.definition import document_of
from ...state.results import Results


@dataclass(frozen=True)
class RootRow:
    """One root. All fields are plain text, empty where nothing can honestly be said."""

    index: str
    verdict: str
    digits: str
    real: str
    imaginary: str
    error: str
    root: tuple[str, str]  # where the root of κ_N lies, which is no claim about an eigenvalue


@dataclass(frozen=True)
class Report:
    problem: Problem  # with its title and settings
    rows: list[RootRow]
    sentences: list[str]

    @property
    def title(self) -> str:
        return " ".join(self.problem.title.split()) or "A Sturm-Liouville problem"

    @property
    def settings(self) -> str:
        """The parameters and the series' settings, in words."""
        given = self.problem.settings
        values: dict[str, complex | str | None] = {
            name: parameter.value for name, parameter in self.problem.parameters.items()
        }
        values |= {"N": given.N, "M": given.M, "centre": given.center, "x0": given.x0}
        parts = [
            f"{name} = {str(value).removesuffix('.0')}" for name, value in values.items() if value is not None
        ]
        precision = f"{given.digits} digits" if given.digits else "double precision"
        return ", ".join([*parts, f"{str(given.rule).capitalize()} rule", precision])


def report_of(results: Results) -> Report:
    """Refuses while the picture is not that of the present settings, which would mislabel its numbers."""
    for field, cause in results.errors.items():
        if field != "verdicts":
            raise SppsError(f"The plots do not show the present settings ({field}: {cause})")
    if results.busy:
        raise SppsError("The roots are still being computed; try again in a moment.")
    roots, verdicts = results.roots, results.verdicts
    order = roots.by_index()
    sentences = [verdicts.summary, *verdicts.spectrum.notes] if verdicts else ["No root could be checked."]
    return Report(document_of(results.state), [_row(results, position) for position in order], sentences)


def file_name(title: str, suffix: str) -> str:
    words = re.findall(
        r"[a-z0-9]+", unicodedata.normalize("NFKD", title).encode("ascii", "ignore").decode().lower()
    )
    return "-".join(["spps", *words])[:60].rstrip("-") + suffix


def _row(results: Results, position: int) -> RootRow:
    roots = results.roots
    kind, root, index = str(roots.kinds[position]), roots.values[position], roots.indices[position]
    place = (f"{root.real + 0.0:.7g}", f"{root.imag + 0.0:.7g}")
    if not (results.series and results.verdicts and kind in ("eigenvalue", "converging")):
        return RootRow("", roots.verdict(position), "", "", "", "", place)
    exact, error = results.series.roots[position], float(results.verdicts.errors[position])
    parts = [_right_digits(part, error) for part in (exact.real, exact.imag)]
    real, imaginary = (part or "0" for part in parts) if any(parts) else ("", "")
    digits = str(int(roots.digits[position]))
    return RootRow(
        str(index) if index >= 0 else "",
        "still converging" if kind == "converging" else kind,  # programs read these words
        digits,
        real,
        imaginary,
        f"{error:.1e}",
        place,
    )


def _right_digits(value: float, error: float) -> str:
    right = right_digits(value, error) if error > 0 else None
    return str(right).replace("e+", "e") if right else "0" if right is not None and right.place < -2 else ""
