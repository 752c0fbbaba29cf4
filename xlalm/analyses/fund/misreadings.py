"""Signs that a fund's targets ask for something other than what was meant."""

from collections.abc import Iterator, Sequence

from xlalm.caveats import Caveat, Topic
from xlalm.inverse.problem import Method, Target
from xlalm.inverse.verdicts import Scorecard
from xlalm.simulation.measures import Measure

_SQUARED = 400
"""Under LP this weight on a percentage minds a quarter of a point; as 1/t², five points."""
_REMEDY = "Replace Weight with Tolerance, the miss that would matter, which serves every method."


def misread_weights(
    measures: Sequence[Measure], targets: Sequence[Target], method: Method, shared: bool
) -> Iterator[Caveat]:
    """`shared` says that WLS and QP are given the same weights."""
    weighted = [
        (measure, target.weight)
        for measure, target in zip(measures, targets, strict=True)
        if target.weight and target.tolerance is None
    ]
    # Equal weights are equal under any power.
    if method != "LP" or len({weight for _, weight in weighted}) < 2:
        return
    if shared:
        yield Caveat(
            "one Weight cannot suit all three methods, as WLS and QP square a miss and LP does "
            f"not. {_REMEDY}",
            Topic.POLICY,
            audience="modeller",
        )
    elif any(measure.unit == "ratio" and weight >= _SQUARED for measure, weight in weighted):
        text = f"the weights look like 1 / miss², but LP needs 1 / miss. {_REMEDY}"
        yield Caveat(text, Topic.POLICY, audience="modeller")


def worsened_outcomes(measures: Sequence[Measure], card: Scorecard) -> Iterator[Caveat]:
    """One warning, on the first of them."""
    rows = card.worsened_to_fit
    if not rows:
        return
    measure = measures[rows[0]]
    today = card.today[rows[0]]
    new = card.new[rows[0]]
    shown = ".1%" if measure.unit == "ratio" else ",.0f" if abs(today) >= 1_000 else ".4g"
    bound, direction = ("ceiling", "at most") if new > today else ("floor", "at least")
    others = f" The like holds for {len(rows) - 1} more." if rows[1:] else ""
    yield Caveat(
        f"to hit its target exactly, the new policy worsens {measure.label} in year "
        f"{measure.horizon} from {today:{shown}} to {new:{shown}}. If the target is a {bound}, "
        f'set its Direction to "{direction}".{others}',
        Topic.POLICY,
        for_board=(
            f"A target is taken as exact, so the advice makes a figure worse, from {today:{shown}} "
            f"to {new:{shown}}, in order to hit it. Check that it was not meant as a limit."
        ),
    )
