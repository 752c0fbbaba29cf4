"""The four problems on the paper's fund, and a scorer that shares no code with the inversion."""

import csv
from dataclasses import dataclass
from math import inf
from pathlib import Path

import numpy as np
from scipy.optimize import minimize

from xlalm.inverse.inversion import invert
from xlalm.inverse.problem import Parameter, Target
from xlalm.simulation.measures import PAPER_MEASURES
from xlalm.simulation.sampling import Sampling
from xlalm.simulation.simulator import Simulator
from xlalm.stylised.fund import StylisedFund

WORKBOOKS = Path(__file__).parents[2] / "workbooks"


def simulator(seed, n_scenarios=16_384):
    return Simulator(StylisedFund(), Sampling(n_scenarios=n_scenarios, seed=seed), PAPER_MEASURES)


@dataclass(frozen=True)
class Problem:
    """A bundled study, with the best objective known for it under `method`."""

    name: str
    study: str
    method: str
    best_known: float

    def table(self, name):
        with (WORKBOOKS / self.study / f"{name}.csv").open(encoding="utf-8", newline="") as file:
            return list(csv.reader(file))

    @property
    def parameters(self):
        return [
            Parameter(
                lever.name,
                float(row[1]),
                lever.scale,
                max(lever.lowest, float(row[2] or -inf)),
                min(lever.highest, float(row[3] or inf)),
            )
            for lever, row in zip(StylisedFund().levers, self.table("policy")[1:], strict=True)
        ]

    @property
    def targets(self):
        return [Target(float(row[2]), weight=float(row[3])) for row in self.table("targets")[1:]]

    def invert(self, model, method=None, iterations=50):
        return invert(model, self.parameters, self.targets, method or self.method, iterations)

    def scorer(self, model, method=None):
        """Policy → objective on `model`."""
        method = method or self.method
        changes, weights = np.array([(t.amount, t.weight) for t in self.targets]).T
        wanted = model.evaluate(np.array([[p.value for p in self.parameters]]))[0] + changes

        def score(policy):
            gap = wanted - model.evaluate(np.array([policy]))[0]
            shortfall = gap if method == "WLS" else np.maximum(gap, 0)
            return weights @ (shortfall if method == "LP" else shortfall**2)

        return score

    def direct_search(self, model, method, start):
        """The policy at which Nelder-Mead, restarted once, ends."""
        bounds = [(p.lower, p.upper) for p in self.parameters]
        (lower, upper), scales = np.array(bounds).T, np.array([p.scale for p in self.parameters])
        for _ in range(2):
            edges = np.diag(np.where(start > (lower + upper) / 2, -0.3, 0.3) * scales)
            simplex = np.clip(np.vstack([start, start + edges]), lower, upper)
            start = minimize(
                self.scorer(model, method),
                start,
                method="Nelder-Mead",
                bounds=bounds,
                options={"initial_simplex": simplex, "xatol": 1e-3, "fatol": 1e-5, "maxfev": 600},
            ).x
        return start


ALL_ROWS = Problem("32 rows", "inverse_alm", "WLS", 0.0170)
LAST_YEAR = Problem("40-year rows", "inverse_alm_40_years", "WLS", 0.0050)
UNLIMITED = Problem("32 rows, no limit on assets", "inverse_alm", "QP", 0.0)
RESTRICTED = Problem("liabilities × 5, assets ≤ 1.25", "inverse_alm_restricted", "QP", 0.0301)
PROBLEMS = (ALL_ROWS, LAST_YEAR, UNLIMITED, RESTRICTED)
