"""The size of job that xlalm accepts. Checked before any work, so a refusal is immediate."""

from xlalm.errors import LimitError

MAX_SCENARIOS = 4_194_304
MAX_YEARS = 150
MAX_ASSETS = 1_000
MAX_TRANCHES = 50
MAX_BASES = 10
MAX_STRESSES = 100
MAX_LAYERS = 100
MAX_PATHS = 20
MAX_POINTS = 10_000
MAX_PARAMETERS = 100
MAX_MEASURES = 5_000
MAX_ITERATIONS = 1_000
MAX_ROWS = 50_000
MAX_CELLS = 6_000_000
"""Of a table, blank or not. In a file they count from A1 to the last filled row and column."""
MAX_RUN_BYTES = 4 * 2**30

_BYTES_A_CELL, _BYTES_A_SHEET_CELL = 64, 700


def check_count(count: int, limit: int, what: str, where: str) -> None:
    """Refuse `count` of `what` (a plural noun) past `limit`, naming the table `where`."""
    if count > limit:
        raise LimitError(f"{where}: {count:,} {what} is past the limit of {limit:,}. Use fewer.")


def check_memory(n_bytes: int, remedy: str) -> None:
    """Refuse a run whose arrays would take more than the memory limit."""
    if n_bytes > MAX_RUN_BYTES:
        raise LimitError(
            f"This run would need {n_bytes / 2**30:,.1f} GB of memory, past the limit of "
            f"{MAX_RUN_BYTES / 2**30:.0f} GB. {remedy}"
        )


def check_result(n_cells: int, on_sheets: bool, remedy: str) -> None:
    """Refuse a table of results that would not fit in memory."""
    check_memory(n_cells * (_BYTES_A_SHEET_CELL if on_sheets else _BYTES_A_CELL), remedy)
