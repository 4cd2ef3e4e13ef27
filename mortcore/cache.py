"""A store of computed values, keyed by content, bounded in bytes and shared between threads."""

from collections import OrderedDict
from collections.abc import Callable, Hashable, Mapping
from threading import Lock
from typing import Any, TypeVar

import numpy as np

T = TypeVar("T")
_OVERHEAD = 10_000  # charged for every entry, so that small entries are bounded in number too


class Cache:
    """Keeps the most recently used values that fit in `megabytes`. Values must never be changed."""

    def __init__(self, megabytes: float) -> None:
        self._limit = megabytes * 1e6
        self._entries: OrderedDict[Hashable, tuple[Any, int]] = OrderedDict()
        self._held = 0
        self._lock = Lock()

    def __contains__(self, key: Hashable) -> bool:
        return key in self._entries

    def get(self, key: Hashable, compute: Callable[[], T]) -> T:
        """The value stored under `key`, computed first if need be."""
        with self._lock:
            if key in self._entries:
                self._entries.move_to_end(key)
                return self._entries[key][0]
        value = compute()
        size = _OVERHEAD + _array_bytes(value, set())
        with self._lock:
            if key not in self._entries and size <= self._limit:
                self._entries[key] = (value, size)
                self._held += size
                while self._held > self._limit:
                    self._held -= self._entries.popitem(last=False)[1][1]
        return value

    def clear(self) -> None:
        """Forget everything."""
        with self._lock:
            self._entries.clear()
            self._held = 0


def _array_bytes(value: object, seen: set[int]) -> int:
    if id(value) in seen or callable(value):
        return 0
    seen.add(id(value))
    if isinstance(value, np.ndarray):
        return value.nbytes
    if isinstance(value, bytes | str):
        return len(value)
    if isinstance(value, list | tuple):
        return sum(_array_bytes(item, seen) for item in value)
    members = value if isinstance(value, Mapping) else getattr(value, "__dict__", {})
    return sum(_array_bytes(item, seen) for item in list(members.values()))
