"""The recommended changes of policy, in a trustee's terms."""

import numpy as np

from xlalm.analyses.fund.checks import HEDGE, INFLATION_HEDGE
from xlalm.analyses.fund.results import FundResults
from xlalm.analyses.fund.runs import InversionRun
from xlalm.inverse.verdicts import N_ERRORS
from xlalm.realfund.fund import RealFund
from xlalm.report.fund.words import Figures, decimals_apart, decimals_for
from xlalm.tables.labels import uncapitalised

_LEVERS = {
    "Initial assets": "the starting assets",
    "Lump sum": "the lump sum paid today",
    "Contribution level": "contributions",
    "Contribution stop": "the funding ratio at which contributions stop",
    "Amortisation period": "the time taken to pay off a deficit",
    "Recovery trigger": "the funding ratio below which the sponsor pays extra",
    "Recovery contribution": "the share of a shortfall that the sponsor makes up each year",
    "Contribution cap": "the most that the sponsor pays in a year",
    "Contribution rate cap": "the most that the sponsor pays as a share of payroll",
    "Hedge ratio": "the swaps' share of the interest-rate risk that the bonds leave",
    "Total hedge ratio": "the hedge against interest rates",
    "Inflation hedge ratio": "the swaps' share of the inflation risk that the bonds leave",
    "Total inflation hedge ratio": "the hedge against inflation",
    "Collateral buffer": "the rise in interest rates that the hedge must withstand",
    "De-risking start": "the funding ratio at which the move to safer assets begins",
    "De-risking end": "the funding ratio at which the move to safer assets is complete",
    "De-risking years": "the time taken to move to safer assets",
    "End hedge ratio": "the hedge once the move to safer assets is complete",
    "Funding floor": "the funding ratio that the investments aim to protect",
    "Shortfall probability": "the accepted chance of ending below that floor",
    "Indexation start": "the funding ratio at which pension increases begin",
    "Indexation full": "the funding ratio at which pensions keep up fully with prices",
    "Catch-up": "the share of surplus spent each year on missed increases",
    "Cut trigger": "the funding ratio below which benefits are cut",
    "Cut spread": "the time over which a cut is spread",
    "Surplus threshold": "the funding ratio above which surplus is paid out",
    "Surplus release": "the share of that surplus paid out each year",
    "Members' share": "the members' share of what is paid out",
    "Buy-out trigger": "the funding ratio at which the scheme buys out",
}
_WITH_THE_BONDS = {"Hedge ratio": HEDGE, "Inflation hedge ratio": INFLATION_HEDGE}
_OTHER_PAYMENTS = {"Amortisation period", "Member contributions"}
_AT_LIMIT = {"Min": ", the least allowed", "Max": ", the most allowed"}
_UNMOVED = 5e-3
"""A move below this share of a lever's scale is not worth a sentence."""


def changes(fund: FundResults, run: InversionRun, figures: Figures) -> list[str]:
    """A sentence for each lever that moves, the one worth most first, and one for all the rest."""
    inversion = run.inversion
    is_moved = np.abs(inversion.step.change) > _UNMOVED * np.array([x.scale for x in run.levers])
    order = [at for at in np.argsort(-inversion.worth, kind="stable").tolist() if is_moved[at]]
    if not order:
        return ["Keep today's policy."]
    limits = enumerate(inversion.step.at_limit)
    staying = [
        _name(fund, run, at) for at, limit in limits if limit != "Fixed" and not is_moved[at]
    ]
    rest = [f"Leave as it is: {'; '.join(staying)}."] if staying else []
    return [*(_change(fund, run, at, figures) for at in order), *rest]


def _name(fund: FundResults, run: InversionRun, at: int) -> str:
    lever = run.levers[at]
    if lever.balance:
        return f"the holding of {lever.name}"
    real = fund.case.fund
    if not isinstance(real, RealFund):
        return uncapitalised(lever.name)
    if lever.name == "Contribution level" and real.features & _OTHER_PAYMENTS:
        return "the sponsor's regular contributions"
    return _LEVERS.get(lever.name, lever.name)


def _change(fund: FundResults, run: InversionRun, at: int, figures: Figures) -> str:
    lever, inversion, real = run.levers[at], run.inversion, fund.case.fund
    old, new = run.parameters[at].value, float(inversion.policy[at])
    error = 0.0 if run.parameters[at].step else float(inversion.policy_std_error[at])
    most = decimals_for(lever.unit, max(old, new), error) + (
        lever.scale < 0.05 and lever.unit == "ratio"
    )
    places = 2 * (lever.unit == "ratio")
    exact = (n for n in range(4) if all(abs(round(x, n + places) - x) < 1e-9 for x in (old, new)))
    least = min(next(exact, most), 3 if run.parameters[at].step else most)
    before, after, _ = figures.written(
        old, new, lever.unit, decimals_apart(old, new, lever.unit, least)
    )
    verbs = ("Lengthen", "Shorten") if lever.unit == "years" else ("Raise", "Lower")
    end = _AT_LIMIT.get(inversion.step.at_limit[at], "")
    if not end and abs(new - old) < N_ERRORS * error:
        end = ", though the evidence for this is weak"
    further = ""
    if lever.unit == "years":
        after += " years"
    elif lever.balance:
        after += " of the assets"
        further = (
            f" The difference {'comes from' if new > old else 'goes to'} {lever.balance.name}."
        )
    elif lever.name == "Contribution level" and isinstance(real, RealFund):
        first, *later = real.cashflows.contributions
        if first > 0:
            before, after, _ = figures.pair(old * first, new * first, "money", error * first)
            after += " a year"
            further = " Later years move in proportion." * bool(set(later) - {first, 0.0})
    for check in (each for each in fund.checks if each.name == _WITH_THE_BONDS.get(lever.name)):
        further = (
            f" With the bonds, the whole hedge goes from {check.today or 0:.0%} to "
            f"{check.new or 0:.0%}."
        )
    return f"{verbs[new < old]} {_name(fund, run, at)} from {before} to {after}{end}.{further}"
