"""Policies side by side, and in words which does best at what."""

from collections.abc import Iterable, Sequence

import numpy as np

from xlalm.analyses.fund.comparison import Comparison
from xlalm.report.blocks import Block, Cell, Column, Filled, Heading, Note, Sheet, Table, Value
from xlalm.report.formats import formats_of
from xlalm.report.fund.tables import finer, measure_table, money_of
from xlalm.report.headlines import Headline, shown
from xlalm.simulation.measures import LIABILITIES, Measure
from xlalm.simulation.paired import CLEAR

SHEET = "Policies compared"
_HOW = Note(
    "Bold marks the best in a row, with any that are within noise of it, unless all are. A "
    f"difference is within noise if it is no more than {CLEAR:g} standard errors. Those are "
    "paired: they cover the luck of the scenarios, not doubt about the model. Lower is taken "
    "as better for standard deviations, and for what the sponsor pays or members lose; "
    "liabilities are not ranked."
)
_BLANKS = Note(
    "A blank leaves a lever off, a setting as the model has it, and an asset at its Weight "
    "unless it takes the balance."
)


def findings(found: Comparison) -> list[Block]:
    return [Heading("Policies compared"), *map(Note, verdicts(found))]


def sheets(found: Comparison) -> list[Sheet]:
    blocks: list[Block] = [
        _outcomes(found),
        Heading("Which does best at what"),
        *map(Note, verdicts(found)),
        _HOW,
        *(Note(text, warning=True) for text in found.warnings),
        Heading("The policies"),
        _policies(found),
    ]
    if found.model.inputs:
        blocks.append(_BLANKS)
    about = (
        f"Each policy on the same {found.model.sampling.n_scenarios:,} scenarios. Amounts are in "
        f"{money_of(found.model.fund, found.settings)}."
    )
    return [Sheet(SHEET, "Policies side by side", about, blocks)]


def headline(found: Comparison) -> Headline:
    rows = [
        [measure.label, str(measure.horizon), *(shown(value, measure.unit) for value in values)]
        for measure, values in zip(found.measures, found.paired.values.T, strict=True)
    ]
    header = ["Risk measure", "Horizon", *found.names]
    return Headline("policies compared", header, rows, found.warnings)


def verdicts(found: Comparison) -> list[str]:
    """A sentence for each set of policies that leads on some measure."""
    led: dict[tuple[str, ...], list[Measure]] = {(name,): [] for name in found.names}
    for measure, leaders in zip(found.measures, found.leaders(), strict=True):
        if _is_ranked(measure):
            led.setdefault(leaders, []).append(measure)
    level = led.pop(tuple(found.names), [])
    sentences = []
    for names, measures in led.items():
        who, what = _and(f'"{name}"' for name in names), _in_words(measures)
        if len(names) > 1:
            sentences.append(f"{who} do best, within noise of each other, on {what}.")
        elif measures:
            sentences.append(f"{who} does best on {what}.")
        else:
            sentences.append(f"{who} is not clearly the best on any measure.")
    if level:
        sentences.append(f"No policy is behind the best by more than noise on {_in_words(level)}.")
    return sentences


def _is_ranked(measure: Measure) -> bool:
    """Higher liabilities are the members' gain and the sponsor's loss."""
    return not measure.quantity.name.startswith(LIABILITIES.name)


def _in_words(measures: Sequence[Measure]) -> str:
    years: dict[str, list[str]] = {}
    for measure in measures:
        years.setdefault(measure.label, []).append(str(measure.horizon))
    return "; ".join(
        f"{label} at year{'s' if len(each) > 1 else ''} {_and(each)}"
        for label, each in years.items()
    )


def _and(words: Iterable[str]) -> str:
    *others, last = words
    return f"{', '.join(others)} and {last}" if others else last


def _outcomes(found: Comparison) -> Table:
    paired, names = found.paired, found.names
    sizes = np.abs(paired.values).max(axis=0)
    marked = [
        leaders if _is_ranked(measure) and len(leaders) < len(names) else ()
        for measure, leaders in zip(found.measures, found.leaders(), strict=True)
    ]
    filled: list[Filled] = [
        (Column(name), [Cell(x, bold=name in best) for x, best in zip(values, marked, strict=True)])
        for name, values in zip(names, paired.values, strict=True)
    ]
    for at, errors in list(enumerate(paired.errors_from(0)))[1:]:
        group = f"{names[at]} less {names[0]}"
        filled.append((Column("Difference", group=group), paired.values[at] - paired.values[0]))
        filled.append((Column("Std error", group=group), finer(found.measures, sizes, errors)))
    return measure_table(found.measures, sizes, filled)


def _policies(found: Comparison) -> Table:
    given: list[dict[str, Value]] = [
        {parameter.name: parameter.value for parameter in policy.parameters}
        for policy in found.policies
    ]
    rows: list[list[Value]] = []
    formats = []
    for lever in found.model.fund.available_levers:
        if any(lever.name in each for each in given):
            levels = [each.get(lever.name) for each in given]
            rows.append([lever.name, *levels])
            formats += formats_of([lever.unit], [max(x for x in levels if isinstance(x, float))])
    return Table([Column("Parameter"), *map(Column, found.names)], rows, formats)
