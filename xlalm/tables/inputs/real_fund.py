"""The settings of a real fund, and the fund that they describe with its tables."""

from collections.abc import Sequence

import numpy as np

from xlalm.arrays import Floats
from xlalm.errors import InputError
from xlalm.realfund.economy.credit import CreditSpreads
from xlalm.realfund.economy.curve import Curve
from xlalm.realfund.economy.generated import GeneratedEconomy
from xlalm.realfund.economy.inflation import Inflation
from xlalm.realfund.economy.rates import HullWhite
from xlalm.realfund.economy.scenarios import AssetClass
from xlalm.realfund.liabilities.bases import Conventions
from xlalm.realfund.rules.levers import LEVERS
from xlalm.realfund.rules.mix import Holding, Mix
from xlalm.tables.grid import Grid
from xlalm.tables.inputs.assets import ASSET, COLLATERAL, END_WEIGHT, WEIGHT, Market, is_linked
from xlalm.tables.inputs.bases import BASIS, read_bases
from xlalm.tables.kinds import Choice, Flag, Rate, Text
from xlalm.tables.labels import key, quoted, suggestion
from xlalm.tables.reader import Column, Row
from xlalm.tables.settings import Setting, Settings
from xlalm.tables.units import read_rates

# Weights typed to a hundredth of a percent, such as three of 33.33%, may miss 100% by this much.
_WEIGHT_ROUNDING = 2.0001e-4

VALUATION = (
    Setting(
        "Timing",
        Choice(
            ("start", "mid", "end"),
            {"beginning": "start", "middle": "mid", "mid-year": "mid", "year-end": "end"},
        ),
        Conventions.timing,
        "When in each year its cash flows fall.",
    ),
    Setting(
        "Inflation",
        Rate(-0.2, 0.4),
        0.02,
        "Expected yearly inflation, unless there is an inflation curve.",
    ),
)

GENERATED_ECONOMY = (
    Setting("Inflation volatility", Rate(0, 0.1), 0.01, "Of a year's inflation, a year ahead."),
    Setting(
        "Inflation mean reversion",
        Rate(0, 1),
        0.4,
        "The share of the gap to expected inflation that closes each year.",
    ),
    Setting(
        "Rate volatility",
        Rate(0, 0.05),
        0.008,
        "Of the short rate, in percentage points a year: Hull-White's σ.",
        ("Interest rate volatility",),
    ),
    Setting("Rate mean reversion", Rate(0.001, 1), 0.05, "Hull-White's a."),
    Setting(
        "Term premium",
        Rate(-0.05, 0.05),
        0.0,
        "The expected yearly return of a 10-year zero-coupon bond over cash.",
    ),
    Setting(
        "Rate-inflation correlation",
        Rate(-1, 1),
        0.3,
        "Between a year's shocks to interest rates and to inflation.",
    ),
    Setting(
        "Breakeven volatility",
        Rate(0, 0.02),
        0.0,
        "Of lasting moves in expected inflation, in percentage points a year.",
        added=True,
    ),
)

CREDIT = (
    Setting(
        "Spread mean reversion",
        Rate(0, 1),
        CreditSpreads.mean_reversion,
        "The share of a credit spread's gap from today's that closes each year.",
        added=True,
    ),
    Setting(
        "Default share",
        Rate(0, 1),
        CreditSpreads.default_share,
        "The share of a loss on credit that is for good. The rest is a wider spread.",
        added=True,
    ),
)

REAL_FUND = (
    *VALUATION,
    *GENERATED_ECONOMY,
    Setting(
        "Real wage growth",
        Rate(-0.2, 0.2),
        Conventions.real_wage_growth,
        "How much faster than prices each year's accrual grows.",
    ),
    Setting(
        "Indexed contributions",
        Flag(),
        Conventions.indexed_contributions,
        "Whether scheduled contributions are at today's wages, and grow with them.",
    ),
    Setting(
        "Balancing asset",
        Text(),
        None,
        "Takes up a change of weights. Left out, the largest holding that is not in the policy.",
    ),
    Setting(
        "Money",
        Choice(("nominal", "real"), {"today's": "real", "today": "real", "today's money": "real"}),
        "nominal",
        "Amounts in the money of each year, or divided by the scenario's price index.",
    ),
    *BASIS,
    Setting(
        "Longevity volatility",
        Rate(0, 0.1),
        0.0,
        "The yearly standard deviation of a factor that scales all remaining benefits.",
        added=True,
    ),
)


def conventions_of(settings: Settings, bases: Grid | None) -> Conventions:
    """`settings` must hold `REAL_FUND`, here and below."""
    return Conventions(
        timing=settings["Timing"],
        real_wage_growth=settings["Real wage growth"],
        indexed_contributions=settings["Indexed contributions"],
        in_todays_money=settings["Money"] == "real",
        longevity_volatility=settings["Longevity volatility"],
        bases=read_bases(bases, settings),
        normal_cost_duration=settings["Normal cost duration"] or 0.0,
    )


