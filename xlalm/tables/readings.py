"""What the readers made of each table and what they doubt, gathered for whoever shows it."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field

from xlalm.caveats import Caveat, Topic
from xlalm.errors import XlalmWarning


@dataclass(frozen=True)
class Fact:
    """One thing that was made of a table, such as its `Units`."""

    table: str
    item: str
    value: str | float


@dataclass(frozen=True)
class Readings:
    facts: list[Fact] = field(default_factory=list)
    doubts: list[Caveat] = field(default_factory=list)


_listeners: ContextVar[tuple[Readings, ...]] = ContextVar("listeners", default=())


def tell(table: str, item: str, value: str | float) -> None:
    """Record a fact for the sheet Inputs as read."""
    for readings in _listeners.get():
        if Fact(table, item, value) not in readings.facts:
            readings.facts.append(Fact(table, item, value))


def doubt(table: str, item: str, text: str) -> None:
    """Record that a table may have been misread. If nobody is gathering, Python warns of it."""
    caveat = Caveat(text, Topic.INPUTS, "doubt", "board", table, item)
    if not _listeners.get():
        warnings.warn(caveat.sentence, XlalmWarning, stacklevel=2)
    for readings in _listeners.get():
        if caveat not in readings.doubts:
            readings.doubts.append(caveat)


@contextmanager
def gathering(alone: bool = False) -> Iterator[Readings]:
    """Collect what is told inside. An enclosing gathering gets it too, unless this is `alone`."""
    readings = Readings()
    token = _listeners.set((readings,) if alone else (*_listeners.get(), readings))
    try:
        yield readings
    finally:
        _listeners.reset(token)
