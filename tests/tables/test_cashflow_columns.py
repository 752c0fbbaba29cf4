"""Which columns of cash flows count, and which years they fall in."""

import re
from contextlib import suppress

import numpy as np
import pytest

from tests.samples import named
from xlalm.errors import InputError
from xlalm.tables.files.csv_files import read_csv
from xlalm.tables.grid import Grid
from xlalm.tables.inputs.cashflows import CPI_WEDGE, INDEXATION, read_cashflows
from xlalm.tables.inputs.real_fund import VALUATION
from xlalm.tables.readings import gathering
from xlalm.tables.settings import read_settings
from xlalm.udfs import ALM_LIABILITY

CLEAN = {"Pensioners": [100, 90, 80], "Deferreds": [10, 20, 35]}
RIGHT = pytest.approx(315.723, abs=5e-4)


def table(columns):
    rows = zip(*columns.values(), strict=True)
    return [["Year", *columns], *([year, *row] for year, row in enumerate(rows, 1))]


def read(rows, tranches=None):
    model = Grid.of("model", [["Tranches", tranches]]) if tranches else None
    grid = rows if isinstance(rows, Grid) else Grid.of("cashflows", rows)
    return read_cashflows(grid, read_settings(model, (*INDEXATION, *CPI_WEDGE, *VALUATION)))


def value(rows, tranches=None):
    paid = np.sum([each.benefits for each in read(rows, tranches).cashflows.tranches], axis=0)
    return paid @ 1.03 ** -np.arange(1.0, len(paid) + 1)


def doubts(readings):
    return " ".join(each.sentence for each in readings.doubts)


@pytest.mark.parametrize(
    "names",
    [
        ("Old age pension", "Partner pension"),
        ("Pensions", "Lump sums"),
        ("Section A", "Section B"),
        ("Main section", "Executive section"),
        ("In payment", "Not yet in payment"),
        ("Pre-97", "Post-97"),
        ("Rentner", "Anwärter"),
        ("Benefits (pensioners)", "Benefits (deferreds)"),
    ],
)
def test_plain_tranches_are_read_unasked(names):
    with gathering() as readings:
        assert value(table(dict(zip(names, CLEAN.values(), strict=True)))) == RIGHT
    assert not doubts(readings)


def test_unknown_names_alone_are_tranches_with_a_doubt():
    with gathering() as readings:
        assert value(table({"Mining": [100, 90, 80], "Retail": [10, 20, 35]})) == RIGHT
    assert "Column: Mining | Benefits" in doubts(readings)


@pytest.mark.parametrize(
    ("column", "reason"),
    [
        ([110, 110.4, 115], "the sum of Pensioners, Deferreds"),
        ([110, 220, 335], "a running total"),
        ([106.8, 103.69, 105.24], "a present value"),
        ([0.9709, 0.9426, 0.9151], "a discount factor"),
        ([-60, -70, -95], "contributions or expenses"),
    ],
)
def test_arithmetic_drops_a_column_whatever_its_name(column, reason):
    with gathering() as readings:
        assert value(table({**CLEAN, "Contributions": [50, 40, 20], "Kolom": column})) == RIGHT
    assert reason in doubts(readings)


def test_subtotals_and_totals():
    assert value(table({**CLEAN, "Subtotal": [110, 110, 115]})) == RIGHT
    parts = {"Pensioners": [100, 90, 80], "Actives": [4, 5, 20], "Deferreds": [6, 15, 15]}
    assert value(table({**parts, "Not in pay": [10, 20, 35], "Alle": [110, 110, 115]})) == RIGHT
    paid = {"Employer contributions": [4, 3, 2], "Member contributions": [1, 1, 1]}
    flows = read(table({**CLEAN, **paid, "Total contributions": [5, 4, 3]})).cashflows
    assert (flows.contributions, flows.member_contributions) == ((4, 3, 2), (1, 1, 1))


@pytest.mark.parametrize(
    ("heading", "contributions", "expenses"),
    [
        ("PV on gilts basis", 0, 0),
        ("Number of members", 0, 0),
        ("Aantal", 0, 0),
        ("PV of contributions", 0, 0),
        ("Discounted value", 0, 0),
        ("Assets at year end", 0, 0),
        ("Deficit funding contributions", 7, 0),
        ("Expenses and levies", 0, 7),
    ],
)
def test_everyday_headings_need_no_question(heading, contributions, expenses):
    rows = table({**CLEAN, heading: [7, 3, 5]})
    flows = read(rows).cashflows
    assert (value(rows), flows.contributions[0], flows.expenses[0]) == (
        RIGHT,
        contributions,
        expenses,
    )


def test_shares_of_one_total_are_no_subtotal():
    shares = {"Actives": 0.5, "Deferreds": 0.2, "Pensioners": 0.3}
    assert value(table({k: [s * x for x in (110, 110, 115)] for k, s in shares.items()})) == RIGHT


