"""What an analysis declares about itself, and what it is given to run on."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Generic, Protocol, TypeVar

from xlalm.tables.grid import Grid
from xlalm.tables.settings import Setting, Settings

Tables = Mapping[str, Grid]


class Results(Protocol):
    @property
    def settings(self) -> Settings: ...


R = TypeVar("R", bound=Results)


@dataclass(frozen=True)
class Request:
    """`model` holds this analysis's settings alone, and `done` the results so far, by name."""

    tables: Tables
    model: Grid | None
    invert: bool
    done: Mapping[str, Any]
    for_sheets: bool = False
    """Whether every sheet of the results will be written."""


@dataclass(frozen=True, eq=False)
class Analysis(Generic[R]):
    name: str
    settings: Callable[[Tables], Sequence[Setting]]
    is_held: Callable[[Tables], bool]
    run: Callable[[Request], R]
    main_tables: tuple[str, ...] = ()
    """Those to suggest when a study has nothing to run."""
    needs: Mapping[str, str] = field(default_factory=dict)
    """Each table that makes no sense alone, with the one that must stand beside it."""
    uses: Callable[[Tables], tuple[str, ...]] = lambda _: ()
    """The analyses that run with this one, if the study holds them. They must run earlier."""
    gives: Callable[[R], Tables] = lambda _: {}
    """Tables for the later analyses, unless the study has its own."""
    runs_late: bool = False
    """After the others, so that a slip in their tables shows before a long wait."""
    model_of: str | None = None
    """The analysis whose `NAME model` table it reads, if not its own."""

    def among(self, done: Mapping[str, Any]) -> R | None:
        """Its results, if it ran."""
        return done.get(self.name)
