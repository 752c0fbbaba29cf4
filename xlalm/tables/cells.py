"""What one cell holds: a blank, an error, a label or a number however it is written."""

import math
import re
import sys
from collections.abc import Iterable
from contextlib import suppress
from datetime import date, datetime
from decimal import Decimal
from numbers import Integral, Real

from xlalm.tables.labels import plain, quoted, tidy

Cell = str | float | bool | date | None

NOT_CALCULATED = "#NOT CALCULATED!"
"""Stands for a formula whose result was never stored in the file."""

# Excel hands over an error cell as this number plus the error's code.
_COM_ERROR = -2146828288
_ERRORS = {
    2000: "#NULL!",
    2007: "#DIV/0!",
    2015: "#VALUE!",
    2023: "#REF!",
    2029: "#NAME?",
    2036: "#NUM!",
    2042: "#N/A",
    2043: "#GETTING_DATA",
    2045: "#SPILL!",
    2046: "#CONNECT!",
    2047: "#BLOCKED!",
    2048: "#UNKNOWN!",
    2049: "#FIELD!",
    2050: "#CALC!",
}
_ERROR_TEXT = re.compile(r"#(N/A|GETTING_DATA|[A-Z][A-Z/0 ]*[!?])")

_CURRENCY = re.compile(r"[$€£¥₹₩]|\b(?:eur|usd|gbp|chf|jpy)\b")
_DIGIT = re.compile(r"\d")
_WORD = re.compile(r"[A-Za-z]{4}")
_PLAIN_NUMBER = re.compile(r"(\d+\.?\d*|\.\d+)(e[-+]?\d{1,4})?")
# One separator before three digits: a decimal in one country, thousands in the next.
_EITHER = re.compile(r"[1-9]\d{0,2}([.,])\d{3}")
_GROUPED = {
    ".": re.compile(r"[1-9]\d{0,2}(?:(?:[, '’]\d{3})+|(?:,\d\d)+,\d{3})(?:\.\d*)?"),
    ",": re.compile(r"[1-9]\d{0,2}(?:[. '’]\d{3})+(?:,\d*)?"),
}


class CellError(Exception):
    """What is wrong with a cell. The table adds where the cell is."""


def as_cell(value: object) -> Cell:
    """Whatever Excel, a file or pandas gave, as one of the few kinds of `Cell`."""
    if value is None or isinstance(value, bool):
        return value
    if isinstance(value, str):
        return tidy(value) or None
    if isinstance(value, Integral) and 2000 <= int(value) - _COM_ERROR < 2100:
        return _ERRORS.get(int(value) - _COM_ERROR, "#UNKNOWN!")
    if isinstance(value, Real | Decimal):
        try:
            number = float(value)
        except (OverflowError, ValueError):
            return "#NUM!"
        return None if math.isnan(number) else "#NUM!" if math.isinf(number) else number
    if isinstance(value, datetime):
        if math.isnan(value.year):  # The missing date of pandas.
            return None
        return date(value.year, value.month, value.day)
    return value if isinstance(value, date) else tidy(str(value)) or None


def is_error(cell: Cell) -> bool:
    """Whether the cell holds one of Excel's errors, such as `#N/A`."""
    return isinstance(cell, str) and _ERROR_TEXT.fullmatch(cell) is not None


def refuse_error(cell: Cell) -> None:
    """Raise `CellError` if the cell holds an error or a formula that was never calculated."""
    if cell == NOT_CALCULATED:
        raise CellError(
            "this formula has never been calculated. Open the workbook in Excel and save it."
        )
    if is_error(cell):
        raise CellError(f"the cell holds the error {cell}. Correct it, or what it refers to.")


def to_text(cell: Cell) -> str:
    """A cell as a label. The number 5 and the text 5 are the same label."""
    if isinstance(cell, bool):
        return str(cell).upper()
    if isinstance(cell, float):
        return f"{cell:.15g}"
    return "" if cell is None else str(cell)


