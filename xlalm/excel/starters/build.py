"""Builds the starter workbooks and the ribbon's templates."""

from collections.abc import Mapping, Sequence
from io import BytesIO

from xlsxwriter import Workbook

from xlalm.excel.buttons import CHECK, EXAMPLES, RECALCULATE
from xlalm.excel.project import add_vba
from xlalm.excel.starters.canvas import TOP, Canvas
from xlalm.excel.starters.charts import MOST_POINTS, draw_plots
from xlalm.excel.starters.examples import STARTERS
from xlalm.excel.starters.inputs import LAST_ROW, MOST_ASSETS, Inputs, draw_inputs, inputs_of
from xlalm.excel.starters.lists import Lists
from xlalm.excel.starters.plan import Example, Page
from xlalm.excel.starters.results import PAUSED, SWITCH, Placed, draw_result, place
from xlalm.report.styles import GREY, HEADER, INPUT, LINK, SERIES, TITLE, Styles
from xlalm.report.worksheets import keep_stored_results, link_to_sheet
from xlalm.tables.files.study import LIVE_RESULTS, is_table

START = "Start"
_LIVE_STEPS = (
    "Enable macros when Excel asks. If it says that they are blocked, close this file, right-click "
    "it in File Explorer and choose Properties, Unblock. Until you change an input, you see the "
    "stored results.",
    "Yellow cells are inputs. {first_step} The live results follow. They need Excel 365 or 2021 "
    "or later on Windows; on a Mac use the buttons.",
    f"Add rows under a table as you need them. Formulas read down to row {LAST_ROW:,} and up to "
    f"{MOST_ASSETS} assets, and charts show a result's first {MOST_POINTS} rows. Keep the cells "
    "below and to the right of a result empty.",
    "A button writes formatted result sheets into this workbook.",
)
_STUDY_STEPS = (
    "Yellow cells are inputs. {first_step} Add rows under a table as you need them.",
    "Save this workbook, then type xlalm run and its file name at a command prompt. The results "
    "go to a new workbook beside it.",
)


def build_starter(name: str, macros: bool) -> bytes:
    """The example as an .xlsm with live formulas and buttons, or as a plain .xlsx study."""
    example = STARTERS[name]
    content = BytesIO()
    inputs = inputs_of(example)
    pages = [page for page in example.pages if macros or is_table(page.name)]
    results, plots = place(example, inputs) if macros else ({}, [])
    with Workbook(content, {"in_memory": True}) as workbook:
        workbook.set_properties({"title": EXAMPLES[name]})
        styles = Styles(workbook)
        _draw_start(example, pages, macros, Canvas(START, styles))
        lists = Lists()
        for page in pages:
            _draw_page(page, example, inputs, results, styles, lists)
        lists.write(workbook)
        if macros:
            draw_plots(plots, results, workbook)
            # A calculation on opening would replace the stored results by errors wherever the
            # functions cannot run: with macros off, or on a Mac.
            keep_stored_results(workbook)
            add_vba(workbook)
    return content.getvalue()


def build_template(name: str) -> bytes:
    """The example's input sheets alone. None refers to another, so each can be copied."""
    example = STARTERS[name]
    content = BytesIO()
    inputs = inputs_of(example)
    with Workbook(content, {"in_memory": True}) as workbook:
        styles = Styles(workbook)
        for page in example.pages:
            if is_table(page.name):
                _draw_page(page, example, inputs, {}, styles, Lists(alone=True))
    return content.getvalue()


def _draw_page(
    page: Page,
    example: Example,
    inputs: Mapping[str, Inputs],
    results: Mapping[str, Placed],
    styles: Styles,
    lists: Lists,
) -> None:
    canvas = Canvas(page.name, styles)
    own = [result for result in results.values() if result.sheet == page.name]
    for result in own:
        draw_result(result, canvas)
    if table := inputs.get(page.name):
        draw_inputs(table, example, canvas, lists)
        canvas.widen(range(table.width), 170)
        canvas.put(0, 0, page.name.capitalize(), **TITLE)
        canvas.paragraph(TOP - 1, range(table.width), page.about)
        canvas.sheet.set_tab_color(SERIES[2])
        if own:
            canvas.widths[table.width] = 24
            canvas.put(0, table.width + 1, LIVE_RESULTS, **TITLE)
    else:
        canvas.put(0, 0, page.name, **TITLE)
        canvas.put(1, 0, page.about, font_color=GREY)
    header = TOP if table else TOP + 1
    pinned = len(own[0].cells) if own and page.pinned else 1
    frozen = header + pinned if all(result.row == header for result in own) else 0
    canvas.finish(frozen, header)


def _draw_start(example: Example, pages: Sequence[Page], macros: bool, canvas: Canvas) -> None:
    canvas.widths |= {0: 160, 1: 600}
    canvas.put(0, 0, EXAMPLES[example.name], **TITLE)
    canvas.paragraph(1, range(2), example.about)
    steps = _LIVE_STEPS if macros else _STUDY_STEPS
    for number, step in enumerate(steps):
        text = f"{number + 1}. {step.format(first_step=example.first_step)}"
        canvas.paragraph(TOP + number, range(2), text, font_color="black")
    row = TOP + len(steps) + 1
    if macros:
        _draw_switch(row, canvas)
        row += 2
        for button in (RECALCULATE, *example.buttons, CHECK):
            options = {"macro": button.macro, "caption": button.label, "description": button.tip}
            size = {"width": 140, "height": 26, "x_offset": 4, "y_offset": 3}
            canvas.heighten(row, 32)
            canvas.put(row, 1, button.tip, indent=1)
            canvas.sheet.insert_button(row, 0, options | size)
            row += 1
        row += 1
    canvas.fit(row, 0, "Sheet", **HEADER)
    canvas.fit(row, 1, "Holds", **HEADER)
    for at, page in enumerate(pages, row + 1):
        link_to_sheet(canvas.sheet, at, 0, page.name)
        canvas.fit(at, 0, page.name, **LINK)
        canvas.fit(at, 1, page.about)
    canvas.finish()


def _draw_switch(row: int, canvas: Canvas) -> None:
    """The cell that pauses every live formula."""
    canvas.put(row, 0, "live", align="center", **INPUT)
    canvas.sheet.data_validation(row, 0, row, 0, {"validate": "list", "source": ["live", PAUSED]})
    canvas.styles.workbook.define_name(SWITCH, f"={START}!$A${row + 1}")
    about = f'Choose "{PAUSED}" to type many inputs without waiting. Live results are then hidden.'
    canvas.put(row, 1, about, indent=1)
