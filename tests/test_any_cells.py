"""Whatever the cells hold, a worksheet function answers with a table or with the error pair."""

import math
import random
from datetime import date, datetime, time
from decimal import Decimal

import pytest

from tests.tables.calls import EVERY_CALL, call
from xlalm.functions import declarations

ODD_CELLS = [
    *(None, "", " ", True, False, 0, 1, -1, 2, 0.5, -0.999, 1.0000001, 40, 99.5, 2024, 45657.0),
    *(1e-320, 1e-30, 1e-9, 1e12, 1e99, 1e308, -1e308, 10**400, math.nan, math.inf, -math.inf),
    *(Decimal("0.25"), Decimal("NaN"), Decimal("sNaN"), Decimal("1e999"), 1j, b"bytes"),
    *(date(2025, 12, 31), date.min, datetime(1899, 12, 30, 6), time(12), -2146826246),
    *(
        "#N/A",
        "#SPILL!",
        "#NOT CALCULATED!",
        "-",
        "%",
        "(%)",
        "£m",
        "4%",
        "1,234",
        "1.234",
        "1e9999",
    ),
    *("Total", "Note", "Year", "Value", "Name", "Units", "percent", "Min", "Rate", "Maturity"),
    *(
        "3 Mo",
        "1,2,3 y",
        "2024 Q1",
        "0000Q1",
        "=1+1",
        "年金",
        "²",
        "*",
        "_",
        ";",
        "x" * 400,
        "a b " * 90,
    ),
]


def any_cell(draw, arguments):
    table = draw.choice([each for each in arguments if isinstance(each, list)] or [[[None]]])
    return draw.choice(ODD_CELLS if draw.random() < 0.7 else draw.choice(table))


def any_grid(draw, arguments):
    lengths = [draw.randrange(6) for _ in range(draw.randrange(7))]
    return [[any_cell(draw, arguments) for _ in range(length)] for length in lengths]


def damaged(draw, table, arguments):
    rows = [list(row) for row in table] if isinstance(table, list) else [[table]]
    width = max(map(len, rows), default=0)
    if not width:
        return any_grid(draw, arguments)
    rows = [row + [None] * (width - len(row)) for row in rows]
    i, k, j = draw.randrange(len(rows)), draw.randrange(len(rows)), draw.randrange(width)
    cell = any_cell(draw, arguments)
    harms = {
        "no row": lambda: rows[:i] + rows[i + 1 :],
        "top only": lambda: rows[: i + 1],
        "no column": lambda: [row[:j] + row[j + 1 :] for row in rows],
        "one value down": lambda: [rows[0], *([*r[:j], cell, *r[j + 1 :]] for r in rows[1:])],
        "new column": lambda: [[*r[:j], any_cell(draw, arguments), *r[j:]] for r in rows],
        "new row": lambda: [*rows[:i], [any_cell(draw, arguments) for _ in rows[0]], *rows[i:]],
        "swapped": lambda: [rows[{i: k, k: i}.get(at, at)] for at in range(len(rows))],
        "ragged": lambda: [*rows[:i], rows[i][:j], *rows[i + 1 :]],
        "turned": lambda: [list(cells) for cells in zip(*rows, strict=True)],
        "anything": lambda: any_grid(draw, arguments),
        "one cell": lambda: [*rows[:i], [*rows[i][:j], cell, *rows[i][j + 1 :]], *rows[i + 1 :]],
    }
    return harms["one cell" if draw.random() < 0.4 else draw.choice(list(harms))]()


def any_arguments(seed, name, good):
    draw = random.Random(f"{name} {seed}")
    declared = next(each for each in declarations() if each.name == name)
    arguments = [*good, *[None] * (len(declared.arguments) - len(good))]
    for _ in range(draw.choice([1, 1, 2, 3])):
        at = draw.randrange(len(good) if draw.random() < 0.9 else len(arguments))
        arguments[at] = damaged(draw, arguments[at], good)
    return arguments


def check(result):
    assert result
    assert {len(row) for row in result} == {len(result[0])}
    for cell in (cell for row in result for cell in row):
        assert type(cell) in (str, int, float)
        assert len(cell) <= 255 if isinstance(cell, str) else math.isfinite(cell)
    if result[0][0] == "#VALUE!":
        assert len(result) == 1 or "Column: " in str(result)
        for _, reason in result:
            assert "has a fault" not in reason, reason
            assert len(reason) < 255 or not reason.endswith("..."), f"It is cut off: {reason}"


def test_every_function_is_tried():
    assert {name for name, _ in EVERY_CALL.values()} == {each.name for each in declarations()}


@pytest.mark.parametrize(("name", "good"), EVERY_CALL.values(), ids=EVERY_CALL)
@pytest.mark.slow
def test_any_cells(name, good):
    for seed in range(80):
        check(call(name, any_arguments(seed, name, good)))
