"""Adds an example's input sheets to an open workbook."""

from xlalm.errors import InputError
from xlalm.excel.live.book import LiveBook, check_structure, free_name
from xlalm.tables.files.study import is_table
from xlalm.tables.labels import key, quoted

_OWN_MODEL = {"surplus_frontier": "frontier model", "var_allocator": "allocator model"}


def insert(book: LiveBook, example: str, content: bytes) -> None:
    """Copy in the sheets of the workbook `content`: all of them, or none."""
    check_structure(book)
    existing = book.sheet_names()
    tables = {key(name): name for name in existing if is_table(name)}
    with book.quiet():
        with book.temporary(content) as template:
            # Beside another study, a shared "model" would change that study's settings too.
            if tables and "model" in template.sheet_names():
                template.rename("model", _OWN_MODEL.get(example, "fund model"))
            sheets = template.sheet_names()
            if clashes := [tables[key(name)] for name in sheets if key(name) in tables]:
                raise InputError(
                    f"This workbook already has {', '.join(map(quoted, clashes))}, which the "
                    "template would add. Insert it in a new workbook, or first give those sheets "
                    "quite different names. Nothing was changed."
                )
            added = []
            for sheet in sheets:
                name = free_name(sheet, "xlalm", book.tab_names())
                book.rename(template.copy_sheet(sheet, book), name)
                added.append(name)
        book.show(added[0])
