"""A real fund on a scenario file, from its tables."""

import numpy as np
import pytest

from tests.realfund import scenario_samples
from tests.realfund.scenario_samples import dnb_blocks, table_rows, table_values, write_csv
from xlalm.errors import InputError
from xlalm.simulation.measures import ASSETS, LIABILITIES, Measure, Statistic
from xlalm.simulation.simulator import Simulator
from xlalm.tables.grid import Grid
from xlalm.tables.inputs.fund_model import REAL_SETTINGS, read_real_fund
from xlalm.tables.settings import read_settings

cache = scenario_samples.cache
TABLES = {
    "cashflows": [["Year", "Benefits"], *([year, 100 * (year == 10)] for year in range(1, 11))],
    "curve": [["Maturity", "Rate"], [10, 0.02]],
    "assets": [["Asset", "Expected return", "Volatility", "Weight"], ["Equities", 0.5, 0.5, 1]],
}


def means(file, horizon):
    """Of the assets, 80 at first, and of the value of 100 due after ten years."""
    model = Grid.of("model", [["Scenario file", str(file)], ["Scenarios", 64], ["Timing", "end"]])
    tables = {name: Grid.of(name, rows) for name, rows in TABLES.items()}
    found = read_real_fund(tables, read_settings(model, REAL_SETTINGS))
    measures = [Measure(horizon, Statistic.MEAN, each) for each in (ASSETS, LIABILITIES)]
    return Simulator(found.fund, found.sampling, measures).evaluate(np.array([[80.0]]))[0]


def test_on_a_table(tmp_path):
    values = table_values()
    file = write_csv(tmp_path / "set.csv", [[*row[:4], row[5]] for row in table_rows(values)])
    assets, owed = 80 * (1 + values[:, :, 0]).prod(axis=1), 100 / (1 + values[:, 2, 3]) ** 7
    assert means(file, 3) == pytest.approx([assets.mean(), owed.mean()], rel=1e-10)
    assert means(file, 0) == pytest.approx([80, 100 / 1.02**10], rel=1e-10)
    with pytest.raises(InputError, match=r"horizon is 4.*0 to 3"):
        means(file, 4)


@pytest.mark.parametrize("year", [0, 4])
def test_on_a_dnb_set(tmp_path, year):
    blocks = dnb_blocks()
    file = write_csv(tmp_path / "dnb.csv", [row for block in blocks for row in block.tolist()])
    states = np.stack(blocks[:3], axis=-1)[:, year]
    owed = 100 * np.exp(blocks[6][9 - year, year] + states @ blocks[7][9 - year])
    assets = 80 * (1 + blocks[3][:, :year]).prod(axis=1)
    assert means(file, year) == pytest.approx([assets.mean(), owed.mean()], rel=1e-10)
