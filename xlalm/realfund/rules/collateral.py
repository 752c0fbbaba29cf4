"""What the rate swaps would call for after an instant rise in rates, and what could be posted.

Both are worked out in full at a few rises. In between they follow the polynomial in
x = 8·rise ÷ (1 + 8·rise), in which a stream of payments is nearly quadratic.
"""

import numpy as np

from xlalm.arrays import Floats
from xlalm.compiled import lean
from xlalm.realfund.blocks import BLOCK, Record, exp, log1p
from xlalm.realfund.rules.plan import Holdings

HIGHEST_HEADROOM = 0.1
RISES = (0.0, 0.01, 0.025, 0.05, HIGHEST_HEADROOM)
POSTABLE, CALLED = range(2)
"""The two halves of `calls` `(2, n_rises, BLOCK)`. What is called is for a hedge ratio of 100%."""

_N, _BEND, _HALVINGS = len(RISES), 8.0, 32
_X = _BEND * np.array(RISES) / (1 + _BEND * np.array(RISES))
_TO_POWERS = np.ascontiguousarray(np.linalg.inv(np.vander(_X, increasing=True)))


@lean
def weigh(
    holdings: Holdings, is_total: bool, held: Floats, discounts: Floats, calls: Floats,
    books: Record,
) -> None:  # fmt: skip
    """Given the liabilities after each rise in `calls[CALLED]`, fill in both halves.

    A bond with the zero rate z falls to ((1 + z + rise) ÷ (1 + z))^−duration; `discounts` holds
    1 ÷ (1 + z). The swaps lose what the liabilities fall by, less what the bonds do. Under a
    total hedge the bonds' part does not scale with the ratio, so it counts as postable instead.
    """
    for k in range(_N):
        postable = calls[POSTABLE, k]
        called = calls[CALLED, k]
        for i in range(BLOCK):
            postable[i] = 0.0
            called[i] = books.liabilities[i] - called[i] if k else 0.0
        for asset in range(len(held)):
            share = holdings.collateral[asset]
            duration = holdings.durations[asset]
            rise = RISES[k] if duration > 1 else 0.0
            for i in range(0 if rise else BLOCK):
                postable[i] += share * (books.assets[i] * held[asset, i])
            for i in range(BLOCK if rise else 0):
                amount = books.assets[i] * held[asset, i]
                after = amount * exp(-duration * log1p(rise * discounts[asset, i]))
                postable[i] += share * after
                if is_total:
                    postable[i] += books.affordable[i] * (amount - after)
                else:
                    called[i] -= amount - after


@lean
def cap(policy: Record, calls: Floats, books: Record) -> None:
    """The hedge is held to what could be posted ÷ what a full hedge calls for, at the buffer."""
    x = _BEND * policy.collateral_buffer / (1 + _BEND * policy.collateral_buffer)
    shares = _share(x, 0), _share(x, 1), _share(x, 2), _share(x, 3), _share(x, 4)
    for i in range(BLOCK):
        postable = called = 0.0
        for k in range(_N):
            postable += shares[k] * calls[POSTABLE, k, i]
            called += shares[k] * calls[CALLED, k, i]
        if books.rate_cover[i] * called > max(postable, 0.0):
            books.rate_cover[i] = max(postable, 0.0) / called


@lean
def find_headroom(calls: Floats, books: Record) -> None:
    """The rise at which postable − hedge × called reaches zero, by halving. It spoils `calls`."""
    left = calls[POSTABLE]
    powers = calls[CALLED]
    for k in range(_N):
        for i in range(BLOCK):
            left[k, i] -= books.rate_cover[i] * powers[k, i]
    for power in range(_N):
        for i in range(BLOCK):
            total = 0.0
            for k in range(_N):
                total += _TO_POWERS[power, k] * left[k, i]
            powers[power, i] = total
    step = _X[-1]
    for i in range(BLOCK):
        books.headroom[i] = step
    for _ in range(_HALVINGS):
        step /= 2
        for i in range(BLOCK):
            x, total = books.headroom[i] - step, 0.0
            for power in range(_N):
                total = total * x + powers[_N - 1 - power, i]
            books.headroom[i] = x if total < 0 else books.headroom[i]
    for i in range(BLOCK):
        x = books.headroom[i]
        books.headroom[i] = x / (_BEND * (1 - x)) if left[_N - 1, i] < 0 else HIGHEST_HEADROOM


@lean
def _share(x: float, k: int) -> float:
    """Of the figure at rise k, in the polynomial at x."""
    total = 0.0
    for power in range(_N):
        total = total * x + _TO_POWERS[_N - 1 - power, k]
    return total
