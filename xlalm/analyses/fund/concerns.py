"""What a reader must know before relying on a recommended policy."""

from collections.abc import Iterator

import numpy as np

from xlalm.analyses.fund.runs import InversionRun
from xlalm.caveats import Caveat, Topic
from xlalm.inverse.problem import power_of

_LOOSE = 0.25
"""A standard error above this share of an ordinary move leaves a parameter poorly determined."""
_SWAMPED = 100.0
"""How many times a weighted amount may exceed a weighted 100% before it drowns the percentages."""


def concerns(run: InversionRun) -> Iterator[Caveat]:
    """Warnings of how far the search has settled the policy."""
    inversion, step = run.inversion, run.inversion.step
    if not inversion.converged and run.settings["Iterations"] == 1:
        yield _for_modeller(
            "this is one linear step, and more would come closer. Raise Iterations."
        )
    elif not inversion.converged:
        text = "the search had not converged, so a better policy may exist. Raise Iterations."
        plainly = "The search stopped before it had finished, so a better policy may exist."
        yield Caveat(text, Topic.SEARCH, "doubt", for_board=plainly)
    # The others yield to a must, so their objective may rightly rise.
    has_musts = any(target.must for target in run.targets)
    if step.objective_after > step.objective_before and not has_musts:
        text = "when re-simulated, the new policy is further from the targets than today's."
        plainly = "When tested afresh, this policy is further from the targets than today's."
        yield Caveat(text, Topic.SEARCH, for_board=plainly)
    if not np.any(step.change) and step.objective_before > 0:
        text = "no policy within the limits came closer to the targets, so today's stands."
        yield _for_modeller(text)
    for move in run.robust.fails_under if run.robust else ():
        text = f"no robust policy was found that meets every must with {move.lower()}."
        yield Caveat(text, Topic.POLICY)
    if step.no_effect:
        idle = ", ".join(step.no_effect)
        yield _for_modeller(f"no effect on any weighted measure, so left alone: {idle}.")
    n_moving = sum(limit != "Fixed" for limit in step.at_limit) - len(step.no_effect)
    if step.rank < n_moving:
        yield _for_modeller(
            f"the targets settle only {step.rank} of {n_moving} directions in which the policy "
            "can move, so other policies do as well. Add targets, or fix a parameter."
        )
    errors = zip(run.parameters, inversion.policy_std_error, strict=True)
    if loose := [each.name for each, error in errors if error > _LOOSE * each.scale]:
        names = ", ".join(loose)
        yield _for_modeller(f"a large standard error on {names}. Raise Scenarios, or add targets.")
    if _amounts_swamp_percentages(run):
        yield Caveat(
            "at these weights the targets in money swamp those in percent. Give each target a "
            "Tolerance, the miss that would matter, in place of a Weight.",
            Topic.SEARCH,
            for_board="As weighted, the targets in money count for far more than those in percent.",
        )


def _for_modeller(text: str) -> Caveat:
    return Caveat(text, Topic.SEARCH, audience="modeller")


def _amounts_swamp_percentages(run: InversionRun) -> bool:
    root = 1 / power_of(run.inversion.step.method)
    rows = list(zip(run.measures, run.targets, run.inversion.today, strict=True))
    amounts = [t.weight**root * abs(today) for m, t, today in rows if m.unit == "money"]
    ratios = [t.weight**root for m, t, _ in rows if m.unit != "money" and t.weight]
    return bool(amounts and ratios and max(amounts) > _SWAMPED * max(ratios))
