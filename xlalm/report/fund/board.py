"""The board's page: the answer to an inversion, for a reader who sees no other sheet."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from xlalm.analyses.fund.results import FundResults
from xlalm.analyses.fund.runs import InversionRun
from xlalm.caveats import Caveat, Topic
from xlalm.inverse.verdicts import Scorecard
from xlalm.realfund.fund import RealFund
from xlalm.report.blocks import (
    Block,
    Chart,
    Charts,
    Column,
    Filled,
    Heading,
    Note,
    Series,
    Sheet,
    Table,
    size_of_rows,
    warning_notes,
)
from xlalm.report.formats import axis_format, formats_of
from xlalm.report.fund import verdict
from xlalm.report.fund.tables import METHOD_NAMES, currency, in_bold
from xlalm.report.fund.words import target_in_words

_MOST_TARGETS, _MOST_WARNINGS = 10, 4


def board_page(fund: FundResults, title: str, of_inputs: Sequence[Caveat], summary: str) -> Sheet:
    """`of_inputs` are warnings about the study's tables, and `summary` names the sheet of all."""
    run = fund.recommended
    assert run
    blocks: list[Block] = [
        Heading(verdict.tally(run), key="verdict"),
        *_warnings([*of_inputs, *run.caveats, *fund.case.caveats], summary),
        *_section("What to change", verdict.changes(run)),
        *_section("What is missed, and why", verdict.misses(fund, run)),
        *_section("Who gains and who pays", verdict.gains_and_costs(fund, run)),
        *_section("What the answer hangs on", verdict.hangs_on(fund, run)),
        *_mix(fund, run),
        *_targets(fund, run),
    ]
    method = run.inversion.step.method
    about = (
        f"The policy that comes closest to the targets, by {METHOD_NAMES[method]} ({method}). "
        f"Amounts are in {currency(fund)}. Both policies are measured on scenarios that the search "
        "did not see."
    )
    return Sheet("Board", title, about, blocks, one_page=True)


def _warnings(caveats: Sequence[Caveat], summary: str) -> list[Note]:
    """Every doubt, and then as many cautions as leave room for the advice."""
    doubts = warning_notes(each for each in caveats if each.is_doubt)
    cautions = [each for each in caveats if not each.is_doubt]
    cautions.sort(key=lambda each: (each.audience != "board", each.topic is not Topic.POLICY))
    notes, room = warning_notes(cautions), max(_MOST_WARNINGS - len(doubts), 1)
    if (n_more := len(notes) - room) > 1:
        notes[room:] = [Note(f'{n_more} more warnings are on the sheet "{summary}".', warning=True)]
    return doubts + notes


def _section(heading: str, lines: Iterable[str]) -> list[Block]:
    text = "\n".join(f"• {line}" for line in lines)
    return [Heading(heading), Note(text)] if text else []


def _mix(fund: FundResults, run: InversionRun) -> Iterator[Block]:
    real = fund.case.fund
    if not isinstance(real, RealFund):
        return
    policies = [each.value for each in run.parameters], run.inversion.policy
    before, after = (real.position(policy).weights for policy in policies)
    balancing = real.mix.balancing_holding(real.chosen).name
    names = [
        f"{each.name} (takes the balance)" if each.name == balancing else each.name
        for each in real.mix.holdings
    ]
    yield Heading("The asset mix at the start")
    yield Table.of_columns(
        [
            (Column("Asset"), names),
            (Column("Today", "0.0%"), before),
            (Column("Recommended", "0.0%"), in_bold(after)),
        ]
    )
    if not np.allclose([before, after], [real.weights(policy) for policy in policies]):
        yield Note("These weights are after de-risking or the VaR rule, which already acts today.")


def _verdict(card: Scorecard, at: int) -> str:
    was_met = not card.misses(card.before)[at]
    return "missed, though met today" if was_met and not card.is_met[at] else card.verdicts[at]


def _targets(fund: FundResults, run: InversionRun) -> list[Block]:
    """Percentages and amounts cannot share an axis, so each kind has a chart."""
    card, missed = run.scorecard, verdict.musts_first(run, run.scorecard.missed)
    counted = list(dict.fromkeys([*missed, *np.flatnonzero(card.counts).tolist()]))
    rows = sorted(counted[:_MOST_TARGETS], key=lambda at: (run.measures[at].unit != "ratio", at))
    units = [run.measures[at].unit for at in rows]
    filled: list[Filled] = [
        (Column("Target"), [target_in_words(run, at) for at in rows]),
        (Column("Today"), card.before[rows]),
        (Column("Recommended"), in_bold(card.new[rows])),
        (Column("Wanted"), card.wanted[rows]),
        (Column("Verdict"), [_verdict(card, at) for at in rows]),
    ]
    formats = [each.replace("0.00%", "0.0%") for each in formats_of(units, card.wanted[rows])]
    table, n_ratios = Table.of_columns(filled, formats), units.count("ratio")
    levels = np.array([card.before, card.new, card.wanted])[:, rows]
    size = np.abs(levels).max()
    kinds = [
        (range(n_ratios), "Targets in percent", "Percent", "0%"),
        (range(n_ratios, len(rows)), "Targets in money", f"In {currency(fund)}", axis_format(size)),
    ]
    charts = [
        Chart(
            "rows",
            title,
            table,
            [Series(table.columns[at].header, at, rows=part) for at in (1, 2, 3)],
            "Target",
            axis,
            y_format=number_format,
            y_range=(0 if levels[:, part].min() >= 0 else None, None),
            size=size_of_rows(len(part)),
        )
        for part, title, axis, number_format in kinds
        if part
    ]
    some = f": {len(rows)} of {len(counted)}, the missed ones first" if counted[len(rows) :] else ""
    return [Heading(f"The targets{some}"), table, *(Charts([chart]) for chart in charts)]
