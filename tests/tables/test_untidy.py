"""Every table of every worksheet function, with every kind of untidiness."""

from datetime import datetime
from decimal import Decimal

import pytest

from tests.samples import FUND, JACOBIAN, message
from tests.tables.calls import BLOCK, EVERY_CALL, call
from xlalm.tables.labels import key


def each_cell(kind, change):
    return lambda rows: [[change(c) if type(c) in kind else c for c in row] for row in rows]


def has_header(rows):
    return len(rows[0]) > 1 and all(not isinstance(c, int | float) for c in rows[0]) and rows[1:]


def if_headed(change):
    return lambda rows: change(rows) if has_header(rows) else rows


def with_units(rows):
    rates = {"Expected return", "Volatility", "Rate", "Liability growth"}
    money = {"Benefits", "Contributions"}
    return ["(%)" if c in rates else "(£m)" if c in money else None for c in rows[0]]


def on_two_rows(rows):
    parts = [c.split(" ", 1) if c else [None] for c in rows[0]]
    return [[p[0] for p in parts], [p[1] if p[1:] else None for p in parts], *rows[1:]]


NUMBERS, TEXT = (int, float), (str,)
# These leave the cells where they stand relative to each other, as a fund's block needs.
IN_PLACE = {
    "offset": lambda rows: [[], [], *([None, None, *row] for row in rows)],
    "too large": lambda rows: [*([*row, *[None] * 9] for row in rows), *[[None] * 20] * 3000],
    "empty texts": lambda rows: [*([*row, ""] for row in rows), *[[""] * 5] * 20],
    "floats": each_cell((int, bool), float),
    "decimals": each_cell(NUMBERS, lambda n: Decimal(repr(n))),
    "numbers as text": each_cell(NUMBERS, repr),
    "decimal commas": each_cell(NUMBERS, lambda n: f"{n:.20f}".replace(".", ",")),
    "typographic minus": each_cell(NUMBERS, lambda n: repr(n).replace("-", "−")),
    "trailing minus": each_cell(NUMBERS, lambda n: f"{-n}-" if n < 0 else n),
    "brackets": each_cell(NUMBERS, lambda n: f"({-n})" if n < 0 else n),
    "stray spaces": each_cell(TEXT, lambda text: f" {text.replace(' ', chr(0xA0))}\u200b "),
}
UNTIDY = IN_PLACE | {
    "title": lambda rows: [["Board meeting"], [], *rows],
    "title with figures": lambda rows: [["Table 3: 2026 review, 31/12/2025"], *rows],
    "title in another script": lambda rows: [["年金基金"], ["Πίνακας"], *rows],
    "title and date": if_headed(lambda rows: [["As at", datetime(2025, 12, 31)], [], *rows]),
    "title and number": if_headed(lambda rows: [["Version", 3], [], *rows]),
    "blank row": lambda rows: [*rows[:2], [], *rows[2:]],
    "blank under the header": lambda rows: [rows[0], [], *rows[1:]],
    "blank column": lambda rows: [[row[0], None, *row[1:]] for row in rows],
    "footnote": lambda rows: [*rows, [], ["Checked by the actuary"]],
    "source": lambda rows: [*rows, ["Source: annual report 2025"]],
    "source in two cells": lambda rows: [*rows, ["Source:", "annual report"]],
    "total": if_headed(lambda rows: [*rows, ["Total", *[9.5] * (len(rows[0]) - 1)]]),
    "remarks": lambda rows: [[*row, "agreed" if at else "Why"] for at, row in enumerate(rows)],
    "numbered": if_headed(lambda rows: [[at or "No.", *row] for at, row in enumerate(rows)]),
    "upper case": each_cell(TEXT, str.upper),
    "underscores": each_cell(TEXT, lambda text: text.replace(" ", "_")),
    "across": lambda rows: [list(cells) for cells in zip(*rows, strict=True)],
    "repeated header": if_headed(lambda rows: [*rows[:2], rows[0], *rows[2:]]),
    "row of units": if_headed(lambda rows: [rows[0], with_units(rows), *rows[1:]]),
    "units in headings": if_headed(
        lambda rows: [
            [
                f"{c} {unit}" if unit else c
                for c, unit in zip(rows[0], with_units(rows), strict=True)
            ],
            *rows[1:],
        ]
    ),
    "headings on two rows": if_headed(on_two_rows),
}
TABLES = [
    pytest.param(name, arguments, at, id=f"{label}-{at}")
    for label, (name, arguments) in EVERY_CALL.items()
    for at, table in enumerate(arguments)
    if isinstance(table, list)
]


def figures(result):
    """Names come back as they were typed, and untidiness may earn a warning."""
    return [
        [key(c.split("Warning: ")[0].rstrip("; ")) if isinstance(c, str) else c for c in row]
        for row in result
        if not str(row[0]).startswith("Warning")
    ]


@pytest.mark.parametrize(("name", "arguments", "at"), TABLES)
@pytest.mark.slow
def test_untidy_tables_give_the_clean_result(name, arguments, at):
    clean = call(name, arguments)
    assert clean[0][0] != "#VALUE!", clean
    faults = {}
    for kind, untidy in (IN_PLACE if arguments[at] in (BLOCK, FUND) else UNTIDY).items():
        result = call(name, [*arguments[:at], untidy(arguments[at]), *arguments[at + 1 :]])
        if kind == "across" and arguments[at] is JACOBIAN:  # Any names may stand on either edge.
            assert "no such row" in message(result)
        elif name == "ALM_CHECK":  # It tells of the untidiness, and then gives the same figures.
            assert result[-1] == clean[-1]
        elif figures(result) != figures(clean):
            faults[kind] = result[0]
    assert not faults


@pytest.mark.parametrize(("name", "arguments", "at"), TABLES)
def test_an_error_in_the_last_cell_is_named(name, arguments, at):
    rows = [list(row) for row in arguments[at]]
    # Nothing reads the notes at the end of a block.
    last = [row[0] for row in rows].index("notes") - 1 if arguments[at] in (BLOCK, FUND) else -1
    rows[last][1 if rows[-1][1:] else 0] = "#SPILL!"
    assert "#SPILL!" in message(call(name, [*arguments[:at], rows, *arguments[at + 1 :]]))
