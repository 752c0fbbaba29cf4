"""The headline results of an analysis, as text for the terminal."""

from collections.abc import Sequence
from dataclasses import dataclass

from xlalm.analyses.fund.results import FundResults
from xlalm.analyses.fund.runs import InversionRun
from xlalm.analyses.scorecard import TARGETS_MET
from xlalm.caveats import sentences
from xlalm.report.fund import verdict
from xlalm.report.fund.changes import changes
from xlalm.report.fund.checks import worse
from xlalm.simulation.measures import Unit
from xlalm.tables.result import ResultTable, shown


@dataclass(frozen=True)
class Headline:
    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    notes: Sequence[str]


def headline_of(title: str, table: ResultTable, unit: Unit, notes: Sequence[str] = ()) -> Headline:
    """A result table with its figures as text, for the terminal."""
    rows = [[shown(x, unit) if isinstance(x, float) else str(x) for x in row] for row in table.rows]
    return Headline(title, table.header, rows, notes)


def fund_headline(fund: FundResults) -> Headline:
    """For the terminal: the new policies, or today's measures if there are none."""
    return _policies(fund) if fund.inversions else _measures(fund)


def _policies(fund: FundResults) -> Headline:
    runs = fund.inversions
    steps = [run.inversion.step for run in runs]
    rows = [[TARGETS_MET, "", *(run.scorecard.tally for run in runs)]]
    rows += [
        [parameter.name, shown(parameter.value, lever.unit), *(_advice(run, at) for run in runs)]
        for at, (parameter, lever) in enumerate(
            zip(runs[0].parameters, runs[0].levers, strict=True)
        )
    ]
    rows += [
        ["Objective before", "", *(f"{step.objective_before:.4g}" for step in steps)],
        ["Objective after", "", *(f"{step.objective_after:.4g}" for step in steps)],
    ]
    header = ["Parameter", "Initial", *(step.method for step in steps)]
    doubts = [f"{run.inversion.step.method}: {each.text}" for run in runs for each in run.caveats]
    run = fund.recommended or runs[0]
    figures = verdict.figures_of(fund)
    said = [verdict.tally(run), *changes(fund, run, figures), *worse(fund.checks, figures)]
    said += verdict.misses(fund, run)
    if len(runs) > 1:
        said[0] = f"{run.inversion.step.method}: {said[0]}"
    notes = [*said, *doubts, *sentences(fund.case.caveats)]
    return Headline("recommended policy (standard error)", header, rows, notes)


def _advice(run: InversionRun, at: int) -> str:
    inversion, unit = run.inversion, run.levers[at].unit
    limit = inversion.step.at_limit[at]
    doubt = limit or shown(inversion.policy_std_error[at], unit)
    return f"{shown(inversion.policy[at], unit)} ({doubt})"


def _measures(fund: FundResults) -> Headline:
    rows = [
        [
            measure.label,
            str(measure.horizon),
            shown(value, measure.unit),
            shown(error, measure.unit),
        ]
        for measure, value, error in zip(fund.measures, fund.values, fund.std_errors, strict=True)
    ]
    header = ["Risk measure", "Horizon", "Value", "Std error"]
    return Headline("today's policy", header, rows, sentences(fund.case.caveats))
