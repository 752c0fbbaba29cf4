"""A study: a workbook with a sheet per table, or a folder with a file per table."""

import csv
import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from importlib.resources import files
from pathlib import Path

from xlalm.errors import InputError
from xlalm.tables.cells import to_text
from xlalm.tables.columns import likeliest
from xlalm.tables.files.record import RECORD_SHEET, read_record
from xlalm.tables.files.table_files import (
    EXTENSIONS,
    LIVE_RESULTS,
    TableFile,
    file_pointed_at,
    read_table_file,
    without_live_results,
)
from xlalm.tables.files.table_names import MAY_BE_OWN, TABLES, is_table, table_named, table_names
from xlalm.tables.files.workbook_files import WORKBOOKS, is_workbook, read_sheets
from xlalm.tables.grid import Grid
from xlalm.tables.inputs import layers, paths, policies
from xlalm.tables.inputs.fund_model import with_scenario_file
from xlalm.tables.labels import key
from xlalm.tables.layout import SEARCHED, is_words
from xlalm.tables.scenarios.file import scenario_path

__all__ = [
    "LIVE_RESULTS",
    "TABLES",
    "Study",
    "bundled",
    "bundled_path",
    "is_table",
    "load_study",
    "published_rows",
    "study_of_sheets",
]

_REGISTER = "xlalm register"
LISTS_SHEET, TIPS_SHEET = "xlalm lists", "_IntelliSense_"
_OWN_SHEETS = (
    "Start",
    "Chart data",
    "xlalm.conf",
    LISTS_SHEET,
    TIPS_SHEET,
    RECORD_SHEET,
    _REGISTER,
)
# Lock files of Office, and what macOS, LibreOffice and Explorer leave in a folder.
_LITTER = ("~$", ".", "thumbs.db", "desktop.ini", "__macosx")


@dataclass(frozen=True)
class Study:
    """The tables by their proper names, in the order of `TABLES`. None of them is empty."""

    name: str
    tables: Mapping[str, Grid]
    ignored: tuple[str, ...] = ()
    """The sheets or files that were passed over, by their own names."""
    record_format: int | None = None
    """Of the run record that it was read from, if it was."""
    files: tuple[Path, ...] = ()
    """Those that its tables came from or name."""


def load_study(path: Path, choice: str | None = None) -> Study:
    """The study at `path`. A results workbook gives the study in its run record.

    `choice` picks one by name where a record holds several.
    """
    try:
        if path.is_dir():
            return _anchored(_from_folder(path), path.resolve())
        return _from_workbook(path, choice)
    except OSError as problem:
        raise InputError(f"{path} cannot be read: {problem.strerror}. Check the path.") from None


def study_of_sheets(workbook: Path, sheets: Mapping[str, Grid], folder: Path | None) -> Study:
    """From every sheet by name. Only those that `table_named` knows need their cells.

    A table may point at a file, whose path may be relative if the workbook's `folder` is known.
    """
    results = _result_sheets(sheets)
    own = [name for name in sheets if name not in results]
    names = table_names(zip(own, own, strict=True), workbook)
    grids, read = {}, []
    for table, sheet in names.items():
        grids[table] = replace(without_live_results(sheets[sheet]), name=table)
        if file := file_pointed_at(grids[table], folder):
            grids[table] = read_table_file(file, table)
            read.append(Path(file.path))
    used = {sheet for table, sheet in names.items() if _is_there(table, grids[table])}
    unread = (name for name in own if name not in used)
    ignored = (name for name in unread if name not in _OWN_SHEETS and not name.startswith("Live "))
    study = _study(workbook.stem, grids, ignored, read)
    return study if folder is None else _anchored(study, folder)


def bundled_path(name: str) -> Path:
    """A file or folder that ships in `workbooks/`."""
    return Path(str(files("xlalm.workbooks"))) / name


def published_rows(file_name: str) -> list[list[str]]:
    """A paper's printed figures, the header first."""
    with (bundled_path("published") / file_name).open(encoding="utf-8", newline="") as file:
        return list(csv.reader(file))


def bundled(name: str) -> Study:
    """The example study of this name."""
    return load_study(bundled_path(name))


def _anchored(study: Study, folder: Path) -> Study:
    """With a `Scenario file` given in full, so that the run record finds it from anywhere."""
    tables = dict(study.tables)
    read: list[Path] = []

    def in_full(text: str) -> str:
        read.append(scenario_path(text, folder))
        return str(read[-1])

    for name in tables.keys() & {"model", "fund model"}:
        tables[name] = with_scenario_file(tables[name], in_full)
    used = _entries(read, folder)
    ignored = tuple(each for each in study.ignored if each.lower() not in used)
    return replace(study, tables=tables, ignored=ignored, files=(*study.files, *read))


def _entries(paths: Iterable[Path], folder: Path) -> set[str]:
    """The names in `folder`, in lower case, that are these files or hold them."""
    inside = (each.relative_to(folder) for each in paths if each.is_relative_to(folder))
    return {name.lower() for each in inside for name in each.parts[:1]}


