"""How the printed part of a sheet falls on A4 pages. Sizes are in pixels."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from math import ceil

from xlalm.report.blocks import CHART_HEIGHT, Block, Charts, Heading, Note

PAGE = (698, 975)
"""What can be printed on upright A4 inside the margins, less a little height to be safe."""
LANDSCAPE_PAGE = (1026, 655)
_LETTER_HEIGHT = 930
_SMALLEST_PRINT = 0.55
_SMALLEST_SQUEEZE = 0.62
"""A sheet shrinks this far to fit on a single page, or across an upright one."""
_SQUEEZE_FOR_A_PAGE = 0.8
"""A longer sheet shrinks by this much more if that saves its last page."""
_LEAST_ROOM = CHART_HEIGHT + 60
"""For starting what is taller than a page: enough for its heading and a chart."""


@dataclass(frozen=True)
class Paging:
    landscape: bool
    wide: int
    tall: int
    """0 for as many pages as it takes."""
    breaks: list[int]


def pages_across(width: int, repeated: int) -> int:
    """`repeated` is the width of the labels, which take room on every page."""
    return max(1, ceil((width - repeated) / (LANDSCAPE_PAGE[0] / _SMALLEST_PRINT - repeated)))


def paginate(
    blocks: Sequence[Block], tops: list[int], heights: list[int], width: int, repeated: int
) -> Paging:
    """`tops` are the first rows of `blocks`, and `heights` those of every printed row."""
    height = sum(heights)
    upright, sideways = (min(1, x / width, y / height) for x, y in (PAGE, LANDSCAPE_PAGE))
    if max(upright, sideways) >= _SMALLEST_SQUEEZE:
        return Paging(sideways > 1.1 * upright, 1, 1, [])
    has_charts = any(isinstance(block, Charts) for block in blocks)
    # A chart and its table are too tall for a page on its side.
    landscape = PAGE[0] / width < (_SMALLEST_PRINT if has_charts else _SMALLEST_SQUEEZE)
    page_width, page_height = LANDSCAPE_PAGE if landscape else PAGE
    wide = pages_across(width, repeated)
    page = page_height / min(1.0, wide * page_width / (width + (wide - 1) * repeated))
    squeezed = ceil(height * _SQUEEZE_FOR_A_PAGE / page)
    # A set number of pages overrides our breaks, and so might cut a chart.
    if squeezed < ceil(height / page) and (squeezed == 1 or (len(blocks) < 4 and not has_charts)):
        return Paging(landscape, wide, squeezed, [])
    return Paging(landscape, wide, 0, _breaks(_starts(blocks, tops), heights, page))


def at_full_size(blocks: Sequence[Block], tops: list[int], heights: list[int]) -> Paging:
    """Upright pages that suit Letter paper too, which is shorter than A4."""
    return Paging(False, 1, 0, _breaks(_starts(blocks, tops), heights, _LETTER_HEIGHT))


def _starts(blocks: Sequence[Block], tops: list[int]) -> list[int]:
    """Where a page may start: not at a note, nor inside a heading, a chart and its table."""
    starts, introduced = [], True
    for previous, block, top in zip([None, *blocks], blocks, tops, strict=False):
        opens = isinstance(block, Heading) or not (introduced or isinstance(block, Note))
        opens |= isinstance(block, Charts) and isinstance(previous, Charts)
        if opens and top != tops[0]:
            starts.append(top)
        introduced = isinstance(block, Heading | Charts) or (introduced and isinstance(block, Note))
    return starts


def _breaks(starts: list[int], heights: list[int], page: float) -> list[int]:
    """Start a new page rather than cut what fits on one, or leave a stub of what does not."""
    breaks, used = [], 0
    for start, end in pairwise([0, *starts, len(heights)]):
        height = sum(heights[start:end])
        if start and used + height > page and (height <= page or page - used < _LEAST_ROOM):
            breaks.append(start)
            used = 0
        used += height
    return breaks
