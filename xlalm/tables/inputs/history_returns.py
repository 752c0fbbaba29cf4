"""From the cells of a history to simple returns, and whether those can be believed."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from xlalm.arrays import Floats
from xlalm.errors import InputError
from xlalm.tables.cells import to_text
from xlalm.tables.inputs.history_table import HistoryTable
from xlalm.tables.kinds import SMALLEST_LIKELY_PERCENT, Number, Rate
from xlalm.tables.labels import key, plain, quoted
from xlalm.tables.reader import Row
from xlalm.tables.readings import tell
from xlalm.tables.settings import Settings
from xlalm.tables.units import PER_ONE, judged_unit, unit_said

HOLDS = "History holds"

_GAPS = {"", "na", "n/a", "nan"}
_NINES = re.compile(r"-99+(\.9+)?|-0\.9999+|99\.99+|999+(\.9+)?")
_LOG = re.compile(r"\b(log|ln|logarithmic)[ _-]?(total )?ret|\((log|ln)\b|continuously compounded")
_LEVEL = re.compile(r"\b(prices?|close|nav|levels?)\b")
_OR_COLUMNS = "If this column holds no returns, name the others in Columns."


@dataclass(frozen=True, eq=False)
class Series:
    """One asset's numbers as typed, NaN at a gap. Those with no % sign are `is_bare`."""

    name: str
    rows: Sequence[Row]
    numbers: Floats
    is_bare: NDArray[np.bool_]

    @property
    def bare(self) -> Floats:
        return self.numbers[self.is_bare]

    def error(self, at: int | np.intp, problem: str) -> InputError:
        return self.rows[int(at)].error(self.name, problem)


def is_gap(row: Row, name: str) -> bool:
    """Whether the row has no figure for the asset `name`."""
    cell = row.cell(name)
    return cell is None or (isinstance(cell, str) and key(cell) in _GAPS)


def read_numbers(found: HistoryTable, rows: Sequence[Row], name: str) -> Series:
    """A row of nines far beyond the other numbers is a publisher's code for a gap."""
    kind = Number(-1e15, 1e15)
    numbers = np.array([np.nan if is_gap(row, name) else row.read(name, kind) for row in rows])
    has_sign = np.array(["%" in to_text(row.cell(name)) for row in rows])
    typed = np.where(has_sign, 100 * numbers, numbers)
    is_code = np.array([bool(_NINES.fullmatch(f"{number:.10g}")) for number in typed])
    others = typed[~is_code & ~np.isnan(numbers)]
    is_far = np.abs(typed) > 1.5 * np.abs(others).max(initial=0)
    is_code &= is_far | (typed <= -99) | ((numbers < 0) & (others > 0).all())
    if is_code.any():
        found.doubt("Rows", f"{typed[is_code][0]:g} in {quoted(name)} is taken for a gap.")
        numbers[is_code] = np.nan
    return Series(name, rows, numbers, ~has_sign & ~np.isnan(numbers))


def to_returns(
    found: HistoryTable, table: Sequence[Series], frequency: float, settings: Settings
) -> Floats:
    """`(n_periods, n_assets)`, NaN at a gap and for the first price."""
    holds, name = settings[HOLDS], found.table.grid.name
    if holds in ("prices", "growth factors"):
        tell(name, "Read as", holds)
        return np.array([_of_levels(series, holds) for series in table]).T
    columns = []
    for series in table:
        unit = _unit(found, series, table, frequency, settings)
        if not holds:
            _refuse_levels(found, series, table, unit, frequency)
        if unit == "percent":
            _check_small(found, series, table, frequency)
        values = series.numbers / np.where(series.is_bare, PER_ONE[unit], 1)
        is_log = _is_log(found, series, holds)
        tell(name, "Units", unit)
        tell(name, "Read as", "log returns" if is_log else "returns")
        columns.append(np.expm1(values.clip(max=30)) if is_log else values)
        if unit == "fraction" and series.bare.size:
            _check_large(found, series, values, frequency, settings)
    return np.array(columns).T


def check_returns(found: HistoryTable, series: Series, returns: Floats, frequency: float) -> None:
    """Whatever the cells held, these are now one asset's returns, NaN at a gap."""
    known = returns[~np.isnan(returns)]
    name = quoted(series.name)
    if _is_impossible(known, frequency):
        raise _too_large(series, returns, f"Check Units and {HOLDS}.")
    at = int(np.nanargmax(np.abs(returns)))
    rest = np.abs(known[known != returns[at]])
    if len(rest) > 5 and abs(returns[at]) > max(0.5, 4 * rest.max()):
        found.doubt(
            "Rows",
            f"{name} returns {returns[at]:.0%} in {series.rows[at].label}. If that is a code for "
            "a missing value, clear the cell.",
        )
    is_zero = known == 0
    is_padded = len(known) > 3 and (is_zero[:3].all() or is_zero[-3:].all() or is_zero.mean() > 0.6)
    if is_padded and not is_zero.all():
        found.doubt("Rows", f"{name} has {is_zero.sum()} returns of 0. Clear any that mean a gap.")


def _of_levels(series: Series, holds: str) -> Floats:
    numbers = series.numbers
    if (numbers <= 0).any():
        problem = f"{holds} must be above 0. Clear the cell if it is a gap, or change {HOLDS}."
        raise series.error((numbers <= 0).argmax(), problem)
    return numbers / (np.append(np.nan, numbers[:-1]) if holds == "prices" else 1) - 1


def _unit_said(found: HistoryTable, series: Series) -> str:
    return unit_said((found.headings[series.name], found.title))[0]


