"""Compiled arithmetic runs on a block of scenarios at a time, so that its loops vectorise."""

import math
from collections.abc import Iterable
from typing import Any, TypeAlias

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic
from numpy.typing import DTypeLike

from xlalm.arrays import Floats
from xlalm.compiled import lean
from xlalm.realfund.lanes import BLOCK, LINE, STRIDE

AT_ONCE = 4
"""Years of accrual are rolled forward this many together, so their tables are padded with zeros."""

Record: TypeAlias = Any
"""A NumPy record, or an array of them. Compiled code reads its fields as attributes."""


def lines_of(names: Iterable[str]) -> np.dtype[np.void]:
    """A record with a number for each scenario of a block, under each name."""
    return np.dtype([(name, LINE) for name in names], align=True)


def aligned(shape: tuple[int, ...], dtype: DTypeLike = float, zeroed: bool = True) -> Any:
    """An array that starts on a cache line. Otherwise every vector would be read from two."""
    size = math.prod(shape) * np.dtype(dtype).itemsize
    space = (np.zeros if zeroed else np.empty)(size + 64, np.uint8)
    return np.ndarray(shape, dtype, space, -space.ctypes.data % 64 if size else 0)


def padded(count: int) -> int:
    """The next multiple of `STRIDE`."""
    return -(-count // STRIDE) * STRIDE


def in_blocks(values: Floats) -> Floats:
    """`(..., n)` as `(n_blocks, ..., BLOCK)`. The last scenario is repeated to fill its block."""
    *others, n = values.shape
    n_full, rest = divmod(n, BLOCK)
    blocks: Floats = aligned((n_full + (rest > 0), *others, BLOCK), zeroed=False)
    blocks[:n_full] = np.moveaxis(values[..., : n - rest].reshape(*others, n_full, BLOCK), -2, 0)
    blocks[n_full:] = values[..., np.minimum(n - rest + np.arange(BLOCK), n - 1)]
    return blocks


@lean
def clear(values: Floats) -> None:
    """Set every element to zero."""
    for at in range(values.size):
        values.flat[at] = 0.0


@lean
def four(values: Floats, first: int) -> tuple[float, float, float, float]:
    """Four neighbours, read once before a loop. Within it they would be read on every turn."""
    return values[first], values[first + 1], values[first + 2], values[first + 3]


@lean
def fetch_ahead(rows: Record, share: int, n_shares: int) -> None:
    """Have one of `n_shares` parts of `rows` brought from memory while other work goes on."""
    n_lines = rows.nbytes // (64 * n_shares) + 1
    for line in range(share * n_lines, (share + 1) * n_lines):
        _prefetch(rows.ctypes.data + 64 * line)


@intrinsic  # type: ignore[untyped-decorator]
def _prefetch(typing: Any, address: Any = None) -> Any:
    """LLVM's hint that an address will be read. It never faults, wherever that points."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        pointer = ir.IntType(8).as_pointer()
        whole = ir.IntType(32)
        kind = ir.FunctionType(ir.VoidType(), [pointer, whole, whole, whole])
        hint = builder.module.declare_intrinsic("llvm.prefetch", [pointer], kind)
        builder.call(hint, [builder.inttoptr(arguments[0], pointer), whole(0), whole(2), whole(1)])

    return types.void(address), emit


@lean
def part(growth: float, share: float) -> float:
    """A year's growth to the power 0, ½ or 1."""
    return math.sqrt(growth) if share == 0.5 else (growth if share == 1 else 1.0)


@lean
def exp(power: float) -> float:
    """(Taylor's series at power ÷ 128)¹²⁸, to 1e-13 within ±10. Unlike exp, it vectorises."""
    x = power / 128
    square = x * x
    low = (1 + x) + square * (1 / 2 + x * (1 / 6))
    high = (1 / 24 + x * (1 / 120)) + square * (1 / 720 + x * (1 / 5040) + square * (1 / 40320))
    y = low + square * square * high
    for _ in range(7):
        y *= y
    return y


@lean
def log1p(small: float) -> float:
    """2·artanh(x ÷ (2 + x)) by its series, to 1e-14 within ±0.2. It too vectorises."""
    z = small / (2 + small)
    square = z * z
    tail = 1 / 7 + square * (1 / 9 + square * (1 / 11 + square * (1 / 13)))
    return 2 * z * (1 + square * (1 / 3 + square * (1 / 5 + square * tail)))
