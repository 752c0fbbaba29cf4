"""The value of the accrued benefits today, and its sensitivities."""

from dataclasses import dataclass
from math import inf
from typing import Literal

import numpy as np

from xlalm.arrays import Floats
from xlalm.errors import InputError
from xlalm.realfund.economy.curve import Curve
from xlalm.realfund.liabilities.cashflows import CashFlows, Indexation

Timing = Literal["start", "mid", "end"]
ELAPSED: dict[Timing, float] = {"start": 0.0, "mid": 0.5, "end": 1.0}
"""How much of a year has passed when its cash flows fall."""

_BASIS_POINT = 1e-4


@dataclass(frozen=True, eq=False)
class LiabilityValue:
    """Rate sensitivities are to a parallel move of the annually compounded zero rates.

    `pv01` is the fall in value for a basis point more interest, and `ie01` the rise for a basis
    point more inflation, both as slopes. `by_tranche` holds present values by name. The arrays
    are by year from year 1, and `expected_benefits` include guaranteed indexation.
    """

    present_value: float
    by_tranche: dict[str, float]
    macaulay_duration: float
    modified_duration: float
    convexity: float
    pv01: float
    ie01: float
    times: Floats
    expected_benefits: Floats
    discount_factors: Floats
    pv01_by_year: Floats


def guaranteed_range(indexation: Indexation) -> tuple[float, float]:
    """The least and the most that benefits rise in a year, whatever the funding ratio."""
    ranges = {"full": (-inf, inf), "capped": (indexation.floor, indexation.cap)}
    return ranges.get(indexation.rule, (0.0, 0.0))


def guaranteed_rise(indexation: Indexation, inflation: float) -> float:
    floor, cap = guaranteed_range(indexation)
    return min(max(inflation, floor), cap)


def value_liability(
    cashflows: CashFlows, curve: Curve, timing: Timing, inflation: float
) -> LiabilityValue:
    """Expenses, future accrual and conditional indexation are no part of the value."""
    times = np.arange(cashflows.n_years, dtype=np.float64) + ELAPSED[timing]
    discounts = np.exp(curve.log_discount(times))
    expected, by_tranche, ie01 = np.zeros(len(times)), {}, 0.0
    for tranche in cashflows.tranches:
        growth = 1 + guaranteed_rise(tranche.indexation, inflation)
        benefits = np.array(tranche.benefits) * growth**times
        expected += benefits
        by_tranche[tranche.name] = float(benefits @ discounts)
        floor, cap = guaranteed_range(tranche.indexation)
        if floor <= inflation < cap:
            ie01 += float(benefits * times @ discounts) / growth * _BASIS_POINT
    values = expected * discounts
    total = float(values.sum())
    if not 0 < total < inf:
        raise InputError(
            f"cashflows: the benefits are worth {total:g}. Give at least one benefit above zero, "
            "and check that the curve's rates are yearly fractions (4% is 0.04)."
        )
    one_year_discounts = discounts ** (1 / np.where(times > 0, times, 1))
    slopes = values * times * one_year_discounts
    return LiabilityValue(
        present_value=total,
        by_tranche=by_tranche,
        macaulay_duration=float(values @ times) / total,
        modified_duration=float(slopes.sum()) / total,
        convexity=float(slopes @ ((times + 1) * one_year_discounts)) / total,
        pv01=float(slopes.sum()) * _BASIS_POINT,
        ie01=ie01,
        times=times,
        expected_benefits=expected,
        discount_factors=discounts,
        pv01_by_year=slopes * _BASIS_POINT,
    )
