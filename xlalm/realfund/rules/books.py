"""Every line of a real fund's books, declared once.

The kernel's record, the quantities that can be measured and the ledger all follow from `LINES`.
"""

from dataclasses import dataclass, replace
from typing import Literal

from xlalm.realfund.blocks import lines_of
from xlalm.simulation.measures import Quantity, Unit

Section = Literal["Economy", "Assets", "Liabilities", "Outcome"]


@dataclass(frozen=True)
class Line:
    """`field` is its name in the rules. Without a `label` it is not in the ledger.

    The ledger shows it with `sign`, explains it by `rule`, and leaves it out of a fund that has
    none of the features `only_with`. As a `quantity` it can be measured, also on further bases if
    it is `by_basis`. In today's money an amount is divided by the price index, unless its rule
    has `deflated` each part when it was paid.
    """

    field: str
    unit: Unit
    label: str = ""
    rule: str = ""
    sign: int = 1
    only_with: tuple[str, ...] = ()
    quantity: str = ""
    less_is_better: bool = False
    by_basis: bool = False
    deflated: bool = False
    section: Section = "Outcome"

    def quantity_on(self, basis: str = "") -> Quantity:
        name = f"{self.quantity} ({basis})" if basis else self.quantity
        return Quantity(name, self.unit, self.less_is_better)


def _section(section: Section, *lines: Line) -> list[Line]:
    return [replace(line, section=section) for line in lines]


