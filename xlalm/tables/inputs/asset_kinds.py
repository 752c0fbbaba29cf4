"""The columns `Kind` and `Spread duration` of a real fund's `assets`."""

from dataclasses import dataclass, replace

from xlalm.realfund.economy.scenarios import GOVERNMENT_EXCESS, Kind
from xlalm.tables.cells import Cell, CellError, to_text
from xlalm.tables.grid import IGNORE
from xlalm.tables.kinds import Number, Text
from xlalm.tables.labels import key, quoted
from xlalm.tables.reader import Column, Row, Table
from xlalm.tables.readings import doubt

KIND = Column("Kind", rare=True)
SPREAD_DURATION = Column("Spread duration", rare=True, extras="year credit")
KINDS: tuple[Kind, ...] = ("government", "credit", "growth", "cash")
_OTHER_WORDS: dict[Kind | None, str] = {
    "government": "gilt, gilts, govt, government bond, government bonds, sovereign, treasuries",
    "credit": "corporate, corporate bond, corporate bonds",
    "growth": "equity, equities, return-seeking",
    None: "bond, bonds, fixed income, matching",  # These leave the kind open.
}
_MEANINGS: dict[str, Kind | None] = {kind: kind for kind in KINDS} | {
    key(word): kind for kind, words in _OTHER_WORDS.items() for word in words.split(", ")
}


@dataclass(frozen=True)
class StatedKind:
    """What a row says of its asset's kind. Only credit has a `spread_duration`."""

    kind: Kind | None = None
    spread_duration: float = 0.0
    needs_no_risk: bool = False
    """Whether it may do without a volatility and a row in the matrix."""


@dataclass(frozen=True)
class _KindOfAsset:
    remedy: str

    def read(self, cell: Cell, decimal_mark: str) -> Kind | None:
        typed = Text().read(cell, decimal_mark)
        if key(typed) not in _MEANINGS:
            raise CellError(
                f"{quoted(typed)} is no kind of asset. Use {', '.join(KINDS)} or a blank. If this "
                f"column is your own, {self.remedy}."
            )
        return _MEANINGS[key(typed)]


def without_own_kinds(table: Table) -> Table:
    """The table without a column Kind that names none of the four, and so is the user's own."""
    cells = table.cells(KIND.name) if KIND.name in table.positions else []
    words = {key(to_text(cell)) for cell in cells if cell is not None}
    if len(words) < 2 or words & {*KINDS} or words <= _MEANINGS.keys():
        return table
    doubt(table.grid.name, KIND.name, f"passed over. To count, it needs {', '.join(KINDS)}")
    return replace(table, positions={k: at for k, at in table.positions.items() if k != KIND.name})


def read_kind(row: Row, duration: float, excess_return: float) -> StatedKind:
    """`excess_return` is NaN if the row gives an expected return instead."""
    kind = row.optional(KIND.name, _KindOfAsset(row.table.grid.remedy(KIND.name, IGNORE)))
    if kind == "government" and not duration:
        problem = "a government bond needs a Duration. Enter it, or use the kind cash."
        raise row.error(KIND.name, problem)
    if kind == "cash" and duration > 1:
        problem = f"cash cannot have a Duration of {duration:g}. Use government or credit."
        raise row.error(KIND.name, problem)
    if kind != "credit":
        is_government = not kind and duration > 1 and abs(excess_return) <= GOVERNMENT_EXCESS
        return StatedKind(kind, needs_no_risk=is_government or kind in ("government", "cash"))
    typed = row.optional(SPREAD_DURATION.name, Number(0, 100))
    spread_duration = duration if typed is None else typed
    if spread_duration <= 1:
        raise row.error(
            KIND.name if typed is None else SPREAD_DURATION.name,
            'credit needs a spread duration above 1. Enter it in a column "Spread duration", or '
            "for a shorter loan use the kind growth or cash.",
        )
    return StatedKind(kind, spread_duration)
