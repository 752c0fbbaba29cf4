"""Builds the workbook that calls every worksheet function and checks it against stored answers.

No result is stored in the file, so it can show a pass only after the functions have run.
"""

from io import BytesIO

from xlsxwriter import Workbook
from xlsxwriter.utility import xl_range_abs, xl_rowcol_to_cell

from xlalm import __version__
from xlalm.excel.buttons import CHECK
from xlalm.excel.project import add_vba, vba_source
from xlalm.excel.starters.canvas import Canvas, alignments
from xlalm.excel.starters.selftest_cases import BAD_INPUT, CASES, TABLES, TOLERANCE, stored_answers
from xlalm.functions import Cells
from xlalm.report.styles import HEADER, HEADING, TITLE, WARNING_FILL, WARNING_TEXT, Styles

SUMMARY, INPUTS, STORED, CALCULATED = "Self-test", "Inputs", "Stored", "Calculated"
PASS, FAIL, NOT_RUN = "pass", "FAIL", "not run"
OVERALL_ROW, FIRST_CHECK_ROW = 3, 6
_ABOUT = (
    "Enable macros, and Excel on Windows calls every function and compares it with its stored "
    f'answer. The first call may take a minute. If you still see "{NOT_RUN}", or after mending '
    "a fault, press Ctrl+Alt+F9. If a check fails, press Check set-up."
)
_NO_RESULT = "The function did not run. Enable macros, then press Check set-up."
_DIFFERS = f"Compare the sheets {CALCULATED} and {STORED} from row"

_PROBES = {
    "escape": ("Esc in a formula", 'If no, Esc may also bring up "Code execution interrupted".'),
    "status": ("Progress of a formula", "If no, the status bar is silent during a long formula."),
    "array": ("Array too small", "If no, an array formula that hides rows gives no notice."),
}


def build_self_test() -> bytes:
    """The .xlsm. XlsxWriter marks it for a full calculation each time that it is opened."""
    content = BytesIO()
    answers = stored_answers()
    with Workbook(content, {"in_memory": True}) as workbook:
        styles = Styles(workbook)
        canvases = [Canvas(name, styles) for name in (SUMMARY, INPUTS, STORED, CALCULATED)]
        summary, inputs, stored, calculated = canvases
        ranges = _draw_inputs(inputs)
        top = 1
        for row, (name, (function, tables)) in enumerate(CASES.items(), FIRST_CHECK_ROW):
            formula = f"={function}({','.join(ranges[table] for table in tables)})"
            _draw_case(name, formula, answers[name], top, stored, calculated)
            _draw_check(name, answers[name], top, row, summary)
            top += len(answers[name]) + 3
        calculated.widths |= stored.widths
        _draw_overall(summary)
        _draw_probes(summary)
        for canvas in canvases:
            canvas.finish()
        add_vba(workbook, {"XlalmProbes": vba_source("XlalmProbes.bas")})
    return content.getvalue()


def _draw_inputs(canvas: Canvas) -> dict[str, str]:
    """Write every table, and return its range."""
    ranges, top = {}, 1
    for name, rows in TABLES.items():
        canvas.put(top - 1, 0, name, **HEADING)
        for row, cells in enumerate(rows, top):
            for column, (cell, align) in enumerate(zip(cells, alignments(rows), strict=True)):
                canvas.fit(row, column, cell, align=align)
        ranges[name] = f"{INPUTS}!{xl_range_abs(top, 0, top + len(rows) - 1, len(rows[0]) - 1)}"
        top += len(rows) + 2
    return ranges


def _draw_case(
    name: str, formula: str, answer: Cells, top: int, stored: Canvas, calculated: Canvas
) -> None:
    """The answer, and the formula in the same place on its own sheet."""
    stored.put(top - 1, 0, name, **HEADING)
    calculated.put(top - 1, 0, name, **HEADING)
    corner = (top + len(answer) - 1, len(answer[0]) - 1)
    calculated.sheet.write_dynamic_array_formula(
        top, 0, *corner, formula, calculated.styles(), NOT_RUN
    )
    for row, cells in enumerate(answer, top):
        for column, cell in enumerate(cells):
            stored.fit(row, column, cell, bold=row == top)
            if (row, column) != (top, 0):
                calculated.put(row, column, None)


