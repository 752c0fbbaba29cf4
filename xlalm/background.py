"""Runs a formula on another thread, so that no call from Excel lasts more than a moment.

When a call to Python takes about a minute, Excel keeps showing a box which says that it is
"waiting for another application". So the VBA starts the work, and then asks until it is done.
"""

from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor, wait

from xlalm.functions import MAX_TEXT, RECALCULATION, Cells
from xlalm.progress import reporting_to

WORKING = "#WORKING"
"""The first cell of an answer that is not ready. The second says what is being done."""
SECONDS_A_CALL = 2.0


class Background:
    """One formula at a time, as Excel asks for them."""

    def __init__(self) -> None:
        self._thread = ThreadPoolExecutor(1, thread_name_prefix="xlalm-formula")
        self._job: Future[Cells] | None = None
        self._status = ""

    def start(self, formula: Callable[[], Cells]) -> Cells:
        """Begin `formula`, and return as `answer` does. Any formula still running is stopped."""
        if self._job is not None and not self._job.done():
            with RECALCULATION.stopped():
                wait([self._job])
        self._status = "Calculating"
        self._job = self._thread.submit(self._run, formula)
        return self.answer()

    def answer(self) -> Cells:
        """The formula's cells, or `WORKING` and a status if they take over `SECONDS_A_CALL`."""
        if self._job is None:
            return [["#VALUE!", "Python was restarted during the calculation. Press Ctrl+Alt+F9."]]
        if wait([self._job], SECONDS_A_CALL).done:
            return self._job.result()
        return [[WORKING, self._status[: MAX_TEXT - 20]]]

    def _run(self, formula: Callable[[], Cells]) -> Cells:
        with reporting_to(self._note):
            return formula()

    def _note(self, status: str) -> None:
        self._status = status
