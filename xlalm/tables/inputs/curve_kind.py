"""What kind of rates a curve holds, and how they compound: as set, or as its words say."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

from xlalm.tables.inputs.curve_columns import CurveCells
from xlalm.tables.labels import quoted, words
from xlalm.tables.readings import doubt

INSTANTANEOUS = "instantaneous"
KINDS = {
    INSTANTANEOUS: r"inst(?:antaneous|\.? (?:forwards?|fwds?))",
    "forward": r"(?:forwards?|fwds?|fw)(?![ -]looking)",
    "par": r"par(?! (?!yield|rate|swap|curve|coupon|bond|gilt|real|nominal|semi|annual)[a-z])",
    "zero": r"zeros?|spot|zc",
}
COMPOUNDINGS = {
    "continuous": r"continuous(?:ly)?|cont(?:\.? comp\w*|(?=\.?\)))|cts|cc|force of interest",
    "semiannual": r"semi[ -]?annual(?:ly)?|semi(?=\W*$)|half[ -]?yearly|bond[ -]equivalent",
    **{
        often: rf"{often}(?:ly)? (?:compound\w*|effective)|(?:compound\w*|effective)\W+{often}\w*"
        rf"|(?<=\(){often}(?=\))"
        for often in ("annual", "quarterly", "monthly")
    },
}
# What follows these words is where the rates came from, and not what they are.
_ORIGIN = re.compile(r"\b(?:from|based on|implied by|fitted to|not)\b[^,;()]*")
# Outside a heading, these are more likely a turn of phrase, a county council or a publication.
_IDIOMS = re.compile(
    r"\b(?:going|carried|brought|roll(?:ed)?)[ -]forward"
    r"|instantaneous (?:shock|shift|stress|rise|fall)"
    r"|\b(?!rate|curve|yield|zero|spot|forward|fwd)[a-z]+ cc\b|\((?:monthly|quarterly)\)"
)
_ON_RATES = re.compile(r"\b(?:rates?|curves?|yields?|swaps?|compound\w*|breakevens?|inflation)\b")


@dataclass(frozen=True)
class Said:
    """What one heading, title or name says. It may say more than one thing."""

    options: tuple[str, ...]
    text: str
    place: str


def options_in(text: str, patterns: Mapping[str, str]) -> tuple[str, ...]:
    """The names of those `patterns` that the text mentions."""
    said = _ORIGIN.sub("", words(text))
    found = [name for name, pattern in patterns.items() if re.search(rf"\b(?:{pattern})\b", said)]
    return (INSTANTANEOUS,) if INSTANTANEOUS in found else tuple(found)


def said_of(cells: CurveCells, patterns: Mapping[str, str]) -> Said | None:
    """The nearest evidence: in the rates' heading, a title, the sheet's name or the file's."""
    names = re.findall(r'"([^"]*?)(?:\.\w{3,4})?"', cells.grid.source)
    places = {"heading": cells.headings[::-1], "title": cells.titles, "name": names[::-1]}
    for place, texts in places.items():
        for text in texts:
            if not (options := options_in(text, patterns)):
                continue
            if place == "heading":
                return Said(options, text, place)
            is_alone = len(re.findall(r"[^\W\d]+", words(text))) == 1
            meant = options_in(_IDIOMS.sub("", words(text)), patterns)
            if meant and (is_alone or _ON_RATES.search(words(text))):
                return Said(meant, text, place)
            if options[0] not in ("zero", "annual"):  # Such as "Forward plan".
                worry = f"{quoted(text)} was not taken to mean {options[0]} rates"
                doubt(cells.grid.name, "Kind of curve", worry)
    return None


def settled(
    cells: CurveCells, said: Said | None, item: str, setting: str, given: str | None, usual: str
) -> str:
    """The `given` value of a setting, or else the one that is `said`, or else the `usual` one."""
    grid = cells.grid
    if said is None or given in said.options:
        return given or usual
    found = " or ".join(said.options)
    text = quoted(said.text)
    if given and said.place == "name" and (found, given) != (INSTANTANEOUS, "forward"):
        doubt(grid.name, item, f"{setting} is {given}, though the name {text} says {found}")
        return given
    if found == INSTANTANEOUS:
        problem = "these are instantaneous rates. Give zero rates, or a forward rate per period."
    elif found in ("quarterly", "monthly"):
        problem = f"{found} rates are not read. Give annual ones, and correct the {said.place}."
    elif given:
        problem = (
            f"{setting} is {given}, but the {said.place} says otherwise. Set {setting} to "
            f"{found}, or correct the {said.place}."
        )
    elif len(said.options) > 1:
        problem = f"the {said.place} leaves it open what these are. Set {setting} to {found}."
    else:
        if said.place != "heading" and found != usual:
            doubt(grid.name, item, f"Taken as {found}, going by the {said.place} {text}")
        return found
    raise grid.error(problem, text)
