"""Number formats that suit a figure's unit and size."""

from collections.abc import Iterable, Sequence
from math import floor, isclose, log10

from xlalm.simulation.measures import Unit

_DIGITS = 6


def amount_format(size: float, extra_digits: int = 0) -> str:
    """For amounts up to `size`: 1.234 for a fund of 1, and 1,234,567 for a fund of millions."""
    decimals = 3 if size < 100 else 1 if size < 10_000 else 0 if size < 1e6 else -1
    return with_decimals(decimals + extra_digits)


def axis_format(size: float, extra_digits: int = 0) -> str:
    """For an axis of amounts up to `size`, where a row of zeros would crowd out the plot."""
    if size >= 1e7:
        return '#,##0.0#,,,"bn"' if size >= 1e9 else '#,##0.0#,,"m"'
    return amount_format(size, extra_digits - 1)


def slope_format(slope: float) -> str:
    """A ratio's slope against an amount can be tiny, and must not read as zero."""
    return "0.0E+00" if 0 < abs(slope) < 0.0005 else amount_format(abs(slope))


def score_format(scores: Iterable[float]) -> str:
    """For objectives and shortfalls, whose size depends on the weights."""
    largest = max(scores)
    if largest and not 1e-3 <= largest < 1e5:
        return "0.00E+00"
    return with_decimals(2 if largest >= 1 else 4)


def unitless_format(*values: float) -> str:
    """Enough decimals for the largest, where the unit is not known."""
    size = max(map(abs, values))
    if size and not 1e-4 <= size < 1e12:
        return "0.000E+00"
    return with_decimals(min(_DIGITS, _DIGITS - 1 - floor(log10(size or 1))))


def brief_format(value: float) -> str:
    """A figure as typed, but one such as 1/900 to a few digits."""
    return "General" if isclose(value, float(f"{value:.{_DIGITS}g}")) else unitless_format(value)


def formats_of(units: Sequence[Unit], values: Iterable[float], extra_digits: int = 0) -> list[str]:
    """A format for each value. Amounts share one, so that their decimal points line up."""
    amounts = (abs(value) for unit, value in zip(units, values, strict=True) if unit == "money")
    money = amount_format(max(amounts, default=0.0), extra_digits)
    ratio = f"0.{'0' * (2 + extra_digits)}%"
    return [{"money": money, "ratio": ratio, "years": "0.0"}[unit] for unit in units]


def with_decimals(decimals: int) -> str:
    """Excel's format for a number with so many decimals."""
    return "#,##0" + ("." + "0" * decimals if decimals > 0 else "")
