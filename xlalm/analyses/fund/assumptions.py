"""What a real fund's results rest on, and where its inputs would mislead a search."""

from collections.abc import Iterator, Sequence

import numpy as np

from xlalm.analyses.fund.markets import unmoved_spreads, unstated_credit
from xlalm.caveats import Caveat, Topic
from xlalm.inverse.problem import Parameter
from xlalm.realfund.economy.generated import GeneratedEconomy
from xlalm.realfund.economy.imported import ImportedEconomy, SeriesUsed
from xlalm.realfund.economy.outlook import UNINDEXED, forward_inflation
from xlalm.realfund.fund import RealFund
from xlalm.realfund.liabilities.valuation import guaranteed_bounds
from xlalm.realfund.rules.levers import (
    AMORTISATION_PERIOD,
    BUY_OUT_TRIGGER,
    FUNDING_FLOOR,
    SURPLUS_THRESHOLD,
)
from xlalm.tables.labels import listed, quoted

_ABOVE_COST = 0.2
_LOWEST_EXCESS = -0.005
RISKLESS_EXCESS, EXCESS_FOR_RISK = 0.0025, 0.5
"""An excess return is implausible above the first, plus the second times the asset's own risk."""
_INFLATION_GAP, _INFLATION_DRIFT, _RATE_JUMP = 0.0025, 0.005, 0.01
RISKS_LEFT_OUT = "Risks left out"
_ALWAYS_LEFT_OUT = ("fat tails", "defaults", "dealing costs", "the sponsor's failure")
_NO_BREAKEVENS = (
    "The scenario file holds no breakevens, so expected inflation never moves. Floors and caps are "
    "valued with the file's volatility of inflation, as if its years were independent."
)


def assumed(fund: RealFund) -> list[tuple[str, float | str]]:
    """Rows for a summary: each excess return in use, and the risks that are off."""
    returns = ((f"Excess return: {name}", value) for name, value in excess_returns(fund))
    return [*returns, (RISKS_LEFT_OUT, risks_left_out(fund))]


def excess_returns(fund: RealFund) -> list[tuple[str, float]]:
    """The name and excess return of each asset that has one."""
    excesses = zip(fund.assets, fund.economy.excess_returns, strict=True)
    return [(asset.name, excess) for asset, excess in excesses if excess is not None]


def fixed_returns(fund: RealFund) -> list[tuple[str, float]]:
    """The expected returns that do not follow the curve. A scenario file has its own."""
    if not isinstance(fund.economy, GeneratedEconomy):
        return []
    return [
        (asset.name, asset.expected_return)
        for asset, excess in zip(fund.assets, fund.economy.excess_returns, strict=True)
        if excess is None and asset.expected_return is not None
    ]


def risks_left_out(fund: RealFund) -> str:
    """The risks that this fund's model does not hold, as a list in words."""
    has_defaults = fund.credit_assets and isinstance(fund.economy, GeneratedEconomy)
    is_in = {"defaults": has_defaults, "the sponsor's failure": fund.rules.sponsor_default}
    always = (risk for risk in _ALWAYS_LEFT_OUT if not is_in.get(risk))
    return ", ".join([*_risks_off(fund), *always])


def cautions(
    fund: RealFund, parameters: Sequence[Parameter] = (), to_invert: bool = False
) -> list[Caveat]:
    """Warnings of inputs that may mislead. Those that depend on the policy need `parameters`."""
    economy = fund.economy
    doubts = [*_implausible_returns(fund), *_idle_rules(fund, parameters)]
    doubts += _paid_twice(fund)
    doubts += _generous_endgame(fund, parameters)
    others = unstated_credit(fund)
    doubts += unmoved_spreads(fund)
    if isinstance(economy, GeneratedEconomy):
        others += map(_for_modeller, _inflation_drift(fund, economy))
        others += _fixed_means(fund, economy, parameters if to_invert else ())
    elif isinstance(economy, ImportedEconomy):
        if _prices_inflation(fund):
            doubts += _inflation_of_file(fund, economy)
            others.append(_for_modeller(_NO_BREAKEVENS))
        doubts += [*_returns_of_file(fund, economy), *_jump_in_rates(fund, economy)]
    return [*(Caveat(text, Topic.ASSUMPTIONS, "doubt") for text in doubts), *others]


