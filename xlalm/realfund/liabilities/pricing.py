"""The benefits and the curves, arranged for valuing them in every scenario and year."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from math import nan
from typing import NamedTuple

import numpy as np

from xlalm import limits
from xlalm.arrays import Floats
from xlalm.realfund.blocks import AT_ONCE, aligned, padded
from xlalm.realfund.economy.outlook import NO_WEDGE, UNINDEXED, Bounds, Wedge
from xlalm.realfund.economy.scenarios import TermStructure
from xlalm.realfund.liabilities.bases import Basis
from xlalm.realfund.liabilities.cashflows import Tranche
from xlalm.realfund.liabilities.layout import NO_VIEW, Views
from xlalm.realfund.liabilities.valuation import Valuation, guaranteed_bounds


def with_rises(valuation: Valuation, rises: Sequence[float]) -> tuple[Basis, ...]:
    """The valuation's bases, and then the main one after each rise in rates."""
    bases = valuation.conventions.bases
    return *bases, *(replace(bases[0], spread=bases[0].spread + rise) for rise in rises)


def views_of(valuation: Valuation, n_years: int, n_swaps: int, rises: Sequence[float]) -> Views:
    """With the first `n_swaps` of the two views for swaps."""
    bases, accrual = with_rises(valuation, rises), valuation.cashflows.accrual
    sets = list(range(len(bases)))
    on_market = bases[0] == Basis(bases[0].name)
    for view in range(n_swaps):
        if guaranteed_bounds(accrual.indexation) != UNINDEXED:
            sets.append(max(sets) + 1)
        else:
            sets.append(sets[-1] if view else 0 if on_market else len(bases))
    n_earlier = np.maximum(np.arange(n_years + 1) - 1, 0) * any(accrual.benefits)
    n_cohorts = -(-n_earlier // AT_ONCE) * AT_ONCE
    return Views(
        n_bases=len(bases) - len(rises),
        first_rise=len(bases) - len(rises),
        n_rises=len(rises),
        rate_swaps=len(bases) if n_swaps else NO_VIEW,
        both_swaps=len(bases) + 1 if n_swaps == 2 else NO_VIEW,
        accrual_sets=np.array(sets, np.int64),
        n_cohorts=n_cohorts.astype(np.int64),
        first_cohort=np.append(0, n_cohorts.cumsum() * (max(sets) + 1)).astype(np.int64),
    )


class Pricing(NamedTuple):
    """Maturity m is a payment `times[m]` away. Its log discount factor is φ[t, m] + Ψ[m]·states.

    A kind is a way of guaranteed indexation, with its `bounds`, its `wedges` by year from 0, and
    its `Outlook` in `outlooks` and `grids`; kind 0 is none.

    `guaranteed[k]` are the benefits of kind k by year, and `owed[k]`
    those less normal costs. `shares[k]` is their share of today's benefits by value.

    `accrual[a + m]` is what a year of service pays at maturity m, when it is a years old.
    """

    times: Floats
    phi: Floats
    psi: Floats
    cash_phi: Floats
    cash_psi: Floats
    spreads: Floats
    fixed_rates: Floats
    """By basis, like `spreads`; NaN for a basis that follows the curve."""
    has_spreads: bool
    """Whether any basis lies off the curve that it follows."""
    on_market: bool
    """Whether the main basis is the market's curve itself."""
    bounds: Floats
    wedges: Floats
    outlooks: Floats
    grids: Floats
    guaranteed: Floats
    owed: Floats
    shares: Floats
    conditional: Floats
    accrual: Floats
    accrual_kind: int
    is_open: bool
    wages: Floats
    elapsed: float
    beyond: Floats
    """By year, the value of what falls after the last year of the cash flows."""
    normal_cost_duration: float


@dataclass(frozen=True, eq=False)
class Streams:
    """Today's benefits by year, gathered as `Pricing` describes, with zeros past the last year."""

    kinds: list[tuple[Bounds, Wedge]]
    guaranteed: Floats
    owed: Floats
    shares: Floats
    conditional: Floats
    conditional_share: float
    accrual: Floats
    accrual_kind: int


def streams_of(valuation: Valuation, n_years: int) -> Streams:
    """The cash flows as the arrays that the revaluation reads."""
    flows = valuation.cashflows
    costs = [flows.normal_cost] if flows.normal_cost else []
    accruing = [flows.accrual] if any(flows.accrual.benefits) else []

    def increases(tranche: Tranche) -> tuple[Bounds, Wedge]:
        return guaranteed_bounds(tranche.indexation), tranche.indexation.wedge

    every = map(increases, (*flows.tranches, *costs, *accruing))
    kinds = list(dict.fromkeys([(UNINDEXED, NO_WEDGE), *every]))

    def kind(tranche: Tranche) -> int:
        return kinds.index(increases(tranche))

    def amounts(tranche: Tranche) -> Floats:
        return np.pad(np.array(tranche.benefits, float), (0, n_years + 1))

    # The last row is for conditional benefits.
    benefits = np.zeros((len(kinds) + 1, flows.n_years + n_years + 1))
    values = np.zeros(len(kinds) + 1)
    for tranche in flows.tranches:
        row = -1 if tranche.indexation.rule == "conditional" else kind(tranche)
        benefits[row] += amounts(tranche)
        values[row] += valuation.value_of(tranche)
    owed = benefits[:-1].copy()
    for cost in costs:
        owed[kind(cost)] -= amounts(cost)
    return Streams(
        kinds=kinds,
        guaranteed=benefits[:-1],
        owed=owed,
        shares=values[:-1] / values.sum(),
        conditional=benefits[-1],
        conditional_share=float(values[-1] / values.sum()),
        accrual=amounts(flows.accrual),
        accrual_kind=kind(flows.accrual) if accruing else 0,
    )


def make_pricing(
    valuation: Valuation, structure: TermStructure, fits_curve: bool, rises: Sequence[float]
) -> Pricing:
    """For the years of `structure`. If it `fits_curve`, it is today's at whole maturities."""
    conventions, n = valuation.conventions, valuation.cashflows.n_years
    flows, n_years = valuation.cashflows, len(structure.phi) - 1
    streams = streams_of(valuation, n_years)
    bases = with_rises(valuation, rises)
    ahead = np.arange(n_years + 1)[:, None] + np.arange(n)
    phi = conventions.at_payments(structure.phi[:, : n + 1])
    if fits_curve:  # The curve may bend between whole maturities.
        bends = valuation.curve.log_discount(valuation.times) - phi[0]
        phi = phi + np.pad(bends, (0, n_years))[ahead]
    outlooks, grids = _outlooks(valuation, streams, n_years)
    return Pricing(
        times=valuation.times,
        phi=np.ascontiguousarray(phi),
        psi=np.ascontiguousarray(conventions.at_payments(structure.psi[: n + 1].T).T),
        cash_phi=structure.phi[:, 1].copy(),
        cash_psi=structure.psi[1].copy(),
        spreads=np.array([basis.spread for basis in bases], float),
        fixed_rates=np.array([nan if b.rate is None else b.rate for b in bases], float),
        has_spreads=any(b.rate is None and bool(b.spread or b.follows) for b in bases),
        on_market=bases[0] == Basis(bases[0].name),
        bounds=np.array([bounds for bounds, _ in streams.kinds], float),
        wedges=np.array([[0.0, *wedge.by_year(n_years)] for _, wedge in streams.kinds]),
        outlooks=outlooks,
        grids=grids,
        guaranteed=streams.guaranteed,
        owed=streams.owed,
        shares=streams.shares,
        conditional=streams.conditional,
        accrual=np.pad(streams.accrual, (0, 2 * AT_ONCE)),
        is_open=any(flows.accrual.benefits),
        accrual_kind=streams.accrual_kind,
        wages=(1 + conventions.real_wage_growth) ** np.arange(n_years + 1.0),
        elapsed=conventions.elapsed,
        beyond=flows.beyond * (1 + (bases[0].rate or 0.0)) ** np.arange(n_years + 1.0),
        normal_cost_duration=float(conventions.normal_cost_duration * bool(flows.normal_cost)),
    )


def _outlooks(valuation: Valuation, streams: Streams, n_years: int) -> tuple[Floats, Floats]:
    """`(n_kinds, n_years + 1, most_nodes, n_padded)` at the times of payment, and the grids."""
    n, kinds = valuation.cashflows.n_years, []
    for kind, (bounds, wedge) in enumerate(streams.kinds):
        last = n + n_years * (kind == streams.accrual_kind)
        kinds.append(valuation.inflation.outlook(bounds, n_years, n, last, wedge))
        shape = len(streams.kinds), n_years + 1, max(each.logs.shape[1] for each in kinds), n
        remedy = "Use fewer different floors and caps, or a shorter horizon."
        limits.check_memory(16 * int(np.prod(shape)), remedy)
    logs = aligned((*shape[:-1], padded(n)))
    for table, each in zip(logs, kinds, strict=True):
        table[:, : each.logs.shape[1], :n] = valuation.conventions.at_payments(each.logs)
    return logs, np.array([each.grid for each in kinds], float)
