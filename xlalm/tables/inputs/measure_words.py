"""Risk measures as people say them, and as the board's page prints them.

"Chance that the buy-out funding level is below 90% in year 10" has a quantity, a statistic, a
level and a horizon. Each part is taken out in turn, and what is left must say little.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from xlalm.simulation.measures import Quantity, Statistic
from xlalm.tables.cells import CellError, to_number
from xlalm.tables.labels import plain, quoted

_COUNTS = ["one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten"]
_QUANTITIES = {
    "Lowest funding ratio": r"(?:lowest|minimum|min|worst) funding(?: ratio)?",
    "Highest funding ratio": r"(?:highest|maximum|max|peak) funding ratio",
    "Funding ratio": r"funding ratio|funding|fr",
    "Buffer": r"surplus|assets (?:less|minus|-) liabilities",
    "Assets": r"(?:market value of )?assets?(?: values?)?|mva",
    "Liabilities": r"liability",
    "Cumulative contributions": r"(?:total|cum(?:ulative)?|aggregate|accumulated) "
    r"(?:employer |sponsor |company )?contributions?",
    "Contribution rate": r"contributions? (?:as )?(?:a )?(?:%|percent|percentage) of pay(?:roll)?",
    "Contributions": r"contribution",
    "Bought out": r"buying[- ]?out",
    "Cumulative cuts": r"(?:benefit |pension )?cuts?",
    "Cumulative top-ups": r"top-?ups?|ruin|running out(?: of (?:assets|money))?",
}
# Other ways to say the same thing, tried in this order.
_PHRASES = {
    "funding ratio": r"(?:fund(?:ing|ed)|cover(?:age)?|solvency) "
    r"(?:level|ratio|status|position|percentage)s?|funded(?= %)",
    "": r"(?:over|during) the (?:whole |projection )?(?:period|horizon|projection)",
    "contribution": r"premiums?",
    "funding ratio >= 100%": r"full(?:y)?[ -]fund(?:ed|ing)"
    r"|assets (?:exceed|cover)\w* (?:the )?liabilities",
    "funding ratio < 100%": r"under-? ?fund(?:ed|ing)"
    r"|(?<!expected )(?:funding )?(?:shortfall|deficit)",
    r"\1 funding ratio": r"(\d+ ?%) funded",
    "tail": r"expected shortfall|conditional (?:value at risk|var|tail expectation)"
    r"|tail (?:value at risk|var)|[ct]-?var|cte|es",
    "25th percentile": r"(?:lower|first) quartile",
    "75th percentile": r"(?:upper|third) quartile",
    r"\1th percentile": r"p(\d\d?)",
    "<=": r"at or below|at most|no more than|not (?:exceed\w*|above)",
    ">=": r"at or above|at least|no less than|reach\w*|achiev\w*",
    "<": r"below|under|(?:less|lower) than",
    ">": r"above|over|exceed\w*|(?:more|greater|higher) than",
}
_HORIZON = re.compile(
    r"\b(?:(?:in|at|by|after|over|within|to|during) )?(?:the )?(?:next |first |end of )?"
    r"(?:(?:years?|yr) (\d+)(?![\d%])|(\d+)[ -]?(?:years?|yrs?|y))\b"
)
_NUMBER = r"(?:-? ?[£$€]? ?-?\d[\d.,]*(?:e[-+]?\d+)?(?: ?%)?)"
_CHANCE = re.compile(r"\b(?:probability|prob|pr|p|chance|likelihood|risk)\b")
_SIGNS = {"<": Statistic.CHANCE_BELOW, ">": Statistic.CHANCE_ABOVE}
_SIGNS |= {"<=": Statistic.CHANCE_AT_MOST, ">=": Statistic.CHANCE_AT_LEAST}
_MEAN = r"\b(?:expected|exp|e|mean|average|avg)\b"
_FILLER = re.compile(
    r"\b(?:the|of|a|an|that|is|are|be|being|will|in|on|at|for|to|basis|value|level|annual|yearly"
    r"|projected|employer|sponsor|company|plan|scheme|fund|paid|must|outcomes?|scenarios?|cases?"
    r"|confidence|fall(?:s|ing)?|drop(?:s|ping)?|ris(?:es|ing)|go(?:es|ing)|ending|pay(?:roll)?)\b|\W"
)
# A word left over is a reason to warn, but one of these would change the measure.
_TELLING = re.compile(
    r".*\d.*|not?|real|net|changes?|increases?|decreases?|growth|returns?|loss(?:es)?|ratio|rate"
    r"|years?|pv|present|discounted|and|or|less|plus|per|from|max\w*|min\w*|lowest|highest|mean"
    r"|median|average|assets?|liabilit\w+|contributions?|surplus|smoothed|cumulative|total"
)


@dataclass(frozen=True)
class Said:
    """A measure in its parts. `level` is as typed, and `guess` says what had to be assumed."""

    statistic: Statistic
    quantity: Quantity
    level: str = ""
    horizon: int | None = None
    guess: str = ""


class _Words:
    """The text that is still to be understood."""

    def __init__(self, text: str) -> None:
        self.text = text

    def take(self, pattern: str | re.Pattern[str]) -> re.Match[str] | None:
        """The first match, which is taken out."""
        if found := re.search(pattern, self.text):
            self.text = f"{self.text[: found.start()]} {self.text[found.end() :]}"
        return found


def measure_in(typed: str, quantities: Sequence[Quantity]) -> Said | None:
    """What the words say of one of the `quantities`, or None if some are not understood."""
    words = _Words(plain(typed.replace("_", " ")).replace("≤", "<=").replace("≥", ">="))
    by_name = {plain(each.name): each for each in quantities}
    bases = {name.partition(" (")[2][:-1] for name in by_name} - {""}
    named = (x for x in sorted(bases, key=len, reverse=True) if words.take(_whole(f"({x})")))
    basis = next(named, "")
    for number, count in enumerate(_COUNTS, 1):
        words.text = re.sub(rf"\b{count}\b", str(number), words.text)
    is_today = words.take(r" today(?= \(|$)")
    when = words.take(_HORIZON)
    horizon = int(when[1] or when[2]) if when else 0 if is_today else None
    basis = basis or next((x for x in sorted(bases) if words.take(_whole(x))), "")
    so_far = words.take(r"\bat any (?:time|point)\b|\bever\b")
    for meaning, pattern in _PHRASES.items():
        words.text = re.sub(rf"\b(?:{pattern})\b", meaning, words.text)
    if re.search(r"\bvar\b|value.at.risk", words.text):
        raise CellError(
            "a value at risk may be a fall from today or from the mean. Give the level that is "
            'left after the fall, as "5th percentile of surplus" or "5%-Funding ratio".'
        )
    spellings = {_whole(name): name for name in sorted(by_name, key=len, reverse=True)}
    spellings |= {rf"\b(?:{pattern})\b": plain(name) for name, pattern in _QUANTITIES.items()}
    matches = [
        (found, name) for each, name in spellings.items() if (found := re.search(each, words.text))
    ]
    found, name = max(matches, key=lambda each: len(each[0][0]), default=(None, "funding ratio"))
    if found:
        words.take(found.re)
    if so_far and name == "funding ratio":
        name = f"{'highest' if '>' in words.text else 'lowest'} funding ratio"
    if (
        name == "contributions"
        and "%" in words.text
        and words.take(r"\bof (?:pay|payroll|salary)\b")
    ):
        name = "contribution rate"
    quantity = by_name.get(f"{name} ({basis})" if basis else name)
    statistic = _statistic(words, quantity) if quantity else None
    left = _FILLER.sub(" ", words.text).split()
    if quantity is None or statistic is None or len(left) > 3 or any(map(_TELLING.fullmatch, left)):
        return None
    kind, level, guess = statistic
    if not found and (left or kind is Statistic.MEAN):
        return None
    guess = "" if horizon == 0 and kind is Statistic.MEAN else guess
    guess = f"{quoted(' '.join(left))} is passed over" if left else guess
    guess = guess or ("" if found else "it names no quantity")
    return Said(kind, quantity, level, horizon, guess)


def _whole(name: str) -> str:
    """A pattern for the name as whole words, with or without its hyphens."""
    return r"(?<!\w)" + re.escape(name).replace(r"\-", "[- ]?") + r"(?!\w)"


def _statistic(words: _Words, quantity: Quantity) -> tuple[Statistic, str, str] | None:
    """The statistic, its level, and what was guessed."""
    if words.take(_CHANCE):
        if found := words.take(rf"([<>]=?) ?({_NUMBER}|zero)(?: ?(k|mn?|bn|[mb]illion)\b)?"):
            guess = "the amount is taken in the unit of the cash flows" if found[3] else ""
            return _SIGNS[found[1]], found[2].replace("zero", "0").rstrip(".,"), guess
        if quantity.name == "Bought out" and words.take(r"\bhaving\b|$"):
            return Statistic.MEAN, "", ""
        is_event = quantity.name in ("Buffer", "Cumulative cuts", "Cumulative top-ups")
        return (Statistic.CHANCE_ABOVE, "0", "") if is_event else None
    if words.take(r"\b(?:volatility|vol|st(?:an)?d?(?:ard)?\.? ?dev(?:iation)?|std|sd)\b"):
        return Statistic.STDEV, "", ""
    if words.take(r"\bmedian\b"):
        return Statistic.PERCENTILE, "50%", ""
    has_mean = words.take(_MEAN)
    has_tail = words.take(r"\btail\b")
    side = words.take(r"\b(lowest|bottom)\b|\b(highest|top)\b|\b(?:worst|downside|bad|adverse)\b")
    is_rank = words.take(r"(?:percentile|quantile|pctl|pctile|%-?ile)\b")
    odds = words.take(r"\b1[- ]in[- ](\d+)\b")
    found = words.take(r"(\d[\d.,]*(?:e-\d+)?) ?(?:%|st|nd|rd|th)?")
    share = 1 / max(int(odds[1]), 1) if odds else to_number(f"{found[1]}%") if found else None
    if share is None and not has_tail:
        guess = "" if has_mean else "it names no statistic"
        return None if side or is_rank else (Statistic.MEAN, "", guess)
    is_tail = bool(has_tail or (has_mean and side))
    guess = "" if share else "it names no share"
    share = 0.05 if share is None else share
    if side and (side[1] or side[2]) and not is_rank:
        share = share if side[1] else 1 - share
    elif is_tail or ((side or odds) and not is_rank):  # The bad end, whether called 5% or 95%.
        share = (max if quantity.less_is_better else min)(share, 1 - share)
    elif not is_rank:
        return None
    if is_tail and quantity.unit == "money" and not (has_mean or quantity.less_is_better):
        guess = "the target is taken for a level, not for a loss"
    return Statistic.TAIL_MEAN if is_tail else Statistic.PERCENTILE, f"{100 * share:.12g}%", guess
