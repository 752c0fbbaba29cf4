"""Step 1 of reading: which way a table runs, and which row holds its headings."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence

from xlalm.limits import MAX_MEASURES, MAX_PARAMETERS
from xlalm.tables.cells import Cell, is_number, to_text
from xlalm.tables.grid import Grid
from xlalm.tables.labels import key, quoted
from xlalm.tables.layout import (
    SEARCHED,
    is_counter,
    is_words,
    name_of,
    second_table,
    with_joined,
    with_units_in_header,
)

_WIDEST = MAX_MEASURES + MAX_PARAMETERS + SEARCHED

_NAME_HEADINGS = {"name", "setting", "settings", "parameter", "key", "item", "assumption"}
VALUE_HEADINGS = {"value", "values", "input"}

Names = Mapping[str, str]


def find_header(grid: Grid, names: Names, required: Collection[str]) -> tuple[Grid, int | None]:
    """The grid with its table running down under one row of headings, and that row."""
    found = _names_by_row(grid, names)
    turned = grid.transposed()
    across = _names_by_row(turned, names)
    if max(map(len, across)) > max(*map(len, found), 1) or (
        not any(each >= set(required) for each in found)
        and any(each >= set(required) for each in across)
    ):
        grid, found = turned, across
    most = max(map(len, found))
    if not most:
        return grid, None
    if most == 1 and grid is not turned and _runs_across(grid, found):
        grid, found = turned, across
    whole = [at for at, each in enumerate(found) if len(each) > 1 and each >= set(required)]
    best = [at for at, each in enumerate(found) if len(each) == most]
    # A title such as "Year, 2024" has fewer words than the header.
    header = whole[0] if whole else max(best, key=lambda at: sum(map(is_words, grid.rows[at])))
    for at in whole[1:]:
        if grid.rows[at] != grid.rows[header] and not any(map(is_number, grid.rows[at])):
            raise second_table(grid, at, grid.rows[at].index(next(filter(None, grid.rows[at]))))
    grid, header = _on_one_row(with_units_in_header(grid), header, names)
    _refuse_data_above(grid, header)
    grid.refuse_errors((header, at) for at in range(grid.width))
    return grid, header


def find_pairs(grid: Grid, names: Names) -> tuple[Grid, int, int, int]:
    """The grid with its names running down, its header or -1, and the names' and values' places."""
    turned = grid.transposed()
    across, down = (max(_n_names(row, names) for row in each.rows) for each in (grid, turned))
    if across > down or (across == 1 and grid.width == 1 and len(grid.rows) == 2):
        grid, turned = turned, grid
    keys = [[key(to_text(cell)) for cell in row] for row in grid.rows]
    for row in keys:
        name_at = next((at for at, text in enumerate(row) if text in _NAME_HEADINGS), None)
        value_at = next((at for at, text in enumerate(row) if text in VALUE_HEADINGS), None)
        if name_at is not None and value_at is not None:
            break
    else:
        filled = sorted({at for _, at in grid.filled()})
        name_at = max(filled, key=lambda at: _n_names(turned.rows[at], names))
        value_at = next((at for at in filled if at > name_at), name_at + 1)
    rows = enumerate(keys[:SEARCHED] if value_at < grid.width else ())
    header = next((at for at, row in rows if row[value_at] in VALUE_HEADINGS), -1)
    return grid, header, name_at, value_at


def most_named(
    lines: Iterable[Sequence[Cell]], name_in: Callable[[Cell], str | None], n_names: int
) -> int:
    """The first of the rows or columns that holds the most names, as a matrix's edges do."""
    best, most = 0, 0
    for at, cells in enumerate(lines):
        count = len(set(map(name_in, cells)) - {None})
        if count > most:
            best, most = at, count
        if 2 * most > n_names + 2:
            break
    return best


def _n_names(cells: Sequence[Cell], names: Names) -> int:
    return sum(name_of(cell, names) is not None for cell in cells)


def _names_by_row(grid: Grid, names: Names) -> list[set[str]]:
    return [_names_in(row[:_WIDEST], names) for row in grid.rows[:SEARCHED]]


def _names_in(cells: Sequence[Cell], names: Names) -> set[str]:
    return {name for cell in set(cells) if isinstance(cell, str) and (name := name_of(cell, names))}


def _runs_across(grid: Grid, found: Sequence[set[str]]) -> bool:
    """With one known heading: whether numbers lie beside it wherever it stands, not words."""
    rows = [row for row, each in zip(grid.rows, found, strict=False) if each]
    return all(sum(map(is_words, row)) == 1 and sum(map(is_number, row)) > 1 for row in rows)


def _on_one_row(grid: Grid, header: int, names: Names) -> tuple[Grid, int]:
    """Joins headings that are written on two rows, such as Target above change."""
    n_named = len(_names_in(grid.rows[header], names))
    for top in (header, header - 1):
        if not 0 <= top < len(grid.rows) - 1:
            continue
        pairs = list(zip(grid.rows[top], grid.rows[top + 1], strict=True))
        joined = [" ".join(to_text(cell) for cell in pair).strip() or None for pair in pairs]
        both = [at for at, pair in enumerate(pairs) if None not in pair]
        if any(map(is_number, grid.rows[top + 1])):
            continue
        gains = len(_names_in(joined, names)) - n_named
        if all(name_of(joined[at], names) for at in both) and gains >= (0 if both else 1):
            return with_joined(grid, top, joined), top
    above = grid.rows[header - 1] if header else ()
    named = _names_in(grid.rows[header], names)
    first = next(at for at, cell in enumerate(grid.rows[header]) if cell is not None)
    for at, (upper, lower) in enumerate(zip(above, grid.rows[header], strict=False)):
        is_lost = name_of(upper, names) not in (None, *named) and not name_of(lower, names)
        if at > first and is_lost:
            problem = f"{quoted(to_text(upper))} is above the header. Put the headings in one row."
            raise grid.error(problem, at=(header - 1, at))
    return grid, header


def _refuse_data_above(grid: Grid, header: int) -> None:
    """Sorting a table together with its header leaves rows above it."""
    if not 0 < header < len(grid.rows) - 1:
        return
    above, below = (
        [None if cell is None else is_number(cell) for cell in grid.rows[at]]
        for at in (header - 1, header + 1)
    )
    is_like_data = above == below and any(above) and len(above) - above.count(None) > 2
    if is_like_data and not is_counter(grid.rows[header - 1]):
        at = (header - 1, above.index(True))
        problem = "this looks like data above the header. Move it below, or leave it out."
        raise grid.error(problem, grid.position(*at), at)
