"""Assets and settings are read as they are meant, or the user is told."""

import random
import struct

import numpy as np
import pandas as pd
import pytest

from tests.samples import message
from tests.tables.files import converted, rewrite, write_ods, write_workbook
from xlalm import udfs
from xlalm.api.frames import to_grid
from xlalm.errors import InputError
from xlalm.tables.cells import NOT_CALCULATED
from xlalm.tables.files.workbook_files import read_sheets
from xlalm.tables.files.xls_files import _formulas
from xlalm.tables.grid import Grid
from xlalm.tables.inputs.assets import REPAIR_MATRIX, read_market
from xlalm.tables.inputs.fund_model import read_fund_model
from xlalm.tables.kinds import Number, Rate
from xlalm.tables.readings import gathering
from xlalm.tables.settings import Setting, read_settings

MATRIX = [[None, "A", "B"], ["A", 1, 0.2], ["B", 0.2, 1]]
ASSETS = [["Asset", "Expected return", "Volatility"], ["A", 0.07, 0.16], ["B", 0.04, 0.05]]
RATE = Setting("Interest rate", Rate(-0.2, 0.5), 0.03, "")


def market(assets, matrix=MATRIX, of_fund=False, units=None):
    settings = read_settings(units and Grid.of("model", [["Units", units]]), [REPAIR_MATRIX])
    return read_market(
        to_grid("assets", assets), Grid.of("matrix", matrix), settings, None, of_fund
    )


def headed(heading):
    return [["Asset", heading, "Volatility"], *ASSETS[1:]]


def rate(rows):
    return read_settings(Grid.of("model", rows), [RATE])[RATE.name]


def doubts(read, *arguments):
    with gathering() as told:
        read(*arguments)
    return [each.text for each in told.doubts]


def compounded(means, volatilities):
    """exp(E log) - 1 of the lognormal with these moments."""
    return (1 + means) * np.exp(-np.log(1 + (volatilities / (1 + means)) ** 2) / 2) - 1


def test_what_was_read_is_told():
    extras = [["Weight", "Code"], [0.6, 11], [0.3, 12]]
    with gathering() as told:
        market([row + extra for row, extra in zip(ASSETS, extras, strict=True)])
    assert {(each.table, each.item): each.value for each in told.facts} == {
        ("assets", "Columns used"): "Asset, Expected return, Volatility, Weight",
        ("assets", "Columns passed over"): "Code",
        ("assets", "Rows"): 2,
        ("assets", "Units"): "fraction",
        ("assets", "Total weight"): "90.00%",
        ("matrix", "Read as"): "correlations",
    }


@pytest.mark.parametrize("heading", ["Arithmetic return", "Expected return", "Mean (arithmetic)"])
def test_the_arithmetic_column_is_taken(heading):
    rows = [["A", 0.07, 0.082, 0.16], ["B", 0.04, 0.041, 0.05]]
    read = market([["Asset", "Compound return", heading, "Volatility"], *rows])
    assert list(read.expected_returns) == [0.082, 0.041]


@pytest.mark.parametrize(
    "assets",
    [
        *map(headed, ["Compound return", "CAGR", "10-year geometric return (%)", "Geometric mean"]),
        headed("Expected return (geometric)"),
        [["Geometric returns"], *ASSETS],
        [["Geometric returns"], *zip(*ASSETS, strict=True)],
        [["Assumptions for 2026, geometric"], [], *ASSETS],
        list(zip(*headed("Compound return"), strict=True)),
    ],
)
def test_a_compound_return_alone_is_converted(assets):
    read = market(assets)
    assert compounded(read.expected_returns, read.volatilities) == pytest.approx([0.07, 0.04])


def test_so_is_a_compound_excess_return():
    read = market(headed("Geometric excess return"), of_fund=True)
    assert compounded(read.excess_returns, read.volatilities) == pytest.approx([0.07, 0.04])


@pytest.mark.parametrize("title", ["Arithmetic, not geometric", "Returns compounded annually"])
def test_an_unclear_title_is_a_doubt_that_the_heading_settles(title):
    assert "Put Arithmetic or Compound" in doubts(market, [[title], *ASSETS])[0]
    settled = [[title], *headed("Arithmetic Expected return")]
    assert not doubts(market, settled)
    assert list(market(settled).expected_returns) == [0.07, 0.04]


