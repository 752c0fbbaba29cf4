"""Step 4 of reading: no numbers that were meant to count are left out of a table."""

import re
from collections.abc import Sequence

from xlalm.tables.cells import is_number, to_text
from xlalm.tables.columns import Column
from xlalm.tables.labels import key, listed, plain, quoted
from xlalm.tables.layout import is_note, labels_rows
from xlalm.tables.table import Table

# Columns of xlalm's own results and of the paper's Table A, often passed on as they stand.
_RESULTS = re.compile(
    r"today|new|value|stderror.*|linearchange|resimulated(?:change)?|atlimit"
    r"|(?:wls|qp|lp)(?:change|linear|resimulated|(?:un)?restricted)"
)
_IDENTIFIER = re.compile(r"item|(?:.*[ _])?(?:id|no|nr|number|code|ref|isin|sedol|cusip)\.?")


def passed_over(table: Table, header: int, columns: Sequence[Column]) -> list[str]:
    """The headings of the columns that are not used. Raises if one was likely meant to be."""
    grid, used = table.grid, set(table.positions.values())
    absent = [column for column in columns if column.name not in table.positions]
    headings = []
    for at in sorted(set(range(grid.width)) - used):
        heading = to_text(grid.rows[header][at])
        cells = [cell for row in table.indices if (cell := grid.rows[row][at]) is not None]
        n_numbers = sum(map(is_number, cells))
        if not heading and n_numbers and min(used) < at <= max(used) + 1:
            problem = 'this column of numbers has no heading. Add one, or "Note" to ignore it.'
            raise grid.error(problem, grid.position(header, at), (header, at))
        is_data = heading and 2 * n_numbers > len(cells) and not _is_aside(heading)
        if is_data and not all(column.rare for column in absent):
            problem = (
                f"the numbers under {quoted(heading)} would not be used. Start the heading with "
                f'"Note" to ignore them, or use one of: {listed((c.name for c in absent), 80)}.'
            )
            raise grid.error(problem, at=(header, at))
        if heading or cells:
            headings.append(heading or "one with no heading")
    return headings


def _is_aside(heading: str) -> bool:
    is_label = labels_rows(heading) or _IDENTIFIER.fullmatch(plain(heading))
    return bool(is_note(heading) or is_label or _RESULTS.fullmatch(key(heading)))
