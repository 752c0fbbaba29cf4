"""Whether a column of cash flows is worked out from the others: a sum, a balance or a value."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations, permutations

import numpy as np
from numpy.typing import NDArray

Amounts = NDArray[np.float64]
Columns = Mapping[str, Amounts]

_MOST_FOR_EVERY_SUBSET = 10
_MOST_ROUNDING = 0.01
"""As a share of a column's largest amount. Round figures such as 100, 90, 80 may be exact."""
_DIGITS = 10.0 ** np.arange(6, -7, -1)


def varies(amounts: Amounts) -> bool:
    """In fewer than three years, or for level amounts, arithmetic may hold by chance."""
    return len(amounts) > 2 and bool(np.ptp(amounts))


def parts_of(total: Amounts, columns: Columns, extras: Sequence[Amounts] = ()) -> list[str]:
    """The columns for which total = ±(Σ columns + extra), with one of `extras` or none."""
    names = [name for name, amounts in columns.items() if amounts.any()]
    if not names or not total.any():
        return []
    chosen = _subsets(len(names))
    sums = chosen @ np.array([columns[name] for name in names])
    slack = chosen @ np.array([_rounding(columns[name]) for name in names])
    for extra in (np.zeros_like(total), *extras):
        for sign in (1, -1):
            for at in np.flatnonzero(_agree(sign * total, sums + extra, slack + _rounding(extra))):
                return [name for name, is_in in zip(names, chosen[at], strict=True) if is_in]
    return []


def may_be_chance(total: Amounts, parts: Sequence[Amounts]) -> bool:
    """Shares of one amount, such as 50%, 30% and 20%, add up to each other by chance."""
    scales = (total.sum() / (each.sum() or 1.0) for each in parts)
    scaled = zip(scales, parts, strict=True)
    return not varies(total) or all(_agree(total, k * x, abs(k) * _rounding(x)) for k, x in scaled)


def suspicion(amounts: Amounts, tranches: Sequence[Amounts]) -> str:
    """Why the numbers make a column unlikely to be one more tranche; else nothing."""
    paid = sum(tranches, 0 * amounts)
    if len(amounts) > 4 and (np.diff(amounts) == 1).all():
        return "seems to count the years"
    if not (amounts % 1).any() and (paid % 1).any() and amounts.sum() > 2 * paid.sum():
        return "seems to be a count, not money"
    if len(tranches) > 1 and (amounts >= paid).all() and amounts.sum() < 1.25 * paid.sum():
        return "may be all the benefits again, on another basis"
    return ""


def derivation(
    amounts: Amounts, benefits: Columns, flows: Sequence[Amounts], extras: Sequence[Amounts]
) -> str:
    """What the column is if it follows from the `benefits` or any of the `flows`; else nothing."""
    if not varies(amounts):
        return ""
    # A mere copy of a tranche is not a net flow: two tranches may be equal.
    if extras and not parts_of(amounts, benefits) and parts_of(amounts, benefits, extras):
        return "benefits together with contributions or expenses"
    if any(is_running_total(amounts, flow) for flow in flows):
        return "a running total"
    if any(is_present_value(amounts, flow) for flow in flows):
        return "a present value"
    return "a discount factor" if benefits and is_present_value(amounts, 0 * amounts + 1) else ""


def is_running_total(amounts: Amounts, flow: Amounts) -> bool:
    """To date, or still to come."""
    slack = len(flow) * _rounding(flow)
    totals = np.array([flow.cumsum(), flow[::-1].cumsum()[::-1]])
    return bool(_agree(amounts, totals, slack).any())


def is_present_value(amounts: Amounts, flow: Amounts) -> bool:
    """Whether amounts = flow × v^(t + s), at a rate of 0.1% to 20%, with s within a year or so."""
    years = np.arange(1, len(flow) + 1)
    paid = (amounts > 0) & (flow > 0)
    if paid.sum() < 3:
        return False
    # ln(amounts ÷ flow) = (t + s)·ln v is a line. Rounding blurs the logs of small amounts most.
    weights = amounts[paid] / amounts.max()
    slope, level = np.polyfit(years[paid], np.log(amounts[paid] / flow[paid]), 1, w=weights)
    if not -0.2 < slope < -0.001 or abs(level / slope) > 1.25:
        return False
    return bool(_agree(amounts, flow * np.exp(level + slope * years), 2 * _rounding(flow)))


def balances(columns: Columns, outgo: Amounts) -> Iterator[tuple[str, str]]:
    """The columns of closing = opening − outgo + earnings, each with what it is."""
    for (opening, start), (closing, end) in permutations(columns.items(), 2):
        if not varies(end) or not _agree(start[1:], end[:-1], 0.0):
            continue
        slack = _rounding(start) + _rounding(end) + 3 * _rounding(outgo)
        for name, earned in columns.items():
            if name not in (opening, closing) and _agree(earned, end - start + outgo, slack):
                yield opening, "an opening balance"
                yield closing, "a closing balance"
                yield name, "the earnings on a balance"


def _subsets(count: int) -> Amounts:
    """A row of ones and zeros for each, largest first. Of many columns, only those side by side."""
    if count <= _MOST_FOR_EVERY_SUBSET:
        chosen = (np.arange(1, 2**count)[:, None] >> np.arange(count)) & 1
    else:
        spans = combinations(range(count + 1), 2)
        chosen = np.array([[first <= at < end for at in range(count)] for first, end in spans])
    return np.array(chosen[np.argsort(-chosen.sum(axis=1), kind="stable")], dtype=float)


def _rounding(amounts: Amounts) -> float:
    """Half of the last digit shown."""
    with np.errstate(over="ignore", invalid="ignore"):
        counts = amounts / _DIGITS[:, None]
        is_whole = (np.abs(counts - counts.round()) <= 1e-12 * np.abs(counts.round())).all(axis=1)
    return float(_DIGITS[is_whole.argmax()] / 2) if amounts.any() and is_whole.any() else 0.0


def _agree(amounts: Amounts, worked: Amounts, slack: Amounts | float) -> NDArray[np.bool_]:
    """For each row of `worked`, whether it differs from `amounts` by rounding alone."""
    size = np.abs(amounts).max()
    allowed = np.minimum(slack + _rounding(amounts), _MOST_ROUNDING * size) + 1e-9 * size
    return np.asarray(np.abs(worked - amounts).max(axis=-1) <= allowed)