def _for_modeller(text: str) -> Caveat:
    return Caveat(text, Topic.ASSUMPTIONS, audience="modeller")


def _idle_rules(fund: RealFund, parameters: Sequence[Parameter]) -> Iterator[str]:
    """Settings that do nothing without a lever."""
    rules = fund.rules
    waiting = {
        f"Strategy is VaR, but the policy has no {FUNDING_FLOOR}, so the mix is not scaled.": (
            rules.strategy == "VaR" and FUNDING_FLOOR not in fund.chosen
        ),
        f"The policy has no {AMORTISATION_PERIOD}, so no deficit is amortised.": (
            (rules.amortisation != "closed" or rules.payroll_growth)
            and AMORTISATION_PERIOD not in fund.chosen
        ),
    }
    yield from (text for text, is_idle in waiting.items() if is_idle and parameters)


def _paid_twice(fund: RealFund) -> Iterator[str]:
    """Scheduled contributions far above the year's cost seem to pay off the deficit already."""
    flows, value = fund.cashflows, fund.liability
    cost = value.expected_normal_costs[0] + value.value_of(flows.accrual) + flows.expenses[0]
    paid = flows.contributions[0] + (flows.member_contributions or (0.0,))[0]
    is_far_above = paid - cost > max(_ABOVE_COST * cost, 0.001 * value.present_value)
    if AMORTISATION_PERIOD in fund.chosen and flows.contributions[0] and is_far_above:
        yield (
            f"Year 1's scheduled contributions of {paid:,.6g} are well above its {cost:,.6g} of "
            "new benefits and expenses. If they include deficit payments, the "
            f"{AMORTISATION_PERIOD} pays the deficit twice: take those out of the cash flows."
        )


def _generous_endgame(fund: RealFund, parameters: Sequence[Parameter]) -> Iterator[str]:
    basis = fund.conventions.bases[fund.rules.buy_out_basis]
    is_cheap = not basis.name and (basis.rate is not None or basis.spread > 0)
    if BUY_OUT_TRIGGER in fund.chosen and is_cheap:
        yield (
            "The buy-out is priced on the main basis, which is cheaper than an insurer is likely "
            'to be. Give the table bases a row for its price, and name it in "Buy-out basis".'
        )
    for each in parameters:
        if each.name == SURPLUS_THRESHOLD and each.value < 1:
            yield low_threshold("today's policy", each.value)


def low_threshold(whose: str, threshold: float) -> str:
    """The warning of a Surplus threshold under 100%."""
    return (
        f"Under {whose} the {SURPLUS_THRESHOLD} is {threshold:.0%}, so money is released from a "
        "fund in deficit. Raise it, and its Min, to 100% or more."
    )


def _risks_off(fund: RealFund) -> Iterator[str]:
    economy = fund.economy
    if isinstance(economy, GeneratedEconomy):
        on = {
            "interest rates": economy.rates.volatility,
            "inflation": economy.breakevens.volatility,
            "lasting moves of breakeven inflation": economy.breakevens.breakeven_volatility,
            "twists of the curve": False,
        }
        yield from (risk for risk, is_on in on.items() if not is_on)
    elif isinstance(economy, ImportedEconomy):
        yield from () if economy.curves.series else ("interest rates",)
        yield "moves of breakeven inflation"
    if not fund.conventions.longevity_volatility:
        yield "longevity"


def _implausible_returns(fund: RealFund) -> Iterator[str]:
    economy = fund.economy
    is_generated = isinstance(economy, GeneratedEconomy)
    risks = economy.own_volatilities if isinstance(economy, GeneratedEconomy) else None
    for at, (asset, excess) in enumerate(zip(fund.assets, economy.excess_returns, strict=True)):
        if excess is None:
            continue
        earns = f"{quoted(asset.name)} earns {abs(excess):.2%} a year"
        origin = (
            "" if asset.excess_return is not None else " (its Expected return less today's rate)"
        )
        if excess < _LOWEST_EXCESS:
            remedy = "a nominal Expected return" if asset.linked else "its Expected return"
            yield (
                f"{earns} less than the curve gives{origin}, for ever. If that is not meant, "
                f"give it an Excess return, or check {remedy}."
            )
        elif excess > RISKLESS_EXCESS + (0 if risks is None else EXCESS_FOR_RISK * risks[at]):
            remedy = "raise its Volatility" if is_generated else "give it a column in the file"
            remedy = "change its Kind" if asset.kind == "government" else remedy
            yield (
                f"{earns} more than the curve gives{origin}, with little risk of its own, and a "
                f"search will exploit that. Lower its return, or {remedy}."
            )


