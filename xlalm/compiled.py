"""The decorators that make compiled loops."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any, TypeVar, cast

import numba

from xlalm.compiling import before_compiling
from xlalm.threads import N_THREADS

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
    # numba's rewrites serve array expressions, of which it has none, and take time.
    options = {"forceinline": True, "fastmath": {"contract"}, "no_rewrites": True}
    return cast(F, _part(function, **options, **_UNCOUNTED))
