"""Writes a real fund as the block of cells that ALM_FUND returns.

`xlalm.tables.inputs.fund_block` describes the layout, and reads it back.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from math import isfinite

import numpy as np

from xlalm.caveats import Caveat, Topic, about
from xlalm.realfund.liabilities.bases import Basis
from xlalm.realfund.rules.mix import Mix
from xlalm.tables.inputs.assets import Market
from xlalm.tables.inputs.cashflow_names import MEMBERS
from xlalm.tables.inputs.cashflows import CashFlowTable, heading_of
from xlalm.tables.inputs.curve import CurveTable
from xlalm.tables.inputs.curve_quotes import HIGHEST_BARE_RATE, LOWEST_BARE_RATE
from xlalm.tables.inputs.fund_block import END, FORMATS, START
from xlalm.tables.inputs.fund_model import RealInputs
from xlalm.tables.inputs.real_fund import asset_classes
from xlalm.tables.inputs.today import INFLATION_SINCE, VALUATION_DATE
from xlalm.tables.result import ResultTable, warning_rows
from xlalm.tables.settings import Settings

# Their work is done once the tables have been read.
_SPENT = ("Units", "Tranches", "Curve name", "Inflation curve name", "Inflation compounding")
_SPENT_ON_DATES = (VALUATION_DATE, INFLATION_SINCE)

Rows = Sequence[Sequence[object]]


def block_of(
    inputs: RealInputs,
    mix: Mix,
    settings: Settings,
    checks: Rows,
    assumed: Rows,
    caveats: Sequence[Caveat],
) -> ResultTable:
    """The block. `checks` and `assumed` are names and values for the user to look at."""
    departed = warning_rows(about(caveats, Topic.MODEL))
    cautions = warning_rows(about(caveats, Topic.ASSUMPTIONS), after=len(departed))
    doubts = warning_rows(about(caveats, Topic.INPUTS), after=len(departed) + len(cautions))
    liability, market = inputs.liability, inputs.market
    used = [
        each
        for each in settings.without(*_SPENT, *_SPENT_ON_DATES).used
        if each.value is not None and not (each.added and each.defaulted)
    ]
    further = liability.conventions.bases[1:]
    sections: Mapping[str, Rows] = {
        "checks": [("Name", "Value"), *checks, *departed],
        "model": [
            ("Name", "Value", "Note"),
            *((each.name, each.value, "default" if each.defaulted else "given") for each in used),
            *((f"Column: {each.heading}", each.role) for each in settings.answers),
        ],
        "assets": _assets(market, mix),
        "matrix": _matrix(market),
        "curve": _curve(liability.curve),
        "cashflows": _cashflows(liability.flows),
        "inflation curve": _curve(liability.inflation) if liability.inflation else (),
        "bases": _bases(further) if further else (),
        "notes": [("Name", "Value"), *cautions, *assumed, *doubts],
        "layers": [("Balance", "Years left"), *inputs.layers] if inputs.layers else (),
    }
    rows = [
        [None if at else name, *row] for name, its in sections.items() for at, row in enumerate(its)
    ]
    width = max(map(len, rows))
    # Both ends of the last row are marked, to show that the whole block was selected.
    rows.append([END, *[None] * (width - 2), END])
    pointer = "See the warnings under notes, at the end" if cautions or doubts else ""
    first_doubt = f"Warning: {doubts[0][1]}" if doubts else ""
    header = [START, FORMATS[-1], pointer, first_doubt, *[""] * (width - 4)]
    table = ResultTable.of_rows(header, ([*row, *[None] * (width - len(row))] for row in rows))
    return replace(table, caveats=tuple(caveats))


def _assets(market: Market, mix: Mix) -> Rows:
    nothing = [None] * len(market.names)
    added: dict[str, Sequence[object]] = {
        "Excess return": list(_finite(market.excess_returns)),
        "Linked": [asset.linked or None for asset in asset_classes(market)],
        "End weight": list(mix.end_weights or nothing),
        "Collateral": list(mix.collateral or nothing),
        "Group": [group or None for group in market.groups],
        "Kind": [each.kind for each in market.kinds],
        "Spread duration": [each.spread_duration or None for each in market.kinds],
    }
    return _by_column(
        ("Asset", market.names),
        ("Expected return", _finite(market.expected_returns)),
        ("Volatility", _finite(market.volatilities)),
        ("Weight", nothing if market.weights is None else market.weights),
        ("Duration", [duration or None for duration in market.durations]),
        ("Min", _finite(market.lower)),
        ("Max", _finite(market.upper)),
        *((name, cells) for name, cells in added.items() if cells != nothing),
    )


def _matrix(market: Market) -> Rows:
    places = np.flatnonzero(market.in_matrix)
    names = [market.names[at] for at in places]
    correlation = market.correlation[places][:, places]
    return _by_column(("Asset", names), *zip(names, correlation, strict=True))


def _cashflows(table: CashFlowTable) -> Rows:
    flows = table.cashflows
    return _by_column(
        ("Year", range(1, flows.n_years + 1)),
        *((heading_of(tranche), tranche.benefits) for tranche in flows.tranches),
        ("Contributions", flows.contributions),
        ("Expenses", flows.expenses),
        *((heading_of(each), each.benefits) for each in (flows.accrual, flows.normal_cost) if each),
        *([("Payroll", flows.payroll)] if flows.payroll else []),
        *([(MEMBERS, flows.member_contributions)] if flows.member_contributions else []),
    )


def _curve(table: CurveTable) -> Rows:
    return _by_column(("Maturity", table.maturities), ("Rate", map(_rate, table.rates)))


def _bases(bases: Sequence[Basis]) -> Rows:
    following = (
        ("Spread follows", [basis.follows for basis in bases]),
        ("Spread share", [basis.share if basis.follows else None for basis in bases]),
    )
    return _by_column(
        ("Basis", [basis.name for basis in bases]),
        ("Discount spread", [basis.spread if basis.rate is None else None for basis in bases]),
        ("Discount rate", [basis.rate for basis in bases]),
        *(following if any(basis.follows for basis in bases) else ()),
    )


def _rate(rate: float) -> float | str:
    return rate if LOWEST_BARE_RATE <= rate <= HIGHEST_BARE_RATE else f"{100 * rate:.15g}%"


def _finite(limits: Iterable[float]) -> Iterator[float | None]:
    return (limit if isfinite(limit) else None for limit in limits)


def _by_column(*columns: tuple[str, Iterable[object]]) -> Rows:
    return ResultTable.of_columns(*columns).cells()
