"""The input tables of a starter: their content, their marked cells and their ranges."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from xlsxwriter.utility import quote_sheetname, xl_range_abs

from xlalm.excel.starters.canvas import TOP, Canvas, alignments
from xlalm.excel.starters.guidance import AN_ASSET, MEANINGS, grouped
from xlalm.excel.starters.lists import Lists
from xlalm.excel.starters.plan import Example
from xlalm.excel.starters.rules import kind_of, number_format, validation
from xlalm.report.styles import GREY, HEADER, INPUT, NAVY
from xlalm.tables.cells import Cell, is_number, to_number
from xlalm.tables.files.study import Study, bundled
from xlalm.tables.settings import Setting

LAST_ROW = 1000
"""Formulas read an input table down to this row of the sheet."""
MOST_ASSETS = 100
_SPARE_ROWS = {"policy": 4, "model": 3, "matrix": 4}
_NOTES = "Notes"


@dataclass(frozen=True)
class Inputs:
    """A table, headings first, that stands at the left of the sheet `name`."""

    name: str
    rows: list[list[Cell]]
    spare_rows: int
    can_widen: bool = False
    """No result stands beside it, and further columns have a meaning."""

    @property
    def width(self) -> int:
        return len(self.rows[0])

    @property
    def reference(self) -> str:
        """All that the study reader would take for the table, the gap before a result included."""
        bottom = TOP + MOST_ASSETS if self.name == "matrix" else LAST_ROW - 1
        corner = (bottom, MOST_ASSETS if self.can_widen else self.width)
        return f"{quote_sheetname(self.name)}!{xl_range_abs(TOP, 0, *corner)}"


def inputs_of(example: Example) -> dict[str, Inputs]:
    """The study's tables and the pages' own, by sheet."""
    pages = {page.name: page for page in example.pages}
    tables = {}
    study = bundled(example.name)
    for name, grid in study.tables.items():
        extra = pages[name].optional_columns
        rows = [[*grid.rows[0], *extra]]
        rows += [[*map(_typed, row), *[None] * len(extra)] for row in grid.rows[1:]]
        if name == "model":
            rows = _with_defaults(rows, example, study)
        if name == "policy":
            meanings = (MEANINGS.get(str(row[0]), AN_ASSET) for row in rows[1:])
            rows = [[*row, note] for row, note in zip(rows, (_NOTES, *meanings), strict=True)]
        can_widen = name != "model" and not pages[name].live
        tables[name] = Inputs(name, rows, _SPARE_ROWS.get(name, 8), can_widen)
    for page in example.pages:
        if page.own_table:
            rows = [list(row) for row in page.own_table]
            tables[page.name] = Inputs(page.name, rows, 4 if len(rows) > 2 else 0)
    return tables


def draw_inputs(inputs: Inputs, example: Example, canvas: Canvas, lists: Lists) -> None:
    """Write the table and its spare rows, each cell with its format and what it may hold."""
    is_matrix = inputs.name == "matrix"
    width = inputs.width + (inputs.spare_rows if is_matrix else 0)
    rows = [*inputs.rows, *[[]] * inputs.spare_rows]
    header, *body = [[*row, *[None] * (width - len(row))] for row in rows]
    labels = [row[0] for row in body]
    for column, (heading, align) in enumerate(zip(header, alignments(body), strict=True)):
        canvas.fit(TOP, column, heading, align=align, **HEADER)
        for row, cells in enumerate(body, TOP + 1):
            if inputs.name == "model" and cells[0] is not None and cells[1] is None:
                canvas.fit(row, column, cells[column], bold=True, font_color=NAVY)
                continue
            if heading == _NOTES:
                canvas.fit(row, column, cells[column], font_color=GREY, text_wrap=True)
                continue
            kind = kind_of(example, inputs.name, heading, cells[0], labels)
            shown = "0.0000000" if is_matrix else number_format(kind)
            canvas.fit(row, column, cells[column], num_format=shown, align=align, **INPUT)
            if rule := validation(kind, lists):
                canvas.sheet.data_validation(row, column, row, column, rule)


def _typed(cell: Cell) -> Cell:
    return to_number(cell, ".") if is_number(cell) else cell


def _with_defaults(rows: list[list[Cell]], example: Example, study: Study) -> list[list[Cell]]:
    """The settings that apply and have a value, with their help. None may be left blank."""
    given = {row[0]: row[1] for row in rows[1:]}
    listed: list[list[Cell]] = [["Name", "Value", _NOTES]]
    groups: Mapping[str, Sequence[Setting]] = {"": example.settings}
    if "cashflows" in study.tables:
        levers = [str(row[0]) for row in study.tables["policy"].rows]
        groups = grouped(example.settings, [*map(str, given)], levers)
    for heading, settings in groups.items():
        group: list[list[Cell]] = []
        for setting in settings:
            value = given.pop(setting.name, setting.default)
            if isinstance(value, bool):
                value = "yes" if value else "no"
            if value is not None:
                group.append([setting.name, value, setting.help])
        listed += [[heading, None, None], *group] if heading and group else group
    return [*listed, *([name, value, None] for name, value in given.items())]
