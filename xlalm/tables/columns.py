"""Step 2 of reading: which column each heading means."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from xlalm.tables.cells import is_number, to_text
from xlalm.tables.grid import Grid
from xlalm.tables.labels import key, listed, nearest, plain, quoted
from xlalm.tables.layout import is_counter, is_note, is_words, labels_rows, name_of


@dataclass(frozen=True)
class Column:
    """A column by its proper name, with the other headings that people give it.

    That a `rare` column is absent is no reason to doubt a column of unknown numbers. One that
    `names_rows` needs no heading, if it comes first.
    """

    name: str
    synonyms: tuple[str, ...] = ()
    required: bool = False
    rare: bool = False
    names_rows: bool = False


def spellings(columns: Iterable[Column]) -> dict[str, str]:
    """Every accepted spelling, as a key, with the proper name that it stands for."""
    return {key(text): each.name for each in columns for text in (*each.synonyms, each.name)}


def name_columns(
    grid: Grid, header: int, columns: Sequence[Column], keep_others: bool
) -> tuple[dict[str, int], dict[str, int]]:
    """The places of the known columns by name, and with `keep_others` of the user's own."""
    names = spellings(columns)
    known: dict[str, int] = {}
    unknown: list[tuple[str, int]] = []
    for at, cell in enumerate(grid.rows[header]):
        name = name_of(cell, names)
        if name in known:
            problem = f"two columns mean {quoted(name)}. Remove or rename one of them."
            raise grid.error(problem, at=(header, at))
        if name is not None:
            known[name] = at
        elif cell is not None and not is_note(cell):
            unknown.append((to_text(cell), at))

    for column in columns:
        if column.names_rows and column.name not in known:
            unheaded = _unheaded_names(grid, header, min(known.values()))
            known = known if unheaded is None else {column.name: unheaded, **known}
    unknown = [(heading, at) for heading, at in unknown if at not in known.values()]
    absent = [column for column in columns if column.name not in known]
    seen = set()
    for heading, at in unknown:
        if not keep_others:
            _refuse_slip(grid, header, at, absent)
        elif key(heading) in seen:
            problem = f"two columns are headed {quoted(heading)}. Remove or rename one of them."
            raise grid.error(problem, at=(header, at))
        seen.add(key(heading))
    for name in (column.name for column in absent if column.required):
        found = listed((to_text(cell) for cell in grid.rows[header] if cell is not None), 80)
        problem = f"the column {quoted(name)} is missing. Add it; the header has {found}."
        raise grid.error(problem, at=(header, min(known.values())))
    return known, dict(unknown) if keep_others else {}


def _unheaded_names(grid: Grid, header: int, before: int) -> int | None:
    """The only column of words with no heading, or with the one that pandas makes up for it."""
    found = [
        at
        for at in range(before)
        if re.fullmatch(r"|index|unnamed: ?\d+", plain(to_text(grid.rows[header][at])))
        and any(is_words(row[at]) and any(map(is_number, row)) for row in grid.rows[header + 1 :])
    ]
    return found[0] if len(found) == 1 else None


def _refuse_slip(grid: Grid, header: int, at: int, absent: Sequence[Column]) -> None:
    heading = to_text(grid.rows[header][at])
    numbers = [row[at] for row in grid.rows[header + 1 :] if is_number(row[at])]
    if labels_rows(heading) and is_counter(numbers):
        return
    if likely := _slip_for(heading, absent, bool(numbers)):
        problem = (
            f"there is no column {quoted(heading)}. Did you mean {quoted(likely)}? "
            'To have a column ignored, start its heading with "Note".'
        )
        raise grid.error(problem, at=(header, at))


def _slip_for(heading: str, absent: Sequence[Column], numeric: bool) -> str | None:
    """The absent column that `heading` was probably meant to be."""
    texts = {
        text: column.name
        for column in absent
        for text in (column.name, *(column.synonyms if numeric or column.required else ()))
    }
    # Ignoring a column of numbers does more harm than ignoring words, so doubt comes sooner.
    likely = nearest(heading, texts, cutoff=0.66 if numeric else 0.8)
    if likely is None and numeric:
        words = set(re.findall(r"\w+", plain(heading)))
        likely = next((text for text in texts if plain(text) in words), None)
    return None if likely is None else texts[likely]
