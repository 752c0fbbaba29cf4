"""Watanabe's frontier for a real fund, with each mix simulated over the long run."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np

from xlalm.analyses.as_read import from_tables
from xlalm.analyses.fund.assumptions import EXCESS_FOR_RISK, RISKLESS_EXCESS
from xlalm.analyses.fund.simulation import FundCase, case_of
from xlalm.arrays import Floats
from xlalm.cache import RESULTS
from xlalm.caveats import Caveat, Topic, sentences
from xlalm.errors import InputError
from xlalm.frontier.efficient import efficient_frontier
from xlalm.frontier.limits import Limits
from xlalm.frontier.surplus import SurplusModel
from xlalm.realfund.fixed_mixes import FirstYear, FixedMixes, first_year
from xlalm.realfund.fund import RealFund
from xlalm.realfund.rules.levers import COLLATERAL_BUFFER
from xlalm.simulation.measures import BUFFER, Measure, Statistic
from xlalm.simulation.simulator import Simulator
from xlalm.tables.grid import Grid
from xlalm.tables.inputs.assets import Market
from xlalm.tables.inputs.frontier import read_groups
from xlalm.tables.inputs.fund_model import read_fund_model
from xlalm.tables.labels import listed, quoted
from xlalm.tables.result import ResultTable
from xlalm.tables.settings import Settings

N_MIXES = 10
_LONG_RUN = (
    (Statistic.PERCENTILE, "Funding ratio", 0.5),
    (Statistic.PERCENTILE, "Funding ratio", 0.05),
    (Statistic.CHANCE_BELOW, "Funding ratio", 1.0),
    (Statistic.MEAN, "Cumulative contributions", 0.0),
    (Statistic.MEAN, "Purchasing power", 0.0),
    (Statistic.CHANCE_ABOVE, "Cumulative cuts", 0.0),
)
_ROUNDING = 1e-6


@dataclass(frozen=True, eq=False)
class FundFrontier:
    """Arrays have a row a mix: today's first, then the frontier's from the least risk upwards."""

    year: FirstYear
    model: SurplusModel
    weights: Floats
    simulated_risks: Floats
    """The first year's Stdev-Buffer over today's assets, with the rules that `model` leaves out."""
    measures: tuple[Measure, ...]
    values: Floats
    caveats: tuple[Caveat, ...]

    @property
    def labels(self) -> list[str]:
        return [_label(row) for row in range(len(self.weights))]

    @property
    def first_year_columns(self) -> list[tuple[str, Floats]]:
        return [
            ("Surplus return", self.model.surplus_return(self.weights)),
            ("Surplus risk", self.model.surplus_risk(self.weights)),
            ("Simulated risk", self.simulated_risks),
        ]


def wants_frontier(tables: Mapping[str, Grid], settings: Settings) -> bool:
    """Whether a study asks for the fund's own frontier."""
    if settings.was_given("Fund frontier"):
        return bool(settings["Fund frontier"])
    return "limits" in tables and "frontier model" not in tables


def fund_frontier(case: FundCase, market: Market, groups: Grid | None) -> FundFrontier:
    """The efficient mixes against this fund's liability, each simulated."""
    fund, sampling = case.fund, case.sampling
    assert isinstance(fund, RealFund)
    limits = _limits(fund, market, groups, case.settings.in_percent)
    policy = {each.name: each.value for each in case.parameters}
    mixes = FixedMixes.of(fund, policy)
    key = (fund, sampling, tuple(policy.values()))
    year = RESULTS.get(("first year", *key), lambda: first_year(mixes, sampling))
    model = _surplus_model(market.names, year)
    today = fund.weights(list(policy.values()))
    weights = np.vstack([today, efficient_frontier(model, limits, N_MIXES).weights])

    def simulated(held: FixedMixes, *measures: Measure) -> Floats:
        return RESULTS.get(
            ("fixed mixes", *key, weights.tobytes(), measures),
            lambda: Simulator(held.fund, sampling, measures).evaluate(held.policies(weights)),
        )

    risks = simulated(mixes.nominal(), Measure(1, Statistic.STDEV, BUFFER))[:, 0] / year.assets
    measures = _long_run(fund)
    notes = [*_too_good(fund, year, weights[1:]), *_breaches(limits, today)]
    if left_off := [
        quoted(name) for name in policy if name not in mixes.fund.chosen | {*model.names}
    ]:
        notes.append(f"Every mix is held fixed, today's too, so without {listed(left_off, 150)}.")
    notes += _short_of_collateral(mixes, weights)
    values = simulated(mixes, *measures)
    caveats = tuple(Caveat(text, Topic.ASSUMPTIONS) for text in notes)
    return FundFrontier(year, model, weights, risks, measures, values, caveats)


