import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from tests.realfund.scenario_samples import (
    ASSETS,
    CURVE,
    cache,  # noqa: F401
    in_file_order,
    load,
    table_rows,
    table_values,
    write_csv,
    write_workbook,
)
from xlalm.analyses.fund.scenario_file import describe_scenarios
from xlalm.errors import InputError
from xlalm.realfund.economy.curve import Curve
from xlalm.realfund.economy.scenarios import AssetClass
from xlalm.tables.readings import gathering
from xlalm.tables.scenarios import blocks as scenario_blocks
from xlalm.tables.scenarios.file import scenario_path

VALUES = table_values()


@pytest.fixture
def file(tmp_path, monkeypatch):
    monkeypatch.setattr(scenario_blocks, "BLOCK_CHARACTERS", 3000)
    monkeypatch.setattr(scenario_blocks, "BLOCK_ROWS", 70)
    return tmp_path / "my set.csv"


def assert_is_the_sample(loaded):
    states, inflation, returns = in_file_order(*loaded)
    assert_allclose(returns[:, :, 0], VALUES[:, :, 0], atol=1e-15)
    assert_allclose(inflation, VALUES[:, :, 1], atol=1e-15)
    assert_allclose(np.expm1(states[:, 1:]), VALUES[:, :, 2:], atol=1e-15)


@settings(
    derandomize=True,
    deadline=None,
    max_examples=30,
    suppress_health_check=[HealthCheck.function_scoped_fixture],
)
@given(
    dialect=st.sampled_from([(",", "."), (";", ","), (";", "."), ("\t", "."), ("\t", ",")]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "cp1252", "utf-16", "utf-16-be"]),
    end=st.sampled_from(["\n", "\r\n", "\r"]),
    start=st.sampled_from(["", "sep={}\n", "Économie\n\n"]),
    order=st.permutations(range(6)),
)
def test_any_dialect_and_order(file, dialect, encoding, end, start, order):
    header, *rows = ([row[at] for at in order] for row in table_rows(VALUES))
    np.random.default_rng(order).shuffle(rows)
    write_csv(file, [header, *rows], *dialect, encoding, end, start.format(dialect[0]))
    assert_is_the_sample(load(file))


def test_workbook_with_the_table_away_from_the_corner(file):
    rows, book = table_rows(VALUES), file.with_suffix(".xlsx")
    assert_is_the_sample(load(write_workbook(book, {"Empty": [], "Run 7": rows}, 2, 1)))
    rows[100][2] = "tbc"
    with pytest.raises(InputError, match='sheet "Run 7", cell D103: "tbc" is not a number'):
        load(write_workbook(book, {"Run 7": rows}, 2, 1))
    with pytest.raises(InputError, match='"A", "B" all hold scenarios'):
        load(write_workbook(book, {"A": rows, "B": rows}))
    with pytest.raises(InputError, match="is damaged"):
        load(write_csv(book, rows))


def test_unused_columns_may_hold_anything(file):
    header, *rows = table_rows(VALUES)
    rows = [[*header, "Source", "Note"], *([*row, '"ESG, run 7"'] for row in rows), [], [""] * 8]
    assert_is_the_sample(load(write_csv(file, rows)))


def test_percent_by_setting_heading_or_sign(file):
    rows = table_rows((100 * VALUES).round(4))
    with pytest.raises(InputError, match=r'"Inflation", line \d+.*"Scenario units" to percent'):
        load(write_csv(file, rows))
    assert_is_the_sample(load(file, **{"Scenario units": "percent"}))
    signed = [rows[0], *([*row[:2], *(f"{x}%" for x in row[2:])] for row in rows[1:])]
    assert_is_the_sample(load(write_csv(file, signed), **{"Scenario units": "percent"}))
    rows[0][2:] = [f"{name} (%)" for name in rows[0][2:]]
    assert_is_the_sample(load(write_csv(file, rows)))
    with pytest.raises(InputError, match=r"If 0\.04 means 4%"):
        load(write_csv(file, table_rows(VALUES)), **{"Scenario units": "percent"})
    assert_is_the_sample(load(file, Units="percent"))


