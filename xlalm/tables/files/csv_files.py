"""CSV files as Excel and other programs save them, in any usual encoding and dialect."""

import codecs
import csv
import io
import re
from collections import Counter
from contextlib import suppress
from pathlib import Path

from xlalm.errors import InputError, LimitError
from xlalm.limits import MAX_CELLS, MAX_ROWS
from xlalm.tables.files.file_limits import MAX_CSV_BYTES, MAX_FILLED_CELLS, check_bytes
from xlalm.tables.grid import Grid

# Commas as separators go with decimal points; semicolons go with either.
_USUAL_MARK = {";": "?", "\t": "", "|": "?", ",": "."}
_DECLARED = re.compile(r'"?sep=([;\t|,])"?[;,]*\n', re.IGNORECASE)
# The bar in a pasted row of `model` is no delimiter.
_ANSWER = re.compile(r'^"?column ?:.*\|.*', re.IGNORECASE | re.MULTILINE)
_JAPANESE = re.compile(r"(?<![A-Za-z])[\u3040-\u9fff]{2,}(?![A-Za-z])|(?<=\d)年")
_MARKUP = re.compile(r"\s*<(!doctype|html|\?xml|table)", re.IGNORECASE)


def read_csv(path: Path, name: str) -> Grid:
    """The file's cells, as the table `name`."""
    return csv_grid(read_text(path), path, name)


def read_text(path: Path) -> str:
    """With every line end as a line feed."""
    try:
        check_bytes(path.stat().st_size, MAX_CSV_BYTES, f"{path}: its size is")
        data = path.read_bytes()
        text = data.decode(encoding_of(data))
    except OSError as problem:
        raise InputError(f"{path} cannot be read: {problem.strerror}. Check the file.") from None
    except UnicodeError:
        raise _not_csv(path) from None
    if "\0" in text or _MARKUP.match(text):
        raise _not_csv(path)
    return re.sub("\r\r?\n", "\n", text).replace("\r", "\n").removesuffix("\x1a")


def encoding_of(start: bytes) -> str:
    """Of a file that starts with these bytes, which may end within a character."""
    if start.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    if b"\0" in start[:100]:
        return "utf-16-be" if start.index(b"\0") % 2 == 0 else "utf-16-le"
    try:
        codecs.getincrementaldecoder("utf-8")().decode(start, final=len(start) < 2**16)
    except UnicodeDecodeError:
        return "cp932" if _is_japanese(start) else "cp1252"
    return "utf-8-sig"


def _is_japanese(start: bytes) -> bool:
    """Whether the bytes are Shift-JIS, as many a Western word is too by accident."""
    try:
        text = codecs.getincrementaldecoder("cp932")().decode(start)
    except UnicodeDecodeError:
        return False
    is_western = "\ufffd" not in start.decode("cp1252", "replace")
    # Accented letters give only the rare characters, whose first byte is high.
    return not is_western or any(run.encode("cp932")[0] < 0xA0 for run in _JAPANESE.findall(text))


def delimiter_of(text: str) -> tuple[str, str]:
    """The delimiter of a file that starts with `text`, and the text less any `sep=` line."""
    if declared := _DECLARED.match(text):
        return declared[1], text[declared.end() :]
    start = _ANSWER.sub("", text[:65536])
    return max(_USUAL_MARK, key=lambda each: _fit(start, each)), text


def csv_grid(text: str, path: Path, name: str) -> Grid:
    """The cells of a CSV file's text, whatever its delimiter."""
    delimiter, text = delimiter_of(text)
    # Excel saves every row that was ever formatted.
    text = text.rstrip(f"{delimiter}\n ")
    _check_count(path, text.count("\n") + 1, MAX_ROWS, "lines")
    _check_count(path, text.count(delimiter), MAX_FILLED_CELLS, "fields")
    try:
        rows = _split(f"{text}\n\0", delimiter)
    except csv.Error:
        raise _not_csv(path) from None
    if rows.pop() != ["\0"]:  # An open quotation mark swallows the rest of the file.
        raise InputError(
            f"{path}: a quotation mark in row {len(rows) + 1} is never closed. Remove or close it."
        )
    _check_count(path, len(rows) * max(map(len, rows), default=0), MAX_CELLS, "cells")
    return Grid.of(name, rows, source=f'file "{path.name}"', usual_mark=_USUAL_MARK[delimiter])


def _not_csv(path: Path) -> InputError:
    return InputError(f"{path} is not a CSV file. Save the table as CSV UTF-8.")


def _check_count(path: Path, count: int, limit: int, what: str) -> None:
    if count > limit:
        raise LimitError(
            f"{path}: {count:,} {what} is past the limit of {limit:,} for a table. "
            "Scenarios go under the setting Scenario file."
        )


def _split(text: str, delimiter: str) -> list[list[str]]:
    return list(csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True))


def _fit(text: str, delimiter: str) -> int:
    """How many rows `delimiter` splits into one and the same number of fields."""
    widths: Counter[int] = Counter()
    with suppress(csv.Error):
        widths.update(len(row) for row in _split(text, delimiter) if len(row) > 1)
    return max(widths.values(), default=0)
