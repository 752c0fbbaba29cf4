"""What xlalm's own VBA calls: each worksheet function under its own name, and `ANSWER`.

They return within seconds; see `xlalm.background`. Files made by xlalm 0.1 and 0.2 call the
functions of `xlalm.udfs` instead, and wait.
"""

from collections.abc import Callable
from functools import partial
from importlib import import_module

from xlalm.background import Background
from xlalm.functions import Cells, Declaration, declarations, for_xlwings

_background = Background()


def _started(declaration: Declaration) -> Callable[..., Cells]:
    def start(*arguments: object) -> Cells:
        function = getattr(import_module("xlalm.udfs"), declaration.name)
        return _background.start(partial(function, *arguments))

    return for_xlwings(start, declaration, __name__)


def _answer() -> Cells:
    return _background.answer()


ANSWER = for_xlwings(_answer, Declaration("ANSWER", "The running formula's cells.", ()), __name__)
globals().update({each.name: _started(each) for each in declarations()})
