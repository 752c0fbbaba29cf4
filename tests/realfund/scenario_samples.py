"""Small scenario files, and reading them as a fund would."""

import numpy as np
import pytest
import xlsxwriter

from xlalm import folders
from xlalm.realfund.economy.curve import Curve
from xlalm.realfund.economy.scenarios import AssetClass
from xlalm.simulation.sampling import Sampling
from xlalm.tables.grid import Grid
from xlalm.tables.inputs.fund_settings import SIMULATION
from xlalm.tables.scenarios import file as scenario_file
from xlalm.tables.scenarios.settings import SCENARIO_FILE
from xlalm.tables.settings import read_settings

CURVE = Curve.of_zero_rates([1, 5, 10, 30], [0.01, 0.024, 0.025, 0.03])
ASSETS = (
    AssetClass("Equities", 0.07, 0.2),
    AssetClass("Bonds", 0.03, 0.05, duration=10),
    AssetClass("Cash", 0.02, 0),
)
HEADER = ["Scenario", "Year", "Equities", "Inflation", "Rate 1", "Rate 10"]
DNB_SHEETS = [
    *(f"{n}_Toestandsvariabele_{n}" for n in (1, 2, 3)),
    *("4_Aandelenrendement", "5_Prijsinflatie_EU", "6_Prijsinflatie_NL"),
    *("7_Renteparameter_phi_N", "8_Renteparameter_Psi_N"),
]


@pytest.fixture(autouse=True)
def cache(tmp_path, monkeypatch):
    monkeypatch.setattr(folders, "cache_folder", lambda: tmp_path / "cache")
    restart()
    return tmp_path / "cache" / "scenarios"


def restart():
    scenario_file._scenario_data.cache_clear()


def table_values(n=64, n_years=3, seed=0):
    """By scenario, year from 1 and column of the header."""
    shocks = np.random.default_rng(seed).standard_normal((n, n_years, 4))
    return ([0.07, 0.02, 0.02, 0.03] + shocks * [0.15, 0.01, 0.01, 0.005]).round(6)


def table_rows(values):
    n, n_years, _ = values.shape
    rows = ([s + 1, t + 1, *values[s, t].tolist()] for s in range(n) for t in range(n_years))
    return [list(HEADER), *rows]


def dnb_blocks(n=64, today=(0.02, 0.01, 0.005)):
    random = np.random.default_rng(1)
    states = random.normal(0.02, 0.005, (3, n, 101))
    states[:, :, 0] = np.array(today)[:, None]
    flows = [random.normal(mean, 0.01, (n, 100)) for mean in (0.07, 0.02, 0.03)]
    terms = np.arange(1, 101)[:, None]
    phi, psi = -terms * np.linspace(0.01, 0.02, 101), -np.sqrt(terms) * [0.1, 1, 0.3]
    return [block.round(8) for block in (*states, *flows, phi, psi)]


def write_csv(path, rows, delimiter=",", mark=".", encoding="utf-8", end="\n", start=""):
    def text(cell):
        return cell if isinstance(cell, str) else str(cell).replace(".", mark)

    lines = (delimiter.join(map(text, row)) + end for row in rows)
    path.write_bytes((start + "".join(lines)).encode(encoding))
    return path


def write_workbook(path, sheets, top=0, left=0):
    with xlsxwriter.Workbook(path) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for at, row in enumerate(rows):
                sheet.write_row(top + at, left, row)
    return path


def load(path, assets=ASSETS, **given):
    rows = [["Scenario file", str(path)], *map(list, given.items())]
    settings = read_settings(Grid.of("model", rows), (*SCENARIO_FILE, *SIMULATION))
    sampling = Sampling(settings["Scenarios"], settings["Seed"])
    return scenario_file.imported_economy(settings, assets, CURVE, CURVE, sampling)


def in_file_order(economy, sampling):
    """States, inflation and returns of a small set, with scenarios first."""
    (piece,) = sampling.pieces
    order = economy.scenario_numbers(sampling, piece).argsort()
    paths = economy.paths(sampling, piece, economy.max_years)
    return [np.moveaxis(each, -1, 0)[order] for each in list(vars(paths).values())[:3]]
