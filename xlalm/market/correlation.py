"""Whether correlations can all hold at once, and the nearest that can."""

import numpy as np

from xlalm.arrays import Floats
from xlalm.lazy_scipy import scipy

# Identical assets give an eigenvalue of zero, which rounding moves a little either way.
_ROUNDING = 1e-10


def impossibility(correlation: Floats) -> float | None:
    """The smallest eigenvalue if it is negative, which would give some mix a negative variance."""
    try:
        np.linalg.cholesky(correlation + _ROUNDING * np.eye(len(correlation)))
    except np.linalg.LinAlgError:
        return float(np.linalg.eigvalsh(correlation)[0])
    return None


def nearest_correlation(correlation: Floats) -> Floats:
    """The possible correlation matrix with the least sum of squared changes.

    It is the positive part of the matrix after a shift y of its diagonal. The shifts that bring
    the diagonal back to one minimise the smooth convex dual ‖(C + diag y)₊‖² ÷ 2 − Σ y.
    """

    def positive_part(shifts: Floats) -> Floats:
        values, vectors = np.linalg.eigh(correlation + np.diag(shifts))
        return np.asarray((vectors * np.maximum(values, 0)) @ vectors.T)

    def dual(shifts: Floats) -> tuple[float, Floats]:
        part = positive_part(shifts)
        return float((part**2).sum() / 2 - shifts.sum()), np.diag(part) - 1

    start = np.zeros(len(correlation))
    found = scipy.optimize.minimize(
        dual, start, jac=True, method="L-BFGS-B", options={"ftol": 0, "gtol": 1e-10}
    )
    nearest = correlations_of(positive_part(found.x))
    return (nearest + nearest.T) / 2


def correlations_of(covariance: Floats) -> Floats:
    """An asset without volatility is uncorrelated with every other."""
    volatilities = np.sqrt(np.diag(covariance))
    divisors = np.where(volatilities > 0, volatilities, np.inf)
    correlation: Floats = covariance / np.outer(divisors, divisors)
    np.fill_diagonal(correlation, 1.0)
    return correlation
