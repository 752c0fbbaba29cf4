"""A study saved by any release still opens, whole. The files here are never rewritten."""

from pathlib import Path

import pytest

import xlalm
from tests.samples import CALLS, MODEL, POLICY, TARGETS
from xlalm.analyses.catalogue import analyse
from xlalm.tables.files.study import load_study
from xlalm.tables.grid import Grid


def test_format_1():
    study = load_study(Path(__file__).with_name("format-1.xlsx"))
    saved = {"policy": POLICY, "targets": TARGETS, "model": [*MODEL, ["Method", "QP"]]}
    assert list(study.tables) == list(saved)
    for name, rows in saved.items():
        found = [[float(c) if c == "0.0" else c for c in row] for row in study.tables[name].rows]
        assert Grid.of(name, found) == Grid.of(name, rows)
    assert analyse(study).fund.inversions[0].inversion.step.method == "QP"


def test_a_fund_block_of_format_1_pasted_as_values():
    policy = {"Initial assets": 900, "Equities": 0.4}
    saved = xlalm.simulate(policy, Path(__file__).with_name("fund-block-1.csv"))
    fresh = xlalm.simulate(policy, xlalm.real_fund(*CALLS["ALM_FUND"]))
    assert list(saved["Value"]) == pytest.approx(list(fresh["Value"]))
