"""The value of the accrued benefits today, and its sensitivities."""

from dataclasses import dataclass
from functools import cached_property
from math import inf

import numpy as np

from xlalm.arrays import Floats
from xlalm.errors import InputError
from xlalm.realfund.economy.curve import Curve
from xlalm.realfund.economy.outlook import UNBOUNDED, UNINDEXED, Bounds, InflationMarket
from xlalm.realfund.liabilities.bases import Basis, Conventions
from xlalm.realfund.liabilities.cashflows import CashFlows, Indexation, Tranche

_BASIS_POINT = 1e-4
NEWTON_STEPS = 6
"""Enough for a single equivalent rate, as the log of a value is nearly linear in it."""
BUMP = 1e-8
"""The rise in a rate that gives a slope. Upwards, so that an increase at its cap has none."""


def guaranteed_bounds(indexation: Indexation) -> Bounds:
    """The least and the most that benefits rise in a year, whatever the funding ratio."""
    bounds = {"full": UNBOUNDED, "capped": (indexation.floor, indexation.cap)}
    return bounds.get(indexation.rule, UNINDEXED)


@dataclass(frozen=True)
class Valuation:
    """L = Σ (benefit − normal cost)·G·(1 + z)^−t, with G the worth of guaranteed increases.

    Expenses, future accrual and conditional indexation are no part of it. Arrays are by year from
    year 1, and the last holds any value beyond it. Sensitivities are to parallel moves of annually
    compounded zero rates.
    """

    cashflows: CashFlows
    curve: Curve
    inflation: InflationMarket
    conventions: Conventions

    @cached_property
    def times(self) -> Floats:
        return self.conventions.payment_times(self.cashflows.n_years)

    @cached_property
    def expected_benefits(self) -> Floats:
        return np.asarray(sum(self.expected(each) for each in self.cashflows.tranches))

    @cached_property
    def expected_normal_costs(self) -> Floats:
        cost = self.cashflows.normal_cost
        return np.zeros_like(self.times) if cost is None else self.expected(cost)

    @cached_property
    def discount_factors(self) -> Floats:
        return self._discounts(self.conventions.bases[0])

    @cached_property
    def present_values(self) -> Floats:
        return self._owed * self.discount_factors

    @cached_property
    def present_value(self) -> float:
        total = float(self.present_values.sum())
        if total <= 0 and self.expected_normal_costs.any():
            raise InputError(
                'cashflows, "Normal cost": these costs are worth more than the benefits. Give '
                "benefits that include future service, or remove this column."
            )
        if not 0 < total < inf:
            raise InputError(
                f"cashflows: the benefits are worth {total:g}. Give at least one benefit above "
                "zero, and check that the curve's rates are yearly fractions (4% is 0.04)."
            )
        return total

    @property
    def macaulay_duration(self) -> float:
        return float(self.present_values @ self.times) / self.present_value

    @property
    def pv01_by_year(self) -> Floats:
        if self._restates_costs:
            down, up = (
                self._values_at(shift) for shift in (-_BASIS_POINT / 100, _BASIS_POINT / 100)
            )
            return np.asarray((down - up) * 50)
        return self.present_values * self.times / (1 + self._zero_rates) * _BASIS_POINT

    @property
    def pv01(self) -> float:
        """The fall in value for a basis point more interest, as a slope."""
        return float(self.pv01_by_year.sum())

    @property
    def modified_duration(self) -> float:
        return self.pv01 / _BASIS_POINT / self.present_value

    @property
    def convexity(self) -> float:
        """Σ present value·t·(t + 1) ÷ (1 + z)², over L."""
        if self._restates_costs:
            down, level, up = self.values_at_rates(np.array([-1, 0, 1]) * _BASIS_POINT)
            return float(down - 2 * level + up) / _BASIS_POINT**2 / self.present_value
        bends = self.pv01_by_year / _BASIS_POINT * (self.times + 1) / (1 + self._zero_rates)
        return float(bends.sum()) / self.present_value

    @cached_property
    def ie01(self) -> float:
        """The rise in value for a basis point more breakeven inflation, as a slope."""
        rises = self.at_inflation(BUMP)._owed - self._owed
        return float(rises @ self.discount_factors) / BUMP * _BASIS_POINT

    def expected(self, tranche: Tranche) -> Floats:
        """The payments with their guaranteed increases."""
        n, bounds = self.cashflows.n_years, guaranteed_bounds(tranche.indexation)
        logs = self.inflation.outlook(bounds, 0, n, n, tranche.indexation.wedge).today
        return np.asarray(np.exp(self.conventions.at_payments(logs)) * tranche.benefits)

    def value_of(self, tranche: Tranche) -> float:
        return float(self.expected(tranche) @ self.discount_factors)

    def value_on(self, basis: Basis) -> float:
        discounts = self._discounts(basis)
        return float(self._owed_at(discounts) @ discounts)

    def durations_on(self, basis: Basis) -> Floats:
        """The Macaulay duration of what is left after each year from 0, on today's curves.

        It is NaN once nothing is left.
        """
        discounts = self._discounts(basis)
        values = self._owed_at(discounts) * discounts
        left, timed = (each[::-1].cumsum()[::-1] for each in (values, values * self.times))
        mean_times = np.divide(timed, left, out=np.full_like(left, np.nan), where=left > 0)
        return np.asarray(mean_times - np.arange(len(left)))

    def value_at_rates(self, shift: float) -> float:
        """With every zero rate of the basis moved by `shift`."""
        return float(self.values_at_rates(shift))

    def values_at_rates(self, shifts: float | Floats) -> Floats:
        if self._restates_costs:
            return np.reshape(
                [self._values_at(x).sum() for x in np.ravel(shifts)], np.shape(shifts)
            )
        return np.asarray(np.add.outer(shifts, 1 + self._zero_rates) ** -self.times @ self._owed)

    def at_inflation(self, shift: float) -> "Valuation":
        years = np.arange(1.0, self.cashflows.n_years + 1)
        rates = self.inflation.curve.zero_rates(years) + shift
        moved = self.inflation.on(Curve.of_zero_rates(years.tolist(), rates.tolist()))
        return Valuation(self.cashflows, self.curve, moved, self.conventions)

    @property
    def _owed(self) -> Floats:
        owed = self.expected_benefits - self.expected_normal_costs
        if self.cashflows.beyond:
            owed[-1] += self.cashflows.beyond / self.discount_factors[-1]
        return owed

    @property
    def _restates_costs(self) -> bool:
        return bool(self.conventions.normal_cost_duration and self.cashflows.normal_cost)

    def _owed_at(self, discounts: Floats) -> Floats:
        """`_owed`, with the normal costs restated for these discount factors."""
        if not self._restates_costs:
            return self._owed
        gap = self._equivalent_force(self.discount_factors) - self._equivalent_force(discounts)
        rise = np.expm1(self.conventions.normal_cost_duration * gap)
        return np.asarray(self._owed - rise * self.expected_normal_costs)

    def _values_at(self, shift: float) -> Floats:
        discounts = (1 + self._zero_rates + shift) ** -self.times
        return np.asarray(self._owed_at(discounts) * discounts)

    def _equivalent_force(self, discounts: Floats) -> float:
        """log(1 + the single rate that gives the benefits the same value), by Newton's method."""
        benefits, force = self.expected_benefits, 0.0
        for _ in range(NEWTON_STEPS):
            values = benefits * np.exp(-force * self.times)
            duration = max(values @ self.times / values.sum(), 1e-9)
            force += np.log(values.sum() / (benefits @ discounts)) / duration
        return force

    @property
    def _zero_rates(self) -> Floats:
        return self.conventions.bases[0].zero_rates(self.curve.log_discount(self.times), self.times)

    def _discounts(self, basis: Basis) -> Floats:
        return basis.discounts(self.curve.log_discount(self.times), self.times)
