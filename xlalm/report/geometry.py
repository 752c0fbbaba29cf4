"""Where everything on a sheet goes: column widths, row heights and the print area, in pixels.

Excel sizes neither merged nor wrapped cells in a file that it did not lay out, so we do.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import accumulate, groupby
from math import ceil

from xlsxwriter.utility import xl_pixel_width

from xlalm.report.blocks import Block, Cell, Chart, Charts, Heading, Note, Sheet, Table
from xlalm.report.paging import Paging, at_full_size, pages_across, paginate

LINE = 17
ROW = 20
GAP = 12
PADDING = 18
NARROWEST, WIDEST = 64, 380
TEXT_WIDTH, WIDEST_TEXT = 680, 1100
TALLEST_ROW = 545
WIDEST_HEADER = 130
PROSE_WIDTH = 300
NARROWEST_TITLE, WIDEST_LABELS = 320, 480


@dataclass(frozen=True)
class Geometry:
    widths: list[int]
    heights: list[int]
    tops: list[int]
    """The first row of each block."""
    text_columns: int
    """How many columns a title or a note runs across."""
    pinned_columns: int
    """How many stay in view on screen, and repeat on paper."""
    printed: tuple[int, int]
    """The rows and the columns of the print area."""
    paging: Paging


def measure(sheet: Sheet) -> Geometry:
    """Where each block of `sheet` will stand, and the size of every row and column."""
    widths, blocks = _column_widths(sheet), sheet.printed_blocks
    text_columns = max(
        1,
        sum(edge <= WIDEST_TEXT for edge in accumulate(widths)),
        *(_columns_needed(table, widths) for table in sheet.tables if table.columns[-1].prose),
    )
    n_columns = max([text_columns, *(_columns_needed(block, widths) for block in blocks)])
    labels = max((table.label_columns for table in sheet.tables), default=0)
    is_wide = text_columns < len(widths)
    pinned = labels if is_wide and sum(widths[:labels]) <= WIDEST_LABELS else 0
    if pinned and pages_across(sum(widths[:n_columns]), sum(widths[:pinned])) > 1:
        # Text that ran on past the repeated columns would be cut short on every later page.
        text_columns = pinned
        widths[pinned - 1] += max(0, NARROWEST_TITLE - sum(widths[:pinned]))
    text_width = sum(widths[:text_columns])
    heights = [30 * _lines(sheet.title, text_width / 1.5), _height(sheet.about, text_width), GAP]
    tops = []
    for block in sheet.blocks:
        tops.append(len(heights))
        heights += _block_heights(block, widths, text_columns)
    end = [*tops, len(heights)][len(blocks)]
    paging = paginate(
        blocks, tops[: len(blocks)], heights[:end], sum(widths[:n_columns]), sum(widths[:pinned])
    )
    if sheet.full_size:
        paging = at_full_size(blocks, tops[: len(blocks)], heights[:end])
    return Geometry(widths, heights, tops, text_columns, pinned, (end, n_columns), paging)


def width_of(charts: Sequence[Chart]) -> int:
    """The width of charts side by side, in pixels."""
    return sum(chart.size[0] + GAP for chart in charts)


def _columns_needed(block: Block, widths: list[int]) -> int:
    if isinstance(block, Charts):
        right = width_of(block.charts)
    elif not isinstance(block, Table):
        return 1
    elif block.columns[-1].prose:
        right = sum(widths[: len(block.columns) - 1]) + PROSE_WIDTH
    else:
        return len(block.columns)
    return min(len(widths), 1 + sum(edge < right for edge in accumulate(widths)))


def header_groups(table: Table) -> list[tuple[str, int, int]]:
    """Each run of columns with one group: its name, first column and last column."""
    runs = groupby(range(len(table.columns)), lambda index: table.columns[index].group)
    return [(name, (run := list(indices))[0], run[-1]) for name, indices in runs]


def _column_widths(sheet: Sheet) -> list[int]:
    widths = [NARROWEST] * max((len(table.columns) for table in sheet.tables), default=0)
    for table in sheet.tables:
        for index, column in enumerate(table.columns):
            if column.prose:
                continue
            # A header may wrap between words, to about two lines unless it is long.
            words = [_width(word) for word in column.caption.split()]
            header = max([*words, min(WIDEST_HEADER, _width(column.caption) // 2)])
            body = (_width(_shown(table.cell(row, index))) for row in range(len(table.rows)))
            widths[index] = max(widths[index], min(WIDEST, max([header, *body]) + PADDING))
        for name, first, last in header_groups(table):
            longest = max(map(_width, name.split()), default=0) + PADDING
            widths[last] += max(0, longest - sum(widths[first : last + 1]))
    if sheet.full_size and widths:  # The labels wrap, so that the figures fit the page.
        widths[0] = max(TEXT_WIDTH - sum(widths[1:]), NARROWEST)
        return widths
    wanted = TEXT_WIDTH
    for block in sheet.blocks:
        if isinstance(block, Charts):
            wanted = max(wanted, width_of(block.charts))
        elif isinstance(block, Table) and block.columns[-1].prose:
            wanted = max(wanted, sum(widths[: len(block.columns) - 1]) + WIDEST)
    spare = wanted - sum(widths)
    return [*widths, spare] if spare > GAP else widths


def _block_heights(block: Block, widths: list[int], text_columns: int) -> list[int]:
    if isinstance(block, Heading):
        return [24 * _lines(block.text, sum(widths[:text_columns]) / 1.2)]
    if isinstance(block, Note):
        return [_height(block.text, sum(widths[:text_columns])), GAP // 2]
    if isinstance(block, Charts):
        return [ROW] * ceil(max(chart.size[1] for chart in block.charts) / ROW) + [GAP]
    room = widths[: len(block.columns)]
    if block.columns[-1].prose:
        room[-1] = max(room[-1], sum(widths[len(room) - 1 : text_columns]))
    heights = []
    if block.header_rows == 2:
        groups = header_groups(block)
        heights.append(max(_height(name, sum(room[a : b + 1])) for name, a, b in groups))
    if block.header_rows:
        heights.append(max(map(_height, (column.caption for column in block.columns), room)))
    for row in block.rows:
        values = (entry.value if isinstance(entry, Cell) else entry for entry in row)
        texts = (value if isinstance(value, str) else "" for value in values)
        heights.append(max(map(_height, texts, room), default=ROW))
    return [*heights, GAP]


def _shown(cell: Cell) -> str:
    """Text about as wide as what Excel shows."""
    if cell.value is None or isinstance(cell.value, str | bool):
        return str(cell.value or "")
    pattern = (cell.format or "General").split(";")[0]
    if pattern == "General":
        return f"{cell.value:.11g}"
    decimals = len(match[1]) if (match := re.search(r"\.([0#]+)", pattern)) else 0
    if "E" in pattern:
        return f"{cell.value:+.{decimals}E}"
    return f"{cell.value:+,.{decimals}{'%' if '%' in pattern else 'f'}}"


@lru_cache(maxsize=4096)
def _width(text: str) -> int:
    # Measured at 11 points and set at 10, which leaves room for bold type and other fonts.
    return int(xl_pixel_width(text)) + 7 * sum(character >= "\u2e80" for character in text)


def _lines(text: str, width: float) -> int:
    room = max(width - PADDING, 1)
    lines = 0
    for paragraph in text.split("\n"):
        lines, used = lines + 1, 0.0
        for word in paragraph.split():
            needed = _width(f" {word}" if used else word)
            if used and used + needed > room:
                lines, used, needed = lines + 1, 0, _width(word)
            used += needed
            while used > room:
                lines, used = lines + 1, used - room
    return lines


def _height(text: str, width: float) -> int:
    return min(TALLEST_ROW, ROW + LINE * (_lines(text, width) - 1)) if text else ROW
