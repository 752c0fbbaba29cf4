"""The `paths` table: stated returns, rates and inflation, by path and year."""

from xlalm.errors import raise_together
from xlalm.limits import MAX_PATHS, MAX_YEARS, check_count
from xlalm.realfund.economy.stated import EXPECTED, StatedPath, StatedYears
from xlalm.realfund.fund import RealFund
from xlalm.tables.cells import is_number
from xlalm.tables.grid import IGNORE, Grid
from xlalm.tables.kinds import Rate, Text, Whole
from xlalm.tables.labels import key, quoted, suggestion
from xlalm.tables.layout import labels_rows
from xlalm.tables.reader import Column, Row, Table, read_table
from xlalm.tables.units import read_rates

PATH = Column("Path", ("Scenario", "Name"))
YEAR = Column("Year", ("From year", "From"), required=True)
RETURN = Column("Return", ("Returns", "Investment return", "Portfolio return", "Fund return"))
RATES = Column("Rates", ("Interest rates", "Yields"))
INFLATION = Column("Inflation")
COLUMNS = (PATH, YEAR, RETURN, RATES, INFLATION)
_ANY_RETURN = -1.0, 1.0


def read_paths(grid: Grid | None, fund: RealFund, in_percent: bool) -> tuple[StatedPath, ...]:
    """The table's paths, or without it the expected one."""
    if grid is None:
        return (EXPECTED,)
    assets = [asset.name for asset in fund.assets]
    table = _table(grid, assets)
    rows = table.rows(PATH.name, YEAR.name)

    def stated(column: str, lowest: float, highest: float) -> dict[int, float]:
        filled = [row for row in rows if row.cell(column) is not None]
        if in_percent and filled:
            figures = read_rates(filled, column, lowest, highest, in_percent).tolist()
        else:  # No word of Units here: the result of ALM_FUND does not carry that setting.
            figures = [row.read(column, Rate(lowest, highest)) for row in filled]
        return {row.index: figure for row, figure in zip(filled, figures, strict=True)}

    of_all = stated(RETURN.name, *_ANY_RETURN)
    returns = [of_all | stated(asset, *_ANY_RETURN) for asset in assets]
    rates = stated(RATES.name, -0.1, 0.1)
    inflation = stated(INFLATION.name, -0.2, 0.4)
    paths: dict[str, dict[int, StatedYears]] = {}
    name = "Stated"
    for row in rows:
        typed = row.optional(PATH.name, Text()) or name  # A blank goes on with the path above.
        name = next((each for each in paths if key(each) == key(typed)), typed)
        year, at = _year(row, fund), row.index
        if year in paths.setdefault(name, {}):
            raise row.error(YEAR.name, f"{quoted(name)} has this year twice. Remove one row.")
        by_asset = tuple(each.get(at) for each in returns)
        paths[name][year] = StatedYears(year, by_asset, rates.get(at, 0.0), inflation.get(at))
    check_count(len(paths), MAX_PATHS, "paths", grid.name)
    return tuple(
        StatedPath(name, tuple(map(its.__getitem__, sorted(its)))) for name, its in paths.items()
    )


def _table(grid: Grid, assets: list[str]) -> Table:
    own = {key(column.name): column.name for column in COLUMNS}
    by_asset = [Column(asset) for asset in assets if key(asset) not in own]
    table = read_table(grid, (*COLUMNS, *by_asset), keep_others=True)
    for name in (own[key(asset)] for asset in assets if key(asset) in own):
        if name in table.positions:
            raise grid.error(f"the column {quoted(name)} could also mean the asset. Rename that.")
    known = [RETURN.name, RATES.name, INFLATION.name, *assets]
    raise_together(
        table.grid.error(
            f"the fund has no asset {quoted(heading)}. {suggestion(heading, known)} To leave it "
            f"out, {grid.remedy(heading, IGNORE)}.",
            at=(table.header, table.positions[heading]),
        )
        for heading in table.others
        if any(map(is_number, table.cells(heading))) and not labels_rows(heading)
    )
    return table


def _year(row: Row, fund: RealFund) -> int:
    year, last = row.read(YEAR.name, Whole(1, 2300)), fund.cashflows.n_years
    if year > last:
        remedy = (
            "Count the years from 1" if year > MAX_YEARS else "End the path there, or extend them"
        )
        raise row.error(YEAR.name, f"the cash flows end at year {last}. {remedy}.")
    return year
