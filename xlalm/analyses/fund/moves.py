"""A fund with one of its main assumptions moved."""

from collections.abc import Callable
from dataclasses import replace
from typing import TypeVar

from xlalm.errors import InputError
from xlalm.progress import stage
from xlalm.realfund.economy.scenarios import Move
from xlalm.realfund.fund import RealFund
from xlalm.simulation.fund import Fund
from xlalm.stylised.fund import StylisedFund

T = TypeVar("T")


FORECASTS = (
    Move("Growth returns up 1 point", growth=0.01),
    Move("Growth returns down 1 point", growth=-0.01),
    Move("Volatilities up a fifth", volatilities=1.2),
    Move("Volatilities down a fifth", volatilities=0.8),
)
"""Matters of opinion. Inflation and rates are market prices, which a fund may have hedged."""
MOVES = (
    *FORECASTS,
    Move("Inflation up 0.5 points", inflation=0.005),
    Move("Inflation down 0.5 points", inflation=-0.005),
    Move("Rates up 1 point", rates=0.01),
    Move("Rates down 1 point", rates=-0.01),
)
_CREDIT = (
    Move("Credit returns up 0.5 points", credit=0.005),
    Move("Credit returns down 0.5 points", credit=-0.005),
)


def with_credit(fund: Fund, moves: tuple[Move, ...]) -> tuple[Move, ...]:
    """The `moves`, followed by those of credit's excess return if the fund has any."""
    return moves + _CREDIT * bool(isinstance(fund, RealFund) and fund.credit_assets)


def under(fund: Fund, move: Move, work: Callable[[Fund], T]) -> T | str:
    """What `work` makes of the moved fund, or else why there is none."""
    try:
        other = moved(fund, move)
        if other is None:
            return "not moved: the scenario file sets it"
        if other == fund:
            return "not moved: the fund has none"
        with stage(move.name):
            return work(other)
    except InputError as error:
        return f"not moved: {error}"[:255]


def moved(fund: Fund, move: Move) -> Fund | None:
    """None for what a scenario file settles: its rates, inflation and risk hang together."""
    if isinstance(fund, StylisedFund):
        return replace(
            fund,
            risky_return=fund.risky_return + move.growth,
            risky_volatility=fund.risky_volatility * move.volatilities,
            inflation=fund.inflation + move.inflation,
            interest_rate=fund.interest_rate + move.rates,
        )
    return fund.moved(move) if isinstance(fund, RealFund) else None
