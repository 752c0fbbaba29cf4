"""What a scenario file holds, whatever its layout and whichever fund will use it."""

import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from typing import IO

import numpy as np

from xlalm.arrays import Floats

Place = Callable[[int, int], str]
"""Where in the file a series has a scenario and a year, both counted from 0."""


@dataclass(frozen=True)
class Series:
    """One series over years 1 onwards, as written. Only a series in use has its `fault` raised.

    `start` is its value in year 0, if it has one, and `typical` its mean absolute value.
    """

    name: str
    fault: str = ""
    has_percent_signs: bool = False
    start: float | None = None
    typical: float = 0.0
    lowest: float = 0.0
    lowest_at: str = ""
    highest: float = 0.0
    highest_at: str = ""


@dataclass(frozen=True, eq=False)
class ScenarioData:
    """`values` is `(n_series, n_scenarios, n_years + 1)`, on disk.

    A DNB set has `phi` and `psi` as published, a row for each maturity from 1.
    """

    values: Floats
    series: tuple[Series, ...]
    first_scenario: int = 1
    phi: list[list[float]] | None = None
    psi: list[list[float]] | None = None


def summarise(name: str, values: Floats, place: Place, has_percent_signs: bool) -> Series:
    """Of `values` `(n_scenarios, n_years + 1)`, which are numbers after year 0."""
    start = values[:, 0]
    later = values[:, 1:]
    differs = ~np.isclose(start, start[0], rtol=0, atol=1e-9, equal_nan=True)
    if differs.any():
        fault = (
            f"{place(int(differs.argmax()), 0)}: year 0 differs from {place(0, 0)}. Year 0 is "
            "today, the same in every scenario; the first year's returns belong to year 1."
        )
        return Series(name, fault)
    low = int(later.min(axis=1).argmin())
    high = int(later.max(axis=1).argmax())
    total = sum(np.abs(later[at : at + 4096]).sum() for at in range(0, len(later), 4096))
    return Series(
        name,
        has_percent_signs=has_percent_signs,
        start=None if np.isnan(start[0]) else float(start[0]),
        typical=float(total / later.size),
        lowest=float(later[low].min()),
        lowest_at=place(low, int(later[low].argmin()) + 1),
        highest=float(later[high].max()),
        highest_at=place(high, int(later[high].argmax()) + 1),
    )


def mapped(file: IO[bytes], shape: tuple[int, ...]) -> Floats:
    """The start of a temporary file as an array, which outlives the file's closing."""
    file.flush()
    return np.asarray(np.memmap(file, float, "r+", shape=shape))


def blank_array(shape: tuple[int, ...]) -> Floats:
    """NaNs in a temporary file. Writing them out finds a full disk while that is still an error."""
    with tempfile.TemporaryFile() as file:
        size = int(np.prod(shape))
        for at in range(0, size, 2**20):
            file.write(np.full(min(2**20, size - at), np.nan).data)
        return mapped(file, shape)
