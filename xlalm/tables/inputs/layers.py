"""The `layers` table: the amortisation bases that already run."""

from xlalm.limits import MAX_LAYERS, check_count
from xlalm.realfund.rules.levers import LONGEST_AMORTISATION
from xlalm.realfund.rules.plan import Layer
from xlalm.tables.grid import IGNORE, Grid
from xlalm.tables.kinds import Number
from xlalm.tables.reader import Column, read_table
from xlalm.tables.readings import tell

BALANCE = Column(
    "Balance",
    ("Outstanding balance", "Remaining balance", "Unamortised balance", "Unamortized balance"),
    required=True,
    extras="outstanding remaining current",
)
YEARS_LEFT = Column(
    "Years left",
    ("Years remaining", "Remaining years", "Remaining period", "Period remaining"),
    required=True,
    hints=("Years", "Period"),
    extras="remaining left amortisation amortization",
)
_OF_A_REPORT = (
    "Date established",
    "Original balance",
    "Initial amount",
    "Original period",
    "Payment",
)
COLUMNS = (
    BALANCE,
    YEARS_LEFT,
    Column(IGNORE, _OF_A_REPORT, hints=("Base", "Amortization payment")),
)


def read_layers(grid: Grid | None) -> tuple[Layer, ...]:
    """A gain is a negative balance."""
    if grid is None:
        return ()
    table = read_table(grid, COLUMNS)
    check_count(len(table.indices), MAX_LAYERS, "layers", grid.name)
    years = Number(0.01, LONGEST_AMORTISATION)
    layers = [
        Layer(row.read(BALANCE.name, Number()), row.read(YEARS_LEFT.name, years))
        for row in table.rows()
    ]
    tell(grid.name, "Total balance", sum(layer.balance for layer in layers))
    return tuple(layers)
