"""Lets Esc stop a formula or a button. Excel is waiting for Python, so Python watches the key."""

import math
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from xlalm.progress import stopping_on

_POLL_SECONDS = 0.02
# Python is not told where a recalculation ends, so a pause this long is taken for its end.
_PAUSE_SECONDS = 2.0


def is_down() -> bool:
    """Whether Esc is held down while the Excel that started this Python is in front."""
    if sys.platform == "win32":
        from xlalm.keyboard import escape_is_down

        return escape_is_down()
    return False


@contextmanager
def watching(pressed: threading.Event) -> Iterator[None]:
    """Esc sets `pressed`, which stops the work inside."""
    done = threading.Event()
    # A tap can be shorter than a piece of work, so the key has a thread of its own.
    watcher = threading.Thread(target=_watch, args=(is_down(), pressed.set, done), daemon=True)
    watcher.start()
    try:
        with stopping_on(pressed):
            yield
    finally:
        done.set()
        watcher.join()


def _watch(was_down: bool, stop: Callable[[], None], done: threading.Event) -> None:
    while not done.wait(_POLL_SECONDS):
        down = is_down()
        # A key that was down from the start was meant for a dialog.
        if down and not was_down:
            stop()
        was_down = down


class Recalculation:
    """Formulas that follow each other closely. One Esc stops the long work of them all."""

    def __init__(self) -> None:
        self._pressed = threading.Event()
        self._last_ended = -math.inf

    @contextmanager
    def formula(self) -> Iterator[None]:
        if time.monotonic() - self._last_ended > _PAUSE_SECONDS:
            self._pressed.clear()
        try:
            with watching(self._pressed):
                yield
        finally:
            self._last_ended = time.monotonic()

    @contextmanager
    def stopped(self) -> Iterator[None]:
        """As if Esc were pressed, but only for the formulas that run meanwhile."""
        self._pressed.set()
        try:
            yield
        finally:
            self._pressed.clear()
