import re
from dataclasses import replace
from functools import cache
from io import BytesIO
from zipfile import ZipFile

import numpy as np
import openpyxl
import pytest

from tests.excel.books import assert_bands_follow, built
from tests.excel.structure import structural_faults
from tests.openxml import schema_faults
from tests.report.reading import chart_faults
from tests.samples import column
from xlalm import udfs
from xlalm.analyses.catalogue import analyse
from xlalm.analyses.study_check import check_study
from xlalm.excel.buttons import BUTTONS, EXAMPLES, RECALCULATE
from xlalm.excel.live.cell_template import build_cell_template
from xlalm.excel.starters.build import build_template
from xlalm.excel.starters.canvas import TOP
from xlalm.excel.starters.guidance import MEANINGS
from xlalm.functions import declarations
from xlalm.realfund.rules.levers import LEVERS as REAL_LEVERS
from xlalm.report.results_workbook import study_sheets
from xlalm.stylised.fund import LEVERS
from xlalm.tables.files.record import RECORD_SHEET
from xlalm.tables.files.study import bundled, bundled_path, is_table, load_study
from xlalm.tables.grid import Grid

each_example = pytest.mark.parametrize("name", EXAMPLES)


@cache
def opened(content, values=False):
    return openpyxl.load_workbook(BytesIO(content), data_only=values)


def parts(content, folder):
    with ZipFile(BytesIO(content)) as archive:
        names = [name for name in archive.namelist() if name.startswith(folder)]
        return [archive.read(name).decode("utf-8") for name in names]


def cells_of(book):
    return [cell for sheet in book for row in sheet.iter_rows() for cell in row]


def spills(book):
    return [cell for cell in cells_of(book) if hasattr(cell.value, "ref")]


def values_at(book, reference):
    sheet, address = reference.rsplit("!", 1)
    sheet = book[sheet.strip("'")]
    left, top, right, bottom = openpyxl.utils.range_boundaries(address)
    bottom, right = min(bottom, sheet.max_row), min(right, sheet.max_column)
    return [list(row) for row in sheet.iter_rows(top, bottom, left, right, values_only=True)]


def called(formula, values):
    """The function's answer for the cells that its formula really points at."""
    function, arguments = re.search(r"(\w+)\(([^()]*)\)", formula).groups()
    given = [a.strip('"') if a[0] == '"' else values_at(values, a) for a in arguments.split(",")]
    return getattr(udfs, function)(*given)


def figures(study, invert):
    """Every table of figures that a run writes, but for the record of its inputs."""
    sheets = study_sheets(analyse(study, invert=invert))
    return [
        [cell.value for cell in cells if isinstance(cell.value, float)]
        for sheet in sheets
        if sheet.name != RECORD_SHEET
        for table in sheet.tables
        for row in range(len(table.rows))
        for cells in [[table.cell(row, column) for column in range(len(table.columns))]]
    ]


def rule_at(sheet, label, column):
    row = next(cell.row for cell in sheet["A"] if cell.value == label)
    return next(r for r in sheet.data_validations.dataValidation if f"{column}{row}" in r.sqref)


@each_example
@pytest.mark.slow
def test_every_form_gives_the_figures_of_the_csv_folder(name, tmp_path):
    # The funds share a builder, so one inversion covers all their targets.
    invert = name not in ("uk_scheme", "us_plan", "uk_surplus")
    expected = figures(bundled(name), invert)
    assert sum(map(len, expected)) > 100
    forms = {"a.xlsx": built(name, False), "b.xlsm": built(name, True)}
    seen = []
    for file, content in (forms | {"c.xlsx": build_template(name)}).items():
        (tmp_path / file).write_bytes(content)
        has_macros = file.endswith(".xlsm")
        assert (structural_faults(content) if has_macros else schema_faults(tmp_path / file)) == []
        study = load_study(tmp_path / file)
        assert list(study.tables) == list(bundled(name).tables)
        # Forms that are read to the very same cells need only one run between them.
        if (cells := repr([grid.rows for grid in study.tables.values()])) not in seen:
            seen.append(cells)
            assert figures(study, invert) == expected


@each_example
def test_the_shipped_workbook_is_in_step_with_its_sources(name):
    def content(book):
        cells = [(c.parent.title, c.coordinate, c.value, c.number_format) for c in cells_of(book)]
        rules = [
            (str(rule.sqref), rule.formula1, rule.formula2)
            for sheet in book
            for rule in sheet.data_validations.dataValidation
        ]
        return cells, rules

    shipped = opened(bundled_path(f"{name}.xlsx").read_bytes())
    assert content(shipped) == content(opened(built(name, False))), "run python -m xlalm.workbooks"


@each_example
def test_a_template_and_a_plain_study_need_nothing_else(name):
    template = opened(build_template(name))
    assert all(map(is_table, template.sheetnames))
    for book in (template, opened(built(name, False))):
        assert not book.defined_names
        assert not any(sheet.defined_names for sheet in book)
        assert not [cell for cell in cells_of(book) if cell.data_type == "f"]


