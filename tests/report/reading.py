"""Reads a saved sheet by its headers, as a user would."""

from itertools import combinations

import openpyxl

from tests.openxml import schema_faults
from xlalm.report.writer import save


def saved(sheets, path):
    save(sheets, path)
    assert schema_faults(path) == []
    return openpyxl.load_workbook(path)


def cells(sheet, header, group=None, below=None):
    """The cells under the first `header` within `group`, in the table whose corner is `below`."""
    for row in sheet.iter_rows(min_row=2):
        if below and row[0].value != below:
            continue
        current = None
        for cell in row:
            current = sheet.cell(cell.row - 1, cell.column).value or current
            if cell.value == header and group in (None, current):
                end = cell.row + 1
                while sheet.cell(end, 1).border.bottom.style:
                    end += 1
                return [sheet.cell(at, cell.column) for at in range(cell.row + 1, end)]
    raise KeyError(header)


def column(*arguments, **options):
    return [cell.value for cell in cells(*arguments, **options)]


def text(sheet):
    return "\n".join(value for row in sheet.values for value in row if isinstance(value, str))


def with_axes(chart):
    """Of areas combined with lines, openpyxl reads the axes into the lines alone."""
    return chart._charts[-1]


def chart_faults(workbook):
    """The sheets with an untitled axis or overlapping charts, and how many charts were seen."""
    faults = []
    for sheet in workbook:
        charts = map(with_axes, sheet._charts)
        if not all(each.x_axis.title and each.y_axis.title for each in charts):
            faults.append(f"{sheet.title}: an axis has no title")
        for one, other in combinations(map(_spans, sheet._charts), 2):
            if all(a[0] < b[1] and b[0] < a[1] for a, b in zip(one, other, strict=True)):
                faults.append(f"{sheet.title}: two charts overlap")
    return faults, sum(len(sheet._charts) for sheet in workbook)


def _spans(chart):
    corners = chart.anchor._from, chart.anchor.to
    return [(at.col, at.colOff) for at in corners], [(at.row, at.rowOff) for at in corners]
