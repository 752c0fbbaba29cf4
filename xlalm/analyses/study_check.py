"""Reads every table of a study without simulating, to list its questions and doubts together."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TypeVar

from xlalm.analyses.analysis import Tables
from xlalm.analyses.catalogue import analyses_in, models_of, unread_in
from xlalm.analyses.check import READERS
from xlalm.analyses.declarations import allocator_stocks
from xlalm.analyses.estimation import analyse_history
from xlalm.analyses.frontier.case import read_frontier_case
from xlalm.analyses.fund.real_fund import analyse_liability
from xlalm.analyses.fund.simulation import case_of, fund_of_study
from xlalm.analyses.fund.views import views_asked
from xlalm.caveats import Caveat
from xlalm.errors import InputError
from xlalm.realfund.fund import RealFund
from xlalm.tables.files.study import Study
from xlalm.tables.grid import Grid
from xlalm.tables.inputs.answers import columns_by_table, with_answers
from xlalm.tables.inputs.frontier import read_groups, read_mix, read_surplus_returns
from xlalm.tables.inputs.ldi import read_allocator_model, read_funding_ratios
from xlalm.tables.inputs.ldi_changes import read_changes
from xlalm.tables.inputs.measures import read_measures
from xlalm.tables.inputs.paths import read_paths
from xlalm.tables.inputs.policies import read_policies
from xlalm.tables.inputs.stresses import read_stresses
from xlalm.tables.inputs.targets import read_targets
from xlalm.tables.reader import read_table
from xlalm.tables.readings import Readings, gathering

T = TypeVar("T")

_OF_THE_FUND = ("cashflows", "curve", "inflation curve", "bases", "assets", "matrix", "layers")
# Stands in for a fund that cannot be read yet, so that the words of its targets still can be.
_ANY_FUND = {
    "cashflows": [["Year", "Benefits", "Payroll"], *([year, 1, 1] for year in range(1, 151))],
    "curve": 0.03,
    "assets": [["Asset", "Expected return", "Volatility", "Collateral"], ["Any", 0.05, 0.1, 1]],
}


@dataclass
class StudyCheck:
    """`questions` stop a run until they are answered, and `caveats` do not."""

    study: Study
    readings: Readings
    questions: list[str] = field(default_factory=list)
    caveats: list[Caveat] = field(default_factory=list)

    def attempt(self, read: Callable[..., T], *arguments: object) -> T | None:
        """What `read` gives, or else None, with its refusal noted."""
        try:
            return read(*arguments)
        except InputError as refusal:
            self.questions += [x for x in str(refusal).splitlines() if x not in self.questions]
            return None

    @property
    def verdict(self) -> str:
        """One sentence on the whole study."""
        n_warnings = len({each.sentence for each in self.caveats})
        counts = f"Questions: {len(self.questions)}. Warnings: {n_warnings}."
        return f"{counts} {'Answer the questions first.' if self.questions else 'It can be run.'}"


def check_study(study: Study) -> StudyCheck:
    """Every question and warning that reading the study raises."""
    with gathering() as readings:
        check = StudyCheck(study, readings)
        tables = check.attempt(with_answers, study.tables, True)
        held = check.attempt(analyses_in, study)
        models = check.attempt(models_of, tables, held) if tables and held else None
        if tables and models:
            _read_all(check, tables, models)
        elif tables:
            _read_alone(check, tables, None)
    check.caveats = [*readings.doubts, *check.caveats, *unread_in(study)]
    return check


def _read_all(check: StudyCheck, tables: Tables, models: dict[str, Grid | None]) -> None:
    if "history" in models:
        estimates = check.attempt(analyse_history, tables["return history"], models["history"])
        if estimates is None:
            _read_alone(check, tables, None)
            return
        tables = {**estimates.as_inputs(), **tables}
    if "liability" in models and not check.attempt(analyse_liability, tables, models["liability"]):
        _read_alone(check, tables, models["liability"])
    for name, read in _READERS.items():
        if name in models:
            check.attempt(read, check, tables, models[name])


def _read_alone(check: StudyCheck, tables: Tables, model: Grid | None) -> None:
    """As far as each table goes without the others."""
    for name in _only(tables, *_OF_THE_FUND):
        check.attempt(_read_one, tables[name], model)
    for name in _only(tables, "policy", "targets", "measures", "limits", "weights"):
        check.attempt(read_table, tables[name], columns_by_table()[name], False, name == "policy")


def _read_one(table: Grid, model: Grid | None) -> object:
    return list(READERS[table.name](table, model))


def _fund(check: StudyCheck, tables: Tables, model: Grid | None) -> None:
    described = check.attempt(fund_of_study, tables, model)
    if described is None:
        _read_alone(check, tables, model)
        any_fund = {name: Grid.of(name, cells) for name, cells in _ANY_FUND.items()}
        bases = {name: grid for name, grid in tables.items() if name == "bases"}
        described, tables = (
            fund_of_study(any_fund | bases, model),
            _only(tables, "targets", "measures"),
        )
    fund, in_percent = described.fund, described.settings.in_percent
    if "policy" in tables and (
        case := check.attempt(case_of, tables["policy"], described, "targets" in tables)
    ):
        check.caveats += case.caveats
        fund = case.fund
    check.attempt(views_asked, described.settings)
    check.attempt(read_measures, tables.get("measures"), fund)
    if "targets" in tables:
        check.attempt(read_targets, tables["targets"], fund, in_percent)
    if "policies" in tables:
        check.attempt(read_policies, tables["policies"], described)
    if isinstance(fund, RealFund) and described.inputs:
        check.attempt(read_stresses, tables.get("stresses"), fund, in_percent)
        check.attempt(read_paths, tables.get("paths"), fund, in_percent)
        if "limits" in tables and "frontier model" not in tables:
            check.attempt(read_groups, tables["limits"], described.inputs.market, in_percent)


def _only(tables: Tables, *names: str) -> Tables:
    return {name: grid for name, grid in tables.items() if name in names}


def _frontier(check: StudyCheck, tables: Tables, model: Grid | None) -> None:
    case = read_frontier_case(tables["assets"], tables.get("matrix"), model, tables.get("limits"))
    check.caveats += case.caveats
    if "weights" in tables:
        check.attempt(read_mix, tables["weights"], case.market, case.settings.in_percent)
    if "surplus returns" in tables:
        check.attempt(read_surplus_returns, tables["surplus returns"], case.settings.in_percent)


def _allocator(check: StudyCheck, tables: Tables, model: Grid | None) -> None:
    stocks = allocator_stocks(tables, model)
    case = read_allocator_model(model, *stocks, tables.get("liability path"))
    check.attempt(read_funding_ratios, tables["funding ratios"], case.settings)
    check.attempt(read_changes, tables.get("changes"), case)


_READERS = {"fund": _fund, "comparison": _fund, "frontier": _frontier, "allocator": _allocator}
