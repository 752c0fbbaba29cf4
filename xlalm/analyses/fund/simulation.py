"""A fund under one policy: its risk measures, their paths over time and their Jacobian."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from math import ceil

import numpy as np

from xlalm.analyses.as_read import from_tables, with_doubts
from xlalm.analyses.fund.assumptions import assumed, cautions
from xlalm.analyses.fund.departures import departures
from xlalm.analyses.fund.markets import low_rate_volatility
from xlalm.arrays import Floats
from xlalm.cache import RESULTS, Cache
from xlalm.caveats import Caveat, Topic
from xlalm.errors import InputError
from xlalm.inverse.jacobian import jacobian
from xlalm.inverse.problem import Parameter
from xlalm.realfund.fund import RealFund
from xlalm.realfund.rules.levers import FUNDING_FLOOR, SHORTFALL_PROBABILITY
from xlalm.simulation.fund import Fund
from xlalm.simulation.measures import FUNDING_RATIO, Measure, Quantity, Statistic
from xlalm.simulation.sampling import Sampling
from xlalm.simulation.simulator import Simulator
from xlalm.tables.grid import Grid
from xlalm.tables.inputs.answers import with_answers
from xlalm.tables.inputs.fund_model import REAL_SETTINGS, FundModel, read_fund_model, read_real_fund
from xlalm.tables.inputs.measures import QuantityOf, read_measures
from xlalm.tables.inputs.policy import read_policy, select_levers
from xlalm.tables.kinds import Whole, read_single
from xlalm.tables.readings import gathering
from xlalm.tables.result import ResultTable
from xlalm.tables.settings import Settings, read_settings

FAN_LEVELS = (0.05, 0.10, 0.25, 0.50, 0.75, 0.90, 0.95)
_MEMORY_BYTES = 48 * 2**20


@dataclass(frozen=True)
class FundCase:
    """A fund, its scenarios and today's policy, checked and ready to run."""

    fund: Fund
    sampling: Sampling
    settings: Settings
    parameters: tuple[Parameter, ...]
    caveats: tuple[Caveat, ...] = ()
    assumed: tuple[tuple[str, float | str], ...] = ()
    memory: Cache = field(default_factory=lambda: Cache(_MEMORY_BYTES), compare=False, repr=False)
    """The outcomes of the policies that have been run lately."""

    @property
    def today(self) -> list[float]:
        """Today's policy."""
        return [each.value for each in self.parameters]

    @property
    def fewest_changes(self) -> bool:
        """Whether a search is to advise the fewest changes, rather than the optimum."""
        usual = "fewest changes" if isinstance(self.fund, RealFund) else "optimum"
        return bool((self.settings.given("Advice") or usual) == "fewest changes")

    def searcher(self, measures: Sequence[Measure]) -> Simulator:
        """The simulator for an inversion, which leaves some of an imported set unseen."""
        return Simulator(self.fund, self.sampling.for_search(), tuple(measures), self._memory)

    def simulator(self, measures: Sequence[Measure]) -> Simulator:
        return Simulator(self.fund, self.sampling, tuple(measures), self._memory)

    @property
    def _memory(self) -> Cache | None:
        """The paper's fund runs about as fast as its outcomes could be copied."""
        return self.memory if isinstance(self.fund, RealFund) else None

    def estimate(
        self, measures: Sequence[Measure], policy: Sequence[float] | Floats | None = None
    ) -> tuple[Floats, Floats]:
        """Values and standard errors, `(n_measures,)`, under `policy` or else today's."""
        levels = tuple(each.value for each in self.parameters) if policy is None else tuple(policy)
        values, std_errors = RESULTS.get(
            ("estimate", self.fund, self.sampling, tuple(measures), levels),
            lambda: self.simulator(measures).estimate(np.array([levels], dtype=float)),
        )
        return values[0], std_errors[0]

    def jacobian(self, measures: Sequence[Measure]) -> Floats:
        """`(n_measures, n_parameters)`. A parameter held fixed still has its slopes."""
        parameters = tuple(
            each
            if each.lower <= each.value <= each.upper and each.lower < each.upper
            else replace(each, lower=lever.lowest, upper=lever.highest)
            for each, lever in zip(self.parameters, self.fund.levers, strict=True)
        )
        return RESULTS.get(
            ("jacobian", self.fund, self.sampling, tuple(measures), parameters),
            lambda: jacobian(self.simulator(measures), parameters),
        )

    def floor_test(self, policy: Sequence[float] | Floats) -> Measure | None:
        """The chance of ending below the floor, if `policy` follows the VaR rule."""
        if not isinstance(self.fund, RealFund) or FUNDING_FLOOR not in self.fund.chosen:
            return None
        year = ceil(self.fund.rules.horizon)
        floor = self.fund.named(policy)[FUNDING_FLOOR]
        return Measure(year, Statistic.CHANCE_BELOW, FUNDING_RATIO, floor)

    def shortfall_notes(self, whose: str, policy: Sequence[float] | Floats) -> list[Caveat]:
        """What the VaR rule really delivers: its promise needs continuous trading."""
        measure = self.floor_test(policy)
        if measure is None or not isinstance(self.fund, RealFund):
            return []
        (chance,), (error,) = self.estimate([measure], policy)
        asked = self.fund.named(policy)[SHORTFALL_PROBABILITY]
        aim = self.fund.var_rule(policy)[1]
        afforded = f", and can afford no better than {aim:.1%}" if aim > asked else ""
        text = (
            f"The VaR rule under {whose} aims at a {asked:.1%} chance of ending below "
            f"{measure.level:.0%} in year {measure.horizon}{afforded}. Trading yearly, with this "
            f"fund's limits and other risks, it delivers {chance:.1%} (standard error {error:.1%})."
        )
        return [Caveat(text, Topic.POLICY)]

    def paths(
        self, quantity: Quantity, n_years: int, policy: Sequence[float] | Floats | None = None
    ) -> ResultTable:
        """`Year` from 0, `Mean` and the percentiles `5%` to `95%`: the data of a fan chart."""
        statistics = [(Statistic.MEAN, 0.0), *((Statistic.PERCENTILE, p) for p in FAN_LEVELS)]
        years = range(n_years + 1)
        measures = [
            Measure(year, of, quantity, level) for year in years for of, level in statistics
        ]
        values = self.estimate(measures, policy)[0].reshape(len(years), -1)
        header = ["Year", "Mean", *(f"{level:.0%}" for level in FAN_LEVELS)]
        return ResultTable.of_rows(header, ([year, *values[year]] for year in years))


