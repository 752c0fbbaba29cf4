"""What each button does. Its imports wait until a failure can be shown in a message box."""

from collections.abc import Callable
from threading import Event

from xlalm.errors import XlalmError
from xlalm.escape import watching
from xlalm.excel import buttons
from xlalm.excel.live.book import LiveBook
from xlalm.progress import Stopped, reporting_to


def press(book: LiveBook, action: Callable[..., list[str]], *arguments: str) -> None:
    """Do `action` with progress in the status bar, and end in at most one message box."""
    try:
        with book.using_status(), reporting_to(lambda text: book.status(f"xlalm: {text}")):
            book.status("xlalm: Starting")
            with watching(Event()):
                notices = action(book, *arguments)
    except Stopped:
        book.alert("Stopped with Esc. No results were written.", failed=False)
    except XlalmError as error:
        book.alert(str(error), failed=True)
    except Exception as error:  # Otherwise xlwings would show a traceback.
        book.alert(
            "xlalm could not finish, so its sheets may be incomplete. Close any dialog in Excel, "
            "finish editing any cell and try again. If it fails again, press Check set-up and "
            f"report this with what that shows:\n\n{type(error).__name__}: {str(error)[:400]}",
            failed=True,
        )
    else:
        if notices:
            book.alert("\n\n".join(notices), failed=False)


def run_analysis(book: LiveBook, function: str) -> list[str]:
    """Run the button of this `function`. Like every action, it returns what to tell the user."""
    from xlalm.excel.live.jobs import run

    return run(book, next(each for each in buttons.ANALYSES if each.function == function))


def check_inputs(book: LiveBook) -> list[str]:
    """Write the sheet of questions and warnings."""
    from xlalm.excel.live.jobs import check

    return check(book)


def insert_template(book: LiveBook, example: str) -> list[str]:
    """Add an example's input sheets."""
    from xlalm.excel.live.templates import insert
    from xlalm.excel.starters.build import build_template

    insert(book, example, build_template(example))
    return []


def insert_cell_tables(book: LiveBook) -> list[str]:
    """Add the sheets that list a workbook's input and output cells."""
    from xlalm.excel.live.cell_template import insert

    insert(book)
    return []


def invert_workbook(book: LiveBook) -> list[str]:
    """Search on the workbook's own formulas."""
    from xlalm.excel.live.own_model import run

    return run(book)


def check_set_up(_book: LiveBook) -> list[str]:
    """Return the doctor's findings."""
    from xlalm.excel.doctor import report

    return [report()]
