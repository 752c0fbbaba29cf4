"""Reading forward rates and breakeven inflation, and the USS's files as they were issued."""

import numpy as np
import pytest

import xlalm
from tests.samples import edited
from xlalm.errors import InputError
from xlalm.tables.files.csv_files import read_csv
from xlalm.tables.grid import Grid
from xlalm.tables.inputs.cashflows import CPI_WEDGE, INDEXATION, read_cashflows
from xlalm.tables.inputs.curve import CURVE, INFLATION_CURVE, read_curve, read_inflation_curve
from xlalm.tables.settings import read_settings

RATES = [["Maturity", "Rate"], [0.5, -0.01], [2, 0.02], [5, 0.04]]
ACCRUED = "Expected cash flows (£bn) in relation to benefits accrued at 31 March 2020"
GILTS = {"Curve type": "forward", "Curve name": "Gilt yield"}


def read(reader, rows, **model):
    given = Grid.of("model", [list(pair) for pair in model.items()])
    settings = read_settings(given, (*CURVE, *INFLATION_CURVE, *INDEXATION, *CPI_WEDGE))
    return reader(rows if isinstance(rows, Grid) else Grid.of("table", rows), settings)


def growth(table, *times):
    return np.exp(-table.curve.log_discount(np.array(times)))


def headed(heading):
    return edited(RATES, 0, 1, heading)


@pytest.mark.parametrize(
    ("compounding", "year"),
    [
        ("annual", lambda r: 1 + r),
        ("semiannual", lambda r: (1 + r / 2) ** 2),
        ("continuous", np.exp),
    ],
)
def test_each_forward_rate_holds_up_to_its_maturity(compounding, year):
    table = read(read_curve, RATES, curve_type="forward", compounding=compounding)
    to_2 = year(-0.01) ** 0.5 * year(0.02) ** 1.5
    expected = [to_2 / year(0.02), to_2, to_2 * year(0.04) ** 6]
    assert growth(table, 1, 2, 8) == pytest.approx(expected)


def test_the_forwards_of_any_zero_curve_give_it_back():
    random = np.random.default_rng(1)
    for _ in range(20):
        terms = np.cumsum(random.uniform(1, 3, 8))
        grown = (1 + random.uniform(-0.01, 0.05) + random.normal(0, 0.001, 8)) ** terms
        forwards = (grown / np.r_[1, grown[:-1]]) ** (1 / np.diff(terms, prepend=0)) - 1
        rows = [
            ["Term", "Spot", "Forward"],
            *([t, 0.0, f] for t, f in zip(terms, forwards, strict=True)),
        ]
        assert growth(read(read_curve, rows, curve_type="forward"), *terms) == pytest.approx(grown)


@pytest.mark.parametrize("rows", [0.04, [["CPI"], ["4%"]], *map(headed, ["Breakeven", "RPI swap"])])
@pytest.mark.parametrize("model", [{}, {"curve_type": "par", "compounding": "semiannual"}])
def test_breakevens_compound_annually(rows, model):
    assert growth(read(read_inflation_curve, rows, **model), 5) == pytest.approx([1.04**5])


def test_the_inflation_curve_is_forward_if_the_curve_is():
    forward = read(read_curve, RATES, curve_type="forward")
    assert read(read_inflation_curve, RATES, curve_type="forward") == forward
    assert read(read_inflation_curve, RATES, inflation_curve_type="forward") == forward
    zero = read(read_inflation_curve, RATES, curve_type="forward", inflation_curve_type="zero")
    assert zero == read(read_curve, RATES)


def test_one_table_serves_as_both_curves():
    rows = [["Maturity", "Rate", "Inflation"], [1, 0.04, 0.02], [2, 0.05, 0.03]]
    assert read(read_curve, rows).rates == (0.04, 0.05)
    assert read(read_inflation_curve, rows).rates == (0.02, 0.03)


INDICES = [["Term", "UK CPI", "UK RPI"], [1, 0.02, 0.03], [2, 0.02, 0.03]]


@pytest.mark.parametrize(
    ("reader", "rows", "model", "expected"),
    [
        (read_curve, headed("Forward"), {"curve_type": "zero"}, "Set Curve type to forward"),
        (read_curve, headed("Spot rate"), {"curve_type": "forward"}, "says otherwise"),
        (read_curve, headed("Instantaneous forward"), {"curve_type": "forward"}, "per period"),
        (
            read_inflation_curve,
            headed("CPI forward"),
            {"inflation_curve_type": "zero"},
            "Set Inflation curve type to forward",
        ),
        (
            read_inflation_curve,
            headed("Spot RPI"),
            {"inflation_curve_type": "forward"},
            "Inflation curve type",
        ),
        (read_inflation_curve, headed("CPI (par)"), {}, "compounded annually"),
        (read_inflation_curve, INDICES, {}, "Inflation curve name to one of: UK CPI, UK RPI"),
        (read_inflation_curve, INDICES, {"inflation_curve_name": "UK"}, "several headings begin"),
        (read_inflation_curve, INDICES, {"inflation_curve_name": "UK C"}, "it has no curve"),
    ],
)
def test_faults(reader, rows, model, expected):
    with pytest.raises(InputError, match=expected):
        read(reader, rows, **model)


def test_the_uss_accrued_benefits_on_gilts(outside):
    files = outside / "uss_2020_cashflows.csv", outside / "uss_2020_forward_rates.csv"
    with pytest.raises(InputError, match="Column: Expected cash flows"):
        xlalm.liability(*files, GILTS)
    unnamed = xlalm.liability(*files, {"Tranches": ACCRUED}).set_index("Name")["Value"]
    assert "Gilt yield" in unnamed["Curve used"]
    result = xlalm.liability(*files, {**GILTS, "Tranches": ACCRUED})
    assert result["Value"].iloc[0] == pytest.approx(114.641, abs=5e-4)


@pytest.mark.parametrize("name", [{}, {"Inflation curve name": "CPI"}])
def test_the_uss_benefits_in_money_and_in_2020_prices(outside, name):
    rates = read_csv(outside / "uss_2020_forward_rates.csv", "curve")
    gilts, prices = (
        read(each, rates, **GILTS, **name) for each in (read_curve, read_inflation_curve)
    )

    def benefits(file, **model):
        table = read(read_cashflows, read_csv(outside / file, "cashflows"), **model)
        return np.array(table.cashflows.tranches[0].benefits)

    def values(payments):
        times = np.arange(len(payments)) + 0.5
        zeros = gilts.curve.zero_rates(times)
        return [payments @ (1 + zeros + spread) ** -times for spread in (0, 0.005)]

    real = benefits("uss_2020_cashflows_real.csv", indexation="full")
    indexed = real * growth(prices, *np.arange(len(real)) + 0.5)
    for payments in (benefits("uss_2020_cashflows.csv", tranches=ACCRUED), indexed):
        assert values(payments) == pytest.approx([114.641, 101.975], abs=5e-4)