@pytest.mark.parametrize(
    ("benefits", "heading", "column"),
    [
        (CLEAN, "Members (no. alive)", [500, 480, 450]),
        (CLEAN, "Pensioners +1 year", [101, 93, 84]),
        (CLEAN, "Benefits not yet accrued", [1, 2, 4]),
        (CLEAN, "Total", [150, 170, 160]),
        ({"Payments on ABO basis": [110, 110, 115]}, "Payments on PBO basis", [120, 130, 150]),
        ({"Earned to date": [110, 110, 115]}, "To be accrued next year", [1, 2, 3]),
        ({"Benefits": [110, 110, 115]}, "Benefits (stressed)", [120, 130, 150]),
        ({"Central": [110, 110, 115]}, "Prudent", [120, 130, 150]),
        ({"Pension payments": [110, 110, 115]}, "Pensioners", [500, 480, 450]),
    ],
)
def test_each_remedy_of_a_question_gives_the_right_value(benefits, heading, column):
    rows = table({**benefits, heading: column})
    with pytest.raises(InputError) as asked:
        read(rows)
    assert f'"Column: {heading} | ignore"' in str(asked.value)
    answers = re.findall(r'"(Column: [^|]* \| ignore)"', str(asked.value))[-1:]
    answers += [f"Column: {each} | Benefits" for each in benefits]
    found = named(ALM_LIABILITY(rows, 0.03, [["Timing", "end"], *([each] for each in answers)]))
    assert found["Present value"] == RIGHT
    assert value(rows, "; ".join(benefits)) == RIGHT
    assert value(table({**benefits, f"Note {heading}": column})) == RIGHT


@pytest.mark.parametrize("heading", ["Refund of contributions", "Executives"])
def test_one_word_does_not_drop_a_tranche(heading):
    assert value(table({"Pensioners": CLEAN["Pensioners"], heading: CLEAN["Deferreds"]})) == RIGHT


@pytest.mark.parametrize(
    "years",
    [
        ("Year ending", 2025, 2026),
        ("Fiscal Year", 2025, 2026),
        ("Plan Year", 1, 2),
        ("Year", "2025/26", "2026/27"),
        ("Year", "Year 1", "Year 2"),
        ("Year to", "31 March 2025", "31 March 2026"),
        ("Exercice", 2025, 2026),
        ("Räkenskapsår", "1999-00", "2000-01"),
    ],
)
def test_years_under_any_heading_down_or_across(years):
    across = [list(years), ["Benefits", 100, 90]]
    for rows in (across, list(zip(*across, strict=True))):
        assert value(rows) == pytest.approx(181.921, abs=5e-4)


def test_a_count_of_months_is_not_years():
    with pytest.raises(InputError, match='"Year" is missing'):
        read([["Month", "Benefits"], [1, 100], [2, 90]])


@pytest.mark.parametrize("seed", range(40))
def test_nothing_irrelevant_changes_the_value_without_a_message(seed):
    rng = np.random.default_rng(seed)
    years = np.arange(1, rng.integers(4, 30))
    names = rng.choice(["Pensioners", "Deferreds", "Actives"], rng.integers(1, 4), replace=False)
    clean = {str(name): rng.uniform(5, 500, len(years)).round(2) for name in names}
    paid = sum(clean.values())
    right = pytest.approx(paid @ 1.03**-years)
    assert value([["Projected cash flows"], [], *table(clean)]) == right
    assert value(table({"Row": years, **clean})) == right
    noise = rng.integers(1, 900, len(years))
    for column in (paid.round(), paid.cumsum(), paid / 1.04**years, 1.1 * paid, years, noise):
        heading = str(rng.choice(["Summe", "Members", "Basis 2", "人数", "Pensions at age 60"]))
        with gathering() as readings, suppress(InputError):
            assert value(table({**clean, heading: column})) == right or heading in doubts(readings)
        assert value(table({**clean, heading: column}), "; ".join(clean)) == right


def test_what_was_read_is_told():
    with gathering() as readings:
        read(table({"Pensioners (full) (£m)": [3, 2], "Expenses": [1, 1], "Note": [7, 7]}))
    assert {each.item: each.value for each in readings.facts if each.table == "cashflows"} == {
        "Columns used": "Expenses: expenses; Pensioners (full) (£m): benefits, indexation full",
        "Columns passed over": "Note: headed as a note",
        "Years": "2, from 1 (year 1) to 2",
        "Units": "£m; amounts are not scaled",
        "Total: Pensioners (full) (£m)": 5,
        "Total: Expenses": 2,
    }


@pytest.mark.parametrize(
    ("file", "ignored"),
    [
        ("txtrs_2024_benefits.csv", {"published_pv_7pct"}),
        ("txtrs_2024_fund_projection.csv", {"begin_assets", "earnings_7pct", "end_assets"}),
    ],
)
def test_the_texas_files_are_read_as_issued(outside, file, ignored):
    found = read(read_csv(outside / file, "cashflows"))
    assert set(found.ignored) == ignored
    assert [each.benefits[0] for each in found.cashflows.tranches] == [14523228665]
