"""The tables `curve` and `inflation curve`: rates by maturity, down or across, or one flat rate."""

import re
from collections.abc import Callable, Mapping, Sequence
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

_TYPE_SYNONYMS = {
    "spot": "zero",
    "zero rates": "zero",
    "forwards": "forward",
    "forward rates": "forward",
}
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
        Choice(("zero", "par", "forward"), {**_TYPE_SYNONYMS, "par yields": "par"}),
        "zero",
        "Whether the curve holds zero rates, par yields to bootstrap, or forward rates.",
    ),
    Setting(
        "Compounding",
        Choice(("annual", "semiannual", "continuous"), {"yearly": "annual"}),
        "annual",
        "Of zero or forward rates; for par yields, how often the coupon is paid.",
        ("Curve compounding",),
    ),
    CURVE_NAME,
)
INFLATION_CURVE = (
    Setting(
        "Inflation curve type",
        Choice(("zero", "forward"), _TYPE_SYNONYMS),
        None,
        "Zero or forward breakeven rates. Left out, forward if Curve type is, and else zero.",
        added=True,
    ),
    Setting(
        "Inflation curve name",
        Text(),
        None,
        "Which of several columns holds the breakeven rates, by its heading or date.",
        added=True,
    ),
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
_FORWARD = re.compile(r"\bforward")
_NOT_FORWARD = re.compile(r"\b(zero|spot|par|swaps?)\b")
_INFLATION = re.compile(r"\b(break[- ]?evens?|inflation|cpih?|rpi|hicpx?)\b")
_BUILDERS = {
    "zero": Curve.of_zero_rates,
    "par": Curve.of_par_yields,
    "forward": Curve.of_forward_rates,
}


@dataclass(frozen=True)
class CurveTable:
    """The quotes as given, in rising order of maturity. `heading` is that of the rates used."""

    maturities: tuple[float, ...]
    rates: tuple[float, ...]
    heading: str
    curve: Curve


@dataclass(frozen=True)
class _Wanted:
    """How to pick a column of rates: by a setting, or else by the first sign that any shows."""

    setting: str
    signs: Sequence[Callable[[Sequence[str]], bool]]
    check: Callable[[Grid, str], None]
    """Refuses rates that their heading shows to be other than the settings say."""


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
    kind = settings["Curve type"]
    signs = (_says_forward, _names_rate) if kind == "forward" else (_names_rate,)

    def check(grid: Grid, heading: str) -> None:
        _check_forward(grid, heading, kind, "Curve type")
        _check_interest_rates(grid, heading, settings)

    maturities, rates, heading = _quotes(grid, settings, _Wanted(CURVE_NAME.name, signs, check))
    curve = _BUILDERS[kind](maturities, rates, settings["Compounding"])
    return CurveTable(maturities, rates, heading, curve)


def read_inflation_curve(grid: Grid, settings: Settings) -> CurveTable:
    """Breakeven rates, as a curve whose −log_discount(t) is the log of the price index at t.

    They compound annually, as `Inflation` does, whatever `Compounding` says of the interest rates.
    """
    usual = "forward" if settings["Curve type"] == "forward" else "zero"
    kind = settings["Inflation curve type"] or usual

    def check(grid: Grid, heading: str) -> None:
        _check_forward(grid, heading, kind, "Inflation curve type")
        if heading == DNB_RATE or re.search(r"\b(par|continuous(ly)?)\b", plain(heading)):
            problem = "give breakeven inflation as zero or forward rates, compounded annually."
            raise grid.error(problem, quoted(heading))

    wanted = _Wanted("Inflation curve name", (_says_inflation, _names_rate), check)
    maturities, rates, heading = _quotes(grid, settings, wanted)
    return CurveTable(maturities, rates, heading, _BUILDERS[kind](maturities, rates, "annual"))


def _quotes(
    grid: Grid, settings: Settings, wanted: _Wanted
) -> tuple[tuple[float, ...], tuple[float, ...], str]:
    """The rising maturities, their rates, and the heading of those."""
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
        table, heading = _locate(grid, settings, wanted)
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
    return maturities, ordered, heading


def _is_tenor(cell: Cell) -> bool:
    return isinstance(cell, str) and _TENOR.fullmatch(plain(cell)) is not None


def _is_maturity(cell: Cell) -> bool:
    return _is_tenor(cell) or is_number(cell)


def _locate(grid: Grid, settings: Settings, wanted: _Wanted) -> tuple[Table, str]:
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
    at, heading = _rate_column(grid, side, start, wanted, settings[wanted.setting])
    if header < 0 and start:
        label, rate = grid.rows[start - 1][side], grid.rows[start - 1][at]
        is_quote = is_number(rate) and not is_date(rate)
        if is_quote and (is_error(label) or _SHORT_END.search(plain(to_text(label)))):
            start -= 1  # To have its maturity refused, and not passed over as a title.
    wanted.check(grid, heading)
    indices = data_rows(grid, start, (side, at))
    if is_date(heading):  # Not every maturity is quoted on every day.
        indices = tuple(index for index in indices if grid.rows[index][at] is not None)
    if not indices:
        raise grid.error("there are no rates. Give a rate beside each maturity.")
    table = Table(grid, {"Maturity": side, "Rate": at}, (), indices)
    return table, split_unit(heading)[0] or heading


def _check_forward(grid: Grid, heading: str, kind: str, setting: str) -> None:
    words = plain(heading)
    if "instantaneous" in words:
        problem = "these are instantaneous rates. Give zero rates, or a forward rate per period."
    elif _FORWARD.search(words) and kind != "forward":
        problem = f"these are forward rates. Set {setting} to forward."
    elif kind == "forward" and _NOT_FORWARD.search(words) and not _FORWARD.search(words):
        problem = (
            f"these would be read as forward rates, but the heading says otherwise. Set {setting} "
            "to what they are, such as zero."
        )
    else:
        return
    raise grid.error(problem, quoted(heading))


def _check_interest_rates(grid: Grid, heading: str, settings: Settings) -> None:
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


def _rate_column(
    grid: Grid, side: int, start: int, wanted: _Wanted, name: str | None
) -> tuple[int, str]:
    above = {
        at: [to_text(row[at]) for row in grid.rows[:start] if row[at] is not None]
        for at in range(grid.width)
        if at != side and any(is_number(row[at]) for row in grid.rows[start:])
    }
    # Calendar years may stand beside the terms.
    above = {at: texts for at, texts in above.items() if not _names(texts[-1:], "Maturity")}
    if not above:
        grid.refuse_errors(grid.filled())
        raise grid.error('the column "Rate" is missing. Add it beside the maturities.')
    headings = {at: texts[0] if texts else "Rate" for at, texts in above.items()}
    dates = to_dates(list(headings.values()))
    if name is not None:
        for place, (at, texts) in enumerate(above.items()):
            if key(name) in map(key, [*texts, *([str(dates[place])] if dates else [])]):
                return at, headings[at]
        begins = re.compile(rf"{re.escape(plain(name))}(?!\w)")
        begun = [at for at, heading in headings.items() if begins.match(plain(heading))]
        if len(begun) == 1:
            return begun[0], headings[begun[0]]
        if begun:
            raise grid.error(
                f"several headings begin {quoted(name)}. Give more in {wanted.setting}."
            )
        hint = suggestion(name, _beginnings(headings))
        raise grid.error(f"it has no curve {quoted(name)}, which {wanted.setting} asks for. {hint}")
    marked = ([at for at, texts in above.items() if sign(texts)] for sign in wanted.signs)
    named = next(filter(None, marked), list(above))
    if len(named) == 1:
        return named[0], above[named[0]][-1] if above[named[0]] else "Rate"
    if dates:
        latest = list(above)[dates.index(max(dates))]
        return latest, headings[latest]
    choices = listed(_beginnings(headings), room=100)
    raise grid.error(f"it holds several curves. Set {wanted.setting} to one of: {choices}.")


def _beginnings(headings: Mapping[int, str]) -> list[str]:
    """The first sentence of each heading, if that tells them apart."""
    short = [re.split(r" ?\. ", text)[0] if len(text) > 40 else text for text in headings.values()]
    return short if len(set(short)) == len(short) else list(headings.values())


def _names(texts: Sequence[str], column: str) -> bool:
    return any(name_of(text, _HEADINGS) == column for text in texts)


def _names_rate(texts: Sequence[str]) -> bool:
    return _names(texts, "Rate")


def _says_forward(texts: Sequence[str]) -> bool:
    return any(_FORWARD.search(plain(text)) for text in texts[-1:])


def _says_inflation(texts: Sequence[str]) -> bool:
    return any(_INFLATION.search(plain(text)) for text in texts[-1:])
