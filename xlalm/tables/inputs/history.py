"""A history of returns: find the table, name its columns, convert its cells, check the whole."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np

from xlalm.arrays import Floats
from xlalm.market.estimation import Shrinkage
from xlalm.tables.grid import Grid
from xlalm.tables.inputs.history_periods import in_order, periods_per_year
from xlalm.tables.inputs.history_returns import (
    HOLDS,
    check_returns,
    is_gap,
    read_numbers,
    to_returns,
)
from xlalm.tables.inputs.history_table import HistoryTable, find_history
from xlalm.tables.kinds import Choice, Number, Text
from xlalm.tables.labels import quoted
from xlalm.tables.reader import Row
from xlalm.tables.readings import tell
from xlalm.tables.settings import Setting, Settings

_SHRINKAGE: Choice[Shrinkage] = Choice(
    ("none", "Ledoit-Wolf", "correlations"),
    {
        **dict.fromkeys(("no", "false", "0"), "none"),
        **dict.fromkeys(("yes", "true", "1", "LW"), "Ledoit-Wolf"),
    },
)
HISTORY = (
    Setting(
        "Periods per year",
        Number(0.01, 366),
        None,
        "12 for monthly returns. Left out, it is read from the dates; without dates it is 1.",
    ),
    Setting(
        "Shrinkage",
        _SHRINKAGE,
        "none",
        "Ledoit-Wolf pulls the covariances towards equal variances and no correlation; "
        "correlations does the same but keeps the volatilities.",
    ),
    Setting("Columns", Text(), None, "The columns to use, with semicolons between. Left out, all."),
    Setting(
        HOLDS,
        Choice(
            ("returns", "log returns", "prices", "growth factors"),
            {"price": "prices", "levels": "prices", "factors": "growth factors"},
        ),
        None,
        "What the numbers are. Left out, they are returns, unless they look like something else.",
        added=True,
    ),
)


@dataclass(frozen=True, eq=False)
class History:
    """`returns` is `(n_periods, n_assets)`, less the `n_incomplete` periods that had a gap."""

    names: tuple[str, ...]
    returns: Floats
    periods_per_year: float
    n_incomplete: int


def read_history(grid: Grid, settings: Settings) -> History:
    """The history's complete periods as simple returns, and how many make a year."""
    found = find_history(grid, settings["Columns"])
    names, has_prices = found.table.others, settings[HOLDS] == "prices"
    rows, dates = in_order(found, found.table.rows(found.period))
    rows, dates = _at_one_frequency(found, rows, dates)
    table = [read_numbers(found, rows, name) for name in names]
    _complete(found, np.array([series.numbers for series in table]).T)

    frequency = periods_per_year(found, rows, dates, settings["Periods per year"])
    returns = to_returns(found, table, frequency, settings)
    if has_prices and dates:
        # The change in price across a missing period is not one period's return.
        days = np.diff([day.toordinal() for day in dates])
        returns[1:][days > max(1.5 * float(np.median(days)), 7)] = np.nan
    elif has_prices:
        found.doubt("Dates", "The prices have no dates, and are taken to run from the earliest.")

    complete = _complete(found, returns)
    for series, column in zip(table, returns.T, strict=True):
        check_returns(found, series, column, frequency)
    n_incomplete = len(rows) - has_prices - len(complete)
    tell(grid.name, "Rows", f"{len(complete):,} periods used, {n_incomplete:,} left out for a gap")
    for name, mean in zip(names, complete.mean(axis=0), strict=True):
        tell(grid.name, f"Mean: {name}", float(mean * frequency))
    return History(names, complete, frequency, n_incomplete)


def _at_one_frequency(
    found: HistoryTable, rows: list[Row], dates: list[date] | None
) -> tuple[list[Row], list[date] | None]:
    """Quarterly returns on monthly rows are read alone, but not beside monthly ones."""
    filled = {
        name: [at for at, row in enumerate(rows) if not is_gap(row, name)]
        for name in found.table.others
    }
    steps = {name: _usual_step(places) for name, places in filled.items()}
    rarest = max(steps, key=steps.__getitem__)
    kept = filled[rarest]
    if steps[rarest] == 1:
        return rows, dates
    if min(steps.values()) < steps[rarest]:
        raise rows[kept[0]].error(
            rarest,
            f"this has a number every {steps[rarest]} periods, more rarely than "
            f"{quoted(min(steps, key=steps.__getitem__))}. Compound all to the same periods, or "
            "name those of one frequency in Columns.",
        )
    if not dates:
        found.doubt("Frequency", f"One row in {steps[rarest]} is filled. Check Periods per year.")
        return rows, dates
    kept = sorted(set().union(*filled.values()))
    return [rows[at] for at in kept], [dates[at] for at in kept]


def _usual_step(places: Sequence[int]) -> int:
    steps = sorted(np.diff(places).tolist())
    # A single row missed between two is a gap.
    return 1 if steps in ([], [2]) else int(steps[(len(steps) - 1) // 2])


def _complete(found: HistoryTable, values: Floats) -> Floats:
    complete: Floats = values[~np.isnan(values).any(axis=1)]
    if len(complete) < 2:
        problem = "fewer than two periods have a return for every asset. Add periods."
        raise found.table.grid.error(problem)
    return complete
