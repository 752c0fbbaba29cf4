"""Memory-bounded caches, so that several views of one run cost one run."""

import gc
import sys
import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from enum import Enum
from types import FunctionType, ModuleType
from typing import TypeVar, cast
from weakref import WeakValueDictionary

import numpy as np

T = TypeVar("T")

_ENTRY_BYTES = 200
_SHARED = (type, ModuleType, FunctionType, Enum)


class Cache:
    """Keeps the most recently used values while they, and their keys, fit in `max_bytes`.

    `max_entries` bounds what a key adds to itself after it was measured, as a fund does. A value of
    up to `alone` times `max_bytes` is kept too, at the cost of all the others.
    """

    def __init__(self, max_bytes: int, max_entries: int = 4096, alone: int = 1) -> None:
        self.max_bytes, self.max_entries, self._alone = max_bytes, max_entries, alone
        self.n_bytes = 0
        self._entries: OrderedDict[Hashable, tuple[object, int]] = OrderedDict()
        self._lock = threading.Lock()
        self._turns: WeakValueDictionary[Hashable, threading.RLock] = WeakValueDictionary()

    @property
    def largest(self) -> int:
        """The most that it ever holds."""
        return self._alone * self.max_bytes

    def get(self, key: Hashable, build: Callable[[], T], n_bytes: int | None = None) -> T:
        """The value kept under `key`, built if need be. Callers must not change it.

        Giving the value's `n_bytes` makes room before it is built, which lowers the peak. A
        thread that asks for what another is building waits for that.
        """
        with self._lock:
            if key in self._entries:
                self._entries.move_to_end(key)
                return cast(T, self._entries[key][0])
            turn = self._turns.setdefault(key, threading.RLock())
        with turn:
            return self._built(key, build, n_bytes)

    def find(self, key: Hashable) -> object:
        """The value kept under `key`, or None."""
        with self._lock:
            if key not in self._entries:
                return None
            self._entries.move_to_end(key)
            return self._entries[key][0]

    def _built(self, key: Hashable, build: Callable[[], T], n_bytes: int | None) -> T:
        with self._lock:
            if key in self._entries:
                return cast(T, self._entries[key][0])
            self._make_room(n_bytes or 0)
        value = build()
        size = _ENTRY_BYTES + (_size((key, value)) if n_bytes is None else _size(key) + n_bytes)
        with self._lock:
            if size <= self.largest and key not in self._entries:
                self._make_room(size)
                self._entries[key] = (value, size)
                self.n_bytes += size
        return value

    def clear(self) -> None:
        with self._lock:
            self._entries.clear()
            self.n_bytes = 0

    def _make_room(self, n_bytes: int) -> None:
        while self._entries and (
            self.n_bytes + n_bytes > self.max_bytes or len(self._entries) >= self.max_entries
        ):
            _, (_, freed) = self._entries.popitem(last=False)
            self.n_bytes -= freed


def _size(root: object) -> int:
    """The bytes held by `root` and by everything that it refers to, except code."""
    total = 0
    seen = set()
    waiting = [root]
    while waiting:
        value = waiting.pop()
        if id(value) in seen or isinstance(value, _SHARED):
            continue
        seen.add(id(value))
        total += sys.getsizeof(value)
        if type(value) is tuple and set(map(type, value)) == {float}:
            total += len(value) * sys.getsizeof(0.0)  # A large matrix has a million of them.
        elif not isinstance(value, np.ndarray):
            waiting += gc.get_referents(value)
        elif value.base is not None:  # A view keeps the whole array alive.
            waiting.append(value.base)
    return total


SCENARIOS = Cache(512 * 2**20, max_entries=64, alone=2)
PRICING = Cache(256 * 2**20, max_entries=64)
RESULTS = Cache(64 * 2**20)
SOBOL_POINTS = Cache(160 * 2**20, max_entries=8)
