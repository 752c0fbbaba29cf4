"""The fund's cash flows and curve, arranged for the kernel. Nothing here varies by scenario."""

from dataclasses import dataclass
from math import inf, lgamma, log
from typing import NamedTuple

import numpy as np
from numpy.polynomial.chebyshev import chebpts1, chebvander

from xlalm.arrays import Floats
from xlalm.realfund.economy.scenarios import TermStructure
from xlalm.realfund.liabilities.cashflows import CashFlows, Indexation
from xlalm.realfund.liabilities.valuation import (
    ELAPSED,
    LiabilityValue,
    Timing,
    guaranteed_range,
    guaranteed_rise,
)

AT_ONCE = 4
"""The kernel takes this many rows together, so tables are padded with zeros."""

_TOLERANCE = 1e-9


@dataclass(frozen=True)
class Basis:
    """The conventions of a projection. `inflation` is the rate at which indexation is valued."""

    timing: Timing = "mid"
    inflation: float = 0.02
    real_wage_growth: float = 0.0
    indexed_contributions: bool = False
    in_todays_money: bool = False


class Plan(NamedTuple):
    """At the end of year t, stream k is worth Σⱼ `values[t, k, j]`·exp(Ψⱼ·states).

    The Ψⱼ are the running sums of `steps`. The streams are: one year's accrual; all earlier
    accrual, fully indexed, over the price index; the conditional benefits; and one for each kind
    of guaranteed indexation. These have `rules`: a floor, a cap, the rise that is valued and a
    share of today's liabilities. The accrual of years 1, 2, ... follows, as a stream each.

    `payments[t, k]` falls in year t + 1, and is worth `dues[t, k]`·exp(`due_psi`·states);
    `due_discounts[t]` is the ratio of the two for accrual. `earlier_wages[t]` is the real wage of
    each year of accrual before t.
    """

    values: Floats
    steps: Floats
    rules: Floats
    payments: Floats
    dues: Floats
    due_psi: Floats
    due_discounts: Floats
    earlier_wages: Floats
    cash_phi: Floats
    cash_psi: Floats
    contributions: Floats
    expenses: Floats
    wages: Floats
    elapsed: float
    is_open: bool
    accrual_is_conditional: bool
    indexed_contributions: bool
    in_todays_money: bool


def make_plan(
    cashflows: CashFlows,
    value: LiabilityValue,
    structure: TermStructure,
    basis: Basis,
    reach: float | None,
) -> Plan:
    """`reach` bounds the state of a generated economy, and is None for any other."""
    n, n_years, elapsed = cashflows.n_years, len(structure.phi) - 1, ELAPSED[basis.timing]
    years = np.arange(n_years + 1)
    ahead = years[:, None] + np.arange(n)
    phi = (1 - elapsed) * structure.phi[:, :n] + elapsed * structure.phi[:, 1 : n + 1]
    psi = (1 - elapsed) * structure.psi[:n] + elapsed * structure.psi[1 : n + 1]
    if reach is not None:  # The curve may bend between the structure's whole maturities.
        phi = phi + np.pad(np.log(value.discount_factors) - phi[0], (0, n_years))[ahead]

    conditional = Indexation("conditional")
    benefits, shares = {conditional: np.zeros(n + n_years)}, {conditional: 0.0}
    for tranche in cashflows.tranches:
        kind = conditional if tranche.indexation.rule == "conditional" else tranche.indexation
        benefits[kind] = benefits.get(kind, 0.0) + np.pad(tranche.benefits, (0, n_years))
        shares[kind] = shares.get(kind, 0.0) + value.by_tranche[tranche.name] / value.present_value
    kinds = [cashflows.accrual.indexation] * 2 + list(benefits)
    rules = np.array(
        [
            (*guaranteed_range(kind), guaranteed_rise(kind, basis.inflation), share)
            for kind, share in zip(kinds, [0.0, 0.0, *shares.values()], strict=True)
        ]
    )

    pattern = np.pad(np.array(cashflows.accrual.benefits, float), (0, n_years))
    wages = (1 + basis.real_wage_growth) ** np.arange(n_years + 1.0)
    ages = years[:, None] - years[1:]
    cohorts = pattern[ahead][np.maximum(ages, 0)] * (ages >= 0)[:, :, None]
    earlier_wages = wages[1:] * (ages > 0)
    streams = [
        np.broadcast_to(pattern[:n], ahead.shape),
        np.einsum("ts,tsm->tm", earlier_wages, cohorts),
        *(amounts[ahead] for amounts in benefits.values()),
    ]
    payments = np.concatenate([np.stack(streams, axis=1), cohorts], axis=1)
    rises = np.append(rules[:, 2], np.full(n_years, rules[0, 2]))
    discounts = np.exp(phi)[:, None] * (1 + rises[:, None]) ** value.times
    nodes, values = _on_nodes(psi, payments * discounts, reach)
    spare = -len(nodes) % AT_ONCE
    wage_drift = (1 + basis.real_wage_growth) ** value.times if basis.indexed_contributions else 1
    return Plan(
        values=_padded(values, 0, AT_ONCE, spare),
        steps=_padded(np.diff(nodes, axis=0, prepend=0.0), spare, 0),
        rules=rules,
        payments=_padded(payments[..., 0], 0, AT_ONCE),
        dues=(payments * discounts)[..., 0].copy(),
        due_psi=psi[0].copy(),
        due_discounts=discounts[:, 0, 0].copy(),
        earlier_wages=_padded(earlier_wages, 0, AT_ONCE),
        cash_phi=structure.phi[:, 1].copy(),
        cash_psi=structure.psi[1].copy(),
        contributions=np.array(cashflows.contributions, float) * wage_drift,
        expenses=np.array(cashflows.expenses, float),
        wages=wages,
        elapsed=elapsed,
        is_open=bool(pattern.any()),
        accrual_is_conditional=cashflows.accrual.indexation.rule == "conditional",
        indexed_contributions=basis.indexed_contributions,
        in_todays_money=basis.in_todays_money,
    )


def _on_nodes(psi: Floats, values: Floats, reach: float | None) -> tuple[Floats, Floats]:
    """A few Ψⱼ, and `values` `(..., n_maturities)` moved onto them.

    With one state x, exp(Ψ·x) is so smooth in Ψ that a dozen Chebyshev nodes give every discount
    factor to `_TOLERANCE`, relative, while |x| ≤ `reach`. Otherwise each maturity is a node.
    """
    low, high = float(psi.min()), float(psi.max())
    span = inf if reach is None else max((high - low) * reach, 1e-9)
    for count in range(AT_ONCE, len(psi), AT_ONCE):
        if log(2) + count * log(span / 4) - lgamma(count + 1) + span < log(_TOLERANCE):
            points, scaled = chebpts1(count)[::-1], (2 * psi[:, 0] - low - high) / (high - low)
            shares = np.linalg.solve(*(chebvander(at, count - 1).T for at in (points, scaled)))
            return (low + high + (high - low) * points[:, None]) / 2, values @ shares.T
    return psi, values


def _padded(table: Floats, *n_zeros: int) -> Floats:
    return np.ascontiguousarray(np.pad(table, [(0, count) for count in n_zeros]))
