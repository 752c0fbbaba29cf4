"""A curve is read as what its words and numbers say it is, or the reader asks."""

import numpy as np
import pytest
from scipy.optimize import brentq

from xlalm.analyses.fund.real_fund import fund_table
from xlalm.errors import InputError
from xlalm.tables.files.csv_files import encoding_of, read_csv
from xlalm.tables.grid import Grid
from xlalm.tables.inputs.curve import CURVE, INFLATION_CURVE, read_curve, read_inflation_curve
from xlalm.tables.inputs.fund_block import tables_of_block
from xlalm.tables.readings import gathering
from xlalm.tables.settings import read_settings

BODY = "/1,0.02/5,0.03/10,0.04"
ZERO = {"Units": "percent", "Curve type": "zero"}
FORWARD = (1.02 * 1.03**4 * 1.04**5) ** 0.1 - 1


def par_zero_rate():
    knots, logs = [0], [0.0]
    for term, coupon in ((1, 0.02), (5, 0.03), (10, 0.04)):

        def excess(log, term=term, coupon=coupon):
            discounts = np.exp(np.interp(np.arange(1, term + 1), [*knots, term], [*logs, log]))
            return coupon * discounts.sum() + discounts[-1] - 1

        logs.append(brentq(excess, -1, 0))
        knots.append(term)
    return np.expm1(-logs[-1] / 10)


def grid(text, source=""):
    rows = [line.replace("|", "/").split(",") for line in text.split("/")]
    return Grid.of("curve", rows, source)


def read(table, model=None, reader=read_curve):
    """The ten-year zero rate, and the doubts."""
    given = Grid.of("model", [list(pair) for pair in (model or {}).items()])
    settings = read_settings(given, (*CURVE, *INFLATION_CURVE))
    with gathering() as told:
        found = reader(grid(table) if isinstance(table, str) else table, settings)
    rate = found.curve.zero_rates(np.array([10.0]))[0]
    assert [each.value for each in told.facts if each.item == "Zero rate, 10 years"] == [rate]
    return rate, [each.text for each in told.doubts]


EITHER_CURVE = [
    ("Maturity,Fwd rate" + BODY, {}, FORWARD),
    ("Maturity,ForwardRate" + BODY, {}, FORWARD),
    ("Forward curve/Maturity,Rate" + BODY, {}, FORWARD),
    ("Forward plan/Maturity,Rate" + BODY, {}, 0.04),
    ("Zero rates from par swaps/Maturity,Rate" + BODY, {}, 0.04),
    ("Maturity,Zero rate (continuous)" + BODY, {}, np.expm1(0.04)),
    ("Maturity,Spot rate (semi-annual)" + BODY, {}, 0.0404),
    ("Maturity,Rate" + BODY + "//Rates are continuously compounded", {}, np.expm1(0.04)),
    (",maturity_years,rate/1,0.5,0.02/2,2,0.025/3,10,0.04/4,30,0.045", {}, 0.04),
    (",Horizon,rate/0,0.5,0.02/1,2,0.025/2,10,0.04/3,30,0.045", {}, 0.04),
    ("Term (m),Rate/12,0.02/60,0.03/120,0.04", {}, 0.04),
    ("Maturities in months/Term,Rate/12,0.02/120,0.04", {}, 0.04),
    ("Days,Rate/30,0.02/3650,0.04", {}, 0.04),
    ("year,zero_spot/0,0" + BODY, {}, 0.04),
    ("Date,1Y,10Y/01|09|2026,2,3/01|12|2026,2,3.5/02|02|2026,2,4", ZERO, 0.04),
    ("Date,1Y,10Y,40Y/2026|5|1,1.1,2.0,-/2026|5|7,1.2,2.1,-", ZERO, 0.021),
    ("Date,1 Yr,10 Yr,30 Yr/12|30|2004,1.1,2.0,N|A/12|31|2004,1.2,2.1,N|A", ZERO, 0.021),
    ("Date,ZC100YR,ZC1000YR/2024-12-31,1.2,2.1", ZERO, 0.021),
    ("Looptijd,Rente/1 jaar,1.2/10 jaar,2.1", ZERO, 0.021),
    ("TYPE,TIME_PERIOD,OBS_VALUE/SR_1Y,2024-12-31,1.2/SR_10Y,2024-12-31,2.1", ZERO, 0.021),
    ("observation_date,DGS3MO,DGS1,DGS10/2024-12-31,1,1.2,2.1", ZERO, 0.021),
    ("Date,BETA0,BETA1,SVENY01,SVENY10,TAU1/2024-12-31,4,3,1.2,2.1,7", ZERO, 0.021),
    ("Title,Zero-coupon yield - 1 yr,Zero-coupon yield - 10 yrs/31-Dec-2024,1.2,2.1", ZERO, 0.021),
    ("Maturity,Rate (%)/1,-0.09/5,-0.06/10,0.02", ZERO, 0.0002),
    ("Maturity,Rate (%)/1,-0.09/5,-0.06/10,0.02", {}, 0.0002),
    ("Maturity,Rate (bp)/1,20/10,30", ZERO, 0.003),
    ("Maturity,Gilts + 50 bp" + BODY, {}, 0.04),
    ("Maturity,Rate (BP)/1,20/10,30", ZERO, 0.003),
    ("BP Pension Fund/Maturity,Rate/1,2/10,4", ZERO, 0.04),
    ("Kent CC discount curve/Maturity,Rate" + BODY, {}, 0.04),
    ("Zero curve cc/Maturity,Rate" + BODY, {}, np.expm1(0.04)),
    ("Rates carried forward/Maturity,Rate" + BODY, {}, 0.04),
    ("Rates after an instantaneous shock/Maturity,Rate" + BODY, {}, 0.04),
    ("Yield curve (monthly)/Maturity,Rate" + BODY, {}, 0.04),
]


