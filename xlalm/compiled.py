"""Compiled loops, and the threads that run them."""

import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from functools import partial
from typing import Any, TypeVar, cast

import numba

from xlalm.compiling import before_compiling
from xlalm.progress import stop_event, stop_if_asked, stopping_on

T = TypeVar("T")
F = TypeVar("F", bound=Callable[..., object])

_numba: Any = numba
_compile = partial(_numba.njit, nogil=True, error_model="numpy", no_cfunc_wrapper=True)
# A part of a kernel is never called from Python. Its wrapper would take longer to compile than it.
_part = partial(_compile, no_cpython_wrapper=True)
with suppress(Exception):  # With a numba whose private classes differ, its own compiler will do.
    from xlalm.kernel_compiler import KernelCompiler, PartCompiler

    _compile = partial(_compile, pipeline_class=KernelCompiler)
    _part = partial(_part, pipeline_class=PartCompiler)
_UNCOUNTED = {}
with suppress(AttributeError):  # The option is private, and only saves time.
    _UNCOUNTED = {"_nrt": False} if _numba.core.cpu.CPUTargetOptions._nrt else {}

N_THREADS: int = max(1, _numba.config.NUMBA_NUM_THREADS)
_POOL = ThreadPoolExecutor(N_THREADS, thread_name_prefix="xlalm")
_failures: ContextVar[list[BaseException] | None] = ContextVar("failures", default=None)

_SMALL_RUN = 4096
"""Up to this many scenarios are simulated as one piece, and so on one thread."""
SCRATCH_BYTES = 2 * 2**30
_room = threading.Condition()
_held: dict[object, int] = {}


def kernel(function: F) -> F:
    """Compile `function` on first use, to run without the GIL, and keep it on disk.

    A change to its file, or to any that the file imports from xlalm, compiles it afresh.
    """
    return _kept(function, _compile(function))


def lean_kernel(function: F) -> F:
    """A `kernel` that makes no array, and so need not count references to each view it takes."""
    return _kept(function, _compile(function, **_UNCOUNTED))


def _kept(function: F, compiled: Any) -> F:
    # With no folder to write to, or a numba whose private classes differ, it runs uncached.
    with suppress(Exception):
        from xlalm.kernel_cache import keep_on_disk

        keep_on_disk(compiled, function, partial(before_compiling, function.__module__, N_THREADS))
    return cast(F, compiled)


def subroutine(function: F) -> F:
    """A part of a kernel, compiled and kept with it. Only compiled code may call it."""
    return cast(F, _part(function))


def inlined(function: F) -> F:
    """A `subroutine` that is written into each caller, so that calling it costs nothing."""
    return cast(F, _part(function, forceinline=True))


def lean(function: F) -> F:
    """An `inlined` part that makes no array, and may multiply and add in one step."""
    return cast(F, _part(function, forceinline=True, fastmath={"contract"}, **_UNCOUNTED))


def run_pieces(work: Callable[[T], object], pieces: Iterable[T]) -> None:
    """Call `work` on every piece, in any order, on up to NUMBA_NUM_THREADS threads.

    An error, Esc or Ctrl-C drops the pieces not yet begun, also those of calls within `work`, so
    keep each piece short.
    """
    waiting = deque(pieces)
    inherited = _failures.get()
    failures = [] if inherited is None else inherited
    stop = stop_event()

    def drain() -> None:
        token = _failures.set(failures)
        try:
            while not failures:
                try:
                    piece = waiting.popleft()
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
    others = [_POOL.submit(drain) for _ in range(min(N_THREADS, len(waiting)) - 1)]
    drain()
    begun = [other for other in others if not other.cancel()]
    try:
        wait(begun)
    except KeyboardInterrupt as interrupt:
        failures.append(interrupt)
        wait(begun)
    if failures:
        raise failures[0]


def side_by_side(jobs: Sequence[Callable[[], T]], n_scenarios: int) -> list[T]:
    """The results of independent jobs that each simulate `n_scenarios`, in order.

    Small simulations keep only one core busy, so two such jobs run at a time. Large ones fill the
    cores themselves, and would only add their memory together.
    """
    if n_scenarios > _SMALL_RUN:
        return [job() for job in jobs]
    waiting = deque(enumerate(jobs))
    results: dict[int, T] = {}

    def take_turns(_: int) -> None:
        # A job may catch an error of its own pieces, which must then not fail the other jobs.
        token = _failures.set(None)
        try:
            while True:
                try:
                    at, job = waiting.popleft()
                except IndexError:
                    return
                results[at] = job()
        finally:
            waiting.clear()
            _failures.reset(token)

    run_pieces(take_turns, range(2))
    return [results[at] for at in range(len(jobs))]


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
