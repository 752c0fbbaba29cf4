"""The tables `curve` and `inflation curve`: rates by maturity, down or across, or one flat rate.

Each is found, its kind is settled, its cells are converted, and the whole is checked.
"""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from math import expm1
from typing import cast

import numpy as np

from xlalm.realfund.economy.curve import Compounding, Curve
from xlalm.tables.files.published_files import DNB_RATE
from xlalm.tables.grid import Grid
from xlalm.tables.headings import parsed, split_unit
from xlalm.tables.inputs.curve_columns import CurveCells, Wanted, find_curve, names_rate, says_real
from xlalm.tables.inputs.curve_kind import COMPOUNDINGS, KINDS, options_in, said_of, settled
from xlalm.tables.inputs.curve_quotes import read_quotes
from xlalm.tables.kinds import Choice, Text
from xlalm.tables.labels import quoted, words
from xlalm.tables.readings import doubt, tell
from xlalm.tables.settings import Setting, Settings

_TYPE_SYNONYMS = {
    "spot": "zero",
    "zero rates": "zero",
    "forwards": "forward",
    "forward rates": "forward",
}
_COMPOUNDING = Choice(("annual", "semiannual", "continuous"), {"yearly": "annual"})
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
        _COMPOUNDING,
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
INFLATION_COMPOUNDING = Setting(
    "Inflation compounding",
    _COMPOUNDING,
    None,
    "Of the breakeven rates. Left out, as their table says, and else annual.",
    added=True,
)

_INFLATION = re.compile(r"\b(break[- ]?evens?|inflation|cpih?|rpi|hicpx?)\b")
_BREAKEVEN = re.compile(r"\b(?:break[- ]?evens?|implied (?:inflation|[cr]pi))\b")
_SWAP = re.compile(r"\bswaps?\b")
_ANNUAL: Mapping[str, Callable[[float], float]] = {
    "annual": float,
    "semiannual": lambda rate: (1 + rate / 2) ** 2 - 1,
    "continuous": expm1,
}
_BUILDERS = {
    "zero": Curve.of_zero_rates,
    "par": Curve.of_par_yields,
    "forward": Curve.of_forward_rates,
}


@dataclass(frozen=True)
class CurveTable:
    """The quotes in rising order of maturity, and what they were read as.

    `heading` is that of the rates used.
    """

    maturities: tuple[float, ...]
    rates: tuple[float, ...]
    heading: str
    curve: Curve
    kind: str
    compounding: str


def read_curve(grid: Grid, settings: Settings) -> CurveTable:
    """The table `curve`, with its kind and compounding settled."""
    given = settings.given("Curve type")

    def says_kind(texts: Sequence[str]) -> bool:
        return any((given or "zero") in options_in(text, KINDS) for text in texts[-1:])

    signs = (says_kind, names_rate) if given in ("par", "forward") else (names_rate, says_kind)
    others = (lambda texts: not _says_inflation(texts),)
    cells = find_curve(grid, Wanted(CURVE_NAME.name, settings[CURVE_NAME.name], signs + others))
    _check_dnb(cells, settings)
    _refuse_real(grid, cells, "nominal rates")
    if _BREAKEVEN.search(words(cells.heading)) and not grid.answer_for(cells.heading):
        doubt(grid.name, quoted(cells.heading), "taken for interest rates. Give those here")
    said = said_of(cells, KINDS)
    # Published yields by date, and swap rates, are seldom zero rates.
    is_swap = any(_SWAP.search(words(text)) for text in (*cells.headings, *cells.titles))
    is_open = is_swap and said.place == "name" if said else is_swap or cells.is_series
    if is_open and not given:
        problem = "these may be par yields. Set Curve type to par, or to zero if they are not."
        raise grid.error(problem, quoted(cells.heading))
    kind = settled(cells, said, "Kind of curve", "Curve type", given, "zero")
    compounding = _compounding(cells, "Compounding", settings)
    quotes = read_quotes(cells, settings, kind == "forward")
    return _checked(cells, quotes, kind, compounding)


