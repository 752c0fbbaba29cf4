"""The `assets` table with its `matrix`: a market whose correlations are known to be possible."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import compress
from statistics import median

import numpy as np

from xlalm.arrays import Floats
from xlalm.errors import InputError
from xlalm.limits import MAX_ASSETS, check_count
from xlalm.market.correlation import impossibility, nearest_correlation
from xlalm.tables.cells import Cell, CellError, is_error, numbers_in, to_text
from xlalm.tables.columns import by_name
from xlalm.tables.grid import IGNORE, Grid
from xlalm.tables.headings import parsed
from xlalm.tables.inputs.asset_kinds import (
    KIND,
    SPREAD_DURATION,
    StatedKind,
    read_kind,
    without_own_kinds,
)
from xlalm.tables.inputs.asset_returns import EXCESS, REAL, RETURN, as_arithmetic, doubt_titles
from xlalm.tables.inputs.matrix import HIGHEST_VOLATILITY, Matrix, labels_on_both_edges, read_matrix
from xlalm.tables.inputs.policy import MAX, MIN, read_limits
from xlalm.tables.kinds import Flag, Number, Rate, Text
from xlalm.tables.labels import key, quoted
from xlalm.tables.layout import is_words
from xlalm.tables.reader import Column, Row, Table, read_table, spellings
from xlalm.tables.readings import doubt, tell
from xlalm.tables.settings import Setting, Settings
from xlalm.tables.units import (
    Stated,
    doubt_of_percent,
    is_bare,
    read_rates,
    unit_said,
    with_stated_units,
)

REPAIR_MATRIX = Setting(
    "Repair matrix",
    Flag(),
    False,
    "Replace impossible correlations by the nearest possible ones, keeping the volatilities.",
)


def _add_up(numbers: Sequence[float], to: Sequence[float] = (1, 100)) -> bool:
    """Whether the numbers are shares of a whole, as fractions or in percent."""
    return len(numbers) > 1 and any(abs(sum(numbers) / whole - 1) < 0.005 for whole in to)


ASSET = Column(
    "Asset",
    ("Assets", "Asset class", "Name", "Stock"),
    required=True,
    names_rows=True,
    hints=("Asset category", "Asset type"),
)
WEIGHT = Column(
    "Weight",
    ("Weights", "Current weight", "Allocation", "Mix"),
    hints=(
        "Weighting",
        "SAA",
        "Share",
        "Proportion",
        "Benchmark",
        "Target",
        "Current",
        "Actual",
        "Today",
    ),
    extras="allocation weight benchmark",
    is_rate=True,
    fits=lambda _, numbers: _add_up(numbers),
)
_VALUE = Column(
    "Market value",
    ("Value", "MV"),
    rare=True,
    hints=("Holding", "Amount", "AUM", "Fair value", "Bid value"),
    extras="value held invested",
    fits=lambda heading, numbers: (
        heading.unit not in ("", "%", "bp", "years") and min(numbers) >= 0
    ),
)
_LINKED = Column("Linked", ("Index-linked", "Inflation-linked"), rare=True)
END_WEIGHT = Column("End weight", ("End weights", "Final weight"), rare=True)
COLLATERAL = Column("Collateral", ("Collateral share", "Eligible collateral"), rare=True)
_VOLATILITY = Column(
    "Volatility",
    ("Vol", "Std dev", "Std", "SD", "Standard deviation", "Sigma", "Risk"),
    extras="return risk",
    fits=by_name,
    is_rate=True,
)
_LIABILITY = Column(
    "Liability correlation",
    ("Correlation with liability", "Correlation with liabilities", "Liability corr", "Correlation"),
)
COLUMNS = (
    ASSET,
    RETURN,
    _VOLATILITY,
    _LIABILITY,
    MIN,
    MAX,
    Column("Group", ("Category",)),
    WEIGHT,
    Column("Duration", hints=("Dur",), extras="modified mod effective eff interest rate year"),
    EXCESS,
    _LINKED,
    END_WEIGHT,
    COLLATERAL,
    _VALUE,
    REAL,
    KIND,
    SPREAD_DURATION,
    Column(IGNORE, hints=("Sharpe ratio", "Beta", "Yield", "Liquidity")),
)
_LARGEST_FRACTIONS = {
    RETURN.name: 1.0,
    EXCESS.name: 0.2,
    _VOLATILITY.name: HIGHEST_VOLATILITY,
    **{column.name: 5.0 for column in (MIN, MAX, WEIGHT, END_WEIGHT, COLLATERAL, _LIABILITY)},
}
_HIGH_RETURN, _HIGH_VOLATILITY = 0.2, 0.5
_REPAIR_HINT = "Correct them, or set Repair matrix to yes to take the nearest possible ones."


@dataclass(frozen=True)
class Beside:
    """An asset that the model adds. `correlation`, with every other, yields to the matrix."""

    name: str
    expected_return: float
    volatility: float
    correlation: float


@dataclass(frozen=True)
class Repair:
    smallest_eigenvalue: float
    largest_change: float
    between: tuple[str, str]

    @property
    def description(self) -> str:
        return (
            f"Matrix repaired (smallest eigenvalue {self.smallest_eigenvalue:.3g}). The largest "
            f"change to a correlation is {self.largest_change:.4f}, between "
            f"{quoted(self.between[0])} and {quoted(self.between[1])}."
        )


@dataclass(frozen=True, eq=False)
class Market:
    """Arrays by asset. No limit is an infinity, no group the empty text and no duration 0.

    `rows` are those of the `assets` table, for errors that name a cell; an asset put `Beside`
    them comes last and has none. In a real fund each has an expected or an excess return, and NaN
    for the other. There an asset that `kinds` excuse may have NaN for a volatility, and need not be
    `in_matrix`.
    """

    names: tuple[str, ...]
    expected_returns: Floats
    volatilities: Floats
    correlation: Floats
    liability_correlations: Floats | None
    lower: Floats
    upper: Floats
    groups: tuple[str, ...]
    weights: Floats | None
    durations: Floats
    repair: Repair | None
    rows: tuple[Row, ...]
    excess_returns: Floats
    kinds: tuple[StatedKind, ...] = ()
    in_matrix: tuple[bool, ...] = ()

    @property
    def covariance(self) -> Floats:
        return self.correlation * np.outer(self.volatilities, self.volatilities)


def find_assets(assets: Grid, settings: Settings) -> Table:
    """The table with its columns named. A column beside it for each asset is a matrix's."""
    may_be_real = any(each.name == "Inflation" for each in settings.used)
    columns = [each for each in COLUMNS if may_be_real or each is not REAL]
    twice = set(labels_on_both_edges(assets)) - spellings(columns).keys()
    names = tuple(
        {text for row in assets.rows for text in map(to_text, row[:1]) if key(text) in twice}
    )
    table = read_table(assets, [*columns[:-1], replace(columns[-1], synonyms=names)])
    positions = dict(table.positions)
    if WEIGHT.name in positions and parsed(table.heading(WEIGHT.name)).unit not in ("", "%", "bp"):
        positions.setdefault(_VALUE.name, positions.pop(WEIGHT.name))
    if RETURN.name in positions:
        doubt_titles(table, may_be_real)
    elif REAL.name in positions:
        positions[RETURN.name] = positions[REAL.name]
    elif EXCESS.name not in positions:
        raise assets.error(f"the column {quoted(RETURN.name)} is missing. Add it.")
    return replace(table, positions=positions)


