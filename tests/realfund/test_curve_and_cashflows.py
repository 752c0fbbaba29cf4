"""Reading curves and cash flows."""

from datetime import date

import numpy as np
import pytest
from python_calamine import CalamineWorkbook

import xlalm
from tests.samples import edited
from xlalm.errors import InputError
from xlalm.realfund.liabilities.cashflows import Indexation, Tranche
from xlalm.tables.files.csv_files import read_csv
from xlalm.tables.grid import Grid
from xlalm.tables.inputs.cashflows import CPI_WEDGE, INDEXATION, heading_of, read_cashflows
from xlalm.tables.inputs.curve import CURVE, read_curve
from xlalm.tables.settings import read_settings

RATES = [["Maturity", "Rate"], [0.25, -0.005], [1, 0.01], [10, 0.03]]
FLOWS = [["Year", "Benefits", "Contributions"], [1, 10, 4], [2, 20, 3], [3, 30, 0]]


def curve(rows, **model):
    settings = read_settings(Grid.of("model", [list(pair) for pair in model.items()]), CURVE)
    return read_curve(rows if isinstance(rows, Grid) else Grid.of("curve", rows), settings)


def flows(rows, **model):
    settings = read_settings(
        Grid.of("model", [list(pair) for pair in model.items()]), (*INDEXATION, *CPI_WEDGE)
    )
    return read_cashflows(Grid.of("cashflows", rows), settings).cashflows


def test_log_discounts_are_linear_and_the_last_forward_holds():
    at_1, at_10 = -np.log(1.01), -10 * np.log(1.03)
    found = curve(RATES).curve.log_discount(np.array([0, 1, 5.5, 19]))
    assert found == pytest.approx([0, at_1, (at_1 + at_10) / 2, 2 * at_10 - at_1])


@pytest.mark.parametrize("rows", [0.04, "4%", [["Rate"], [0.04]], [["Term", "Spot"], [7, 0.04]]])
def test_one_rate_is_a_flat_curve(rows):
    assert curve(rows).curve.zero_rates(np.array([0.5, 80])) == pytest.approx(0.04)


@pytest.mark.parametrize(
    "rows",
    [
        RATES[1:],
        [["Swiss curve"], [], RATES[0], *RATES[:0:-1], [], ["Source: the bank"]],
        [row[::-1] for row in RATES],
        [["Maturity", 0.25, 1, 10], ["Rate", -0.005, 0.01, 0.03]],
        [["3 Mo", "1Y", "10 years"], ["-0,5 %", "1%", "3%"]],
        [
            ["Tenor", "Zero rate", "Forward"],
            ["3M", -0.005, 1],
            ["12M", 0.01, 1],
            ["10 Yr", 0.03, 1],
        ],
    ],
)
def test_layouts_of_a_curve(rows):
    assert curve(rows).curve == curve(RATES).curve


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        (4, "Did you mean 4%"),
        (edited(RATES, 3, 0, "12 Mo"), "appears twice"),
        (edited(RATES, 1, 0, "soon"), '"soon" is not a number'),
        (edited(RATES, 2, 1, None), "blank"),
        (edited(RATES, 0, 1, "Swap rate"), "Set Curve type"),
        ([["Maturity", "UK", "US"], [1, 0.01, 0.02], [2, 0.01, 0.02]], "one of: UK, US"),
    ],
)
def test_faults_in_a_curve(rows, expected):
    with pytest.raises(InputError, match=expected):
        curve(rows)


def test_eiopas_euro_curve(outside):
    book = CalamineWorkbook.from_path(outside / "EIOPA_RFR_20221231_Term_Structures.xlsx")
    euro = curve(book.get_sheet_by_name("RFR_spot_no_VA").to_python(), curve_name="Euro").curve
    rates = euro.zero_rates(np.array([1.0, 10, 20, 150]))
    assert rates == pytest.approx([0.03176, 0.03092, 0.02765, 0.03284], abs=1e-12)


@pytest.mark.parametrize("day", [{}, {"curve_date": date(2000, 1, 3)}])
def test_the_treasury_curve_prices_each_par_bond_at_100(outside, day):
    grid = read_csv(outside / "daily-treasury-rates.csv", "curve")
    with pytest.raises(InputError, match="Curve type"):
        curve(grid, units="percent")
    read = curve(grid, units="percent", curve_type="par", compounding="semiannual", **day)
    assert read.heading == ("01/03/2000" if day else "12/29/2000")
    assert len(read.maturities) == 10
    for maturity, coupon in zip(read.maturities, read.rates, strict=True):
        dates = np.arange(0.5, maturity + 0.1, 0.5) if maturity >= 0.5 else np.array([maturity])
        discounts = np.exp(read.curve.log_discount(dates))
        price = 100 * (coupon * min(maturity, 0.5) * discounts.sum() + discounts[-1])
        assert price == pytest.approx(100, abs=1e-10)


@pytest.mark.parametrize(
    "years",
    [
        [2027, 2028, 2029],
        [date(y, 6, 30) for y in (2027, 2028, 2029)],
        ["31/12/27", "31/12/28", "31/12/29"],
    ],
)
def test_calendar_years_and_dates(years):
    rows = [FLOWS[0], *([year, *row[1:]] for year, row in zip(years, FLOWS[1:], strict=True))]
    assert flows(rows) == flows([rows[0], *rows[:0:-1], ["Total", 60, 7]]) == flows(FLOWS)


