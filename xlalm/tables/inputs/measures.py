"""Risk measures from their names, such as `5%-Buffer` or `P(Funding ratio < 100%)`, or words."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from xlalm.errors import read_each
from xlalm.limits import MAX_MEASURES, MAX_YEARS, check_count
from xlalm.simulation.fund import Fund
from xlalm.simulation.measures import LOW_CHANCES, Measure, Quantity, Statistic
from xlalm.tables.cells import Cell, CellError, is_number, to_number, to_text
from xlalm.tables.grid import IGNORE, Grid
from xlalm.tables.inputs.measure_words import Said, measure_in
from xlalm.tables.kinds import Rate, Text, Whole
from xlalm.tables.labels import key, listed, plain, quoted, suggestion
from xlalm.tables.reader import Column, Row, read_table
from xlalm.tables.readings import doubt

HORIZON = Column(
    "Horizon",
    ("Year", "Years", "Time horizon"),
    hints=("Yr", "Time", "Term", "When", "Period", "Timeframe", "t"),
    extras="year projection by out ahead from now",
    fits=lambda _, numbers: all(each % 1 == 0 and 0 < each <= MAX_YEARS for each in numbers),
)
RISK_MEASURE = Column(
    "Risk measure",
    ("Measure", "Metric", "Output"),
    required=True,
    hints=(
        "Objective",
        "Description",
        "Criterion",
        "Indicator",
        "KPI",
        "Quantity",
        "Outcome",
        "Test",
    ),
    extras="risk",
    names_rows=True,
)
STATISTIC = Column("Statistic", rare=True)
# A table of targets may stand in for one of measures.
_OF_TARGETS = Column(IGNORE, hints=("Target", "Target change", "Weight", "Tolerance", "Priority"))

_YEARS = re.compile(r"(?:(?:in |end )?(?:year|yr|y) ?)?(\d+)(?:[ -]?(?:years?|yrs?|y))?")
_LEVEL = r"(?P<level>[\d.,]+ ?%)"
_FORMS = {
    Statistic.MEAN: r"(?:expected|exp|mean|average)[-. ]*(?P<of>.+)",
    Statistic.STDEV: r"(?:standard deviation|std?\.? ?dev|std|sd)(?: of)?[-. ]*(?P<of>.+)",
    Statistic.PERCENTILE: rf"(?:{_LEVEL}|median)[- ]*(?P<of>.+)",
    Statistic.TAIL_MEAN: rf"tail[- ]*{_LEVEL}[- ]*(?P<of>.+)",
    Statistic.CHANCE_BELOW: r"p(?:rob)? ?\((?P<of>[^<]+)<(?P<level>[^=]+)\)",
    Statistic.CHANCE_ABOVE: r"p(?:rob)? ?\((?P<of>[^>]+)>(?P<level>[^=]+)\)",
    Statistic.CHANCE_AT_MOST: r"p(?:rob)? ?\((?P<of>[^<]+)(?:< ?=|≤)(?P<level>[^=]+)\)",
    Statistic.CHANCE_AT_LEAST: r"p(?:rob)? ?\((?P<of>[^>]+)(?:> ?=|≥)(?P<level>[^=]+)\)",
}
_ON_BASIS = re.compile(r"(?P<quantity>[^(]+?) ?\((?P<basis>.+)\)")
_UNWANTED = re.compile(
    r"contribution|\bcuts?\b|\bcosts?\b|deficit|shortfall|underfund|volatility|insolven|ruin"
    r"|\b[ct]?var\b|\brisk\b(?![ -](?:premium|adjusted|free))|expense|\bloss|drawdown"
    r"|\bdefault|\berror"
)


@dataclass(frozen=True)
class QuantityOf:
    """One of a fund's quantities, by name."""

    quantities: Sequence[Quantity]

    def read(self, cell: Cell, decimal_mark: str) -> Quantity:
        typed = Text().read(cell, decimal_mark)
        for quantity in self.quantities:
            if key(quantity.name) == key(typed):
                return quantity
        said = measure_in(typed, self.quantities)
        on_basis = _ON_BASIS.fullmatch(typed)
        if said and said.statistic is Statistic.MEAN and not (on_basis and said.guess):
            return said.quantity
        names = [quantity.name for quantity in self.quantities]
        if on_basis:
            raise CellError(_basis_fault(on_basis["quantity"], on_basis["basis"], names))
        raise CellError(f"this fund has no quantity {quoted(typed)}. {suggestion(typed, names)}")


def _basis_fault(quantity: str, basis: str, names: Sequence[str]) -> str:
    known = [found for name in names if (found := _ON_BASIS.fullmatch(name))]
    bases = list(dict.fromkeys(found["basis"] for found in known))
    if not bases:
        return f'there is no basis {quoted(basis)}. Give a real fund a table "bases" that names it.'
    if key(basis) not in map(key, bases):
        return f'the table "bases" has no basis {quoted(basis)}. {suggestion(basis, bases)}'
    choices = listed(dict.fromkeys(found["quantity"] for found in known))
    return f"a basis has no quantity {quoted(quantity)}. Use one of: {choices}."


