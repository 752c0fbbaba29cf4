"""An Excel made of dictionaries, to stand behind xlwings's real Book, Sheet and Range classes."""

import copy
import re
from datetime import datetime
from decimal import Decimal
from pathlib import Path
from types import SimpleNamespace as Space

import openpyxl
from openpyxl.utils.cell import coordinate_to_tuple, get_column_letter

from tests.report.reading import with_axes

MISSING = object()
NO_KEY, ANY_KEY = 0, 2
CODES = {"#N/A": -2146826246, "#DIV/0!": -2146826281, "#REF!": -2146826265, "#SPILL!": -2146826243}
REFERENCE = re.compile(r"='(.+)'!([A-Z]+)(\d+)")


class Currency(float):
    """A number in a cell with a currency format."""


class Spilled(float):
    """A number that another cell's formula has spilled here."""


def getter(value):
    return Space(get=lambda: value)


class Items(list):
    def __call__(self, key):
        if isinstance(key, int):
            return self[key - 1]
        return {item.name.lower(): item for item in self}[key.lower()]


class Books(Items):
    def open(self, fullname, *_options):
        book = Book(self.app, Path(fullname).name)
        self.app.opened.append(Path(fullname))
        for source in openpyxl.load_workbook(fullname):
            sheet = book.sheets.add(name=source.title)
            for cell in (cell for row in source.iter_rows() for cell in row):
                if cell.value is not None:
                    value = float(cell.value) if type(cell.value) is int else cell.value
                    sheet.cells[cell.row, cell.column] = value
                if cell.hyperlink:
                    sheet.links[cell.row, cell.column] = cell.hyperlink.location
            sheet.charts += [
                Chart(sheet, Axis(each.y_axis.scaling.min, each.y_axis.numFmt.formatCode))
                for each in map(with_axes, source._charts)
            ]
        return book


class App:
    pid = 1

    def __init__(self, mac):
        self.mac, self.engine = mac, Space(name="excel", type="desktop")
        self.calculation, self.status_bar = "automatic", False
        self.screen_updating = self.display_alerts = self.enable_events = True
        self.api = None if mac else Space(CalculationInterruptKey=ANY_KEY)
        self.books = Books()
        self.books.app = self
        self.alerts, self.opened, self.on_calculate = [], [], lambda: None

    def __setattr__(self, name, value):
        self.__dict__[name] = value
        if name == "status_bar":
            self.__dict__.setdefault("statuses", []).append(value)

    def alert(self, prompt, _title, _buttons, _mode, _callback):
        self.alerts.append(prompt)

    def calculate(self):
        self.on_calculate()

    def activate(self, _steal_focus):
        pass


class Sheets(Items):
    def add(self, before=None, _after=None, name=None):
        assert not self.book.protected
        sheet = Sheet(self.book, name)
        self.insert(self.index(before) if before else len(self), sheet)
        return sheet


class Book:
    def __init__(self, app, name):
        self.app, self.name, self.protected, self.active = app, name, False, None
        self.sheets, self.chart_sheets = Sheets(), []
        self.sheets.book, self.defined, self.path = self, {}, ""
        app.books.append(self)

    @property
    def names(self):
        names = [(name, Space(name=name, refers_to=to)) for name, to in self.defined.items()]
        return Space(snapshot=lambda: names)

    @property
    def tabs(self):
        """xlwings's `sheets` leaves out chart sheets."""
        return [*(sheet.name for sheet in self.sheets), *self.chart_sheets]

    @property
    def api(self):
        if self.app.mac:
            sheets = Space(name=getter(self.tabs))
            protected = getter(self.protected)
            return Space(protect_structure=protected, sheets=sheets, path=getter(self.path))
        tabs = [Space(Name=name) for name in self.tabs]
        return Space(ProtectStructure=self.protected, Sheets=tabs, Path=self.path)

    def activate(self):
        pass

    def close(self):
        self.app.books.remove(self)

    def repoint(self, name, moved):
        """`moved` gives the new sheet and row of a reference to sheet `name`, or None."""
        for sheet in self.sheets:
            for at, cell in sheet.cells.items():
                if (found := REFERENCE.fullmatch(str(cell))) and found[1] == name:
                    new = moved(int(found[3]))
                    sheet.cells[at] = f"='{new[0]}'!{found[2]}{new[1]}" if new else "=#REF!"


