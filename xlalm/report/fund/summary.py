"""Recommended policies side by side, with what a reader must know before relying on them."""

from collections.abc import Mapping

from xlalm.analyses.fund.results import FundResults
from xlalm.analyses.fund.runs import InversionRun
from xlalm.analyses.scorecard import TARGETS_MET
from xlalm.caveats import Topic, about
from xlalm.report.blocks import Block, Cell, Column, Heading, Note, Table, Value
from xlalm.report.formats import score_format
from xlalm.report.fund.tables import METHOD_NAMES, parameter_table, policy_columns


def recommendations(fund: FundResults, runs: Mapping[str, InversionRun]) -> list[Block]:
    """The summary's table of each method's policy, and of how well it fits."""
    methods = dict.fromkeys(run.inversion.step.method for run in runs.values())
    key = "; ".join(f"{method} is {METHOD_NAMES[method]}" for method in methods)
    return [
        Heading("Recommended policies" if len(runs) > 1 else "Recommended policy"),
        parameter_table(fund, policy_columns(runs, with_limits=False)),
        *warnings(runs),
        Heading("How close they come" if len(runs) > 1 else "How close it comes"),
        fit_table(runs),
        Note(
            f"{key}. The objective is the penalty for missed targets and for costly moves; 0 is "
            "best, and it is not comparable between rows. Realism ignores limits, so it can "
            "be 100% for targets that are far out of reach. Rank counts the "
            "independent ways in which the free parameters move the measures."
        ),
    ]


def fit_table(runs: Mapping[str, InversionRun]) -> Table:
    """A row for each inversion, with its realism and objective."""
    columns = [
        Column("Method"),
        Column("Realism", "0%"),
        Column("Objective before"),
        Column("Objective after"),
        Column("Rank", "0"),
        Column("Iterations", "0"),
        Column("Converged"),
        Column("Limits that bind", prose=True),
    ]
    return Table(columns, [_fit_row(name, run) for name, run in runs.items()])


def _fit_row(name: str, run: InversionRun) -> list[Value | Cell]:
    inversion, step = run.inversion, run.inversion.step
    scores = step.objective_before, step.objective_after
    limits = zip(run.parameters, step.at_limit, strict=True)
    binding = ", ".join(
        f"{parameter.name} ({limit})" for parameter, limit in limits if limit and limit != "Fixed"
    )
    return [
        name,
        step.realism,
        *(Cell(score, score_format([score])) for score in scores),
        step.rank,
        inversion.iterations,
        "yes" if inversion.converged else "no",
        binding or "none",
    ]


def standing(runs: Mapping[str, InversionRun]) -> list[Block]:
    """The count of targets met, and the warnings about the policy."""
    tallies = "; ".join(f"{run.scorecard.tally} by {name}" for name, run in runs.items())
    return [
        Heading(f"{TARGETS_MET}: {tallies}", key=TARGETS_MET),
        Note("On fresh scenarios, and counting a miss of less than two standard errors as met."),
        *dangers(runs),
    ]


def dangers(runs: Mapping[str, InversionRun]) -> list[Note]:
    """The warnings about the recommended policies."""
    return warnings(runs, Topic.POLICY)


def warnings(runs: Mapping[str, InversionRun], topic: Topic = Topic.SEARCH) -> list[Note]:
    """Each warning on the `topic` once, after the names of the runs that it concerns."""
    concerned: dict[str, list[str]] = {}
    for name, run in runs.items():
        for each in about(run.caveats, topic):
            concerned.setdefault(each.text, []).append(name)
    return [Note(f"{'; '.join(names)}: {text}", warning=True) for text, names in concerned.items()]
