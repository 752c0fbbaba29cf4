"""The Jacobian X by least squares, from runs that somebody else's system has made."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from xlalm.arrays import Floats
from xlalm.errors import InputError
from xlalm.inverse.jacobian import ROUNDING

# Shares that sum to one still do so to about this precision after an export has rounded them.
_TOGETHER = 1e-3
_INVOLVED = 0.02


@dataclass(frozen=True)
class Regression:
    """A plane through the runs for each measure. Without `spare_runs` its errors mean nothing."""

    slopes: Floats
    """X, `(n_measures, n_parameters)`."""
    slope_errors: Floats
    residual_error: Floats
    """The standard deviation of a run about the plane, `(n_measures,)`."""
    r_squared: tuple[float | None, ...]
    """None for a measure that never moves."""
    spare_runs: int
    """Different policies beyond those through which a plane passes exactly."""


def regress(policies: Floats, measures: Floats, names: Sequence[str]) -> Regression:
    """Fit `measures` `(n_runs, n_measures)` to `policies` `(n_runs, n_parameters)`."""
    n_runs, n_parameters = policies.shape
    n_different = len(np.unique(policies, axis=0))
    moves = _centred(policies)
    changes = _centred(measures)
    idle = ~moves.any(axis=0)
    if idle.any() and n_runs > 1:
        raise InputError(
            f"runs: every run has the same {_named(names, np.flatnonzero(idle))}, so the effect "
            "cannot be measured. Add runs with other values, or leave it out of the parameters."
        )
    if n_different <= n_parameters:
        raise InputError(
            f"runs: too few different runs, {n_different}. At least {n_parameters + 1} are "
            "needed, one more than there are parameters, and more to show how well they fit."
        )
    spread = np.linalg.norm(moves, axis=0)
    left, sizes, right = np.linalg.svd(moves / spread, full_matrices=False)
    if sizes[-1] < _TOGETHER:
        involved = np.linalg.norm(right[sizes < _TOGETHER], axis=0) > _INVOLVED
        raise InputError(
            f"runs: {_named(names, np.flatnonzero(involved))} move together, so their effects "
            "cannot be told apart. Add runs that move one alone, or leave one out of the "
            "parameters."
        )
    effects = right.T / sizes @ (left.T @ changes)
    inflation = np.linalg.norm(right.T / sizes, axis=1)
    effects[np.abs(effects) <= ROUNDING * np.outer(inflation, np.abs(measures).max(axis=0))] = 0
    unexplained = ((changes - moves / spread @ effects) ** 2).sum(axis=0)
    residual_error = np.sqrt(unexplained / max(n_runs - n_parameters - 1, 1))
    totals = zip(unexplained, (changes**2).sum(axis=0), strict=True)
    return Regression(
        slopes=effects.T / spread,
        slope_errors=np.outer(residual_error, inflation / spread),
        residual_error=residual_error,
        r_squared=tuple(max(0.0, 1 - rest / total) if total else None for rest, total in totals),
        spare_runs=n_different - n_parameters - 1,
    )


def _centred(columns: Floats) -> Floats:
    """Each column less its mean; exactly zero if it differs by rounding alone."""
    varies = np.ptp(columns, axis=0) > ROUNDING * np.abs(columns).max(axis=0)
    return np.where(varies, columns - columns.mean(axis=0), 0.0)


def _named(names: Sequence[str], indices: Sequence[int] | np.ndarray) -> str:
    *first, last = (f'"{names[index]}"' for index in indices)
    return f"{', '.join(first)} and {last}" if first else last
