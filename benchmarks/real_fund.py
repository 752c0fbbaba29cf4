"""An open fund with 8 assets and 8 levers over 60 years: its Jacobian, and a full inversion."""

import time
import tracemalloc

import numpy as np

from benchmarks.timing import best_times
from tests.realfund import funds, plain
from xlalm.cache import SCENARIOS
from xlalm.compiled import N_THREADS
from xlalm.inverse.inversion import invert
from xlalm.inverse.jacobian import SAMPLED_BUMP, jacobian
from xlalm.inverse.problem import Parameter, Target
from xlalm.simulation.sampling import Sampling
from xlalm.simulation.simulator import Simulator

N_SCENARIOS, N_YEARS = 10_000, 60
# Today's value, Min, Max, and the value whose measures are the targets.
LEVERS = {
    "Contribution level": (1.0, 0.5, 2.0, 1.15),
    "Hedge ratio": (0.3, 0.0, 1.0, 0.5),
    "Indexation start": (1.1, 1.0, 1.2, 1.05),
    "Indexation full": (1.3, 1.2, 1.6, 1.35),
    "Catch-up": (0.1, 0.0, 0.5, 0.15),
    "Cut trigger": (0.95, 0.8, 1.05, 0.92),
    "Equities": (0.25, 0.1, 0.45, 0.2),
    "Credit": (0.12, 0.0, 0.25, 0.15),
}
FIXED = {"Initial assets": 1000.0, "Cut spread": 10.0}
TODAY = FIXED | {name: row[0] for name, row in LEVERS.items()}
FUND, POLICY = funds.under(
    funds.build(settings={"Indexed contributions": "yes", "Money": "real"}), TODAY
)
MEASURES = funds.board_measures(FUND, (5, 15, 30, N_YEARS))
PARAMETERS = [
    Parameter(lever.name, value, lever.scale, *LEVERS.get(lever.name, [value] * 3)[1:3])
    for lever, value in zip(FUND.levers, POLICY, strict=True)
]


def simulator(n_scenarios):
    return Simulator(FUND, Sampling(n_scenarios), MEASURES)


def compare_jacobians():
    """Both sides have their scenarios already, and NumPy its discount factors too."""
    ours = simulator(N_SCENARIOS)
    market = plain.Market(FUND, plain.all_paths(FUND, ours.sampling, N_YEARS))
    free = [each.name in LEVERS for each in PARAMETERS]
    steps = np.diag([SAMPLED_BUMP * each.scale for each in PARAMETERS])[free]
    slopes = {}

    def compiled():
        slopes["ours"] = jacobian(ours, PARAMETERS)[:, free]

    def vectorised():
        bumped = POLICY + np.vstack([steps, -steps])
        up, down = np.split(plain.evaluate(FUND, market, bumped, MEASURES), 2)
        slopes["plain"] = (up - down).T / (2 * steps.sum(axis=1))

    our_time, plain_time = best_times(compiled, vectorised, repeats=2)
    gap = np.linalg.norm(slopes["ours"] - slopes["plain"]) / np.linalg.norm(slopes["plain"])
    print(f"Jacobian {our_time:.3f} s, NumPy {plain_time:.2f} s; they differ by {gap:.0e}")
    print(f"{plain_time / our_time:.1f} times faster")
    many = simulator(10 * N_SCENARIOS)
    (many_time,) = best_times(lambda: jacobian(many, PARAMETERS), repeats=2)
    print(f"Ten times the scenarios: {many_time:.2f} s, {many_time / our_time:.1f} times as long")


def time_inversion(n_scenarios):
    """From an empty cache, with standard errors and the check on fresh scenarios."""
    known = funds.under(FUND, FIXED | {name: row[3] for name, row in LEVERS.items()})[1]
    wanted = simulator(N_SCENARIOS).evaluate(known[None])[0]
    targets = [
        Target(level, is_level=True, weight=level**-2 if measure.unit == "money" else 1.0)
        for level, measure in zip(wanted, MEASURES, strict=True)
    ]
    SCENARIOS.clear()
    start, processor = time.perf_counter(), time.process_time()
    result = invert(simulator(n_scenarios), PARAMETERS, targets)
    taken, processor = time.perf_counter() - start, time.process_time() - processor
    print(
        f"Inversion on {n_scenarios:,} scenarios: {taken:.1f} s ({processor:.1f} s of processor), "
        f"{result.iterations} iterations"
    )
    return targets


def main():
    print(f"{N_SCENARIOS:,} scenarios, {N_YEARS} years, {N_THREADS} threads")
    compare_jacobians()
    targets = time_inversion(N_SCENARIOS)
    time_inversion(10 * N_SCENARIOS)
    SCENARIOS.clear()
    tracemalloc.start()
    invert(simulator(N_SCENARIOS), PARAMETERS, targets)
    peak = tracemalloc.get_traced_memory()[1]
    print(f"Most memory allocated by an inversion on {N_SCENARIOS:,}: {peak / 2**20:.0f} MB")


if __name__ == "__main__":
    main()
