"""Tables as different actuaries might type them. A model wrote and labelled `ordinary.json`."""

import json
from pathlib import Path

import numpy as np
import pytest

import xlalm
from xlalm.api.frames import to_grid
from xlalm.tables.files.csv_files import csv_grid
from xlalm.tables.inputs.assets import read_market
from xlalm.tables.inputs.cashflows import read_cashflows
from xlalm.tables.inputs.curve import read_curve
from xlalm.tables.inputs.fund_model import REAL_SETTINGS, read_fund_model
from xlalm.tables.inputs.targets import read_targets
from xlalm.tables.settings import read_settings

TABLES = json.loads(Path(__file__).with_name("ordinary.json").read_text(encoding="utf-8"))
SETTINGS = read_settings(None, REAL_SETTINGS)
STATISTICS = {
    "mean": ["MEAN"],
    "sd": ["STDEV"],
    "percentile": ["PERCENTILE"],
    "shortfall": ["TAIL_MEAN"],
    "below": ["CHANCE_BELOW", "CHANCE_AT_MOST"],
    "above": ["CHANCE_ABOVE", "CHANCE_AT_LEAST"],
}


def of_kind(letter):
    chosen = {name: each for name, each in TABLES.items() if name[2] == letter}
    return pytest.mark.parametrize("right", chosen.values(), ids=chosen)


def grid(right, name):
    return csv_grid(right["csv"], Path(f"{name}.csv"), name)


@of_kind("c")
def test_cash_flows(right):
    if right.get("asks"):  # Benefits for future service are no part of today's liability.
        with pytest.raises(xlalm.InputError, match="Column: Future service"):
            read_cashflows(grid(right, "cashflows"), SETTINGS)
        return
    flows = read_cashflows(grid(right, "cashflows"), SETTINGS).cashflows
    assert np.sum([x.benefits for x in flows.tranches], axis=0) == pytest.approx(right["benefits"])
    paid_in = sum(flows.contributions) + sum(flows.member_contributions or ())
    assert paid_in == pytest.approx(np.sum(right["contributions"] or 0))
    for name in ("expenses", "payroll"):
        assert np.sum(getattr(flows, name) or 0) == pytest.approx(np.sum(right[name] or 0))


@of_kind("k")
def test_curves(right):
    curve = read_curve(grid(right, "curve"), SETTINGS).curve
    assert curve.zero_rates(np.array([10.0]))[0] == pytest.approx(right["rate10"])


@of_kind("a")
def test_assets(right):
    names = right["names"]
    matrix = [[None, *names], *([a, *(float(a == b) for b in names)] for a in names)]
    market = read_market(grid(right, "assets"), to_grid("matrix", matrix), SETTINGS)
    assert market.expected_returns == pytest.approx(right["returns"])
    assert market.volatilities == pytest.approx(right["volatilities"])
    assert market.weights == pytest.approx(right["weights"], abs=3e-4)


@of_kind("t")
def test_targets(right):
    flows = {"Year": list(range(1, 61)), "Benefits": [10] * 60, "Payroll": [5] * 60}
    block = xlalm.real_fund(flows, 0.03, [["Asset", "Return", "Volatility"], ["Any", 0.06, 0.1]])
    found = read_targets(
        grid(right, "targets"), read_fund_model(to_grid("model", block)).fund, False
    )
    for measure, target, row in zip(found.measures, found.targets, right["rows"], strict=True):
        assert (measure.horizon, measure.quantity.name) == (row["horizon"], row["quantity"])
        assert measure.statistic.name in STATISTICS[row["statistic"]]
        is_high_tail = row["statistic"] == "shortfall" and measure.quantity.less_is_better
        level = 1 - measure.level if is_high_tail else measure.level
        assert (level, target.amount) == pytest.approx((row["parameter"] or 0, row["target"]))
