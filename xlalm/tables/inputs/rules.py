"""The settings of a real fund's rules: the choices that a search does not move."""

from xlalm.limits import MAX_YEARS
from xlalm.realfund.rules.collateral import HIGHEST_HEADROOM
from xlalm.realfund.rules.plan import Rules
from xlalm.tables.kinds import Choice, Flag, Number, Rate, Whole
from xlalm.tables.settings import Setting, Settings

RULES = (
    Setting(
        "Amortisation",
        Choice(("closed", "open", "layered")),
        Rules.amortisation,
        "Whether the Amortisation period runs down, starts again each year, or runs for each loss.",
        ("Amortization",),
        added=True,
    ),
    Setting(
        "Payroll growth",
        Rate(-0.1, 0.2),
        Rules.payroll_growth,
        "How fast amortisation payments rise. 0% gives level amounts.",
        added=True,
    ),
    Setting(
        "Smoothing years",
        Whole(1, 20),
        Rules.smoothing_years,
        "The equal parts in which a year's gain over the basis's interest is recognised.",
        added=True,
    ),
    Setting(
        "Re-risking",
        Flag(),
        Rules.re_risking,
        "Whether de-risking is undone when the funding ratio falls back.",
        added=True,
    ),
    Setting(
        "Strategy",
        Choice(("fixed", "VaR"), {"fixed mix": "fixed", "value at risk": "VaR"}),
        Rules.strategy,
        "VaR scales the growth assets towards the policy's Funding floor.",
        added=True,
    ),
    Setting(
        "Horizon",
        Number(0.001, MAX_YEARS),
        Rules.horizon,
        "The years until the VaR strategy's Funding floor is tested.",
        added=True,
    ),
    Setting(
        "Collateral buffer",
        Rate(0, HIGHEST_HEADROOM),
        None,
        "The instant rise in rates that the hedge must survive. A row of the policy overrides it.",
        added=True,
    ),
)


def rules_of(settings: Settings) -> Rules:
    return Rules(
        amortisation=settings["Amortisation"],
        payroll_growth=settings["Payroll growth"],
        smoothing_years=settings["Smoothing years"],
        re_risking=settings["Re-risking"],
        strategy=settings["Strategy"],
        horizon=settings["Horizon"],
        collateral_buffer=settings["Collateral buffer"] or 0.0,
    )
