"""Values that take time, and are worked out only if someone asks."""

from __future__ import annotations

import threading
from collections.abc import Callable
from typing import Any, Generic, TypeVar

T = TypeVar("T")


class Lazy(Generic[T]):
    """Calls a function at most once, and then lets go of it. It pickles as its value."""

    def __init__(self, make: Callable[[], T]) -> None:
        self._make: Callable[[], T] | None = make
        self._lock = threading.Lock()

    def __call__(self) -> T:
        """Return the value."""
        with self._lock:
            if self._make is not None:
                self._value, self._make = self._make(), None
        return self._value

    def __getstate__(self) -> dict[str, Any]:
        return {"_value": self()}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, _make=None, _lock=threading.Lock())