_ENDGAME = "Surplus release", "Buy-out trigger"
_ASSETS = _section(
    "Assets",
    Line("opening_assets", "money", "Opening assets", "Last year's closing assets."),
    Line("lump_sum", "money", "Lump sum", "Paid today."),
    Line("scheduled", "money", "Contributions", "Scheduled × Contribution level{stop}."),
    Line(
        "recovery",
        "money",
        "Recovery contribution",
        "Its share of the opening shortfall below the Recovery trigger.",
    ),
    Line(
        "amortised",
        "money",
        "Amortisation payment",
        "(Opening liabilities − smoothed assets) ÷ the annuity, or so for each layer.",
        only_with=("Amortisation period",),
    ),
    Line(
        "held_back",
        "money",
        "Held back by the cap",
        "What the sponsor's contributions above would exceed the cap by.",
        sign=-1,
        only_with=("Contribution cap", "Contribution rate cap"),
    ),
    Line(
        "members",
        "money",
        "Member contributions",
        "As scheduled.",
        only_with=("Member contributions",),
    ),
    Line("benefits", "money", "Benefits paid", "After indexation and cuts so far.", sign=-1),
    Line("expenses", "money", "Expenses", "As scheduled.", sign=-1),
    Line(
        "earnings",
        "money",
        "Investment return",
        "Opening assets × R + the year's flows × {growth_of_flows}.",
    ),
    Line(
        "hedge",
        "money",
        "Hedge result",
        "{rate_swaps}",
    ),
    Line(
        "inflation_hedge",
        "money",
        "Inflation hedge result",
        "{inflation_swaps}",
        only_with=("Inflation hedge ratio", "Total inflation hedge ratio"),
    ),
    Line("top_up", "money", "Sponsor top-up", "What keeps the assets from going below zero."),
    Line(
        "refund",
        "money",
        "Refund",
        "The sponsor's share of the surplus that is released, before tax.",
        sign=-1,
        only_with=_ENDGAME,
        quantity="Refund",
    ),
    Line(
        "insurance",
        "money",
        "Insurance",
        "After a buy-out, what brings the assets to the liabilities that the insurer now meets.",
        only_with=("Buy-out trigger",),
    ),
    Line("assets", "money", "Closing assets", "The sum of the lines above.", quantity="Assets"),
)
_LIABILITIES = _section(
    "Liabilities",
    Line("opening_liabilities", "money", "Opening liabilities", "Last year's closing liabilities."),
    Line("settled", "money", "Benefits settled", "The benefits paid.", sign=-1),
    Line(
        "normal_cost",
        "money",
        "Normal cost",
        "The year's, which is no longer to come.",
        only_with=("Normal cost",),
    ),
    Line(
        "revaluation",
        "money",
        "Interest and revaluation",
        "Σ payment × (its worth when paid or at the close − its opening worth).",
    ),
    Line(
        "longevity",
        "money",
        "Change in longevity",
        "The year's move in longevity × the value of the remaining benefits.",
        only_with=("Longevity volatility",),
    ),
    Line("accrual", "money", "New accrual", "The value of the benefits earned in the year."),
    Line(
        "cost_of_indexation",
        "money",
        "Cost of indexation",
        "Indexation granted × earlier conditional benefits, net of the cut.",
    ),
    Line("saving", "money", "Saving from the cut", "Cut × the sum down to New accrual.", sign=-1),
    Line(
        "catch_up",
        "money",
        "Cost of catch-up",
        "Its share of the surplus above Indexation full, up to the arrears.",
    ),
    Line(
        "uplift",
        "money",
        "Members' share of surplus",
        "The lines above × Members' share × the release ÷ the assets that the rule keeps.",
        only_with=("Members' share",),
    ),
    Line(
        "liabilities",
        "money",
        "Closing liabilities",
        "The sum of the lines above.",
        quantity="Liabilities",
        by_basis=True,
    ),
)
_OUTCOME = _section(
    "Outcome",
    Line("buffer", "money", quantity="Buffer", by_basis=True),
    Line(
        "deciding_ratio",
        "ratio",
        "Funding ratio before decisions",
        "Closing assets ÷ the liabilities down to New accrual.",
    ),
    Line(
        "indexation",
        "ratio",
        "Indexation granted",
        "Inflation × how far that ratio is from Indexation start to full.",
    ),
    Line("cut", "ratio", "Cut", "(1 − that ratio ÷ Cut trigger) ÷ Cut spread, if positive."),
    Line(
        "funding_ratio",
        "ratio",
        "Funding ratio",
        "Closing assets ÷ closing liabilities.",
        quantity="Funding ratio",
        by_basis=True,
    ),
    Line("lowest_ratio", "ratio", quantity="Lowest funding ratio"),
    Line(
        "purchasing_power",
        "ratio",
        "Purchasing power",
        "Today's benefits, as indexed and cut, ÷ the price index.",
        quantity="Purchasing power",
    ),
    Line(
        "cuts",
        "ratio",
        "Cumulative cuts",
        "1 − the product of (1 − cut).",
        quantity="Cumulative cuts",
        less_is_better=True,
    ),
    Line(
        "paid_in",
        "money",
        "Cumulative contributions",
        "The lump sum, contributions of every kind and top-ups so far.",
        quantity="Cumulative contributions",
        less_is_better=True,
        deflated=True,
    ),
    Line("contributed", "money", quantity="Contributions", less_is_better=True, deflated=True),
    Line(
        "contribution_rate",
        "ratio",
        "Contribution rate",
        "The year's contributions of every kind ÷ the payroll.",
        only_with=("Payroll",),
        quantity="Contribution rate",
        less_is_better=True,
    ),
    Line(
        "topped_up",
        "money",
        "Cumulative top-ups",
        "The sponsor's top-ups so far.",
        quantity="Cumulative top-ups",
        less_is_better=True,
        deflated=True,
    ),
    Line(
        "highest_ratio",
        "ratio",
        "Highest funding ratio",
        "So far, today included.",
        quantity="Highest funding ratio",
        by_basis=True,
    ),
    Line(
        "unrecognised",
        "money",
        "Gains not yet recognised",
        "{smoothing}, with today's gap and within any corridor.",
        only_with=("Smoothing years",),
    ),
    Line(
        "smoothed_ratio",
        "ratio",
        "Smoothed funding ratio",
        "(Closing assets − those gains) ÷ closing liabilities.",
        only_with=("Smoothing years",),
        quantity="Smoothed funding ratio",
    ),
    Line(
        "progress",
        "ratio",
        "De-risking progress",
        "How far the funding ratio is from De-risking start to end, or the share of years gone.",
        only_with=("De-risking start", "De-risking years"),
    ),
    Line(
        "growth_assets",
        "ratio",
        "Growth assets",
        "The weight of the growth assets, for the year ahead.",
        quantity="Growth assets",
        less_is_better=True,
    ),
    Line(
        "rate_cover",
        "ratio",
        "Hedge ratio held",
        "For the year ahead, after de-risking and within the collateral.",
        only_with=("Hedge ratio", "Total hedge ratio"),
    ),
    Line(
        "inflation_cover",
        "ratio",
        "Inflation hedge ratio held",
        "For the year ahead, after de-risking.",
        only_with=("Inflation hedge ratio", "Total inflation hedge ratio"),
    ),
    Line(
        "headroom",
        "ratio",
        "Collateral headroom",
        "The instant rise in rates that would use all the collateral, up to 10%.",
        only_with=("Collateral",),
        quantity="Collateral headroom",
    ),
    Line(
        "return_margin",
        "ratio",
        "Return margin",
        "The mix's compound expected return for the year ahead, less the basis's interest.",
        quantity="Return margin",
    ),
    Line(
        "employer_rate",
        "ratio",
        "Employer contribution rate",
        "The contribution rate without the members' contributions.",
        only_with=("Member contributions",),
        quantity="Employer contribution rate",
        less_is_better=True,
    ),
    Line(
        "refunded",
        "money",
        "Cumulative refunds",
        "The refunds so far.",
        only_with=_ENDGAME,
        quantity="Cumulative refunds",
        deflated=True,
    ),
    Line(
        "bought_out",
        "ratio",
        "Bought out",
        "100% from the first year that ends at or above the Buy-out trigger.",
        only_with=("Buy-out trigger",),
        quantity="Bought out",
    ),
    Line(
        "net_cost",
        "money",
        "Net cost",
        "Contributions less refunds so far, discounted to today at the cash rate.",
        only_with=_ENDGAME,
        quantity="Net cost",
        less_is_better=True,
        deflated=True,
    ),
    Line(
        "default_loss",
        "money",
        "Default loss",
        "Σ the chance that the sponsor fails in a year × the buy-out deficit, discounted.",
        only_with=("Sponsor default",),
        quantity="Default loss",
        less_is_better=True,
        deflated=True,
    ),
)
LINES = (*_ASSETS, *_LIABILITIES, *_OUTCOME)

