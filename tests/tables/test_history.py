"""A history is read as what it is, or refused with advice that leads to the right value."""

from datetime import date, timedelta

import numpy as np
import pytest

from tests.samples import column, message
from xlalm.tables.readings import gathering
from xlalm.udfs import ALM_ESTIMATE

PERCENT = [["Units", "percent"]]
YEAR = [1.2, -2.1, 3.0, 0.4, -1.3, 2.2, 1.7, -0.6, 0.9, -2.8, 3.3, 1.1]
EQUITIES = np.array(YEAR * 2)
MONTHS = [date(2021 + at // 12, at % 12 + 1, 28) for at in range(24)]
YEARS = range(2019, 2024)


def table(periods, **columns):
    rows = zip(periods, *(np.array(each).tolist() for each in columns.values()), strict=True)
    return [["Date", *columns], *map(list, rows)]


def means(history, model=None):
    return pytest.approx(column(ALM_ESTIMATE(history, model), "Expected return"), abs=5e-7)


def moments(history, model=None):
    return pytest.approx(ALM_ESTIMATE(history, model)[1][1:3], abs=5e-7)


def note(history, model=None):
    return ALM_ESTIMATE(history, model)[1][3]


def refusal(history, model=None):
    text = message(ALM_ESTIMATE(history, model))
    assert text.endswith(".")
    assert not text.endswith("...")
    return text


def holds(what):
    return [["History holds", what]]


@pytest.mark.parametrize("code", [-99.99, -999, -9999, 999.9, "-99.99%"])
def test_a_code_for_a_missing_value_is_a_gap(code):
    history = table(MONTHS, Equities=EQUITIES)
    history[1][1] = code
    assert moments(history, PERCENT) == [0.066783, 0.067089]
    assert "taken for a gap" in note(history, PERCENT)


def test_other_placeholders_are_doubted():
    assert "code for" in note(table(MONTHS, A=[-88.88, *EQUITIES[1:]]), PERCENT)
    assert "4 returns of 0" in note(table(MONTHS, A=[0, 0, 0, 0, *EQUITIES[4:]]), PERCENT)


@pytest.mark.parametrize("form", ["01/{:02}/2023", "{}/1/2023"])
def test_firsts_of_months(form):
    history = table(map(form.format, range(1, 13)), Bonds=[0.01, -0.008] * 6)
    assert moments(history) == [0.012, 0.032563]


def test_dates_that_could_be_days_or_months():
    weekdays = table([f"01/0{at}/2023" for at in range(2, 6)], A=[0.01, -0.008] * 2)
    mangled = table([date(day.year, 1, day.month) for day in MONTHS], A=[0.01, -0.008] * 12)
    for history in (weekdays, mangled):
        assert "could be swapped" in refusal(history)
        assert means(history, [["Periods per year", 12]]) == [0.012]


@pytest.mark.parametrize("units", [[], PERCENT])
@pytest.mark.parametrize(
    ("what", "numbers", "mean"),
    [
        ("prices", [41, 45, 43, 52, 50], 0.055989),
        ("growth factors", [1.1, 0.9, 1.15, 1.05, 1.08], 0.056),
    ],
)
def test_prices_and_growth_factors(units, what, numbers, mean):
    header, *rows = table(YEARS, Fund=numbers)
    assert f"History holds to {what}" in refusal([header, *rows], units or None)
    assert means([header, *rows], units + holds(what)) == [mean]
    assert means([header, *rows[::-1]], units + holds(what)) == [mean]


def test_returns_that_look_like_growth_factors_can_be_declared():
    history = table(YEARS, Cash=[1.1, 0.9, 1.0, 1.2, 0.8])
    assert "set it to returns and Units to percent" in refusal(history)
    assert means(history, PERCENT + holds("returns")) == [0.01]


def test_no_return_is_taken_across_a_missing_price():
    history = table(MONTHS, Fund=100 * 1.01 ** np.arange(24))
    del history[5]
    history[10][1] = None
    assert means(history, holds("prices")) == [0.12]


def test_quarterly_beside_monthly():
    private = [None, None, 0.03, None, None, 0.02] * 4
    history = table(MONTHS, Equities=EQUITIES / 100, Private=private)
    assert "every 3 periods" in refusal(history)
    assert means(history, [["Columns", "Private"]]) == [0.1]
    assert means(history, [["Columns", "Equities"]]) == [0.07]


def test_yearly_rows_before_monthly_ones():
    years = [date(year, 12, 28) for year in range(2017, 2021)]
    history = table(years + MONTHS, A=[7, 8, -3, 5, *EQUITIES])
    assert "change from 1 to 12" in refusal(history, PERCENT)
    assert means([history[0], *history[5:]], PERCENT) == [0.07]


def test_twin_headings_matter_only_in_use():
    history = [["Year", "Price", "Price", "Bonds"], [2020, 10, 11, 0.02]]
    history += [[2021, 12, 12, -0.01], [2022, 11, 13, 0.05]]
    assert moments(history, [["Columns", "Bonds"]]) == [0.02, 0.03]
    assert "appears twice" in refusal(history, [["Columns", "Price"]])


def test_the_first_of_two_tables():
    _, *rows = table([f"{day:%Y%m}" for day in MONTHS], A=EQUITIES)
    header = [None, "Equities"]
    history = [header, *rows, [], ["Yearly figures"], header, [2021, 7], [2022, 7]]
    assert moments(history, PERCENT) == [0.07, 0.065772]
    assert "Only the first table" in note(history, PERCENT)


def test_units_are_judged_by_the_table():
    history = table(MONTHS[:3], Equities=[1.5, -2.4, 3.1], Cash=[0.01, 0.01, 0.02])
    assert means(history, PERCENT) == [0.088, 0.0016]
    assert "Units is percent" in refusal(table(MONTHS, A=EQUITIES / 100), PERCENT)
    assert "Units is percent" in refusal(table(MONTHS, A=EQUITIES, B=EQUITIES / 100), PERCENT)


def test_small_undeclared_percentages():
    bonds = table(MONTHS, Bonds=[0.6, -0.5] * 12)
    assert "set Units to percent" in refusal(bonds)
    assert means(bonds, PERCENT) == [0.006]
    assert means(bonds, [["Units", "fraction"]]) == [0.6]
    assert "set Units to percent" in note(table(MONTHS, Cash=[0.01, 0.02] * 12))


@pytest.mark.parametrize(
    ("words", "numbers"),
    [
        ("Return (%)", EQUITIES),
        ("Return (%)", EQUITIES / 100),
        ("Returns in bp", 100 * EQUITIES),
        ("return_bp", 100 * EQUITIES),
        ("bp", EQUITIES / 100),
        ("Log returns", np.log1p(EQUITIES / 100)),
        ("60% equities", EQUITIES / 100),
    ],
)
def test_words_in_a_heading_or_a_title(words, numbers):
    assert means(table(MONTHS, **{words: numbers})) == [0.07]
    assert means([[words], *table(MONTHS, A=numbers)]) == [0.07]


@pytest.mark.parametrize("name", ["BP", "BP plc", "ret_BP", "bp Pension Fund"])
def test_a_company_is_no_unit(name):
    assert means(table(MONTHS, **{name: EQUITIES}), PERCENT) == [0.07]
    assert means([[name], *table(MONTHS, A=EQUITIES)], PERCENT) == [0.07]


def test_a_frequency_in_words_is_followed_or_named():
    undated = [["Monthly returns"], [], ["A", "B"], *([x / 100] * 2 for x in YEAR)]
    assert means(undated) == [0.07, 0.07]
    assert "says monthly" in note(undated, [["Periods per year", 4]])
    assert "show 12 a year" in note(table(MONTHS, A=EQUITIES / 100), [["Periods per year", 4]])


def test_what_was_read_is_told():
    with gathering() as readings:
        ALM_ESTIMATE(table(MONTHS, A=EQUITIES, B=EQUITIES), [*PERCENT, ["Columns", "A"]])
    assert not readings.doubts
    assert {each.item: each.value for each in readings.facts if each.table == "history"} == {
        "Columns used": "A",
        "Columns passed over": "B",
        "Dates": "2021-01-28 to 2022-12-28",
        "Frequency": "12 a year",
        "Units": "percent",
        "Read as": "returns",
        "Rows": "24 periods used, 0 left out for a gap",
        "Mean: A": pytest.approx(0.07),
    }


@pytest.mark.parametrize("seed", range(40))
def test_clutter_changes_nothing_without_a_message(seed):
    random = np.random.default_rng(seed)
    n, days = int(random.integers(6, 30)), int(random.choice([7, 30, 91, 365]))
    dates = [date(2000, 1, 15) + timedelta(days * at) for at in range(n)]
    a, b = random.normal(0.04 * days / 365, 0.1 * (days / 365) ** 0.5, (2, n))
    clean = table(dates, A=a, B=b)
    expected = np.ravel([row[1:3] for row in ALM_ESTIMATE(clean)[1:]])
    titles = ["Fund returns", "Monthly report", "Returns (%)", "Log returns", "Top 10%", "In bp"]
    tables = [[[title], *clean] for title in titles]
    for extra in (
        [str(random.choice(["Row", "No", "t", ""])), *range(1, n + 1)],
        ["Source", *random.choice(["audited", "estimate"], n).tolist()],
        ["Members", *random.integers(500, 900, n).tolist()],
        ["Other", *random.normal(0, 0.01, n).tolist()],
    ):
        at = int(random.integers(4))
        tables.append([[*r[:at], cell, *r[at:]] for r, cell in zip(clean, extra, strict=True)])
    n_read = 0
    for cluttered in tables:
        result = ALM_ESTIMATE(cluttered)
        if np.ndim(result) < 2 or len(result) == 1:
            assert "history" in message(result)
            continue
        figures = np.ravel([row[1:3] for row in result if row[0] in ("A", "B")])
        assert np.allclose(figures, expected) or "the table" in result[1][3].lower()
        n_read += np.allclose(figures, expected)
    # Two titles and three columns say nothing of the returns, so refusing all would be a fault.
    assert n_read >= 4
