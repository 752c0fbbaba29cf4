"""A recommendation in plain sentences, for the board's page and the terminal."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from xlalm.analyses.fund.assumptions import excess_returns, fixed_returns, risks_left_out
from xlalm.analyses.fund.moves import FORECASTS, with_credit
from xlalm.analyses.fund.reach import held_back
from xlalm.analyses.fund.recommendation import Recommendation
from xlalm.analyses.fund.results import FundResults
from xlalm.analyses.fund.rivals import rival_of
from xlalm.analyses.fund.robustness import CHANGE, KEEP, MUST_FAILS
from xlalm.analyses.fund.runs import InversionRun
from xlalm.analyses.fund.sensitivity import Effect, effects_of
from xlalm.inverse.verdicts import WITHIN_NOISE, Scorecard
from xlalm.realfund.economy.scenarios import Move
from xlalm.realfund.fund import RealFund
from xlalm.report.fund.words import Figures, in_words, judged_in_words, target_in_words
from xlalm.tables.labels import listed, uncapitalised

MOST_NAMED = 6
"""Of missed targets, and of those that get better or worse, so that the page stays short."""
_ROOM = 400
_SEARCHED = {
    CHANGE: "Another policy does better",
    KEEP: "It does as well",
    MUST_FAILS: "No policy found meets every must",
}
_SLIGHT = 0.05
"""A setback below this share of the advice's gain is not worth a sentence."""
_RISKS = {
    "lasting moves of breakeven inflation": "lasting changes in expected inflation",
    "moves of breakeven inflation": "changes in expected inflation",
    "twists of the curve": "short and long interest rates moving apart",
    "longevity": "members living longer than assumed",
    "fat tails": "extreme crashes",
    "defaults": "defaults on bonds",
}


def figures_of(fund: FundResults) -> Figures:
    """How this study writes its amounts."""
    return Figures(fund.settings.given("Currency") or "")


def tally(run: InversionRun) -> str:
    """How many targets are met."""
    card = run.scorecard
    n_narrow = card.verdicts.count(WITHIN_NOISE)
    narrow = (
        f", counting {n_narrow} that {'is' if n_narrow == 1 else 'are'} too close to call"
        * bool(n_narrow)
    )
    near = f" It nearly meets {len(card.tolerated)} more." * bool(card.tolerated)
    broken = f" It misses {_musts(card)}." * bool(card.broken_musts)
    return f"The recommended policy meets {card.tally} targets{narrow}.{near}{broken}"


def _musts(card: Scorecard) -> str:
    return "a must" if len(card.broken_musts) == 1 else f"{len(card.broken_musts)} musts"


def musts_first(run: InversionRun, rows: Iterable[int]) -> list[int]:
    """These rows of the targets, with the musts moved to the front."""
    return sorted(rows, key=lambda at: not run.targets[at].must)


def misses(fund: FundResults, run: InversionRun) -> list[str]:
    """Each missed target. Those with one cause share a sentence that gives it."""
    card = run.scorecard
    rows = musts_first(run, run.scorecard.missed)
    figures = figures_of(fund)
    by_cause: dict[str, list[str]] = {}
    for at in rows[:MOST_NAMED]:
        new, wanted, _ = figures.pair(
            card.new[at], card.wanted[at], run.measures[at].unit, card.errors[at]
        )
        side = "" if card.directions[at] == "exact" else f"{card.directions[at]} "
        miss = f"{target_in_words(run, at)} is {new}, where {side}{wanted} is wanted."
        by_cause.setdefault(_cause(fund, run, at), []).append(miss)
    lines = [
        " ".join(
            [
                *texts,
                cause.replace(
                    "{it}", "either" if len(texts) == 2 else "any of these" if texts[1:] else "it"
                ),
            ]
        )
        for cause, texts in by_cause.items()
    ]
    return lines + _and_more(rows, run)


def _cause(fund: FundResults, run: InversionRun, at: int) -> str:
    advice = Recommendation(fund.case, run)
    if best := held_back(advice, at):
        could, *_ = figures_of(fund).pair(
            best.could, best.target, best.measure.unit, run.scorecard.errors[at]
        )
        return f"No policy within the limits was found to meet it: the nearest is {could}."
    if (rival := rival_of(advice, at)) is not None:
        return (
            f"Meeting {{it}} would set back another target: "
            f"{uncapitalised(target_in_words(run, rival))}."
        )
    if not run.inversion.converged:
        return "The search stopped short of meeting {it}."
    if any(each.cost for each in run.parameters):
        return "Meeting {it} is not worth the cost that was put on change."
    return (
        "Meeting {it} would take further or finer changes, for little gain on the targets as a "
        "whole."
    )


