"""Headings and names with marks or rules in them, and results that are passed on as inputs."""

import csv

import pytest

import xlalm
from tests.samples import ASSETS, HISTORY, HOLDINGS, MATRIX, POLICY, TARGETS, edited, message, named
from tests.tables.calls import SMALL
from xlalm.tables.files.study import bundled_path
from xlalm.tables.inputs.ldi import AllocatorModel
from xlalm.udfs import (
    ALM_ESTIMATE,
    ALM_FUND,
    ALM_LIABILITY,
    ALM_SIMULATE,
    INVERSE_ALM,
    LDI_SENSITIVITY,
    SURPLUS_EVALUATE,
    SURPLUS_FRONTIER,
    SURPLUS_OPTIMAL,
)

ONE_STEP = [*SMALL, ["Iterations", 1]]
WANTED = [["Horizon", "Risk measure"], [1, "Exp-Liabilities"], [2, "Exp-Assets"]]


def flows(*headings):
    return [["Year", *headings], *([year, *[100.0] * len(headings)] for year in (1, 2, 3))]


def answered(result):
    assert result[0][0] != "#VALUE!", result
    return result


@pytest.mark.parametrize(
    "heading",
    [
        "Deferred （capped 0% to 2.5%）",
        "Deferred（capped 0％ to 2.5％）（£m）",
        "Deferred (CAPPED 0% TO 2.5%)",
        "Deferred [capped 0% to 2.5%]",
    ],
)
def test_a_rule_counts_in_any_brackets_and_case(heading):
    model = [["Inflation", 0.04], ["Inflation volatility", 0], ["Timing", "end"]]
    value = named(ALM_LIABILITY(flows(heading), 0.0, model))["Present value"]
    assert value == pytest.approx(sum(100 * 1.025**year for year in (1, 2, 3)))


def test_a_percentage_is_no_amount():
    refusal = message(ALM_LIABILITY(edited(flows("Benefits"), 2, 1, "1.19%"), 0.03))
    assert '"1.19%" is a percentage' in refusal


@pytest.mark.parametrize("heading", ["Note (none)", "Source", "*Deferred"])
def test_numbers_headed_as_a_note_are_listed(heading):
    figures = named(ALM_LIABILITY(flows("Pensioners", heading), 0.0))
    assert (figures["Present value"], figures["Columns not read as cash flows"]) == (300, heading)


@pytest.mark.parametrize(
    ("odd", "usual"),
    [
        (("Source", "Accrual"), ("Deferred", "Accrual")),
        (("Note (full)", "Accrual"), ("Deferred (full)", "Accrual")),
        (("Costs (full)", "Accrual"), ("Deferred (full)", "Accrual")),
        (("Deferred", "Future accrual"), ("Deferred", "Accrual")),
    ],
)
def test_a_column_keeps_its_role_in_the_block_whatever_its_name(odd, usual):
    def simulated(tranche, accrual):
        model = [*SMALL, ["Tranches", f"Pensioners; {tranche}"]]
        block = ALM_FUND(flows("Pensioners", tranche, accrual), 0.03, HOLDINGS, MATRIX, model)
        return answered(ALM_SIMULATE([["Initial assets", 1000]], block, WANTED))

    assert simulated(*odd) == simulated(*usual)


@pytest.mark.parametrize("name", ["**Risky return**", "* Risky return", "†Risky return"])
def test_a_marked_setting_counts(name):
    plain = ALM_SIMULATE(POLICY, [*SMALL, ["Risky return", 0.02]], WANTED)
    model = [*SMALL, [name, 0.02], ["* as agreed by the board", None]]
    assert answered(ALM_SIMULATE(POLICY, model, WANTED)) == plain


@pytest.mark.parametrize("row", [["**Risky retrun**", 0.02], ["*Rebalancng", "yearly"]])
def test_a_marked_and_misspelt_setting_is_refused(row):
    assert "Did you mean" in message(ALM_SIMULATE(POLICY, [*SMALL, row], WANTED))


