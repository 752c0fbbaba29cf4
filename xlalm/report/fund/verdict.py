"""A recommendation in plain sentences, for the board's page and the terminal."""

from collections.abc import Iterator, Sequence

import numpy as np

from xlalm.analyses.fund.reach import alone
from xlalm.analyses.fund.recommendation import Recommendation
from xlalm.analyses.fund.results import FundResults
from xlalm.analyses.fund.robustness import CHANGE, KEEP, Robustness
from xlalm.analyses.fund.runs import InversionRun
from xlalm.simulation.measures import CHANCES, Measure, Statistic, Unit
from xlalm.tables.labels import listed
from xlalm.tables.result import shown

MOST_NAMED = 6
"""Of missed targets, and of those that get worse, so that the verdict keeps to a page."""
_ROOM = 400
_ENDINGS = {"1": "st", "2": "nd", "3": "rd"}


def in_words(measure: Measure) -> str:
    """Such as "Average funding ratio in year 10"."""
    name, level = measure.quantity.name, measure.level
    name = name[0].lower() + name[1:]
    side, share = ("lowest", level) if level <= 0.5 else ("highest", 1 - level)
    if measure.statistic in CHANCES:
        beyond = "below" if "<" in CHANCES[measure.statistic] else "above"
        beyond = f"at or {beyond}" if "=" in CHANCES[measure.statistic] else beyond
        threshold = f"{100 * level:g}%" if measure.quantity.unit == "ratio" else f"{level:,.12g}"
        text = f"Chance of {name} {beyond} {threshold}"
    elif measure.statistic is Statistic.PERCENTILE and level != 0.5:
        rank = f"{100 * level:g}"
        ending = "th" if rank in ("11", "12", "13") else _ENDINGS.get(rank[-1], "th")
        text = f"{rank}{ending} percentile of {name}"
    else:
        text = {
            Statistic.MEAN: f"Average {name}",
            Statistic.STDEV: f"Standard deviation of {name}",
            Statistic.PERCENTILE: f"Median {name}",
            Statistic.TAIL_MEAN: f"Average of the {side} {100 * share:g}% of {name}",
        }[measure.statistic]
    return f"{text} in year {measure.horizon}"


def target_in_words(run: InversionRun, at: int) -> str:
    return f"{in_words(run.measures[at])}{' (a must)' if run.targets[at].must else ''}"


def tally(run: InversionRun) -> str:
    card = run.scorecard
    text = f"The recommended policy meets {card.tally} targets."
    if n_broken := len(card.broken_musts):
        return f"{text} It misses {'a must' if n_broken == 1 else f'{n_broken} musts'}."
    return text


def changes(run: InversionRun) -> list[str]:
    inversion, lines = run.inversion, []
    for at, (lever, parameter) in enumerate(zip(run.levers, run.parameters, strict=True)):
        new, limit = inversion.policy[at], inversion.step.at_limit[at]
        before, after = _figure(parameter.value, lever.unit), _figure(new, lever.unit)
        if before != after:
            verb = "Raise" if new > parameter.value else "Lower"
            end = {"Min": ", the least allowed", "Max": ", the most allowed"}.get(limit, "")
            if not end and abs(new - parameter.value) < 2 * inversion.policy_std_error[at]:
                end = ", a move within the simulation's noise"
            years = " years" if lever.unit == "years" else ""
            lines.append(f"{verb} {parameter.name} from {before} to {after}{years}{end}.")
    return lines or ["Keep today's policy."]


def missed_rows(run: InversionRun) -> list[int]:
    """Musts first."""
    return sorted(run.scorecard.missed, key=lambda at: not run.targets[at].must)


def misses(fund: FundResults, run: InversionRun) -> list[str]:
    card, rows, lines = run.scorecard, missed_rows(run), []
    costs = " or to the cost of change" if any(each.cost for each in run.parameters) else ""
    for at in rows[:MOST_NAMED]:
        unit, best = run.measures[at].unit, alone(Recommendation(fund.case, run), at)
        gap, side = abs(card.new[at] - card.wanted[at]), card.directions[at]
        wanted = f"{'' if side == 'exact' else f'{side} '}{_figure(card.wanted[at], unit)}"
        decimals = len(_figure(card.new[at], unit).partition(".")[2])
        by = f"{100 * gap:.1f} points" if unit == "ratio" else f"{gap:,.{decimals}f}"
        cause = (
            f"It is within reach, but gives way to other targets{costs}."
            if best.is_met
            else f"The limits hold it back: by itself it gets to {_figure(best.could, unit)}."
        )
        lines.append(
            f"{target_in_words(run, at)} is "
            f"{_figure(card.new[at], unit)} where {wanted} is wanted, a miss of {by}. {cause}"
        )
    return lines + _and_more(rows, f"{run.inversion.step.method} measures")


def gains_and_costs(fund: FundResults, run: InversionRun) -> list[str]:
    lines = []
    if fund.stakeholders:
        outcomes = fund.stakeholders.outcomes()
        fates = list(zip(outcomes.column("Stakeholder"), outcomes.column("Outcome"), strict=True))
        for fate, words in (("gains", "Closer to"), ("gives way", "Further from")):
            if names := [str(name) for name, each in fates if each == fate]:
                lines.append(f"{words} their own targets, taken together: {listed(names, _ROOM)}.")
    card, rows = run.scorecard, _worse_rows(run)
    for at in rows[:MOST_NAMED]:
        before, after = (_figure(x[at], run.measures[at].unit) for x in (card.today, card.new))
        whose = f" for {run.stakeholders[at]}" if run.stakeholders[at] else ""
        lines.append(f"Worse{whose}: {in_words(run.measures[at])} goes from {before} to {after}.")
    lines += _and_more(rows, f"{run.inversion.step.method} measures")
    return lines if rows else [*lines, "No target's measure is clearly worse than today."]


def _worse_rows(run: InversionRun) -> list[int]:
    """By more than two standard errors, even if the target is still met."""
    card, directions = run.scorecard, np.array(run.scorecard.directions)
    rise, further = card.new - card.today, card.misses(card.new) - card.misses(card.today)
    loss = np.select([directions == "at most", directions == "at least"], [rise, -rise], further)
    is_worse = loss > np.maximum(2 * card.errors, 1e-4 * np.abs(card.today))
    return [int(at) for at in np.flatnonzero(card.counts & is_worse)]


def hangs_on(fund: FundResults) -> Iterator[str]:
    moved = next((view for view in fund.views if isinstance(view, Robustness)), None)
    if moved is None:
        yield "No assumption was varied. To see which ones matter, set Views to assumptions."
    else:
        for verdict, words in ((CHANGE, "Another policy does better"), (KEEP, "It does as well")):
            if names := [x.assumption for x in moved.cases if x.verdict.startswith(verdict)]:
                yield f"{words} with: {'; '.join(names)}."
    returns = [
        f"{name.removeprefix('Excess return: ')} {value:.2%}"
        for name, value in fund.case.assumed
        if not isinstance(value, str)
    ]
    if returns:
        yield f"Yearly returns above the curve: {listed(returns, _ROOM)}."
    yield from (f"{name}: {text}." for name, text in fund.case.assumed if isinstance(text, str))


def _and_more(rows: Sequence[int], sheet: str) -> list[str]:
    n_more = len(rows) - MOST_NAMED
    return [f'{n_more} more can be seen on the sheet "{sheet}".'] if n_more > 0 else []


def _figure(value: float, unit: Unit) -> str:
    return f"{value:z,.1%}" if unit == "ratio" else shown(value, unit)
