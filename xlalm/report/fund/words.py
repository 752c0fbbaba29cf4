"""Measures and figures as a trustee would read them."""

from xlalm.analyses.fund.runs import InversionRun
from xlalm.simulation.measures import CHANCES, Measure, Statistic, Unit
from xlalm.tables.labels import capitalised
from xlalm.tables.result import shown

_ENDINGS = {"1": "st", "2": "nd", "3": "rd"}


def in_words(measure: Measure) -> str:
    """Such as "Average funding ratio in year 10"."""
    name, level = measure.quantity.name, measure.level
    name = name[0].lower() + name[1:]
    if (name, measure.statistic) == ("bought out", Statistic.MEAN):
        return f"Chance of having bought out by year {measure.horizon}"
    if measure.statistic in CHANCES:
        beyond = "below" if "<" in CHANCES[measure.statistic] else "above"
        beyond = f"at or {beyond}" if "=" in CHANCES[measure.statistic] else beyond
        threshold = f"{100 * level:.12g}%" if measure.quantity.unit == "ratio" else f"{level:,.12g}"
        text = f"Chance of {name} {beyond} {threshold}"
    elif measure.statistic is Statistic.MEAN or statistic_in_words(measure) == "median":
        text = f"{statistic_in_words(measure)} {name}"
    else:
        text = f"{statistic_in_words(measure)} of {name}"
    return f"{capitalised(text)} in year {measure.horizon}"


def statistic_in_words(measure: Measure) -> str:
    """Of a measure that is not a chance."""
    level, rank = measure.level, f"{100 * measure.level:.12g}"
    side, share = ("lowest", level) if level <= 0.5 else ("highest", 1 - level)
    ending = "th" if rank in ("11", "12", "13") else _ENDINGS.get(rank[-1], "th")
    return {
        Statistic.MEAN: "average",
        Statistic.STDEV: "standard deviation",
        Statistic.PERCENTILE: "median" if level == 0.5 else f"{rank}{ending} percentile",
        Statistic.TAIL_MEAN: f"average of the {side} {100 * share:.12g}%",
    }[measure.statistic]


def target_in_words(run: InversionRun, at: int) -> str:
    return f"{in_words(run.measures[at])}{' (a must)' if run.targets[at].must else ''}"


def judged_in_words(run: InversionRun, at: int) -> str:
    """What `Scorecard.judged` holds for a target."""
    text = in_words(run.measures[at])
    return text if run.targets[at].is_level else f"The change in {text[0].lower()}{text[1:]}"


def told_apart(first: float, second: float, unit: Unit, finer: int = 0) -> tuple[str, str, str]:
    """Both figures and the gap between them, with up to three more decimals if they look alike."""
    size, sign = (100, "%") if unit == "ratio" else (1, "")
    least = finer + (
        1 if sign else len(shown(max(abs(first), abs(second)), unit).partition(".")[2])
    )
    for decimals in range(least, least + 4):
        one, other, gap = (
            f"{size * x:z,.{decimals}f}" for x in (first, second, abs(first - second))
        )
        if one != other and gap.strip("0."):
            break
    return one + sign, other + sign, f"{gap} points" if sign else gap