@pytest.mark.parametrize("reader", [read_curve, read_inflation_curve])
@pytest.mark.parametrize(("table", "model", "expected"), EITHER_CURVE)
def test_what_a_table_says_is_followed(reader, table, model, expected):
    assert read(table, model, reader)[0] == pytest.approx(expected)


@pytest.mark.parametrize(
    "table",
    [
        "Maturity,Par_yield" + BODY,
        "Par swap curve/Maturity,Rate" + BODY,
        grid("Maturity,Rate" + BODY, 'file "rates.xlsx", sheet "Par yields"'),
    ],
)
def test_par_yields(table):
    assert read(table)[0] == pytest.approx(par_zero_rate())


TWO_DAYS = "Date,1Y,10Y/01|09|2026,2,3/02|02|2026,2,4"
TWO_SERIES = "Date,A1,A10,B1,B10/2024-12-31,1,2,3,4"
LOW = "Maturity,Rate (%)/1,0.01/10,0.04"


@pytest.mark.parametrize(
    ("table", "model", "advice", "mended", "expected"),
    [
        ("Term,Fwd" + BODY, {"Curve type": "zero"}, "Curve type to forward", "forward", FORWARD),
        ("Term,Swap rate" + BODY, {}, "Curve type to par", "par", par_zero_rate()),
        ("Spot and forward rates/Term,Rate" + BODY, {}, "Curve type to forward or", "zero", 0.04),
        (
            "Term,Rate (semi-annual)" + BODY,
            {"Compounding": "annual"},
            "Compounding to semiannual",
            "semiannual",
            0.0404,
        ),
        (TWO_DAYS, ZERO, "Curve name to the text of one of: 01/09/2026, 02", "02/02/2026", 0.04),
        (TWO_SERIES, ZERO, "Curve name to one of: a, b", "b", 0.04),
        (LOW, {}, "Units to percent", "percent", 0.0004),
        (LOW, {}, "Units to percent. For 4%, set it to fraction", "fraction", 0.04),
        ("Term,Rate/1,-0.09/10,0.02", {}, "Units to percent", "percent", 0.0002),
        ("Term,Rate/1,0.1/10,0.22", {}, "Units to percent", "percent", 0.0022),
    ],
)
def test_following_the_advice_gives_the_right_value(table, model, advice, mended, expected):
    with pytest.raises(InputError, match=f"[Ss]et {advice}"):
        read(table, model)
    assert read(table, {**model, advice.split(" to ")[0]: mended})[0] == pytest.approx(expected)


@pytest.mark.parametrize(
    ("table", "model", "message", "mended", "expected"),
    [
        ("Term,Rate/1,0.01/10,0.04", ZERO, "text '0.04%", "Term,Rate/1,0.01/10,0.04%", 0.0004),
        ("Term,Rate/12,0.01/120,0.04/360,0.04", {}, "months", "Term (months),Rate/120,0.04", 0.04),
        ("", {}, "is empty", "0.04", 0.04),
        (
            "Instantaneous forward curve/Term,Rate" + BODY,
            {},
            "zero rates",
            "Term,Rate" + BODY,
            0.04,
        ),
        ("Term,Discount factor/1,0.98/10,0.7", ZERO, "not rates", "Term,Rate/10,3.6311", 0.036311),
    ],
)
def test_mending_the_table_as_advised(table, model, message, mended, expected):
    with pytest.raises(InputError, match=message):
        read(table, model)
    assert read(mended, model)[0] == pytest.approx(expected)


