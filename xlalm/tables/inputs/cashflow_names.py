"""What the words of a heading say that a column of cash flows holds.

A name is sure only if every word of it is known. One missing here costs a warning or a question.
"""

import re
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

from xlalm.tables.grid import IGNORE
from xlalm.tables.headings import HARMLESS, parsed, vocabulary
from xlalm.tables.labels import words

BENEFITS, NORMAL_COST, MEMBERS = "Benefits", "Normal cost", "Member contributions"

_PHRASES = {
    "tranche": r"(?:section|tranche|tier|group|plan|scheme|cohort) (?:\d+|[a-z]|i+)|(?:pre|post)"
    r"[- ]?\d+|\d\d(?:\d\d)?(?:-| to )\d\d(?:\d\d)?|past service"
    r"|(?:main|staff|works|executive|db) (?:section|scheme)"
    r"|(?:not (?:yet )?)?in pay(?:ment)?|(?:final|average|final avg|final average) (?:salary|pay)",
    "refund": r"(?:refunds?|returns?) of (?:\w+ )?contributions|contribution refunds?",
    "inflow": r"transfers?[- ]in|investment (?:income|returns?)",
    "contribution": r"(?:service|normal) cost contributions?|special payments?"
    r"|(?:withdrawal liability|recovery plan) payments?|^employe[er]$"
    r"|(?:employer|sponsor|deficit) (?:funding|(?:repair |recovery )?payments?)(?! contrib)",
    "normalcost": r"normal costs?",
    "payroll": r"(?:pensionable |covered )?salary (?:roll|sum)|pension(?:able)? base"
    r"|pensionable (?:pay|salary|salaries|earnings)",
    "transfer": r"(?:commuted|transfer) values?",
    "expense": r"pbgc premiums?|admin(?:istration)?(?=\.? ?(?:$|[(£$]))|exps?(?=\.?$)",
    "pension": r"pension(?:er)?s? payroll",
    "unearned": r"(?:to be|not yet) accrued|future service",
    "pv": r"present values?|npv|discount(?:ed|ing)?",
    "count": r"head ?count|number of|no\.? of|lives|aantal|anzahl|nombre",
}


@dataclass(frozen=True)
class Role:
    """What a column holds, or `IGNORE`. `why` finishes a sentence about the column."""

    name: str
    certainty: Literal["sure", "likely", "open"] = "sure"
    why: str = ""


@dataclass(frozen=True)
class Name:
    """A heading of one or more `nouns`, and otherwise only `others` and harmless words."""

    nouns: str
    others: str = ""

    def fits(self, heading: str) -> bool:
        known = HARMLESS | vocabulary(f"{self.nouns} {self.others}")
        return self.is_mentioned(heading) and words_of(heading) <= known

    def is_mentioned(self, heading: str) -> bool:
        return not words_of(heading).isdisjoint(vocabulary(self.nouns))


@lru_cache(maxsize=1024)
def words_of(heading: str) -> frozenset[str]:
    """The heading's words, with each phrase that is one idea as one word."""
    text = words(heading)
    for word, pattern in _PHRASES.items():
        text = re.sub(rf"\b(?:{pattern})\b", word, text)
    return parsed(text).words


