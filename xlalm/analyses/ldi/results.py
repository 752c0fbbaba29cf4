"""The VaR allocator, from input grids to result tables."""

from dataclasses import dataclass

from xlalm.analyses.as_read import from_tables
from xlalm.analyses.ldi.allocation import Shortage, allocation, positions, sensitivity
from xlalm.analyses.ldi.outcomes import Outcomes, outcomes
from xlalm.ldi.allocator import Position
from xlalm.limits import check_result
from xlalm.tables.grid import Grid
from xlalm.tables.inputs.ldi import AllocatorModel, read_allocator_model, read_funding_ratios
from xlalm.tables.inputs.ldi_changes import count_changes, read_changes
from xlalm.tables.result import ResultTable
from xlalm.tables.settings import Settings


@dataclass(frozen=True)
class AllocatorResults:
    """`outcomes` are those of the feasible ratio nearest the floor, if any ratio is feasible."""

    model: AllocatorModel
    ratios: tuple[float, ...]
    allocation: ResultTable
    sensitivity: ResultTable
    outcomes: Outcomes | None

    @property
    def settings(self) -> Settings:
        return self.model.settings

    @property
    def headline(self) -> ResultTable:
        """The weights, with the stocks added up, and each status in brief."""
        n_stocks = len(self.model.market.names) - 1
        name = self.model.market.names[0] if n_stocks == 1 else "Stocks"
        rows = []
        for row, status in zip(self.allocation.rows, self.allocation.column("Status"), strict=True):
            stocks = "" if row[1] == "" else sum(map(float, row[1 : n_stocks + 1]))
            word = str(status).replace(":", ";").partition(";")[0]
            if "needs borrowing" in str(status):
                word += "; needs borrowing"
            rows.append((row[0], stocks, *row[n_stocks + 1 : n_stocks + 3], word))
        header = ("Funding ratio", name, self.model.market.names[-1], "Cash", "Status")
        return ResultTable.of_rows(header, rows)


def analyse_allocator(
    funding_ratios: Grid,
    model: Grid | None = None,
    assets: Grid | None = None,
    matrix: Grid | None = None,
    changes: Grid | None = None,
    liability_path: Grid | None = None,
) -> AllocatorResults:
    """All that a study shows of the allocator."""
    case = read_allocator_model(model, assets, matrix, liability_path)
    ratios = read_funding_ratios(funding_ratios, case.settings)
    varied = _sensitivity(case, changes, ratios, on_sheets=True)
    feasible = [each for each in positions(case, ratios) if isinstance(each, Position)]
    delivered = None
    if feasible:
        nearest = min(feasible, key=lambda each: abs(each.funding_ratio - case.allocator.floor))
        delivered = outcomes(nearest, case.settings, case.settings["Rebalancing"])
    return AllocatorResults(case, tuple(ratios), allocation(case, ratios), varied, delivered)


@from_tables
def allocation_table(
    funding_ratios: Grid,
    model: Grid | None,
    assets: Grid | None,
    matrix: Grid | None,
    liability_path: Grid | None,
) -> ResultTable:
    """The result of `LDI_ALLOCATE`."""
    case = read_allocator_model(model, assets, matrix, liability_path)
    return allocation(case, read_funding_ratios(funding_ratios, case.settings))


@from_tables
def sensitivity_table(
    funding_ratios: Grid,
    model: Grid | None,
    changes: Grid | None,
    assets: Grid | None,
    matrix: Grid | None,
    liability_path: Grid | None,
) -> ResultTable:
    """The result of `LDI_SENSITIVITY`."""
    case = read_allocator_model(model, assets, matrix, liability_path)
    ratios = read_funding_ratios(funding_ratios, case.settings)
    return _sensitivity(case, changes, ratios, on_sheets=False)


@from_tables
def outcomes_table(
    funding_ratio: Grid,
    model: Grid | None,
    assets: Grid | None,
    matrix: Grid | None,
    liability_path: Grid | None,
) -> ResultTable:
    """The result of `LDI_OUTCOMES`."""
    case = read_allocator_model(model, assets, matrix, liability_path)
    ratios = read_funding_ratios(funding_ratio, case.settings)
    if len(ratios) > 1:
        raise funding_ratio.error(f"{len(ratios)} ratios were found. Give a single one.")
    (position,) = positions(case, ratios)
    if isinstance(position, Shortage):
        which = "an initial ratio of " if case.settings["Initial funding ratio"] else ""
        raise funding_ratio.error(
            f"{which}{position.funding_ratio:.2%} is infeasible: the constraint "
            f"{position.description}."
        )
    return outcomes(position, case.settings, case.settings["Rebalancing"]).table


def _sensitivity(
    case: AllocatorModel, changes: Grid | None, ratios: list[float], on_sheets: bool
) -> ResultTable:
    n_cells = len(ratios) * count_changes(changes, case) * len(case.market.names)
    check_result(n_cells, on_sheets, "Use fewer funding ratios, changes or stocks.")
    return sensitivity(read_changes(changes, case), ratios)
