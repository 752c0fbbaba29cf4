"""The tables and figures of Joseph, de Jong and Pelsser (2010), ours beside the published."""

from collections.abc import Sequence

from xlalm.arrays import Floats
from xlalm.report.blocks import Block, Cell, Column, Filled, Note, Sheet
from xlalm.report.formats import formats_of
from xlalm.report.fund import tables
from xlalm.report.fund.figures import initial_figure, jacobian_sheet, new_policy_figure
from xlalm.report.fund.summary import fit_table, recommendations, standing, warnings
from xlalm.report.inverse.comparison import (
    LP,
    LP_RESTRICTED,
    QP,
    QP_RESTRICTED,
    WLS,
    WLS_40,
    Comparison,
)
from xlalm.report.inverse.differences import differences_sheet

_HORIZON = 40
_WLS_NOTE = Note(
    "WLS weights all 32 targets equally, as the paper's text says. The published policy is "
    "nearer to a fit of the eight 40-year targets alone, so that fit is shown too. See the sheet "
    "Differences."
)
_LP_NOTE = Note(
    "The paper's LP squares each shortfall, equation (4.2), so it is to be compared with our QP. "
    "Our LP is a true linear programme, which adds the shortfalls up unsquared."
)
_RESTRICTION = "with no extra assets and the liabilities weighted 5"


def findings(paper: Comparison) -> list[Block]:
    """What the demo's summary says of the inverse ALM paper."""
    problems = Note(
        "WLS, QP and LP aim at the 32 targets of Table A, equally weighted. The 40-year rows are "
        f"the eight targets at that horizon. The restricted problem is solved {_RESTRICTION}."
    )
    return [*recommendations(paper.fund, paper.runs), problems, *standing(paper.runs)]


def sheets(paper: Comparison) -> list[Sheet]:
    """The demo's sheets on the inverse ALM paper."""
    linear = [
        _published("Linear change", paper.linear_change),
        _published("Linear value", paper.linear_value),
    ]
    unrestricted = (QP, LP)
    restricted = (QP_RESTRICTED, LP_RESTRICTED)
    return [
        *_pair(paper, 1, "weighted least squares", (WLS, WLS_40), _WLS_NOTE, linear),
        *_pair(paper, 3, "penalising shortfalls only", unrestricted, _LP_NOTE),
        *_pair(paper, 5, f"penalising shortfalls, {_RESTRICTION}", restricted, _LP_NOTE),
        _table_a(paper),
        _table_a_check(paper),
        initial_figure(paper.fund),
        new_policy_figure(paper.fund, "Figure 2", WLS, paper.runs[WLS].inversion.policy),
        jacobian_sheet(paper.fund),
        differences_sheet(paper),
    ]


def _pair(
    paper: Comparison,
    number: int,
    how: str,
    names: tuple[str, str],
    note: Note,
    linear: Sequence[Filled] = (),
) -> list[Sheet]:
    """Table `number`, of outcomes, and the next, of the policy. The first name is the paper's."""
    runs = {name: paper.runs[name] for name in names}
    main, other = runs.values()
    outcome_name = f"Table {number}"
    policy_name = f"Table {number + 1}"
    outcomes = tables.targets_table(
        main,
        [
            *tables.outcome_columns(main, names[0]),
            *tables.resimulated_columns(other, names[1]),
            _published("Today", paper.outcomes["Initial"]),
            *linear,
            _published("Re-simulated", paper.outcomes[policy_name]),
        ],
    )
    policy = paper.policies[policy_name]
    as_printed = formats_of([lever.unit for lever in main.levers], policy, extra_digits=-1)
    policies = [
        *tables.limit_columns(main),
        *tables.policy_columns(runs),
        (Column("New", group="Published", published=True), map(Cell, policy, as_printed)),
    ]
    return [
        Sheet(
            outcome_name,
            f"{outcome_name}. Targets and outcomes at {_HORIZON} years",
            f"The {_HORIZON}-year outcomes of the policy found by {how}.",
            [tables.at_horizon(outcomes, _HORIZON), note, tables.MEASURES_NOTE],
        ),
        Sheet(
            policy_name,
            f"{policy_name}. The initial and the new policy",
            f"The policy found by {how}.",
            [
                tables.parameter_table(paper.fund, policies),
                note,
                tables.POLICY_NOTE,
                *warnings(runs),
                fit_table(runs),
            ],
        ),
    ]


def _table_a(paper: Comparison) -> Sheet:
    wls = paper.runs[WLS].inversion
    filled: list[Filled] = [
        (Column("Today"), wls.today),
        (Column("Target change"), wls.step.target_change),
        (Column("Change", group="WLS, linear"), wls.step.linear_change),
        (Column("Value", group="WLS, linear"), wls.today + wls.step.linear_change),
        *(
            (Column(name, group="Re-simulated"), run.inversion.resimulated)
            for name, run in paper.runs.items()
        ),
        _published("Today", paper.outcomes["Initial"]),
        _published("Linear change", paper.linear_change),
        _published("Linear value", paper.linear_value),
        _published("WLS", paper.outcomes["Table 2"]),
        _published("LP", paper.outcomes["Table 4"]),
        _published("LP, restricted", paper.outcomes["Table 6"]),
    ]
    note = Note(
        "Our policies are not the published ones, so these outcomes differ. The sheet Table A "
        "check compares like with like."
    )
    return Sheet(
        "Table A",
        "Table A. Outcomes at all horizons",
        "All 32 measures under each of our recommended policies.",
        [tables.measure_table(paper.fund.measures, wls.today, filled), note, _LP_NOTE],
    )


def _table_a_check(paper: Comparison) -> Sheet:
    filled: list[Filled] = []
    for name, ours in paper.simulated(paper.fund.case).items():
        group = "Initial policy" if name == "Initial" else f"Policy of {name}"
        filled += [
            (Column("Ours", group=group), ours),
            (Column("Published", "0.00", group, published=True), paper.outcomes[name]),
            (Column("Gap", group=group), ours - paper.outcomes[name]),
        ]
    return Sheet(
        "Table A check",
        "Table A. The paper's four policies in our simulator",
        "Our simulation of the four published policies, against Table A's 128 simulated figures.",
        [tables.measure_table(paper.fund.measures, paper.fund.values, filled)],
    )


def _published(header: str, figures: Floats) -> Filled:
    return Column(header, "0.00", "Published", published=True), figures
