"""The sheets of who gains and who gives way, and the scorecard of the targets."""

import numpy as np

from xlalm.analyses.fund.inversion import priority_column
from xlalm.analyses.fund.results import FundResults
from xlalm.analyses.fund.runs import InversionRun
from xlalm.analyses.fund.stakeholders import Stakeholders
from xlalm.inverse.verdicts import CLOSER, MET, NO_CLOSER, WITHIN_NOISE
from xlalm.report.blocks import (
    CHART_HEIGHT,
    WIDE_CHART,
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
)
from xlalm.report.formats import formats_of, score_format
from xlalm.report.fund import tables
from xlalm.report.fund.figures import axis_floor
from xlalm.report.fund.words import in_words

_HEAT = {MET: 0.5, WITHIN_NOISE: 0.25, CLOSER: -0.25, NO_CLOSER: -0.5}
_SHORTFALL_NOTE = Note(
    "A stakeholder's shortfall is the part of the objective that comes from its own targets, with "
    "their weights, on scenarios that no search saw. Lower is better, and 0 meets them all. Own "
    "best is what it could have if the others had no say, except for their musts."
)


def findings(stakeholders: Stakeholders) -> list[Block]:
    """What a study's summary says of each stakeholder's shortfall."""
    outcomes = stakeholders.outcomes()
    number_format = score_format(map(float, outcomes.column("Today")))
    columns = [Column(name, number_format) for name in outcomes.header[:5]]
    method = stakeholders.run.inversion.step.method
    table = Table(columns, [row[:5] for row in outcomes.rows])
    return [Heading(f"Each stakeholder's shortfall ({method})"), table, _SHORTFALL_NOTE]


def sheets(fund: FundResults, stakeholders: Stakeholders) -> list[Sheet]:
    """The sheets `Stakeholders` and `Trade-off`."""
    return [_policies(fund, stakeholders), _trade_off(fund, stakeholders)]


def scorecard(run: InversionRun) -> Sheet:
    """The sheet `Scorecard`: a verdict on each target."""
    inversion, step, card = run.inversion, run.inversion.step, run.scorecard
    verdicts = [Cell(each, heat=_HEAT[each]) if each in _HEAT else each for each in card.verdicts]
    filled: list[Filled] = [
        *([(Column("Stakeholder"), run.stakeholders)] if any(run.stakeholders) else []),
        (Column("Direction"), step.directions),
        (Column("Target"), card.wanted),
        (Column("Today"), inversion.today),
        *tables.resimulated_columns(run, ""),
        (Column("Verdict"), verdicts),
        *((Column(name), cells) for name, cells in priority_column(run.targets)),
    ]
    text = (
        "A target that is missed by less than two standard errors is met within noise. Closer is "
        "judged against today's policy on the re-simulation's own scenarios."
    )
    if not all(target.is_level for target in run.targets):
        text += (
            " A Target change is judged by the change from today's policy on the re-simulation's "
            "own scenarios, which can differ a little from Re-simulated less Today."
        )
    return Sheet(
        "Scorecard",
        f"Target scorecard ({step.method})",
        "Each target, and whether the recommended policy meets it.",
        [tables.measure_table(run.measures, inversion.today, filled), Note(text)],
    )


def _policies(fund: FundResults, stakeholders: Stakeholders) -> Sheet:
    filled: list[Filled] = []
    own = [(f"{party} alone", each) for party, each in stakeholders.own_best().items()]
    for group, inversion in [("Compromise", stakeholders.run.inversion), *own]:
        filled.append((Column("New", group=group), inversion.policy))
        filled.append((Column("Std error", group=group), inversion.policy_std_error))
    return Sheet(
        "Stakeholders",
        "Who gains and who gives way",
        "Each stakeholder's own best policy beside the compromise.",
        [*findings(stakeholders), Heading("Policies"), tables.parameter_table(fund, filled)],
    )


def _trade_off(fund: FundResults, stakeholders: Stakeholders) -> Sheet:
    points, (first, second) = stakeholders.trade_off(), stakeholders.pair
    levers, initial = fund.case.fund.levers, [each.value for each in fund.case.parameters]
    x_format, y_format = (score_format(float(row[at]) for row in points.rows) for at in (1, 2))
    formats = ["0%", x_format, y_format, *formats_of([each.unit for each in levers], initial)]
    groups = ["", "Shortfall", "Shortfall", *["Policy"] * len(levers)]
    table = Table(list(map(Column, points.header, formats, groups)), points.rows)
    card = stakeholders.run.scorecard
    traded = stakeholders.traded_measures()
    n = len(points.rows)
    across, up = (stakeholders.run.measures[at] for at, _ in traded)
    xs, ys = (np.append(levels, [card.before[at], card.new[at]]) for at, levels in traded)
    (x_format,) = formats_of([across.unit], [abs(xs).max()])
    (y_format,) = formats_of([up.unit], [abs(ys).max()])
    drawn = Table.of_columns(
        [
            (
                Column(points.header[0], "0%"),
                [*points.column(points.header[0]), "Today", "Recommended"],
            ),
            (Column(in_words(across), x_format, first), xs),
            (Column(in_words(up), y_format, second), ys),
        ]
    )
    chart = Chart(
        "scatter",
        f"Trade-off: {first} and {second}",
        drawn,
        [
            Series("Trade-off", y=2, x=1, colour=0, rows=range(n)),
            Series("Policies below", y=2, x=1, colour=0, style="points", rows=range(n)),
            Series("Today", y=2, x=1, colour=7, style="points", rows=range(n, n + 1)),
            Series("Recommended", y=2, x=1, colour=1, style="points", rows=range(n + 1, n + 2)),
        ],
        x_title=f"{first}: {in_words(across)}",
        y_title=f"{second}: {in_words(up)}",
        x_format=x_format,
        y_format=y_format,
        x_range=(axis_floor(xs), None),
        y_range=(axis_floor(ys), None),
        size=(WIDE_CHART, CHART_HEIGHT),
    )
    note = Note(
        "Each row is the best policy when the two share the weight in this way and any other "
        "stakeholder has only its musts. At 50% their targets have the weights that the study "
        "gives. The chart shows, for each, the measure of theirs that has most at stake. The "
        "recommendation can lie off the line, as it weighs all the targets."
    )
    about = f"What {first} must give up for {second} to gain, and the policies that do it."
    return Sheet("Trade-off", "The trade-off", about, [Charts([chart]), table, note, drawn])