def generated_inflation(curve: Curve, breakevens: Curve, settings: Settings) -> Inflation:
    """The model of inflation and interest rates that the settings describe."""
    rates = HullWhite(
        curve,
        settings["Rate volatility"],
        settings["Rate mean reversion"],
        settings["Term premium"],
    )
    return Inflation(
        breakevens,
        settings["Inflation volatility"],
        settings["Inflation mean reversion"],
        settings["Breakeven volatility"],
        settings["Rate-inflation correlation"],
        rates,
    )


def asset_classes(market: Market) -> tuple[AssetClass, ...]:
    """The rows of `assets`, as the economy takes them."""

    def given(figure: float) -> float | None:
        return None if np.isnan(figure) else float(figure)

    return tuple(
        AssetClass(
            name=market.names[at],
            expected_return=given(market.expected_returns[at]),
            volatility=given(market.volatilities[at]),
            # Credit without a duration pays a floating rate.
            duration=float(market.durations[at]) or float(market.kinds[at].kind == "credit"),
            excess_return=given(market.excess_returns[at]),
            linked=is_linked(row, market.durations[at]),
            kind=market.kinds[at].kind,
            spread_duration=market.kinds[at].spread_duration,
            in_matrix=market.in_matrix[at],
        )
        for at, row in enumerate(market.rows)
    )


def generated_economy(inflation: Inflation, market: Market, settings: Settings) -> GeneratedEconomy:
    """The generator of scenarios for these assets."""
    for row, mean in zip(market.rows, market.expected_returns, strict=True):
        if mean <= -1:
            raise row.error("Expected return", "-100% leaves nothing. Enter a higher return.")
    correlation = tuple(map(tuple, market.correlation.tolist()))
    credit = CreditSpreads(settings["Spread mean reversion"], settings["Default share"])
    return GeneratedEconomy(inflation, asset_classes(market), correlation, credit)


def mix_of(market: Market, settings: Settings) -> Mix:
    """Today's weights, the balancing asset, and any end weights and collateral."""
    holdings, rows, percent = _holdings(market), market.rows, settings.in_percent
    end_weights = collateral = None
    if any(row.cell(END_WEIGHT.name) is not None for row in rows):
        typed = read_rates(rows, END_WEIGHT.name, -5, 5, percent)
        lower, upper = np.array([(each.lowest, each.highest) for each in holdings]).T
        end_weights = tuple(_checked_weights(rows, END_WEIGHT, typed, lower, upper).tolist())
    if any(row.cell(COLLATERAL.name) is not None for row in rows):
        shares = (row.optional(COLLATERAL.name, Rate(0, 1, percent)) for row in rows)
        collateral = tuple(share or 0.0 for share in shares)
    elif settings["Collateral buffer"]:
        raise InputError(
            'model, "Collateral buffer": no collateral is described. Add a column "Collateral" to '
            "the assets, with the share of each that can be posted."
        )
    balancing = _balancing_asset(market, settings["Balancing asset"])
    return Mix(holdings, balancing, end_weights, collateral)


def _holdings(market: Market) -> tuple[Holding, ...]:
    grid = market.rows[0].table.grid
    if market.weights is None and len(market.names) > 1:
        raise grid.error('the column "Weight" is missing. Add each asset\'s share of the fund.')
    typed = np.ones(1) if market.weights is None else market.weights
    weights = _checked_weights(market.rows, WEIGHT, typed, market.lower, market.upper)
    holdings, taken = [], {key(each.name) for each in LEVERS}
    for at, (name, row) in enumerate(zip(market.names, market.rows, strict=True)):
        if key(name) in taken:
            raise row.error(ASSET.name, "a policy parameter has this name. Rename the asset.")
        weight = float(weights[at])
        lower = float(market.lower[at])
        upper = float(market.upper[at])
        lowest = lower if np.isfinite(lower) else min(weight, 0.0)
        highest = upper if np.isfinite(upper) else max(weight, 1.0)
        holdings.append(Holding(name, weight, lowest, highest))
    return tuple(holdings)


def _checked_weights(
    rows: Sequence[Row], column: Column, weights: Floats, lower: Floats, upper: Floats
) -> Floats:
    """With any rounding scaled away."""
    if abs(weights.sum() - 1) > _WEIGHT_ROUNDING:
        problem = f"the {column.name.lower()}s sum to {weights.sum():.2%}. Make them sum to 100%."
        raise rows[0].table.grid.error(problem)
    for row, weight, lowest, highest in zip(rows, weights, lower, upper, strict=True):
        if not lowest <= weight <= highest:
            side = f"below its Min {lowest:.2%}" if weight < lowest else ""
            problem = f"{weight:.2%} is {side or f'above its Max {highest:.2%}'}."
            raise row.error(column.name, f"{problem} Change the weight, or widen the limit.")
    return np.asarray(weights / weights.sum())


def _balancing_asset(market: Market, typed: str | None) -> str | None:
    if typed is None:
        return None
    for name in market.names:
        if key(name) == key(typed):
            return name
    raise InputError(
        f'model, "Balancing asset": there is no asset {quoted(typed)}. '
        f"{suggestion(typed, market.names)}"
    )
