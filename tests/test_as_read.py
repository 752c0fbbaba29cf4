"""What was read is shown: on its sheet, by ALM_CHECK, and as warnings."""

import math

import pytest

import xlalm
from tests import samples
from tests.samples import edited, message, named
from xlalm import udfs
from xlalm.analyses import estimation
from xlalm.analyses.catalogue import analyse
from xlalm.analyses.frontier import case
from xlalm.analyses.fund import inversion
from xlalm.cli.results import print_results
from xlalm.report.as_read import AS_READ, as_read_sheet
from xlalm.report.blocks import Note
from xlalm.report.results_workbook import study_sheets
from xlalm.report.writer import workbook_of
from xlalm.tables.files.study import Study
from xlalm.tables.files.table_names import table_named
from xlalm.tables.grid import Grid
from xlalm.tables.inputs import fund_model
from xlalm.tables.readings import doubt

FLOWS = [["Year", "Pensioners", "Deferreds"], [1, 50, 5], [2, 40, 10], [3, 25, 20]]
LIMITS = [["Group", "Max"], ["Growth", 0.4]]
TABLES = {
    "cashflows": FLOWS,
    "curve": [["Maturity", "Rate"], [1, 0.02], [3, 0.03]],
    "inflation curve": [["Maturity", "Rate"], [1, 0.02], [3, 0.03]],
    "bases": [["Basis", "Discount spread"], ["Buy-out", -0.002]],
    "assets": samples.ASSETS,
    "matrix": samples.MATRIX,
    "history": samples.HISTORY,
    "limits": LIMITS,
    "policy": samples.POLICY,
    "policies": samples.POLICIES,
    "targets": samples.TARGETS,
    "measures": samples.MEASURES,
    "model": [["Name", "Value"], ["Timing", "end"], ["Long only", "yes"]],
}


def study(**tables):
    grids = {name: Grid.of(name, cells, f"{name}.csv") for name, cells in tables.items()}
    return Study("study", grids)


def doubt_in(monkeypatch, module, reader):
    read = getattr(module, reader)

    def doubting(grid, *args):
        doubt(grid.name, "Units", "perhaps thousands")
        return read(grid, *args)

    monkeypatch.setattr(module, reader, doubting)


@pytest.mark.parametrize("kind", TABLES)
def test_every_kind_is_read_alone_and_a_bad_cell_is_refused(kind):
    result = udfs.ALM_CHECK(TABLES[kind], kind)
    assert result[0] == ["Name", "Value", "Note"], result
    assert len(result) > 2
    assert message(udfs.ALM_CHECK(edited(TABLES[kind], 1, 1, "#REF!"), kind)).startswith(kind)


def test_a_check_gives_the_figures_and_the_refusal_of_a_run():
    assert named(udfs.ALM_CHECK(FLOWS, "Cash flows"))["Total of all tranches"] == 150
    bad = edited(FLOWS, 2, 1, "forty")
    assert udfs.ALM_CHECK(bad, "cashflows") == udfs.ALM_LIABILITY(bad, 0.03)
    found = xlalm.check(edited(LIMITS, 1, 1, 40), "limits", {"Units": "percent"})
    assert found.set_index("Name").Value["Max: Growth"] == 0.4
    assert "cashflows" in message(udfs.ALM_CHECK(FLOWS, "flows"))


@pytest.mark.parametrize(
    ("table", "kind"),
    [(samples.FUND_POLICY, "policy"), (samples.STRESSES, "stresses"), (FLOWS, "cashflows")],
)
def test_a_fund_block_serves_as_the_model(table, kind):
    assert udfs.ALM_CHECK(table, kind, samples.FUND)[0] == ["Name", "Value", "Note"]


def test_a_study_shows_what_it_read_and_warns_of_doubts(monkeypatch, capsys):
    doubt_in(monkeypatch, fund_model, "read_cashflows")
    results = analyse(study(cashflows=FLOWS, curve=0.03))
    summary, *_, sheet, settings, _ = study_sheets(results)
    assert (sheet.name, settings.name) == (AS_READ, "Settings")
    assert table_named(AS_READ) is None
    facts, benefits, rates = sheet.tables
    assert ["From", None, "cashflows.csv"] in [row[1:] for row in facts.rows]
    assert [list(row) for row in benefits.rows] == FLOWS[1:]
    assert [row[1] for row in rates.rows] == pytest.approx([0.03] * 3)
    warning = "cashflows, Units: perhaps thousands."
    assert Note(warning, warning=True) in summary.blocks
    print_results(results)
    assert warning in capsys.readouterr().out


@pytest.mark.parametrize(
    ("function", "module", "reader"),
    [
        ("ALM_LIABILITY", fund_model, "read_cashflows"),
        ("ALM_FUND", fund_model, "read_cashflows"),
        ("ALM_ESTIMATE", estimation, "read_history"),
        ("SURPLUS_FRONTIER", case, "read_market"),
        ("SURPLUS_EVALUATE", case, "read_market"),
        ("INVERSE_ALM", inversion, "read_targets"),
    ],
)
def test_a_doubt_shows_in_cells_and_moves_no_figure(monkeypatch, function, module, reader):
    arguments = samples.CALLS[function]
    arguments = [*arguments[:-1], "summary"] if function == "INVERSE_ALM" else arguments
    before = getattr(udfs, function)(*arguments)  # It also fills the caches.
    doubt_in(monkeypatch, module, reader)
    after = getattr(udfs, function)(*arguments)
    assert "perhaps thousands" in str(after)
    kept = slice(1, len(before) - 1)
    assert [row[:-1] for row in after[kept]] == [row[:-1] for row in before[kept]]


@pytest.mark.parametrize("function", ["LDI_ALLOCATE", "LDI_SENSITIVITY", "LDI_OUTCOMES"])
def test_a_result_without_notes_gains_a_column_for_a_doubt(function):
    sure, doubted = (
        getattr(udfs, function)(1.0, [["Inflation", rate], ["Scenarios", 256]])
        for rate in ("10%", 0.1)
    )
    assert [row[:-1] for row in doubted] == sure
    assert doubted[0][-1] == "Note"
    assert "0.1 was read as 10%" in doubted[1][-1]


def test_a_check_gives_no_arithmetic_mean_without_the_volatility_that_it_needs():
    rows = [["Cash", 0.02, 0.4], ["Bonds", 0.03, 0.6]]
    plain, compound = (
        named(udfs.ALM_CHECK([["Asset", heading, "Weight"], *rows], "assets"))
        for heading in ("Expected return", "Compound return")
    )
    assert plain["Expected return: Cash"] == 0.02
    assert not {"Expected return: Cash", "Volatility: Cash"} & compound.keys()
    assert compound["Weight: Cash"] == 0.4


def test_several_studies_share_the_sheet():
    history = study(**{"return history": samples.HISTORY})
    sheet = as_read_sheet([analyse(history), analyse(study(cashflows=FLOWS, curve=0.03))])
    assert "estimated from the return history" in str(sheet.tables[0].rows)
    growth = math.prod(1 + row[-1] for row in samples.HISTORY[1:])
    assert sheet.tables[2].rows[-1][-1] == pytest.approx(growth)
    assert workbook_of([sheet]).getvalue()


def test_settings_are_listed_once_for_a_policy_beside_policies():
    results = analyse(study(policy=samples.POLICY, policies=samples.POLICIES, model=samples.MODEL))
    *_, settings, record = study_sheets(results)
    assert [row[0] for row in settings.tables[0].rows].count("Seed") == 1
    assert sum(isinstance(each, Note) and "Seed" in each.text for each in record.blocks) == 1