def test_tranches_take_their_rule_from_their_heading():
    header = ["Year", "Pensioners (full)", "Deferred (capped 0% to 2.5%)", "Actives", "Total"]
    header += ["Employer contributions", "Member contributions", "Accrual (none)"]
    read = flows([header, [1, 1, 2, 3, 6, 10, 20, 7]], indexation="capped")
    assert [(each.name, each.indexation) for each in read.tranches] == [
        ("Pensioners", Indexation("full")),
        ("Deferred", Indexation("capped", 0, 0.025)),
        ("Actives", Indexation("capped", 0, 0.05)),
    ]
    assert (read.contributions, read.member_contributions) == ((10,), (20,))
    assert read.accrual.benefits == (7,)
    again = flows([["Year", *map(heading_of, read.tranches)], [1, 1, 2, 3]])
    assert again.tranches == read.tranches


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        (edited(FLOWS, 3, 0, 4), "the year 3 is missing"),
        (edited(FLOWS, 3, 0, 2), "the year 2 appears twice"),
        (edited(FLOWS, 3, 0, 0), "the first year must be 1"),
        (edited(FLOWS, 2, 1, None), '"2", Benefits: the cell is blank'),
        (edited(FLOWS, 2, 1, "(20)"), "Enter payments as positive"),
        (edited(FLOWS, 0, 2, "Contributoins"), 'Did you mean "Contributions"'),
        (edited(FLOWS, 0, 2, "Spouses"), "Column: Spouses [|] Benefits"),
        (edited(FLOWS, 0, 1, "Benefits (ful)"), "its rule is unclear"),
        (edited(FLOWS, 0, 1, "Deferred CPI + 1%"), "its rule is unclear"),
        ([row[::2] for row in FLOWS], '"Benefits" is missing'),
    ],
)
def test_faults_in_cash_flows(rows, expected):
    with pytest.raises(InputError, match=expected):
        flows(rows)


def test_tranches_picks_the_columns():
    rows = edited(FLOWS, 0, 2, "Spouses")
    assert [each.name for each in flows(rows, tranches="spouses").tranches] == ["Spouses"]
    assert len(flows(rows, tranches="Benefits, Spouses").tranches) == 2


@pytest.mark.parametrize(
    ("heading", "first", "expected"),
    [
        ("Accrued at 31 March 2020", 0, (5,)),
        ("Accrued at 31 March 2020", 3, (3, 5)),
        ("Accrued at 31 December 2019", 0, (0, 5)),
        ("Accrued at 1 January 2020", 0, (0, 5)),
        ("Benefits", 0, (0, 5)),
    ],
)
def test_only_the_empty_row_of_the_valuation_date_is_not_year_1(heading, first, expected):
    rows = [["Year", heading], [2020, first], [2021, 5]]
    assert flows(rows).tranches[0].benefits == expected
    result = xlalm.liability(rows, 0.03).to_csv()
    assert ("Row taken for today" in result) == (len(expected) == 1)


def test_year_end_heads_the_years_only_if_nothing_else_does():
    assert flows(edited(FLOWS, 0, 0, "Year ending")) == flows(FLOWS)
    beside = [["Year", "Year end", "Benefits"], [1, "June", 10]]
    assert flows(beside).tranches[0].benefits == (10,)


@pytest.mark.parametrize(
    ("heading", "model", "indexation"),
    [
        ("Normal cost", {"indexation": "full"}, Indexation("none")),
        ("normal_costs (£m)", {"tranches": "Benefits"}, Indexation("none")),
        ("Normal cost", {"tranches": "Benefits; Normal cost"}, Indexation("none")),
        ("Normal cost (full)", {}, Indexation("full")),
        ("Normal cost (capped 0% to 3%)", {}, Indexation("capped", 0, 0.03)),
    ],
)
def test_normal_cost_is_no_tranche_expense_or_contribution(heading, model, indexation):
    read = flows(edited(FLOWS, 0, 2, heading), **model)
    assert read.normal_cost == Tranche("Normal cost", (4, 3, 0), indexation)
    assert len(read.tranches) == 1
    assert not any(read.expenses + read.contributions)


@pytest.mark.parametrize(
    ("headings", "expected"),
    [
        (["Normal cost (conditional)"], "cannot be conditional"),
        (["Normal cost", "Accrual"], "count it twice"),
        (["Normal cost", "Normal cost (full)"], "Add them up"),
        (["Normal cost (%)"], "as amounts"),
        (["Members' normal cost (full)"], "may be the normal cost"),
        (["Normal cots"], 'Did you mean "Normal cost"'),
    ],
)
def test_faults_in_a_normal_cost(headings, expected):
    with pytest.raises(InputError, match=expected):
        flows([["Year", "Pensions", *headings], [1, 10, *[1] * len(headings)]])


@pytest.mark.parametrize(
    ("place", "typed", "rule"),
    [(2, "conditional", "none"), (5, "none", "none"), (5, "full", "full")],
)
def test_normal_cost_in_a_block(place, typed, rule):
    header = ["Year", "Pensions (full)", "Contributions", "Expenses", "Accrual (conditional)"]
    amounts = [1, 10, 0, 0, 0]
    header.insert(place, f"Normal cost ({typed})")
    amounts.insert(place, 2)
    grid = Grid.of("cashflows", [header, amounts])
    read = read_cashflows(
        grid, read_settings(None, (*INDEXATION, *CPI_WEDGE)), in_block=True
    ).cashflows
    assert read.normal_cost == Tranche("Normal cost", (2,), Indexation(rule))
    assert [each.name for each in read.tranches] == ["Pensions"]