class BookAt:
    """What Book.caller() gives on a Mac: whichever workbook is at this place."""

    def __init__(self, app, place):
        self.app, self.place = app, place

    def __getattr__(self, name):
        return getattr(self.app.books[self.place], name)


class Axis:
    def __init__(self, minimum=None, number_format="General"):
        self.minimum, self.number_format, self.formats_sent = minimum, number_format, []

    def set(self, minimum_scale, number_format, **_others):
        if isinstance(number_format, str):
            self.number_format = number_format
            self.formats_sent.append(number_format)
        if isinstance(minimum_scale, float | int | None):
            self.minimum = minimum_scale


class Chart:
    def __init__(self, sheet, value_axis):
        self.sheet, self.value_axis, self.category_axis = sheet, value_axis, Axis()

    def delete(self):
        self.sheet.charts.remove(self)


class Sheet:
    def __init__(self, book, name):
        self.book, self.cells, self.links, self.charts = book, {}, {}, Items()
        self.visible, self.protected, self.drawings, self._name = True, False, [], None
        self.name, self.hides_formulas, self.formulas_read = name, False, 0

    @property
    def name(self):
        return self._name

    @name.setter
    def name(self, name):
        assert len(name) <= 31
        assert all(s is self or s.name.lower() != name.lower() for s in self.book.sheets)
        self.book.repoint(self._name, lambda row: (name, row))
        self._name = name

    @property
    def api(self):
        if self.book.app.mac:
            return Space(protect_contents=getter(self.protected))
        return Space(ProtectContents=self.protected)

    @property
    def shapes(self):
        return Items([*self.charts, *self.drawings])

    @property
    def used_range(self):
        rows, columns = zip(*self.cells or [(1, 1)], strict=True)
        return Range(self, (min(rows), min(columns)), (max(rows), max(columns)))

    def range(self, first, last=None):
        if isinstance(first, str) and ":" not in first:
            first = coordinate_to_tuple(first)
        if isinstance(first, str):
            top, bottom = map(int, first.split(":"))
            return Range(self, (top, 1), (bottom, 16384))
        if len(first) == 4:
            row, column, n_rows, n_columns = first
            return Range(self, (row, column), (row + n_rows - 1, column + n_columns - 1))
        return Range(self, first, last or first)

    def activate(self):
        assert self.visible
        self.book.active = self.name

    def copy(self, before, after):
        book, name, number = after.book, self.name, 1
        assert before is None
        assert not book.protected
        assert not book.name.endswith(".xls"), "it has fewer rows and columns"
        while name.lower() in map(str.lower, book.tabs):
            number += 1
            name = f"{self.name[:27]} ({number})"
        new = Sheet(book, name)
        new.cells, new.links, new.drawings = map(copy.copy, (self.cells, self.links, self.drawings))
        new.charts += [Chart(new, copy.deepcopy(chart.value_axis)) for chart in self.charts]
        book.sheets.insert(book.sheets.index(after) + 1, new)
        return new

    def delete(self):
        assert not self.book.protected
        assert any(sheet.visible for sheet in self.book.sheets if sheet is not self)
        self.book.sheets.remove(self)
        self.book.repoint(self.name, lambda _row: None)

    def value(self, at):
        cell = self.cells.get(coordinate_to_tuple(at) if isinstance(at, str) else at)
        if found := REFERENCE.fullmatch(str(cell)):
            return self.book.sheets(found[1].replace("''", "'")).value(found[2] + found[3])
        return "#REF!" if cell == "=#REF!" else cell

    def pointer(self, at):
        return f"='{self.name}'!{get_column_letter(at[1])}{at[0]}"


