"""Decides which analyses a study holds, and runs them."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from xlalm.analyses.analysis import Request, Tables
from xlalm.analyses.declarations import (
    ALLOCATOR,
    ANALYSES,
    COMPARISON,
    FRONTIER,
    FUND,
    LIABILITY,
    MAIN_TABLES,
)
from xlalm.analyses.frontier.results import FrontierResults
from xlalm.analyses.fund.corrections import corrections_since
from xlalm.analyses.fund.real_fund import Liability
from xlalm.analyses.fund.results import FundResults
from xlalm.analyses.ldi.results import AllocatorResults
from xlalm.caveats import Caveat, Topic
from xlalm.compiling import expecting_real_fund
from xlalm.errors import InputError
from xlalm.tables.files.study import Study
from xlalm.tables.grid import Grid
from xlalm.tables.inputs.answers import with_answers
from xlalm.tables.inputs.fund_model import LiabilityInputs
from xlalm.tables.labels import key, quoted
from xlalm.tables.readings import Readings, gathering
from xlalm.tables.settings import Settings, share_out


@dataclass(frozen=True)
class StudyResults:
    study: Study
    done: Mapping[str, Any]
    """The results of each analysis that ran, by name, in the order of `ANALYSES`."""
    readings: Readings

    @property
    def fund(self) -> FundResults | None:
        return FUND.among(self.done)

    @property
    def liability(self) -> Liability | None:
        return LIABILITY.among(self.done)

    @property
    def frontier(self) -> FrontierResults | None:
        return FRONTIER.among(self.done)

    @property
    def allocator(self) -> AllocatorResults | None:
        return ALLOCATOR.among(self.done)

    @property
    def liability_inputs(self) -> LiabilityInputs | None:
        liability = self.fund.liability if self.fund else self.liability
        return liability.inputs if liability else None

    @property
    def unread(self) -> list[Caveat]:
        """One warning, if any sheet or file was passed over."""
        return unread_in(self.study)

    @property
    def caveats(self) -> list[Caveat]:
        """The corrections since a repeated run was recorded, and the doubts about the tables."""
        corrections = corrections_since(self.study.record_format, self.fund, self.liability)
        return [*corrections, *self.readings.doubts]

    @property
    def settings(self) -> dict[str, Settings]:
        """By analysis. A comparison beside a fund has the fund's, which are listed once."""
        twice = COMPARISON.name if self.fund else None
        return {name: results.settings for name, results in self.done.items() if name != twice}


def unread_in(study: Study) -> list[Caveat]:
    """One warning, if any of the study's sheets or files is not a table."""
    text = f"Not read, being empty or not named as a table of a study: {', '.join(study.ignored)}."
    if any(key(name).startswith("policies") for name in study.ignored):
        text += ' To compare policies, name their table "policies" and head a column Parameter.'
    return [Caveat(text, Topic.INPUTS, audience="modeller")] if study.ignored else []


def analyse(
    study: Study,
    only: Collection[str] = tuple(ANALYSES),
    invert: bool = True,
    for_sheets: bool = False,
) -> StudyResults:
    """Run those of the study's analyses that `only` names, and those that they use."""
    tables = with_answers(study.tables, is_whole_study=True)
    held = analyses_in(study)
    # Settings are shared out among all the analyses, or those of the others would be unknown.
    models = models_of(tables, held)
    wanted = {*only, *(used for name in only for used in ANALYSES[name].uses(tables))}
    chosen = [ANALYSES[name] for name in held if name in wanted]
    done: dict[str, Any] = {}
    is_real_fund = "cashflows" in tables and (FUND in chosen or COMPARISON in chosen)
    with gathering() as readings, expecting_real_fund(is_real_fund):
        for each in sorted(chosen, key=lambda each: each.runs_late):
            done[each.name] = each.run(Request(tables, models[each.name], invert, done, for_sheets))
            tables = {**each.gives(done[each.name]), **tables}
    return StudyResults(study, {each.name: done[each.name] for each in chosen}, readings)


def analyses_in(study: Study) -> list[str]:
    """The names of the analyses that the study holds."""
    tables = study.tables
    for each in ANALYSES.values():
        for table, needed in each.needs.items():
            if table in tables and needed not in tables:
                raise tables[table].error(f"it needs a table {quoted(needed)} beside it. Add one.")
    held = [name for name, each in ANALYSES.items() if each.is_held(tables)]
    if not held:
        raise InputError(
            f"The study {quoted(study.name)} has nothing to run. Add a table named "
            f"{', '.join(MAIN_TABLES[:-1])} or {MAIN_TABLES[-1]}."
        )
    return held


def models_of(tables: Tables, held: Sequence[str]) -> dict[str, Grid | None]:
    """The settings of each analysis `held`. A table such as `frontier model` replaces `model`."""
    titles = {name: f"{ANALYSES[name].model_of or name} model" for name in held}
    own = {name: tables[title] for name, title in titles.items() if title in tables}
    sharing = {name: ANALYSES[name].settings(tables) for name in held if name not in own}
    return share_out(tables.get("model"), sharing) | own
