"""The one grammar of a heading: what it is, the qualifiers that change its meaning, and its unit.

"10-year expected real return (%)" has the words expected and return, the qualifier real and the
unit %. A word that changes nothing, such as expected, may be added to any name.
"""

import re
from dataclasses import dataclass
from functools import lru_cache

from xlalm.tables.labels import key, plain, with_plain_signs, words

_CURRENCY = r"(?:(?:\b(?:us|c|ca|a))?[$€£¥₹₩]|\b(?:eur|usd|gbp|cad|chf|jpy))"
_SCALE = r"(?:k|m|mm|mn|mln|bn|['’]?000s?|thousands?|millions?|billions?)"
_MEASURE = rf"%|\bpercent|\byears|\byrs|p\.a\.|{_CURRENCY} ?{_SCALE}?|(?<=[(\[]){_SCALE}"
_UNIT = re.compile(rf" ?[(\[]? ?(?:\bin )?(?P<unit>{_MEASURE})(?: p\.?a\.?)? ?[)\]]?$", re.I)
_POINTS = re.compile(r" ?[(\[]?\b(?:in )?(?P<unit>bps?|basis points)[)\]]?$", re.I)
_UNIT_WITHIN = re.compile(rf"(?<![\d ]) *%|\bper ?cent\b|{_CURRENCY} ?{_SCALE}?(?![a-z])")

_RISES = r"(?:future |expected |assumed )*(?:pension )?(?:increases?|indexation|inflation|colas?)"
_QUALIFIERS = {
    "log": r"log|ln|logarithmic|continuous\w*(?: compounded)?",
    "real": r"real(?! (?:estate|assets?|fund|world))|(?:net of|above|over|after|less) "
    r"(?:inflation|[cr]pi)|inflation adjusted|(?:todays|constant|(?:19|20)\d\d) "
    r"(?:money|prices|terms|dollars)|[cr]pi (?:basis|terms|prices)",
    "excess": r"(?:(?:in )?excess(?: of| over)?|above|over|vs|relative to) (?:gilts?|cash|swaps?"
    r"|treasuries|(?:the )?risk free)|excess|(?:gilts|cash) (?:plus|\+)|outperformance",
    "compound": r"geom?|geometric|compound(?:ed)?|cagr|median",
    "arithmetic": r"arith(?:metic)?",
    "including increases": rf"(?:incl|including|inclusive of|includes?|with|after) {_RISES}",
    "nominal": r"nominal",
    "not yearly": r"(?:dai|week|month|quarter)ly|per (?:month|quarter)",
    "cumulative": r"cumulative|cum",
}
# Phrases that say nothing more, and other ways to write a word.
_SPELLINGS = {
    "": rf"\d+ ?(?:years?|yrs?|y)|(?:19|20)\d\d|p a|(?:net|gross) of (?:fees|expenses)"
    rf"|(?:excl|excluding|before) {_RISES}|(?:\d\d? )?(?:jan|mar|jun|jul|sep|dec)(?:uary|ch|e|y"
    r"|tember|ember)?(?: \d\d?\b)?",
    "volatility": r"vol|st(?:an)?d?(?:ard)? ?dev(?:iation)?|s d|sd|σ",
    "expected": r"exp|e",
    "return": r"ret|rtn|r|eroa|μ",
    "allocation": r"alloc",
    "annual": r"ann|annuali[sz]ed|yearly|pa|annum",
}


@lru_cache(maxsize=4096)
def vocabulary(text: str) -> frozenset[str]:
    """The words of `text` as a `Heading` holds them."""
    return frozenset(
        re.sub(r"(?<=\w[^s])s$", "", key(w).replace("ies", "ys")) for w in text.split()
    )


HARMLESS = vocabulary(
    "a the of for in at as to on per and annual target current actual today long term lt strategic "
    "policy expected projected assumed assumption estimated estimate est forecast best average avg "
    "mean total gross plan scheme fund portfolio asset class name"
)


@dataclass(frozen=True)
class Heading:
    """`words` are in lower case and singular. `unit` is "%", "bp", a currency or the like."""

    words: frozenset[str]
    qualifiers: frozenset[str]
    unit: str

    def says(self, name: "Heading", harmless: frozenset[str] = HARMLESS) -> bool:
        """Whether this is `name`, with nothing added but qualifiers and `harmless` words."""
        has_all = name.words <= self.words and name.qualifiers <= self.qualifiers
        return has_all and self.words - name.words <= harmless


@lru_cache(maxsize=4096)
def parsed(text: str) -> Heading:
    """A heading or a title in its parts."""
    name, unit = split_unit(unmarked(text), of_rate=True)
    if not unit and (within := _UNIT_WITHIN.search(plain(name))):
        unit = "%" if "per" in within[0] else within[0].strip()
    name = _UNIT_WITHIN.sub(" ", words(name)).replace("'", "").replace("’", "")
    name = " ".join(re.findall(r"\w+|[%+#]", name))
    qualifiers = set()
    for qualifier, pattern in _QUALIFIERS.items():
        name, n_found = re.subn(rf"\b(?:{pattern})(?!\w)", " ", name)
        qualifiers |= {qualifier} if n_found else set()
    for word, pattern in _SPELLINGS.items():
        name = re.sub(rf"\b(?:{pattern})\b", word, name)
    return Heading(vocabulary(name), frozenset(qualifiers), unit)


@lru_cache(maxsize=4096)
def split_unit(heading: str, of_rate: bool = False) -> tuple[str, str]:
    """A heading without the unit that ends it, and that unit. Only that `of_rate` may be bp."""
    text = with_plain_signs(heading)
    if of_rate and (found := _POINTS.search(text)):
        return heading[: found.start()], "bp"
    found = _UNIT.search(text, max(len(text) - 30, 0))
    if found is None or text.count("(", 0, found.start()) > text.count(")", 0, found.start()):
        return heading, ""
    if found["unit"] == "%" and text[: found.start("unit")][-1:].isdigit():
        return heading, ""  # The sign of a number, as in "Fixed 3%".
    return heading[: found.start()], plain(found["unit"]).replace("percent", "%")


def unmarked(label: str) -> str:
    """Without the stars and daggers that stress a label or refer to a footnote."""
    return label.strip("*＊†‡ ")
