"""The settings of a real fund's rules: the choices that a search does not move."""

from xlalm.errors import InputError
from xlalm.limits import MAX_YEARS
from xlalm.realfund.rules.collateral import HIGHEST_HEADROOM
from xlalm.realfund.rules.plan import Layer, Rules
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
OPENING = (
    Setting(
        "Smoothing",
        Choice(("equal parts", "asymptotic")),
        Rules.smoothing,
        "Whether each gain is recognised in equal parts, or a share of the whole gap each year.",
        added=True,
    ),
    Setting(
        "Smoothing corridor",
        Rate(0, 1),
        None,
        "How far smoothed assets may stray from the market's: 20% is from 80% to 120%.",
        added=True,
    ),
    Setting(
        "Smoothed assets",
        Number(0),
        None,
        "Today's actuarial value of the assets. Left out, their market value.",
        added=True,
    ),
    Setting(
        "Amortise surplus",
        Flag(),
        Rules.amortises_surplus,
        "Whether a surplus is amortised too, as a credit against the sponsor's contributions.",
        added=True,
    ),
)


def rules_of(settings: Settings, layers: tuple[Layer, ...] = ()) -> Rules:
    for name in ("Smoothed assets", "Smoothing corridor"):
        if settings[name] is not None and settings["Smoothing years"] == 1:
            raise InputError(
                f'model, "{name}": nothing is smoothed. Set "Smoothing years" above 1, or remove '
                "this."
            )
    return Rules(
        amortisation=settings["Amortisation"],
        payroll_growth=settings["Payroll growth"],
        smoothing_years=settings["Smoothing years"],
        re_risking=settings["Re-risking"],
        strategy=settings["Strategy"],
        horizon=settings["Horizon"],
        collateral_buffer=settings["Collateral buffer"] or 0.0,
        smoothing=settings["Smoothing"],
        smoothing_corridor=settings["Smoothing corridor"],
        smoothed_assets=settings["Smoothed assets"],
        layers=layers,
        amortises_surplus=settings["Amortise surplus"],
    )