def _draw_check(name: str, answer: Cells, top: int, row: int, summary: Canvas) -> None:
    first, second = (f"{CALCULATED}!{xl_rowcol_to_cell(top, column)}" for column in (0, 1))
    if name == BAD_INPUT:
        agrees = f"AND(ERROR.TYPE({first})=3,{second}={STORED}!{xl_rowcol_to_cell(top, 1)})"
    else:
        # A row and a column more, to catch a result that is too large.
        block = xl_range_abs(top, 0, top + len(answer), len(answer[0]))
        found = f"{CALCULATED}!{block}"
        wanted = f"{STORED}!{block}"
        close = f"ABS({found}-{wanted})<={TOLERANCE:.9f}*(1+ABS({wanted}))"
        number = f"IF(ISNUMBER({found}),IF({close},0,1),1)"
        agrees = f'SUM(IF(ISNUMBER({wanted}),{number},IF({found}&""={wanted}&"",0,1)))=0'
    verdict = f'IFERROR(IF({agrees},"{PASS}","{FAIL}"),"{FAIL}")'
    verdict = f'=IF(IFERROR({first}="{NOT_RUN}",FALSE),"{NOT_RUN}",{verdict})'
    reason = f'IF(ISTEXT({second}),{second},"{_NO_RESULT}")'
    why = f'=IF(B{row + 1}="{FAIL}",IF(ISERROR({first}),{reason},"{_DIFFERS} {top}."),"")'
    summary.fit(row, 0, name)
    summary.sheet.write_array_formula(row, 1, row, 1, verdict, summary.styles(indent=1), NOT_RUN)
    summary.sheet.write_formula(row, 2, why, summary.styles(text_wrap=True, indent=1), "")
    summary.heighten(row, 34)


def _draw_overall(summary: Canvas) -> None:
    sheet, last = summary.sheet, FIRST_CHECK_ROW + len(CASES) - 1
    summary.widths |= {0: 200, 1: 100, 2: 760}
    summary.put(0, 0, f"Self-test of xlalm {__version__}", **TITLE)
    summary.paragraph(1, range(3), _ABOUT)
    checks = xl_range_abs(FIRST_CHECK_ROW, 1, last, 1)
    otherwise = f'IF(COUNTIF({checks},"{FAIL}")>0,"{FAIL}","{NOT_RUN}")'
    overall = f'=IF(COUNTIF({checks},"{PASS}")={len(CASES)},"{PASS}",{otherwise})'
    summary.put(OVERALL_ROW, 0, "Overall", indent=1, **HEADING)
    sheet.write_formula(OVERALL_ROW, 1, overall, summary.styles(indent=1, **HEADING), NOT_RUN)
    summary.heighten(OVERALL_ROW, 32)
    size = {"width": 140, "height": 26, "x_offset": 10, "y_offset": 3}
    sheet.insert_button(OVERALL_ROW, 2, {"macro": CHECK.macro, "caption": CHECK.label} | size)
    for column, heading in enumerate(("Check", "Result", "Reason")):
        summary.fit(FIRST_CHECK_ROW - 1, column, heading, **HEADER)
    for word, ink, fill in ((PASS, "#14592F", "#DCF1E3"), (FAIL, WARNING_TEXT, WARNING_FILL)):
        look = summary.styles.workbook.add_format({"font_color": ink, "bg_color": fill})
        rule = {"type": "cell", "criteria": "==", "value": f'"{word}"', "format": look}
        sheet.conditional_format(OVERALL_ROW, 1, last, 1, rule)


def _draw_probes(summary: Canvas) -> None:
    """Conveniences that an Excel may refuse. They do not count towards the overall result."""
    top = FIRST_CHECK_ROW + len(CASES) + 1
    for column, heading in enumerate(("Convenience", "Works here", "Meaning")):
        summary.fit(top, column, heading, **HEADER)
    for row, (subject, (label, meaning)) in enumerate(_PROBES.items(), top + 1):
        summary.fit(row, 0, label)
        summary.put(row, 2, meaning, indent=1)
        # In two hidden cells, as the last probe needs an array formula.
        probe = f'=XLALM_PROBE("{subject}")'
        summary.sheet.write_array_formula(row, 4, row, 5, probe, summary.styles(), NOT_RUN)
        summary.sheet.write_formula(row, 1, f"=E{row + 1}", summary.styles(indent=1), NOT_RUN)
    summary.sheet.set_column(4, 5, None, None, {"hidden": True})
