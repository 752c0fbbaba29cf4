"""Which column of a curve holds the maturities, and what they are in years."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from xlalm.tables.cells import Cell, CellError, is_number, to_number, to_text
from xlalm.tables.grid import Grid
from xlalm.tables.labels import key, plain, words
from xlalm.tables.layout import SEARCHED, is_counter, labels_rows

_SPELLINGS = {
    "years": r"y|yrs?|years?|jaar|jaren|jahren?|jahr|ans?|années?|años?|ann[oi]|år|年",
    "months": r"m|mos?|mths?|months?|maand(?:en)?|monate?n?|mois|mes(?:es|i)?|[ヶか]月",
    "weeks": r"w|wks?|weeks?|weken|wochen?|semaines?",
    "days": r"d|days?|dag(?:en)?|tage?n?|jours?|días?",
}
PER_YEAR = {"years": 1, "months": 12, "weeks": 52, "days": 365, "business days": 252}
_UNIT = "|".join(_SPELLINGS.values())
_PART = re.compile(rf"(\d[\d.,]*|\.\d+)[ _-]?({_UNIT})(?![^\W\d_])\.? ?")
_TENOR = re.compile(rf"(?:{_PART.pattern}){{1,3}}")
_CODE = re.compile(r"(.*[^\d.])(\d+(?:\.\d+)?)")
_MATURITY = re.compile(r"maturit\w+|terms?|tenors?|ttm|looptijd|(?:rest)?laufzeit|échéance|plazo")
_FILLERS = {"in", "to", "of", "time", "remaining", "residual", "business", "calendar", "projection"}
_LONGEST = 200


def unit_in(text: str) -> str | None:
    """The unit of time that a heading names, the last if there are several."""
    found = [
        unit
        for word in re.findall(r"[^\W\d]+(?![\w'’])", words(text))
        for unit, spelling in _SPELLINGS.items()
        if re.fullmatch(spelling, word)
    ]
    if found[-1:] == ["days"] and re.search("business|working|trading", words(text)):
        return "business days"
    return found[-1] if found else None


def heads_maturities(cell: Cell) -> int:
    """3 for a heading such as Term (m), 2 for Years, 1 for a shorter unit, 0 for any other."""
    if not isinstance(cell, str) or len(cell) > 60 or re.search(r"\d", cell):
        return 0
    said = [word for word in re.findall(r"\w+", words(cell)) if word not in _FILLERS]
    others = [word for word in said if not unit_in(word)]
    if others:
        return 3 if all(map(_MATURITY.fullmatch, others)) else 0
    return 0 if max(map(len, said), default=0) < 3 else 2 if unit_in(cell) == "years" else 1


def is_tenor(cell: Cell) -> bool:
    """Whether the cell is a maturity with its unit, such as `10Y` or `3 Mo`."""
    return isinstance(cell, str) and _TENOR.fullmatch(plain(cell)) is not None


@dataclass(frozen=True)
class Maturity:
    unit: str
    """Of a bare number."""

    def read(self, cell: Cell, decimal_mark: str) -> float:
        if is_tenor(cell):
            years = _years(plain(to_text(cell)))
        else:
            years = to_number(cell, decimal_mark) / PER_YEAR[self.unit]
        if years and not 0.001 <= years <= _LONGEST:
            raise CellError(
                f"{years:g} is not a maturity. Enter years from now, up to {_LONGEST}, or head "
                'the column "Term (months)" or "Term (days)".'
            )
        return years


def _years(tenor: str) -> float:
    parts = _PART.findall(tenor)
    return sum(to_number(number) / PER_YEAR[unit_in(unit) or "years"] for number, unit in parts)


def coded_series(cells: Sequence[Cell]) -> dict[str, dict[int, float]]:
    """The years by row of each family of labels that differ in a number, such as GB2 and GB10."""
    families: dict[str, dict[int, str]] = defaultdict(dict)
    for row, cell in enumerate(cells):
        if not isinstance(cell, str) or len(cell) > 200 or is_number(cell):
            continue
        text = words(cell)
        if found := _TENOR.search(text):
            stem = f"{text[: found.start()]} {text[found.end() :]}"
            term = found[0]
        elif found := _CODE.fullmatch(text):
            stem = found[1]
            term = found[2]
        else:
            continue
        if re.search(r"[^\W\d]", stem):
            families[" ".join(stem.split()).strip(" -:")][row] = term
    series = {}
    for stem, terms in families.items():
        years = {row: _years(term) or float(term) for row, term in terms.items() if _counts(term)}
        sizes = set(years.values())
        if sizes and not any(size % 25 for size in sizes) and len(sizes) > 1:
            years = {row: size / 100 for row, size in years.items()}  # 025 is a quarter.
        # Without a unit, a short run of numbers only counts parameters or cases.
        is_long = any(map(is_tenor, terms.values())) or max(sizes, default=0) >= 5
        if len(sizes) > 1 and is_long and max(years.values()) <= _LONGEST:
            series[stem] = years
    return series


def _counts(term: str) -> bool:
    """Whether the term is above zero, in numbers that can be read."""
    numbers = re.findall(r"[\d.,]*\d", term)
    is_plain = all(re.fullmatch(r"\d*\.?\d+", number) for number in numbers)
    return is_plain and any(map(float, numbers))


def find_maturities(grid: Grid) -> tuple[Grid, int]:
    """The grid with its maturities running down, and their likeliest column."""
    lines = [(each, at) for each in (grid, grid.transposed()) for at in range(min(each.width, 60))]
    return max(lines, key=lambda line: _evidence(_top(*line)))


def _top(grid: Grid, at: int) -> list[Cell]:
    return [row[at] for row in grid.rows[: 2 * SEARCHED]]


def _evidence(cells: Sequence[Cell]) -> tuple[int, ...]:
    tenors = len(set(filter(is_tenor, cells)))
    numbers = [to_text(cell) for cell in cells if is_number(cell)]
    whole = sum(text.isdigit() and len(text) < 4 for text in numbers)
    headed = max(map(heads_maturities, cells[:100])) if numbers or tenors else 0
    is_calendar = bool(numbers) and all(re.fullmatch(r"(19|20|21)\d\d", text) for text in numbers)
    coded = sum(map(len, coded_series(cells).values()))
    return (
        tenors > 1,
        0 if is_calendar else headed,
        tenors,
        coded * (coded > len(numbers)),
        bool(headed),
        whole,
    )


def could_be_maturities(cells: Sequence[Cell]) -> bool:
    """Whether the numbers rise or fall throughout, and are mostly whole."""
    texts = [to_text(cell).replace(",", ".") for cell in cells if is_number(cell)]
    if len(texts) < 2 or not all(re.fullmatch(r"\d{1,3}(\.\d+)?", text) for text in texts):
        return False
    sizes = list(map(float, texts))
    steps = {(later > earlier) - (later < earlier) for earlier, later in pairwise(sizes)}
    return steps in ({1}, {-1}) and 2 * sum(size.is_integer() for size in sizes) >= len(sizes)


def numbers_rows(heading: str, cells: Sequence[Cell]) -> bool:
    """Whether a column only counts the rows."""
    numbers = [cell for cell in cells if is_number(cell)]
    is_count = is_counter(numbers) and to_text(numbers[0]) in ("0", "1")
    return labels_rows(heading) if key(heading) else is_count
