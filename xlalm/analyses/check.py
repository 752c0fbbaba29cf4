"""One table read by itself, to show what is made of it."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from xlalm.analyses.as_read import from_tables, rows_as_read
from xlalm.analyses.fund.simulation import case_of
from xlalm.errors import InputError
from xlalm.realfund.fund import RealFund
from xlalm.tables.files.table_names import table_named
from xlalm.tables.grid import Grid
from xlalm.tables.inputs.assets import ASSET, REPAIR_MATRIX, find_assets, read_market
from xlalm.tables.inputs.bases import read_bases
from xlalm.tables.inputs.cashflows import read_cashflows
from xlalm.tables.inputs.curve import read_curve, read_inflation_curve
from xlalm.tables.inputs.frontier import GROUP, read_groups
from xlalm.tables.inputs.frontier_settings import FRONTIER
from xlalm.tables.inputs.fund_block import is_fund_block
from xlalm.tables.inputs.fund_model import (
    REAL_SETTINGS,
    STYLISED_SETTINGS,
    FundModel,
    read_fund_model,
)
from xlalm.tables.inputs.history import HISTORY, read_history
from xlalm.tables.inputs.layers import read_layers
from xlalm.tables.inputs.ldi_settings import ALLOCATOR
from xlalm.tables.inputs.matrix import labels_on_both_edges, read_matrix
from xlalm.tables.inputs.measures import read_measures
from xlalm.tables.inputs.paths import read_paths
from xlalm.tables.inputs.policies import read_policies
from xlalm.tables.inputs.stresses import read_stresses
from xlalm.tables.inputs.targets import read_targets
from xlalm.tables.kinds import Choice, read_single
from xlalm.tables.labels import key, listed
from xlalm.tables.reader import Column, read_table
from xlalm.tables.readings import gathering
from xlalm.tables.result import ResultTable
from xlalm.tables.settings import Setting, Settings, read_settings, share_out

Facts = Iterable[tuple[str, str | float]]

_OWNERS: Mapping[str, Sequence[Setting]] = {
    "stylised": STYLISED_SETTINGS,
    "real": REAL_SETTINGS,
    "history": HISTORY,
    "frontier": FRONTIER,
    "allocator": ALLOCATOR,
}
_ROOM = 240


def check_table(table: Grid, kind: Grid, model: Grid | None) -> ResultTable:
    """The rows that the sheet Inputs as read gives the table, and then what it holds."""
    synonyms = {typed: name for typed in kind.texts if (name := _kind_named(typed))}
    name = read_single(kind, Choice(tuple(READERS), synonyms)) or ""
    return _checked(replace(table, name=name), model)


@from_tables
def _checked(table: Grid, model: Grid | None) -> ResultTable:
    with gathering() as readings:
        held = list(READERS[table.name](table, model))
    told = list(rows_as_read(table.name, table, readings))
    items = {item for item, _, _ in told}
    rows = [(item, value, "Warning" if is_doubt else "") for item, value, is_doubt in told]
    rows += [(item, value, "") for item, value in held if item not in items]
    checked = ResultTable.of_rows(("Name", "Value", "Note"), rows)
    return replace(checked, caveats=tuple(x for x in readings.doubts if x.table == table.name))


def _kind_named(typed: str) -> str | None:
    """A table may go by any name that its sheet could have."""
    name = table_named(typed)
    return "history" if name == "return history" else name if name in READERS else None


def _fund(model: Grid | None) -> FundModel:
    is_block = model is not None and is_fund_block(model)
    with gathering(alone=True):  # Only the table being checked is to be told of.
        return read_fund_model(model if is_block else share_out(model, _OWNERS)["stylised"])


def _settings(model: Grid | None, owner: str = "real") -> Settings:
    if model is None or not is_fund_block(model):
        return read_settings(share_out(model, _OWNERS)[owner], _OWNERS[owner])
    fund = _fund(model).settings.used
    usual = read_settings(None, _OWNERS[owner]).used
    return Settings(tuple({each.name: each for each in (*usual, *fund)}.values()))


def _names(grid: Grid, column: Column) -> list[str]:
    with gathering(alone=True):
        return list(read_table(grid, [column], keep_others=True).named_rows(column.name))


def _cashflows(grid: Grid, model: Grid | None) -> Facts:
    flows = read_cashflows(grid, _settings(model)).cashflows
    yield "Years", flows.n_years
    yield "Total of all tranches", sum(sum(each.benefits) for each in flows.tranches)


def _curve(grid: Grid, model: Grid | None) -> Facts:
    read = read_curve if grid.name == "curve" else read_inflation_curve
    table = read(grid, _settings(model))
    yield "Curve used", table.heading
    yield "Last maturity", table.maturities[-1]
    yield "Last rate", table.rates[-1]


def _bases(grid: Grid, model: Grid | None) -> Facts:
    for basis in read_bases(grid, _settings(model))[1:]:
        if basis.rate is None:
            yield f"Discount spread: {basis.name}", basis.spread
        else:
            yield f"Discount rate: {basis.name}", basis.rate


def _history(grid: Grid, model: Grid | None) -> Facts:
    history = read_history(grid, _settings(model, "history"))
    yield "Periods used", len(history.returns)
    yield "Periods per year", history.periods_per_year


def _assets(grid: Grid, model: Grid | None) -> Facts:
    """Beside a matrix that stands in for theirs: correlations, or else covariances.

    Covariances bring their own volatilities. Two are tried, and what depends on them is left out.
    """
    settings = _settings(model).with_value(REPAIR_MATRIX.name, True)
    names = list(find_assets(grid, settings).named_rows(ASSET.name))

    def beside(diagonal: float) -> dict[str, float]:
        rows = zip(names, (diagonal * np.eye(len(names))).tolist(), strict=True)
        matrix = Grid.of("matrix", [[None, *names], *([name, *row] for name, row in rows)])
        market = read_market(grid, matrix, settings, of_fund=True)
        columns = {
            "Expected return": market.expected_returns,
            "Excess return": market.excess_returns,
            "Volatility": market.volatilities,
            "Weight": () if market.weights is None else market.weights,
        }
        return {
            f"{title}: {name}": value
            for title, values in columns.items()
            for name, value in zip(market.names, values, strict=False)
            if np.isfinite(value)
        }

    try:
        yield from beside(1.0).items()
    except InputError as refusal:
        try:
            one, other = map(beside, (400.0, 900.0) if settings.in_percent else (0.04, 0.09))
        except InputError:
            raise refusal from None
        yield "Volatilities", "Left to a matrix of covariances."
        yield from (fact for fact in one.items() if fact in other.items())


def _matrix(grid: Grid, model: Grid | None) -> Facts:
    settings = _settings(model)
    twice = set(labels_on_both_edges(grid))
    labels = (text for text in grid.texts if any(map(str.isalpha, text)))
    names = list({key(text): text for text in labels if key(text) in twice}.values())
    if not names:
        raise grid.error("no asset is named on both edges. Give the names across and down.")
    are_correlations = read_matrix(grid, names, settings.in_percent).volatilities is None
    header = ["Asset", "Expected return", "Volatility"][: 2 + are_correlations]
    rows = [[name, "5%", "10%"][: len(header)] for name in names]
    market = read_market(Grid.of("assets", [header, *rows]), grid, settings)
    yield "Assets", listed(names, _ROOM)
    yield "Read as", "correlations" if are_correlations else "covariances"
    if market.repair:
        yield "Repair", market.repair.description


def _limits(grid: Grid, model: Grid | None) -> Facts:
    """Only a fund's block says which groups there are."""
    settings = _settings(model, "frontier")
    if model is not None and is_fund_block(model) and (inputs := _fund(model).inputs):
        market = inputs.market
    else:
        one = Grid.of("assets", [["Asset", "Expected return", "Volatility"], ["Any", "5%", "10%"]])
        market = replace(read_market(one, None, settings), groups=tuple(_names(grid, GROUP)))
    for group in read_groups(grid, market, settings.in_percent):
        limits = {"Min": group.lower, "Max": group.upper}
        yield from ((f"{side}: {group.name}", x) for side, x in limits.items() if np.isfinite(x))


