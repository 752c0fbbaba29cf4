"""Markets for the frontier's tests and benchmark, as arrays and as cells."""

import csv

import numpy as np

from xlalm.tables.files.study import bundled_path

ASSET_ONLY = [["Liability growth", 0.0], ["Liability volatility", 0.0]]


def csv_cells(name):
    with bundled_path(name).open(encoding="utf-8", newline="") as file:
        return list(csv.reader(file))


PAPER = csv_cells("surplus_frontier/assets.csv"), csv_cells("surplus_frontier/matrix.csv")
RETURNS = np.array([row[1] for row in PAPER[0][1:]], dtype=float)
COVARIANCE = np.array([row[1:] for row in PAPER[1][1:]], dtype=float)


def cells(returns, matrix, **columns):
    """The assets A1, A2, ... with any further `columns`, and their matrix."""
    names = [f"A{at + 1}" for at in range(len(returns))]
    rows = zip(names, map(float, returns), *columns.values(), strict=True)
    lines = zip(names, np.asarray(matrix, dtype=float).tolist(), strict=True)
    assets = [["Asset", "Expected return", *columns], *map(list, rows)]
    return assets, [[None, *names], *([name, *line] for name, line in lines)]


def factor_market(n_assets, seed=0):
    """Expected returns and covariances driven by five factors."""
    rng = np.random.default_rng(seed)
    loadings = rng.normal(0, 0.05, (n_assets, 5))
    loadings[:, 0] += 0.1
    own = rng.uniform(0.1, 0.3, n_assets) ** 2
    return rng.uniform(0.02, 0.12, n_assets), loadings @ loadings.T + np.diag(own)


def stock_index(n_assets, seed=0):
    """Weekly figures for shares that move with a market and 15 sectors. The best mixes hold few."""
    rng = np.random.default_rng(seed)
    betas, sectors = rng.normal(1, 0.2, n_assets), rng.integers(0, 15, n_assets)
    shared = 0.03**2 * np.outer(betas, betas) + 0.012**2 * (sectors[:, None] == sectors)
    own = rng.uniform(0.015, 0.035, n_assets) ** 2
    return rng.normal(-0.0015, 0.002, n_assets), shared + np.diag(own)


def or_library(path):
    """Expected returns and covariances from one of Beasley's files."""
    numbers = np.array(path.read_text(encoding="ascii").split(), dtype=float)
    n = int(numbers[0])
    returns, volatilities = numbers[1 : 1 + 2 * n].reshape(n, 2).T
    correlation = np.eye(n)
    for i, j, value in numbers[1 + 2 * n :].reshape(-1, 3):
        correlation[int(i) - 1, int(j) - 1] = correlation[int(j) - 1, int(i) - 1] = value
    return returns.copy(), correlation * np.outer(volatilities, volatilities)
