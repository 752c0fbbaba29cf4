"""The arrays in which scenarios, and the benefits' values in them, reach the kernel."""

from typing import NamedTuple

from xlalm.arrays import Floats, Ints
from xlalm.realfund.blocks import Record, lines_of

NO_VIEW = -1


class Views(NamedTuple):
    """The ways of valuing the benefits at each year's end, numbered in this order.

    - The `n_bases` bases, the main one first.
    - For collateral, the main basis after each of `n_rises` rises in rates, from `first_rise`.
    - `rate_swaps`: struck on the opening basis and marked to the closing curve, with the opening
      outlook for inflation.
    - `both_swaps`: the same with the year's inflation and the closing outlook.

    Valuing each year's accrual is most of the work, so views that agree on it share a set of rows.
    `accrual_sets` has each view's set. Set s of year t has `n_cohorts[t]` rows, from row
    `first_cohort[t] + s·n_cohorts[t]`.
    """

    n_bases: int
    first_rise: int
    n_rises: int
    rate_swaps: int
    both_swaps: int
    accrual_sets: Ints
    n_cohorts: Ints
    first_cohort: Ints


MARKET = lines_of(
    (
        "inflation",
        "prices",
        "deflator",  # 1 ÷ prices.
        "prices_when_paid",
        "cash",  # 1 + the one-year rate at the start of the year.
        "opening_longevity",
        "longevity",
        "due_discount",  # The opening basis's discount factor for this year's payments.
        "guaranteed_paid",
        "guaranteed_surprise",  # What was paid, less what the opening outlook expected.
        "guaranteed_due",  # The opening value of this year's payments, less normal cost.
        "guaranteed_level",  # The increases so far, weighted by today's values.
        "accrual_rise",  # 1 + the year's guaranteed increase on earlier accrual.
        "accrual_rise_expected",  # To the time of payment, by the opening outlook.
    )
)


WORTH = lines_of(
    (
        "guaranteed",
        "conditional",  # At today's level.
        "accrual",  # Of one year's service, at today's wages.
        "full_accrual",  # Of all earlier service, fully indexed, over the price index.
    )
)


class Drawn(NamedTuple):
    """Scenarios as `(n_blocks, n_years + 1, ..., BLOCK)`. A risk that is off has no rows."""

    inflation: Floats
    states: Floats
    inflation_states: Floats
    longevity: Floats
    portfolios: Floats
    """By return, bonds' gain from rates and linkers' from inflation; then by portfolio."""
    annuities: Floats
    """For amortisation, by whole period from 0."""
    spread_gaps: Floats
    """Each basis's spread less today's, if any follows a credit asset."""


class Revalued(NamedTuple):
    """`market` is `(n_blocks, n_years + 1)`, and `worth` has a further axis for the views.

    `cohorts` `(n_blocks, n_rows · BLOCK)` values a unit of each earlier year's accrual.
    """

    market: Record
    worth: Record
    cohorts: Floats
