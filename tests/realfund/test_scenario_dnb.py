import numpy as np
import pytest
from numpy.testing import assert_allclose
from python_calamine import CalamineWorkbook

from tests.realfund.scenario_samples import (
    ASSETS,
    DNB_SHEETS,
    cache,  # noqa: F401
    dnb_blocks,
    in_file_order,
    load,
    write_csv,
    write_workbook,
)
from xlalm.errors import InputError
from xlalm.realfund.economy.scenarios import AssetClass
from xlalm.tables.scenarios import blocks as scenario_blocks

BLOCKS = dnb_blocks()


@pytest.fixture(autouse=True)
def small_blocks(monkeypatch):
    monkeypatch.setattr(scenario_blocks, "BLOCK_CHARACTERS", 150_000)
    monkeypatch.setattr(scenario_blocks, "BLOCK_ROWS", 50)


def lines(blocks):
    return [row for block in blocks for row in block.tolist()]


def sheets(blocks):
    return dict(zip(DNB_SHEETS, (block.tolist() for block in blocks), strict=True))


def padded(blocks):
    return [row + [""] * (101 - len(row)) for row in lines(blocks)]


WRITERS = {
    "unpadded": lambda at, b: write_csv(at / "dnb.csv", lines(b)),
    "padded, Dutch": lambda at, b: write_csv(at / "dnb.csv", padded(b), ";", ",", end="\r\n"),
    "real curves": lambda at, b: write_csv(at / "dnb.csv", lines([*b, b[7] / 2, b[6] / 2])),
    "workbook": lambda at, b: write_workbook(at / "dnb.xlsx", {"0_Parameters": [], **sheets(b)}),
}


@pytest.mark.parametrize("layout", WRITERS)
def test_every_layout_gives_the_published_formula(tmp_path, layout):
    file = WRITERS[layout](tmp_path, BLOCKS)
    _, inflation, returns = in_file_order(*load(file))
    phi, psi, x = BLOCKS[6], BLOCKS[7], np.stack(BLOCKS[:3], axis=-1)
    price = {term: np.exp(phi[term - 1] + x @ psi[term - 1]) for term in (1, 9, 10)}
    assert_allclose(returns[:, :, 0], BLOCKS[3], atol=1e-14)
    assert_allclose(returns[:, :, 1], price[9][:, 1:] / price[10][:, :-1] - 1, atol=1e-14)
    assert_allclose(returns[:, :, 2], 1 / price[1][:, :-1] - 1, atol=1e-14)
    assert_allclose(inflation, BLOCKS[5], atol=1e-14)
    european = load(file, **{"Scenario inflation": "EU"})
    assert_allclose(in_file_order(*european)[1], BLOCKS[4], atol=1e-14)
    forwards = np.diff(european[0].starting_curve(120).log_discounts)
    assert_allclose(forwards[99:], forwards[98])


@pytest.mark.parametrize("layout", ["unpadded", "workbook"])
def test_the_curve_of_2024_q1(tmp_path, outside, layout):
    with CalamineWorkbook.from_path(outside / "dnb_2024q1_curve_parameters.xlsx") as book:
        cells = book.get_sheet_by_name("0_Parameters").to_python(skip_empty_area=False)
        curves = [np.array(book.get_sheet_by_name(name).to_python()) for name in DNB_SHEETS[6:]]
    blocks = dnb_blocks(today=[row[2] for row in cells[46:49]])[:6] + curves
    economy, _ = load(WRITERS[layout](tmp_path, blocks))
    rates = economy.starting_curve(30).zero_rates(np.array([1.0, 10, 30]))
    assert (100 * rates).round(4).tolist() == [3.3393, 2.4155, 2.1994]


def test_an_asset_gets_the_equity_return_only_when_named(tmp_path):
    file = write_csv(tmp_path / "dnb.csv", lines(BLOCKS))
    assets = [*ASSETS, AssetClass("Real estate", 0.05, 0.1)]
    with pytest.raises(InputError, match='no return for "Real estate"'):
        load(file, assets)
    with pytest.raises(InputError, match='Did you mean "Real estate"'):
        load(file, assets, **{"Scenario equities": "Equities, Real estat"})
    returns = in_file_order(*load(file, assets, **{"Scenario equities": "equities, real estate"}))[
        2
    ]
    assert_allclose(returns[:, :, 3], BLOCKS[3], atol=1e-14)


def with_line(number, change):
    return lambda rows: [*rows[: number - 1], *change(rows[number - 1]), *rows[number:]]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda rows: rows[:300], "line 300: the file ends early"),
        (lambda rows: rows[:-1], "line 583: the file ends early"),
        (with_line(10, lambda row: [row[:-1]]), "line 10: the count of numbers differs"),
        (with_line(11, lambda row: [row[:-1]]), "line 11: .*ragged"),
        (with_line(250, lambda row: [row[:40]]), "line 250: there are 40 numbers"),
        (with_line(250, lambda row: [[*row, 0.1]]), "line 250: .*ragged"),
        (with_line(250, lambda row: []), "line 384: .*after 191 lines of equity.*192"),
        (with_line(400, lambda row: [row, row]), "line 486: .*after 101 lines of the curve"),
        (with_line(250, lambda row: [[]]), "line 250: the row is blank"),
        (with_line(250, lambda row: [["x", *row[1:]]]), 'line 250, field 1: "x" is not'),
        (with_line(350, lambda row: [[7.5, *row[1:]]]), "line 350, field 1: 7.5 is 750%"),
    ],
)
def test_a_damaged_csv_file(tmp_path, change, message):
    with pytest.raises(InputError, match=message):
        load(write_csv(tmp_path / "dnb.csv", change(lines(BLOCKS))))


def test_a_damaged_workbook(tmp_path):
    short, blank, missing = (sheets(dnb_blocks(n=5)) for _ in range(3))
    del short["5_Prijsinflatie_EU"][-1], missing["8_Renteparameter_Psi_N"]
    blank["4_Aandelenrendement"][2][3] = None
    for book, message in (
        (short, 'sheet "5_Prijsinflatie_EU": there are 4 rows, where 5 are needed'),
        (blank, 'sheet "4_Aandelenrendement", cell D3: the cell is blank'),
        (missing, 'the sheet "8_Renteparameter_Psi_N" of a DNB set is missing'),
    ):
        with pytest.raises(InputError, match=message):
            load(write_workbook(tmp_path / "dnb.xlsx", book))
