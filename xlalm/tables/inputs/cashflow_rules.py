"""The indexation that a heading of the `cashflows` table gives its column."""

import re
from dataclasses import dataclass

from xlalm.realfund.liabilities.cashflows import Rule
from xlalm.tables.cells import to_number
from xlalm.tables.headings import parsed, split_unit, vocabulary
from xlalm.tables.kinds import Choice
from xlalm.tables.labels import nearest, plain, with_plain_signs

RULE: Choice[Rule] = Choice(
    ("conditional", "none", "full", "capped"),
    {"nominal": "none", "flat": "none", "inflation": "full", "CPI": "full", "LPI": "capped"},
)
_WORDS = {
    "conditional": vocabulary("conditional"),
    "none": vocabulary("none flat nil level non not no unindexed"),
    "fixed": vocabulary("fixed"),
    "capped": vocabulary("capped cap lpi max maximum limited up min minimum floor"),
    "full": vocabulary("full inflation cpi cpih rpi index indexed"),
}
_KNOWN = vocabulary("linked increase increasing indexation to at with and").union(*_WORDS.values())
# Such a heading must not quietly take the rule of the settings.
_SPEAKS_OF_IT = vocabulary("% index indexed unindexed indexation capped cpi cpih rpi lpi inflation")
_BOUND = re.compile(
    r"(?<![\d%])-?\d+(?:[.,]\d+)?(?:e-\d+)?(?= ?%|(?:-| to )[\d.]+ ?%)|(?<=lpi )\d\.?\d?\b"
)
_NUMBER = re.compile(r"\d[\d.,]*(?:e-\d+)?")
_SERVICE = re.compile(r"(?:pre|post)[- ]?\d+|\b\d{2,4}-\d{2,4}\b(?! ?%)")
_BRACKETS = re.compile(r"(?P<name>.+?) ?\((?P<inside>[^()]+)\)")


@dataclass(frozen=True)
class StatedRule:
    """A heading in two parts. `rule` is None if it names none, and a bound if it is not given."""

    name: str
    rule: Rule | None = None
    floor: float | None = None
    cap: float | None = None
    is_sure: bool = True
    """False if the words are unclear, or are not in brackets at the end."""


def stated_rule(heading: str) -> StatedRule:
    """Such as `Pre-97 (fixed 3%)`, `Deferreds (RPI capped 0% to 5%)` or `CPI-linked pensions`."""
    heading = split_unit(heading)[0] or heading
    found = _BRACKETS.fullmatch(with_plain_signs(heading))
    if found:
        inside = plain(found["inside"])
        said = vocabulary(" ".join(re.findall(r"[^\W\de]\w*", inside)))
        if plain(found["name"]).endswith("lpi") and (
            pair := re.fullmatch(r"(\d+), ?([\d.]+)", inside)
        ):
            inside = f"{pair[1]}% to {pair[2]}%"
            said = vocabulary("lpi")
        if said and said <= _KNOWN and (rule := _rule_of(inside, said)):
            return StatedRule(heading[: found.end("name")], *rule)
        if nearest(inside, RULE.options, 0.75):
            return StatedRule(heading, is_sure=False)
    parts = parsed(heading)
    if parts.qualifiers & {"nominal", "including increases"}:
        is_suffix = found and plain(found["inside"]) == "nominal"
        return StatedRule(heading[: found.end("name")] if found and is_suffix else heading, "none")
    if parts.words.isdisjoint(_SPEAKS_OF_IT):
        return StatedRule(heading)
    guess, floor, cap = _rule_of(plain(heading), parts.words) or (None, None, None)
    return StatedRule(heading, guess, floor, cap, is_sure=False)


def price_index(text: str) -> str | None:
    """RPI or CPI, if the text names one of them and not the other."""
    named = {
        word[:3].upper() for word in re.findall(r"(?<![a-z])(?:rpi|cpih?)(?![a-z])", plain(text))
    }
    return named.pop() if len(named) == 1 else None


def _rule_of(text: str, said: frozenset[str]) -> tuple[Rule, float | None, float | None] | None:
    """The rule with its floor and cap, or None if the words leave it open."""
    kinds = [kind for kind, its in _WORDS.items() if said & its]
    bounds = [to_number(f"{each}%") for each in _BOUND.findall(text)]
    has_floor = bool(said & {"min", "minimum", "floor"})
    if not kinds or len(bounds) != len(_NUMBER.findall(_SERVICE.sub("", text))):
        return None
    if len(bounds) == 2:
        floor, cap = sorted(bounds) if has_floor else bounds
        return "capped", floor, cap
    if kinds[0] == "fixed":
        return ("capped", bounds[0], bounds[0]) if len(bounds) == 1 else None
    if bounds:
        is_cap = len(bounds) == 1 and kinds[0] == "capped" and not has_floor
        return ("capped", None, bounds[0]) if is_cap else None
    return RULE.read(kinds[0], ""), None, None
