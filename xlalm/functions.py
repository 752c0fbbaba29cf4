"""Declares a worksheet function once: its name, arguments and help.

The xlwings registration is derived from the declaration, because xlwings keeps nothing of
its own decorators except on Windows.
"""

import inspect
import re
from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module
from typing import Any, cast, get_args

from xlalm.errors import InputError, XlalmError
from xlalm.escape import Recalculation
from xlalm.progress import Stopped
from xlalm.tables.grid import Grid
from xlalm.tables.result import Output, ResultTable

CATEGORY = "xlalm"
# Excel fails on a longer text in a returned array, and on longer help.
MAX_TEXT = 255

Cells = list[list[Output]]

_STOPPED = "Stopped with Esc. To calculate again, press Ctrl+Alt+F9, or enter the formula again."
RECALCULATION = Recalculation()


@dataclass(frozen=True)
class Argument:
    name: str
    help: str
    optional: bool


@dataclass(frozen=True)
class Declaration:
    name: str
    help: str
    arguments: tuple[Argument, ...]


def declarations() -> list[Declaration]:
    """Every worksheet function, in the order of `xlalm.udfs.__all__`."""
    udfs = import_module("xlalm.udfs")
    return [getattr(udfs, name).declaration for name in udfs.__all__]


def worksheet_function(body: Callable[..., ResultTable]) -> Callable[..., Cells]:
    """Make `body`, which takes grids, a function of cells that never raises.

    Its docstring is its help, and each argument is `Annotated` with its own.
    """
    signature = inspect.signature(body)
    declaration = Declaration(
        body.__name__,
        " ".join((body.__doc__ or "").split()),
        tuple(
            Argument(name, get_args(each.annotation)[1], each.default is None)
            for name, each in signature.parameters.items()
        ),
    )

    def function(*args: object, **kwargs: object) -> Cells:
        given = signature.bind_partial(*args, **kwargs).arguments
        try:
            with RECALCULATION.formula():
                grids = [_grid(each, given.get(each.name)) for each in declaration.arguments]
                cells = body(*grids).cells()
        except Stopped:
            cells = [["#VALUE!", _STOPPED]]
        except XlalmError as error:
            cells = [["" if at else "#VALUE!", line] for at, line in enumerate(_lines(error))]
        except MemoryError:
            cells = [["#VALUE!", "There is not enough free memory. Use fewer scenarios."]]
        except Exception as error:  # Excel would show a traceback as text, which IFERROR misses.
            cells = [["#VALUE!", f"xlalm has a fault; please report these inputs. ({error!r})"]]
        return [[_fitted(x) if isinstance(x, str) else x for x in row] for row in cells]

    return for_xlwings(function, declaration, body.__module__)


def for_xlwings(
    function: Callable[..., Cells], declaration: Declaration, module: str
) -> Callable[..., Cells]:
    """`function` with the declared name, arguments and help, so that xlwings can call it."""
    _describe(function, declaration, module)
    return _register(function, declaration)


def _grid(argument: Argument, cells: object) -> Grid | None:
    grid = Grid.of(argument.name, cells)
    if not grid.rows and not argument.optional:
        raise InputError(f"{argument.name}: the range is empty. {argument.help}")
    return grid if grid.rows else None


def _lines(error: XlalmError) -> list[str]:
    """The first fault. If it is a question, then every question, in pieces that fit a cell."""
    first, *rest = str(error).splitlines()
    if '"Column: ' not in first:
        return [first]
    parts = []
    for question in (first, *rest):
        parts.append("")
        for sentence in re.split(r"(?<=[.?] )(?=[A-Z])", question):
            if parts[-1] and len(parts[-1] + sentence) > MAX_TEXT:
                parts.append("")
            parts[-1] += sentence
    return [part.strip() for part in parts]


def _fitted(text: str) -> str:
    return f"{text[: MAX_TEXT - 3]}..." if len(text) > MAX_TEXT else text


def _describe(function: Any, declaration: Declaration, module: str) -> None:
    """Give `function` the declared signature, without hints: xlwings takes those for converters."""
    function.__name__ = function.__qualname__ = declaration.name
    function.__doc__, function.__module__ = declaration.help, module
    function.__annotations__ = {}
    function.__signature__ = inspect.Signature(
        [
            inspect.Parameter(
                each.name,
                inspect.Parameter.POSITIONAL_OR_KEYWORD,
                default=None if each.optional else inspect.Parameter.empty,
            )
            for each in declaration.arguments
        ]
    )
    function.declaration = declaration


def _register(function: Callable[..., Cells], declaration: Declaration) -> Callable[..., Cells]:
    from xlalm.safe_xlwings import xlwings as xw

    for each in declaration.arguments:
        # Without err_to_str an error cell would arrive as a blank.
        function = xw.arg(each.name, ndim=2, err_to_str=True, doc=each.help)(function)
    # Last, because xw.arg resets the category.
    return cast(Callable[..., Cells], xw.func(category=CATEGORY)(function))