def test_a_log_return_is_not_called_an_expected_one():
    with pytest.raises(InputError, match=r"Compound return.*exp\(r\)-1"):
        market(headed("Continuously compounded return"))


def test_names_need_no_heading():
    frame = pd.DataFrame([row[1:] for row in ASSETS[1:]], ["A", "B"], ASSETS[0][1:])
    tables = [[[first, *ASSETS[0][1:]], *ASSETS[1:]] for first in (None, "Unnamed: 0")]
    for table in (frame, frame.reset_index(), *tables):
        read = market(table)
        assert (read.names, list(read.expected_returns)) == (("A", "B"), [0.07, 0.04])


@pytest.mark.parametrize(
    ("unit", "scale"), [("(%)", 100), ("(%)", 1), ("(bp)", 1e4), ("in basis points", 1e4)]
)
def test_a_unit_after_a_name_is_followed(unit, scale):
    header = ["Asset", f"Return {unit}", f"Vol {unit}", "Weight (%)"]
    rows = [["A", 0.07 * scale, 0.16 * scale, 0.6], ["B", 0.001 * scale, 0.005 * scale, 0.4]]
    read = market([header, *rows])
    found = [*read.expected_returns, *read.volatilities, *read.weights]
    assert found == pytest.approx([0.07, 0.001, 0.16, 0.005, 0.6, 0.4])
    assert rate([[f"Interest rate {unit}", 0.02 * scale]]) == pytest.approx(0.02)
    assert rate([["Interest rate", 0.02 * scale, unit]]) == pytest.approx(0.02)


def test_small_undeclared_percentages_and_their_remedy():
    with pytest.raises(InputError, match=r"0\.5 would be read as 50%.*% sign"):
        market([*ASSETS[:2], ["B", 0.5, 0.01]])
    assert "0.5 was read as 50%" in doubts(market, [*ASSETS[:2], ["B", 0.5, 0.8]])[0]
    assert "0.8 was read as 80%" in doubts(market, [*ASSETS[:2], ["B", 0.01, 0.8]])[0]
    assert "0.25 was read as 25%" in doubts(rate, [["Interest rate", 0.25]])[0]
    mended = [*ASSETS[:2], ["B", "0.5%", "0.8%"]]
    assert market(mended).expected_returns[1] == 0.005
    assert rate([["Interest rate", "0.25%"]]) == 0.0025
    assert not doubts(market, mended) + doubts(rate, [["Interest rate", "25%"]])


@pytest.mark.parametrize("units", [None, "percent"])
@pytest.mark.parametrize("formatted", [1, 2])
def test_a_column_formatted_as_percentages_beside_numbers_of_percent(units, formatted):
    rows = [["A", 7, 16, 60], ["B", 4, 5, 40]]
    for row in rows:
        row[formatted] /= 100
    with pytest.raises(InputError, match=r"Enter (7 for 7|16 for 16)%"):
        market([["Asset", "Return (%)", "Vol (%)", "Weight (%)"], *rows], units=units)


def test_units_leave_correlations_alone():
    header = ["Asset", "Return (%)", "Vol (%)", "Liability correlation (%)"]
    for scale in (1, 100):
        rows = [["A", 7, 16, 0.3 * scale], ["B", 4, 5, 0.5 * scale]]
        read = market([header, *rows], units="percent")
        assert read.liability_correlations == pytest.approx([0.3, 0.5])


def test_a_high_steady_return_can_be_declared_and_survives_a_block():
    cash = [["Asset", "Expected return", "Volatility"], ["Lira cash", 0.25, 0.01]]
    flows = [["Year", "Benefits"], [1, 10], [2, 10]]
    assert "set Units to fraction" in message(udfs.ALM_FUND(flows, 0.03, cash))
    block = udfs.ALM_FUND(flows, 0.03, cash, None, [["Units", "fraction"]])
    assert read_fund_model(Grid.of("model", block)).fund.assets[0].expected_return == 0.25