def _from_folder(path: Path) -> Study:
    folder = path.resolve()
    entries = [each for each in sorted(path.iterdir()) if not each.name.lower().startswith(_LITTER)]
    readable = [each for each in entries if each.suffix.lower() in EXTENSIONS]
    grids = {}
    targets: list[Path] = []
    # Text files first: a workbook that one of them points at is not a table by itself.
    for file in sorted(readable, key=lambda each: each.suffix.lower() in WORKBOOKS):
        table = table_named(_stem(file))
        if table and file.name.lower() not in _entries(targets, folder):
            grids[file.name] = _file_grid(file, table)
            if target := file_pointed_at(grids[file.name], folder):
                grids[file.name] = read_table_file(target, table)
                targets.append(Path(target.path))
    pointed_at = _entries(targets, folder)
    unused = [each for each in entries if each.name.lower() not in pointed_at]
    found = (each for each in readable if each in unused or each.name in grids)
    names = table_names(((_stem(each), each.name) for each in found), path)
    used = {file for table, file in names.items() if _is_there(table, grids[file])}
    ignored = (each.name for each in unused if each.name not in used)
    tables = {table: grids[file] for table, file in names.items()}
    return _study(folder.name, tables, ignored, [*targets, *(folder / each for each in grids)])


def _file_grid(file: Path, table: str) -> Grid:
    try:
        return read_table_file(TableFile(file), table)
    except InputError:
        if table != "policies":
            raise
        return Grid(table, ())  # It may be the user's own, so it is listed as not read.


def _stem(file: Path) -> str:
    """Where Windows hides extensions, policy.csv is easily saved as policy.csv.csv."""
    return _stem(Path(file.stem)) if file.suffix.lower() in EXTENSIONS else file.name


def _from_workbook(path: Path, choice: str | None) -> Study:
    if not path.exists():
        raise InputError(f"{path} does not exist. Give a study workbook or a folder of CSV files.")
    if path.suffix.lower() in EXTENSIONS and not is_workbook(path):
        raise InputError(f"{path} is one table. Give the folder that holds the study's CSV files.")
    sheets = read_sheets(path, lambda name: bool(table_named(name)) or name == _REGISTER)
    asides = {
        name
        for name, grid in sheets.items()
        if (table := table_named(name) or "") in MAY_BE_OWN and not _is_there(table, grid)
    }
    if RECORD_SHEET in sheets and not any(map(is_table, sheets.keys() - asides)):
        record = read_sheets(path, RECORD_SHEET.__eq__)[RECORD_SHEET]
        record_format, recorded = read_record(record)
        study = replace(_chosen(recorded, choice, path), record_format=record_format)
        return _anchored(study, path.resolve().parent)
    return study_of_sheets(path, sheets, path.resolve().parent)


def _result_sheets(sheets: Mapping[str, Grid]) -> set[str]:
    """Those that the buttons wrote. No sheet that could be an input is taken on trust."""
    chunks = sheets[_REGISTER].rows[1:] if _REGISTER in sheets else ()
    try:
        entries = json.loads("".join(to_text(row[0])[1:-1] for row in chunks)).values()
        tabs = {entry["tab"] for entry in entries}
    except (ValueError, TypeError, KeyError, AttributeError):
        tabs = set()
    return {
        name
        for name, grid in sheets.items()
        if not is_table(name) and (_lists_defaults(grid) if table_named(name) else name in tabs)
    }


def _lists_defaults(sheet: Grid) -> bool:
    """Whether a sheet named Settings is the result sheet, which says where each value is from."""
    cells = {cell for row in sheet.rows for cell in row}
    return {"Setting", "Value", "Source"} <= cells and bool({"default", "given"} & cells)


_TELLING_COLUMNS = {
    "policies": [policies.PARAMETER],
    "layers": [layers.BALANCE, replace(layers.YEARS_LEFT, hints=())],
    "paths": [replace(paths.PATH, synonyms=()), paths.RETURN, paths.RATES, paths.INFLATION],
}


def _is_there(table: str, grid: Grid) -> bool:
    """A sheet named Policies may well list something else, such as insurance policies."""
    if table not in MAY_BE_OWN:
        return bool(grid.rows)
    texts = [
        to_text(cell) for row in grid.rows[:SEARCHED] for cell in row[:SEARCHED] if is_words(cell)
    ]
    return any(likeliest(text, _TELLING_COLUMNS[table]) for text in texts)


def _study(
    name: str, grids: Mapping[str, Grid], ignored: Iterable[str] = (), read: Iterable[Path] = ()
) -> Study:
    present = [table for table in TABLES if table in grids and _is_there(table, grids[table])]
    tables = {table: replace(grids[table], name=table) for table in present}
    return Study(name, tables, tuple(ignored), files=tuple(read))


def _chosen(recorded: Mapping[str, Mapping[str, Grid]], choice: str | None, path: Path) -> Study:
    for name, grids in recorded.items():
        if key(name) == key(choice) if choice else len(recorded) == 1:
            return _study(name, grids)
    raise InputError(
        f"{path} records the studies {', '.join(recorded)}. Choose one with --study NAME."
    )
