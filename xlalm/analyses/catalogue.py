"""Decides which analyses a study holds, and runs them."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

from xlalm.analyses.estimation import Estimates, analyse_history
from xlalm.analyses.frontier.results import FrontierResults, analyse_frontier
from xlalm.analyses.fund.real_fund import Liability, analyse_liability
from xlalm.analyses.fund.results import FundResults, analyse_fund
from xlalm.analyses.ldi.results import AllocatorResults, analyse_allocator
from xlalm.errors import InputError
from xlalm.progress import stage
from xlalm.tables.files.study import Study
from xlalm.tables.grid import Grid
from xlalm.tables.inputs.frontier_settings import FRONTIER
from xlalm.tables.inputs.fund_model import REAL_SETTINGS, STYLISED_SETTINGS
from xlalm.tables.inputs.history import HISTORY
from xlalm.tables.inputs.ldi import names_bond
from xlalm.tables.inputs.ldi_settings import ALLOCATOR
from xlalm.tables.labels import quoted
from xlalm.tables.settings import Setting, Settings, read_settings, share_out

SETTINGS: Mapping[str, Sequence[Setting]] = {
    "fund": STYLISED_SETTINGS,
    "liability": REAL_SETTINGS,
    "history": HISTORY,
    "frontier": FRONTIER,
    "allocator": ALLOCATOR,
}
"""Each analysis by name. A table such as `frontier model` replaces `model` for its own."""

_NEEDS = {
    "targets": "policy",
    "measures": "policy",
    "liability path": "funding ratios",
    "matrix": "assets",
    "cashflows": "curve",
    "curve": "cashflows",
}


@dataclass(frozen=True)
class StudyResults:
    """An analysis that the study does not hold is None."""

    study: Study
    fund: FundResults | None = None
    history: Estimates | None = None
    frontier: FrontierResults | None = None
    allocator: AllocatorResults | None = None
    liability: Liability | None = None

    @property
    def settings(self) -> dict[str, Settings]:
        """Those of each analysis that ran."""
        ran = {name: getattr(self, name) for name in SETTINGS}
        return {name: results.settings for name, results in ran.items() if results is not None}


def analyse(
    study: Study, only: Collection[str] = tuple(SETTINGS), invert: bool = True
) -> StudyResults:
    """Run those of the study's analyses that `only` names, and the estimates that they need."""
    tables = dict(study.tables)
    # Settings are shared out among all the analyses, or those of the others would be unknown.
    shared = _models(tables, analyses_in(study))
    wanted = {*only, "history"} if {"frontier", "allocator"} & {*only} else only
    models = {name: model for name, model in shared.items() if name in wanted}
    fund = history = frontier = allocator = liability = None
    if "history" in models:
        history = analyse_history(tables["return history"], models["history"])
        tables = history.as_inputs() | tables
    if "frontier" in models:
        if "matrix" not in tables:
            raise tables["assets"].error('it needs a table "matrix" beside it. Add one.')
        assets, matrix = tables["assets"], tables["matrix"]
        with stage("Tracing the frontier"):
            extras = (tables.get(name) for name in ("surplus returns", "limits", "weights"))
            frontier = analyse_frontier(assets, matrix, models["frontier"], *extras)
    if "allocator" in models:
        stocks = _stocks(tables, models["allocator"])
        with stage("Allocating"):
            extras = (tables.get(name) for name in ("changes", "liability path"))
            ratios = tables["funding ratios"]
            allocator = analyse_allocator(ratios, models["allocator"], *stocks, *extras)
    if "fund" in models:
        fund = analyse_fund(tables, models["fund"], invert)
    if "liability" in models:
        liability = analyse_liability(tables["cashflows"], tables["curve"], models["liability"])
    return StudyResults(study, fund, history, frontier, allocator, liability)


def analyses_in(study: Study) -> list[str]:
    """The names of the analyses that the study holds."""
    tables = study.tables
    for table, needed in _NEEDS.items():
        if table in tables and needed not in tables:
            raise tables[table].error(f"it needs a table {quoted(needed)} beside it. Add one.")
    has_history = "return history" in tables
    is_real = "cashflows" in tables
    if is_real and "policy" in tables and "assets" not in tables:
        raise tables["policy"].error('a real fund needs a table "assets" too. Add one.')
    # A matrix with the allocator's own bond, or one stock without a matrix, has no frontier.
    matrix = tables.get("matrix")
    for_allocator = (
        "funding ratios" in tables
        and "stocks" not in tables
        and not has_history
        and (matrix is None or (names_bond(matrix) and not names_bond(tables["assets"])))
    )
    held = {
        "fund": "policy" in tables,
        "liability": is_real and "policy" not in tables,
        "history": has_history,
        # A real fund's assets are its own, unless the study gives the frontier its settings.
        "frontier": ("assets" in tables or has_history)
        and not for_allocator
        and (not is_real or "frontier model" in tables),
        "allocator": "funding ratios" in tables,
    }
    if not any(held.values()):
        raise InputError(
            f"The study {quoted(study.name)} has nothing to run. Add a table named policy, "
            "cashflows, assets, return history or funding ratios."
        )
    return [name for name, is_held in held.items() if is_held]


def _stocks(tables: Mapping[str, Grid], model: Grid | None) -> tuple[Grid | None, Grid | None]:
    """The allocator's stocks and their matrix: its own, else the one of its settings, else all."""
    if "stocks" in tables:
        return tables["stocks"], tables.get("stock matrix")
    settings = read_settings(model, ALLOCATOR)
    if "matrix" in tables and any(map(settings.was_given, ("Stock return", "Stock volatility"))):
        return None, None
    return tables.get("assets"), tables.get("matrix")


def _models(tables: Mapping[str, Grid], analyses: Sequence[str]) -> dict[str, Grid | None]:
    own = {name: tables[f"{name} model"] for name in analyses if f"{name} model" in tables}
    if "liability" in analyses and "fund model" in tables:
        own["liability"] = tables["fund model"]
    declared = {**SETTINGS, "fund": REAL_SETTINGS} if "cashflows" in tables else SETTINGS
    sharing = {name: declared[name] for name in analyses if name not in own}
    return share_out(tables.get("model"), sharing) | own
