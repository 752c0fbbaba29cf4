"""A real fund as one block of cells, which ALM_FUND returns and the other functions take.

Column 1 names each table on the row of its header, and the table lies to the right. The block
holds everything itself, in fractions, so it means the same after a restart or as pasted values.

Each format adds to the one before only on the right of its tables and below them.
"""

from itertools import pairwise, takewhile

from xlalm.tables.cells import to_text
from xlalm.tables.grid import Grid
from xlalm.tables.readings import doubt

START, END = "Real fund", "End"
FORMATS = ("Format 1", "Format 2", "Format 3")
_TABLES = ("model", "assets", "matrix", "curve", "cashflows")
_OPTIONAL_TABLES = ("inflation curve", "bases", "notes", "layers")


def is_fund_block(grid: Grid) -> bool:
    """Whether the cells are a result of ALM_FUND, or a part of one."""
    return any(
        row[at : at + 3] == ("model", "Name", "Value")
        for row in grid.rows
        for at in range(min(grid.width, 20))
    )


def tables_of_block(grid: Grid) -> tuple[dict[str, Grid], set[str]]:
    """The block's tables, and the names of the settings that it marks as defaults."""
    top, left = grid.filled()[0]
    rows = [row[left:] for row in grid.rows[top:]]
    if rows[0][0] != START or rows[-1][0] != END or rows[-1].count(END) != 2:
        raise grid.error(
            f'this is not exactly the result of ALM_FUND, from "{START}" to both cells "{END}". '
            "Refer to the whole spill, as in A1#, and give any settings to ALM_FUND."
        )
    if rows[0][1] not in FORMATS:
        raise grid.error("this fund was described by a newer xlalm. Upgrade xlalm.")
    starts = [at for at, row in enumerate(rows) if row[0] is not None]
    tables = {
        name: Grid.of(name, [row[1:] for row in rows[start:stop]], usual_mark=".")
        for start, stop in pairwise(starts)
        if (name := to_text(rows[start][0])) in (*_TABLES, *_OPTIONAL_TABLES)
    }
    for name in _TABLES:
        if name not in tables:
            raise grid.error(f"the fund's {name} is missing. Calculate ALM_FUND again.")
    return tables, {to_text(row[0]) for row in tables["model"].rows if "default" in row[2:]}


def repeat_doubts(notes: Grid) -> None:
    """Raise again the doubts about the tables that the block was made from: its last warnings."""
    last = takewhile(lambda row: to_text(row[0]).startswith("Warning "), reversed(notes.rows))
    for row in reversed(list(last)):
        table, _, rest = to_text(row[1]).partition(", ")
        item, _, text = rest.partition(": ")
        doubt(table, item, text)
