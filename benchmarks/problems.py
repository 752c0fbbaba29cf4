"""Board problems generated on the three example funds, most with targets out of reach."""

from dataclasses import dataclass, replace

import numpy as np

from xlalm.analyses.fund.simulation import case_of, fund_of_study
from xlalm.inverse.inversion import invert
from xlalm.inverse.objective import build_objective
from xlalm.inverse.problem import Parameter, Target
from xlalm.simulation.measures import Measure, Statistic
from xlalm.simulation.sampling import Sampling
from xlalm.simulation.simulator import Simulator
from xlalm.tables.files.study import bundled
from xlalm.tables.inputs.targets import read_targets

FUNDS, METHODS = ("real_fund", "uk_scheme", "us_plan"), ("QP", "WLS", "QP", "LP")
N_SCENARIOS = 4_096
_FURTHER_LEVERS = {"Lump sum": 0.0, "Recovery trigger": 0.9, "Recovery contribution": 0.1}


@dataclass(frozen=True)
class Problem:
    name: str
    fund: object
    measures: tuple
    parameters: tuple
    targets: tuple
    method: str

    @property
    def objective(self):
        return build_objective(self.parameters, self.targets, self.method)

    def simulator(self, seed=1, n_scenarios=N_SCENARIOS):
        return Simulator(self.fund, Sampling(n_scenarios, seed), self.measures)

    def invert(self, seed=1, fewest_changes=False):
        problem = self.parameters, self.targets, self.method
        return invert(self.simulator(seed), *problem, fewest_changes=fewest_changes)

    def scores(self, model, policies):
        """The targets are levels, and no move has a cost."""
        objective = self.objective
        gaps = objective.amounts - model.evaluate(np.asarray(policies))
        return np.array([objective.score(gap, 0 * objective.initial) for gap in gaps])

    def starting_from(self, policy):
        pairs = zip(self.parameters, policy, strict=True)
        return replace(self, parameters=tuple(replace(each, value=x) for each, x in pairs))


def generate(number, name=None):
    random, name = np.random.default_rng(number), name or FUNDS[number % len(FUNDS)]
    tables = bundled(name).tables
    case = case_of(tables["policy"], fund_of_study(tables, tables["model"]), to_invert=False)
    fund, parameters = _levers(random, case)
    measures = _measures(random, fund, read_targets(tables["targets"], fund, False).measures)
    lower, upper = np.array([(each.lower, each.upper) for each in parameters]).T
    policies = random.uniform(lower, upper, (48, len(parameters)))
    values = Simulator(fund, Sampling(1_024, seed=99), measures).evaluate(policies)
    # Each target is what some policy does well at. In one problem of five, the same policy.
    signs = np.array([-1 if measure.less_is_better else 1 for measure in measures])
    best = [np.quantile(x, random.uniform(0.75, 1)) for x in (signs * values).T]
    all_round = values[(signs * values).argsort(axis=0).argsort(axis=0).sum(axis=1).argmax()]
    levels = all_round if number % 5 == 4 else signs * np.array(best)
    method = METHODS[number % len(METHODS)]
    floors = np.array([0.005 if measure.unit == "ratio" else 1.0 for measure in measures])
    tolerances = np.maximum(values.std(axis=0), floors) * random.uniform(0.3, 1, len(measures))
    weights = tolerances ** (-1 if method == "LP" else -2)
    rows = zip(levels, weights, signs, strict=True)
    targets = tuple(Target(x, True, weight, None, sign < 0) for x, weight, sign in rows)
    return Problem(f"{number} {name}", fund, measures, parameters, targets, method)


def _levers(random, case):
    """The example's and some more, of which 5 to 12 are free, an endgame's among them."""
    holdings = (each for each in case.fund.mix.holdings if each.name != case.fund.mix.balancing)
    today = _FURTHER_LEVERS | {each.name: each.weight for each in list(holdings)[:3]}
    today |= {each.name: each.value for each in case.parameters}
    endgame = ["Surplus threshold", "Surplus release", "Members' share", "Buy-out trigger"]
    endgame *= endgame[0] in today
    today |= dict(zip(endgame, (1.15, 0.3, 0.3, 1.12), strict=False))
    fund = case.fund.with_levers(today)
    movable = [lever.name for lever in fund.levers[1:]]
    free = random.permutation(movable)[: random.integers(5, 13)]
    free = [*free[: len(free) - len(endgame)], *endgame]
    parameters = []
    for lever in fund.levers:
        value = today[lever.name]
        ways = random.uniform(0.7, 2, 2) * (0.04 if lever.balance else lever.scale)
        below, above = ways * (lever.name in free)
        limits = max(value - below, lever.lowest), min(value + above, lever.highest)
        parameters.append(Parameter(lever.name, value, lever.scale, *limits))
    return fund, tuple(parameters)


def _measures(random, fund, of_example):
    """Four to seven, with one at least for the sponsor's purse."""
    named = {quantity.name: quantity for quantity in fund.quantities}
    paid, ratio = named["Cumulative contributions"], named["Funding ratio"]
    further = [
        Measure(10, Statistic.CHANCE_BELOW, ratio, 1.0),
        Measure(5, Statistic.TAIL_MEAN, ratio, 0.05),
        Measure(15, Statistic.PERCENTILE, paid, 0.95),
    ]
    pool = [*of_example, *further]
    chosen = (pool[at] for at in random.permutation(len(pool))[: random.integers(3, 7)])
    return tuple(dict.fromkeys([Measure(10, Statistic.MEAN, paid), *chosen]))
