"""The rows `Column: heading` of `model`: the one way to say what a heading is, in any table."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise

from xlalm.errors import read_each
from xlalm.tables.cells import to_text
from xlalm.tables.columns import Column, spellings
from xlalm.tables.grid import IGNORE, Answer, Grid
from xlalm.tables.headings import split_unit, unmarked
from xlalm.tables.labels import key, nearest, quoted
from xlalm.tables.layout import SEARCHED, is_words, with_units_in_header

_ROW = re.compile(r'"?column ?: ?(?P<heading>.*?)(?: ?\| ?(?P<role>[^|]*?)"?)?', re.IGNORECASE)


def with_answers(tables: Mapping[str, Grid], is_whole_study: bool) -> dict[str, Grid]:
    """The tables, each with the answers about its own headings, and `model` without those rows.

    An answer that names no heading is refused, unless it may be about a table that this call does
    not have. It then stays with the model.
    """
    tables = dict(tables)
    for name in [name for name in tables if name.endswith("model")]:
        model = tables[name]
        found = dict(_answers_in(model))
        if not found:
            continue
        others = {each: grid for each, grid in tables.items() if not each.endswith("model")}
        left = []
        for answer, holders in read_each(
            lambda each: _placed(each, others, model, is_whole_study),  # noqa: B023
            found,
        ):
            for each in holders:
                tables[each] = replace(
                    tables[each], answers=(*(tables[each].answers or ()), answer)
                )
            left += [] if holders else [answer]
        spent = {cell for cells in found.values() for cell in cells}
        rows = [
            [None if (row, at) in spent else cell for at, cell in enumerate(cells)]
            for row, cells in enumerate(model.rows)
        ]
        tables[name] = replace(model, rows=Grid.of(name, rows).rows, answers=tuple(left))
    return tables


def _answers_in(model: Grid) -> Iterator[tuple[Answer, list[tuple[int, int]]]]:
    """Each with its cells. The role stands after a bar, in the next cell, or below."""
    seen = set()
    for row, at in model.filled():
        if not (found := _ROW.fullmatch(to_text(model.rows[row][at]))):
            continue
        cells = [(row, at)]
        role = found["role"]
        near = [
            (r, c)
            for r, c in ((row, at + 1), (row + 1, at))
            if r < len(model.rows) and c < model.width
        ]
        texts = {place: to_text(model.rows[place[0]][place[1]]) for place in near}
        if role is None and near:
            cells.append(next((place for place in near if _tables_with(texts[place])), near[0]))
            role = texts[cells[-1]]
        answer = Answer(found["heading"], role or "", model.place((row, at)))
        if not answer.heading or not answer.role:
            raise answer.error('give a heading and its role, as in "Column: Execs | Benefits".')
        if key(answer.heading) in seen:
            raise answer.error("this heading has two rows. Remove one of them.")
        seen.add(key(answer.heading))
        yield answer, cells


def _placed(
    answer: Answer, tables: Mapping[str, Grid], model: Grid, is_whole_study: bool
) -> tuple[Answer, list[str]]:
    """The answer, and the names of the tables that it is about."""
    headings = {name: _possible_headings(grid) for name, grid in tables.items()}
    holders = [name for name, texts in headings.items() if key(answer.heading) in texts]
    with_role = _tables_with(answer.role)
    fitting = [name for name in holders if key(tables[name].name) in with_role]
    if holders:
        return answer, fitting or holders[:1]  # Its reader refuses a role that it lacks.
    typed = (text for texts in headings.values() for text in texts.values())
    likely = nearest(answer.heading, typed, cutoff=0.8)
    # An asset's name is a role among stresses and in a scenario file.
    named = [text for grid in (model, *tables.values()) for text in grid.texts]
    is_role = with_role or list(map(key, named)).count(key(answer.role)) > 1
    is_elsewhere = with_role - {key(grid.name) for grid in tables.values()} or not with_role
    is_due = is_whole_study or not (is_role and is_elsewhere)
    if any(key(text) == "scenariofile" for text in model.texts):
        return replace(answer, is_due=is_due), []
    if is_due or (likely and key(answer.role) == IGNORE):
        hint = f"Did you mean {quoted(likely)}?" if likely else "Correct the row, or remove it."
        raise answer.error(f"no table has this heading. {hint}")
    return answer, []


def _possible_headings(grid: Grid) -> dict[str, str]:
    """By key: each text, with and without its unit, and with the one below it."""
    rows = with_units_in_header(grid).rows[:SEARCHED]
    texts = [to_text(cell) for row in rows for cell in row if is_words(cell)]
    pairs = (pair for two in pairwise(rows[:20]) for pair in zip(*two, strict=True))
    texts += [f"{upper} {lower}" for upper, lower in pairs if is_words(upper) and is_words(lower)]
    return {key(x): text for text in texts for x in (split_unit(unmarked(text))[0], text)}


def _tables_with(role: str) -> set[str]:
    """The keys of the names of the tables that have a column `role`."""
    names = key(role), key(role.partition("(")[0])
    return {
        key(table)
        for table, columns in columns_by_table().items()
        if {IGNORE, *spellings(columns), *(key(each.name) for each in columns)}.intersection(names)
    }


def columns_by_table() -> Mapping[str, Sequence[Column]]:
    """The columns that a row may name. The readers are slow to import, and seldom all needed."""
    from xlalm.tables.inputs import (
        assets,
        bases,
        cashflow_columns,
        curve_columns,
        frontier,
        history_table,
        layers,
        ldi,
        ldi_changes,
        measures,
        paths,
        policy,
        stresses,
        targets,
    )

    return {
        "cashflows": cashflow_columns.COLUMNS,
        **dict.fromkeys(("curve", "inflation curve"), curve_columns.COLUMNS),
        **dict.fromkeys(("assets", "stocks"), assets.COLUMNS),
        **dict.fromkeys(("history", "return history"), history_table.COLUMNS),
        "weights": (assets.ASSET, assets.WEIGHT),
        "limits": (frontier.GROUP, policy.MIN, policy.MAX),
        "bases": bases.COLUMNS,
        "policy": policy.COLUMNS,
        "policies": policy.COLUMNS[:1],
        "targets": (measures.HORIZON, *targets.COLUMNS),
        "measures": (measures.HORIZON, measures.RISK_MEASURE),
        "stresses": stresses.COLUMNS,
        "layers": layers.COLUMNS,
        "paths": paths.COLUMNS,
        "changes": ldi_changes.COLUMNS,
        "liability path": ldi.PATH_COLUMNS,
    }
