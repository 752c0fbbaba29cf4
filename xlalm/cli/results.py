"""The headline results of a study, for the terminal."""

from xlalm.analyses.catalogue import StudyResults
from xlalm.analyses.fund.concerns import concerns
from xlalm.analyses.fund.results import FundResults
from xlalm.analyses.fund.runs import InversionRun
from xlalm.cli.console import print_table, say
from xlalm.simulation.measures import Unit
from xlalm.tables.result import ResultTable, summary_table


def print_results(results: StudyResults) -> None:
    name, fund = results.study.name, results.fund
    if results.study.ignored:
        say(f"{name}: not read, as no table has such a name: {', '.join(results.study.ignored)}")
    if fund is not None and fund.inversions:
        _print_policies(name, fund.inversions)
    elif fund is not None:
        _print_measures(name, fund)
    for note in fund.case.notes if fund else ():
        say(note)
    if results.liability is not None:
        _print_result(f"{name}: liability", summary_table(results.liability.figures()), "money")
    if results.history is not None:
        _print_result(f"{name}: estimates", results.history.views["assets"], "ratio")
    if results.frontier is not None:
        _print_result(f"{name}: surplus frontier", results.frontier.headline, "ratio")
        for note in results.frontier.case.notes:
            say(note)
    if results.allocator is not None:
        _print_result(f"{name}: allocation", results.allocator.headline, "ratio")


def _print_result(title: str, table: ResultTable, unit: Unit) -> None:
    rows = (
        [_shown(x, unit) if isinstance(x, float) else str(x) for x in row] for row in table.rows
    )
    print_table(title, table.header, rows)


def _print_policies(study: str, runs: tuple[InversionRun, ...]) -> None:
    steps = [run.inversion.step for run in runs]
    rows = [
        [parameter.name, _shown(parameter.value, lever.unit), *(_advice(run, at) for run in runs)]
        for at, (parameter, lever) in enumerate(
            zip(runs[0].parameters, runs[0].levers, strict=True)
        )
    ]
    rows += [
        ["Objective before", "", *(f"{step.objective_before:.4g}" for step in steps)],
        ["Objective after", "", *(f"{step.objective_after:.4g}" for step in steps)],
        ["Realism", "", *(f"{step.realism:.0%}" for step in steps)],
    ]
    header = ["Parameter", "Initial", *(step.method for step in steps)]
    print_table(f"{study}: recommended policy (standard error)", header, rows)
    for run, step in zip(runs, steps, strict=True):
        for concern in concerns(run):
            say(f"{step.method}: {concern}")


def _advice(run: InversionRun, at: int) -> str:
    inversion, unit = run.inversion, run.levers[at].unit
    limit = inversion.step.at_limit[at]
    doubt = limit or _shown(inversion.policy_std_error[at], unit)
    return f"{_shown(inversion.policy[at], unit)} ({doubt})"


def _print_measures(study: str, fund: FundResults) -> None:
    rows = (
        [
            measure.label,
            str(measure.horizon),
            _shown(value, measure.unit),
            _shown(error, measure.unit),
        ]
        for measure, value, error in zip(fund.measures, fund.values, fund.std_errors, strict=True)
    )
    print_table(f"{study}: today's policy", ["Risk measure", "Horizon", "Value", "Std error"], rows)


def _shown(value: float, unit: Unit) -> str:
    if unit == "ratio":
        return f"{value:z,.2%}"
    if unit == "years":
        return f"{value:.1f}"
    size = abs(value)
    return f"{value:z,.{0 if size >= 10_000 else 2 if size >= 10 else 4}f}"
