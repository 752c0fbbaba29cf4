"""A real fund as one block of cells, which ALM_FUND returns and the other functions take.

Column 1 names each table on the row of its header, and the table lies to the right. The block
holds everything itself, in fractions, so it means the same after a restart or as pasted values.

Format 2 adds to format 1 only on the right of its tables and below them.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import pairwise
from math import isfinite
from typing import TYPE_CHECKING

from xlalm.realfund.liabilities.bases import Basis
from xlalm.realfund.rules.mix import Mix
from xlalm.tables.cells import to_text
from xlalm.tables.grid import Grid
from xlalm.tables.inputs.assets import Market
from xlalm.tables.inputs.cashflows import CashFlowTable, heading_of
from xlalm.tables.inputs.curve import CurveTable
from xlalm.tables.inputs.curve_quotes import HIGHEST_BARE_RATE, LOWEST_BARE_RATE
from xlalm.tables.inputs.real_fund import asset_classes
from xlalm.tables.result import ResultTable
from xlalm.tables.settings import Settings

if TYPE_CHECKING:
    from xlalm.tables.inputs.fund_model import RealInputs

_START, _END = "Real fund", "End"
_FORMATS = ("Format 1", "Format 2")
_TABLES = ("model", "assets", "matrix", "curve", "cashflows")
_OPTIONAL_TABLES = ("inflation curve", "bases")
# Their work is done once the tables have been read.
_SPENT = ("Units", "Tranches", "Curve name", "Inflation curve name")

Rows = Sequence[Sequence[object]]


def block_of(
    inputs: "RealInputs",
    mix: Mix,
    settings: Settings,
    checks: Rows,
    assumed: Rows,
    cautions: Rows,
    doubts: Rows = (),
) -> ResultTable:
    """The last four are names and values for the reader, which nothing reads back."""
    liability, market = inputs.liability, inputs.market
    used = [
        each
        for each in settings.without(*_SPENT).used
        if each.value is not None and not (each.added and each.defaulted)
    ]
    further = liability.conventions.bases[1:]
    sections: Mapping[str, Rows] = {
        "checks": [("Name", "Value"), *checks],
        "model": [
            ("Name", "Value", "Note"),
            *((each.name, each.value, "default" if each.defaulted else "given") for each in used),
        ],
        "assets": _assets(market, mix),
        "matrix": _by_column(
            ("Asset", market.names), *zip(market.names, market.correlation, strict=True)
        ),
        "curve": _curve(liability.curve),
        "cashflows": _cashflows(liability.flows),
        "inflation curve": _curve(liability.inflation) if liability.inflation else (),
        "bases": _bases(further) if further else (),
        "notes": [("Name", "Value"), *cautions, *assumed, *doubts],
    }
    rows = [
        [None if at else name, *row] for name, its in sections.items() for at, row in enumerate(its)
    ]
    width = max(map(len, rows))
    # Both ends of the last row are marked, to show that the whole block was selected.
    rows.append([_END, *[None] * (width - 2), _END])
    pointer = "See the warnings under notes, at the end" if cautions or doubts else ""
    header = [_START, _FORMATS[-1], pointer, *[""] * (width - 3)]
    return ResultTable.of_rows(header, ([*row, *[None] * (width - len(row))] for row in rows))


def is_fund_block(grid: Grid) -> bool:
    return any(
        row[at : at + 3] == ("model", "Name", "Value")
        for row in grid.rows[:60]
        for at in range(min(grid.width, 20))
    )


def tables_of_block(grid: Grid) -> tuple[dict[str, Grid], set[str]]:
    """The block's tables, and the names of the settings that it marks as defaults."""
    top, left = grid.filled()[0]
    rows = [row[left:] for row in grid.rows[top:]]
    if rows[0][0] != _START or rows[-1][0] != _END or rows[-1].count(_END) != 2:
        raise grid.error(
            f'this is not exactly the result of ALM_FUND, from "{_START}" to both cells "{_END}". '
            "Refer to the whole spill, as in A1#, and give any settings to ALM_FUND."
        )
    if rows[0][1] not in _FORMATS:
        raise grid.error("this fund was described by a newer xlalm. Upgrade xlalm.")
    starts = [at for at, row in enumerate(rows) if row[0] is not None]
    tables = {
        name: Grid.of(name, [row[1:] for row in rows[start:stop]], usual_mark=".")
        for start, stop in pairwise(starts)
        if (name := to_text(rows[start][0])) in (*_TABLES, *_OPTIONAL_TABLES)
    }
    for name in _TABLES:
        if name not in tables:
            raise grid.error(f"the fund's {name} is missing. Calculate ALM_FUND again.")
    return tables, {to_text(row[0]) for row in tables["model"].rows if "default" in row[2:]}


def _assets(market: Market, mix: Mix) -> Rows:
    nothing = [None] * len(market.names)
    added: dict[str, Sequence[object]] = {
        "Excess return": list(_finite(market.excess_returns)),
        "Linked": [asset.linked or None for asset in asset_classes(market)],
        "End weight": list(mix.end_weights or nothing),
        "Collateral": list(mix.collateral or nothing),
        "Group": [group or None for group in market.groups],
    }
    return _by_column(
        ("Asset", market.names),
        ("Expected return", _finite(market.expected_returns)),
        ("Volatility", market.volatilities),
        ("Weight", nothing if market.weights is None else market.weights),
        ("Duration", [duration or None for duration in market.durations]),
        ("Min", _finite(market.lower)),
        ("Max", _finite(market.upper)),
        *((name, cells) for name, cells in added.items() if cells != nothing),
    )


def _cashflows(table: CashFlowTable) -> Rows:
    flows = table.cashflows
    return _by_column(
        ("Year", range(1, flows.n_years + 1)),
        *((heading_of(tranche), tranche.benefits) for tranche in flows.tranches),
        ("Contributions", flows.contributions),
        ("Expenses", flows.expenses),
        *((heading_of(each), each.benefits) for each in (flows.accrual, flows.normal_cost) if each),
        *([("Payroll", flows.payroll)] if flows.payroll else []),
    )


def _curve(table: CurveTable) -> Rows:
    return _by_column(("Maturity", table.maturities), ("Rate", map(_rate, table.rates)))


def _bases(bases: Sequence[Basis]) -> Rows:
    return _by_column(
        ("Basis", [basis.name for basis in bases]),
        ("Discount spread", [basis.spread if basis.rate is None else None for basis in bases]),
        ("Discount rate", [basis.rate for basis in bases]),
    )


def _rate(rate: float) -> float | str:
    return rate if LOWEST_BARE_RATE <= rate <= HIGHEST_BARE_RATE else f"{100 * rate:.15g}%"


def _finite(limits: Iterable[float]) -> Iterator[float | None]:
    return (limit if isfinite(limit) else None for limit in limits)


def _by_column(*columns: tuple[str, Iterable[object]]) -> Rows:
    return ResultTable.of_columns(*columns).cells()
