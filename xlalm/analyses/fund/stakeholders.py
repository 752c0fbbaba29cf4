"""An inversion seen by its stakeholders: who gains, who gives way, and at what rate."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial

import numpy as np

from xlalm.analyses.fund.runs import InversionRun
from xlalm.analyses.fund.simulation import FundCase
from xlalm.arrays import Floats
from xlalm.cache import RESULTS
from xlalm.errors import InputError
from xlalm.inverse.problem import Method, Target, power_of, weighted_for
from xlalm.inverse.results import Inversion
from xlalm.inverse.stakeholders import SHARES, Dispute
from xlalm.progress import stage
from xlalm.simulation.measures import Measure
from xlalm.tables.inputs.targets import FundTargets
from xlalm.tables.labels import key, listed, split_names
from xlalm.tables.result import ResultTable
from xlalm.threads import side_by_side

# A change in a stakeholder's shortfall below this share of its own largest is not worth a word.
_NEGLIGIBLE = 1e-3


@dataclass(frozen=True)
class Stakeholders:
    """The parties to `run`, which is their compromise. Each view is worked out when asked for."""

    case: FundCase
    run: InversionRun
    dispute: Dispute
    pair: tuple[str, str]

    def own_best(self) -> dict[str, Inversion]:
        def solve(party: str) -> Inversion:
            with stage(f"{party} alone"):
                return self.dispute.own_best(self.case.searcher(self.run.measures), party)

        parties = self.dispute.parties
        jobs = [partial(RESULTS.get, self._key(each), partial(solve, each)) for each in parties]
        return dict(zip(parties, side_by_side(jobs, self.case.sampling.n_scenarios), strict=True))

    def outcomes(self) -> ResultTable:
        """Each stakeholder's own part of the objective. Lower is better, and 0 meets all."""
        initial = np.array([parameter.value for parameter in self.run.parameters])
        own = [each.policy for each in self.own_best().values()]
        today, compromise, *alone = self._shortfalls([initial, self.run.inversion.policy, *own])
        margins = _NEGLIGIBLE * np.max([today, compromise, *alone], axis=0)
        verdicts = [
            "gains" if gain > margin else "gives way" if gain < -margin else "unchanged"
            for gain, margin in zip(today - compromise, margins, strict=True)
        ]
        return ResultTable.of_columns(
            ("Stakeholder", self.dispute.parties),
            ("Today", today),
            ("Compromise", compromise),
            ("Own best", np.diag(alone)),
            ("Outcome", verdicts),
            *(
                (f"Under {party}", row)
                for party, row in zip(self.dispute.parties, alone, strict=True)
            ),
        )

    def policies(self) -> ResultTable:
        inversions = [("Compromise", self.run.inversion), *self.own_best().items()]
        return ResultTable.of_columns(
            ("Parameter", [parameter.name for parameter in self.run.parameters]),
            ("Initial", [parameter.value for parameter in self.run.parameters]),
            *((name, each.policy) for name, each in inversions),
            *((f"Std error, {name}", each.policy_std_error) for name, each in inversions),
        )

    def trade_off(self) -> ResultTable:
        policies = self._along_trade_off()
        shortfalls = dict(
            zip(self.dispute.parties, self._shortfalls(list(policies)).T, strict=True)
        )
        return ResultTable.of_columns(
            (f"Weight on {self.pair[0]}", SHARES),
            *((party, shortfalls[party]) for party in self.pair),
            *zip((parameter.name for parameter in self.run.parameters), policies.T, strict=True),
        )

    def traded_measures(self) -> list[tuple[int, Floats]]:
        """For each of the pair, the target that counts most along the way, and its levels."""
        run, policies = self.run, self._along_trade_off()
        levels = self.case.searcher(run.measures).fresh().evaluate(policies)
        root = 1 / power_of(self.dispute.method)
        weights = np.array([target.weight**root for target in run.targets])
        stakes = weights * np.ptp([run.scorecard.misses(each) for each in levels], axis=0)
        owners = np.array(self.dispute.owners)
        rows = (int(np.where(owners == party, stakes, -1).argmax()) for party in self.pair)
        return [(at, levels[:, at]) for at in rows]

    def _along_trade_off(self) -> Floats:
        return _trade_off(self.case, self.run.measures, self.dispute, self.pair)

    def _shortfalls(self, policies: Sequence[Floats]) -> Floats:
        return RESULTS.get(
            self._key(np.array(policies).tobytes()),
            lambda: self.dispute.shortfalls(self.case.searcher(self.run.measures), policies),
        )

    def _key(self, part: object) -> tuple[object, ...]:
        return _cache_key(self.case, self.run.measures, self.dispute, part)


def stakeholders_of(case: FundCase, run: InversionRun) -> Stakeholders | None:
    """None unless the targets name at least two."""
    dispute = _dispute(case, run.targets, run.stakeholders, run.inversion.step.method)
    if len(dispute.parties) < 2:
        return None
    return Stakeholders(case, run, dispute, _pair(case, dispute))


def prepare_trade_off(case: FundCase, wanted: FundTargets, method: Method) -> None:
    """Leave the trade-off in the cache: a study's longest job, which needs no recommendation."""
    dispute = _dispute(case, weighted_for(method, wanted.targets), wanted.stakeholders, method)
    if len(dispute.parties) > 1:
        with suppress(InputError):  # It comes again in its turn, after any about the main answer.
            _trade_off(case, wanted.measures, dispute, _pair(case, dispute))


def _trade_off(
    case: FundCase, measures: tuple[Measure, ...], dispute: Dispute, pair: tuple[str, str]
) -> Floats:
    return RESULTS.get(
        _cache_key(case, measures, dispute, pair),
        lambda: dispute.trade_off(case.searcher(measures), *pair),
    )


def _cache_key(
    case: FundCase, measures: tuple[Measure, ...], dispute: Dispute, part: object
) -> tuple[object, ...]:
    return case.fund, case.sampling, measures, dispute, part


def _dispute(
    case: FundCase, targets: tuple[Target, ...], names: Sequence[str], method: Method
) -> Dispute:
    first_spelt = {key(name): name for name in reversed(names)}
    owners = tuple(first_spelt[key(name)] for name in names)
    return Dispute(case.parameters, targets, owners, method, case.settings["Iterations"])


def _pair(case: FundCase, dispute: Dispute) -> tuple[str, str]:
    """The two parties to the trade-off."""
    by_key = {key(party): party for party in dispute.parties}
    typed = split_names(case.settings["Trade-off"] or "", dispute.parties) or dispute.parties[:2]
    pair = list(dict.fromkeys(by_key.get(key(name), "") for name in typed))
    if len(pair) != 2 or "" in pair:
        raise InputError(
            'model, "Trade-off": name two stakeholders, with a semicolon between, from: '
            f"{listed(dispute.parties)}."
        )
    return pair[0], pair[1]
