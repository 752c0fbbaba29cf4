"""The views that take further searches, and so are worked out only when asked for."""

from collections.abc import Callable, Mapping

from xlalm.analyses.fund.alternatives import Alternatives, alternatives_to
from xlalm.analyses.fund.reach import Reach, reach_of
from xlalm.analyses.fund.recommendation import Recommendation
from xlalm.analyses.fund.robustness import Robustness, robustness_of
from xlalm.errors import InputError
from xlalm.tables.labels import key, quoted, split_names
from xlalm.tables.settings import Settings

FurtherView = Alternatives | Reach | Robustness
FURTHER_VIEWS: Mapping[str, Callable[[Recommendation], FurtherView]] = {
    "alternatives": alternatives_to,
    "reach": reach_of,
    "assumptions": robustness_of,
}


def views_asked(settings: Settings) -> list[str]:
    """The further views that the setting Views names."""
    typed = split_names(settings["Views"] or "", ())
    for name in typed:
        if key(name) not in (*FURTHER_VIEWS, "all", "none"):
            raise InputError(
                f'model, "Views": {quoted(name)} is not a view. Use all, or any of these with '
                f"semicolons between: {'; '.join(FURTHER_VIEWS)}."
            )
    return [name for name in FURTHER_VIEWS if {name, "all"} & set(map(key, typed))]
