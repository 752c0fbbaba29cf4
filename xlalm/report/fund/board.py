"""The board's pages: the answer to an inversion, for a reader who sees no other sheet."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date

import numpy as np

from xlalm.analyses.fund.results import FundResults
from xlalm.analyses.fund.runs import InversionRun
from xlalm.arrays import Floats
from xlalm.caveats import Caveat
from xlalm.inverse.verdicts import WITHIN_NOISE, Scorecard
from xlalm.realfund.fund import RealFund
from xlalm.realfund.stress import standard_stresses
from xlalm.report.blocks import (
    CHART_DATA,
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
)
from xlalm.report.formats import axis_format
from xlalm.report.fund import verdict
from xlalm.report.fund.changes import changes
from xlalm.report.fund.checks import checks_table, number_format, worse
from xlalm.report.fund.tables import currency, in_bold
from xlalm.report.fund.words import decimals_apart, decimals_for, target_in_words

_MOST_TARGETS = 10
_CHART_WIDTH = 664
_COMBINED = Note(
    'In "Combined", interest rates fall by 1 point, inflation rises by half a point, shares and '
    "the like lose 20%, and longer lives add 4% to the liabilities."
)
_TERMS = {
    "funding ratio": "The funding ratio is the assets as a share of the liabilities, which are the "
    "value of the pensions promised.",
    "percentile": "Of many simulated futures, 5 in 100 end below the 5th percentile, 90 in 100 "
    "below the 90th, and so on.",
    "median": "Half of all futures end below the median.",
    "standard deviation": "A standard deviation is the typical size of a swing, either way.",
    "buffer": "The buffer is the assets less the liabilities.",
    "purchasing power": "Purchasing power is what a pension buys, against what it buys today.",
    "return margin": "The return margin is the assets' expected yearly return less the discount "
    "rate, at which the liabilities are assumed to grow.",
    "net cost": "Net cost is what the sponsor pays in less what it gets back, valued today: below "
    "zero, the sponsor gains.",
    "default loss": "Default loss is what members can expect to lose through the sponsor failing, "
    "valued today.",
    "a must": "A must is a target to which all others give way.",
}


def board_page(fund: FundResults, name: str, of_inputs: Sequence[Caveat], summary: str) -> Sheet:
    """Words and checks first, then tables and charts.

    `name` stands in for a Fund name, `of_inputs` are the warnings about the study's tables, and
    `summary` names the sheet that has every warning.
    """
    run = fund.recommended
    assert run
    figures = verdict.figures_of(fund)
    caveats = [*of_inputs, *run.caveats, *fund.case.caveats]
    targets, chart_data = _targets(fund, run)
    blocks: list[Block] = [
        Heading(verdict.tally(run), key="verdict"),
        *(Note(text, warning=True) for text in _for_the_board(x for x in caveats if x.is_doubt)),
        *_section("What to change", changes(fund, run, figures)),
        *_checks(fund),
        *_section("What is missed, and why", verdict.misses(fund, run)),
        *_section("Who gains and who pays", verdict.gains_and_costs(fund, run)),
        *_section(
            "What the answer rests on",
            [
                *_for_the_board(x for x in caveats if not x.is_doubt),
                *verdict.hangs_on(fund, run),
                *_technical(caveats, summary),
            ],
        ),
        *targets,
        *_mix(fund, run),
        *chart_data,
    ]
    title = f"Recommendation for {fund.settings.given('Fund name') or name}"
    return Sheet("Board", title, _about(fund), blocks, full_size=True)


def _about(fund: FundResults) -> str:
    unit = fund.settings.given("Currency")
    day = fund.settings.given("Study date")
    dated = ""
    if day:
        when = date.fromisoformat(day)
        dated = f"As at {when.day} {when:%B %Y}. "
    money = f"{unit}, in {currency(fund)}" if unit else currency(fund)
    return f"{dated}Amounts are in {money}. Both policies are tested on the same simulated futures."


def _for_the_board(caveats: Iterable[Caveat]) -> list[str]:
    """Every doubt, and those cautions that a board can act on."""
    shown = (each for each in caveats if each.is_doubt or each.audience == "board")
    return list(dict.fromkeys(each.for_board or each.sentence for each in shown))


def _technical(caveats: Sequence[Caveat], summary: str) -> list[str]:
    n = len({each.sentence for each in caveats if not each.is_doubt and each.audience != "board"})
    points = "is 1 technical point" if n == 1 else f"are {n} technical points"
    return [f'There {points} for the actuary, on the sheet "{summary}".'] if n else []


def _section(heading: str, lines: Iterable[str]) -> list[Block]:
    """Excel limits the height of a row, so a long list takes several."""
    bullets = [f"• {line}" for line in lines]
    notes = [Note("\n".join(bullets[at : at + 8])) for at in range(0, len(bullets), 8)]
    return [Heading(heading), *notes] if notes else []


def _checks(fund: FundResults) -> list[Block]:
    if not fund.checks:
        return []
    figures = verdict.figures_of(fund)
    warnings = [Note(text, warning=True) for text in worse(fund.checks, figures)]
    return [
        Heading("Checks that no target asked for"),
        *(warnings or [Note("None of these gets materially worse.")]),
        checks_table(fund.checks, figures),
        *(
            [_COMBINED]
            if any('"Combined"' in x.note for x in fund.checks) and _is_standard(fund)
            else []
        ),
    ]


def _is_standard(fund: FundResults) -> bool:
    real = fund.case.fund
    return isinstance(real, RealFund) and fund.stresses[1:] == standard_stresses(real)


def _mix(fund: FundResults, run: InversionRun) -> Iterator[Block]:
    real = fund.case.fund
    if not isinstance(real, RealFund):
        return
    policies = fund.case.today, run.inversion.policy
    before, after = (real.position(policy).weights for policy in policies)
    is_whole = np.allclose(np.round([before, after], 2), [before, after], rtol=0, atol=1e-9)
    shown = "0%" if is_whole else "0.0%"
    yield Heading("The asset mix at the start")
    yield Table.of_columns(
        [
            (Column("Asset"), [each.name for each in real.assets]),
            (Column("Today", shown), before),
            (Column("Recommended", shown), in_bold(after)),
        ]
    )
    if not np.allclose([before, after], [real.weights(policy) for policy in policies]):
        yield Note(
            "The policy's rule for moving to safer assets already acts today, and is included."
        )


def _verdict(card: Scorecard, at: int) -> str:
    if card.is_met[at]:
        return "too close to call" if card.verdicts[at] == WITHIN_NOISE else "met"
    return "nearly met" if at in card.tolerated else "missed"


def _targets(fund: FundResults, run: InversionRun) -> tuple[list[Block], list[Block]]:
    """The table and charts of the targets, and the charts' data."""
    card, missed = run.scorecard, verdict.musts_first(run, run.scorecard.missed)
    counted = list(dict.fromkeys([*missed, *np.flatnonzero(card.counts).tolist()]))
    rows = sorted(counted[:_MOST_TARGETS], key=lambda at: (run.measures[at].unit != "ratio", at))
    names = [target_in_words(run, at) for at in rows]
    filled: list[Filled] = [
        (Column("Target"), names),
        (Column("Today"), card.before[rows]),
        (Column("Recommended"), in_bold(card.new[rows])),
        (Column("Wanted"), card.wanted[rows]),
        (Column("Verdict"), [_verdict(card, at) for at in rows]),
    ]
    table = Table.of_columns(filled, [_format(run, at) for at in rows])
    some = f": {len(rows)} of {len(counted)}, the missed ones first" if counted[len(rows) :] else ""
    said = " ".join(["funding ratio", *names]).lower()
    terms = Note(" ".join(text for term, text in _TERMS.items() if term in said))
    distances, charts = _distances(fund, run, rows)
    return [Heading(f"The targets{some}"), table, terms, *charts], [CHART_DATA, distances]


