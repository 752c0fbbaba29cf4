import shutil
import subprocess
import sys
from contextlib import chdir, redirect_stdout
from dataclasses import replace
from io import StringIO
from unittest import mock

import numpy as np
import openpyxl
import pandas as pd
import pytest

from tests.conftest import unavailable
from tests.openxml import schema_faults
from tests.render import to_pdf
from tests.report.reading import chart_faults, column, text
from xlalm.analyses.catalogue import analyse
from xlalm.cli import main, studies
from xlalm.report.results_workbook import study_sheets
from xlalm.tables.files.study import Study, bundled_path, load_study

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    """`xlalm demo` in an empty folder: its workbook's path, what it printed, and its results."""
    folder, printed = tmp_path_factory.mktemp("demo"), StringIO()
    with (
        chdir(folder),
        redirect_stdout(printed),
        mock.patch.object(sys, "argv", ["xlalm", "demo"]),
        mock.patch.object(studies, "demo_sheets", wraps=studies.demo_sheets) as sheets,
        pytest.raises(SystemExit, match=r"^0$"),
    ):
        main()
    return folder / "xlalm-demo.xlsx", printed.getvalue(), sheets.call_args.args[0]


@pytest.fixture(scope="module")
def results(demo):
    return demo[2]


@pytest.fixture(scope="module")
def path(demo):
    return demo[0]


@pytest.fixture(scope="module")
def workbook(path):
    assert schema_faults(path) == []
    return openpyxl.load_workbook(path)


def test_it_prints_three_policies_and_a_study_can_be_run_again(demo, path, xlalm):
    assert all(word in demo[1] for word in ("WLS", "QP", "LP", "Risky assets"))
    code, _, errors = xlalm("run", path)
    assert (code, "--study" in errors) == (2, True)
    assert xlalm("run", path, "--study", "inverse_alm_restricted", "-o", "again.xlsx")[0] == 0


@pytest.mark.parametrize(
    ("number", "study", "method", "group", "printed_policy", "printed_mean_liabilities"),
    [
        (1, "inverse_alm", "WLS", "WLS", [1.37, -0.002, 0.35, 1.11, 0.33], 1.82),
        (1, "inverse_alm_40_years", "WLS", "WLS, 40-year rows", [1.37, -0.002], 1.82),
        (3, "inverse_alm", "QP", "QP", [1.45, 0.002, 0.12, 1.18, 0.43], 1.84),
        (3, "inverse_alm", "LP", "LP", [1.45, 0.002], 1.84),
        (5, "inverse_alm_restricted", "QP", "QP, restricted", [1.25, 0.003, 0.11, 1.03], 1.72),
    ],
)
def test_tables_1_to_6_set_our_run_beside_the_papers(
    results, workbook, number, study, method, group, printed_policy, printed_mean_liabilities
):
    (run,) = (r for r in results[study].fund.inversions if r.inversion.step.method == method)
    outcomes, policy = workbook[f"Table {number}"], workbook[f"Table {number + 1}"]
    at_40 = [measure.horizon == 40 for measure in run.measures]
    assert column(outcomes, "Re-simulated", group) == list(run.inversion.resimulated[at_40])
    assert column(outcomes, "Re-simulated", "Published")[0] == printed_mean_liabilities
    assert column(policy, "New", group) == list(run.inversion.policy)
    assert column(policy, "New", "Published")[: len(printed_policy)] == printed_policy
    assert column(workbook["Table A"], group, "Re-simulated") == list(run.inversion.resimulated)


def test_table_a_is_met_from_the_published_policies(workbook):
    printed = pd.read_csv(bundled_path("published") / "inverse_alm_table_a.csv")
    sheet = workbook["Table A check"]
    groups = ["Initial policy", *(f"Policy of Table {number}" for number in (2, 4, 6))]
    names = ["Today", "WLS re-simulated", "LP unrestricted", "LP restricted"]
    for group, name in zip(groups, names, strict=True):
        gaps = np.array(column(sheet, "Ours", group)) - printed[name].to_numpy()
        assert column(sheet, "Published", group) == pytest.approx(list(printed[name]))
        assert column(sheet, "Gap", group) == pytest.approx(gaps)
        assert np.abs(gaps).max() < 0.05


def test_the_figures_bear_out_what_the_reconciliation_says(workbook):
    sheet = workbook["Differences"]
    assert np.argmin(column(sheet, "Root mean square")) == 0
    initial, papers, ours = (
        np.array(column(sheet, f"{whose} policy")) for whose in ("Initial", "Paper's", "Our")
    )
    assert (ours < np.minimum(initial, papers)).all()
    assert list(papers < initial) == [False, True, True, False]
    printed = column(sheet, "Funding ratio", "Published")
    assert column(sheet, "1 + buffer") == pytest.approx(printed, abs=0.03)


def test_the_record_holds_every_study(results, workbook, path):
    assert "--study NAME" in text(workbook["Run record"])
    for name, each in results.items():
        tables = load_study(path, name).tables
        assert list(tables) == list(each.study.tables)
        assert analyse(Study(name, tables), invert=False).settings == each.settings


def test_every_sheet_prints_without_a_number_too_wide_for_its_column(workbook, path, soffice):
    if shutil.which("pdftotext") is None:
        unavailable("needs poppler's pdftotext")
    command = ["pdftotext", "-enc", "UTF-8", to_pdf(path, path.parent, soffice), "-"]
    printed = subprocess.run(command, check=True, capture_output=True, encoding="utf-8").stdout
    assert "##" not in printed
    assert all(sheet["A1"].value in printed for sheet in workbook)


def test_every_chart_has_axis_titles_and_a_place_of_its_own(workbook):
    faults, n_charts = chart_faults(workbook)
    assert not faults
    assert n_charts > 40


def test_the_summary_leads_to_every_sheet_under_its_paper(workbook):
    first_column = workbook["Summary"]["A"]
    assert [cell.value for cell in first_column if cell.hyperlink] == workbook.sheetnames[2:]
    for part in ("Inverse ALM", "Frontier", "Allocator", "Fund", "UK", "US"):
        assert workbook[f"{part} summary"]["A1"].value in [cell.value for cell in first_column]


def test_a_fixed_parameter_is_not_a_limit_that_binds(workbook):
    (binding,) = column(workbook["Fund summary"], "Limits that bind")
    assert "Total hedge ratio (Max)" in binding
    assert "Fixed" not in binding


@pytest.mark.parametrize("name", ["real_fund", "uk_scheme", "us_plan"])
def test_an_invented_fund_draws_no_warning_about_its_inputs(results, name):
    assert not results[name].fund.case.caveats


def test_four_strategies_stand_side_by_side_as_the_manual_describes(workbook):
    fixed, de_risking, _, var = (
        dict(zip(column(sheet, "Risk measure"), column(sheet, policy), strict=True))
        for sheet in [workbook["UK policies compared"]]
        for policy in ("Fixed mix", "De-risking", "Frontier mix", "VaR rule")
    )
    buy_out, cost = "P(Funding ratio (Buy-out) >= 100%)", "95%-Cumulative contributions"
    assert de_risking[buy_out] > fixed[buy_out] > var[buy_out]
    assert var[cost] < min(fixed[cost], de_risking[cost])


def test_a_summary_names_what_was_not_read(results):
    read = results["surplus_frontier"]
    summary, *_ = study_sheets(replace(read, study=replace(read.study, ignored=("minutes.csv",))))
    assert "minutes.csv" in summary.blocks[0].text


def test_one_method_needs_no_sheet_that_compares_methods(results):
    assert "All horizons" not in [sheet.name for sheet in study_sheets(results["real_fund"])]
