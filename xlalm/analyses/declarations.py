"""Every analysis of a study, declared once: when a study holds it, and how it runs."""

from collections.abc import Mapping
from typing import Any

from xlalm.analyses.analysis import Analysis, Request, Tables
from xlalm.analyses.estimation import Estimates, analyse_history
from xlalm.analyses.frontier.results import FrontierResults, analyse_frontier
from xlalm.analyses.fund.comparison import Comparison, analyse_policies
from xlalm.analyses.fund.real_fund import Liability, analyse_liability
from xlalm.analyses.fund.results import FundResults, analyse_fund
from xlalm.analyses.ldi.results import AllocatorResults, analyse_allocator
from xlalm.progress import stage
from xlalm.tables.grid import Grid
from xlalm.tables.inputs.frontier_settings import FRONTIER as FRONTIER_SETTINGS
from xlalm.tables.inputs.fund_model import REAL_SETTINGS, STYLISED_SETTINGS
from xlalm.tables.inputs.history import HISTORY as HISTORY_SETTINGS
from xlalm.tables.inputs.ldi import names_bond
from xlalm.tables.inputs.ldi_settings import ALLOCATOR as ALLOCATOR_SETTINGS
from xlalm.tables.readings import doubt
from xlalm.tables.settings import read_settings


def _is_real(tables: Tables) -> bool:
    return "cashflows" in tables


def _holds_fund(tables: Tables, name: str) -> bool:
    """Whether there is a fund with the table `name`, of one policy or several."""
    if _is_real(tables) and name in tables and "assets" not in tables:
        raise tables[name].error('a real fund needs a table "assets" too. Add one.')
    if "measures" in tables and tables.keys().isdisjoint(("policy", "policies")):
        raise tables["measures"].error('it needs a table "policy" beside it. Add one.')
    return name in tables


FUND: Analysis[FundResults] = Analysis(
    "fund",
    settings=lambda tables: REAL_SETTINGS if _is_real(tables) else STYLISED_SETTINGS,
    is_held=lambda tables: _holds_fund(tables, "policy"),
    run=lambda asked: analyse_fund(asked.tables, asked.model, asked.invert, asked.for_sheets),
    main_tables=("policy",),
    needs={"targets": "policy", "stresses": "policy", "paths": "policy"},
    uses=lambda tables: ("history",) if _is_real(tables) and "matrix" not in tables else (),
    runs_late=True,
)

COMPARISON: Analysis[Comparison] = Analysis(
    "comparison",
    settings=FUND.settings,
    is_held=lambda tables: _holds_fund(tables, "policies"),
    run=lambda asked: analyse_policies(asked.tables, asked.model),
    main_tables=("policies",),
    uses=FUND.uses,
    model_of="fund",
)

LIABILITY: Analysis[Liability] = Analysis(
    "liability",
    settings=lambda _: REAL_SETTINGS,
    is_held=lambda tables: _is_real(tables) and "policy" not in tables,
    run=lambda asked: analyse_liability(asked.tables, asked.model),
    main_tables=("cashflows",),
    needs={"cashflows": "curve"}
    | dict.fromkeys(("curve", "inflation curve", "bases", "stresses"), "cashflows")
    | dict.fromkeys(("layers", "paths"), "cashflows"),
    runs_late=True,
    model_of="fund",
)

HISTORY: Analysis[Estimates] = Analysis(
    "history",
    settings=lambda _: HISTORY_SETTINGS,
    is_held=lambda tables: "return history" in tables,
    run=lambda asked: analyse_history(asked.tables["return history"], asked.model),
    gives=Estimates.as_inputs,
)


def _holds_frontier(tables: Tables) -> bool:
    # A real fund's assets are its own, unless the study gives the frontier its settings.
    if _is_real(tables) and "frontier model" not in tables:
        return False
    if "return history" in tables:
        return True
    return "assets" in tables and not _assets_are_the_allocators(tables)


def _assets_are_the_allocators(tables: Tables) -> bool:
    """A matrix with the allocator's own bond, or one stock without a matrix, has no frontier."""
    if "funding ratios" not in tables or "stocks" in tables:
        return False
    matrix = tables.get("matrix")
    return matrix is None or (names_bond(matrix) and not names_bond(tables["assets"]))


def _trace_frontier(asked: Request) -> FrontierResults:
    tables = asked.tables
    if "matrix" not in tables:
        raise tables["assets"].error('it needs a table "matrix" beside it. Add one.')
    extras = (tables.get(name) for name in ("surplus returns", "limits", "weights"))
    with stage("Tracing the frontier"):
        return analyse_frontier(tables["assets"], tables["matrix"], asked.model, *extras)


FRONTIER: Analysis[FrontierResults] = Analysis(
    "frontier",
    settings=lambda _: FRONTIER_SETTINGS,
    is_held=_holds_frontier,
    run=_trace_frontier,
    main_tables=("assets", "return history"),
    needs={"matrix": "assets"},
    uses=lambda _: ("history",),
)


def _allocate(asked: Request) -> AllocatorResults:
    tables = asked.tables
    stocks = allocator_stocks(tables, asked.model)
    extras = (tables.get(name) for name in ("changes", "liability path"))
    with stage("Allocating"):
        return analyse_allocator(tables["funding ratios"], asked.model, *stocks, *extras)


def allocator_stocks(tables: Tables, model: Grid | None) -> tuple[Grid | None, Grid | None]:
    """The allocator's stocks and their matrix: its own, else the one of its settings, else all."""
    if "stocks" in tables:
        return tables["stocks"], tables.get("stock matrix")
    if "stock matrix" in tables:
        doubt("stock matrix", "Not used", 'it needs a table "stocks" beside it')
    settings = read_settings(model, ALLOCATOR_SETTINGS)
    if "matrix" in tables and any(map(settings.was_given, ("Stock return", "Stock volatility"))):
        return None, None
    return tables.get("assets"), tables.get("matrix")


ALLOCATOR: Analysis[AllocatorResults] = Analysis(
    "allocator",
    settings=lambda _: ALLOCATOR_SETTINGS,
    is_held=lambda tables: "funding ratios" in tables,
    run=_allocate,
    main_tables=("funding ratios",),
    needs={"liability path": "funding ratios"},
    uses=lambda _: ("history",),
)

_ALL: tuple[Analysis[Any], ...] = (FUND, LIABILITY, HISTORY, FRONTIER, ALLOCATOR, COMPARISON)
ANALYSES: Mapping[str, Analysis[Any]] = {each.name: each for each in _ALL}
"""In the order of their sheets."""
MAIN_TABLES = tuple(table for each in _ALL for table in each.main_tables)
