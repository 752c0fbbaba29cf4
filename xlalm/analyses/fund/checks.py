"""The checks that no target asked for: a search gives up whatever its targets leave out."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from xlalm.analyses.fund.simulation import FundCase
from xlalm.arrays import Floats
from xlalm.realfund.fund import RealFund
from xlalm.realfund.rules.levers import BUY_OUT_TRIGGER, SURPLUS_RELEASE
from xlalm.realfund.stress import Stress, Stressed, no_stress, standard_stresses
from xlalm.simulation.measures import Measure, Statistic, Unit
from xlalm.tables.labels import quoted
from xlalm.tables.result import ResultTable
from xlalm.threads import side_by_side

FUNDING, FALL, HEDGE = (
    "Funding ratio today",
    "Fall in the buffer, one year in twenty",
    "Total hedge",
)
INFLATION_HEDGE, MARGIN = "Total inflation hedge", "Return margin"
WORST_STRESS, RUNNING_OUT = "Funding ratio after its worst stress", "Chance of running out"
_LONG_RUN_SCENARIOS = 2_048
# What counts as materially worse.
_LARGER_FALL, _SMALLER_HEDGE, _SMALLER_MARGIN, _LOWER_RATIO, _HIGHER_CHANCE = (
    0.1,
    0.05,
    0.002,
    0.01,
    0.02,
)
_LIKELY = 0.1
"""A chance of running out that is worth a warning even if it is no higher than today's."""
_SMALL = 0.005
"""Of today's liabilities: a smaller amount is never material."""


@dataclass(frozen=True)
class Check:
    """A figure under today's policy and the new one; None where the fund has no such risk.

    `is_material` says that the board must be told: it gets clearly worse, or stays bad.
    """

    name: str
    unit: Unit
    today: float | None
    new: float | None
    note: str = ""
    is_material: bool = False


def checks_of(
    case: FundCase, fund: RealFund, policy: Floats, stresses: Sequence[Stress] = ()
) -> list[Check]:
    """Every check, for the study's `stresses` or else the standard ones."""
    policies = case.today, policy.tolist()
    stresses = stresses or (no_stress(fund), *standard_stresses(fund))
    outcomes = [
        [Stressed(fund, held, stress) for stress in stresses]
        for held in map(fund.position, policies)
    ]
    main, *further = _funding_ratios(fund, outcomes[0][0].assets, outcomes[1][0].assets)
    fall, margin = _first_year(case, fund, policies)
    hedges = _hedges(outcomes[0][0], outcomes[1][0])
    jobs = partial(_worst_stress, outcomes), partial(_running_out, case, fund, policies)
    slow = side_by_side(jobs, _LONG_RUN_SCENARIOS)
    # The further bases come last, so that every other row has the same place for any fund.
    return [main, fall, *hedges, margin, *slow, *further]


def checks_table(checks: Sequence[Check]) -> ResultTable:
    """The view `checks`."""
    rows = (
        (each.name, each.today, each.new, f"{_flag(each)}{each.note}".strip()) for each in checks
    )
    return ResultTable.of_rows(("Check", "Today", "New", "Note"), rows)


def _flag(check: Check) -> str:
    if not check.is_material:
        return ""
    stays_high = (
        check.name == RUNNING_OUT and (check.new or 0) < (check.today or 0) + _HIGHER_CHANCE
    )
    return "High. " if stays_high else "Materially worse. "


def _funding_ratios(fund: RealFund, today: float, new: float) -> Iterator[Check]:
    main, *further = fund.conventions.bases
    for basis in main, *([] if fund.cashflows.beyond else further):
        owed = fund.liability.value_on(basis)
        name = f"{FUNDING} ({basis.name})" if basis.name else FUNDING
        yield Check(
            name, "ratio", today / owed, new / owed, "", (today - new) / owed > _LOWER_RATIO
        )


