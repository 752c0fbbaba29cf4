"""A recommendation in plain sentences, for the board's page and the terminal."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from xlalm.analyses.fund.assumptions import (
    RISKS_LEFT_OUT,
    excess_returns,
    fixed_returns,
    risks_left_out,
)
from xlalm.analyses.fund.moves import FORECASTS, with_credit
from xlalm.analyses.fund.reach import held_back
from xlalm.analyses.fund.recommendation import Recommendation
from xlalm.analyses.fund.results import FundResults
from xlalm.analyses.fund.robustness import CHANGE, KEEP, MUST_FAILS
from xlalm.analyses.fund.runs import InversionRun
from xlalm.analyses.fund.sensitivity import Effect, effects_of
from xlalm.analyses.fund.stress import stressed
from xlalm.inverse.verdicts import N_ERRORS, WITHIN_NOISE, Scorecard
from xlalm.realfund.fund import RealFund
from xlalm.realfund.stress import Stress
from xlalm.report.fund.words import in_words, judged_in_words, target_in_words, told_apart
from xlalm.tables.labels import listed, quoted

MOST_NAMED = 6
"""Of missed targets, and of those that get worse, so that the verdict keeps to a page."""
_ROOM = 400
_SEARCHED = {
    CHANGE: "Another policy does better",
    KEEP: "It does as well",
    MUST_FAILS: "No policy found meets every must",
}
_UNMOVED = 5e-3
"""A move below this share of a lever's scale, or of a measure, is not worth a sentence."""


def tally(run: InversionRun) -> str:
    card = run.scorecard
    n_narrow = card.verdicts.count(WITHIN_NOISE)
    narrow = f", {n_narrow} of them only within the simulation's noise" if n_narrow else ""
    broken = f" It misses {_musts(card)}." if card.broken_musts else ""
    near = (
        f" It comes within the tolerance of {len(card.tolerated)} more." if card.tolerated else ""
    )
    return f"The recommended policy meets {card.tally} targets{narrow}.{near}{broken}"


def _musts(card: Scorecard) -> str:
    return "a must" if len(card.broken_musts) == 1 else f"{len(card.broken_musts)} musts"


def changes(run: InversionRun) -> list[str]:
    inversion, lines = run.inversion, []
    for at, (lever, parameter) in enumerate(zip(run.levers, run.parameters, strict=True)):
        new, limit = inversion.policy[at], inversion.step.at_limit[at]
        if abs(new - parameter.value) > _UNMOVED * lever.scale:
            before, after, _ = told_apart(parameter.value, new, lever.unit, int(lever.scale < 0.05))
            verb = "Raise" if new > parameter.value else "Lower"
            end = {"Min": ", the least allowed", "Max": ", the most allowed"}.get(limit, "")
            if not end and abs(new - parameter.value) < N_ERRORS * inversion.policy_std_error[at]:
                end = ", a move within the simulation's noise"
            years = " years" if lever.unit == "years" else ""
            lines.append(f"{verb} {parameter.name} from {before} to {after}{years}{end}.")
    return lines or ["Keep today's policy."]


def musts_first(run: InversionRun, rows: Iterable[int]) -> list[int]:
    return sorted(rows, key=lambda at: not run.targets[at].must)


def misses(fund: FundResults, run: InversionRun) -> list[str]:
    card, rows, lines = run.scorecard, musts_first(run, run.scorecard.missed), []
    for at in rows[:MOST_NAMED]:
        new, wanted, gap = told_apart(card.new[at], card.wanted[at], run.measures[at].unit)
        side = "" if card.directions[at] == "exact" else f"{card.directions[at]} "
        gap += ", within its tolerance" if at in card.tolerated else ""
        lines.append(
            f"{target_in_words(run, at)} is {new} where {side}{wanted} is wanted, a miss of {gap}. "
            f"{_cause(fund, run, at)}"
        )
    return lines + _and_more(rows, f"{run.inversion.step.method} measures")


def _cause(fund: FundResults, run: InversionRun, at: int) -> str:
    if best := held_back(Recommendation(fund.case, run), at):
        could, *_ = told_apart(best.could, best.target, best.measure.unit)
        return f"The limits hold it back: the best found for it alone is {could}."
    if run.targets[at].must:
        return "By itself it could be met."  # A warning says what stands in its way.
    rivals = {
        "other targets": run.scorecard.counts.sum() > 1,
        "the cost of change": any(each.cost for each in run.parameters),
    }
    if run.inversion.converged and (names := [name for name, any_ in rivals.items() if any_]):
        return f"It could be met, but gives way to {' or to '.join(names)}."
    return "It could be met, but the search stopped short."


