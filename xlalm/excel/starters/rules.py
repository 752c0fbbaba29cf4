"""What each input cell may hold, and the format and validation that follow from it."""

from collections.abc import Sequence

from xlalm.excel.starters.lists import Lists, offered
from xlalm.excel.starters.plan import Example
from xlalm.limits import MAX_YEARS
from xlalm.tables.cells import Cell
from xlalm.tables.grid import Kind
from xlalm.tables.inputs.asset_kinds import KINDS
from xlalm.tables.inputs.ldi_settings import FUNDING_RATIO
from xlalm.tables.inputs.targets import DIRECTION, MUST
from xlalm.tables.kinds import Choice, Flag, Number, Rate, Whole
from xlalm.tables.settings import UNITS

_BY_COLUMN: dict[tuple[str, str], Kind[object]] = {
    ("targets", "Horizon"): Whole(1, MAX_YEARS),
    ("targets", "Weight"): Number(lowest=0),
    ("targets", "Tolerance"): Number(lowest=0),
    ("targets", "Priority"): Choice((MUST,)),
    ("targets", "Direction"): DIRECTION,
    ("curve", "Rate"): Rate(),
    ("inflation curve", "Rate"): Rate(),
    ("bases", "Discount spread"): Rate(),
    ("bases", "Spread share"): Rate(),
    ("policy", "Cost"): Number(lowest=0),
    ("assets", "Expected return"): Rate(),
    ("assets", "Excess return"): Rate(),
    ("assets", "End weight"): Rate(0, 1),
    ("assets", "Collateral"): Rate(0, 1),
    ("assets", "Kind"): Choice(KINDS),
    ("assets", "Linked"): Flag(),
    ("assets", "Volatility"): Rate(lowest=0),
    ("assets", "Liability correlation"): Number(-1, 1),
    ("assets", "Min"): Rate(),
    ("assets", "Max"): Rate(),
}
_IN_ANY_TABLE: dict[str, Kind[object]] = {"Weight": Rate(), "Funding ratio": FUNDING_RATIO}
_NO_LIMIT = 1e99


def kind_of(
    example: Example, table: str, heading: Cell, label: Cell, listed: Sequence[Cell]
) -> Kind[object] | None:
    """The kind of the cell under `heading` in the row `label`. `listed` is every row's label."""
    if table in ("policy", "policies", "targets") and heading in offered(example.name):
        return Choice(tuple(offered(example.name)[str(heading)]))
    if table == "model" and heading == "Name" and label is None:
        return Choice(tuple(s.name for s in (*example.settings, UNITS) if s.name not in listed))
    if table == "model" and heading == "Value":
        return next((each.kind for each in example.settings if each.name == label), None)
    lever = next((each for each in example.levers if each.name == label), None)
    if table in ("policy", "policies") and lever and heading not in ("Parameter", "Cost"):
        return (Rate if lever.unit == "ratio" else Number)(lever.lowest, lever.highest)
    if table in ("stresses", "paths") and heading not in ("Stress", "Path", "Year"):
        return Rate()
    return _BY_COLUMN.get((table, str(heading)), _IN_ANY_TABLE.get(str(heading)))


def number_format(kind: Kind[object] | None) -> str:
    """Excel's format for an input of this kind."""
    return "0.00%" if isinstance(kind, Rate) else "0" if isinstance(kind, Whole) else "General"


def validation(kind: Kind[object] | None, lists: Lists) -> dict[str, object] | None:
    """XlsxWriter's options for a cell of this kind, if there is anything to check."""
    if isinstance(kind, Flag):
        return lists.rule(("yes", "no"))
    if isinstance(kind, Choice):
        return lists.rule(kind.options)
    if not isinstance(kind, Number | Whole | Rate):
        return None
    lowest = max(kind.lowest, -_NO_LIMIT)
    highest = min(kind.highest, _NO_LIMIT)

    def shown(limit: float) -> str:
        return f"{100 * limit:,.10g}%" if isinstance(kind, Rate) else f"{limit:,.15g}"

    limits = f" from {shown(lowest)}" if lowest > -_NO_LIMIT else ""
    limits += f" up to {shown(highest)}" if highest < _NO_LIMIT else ""
    noun = {Number: "number", Whole: "whole number", Rate: "percentage"}[type(kind)]
    return {
        "validate": "integer" if isinstance(kind, Whole) else "decimal",
        "criteria": "between",
        "minimum": lowest,
        "maximum": highest,
        "error_message": f"Enter a {noun}{limits}.",
    }
