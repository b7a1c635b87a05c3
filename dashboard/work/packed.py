"""Many-digit series stay packed in the server: unpacking one would hold up every visitor for a second."""

import io
import pickle
from collections.abc import Callable
from functools import cached_property, lru_cache

from spps_core import Series

from .job import Job, Value

AT_HAND = ("problem", "N", "M", "rule", "center", "digits", "x0", "roots", "x", "cutoff", "is_real")


class PackedSeries:
    """Has the attributes in AT_HAND, and arrives in a worker as the Series itself."""

    def __init__(self, data: bytes, attributes: dict[str, object]) -> None:
        vars(self).update(attributes)
        self._data = data

    def __reduce__(self) -> tuple[Callable[[bytes], Series], tuple[bytes]]:
        return _unpacked, (self._data,)

    @cached_property
    def _series(self) -> Series:
        return pickle.loads(self._data)

    def __getattr__(self, name: str) -> object:
        if name.startswith("_"):
            raise AttributeError(name)
        return getattr(self._series, name)


def is_heavy(job: Job[Value]) -> bool:
    """Any work on a many-digit series is."""
    return job.heavy or any(isinstance(argument, PackedSeries) for argument in job.args)


@lru_cache(maxsize=2)
def _unpacked(data: bytes) -> Series:
    return pickle.loads(data)


class _Packer(pickle.Pickler):
    def reducer_override(self, value: object) -> tuple[type[PackedSeries], tuple[object, ...]]:
        if isinstance(value, Series) and value.digits:
            return PackedSeries, (pickle.dumps(value), {name: getattr(value, name) for name in AT_HAND})
        return NotImplemented


def pack(value: object) -> bytes:
    """`value` pickled for the server."""
    buffer = io.BytesIO()
    _Packer(buffer).dump(value)
    return buffer.getvalue()