def read_market(
    assets: Grid,
    matrix: Grid | None,
    settings: Settings,
    beside: Beside | None = None,
    of_fund: bool = False,
    in_block: bool = False,
) -> Market:
    """`settings` must hold `REPAIR_MATRIX`. A single asset needs no matrix.

    `in_block` if the tables are part of the result of ALM_FUND, which is in fractions.
    """
    table = find_assets(assets, settings)
    check_count(len(table.indices), MAX_ASSETS, "assets", assets.name)
    if matrix is not None:
        table = table.with_rows_named(ASSET.name, labels_on_both_edges(matrix))
    table = _with_units(_without_remarks(table), settings.in_percent)
    table = without_own_kinds(table) if of_fund else table
    by_name = table.named_rows(ASSET.name)
    names = tuple(by_name)
    rows = tuple(by_name.values())
    percent = settings.in_percent
    tell(assets.name, "Units", "percent" if percent else "fraction")
    returns, excess_returns = _returns(rows, percent, of_fund)
    for name in names:
        if beside and key(name) == key(beside.name):
            raise by_name[name].error(ASSET.name, "the settings describe this asset. Remove it.")

    durations = [row.optional("Duration", Number(0, 100)) or 0.0 for row in rows]
    kinds = tuple(map(read_kind, rows, durations, excess_returns)) if of_fund else ()
    excused = [name for name, kind in zip(names, kinds, strict=False) if kind.needs_no_risk]
    given, in_matrix = _whole_matrix(matrix, names, excused, beside, percent)
    volatilities, correlation = _volatilities(rows, given, excused, percent), given.correlation
    if not in_block and not settings.was_given("Units"):
        _check_fractions(rows, returns, volatilities)
    returns = as_arithmetic(table, RETURN.name, returns, np.nan_to_num(volatilities))
    if table.positions.get(REAL.name, -1) == table.positions.get(RETURN.name):
        returns = (1 + returns) * (1 + settings["Inflation"]) - 1
        tell(assets.name, RETURN.name, f"real, with Inflation of {settings['Inflation']:.2%} added")
    excess_returns = as_arithmetic(table, EXCESS.name, excess_returns, np.nan_to_num(volatilities))
    share = Rate(-5, 5, percent, alone=False)
    limits = [read_limits(row, share) for row in rows]
    groups = [row.optional("Group", Text()) or "" for row in rows]
    weights, liability = _weights(rows, percent), None
    if beside is None and any(row.cell(_LIABILITY.name) is not None for row in rows):
        liability = np.array([row.read(_LIABILITY.name, Rate(-1, 1)) for row in rows])

    if beside:
        if given.volatilities is not None and len(given.names) > len(names) and matrix:
            _check_beside(matrix, beside, given.volatilities[-1])
        if len(given.names) == len(names):
            correlation = _bordered(correlation, np.full(len(names), beside.correlation))
        names, returns = (*names, beside.name), np.append(returns, beside.expected_return)
        volatilities = np.append(volatilities, beside.volatility)
        limits, groups, durations = [*limits, (-np.inf, np.inf)], [*groups, ""], [*durations, 0.0]
        weights = None if weights is None else np.append(weights, 0.0)

    joint = correlation if liability is None else _bordered(correlation, liability)
    # The correlations of an asset that never moves mean nothing, so they cannot be at fault.
    still = np.flatnonzero(volatilities == 0)
    joint[still, :] = joint[:, still] = 0.0
    np.fill_diagonal(joint, 1.0)
    repair = None
    if (eigenvalue := impossibility(joint)) is not None:
        if not settings[REPAIR_MATRIX.name]:
            raise _impossible(assets, matrix, joint, len(rows), beside)
        joint, repair = _repaired(joint, (*names, "Liability"), eigenvalue)
    lower, upper = np.array(limits).T
    return Market(
        names,
        returns,
        volatilities,
        joint[: len(names), : len(names)],
        None if liability is None else joint[-1, :-1],
        lower,
        upper,
        tuple(groups),
        weights,
        np.array(durations),
        repair,
        rows,
        excess_returns,
        kinds,
        in_matrix,
    )