def read_inflation_curve(grid: Grid, settings: Settings) -> CurveTable:
    """Breakeven rates, as a curve whose −log_discount(t) is the log of the price index at t.

    They compound annually, as `Inflation` does, whatever `Compounding` says of the interest rates.
    Those that compound otherwise, by `Inflation compounding` or the table's words, are converted.
    """
    setting = "Inflation curve name"
    cells = find_curve(grid, Wanted(setting, settings[setting], (_says_inflation, names_rate)))
    if cells.heading == DNB_RATE or any("par" in options_in(t, KINDS) for t in cells.headings):
        problem = "give breakeven inflation as zero or forward rates, compounded annually."
        raise grid.error(problem, quoted(cells.heading))
    _refuse_real(grid, cells, "breakeven inflation, which is (1 + nominal) / (1 + real) - 1")
    said = said_of(cells, {name: each for name, each in KINDS.items() if name != "par"})
    setting = "Inflation curve type"
    kind = settled(cells, said, "Kind of curve", setting, settings[setting], _like_curve(settings))
    compounding = _compounding(cells, "Inflation compounding", settings)

    def annual(at: int) -> dict[float, float]:
        quotes = read_quotes(replace(cells, at=at), settings, kind == "forward")
        return {years: _ANNUAL[compounding](rate) for years, rate in quotes.items()}

    quotes = annual(cells.at)
    if compounding != "annual":
        tell(grid.name, "Compounding", f"Converted from {compounding}")
    if cells.real_beside is not None and not _says_inflation([cells.heading]):
        real = annual(cells.real_beside)
        quotes = {
            years: (1 + quotes[years]) / (1 + real[years]) - 1 for years in quotes if years in real
        }
        cells = replace(cells, heading=f"{cells.heading} over the real yield")
    return _checked(cells, quotes, kind, "annual")


def settings_as_read(
    settings: Settings, curve: CurveTable, inflation: CurveTable | None
) -> Settings:
    """With what the tables' words settled, so that their bare quotes mean the same again."""
    was_set = settings.was_given("Inflation curve type")
    settings = settings.with_given("Curve type", curve.kind)
    settings = settings.with_given("Compounding", curve.compounding)
    if inflation and inflation.kind != _like_curve(settings):
        settings = settings.with_given("Inflation curve type", inflation.kind)
        is_unsaid = not options_in(inflation.heading, KINDS) and not was_set
        if is_unsaid and inflation.kind == "zero":
            worry = "Read as zero rates, beside a forward curve. Set Inflation curve type"
            doubt("inflation curve", "Kind of curve", worry)
    return settings


def _refuse_real(grid: Grid, cells: CurveCells, wanted: str) -> None:
    """Real yields look like any other rates, so only an answer lets them pass."""
    is_plain = "nominal" in parsed(cells.heading).qualifiers or grid.answer_for(cells.heading)
    titles = (text for text in cells.titles if re.search("rate|curve|yield|spot", words(text)))
    for text in () if is_plain else (cells.heading, *titles):
        if says_real([text]) and not _BREAKEVEN.search(words(f"{cells.heading} {text}")):
            raise grid.error(
                f"{quoted(text)} speaks of real yields, but this table holds {wanted}. Give those "
                f"instead. Only if these are what you mean, {grid.remedy(cells.heading, 'Rate')}."
            )


def _like_curve(settings: Settings) -> str:
    return "forward" if settings["Curve type"] == "forward" else "zero"


def _says_inflation(texts: Sequence[str]) -> bool:
    return any(_INFLATION.search(words(text)) for text in texts[-1:])


def _compounding(cells: CurveCells, setting: str, settings: Settings) -> str:
    said = said_of(cells, COMPOUNDINGS)
    return settled(cells, said, "Compounding", setting, settings.given(setting), "annual")


def _check_dnb(cells: CurveCells, settings: Settings) -> None:
    for name, needed in (("Curve type", "zero"), ("Compounding", "annual")):
        if cells.heading == DNB_RATE and settings[name] != needed:
            raise cells.grid.error(
                f"DNB's file gives zero rates, compounded annually, but {name} is "
                f"{settings[name]}. Set it to {needed}, or leave it out."
            )


def _checked(
    cells: CurveCells, quotes: dict[float, float], kind: str, compounding: str
) -> CurveTable:
    """The curve, with the figures by which an actuary knows it."""
    name = cells.grid.name
    maturities = tuple(quotes)
    rates = tuple(quotes.values())
    curve = _BUILDERS[kind](maturities, rates, cast(Compounding, compounding))
    tell(name, "Kind of curve", kind)
    tell(name, "Compounding", compounding)
    for years in (1, 10, 30):
        rate = float(curve.zero_rates(np.array([years]))[0])
        tell(name, f"Zero rate, {years} year{'s' * (years > 1)}", rate)
    heading = split_unit(cells.heading)[0] or cells.heading
    return CurveTable(maturities, rates, heading, curve, kind, compounding)
