"""Table 1 of Jang, Jo and Kim as published, and the back-fitted reading that matches it."""

from math import log

from xlalm.arrays import Floats
from xlalm.ldi.allocator import Allocator
from xlalm.ldi.claim import Claim
from xlalm.tables.files.csv_files import read_csv
from xlalm.tables.files.study import bundled_path
from xlalm.tables.kinds import Number, Text
from xlalm.tables.reader import Column, read_table
from xlalm.tables.result import ResultTable

FITTED_VOLATILITY = 0.2605
FITTED_THRESHOLD = 0.8165
"""k_α as a share of Y. Neither number follows from the paper: both were fitted to its table."""


def published_table() -> ResultTable:
    """In the layout of a sensitivity table."""
    grid = read_csv(bundled_path("published") / "ldi_table_1.csv", "Table 1")
    labels = ("Parameter", "Multiplier", "Asset")
    table = read_table(grid, [Column(name, required=True) for name in labels], keep_others=True)
    header = (*labels, *table.others)
    return ResultTable.of_rows(
        header,
        (
            [
                row.read(name, Text()) if name in labels[::2] else row.read(name, Number())
                for name in header
            ]
            for row in table.rows()
        ),
    )


def back_fitted_weights(allocator: Allocator, shadow_ratio: float) -> Floats:
    """Equations (10) and (14) with the two fitted numbers, `(n_assets,)`."""
    log_threshold = log(FITTED_THRESHOLD * shadow_ratio)
    claim = Claim(FITTED_VOLATILITY, log_threshold, log(allocator.floor) - log_threshold)
    distance = claim.distance(log(shadow_ratio) + allocator.carry, allocator.years_left)
    volatility = claim.fund_volatility(distance, allocator.years_left)
    return allocator.unconstrained_weights * volatility / FITTED_VOLATILITY
