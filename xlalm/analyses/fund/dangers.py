"""Risks in a real fund's recommended policy that its targets may not have asked about."""

from collections.abc import Iterator

from xlalm.analyses.fund.assumptions import low_threshold
from xlalm.analyses.fund.markets import short_swaps
from xlalm.analyses.fund.simulation import FundCase
from xlalm.caveats import Caveat, Topic
from xlalm.inverse.results import Inversion
from xlalm.realfund.fund import RealFund
from xlalm.realfund.rules.levers import (
    END_HEDGE_RATIO,
    INFLATION_HEDGES,
    RATE_HEDGES,
    SURPLUS_THRESHOLD,
)
from xlalm.simulation.measures import Measure, Statistic
from xlalm.simulation.paired import run_paired
from xlalm.tables.labels import uncapitalised

_EVENTS = {"Cumulative top-ups": "running out of assets", "Cumulative cuts": "a cut in benefits"}
_HEDGES = (*RATE_HEDGES, *INFLATION_HEDGES, END_HEDGE_RATIO)
_NOTABLE = 0.01
"""A smaller hedge, or rise in a chance, is not worth a warning."""


def dangers(case: FundCase, inversion: Inversion, horizon: int) -> list[Caveat]:
    """Warnings of the risks that the new policy runs by year `horizon`."""
    fund = case.fund
    if not isinstance(fund, RealFund):
        return []
    floors = case.shortfall_notes("the new policy", inversion.policy)
    found = [*_raised_chances(case, inversion, horizon), *_unbacked_hedges(fund, inversion)]
    if (threshold := fund.named(inversion.policy).get(SURPLUS_THRESHOLD, 1.0)) < 1:
        found.append(Caveat(low_threshold("the new policy", threshold), Topic.POLICY))
    return [*found, *floors, *short_swaps(fund, "the new policy", inversion.policy)]


def _raised_chances(case: FundCase, inversion: Inversion, horizon: int) -> Iterator[Caveat]:
    fund = case.fund
    measures = [
        Measure(horizon, Statistic.CHANCE_ABOVE, quantity)
        for quantity in fund.quantities
        if quantity.name in _EVENTS
    ]
    policies = [each.value for each in case.parameters], inversion.policy.tolist()
    before, after = (case.estimate(measures, each)[0] for each in policies)
    if (after - before).max() < _NOTABLE:  # Paired errors take far longer.
        return
    paired = run_paired([(fund, each) for each in policies], case.sampling, measures)
    rows = zip(measures, *paired.values, paired.differs_from(0)[1], strict=True)
    for measure, today, new, is_clear in rows:
        if is_clear and new - today >= _NOTABLE:
            plainly = (
                f"The new policy raises the chance of {_EVENTS[measure.quantity.name]} by year "
                f"{horizon} from {today:.1%} to {new:.1%}."
            )
            remedy = f"If that matters, give {measure.label} a target, or a smaller Tolerance."
            yield Caveat(f"{uncapitalised(plainly)} {remedy}", Topic.POLICY, for_board=plainly)


def _unbacked_hedges(fund: RealFund, inversion: Inversion) -> Iterator[Caveat]:
    levels = zip(fund.levers, inversion.policy, inversion.step.at_limit, strict=True)
    hedges = [
        f"{lever.name} {level:.0%}"
        for lever, level, limit in levels
        if lever.name in _HEDGES and limit != "Fixed" and level >= _NOTABLE
    ]
    if hedges and fund.mix.collateral is None:
        text = (
            f"the new policy hedges with swaps ({', '.join(hedges)}), but no collateral is "
            'described, so any call is taken to be met. Give "assets" a column Collateral, and '
            "set Collateral buffer."
        )
        plainly = (
            "The hedges use swaps, which call for cash or bonds when rates rise. The study takes "
            "it for granted that the fund could always meet those calls."
        )
        yield Caveat(text, Topic.POLICY, for_board=plainly)