@dataclass(frozen=True)
class _Words:
    """A measure's name, after the text of any column Statistic."""

    quantities: Sequence[Quantity]
    statistic: str = ""

    def read(self, cell: Cell, decimal_mark: str) -> Said:
        name = f"{self.statistic} {Text().read(cell, decimal_mark)}".strip()
        parts = _split(name)
        known = {key(each.name): each for each in self.quantities}
        if parts and key(parts[1]) in known:
            level = parts[2] or ("50%" if parts[0] is Statistic.PERCENTILE else "")
            return Said(parts[0], known[key(parts[1])], level)
        said = measure_in(name, self.quantities)
        if said and not (said.guess and parts and _ON_BASIS.fullmatch(parts[1])):
            return said
        # A remark in brackets may say the same again, or spell out the words before it.
        before, _, inside = name.removesuffix(")").partition(" (")
        alone = measure_in(before, self.quantities) if inside else None
        if alone and alone.level and (said := measure_in(f"chance {inside}", self.quantities)):
            return said
        if parts:
            QuantityOf(self.quantities).read(parts[1], decimal_mark)
        raise CellError(
            f"{quoted(name)} is not a risk measure. Write it like Average surplus, 5th percentile "
            "of assets or Chance of funding ratio below 100%."
        )


def read_measures(grid: Grid | None, fund: Fund) -> tuple[Measure, ...]:
    """The `measures` table, or the fund's own list without one."""
    if grid is None:
        return tuple(fund.default_measures)
    table = read_table(grid, (HORIZON, RISK_MEASURE, STATISTIC, _OF_TARGETS))
    check_count(len(table.indices), MAX_MEASURES, "risk measures", grid.name)
    table = table.with_last_rows(lambda row: names_a_measure(row, fund))
    rows = table.rows(HORIZON.name, RISK_MEASURE.name)
    return tuple(read_each(lambda row: read_measure(row, fund), rows))


def ratios(quantity: Quantity, in_percent: bool = False) -> Rate:
    """The values that a quantity in percent can take. Only a margin can be negative."""
    return Rate(-1, 1, in_percent) if quantity.name == "Return margin" else Rate(0, 10, in_percent)


def names_a_measure(row: Row, fund: Fund) -> bool:
    """Whether the row's `Risk measure` can be read as one of this fund's."""
    try:
        return not _Words(fund.quantities).read(row.cell(RISK_MEASURE.name), "").guess
    except CellError:
        return False


def read_measure(row: Row, fund: Fund) -> Measure:
    """The measure of a row, whose words may hold its horizon too."""
    said = row.read(RISK_MEASURE.name, _Words(fund.quantities, to_text(row.cell(STATISTIC.name))))
    horizon, quantity = _horizon(row, said.horizon), said.quantity
    if horizon > fund.max_horizon:
        raise row.error(
            HORIZON.name if row.cell(HORIZON.name) else RISK_MEASURE.name,
            f"the fund's cash flows or scenario file end at year {fund.max_horizon}, before year "
            f"{horizon}. Use a shorter horizon, or extend them.",
        )
    try:
        if horizon > quantity.last_year:
            raise CellError(quantity.why_not)
        measure = Measure(
            horizon, said.statistic, quantity, _level(said, row.table.grid.decimal_mark)
        )
    except CellError as problem:
        raise row.error(RISK_MEASURE.name, str(problem)) from None
    if said.guess:
        text = f"read as {measure.label}: {said.guess}. Write that in its place if it is right"
        doubt(row.table.grid.name, row.label, text)
    return measure


def _horizon(row: Row, in_words: int | None) -> int:
    cell = row.cell(HORIZON.name)
    if cell is None and in_words is not None:
        return in_words
    if HORIZON.name not in row.table.positions:
        raise row.table.grid.error(
            'the column "Horizon" is missing. Add it, with years from today.'
        )
    found = _YEARS.fullmatch(plain(cell)) if isinstance(cell, str) and not is_number(cell) else None
    horizon = int(found[1]) if found else row.read(HORIZON.name, Whole(0, MAX_YEARS))
    if in_words not in (None, horizon):
        raise row.error(HORIZON.name, f"the measure's words say year {in_words}. Correct one.")
    return horizon


def _level(said: Said, decimal_mark: str) -> float:
    if said.statistic in (Statistic.PERCENTILE, Statistic.TAIL_MEAN):
        if not 0 < to_number(said.level) < 1:
            raise CellError(f"{said.level} must lie between 0% and 100%, such as 5%.")
        return to_number(said.level)
    if said.level and said.quantity.unit == "ratio":
        return ratios(said.quantity).read(said.level, decimal_mark)
    # The board's page sets thousands apart with commas.
    return to_number(said.level, decimal_mark or ".") if said.level else 0.0


def less_is_better(name: str) -> bool:
    """A guess from the name alone, for a measure from somebody else's model."""
    statistic, of, _ = _split(name) or (None, plain(name), None)
    if statistic is Statistic.STDEV:
        return True
    is_low = statistic in LOW_CHANCES or bool(re.search(r"(?:prob|chance).*(?:<|below|under )", of))
    return bool(_UNWANTED.search(f"{of} {plain(name)}")) != is_low


def is_own_name(name: str) -> bool:
    """Whether this is xlalm's name for a measure of the paper's fund, so nothing is guessed."""
    parts = _split(name)
    return bool(parts and key(parts[1]) in ("assets", "liabilities", "buffer", "fundingratio"))


def _split(name: str) -> tuple[Statistic, str, str | None] | None:
    """The statistic, the quantity and the level that a name spells out."""
    text = plain(name.replace("_", " "))
    for statistic, form in _FORMS.items():
        if match := re.fullmatch(form, text):
            return statistic, match["of"].strip(), match.groupdict().get("level")
    return None
