"""The Jacobian X = ∂R/∂B, by finite differences on common random numbers."""

from collections.abc import Sequence

import numpy as np

from xlalm.arrays import Floats
from xlalm.errors import InputError
from xlalm.inverse.problem import Model, Parameter

# In units of a parameter's scale. A percentile or a probability is a staircase at close range,
# so a simulation needs a bump that many scenarios feel.
SAMPLED_BUMP = 0.05
EXACT_BUMP = 0.01
ROUNDING = 64 * np.finfo(float).eps
"""A relative change this small must not pass for an effect: a step would divide by it."""


def jacobian(model: Model, parameters: Sequence[Parameter]) -> Floats:
    """X `(n_measures, n_parameters)` at the parameters' values.

    Differences are central, but a bump stops at a limit, so they are one-sided there and the
    column of a fixed parameter is zero.
    """
    return jacobian_at(model, parameters, np.array([p.value for p in parameters], dtype=float))


def jacobian_at(model: Model, parameters: Sequence[Parameter], policy: Floats) -> Floats:
    """X at `policy` `(n_parameters,)`, from one call of the model."""
    lower, upper, scale = np.array([(p.lower, p.upper, p.scale) for p in parameters], float).T
    bump = scale * (SAMPLED_BUMP if model.n_scenarios else EXACT_BUMP)
    up = np.clip(policy + bump, lower, upper)
    down = np.clip(policy - bump, lower, upper)
    free = np.flatnonzero(up > down)
    if not free.size:
        return np.zeros((model.evaluate(policy[None]).shape[1], len(parameters)))

    bumped = np.eye(len(parameters), dtype=bool)[free]
    values = model.evaluate(np.vstack([np.where(bumped, end, policy) for end in (up, down)]))
    for row in np.flatnonzero(~np.isfinite(values).all(axis=1)):
        index = free[row % free.size]
        raise InputError(
            f'policy, "{parameters[index].name}": the model gives no number at '
            f"{(up if row < free.size else down)[index]:.6g}. "
            "Set Min and Max to the range in which the model works."
        )
    above, below = np.split(values, 2)
    difference = above - below
    difference[np.abs(difference) <= ROUNDING * np.abs(above)] = 0.0
    slopes = np.zeros((values.shape[1], len(parameters)))
    slopes[:, free] = difference.T / (up - down)[free]
    return slopes
