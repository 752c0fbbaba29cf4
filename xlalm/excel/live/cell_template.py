"""The empty tables of input and output cells, to be filled in beside the user's own model."""

from dataclasses import dataclass
from io import BytesIO

from xlsxwriter import Workbook

from xlalm.errors import InputError
from xlalm.excel.live.book import LiveBook, check_structure
from xlalm.excel.live.cell_tables import INPUTS, OUTPUTS, find_sheet
from xlalm.excel.starters.canvas import TOP, Canvas
from xlalm.report.styles import HEADER, INPUT, SERIES, TITLE, Styles
from xlalm.tables.inputs.targets import DIRECTION, MUST
from xlalm.tables.labels import quoted

_ROWS = 12


@dataclass(frozen=True)
class _Page:
    headings: tuple[str, ...]
    about: str


_CHOICES = {"Direction": DIRECTION.options, "Priority": (MUST,)}
_PAGES = {
    INPUTS: _Page(
        ("Name", "Cell", "Min", "Max", "Cost"),
        "A row for each typed number that xlalm may move. Under Cell, type = and click it, or "
        "give its defined name. Min and Max keep it where your model makes sense. Name and Cost "
        "may stay blank.",
    ),
    OUTPUTS: _Page(
        ("Name", "Cell", "Target", "Target change", "Tolerance", "Direction", "Priority"),
        "A row for each result that has a target. Under Cell, type = and click it. Give a Target "
        "or a Target change. Tolerance is the miss that would matter. A blank Direction means "
        "exact. The others yield to a Priority of must. Then press Invert this workbook.",
    ),
}


def build_cell_template() -> bytes:
    """An .xlsx with the two sheets that list input and output cells."""
    content = BytesIO()
    with Workbook(content, {"in_memory": True}) as workbook:
        styles = Styles(workbook)
        for name, page in _PAGES.items():
            _draw(name, page, Canvas(name, styles))
    return content.getvalue()


def _draw(name: str, page: _Page, canvas: Canvas) -> None:
    canvas.widths |= {0: 200, 1: 160}
    for column, heading in enumerate(page.headings):
        align = "left" if heading in ("Name", *_CHOICES) else "right"
        canvas.fit(TOP, column, heading, align=align, **HEADER)
        for row in range(TOP + 1, TOP + 1 + _ROWS):
            canvas.fit(row, column, None, align=align, **INPUT)
        if heading in _CHOICES:
            choices = {"validate": "list", "source": list(_CHOICES[heading])}
            canvas.sheet.data_validation(TOP + 1, column, TOP + _ROWS, column, choices)
    canvas.put(0, 0, name.capitalize(), **TITLE)
    canvas.paragraph(TOP - 1, range(len(page.headings)), page.about)
    canvas.sheet.set_tab_color(SERIES[2])
    canvas.finish(TOP + 1)


def insert(book: LiveBook) -> None:
    """Add whichever of the two sheets the workbook lacks."""
    check_structure(book)
    missing = [name for name in _PAGES if find_sheet(book, name) is None]
    if not missing:
        raise InputError(
            f"This workbook already has {' and '.join(map(quoted, _PAGES))}. Nothing was changed."
        )
    with book.quiet():
        with book.temporary(build_cell_template()) as template:
            added = [template.copy_sheet(name, book) for name in missing]
        book.show(added[0])
