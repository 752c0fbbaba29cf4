"""Inputs that could be misread in silence: each is read as meant, or refused with the cause."""

from datetime import date, datetime

import pytest

from tests.samples import (
    ASSETS,
    CASHFLOWS,
    CHANGES,
    HISTORY,
    JACOBIAN,
    MATRIX,
    MEASURES,
    POLICY,
    RUNS,
    TARGETS,
    WEIGHTS,
    column,
    edited,
    message,
    named,
)
from tests.tables.calls import CURVE, GROUPED, LIMITS, SMALL
from xlalm.udfs import (
    ALM_ESTIMATE,
    ALM_FIT_JACOBIAN,
    ALM_INVERT,
    ALM_LIABILITY,
    ALM_SIMULATE,
    INVERSE_ALM,
    LDI_ALLOCATE,
    SURPLUS_EVALUATE,
    SURPLUS_FRONTIER,
    SURPLUS_OPTIMAL,
)

PERCENT = [["Units", "percent"]]
MONTHS = [date(2024, month, 28) for month in range(1, 9)]
RETURNS = [0.01, -0.02, 0.015, 0.0, 0.02, -0.01, 0.005, 0.01]
MONTHLY = [["Date", "Bonds"], *map(list, zip(MONTHS, RETURNS, strict=True))]


def beside(table, *cells):
    return [[*row, cell] for row, cell in zip(table, cells, strict=True)]


def renamed(table, old, new):
    return [[new if cell == old else cell for cell in row] for row in table]


def value(cashflows=CASHFLOWS, curve=0.03, model=None):
    result = ALM_LIABILITY(cashflows, curve, model)
    assert result[0][0] != "#VALUE!", result
    return named(result)["Present value"]


def flows(*header):
    return [["Year", *header], *([t, *[100 + 7 * t] * len(header)] for t in range(1, 7))]


REFUSED = {
    "would not be used": [
        (ALM_SIMULATE, beside([row[:2] for row in POLICY], "Ceiling", 2, 0.1, 1, 2, 1), SMALL),
        (ALM_SIMULATE, POLICY, beside(SMALL, 256, 8)),
        (ALM_SIMULATE, POLICY, [[*SMALL[0], None, "Sampling", "random"], SMALL[1]]),
        (ALM_SIMULATE, POLICY, [["Name", "Value", "Stress"], ["Scenarios", 128, 64]]),
    ],
    "has no heading": [
        (ALM_SIMULATE, edited(POLICY, 0, 3, None), SMALL),
        (ALM_ESTIMATE, edited(HISTORY, 0, 2, None)),
    ],
    'Did you mean "Seed"': [(ALM_SIMULATE, POLICY, [SMALL[0], ["Sead", None]])],
    "blank": [(ALM_SIMULATE, POLICY, SMALL, [*MEASURES, [], [None, "5%-Assets"]])],
    "second table": [
        (INVERSE_ALM, POLICY, [*TARGETS, [], *TARGETS[:2]], SMALL),
        (INVERSE_ALM, POLICY, [*(row[:3] for row in TARGETS), [], ["Old"], *TARGETS], SMALL),
        (ALM_LIABILITY, CASHFLOWS, [*CURVE, [], CURVE[0], [40, 0.05]]),
    ],
    "above the header": [
        (INVERSE_ALM, POLICY, [TARGETS[1], TARGETS[0], *TARGETS[2:]], SMALL),
        (ALM_LIABILITY, [[None, None, "Contributions"], *flows("Benefits", "Members")], 0.03),
    ],
    "set Units to percent": [
        (ALM_LIABILITY, CASHFLOWS, 0.3),
        (ALM_LIABILITY, CASHFLOWS, [["Maturity", "Rate"], [1, 0.1], [5, 0.35]]),
        (ALM_LIABILITY, CASHFLOWS, [["Maturity", "Rate (%)"], [1, 0.05], [5, 0.15]]),
        (SURPLUS_OPTIMAL, edited(edited(ASSETS, 0, 1, "Return (%)"), 3, 1, 0.8), MATRIX),
        (SURPLUS_OPTIMAL, edited(ASSETS, 3, 1, 8), MATRIX),
    ],
    '"O/N" is not a number': [(ALM_LIABILITY, CASHFLOWS, [["O/N", 0.01], *CURVE[1:]])],
    "#N/A": [
        (ALM_LIABILITY, CASHFLOWS, [["#N/A", 0.01], *CURVE[1:]]),
        (ALM_ESTIMATE, beside(HISTORY, "Cash", *["#N/A"] * 4)),
    ],
    "par yields": [(ALM_LIABILITY, CASHFLOWS, edited(CURVE, 0, 1, "Swap rate"))],
    "could mean 1234 or 1.234": [
        (ALM_LIABILITY, edited(CASHFLOWS, 1, 1, typed), 0.03) for typed in ("1.234", "1,234")
    ],
    "differ in unit": [(ALM_LIABILITY, flows("Benefits (£m)", "Expenses (£000)"), 0.03)],
    "count the years": [
        (ALM_LIABILITY, beside(flows("Pensioners"), "Vuosi", *range(2026, 2032)), 0.03),
    ],
    "Indexation floor and Indexation cap": [
        (ALM_LIABILITY, CASHFLOWS, 0.03, [["Indexation", 0.02]])
    ],
    "not a period": [(ALM_ESTIMATE, edited(HISTORY, 4, 0, typed)) for typed in ("2023*", None)],
    "past the limit": [
        (SURPLUS_OPTIMAL, [ASSETS[0], *([f"A{n}", 0.1, 0.1, 0] for n in range(1001))], MATRIX),
        (ALM_SIMULATE, [POLICY[0], *([f"P{n}", 1] for n in range(101))]),
        (INVERSE_ALM, POLICY, [TARGETS[0], *[TARGETS[1]] * 5001]),
        (ALM_LIABILITY, [CASHFLOWS[0], *([n, 1, 1] for n in range(1, 152))], 0.03),
        (LDI_ALLOCATE, [[1.0]] * 10_001),
        (ALM_FIT_JACOBIAN, [RUNS[0], *[RUNS[1]] * 1_000_000], "a"),
        (ALM_ESTIMATE, [[0.1] * 1000] * 7000),
    ],
}


