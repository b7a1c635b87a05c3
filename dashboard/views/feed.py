"""Data for plots. It travels in the page's own patch, since Bokeh sends two frames for every array."""

import base64
from collections.abc import Iterable, Mapping
from weakref import WeakKeyDictionary

import numpy as np
from bokeh.models import ColumnDataSource, Model, Plot

from ..plots.diagram import Column
from ..state.choices import Json

_PACKED: WeakKeyDictionary[Plot, dict[str, Json]] = WeakKeyDictionary()


def packed_columns(plot: Plot) -> Mapping[str, Json]:
    """The columns that have changed since the plot joined a page, for assets/scripts/columns.js."""
    return _PACKED.get(plot, {})


class Feed:
    """The columns of one data source. Once that is on a page, only the browser's copy is kept up."""

    def __init__(self, plot: Plot, names: Iterable[str], **shared: Model) -> None:
        self._shown: dict[str, Column] = {name: [] for name in names}
        self.source = ColumnDataSource(data=dict(self._shown), syncable=False, **shared)
        self._packed = _PACKED.setdefault(plot, {})

    def show(self, **columns: Column) -> None:
        """Replace the data, sending only the columns that differ."""
        changed = [name for name, values in columns.items() if not _same(values, self._shown[name])]
        self._shown = columns
        if (
            changed and self.source.document and "image" not in columns
        ):  # an image needs Bokeh's own kind of array
            self._packed |= {f"column:{self.source.id}:{name}": _pack(columns[name]) for name in changed}
        elif changed:
            self.source.data = dict(columns)

    def clear(self) -> None:
        self.show(**{name: [] for name in self._shown})


def _same(new: Column | float, old: Column | float) -> bool:
    if new is old:
        return True
    if isinstance(new, np.ndarray):
        return isinstance(old, np.ndarray) and new.shape == old.shape and new.tobytes() == old.tobytes()
    if isinstance(new, list):
        return isinstance(old, list) and len(new) == len(old) and all(map(_same, new, old))
    return not isinstance(old, np.ndarray) and bool(new == old)


def _pack(values: Column | float) -> Json:
    """Numbers go as their bytes, which is quick and keeps a nan."""
    if isinstance(values, str | float | int):
        return values
    array = values if isinstance(values, np.ndarray) else None
    if array is None and all(isinstance(item, int | float | np.number) for item in values):
        array = np.array(values, float)
    if array is None or array.dtype.kind not in "fiub" or array.ndim > 1:
        return [_pack(item) for item in values]
    kind = "f4" if array.dtype.char == "f" else "f8"
    return {kind: base64.b64encode(array.astype(f"<{kind}").tobytes()).decode()}
