"""The scenario set of De Nederlandsche Bank (CP2022), as a workbook or as one CSV file."""

import tempfile
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import IO

import numpy as np
from python_calamine import CalamineWorkbook

from xlalm.arrays import Floats
from xlalm.tables.labels import key, quoted
from xlalm.tables.scenarios.blocks import CsvSource, SheetSource, Source, file_error, sheet_place
from xlalm.tables.scenarios.data import ScenarioData, mapped, summarise

N_YEARS = N_MATURITIES = 100
N_STATES = 3
EQUITY, INFLATION = 3, {"EU": 4, "NL": 5}
"""Places among the series, after the states."""

_WIDTH = N_YEARS + 1
_SHEETS = {
    "1_Toestandsvariabele_1": _WIDTH,
    "2_Toestandsvariabele_2": _WIDTH,
    "3_Toestandsvariabele_3": _WIDTH,
    "4_Aandelenrendement": N_YEARS,
    "5_Prijsinflatie_EU": N_YEARS,
    "6_Prijsinflatie_NL": N_YEARS,
    "7_Renteparameter_phi_N": _WIDTH,
    "8_Renteparameter_Psi_N": N_STATES,
}
_SERIES = ("State 1", "State 2", "State 3", "Equity return", "Inflation EU", "Inflation NL")
_RUNS = {
    "state variables": _WIDTH,
    "equity returns and inflation": N_YEARS,
    "the curve parameter phi": _WIDTH,
    "the curve parameter Psi": N_STATES,
}
_REMEDY = "Use the file as the central bank published it."


@dataclass(frozen=True, eq=False)
class _Rows:
    """Neighbouring rows with the same count of numbers."""

    first_line: int
    numbers: Floats


def is_dnb_workbook(book: CalamineWorkbook) -> bool:
    """Whether the workbook has any sheet of the Dutch central bank's scenario set."""
    return bool(set(map(key, book.sheet_names)) & set(map(key, _SHEETS)))


def read_dnb_workbook(book: CalamineWorkbook) -> ScenarioData:
    """The series of the Dutch central bank's scenario set."""
    names = {key(name): name for name in book.sheet_names}
    for name in _SHEETS:
        if key(name) not in names:
            raise file_error(f"the sheet {quoted(name)} of a DNB set is missing. {_REMEDY}")
    counts: list[int] = []
    with tempfile.TemporaryFile() as spool:
        for name, width in _SHEETS.items():
            count = _spool_sheet(SheetSource(book, names[key(name)]), width, spool)
            is_curve = len(counts) >= len(_SERIES)
            expected = N_MATURITIES if is_curve else counts[0] if counts else count
            if count != expected or not count:
                needed = f", where {expected:,} are needed" if expected else ""
                problem = f"there are {count:,} rows{needed}. {_REMEDY}"
                raise file_error(problem, f"sheet {quoted(name)}")
            counts.append(count)
        sheets = list(_SHEETS)
        return _assemble(
            spool,
            counts[0],
            lambda series, row, column: sheet_place(sheets[series], row + 1, column),
        )


def read_dnb_csv(source: CsvSource) -> ScenarioData:
    """Nothing marks the blocks, but the count of numbers on a line changes between them."""
    runs = list(_RUNS.items())
    counts = [0] * len(_RUNS)
    run = 0
    skip = next(at for at, row in enumerate(source.head) if row)
    with tempfile.TemporaryFile() as spool:
        for rows in _runs_of(source, skip):
            numbers = rows.numbers
            what, width = runs[run]
            if numbers.shape[1] != width:
                follows = run + 1 < len(runs) and numbers.shape[1] == runs[run + 1][1]
                if not (follows and counts[run]):
                    raise _ragged(source, rows, width, what)
                # One short line among the states looks like the start of the returns.
                _check_count(source, counts, run, rows.first_line)
                run += 1
            if run == len(runs) - 1:
                numbers = numbers[: N_MATURITIES - counts[run]]
            counts[run] += len(numbers)
            _spool(numbers, spool)
            if counts[-1] == N_MATURITIES:  # Real curves may follow, which are not used.
                break
        else:
            problem = f"the file ends early, among the lines of {runs[run][0]}. {_REMEDY}"
            raise file_error(problem, source.place(skip + sum(counts)))
        n = counts[0] // N_STATES
        return _assemble(
            spool, n, lambda series, row, column: source.place(skip + series * n + row + 1, column)
        )


