"""Reuse of costly results, without keeping much alive."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from typing import Generic, TypeVar
from weakref import WeakValueDictionary

Result = TypeVar("Result")

FOR_A_CLASS = 256  # so many small results, that each visitor of a server finds theirs again


class Memo(Generic[Result]):
    """Finds a result while anyone still holds it; holds only the last few that were asked for."""

    def __init__(self, keep: int) -> None:
        self._alive: WeakValueDictionary[Hashable, Result] = WeakValueDictionary()
        self._recent: OrderedDict[int, Result] = OrderedDict()  # by identity
        self._keep = keep
        self._lock = threading.Lock()

    def get(self, key: tuple[Hashable, ...], compute: Callable[[], Result]) -> Result:
        """The result stored under `key`, computed if need be. A key that starts with None stores nothing."""
        if key[0] is None:
            return compute()
        with self._lock:
            result = self._alive.get(key)
        if result is None:
            result = compute()
            with self._lock:
                self._alive[key] = result
        with self._lock:
            self._recent[id(result)] = result
            self._recent.move_to_end(id(result))
            if len(self._recent) > self._keep:
                self._recent.popitem(last=False)
        return result
