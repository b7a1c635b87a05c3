"""`next_shift`: one step of the paper's walk up the spectrum."""

from dataclasses import dataclass

import numpy as np

from ..results.series import Series
from .reference import Reference
from .target import short_center
from .verdicts import judge


@dataclass(frozen=True)
class Shift:
    """The next `center`: the root that stands for eigenvalue `index`, rounded to a short decimal."""

    index: int
    center: complex


def next_shift(series: Series, leap: bool = False) -> Shift | None:
    """Step to the first eigenvalue past the centre, or with `leap` to the last that κ_N has found.

    The new centre comes from the series' own root. None means that it has found no further eigenvalue.
    """
    verdicts = judge(series)
    known = Reference.of(verdicts.spectrum)
    if not len(verdicts.spectrum):
        return None
    spacings = dict(zip(known.indices.tolist(), known.spacings))
    offsets = abs(known.values - series.center)
    here = known.indices[offsets < known.spacings / 100]
    if len(here):
        passed = here.max()
    elif verdicts.spectrum.ordered:
        values = known.values[: len(verdicts.spectrum)].real
        behind = (values - series.center.real) * (values[-1] - values[0]) < 0
        passed = verdicts.spectrum.indices[behind].max(initial=-1)
    else:
        passed = known.indices[abs(known.values) < abs(series.center)].max(initial=-1)
    ahead = np.flatnonzero((verdicts.kinds == "eigenvalue") & (verdicts.indices > passed))
    if not len(ahead):
        return None
    chosen = ahead[(np.argmax if leap else np.argmin)(verdicts.indices[ahead])]
    index, root = int(verdicts.indices[chosen]), complex(verdicts.roots[chosen])
    # A double eigenvalue may split into a complex pair, and a real problem should keep a real centre.
    root = root.real if abs(root.imag) <= verdicts.errors[chosen] else root
    return Shift(index, short_center(root, spacings[index]))
