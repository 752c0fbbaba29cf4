"""What the readers made of each table, gathered for whoever wants to show it."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass


@dataclass(frozen=True)
class Reading:
    """One fact, such as a table's `Units`. A doubt belongs among a summary's warnings too."""

    table: str
    item: str
    value: str | float
    is_doubt: bool = False


_gathered: ContextVar[list[Reading] | None] = ContextVar("gathered", default=None)


def tell(table: str, item: str, value: str | float, is_doubt: bool = False) -> None:
    gathered, reading = _gathered.get(), Reading(table, item, value, is_doubt)
    if gathered is not None and reading not in gathered:
        gathered.append(reading)


@contextmanager
def gathering() -> Iterator[list[Reading]]:
    """The list fills as tables are read. An enclosing gathering gets its readings too."""
    gathered: list[Reading] = []
    token = _gathered.set(gathered)
    try:
        yield gathered
    finally:
        _gathered.reset(token)
        for each in gathered:
            tell(each.table, each.item, each.value, each.is_doubt)
