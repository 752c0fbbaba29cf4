"""A real fund through the worksheet functions, the Python API and a study."""

import numpy as np
import pytest

import xlalm
from tests.samples import (
    CASHFLOWS,
    HOLDINGS,
    MATRIX,
    MODEL,
    column,
    edited,
    message,
    named,
    write_folder,
)
from xlalm.analyses.catalogue import analyse
from xlalm.report.results_workbook import study_sheets
from xlalm.report.writer import save
from xlalm.tables.files.study import is_table, load_study
from xlalm.udfs import ALM_FUND, ALM_JACOBIAN, ALM_LIABILITY, ALM_PATHS, ALM_SIMULATE, INVERSE_ALM

POLICY = [["Parameter", "Value"], ["Initial assets", 900], ["Equities", 0.3], ["Hedge ratio", 0.5]]
TARGETS = [["Horizon", "Risk measure", "Target change"], [5, "5%-Funding ratio", 0.05]]
FUND = ALM_FUND(CASHFLOWS, 0.03, HOLDINGS, MATRIX, MODEL)


def test_an_annuity_has_its_closed_forms():
    flows = [["Year", "Benefits"], *([year, 100] for year in range(1, 31))]
    found = named(ALM_LIABILITY(flows, 0.04, [["Timing", "end"]]))
    assert found["Present value"] == pytest.approx(100 * (1 - 1.04**-30) / 0.04)
    assert found["Macaulay duration"] == pytest.approx(1.04 / 0.04 - 30 / (1.04**30 - 1))


def test_the_texas_fund_from_its_files_as_they_are(outside):
    value = xlalm.liability(outside / "txtrs_2024_benefits.csv", 0.07).set_index("Name")["Value"]
    assert value["Present value"] == pytest.approx(324_063_525_702, rel=1e-8)
    assert round(value["Macaulay duration"], 4) == 16.1308
    assert value["Columns not read as cash flows"] == "published_pv_7pct"

    assets = {"Asset": ["All"], "Expected return": [0.07], "Volatility": [0]}
    still = {"Rate volatility": 0, "Inflation volatility": 0, "Scenarios": 64}
    fund = xlalm.real_fund(outside / "txtrs_2024_fund_projection.csv", 0.07, assets, None, still)
    wanted = {"Horizon": [10, 30], "Risk measure": ["Exp-Assets"] * 2}
    found = xlalm.simulate({"Initial assets": 210_543_258_495}, fund, wanted)["Value"]
    assert list(found) == pytest.approx([297_768_888_450, 398_221_932_150], rel=1e-8)


def test_the_block_means_what_its_tables_mean(tmp_path):
    tables = {"cashflows": CASHFLOWS, "curve": [[0.03]], "assets": HOLDINGS, "matrix": MATRIX}
    study = write_folder(
        tmp_path, policy=POLICY, targets=TARGETS, model=[*MODEL, ["Method", "WLS"]], **tables
    )
    results = analyse(load_study(study))
    assert list(results.settings) == ["fund"]
    new = column(INVERSE_ALM(POLICY, TARGETS, FUND), "New")
    assert new == list(results.fund.inversions[0].inversion.policy)
    assert ALM_JACOBIAN(POLICY, FUND, TARGETS)[1][2:] == list(results.fund.jacobian[0])
    today = ALM_PATHS(POLICY, FUND)[1][1]
    assert today == pytest.approx(900 / named(ALM_LIABILITY(CASHFLOWS, 0.03))["Present value"])
    names = {sheet.name for sheet in study_sheets(results)}
    assert {"Scorecard", "Fan charts", "Cash flow profile", "Liability", "One scenario"} <= names
    assert not any(map(is_table, names))


def test_the_block_survives_pasting_and_keeps_its_defaults():
    pasted = [[], *([None, *row, None] for row in FUND), []]
    summary = INVERSE_ALM(POLICY, TARGETS, pasted, None, "summary")
    assert summary == INVERSE_ALM(POLICY, TARGETS, FUND, None, "summary")
    notes = {row[0]: row[2] for row in summary}
    assert (notes["Seed"], notes["Timing"]) == ("given", "default")


@pytest.mark.parametrize(
    "cut", [FUND[:-5], FUND[1:], [row[:-2] for row in FUND], [*FUND, ["Seed", 2]]]
)
def test_part_of_a_block_is_refused(cut):
    assert "Refer to the whole spill" in message(ALM_SIMULATE(POLICY, cut))


def test_faults_are_named():
    assert "sum to 110" in message(ALM_FUND(CASHFLOWS, 0.03, edited(HOLDINGS, 1, 3, 0.6), MATRIX))
    assert "end at year 20" in message(ALM_SIMULATE(POLICY, FUND, edited(TARGETS, 1, 0, 21)))
    assert "#VALUE!" in message(ALM_SIMULATE(POLICY, ALM_FUND(CASHFLOWS, 3, HOLDINGS, MATRIX)))


def test_amounts_that_swamp_percentages_are_pointed_out():
    header, *rows = *TARGETS, [5, "Exp-Assets", 0]
    mixed = [[*header, "Weight"], *([*row, 1] for row in rows)]
    summary = INVERSE_ALM(POLICY, mixed, FUND, None, "summary")
    assert any("swamp" in str(row[1]) for row in summary)


def test_a_study_finds_its_scenario_file_and_simulates_on_all_of_it(tmp_path):
    returns = np.random.default_rng(0).normal(0.05, 0.1, 200)
    scenarios = [["Scenario", "Year", "Shares", "Inflation"]]
    scenarios += [[number, 1, each, 0.02] for number, each in enumerate(returns, 1)]
    study = write_folder(
        tmp_path / "my study",
        own_set=scenarios,
        policy=[["Parameter", "Value"], ["Initial assets", 1000]],
        targets=[TARGETS[0], [1, "Exp-Assets", 10]],
        cashflows=CASHFLOWS,
        curve=[[0.03]],
        assets=[HOLDINGS[0][:3], ["Shares", 0.07, 0.2]],
        model=[["Scenario file", "own_set.csv"], ["Timing", "end"], ["Method", "WLS"]],
    )
    results = analyse(load_study(study))
    assert results.fund.settings["Scenarios"] == 200
    assert results.fund.values[0] == pytest.approx(1000 * (1 + returns.mean()) - 96 + 20)
    save(study_sheets(results), tmp_path / "results.xlsx")
    assert "Scenarios" in [sheet.name for sheet in study_sheets(results)]
    assert analyse(load_study(tmp_path / "results.xlsx")).fund.values == results.fund.values


def test_a_study_of_cash_flows_alone_values_them(tmp_path):
    results = analyse(load_study(write_folder(tmp_path, cashflows=CASHFLOWS, curve=[[0.03]])))
    assert results.liability.value.value_at_rates(0.01) == pytest.approx(
        named(ALM_LIABILITY(CASHFLOWS, 0.04))["Present value"]
    )
    assert "Liability" in [sheet.name for sheet in study_sheets(results)]