def test_bonds_and_cash_are_priced_off_each_scenarios_curve(file):
    _, _, returns = in_file_order(*load(write_csv(file, table_rows(VALUES))))
    for scenario in (0, 40):
        curves = [CURVE, *(Curve.of_zero_rates([1, 10], year[2:]) for year in VALUES[scenario])]
        for t in range(3):
            bond = np.expm1(curves[t + 1].log_discount(9.0) - curves[t].log_discount(10.0))
            assert_allclose(returns[scenario, t, 1:], [bond, curves[t].zero_rates(1.0)])


@pytest.mark.parametrize(
    ("headings", "maturities"),
    [(["Rate 10y", "zero rate 6m"], [10, 0.5]), (["Rate", "Note"], [7])],
)
def test_curves_interpolate_as_the_curve_table_does(file, headings, maturities):
    rows = table_rows(VALUES)
    rows[0][4:] = headings
    economy, sampling = load(write_csv(file, rows))
    states, structure = in_file_order(economy, sampling)[0], economy.term_structure(3, 60)
    points = sorted(zip(maturities, VALUES[5, 1, 2:], strict=False))
    for year, curve in ((0, CURVE), (2, Curve.of_zero_rates(*zip(*points, strict=True)))):
        logs = structure.phi[year] + structure.psi @ states[5, year]
        assert_allclose(logs, curve.log_discount(np.arange(61.0)), atol=1e-14)


def test_without_rates_cash_earns_the_forward_rates(file):
    write_csv(file, [row[:4] for row in table_rows(VALUES)])
    _, _, returns = in_file_order(*load(file, ASSETS[::2]))
    assert_allclose((1 + returns[:, :, 1]).prod(axis=1), np.exp(-CURVE.log_discount(3.0)))
    with pytest.raises(InputError, match='no column "Bonds", and no rates'):
        load(file)


def test_the_files_year_0_wins_and_is_shown_beside_the_curve_table(file):
    today = [[scenario, 0, "", "n/a", 0.04, 0.05] for scenario in range(1, 65)]
    loaded = load(write_csv(file, table_rows(VALUES) + today))
    shown = {name: rest for name, *rest in describe_scenarios(*loaded, ASSETS, CURVE).rows}
    assert_allclose(shown["Zero rate today, 10-year"], [0.05, 0.025])
    assert shown["Return of Bonds"][0] == "a 10-year zero-coupon bond"
    assert_allclose(in_file_order(*loaded)[2][:, 0, 2], 0.04)


def put(line, field, value):
    def change(rows):
        rows[line - 1][field - 1] = value
        return rows

    return change


