"""Long runs say where they are; whoever started them decides how to show it, or stops them."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Protocol

Listener = Callable[[str], None]


class Stop(Protocol):
    """Such as a `threading.Event`."""

    def is_set(self) -> bool: ...


# Per thread, so that a worker never calls into Excel.
_listener: ContextVar[Listener | None] = ContextVar("listener", default=None)
_stop: ContextVar[Stop | None] = ContextVar("stop", default=None)


class Stopped(BaseException):
    """The user has stopped the run. Like Ctrl-C it is no error, so no fallback swallows it."""


def stop_event() -> Stop | None:
    """What stops this thread's work, to be handed to the threads that help it."""
    return _stop.get()


def stop_if_asked() -> None:
    """Call this between pieces of work, wherever it is safe to give up."""
    if (stop := _stop.get()) is not None and stop.is_set():
        raise Stopped


@contextmanager
def stopping_on(stop: Stop | None) -> Iterator[None]:
    """The work inside gives up once `stop` is set. With None, it runs to its end."""
    token = _stop.set(stop)
    try:
        yield
    finally:
        _stop.reset(token)


def report(message: str) -> None:
    """Tell the listener, if there is one, what is being done now. The run may stop here."""
    stop_if_asked()
    listener = _listener.get()
    if listener is not None:
        listener(message)


@contextmanager
def reporting_to(listener: Listener) -> Iterator[None]:
    """Send this thread's progress messages to `listener`."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


@contextmanager
def stage(name: str) -> Iterator[None]:
    """Report `name`, and put it before each message of the work inside."""
    outer = _listener.get() or (lambda _message: None)
    outer(name)
    with reporting_to(lambda message: outer(f"{name}: {message}")):
        yield
