"""Puts result sheets into an open workbook, keeping the user's sheets, notes and formulas.

A sheet from an earlier run is refreshed in place. Rows are inserted and deleted so that Excel
moves each reference with its item, and turns it into #REF! if the item has gone.
"""

from collections.abc import Mapping, Sequence
from contextlib import nullcontext
from difflib import SequenceMatcher

from xlsxwriter.utility import xl_rowcol_to_cell

from xlalm.errors import OutputError
from xlalm.excel.live.book import LiveBook, Place, check_structure, free_name
from xlalm.excel.live.register import (
    OUT_OF_DATE,
    Entry,
    content_of,
    frame_of,
    read_register,
    write_register,
)
from xlalm.excel.live.row_keys import Layout, layout_of, relinked
from xlalm.progress import report, stop_if_asked, stopping_on
from xlalm.report.blocks import Sheet
from xlalm.report.writer import workbook_of
from xlalm.tables.labels import quoted

_MOST_LISTED = 8


def check_changeable(book: LiveBook, entries: Mapping[str, Entry]) -> None:
    """Refuse a workbook whose protection would stop the results from being written."""
    check_structure(book)
    for entry in entries.values():
        if book.is_protected(entry.tab):
            raise OutputError(
                f"The result sheet {quoted(entry.tab)} is protected. Unprotect it on the Review "
                "tab, or rename it to keep it as it is."
            )


def publish(book: LiveBook, sheets: Sequence[Sheet], inputs: str, show: str) -> list[str]:
    """Returns what the user must be told. `inputs` is a digest of all the study's tables."""
    entries = read_register(book)
    check_changeable(book, entries)
    tabs = {role: entry.tab for role, entry in entries.items()}
    for sheet in sheets:
        if sheet.name not in tabs:
            taken = [*book.tab_names(), *tabs.values()]
            tabs[sheet.name] = free_name(sheet.name, "xlalm", taken)
    named = {sheet.name: relinked(sheet, tabs) for sheet in sheets}
    already_broken = _broken(book) if entries else None
    notices = []
    stop_if_asked()
    # From here Esc is too late: it would leave some sheets new and others old.
    with stopping_on(None), book.quiet():
        try:
            with book.temporary(workbook_of(list(named.values())).getvalue()) as fresh:
                for role, sheet in named.items():
                    report(f"Writing {sheet.name}")
                    layout = layout_of(sheet)
                    if role in entries:
                        notices += _update(book, fresh, entries[role], layout)
                    else:
                        fresh.copy_sheet(sheet.name, book)
                    entries[role] = _entry(book, sheet, layout, inputs)
        finally:
            write_register(book, entries)
        book.show(tabs[show])
    if book.calculation_is_manual():
        book.calculate()
    if already_broken is not None:
        notices += _broken_notice([cell for cell in _broken(book) if cell not in already_broken])
    return notices


def mark_out_of_date(book: LiveBook, entries: Mapping[str, Entry], inputs: str) -> None:
    """Flag every result sheet that was made from other inputs than these."""
    for entry in entries.values():
        if entry.inputs != inputs:
            _mark_out_of_date(book, entry.tab, entry)


def _mark_out_of_date(book: LiveBook, tab: str, entry: Entry) -> None:
    cells = book.values(tab)
    at = entry.heading_at(cells)
    if at is not None and not str(cells[at]).startswith(OUT_OF_DATE):
        book.write(tab, at, [f"{OUT_OF_DATE}{cells[at]}"])


def _update(book: LiveBook, fresh: LiveBook, old: Entry, new: Layout) -> list[str]:
    tab = old.tab
    values = book.values(old.tab)
    n_shapes = book.n_shapes(old.tab)
    cells = values | book.formulas(tab)
    steps = SequenceMatcher(None, old.rows, new.rows, autojunk=False).get_opcodes()
    changes = [(range(a, b), range(c, d)) for tag, a, b, c, d in steps if tag != "equal"]
    n_rows = len(old.rows)
    n_columns = max(old.n_columns, len(new.geometry.widths))
    is_unmoved = frame_of(values, old.spans) == old.frame
    in_place = old.charts == new.charts_digest and n_shapes >= old.n_charts and is_unmoved
    beside = [row for row, column in cells if row >= n_rows or column >= n_columns]
    if in_place:
        in_the_way = any(row in gone for row in beside for gone, _ in changes)
        in_the_way = in_the_way or n_shapes > old.n_shapes
    else:
        in_the_way = bool(beside) or n_shapes > old.n_charts
    notices = []
    if in_the_way or content_of(cells, n_rows, n_columns) != old.content:
        kept = free_name(tab, "edited", book.tab_names())
        book.rename(book.copy_sheet(tab, book, after=tab), kept)
        _mark_out_of_date(book, kept, old)
        notices.append(f"You had changed {quoted(tab)}. Your version is kept as {quoted(kept)}.")
    if in_place:
        fresh.copy_axes(tab, book, new.charts)
        book.clear(tab, n_rows, n_columns)
        for gone, added in reversed(changes):
            if gone:
                book.delete_rows(tab, gone)
            if added:
                book.insert_rows(tab, range(gone.start, gone.start + len(added)))
        fresh.copy_cells(tab, book, new.geometry)
    else:
        # Only the charts differ, or rows have come below: every cell still means what it did.
        is_like = is_unmoved and list(new.rows[:n_rows]) == list(old.rows)
        with book.formulas_kept(tab) if is_like else nullcontext():
            copy = fresh.copy_sheet(tab, book, after=tab)
            book.delete(tab)
            book.rename(copy, tab)
    return notices


def _entry(book: LiveBook, sheet: Sheet, layout: Layout, inputs: str) -> Entry:
    # Read back, since only Excel knows how it holds what it was given.
    values = book.values(sheet.name)
    n_columns = len(layout.geometry.widths)
    return Entry(
        tab=sheet.name,
        headings=[sheet.title, sheet.about],
        inputs=inputs,
        rows=layout.rows,
        spans=layout.spans,
        n_columns=n_columns,
        content=content_of(values | book.formulas(sheet.name), len(layout.rows), n_columns),
        frame=frame_of(values, layout.spans),
        charts=layout.charts_digest,
        n_charts=len(layout.charts),
        n_shapes=book.n_shapes(sheet.name),
    )


def _broken(book: LiveBook) -> dict[tuple[str, Place], str]:
    return {
        (sheet, at): formula
        for sheet in book.sheet_names()
        for at, formula in book.formulas(sheet).items()
        if "#REF!" in formula
    }


def _broken_notice(cells: Sequence[tuple[str, Place]]) -> list[str]:
    if not cells:
        return []
    names = [f"{sheet}!{xl_rowcol_to_cell(*at)}" for sheet, at in cells[:_MOST_LISTED]]
    more = f" and {len(cells) - len(names)} more" if len(cells) > len(names) else ""
    return [
        "Some formulas pointed at results that have gone or are laid out differently, and now "
        f"show #REF!: {', '.join(names)}{more}. Point them at the new results."
    ]
