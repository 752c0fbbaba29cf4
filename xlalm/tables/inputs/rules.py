"""The settings of a real fund's rules: the choices that a search does not move."""

from collections.abc import Sequence

from xlalm.errors import InputError
from xlalm.limits import MAX_YEARS
from xlalm.realfund.liabilities.bases import Basis
from xlalm.realfund.rules.collateral import HIGHEST_HEADROOM
from xlalm.realfund.rules.plan import Layer, Rules
from xlalm.tables.kinds import Choice, Flag, Number, Rate, Text, Whole
from xlalm.tables.labels import key, quoted, suggestion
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
ENDGAME = (
    Setting(
        "Surplus basis",
        Text(),
        None,
        "The basis on which the Surplus threshold is tested. Left out, the main one.",
        added=True,
    ),
    Setting(
        "Buy-out basis",
        Text(),
        None,
        "The basis of an insurer's price. Left out, one named Buy-out, or else the main one.",
        added=True,
    ),
    Setting(
        "Sponsor default",
        Rate(0, 1),
        None,
        "The yearly chance that the sponsor fails, for the quantity Default loss.",
        added=True,
    ),
)


def rules_of(settings: Settings, bases: Sequence[Basis], layers: tuple[Layer, ...]) -> Rules:
    """The rules that the settings describe, for a fund with these `bases` and `layers`."""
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
        surplus_basis=_place_of("Surplus basis", settings, bases, ""),
        buy_out_basis=_place_of("Buy-out basis", settings, bases, "Buy-out"),
        sponsor_default=settings["Sponsor default"] or 0.0,
    )


def _place_of(setting: str, settings: Settings, bases: Sequence[Basis], usual: str) -> int:
    """Among `bases`, of the one that the setting names, or else of the one named `usual`, or 0."""
    places = {"main": 0} | {key(basis.name): at for at, basis in enumerate(bases)}
    typed = settings[setting]
    names = [basis.name for basis in bases[1:]]
    is_complete = not settings.was_given("Liability today")
    if typed is None:
        return places.get(key(usual), 0) if is_complete else 0
    if key(typed) not in places:
        hint = suggestion(typed, names) if names else 'Add a table "bases" that names it.'
        raise InputError(f'model, "{setting}": there is no basis {quoted(typed)}. {hint}')
    if places[key(typed)] and not is_complete:
        raise InputError(
            f'model, "{setting}": Liability today completes only the main basis. Give the later '
            "cash flows instead, or remove this."
        )
    return places[key(typed)]
