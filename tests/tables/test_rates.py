"""The units of rates are judged by their table."""

import numpy as np
import pytest

from tests.realfund.scenario_samples import (
    ASSETS,
    cache,  # noqa: F401
    in_file_order,
    load,
    write_csv,
)
from xlalm.errors import InputError
from xlalm.tables.grid import Grid
from xlalm.tables.reader import Column, read_table
from xlalm.tables.readings import gathering
from xlalm.tables.units import read_rates


def rates(heading, cells):
    grid = Grid.of("stresses", [[heading], *([cell] for cell in cells)])
    return read_rates(read_table(grid, [Column("Rate")]).rows(), "Rate", -0.1, 0.1, True)


def test_low_shifts_need_the_heading_and_are_doubted():
    low = ["-0.09", "-0.06", "0.02"]
    with pytest.raises(InputError, match="Units is percent"):
        rates("Rate", low)
    with gathering() as readings:
        assert rates("Rate (%)", low) == pytest.approx([-0.0009, -0.0006, 0.0002])
    assert any("read as -0.09%" in each.text for each in readings.doubts)


@pytest.mark.parametrize("units", ["percent", "fraction"])
def test_growth_factors_in_a_scenario_file(tmp_path, units):
    factors = np.random.default_rng(1).normal(1.06, 0.15, 64).round(4)

    def returns(name, heading, numbers, units):
        rows = [[at + 1, 1, number, 0.02] for at, number in enumerate(numbers.tolist())]
        file = write_csv(tmp_path / name, [["Scenario", "Year", heading, "Inflation"], *rows])
        return in_file_order(*load(file, ASSETS[:1], **{"Scenario units": units}))[2].ravel()

    with pytest.raises(InputError, match="look like growth factors"):
        returns("a.csv", "Equities", factors, units)
    assert returns("b.csv", "Equities", factors - 1, "fraction") == pytest.approx(factors - 1)
    assert returns("c.csv", "Equities (%)", factors, units) == pytest.approx(factors / 100)