def _unit(
    found: HistoryTable,
    series: Series,
    table: Sequence[Series],
    frequency: float,
    settings: Settings,
) -> str:
    """What a bare number is, by the heading, the title and the setting."""
    said = _unit_said(found, series)
    setting = str(settings["Units"])
    if not said or said == setting or not series.bare.any():
        return setting
    alike = [each.bare for each in table if _unit_said(found, each) == said and each.bare.size]
    is_absurd = any(_is_impossible(b, frequency) or _volatility(b, frequency) > 1 for b in alike)
    declared = settings.given("Units")
    # A history can hold anything, so its size never overrules Units.
    unit = judged_unit(said, declared, "impossible" if is_absurd and not declared else "likely")
    unit = unit if unit and (is_absurd or declared == "percent") else setting
    remedy = " If that is wrong, set Units to percent." if unit != said == "percent" else ""
    reading = f"1 is read as {100 / PER_ONE[unit]:g}%"
    found.doubt("Units", f"Where the table says {said}, {reading}.{remedy}")
    return unit


def _is_log(found: HistoryTable, series: Series, holds: str | None) -> bool:
    says_log = bool(_LOG.search(plain(f"{found.headings[series.name]}; {found.title}")))
    if says_log and holds != "log returns":
        outcome = f"but {HOLDS} is {holds}" if holds else "so they are converted to simple returns"
        found.doubt("Read as", f"The table speaks of log returns, {outcome}.")
    return holds == "log returns" if holds else says_log


def _refuse_levels(
    found: HistoryTable, series: Series, table: Sequence[Series], unit: str, frequency: float
) -> None:
    """Prices and growth factors never fall to 0, and as returns they would be large and steady."""
    bare, first = series.bare, series.is_bare.argmax()
    if len(bare) < 2 or bare.min() <= 0 or _unit_said(found, series):
        return
    mean = bare.mean()
    heading = plain(found.headings[series.name])
    yearly = mean * frequency / PER_ONE[unit]
    as_percent = mean * frequency / 100
    otherwise = "If they are returns in percent, set it to returns and Units to percent."
    has_losses = any((each.bare < 0).any() for each in table)
    if 0.85 < mean < 1.3 and bare.min() > 0.3 and not has_losses:
        problem = (
            f"these look like growth factors, such as 1.06 for 6%. Set {HOLDS} to growth factors, "
            f"or to prices for an index. {otherwise}"
        )
        raise series.error(first, problem)
    is_named = mean > 0.5 and _LEVEL.search(heading) and not re.search("return|inflation", heading)
    if as_percent > 0.25 or is_named:
        remedy = "Name the columns of returns in Columns." if has_losses else otherwise
        problem = f"these look like prices. If all columns are, set {HOLDS} to prices. {remedy}"
        raise series.error(first, problem)
    if unit == "percent" and yearly > 0.08 and bare.min() > mean / 2:
        doubt = f"{quoted(series.name)} never loses. If it holds prices, set {HOLDS} to prices."
        found.doubt("Read as", doubt)


def _check_small(
    found: HistoryTable, series: Series, table: Sequence[Series], frequency: float
) -> None:
    """Tiny numbers of percent are cash, or else cells that Excel shows as percentages."""
    bare = series.bare
    if not bare.any() or np.abs(bare).max() >= SMALLEST_LIKELY_PERCENT:
        return
    at = int(np.where(series.is_bare, np.abs(series.numbers), 0).argmax())
    is_declared = _unit_said(found, series) or any(
        (np.abs(each.bare) >= SMALLEST_LIKELY_PERCENT).any() for each in table
    )
    # Over a day or a week, bonds move this little too.
    if frequency > 12 and (is_declared or _is_impossible(bare, frequency)):
        return
    # Cash seldom changes sign.
    if not is_declared or (bare[1:] * bare[:-1] < 0).sum() > max(1, len(bare) / 5):
        series.rows[at].read(series.name, Rate(in_percent=True))
    number = series.numbers[at]
    found.doubt("Units", f"In {quoted(series.name)}, {number:g} is read as {number:g}%.")


def _check_large(
    found: HistoryTable, series: Series, returns: Floats, frequency: float, settings: Settings
) -> None:
    """Undeclared percentages, read as fractions, give a yearly mean or volatility too large."""
    known = returns[~np.isnan(returns)]
    mean = known.mean() * frequency
    volatility = _volatility(known, frequency)
    remedy = "If the returns are in percent, set Units to percent"
    if _is_impossible(known, frequency):
        prices = f"; if prices, {HOLDS} to prices" if known.min() > 0 else ""
        raise _too_large(series, returns, f"{remedy}{prices}. {_OR_COLUMNS}")
    if volatility > 1.5 and not settings.was_given("Units"):
        raise _too_large(series, returns, f"{remedy}; if not, to fraction.")
    if volatility > 0.6 or abs(mean) > 0.3 or abs(mean) > max(0.1, 5 * volatility):
        size = f"{mean:.0%} a year with a volatility of {volatility:.0%}"
        found.doubt("Units", f"{quoted(series.name)} returns {size}. {remedy}.")


def _is_impossible(returns: Floats, frequency: float) -> bool:
    return bool(returns.min() < -1 or abs(returns.mean()) * frequency > 1)


def _volatility(returns: Floats, frequency: float) -> float:
    return float(returns.std() * np.sqrt(frequency))


def _too_large(series: Series, returns: Floats, remedy: str) -> InputError:
    at = np.nanargmin(returns) if np.nanmin(returns) < -1 else np.nanargmax(np.abs(returns))
    return series.error(at, f"this would be a return of {returns[at]:,.0%}. {remedy}")
