"""What a starter says beside its inputs: the groups of settings, and what each lever means."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

from xlalm.tables.settings import Setting


class _Group(NamedTuple):
    heading: str
    settings: str
    """Their names, with commas between."""
    needs: str = ""
    """The lever or setting without which none of them does anything."""


FIRST, OTHERS = "Decide these first", "Other settings"
_GROUPS = (
    _Group(
        "How benefits are valued",
        "Timing, Indexation, Indexation floor, Indexation cap, Curve type, Compounding, "
        "Longevity volatility, Real wage growth, Indexed contributions",
    ),
    _Group(
        "How markets move",
        "Inflation, Inflation volatility, Inflation mean reversion, Breakeven volatility, "
        "Rate volatility, Rate mean reversion, Term premium, Rate-inflation correlation, "
        "Spread mean reversion, Default share, Repair matrix",
    ),
    _Group(
        "How a deficit is paid off",
        "Amortisation, Payroll growth, Amortise surplus, Smoothing, Smoothing years, "
        "Smoothed assets, Smoothing corridor",
        needs="Amortisation period",
    ),
    _Group("How the mix changes", "Re-risking", needs="De-risking end"),
    _Group("How a floor is guarded", "Strategy, Horizon", needs="Funding floor"),
    _Group(
        "Your own scenario set",
        "Scenario units, Scenario inflation, Scenario equities",
        needs="Scenario file",
    ),
    _Group("How results are found", "Scenarios, Seed, Sampling, Iterations, Method, Money"),
)


def grouped(
    settings: Sequence[Setting], given: Collection[str], levers: Collection[str]
) -> dict[str, list[Setting]]:
    """A real fund's settings by heading, without those that cannot apply to it.

    Those `given` in the fund's own table come first, apart from how results are found.
    """
    group_of = {name: group for group in _GROUPS for name in group.settings.split(", ")}
    found: dict[str, list[Setting]] = {FIRST: [], **{g.heading: [] for g in _GROUPS}, OTHERS: []}
    for each in settings:
        group = group_of.get(each.name)
        if each.name in given and group != _GROUPS[-1]:
            found[FIRST].append(each)
        elif group is None:
            found[OTHERS].append(each)
        elif not group.needs or group.needs in (*given, *levers):
            found[group.heading].append(each)
    found[FIRST].sort(key=lambda each: list(given).index(each.name))
    return found


AN_ASSET = "This asset's share of the fund. The balancing asset takes up any change."
MEANINGS = {
    "Initial assets": "The assets today.",
    "Guaranteed indexation": "The yearly increase that is promised.",
    "Distribution ratio": "The share of the surplus that goes to members each year.",
    "Target funding ratio": "The funding ratio above which surplus is shared out.",
    "Risky assets": "The share of the fund in the risky asset.",
    "Lump sum": "Paid in by the sponsor today.",
    "Contribution level": "Multiplies the scheduled contributions. 100% is the schedule.",
    "Contribution stop": "The funding ratio at which scheduled contributions stop.",
    "Amortisation period": "The years over which a deficit is paid off.",
    "Recovery trigger": "The funding ratio below which the sponsor pays extra.",
    "Recovery contribution": "The share of that shortfall which is paid each year.",
    "Contribution cap": "The most that the sponsor pays in a year.",
    "Contribution rate cap": "The most that the sponsor pays, as a share of payroll.",
    "Hedge ratio": "The share that swaps cover of the rate risk that the bonds leave.",
    "Total hedge ratio": "The share of the rate risk that bonds and swaps cover.",
    "Inflation hedge ratio": "The share that swaps cover of the inflation risk that is left.",
    "Total inflation hedge ratio": "The share of the inflation risk that linkers and swaps cover.",
    "Collateral buffer": "The sudden rise in rates that the hedge must survive.",
    "De-risking start": "The funding ratio at which the move to the End weights begins.",
    "De-risking end": "The funding ratio at which that move is complete.",
    "De-risking years": "The years after which that move is complete in any case.",
    "End hedge ratio": "The hedge ratios once the fund has de-risked.",
    "Funding floor": "The funding ratio that the VaR strategy guards.",
    "Shortfall probability": "The chance of ending below that floor which is accepted.",
    "Indexation start": "The funding ratio at which pension increases begin.",
    "Indexation full": "The funding ratio at which they keep up with prices.",
    "Catch-up": "The share of the surplus spent each year on missed increases.",
    "Cut trigger": "The funding ratio below which pensions are cut.",
    "Cut spread": "The years over which a cut is spread.",
    "Surplus threshold": "The funding ratio above which surplus is released.",
    "Surplus release": "The share of that surplus which is released each year.",
    "Members' share": "The part of a release that raises pensions. The sponsor has the rest.",
    "Buy-out trigger": "The funding ratio, at an insurer's price, at which the fund buys out.",
}