def fund_of_study(tables: Mapping[str, Grid], model: Grid | None) -> FundModel:
    """The study's real fund if it has cash flows, and otherwise the paper's."""
    if "cashflows" in tables:
        return read_real_fund(tables, read_settings(model, REAL_SETTINGS))
    return read_fund_model(model)


def read_case(policy: Grid, model: Grid | None, to_invert: bool = False) -> FundCase:
    """A fund under today's policy, from a formula's `policy` and `model`."""
    return case_of(policy, read_fund_model(model), to_invert)


def read_real_case(policy: Grid, model: Grid | None, verb: str) -> tuple[FundCase, RealFund]:
    """As `read_case`, for what only a real fund can do: to `verb`."""
    described = read_fund_model(model)
    case = case_of(policy, described, False) if isinstance(described.fund, RealFund) else None
    if case is None or not isinstance(case.fund, RealFund):
        raise InputError(
            f"model: the stylised fund has no curve or cash flows to {verb}. Describe a real fund "
            "with ALM_FUND, and give its result as the model."
        )
    return case, case.fund


def case_of(policy: Grid, described: FundModel, to_invert: bool) -> FundCase:
    """The fund `described` under today's policy, with the warnings that they raise."""
    fund, settings = select_levers(policy, described.fund), described.settings
    parameters = read_policy(policy, fund.levers, settings.in_percent, to_invert)
    case = FundCase(fund, described.sampling, settings, parameters)
    if not isinstance(fund, RealFund):
        return case
    found = *departures(described), *cautions(fund, parameters, to_invert)
    found += tuple(low_rate_volatility(fund, settings, parameters if to_invert else ()))
    return replace(case, caveats=found, assumed=tuple(assumed(fund)))


def measure_columns(measures: Sequence[Measure]) -> list[tuple[str, Sequence[object]]]:
    """The two columns that name each row of a result."""
    return [
        ("Horizon", [measure.horizon for measure in measures]),
        ("Risk measure", [measure.label for measure in measures]),
    ]


@from_tables
def simulation_table(policy: Grid, model: Grid | None, measures: Grid | None) -> ResultTable:
    """The result of `ALM_SIMULATE`."""
    case = read_case(policy, model)
    wanted = read_measures(measures, case.fund)
    floor_test = case.floor_test([each.value for each in case.parameters])
    if measures is None and floor_test and floor_test not in wanted:
        wanted = (*wanted, floor_test)
    values, std_errors = case.estimate(wanted)
    columns = *measure_columns(wanted), ("Value", values), ("Std error", std_errors)
    return with_doubts(ResultTable.of_columns(*columns), case.caveats)


@from_tables
def paths_table(
    policy: Grid, model: Grid | None, quantity: Grid | None, years: Grid | None
) -> ResultTable:
    """The result of `ALM_PATHS`."""
    case = read_case(policy, model)
    paths = case.paths(*_quantity_and_years(case.fund, quantity, years))
    return with_doubts(paths, case.caveats)


def outcomes_of(
    policy: Grid, model: Grid | None, quantity: Grid | None, years: Grid | None
) -> tuple[Floats, tuple[Caveat, ...]]:
    """One quantity `(n_scenarios, n_years + 1)`, and the warnings that go with it."""
    with gathering() as readings:
        given = with_answers({"policy": policy} | ({"model": model} if model else {}), False)
        case = read_case(given["policy"], given.get("model"))
    wanted, n_years = _quantity_and_years(case.fund, quantity, years)
    measures = [Measure(year, Statistic.MEAN, wanted) for year in range(n_years + 1)]
    outcomes = case.simulator(measures).outcomes(np.array(case.today))
    return outcomes.T, (*case.caveats, *readings.doubts)


def _quantity_and_years(
    fund: Fund, quantity: Grid | None, years: Grid | None
) -> tuple[Quantity, int]:
    usual_years = max(measure.horizon for measure in fund.default_measures)
    return (
        read_single(quantity, QuantityOf(fund.quantities)) or FUNDING_RATIO,
        read_single(years, Whole(1, fund.max_horizon)) or usual_years,
    )


@from_tables
def jacobian_table(policy: Grid, model: Grid | None, measures: Grid | None) -> ResultTable:
    """The result of `ALM_JACOBIAN`."""
    case = read_case(policy, model)
    wanted = read_measures(measures, case.fund)
    names = [parameter.name for parameter in case.parameters]
    slopes = zip(names, case.jacobian(wanted).T, strict=True)
    return with_doubts(ResultTable.of_columns(*measure_columns(wanted), *slopes), case.caveats)