PEOPLE = Name(
    "pensioner retiree retired annuitant deferred preserved active inactive vested terminated tv "
    "spouse widow widower partner dependant dependent survivor beneficiary orphan child children "
    "disabled male female men women gepensioneerden slapers actieven rentner aktive anwärter "
    "ausgeschiedene hinterbliebene retraités actifs différés",
    "member participant employee former non",
)
PAYMENTS = Name(
    "benefit ben pension payment pmt payout disbursement cashflow cf flow outgo outflow "
    "uitkeringen leistungen renten prestations",
    "cash accrued paid payable liability undiscounted",
)
KINDS = Name(
    "retirement disability death withdrawal lump annuity commutation pcls transfer cetv refund gmp "
    "ouderdomspensioen partnerpensioen nabestaandenpensioen wezenpensioen altersrente altersrenten "
    "witwenrente witwenrenten invalidenrente",
    f"{PAYMENTS.nouns} {PAYMENTS.others} sum out",
)
TRANCHE = Name(
    f"{PEOPLE.nouns} {PAYMENTS.nouns} {KINDS.nouns} tranche",
    f"{PEOPLE.others} {KINDS.others} old age ill health early service level fixed other",
)
TOTAL = Name(
    "total subtotal sum totaal combined all", f"grand sub member {PAYMENTS.nouns} {PAYMENTS.others}"
)
_FLOWS = {
    "Contributions": Name(
        "contribution premium drc cont contrib adc adec",
        "employer employee member sponsor company state regular normal special additional deficit "
        "repair recovery reduction future er ee from ordinary scheduled planned agreed pension "
        "service funding paid received income",
    ),
    "Expenses": Name(
        "expense cost levy fee",
        "admin administration administrative investment management running operating "
        "other future general paid payment "
        "allowance loading ppf",
    ),
    "Accrual": Name("accrual", "new future service benefit one year"),
    NORMAL_COST: Name("normalcost", "future"),
    "Payroll": Name(
        "payroll salary wage pay comp compensation", "valuation covered pensionable active member"
    ),
}
_NO_PAYMENT = Name(
    "asset age year yr fy date period time t duration factor net earning",
    "opening closing begin start end ending market value cash flow cashflow cf outgo outflow "
    "member fiscal calendar financial projection investment no",
)
_NEVER_PAYMENT = Name("pv count")
HEADS = Name(f"{PEOPLE.nouns} member participant membership", PEOPLE.others)
# Reasons to ask, unless all the columns of benefits say the same.
_DOUBTFUL = vocabulary(
    "rate ratio factor age net unearned basis stress stressed shock prudent which + % abo pbo"
)
# The same, unless the heading also names a group of members or a kind of benefit.
_SUSPECT = vocabulary(
    "time period term number no employer earning interest return liability provision value "
    "prior previous last difference change"
)
_GROUP = Name(f"{PEOPLE.nouns} {KINDS.nouns} tranche section plan scheme fund")


def is_from_members(heading: str) -> bool:
    """Whether a heading of contributions names the members, and not the sponsor as well."""
    said = parsed(heading).words
    sponsor = vocabulary("employer er sponsor company state")
    return said.isdisjoint(sponsor) and not said.isdisjoint(vocabulary("member employee ee"))


def role_by_words(name: str, shared: frozenset[str]) -> Role:
    """The role of a heading, less its rule. `shared` are the words that all tranches have."""
    said = words_of(name)
    heading = parsed(name)
    if _NEVER_PAYMENT.is_mentioned(name) or _NO_PAYMENT.fits(name):
        return Role(IGNORE, why="not a cash flow, by its name")
    if "inflow" in said:
        return Role(IGNORE, "likely", "is left out, as money coming in")
    if odd := heading.qualifiers & {"not yearly", "cumulative"}:
        return Role(IGNORE, "open", f"seems to be {min(odd)}")
    for role, known in (*_FLOWS.items(), (BENEFITS, TRANCHE)):
        if known.fits(name):
            return Role(role)
    flows = [role for role, known in _FLOWS.items() if known.is_mentioned(name)]
    if flows:
        if heading.unit == "%" or said & {"rate", "%"}:
            return Role(IGNORE, "likely", "is left out, as a rate")
        is_mixed = len(flows) > 1 or said & {"benefit", "net"} or {"service", "cost"} <= said
        if is_mixed or flows[0] in ("Accrual", NORMAL_COST):
            return Role(flows[0], "open", f"may be the {flows[0].lower()}")
        return Role(flows[0], "likely", f"is taken for {flows[0].lower()}, by one word")
    if (said - shared) & (_DOUBTFUL if _GROUP.is_mentioned(name) else _DOUBTFUL | _SUSPECT):
        return Role(BENEFITS, "open", "may be no tranche of benefits")
    return Role(BENEFITS, "likely", "is added to the benefits, as a tranche")