def _whole_matrix(
    matrix: Grid | None,
    names: tuple[str, ...],
    excused: Sequence[str],
    beside: Beside | None,
    in_percent: bool,
) -> tuple[Matrix, tuple[bool, ...]]:
    """The matrix of all the assets, and which had a row. The others are taken as uncorrelated."""
    needed = tuple(name for name in names if name not in excused)
    if matrix is not None:
        given = read_matrix(matrix, needed, in_percent, [beside.name] if beside else excused)
    elif len(needed) <= 1:
        given = Matrix(needed or names[:1], np.eye(1), None)
    else:
        raise InputError("matrix: it is missing. Give the assets' correlations or covariances.")
    if excused:
        places = [names.index(name) for name in given.names]
        correlation = np.eye(len(names))
        volatilities = np.full(len(names), np.nan)
        correlation[np.ix_(places, places)] = given.correlation
        volatilities[places] = np.nan if given.volatilities is None else given.volatilities
        whole = Matrix(names, correlation, None if given.volatilities is None else volatilities)
        return whole, tuple(name in given.names for name in names)
    return given, (True,) * len(names)


def is_linked(row: Row, duration: float) -> bool:
    """Whether the asset is index-linked. One that is needs a duration."""
    linked = bool(row.optional(_LINKED.name, Flag()))
    if linked and not duration:
        raise row.error(
            _LINKED.name,
            "an index-linked bond needs a Duration. Enter its real duration, or clear this cell.",
        )
    return linked


