"""The two tables that list the input and output cells of a workbook's own model."""

from dataclasses import dataclass, replace

from xlalm.errors import InputError
from xlalm.excel.buttons import CELL_TABLES, INVERT_WORKBOOK
from xlalm.excel.live.addresses import Address, locate
from xlalm.excel.live.book import LiveBook
from xlalm.excel.live.jobs import sheet_grid
from xlalm.inverse.problem import Parameter, Target
from xlalm.limits import MAX_PARAMETERS, check_count
from xlalm.tables.cells import CellError, as_cell, is_error, to_text
from xlalm.tables.grid import Grid
from xlalm.tables.inputs.policy import COST, MAX, MIN, any_parameter, read_limits
from xlalm.tables.inputs.targets import any_target_rows, any_targets
from xlalm.tables.kinds import Number, Text
from xlalm.tables.labels import key, quoted
from xlalm.tables.reader import Column, Row, read_table

INPUTS, OUTPUTS = "input cells", "output cells"
_CELL = Column("Cell", ("Address", "Reference", "Input cell", "Output cell"), required=True)
_NAME = Column("Name", ("Label", "Input", "Output", "Parameter", "Risk measure", "Measure"))


@dataclass(frozen=True)
class Listed:
    """A cell of the user's model, with the row that lists it."""

    name: str
    address: Address
    row: Row

    def error(self, problem: str) -> InputError:
        return self.row.error(_CELL.name, f"{self.address} {problem}")


def find_sheet(book: LiveBook, table: str) -> str | None:
    """The name of the sheet that holds `table`, if there is one."""
    found = [name for name in book.sheet_names() if key(name) == key(table)]
    if len(found) > 1:
        raise InputError(
            f"{' and '.join(map(quoted, found))} are both the table {quoted(table)}. Rename one."
        )
    return found[0] if found else None


def as_number(value: object) -> float | None:
    """Text that looks like a number is none: moving it would change its type."""
    return float(value) if isinstance(value, float | int) and not isinstance(value, bool) else None


def read_inputs(book: LiveBook) -> tuple[list[Listed], list[Parameter]]:
    """The cells listed as inputs, and the parameter that each stands for."""
    sheet = _needed(book, INPUTS)
    table = read_table(_grid(book, sheet), (_CELL, _NAME, MIN, MAX, COST))
    rows = table.with_last_rows(lambda row: row.cell(_CELL.name) is not None).rows()
    check_count(len(rows), MAX_PARAMETERS, "inputs", sheet)
    cells = _listed(book, sheet, rows)
    formulas = {name: book.formulas(name) for name in {cell.address.sheet for cell in cells}}
    for place, cell in enumerate(cells):
        address = cell.address
        if any(other.address == address for other in cells[:place]):
            raise cell.error("is listed twice. Remove one of the two rows.")
        if book.is_protected(address.sheet):
            raise cell.error("is on a protected sheet. Unprotect it on the Review tab.")
        if address.at in formulas[address.sheet]:
            raise cell.error(
                "holds a formula, which moving it would destroy. List the cell with the typed "
                "number that it depends on."
            )
        _check_number(book, cell, "An input must be a typed number.")
        if book.is_spilled(address.sheet, address.at):
            raise cell.error("is spilled from another cell's formula. List a typed number.")
    return cells, [_parameter(book, cell) for cell in cells]


def read_outputs(book: LiveBook) -> tuple[list[Listed], tuple[Target, ...]]:
    """The cells listed as outputs, and their targets."""
    sheet = _needed(book, OUTPUTS)
    rows = any_target_rows(_grid(book, sheet), _CELL, _NAME)
    cells = _listed(book, sheet, rows)
    for cell in cells:
        _check_number(book, cell, "An output must be a number with today's inputs.")
    return cells, any_targets([cell.row for cell in cells], [cell.name for cell in cells], "WLS")


def _grid(book: LiveBook, sheet: str) -> Grid:
    """No table `model` is read, so no message may ask for a row of it."""
    return replace(sheet_grid(book, sheet), answers=None)


def _needed(book: LiveBook, table: str) -> str:
    sheet = find_sheet(book, table)
    if sheet is None:
        raise InputError(
            f"{INVERT_WORKBOOK.label} needs a table on a sheet named {quoted(table)}. Choose "
            f"Insert template, then {CELL_TABLES.label}, and fill it in."
        )
    return sheet


def _listed(book: LiveBook, sheet: str, rows: list[Row]) -> list[Listed]:
    # The grid tidies spaces, which count in a sheet's name, and holds no formulas.
    entered = book.values(sheet) | book.formulas(sheet)
    cells = []
    for row in rows:
        at = row.index, row.table.positions[_CELL.name]
        entry = entered.get(at[::-1] if row.table.grid.turned else at)
        name = row.optional(_NAME.name, Text())
        labelled = replace(row, label=quoted(name)) if name else row
        try:
            if not isinstance(entry, str):
                found = "is blank" if entry is None else f"holds {to_text(as_cell(entry))}"
                raise CellError(f"the cell {found}. Type = and click the cell of your model.")
            address = locate(book, entry, sheet)
        except CellError as problem:
            raise labelled.error(_CELL.name, str(problem)) from None
        is_defined_name = "!" not in entry and address.sheet != sheet
        fallback = entry.strip().lstrip("=+@") if is_defined_name else str(address)
        cells.append(Listed(name or fallback, address, labelled))
    return cells


def _check_number(book: LiveBook, cell: Listed, remedy: str) -> None:
    value = book.value(cell.address.sheet, cell.address.at)
    if value is None:
        raise cell.error(f"is blank. {remedy}")
    if as_number(value) is None:
        shown = as_cell(value)
        is_text = isinstance(value, str) and not is_error(shown)
        found = f"the text {quoted(str(value))}" if is_text else to_text(shown)
        raise cell.error(f"holds {found}. {remedy}")


def _parameter(book: LiveBook, cell: Listed) -> Parameter:
    value = as_number(book.value(cell.address.sheet, cell.address.at)) or 0.0
    lower, upper = read_limits(cell.row, Number())
    if not lower <= value <= upper:
        side = f"below its Min {lower:.10g}" if value < lower else f"above its Max {upper:.10g}"
        raise cell.error(f"holds {value:.10g}, {side}. Change the cell, or widen the limit.")
    return any_parameter(cell.name, value, (lower, upper), cell.row)