def gains_and_costs(fund: FundResults, run: InversionRun) -> list[str]:
    lines = []
    if fund.stakeholders:
        outcomes = fund.stakeholders.outcomes()
        fates = list(zip(outcomes.column("Stakeholder"), outcomes.column("Outcome"), strict=True))
        for fate, words in (("gains", "Closer to"), ("gives way", "Further from")):
            if names := [str(name) for name, each in fates if each == fate]:
                lines.append(f"{words} their own targets, taken together: {listed(names, _ROOM)}.")
    card, rows = run.scorecard, run.scorecard.worsened
    for at in rows[:MOST_NAMED]:
        before, after, _ = told_apart(card.before[at], card.new[at], run.measures[at].unit)
        whose = f" for {run.stakeholders[at]}" if run.stakeholders[at] else ""
        lines.append(f"Worse{whose}: {in_words(run.measures[at])} goes from {before} to {after}.")
    lines += _and_more(rows, f"{run.inversion.step.method} measures")
    return lines if rows else [*lines, "No target's measure is clearly worse than today."]


def hangs_on(fund: FundResults, run: InversionRun) -> Iterator[str]:
    moves = with_credit(fund.case.fund, FORECASTS)
    yield from _if_wrong(run, effects_of(Recommendation(fund.case, run), moves))
    if searched := fund.robustness:
        verdicts = [(x.assumption, x.verdict) for x in searched.cases]
        for part, words in _SEARCHED.items():
            if names := [name for name, verdict in verdicts if part in verdict]:
                yield f"{words} with: {'; '.join(names)}."
    if isinstance(real := fund.case.fund, RealFund):
        yield from _total_hedges(real, run, fund.stresses[0])
        yield from _worst_stress(real, run, fund.stresses)
        if returns := [f"{name} {value:.2%}" for name, value in excess_returns(real) if value]:
            yield f"Yearly returns above the curve: {listed(returns, _ROOM)}."
        if returns := [f"{name} {value:.2%}" for name, value in fixed_returns(real)]:
            yield f"Yearly returns whatever rates do: {listed(returns, _ROOM)}."
        yield f"{RISKS_LEFT_OUT}: {risks_left_out(real)}."


def _if_wrong(run: InversionRun, effects: Sequence[Effect]) -> Iterator[str]:
    """Each move that is a setback, with the target that suffers most."""
    before = run.scorecard
    for each in effects:
        card, at = each.card, int(each.setbacks.argmax())
        is_slight = np.isclose(card.judged[at], before.judged[at], _UNMOVED, 0)
        if each.setbacks.sum() > 0 and not (is_slight and card.missed == before.missed):
            old, new, _ = told_apart(before.judged[at], card.judged[at], run.measures[at].unit)
            text = f"{each.move.name}: {judged_in_words(run, at)} is {new}, not {old}."
            if len(card.missed) > len(before.missed):
                text += f" It then meets {card.tally} targets."
            if len(card.broken_musts) > len(before.broken_musts):
                text += f" It misses {_musts(card)}."
            yield text
    if names := [each.move.name.lower() for each in effects if not each.beats_today]:
        yield f"Today's policy would come closer to the targets with {', or '.join(names)}."
    elif effects and np.any(run.inversion.step.change):
        yield f"It beats today's policy under each of the {len(effects)} moves tried."


def _total_hedges(fund: RealFund, run: InversionRun, none: Stress) -> Iterator[str]:
    policies = [each.value for each in run.parameters], run.inversion.policy
    today, new = (stressed(fund, policy, [none])[0] for policy in policies)
    for risk, before, after in (
        ("interest-rate", today.total_hedge, new.total_hedge),
        ("inflation", today.total_inflation_hedge, new.total_inflation_hedge),
    ):
        if before is not None and after is not None:
            yield f"Bonds and swaps hedge {after:.0%} of the {risk} risk; today, {before:.0%}."


def _worst_stress(fund: RealFund, run: InversionRun, stresses: Sequence[Stress]) -> Iterator[str]:
    policies = [each.value for each in run.parameters], run.inversion.policy
    today, new = (
        np.array([each.funding_ratio for each in stressed(fund, policy, stresses)], float)
        for policy in policies
    )
    if at := int(np.nanargmin(new)):
        yield (
            f"The worst stress, {quoted(stresses[at].name)}, takes the funding ratio from "
            f"{new[0]:.1%} to {new[at]:.1%}; under today's policy, from {today[0]:.1%} to "
            f"{today[at]:.1%}."
        )


def _and_more(rows: Sequence[int], sheet: str) -> list[str]:
    n_more = len(rows) - MOST_NAMED
    return [f'{n_more} more can be seen on the sheet "{sheet}".'] if n_more > 0 else []
