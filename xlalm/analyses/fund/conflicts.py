"""The warning for musts that cannot all hold."""

import numpy as np

from xlalm.analyses.fund.reach import Prospect, alone
from xlalm.analyses.fund.recommendation import Recommendation
from xlalm.caveats import Caveat, Topic
from xlalm.tables.labels import listed
from xlalm.tables.result import shown

_NARROW = 3
"""In standard errors: two of the gap between the search's scenarios and the fresh ones."""


def conflicts(advice: Recommendation) -> list[Caveat]:
    """Nothing is run unless a must fails. One that only just holds is party to the conflict."""
    card = advice.run.scorecard
    if not card.broken_musts:
        return []
    is_narrow = np.abs(card.wanted - card.new) <= _NARROW * card.errors + 1e-3 * card.effects
    rows = np.flatnonzero(advice.objective.musts & (is_narrow | ~card.is_met))
    parties = [alone(advice, row) for row in rows.tolist()]
    beyond = [each for each in parties if not each.is_met]
    names = listed(map(_name, beyond or parties), room=140)
    if beyond:
        head = f"no policy within the limits meets the must on {names}. Ease it, or widen a limit."
    elif is_narrow[card.broken_musts].all():
        head = f"a must is missed narrowly, perhaps by chance: {names}. Raise Scenarios."
    elif len(parties) > 1 and advice.iterations > 1:
        head = f"these musts are in conflict: {names}. Ease one, or clear its Priority."
    else:
        head = f"the new policy does not meet every must: {names}. Raise Iterations."
    return [
        Caveat(text, Topic.POLICY, audience="modeller") for text in (head, *map(_how_near, parties))
    ]


def _name(prospect: Prospect) -> str:
    return f"{prospect.measure.label} in year {prospect.measure.horizon}"


def _how_near(must: Prospect) -> str:
    target, new, best = (shown(x, must.measure.unit) for x in (must.target, must.new, must.could))
    return (
        f"the must on {_name(must)} asks for {target}. The new policy gives {new}, and alone it "
        f"could reach {best}."
    )
