"""Takes the doubts about a call's inputs to its result, in cells and for Python."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from functools import wraps
from inspect import signature
from typing import Any, ParamSpec, TypeVar, cast

from xlalm.caveats import Caveat, sentences
from xlalm.tables.grid import Grid
from xlalm.tables.inputs.answers import with_answers
from xlalm.tables.readings import Readings, gathering
from xlalm.tables.result import ResultTable, warning_rows

P = ParamSpec("P")
R = TypeVar("R", bound=ResultTable | Mapping[Any, ResultTable])


def rows_as_read(
    name: str, grid: Grid | None, readings: Readings
) -> Iterator[tuple[str, str | float, bool]]:
    """The item and value of all that was told of the table `name`, and whether it is a doubt."""
    if grid and grid.source:
        yield "From", grid.source, False
    yield from ((each.item, each.value, False) for each in readings.facts if each.table == name)
    yield from ((each.item, each.text, True) for each in readings.doubts if each.table == name)


def from_tables(analysis: Callable[P, R]) -> Callable[P, R]:
    """Decorates what a worksheet function and its Python twin both call.

    On the way in, the tables get the `Column:` rows of the argument `model`. On the way out, the
    result, or each of its views, gets the doubts that reading them raised.
    """

    @wraps(analysis)
    def answered(*args: P.args, **kwargs: P.kwargs) -> Any:
        given = signature(analysis).bind(*args, **kwargs).arguments
        grouped = given.get("tables", {})
        grids = {name: each for name, each in (given | grouped).items() if isinstance(each, Grid)}
        with gathering() as readings:
            grids = with_answers(grids, is_whole_study=False)
            if "model" not in given:
                grids = {name: replace(grid, answers=None) for name, grid in grids.items()}
            if grouped:
                given["tables"] = {name: grids[name] for name in grouped if name in grids}
            arguments = {name: grids.get(name, each) for name, each in given.items()}
            result = cast(Callable[..., R], analysis)(**arguments)
        if isinstance(result, ResultTable):
            return with_doubts(result, readings.doubts)
        return {view: with_doubts(table, readings.doubts) for view, table in result.items()}

    return answered


def with_doubts(table: ResultTable, caveats: Iterable[Caveat]) -> ResultTable:
    """The table with those of `caveats` that are doubts and that it lacks. No cell moves."""
    doubts = [each for each in caveats if each.is_doubt and each not in table.caveats]
    if not doubts:
        return table
    header, rows = table.header, table.rows
    if header[-1] != "Note":
        header, rows = (*header, "Note"), tuple((*row, "") for row in rows)
    table = ResultTable(header, rows, (*table.caveats, *doubts))
    return (_below if header[:2] == ("Name", "Value") else _beside)(table, doubts)


def _below(summary: ResultTable, doubts: list[Caveat]) -> ResultTable:
    n_shown = sum(str(row[0]).startswith("Warning ") for row in summary.rows)
    rows = ((name, text, "") for name, text in warning_rows(doubts, after=n_shown))
    return replace(summary, rows=(*summary.rows, *rows))


def _beside(table: ResultTable, doubts: list[Caveat]) -> ResultTable:
    """In the notes, from the first blank one: a further row would be read as an asset or a mix."""
    notes = [str(row[-1]) for row in table.rows]
    first = notes.index("") if "" in notes else 0
    for at, doubt in enumerate(sentences(doubts), first):
        row = min(at, len(notes) - 1)
        notes[row] = f"{notes[row]}{'; ' if notes[row] else ''}Warning: {doubt}"
    rows = ((*row[:-1], note) for row, note in zip(table.rows, notes, strict=True))
    return replace(table, rows=tuple(rows))