@from_tables
def frontier_table(policy: Grid, model: Grid, limits: Grid | None) -> ResultTable:
    """The result of `ALM_FUND_FRONTIER`."""
    described = read_fund_model(model)
    if described.inputs is None:
        raise model.error(
            "this is not a real fund. Give the result of ALM_FUND, or use SURPLUS_FRONTIER."
        )
    case = case_of(policy, described, to_invert=False)
    found = fund_frontier(case, described.inputs.market, limits)
    caveats = *found.caveats, *case.caveats
    notes = sentences(caveats)
    n_rows = len(found.weights)
    if len(notes) > n_rows:
        notes[n_rows - 1 :] = [f"{len(notes) - n_rows + 1} more warnings. A study shows them all."]
    table = ResultTable.of_columns(
        ("Mix", found.labels),
        *found.first_year_columns,
        *zip(found.model.names, found.weights.T, strict=True),
        *(
            (f"{measure.label}, year {measure.horizon}", values)
            for measure, values in zip(found.measures, found.values.T, strict=True)
        ),
        ("Note", notes + [""] * (n_rows - len(notes))),
    )
    return replace(table, caveats=caveats)


def _limits(fund: RealFund, market: Market, groups: Grid | None, in_percent: bool) -> Limits:
    lower, upper = np.array([(each.lowest, each.highest) for each in fund.mix.holdings]).T
    return Limits(lower, upper, () if groups is None else read_groups(groups, market, in_percent))


def _surplus_model(names: tuple[str, ...], year: FirstYear) -> SurplusModel:
    """Asset i's surplus is (ΔAᵢ − ΔL) ÷ today's assets, so the liability counts 1 ÷ F times.

    As the weights sum to 1, the variance of their sum is (24). The buffer is a difference and not
    a ratio, so its mean lacks the second-order terms of (23).
    """
    if not year.assets:
        raise InputError('policy, "Initial assets": there is nothing to invest. Enter the assets.')
    n = len(names)
    net = np.column_stack([np.eye(n), -np.ones(n)]) / year.assets
    covariance = net @ year.changes.covariance @ net.T
    return SurplusModel(names, net @ year.changes.means, covariance, np.zeros(n), 0.0, 0.0)


def _long_run(fund: RealFund) -> tuple[Measure, ...]:
    horizon = max(measure.horizon for measure in fund.default_measures)
    named = {quantity.name: quantity for quantity in fund.quantities}
    return tuple(Measure(horizon, of, named[name], level) for of, name, level in _LONG_RUN)


def _too_good(fund: RealFund, year: FirstYear, weights: Floats) -> Iterator[str]:
    """The asset held that most surely beats another, or cash, if that is beyond belief."""
    names = [*(quoted(asset.name) for asset in fund.assets), "the one-year rate"]
    means, covariance = year.returns.means, year.returns.covariance
    variances = covariance.diagonal()
    gains = means[:-1, None] - means
    risks = np.sqrt((variances[:-1, None] + variances - 2 * covariance[:-1]).clip(0.0))
    is_held = weights.max(axis=0) > _ROUNDING
    beyond = (gains - RISKLESS_EXCESS - EXCESS_FOR_RISK * risks) * is_held[:, None]
    if beyond.max() > 0:
        pair = better, worse = np.unravel_index(beyond.argmax(), beyond.shape)
        yield (
            f"In the first year {names[better]} earns {gains[pair]:.2%} more than {names[worse]}, "
            f"for a risk of only {risks[pair]:.2%}, and the mixes lean on that. Check its return "
            "and volatility, or give it a Max."
        )


def _short_of_collateral(mixes: FixedMixes, weights: Floats) -> Iterator[str]:
    """The frontier counts on the policy's hedge, which a mix may be unable to support."""
    fund, wanted = mixes.fund, mixes.rules.get(mixes.fund.rate_hedge or "", 0.0)
    if not wanted:
        return
    if not (
        fund.posts_collateral and mixes.rules.get(COLLATERAL_BUFFER, fund.rules.collateral_buffer)
    ):
        yield (
            "Every mix has the policy's swaps, even one with nothing to post against them. To hold "
            'them to what it can bear, give the assets a column "Collateral" and set a Collateral '
            "buffer."
        )
        return
    hedges = (fund.position(policy).hedge_ratio for policy in mixes.policies(weights))
    if short := [_label(at) for at, hedge in enumerate(hedges) if hedge < wanted - _ROUNDING]:
        yield (
            f"Collateral is too scarce for the whole {fund.rate_hedge} in {listed(short, 90)}. "
            "Surplus risk assumes the whole hedge; the simulated figures do not."
        )


def _label(row: int) -> str:
    return f"Mix {row}" if row else "Today"


def _breaches(limits: Limits, today: Floats) -> Iterator[str]:
    gaps = limits.breaches(today)[len(today) :]
    outside = [
        quoted(g.name) for g, gap in zip(limits.groups, gaps, strict=True) if gap > _ROUNDING
    ]
    if outside:
        yield f"Today's mix is outside the limits on {listed(outside, 150)}."
