"""The result of inverting a workbook's own formulas."""

from collections.abc import Iterator, Sequence
from math import isfinite

from xlalm import __version__
from xlalm.analyses.any_model.views import PlainRun
from xlalm.analyses.scorecard import TARGETS_MET, must_warnings
from xlalm.caveats import Caveat, Topic
from xlalm.report.blocks import Cell, Column, Heading, Note, Sheet, Table, warning_notes
from xlalm.report.formats import unitless_format

WORKBOOK_SHEET = "Workbook inversion"


def workbook_sheet(
    run: PlainRun, inputs: Sequence[str], outputs: Sequence[str], doubts: Sequence[Caveat]
) -> Sheet:
    """`inputs` and `outputs` are the cells' addresses."""
    return Sheet(
        WORKBOOK_SHEET,
        "Inversion of this workbook",
        "The inputs that come closest to the targets. Your own inputs are as you left them.",
        [
            *warning_notes([*doubts, *must_warnings(run.scorecard, run.measures)]),
            *warning_notes(Caveat(text, Topic.SEARCH) for text in _concerns(run)),
            Heading("Inputs"),
            _inputs_table(run, inputs),
            Note("To adopt the result, copy each New figure and paste it as a value in its cell."),
            Heading("Outputs"),
            _outputs_table(run, outputs),
            Note(
                "New is what the workbook gave when it was recalculated with the new inputs. "
                "No standard error is measured: any sampling error in the workbook's own "
                "scenarios carries into these figures."
            ),
            Heading("How close it comes"),
            _fit_table(run),
            Note(
                "The objective is the weighted sum of squared misses, plus the cost of moving; 0 "
                "is best. Realism is 100% when the inputs can move the outputs exactly as the "
                "targets ask. The search is local: it goes downhill from today's inputs. Made by "
                f"xlalm {__version__}."
            ),
            Heading("Change in each output per unit of each input, today"),
            _slopes_table(run),
        ],
    )


def _inputs_table(run: PlainRun, cells: Sequence[str]) -> Table:
    parameters, new = run.parameters, run.inversion.policy.tolist()
    return Table.of_columns(
        [
            (Column("Input"), [each.name for each in parameters]),
            (Column("Cell"), cells),
            (Column("Today"), [each.value for each in parameters]),
            (Column("New"), [Cell(value, bold=True) for value in new]),
            (Column("Change"), run.inversion.step.change.tolist()),
            (Column("Min"), [each.lower if isfinite(each.lower) else None for each in parameters]),
            (Column("Max"), [each.upper if isfinite(each.upper) else None for each in parameters]),
            (Column("Cost", "General"), [each.cost or None for each in parameters]),
            (Column("At limit"), run.inversion.step.at_limit),
        ],
        [unitless_format(each.value, value) for each, value in zip(parameters, new, strict=True)],
        label_columns=2,
    )


def _outputs_table(run: PlainRun, cells: Sequence[str]) -> Table:
    inversion, card = run.inversion, run.scorecard
    levels = inversion.today.tolist(), inversion.resimulated.tolist(), card.wanted.tolist()
    return Table.of_columns(
        [
            (Column("Output"), run.measures),
            (Column("Cell"), cells),
            (Column("Today"), levels[0]),
            (Column("New"), [Cell(value, bold=True) for value in levels[1]]),
            (Column("Target"), levels[2]),
            (Column("Missed by"), card.misses(card.new).tolist()),
            (Column("Direction"), inversion.step.directions),
            (Column("Weight", "General"), [target.weight for target in run.targets]),
            (Column("Met"), ["yes" if met else "no" for met in card.is_met]),
        ],
        [unitless_format(*row) for row in zip(*levels, strict=True)],
        label_columns=2,
    )


def _fit_table(run: PlainRun) -> Table:
    inversion, step = run.inversion, run.inversion.step
    scores = unitless_format(step.objective_before, step.objective_after)
    return Table(
        [Column(""), Column("")],
        [
            ("Objective before", Cell(step.objective_before, scores)),
            ("Objective after", Cell(step.objective_after, scores)),
            ("Realism", Cell(step.realism, "0%")),
            ("Iterations", inversion.iterations),
            ("Converged", "yes" if inversion.converged else "no"),
            ("Recalculations", run.n_runs),
            (TARGETS_MET, run.scorecard.tally),
        ],
    )


def _slopes_table(run: PlainRun) -> Table:
    slopes = zip(run.parameters, run.inversion.jacobian.T.tolist(), strict=True)
    columns = [
        (
            Column(each.name),
            ["fixed" if each.lower == each.upper else Cell(s, unitless_format(s)) for s in column],
        )
        for each, column in slopes
    ]
    return Table.of_columns([(Column("Output"), run.measures), *columns])


def _concerns(run: PlainRun) -> Iterator[str]:
    step, card = run.inversion.step, run.scorecard
    if card.missed:
        outcome = (
            "The weights and costs decide which give way."
            if step.change.any()
            else "No inputs were found that come closer, so today's stand."
        )
        yield f"{TARGETS_MET}: {card.tally}. {outcome}"
    if not run.inversion.converged:
        yield "The search had not converged, so better inputs may exist. Narrow Min and Max."
    if run.n_failed:
        yield (
            f"An output was not a number in {run.n_failed} of {run.n_runs} recalculations. The "
            "search turned back there, and may have stopped short. Set Min and Max to the range "
            "in which the workbook works."
        )
    if step.no_effect:
        yield (
            f"No effect on any weighted output, so left alone: {', '.join(step.no_effect)}. "
            "Rounding or a lookup table can hide the effect of a small move."
        )
    n_moving = sum(limit != "Fixed" for limit in step.at_limit) - len(step.no_effect)
    if step.rank < n_moving:
        yield (
            f"The targets settle only {step.rank} of {n_moving} directions in which the inputs "
            "can move, so other inputs may do as well. Add targets, or fix an input."
        )
