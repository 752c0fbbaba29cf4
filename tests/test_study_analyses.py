"""Which analyses a study runs, and which tables and settings each one gets."""

import pytest

from tests.samples import ASSETS, CASHFLOWS, HISTORY, HOLDINGS, MATRIX, POLICY, RATIOS
from xlalm.analyses.catalogue import analyse
from xlalm.analyses.declarations import ANALYSES
from xlalm.errors import InputError
from xlalm.excel import buttons
from xlalm.report.declarations import REPORTS
from xlalm.report.results_workbook import study_sheets
from xlalm.report.writer import save
from xlalm.tables.files.study import Study, load_study
from xlalm.tables.files.table_names import TABLES
from xlalm.tables.grid import Grid

QUICK = [["Scenarios", 256]]


def run(only=tuple(ANALYSES), **tables):
    named = {name.replace("_", " "): rows for name, rows in tables.items()}
    return analyse(Study("s", {name: Grid.of(name, rows) for name, rows in named.items()}), only)


def test_one_model_table_is_shared_out_and_the_record_repeats_it(tmp_path):
    model = [*QUICK, ["Long only", "yes"], ["Risky return", 0.07], ["Stock return", 0.09]]
    model += [["Interest rate", 0.03]]
    results = run(policy=POLICY, assets=ASSETS, matrix=MATRIX, funding_ratios=RATIOS, model=model)
    given = {
        name: [s.name for s in used.used if not s.defaulted]
        for name, used in results.settings.items()
    }
    assert given == {
        "fund": ["Risky return", "Interest rate", "Scenarios"],
        "frontier": ["Long only", "Interest rate"],
        "allocator": ["Interest rate", "Stock return", "Scenarios"],
    }
    assert "Stock" in results.allocator.headline.header
    save(study_sheets(results), tmp_path / "r.xlsx")
    again = analyse(load_study(tmp_path / "r.xlsx"))
    assert again.frontier.headline == results.frontier.headline
    assert again.allocator.headline == results.allocator.headline


def test_an_analysis_may_have_its_own_model_and_the_assets_are_the_stocks():
    results = run(assets=ASSETS, matrix=MATRIX, funding_ratios=RATIOS, allocator_model=QUICK)
    assert list(results.settings) == ["frontier", "allocator"]
    assert "Property" in results.allocator.model.market.names


def test_a_matrix_with_the_bond_is_the_allocators_alone():
    matrix = [["Inflation-linked bond" if c == "Equities" else c for c in row] for row in MATRIX]
    results = run(assets=ASSETS[:3], matrix=matrix, funding_ratios=RATIOS, model=QUICK)
    assert list(results.settings) == ["allocator"]


def test_history_feeds_the_frontier_in_either_unit():
    percent = [HISTORY[0], *([year, 100 * a, 100 * b] for year, a, b in HISTORY[1:])]
    first = run(return_history=HISTORY)
    second = run(return_history=percent, model=[["Units", "percent"]])
    assert first.frontier.headline == second.frontier.headline
    assert "Estimates" in [sheet.name for sheet in study_sheets(first)]


def test_history_stands_in_for_a_real_funds_matrix_when_only_the_fund_is_asked_for():
    assets = [HOLDINGS[0], HOLDINGS[1], ["Equities", 0.08, 0.2, 0.5, None]]
    policies = [["Parameter", "Poor", "Rich"], ["Initial assets", 900, 1100]]
    tables = {"cashflows": CASHFLOWS, "curve": 0.03, "assets": assets, "model": QUICK}
    results = run(["comparison"], policies=policies, return_history=HISTORY, **tables)
    assert list(results.done) == ["history", "comparison"]
    assert list(run(["fund"], policy=POLICY, return_history=HISTORY, model=QUICK).done) == ["fund"]


def test_a_stock_matrix_without_its_stocks_is_not_dropped_in_silence():
    results = run(stock_matrix=MATRIX, funding_ratios=RATIOS, model=QUICK)
    assert [each.sentence for each in results.caveats] == [
        'stock matrix, Not used: it needs a table "stocks" beside it.'
    ]


def test_what_no_analysis_would_use_is_refused():
    with pytest.raises(InputError, match='no setting "Long only"'):
        run(policy=POLICY, model=[["Long only", "yes"]])
    with pytest.raises(InputError, match='needs a table "matrix"'):
        run(assets=ASSETS)
    with pytest.raises(InputError, match="nothing to run"):
        run(model=QUICK)


def test_every_analysis_has_a_report_and_is_named_rightly_elsewhere():
    assert [report.analysis for report in REPORTS] == list(ANALYSES.values())
    for each in ANALYSES.values():
        assert {*each.uses({"cashflows": None})} <= {*ANALYSES}
        assert {*each.main_tables, *each.needs, *each.needs.values()} <= {*TABLES}
    for job in filter(None, (button.job for button in buttons.ANALYSES)):
        assert {*job.analyses} <= {*ANALYSES}
