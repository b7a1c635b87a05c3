"""`next_shift`: one step of the paper's walk up the spectrum."""

from dataclasses import dataclass

import numpy as np

from ..truncated.series import Series
from .target import short_center
from .verdicts import judge
from .yardstick import Yardstick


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
    stick = Yardstick.of(verdicts.spectrum)
    if not len(verdicts.spectrum):
        return None
    spacings = dict(zip(stick.indices.tolist(), stick.spacings))
    offsets = abs(stick.values - series.center)
    here = stick.indices[offsets < stick.spacings / 100]
    if len(here):
        passed = here.max()
    elif verdicts.spectrum.ordered:
        values = stick.values[: len(verdicts.spectrum)].real
        behind = (values - series.center.real) * (values[-1] - values[0]) < 0
        passed = verdicts.spectrum.indices[behind].max(initial=-1)
    else:
        passed = stick.indices[abs(stick.values) < abs(series.center)].max(initial=-1)
    ahead = np.flatnonzero((verdicts.kinds == "eigenvalue") & (verdicts.indices > passed))
    if not len(ahead):
        return None
    chosen = ahead[(np.argmax if leap else np.argmin)(verdicts.indices[ahead])]
    index, root = int(verdicts.indices[chosen]), complex(verdicts.roots[chosen])
    # A double eigenvalue may split into a complex pair, and a real problem should keep a real centre.
    root = root.real if abs(root.imag) <= verdicts.errors[chosen] else root
    return Shift(index, short_center(root, spacings[index]))
