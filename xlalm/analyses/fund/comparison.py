"""Several policies for one fund, side by side on the same scenarios."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from xlalm.analyses.as_read import from_tables, with_doubts
from xlalm.analyses.fund.assumptions import cautions
from xlalm.analyses.fund.departures import departures
from xlalm.analyses.fund.simulation import FundCase, fund_of_study, measure_columns
from xlalm.caveats import Caveat
from xlalm.inverse.problem import Target
from xlalm.progress import stage
from xlalm.realfund.fund import RealFund
from xlalm.simulation.measures import Measure
from xlalm.simulation.paired import Paired, run_paired
from xlalm.tables.grid import Grid
from xlalm.tables.inputs.fund_model import FundModel, read_fund_model
from xlalm.tables.inputs.measures import read_measures
from xlalm.tables.inputs.policies import NamedPolicy, read_policies
from xlalm.tables.inputs.targets import read_targets
from xlalm.tables.result import ResultTable
from xlalm.tables.settings import Settings


@dataclass(frozen=True)
class Interest:
    """A `stakeholder` wants more of the measure in `row`, or less if `sign` is −1."""

    stakeholder: str
    row: int
    sign: int


@dataclass(frozen=True)
class Comparison:
    model: FundModel
    policies: tuple[NamedPolicy, ...]
    measures: tuple[Measure, ...]
    paired: Paired
    interests: tuple[Interest, ...] = ()

    @property
    def settings(self) -> Settings:
        return self.model.settings

    @property
    def names(self) -> list[str]:
        return [policy.name for policy in self.policies]

    @property
    def caveats(self) -> list[Caveat]:
        model = self.model
        shared = cautions(model.fund) if isinstance(model.fund, RealFund) else []
        found = [*departures(model), *shared]
        for each in self.policies:
            if isinstance(each.fund, RealFund):
                own = (c for c in cautions(each.fund, each.parameters) if c not in shared)
                found += (replace(c, text=f"{each.name}: {c.text}") for c in own)
                case = FundCase(each.fund, model.sampling, model.settings, each.parameters)
                found += case.shortfall_notes(f'"{each.name}"', each.levels)
        return found

    def table(self) -> ResultTable:
        errors = zip(self.names[1:], self.paired.errors_from(0)[1:], strict=True)
        return ResultTable.of_columns(
            *measure_columns(self.measures),
            *zip(self.names, self.paired.values, strict=True),
            *((f"Std error, {name} less {self.names[0]}", column) for name, column in errors),
        )

    def leaders(self) -> Iterator[tuple[str, ...]]:
        """For each measure, the best policy and those that are within noise of it."""
        for at, measure in enumerate(self.measures):
            values = self.paired.values[:, at]
            best = int(np.argmin(values) if measure.less_is_better else np.argmax(values))
            behind = self.paired.differs_from(best)[:, at]
            yield tuple(name for name, lags in zip(self.names, behind, strict=True) if not lags)


@from_tables
def comparison_table(policies: Grid, model: Grid | None, measures: Grid | None) -> ResultTable:
    """The result of `ALM_COMPARE`."""
    described = read_fund_model(model)
    named = read_policies(policies, described)
    found = _compare(described, named, read_measures(measures, named[0].fund))
    return with_doubts(found.table(), found.caveats)


def analyse_policies(tables: Mapping[str, Grid], model: Grid | None) -> Comparison:
    """On the study's `measures`, else those of its targets, else the fund's own."""
    described = fund_of_study(tables, model)
    named = read_policies(tables["policies"], described)
    fund = named[0].fund
    if "targets" in tables and "measures" not in tables:
        wanted = read_targets(tables["targets"], fund, described.settings.in_percent)
        measures = tuple(dict.fromkeys(wanted.measures))
        interests = (
            Interest(owner, measures.index(measure), -1 if _wants_less(target) else 1)
            for owner, measure, target in zip(
                wanted.stakeholders, wanted.measures, wanted.targets, strict=True
            )
            if owner and target.direction != "exact"
        )
        return replace(
            _compare(described, named, measures), interests=tuple(dict.fromkeys(interests))
        )
    return _compare(described, named, read_measures(tables.get("measures"), fund))


def _wants_less(target: Target) -> bool:
    return target.direction == "at most" if target.direction else target.less_is_better


def _compare(
    model: FundModel, policies: tuple[NamedPolicy, ...], measures: Sequence[Measure]
) -> Comparison:
    runs = [(each.fund, each.levels) for each in policies]
    with stage("Comparing the policies"):
        paired = run_paired(runs, model.sampling, measures)
    return Comparison(model, policies, tuple(measures), paired)
