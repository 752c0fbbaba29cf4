"""Risk measures from their names: `Exp-Liabilities`, `5%-Buffer`, `P(Funding ratio < 100%)`."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from xlalm.limits import MAX_MEASURES, MAX_YEARS, check_count
from xlalm.simulation.fund import Fund
from xlalm.simulation.measures import LOW_CHANCES, Measure, Quantity, Statistic
from xlalm.tables.cells import Cell, CellError, to_number, to_text
from xlalm.tables.grid import Grid
from xlalm.tables.kinds import Rate, Text, Whole
from xlalm.tables.labels import key, listed, plain, quoted, suggestion
from xlalm.tables.reader import Column, Row, read_table

HORIZON = Column("Horizon", ("Year", "Years", "Time horizon"), required=True)
RISK_MEASURE = Column("Risk measure", ("Measure", "Metric", "Output"), required=True)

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
    r"contribution|\bcuts?\b|\bcosts?\b|deficit|shortfall|underfund|volatility|insolven"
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
        names = [quantity.name for quantity in self.quantities]
        if on_basis := _ON_BASIS.fullmatch(typed):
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
class _MeasureAt:
    horizon: int
    quantities: Sequence[Quantity]

    def read(self, cell: Cell, decimal_mark: str) -> Measure:
        name = Text().read(cell, decimal_mark)
        parts = _split(name)
        if parts is None:
            raise CellError(
                f"{quoted(name)} is not a risk measure. Write it like Exp-Buffer, 5%-Buffer, "
                "Stdev-Assets, Tail 5%-Funding ratio or P(Funding ratio < 100%)."
            )
        statistic, of, level_text = parts
        quantity = QuantityOf(self.quantities).read(of, decimal_mark)
        if self.horizon > quantity.last_year:
            raise CellError(quantity.why_not)
        level = 0.0
        if statistic in (Statistic.PERCENTILE, Statistic.TAIL_MEAN):
            level = to_number(level_text or "50%")
            if not 0 < level < 1:
                raise CellError(f"{level_text} must lie between 0% and 100%, such as 5%.")
        elif level_text and quantity.unit == "ratio":
            level = Rate(0, 10).read(level_text, decimal_mark)
        elif level_text:
            level = to_number(level_text, decimal_mark)
        return Measure(self.horizon, statistic, quantity, level)


def read_measures(grid: Grid | None, fund: Fund) -> tuple[Measure, ...]:
    """The `measures` table, or the fund's own list without one."""
    if grid is None:
        return tuple(fund.default_measures)
    table = read_table(grid, (HORIZON, RISK_MEASURE))
    check_count(len(table.indices), MAX_MEASURES, "risk measures", grid.name)
    table = table.with_last_rows(lambda row: names_a_measure(row, fund))
    rows = table.rows(HORIZON.name, RISK_MEASURE.name)
    return tuple(read_measure(row, fund) for row in rows)


def names_a_measure(row: Row, fund: Fund) -> bool:
    parts = _split(to_text(row.cell(RISK_MEASURE.name)))
    return parts is not None and any(key(each.name) == key(parts[1]) for each in fund.quantities)


def read_measure(row: Row, fund: Fund) -> Measure:
    horizon = row.read(HORIZON.name, Whole(0, MAX_YEARS))
    if horizon > fund.max_horizon:
        raise row.error(
            HORIZON.name,
            f"the fund's cash flows or scenario file end at year {fund.max_horizon}, before year "
            f"{horizon}. Use a shorter horizon, or extend them.",
        )
    return row.read(RISK_MEASURE.name, _MeasureAt(horizon, fund.quantities))


def less_is_better(name: str) -> bool:
    """Judged by the name alone, for a measure from somebody else's model."""
    statistic, of, _ = _split(name) or (None, plain(name), None)
    if statistic is Statistic.STDEV:
        return True
    return bool(_UNWANTED.search(of)) != (statistic in LOW_CHANCES)


def _split(name: str) -> tuple[Statistic, str, str | None] | None:
    """The statistic, the quantity and the level that a name spells out."""
    text = plain(name.replace("_", " "))
    for statistic, form in _FORMS.items():
        if match := re.fullmatch(form, text):
            return statistic, match["of"].strip(), match.groupdict().get("level")
    return None
