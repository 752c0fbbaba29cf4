"""The tables of a fund's measures and policies. Callers add further columns on the right."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from xlalm.analyses.fund.results import FundResults
from xlalm.analyses.fund.runs import InversionRun
from xlalm.arrays import Floats
from xlalm.inverse.problem import Target
from xlalm.realfund.fund import RealFund
from xlalm.report.blocks import Cell, Column, Filled, Note, Table
from xlalm.report.formats import brief_format, formats_of
from xlalm.simulation.fund import Fund
from xlalm.simulation.measures import Measure
from xlalm.tables.inputs.targets import MUST
from xlalm.tables.settings import Settings

METHOD_NAMES = {
    "WLS": "weighted least squares",
    "QP": "least squared shortfall",
    "LP": "least total shortfall",
}
MEASURES_NOTE = Note(
    "Today is the measure under the initial policy. Linear "
    "change is the Jacobian's estimate of what the new policy does, and is rough for a large "
    "move. Re-simulated is the measure under the new policy, on scenarios that the search did "
    "not see."
)
POLICY_NOTE = Note(
    "Std error is how far the recommendation would typically move on another set of scenarios. "
    "It does not cover doubt about the model or its settings. Where the study gives no Min or "
    "Max, the model's own range applies."
)


def currency(fund: FundResults) -> str:
    """The unit of the fund's amounts, in words."""
    return money_of(fund.case.fund, fund.settings)


def money_of(fund: Fund, settings: Settings) -> str:
    """The money in which amounts are stated."""
    is_nominal = isinstance(fund, RealFund) and settings["Money"] == "nominal"
    return "the money of each year" if is_nominal else "today's currency"


def measure_table(measures: Sequence[Measure], sizes: Floats, filled: Sequence[Filled]) -> Table:
    """A row for each measure, formatted by its unit and by `sizes`, `(n_measures,)`."""
    labels: list[Filled] = [
        (Column("Horizon", "0"), [measure.horizon for measure in measures]),
        (Column("Risk measure"), [measure.label for measure in measures]),
    ]
    formats = formats_of([measure.unit for measure in measures], sizes)
    return Table.of_columns([*labels, *filled], formats, label_columns=2)


def at_horizon(table: Table, horizon: int) -> Table:
    """The rows of a `measure_table` for one horizon."""
    kept = [index for index, row in enumerate(table.rows) if row[0] == horizon]
    rows = [table.rows[at] for at in kept]
    formats = [table.row_formats[at] for at in kept]
    return replace(table, rows=rows, row_formats=formats)


def simulation_table(fund: FundResults) -> Table:
    """Today's risk measures, with their standard errors."""
    errors = finer(fund.measures, fund.values, fund.std_errors)
    filled: list[Filled] = [(Column("Value"), fund.values), (Column("Std error"), errors)]
    return measure_table(fund.measures, fund.values, filled)


def targets_table(run: InversionRun, filled: Sequence[Filled]) -> Table:
    """Today's measures and what is wanted of them, then `filled`."""
    inversion = run.inversion
    wanted: list[Filled] = [
        (Column("Today"), inversion.today),
        (Column("Weight"), map(_weight, run.targets)),
        (Column("Target change"), inversion.step.target_change),
    ]
    if any(run.stakeholders):
        wanted.insert(0, (Column("Stakeholder"), run.stakeholders))
    return measure_table(run.measures, inversion.today, [*wanted, *filled])


def _weight(target: Target) -> Cell:
    return Cell(MUST) if target.must else Cell(target.weight, brief_format(target.weight))


def outcome_columns(run: InversionRun, group: str) -> list[Filled]:
    """What the new policy achieves, by the linear model and re-simulated."""
    inversion, step = run.inversion, run.inversion.step
    return [
        (Column("Direction", group=group), step.directions),
        (Column("Linear change", group=group), step.linear_change),
        (Column("Linear value", group=group), inversion.today + step.linear_change),
        *resimulated_columns(run, group),
    ]


def resimulated_columns(run: InversionRun, group: str) -> list[Filled]:
    """The columns of the new policy's measures and their standard errors."""
    inversion = run.inversion
    errors = finer(run.measures, inversion.today, inversion.resimulated_std_error)
    return [
        (Column("Re-simulated", group=group), in_bold(inversion.resimulated)),
        (Column("Std error", group=group), errors),
    ]


def parameter_table(fund: FundResults, filled: Sequence[Filled]) -> Table:
    """A row for each parameter with its value today, then `filled`."""
    parameters = fund.case.parameters
    initial = [parameter.value for parameter in parameters]
    labels: list[Filled] = [
        (Column("Parameter"), [parameter.name for parameter in parameters]),
        (Column("Initial"), initial),
    ]
    formats = formats_of([lever.unit for lever in fund.case.fund.levers], initial)
    return Table.of_columns([*labels, *filled], formats)


def limit_columns(run: InversionRun) -> list[Filled]:
    """The columns of each lever's Min, Max and Cost."""
    return [
        (Column("Min"), [parameter.lower for parameter in run.parameters]),
        (Column("Max"), [parameter.upper for parameter in run.parameters]),
        (Column("Cost", "General"), [parameter.cost for parameter in run.parameters]),
    ]


def policy_columns(runs: Mapping[str, InversionRun], with_limits: bool = True) -> list[Filled]:
    """Each run's recommendation with its standard error, under the run's name."""
    filled: list[Filled] = []
    for group, run in runs.items():
        filled.append((Column("New", group=group), in_bold(run.inversion.policy)))
        filled.append((Column("Std error", group=group), run.inversion.policy_std_error))
        if with_limits:
            filled.append((Column("At limit", group=group), run.inversion.step.at_limit))
    return filled


def in_bold(values: Iterable[float]) -> list[Cell]:
    """The values as bold cells."""
    return [Cell(value, bold=True) for value in values]


def finer(measures: Sequence[Measure], sizes: Floats, errors: Floats) -> list[Cell]:
    """Standard errors need a digit more than their figures, or most would show as zero."""
    formats = formats_of([measure.unit for measure in measures], sizes, extra_digits=1)
    return list(map(Cell, errors, formats))
