"""One table from a file of its own: a CSV file, a sheet of a workbook or a publisher's file."""

import re
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path

from xlalm.errors import InputError
from xlalm.tables.cells import to_text
from xlalm.tables.files.csv_files import csv_grid, read_text
from xlalm.tables.files.published_files import (
    DNB_CURVE_SHEETS,
    dnb_curve,
    is_or_library,
    or_library,
)
from xlalm.tables.files.table_names import table_named
from xlalm.tables.files.workbook_files import WORKBOOKS, is_workbook, read_sheets
from xlalm.tables.grid import Grid
from xlalm.tables.labels import key, listed, quoted, suggestion, tidy

EXTENSIONS = (".csv", ".tsv", ".txt", *WORKBOOKS)
LIVE_RESULTS = "Live results"
"""Near the top of a sheet, this text ends the table: nothing from its column on is read."""


@dataclass(frozen=True)
class TableFile:
    """A file to use as a table, with the `sheet` to read if it is a workbook of several."""

    path: str | PathLike[str]
    sheet: str | None = None


def read_table_file(file: TableFile, name: str) -> Grid:
    """The file's cells, as the table `name`."""
    path = Path(file.path)
    try:
        if not path.is_file():
            found = "is a folder" if path.is_dir() else "does not exist"
            raise InputError(f"{name}: {path} {found}. Give the path of a workbook or a CSV file.")
        if is_workbook(path):
            return _from_workbook(path, file.sheet, name)
    except OSError as problem:
        raise InputError(f"{path} cannot be read: {problem.strerror}. Check the file.") from None
    if file.sheet is not None:
        raise InputError(f"{name}: {path} is not a workbook, so it has no sheets. Name none.")
    text = read_text(path)
    if is_or_library(text):
        return or_library(text, name, f'file "{path.name}"')
    return csv_grid(text, path, name)


def without_live_results(sheet: Grid) -> Grid:
    """The sheet without the columns from the cell `Live results` onwards."""
    ends = [row.index(LIVE_RESULTS) for row in sheet.rows[:20] if LIVE_RESULTS in row]
    if not ends:
        return sheet
    kept = Grid.of(sheet.name, [row[: min(ends)] for row in sheet.rows], sheet.source, sheet.origin)
    return replace(kept, doubt=sheet.doubt)


def file_pointed_at(grid: Grid, folder: Path | None) -> TableFile | None:
    """The file of a table that is just the rows `File` and `Sheet`, perhaps under a title."""
    given: dict[str, str] = {}
    for at, row in enumerate(grid.rows):
        cells = [(at, column) for column, cell in enumerate(row) if cell is not None]
        texts = [to_text(row[column]) for _, column in cells]
        if len(texts) < 2 or list(map(key, texts[:2])) == ["name", "value"]:
            continue
        if key(texts[0]) not in {"file", "sheet"} - given.keys():
            return None
        grid.refuse_errors(cells)
        given[key(texts[0])] = texts[1]
    if "file" not in given:
        return None
    path = pasted_path(given["file"])
    if folder is None and not path.is_absolute():
        problem = f"{quoted(str(path))} is not a full path. Give the drive and folders too."
        raise grid.error(problem, '"File"')
    try:
        path = as_spelled_on_disk(folder / path if folder else path)
    except OSError as problem:
        raise grid.error(f"{path} cannot be read: {problem.strerror}.", '"File"') from None
    return TableFile(path, given.get("sheet"))


def pasted_path(text: str) -> Path:
    """A path as pasted, perhaps in quotation marks."""
    path = Path(re.sub("[\u202a-\u202e]", "", text).strip().strip("\"'“”‘’").strip())
    return path.expanduser() if path.parts[:1] == ("~",) else path


def as_spelled_on_disk(path: Path) -> Path:
    """Reading a cell squeezes runs of spaces, which a file or a folder may have in its name."""
    if path.exists() or path.parent == path:
        return path
    folder = as_spelled_on_disk(path.parent)
    if (folder / path.name).exists() or not folder.is_dir():
        return folder / path.name
    alike = [each for each in folder.iterdir() if tidy(each.name) == path.name]
    return alike[0] if len(alike) == 1 else path


def _from_workbook(path: Path, sheet: str | None, name: str) -> Grid:
    names = list(read_sheets(path, lambda _: False))
    if sheet is None and name == "curve" and set(DNB_CURVE_SHEETS) <= set(names):
        return Grid.of(name, dnb_curve(read_sheets(path, DNB_CURVE_SHEETS.__contains__)))
    if sheet is not None:
        chosen = [sheet] if sheet in names else [n for n in names if key(n) == key(str(sheet))]
        if not chosen:
            hint = suggestion(str(sheet), names)
            raise InputError(f"{name}: {path} has no sheet {quoted(str(sheet))}. {hint}")
    else:
        table = table_named(name) or name
        chosen = [each for each in names if table_named(each) == table] or names
    # A new workbook used to come with three sheets, of which two stay empty.
    grids = read_sheets(path, chosen.__contains__) if len(chosen) <= 3 else {}
    filled = [each for each in chosen if each not in grids or grids[each].rows]
    if len(filled) > 1:
        raise InputError(
            f"{name}: {path} has several sheets: {listed(map(quoted, filled), 200)}. Choose one: "
            "in a study with the rows File and Sheet, in Python with xlalm.TableFile(path, sheet)."
        )
    if not filled:
        raise InputError(f"{name}: there is nothing on the sheet of {path}. Choose another.")
    grid = without_live_results(grids[filled[0]])
    return replace(grid, name=name, source=f'file "{path.name}", {grid.source}')
