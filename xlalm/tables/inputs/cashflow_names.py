"""The names that settle what a column of cash flows holds.

A name counts only if every word of it is known, so a word missing here leads to a question,
never to a wrong figure.
"""

import re
from dataclasses import dataclass

from xlalm.tables.labels import key, plain
from xlalm.tables.layout import split_unit

_LABELLED = re.compile(r"\b(?:section|tranche|tier|group|plan|scheme|cohort) (?:\d+|[a-z]|i+)\b")
_SERVICE = re.compile(r"\b(?:pre|post) ?\d+")


@dataclass(frozen=True)
class Name:
    """A heading of one or more `nouns`, and otherwise only `qualifiers`. Plurals count too."""

    nouns: str
    qualifiers: str = ""

    def fits(self, heading: str) -> bool:
        words, nouns = _words(heading), _words(self.nouns)
        return bool(words & nouns) and words <= nouns | _words(self.qualifiers)

    def is_mentioned(self, heading: str) -> bool:
        return bool(_words(heading) & _words(self.nouns))


def _words(heading: str) -> set[str]:
    text = plain(split_unit(heading)[0]).replace("_", " ").replace("-", " ")
    text = _SERVICE.sub("tranche", _LABELLED.sub("tranche", text))
    return {key(word).removesuffix("s") for word in re.findall(r"\w+|[%+]", text)} - {""}


PEOPLE = Name(
    "pensioner retiree retired annuitant deferred active inactive vested terminated spouse widow "
    "widower partner dependant dependent survivor beneficiary beneficiaries orphan child children "
    "disabled male female men women gepensioneerden slapers actieven rentner aktive anwärter "
    "ausgeschiedene hinterbliebene retraités actifs différés",
    "member participant employee current former non and",
)
PAYMENTS = Name(
    "benefit pension payment cashflow flow uitkeringen leistungen renten prestations",
    "cash expected projected accrued annual",
)
TRANCHE = Name(
    f"{PEOPLE.nouns} {PAYMENTS.nouns} tranche retirement disability death withdrawal lump annuity "
    "annuities transfer refund gmp ouderdomspensioen partnerpensioen nabestaandenpensioen "
    "wezenpensioen altersrente altersrenten witwenrente witwenrenten invalidenrente",
    f"{PEOPLE.qualifiers} {PAYMENTS.qualifiers} old age sum ill health early in out to for service "
    "level fixed other",
)
FLOWS = {
    "Contributions": Name(
        "contribution premium",
        "total employer employee member sponsor company state regular normal special additional "
        "deficit repair recovery reduction expected projected future annual er ee and from",
    ),
    "Expenses": Name(
        "expense",
        "total admin administration administrative investment management running operating plan "
        "scheme fund other expected projected future annual and",
    ),
    "Accrual": Name("accrual", "new future annual yearly service benefit one year"),
}
TOTAL = Name("total subtotal sum", f"grand sub {PAYMENTS.nouns} {PAYMENTS.qualifiers}")
NOT_A_FLOW = re.compile(
    r"(?:(?:pv|presentvalue)(?:of)?|discounted)(?:benefits?|payments?|cashflows?)?(?:at[\d.]+%)?"
    r"|discount(?:factor|rate)s?|net(?:cash|out)?(?:flows?)?|(?:average)?age"
    r"|(?:opening|closing|begin|end|total|net|plan|marketvalueof)?assets|investmentearnings"
)