def gains_and_costs(fund: FundResults, run: InversionRun) -> list[str]:
    """For each stakeholder, which of their measures are clearly better and worse than today."""
    card, figures, lines = run.scorecard, figures_of(fund), []
    rows = [*card.worsened, *card.improved]

    def change(at: int) -> str:
        before, after, _ = figures.pair(
            card.before[at], card.new[at], run.measures[at].unit, card.errors[at]
        )
        return f"{uncapitalised(in_words(run.measures[at]))} goes from {before} to {after}"

    for party in dict.fromkeys(run.stakeholders[at] for at in rows):
        for way, its in ("Better", card.improved), ("Worse", card.worsened):
            if own := [at for at in its if run.stakeholders[at] == party]:
                more = f"; and {len(own) - 2} more" if len(own) > 3 else ""
                texts = "; ".join(map(change, own[:2] if more else own))
                lines.append(f"{way}{f' for {party}' * bool(party)}: {texts}{more}.")
    if not np.any(run.inversion.step.change):
        return []
    return lines if card.worsened else [*lines, "No target's figure is clearly worse than today."]


def hangs_on(fund: FundResults, run: InversionRun) -> Iterator[str]:
    """What happens if the main assumptions are wrong, and what they are."""
    moves = with_credit(fund.case.fund, FORECASTS)
    yield from _if_wrong(run, effects_of(Recommendation(fund.case, run), moves), figures_of(fund))
    if robust := run.robust:
        cost = (
            f"gives up {robust.share:.0%} of the gain that was on offer"
            if robust.share >= 0.005
            else "costs nothing"
        )
        yield (
            "The policy was chosen to hold up if returns or risks differ from those assumed. If "
            f"they do not, that {cost}."
        )
    if searched := fund.robustness:
        verdicts = [(x.assumption, x.verdict) for x in searched.cases]
        for part, words in _SEARCHED.items():
            if names := [uncapitalised(name) for name, verdict in verdicts if part in verdict]:
                yield f"{words} with: {'; '.join(names)}."
    if isinstance(real := fund.case.fund, RealFund):
        if returns := [f"{name} {x:.1%}" for name, x in excess_returns(real) if abs(x) >= 5e-4]:
            yield (
                f"Assumed yearly returns above government bonds or cash: {listed(returns, _ROOM)}."
            )
        if returns := [f"{name} {value:.1%}" for name, value in fixed_returns(real)]:
            yield f"Assumed yearly returns, whatever interest rates do: {listed(returns, _ROOM)}."
        risks = (_RISKS.get(each, each) for each in risks_left_out(real).split(", "))
        yield f"The model leaves out these risks: {'; '.join(risks)}."


def _if_wrong(run: InversionRun, effects: Sequence[Effect], figures: Figures) -> Iterator[str]:
    """Each move that is a setback, with the target that suffers most."""
    before, step = run.scorecard, run.inversion.step
    least = _SLIGHT * abs(step.objective_before - step.objective_after)
    for each in effects:
        card, at = each.card, int(each.setbacks.argmax())
        if each.setbacks.sum() > least:
            old, new, _ = figures.pair(
                before.judged[at], card.judged[at], run.measures[at].unit, before.errors[at]
            )
            text = (
                f"If {_supposing(each.move)}, {uncapitalised(judged_in_words(run, at))} is {new}, "
                f"not {old}."
            )
            is_broken = len(card.broken_musts) > len(before.broken_musts)
            yield text + f" The policy then misses {_musts(card)}." * is_broken
    if cases := [_supposing(each.move) for each in effects if not each.beats_today]:
        yield f"Today's policy would come closer to the targets if {', or if '.join(cases)}."
    elif effects and np.any(step.change):
        yield (
            f"The advice still beats today's policy under each of the {len(effects)} other "
            "assumptions tried."
        )


def _supposing(move: Move) -> str:
    if move.volatilities != 1:
        return f"markets swing a fifth {'more' if move.volatilities > 1 else 'less'} than assumed"
    assets, change = (
        ("shares and the like", move.growth) if move.growth else ("corporate bonds", move.credit)
    )
    return (
        f"{assets} earn {100 * abs(change):g}% a year {'more' if change > 0 else 'less'} than "
        "assumed"
    )


def _and_more(rows: Sequence[int], run: InversionRun) -> list[str]:
    n_more = len(rows) - MOST_NAMED
    sheet = f"{run.inversion.step.method} measures"
    return [f'{n_more} more can be seen on the sheet "{sheet}".'] if n_more > 0 else []