@pytest.mark.parametrize(
    ("table", "model", "doubt"),
    [
        (Grid.of("curve", [["Term", "Rate (%)"], [1, 0.02], [10, 0.04]]), {}, "is read as 4%"),
        ("Term,Rate/1,0.01/10,0.09", {}, "is read as 9%"),
        ("Term,Rate/12,0.01/120,0.04", {}, "months"),
        (grid("Term,Rate" + BODY, 'file "fwd.csv"'), {"Curve type": "zero"}, "says forward"),
    ],
)
def test_doubts(table, model, doubt):
    assert doubt in " ".join(read(table, model)[1])


def test_shift_jis(tmp_path):
    path = tmp_path / "c.csv"
    path.write_bytes("金利,,(%)\nDate,1年,10年\n2026/5/7,1.2,2.1\n,,\n※note,,".encode("cp932"))
    assert read(read_csv(path, "curve"), ZERO)[0] == pytest.approx(0.021)
    for western in ("éléments", "member’s", "Größe", "£m"):
        assert encoding_of(f"{western},1\n".encode("cp1252")) == "cp1252"


def test_the_uss_rates_need_only_their_column(outside):
    table = read_csv(outside / "uss_2020_forward_rates.csv", "curve")
    for reader, at in ((read_curve, 3), (read_inflation_curve, 2)):
        expected = np.prod([1 + float(row[at]) for row in table.rows[1:11]]) ** 0.1 - 1
        assert read(table, {"Curve name": "Gilt yield"}, reader) == (pytest.approx(expected), [])


@pytest.mark.parametrize("heading", ["Forward (continuous)", "Par (semi-annual)", "Rate"])
@pytest.mark.parametrize("prices", ["CPI", "Forward CPI", "Spot CPI (continuous)"])
def test_a_block_carries_the_kind_that_was_used(heading, prices):
    tables = {
        "cashflows": grid("Year,Benefits (full)/1,10/2,10"),
        "assets": grid("Asset,Expected return,Volatility,Weight/Equities,0.05,0.1,1"),
        "curve": grid(f"Term,{heading}{BODY}"),
        "inflation curve": grid(f"Term,{prices}{BODY}"),
    }
    block, _ = tables_of_block(Grid.of("fund", fund_table(tables, None).cells()))
    model = {row[0]: row[1] for row in block["model"].rows if row[0].endswith(("type", "unding"))}
    for name, reader in (("curve", read_curve), ("inflation curve", read_inflation_curve)):
        assert read(block[name], model, reader)[0] == read(tables[name], {}, reader)[0]


def test_nothing_irrelevant_changes_a_curve_without_a_message():
    random = np.random.default_rng(12)
    titles = ["Curve at 31 December 2025", "Forward plan", "Term structure", "Gilts + 50 bp"]
    n_read = 0
    for _ in range(300):
        terms = np.sort(random.choice([0.5, 1, 2, 3, 5, 7, 10, 20, 30], 5, replace=False))
        header = [random.choice(["Maturity", "Years", "Horizon"]), random.choice(["Rate", "Gilts"])]
        rows = [header, *zip(terms, random.uniform(0.01, 0.04, 5).round(4), strict=True)]
        rows = [list(row) for row in rows]
        clean = read(Grid.of("curve", rows))
        extras = [
            [random.choice(["", "Row", "No"]), *np.arange(5) + random.integers(2)],
            [random.choice(["Bonds", "Spread", "Days"]), *random.integers(1, 99, 5)],
            ["Source", *["Bank"] * 5],
        ]
        for extra in extras:
            if random.random() < 0.4:
                at = random.integers(len(rows[0]) + 1)
                rows = [[*row[:at], cell, *row[at:]] for row, cell in zip(rows, extra, strict=True)]
        if random.random() < 0.3:
            rows = [list(column) for column in zip(*rows, strict=True)]
        if random.random() < 0.5:
            rows.insert(0, [random.choice(titles)])
        try:
            rate, doubts = read(Grid.of("curve", rows))
        except InputError:
            continue
        n_read += 1
        assert rate == clean[0] or doubts, rows
    assert n_read > 200


def test_a_name_that_heads_two_curves_picks_neither():
    table = ",Real,Nominal/Maturity,Spot,Spot/1,0.01,0.03/10,0.015,0.04"
    with pytest.raises(InputError, match='several curves are headed "Spot"'):
        read(table, {"Curve name": "Spot"})
    assert read(table, {"Curve name": "Nominal"})[0] == pytest.approx(0.04)