_WORKINGS = (
    "agreed",  # The year's contributions, apart from any top-up at its end.
    "net_flow",  # Contributions less benefits and expenses.
    "portfolio_return",
    "bonds_gain",  # From the risk being hedged, for each unit invested.
    "affordable",  # The share of the swaps that a poor fund can keep.
    "swapped",  # The hedged benefits at the rate swaps' closing prices.
    "uncut",  # The level of today's guaranteed benefits, apart from their increases.
    "never_cut",  # The product of 1 − each cut.
    "raised",  # The year's increase in all benefits from the members' share of surplus.
    "was_insured",  # Bought out before this year.
    "ratio_at_buy_out",  # The funding ratio before the year's buy-out or release.
    "discount",  # Of the year's end, at the scenario's cash.
    "level",  # The level of today's conditional benefits.
    "conditional",  # The value of all conditional benefits.
    "restored",  # The share of the arrears that catch-up made good.
    # Each earlier year's accrual goes from a level x to x·kept + its real wage·made_good.
    "kept",
    "made_good",
    "credited",  # The level of this year's accrual.
    "accrual_due",  # This year's payment from earlier accrual, before its increase.
    "carried",  # The value of the later payments from earlier accrual.
    "carried_elsewhere",  # The same in another view.
)
BOOKS = lines_of([*(line.field for line in LINES), *_WORKINGS])
FIELDS = {name: at for at, name in enumerate(BOOKS.names or ())}