@pytest.mark.parametrize("heading", ["Collateral", "Linked", "Risk premium", "Final weight"])
def test_remarks_under_the_name_of_a_rare_column_are_passed_over(heading):
    assets = [[*row, cell] for row, cell in zip(ASSETS, [heading, "some", "none"], strict=True)]
    read = market(assets, of_fund=True)
    assert list(read.rows[0].table.positions) == ASSETS[0]
    assert "passed over" in doubts(market, assets)[0]


def test_a_placeholder_zero_in_an_ods(tmp_path):
    cell = '<table:table-cell table:formula="of:=1" office:value-type="float" office:value="0"/>'
    path = write_ods(tmp_path / "s.ods", f"<table:table-row>{cell}</table:table-row>")
    assert read_sheets(path, bool)["policy"].rows == ((NOT_CALCULATED,),)
    rewrite(path, "meta.xml", lambda _: [b"<meta:generator>LibreOffice/7</meta:generator>"])
    assert "never have been" in doubts(read_sheets(path, bool)["policy"].read, Number(), 0, 0)[0]


def test_an_xls_whose_formulas_all_show_zero(soffice, tmp_path):
    book = write_workbook(tmp_path / "s.xlsx", zeros=[[3, "=A1-3"]], some=[[3, "=A1-3", "=A1"]])
    sheets = read_sheets(converted(soffice, book, "xls"), bool)
    assert "never have been" in doubts(sheets["zeros"].read, Number(), 0, 1)[0]
    assert not doubts(sheets["some"].read, Number(), 0, 1)


def test_an_xls_sheet_marked_as_uncalculated():
    stream = struct.pack("<11H", 0x809, 0, 0x5E, 2, 0, 0x06, 4, 7, 2, 0x0A, 0)
    assert _formulas(stream, 0) == ([(7, 2)], True)


JACOBIAN = [["Horizon", "Risk measure", "a", "b"], [1, "x", 1.0, 0.5], [2, "y", -0.3, 2.0]]
TARGETS = [["Horizon", "Risk measure", "Target change"], [1, "x", 0.4], [2, "y", 0.1]]
POLICY = [["Parameter", "Value", "Min", "Max"], ["a", 1.5, 0, 1.6], ["b", 2.5, 0, 9]]


def moments(assets, matrix):
    read = market(assets, matrix)
    return read.names, read.expected_returns.tolist(), read.covariance.tolist()


READERS = {
    "assets": (ASSETS, lambda rows: moments(rows, MATRIX)),
    "matrix": (MATRIX, lambda rows: moments(ASSETS, rows)),
    "policy": (POLICY, lambda rows: udfs.ALM_INVERT(JACOBIAN, TARGETS, rows)),
    "targets": (TARGETS, lambda rows: udfs.ALM_INVERT(JACOBIAN, rows, POLICY)),
    "settings": ([["Name", "Value"], ["Interest rate", 0.02], ["Units", "fraction"]], rate),
}


def cluttered(rows, draw):
    rows, n = [list(row) for row in rows], len(rows) - 1
    added = [
        [draw.choice(["Row", "No", "#", None]), *range(1, n + 1)],
        [draw.choice(["Owner", "Last year", "Fee", "Note", None])]
        + [draw.choice([0.03, 7, "see text"])] * n,
    ]
    for column in draw.sample(added, draw.randint(0, 2)):
        at = draw.randint(0, len(rows[0]))
        for row, cell in zip(rows, column, strict=True):
            row.insert(at, cell)
    titles = [[], [["Board paper"]], [["Valuation", 2025], []], [[None, "Draft of 3 May"]]]
    return draw.choice(titles) + rows


@pytest.mark.parametrize("name", READERS)
def test_clutter_never_changes_a_result_in_silence(name):
    clean, read = READERS[name]
    right, draw, n_read = read(clean), random.Random(1), 0
    for _ in range(100):
        rows = cluttered(clean, draw)
        try:
            found = read(rows)
        except InputError:
            continue
        if not str(found).lstrip("['\"").startswith("#"):
            assert found == right, rows
            n_read += 1
    assert n_read > 25