def _first_year(
    case: FundCase, fund: RealFund, policies: Sequence[Sequence[float]]
) -> tuple[Check, Check]:
    named = {quantity.name: quantity for quantity in fund.quantities}
    measures = [
        Measure(0, Statistic.MEAN, named["Buffer"]),
        Measure(1, Statistic.PERCENTILE, named["Buffer"], 0.05),
        Measure(0, Statistic.MEAN, named[MARGIN]),
    ]
    opening, closing, margins = np.array([case.estimate(measures, each)[0] for each in policies]).T
    today, new = (opening - closing).tolist()
    rises = new - today > max(_LARGER_FALL * abs(today), _SMALL * fund.liability.present_value)
    before, after = margins.tolist()
    return (
        Check(FALL, "money", today, new, "Assets less liabilities, over the next year.", rises),
        Check(
            MARGIN,
            "ratio",
            before,
            after,
            "The assets' expected yearly return, less the discount rate.",
            after < min(before - _SMALLER_MARGIN, 0.0),
        ),
    )


def _hedges(today: Stressed, new: Stressed) -> Iterator[Check]:
    for name, risk, before, after in (
        (HEDGE, "interest-rate", today.total_hedge, new.total_hedge),
        (INFLATION_HEDGE, "inflation", today.total_inflation_hedge, new.total_inflation_hedge),
    ):
        if before is None or after is None:
            yield Check(
                name, "ratio", None, None, f"The liabilities as valued have no {risk} risk."
            )
        else:
            note = f"The share of the liabilities' {risk} risk that bonds and swaps offset."
            yield Check(
                name,
                "ratio",
                before,
                after,
                note,
                abs(1 - after) - abs(1 - before) > _SMALLER_HEDGE,
            )


def _worst_stress(outcomes: Sequence[Sequence[Stressed]]) -> Check:
    today, new = (min(each[1:], key=lambda x: x.funding_ratio or np.inf) for each in outcomes)
    note = f"For both policies, {quoted(new.stress.name)}."
    if today.stress != new.stress:
        note = (
            f"Today, {quoted(today.stress.name)}; with the new policy, {quoted(new.stress.name)}."
        )
    before, after = today.funding_ratio, new.funding_ratio
    return Check(
        WORST_STRESS, "ratio", before, after, note, (before or 0) - (after or 0) > _LOWER_RATIO
    )


def _running_out(case: FundCase, fund: RealFund, policies: Sequence[Sequence[float]]) -> Check:
    """A closed fund's last few payments often need a small top-up, which is no cause for alarm."""
    # Only the endgame's rules read a further basis, and valuing one is much of the work.
    reads_others = not fund.chosen.isdisjoint((SURPLUS_RELEASE, BUY_OUT_TRIGGER))
    bases = fund.conventions.bases[: None if reads_others else 1]
    real = replace(fund, conventions=replace(fund.conventions, in_todays_money=True, bases=bases))
    few = replace(case.sampling, n_scenarios=min(case.sampling.n_scenarios, _LONG_RUN_SCENARIOS))
    top_ups = next(each for each in fund.quantities if each.name == "Cumulative top-ups")
    year = fund.max_horizon
    measures = [
        Measure(year, Statistic.CHANCE_ABOVE, top_ups),
        Measure(year, Statistic.MEAN, top_ups),
    ]
    long_run = replace(case, fund=real, sampling=few)
    (before, _), (after, mean) = (
        long_run.estimate(measures, each)[0].tolist() for each in policies
    )
    share = mean / (after or 1.0) / fund.liability.present_value
    note = f"At any time in the next {year} years."
    if after >= _HIGHER_CHANCE:
        if share < 2 * _SMALL:
            note = f"At any time in the next {year} years, but then short by only a small sum."
        size = f"{share:.0%}" if share >= 2 * _SMALL else "under 1%"
        note += f" The sponsor then has to find {size} of today's liabilities on average."
    is_bad = after >= min(before + _HIGHER_CHANCE, _LIKELY) and share >= 2 * _SMALL
    return Check(RUNNING_OUT, "ratio", before, after, note, is_bad)