def _check_count(source: CsvSource, counts: Sequence[int], run: int, line: int) -> None:
    expected, is_right = [
        ("three equal blocks", counts[0] % N_STATES == 0),
        (f"{counts[0]:,}, as for the state variables,", counts[1] == counts[0]),
        (f"{N_MATURITIES}", counts[2] == N_MATURITIES),
    ][run]
    if not is_right:
        # Had the run before been cut off by one short line, this one would be that line alone.
        is_lone = run > 0 and counts[run] == 1
        problem = (
            f"the count of numbers differs from the lines around it. {_REMEDY}"
            if is_lone
            else f"the count of numbers changes after {counts[run]:,} lines of "
            f"{list(_RUNS)[run]}, where {expected} are needed. This line is ragged, or one "
            f"before it is missing or repeated. {_REMEDY}"
        )
        raise file_error(problem, source.place(line - is_lone))


def _spool_sheet(source: SheetSource, width: int, spool: IO[bytes]) -> int:
    count = 0
    for rows in _runs_of(source, 0):
        if rows.numbers.shape[1] != width:
            raise _ragged(source, rows, width, "this sheet")
        count += len(rows.numbers)
        _spool(rows.numbers, spool)
    return count


def _runs_of(source: Source, skip: int) -> Iterator[_Rows]:
    """The rows, without their padding. Blank rows may only come last."""
    line = skip + 1
    for block in source.blocks(skip, _WIDTH):
        lengths = block.lengths
        starts = np.flatnonzero(np.diff(lengths, prepend=-1)).tolist()
        for start, stop in zip(starts, [*starts[1:], len(lengths)], strict=True):
            if not lengths[start]:
                continue
            if block.first_line + start != line:
                raise file_error(f"the row is blank. {_REMEDY}", source.place(line))
            numbers = block.numbers[start:stop, : lengths[start]]
            for row, column in np.argwhere(np.isnan(numbers))[:1].tolist():
                problem = block.not_a_number(start + row, column)
                raise file_error(problem, source.place(line + row, column))
            yield _Rows(line, numbers)
            line += stop - start


def _ragged(source: Source, rows: _Rows, width: int, what: str) -> Exception:
    problem = (
        f"there are {rows.numbers.shape[1]} numbers, where a DNB set has {width} for {what}. "
        f"{_REMEDY} A table of your own needs a header with Scenario and Year."
    )
    return file_error(problem, source.place(rows.first_line))


def _spool(numbers: Floats, spool: IO[bytes]) -> None:
    """Rows are filled from the right, which puts the first year's return under year 1."""
    rows = np.full((len(numbers), _WIDTH), np.nan)
    rows[:, -numbers.shape[1] :] = numbers
    spool.write(rows.data)


def _assemble(spool: IO[bytes], n: int, place: Callable[[int, int, int], str]) -> ScenarioData:
    n_rows = len(_SERIES) * n
    rows = mapped(spool, (n_rows + 2 * N_MATURITIES, _WIDTH))
    values = rows[:n_rows].reshape(len(_SERIES), n, _WIDTH)

    def of_year(series: int, row: int, year: int) -> str:
        return place(series, row, year - (series >= N_STATES))

    return ScenarioData(
        values,
        tuple(
            summarise(name, values[at], partial(of_year, at), has_percent_signs=False)
            for at, name in enumerate(_SERIES)
        ),
        phi=rows[n_rows:-N_MATURITIES].tolist(),
        psi=rows[-N_MATURITIES:, -N_STATES:].tolist(),
    )