def to_number(cell: Cell, decimal_mark: str = "") -> float:
    """A cell as a number. `decimal_mark` settles 1,234: "." or ",", "" unknown, "?" in doubt."""
    refuse_error(cell)
    if isinstance(cell, float):
        return cell if abs(cell) >= sys.float_info.min else 0.0  # As Excel itself does.
    if cell is None:
        raise CellError("the cell is blank. Enter a number.")
    if isinstance(cell, str):
        digits, sign, exponent = _undress(cell)
        bare = _with_decimal_point(digits, _mark_in(cell, digits, decimal_mark))
        if bare is not None:
            # Shifting the decimal point makes 4.01% the very same number as 0.0401.
            number = sign * float(Decimal(bare).scaleb(exponent))
            if math.isfinite(number):
                return number
    raise CellError(f"{quoted(to_text(cell))} is not a number. Enter a number.")


def to_amount(cell: Cell, decimal_mark: str) -> float:
    """A cell as money. Accounts write nothing as a dash, and 1.234 may well be in thousands."""
    if isinstance(cell, str) and _CURRENCY.sub("", plain(cell)).strip() == "-":
        return 0.0
    if isinstance(cell, str) and "%" in plain(cell) and is_number(cell):
        raise CellError(
            f"{quoted(cell)} is a percentage. Enter an amount, or start the column's heading with "
            '"Note" to ignore it.'
        )
    is_dotted = isinstance(cell, str) and "." in cell and not re.search("[$£]", cell)
    return to_number(cell, decimal_mark or ("?" if is_dotted else ""))


def numbers_in(cells: Iterable[Cell]) -> list[float]:
    """Those that are numbers, to judge a column by its size before it is read in earnest."""
    numbers = []
    for cell in cells:
        with suppress(CellError):
            numbers.append(to_number(cell, "."))
    return numbers


def is_number(cell: Cell) -> bool:
    """Whether the cell is a number under either convention."""
    return isinstance(cell, float) or (isinstance(cell, str) and bool(possible_marks(cell)))


def possible_marks(text: str) -> set[str]:
    """The decimal marks under which `text` is a number."""
    if not _DIGIT.search(text) or _WORD.search(text):
        return set()
    digits = _undress(text)[0]
    return {mark for mark in ".," if _with_decimal_point(digits, mark) is not None}


def _undress(text: str) -> tuple[str, int, int]:
    """The digits and separators, the sign, and the power of ten that a % sign stands for."""
    if not text.isascii() and any(each.isnumeric() and not each.isdecimal() for each in text):
        return "", 1, 0  # Made plain, the footnote mark of 120³ would give 1203.
    text = _CURRENCY.sub("", plain(text)).strip()
    exponent = -2 if text.count("%") == 1 and text.rstrip(") ").endswith("%") else 0
    if exponent:
        text = text.replace("%", "").strip()
    if text.startswith("(") and text.endswith(")"):
        return text[1:-1].strip(), -1, exponent
    if text.startswith("-"):
        return text[1:].strip(), -1, exponent
    if text.endswith("-"):
        return text[:-1].strip(), -1, exponent
    return text.removeprefix("+").strip(), 1, exponent


def _with_decimal_point(digits: str, mark: str) -> str | None:
    if _GROUPED[mark].fullmatch(digits):
        digits = re.sub(rf"[^\d{mark}]", "", digits)
    elif mark == "," and "." in digits:
        return None
    digits = digits.replace(mark, ".")
    return digits if _PLAIN_NUMBER.fullmatch(digits) else None


def _mark_in(text: str, digits: str, table_mark: str) -> str:
    either = _EITHER.fullmatch(digits)
    if either is None:
        return "." if _with_decimal_point(digits, ".") else ","
    if "%" in text:
        return either[1]  # Nobody means a thousand percent.
    if table_mark in (".", ","):
        return table_mark
    # Brackets, dollars and pounds belong to accounts that use the decimal point.
    if not table_mark and (either[1] == "." or any(sign in text for sign in "($£")):
        return "."
    whole = digits.replace(either[1], "")
    decimal = digits.replace(",", ".")
    raise CellError(
        f"{quoted(text)} could mean {whole} or {decimal}. Write {whole}, or {digits}0 if it "
        "is a decimal."
    )
