"""Inverts the formulas of an open workbook, by moving its inputs and recalculating."""

from collections.abc import Sequence
from math import isnan, nan

import numpy as np

from xlalm.analyses.any_model.views import run_plain
from xlalm.arrays import Floats
from xlalm.caveats import sentences
from xlalm.errors import InputError
from xlalm.excel.live.book import LiveBook
from xlalm.excel.live.cell_tables import Listed, as_number, read_inputs, read_outputs
from xlalm.excel.live.originals import check_last_run, putting_back
from xlalm.excel.live.register import digest, read_register
from xlalm.excel.live.results import check_changeable, mark_out_of_date, publish
from xlalm.inverse.plain_model import PlainModel
from xlalm.progress import report, reporting_to, stop_if_asked
from xlalm.report.any_model import WORKBOOK_SHEET, workbook_sheet
from xlalm.report.as_read import plain_as_read_sheet
from xlalm.tables.readings import gathering


def run(book: LiveBook) -> list[str]:
    """Returns what the user must be told."""
    entries = read_register(book)
    check_changeable(book, entries)
    with book.quiet():
        # Any formula may have changed, so the last result is in doubt until this one replaces it.
        last = {role: entry for role, entry in entries.items() if role == WORKBOOK_SHEET}
        mark_out_of_date(book, last, "")
        check_last_run(book)
        report("Reading the input and output cells")
        book.calculate()
        with gathering() as readings:
            inputs, parameters = read_inputs(book)
            outputs, targets = read_outputs(book)
        originals = {c.address: each.value for c, each in zip(inputs, parameters, strict=True)}
        formulas = _Formulas(book, inputs, outputs, list(originals.values()))
        model = PlainModel(formulas.recalculate, formulas.unsteady)
        with book.without_autosave(), putting_back(book, originals), reporting_to(formulas.enter):
            result = run_plain(model, parameters, [cell.name for cell in outputs], targets)
    input_cells, output_cells = (
        [str(cell.address) for cell in cells] for cells in (inputs, outputs)
    )
    sheet = workbook_sheet(result, input_cells, output_cells, readings.doubts)
    sheets = [sheet, plain_as_read_sheet(readings)] if readings.facts else [sheet]
    notices = publish(book, sheets, digest(parameters, targets), sheet.name)
    return [*notices, *sentences(readings.doubts)]


class _Formulas:
    """The workbook as a function. `held` is what its input cells hold now."""

    def __init__(
        self, book: LiveBook, inputs: Sequence[Listed], outputs: Sequence[Listed], held: list[float]
    ) -> None:
        self._book, self._inputs, self._outputs, self._held = book, inputs, outputs, held
        self._stage, self._count = "today's inputs", 0

    def enter(self, stage: str) -> None:
        # The last stage of a fund's inversion speaks of scenarios, which a workbook need not have.
        self._stage = "checking the answer" if "scenarios" in stage else stage

    def recalculate(self, policy: Floats) -> Floats:
        self._count += 1
        self._book.status(f"xlalm: recalculation {self._count}, {self._stage}")
        for cell, old, new in zip(self._inputs, self._held, policy.tolist(), strict=True):
            if new != old:
                self._book.write(cell.address.sheet, cell.address.at, [new])
        self._held = policy.tolist()
        self._book.calculate()
        stop_if_asked()
        values = (self._book.value(cell.address.sheet, cell.address.at) for cell in self._outputs)
        return np.array([nan if (n := as_number(value)) is None else n for value in values])

    def unsteady(self, index: int, first: float, second: float) -> InputError:
        shown = " and then ".join("no number" if isnan(v) else f"{v:.15g}" for v in (first, second))
        return self._outputs[index].error(
            f"changes between two identical recalculations: {shown}. Look for RAND, NOW or a "
            "circular reference behind it, and paste random numbers as values."
        )