@each_example
@pytest.mark.slow
def test_stored_results_are_what_the_formulas_give(name):
    values = opened(built(name, True), values=True)
    formulas = spills(opened(built(name, True)))
    assert formulas
    for cell in formulas:
        stored = values_at(values, f"{cell.parent.title}!{cell.value.ref}")
        for kept, fresh in zip(stored, called(cell.value.text, values), strict=True):
            assert ["" if each is None else each for each in kept] == pytest.approx(fresh)


@each_example
def test_nothing_stands_in_the_way_of_a_larger_spill(name):
    for cell in spills(opened(built(name, True))):
        _, _, right, bottom = openpyxl.utils.range_boundaries(cell.value.ref)
        # A policy's columns are fixed, so its scorecard may stand beyond a free one.
        is_policy = cell.parent.title == "targets" and "scorecard" not in cell.value.text
        last = right + 1 if is_policy else None
        for row in cell.parent.iter_rows(min_row=cell.row, min_col=cell.column, max_col=last):
            assert all(c.value is None for c in row if c.row > bottom or c.column > right)


def test_the_starters_show_every_function_of_their_paper():
    used = {
        re.search(r"(\w+)\([^()]*\)", cell.value.text)[1]
        for name in EXAMPLES
        for cell in spills(opened(built(name, True)))
    }
    papers = {"ALM_SIMULATE", "ALM_PATHS", "ALM_JACOBIAN", "ALM_INVERT", "INVERSE_ALM"}
    assert used >= papers | {name for name in udfs.__all__ if name.startswith(("SURPLUS", "LDI"))}


def test_a_target_added_below_the_table_moves_the_policy_beside_it():
    content = built("inverse_alm", True)
    values = openpyxl.load_workbook(BytesIO(content), data_only=True)  # Its own, to change.
    formula, _ = (c.value.text for c in spills(opened(content)) if c.parent.title == "targets")
    before = called(formula, values)
    for across, value in enumerate((15, "Exp-Assets", 0.5, 10), 1):
        values["targets"].cell(90, across, value)
    after = called(formula, values)
    assert after[0] == before[0]
    assert after[1][2] > before[1][2]


def test_tranches_typed_beside_the_cash_flows_are_all_valued():
    content = built("real_fund", True)
    values = openpyxl.load_workbook(BytesIO(content), data_only=True)
    (formula,) = (c.value.text for c in spills(opened(content)) if c.parent.title == "curve")
    sheet, found = values["cashflows"], [called(formula, values)[1][1]]
    for across, name in enumerate(("Widows", "Orphans", "Children"), sheet.max_column + 1):
        sheet.cell(TOP + 1, across, f"{name} (none)")
        for cell in sheet["A"][TOP + 1 :]:
            sheet.cell(cell.row, across, 10 if cell.value else None)
        found.append(called(formula, values)[1][1])
    first, *others = np.diff(found)
    assert first > 100
    assert others == pytest.approx([first, first])


def test_a_levers_format_goes_by_its_name_as_new_levers_move_the_rows():
    sheet = opened(built("real_fund", True))["targets"]
    (rules,) = (each.rules for each in sheet.conditional_formatting if "H9" in each.sqref)
    shown = {rule.formula[0]: rule.dxf.numFmt.formatCode for rule in rules}
    assert "INVERSE_ALM" in sheet["H4"].value.text
    assert shown['$H5="Cut spread"'] == "0.0"
    assert list(shown.items())[-1] == ("TRUE", "0.00%")


def test_a_starters_first_sheet_says_how_to_unblock_its_macros():
    first = opened(built("inverse_alm", True)).worksheets[0]
    assert any("Properties, Unblock" in str(cell) for row in first.values for cell in row)


def test_validation_follows_the_declarations():
    book = opened(built("inverse_alm", False))
    assert rule_at(book["model"], "Rebalancing", "B").formula1 == '"none,yearly"'
    assert rule_at(book["model"], "Scenarios", "B").type == "whole"
    share = rule_at(book["policy"], "Risky assets", "B")
    assert (float(share.formula1), float(share.formula2)) == (0, 1)
    assert share.error == "Enter a percentage from 0% up to 100%."


def test_a_blank_weight_is_charted_as_a_gap():
    content = built("var_allocator", True)
    data = opened(content, values=True)["Chart data"]
    assert [data[at].value for at in ("B1", "A2", "B2")] == ["Stock", 0.3, "#N/A"]
    (chart,) = parts(content, "xl/charts/chart")
    assert "strRef" not in chart
    assert "<c:v>0</c:v>" not in chart


