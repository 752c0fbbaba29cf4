"""The `matrix` table: correlations or covariances, with the assets' names across and down."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from operator import countOf, itemgetter
from struct import pack

import numpy as np

from xlalm.arrays import Floats
from xlalm.errors import InputError
from xlalm.market.correlation import correlations_of
from xlalm.tables.cells import Cell, is_number, to_text
from xlalm.tables.columns import Column, likeliest
from xlalm.tables.grid import Grid
from xlalm.tables.header import most_named
from xlalm.tables.inputs.asset_returns import EXCESS, RETURN
from xlalm.tables.kinds import Number, Text
from xlalm.tables.labels import key, nearest, quoted
from xlalm.tables.layout import data_rows
from xlalm.tables.readings import tell

HIGHEST_VOLATILITY = 3.0
_BESIDE = (RETURN, EXCESS, Column("Volatility", ("Weight", "Allocation", "Duration", "Risk")))
_SEARCHED = 60
# In correlation. Two triangles printed to different digits differ by less.
_ASYMMETRY = 1e-4


@dataclass(frozen=True)
class Matrix:
    """In the order of `names`. `volatilities` are known only if it held covariances."""

    names: tuple[str, ...]
    correlation: Floats
    volatilities: Floats | None


@dataclass(frozen=True)
class _Block:
    """Where each named asset's row and column lie."""

    grid: Grid
    names: tuple[str, ...]
    rows: Sequence[int]
    columns: Sequence[int]

    def pair(self, i: int, j: int) -> str:
        return quoted(self.names[i]) + (f" with {quoted(self.names[j])}" if i != j else "")

    def error(self, i: int, j: int, problem: str) -> InputError:
        return self.grid.error(problem, self.pair(i, j), (self.rows[i], self.columns[j]))

    def values(self) -> Floats:
        """With NaN for a blank."""
        table = np.empty((len(self.rows), len(self.columns)))
        # One more, which is dropped, so that a single column also comes as a tuple.
        pick = itemgetter(*self.columns, 0)
        for i, row in enumerate(self.rows):
            cells = pick(self.grid.rows[row])[:-1]
            if countOf(map(type, cells), float) == len(cells):
                table[i] = np.frombuffer(pack(f"{len(cells)}d", *cells))  # Faster than NumPy's own.
            elif set(map(type, cells)) <= {float, type(None)}:
                table[i] = cells
            else:
                table[i] = [
                    None if cell is None else self.grid.read(Number(), row, at, self.pair(i, j))
                    for j, (at, cell) in enumerate(zip(self.columns, cells, strict=True))
                ]
        return table


def read_matrix(
    grid: Grid, names: Sequence[str], in_percent: bool, optional: Sequence[str] = ()
) -> Matrix:
    """The matrix of `names`, followed by those of the assets `optional` that it has too."""
    block = _locate(grid, names, optional)
    given = block.values()
    values = np.where(np.isnan(given), given.T, given)
    diagonal = np.diag(values)
    for one in (1, 100) if in_percent else (1,):
        if (np.isnan(diagonal) | np.isclose(diagonal, one, rtol=1e-6)).all():
            np.fill_diagonal(values, one)
            tell(grid.name, "Read as", "correlations" + (" in percent" if one == 100 else ""))
            return Matrix(block.names, _checked(block, values / one, values), None)
    covariance = _covariance(block, values, in_percent)
    tell(grid.name, "Read as", "covariances" + (" in percent squared" if in_percent else ""))
    correlation = _checked(block, correlations_of(covariance), values)
    return Matrix(block.names, correlation, np.sqrt(np.diag(covariance)))


def labels_on_both_edges(grid: Grid) -> list[str]:
    """The texts that a matrix holds twice, as it does each asset's name."""
    counts = Counter(map(key, grid.texts))
    return [label for label, count in counts.items() if count > 1 and label]


def _covariance(block: _Block, values: Floats, in_percent: bool) -> Floats:
    variances = np.diag(values)
    if in_percent and np.nanmax(variances) < 0.25:
        raise block.grid.error(
            "Units is percent, but these covariances look like fractions. Multiply them by "
            "10,000, or give correlations."
        )
    covariance = values / 1e4 if in_percent else values
    for i, variance in enumerate(np.diag(covariance)):
        if not variance >= 0:
            found = "the cell is blank" if np.isnan(variance) else f"{variances[i]:g} is negative"
            raise block.error(i, i, f"{found}. Enter the variance, or 1 for every asset.")
        if variance > HIGHEST_VOLATILITY**2:
            problem = (
                f"a variance of {variances[i]:g} is a volatility of {100 * variance**0.5:,.4g}%. "
                "If the tables are in percent, set Units to percent."
            )
            raise block.error(i, i, problem)
        for j in np.flatnonzero(np.abs(covariance[i]) > 1e-15) if variance == 0 else ():
            raise block.error(i, int(j), "an asset with no variance has no covariance. Enter 0.")
    return covariance


