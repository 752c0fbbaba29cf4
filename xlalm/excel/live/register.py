"""Which sheets xlalm made and what it left on them, kept on a hidden sheet of the workbook."""

import hashlib
import json
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass

from xlalm.excel.live.book import LiveBook, Place, free_name

OUT_OF_DATE = "OUT OF DATE. "
_SHEET = "xlalm register"
_HEADING = "xlalm lists the sheets that it made here. Please leave this sheet as it is. Format 1."
_CHUNK = 240  # Longer text does not always survive the trip in an array.

Cells = Mapping[Place, object]


@dataclass(frozen=True)
class Entry:
    """A result sheet as xlalm left it. `inputs`, `content`, `frame` and `charts` are digests."""

    tab: str
    headings: list[str]
    """Its title and subtitle. With the name on the tab, either shows that it is still ours."""
    inputs: str
    rows: list[str]
    """What each row is about."""
    spans: list[int]
    """How many columns each row's table has."""
    n_columns: int
    content: str
    frame: str
    charts: str
    n_charts: int
    n_shapes: int

    def heading_at(self, cells: Cells) -> Place | None:
        return min(
            (at for at, cell in cells.items() if _plain(cell) in self.headings), default=None
        )


def digest(*things: object) -> str:
    """A short fingerprint of the arguments."""
    return hashlib.sha256(ascii(things).encode("ascii")).hexdigest()[:12]


def content_of(cells: Cells, n_rows: int, n_columns: int) -> str:
    """A fingerprint of the cells within the first `n_rows` and `n_columns`."""
    inside = (at for at in sorted(cells) if at[0] < n_rows and at[1] < n_columns)
    return digest([(at, _plain(cells[at])) for at in inside])


def frame_of(cells: Cells, spans: Sequence[int]) -> str:
    """The tables' labels and where their numbers are. It changes if cells are moved."""
    inside = (at for at in sorted(cells) if at[0] < len(spans) and at[1] < spans[at[0]])
    return digest([(at, cells[at] if isinstance(cells[at], str) else None) for at in inside])


def read_register(book: LiveBook) -> dict[str, Entry]:
    """The sheets that are still ours, by the name that `xlalm run` gives them."""
    sheet = _find(book)
    if sheet is None:
        return {}
    chunks = [str(cell)[1:-1] for at, cell in sorted(book.values(sheet).items()) if at[0]]
    try:
        entries = {role: Entry(**each) for role, each in json.loads("".join(chunks)).items()}
    except (ValueError, TypeError):
        # Without the register every sheet counts as the user's, which harms none.
        return {}
    names = book.sheet_names()
    return {
        role: entry
        for role, entry in entries.items()
        if entry.tab in names and entry.heading_at(book.values(entry.tab)) is not None
    }


def write_register(book: LiveBook, entries: Mapping[str, Entry]) -> None:
    """Record xlalm's own sheets on the workbook's hidden register."""
    text = json.dumps({role: asdict(entry) for role, entry in entries.items()})
    column = [_HEADING, *(f"|{text[at : at + _CHUNK]}|" for at in range(0, len(text), _CHUNK))]
    sheet = _find(book)
    if sheet is None:
        sheet = free_name(_SHEET, "new", book.tab_names())
        book.add_hidden(sheet)
    book.write(sheet, (0, 0), [*column, *[None] * (len(book.values(sheet)) - len(column))])


def _find(book: LiveBook) -> str | None:
    named = (name for name in book.sheet_names() if name.startswith(_SHEET))
    return next((name for name in named if book.values(name).get((0, 0)) == _HEADING), None)


def _plain(cell: object) -> object:
    return cell.removeprefix(OUT_OF_DATE) if isinstance(cell, str) else cell
