"""Teaches numba two things about a block of scenarios: its loop, and a line of its figures.

numba's own `range` and arrays would do, but a line as an array takes far more code to
compile, and a `range` does not say that its turns are independent.
"""

import operator
from collections.abc import Iterable
from typing import Any

import numpy as np
from numba import from_dtype, types
from numba.core import cgutils, imputils
from numba.extending import lower_builtin, models, register_model, type_callable

BLOCK = 64
LINE = np.dtype([("values", float, (BLOCK,))], align=True)
"""A number for each scenario of a block. Compiled code reads scenario i as `line[i]`."""
_LINE = from_dtype(LINE)
STRIDE = 16
"""The most turns of a loop that the processor takes together."""


def scenarios() -> Iterable[int]:
    """0 to `BLOCK` − 1, for a loop in which no scenario reads or writes what another writes."""
    return range(BLOCK)


def independently(n: int) -> Iterable[int]:
    """The same for any `n` turns. A multiple of `STRIDE` leaves none to be taken singly."""
    return range(n)


class _Turns(types.SimpleIteratorType):  # type: ignore[misc]
    """Its value is the address of two numbers: the next turn's, and the count."""


_TURNS = _Turns("xlalm.turns", types.intp)
register_model(_Turns)(models.OpaqueModel)
type_callable(scenarios)(lambda _: lambda: _TURNS)
type_callable(independently)(lambda _: lambda n: _TURNS(types.intp))


@lower_builtin(scenarios)  # type: ignore[untyped-decorator]
@lower_builtin(independently, types.intp)  # type: ignore[untyped-decorator]
def _start(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    (count,) = arguments or [cgutils.intp_t(BLOCK)]
    both = cgutils.pack_array(builder, [cgutils.intp_t(0), count])
    return builder.bitcast(cgutils.alloca_once_value(builder, both), cgutils.voidptr_t)


@lower_builtin("iternext", _Turns)  # type: ignore[untyped-decorator]
@imputils.iternext_impl(imputils.RefType.UNTRACKED)  # type: ignore[untyped-decorator]
def _next(context: Any, builder: Any, signature: Any, arguments: Any, result: Any) -> None:
    counter = builder.bitcast(arguments[0], cgutils.intp_t.as_pointer())
    turn = builder.load(counter)
    count = builder.load(builder.gep(counter, [cgutils.intp_t(1)]))
    builder.store(cgutils.increment_index(builder, turn), counter)
    result.set_valid(builder.icmp_signed("<", turn, count))
    result.yield_(turn)
    builder.block.starts_independent_loop = True  # For `xlalm.kernel_compiler`.


@type_callable(operator.getitem)  # type: ignore[untyped-decorator]
def _type_of_reading(context: Any) -> Any:
    return lambda line, scenario: types.float64 if _is_line(line, scenario) else None


@type_callable(operator.setitem)  # type: ignore[untyped-decorator]
def _type_of_writing(context: Any) -> Any:
    written = types.void(_LINE, types.intp, types.float64)
    return lambda line, scenario, value: written if _is_line(line, scenario) else None


@lower_builtin(operator.getitem, _LINE, types.intp)  # type: ignore[untyped-decorator]
def _read(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return builder.load(_address(context, builder, *arguments))


@lower_builtin(operator.setitem, _LINE, types.intp, types.float64)  # type: ignore[untyped-decorator]
def _write(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    line, scenario, value = arguments
    builder.store(value, _address(context, builder, line, scenario))
    return context.get_dummy_value()


def _is_line(line: Any, scenario: Any) -> bool:
    return bool(line == _LINE and scenario == types.intp)


def _address(context: Any, builder: Any, line: Any, scenario: Any) -> Any:
    numbers = builder.bitcast(line, context.get_value_type(types.float64).as_pointer())
    return builder.gep(numbers, [scenario], inbounds=True)
