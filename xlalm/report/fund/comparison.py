"""Policies side by side, and in words which does best at what."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import compress

import numpy as np

from xlalm.analyses.fund.comparison import Comparison
from xlalm.caveats import sentences
from xlalm.report.blocks import (
    Block,
    Cell,
    Column,
    Filled,
    Heading,
    Note,
    Sheet,
    Table,
    Value,
    warning_notes,
)
from xlalm.report.formats import formats_of
from xlalm.report.fund.tables import finer, measure_table, money_of
from xlalm.report.fund.words import in_words, told_apart
from xlalm.report.headlines import Headline
from xlalm.simulation.measures import LIABILITIES, Measure
from xlalm.simulation.paired import CLEAR, NEGLIGIBLE
from xlalm.tables.inputs.rules import RULES
from xlalm.tables.kinds import Rate
from xlalm.tables.labels import quoted, uncapitalised
from xlalm.tables.result import shown

SHEET = "Policies compared"
_UNRANKED = (LIABILITIES.name, "Growth assets")
"""A rise in these suits some stakeholders and not others."""
_HOW = Note(
    "Bold marks the best in a row, with any that are within noise of it, unless all are. A "
    f"difference is within noise if it is no more than {CLEAR:g} standard errors, or "
    f"{NEGLIGIBLE:.1%} of the figure. The errors are "
    "paired: they cover the luck of the scenarios, not doubt about the model. Lower is taken "
    "as better for standard deviations, and for what the sponsor pays or members lose; "
    "liabilities and the weight of growth assets are not ranked."
)
_VERDICTS = {
    (True, False): "a gain",
    (False, True): "a loss",
    (True, True): "a gain at a price",
    (False, False): "no clear difference",
}
_BLANKS = Note(
    "A blank leaves a lever off, a setting as the model has it, and an asset at its Weight "
    "unless it takes the balance."
)


def findings(found: Comparison) -> list[Block]:
    """What a study's summary says of the policies compared."""
    return [Heading("Policies compared"), *map(Note, verdicts(found))]


def sheets(found: Comparison) -> list[Sheet]:
    """The sheet `Policies compared`."""
    blocks: list[Block] = [
        _outcomes(found),
        *_who_gains(found),
        Heading("Which does best at what"),
        *map(Note, verdicts(found)),
        _HOW,
        *warning_notes(found.caveats),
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
    """The comparison, for the terminal."""
    rows = [
        [measure.label, str(measure.horizon), *(shown(value, measure.unit) for value in values)]
        for measure, values in zip(found.measures, found.paired.values.T, strict=True)
    ]
    header = ["Risk measure", "Horizon", *found.names]
    return Headline("policies compared", header, rows, sentences(found.caveats))


def verdicts(found: Comparison) -> list[str]:
    """Which policies lead on which measures, and which differences from the first are noise."""
    led: dict[tuple[str, ...], list[Measure]] = {}
    for measure, leaders in zip(found.measures, _winners(found), strict=True):
        if leaders:
            led.setdefault(leaders, []).append(measure)
    sentences = []
    for names, measures in led.items():
        does = "does best" if len(names) == 1 else "do best, within noise of each other,"
        sentences.append(f"{_and(map(quoted, names))} {does} on {_in_words(measures)}.")
    first, *others = map(quoted, found.names)
    for name in found.names:
        if not any(name in names for names in led):
            sentences.append(f"{quoted(name)} does not lead on any measure.")
    apart = found.paired.differs_from(0)[1:]
    some_differ = apart.sum(axis=0) > 0
    if level := list(compress(found.measures, ~some_differ)):
        sentences.append(f"All are within noise of {first} on {_in_words(level)}.")
    for name, differs in zip(others, apart, strict=True):
        if level := list(compress(found.measures, some_differ & ~differs)):
            what = _in_words(level) if differs.any() else "every measure"
            sentences.append(f"{name} is within noise of {first} on {what}.")
    return sentences


def _who_gains(found: Comparison) -> Iterator[Block]:
    """For each later policy and stakeholder, what is clearly better and worse than the first."""
    first = quoted(found.names[0])
    apart = found.paired.differs_from(0)
    for at, name in enumerate(found.names[1:] if found.interests else (), 1):
        yield Heading(f"Who gains from {quoted(name)}, against {first}")
        for party in dict.fromkeys(each.stakeholder for each in found.interests):
            effects: dict[str, list[str]] = {"Better": [], "Worse": []}
            for each in (x for x in found.interests if x.stakeholder == party and apart[at, x.row]):
                measure, (old, new) = (
                    found.measures[each.row],
                    found.paired.values[[0, at], each.row],
                )
                before, after, _ = told_apart(old, new, measure.unit)
                way = "Better" if each.sign * (new - old) > 0 else "Worse"
                effects[way].append(f"{uncapitalised(in_words(measure))} is {after}, not {before}")
            parts = [f"{way}: {'; '.join(texts)}." for way, texts in effects.items() if texts]
            verdict = _VERDICTS[bool(effects["Better"]), bool(effects["Worse"])]
            yield Note(" ".join([f"{party}: {verdict}.", *parts]))


def _winners(found: Comparison) -> list[tuple[str, ...]]:
    """Each measure's leaders, if it has a better direction and some policy lags."""
    return [
        ()
        if measure.quantity.name.startswith(_UNRANKED) or len(leaders) == len(found.names)
        else leaders
        for measure, leaders in zip(found.measures, found.leaders(), strict=True)
    ]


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
    marked = _winners(found)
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
    for setting in RULES:
        values = [policy.rules.get(setting.name) for policy in found.policies]
        if any(value is not None for value in values):
            words = (("yes" if x else "no") if isinstance(x, bool) else x for x in values)
            rows.append([setting.name, *words])
            formats.append("0.00%" if isinstance(setting.kind, Rate) else "General")
    return Table([Column("Parameter"), *map(Column, found.names)], rows, formats)