@pytest.mark.parametrize(
    ("cause", "case"), [(cause, case) for cause, cases in REFUSED.items() for case in cases]
)
def test_what_is_in_doubt_is_refused(cause, case):
    function, *arguments = case
    assert cause in message(function(*arguments))


@pytest.mark.parametrize("name", ["Total", "Notes", "1", "株式", "a b c d e f g h"])
def test_the_last_asset_may_have_any_name(name):
    tables = (renamed(table, "Equities", name) for table in (WEIGHTS, ASSETS, MATRIX))
    clean = SURPLUS_EVALUATE(WEIGHTS, ASSETS, MATRIX)
    assert column(SURPLUS_EVALUATE(*tables), "Value") == column(clean, "Value")


def test_a_group_called_total_keeps_its_limit():
    assets, limits = (renamed(t, "Real", "Total") for t in (GROUPED, edited(LIMITS, 2, 2, 0.3)))
    result = SURPLUS_FRONTIER(assets, MATRIX, [["Long only", 1.0]], None, limits)
    assert min(column(result, "Bonds")) == pytest.approx(0.7)


def test_numeric_labels_in_a_matrix():
    tables = ASSETS, MATRIX
    for number, row in enumerate(ASSETS[1:], 1):
        tables = [renamed(table, row[0], float(number)) for table in tables]
    clean = SURPLUS_OPTIMAL(ASSETS, MATRIX)
    assert column(SURPLUS_OPTIMAL(*tables), "Surplus") == column(clean, "Surplus")


def test_a_matrix_without_its_corner_is_not_shifted():
    assert SURPLUS_OPTIMAL(ASSETS, [MATRIX[0][1:], *MATRIX[1:]]) == SURPLUS_OPTIMAL(ASSETS, MATRIX)


def test_a_policy_of_two_columns_needs_no_header():
    assert ALM_SIMULATE([row[:2] for row in POLICY[1:]], SMALL) == ALM_SIMULATE(POLICY, SMALL)


@pytest.mark.parametrize("heading", ["Owner", "Follower", "Cost centre", "Highs", "Last"])
def test_a_column_of_remarks_is_no_near_miss(heading):
    policy = beside([row[:2] for row in POLICY], heading, *"abcde")
    assert ALM_SIMULATE(policy, SMALL) == ALM_SIMULATE(POLICY, SMALL)


def test_whole_columns():
    blanks = [[None] * 3] * 1_048_000
    assert ALM_INVERT(JACOBIAN + blanks, CHANGES + blanks) == ALM_INVERT(JACOBIAN, CHANGES)


def test_a_dash_is_no_payment():
    assert value(edited(CASHFLOWS, 3, 1, "£ –")) == value(edited(CASHFLOWS, 3, 1, 0)) != value()


def test_a_unit_does_not_hide_the_indexation():
    assert value(flows("Old (full) (£m)")) == value(flows("Old (full)")) > value(flows("Old"))


def test_maturities_in_months():
    months = [["Term (months)", "Rate"], *([12 * term, rate] for term, rate in CURVE[1:])]
    assert value(curve=months) == value(curve=CURVE)


def test_a_high_rate_is_taken_with_its_sign():
    assert value([["Year", "Benefits"], [1, 130]], "30%", [["Timing", "end"]]) == pytest.approx(100)


@pytest.mark.parametrize(
    "written",
    [lambda day: float((day - date(1899, 12, 30)).days), lambda d: datetime(*d.timetuple()[:3])],
)
def test_dates_as_serial_numbers_and_times(written):
    history = [MONTHLY[0], *([written(day), rate] for day, rate in MONTHLY[1:])]
    assert ALM_ESTIMATE(history) == ALM_ESTIMATE(MONTHLY)
    dated = [[written(date(2025 + t, 12, 31)), *rest] for t, *rest in CASHFLOWS[1:]]
    assert value([CASHFLOWS[0], *dated]) == value()


@pytest.mark.parametrize("heading", [None, "Obs", "t"])
def test_an_index_is_neither_an_asset_nor_the_period(heading):
    rows = ([at, day, f"{100 * rate:g}"] for at, (day, rate) in enumerate(MONTHLY[1:]))
    assert ALM_ESTIMATE([[heading, *MONTHLY[0]], *rows], PERCENT) == ALM_ESTIMATE(MONTHLY)
