"""An open fund with 8 assets and 8 levers over 60 years: its Jacobian, and a full inversion."""

import time
import tracemalloc
from contextlib import ExitStack
from dataclasses import replace

import numpy as np

from benchmarks.numpy_fund import NumpyFund
from benchmarks.release import CHECKOUT, RELEASE, best_in_turn, timer, unpacked_release
from benchmarks.timing import best_times
from tests.realfund import funds
from xlalm.analyses.fund.simulation import FundCase
from xlalm.cache import SCENARIOS
from xlalm.inverse.inversion import invert
from xlalm.inverse.jacobian import jacobian
from xlalm.inverse.problem import Parameter, Target
from xlalm.realfund.economy.outlook import Wedge
from xlalm.simulation.measures import Measure, Statistic
from xlalm.simulation.sampling import Sampling
from xlalm.simulation.simulator import Simulator
from xlalm.tables.settings import Settings
from xlalm.threads import N_THREADS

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
MODEL = {"Indexed contributions": "yes", "Money": "real"}
FUND, POLICY = funds.under(funds.build(settings=MODEL), TODAY)
MEASURES = funds.board_measures(FUND, (5, 15, 30, N_YEARS))


def parameters_of(fund, policy):
    ranges = LEVERS | {"Total hedge ratio": LEVERS["Hedge ratio"]}
    return [
        Parameter(lever.name, value, lever.scale, *ranges.get(lever.name, [value] * 3)[1:3])
        for lever, value in zip(fund.levers, policy, strict=True)
    ]


PARAMETERS = parameters_of(FUND, POLICY)


def simulator(n_scenarios):
    return Simulator(FUND, Sampling(n_scenarios), MEASURES)


def searcher(n_scenarios):
    """As a study builds it for an inversion: with an empty memory of the policies that it runs."""
    return FundCase(FUND, Sampling(n_scenarios), Settings(()), ()).searcher(MEASURES)


def with_every_risk():
    """The same job with moving breakevens, linkers, longevity, three bases and both hedges."""
    fund = funds.with_every_risk(settings=MODEL)
    fund, policy = funds.under(fund, TODAY | {"Inflation hedge ratio": 0.5})
    return Simulator(fund, Sampling(N_SCENARIOS), MEASURES), parameters_of(fund, policy)


def with_market_terms():
    """The same job with kinds of asset, bases that follow credit, CPI and both total hedges."""
    cpi = replace(funds.CAPPED, wedge=Wedge(0.008))
    fund = funds.with_market_terms(funds.cashflows(rules=(funds.CONDITIONAL, cpi)), MODEL)
    fund = replace(fund, mix=replace(fund.mix, collateral=None))
    hedges = {"Total hedge ratio": 0.6, "Total inflation hedge ratio": 0.5}
    fund, policy = funds.under(fund, {x: TODAY[x] for x in TODAY if x != "Hedge ratio"} | hedges)
    margin = next(each for each in fund.quantities if each.name == "Return margin")
    measures = [*MEASURES, Measure(5, Statistic.MEAN, margin)]
    return Simulator(fund, Sampling(N_SCENARIOS), measures), parameters_of(fund, policy)


def compare_with_release():
    setup = "from benchmarks.real_fund import *; today = simulator(N_SCENARIOS), PARAMETERS"
    variants = ("today", "with_every_risk()", "with_market_terms()")
    with unpacked_release() as release, ExitStack() as stack:
        timers = [
            timer(release, setup),
            *(timer(CHECKOUT, f"{setup}; today = {x}") for x in variants),
        ]
        jobs = [(stack.enter_context(each), "jacobian(*today)") for each in timers]
        then, *times = best_in_turn(*jobs)
    print(f"Jacobian: {then:.3f} s at {RELEASE}")
    for variant, taken in zip(variants, times, strict=True):
        print(f"  {variant}: {taken / then:.2f} times that")
    SCENARIOS.clear()
    tracemalloc.start()
    jacobian(*with_every_risk())
    print(f"  with every risk it allocates {tracemalloc.get_traced_memory()[1] / 2**20:.0f} MB")
    tracemalloc.stop()


def compare_with_numpy():
    """Both sides have their scenarios already, with all that no policy changes."""
    ours = simulator(N_SCENARIOS)
    peer = NumpyFund(FUND, ours.sampling, MEASURES)
    slopes = {}
    our_time, peer_time = best_times(
        lambda: slopes.update(ours=jacobian(ours, PARAMETERS)),
        lambda: slopes.update(peer=jacobian(peer, PARAMETERS)),
        repeats=3,
    )
    gap = np.linalg.norm(slopes["ours"] - slopes["peer"]) / np.linalg.norm(slopes["peer"])
    print(f"  NumPy takes {peer_time / our_time:.1f} times as long; they differ by {gap:.0e}")
    many = simulator(10 * N_SCENARIOS)
    (many_time,) = best_times(lambda: jacobian(many, PARAMETERS), repeats=2)
    print(f"  ten times the scenarios take {many_time / our_time:.1f} times as long")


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
    result = invert(searcher(n_scenarios), PARAMETERS, targets)
    taken, processor = time.perf_counter() - start, time.process_time() - processor
    print(
        f"Inversion on {n_scenarios:,} scenarios: {taken:.1f} s ({processor:.1f} s of processor), "
        f"{result.iterations} iterations"
    )
    return targets


def main():
    print(f"{N_SCENARIOS:,} scenarios, {N_YEARS} years, {N_THREADS} threads")
    compare_with_release()
    compare_with_numpy()
    targets = time_inversion(N_SCENARIOS)
    time_inversion(10 * N_SCENARIOS)
    SCENARIOS.clear()
    tracemalloc.start()
    invert(searcher(N_SCENARIOS), PARAMETERS, targets)
    peak = tracemalloc.get_traced_memory()[1]
    print(f"Most memory allocated by an inversion on {N_SCENARIOS:,}: {peak / 2**20:.0f} MB")


if __name__ == "__main__":
    main()
