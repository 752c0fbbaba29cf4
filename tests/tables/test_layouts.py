"""An untidy table gives the same result as a tidy one."""

import pytest

from tests.samples import MODEL, POLICY, TARGETS, edited, message
from xlalm.udfs import ALM_SIMULATE, INVERSE_ALM

ONE_STEP = [*MODEL, ["Iterations", 1]]


def shouted(rows):
    return [
        [f" {c.upper().replace(' ', chr(0xA0))} " if isinstance(c, str) else c for c in row]
        for row in rows
    ]


UNTIDY = {
    "title": lambda rows: [["Board meeting, June"], [], *rows],
    "offset": lambda rows: [[], *([None, None, *row] for row in rows)],
    "blank row": lambda rows: [*rows[:2], [], *rows[2:]],
    "blank column": lambda rows: [[row[0], None, *row[1:]] for row in rows],
    "too large": lambda rows: [*([*row, *[None] * 30] for row in rows), *[[None] * 34] * 500],
    "footnote": lambda rows: [*rows, [], ["Checked by the actuary"]],
    "source": lambda rows: [*rows, ["Source: annual report"]],
    "notes": lambda rows: [[*row, "Why" if at == 0 else "agreed"] for at, row in enumerate(rows)],
    "case and spaces": shouted,
    "as text": lambda rows: [["" if c is None else str(c) for c in row] for row in rows],
    "across": lambda rows: [list(cells) for cells in zip(*rows, strict=True)],
}


@pytest.mark.parametrize("untidy", UNTIDY.values(), ids=UNTIDY)
def test_untidy_tables(untidy):
    expected = INVERSE_ALM(POLICY, TARGETS, ONE_STEP)
    assert INVERSE_ALM(untidy(POLICY), untidy(TARGETS), untidy(ONE_STEP)) == expected


def test_order_does_not_matter():
    backwards = [row[::-1] for row in (POLICY[0], *POLICY[:0:-1])]
    model = [["Value", "Setting"], *(row[::-1] for row in MODEL)]
    assert ALM_SIMULATE(backwards, model) == ALM_SIMULATE(POLICY, MODEL)


def test_a_total_row_is_not_a_target():
    totalled = [*TARGETS, ["Total", None, None, 7]]
    assert INVERSE_ALM(POLICY, totalled, ONE_STEP) == INVERSE_ALM(POLICY, TARGETS, ONE_STEP)


def test_units_percent_covers_every_rate():
    policy = [["Parameter", "Value"], ["Initial assets", 1.25], ["Guaranteed indexation", 0]]
    policy += [["Distribution ratio", 25], ["Target funding ratio", 105], ["Risky assets", "40%"]]
    model = [*MODEL, ["Units", "percent"], ["Risky return", 8]]
    assert ALM_SIMULATE(policy, model) == ALM_SIMULATE(POLICY, MODEL)


@pytest.mark.parametrize("heading", ["Mx", "Maximun"])
def test_a_limit_under_another_heading_is_not_dropped(heading):
    assert 'Did you mean "Max"?' in message(ALM_SIMULATE(edited(POLICY, 0, 3, heading), MODEL))