def _policy(grid: Grid, model: Grid | None) -> Facts:
    return ((each.name, each.value) for each in case_of(grid, _fund(model), False).parameters)


def _policies(grid: Grid, model: Grid | None) -> Facts:
    for policy in read_policies(grid, _fund(model)):
        yield from ((f"{each.name}: {policy.name}", each.value) for each in policy.parameters)


def _measures(grid: Grid, model: Grid | None) -> Facts:
    described = _fund(model)
    if grid.name == "targets":
        measures = read_targets(grid, described.fund, described.settings.in_percent).measures
    else:
        measures = read_measures(grid, described.fund)
    for number, measure in enumerate(measures, 1):
        yield f"Measure {number}", f"{measure.label} in year {measure.horizon}"


def _stresses(grid: Grid, model: Grid | None) -> Facts:
    described = _fund(model)
    if not isinstance(described.fund, RealFund):
        raise InputError("model: stresses need a real fund. Give the result of ALM_FUND.")
    stresses = read_stresses(grid, described.fund, described.settings.in_percent)
    yield "Stresses", listed([each.name for each in stresses[1:]], _ROOM)


def _layers(grid: Grid, _model: Grid | None) -> Facts:
    yield "Layers", len(read_layers(grid))


def _paths(grid: Grid, model: Grid | None) -> Facts:
    described = _fund(model)
    if not isinstance(described.fund, RealFund):
        raise InputError("model: paths need a real fund. Give the result of ALM_FUND.")
    paths = read_paths(grid, described.fund, described.settings.in_percent)
    yield "Paths", listed([each.name for each in paths], _ROOM)


def _model(grid: Grid, _model: Grid | None) -> Facts:
    """Each setting must suit at least one of the analyses that know its name."""
    if is_fund_block(grid):
        used = list(_fund(grid).settings.used)
    else:
        used, refusals, accepted = [], [], set()
        for owner, share in share_out(grid, _OWNERS).items():
            cells = set(share.filled() if share else ())
            try:
                used += read_settings(share, _OWNERS[owner]).used
                accepted |= cells
            except InputError as refusal:
                refusals.append((cells, refusal))
        for cells, unmet in sorted(refusals, key=lambda each: -len(each[0])):
            if cells - accepted:
                raise unmet
    return {s.name: s.value for s in used if not s.defaulted and s.value is not None}.items()


READERS: Mapping[str, Callable[[Grid, Grid | None], Facts]] = {
    "cashflows": _cashflows,
    "curve": _curve,
    "inflation curve": _curve,
    "bases": _bases,
    "assets": _assets,
    "matrix": _matrix,
    "history": _history,
    "limits": _limits,
    "policy": _policy,
    "policies": _policies,
    "targets": _measures,
    "measures": _measures,
    "stresses": _stresses,
    "layers": _layers,
    "paths": _paths,
    "model": _model,
}
