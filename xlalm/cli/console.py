"""The terminal: results on standard output, progress and errors on standard error."""

import io
import re
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from xlalm import compiling
from xlalm.progress import reporting_to


def tolerate_any_text() -> None:
    """A legacy Windows code page must not turn a name that it cannot show into a crash."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")


def say(message: str) -> None:
    """Print a line of results."""
    print(_printable(message))


def complain(message: str) -> None:
    """Print an error, on standard error."""
    print(f"Error: {_printable(message)}", file=sys.stderr)


def print_table(title: str, header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    """Print a titled table, with its figures to the right."""
    table = Table(box=box.SIMPLE_HEAD)
    for position, name in enumerate(header):
        table.add_column(_text(name), justify="right" if position else "left", overflow="fold")
    for row in rows:
        table.add_row(*map(_text, row))
    say(title)
    console = Console()
    (console if console.is_terminal else Console(width=200)).print(table)


@contextmanager
def showing_progress() -> Iterator[None]:
    """A status line on a terminal. A log is told only of compiling, which a user must expect."""
    console = Console(stderr=True)
    compiling.listeners[:] = [lambda notice: console.print(notice, soft_wrap=True)]
    if not console.is_terminal:
        yield
        return
    with console.status("Starting") as status, reporting_to(lambda m: status.update(_text(m))):
        yield


def _text(message: str) -> Text:
    """Not a str, in which brackets in a user's names would be taken for markup."""
    return Text(_printable(message))


def _printable(message: str) -> str:
    """Without the control characters that a terminal would obey."""
    return re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]", " ", message)
