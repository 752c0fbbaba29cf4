"""ALM_JACOBIAN against vectorised NumPy, with the scenarios already drawn on both sides."""

import numpy as np

from benchmarks.timing import best_times
from tests import reference
from xlalm.cache import RESULTS
from xlalm.inverse.jacobian import SAMPLED_BUMP
from xlalm.simulation.sampling import Sampling
from xlalm.stylised.fund import StylisedFund
from xlalm.threads import N_THREADS
from xlalm.udfs import ALM_JACOBIAN

N_SCENARIOS = 131_072
FUND = StylisedFund()
TODAY = [1.25, 0.0, 0.25, 1.05, 0.4]
POLICY = [["Parameter", "Value"]] + [
    [lever.name, value] for lever, value in zip(FUND.levers, TODAY, strict=True)
]


def main():
    growth = reference.risky_growth(FUND, reference.shocks(Sampling(N_SCENARIOS), 40))
    steps = np.array([SAMPLED_BUMP * lever.scale for lever in FUND.levers])
    bumped = TODAY + np.vstack([np.diag(steps), -np.diag(steps)])

    def ours():
        RESULTS.clear()
        return ALM_JACOBIAN(POLICY, [["Scenarios", N_SCENARIOS]])

    def plain():
        up, down = np.split(reference.evaluate(FUND, growth, bumped, FUND.default_measures), 2)
        return (up - down).T / (2 * steps)

    slopes = np.array([row[2:] for row in ours()[1:]])
    gap = np.linalg.norm(slopes - plain()) / np.linalg.norm(slopes)
    our_time, plain_time = best_times(ours, plain)
    print(f"{N_SCENARIOS:,} scenarios, {N_THREADS} threads; the Jacobians differ by {gap:.2%}")
    print(f"ALM_JACOBIAN {our_time * 1e3:.1f} ms, NumPy {plain_time * 1e3:.1f} ms")
    print(f"{plain_time / our_time:.1f} times faster")


if __name__ == "__main__":
    main()
