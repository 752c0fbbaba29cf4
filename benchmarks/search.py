"""How good and how certain the search is on real funds: `python -m benchmarks.search`.

Name `gains`, `endgame`, `starts` or `errors` to run that part alone.
"""

import sys
import time

import numpy as np
from scipy.optimize import differential_evolution

from benchmarks.problems import generate
from xlalm.inverse.alternatives import alternatives

TUNED_ON, HELD_OUT = range(20), range(20, 30)
ENDGAME = range(30, 38)
JUDGE = 1_000, 32_768


def timed(run):
    start = time.perf_counter()
    return run(), time.perf_counter() - start


def evolve(problem):
    """SciPy's best on the search's own scenarios, after about 4,000 runs."""
    objective, model = problem.objective, problem.simulator()
    free = objective.lower < objective.upper

    def policies(columns):
        found = np.tile(objective.initial, (columns.shape[1], 1))
        found[:, free] = columns.T
        return found

    result = differential_evolution(
        lambda columns: problem.scores(model, policies(columns)),
        np.column_stack([objective.lower, objective.upper])[free],
        popsize=64 // free.sum(),
        maxiter=64,
        tol=0,
        atol=1e-9,
        rng=1,
        polish=False,
        updating="deferred",
        vectorized=True,
    )
    return policies(result.x[:, None])[0]


def gains():
    """The share of differential evolution's gain over today's policy, on unseen scenarios."""
    _compare("Tuned on", map(generate, TUNED_ON))
    _compare("Held out", map(generate, HELD_OUT))


def endgame():
    """The same where a buy-out trigger makes each scenario's outcome jump."""
    _compare("Endgame", (generate(number, "uk_surplus") for number in ENDGAME))


def _compare(title, problems):
    rows = []
    for problem in problems:
        advised = problem.invert(fewest_changes=True)
        (ours, our_time), (theirs, their_time) = (
            timed(problem.invert),
            timed(lambda p=problem: evolve(p)),
        )
        policies = [problem.objective.initial, ours.policy, theirs, advised.policy]
        today, *reached = problem.scores(problem.simulator(*JUDGE), policies)
        if today <= reached[1]:  # Today's policy leaves nothing to gain.
            continue
        shares = (today - np.array(reached)) / (today - reached[1])
        rows.append((shares[0], our_time, their_time, shares[2]))
        print(
            f"  {problem.name}, {problem.method}: from {today:.3g} to {reached[0]:.3g} against "
            f"{reached[1]:.3g}, {shares[0]:.1%}, advice {shares[2]:.1%}"
            f"{'' if ours.converged else ', not converged'}",
            flush=True,
        )
    share, our_time, their_time, of_advice = np.median(rows, axis=0)
    print(
        f"{title}: median {share:.1%}, worst {np.min(rows, axis=0)[0]:.1%}; "
        f"{our_time:.2f} s against {their_time:.1f} s. "
        f"The advice: median {of_advice:.1%}, worst {np.min(rows, axis=0)[3]:.1%}"
    )


def starts():
    """Whether the answers from four other starting policies lie in the first one's range."""
    n_within = n_levers = 0
    for problem in map(generate, (*TUNED_ON[:3], *HELD_OUT[:3])):
        objective, random = problem.objective, np.random.default_rng(0)
        low, high = alternatives(problem.simulator(), objective, problem.invert().policy)
        others = random.uniform(objective.lower, objective.upper, (4, len(low)))
        found = np.array([problem.starting_from(each).invert().policy for each in others])
        slack = 1e-6 * objective.scale
        within = ((low - slack <= found) & (found <= high + slack))[
            :, objective.lower < objective.upper
        ]
        n_within, n_levers = n_within + within.sum(), n_levers + within.size
        print(f"  {problem.name}, {problem.method}: {within.sum()} of {within.size}", flush=True)
    print(f"{n_within} of {n_levers} answers lie within the reported range")


def errors():
    """Reported standard errors over the spread of 12 seeds, for the levers that vary."""
    ratios = []
    for problem in map(generate, (*TUNED_ON[:12], *HELD_OUT)):
        runs = [problem.invert(seed) for seed in range(1, 13)]
        spread = np.std([run.policy for run in runs], axis=0, ddof=1)
        reported = np.sqrt(np.mean([run.policy_std_error**2 for run in runs], axis=0))
        moves = spread > 0.002 * problem.objective.scale
        ratios += (found := (reported[moves] / spread[moves]).tolist())
        print(f"  {problem.name}, {problem.method}: {np.round(found, 2)}", flush=True)
    n_low, n_high = np.less(ratios, 0.5).sum(), np.greater(ratios, 2).sum()
    print(f"From {min(ratios):.2f} to {max(ratios):.2f}, with a median of {np.median(ratios):.2f}")
    print(f"Of {len(ratios)} levers, {n_low} are below a half and {n_high} above two")


if __name__ == "__main__":
    for part in (gains, endgame, starts, errors):
        if part.__name__ in sys.argv[1:] or not sys.argv[1:]:
            part()