def _checked(block: _Block, correlation: Floats, typed: Floats) -> Floats:
    for i, j in np.argwhere(np.isnan(correlation)):
        raise block.error(i, j, "the cell and its mirror image are blank. Enter a number.")
    for i, j in np.argwhere(np.abs(correlation - correlation.T) > _ASYMMETRY):
        problem = (
            f"{typed[i, j]:g} differs from {typed[j, i]:g} in the other triangle. Correct one, "
            "or leave one triangle blank."
        )
        raise block.error(i, j, problem)
    for i, j in np.argwhere(np.abs(correlation) > 1 + 1e-2):
        problem = f"this makes a correlation of {correlation[i, j]:.4g}. Keep it from -1 to 1."
        raise block.error(i, j, problem)
    return (correlation + correlation.T) / 2


def _locate(grid: Grid, names: Sequence[str], optional: Sequence[str]) -> _Block:
    known = {key(name): name for name in (*names, *optional)}
    name_in = partial(_name, known=known)
    header = most_named(grid.rows[:_SEARCHED], name_in, len(known))
    below = grid.rows[header + 1 :]
    sides = ([row[at] for row in below] for at in range(grid.width)[:_SEARCHED])
    side = most_named(sides, name_in, len(known))
    if not below or not any(_name(cell, known) for cell in grid.rows[header]):
        grid.refuse_errors(grid.filled())
        raise grid.error(
            f"the assets' names, such as {quoted((*names, *optional)[0])}, were not found. Include "
            "them across the top and down the side."
        )
    # Some programs leave out the corner cell, so that the names start above the labels.
    shift = int(grid.rows[header][-1] is None and bool(_name(grid.rows[header][side], known)))
    # The assets' own figures may stand between their names and the matrix.
    first = next(at for at, cell in enumerate(grid.rows[header]) if _name(cell, known))
    own = {at for at in range(first) if likeliest(to_text(grid.rows[header][at]), _BESIDE)}
    across = [
        (header, at - shift)
        for at in range(side + 1, grid.width)
        if at not in own
        and grid.rows[header][at - shift] is not None
        and (_name(grid.rows[header][at - shift], known) or any(is_number(r[at]) for r in below))
    ]
    labels = data_rows(grid, header + 1, [side, *(at + shift for _, at in across[:2])])
    # In a lower triangle with a blank diagonal, an asset's row may hold nothing but its name.
    named = (at for at in range(header + 1, len(grid.rows)) if _name(grid.rows[at][side], known))
    columns = _places(grid, across, known, names, "across the top")
    down = [(at, side) for at in sorted({*labels, *named})]
    rows = _places(grid, down, known, list(columns), "down the side")
    for name in rows.keys() - columns.keys():
        raise grid.error(f"{quoted(name)} is missing across the top. Add it.")
    order = tuple(name for name in known.values() if name in rows)
    return _Block(
        grid, order, [rows[name][0] for name in order], [columns[name][1] + shift for name in order]
    )


def _name(cell: Cell, known: Mapping[str, str]) -> str | None:
    if cell is None or (isinstance(cell, float) and not cell.is_integer()):
        return None
    return known.get(key(to_text(cell)))


def _places(
    grid: Grid,
    cells: Sequence[tuple[int, int]],
    known: Mapping[str, str],
    required: Sequence[str],
    where: str,
) -> dict[str, tuple[int, int]]:
    """The cell of each asset's label along one edge."""
    places: dict[str, tuple[int, int]] = {}
    strangers = {}
    for at in cells:
        label = grid.read(Text(), *at, grid.position(*at))
        name = known.get(key(label))
        if name is None:
            strangers[label] = at
        elif places.setdefault(name, at) != at:
            raise grid.error(f"{quoted(label)} appears twice {where}. Correct one.", at=at)
    missing = [name for name in required if name not in places]
    for label, at in strangers.items():
        likely = nearest(label, missing, cutoff=0)
        remedy = f"Did you mean {quoted(likely)}?" if likely else "Add it there, or remove it here."
        raise grid.error(f"{quoted(label)} is not in the table of assets. {remedy}", at=at)
    for name in missing:
        raise grid.error(f"{quoted(name)} is missing {where}. Add its row and column.")
    return places
