"""Shares work among the cores. Compiled loops release the GIL, so threads are enough."""

import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any, TypeVar, cast

import numba

from xlalm.progress import Stop, stop_event, stop_if_asked, stopping_on

T = TypeVar("T")

N_THREADS: int = max(1, cast(Any, numba).config.NUMBA_NUM_THREADS)
_POOL = ThreadPoolExecutor(N_THREADS, thread_name_prefix="xlalm")
_failures: ContextVar[list[BaseException] | None] = ContextVar("failures", default=None)

PIECE_SIZE = 4096
"""The most scenarios in a piece of work."""
SCRATCH_BYTES = 2 * 2**30
_room = threading.Condition()
_held: dict[object, int] = {}


def run_pieces(work: Callable[[T], object], pieces: Iterable[T]) -> None:
    """Call `work` on every piece, in any order, on NUMBA_NUM_THREADS threads or one more.

    The first piece runs on the caller's thread. An error, Esc or Ctrl-C drops the pieces not yet
    begun, also those of calls within `work`, so keep each piece short.
    """
    waiting = deque(pieces)
    inherited = _failures.get()
    failures = [] if inherited is None else inherited
    stop = stop_event()

    def drain(own: deque[T]) -> None:
        token = _failures.set(failures)
        try:
            while not failures:
                try:
                    piece = (own or waiting).popleft()
                except IndexError:
                    return
                with stopping_on(stop):
                    stop_if_asked()
                    work(piece)
        except BaseException as error:
            failures.append(error)
        finally:
            _failures.reset(token)

    # The caller works too, so a busy pool delays nothing and nested calls cannot deadlock.
    first = deque([waiting.popleft()] if waiting else [])
    # A single piece left over would keep all cores but one waiting, so it starts with the rest.
    n_others = len(waiting) if N_THREADS > 1 and len(waiting) <= N_THREADS else N_THREADS - 1
    others = [_POOL.submit(drain, deque()) for _ in range(n_others)]
    drain(first)
    begun = [other for other in others if not other.cancel()]
    try:
        if begun:
            wait(begun)
    except KeyboardInterrupt as interrupt:
        failures.append(interrupt)
        wait(begun)
    if failures:
        raise failures[0]


def side_by_side(jobs: Sequence[Callable[[], T]], n_scenarios: int) -> list[T]:
    """The results of independent jobs that each simulate `n_scenarios`, in order.

    A small simulation spends much of its time in Python, on one core, so two such jobs run at a
    time. Large ones fill the cores themselves, and would only add their memory together. The first
    job runs on the caller's thread. When one fails, the other is stopped.
    """
    if n_scenarios > PIECE_SIZE or not jobs:
        return [job() for job in jobs]
    waiting = deque(enumerate(jobs))
    results: dict[int, T] = {}

    def take_turns(own: deque[tuple[int, Callable[[], T]]]) -> None:
        stop = _StopOrFailure(stop_event(), _failures.get())
        # A job may catch an error of its own pieces, which must then not fail the other jobs.
        token = _failures.set(None)
        try:
            while True:
                try:
                    at, job = (own or waiting).popleft()
                except IndexError:
                    return
                with stopping_on(stop):
                    results[at] = job()
        finally:
            waiting.clear()
            _failures.reset(token)

    run_pieces(take_turns, [deque([waiting.popleft()]), deque()])
    return [results[at] for at in range(len(jobs))]


def meanwhile(job: Callable[[], T], preparation: Callable[[], None], n_scenarios: int) -> T:
    """The result of `job`, while another thread does a `preparation` that only saves time later."""
    if n_scenarios > PIECE_SIZE or N_THREADS == 1:
        return job()
    jobs: list[Callable[[], object]] = [job, preparation]
    return cast(T, side_by_side(jobs, n_scenarios)[0])


@dataclass(frozen=True)
class _StopOrFailure:
    stop: Stop | None
    failures: list[BaseException] | None

    def is_set(self) -> bool:
        return bool(self.failures) or (self.stop is not None and self.stop.is_set())


@contextmanager
def room_for(n_bytes: int) -> Iterator[None]:
    """Wait until other threads leave room for scratch arrays, so that cores do not add memory."""
    token = object()
    try:
        with _room:
            _room.wait_for(lambda: not _held or sum(_held.values()) + n_bytes <= SCRATCH_BYTES)
            _held[token] = n_bytes
        yield
    finally:
        with _room:
            _held.pop(token, None)
            _room.notify_all()
