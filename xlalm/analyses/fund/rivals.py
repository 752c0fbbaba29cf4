"""Which other target a missed one gives way to."""

import numpy as np

from xlalm.analyses.fund.recommendation import Recommendation
from xlalm.arrays import Floats
from xlalm.inverse.exploration import coarse_model
from xlalm.inverse.jacobian import jacobian_at

_NARROW = 5
"""A target that is met by fewer standard errors than this may be what holds another back."""
_OPPOSED = -0.05


def rival_of(advice: Recommendation, row: int) -> int | None:
    """The target that a move towards target `row` would set back most directly, if any.

    That is the one, of those missed or only just met, whose gradient has the most negative cosine
    with its own.
    """
    card, objective = advice.run.scorecard, advice.objective
    gaps = card.wanted - card.new
    signs = np.select([objective.may_exceed, objective.may_fall_short], [1.0, -1.0], np.sign(gaps))
    gradients = signs[:, None] * advice.kept("slopes", lambda: _slopes(advice)) * objective.scale
    way = gradients[row]
    is_blocked = np.where(
        way > 0, advice.policy >= objective.upper, advice.policy <= objective.lower
    )
    way = np.where(is_blocked, 0.0, way)
    lengths = np.linalg.norm(gradients[:, way != 0], axis=1) * np.linalg.norm(way)
    cosines = gradients @ way / np.where(lengths > 0, lengths, np.inf)
    room = _NARROW * card.errors + 0.1 * np.abs(card.new - card.before)
    cosines[~card.counts | (signs * gaps < -room)] = 0.0
    return int(cosines.argmin()) if cosines.min() < _OPPOSED else None


def _slopes(advice: Recommendation) -> Floats:
    return jacobian_at(coarse_model(advice.model), advice.run.parameters, advice.policy)
