"""The quadratic programme behind every mix with limits, solved by DAQP from a warm start."""

import daqp
import numpy as np

from xlalm.arrays import Floats
from xlalm.frontier.closed_form import riskless_trades
from xlalm.frontier.limits import Limits
from xlalm.lazy_scipy import scipy

TOLERANCE = 1e-9
"""The most by which a mix that is returned may miss a limit or the budget."""
UNSOLVED = (
    "No mix could be found to full accuracy. Look for assets that are almost copies of each "
    "other, for expected returns that almost tie, and for limits that leave almost no room."
)

_INFINITY = 1e30
_EQUALITY = 5
_FLAT = 1e-8
# A slack tether converges at once; a stiff one keeps more digits where limits crowd.
_STIFFNESSES = (1e-6, 1e-4, 1e-2, 1.0)
_MAX_PASSES = 200
_SHORTLIST = 32
# Where many limits meet or two returns nearly tie, a feasible problem can look infeasible.
_ATTEMPTS = (
    {"primal_tol": 1e-11},
    {"primal_tol": 1e-11, "sing_tol": 1e-14},
    {"primal_tol": TOLERANCE / 4},
    {"primal_tol": TOLERANCE / 4, "sing_tol": 1e-14},
)


class Programme:
    """Minimise ½φ'Dφ − pull'φ over fully invested mixes within limits.

    With `exposure` (n_assets,), each solution also has a given value of exposure'φ.

    Of hundreds of assets a long-only mix often holds few, so the solver sees only a shortlist.
    That grows until no asset left at zero would improve the mix.
    """

    def __init__(
        self, covariance: Floats, pull: Floats, limits: Limits, exposure: Floats | None = None
    ) -> None:
        n_assets = len(pull)
        self.scale = float(covariance.diagonal().max()) or 1.0
        # Adding ½(Σφ − 1)² changes no solution, and gives riskless cash some curvature.
        hessian = covariance / self.scale + 1.0
        self._linear = -pull / self.scale - 1.0
        self.has_ties = _is_flat(hessian)
        equalities = [np.ones(n_assets)] + ([] if exposure is None else [exposure])
        rows = np.vstack([limits.membership(), *equalities])
        self._n_limits = n_assets + len(limits.groups)
        bounds = np.hstack([limits.bounds(), np.ones((2, len(equalities)))])
        self._lower, self._upper = np.clip(bounds, -_INFINITY, _INFINITY)
        self._sense = np.zeros(len(self._lower), dtype=np.intc)
        self._sense[self._n_limits :] = _EQUALITY
        # DAQP takes equal bounds for an equality, and fails on those that repeat one another.
        fixed = np.flatnonzero((self._upper - self._lower)[: self._n_limits] < 2e-11)
        self._lower[fixed] -= 1e-11
        self._upper[fixed] += 1e-11
        self._matrices = hessian, rows
        self._solver: daqp.Model | None = None
        self._stiffness = 0.0
        self._listed = self.has_ties | (self._lower[:n_assets] != 0)
        self._listed[np.argsort(hessian.diagonal())[:_SHORTLIST]] = True
        self._listed[[rows[-1].argmin(), rows[-1].argmax()]] = True

    def solve(
        self, level: float | None = None, start: Floats | None = None
    ) -> tuple[Floats, Floats] | None:
        """The weights and the multipliers of budget and exposure, over `scale`; None on failure.

        Among equally good mixes it gives one near `start`, or else the most even.
        """
        if level is not None:
            self._lower[-1] = self._upper[-1] = level
        found = self._among_ties(start) if self.has_ties else self._from_shortlist()
        return found and (found[0], found[1][self._n_limits - len(self._linear) :])

    def _from_shortlist(self) -> tuple[Floats, Floats] | None:
        hessian, rows = self._matrices
        while True:
            found = self._pass(self._linear)
            others = np.flatnonzero(~self._listed)
            if found and others.size:
                # The Lagrangian's slope in each weight. Where it is positive, zero is best.
                weights, multipliers = found
                held = np.flatnonzero(weights)
                slopes = (weights[held] @ hessian[held] + self._linear + multipliers @ rows)[others]
                if slopes.min() > TOLERANCE:
                    return found
                others = others[np.argsort(slopes)[: max(_SHORTLIST // 2, len(held))]]
            if not others.size:
                return found
            self._listed[others], self._solver = True, None

    def _among_ties(self, start: Floats | None) -> tuple[Floats, Floats] | None:
        for stiffness in _STIFFNESSES:
            if stiffness != self._stiffness:
                self._solver, self._stiffness = None, stiffness
            if found := self._tethered(np.zeros_like(self._linear) if start is None else start):
                return found
        return None

    def _tethered(self, weights: Floats) -> tuple[Floats, Floats] | None:
        """Each pass is tethered to the last, so the tether's pull dies away and leaves no bias."""
        for _ in range(_MAX_PASSES):
            found = self._pass(self._linear - self._stiffness * weights)
            if found is None:
                return None
            drift, weights = np.abs(found[0] - weights).max(), found[0]
            if drift < 1e-8:
                return found
        # Still drifting is harmless only along a direction that is flat to rounding.
        return found if drift * self._stiffness < 1e-9 else None

    def _pass(self, linear: Floats) -> tuple[Floats, Floats] | None:
        """The weights, and the multipliers of the groups and the equalities."""
        listed, (hessian, rows) = self._listed, self._matrices
        bounded = np.append(listed, np.ones(len(rows), bool))
        upper, lower, linear = self._upper[bounded], self._lower[bounded], linear[listed]
        if self._solver:
            changed = linear if self.has_ties else None
            self._solver.update(f=changed, bupper=upper, blower=lower)
            if found := self._solution(self._solver):
                return found
        hessian = hessian[np.ix_(listed, listed)] + self._stiffness * np.eye(len(linear))
        rows = rows.compress(listed, axis=1)
        for settings in _ATTEMPTS:
            self._solver = daqp.Model()
            self._solver.settings = {"iter_limit": 100_000, **settings}
            status, _ = self._solver.setup(
                hessian, linear, rows, upper, lower, self._sense[bounded]
            )
            if status >= 0 and (found := self._solution(self._solver)):
                return found
        self._solver = None
        return None

    def _solution(self, solver: daqp.Model) -> tuple[Floats, Floats] | None:
        solved, _, status, info = solver.solve()
        if status <= 0:
            return None
        weights = np.zeros(len(self._listed))
        weights[self._listed] = solved
        return weights, np.array(info["lam"][len(solved) :])


def settled(weights: Floats, limits: Limits) -> Floats:
    """`weights` with those at 0, 1 or a limit, but for rounding, exactly there."""
    for bound in (0.0, 1.0, limits.lower, limits.upper):
        weights = np.where(np.abs(weights - bound) < 3e-11, bound, weights)
    return weights


def is_feasible(weights: Floats, limits: Limits) -> bool:
    """Whether every mix is fully invested and within the limits."""
    unspent = np.abs(weights.sum(axis=-1) - 1) / np.abs(weights).sum(axis=-1).clip(1.0)
    return bool(unspent.max() <= TOLERANCE and limits.breaches(weights).max() <= TOLERANCE)


def free_gain(covariance: Floats, returns: Floats, limits: Limits) -> Floats | None:
    """A trade that earns without cost or risk and that no limit stops, if there is one."""
    if np.isfinite(limits.highest(returns)):
        return None
    trades = riskless_trades(covariance)
    if not trades.size:
        return None
    effects = np.vstack([trades, limits.membership() @ trades])
    floored, capped = np.isfinite(limits.bounds())
    blocked = np.vstack([-effects[floored], effects[capped]])
    best = scipy.optimize.linprog(
        -returns @ trades / np.ptp(returns),
        A_ub=blocked,
        b_ub=np.zeros(len(blocked)),
        A_eq=trades.sum(axis=0, keepdims=True),
        b_eq=[0.0],
        bounds=(-1, 1),
    )
    if best.fun is None or best.x is None or best.fun > -1e-8:
        return None
    return np.asarray(trades @ best.x)


def _is_flat(hessian: Floats) -> bool:
    try:
        np.linalg.cholesky(hessian - _FLAT * np.eye(len(hessian)))
    except np.linalg.LinAlgError:
        return True
    return False
