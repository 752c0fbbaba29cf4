"""Root finding for the allocator's two equations."""

from collections.abc import Callable

from xlalm.lazy_scipy import scipy


def rising_root(function: Callable[[float], float], low: float, high: float) -> float:
    """The root of a rising function, known to lie from `low` to `high` but for rounding."""
    if function(low) >= 0:
        return low
    if function(high) <= 0:
        return high
    return float(scipy.optimize.brentq(function, low, high, xtol=1e-15, maxiter=1000))
