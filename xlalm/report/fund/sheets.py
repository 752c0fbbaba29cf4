"""The sheets of a user's own fund."""

from collections.abc import Mapping

from xlalm.analyses.fund.results import FundResults
from xlalm.analyses.fund.runs import InversionRun, RobustCost
from xlalm.caveats import Topic, about
from xlalm.realfund.fund import RealFund
from xlalm.report.blocks import Block, Column, Filled, Heading, Note, Sheet, Table, warning_notes
from xlalm.report.fund import real_fund, stakeholders, tables, views
from xlalm.report.fund.assumptions import assumptions_sheet
from xlalm.report.fund.figures import initial_figure, jacobian_sheet, new_policy_figure
from xlalm.report.fund.frontier import frontier_sheet
from xlalm.report.fund.summary import dangers, fit_table, recommendations, standing, warnings
from xlalm.threads import side_by_side


def findings(fund: FundResults) -> list[Block]:
    """What a study's summary says of the fund."""
    run = Note(f"{fund.settings['Scenarios']:,} scenarios, seed {fund.settings['Seed']}.")
    blocks = recommendations(fund, _runs(fund)) if fund.inversions else _policy_alone(fund)
    if fund.stakeholders:
        blocks += stakeholders.findings(fund.stakeholders)
    return [*blocks, *warning_notes(about(fund.case.caveats, Topic.MODEL)), run]


def provisos(fund: FundResults) -> list[Block]:
    """They follow all findings, so that no figure leaves the cell that formulas know it by."""
    return [
        *(standing(_runs(fund)) if fund.inversions else ()),
        *warning_notes(about(fund.case.caveats, Topic.ASSUMPTIONS, Topic.POLICY)),
        *(_robust(run.robust) if (run := fund.recommended) and run.robust else ()),
        *(_assumed(fund) if fund.case.assumed else ()),
    ]


def _robust(cost: RobustCost) -> list[Block]:
    table = Table([Column("Name"), Column("Value")], cost.figures(), ["0.000", "0.000", "0%"])
    return [Heading("What Robust costs if the assumptions are right"), table]


def _assumed(fund: FundResults) -> list[Block]:
    columns = [Column("Assumed"), Column("Value", "0.00%")]
    figures = [row for row in fund.case.assumed if not isinstance(row[1], str)]
    texts = [Note(f"{name}: {text}.") for name, text in fund.case.assumed if isinstance(text, str)]
    return [
        Heading("What the model assumes"),
        *([Table(columns, figures)] if figures else []),
        *texts,
    ]


def sheets(fund: FundResults) -> list[Sheet]:
    """A study's sheets on the fund, in order."""
    runs = _runs(fund)
    made = [sheet for name, run in runs.items() for sheet in _method_sheets(fund, name, run)]
    if len(runs) > 1:
        made.append(_all_horizons(runs))
    made += [*board_sheets(fund, with_assumptions=True), _today(fund)]
    if fund.is_stylised:
        made.append(initial_figure(fund))
        for name, run in runs.items():
            made.append(new_policy_figure(fund, f"Figure 2 {name}", name, run.inversion.policy))
    return [*made, jacobian_sheet(fund)]


def board_sheets(fund: FundResults, with_assumptions: bool = False) -> list[Sheet]:
    """The sheets that a real fund, or a study with stakeholders, has beyond the paper's."""
    run, real = fund.recommended, fund.case.fund

    def of_stakeholders() -> list[Sheet]:
        return stakeholders.sheets(fund, fund.stakeholders) if fund.stakeholders else []

    def of_assumptions() -> list[Sheet]:
        return [assumptions_sheet(fund, run)] if run and with_assumptions else []

    def of_real_fund() -> list[Sheet]:
        if fund.liability and isinstance(real, RealFund):
            return real_fund.sheets(fund, real, fund.liability)
        return []

    # The longest first.
    jobs = of_stakeholders, of_assumptions, of_real_fund
    parties, made, own = side_by_side(jobs, fund.case.sampling.n_scenarios)
    if run and (fund.stakeholders or not fund.is_stylised):
        made.append(stakeholders.scorecard(run))
    made += [*parties, *views.sheets(fund), *own]
    if fund.frontier:
        made.append(frontier_sheet(fund, fund.frontier))
    return made


def _runs(fund: FundResults) -> dict[str, InversionRun]:
    return {run.inversion.step.method: run for run in fund.inversions}


def _policy_alone(fund: FundResults) -> list[Block]:
    return [
        Heading("Policy"),
        tables.parameter_table(fund, []),
        Note("No policy is recommended: that takes a table named targets, and an inversion."),
    ]


def _method_sheets(fund: FundResults, method: str, run: InversionRun) -> list[Sheet]:
    how = tables.METHOD_NAMES[method]
    policy = [*tables.limit_columns(run), *tables.policy_columns({"": run})]
    if run.inversion.worth.any() and not fund.is_stylised:
        policy.append((Column("Worth", "0%"), run.inversion.worth))
    return [
        Sheet(
            f"{method} measures",
            f"Targets and outcomes by {how} ({method})",
            f"Each target, the direction used, and what the {method} policy achieves. Amounts "
            f"are in {tables.currency(fund)}.",
            [tables.targets_table(run, tables.outcome_columns(run, "")), tables.MEASURES_NOTE],
        ),
        Sheet(
            f"{method} policy",
            f"The policy by {how} ({method})",
            f"The initial and the {method} policy, with limits, costs and standard errors.",
            [
                tables.parameter_table(fund, policy),
                tables.POLICY_NOTE,
                *warnings({method: run}),
                fit_table({method: run}),
                *dangers({method: run}),
            ],
        ),
    ]


def _all_horizons(runs: Mapping[str, InversionRun]) -> Sheet:
    first = next(iter(runs.values()))
    filled: list[Filled] = [
        (Column("Target"), first.inversion.today + first.inversion.step.target_change)
    ]
    for name, run in runs.items():
        filled += tables.resimulated_columns(run, name)
    return Sheet(
        "All horizons",
        "Outcomes at all horizons",
        "Every target beside what each recommended policy achieves, on fresh scenarios.",
        [tables.targets_table(first, filled)],
    )


def _today(fund: FundResults) -> Sheet:
    return Sheet(
        "Initial policy",
        "Risk measures under the initial policy",
        f"Each measure with its standard error. Amounts are in {tables.currency(fund)}.",
        [tables.simulation_table(fund)],
    )
