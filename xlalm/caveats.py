"""The one record of a warning: what it says, where, how serious it is, and whom it is for."""

from collections.abc import Iterable
from dataclasses import dataclass
from enum import Enum, auto
from typing import Literal


class Topic(Enum):
    """What a warning is about. A summary has a fixed place for each."""

    INPUTS = auto()
    """How a table was read."""
    MODEL = auto()
    """The model departs from what the inputs say."""
    ASSUMPTIONS = auto()
    """The model follows the inputs, but they may mislead."""
    SEARCH = auto()
    """How well the search has settled the policy."""
    POLICY = auto()
    """A risk that the recommended policy runs."""


@dataclass(frozen=True)
class Caveat:
    """A warning. `table` and `item` say where, if it is about one place in the inputs.

    A "doubt" says that a figure may be wrong, so it goes wherever that figure goes. A "caution"
    helps to judge figures that are right, and stays with the summaries. One for the "modeller" is
    of no use to a reader who cannot change the study. `for_board` is the wording for such a
    reader, where that differs.
    """

    text: str
    topic: Topic
    severity: Literal["doubt", "caution"] = "caution"
    audience: Literal["board", "modeller"] = "board"
    table: str = ""
    item: str = ""
    for_board: str = ""

    @property
    def is_doubt(self) -> bool:
        return self.severity == "doubt"

    @property
    def sentence(self) -> str:
        """The warning as it stands alone."""
        if self.table:
            return f"{self.table}, {self.item}: {self.text.removesuffix('.')}."
        return self.text[0].upper() + self.text[1:]


def about(caveats: Iterable[Caveat], *topics: Topic) -> list[Caveat]:
    """Those on any of the `topics`, in the order of the topics."""
    chosen = (each for each in caveats if each.topic in topics)
    return sorted(chosen, key=lambda each: topics.index(each.topic))


def sentences(caveats: Iterable[Caveat]) -> list[str]:
    """Each warning as it stands alone, without repeats."""
    return list(dict.fromkeys(each.sentence for each in caveats))
