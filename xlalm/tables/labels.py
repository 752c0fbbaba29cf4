"""Matching what people type to the names that xlalm knows."""

import re
import unicodedata
from collections.abc import Iterable
from difflib import get_close_matches
from functools import lru_cache

_DASHES = str.maketrans(dict.fromkeys("−‐‑‒–—", "-"))
_SIGNS = {code + 0xFEE0: code for code in range(ord("!"), ord("~") + 1)}  # Full-width forms.
_SIGNS |= str.maketrans("[]［］【】〔〕", "()()()()")
_INVISIBLE = re.compile("[\u200b-\u200d\u2060\ufeff\u00ad]")
# Latin accents only: in other scripts a mark makes a different letter.
_ACCENTS = re.compile("(?<=[a-z])[\u0300-\u036f]+")
# A hyphen before a digit may be a sign, and a point before one a decimal point.
_FILLER = re.compile(r"[\s_]+|[-.](?!\d)|[:*]+$")


def tidy(text: str) -> str:
    """`text` with single plain spaces and nothing invisible."""
    return " ".join((text if text.isascii() else _INVISIBLE.sub("", text)).split())


def plain(text: str) -> str:
    """`text` in lower case, with typographic signs replaced by their keyboard forms."""
    return unicodedata.normalize("NFKC", tidy(text)).translate(_DASHES).casefold()


def words(text: str) -> str:
    """In lower case, with the parts of Par_yield and ParYield set apart."""
    return plain(re.sub(r"_|(?<=[a-z]{2})(?=[A-Z])", " ", text))


def with_plain_signs(text: str) -> str:
    """`text` with round brackets and no full-width forms, each character still in its place."""
    return text.translate(_SIGNS)


@lru_cache(maxsize=8192)
def key(label: str) -> str:
    """What two labels share when they differ only in case, spacing, accents or underscores."""
    return _FILLER.sub("", _ACCENTS.sub("", unicodedata.normalize("NFD", plain(label))))


def nearest(label: str, names: Iterable[str], cutoff: float = 0.6) -> str | None:
    """The name that `label` is most likely a slip for."""
    by_key = {key(name): name for name in names}
    typed = key(label)
    swapped = [known for known in by_key if sorted(known) == sorted(typed)]
    close = swapped or get_close_matches(typed, by_key, n=1, cutoff=cutoff)
    return by_key[close[0]] if close else None


def suggestion(label: str, names: Iterable[str]) -> str:
    """The sentence that follows "is not known": the likely name, or else the choices."""
    choices = list(names)
    likely = nearest(label, choices)
    if likely is not None:
        return f"Did you mean {quoted(likely)}?"
    return f"Use one of: {listed(choices)}." if choices else "Remove it."


def split_names(text: str, known: Iterable[str]) -> list[str]:
    """The names in a list with semicolons or else commas, unless all of it is one `known` name."""
    if text and key(text) in map(key, known):
        return [text]
    separator = ";" if ";" in text else ","
    return [name.strip() for name in text.split(separator) if name.strip()]


def capitalised(text: str) -> str:
    """Unlike `str.capitalize`, it keeps the capitals further on, as in VaR."""
    return text[0].upper() + text[1:]


def quoted(label: str) -> str:
    """The label in quotation marks for a message, shortened if it is long."""
    return f'"{label}"' if len(label) <= 50 else f'"{label[:47]}..."'


def listed(names: Iterable[str], room: int = 130) -> str:
    """Names with commas, cut short so that a message still fits in a cell."""
    text = ", ".join(names)
    return text if len(text) <= room else text[:room].rsplit(", ", 1)[0] + ", ..."


def uncapitalised(text: str) -> str:
    """The text as it stands within a sentence."""
    return text[:1].lower() + text[1:]
