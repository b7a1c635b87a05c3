"""Reuse of costly results, without keeping much alive."""

import threading
from collections import deque
from collections.abc import Callable, Hashable
from typing import Generic, TypeVar
from weakref import WeakValueDictionary

Result = TypeVar("Result")


class Memo(Generic[Result]):
    """Finds a result while anyone still holds it; holds only the last few itself."""

    def __init__(self, keep: int) -> None:
        self._alive: WeakValueDictionary[Hashable, Result] = WeakValueDictionary()
        self._recent: deque[Result] = deque(maxlen=keep)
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
                self._recent.append(result)
        return result
