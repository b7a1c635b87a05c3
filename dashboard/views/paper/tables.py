"""What the paper prints, and the settings with which we recompute it. No result of ours is stored.

The figures are from V. V. Kravchenko and R. M. Porter, "Spectral parameter power series for
Sturm-Liouville problems", as are those that it quotes from other authors.
"""

from dataclasses import dataclass
from functools import cached_property

from spps_core import InputError, Problem
from spps_core.unstable import Settings

from ...state.examples import example

PANELS = 32


@dataclass(frozen=True)
class PrintedLine:
    index: int
    printed: str
    quoted: tuple[str, ...]  # one for each of the table's sources; "" where it gives none
    residuals: tuple[str, ...]


@dataclass(frozen=True)
class PrintedTable:
    name: str
    title: str
    example: str
    parameters: dict[str, float]
    settings: Settings
    sources: tuple[str, ...]
    figures: str  # a line a row: n, the paper's value, each source's or "-", then any residuals

    @cached_property
    def entries(self) -> list[PrintedLine]:
        rows, count = map(str.split, self.figures.strip().splitlines()), len(self.sources)
        return [
            PrintedLine(
                int(n), printed, tuple(text.rstrip("-") for text in rest[:count]), tuple(rest[count:])
            )
            for n, printed, *rest in rows
        ]

    @property
    def problem(self) -> Problem:
        problem = example(self.example).with_parameters(**self.parameters)
        return problem.replace(title=self.title, settings=self.settings)

    @property
    def method(self) -> str:
        chosen = self.settings
        return (
            f"N = {chosen.N}, centre {chosen.center:g}, {chosen.digits} digits, {chosen.M} Chebyshev panels"
        )


def _paine(center: int, N: int, figures: str) -> PrintedTable:
    name, title = (f"paine-{center}", f"shifted to {center}") if center else ("paine", "unshifted")
    settings = Settings(N, PANELS, "chebyshev", center, 100)
    return PrintedTable(name, f"Paine’s problem, {title}", "paine", {}, settings, ("Pryce",), figures)


def _coffey_evans(beta: int, N: int, source: str, figures: str) -> PrintedTable:
    title, settings = f"Coffey-Evans, β = {beta}", Settings(N, PANELS, "chebyshev", 0, 100)
    return PrintedTable(
        f"coffey-evans-{beta}", title, "coffey-evans", {"beta": beta}, settings, (source,), figures
    )


def _film(epsilon: float, N: int, sources: tuple[str, ...], figures: str) -> PrintedTable:
    title, settings = f"The rotating film, ε = {epsilon}", Settings(N, PANELS, "chebyshev", 0, 50)
    return PrintedTable(
        f"film-{epsilon}", title, "rotating-film", {"epsilon": epsilon}, settings, sources, figures
    )


_ALL = (
    _paine(0, 100, """
        0   1.519865821099  1.5198658211
        1   4.943309822144  4.9433098221
        2   10.28466264509  10.284662645
        3   17.55995774633  17.559957746
        4   26.78286315899  26.782863158
        5   37.96442587941  37.964425862
        6   51.11335707578  51.113357757
        7   66.23646092491  66.236447704
        8   83.33879073183  83.338962374
        9   102.4259718823  102.42498840
        10  123.512483827   123.49770680
        """),
    _paine(66, 100, """
        7   66.23644770359   66.236447704
        8   83.33896237419   83.338962374
        9   102.42498839828  102.42498840
        10  123.49770680101  123.49770680
        11  146.55960605783  146.55960608
        12  171.61265439928  171.61264485
        """),
    _paine(146, 150, """
        11  146.55586199495330  146.55960608
        12  171.60875781110985  171.61264485
        13  198.65416389844202  198.65837500
        """),
    _coffey_evans(20, 180, "Child, Chambers; Ledoux", """
        0  0.0000000000000003    -0.00000000000000
        1  77.9161956771439703   77.91619567714397
        2  151.4627783464566396  151.46277834645663
        3  151.4632236576586490  151.46322365765863
        4  151.4636689883516575  151.46366898835165
        5  220.1542298352599497  220.15422983525995
        6  283.0948146954014377  283.0948
        7  283.2507437431126800  283.2507
        8  283.4087354034293064  283.4087
        """),
    _coffey_evans(30, 150, "Ledoux; Pryce", """
        0  0.000000000000000002  0.00000000000000
        1  117.94630766206876    117.946307662070
        2  231.664928928423790   -
        3  231.664928928423791   231.66492931296
        4  231.664930082035462   -
        5  340.888299091685489   -
        6  403.219684016171863   -
        7  403.219684016171917   -
        """),
    _coffey_evans(50, 150, "Pryce", """
        0  0.000000000000000003  0.00000000000000
        1  197.96872651650729    197.968726516507
        2  391.807               -
        3  391.810               391.80819148905
        4  547.1397060           -
        """),
    _film(0.5, 80, ("Weir", "Chugunova, Pelinovsky"), """
        1   1.16723  1.16714   1.167342
        2   2.96844  2.96821   2.968852
        3   5.48268  5.48168   5.483680
        4   8.71354  8.71272   8.715534
        5   12.6618  12.66119  -
        6   17.3275  17.32643  -
        7   22.7110  22.71033  -
        8   28.8122  28.81106  -
        9   35.6311  35.62928  -
        10  43.1677  43.16666  -
        """),
    _film(0.1, 140, ("Benilov et al.", "Weir", "Davies"), """
        1   1.00968  1.0097   1.00940   1.00968
        2   2.07334  2.0733   2.07305   2.07334
        3   3.22978  3.2297   3.22894   3.22978
        4   4.50134  4.5012   4.50088   4.50134
        5   5.89993  5.8992   5.89968   5.89993
        6   7.43194  7.4298   7.43154   7.43194
        7   9.10097  9.0951   9.10034   9.10097
        8   10.9092  10.8945  10.90881  10.9092
        9   12.8578  12.8252  12.85742  12.8578
        10  14.9478  14.8820  14.94727  14.9478
        15  27.5331  -        -         27.5331
        20  43.6923  -        -         43.74
        """),
    _film(0.01, 120, (), """
        1   1.0001   1.0e-14   3.8e-16
        2   2.0008   1.5e-13   1.7e-14
        3   3.00269  3.0e-12   7.3e-14
        4   4.00638  4.9e-11   2.9e-12
        5   5.01243  6.8e-10   1.3e-11
        6   6.02143  8.8e-9    6.5e-9
        7   7.03393  3.2e-7    6.7e-8
        8   8.05048  6.2e-6    3.4e-7
        9   9.07162  0.000090  4.0e-6
        10  10.098   0.014     0.00027
        11  11.0223  10.8      0.0011
        """),
)  # fmt: skip
TABLES = {table.name: table for table in _ALL}


def table_named(name: object) -> PrintedTable:
    if str(name) not in TABLES:
        raise InputError("TABLE", f"must be one of {', '.join(TABLES)}; not {str(name)[:40]!r}")
    return TABLES[str(name)]