def _without_remarks(table: Table) -> Table:
    """A `rare` column of nothing but words is the user's own, such as a Collateral of yes."""
    positions = dict(table.positions)
    for name in (each.name for each in COLUMNS if each.rare and each is not KIND):
        cells = [x for x in (table.cells(name) if name in positions else ()) if x is not None]
        is_needed = name == EXCESS.name and RETURN.name not in positions
        if cells and not is_needed and all(_is_remark(cell, name) for cell in cells):
            del positions[name]
            needs = "yes or no" if name == _LINKED.name else "numbers"
            doubt(table.grid.name, name, f"passed over. To count, it needs {needs}.")
    return replace(table, positions=positions)


def _is_remark(cell: Cell, column: str) -> bool:
    with suppress(CellError):
        (Flag() if column == _LINKED.name else Number()).read(cell, "")
        return False
    return is_words(cell) and not is_error(cell)


def _with_units(table: Table, in_percent: bool) -> Table:
    """Under Units = percent a % adds nothing, except to correlations, which Units leaves alone."""
    rates: dict[tuple[int, int], Stated] = {}
    of_title = unit_said(table.titles())[0]
    weights = numbers_in(table.cells(WEIGHT.name)) if WEIGHT.name in table.positions else []
    for column in _LARGEST_FRACTIONS.keys() & table.positions.keys():
        heading = table.heading(column)
        is_share = column in (WEIGHT.name, END_WEIGHT.name)
        said = unit_said([heading])[0] or of_title
        numbers = numbers_in(table.cells(column))
        if _add_up(weights, to=[100]) and median(numbers or [0]) > _LARGEST_FRACTIONS[column]:
            said = said or "percent"  # As the weights are.
        if is_share and _add_up(numbers):  # Whatever the heading says.
            said = "percent" if _add_up(numbers, to=[100]) else ""
        if said == "percent" and in_percent and column != _LIABILITY.name:
            continue
        stated = Stated(heading, said, _LARGEST_FRACTIONS[column])
        rates |= {(row, table.positions[column]): stated for row in table.indices}
    grid = with_stated_units(table.grid, dict(sorted(rates.items())))
    if grid is not table.grid:
        tell(grid.name, "Units of headings", "a % or bp in a heading was followed")
    return replace(table, grid=grid)


def _weights(rows: Sequence[Row], in_percent: bool) -> Floats | None:
    """As they are given, or else in proportion to the market values."""
    table, weights, shares = rows[0].table, None, None
    if any(row.cell(WEIGHT.name) is not None for row in rows):
        weights = read_rates(rows, WEIGHT.name, -5, 5, in_percent)
        tell(table.grid.name, "Total weight", f"{weights.sum():.2%}")
    if any(row.cell(_VALUE.name) is not None for row in rows):
        values = np.array([row.optional(_VALUE.name, Number()) or 0.0 for row in rows])
        shares = values / values.sum() if values.sum() > 0 else None
    if weights is None or shares is None:
        return shares if weights is None else weights
    if (gap := np.abs(weights - shares).max()) > 0.01:
        remedy = table.grid.remedy(table.heading(WEIGHT.name), IGNORE)
        text = f"the market values are up to {100 * gap:.1f} points away. To use them, {remedy}"
        doubt(table.grid.name, WEIGHT.name, text)
    return weights


def _check_fractions(rows: Sequence[Row], returns: Floats, volatilities: Floats) -> None:
    """A small number of percent passes for a fraction. Beside its volatility it may stand out."""
    for row, rate, volatility in zip(rows, returns, volatilities, strict=True):
        if is_bare(row.cell(RETURN.name)) and abs(rate) >= _HIGH_RETURN:
            if 0 < 5 * volatility < abs(rate):
                problem = doubt_of_percent(rate).replace("was", "would be", 1)
                raise row.error(RETURN.name, f"{problem} If not, set Units to fraction.")
            item = f"{row.label}, {RETURN.name}"
            text = doubt_of_percent(rate)
        elif is_bare(row.cell(_VOLATILITY.name)) and volatility >= _HIGH_VOLATILITY:
            item = f"{row.label}, {_VOLATILITY.name}"
            text = doubt_of_percent(volatility)
        else:
            continue
        doubt(row.table.grid.name, item, text)


