"""50 long-only points against cvxcla's whole frontier and against PyPortfolioOpt.

Needs `pip install cvxcla pyportfolioopt`. Give OR-Library files such as port1.txt as arguments
to time those too.
"""

import sys
from pathlib import Path

import numpy as np
from cvxcla import CLA
from pypfopt import EfficientFrontier

from benchmarks.timing import best_times
from tests.frontier.markets import ASSET_ONLY, cells, factor_market, or_library, stock_index
from xlalm.frontier.efficient import efficient_frontier
from xlalm.frontier.limits import Limits
from xlalm.frontier.surplus import SurplusModel
from xlalm.udfs.frontier import SURPLUS_FRONTIER

N_POINTS = 50


def compare(name, returns, covariance):
    n = len(returns)
    model = SurplusModel(tuple(map(str, range(n))), returns, covariance, np.zeros(n), 0.0, 0.0)
    limits = Limits(np.zeros(n), np.full(n, np.inf))
    tables = *cells(returns, covariance), [*ASSET_ONLY, ["Long only", "yes"]]

    def ours():
        return efficient_frontier(model, limits, N_POINTS)

    def in_cells():
        return SURPLUS_FRONTIER(*tables)

    def critical_line():
        return CLA(
            mean=returns,
            covariance=covariance,
            lower_bounds=np.zeros(n),
            upper_bounds=np.ones(n),
            a=np.ones((1, n)),
            b=np.ones(1),
        )

    frontier = ours()
    # PyPortfolioOpt refuses the very highest return, and its default solver fails on port1.
    targets = np.minimum(frontier.surplus_returns, returns.max() - 1e-6 * np.ptp(returns))

    def point_by_point():
        optimiser = EfficientFrontier(returns, covariance, solver="CLARABEL")
        return [list(optimiser.efficient_return(float(each)).values()) for each in targets]

    assert len(in_cells()) == N_POINTS + 1
    corners = np.array([point.weights for point in critical_line().turning_points])[::-1]
    between = [np.interp(frontier.surplus_returns, corners @ returns, w) for w in corners.T]
    gap = np.abs(np.transpose(between) - frontier.weights).max()
    solver, whole, line = best_times(ours, in_cells, critical_line, repeats=15)
    again, peer = best_times(ours, point_by_point, repeats=2)
    held = (frontier.weights > 0).sum(axis=1).max()
    print(f"{name}, {n} assets, {held} held at most; weights differ from cvxcla's by {gap:.0e}")
    print(f"  cvxcla {line * 1e3:.1f} ms, PyPortfolioOpt {peer * 1e3:.0f} ms")
    print(f"  xlalm {solver * 1e3:.1f} ms: {solver / line:.2f} of cvxcla's time, ", end="")
    print(f"{peer / min(solver, again):.0f} times faster than PyPortfolioOpt")
    print(f"  cells to cells {whole * 1e3:.1f} ms: {whole / line:.2f} of cvxcla's time")


def main():
    for path in map(Path, sys.argv[1:]):
        compare(path.stem, *or_library(path))
    compare("generated", *factor_market(250))
    compare("generated stock index", *stock_index(225))


if __name__ == "__main__":
    main()
