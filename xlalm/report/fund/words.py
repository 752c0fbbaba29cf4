"""Measures and figures as a trustee would read them."""

import re
from dataclasses import dataclass
from math import ceil, floor, log10

from xlalm.analyses.fund.runs import InversionRun
from xlalm.simulation.measures import CHANCES, Measure, Statistic, Unit
from xlalm.tables.labels import capitalised
from xlalm.tables.result import shown

_SYMBOL_FIRST = re.compile(
    r"(?P<symbol>[A-Z]{0,2}[£$€¥]) ?(?P<size>k|mn?|bn|[mb]illion|thousand)?s?"
)
_SO_FAR = "cumulative", "lowest", "highest", "bought out", "net cost", "default loss"
_EVENTS = {"cumulative cuts": "a benefit cut", "cumulative top-ups": "running out of assets"}
_ENDINGS = {"1": "st", "2": "nd", "3": "rd"}


def in_words(measure: Measure) -> str:
    """Such as "Average funding ratio in year 10"."""
    name, level = measure.quantity.name, measure.level
    name = name[0].lower() + name[1:]
    when = f"{'by' if name.startswith(_SO_FAR) else 'in'} year {measure.horizon}"
    if (measure.horizon, measure.statistic) == (0, Statistic.MEAN):
        return f"{measure.quantity.name} today"
    if (name, measure.statistic) == ("bought out", Statistic.MEAN):
        return f"Chance of having bought out {when}"
    if name in _EVENTS and (measure.statistic, level) == (Statistic.CHANCE_ABOVE, 0):
        return f"Chance of {_EVENTS[name]} {when}"
    if measure.statistic in CHANCES:
        extreme = "lowest " if "<" in CHANCES[measure.statistic] else "highest "
        if name.startswith(extreme):
            name, when = (
                name.removeprefix(extreme),
                f"at any time in the next {measure.horizon} years",
            )
        beyond = "below" if "<" in CHANCES[measure.statistic] else "above"
        beyond = f"at or {beyond}" if "=" in CHANCES[measure.statistic] else beyond
        threshold = f"{100 * level:.12g}%" if measure.quantity.unit == "ratio" else f"{level:,.12g}"
        text = f"Chance of {name} {beyond} {threshold}"
    elif measure.statistic is Statistic.MEAN or statistic_in_words(measure) == "median":
        text = f"{statistic_in_words(measure)} {name}"
    else:
        text = f"{statistic_in_words(measure)} of {name}"
    return f"{capitalised(text)} {when}"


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
    """The measure of target `at` as the board's page names it, marked if it is a must."""
    return f"{in_words(run.measures[at])}{' (a must)' if run.targets[at].must else ''}"


def judged_in_words(run: InversionRun, at: int) -> str:
    """What `Scorecard.judged` holds for a target."""
    text = in_words(run.measures[at])
    return text if run.targets[at].is_level else f"The change in {text[0].lower()}{text[1:]}"


def told_apart(first: float, second: float, unit: Unit) -> tuple[str, str, str]:
    """Both figures and the gap between them, with up to three more decimals if they look alike."""
    least = (
        1 if unit == "ratio" else len(shown(max(abs(first), abs(second)), unit).partition(".")[2])
    )
    return Figures().written(first, second, unit, decimals_apart(first, second, unit, least))


def decimals_apart(first: float, second: float, unit: Unit, least: int) -> int:
    """The fewest decimals, from `least` to three more, at which two figures differ."""
    size = 100 if unit == "ratio" else 1
    for decimals in range(least, least + 4):
        one, other, gap = (round(size * x, decimals) for x in (first, second, abs(first - second)))
        if one != other and gap:
            break
    return decimals


def decimals_for(unit: Unit, size: float, error: float = 0.0) -> int:
    """Tenths of a percent, or three digits of an amount; fewer if the `error` hides them."""
    scale = 100 if unit == "ratio" else 1
    most = 1 if unit != "money" else 2 - floor(log10(abs(size) or 1.0))
    return max(min(most, ceil(-log10(4 * scale * error)) if error > 0 else most), 0)


@dataclass(frozen=True)
class Figures:
    """Writes figures for a reader, with amounts in the `currency`, such as £m."""

    currency: str = ""

    def one(self, value: float, unit: Unit, decimals: int | None = None) -> str:
        decimals = decimals_for(unit, value) if decimals is None else decimals
        if unit == "ratio":
            return f"{value:z,.{decimals}%}"
        digits = f"{value:z,.{decimals}f}"
        if unit != "money" or not self.currency:
            return digits
        if parts := _SYMBOL_FIRST.fullmatch(self.currency):
            sign = "-" * digits.startswith("-")
            size = parts["size"] or ""
            return f"{sign}{parts['symbol']}{digits.lstrip('-')}{' ' * (len(size) > 2)}{size}"
        return f"{digits} ({self.currency})"

    def pair(
        self, first: float, second: float, unit: Unit, error: float = 0.0
    ) -> tuple[str, str, str]:
        """As `written`, with no more digits than the noise allows, unless they would look alike."""
        least = decimals_for(unit, max(abs(first), abs(second)), error)
        if unit == "money" and all(abs(x - round(x)) < 1e-9 for x in (first, second)):
            least = 0
        return self.written(first, second, unit, decimals_apart(first, second, unit, least))

    def written(
        self, first: float, second: float, unit: Unit, decimals: int
    ) -> tuple[str, str, str]:
        """Both figures, and the gap between them as they are written."""
        places = decimals + 2 * (unit == "ratio")
        gap = abs(round(first, places) - round(second, places))
        one, other, between = (self.one(x, unit, decimals) for x in (first, second, gap))
        return one, other, between.replace("%", " point" if between == "1%" else " points")