FAULTS = [
    (put(150, 3, "abc"), '"Equities", line 150, field 3: "abc" is not a number'),
    (put(150, 4, ""), "line 150, field 4: the cell is blank"),
    (put(150, 5, "inf"), "line 150, field 5: .* is not a number"),
    (put(150, 5, "#N/A"), 'line 150, field 5: "#N/A" is not a number'),
    (put(150, 3, -1.5), "line 150, field 3: -1.5 is -150%"),
    (put(150, 4, "2%"), "no % sign, but line 150, field 4 has one"),
    (put(150, 3, '"0.1'), "line 150: .*unclosed quotation"),
    (put(150, 1, "x"), 'line 150, field 1: "x" is not a number'),
    (put(150, 2, 1.5), "line 150, field 2: found 1.5"),
    (put(2, 2, 2027), "line 2, field 2: found 2027. Count whole years from 1"),
    (put(150, 1, 10**12), "line 150: this is scenario 1000000000000, but there is no scenario 65"),
    (put(1, 3, "Equitees"), 'no column "Equities". If "Equitees" is meant'),
    (put(1, 3, "Property"), 'no column "Equities". Add it'),
    (put(1, 5, "Bond"), 'no column "Bonds". If "Bond" is meant'),
    (put(1, 4, "Wages"), 'no column "Inflation"'),
    (put(1, 5, "rate 10"), "line 1, field 6: two columns mean"),
    (put(1, 5, "Rate"), '"Rate" needs a maturity'),
    (put(1, 2, "When"), "no header with Scenario and Year"),
    (lambda r: [[*r[0][:4], "EUR swap", "x"], *r[1:]], '"EUR swap" may be an interest rate'),
    (lambda r: [*r[:149], r[149][:5], *r[150:]], "line 150: the row has 5 values"),
    (lambda r: [*r[:149], [*r[149], 1], *r[150:]], "line 150: the row has 7 values"),
    (lambda r: [*r, r[5]], "line 194: scenario 2, year 2 is also on line 6"),
    (lambda r: r[:-1], "line 192: scenario 64 has year 2 here, but no year 3"),
    (lambda r: [x for x in r if x[1] != 2], "line 3: this is year 3, but there is no year 2"),
    (lambda r: [x for x in r if x[0] != 2], "line 5: .* there is no scenario 2"),
    (lambda r: [r[0], *([s, t - 1, *x] for s, t, *x in r[1:])], "line 5, field 4: year 0 differs"),
    (lambda r: [r[0], *([s, t, 1 + e, *x] for s, t, e, *x in r[1:])], "look like growth factors"),
    (lambda r: r[:31], "only 10 scenarios"),
    (lambda r: r[:1], "line 1: there are no rows"),
    (lambda r: [], "no header"),
]


@pytest.mark.parametrize(("change", "message"), FAULTS)
def test_a_fault_is_named_with_its_place(file, change, message):
    with pytest.raises(InputError, match=f'^scenario file "my set.csv".*{message}'):
        load(write_csv(file, change(table_rows(VALUES))))


def test_asking_for_more_than_the_file_has(file):
    economy, sampling = load(write_csv(file, table_rows(VALUES)))
    with pytest.raises(InputError, match="ends at year 3, before year 4"):
        economy.paths(sampling, sampling.pieces[0], 4)
    with pytest.raises(InputError, match='"Scenarios": 65 is more than the 64 in'):
        load(file, Scenarios=65)
    with pytest.raises(InputError, match="are for a DNB set"):
        load(file, **{"Scenario inflation": "EU"})


def test_an_assets_own_column_comes_before_its_duration(file):
    assets = [AssetClass("equities", 0, 0, duration=5)]
    assert_is_the_sample(load(write_csv(file, table_rows(VALUES)), assets))


def test_paths_as_people_paste_them(tmp_path):
    (tmp_path / "Q1  2027").mkdir()
    file = write_csv(tmp_path / "Q1  2027" / "Zoë's set.csv", table_rows(VALUES))
    for text in (f' "{file}" ', f"“{file}”", f"\u202a{file}"):
        assert_is_the_sample(load(text))
    assert scenario_path('"a b.csv"', tmp_path) == tmp_path / "a b.csv"
    for path, message in (
        (file.name, "is not a full path"),
        (tmp_path / "no" / "set.csv", "is not there"),
        (tmp_path, "cannot be read"),
    ):
        with pytest.raises(InputError, match=message):
            load(path)


@pytest.mark.parametrize(
    ("heading", "n_doubts"), [("Bond returns", 1), ("Property", 1), ("Note", 0)]
)
def test_an_unused_column_is_doubted(file, heading, n_doubts):
    header, *rows = table_rows(VALUES)
    write_csv(file, [[*header, heading], *([*row, 0.03] for row in rows)])
    with gathering() as readings:
        load(file)
    assert [heading in each.sentence for each in readings.doubts] == [True] * n_doubts