def _fixed_means(
    fund: RealFund, economy: GeneratedEconomy, parameters: Sequence[Parameter]
) -> Iterator[Caveat]:
    is_free = any(each.name == fund.rate_hedge and each.lower < each.upper for each in parameters)
    held = zip(fund.mix.holdings, economy.excess_returns, strict=True)
    fixed = [
        quoted(each.name)
        for each, excess in held
        if excess is None and (each.weight or each.name in fund.chosen)
    ]
    if is_free and fixed and economy.rates.volatility:
        text = (
            f"The best {fund.rate_hedge} hangs on {listed(fixed, 70)} keeping a fixed Expected "
            "return whatever rates do. With an Excess return instead, over cash, the answer can "
            "differ by tens of points. Try both."
        )
        plainly = (
            f"The advice on hedging assumes that {listed(fixed, 70)} will earn the same whatever "
            "interest rates do. If returns follow rates, the best hedge could be very different."
        )
        yield Caveat(text, Topic.ASSUMPTIONS, for_board=plainly)


def _inflation_drift(fund: RealFund, economy: GeneratedEconomy) -> Iterator[str]:
    inflation, n = economy.breakevens, fund.max_horizon
    gaps = np.abs(inflation.means[:n] - forward_inflation(inflation.curve, n))
    if gaps.max() > _INFLATION_DRIFT:
        yield (
            f"Inflation is so persistent that from year {(gaps > _INFLATION_DRIFT).argmax() + 1} "
            f"its mean must lie up to {gaps.max():.1%} from the expected rate to price indexed "
            "benefits fairly. Raise Inflation mean reversion, or lower the volatilities."
        )


def _prices_inflation(fund: RealFund) -> bool:
    tranches = (*fund.cashflows.tranches, fund.cashflows.accrual)
    return (
        bool(fund.inflation_hedge)
        or any(asset.linked for asset in fund.assets)
        or any(guaranteed_bounds(t.indexation) != UNINDEXED and any(t.benefits) for t in tranches)
    )


def _inflation_of_file(fund: RealFund, economy: ImportedEconomy) -> Iterator[str]:
    n = fund.max_horizon
    gap = np.mean(economy.inflation_moments[0][:n] - forward_inflation(economy.breakevens.curve, n))
    if abs(gap) > _INFLATION_GAP:
        side = "above" if gap > 0 else "below"
        yield (
            f"The file's inflation averages {abs(gap):.2%} a year {side} "
            "the expected rate, so indexed benefits, linkers and the inflation hedge are mispriced "
            "by that much. Set Inflation, or the inflation curve, to match the file."
        )


def _returns_of_file(fund: RealFund, economy: ImportedEconomy) -> Iterator[str]:
    sources = zip(fund.assets, economy.returns, strict=True)
    unused = [
        quoted(a.name) for a, its in sources if a.excess_return and isinstance(its, SeriesUsed)
    ]
    if unused:
        yield f"The file has the returns of {listed(unused, 120)}: Excess return is not used."


def _jump_in_rates(fund: RealFund, economy: ImportedEconomy) -> Iterator[str]:
    rates = economy.mean_rates(10, fund.max_horizon)
    year = int(np.abs(np.diff(rates)).argmax())
    if abs(rates[year + 1] - rates[year]) > _RATE_JUMP:
        yield (
            f"The scenario file's mean 10-year rate jumps from {rates[year]:.2%} in year {year} to "
            f"{rates[year + 1]:.2%} in year {year + 1}. Bonds, swaps and liabilities gain or lose "
            "from that for certain, and a search will bet on it. Check the file."
        )
