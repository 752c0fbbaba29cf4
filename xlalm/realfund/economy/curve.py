"""Today's discount curve, from zero rates, forward rates or par yields."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise
from math import ceil, log1p
from typing import Literal

import numpy as np

from xlalm import limits
from xlalm.arrays import Floats
from xlalm.errors import InputError
from xlalm.lazy_scipy import scipy

Compounding = Literal["annual", "semiannual", "continuous"]
_TIMES_A_YEAR = {"annual": 1, "semiannual": 2}


@dataclass(frozen=True)
class Curve:
    """Log discount factors at rising maturities, linear between them and from 0 at time 0.

    Beyond the last maturity the last forward rate holds, so one point is a flat curve.
    """

    maturities: tuple[float, ...]
    log_discounts: tuple[float, ...]

    @classmethod
    def of_zero_rates(
        cls,
        maturities: Sequence[float],
        rates: Sequence[float],
        compounding: Compounding = "annual",
    ) -> "Curve":
        forces = _forces(rates, compounding)
        logs = (-force * maturity for force, maturity in zip(forces, maturities, strict=True))
        return cls(tuple(maturities), tuple(logs))

    @classmethod
    def of_forward_rates(
        cls,
        maturities: Sequence[float],
        rates: Sequence[float],
        compounding: Compounding = "annual",
    ) -> "Curve":
        """Each rate holds from the maturity before it, or from today, to its own."""
        periods = (end - start for start, end in pairwise((0.0, *maturities)))
        forces = _forces(rates, compounding)
        steps = (-force * period for force, period in zip(forces, periods, strict=True))
        return cls(tuple(maturities), tuple(accumulate(steps)))

    @classmethod
    def of_par_yields(
        cls,
        maturities: Sequence[float],
        yields: Sequence[float],
        compounding: Compounding = "annual",
    ) -> "Curve":
        """The curve that prices at par a bond of each maturity, with its yield as its coupon."""
        if compounding == "continuous":
            raise InputError(
                'model, "Compounding": par yields are annual or semiannual. Choose one.'
            )
        curve = cls((), ())
        for maturity, coupon in zip(maturities, yields, strict=True):
            curve = curve._extended(maturity, coupon, _TIMES_A_YEAR[compounding])
        return curve

    def log_discount(self, times: Floats) -> Floats:
        knots = (0.0, *self.maturities)
        logs = (0.0, *self.log_discounts)
        last_forward = (logs[-1] - logs[-2]) / (knots[-1] - knots[-2])
        beyond = np.maximum(np.asarray(times) - knots[-1], 0)
        return np.asarray(np.interp(times, knots, logs) + last_forward * beyond)

    def zero_rates(self, times: Floats) -> Floats:
        """Annually compounded, at times above 0."""
        return np.expm1(-self.log_discount(times) / times)

    def shifted(self, shift: float) -> "Curve":
        """With `shift` added to every annual zero rate."""
        if not shift:
            return self
        years = np.union1d(self.maturities, np.arange(1.0, 2 * limits.MAX_YEARS))
        return Curve.of_zero_rates(years.tolist(), (self.zero_rates(years) + shift).tolist())

    def _extended(self, maturity: float, coupon: float, times_a_year: int) -> "Curve":
        # Coupon dates count back from maturity, so the first period may be short.
        dates = maturity - np.arange(ceil(maturity * times_a_year - 1e-9))[::-1] / times_a_year
        payments = coupon * np.diff(dates, prepend=0)
        payments[-1] += 1

        def with_point(log_discount: float) -> Curve:
            return Curve((*self.maturities, maturity), (*self.log_discounts, log_discount))

        def above_par(log_discount: float) -> float:
            return float(payments @ np.exp(with_point(log_discount).log_discount(dates))) - 1

        if above_par(-200) * above_par(200) > 0:
            raise InputError(
                f"curve, maturity {maturity:g}: no discount factor gives a par yield of "
                f"{coupon:.2%} after the shorter ones. Check the yield."
            )
        return with_point(scipy.optimize.brentq(above_par, -200, 200, xtol=1e-15, maxiter=500))


def _forces(rates: Sequence[float], compounding: Compounding) -> list[float]:
    """The rates, compounded continuously."""
    times = _TIMES_A_YEAR.get(compounding)
    return [times * log1p(rate / times) if times else rate for rate in rates]