def _format(run: InversionRun, at: int) -> str:
    """With enough decimals to show what is wanted, and that a miss is one."""
    card, unit = run.scorecard, run.measures[at].unit
    new = card.new[at]
    wanted = card.wanted[at]
    places = 2 * (unit == "ratio")
    decimals = decimals_for(unit, max(abs(new), abs(wanted)), card.errors[at])
    if run.targets[at].is_level:
        typed = (n for n in range(decimals, 3) if abs(round(wanted, n + places) - wanted) < 1e-9)
        decimals = next(typed, decimals)
    return number_format(
        unit, decimals if card.is_met[at] else decimals_apart(new, wanted, unit, decimals)
    )


def _distances(
    fund: FundResults, run: InversionRun, rows: Sequence[int]
) -> tuple[Table, list[Charts]]:
    """How far each target is beaten or missed. Percentages and amounts cannot share an axis."""
    card = run.scorecard
    sides = np.array(card.directions)

    def beyond(levels: Floats) -> Floats:
        over = levels - card.wanted
        return np.select([sides == "at least", sides == "at most"], [over, -over], -np.abs(over))[
            list(rows)
        ]

    today = beyond(card.before)
    new = beyond(card.new)
    table = Table.of_columns(
        [
            (Column("Distance from the target"), [target_in_words(run, at) for at in rows]),
            (Column("Today", "0.000"), today),
            (Column("Recommended", "0.000"), new),
        ]
    )
    n_ratios = sum(run.measures[at].unit == "ratio" for at in rows)
    charts = []
    for part in filter(None, (range(n_ratios), range(n_ratios, len(rows)))):
        size = float(np.abs([today[part], new[part]]).max())
        is_money = part[0] == n_ratios
        unit = (fund.settings.given("Currency") or "money") if is_money else "percentage points"
        chart = Chart(
            "rows",
            f"Distance from each target, in {unit}",
            table,
            [Series(table.columns[at].header, at, rows=part) for at in (1, 2)],
            "Target",
            "Left of zero falls short; right of zero does better than wanted",
            y_format=axis_format(size, -1) if is_money else "0%" if size > 0.05 else "0.0%",
            size=(_CHART_WIDTH, 120 + 30 * len(part)),
        )
        charts.append(Charts([chart]))
    return table, charts
