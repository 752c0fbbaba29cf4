import numpy as np
import pandas as pd
import pytest

import xlalm
from tests.samples import CHANGES, JACOBIAN, MODEL, POLICY, TARGETS, write_folder
from xlalm import udfs


def frame(rows):
    return pd.DataFrame(rows[1:], columns=rows[0])


def test_frames_give_what_cells_give():
    policy, model = frame(POLICY), dict(MODEL)
    assert xlalm.simulate(policy, model).equals(frame(udfs.ALM_SIMULATE(POLICY, MODEL)))
    assert xlalm.jacobian(policy, model).equals(frame(udfs.ALM_JACOBIAN(POLICY, MODEL)))
    assert xlalm.paths(policy, model, "Assets", 5).equals(
        frame(udfs.ALM_PATHS(POLICY, MODEL, "Assets", 5))
    )
    result = xlalm.inverse_alm(policy, frame(TARGETS), model, "QP")
    for view in ("policy", "measures", "summary"):
        expected = frame(udfs.INVERSE_ALM(POLICY, TARGETS, MODEL, "QP", view))
        assert getattr(result, view).equals(expected)


def test_a_table_may_be_indexed_a_mapping_or_a_file(tmp_path):
    expected = xlalm.simulate(POLICY, MODEL)
    values = {row[0]: row[1] for row in POLICY[1:]}
    forms = [
        frame(POLICY).set_index("Parameter"),
        frame(POLICY).set_index("Parameter").rename_axis(None),
        frame(POLICY).iloc[::-1],
        frame(POLICY).to_dict("list"),
        values,
        pd.Series(values),
        write_folder(tmp_path, policy=POLICY) / "policy.csv",
    ]
    for policy in forms:
        assert xlalm.simulate(policy, MODEL).equals(expected)


def test_invert():
    result = xlalm.invert(frame(JACOBIAN), frame(CHANGES))
    assert list(result.policy["Change"]) == pytest.approx([1, 2])


def test_errors_are_raised():
    with pytest.raises(xlalm.XlalmError, match="Did you mean 4%"):
        xlalm.simulate(POLICY, {"Inflation": 4})


def test_every_public_name_exists():
    assert all(getattr(xlalm, name) for name in xlalm.__all__)


def test_series_in_a_mapping_are_matched_by_their_dates():
    months = pd.date_range("2000-01-01", periods=60, freq="MS")
    first = pd.Series(np.random.default_rng(1).normal(0.005, 0.04, 60), months)
    history = {"A": first, "B": first[12:] / 2}
    assert xlalm.estimate(history, show="correlations")["B"][0] == pytest.approx(1)
    assert xlalm.estimate(history)["Expected return"][0] == pytest.approx(12 * first[12:].mean())
    with pytest.raises(xlalm.InputError, match="history: the columns differ in length"):
        xlalm.estimate({"A": first, "B": [0.01, 0.02]})


def test_one_value_among_columns_holds_for_every_row():
    assets = {"Asset": ["A", "B"], "Expected return": [0.07, 0.03], "Max": 0.6}
    matrix = pd.DataFrame(np.diag([0.04, 0.0025]), index=["A", "B"], columns=["A", "B"])
    assert xlalm.surplus_frontier(assets, matrix.to_dict())["B"].max() == pytest.approx(0.6)


def test_a_list_in_a_setting():
    header = ["Year", "Pensioners", "Deferreds", "Actives"]
    cashflows = [header, *np.array([[1, 100, 20, 3], [2, 90, 30, 8], [3, 70, 35, 9]])]
    model = {"Timing": "end", "Tranches": ["Pensioners", "Deferreds"]}
    assert xlalm.liability(cashflows, 0.0, model)["Value"][0] == pytest.approx(345)
    split = xlalm.liability(cashflows, 0.0, [["Tranches", "Pensioners", "Deferreds"]])
    assert '"Deferreds" in the next cell' in " ".join(map(str, split["Value"]))
    noted = xlalm.liability(cashflows, 0.0, [["Tranches", "Pensioners", "Note: as agreed"]])
    assert len(noted) == len(split) - 1


def test_a_slash_among_names_makes_no_path():
    runs = [["Equity/bond", "Risk"], [1, 3], [2, 5], [4, 9]]
    assert xlalm.fit_jacobian(runs, "Equity/bond")["Equity/bond"][0] == pytest.approx(2)


def test_a_curve_may_have_its_maturities_in_an_unnamed_index():
    curve = pd.DataFrame({"Rate": [0.02, 0.03]}, index=[1, 2])
    found = xlalm.liability({"Year": [1, 2], "Benefits": [1, 1]}, curve, {"Timing": "end"})
    assert found["Value"][0] == pytest.approx(1 / 1.02 + 1 / 1.03**2)


def test_a_simulation_shows_a_doubt_about_its_settings():
    plain, doubted = (
        xlalm.simulate(POLICY, {"Inflation": x, "Scenarios": 64}) for x in (0.02, 0.25)
    )
    assert list(doubted.columns) == [*plain.columns, "Note"]
    assert "Inflation" in doubted["Note"][0]