@each_example
def test_buttons_name_declared_macros_and_opening_keeps_the_stored_results(name):
    content = built(name, True)
    (drawing,) = parts(content, "xl/drawings/vmlDrawing")
    macros = re.findall(r"FmlaMacro>\[0\]!(\w+)<", drawing)
    assert len(macros) > 1
    assert set(macros) <= {button.macro for button in (*BUTTONS, RECALCULATE)}
    assert "fullCalcOnLoad" not in parts(content, "xl/workbook.xml")[0]


@each_example
def test_every_sheet_has_a_title_and_every_chart_is_labelled_and_clear(name):
    workbook = opened(built(name, True))
    shown = [sheet for sheet in workbook if sheet.sheet_state == "visible"]
    assert all(sheet["A1"].value.lower() == sheet.title.lower() for sheet in shown[1:])
    assert is_table(shown[1].title)
    faults, n_charts = chart_faults(workbook)
    assert not faults
    assert n_charts


@pytest.mark.parametrize("name", ["inverse_alm", "real_fund", "uk_scheme", "us_plan", "uk_surplus"])
def test_a_fund_has_its_scorecard_and_bands_beside_its_targets(name):
    book, values = opened(built(name, True)), opened(built(name, True), values=True)
    assert "Verdict" in [cell.value for cell in values["targets"][TOP + 1]]
    paths = list(values["Live bands"].values)[TOP + 1 :]
    assert_bands_follow(book, lambda reference: values_at(values, reference), paths)


def test_the_bands_are_those_of_todays_policy_and_of_the_new_one():
    tables = {name: grid.rows for name, grid in bundled("inverse_alm").tables.items()}
    targets = [["Horizon", "Risk measure", "Target change"], [7, "Exp-Assets", 0.1]]
    inversion = (tables["policy"], targets, [["Scenarios", 256]])
    new = [["Parameter", "Value"], *([row[0], row[2]] for row in udfs.INVERSE_ALM(*inversion)[1:])]
    both = udfs.INVERSE_ALM(*inversion, "", "paths")
    for name, policy in (("Today", tables["policy"]), ("New", new)):
        alone = udfs.ALM_PATHS(policy, inversion[2], "", 7)
        for heading in alone[0][1:]:
            assert column(both, f"{name} {heading.lower()}") == column(alone, heading)
    assert column(both, "New mean")[7] > column(both, "Today mean")[7]


def test_the_template_for_a_model_in_cells_is_valid(tmp_path):
    (tmp_path / "cells.xlsx").write_bytes(build_cell_template())
    assert schema_faults(tmp_path / "cells.xlsx") == []


def offers(book, rule):
    assert not rule.showErrorMessage
    if rule.formula1.startswith('"'):
        return rule.formula1.strip('"').split(",")
    return [cell for (cell,) in values_at(book, rule.formula1)]


def test_lists_offer_what_suits_the_fund_and_all_of_it_can_be_read():
    uk, us = (opened(built(name, False)) for name in ("uk_scheme", "us_plan"))
    levers = [offers(book, rule_at(book["policy"], "Equities", "A")) for book in (uk, us)]
    assert ["Total hedge ratio" in each for each in levers] == [True, False]
    assert ["Contribution rate cap" in each for each in levers] == [False, True]
    assert "credit" in offers(uk, rule_at(uk["assets"], "Equities", "I"))
    measures = offers(uk, rule_at(uk["targets"], 1, "B"))
    assert "5%-Funding ratio (Buy-out)" in measures
    study = bundled("uk_scheme")
    asked = Grid.of("measures", [["Horizon", "Risk measure"], *([1, each] for each in measures)])
    assert not check_study(replace(study, tables={**study.tables, "measures": asked})).questions


def test_settings_are_grouped_and_those_that_cannot_apply_are_left_out():
    uk, us = (
        [c.value for c in opened(built(n, False))["model"]["A"]]
        for n in EXAMPLES
        if n in ("uk_scheme", "us_plan")
    )
    assert uk[TOP + 1 : TOP + 3] == ["Decide these first", "Fund name"]
    assert not {"Amortisation", "Amortise surplus", "Scenario inflation"} & set(uk)
    assert "Amortise surplus" in us


def test_every_lever_has_a_meaning():
    assert set(MEANINGS) == {each.name for each in (*REAL_LEVERS, *LEVERS)}


def test_a_live_chance_is_a_percentage_and_an_amount_is_money():
    sheet = opened(built("uk_scheme", True), values=True)["Live measures"]
    shown = {row[1].value: row[2].number_format for row in sheet.iter_rows()}
    assert shown["P(Funding ratio (Buy-out) >= 100%)"] == "0.00%"
    assert shown["Exp-Cumulative contributions"] == "#,##0.0"


def test_argument_tips_follow_the_declarations():
    first, *rows = opened(built("inverse_alm", True))["_IntelliSense_"].values
    assert first[:2] == ("FunctionInfo", "1.0")
    assert [row[:2] for row in rows] == [(each.name, each.help) for each in declarations()]
    assert {row[0]: row[3:8:2] for row in rows}["INVERSE_ALM"] == ("policy", "targets", "[model]")
