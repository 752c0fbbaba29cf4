"""The sheet of what a recommendation does, and what would do better, if an assumption is wrong."""

from collections.abc import Iterator, Sequence

import numpy as np

from xlalm.analyses.fund.moves import FORECASTS, MOVES, with_credit
from xlalm.analyses.fund.recommendation import Recommendation
from xlalm.analyses.fund.results import FundResults
from xlalm.analyses.fund.robustness import Robustness
from xlalm.analyses.fund.runs import InversionRun
from xlalm.analyses.fund.sensitivity import Effect, effects_of
from xlalm.report.blocks import (
    CHART_DATA,
    CHART_WIDTH,
    Block,
    Cell,
    Chart,
    Charts,
    Column,
    Filled,
    Heading,
    Note,
    Series,
    Sheet,
    Table,
    size_of_rows,
)
from xlalm.report.formats import axis_format, formats_of, score_format
from xlalm.report.fund import tables, verdict
from xlalm.report.fund.views import AS_WELL
from xlalm.report.fund.words import judged_in_words

_MORE = Note(
    "To search again under each move, set Views to assumptions. That also moves inflation and "
    "rates, unless a scenario file sets them."
)


def assumptions_sheet(fund: FundResults, run: InversionRun) -> Sheet:
    """The sheet `Assumptions moved`."""
    searched = fund.robustness
    moves = with_credit(fund.case.fund, MOVES if searched else FORECASTS)
    effects = effects_of(Recommendation(fund.case, run), moves)
    blocks: list[Block] = [_levels(run, effects)]
    if searched:
        blocks += _searched(searched)
    else:
        blocks.append(_MORE)
    if effects:
        blocks += _charts(fund, run, effects)
    about = (
        f"What the {run.inversion.step.method} policy achieves when one assumption moves. Amounts "
        f"are in {tables.currency(fund)}."
    )
    return Sheet("Assumptions moved", "If the assumptions are wrong", about, blocks)


def _levels(run: InversionRun, effects: Sequence[Effect]) -> Table:
    card = run.scorecard
    rows = np.flatnonzero(card.counts).tolist()
    names = [judged_in_words(run, at) + " (a must)" * run.targets[at].must for at in rows]
    filled: list[Filled] = [
        (Column("Target"), [*names, "Targets met", "Closer to the targets than today's policy"]),
        (Column("Wanted"), [*(card.wanted - card.origins)[rows], None, None]),
        (Column("As assumed"), [*tables.in_bold(card.judged[rows]), card.tally, None]),
    ]
    for each in effects:
        below = each.card.tally, "yes" if each.beats_today else "no"
        filled.append((Column(each.move.name), [*each.card.judged[rows], *below]))
    formats = formats_of([run.measures[at].unit for at in rows], card.wanted[rows])
    return Table.of_columns(filled, [*formats, "General", "General"])


def _charts(fund: FundResults, run: InversionRun, effects: Sequence[Effect]) -> Iterator[Block]:
    """For the first targets, musts foremost. A live sheet is replaced if its charts change."""
    card = run.scorecard
    changes = np.array([each.card.judged - card.judged for each in effects]).T
    is_moved = np.abs(changes).max(axis=1) > 1e-9 * np.abs(card.new)
    rows = verdict.musts_first(run, np.flatnonzero(card.counts & is_moved).tolist())
    if not (rows := sorted(rows[: verdict.MOST_NAMED])):
        return
    changes = changes[rows]
    units = [run.measures[at].unit for at in rows]
    sizes = np.abs(changes).max(axis=1)
    names = [judged_in_words(run, at) for at in rows]
    columns = map(Column, names, formats_of(units, sizes))
    table = Table.of_columns(
        [
            (Column("Assumption"), [each.move.name for each in effects]),
            *zip(columns, changes, strict=True),
        ]
    )
    charts = [
        Chart(
            "rows",
            name,
            table,
            [Series("Change", at, colour=1)],
            "Assumption",
            "Change" if unit == "ratio" else f"Change, in {tables.currency(fund)}",
            y_format="0.0%" if unit == "ratio" else axis_format(size),
            size=(CHART_WIDTH, size_of_rows(len(effects))[1]),
        )
        for at, (name, unit, size) in enumerate(zip(names, units, sizes, strict=True), 1)
    ]
    yield Heading("What each move does to the targets")
    yield from (Charts(charts[at : at + 2]) for at in range(0, len(charts), 2))
    yield from (CHART_DATA, table)


def _searched(view: Robustness) -> list[Block]:
    cases, run = view.cases, [each for each in view.cases if each.policy]
    score = score_format(each.kept or 0.0 for each in cases)
    outcomes: list[Filled] = [
        (Column("Assumption"), [each.assumption for each in cases]),
        (Column("Objective if kept", score), [each.kept for each in cases]),
        (Column("Objective if changed", score), [each.changed for each in cases]),
        (Column("Loss", score), [Cell(each.loss, bold=True) for each in cases]),
        (Column("Verdict", prose=True), [each.verdict for each in cases]),
    ]
    formats = formats_of([each.unit for each in view.levers], cases[0].policy)
    policies: list[Filled] = [(Column("Assumption"), [each.assumption for each in run])]
    policies += [
        (Column(lever.name, formats[at]), [each.policy[at] for each in run])
        for at, lever in enumerate(view.levers)
    ]
    return [
        Note(
            "Today's assets stay as they are. So in a real fund, other rates or inflation also "
            "change today's funding ratio, with no gain or loss on bonds and hedges."
        ),
        Heading("The cost of keeping the recommendation"),
        Table.of_columns(outcomes),
        Note(f"Loss is what changing the policy would take off the objective. {AS_WELL}"),
        Heading("The recommendation under each assumption"),
        Table.of_columns(policies),
    ]