class Range:
    column_width = row_height = 10.0

    def __init__(self, sheet, first, last):
        self.sheet, (self.row, self.column), self.mac = sheet, first, sheet.book.app.mac
        self.rows, self.columns = range(first[0], last[0] + 1), range(first[1], last[1] + 1)
        self.shape = len(self.rows), len(self.columns)

    def _each(self, read):
        rows = [[read((row, column)) for column in self.columns] for row in self.rows]
        return rows[0][0] if self.shape == (1, 1) else rows

    def _value(self, at, second):
        cell = self.sheet.value(at)
        if cell in CODES:
            assert not self.mac or self.shape == (1, 1), "Excel for Mac crashes"
            return MISSING if self.mac else CODES[cell]
        if isinstance(cell, Currency):
            return float(cell) if second else Decimal(f"{cell:.4f}")
        if isinstance(cell, datetime) and second:
            return float((cell - datetime(1899, 12, 30)).days)
        return "" if cell is None and self.mac else cell

    @property
    def api(self):
        def second():
            return self._each(lambda at: self._value(at, second=True))

        if not self.mac:
            spills = isinstance(self.sheet.cells.get((self.row, self.column)), Spilled)
            typed = [at for at, c in self.sheet.cells.items() if str(c).startswith("=")]
            found = [f"{get_column_letter(column)}{row}" for row, column in typed]
            areas = Space(Count=len(found), Item=lambda at: Space(Address=found[at - 1]))
            return Space(
                Value2=second(),
                HasSpill=spills,
                HasFormula=None if found else False,
                SpecialCells=lambda _kind: Space(Areas=areas),
            )
        shown = self._each(lambda at: str(self.sheet.value(at) or ""))
        return Space(value2=Space(get=second), string_value=getter(shown))

    @property
    def raw_value(self):
        return self._each(lambda at: self._value(at, second=False))

    @raw_value.setter
    def raw_value(self, rows):
        assert not self.sheet.protected
        for row, (cell,) in zip(
            self.rows, rows if isinstance(rows, list) else [[rows]], strict=True
        ):
            self.sheet.cells[row, self.column] = _typed(cell)
            if cell == "":
                del self.sheet.cells[row, self.column]

    @property
    def formula(self):
        assert not (self.sheet.protected and self.sheet.hides_formulas), "error 1004"
        self.sheet.formulas_read += self.shape[0] * self.shape[1]
        cells = {at: c for at, c in self.sheet.cells.items() if not isinstance(c, Spilled)}
        return self._each(lambda at: str(cells.get(at, "")))

    @property
    def formula2(self):
        return self.formula

    @formula2.setter
    def formula2(self, formula):
        self.sheet.cells[self.row, self.column] = formula

    def _holds(self, at):
        return at[0] in self.rows and at[1] in self.columns

    def clear(self):
        for store in (self.sheet.cells, self.sheet.links):
            for at in [*filter(self._holds, store)]:
                del store[at]

    def copy(self, destination):
        assert not self.sheet.charts, "they would be copied, linked to their source"
        target = destination.sheet.impl
        Range(target, (1, 1), self.shape).clear()
        target.cells |= {at: cell for at, cell in self.sheet.cells.items() if self._holds(at)}
        target.links |= self.sheet.links

    def insert(self, _shift, _origin):
        self._move(lambda row: row + len(self.rows) * (row >= self.row))

    def delete(self, _shift):
        n_rows = len(self.rows)
        self._move(lambda row: None if row in self.rows else row - n_rows * (row > self.row))

    def _move(self, to):
        sheet = self.sheet
        sheet.cells = {(to(r), c): cell for (r, c), cell in sheet.cells.items() if to(r)}
        sheet.book.repoint(sheet.name, lambda row: to(row) and (sheet.name, to(row)))


def _typed(cell):
    """Excel reads assigned text as if it were typed."""
    if not isinstance(cell, str):
        return cell
    if cell.startswith("'"):
        return cell[1:]
    if re.fullmatch(r"\d+/\d+", cell):
        return datetime(2000, *map(int, cell.split("/")))
    return 2.0 if cell == "=1+1" else float(cell) if cell.isdigit() else cell
