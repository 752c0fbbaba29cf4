"""What the rate swaps would call for after an instant rise in rates, and what could be posted.

Both are worked out in full at a few rises. In between they follow the polynomial in
x = 8·rise ÷ (1 + 8·rise), in which a stream of payments is nearly quadratic.
"""

import numpy as np

from xlalm.arrays import Floats
from xlalm.compiled import lean
from xlalm.realfund.blocks import Record, exp, log1p
from xlalm.realfund.lanes import scenarios
from xlalm.realfund.rules.plan import Holdings

HIGHEST_HEADROOM = 0.1
RISES = (0.0, 0.01, 0.025, 0.05, HIGHEST_HEADROOM)
POSTABLE, CALLED = range(2)
"""The two halves of `calls` `(2, n_rises, BLOCK)`. What is called is for a hedge ratio of 100%."""

_N, _BEND, _HALVINGS = len(RISES), 8.0, 32
_X = _BEND * np.array(RISES) / (1 + _BEND * np.array(RISES))
_TO_POWERS = np.ascontiguousarray(np.linalg.inv(np.vander(_X, increasing=True)))


@lean
def find_falls(holdings: Holdings, discounts: Floats, falls: Floats) -> None:
    """The share of its value that each bond loses at each rise, `(n_rises, n_assets, BLOCK)`.

    A bond with the zero rate z falls to ((1 + z + rise) ÷ (1 + z))^−duration. `discounts` holds
    1 ÷ (1 + z).
    """
    for asset in range(len(discounts)):
        duration = holdings.durations[asset]
        for k in range(1, _N if duration > 1 else 0):
            rise = RISES[k]
            for i in scenarios():
                falls[k, asset, i] = 1 - exp(-duration * log1p(rise * discounts[asset, i]))


@lean
def weigh(
    holdings: Holdings, is_total: bool, held: Floats, falls: Floats, calls: Floats, books: Record
) -> None:
    """Given the liabilities after each rise in `calls[CALLED]`, fill in both halves.

    The swaps lose what the liabilities fall by, less what the bonds do. Under a total hedge the
    bonds' part does not scale with the ratio, so it counts as postable instead.
    """
    postable = calls[POSTABLE]
    called = calls[CALLED]
    for i in scenarios():
        postable[0, i] = called[0, i] = 0.0
    for asset in range(len(held)):
        share = holdings.collateral[asset]
        for i in scenarios():
            postable[0, i] += share * (books.assets[i] * held[asset, i])
    for k in range(1, _N):
        for i in scenarios():
            postable[k, i] = postable[0, i]
            called[k, i] = books.liabilities[i] - called[k, i]
        for asset in range(len(held)):
            share = holdings.collateral[asset]
            if holdings.durations[asset] > 1:
                for i in scenarios():
                    loss = books.assets[i] * held[asset, i] * falls[k, asset, i]
                    postable[k, i] += loss * (is_total * books.affordable[i] - share)
                    called[k, i] -= 0.0 if is_total else loss


@lean
def cap(policy: Record, calls: Floats, books: Record) -> None:
    """The hedge is held to what could be posted ÷ what a full hedge calls for, at the buffer."""
    x = _BEND * policy.collateral_buffer / (1 + _BEND * policy.collateral_buffer)
    shares = _share(x, 0), _share(x, 1), _share(x, 2), _share(x, 3), _share(x, 4)
    for i in scenarios():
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
        for i in scenarios():
            left[k, i] -= books.rate_cover[i] * powers[k, i]
    for power in range(_N):
        for i in scenarios():
            total = 0.0
            for k in range(_N):
                total += _TO_POWERS[power, k] * left[k, i]
            powers[power, i] = total
    step = _X[-1]
    for i in scenarios():
        books.headroom[i] = step
    for _ in range(_HALVINGS):
        step /= 2
        for i in scenarios():
            x, total = books.headroom[i] - step, 0.0
            for power in range(_N):
                total = total * x + powers[_N - 1 - power, i]
            books.headroom[i] = x if total < 0 else books.headroom[i]
    for i in scenarios():
        x = books.headroom[i]
        books.headroom[i] = x / (_BEND * (1 - x)) if left[_N - 1, i] < 0 else HIGHEST_HEADROOM


@lean
def _share(x: float, k: int) -> float:
    """Of the figure at rise k, in the polynomial at x."""
    total = 0.0
    for power in range(_N):
        total = total * x + _TO_POWERS[_N - 1 - power, k]
    return total