def _returns(rows: Sequence[Row], in_percent: bool, of_fund: bool) -> tuple[Floats, Floats]:
    """The expected and the excess returns."""
    is_excess = np.array([row.cell(EXCESS.name) is not None for row in rows])
    if RETURN.name not in rows[0].table.positions:
        is_excess[:] = True
    for row in compress(rows, is_excess):
        has_both = row.cell(RETURN.name) is not None
        if of_fund and has_both:
            problem = "an Expected return is given as well. Clear one of the two."
            raise row.error(EXCESS.name, problem)
        if not of_fund and not has_both:
            problem = "only a real fund has a curve to add this to. Give an Expected return."
            raise row.error(EXCESS.name, problem)
    is_excess &= of_fund
    found = np.full((2, len(rows)), np.nan)
    for values, column, chosen, most in zip(
        found, (RETURN, EXCESS), (~is_excess, is_excess), (1, 0.2), strict=True
    ):
        if some := list(compress(rows, chosen)):
            values[chosen] = read_rates(some, column.name, -most, most, in_percent)
    return found[0], found[1]


def _volatilities(
    rows: Sequence[Row], given: Matrix, excused: Sequence[str], in_percent: bool
) -> Floats:
    """From the covariances or the column. NaN for a blank among the assets `excused`."""
    found = np.full(len(rows), np.nan)
    if given.volatilities is not None:
        found = given.volatilities[: len(rows)].copy()
    for row, volatility in zip(rows, found, strict=True):
        kind = Rate(0, HIGHEST_VOLATILITY, in_percent, False)
        typed = None if np.isnan(volatility) else row.optional(_VOLATILITY.name, kind)
        if typed is not None and not _agree(typed, volatility):
            raise row.error(
                _VOLATILITY.name,
                f"{typed:.2%} differs from {volatility:.2%}, the root of its variance in the "
                "matrix. Correct one; for correlations, put 1 all down the diagonal.",
            )
    pairs = zip(given.names, rows, strict=False)
    is_due = [name not in excused or row.cell(_VOLATILITY.name) is not None for name, row in pairs]
    to_read = np.isnan(found) & is_due
    if some := list(compress(rows, to_read)):
        if _VOLATILITY.name not in rows[0].table.positions:
            raise rows[0].table.grid.error(
                'the column "Volatility" is missing. Add it, or give a matrix of covariances.'
            )
        found[to_read] = read_rates(some, _VOLATILITY.name, 0, HIGHEST_VOLATILITY, in_percent)
    return found


def _agree(typed: float, implied: float) -> bool:
    """To within the rounding of a printed table."""
    return abs(typed - implied) <= 0.0005 + 0.02 * implied


def _check_beside(matrix: Grid, beside: Beside, implied: float) -> None:
    if not _agree(beside.volatility, implied):
        raise matrix.error(
            f"its variance is a volatility of {implied:.2%}, but the settings give "
            f"{beside.volatility:.2%}. Correct one.",
            quoted(beside.name),
        )


def _bordered(correlation: Floats, edge: Floats) -> Floats:
    return np.block([[correlation, edge[:, None]], [edge[None, :], np.ones((1, 1))]])


def _impossible(
    assets: Grid, matrix: Grid | None, joint: Floats, n_assets: int, beside: Beside | None
) -> InputError:
    def reason(correlation: Floats) -> str:
        return f"(smallest eigenvalue {impossibility(correlation):.3g}). {_REPAIR_HINT}"

    among = joint[:n_assets, :n_assets]
    if matrix is not None and impossibility(among) is not None:
        return matrix.error(f"these correlations cannot all hold at once {reason(among)}")
    if beside is not None:
        problem = f"its correlations cannot hold beside the other assets' {reason(joint)}"
        return (matrix or assets).error(problem, quoted(beside.name))
    problem = f"these cannot all hold beside the correlations in the matrix {reason(joint)}"
    return assets.error(problem, _LIABILITY.name)


def _repaired(joint: Floats, names: Sequence[str], eigenvalue: float) -> tuple[Floats, Repair]:
    nearest = nearest_correlation(joint)
    changes = np.abs(nearest - joint)
    first, second = divmod(int(changes.argmax()), len(joint))
    return nearest, Repair(eigenvalue, float(changes.max()), (names[first], names[second]))
