"""The `curve` table: rates by maturity, down or across, or one number for a flat curve."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from xlalm.limits import MAX_POINTS, check_count
from xlalm.realfund.economy.curve import Curve
from xlalm.tables.cells import Cell, CellError, is_error, is_number, to_number, to_text
from xlalm.tables.dates import is_date, to_dates
from xlalm.tables.files.published_files import DNB_RATE
from xlalm.tables.grid import Grid
from xlalm.tables.inputs.rates import doubt_about, read_rates, refuse_bare
from xlalm.tables.kinds import Choice, Rate, Text
from xlalm.tables.labels import key, listed, plain, quoted, suggestion
from xlalm.tables.layout import SEARCHED, data_rows, name_of, split_unit, with_units_in_header
from xlalm.tables.reader import Column, Table, spellings
from xlalm.tables.settings import Setting, Settings

CURVE_NAME = Setting(
    "Curve name",
    Text(),
    None,
    "Which of several curves to use, by its heading or date. Left out, the latest date.",
    ("Curve date", "Curve column"),
)
CURVE = (
    Setting(
        "Curve type",
        Choice(("zero", "par"), {"spot": "zero", "zero rates": "zero", "par yields": "par"}),
        "zero",
        "Whether the curve holds zero rates, or par yields to bootstrap.",
    ),
    Setting(
        "Compounding",
        Choice(("annual", "semiannual", "continuous"), {"yearly": "annual"}),
        "annual",
        "Of the zero rates; for par yields, how often the coupon is paid.",
        ("Curve compounding",),
    ),
    CURVE_NAME,
)

_HEADINGS = spellings(
    (
        Column("Maturity", ("Maturities", "Term", "Tenor", "Year", "Years")),
        Column("Rate", ("Rates", "Zero rate", "Spot rate", "Spot", "Yield", "Discount rate")),
    )
)
_TENOR = re.compile(r"([\d.,]+) ?(y|yrs?|years?|m|mo|mths?|months?|w|wks?|weeks?)\.?")
_PER_YEAR = {"y": 1, "m": 12, "w": 52}
_LOWEST, _HIGHEST = -0.1, 0.4
HIGHEST_BARE_RATE = 0.2
"""Above this, a rate without a % sign is more likely a number of percent."""
_SHORT_END = re.compile(r"\d|^(?:o/?n|overnight|spot|cash|today)?$")


@dataclass(frozen=True)
class CurveTable:
    """The quotes as given, in rising order of maturity. `heading` is that of the rates used."""

    maturities: tuple[float, ...]
    rates: tuple[float, ...]
    heading: str
    curve: Curve


@dataclass(frozen=True)
class _Maturity:
    per_year: int
    """12 where bare numbers are months."""

    def read(self, cell: Cell, decimal_mark: str) -> float:
        tenor = _TENOR.fullmatch(plain(to_text(cell)))
        years = (
            to_number(tenor[1]) / _PER_YEAR[tenor[2][0]]
            if tenor
            else to_number(cell, decimal_mark) / self.per_year
        )
        if not 0.001 <= years <= 200:
            raise CellError(
                f"{years:g} is not a maturity. Enter years from now, above 0 and to 200."
            )
        return years


def read_curve(grid: Grid, settings: Settings) -> CurveTable:
    filled = grid.filled()
    numbers = [(row, at) for row, at in filled if is_number(grid.rows[row][at])]
    quotes: dict[float, float] = {}
    if len(numbers) == 1 and not any(_is_tenor(grid.rows[row][at]) for row, at in filled):
        grid.refuse_errors(filled)
        if any(name_of(grid.rows[row][at], _HEADINGS) == "Maturity" for row, at in filled):
            raise grid.error("a maturity or a rate is missing. Give both, or a rate alone.")
        heading = "Rate"
        quotes[1.0] = grid.read(Rate(_LOWEST, _HIGHEST, settings.in_percent), *numbers[0])
        typed = to_text(grid.rows[numbers[0][0]][numbers[0][1]])
        if not settings.in_percent and "%" not in typed and quotes[1.0] > HIGHEST_BARE_RATE:
            raise grid.error(doubt_about(quotes[1.0]), at=numbers[0])
    else:
        table, heading = _locate(grid, settings)
        check_count(len(table.indices), MAX_POINTS, "maturities", grid.name)
        rows = table.rows("Maturity")
        in_months = any("month" in plain(text) for text in table.headings("Maturity")[:1])
        rates = read_rates(rows, "Rate", _LOWEST, _HIGHEST, settings.in_percent)
        if not settings.in_percent and rates.max() > HIGHEST_BARE_RATE:
            refuse_bare(rows[rates.argmax()], "Rate", rates.max())
        for row, rate in zip(rows, rates.tolist(), strict=True):
            maturity = row.read("Maturity", _Maturity(12 if in_months else 1))
            if maturity in quotes:
                raise row.error("Maturity", "this maturity appears twice. Remove one of them.")
            quotes[maturity] = rate
    maturities, ordered = zip(*sorted(quotes.items()), strict=True)
    build = Curve.of_par_yields if settings["Curve type"] == "par" else Curve.of_zero_rates
    return CurveTable(
        maturities, ordered, heading, build(maturities, ordered, settings["Compounding"])
    )


def _is_tenor(cell: Cell) -> bool:
    return isinstance(cell, str) and _TENOR.fullmatch(plain(cell)) is not None


def _is_maturity(cell: Cell) -> bool:
    return _is_tenor(cell) or is_number(cell)


def _locate(grid: Grid, settings: Settings) -> tuple[Table, str]:
    """The table with the columns `Maturity` and `Rate`, and the heading of the rates."""
    across = grid.transposed()
    (evidence, side), (evidence_across, side_across) = map(_maturity_column, (grid, across))
    if evidence_across > evidence:
        grid, side = across, side_across
    grid = with_units_in_header(grid)
    cells = [row[side] for row in grid.rows]
    headed = (
        at for at, cell in enumerate(cells[:SEARCHED]) if name_of(cell, _HEADINGS) == "Maturity"
    )
    header = next(headed, -1)
    first = next((at for at in range(header + 1, len(cells)) if _is_maturity(cells[at])), None)
    if first is None:
        grid.refuse_errors(grid.filled())
        raise grid.error("no maturities were found. Give Maturity and Rate, or a single rate.")
    start = first if header < 0 else header + 1
    at, heading = _rate_column(grid, side, start, settings[CURVE_NAME.name])
    if header < 0 and start:
        label, rate = grid.rows[start - 1][side], grid.rows[start - 1][at]
        is_quote = is_number(rate) and not is_date(rate)
        if is_quote and (is_error(label) or _SHORT_END.search(plain(to_text(label)))):
            start -= 1  # To have its maturity refused, and not passed over as a title.
    _check_kind_of_rates(grid, heading, settings)
    indices = data_rows(grid, start, (side, at))
    if is_date(heading):  # Not every maturity is quoted on every day.
        indices = tuple(index for index in indices if grid.rows[index][at] is not None)
    if not indices:
        raise grid.error("there are no rates. Give a rate beside each maturity.")
    table = Table(grid, {"Maturity": side, "Rate": at}, (), indices)
    return table, split_unit(heading)[0] or heading


def _check_kind_of_rates(grid: Grid, heading: str, settings: Settings) -> None:
    """Refuses rates that their heading shows to be other than the settings say."""
    if re.search(r"\bforward", plain(heading)):
        raise grid.error("these are forward rates. Give zero rates or par yields.", quoted(heading))
    # Published yields by date, and swap rates, are seldom zero rates.
    if not settings.was_given("Curve type") and (
        is_date(heading) or re.search(r"\b(par|swap)\b", plain(heading))
    ):
        problem = "these may be par yields. Set Curve type to par, or to zero if they are not."
        raise grid.error(problem, quoted(heading))
    for name, needed in (("Curve type", "zero"), ("Compounding", "annual")):
        if heading == DNB_RATE and settings[name] != needed:
            raise grid.error(
                f"DNB's file gives zero rates, compounded annually, but {name} is "
                f"{settings[name]}. Set it to {needed}, or leave it out."
            )


def _maturity_column(grid: Grid) -> tuple[tuple[int, int, int], int]:
    """The likeliest column of maturities, after how strong the evidence for it is."""

    def evidence(at: int) -> tuple[int, int, int]:
        cells = [row[at] for row in grid.rows[: 2 * SEARCHED]]
        headed = any(name_of(cell, _HEADINGS) == "Maturity" for cell in cells[:100])
        numbers = [cell for cell in cells if is_number(cell)]
        whole = sum(to_text(cell).isdigit() and len(to_text(cell)) < 4 for cell in numbers)
        return sum(map(_is_tenor, cells)), int(headed and bool(numbers)), whole

    best = max(range(min(grid.width, 60)), key=evidence)
    return evidence(best), best


def _rate_column(grid: Grid, side: int, start: int, wanted: str | None) -> tuple[int, str]:
    above = {
        at: [to_text(row[at]) for row in grid.rows[:start] if row[at] is not None]
        for at in range(grid.width)
        if at != side and any(is_number(row[at]) for row in grid.rows[start:])
    }
    if not above:
        grid.refuse_errors(grid.filled())
        raise grid.error('the column "Rate" is missing. Add it beside the maturities.')
    headings = {at: texts[0] if texts else "Rate" for at, texts in above.items()}
    dates = to_dates(list(headings.values()))
    if wanted is not None:
        for place, (at, texts) in enumerate(above.items()):
            if key(wanted) in map(key, [*texts, *([str(dates[place])] if dates else [])]):
                return at, headings[at]
        hint = suggestion(wanted, headings.values())
        raise grid.error(f"it has no curve {quoted(wanted)}, which Curve name asks for. {hint}")
    named = [at for at, texts in above.items() if _names_rate(texts)] or list(above)
    if len(named) == 1:
        return named[0], above[named[0]][-1] if above[named[0]] else "Rate"
    if dates:
        latest = list(above)[dates.index(max(dates))]
        return latest, headings[latest]
    choices = listed(headings.values(), room=100)
    raise grid.error(f"it holds several curves. Set Curve name to one of: {choices}.")


def _names_rate(texts: Sequence[str]) -> bool:
    return any(name_of(text, _HEADINGS) == "Rate" for text in texts)