def test_a_marked_column_counts():
    marked = INVERSE_ALM(POLICY, edited(TARGETS, 0, 3, "**Weight**"), ONE_STEP, None, "measures")
    assert marked == answered(INVERSE_ALM(POLICY, TARGETS, ONE_STEP, None, "measures"))


def test_too_large_a_sensitivity_is_refused_before_any_change_is_made(monkeypatch):
    monkeypatch.setattr("xlalm.limits.MAX_RUN_BYTES", 1000)
    monkeypatch.delattr(AllocatorModel, "changed")
    assert "Use fewer funding ratios" in message(LDI_SENSITIVITY([[1.0], [1.1]]))


def test_the_papers_table_reads_as_targets():
    text = bundled_path("published/inverse_alm_table_a.csv").read_text(encoding="utf-8")
    table = list(csv.reader(text.splitlines()))
    bare = [[*row[:2], row[3]] for row in table]
    assert answered(INVERSE_ALM(POLICY, table, ONE_STEP)) == INVERSE_ALM(POLICY, bare, ONE_STEP)


def test_a_funds_results_read_as_measures_and_targets():
    simulated = answered(ALM_SIMULATE(POLICY, SMALL, WANTED))
    assert ALM_SIMULATE(POLICY, SMALL, simulated) == simulated
    view = answered(INVERSE_ALM(POLICY, TARGETS, ONE_STEP, None, "measures"))
    assert INVERSE_ALM(POLICY, view, ONE_STEP, None, "measures") == view


def test_estimates_read_as_a_market():
    assets, matrix = ALM_ESTIMATE(HISTORY), ALM_ESTIMATE(HISTORY, None, "matrix")
    bare = [row[:2] for row in assets]
    assert answered(SURPLUS_FRONTIER(assets, matrix)) == SURPLUS_FRONTIER(bare, matrix)


def test_an_optimal_mix_and_an_assets_table_read_as_weights():
    optimal = SURPLUS_OPTIMAL(ASSETS, MATRIX, [["Long only", True]])
    for table, at in ((optimal, 2), (HOLDINGS, 3)):
        pairs = [[row[0], row[at]] for row in table[1:4]]
        expected = answered(SURPLUS_EVALUATE(pairs, ASSETS, MATRIX))
        assert SURPLUS_EVALUATE(table, ASSETS, MATRIX) == expected


def test_an_optimal_mix_with_cash_needs_cash_among_the_assets():
    optimal = SURPLUS_OPTIMAL(ASSETS, MATRIX)
    assert "in cash. To evaluate it" in message(SURPLUS_EVALUATE(optimal, ASSETS, MATRIX))
    assets = [*ASSETS, ["Cash", 0, 0, 0]]
    matrix = [[*MATRIX[0], "Cash"], *MATRIX[1:], ["Cash", 0, 0, 0, 1]]
    earned = sum(mix[2] * asset[1] for mix, asset in zip(optimal[1:], assets[1:], strict=True))
    assert named(SURPLUS_EVALUATE(optimal, assets, matrix))["Asset return"] == pytest.approx(earned)


@pytest.mark.parametrize(
    "cells",
    [
        ("ISIN", "NL0000235190", "US0378331005", "IE00B4L5Y983"),
        ("SEDOL", "0263494", "2046251", "B4L5Y98"),
        ("Row", 1, 2, 3),
        ("No.", 1, 2, 3),
        ("Asset ID", 11, 22, 35),
    ],
)
def test_a_column_that_only_identifies_the_assets_is_ignored(cells):
    assets = [[cell, *row] for cell, row in zip(cells, ASSETS, strict=True)]
    assert answered(SURPLUS_OPTIMAL(assets, MATRIX)) == SURPLUS_OPTIMAL(ASSETS, MATRIX)


def test_a_functions_policy_may_have_costs():
    policy = [["Parameter", "Value", "Cost"], ["a", 1.0, 0.0]]
    targets = [["Risk measure", "Target"], ["Twice", 3.0]]
    found = xlalm.invert_function(lambda given: {"Twice": 2 * given["a"]}, policy, targets)
    assert found.policy["New"][0] == pytest.approx(1.5)
