"""Valuation bases: the one in the settings, on which the rules act, and the table `bases`."""

from collections.abc import Sequence
from dataclasses import replace

from xlalm.errors import InputError
from xlalm.limits import MAX_BASES, check_count
from xlalm.realfund.economy.scenarios import AssetClass
from xlalm.realfund.liabilities.bases import Basis
from xlalm.tables.grid import Grid
from xlalm.tables.kinds import Rate, Text
from xlalm.tables.labels import key, quoted, suggestion
from xlalm.tables.reader import Column, read_table
from xlalm.tables.settings import Setting, Settings

_NAME = Column("Basis", ("Bases", "Name", "Valuation basis"), required=True)
_SPREAD = Column("Discount spread", ("Spread", "Margin"))
_RATE = Column("Discount rate", ("Rate", "Fixed rate"))
_FOLLOWS = Column("Spread follows", rare=True)
_SHARE = Column("Spread share", rare=True)
COLUMNS = (_NAME, _SPREAD, _RATE, _FOLLOWS, _SHARE)
_MOST_SHARE = 2.0
_RANGES = {_SPREAD: (-0.05, 0.1), _RATE: (-0.05, 0.2)}
_ONE_OF_THEM = "a Discount spread is added to the curve, and a Discount rate replaces the curve."

BASIS = (
    Setting(
        _SPREAD.name,
        Rate(*_RANGES[_SPREAD]),
        None,
        "Added to the curve's annual zero rates to value the liabilities.",
        added=True,
    ),
    Setting(
        _RATE.name,
        Rate(*_RANGES[_RATE]),
        None,
        "A fixed rate that values the liabilities in place of the curve. No scenario moves it.",
        added=True,
    ),
)
FOLLOWING = (
    Setting(
        _FOLLOWS.name,
        Text(),
        None,
        "A credit asset whose spread moves the Discount spread, as on an AA basis.",
        added=True,
    ),
    Setting(
        _SHARE.name,
        Rate(0, _MOST_SHARE),
        None,
        "How much of that asset's move the Discount spread takes. Left out, 100%.",
        added=True,
    ),
)


def read_bases(grid: Grid | None, settings: Settings) -> tuple[Basis, ...]:
    """That of the settings, which has no name, and then the table's."""
    spread = settings[_SPREAD.name]
    rate = settings[_RATE.name]
    if spread is not None and rate is not None:
        raise InputError(f'model, "{_SPREAD.name}": {_ONE_OF_THEM} Remove one of the two.')
    bases = [_basis("", spread, rate, settings[_FOLLOWS.name], settings[_SHARE.name])]
    if grid is None:
        return tuple(bases)
    table = read_table(grid, COLUMNS)
    check_count(len(table.indices), MAX_BASES, "bases", grid.name)
    for name, row in table.named_rows(_NAME.name).items():
        if {*name} & {*"<>=≤≥"}:
            raise row.error(_NAME.name, "a risk measure could not name it. Leave out <, > and =.")
        spread, rate = (
            row.optional(column.name, Rate(*limits, settings.in_percent))
            for column, limits in _RANGES.items()
        )
        follows = row.optional(_FOLLOWS.name, Text())
        share = row.optional(_SHARE.name, Rate(0, _MOST_SHARE, settings.in_percent))
        if spread is None and rate is None:
            problem = "give it a Discount spread (0 for the curve itself) or a Discount rate."
            raise row.error(_NAME.name, problem)
        if spread is not None and rate is not None:
            raise row.error(_SPREAD.name, f"{_ONE_OF_THEM} Clear one of the two.")
        bases.append(_basis(name, spread, rate, follows, share))
    return tuple(bases)


def with_assets_named(bases: Sequence[Basis], assets: Sequence[AssetClass]) -> tuple[Basis, ...]:
    """The bases, with each asset that one follows checked and spelt as in `assets`."""
    by_key = {key(asset.name): asset for asset in assets}

    def named(basis: Basis) -> Basis:
        if basis.follows is None:
            return basis
        asset = by_key.get(key(basis.follows))
        if asset is None:
            hint = suggestion(basis.follows, [each.name for each in assets])
            raise _error(basis.name, _FOLLOWS, f"there is no asset {quoted(basis.follows)}. {hint}")
        if asset.kind != "credit":
            problem = f"{quoted(asset.name)} is not credit, so it has no spread."
            remedy = 'Give it the Kind "credit" in assets, or name another asset.'
            raise _error(basis.name, _FOLLOWS, f"{problem} {remedy}")
        return replace(basis, follows=asset.name)

    return tuple(map(named, bases))


def _basis(
    name: str, spread: float | None, rate: float | None, follows: str | None, share: float | None
) -> Basis:
    if follows and rate is not None:
        problem = "a fixed Discount rate follows nothing. Clear this, or use a Discount spread."
        raise _error(name, _FOLLOWS, problem)
    if share is not None and not follows:
        problem = 'it scales a spread that the basis follows. Add "Spread follows", or clear this.'
        raise _error(name, _SHARE, problem)
    return Basis(name, spread or 0.0, rate, follows, 1.0 if share is None else share)


def _error(basis: str, column: Column, problem: str) -> InputError:
    where = f"bases, {quoted(basis)}, {column.name}" if basis else f'model, "{column.name}"'
    return InputError(f"{where}: {problem}")
