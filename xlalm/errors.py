"""The errors that users see. Each message says what was found and what would be right."""

from collections.abc import Callable, Iterable
from typing import TypeVar

T = TypeVar("T")
U = TypeVar("U")

_MOST_AT_ONCE = 20


class XlalmError(Exception):
    """Anything that xlalm cannot answer. The message is fit to show to an actuary."""


class InputError(XlalmError, ValueError):
    """An input is missing, unreadable or at odds with another."""


class LimitError(InputError):
    """The job is larger than xlalm accepts, or than would fit in memory."""


class OutputError(XlalmError):
    """A result could not be saved. Whatever was there before is still whole."""


class XlalmWarning(UserWarning):
    """A doubt about the inputs that can change a figure. The message gives the remedy."""


def raise_together(errors: Iterable[InputError]) -> None:
    """Raise the different `errors` as one, a line each, so that one edit can settle them all."""
    found = list({str(error): error for error in errors}.values())
    if found:
        raise InputError("\n".join(map(str, found))) if found[1:] else found[0]


def read_each(read: Callable[[T], U], items: Iterable[T]) -> list[U]:
    """What `read` makes of each item. Every one is tried before any is refused."""
    results, errors = [], []
    for item in items:
        try:
            results.append(read(item))
        except InputError as error:
            errors.append(error)
    raise_together(errors[:_MOST_AT_ONCE])
    return results
