"""The `model` table: names and values, with a default for each name that is left out."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import product
from typing import Any

from xlalm.tables.cells import Cell, is_error, is_number, to_text
from xlalm.tables.grid import Answer, Grid, Kind
from xlalm.tables.header import VALUE_HEADINGS, find_pairs
from xlalm.tables.headings import split_unit, unmarked
from xlalm.tables.kinds import Choice, Rate, Text
from xlalm.tables.labels import key, nearest, quoted, suggestion
from xlalm.tables.layout import is_note, name_of
from xlalm.tables.reader import Column, spellings
from xlalm.tables.readings import doubt
from xlalm.tables.units import Stated, doubt_of_percent, is_bare, unit_said, with_stated_units

Value = float | int | str | bool | None

_ASIDES = {"default", "defaults", "min", "max", "unit", "units", "help", "meaning"}


@dataclass(frozen=True)
class Setting:
    """A default of None means that the setting is off unless it is given.

    One that was `added` after the first release is listed after the others, which keep their rows.
    """

    name: str
    kind: Kind[Value]
    default: Value
    help: str
    synonyms: tuple[str, ...] = ()
    added: bool = False

    def kind_in(self, percent: bool) -> Kind[Value]:
        return replace(self.kind, in_percent=percent) if isinstance(self.kind, Rate) else self.kind


UNITS = Setting(
    "Units",
    Choice(
        ("fraction", "percent"),
        {"%": "percent", "percentage": "percent", "fractions": "fraction", "decimal": "fraction"},
    ),
    "fraction",
    "With percent, a bare 4 means 4% in every rate, share and ratio of every table.",
)


@dataclass(frozen=True)
class SettingUsed:
    name: str
    value: Value
    defaulted: bool
    is_rate: bool
    added: bool = False


@dataclass(frozen=True)
class Settings:
    """Every setting of a model, in its declared order, as given or by default."""

    used: tuple[SettingUsed, ...]
    answers: tuple[Answer, ...] = ()
    """The `Column:` rows that no table has taken: a scenario file's, or a later call's."""

    def __getitem__(self, name: str) -> Any:
        return next(setting.value for setting in self.used if setting.name == name)

    def was_given(self, name: str) -> bool:
        return any(setting.name == name and not setting.defaulted for setting in self.used)

    def with_value(self, name: str, value: Value) -> "Settings":
        used = (replace(each, value=value) if each.name == name else each for each in self.used)
        return replace(self, used=tuple(used))

    def given(self, name: str) -> Any:
        """The setting's value if it was given, and else None."""
        return self[name] if self.was_given(name) else None

    def with_given(self, name: str, value: Value) -> "Settings":
        """As if the setting had been given this value, unless it has that already."""
        changed = (s for s in self.used if s.name == name and s.value != value)
        new = {each: replace(each, value=value, defaulted=False) for each in changed}
        return replace(self, used=tuple(new.get(each, each) for each in self.used))

    def with_defaults(self, names: Collection[str], declared: Sequence[Setting]) -> "Settings":
        """With those of `names` marked as defaults that still have their default value."""
        usual = {(each.name, each.default) for each in declared if each.name in names}
        used = (replace(s, defaulted=True) if (s.name, s.value) in usual else s for s in self.used)
        return replace(self, used=tuple(used))

    def only(self, *names: str) -> "Settings":
        return Settings(tuple(setting for setting in self.used if setting.name in names))

    def without(self, *names: str) -> "Settings":
        return replace(self, used=tuple(each for each in self.used if each.name not in names))

    @property
    def in_percent(self) -> bool:
        return bool(self[UNITS.name] == "percent")


def read_settings(grid: Grid | None, declared: Sequence[Setting]) -> Settings:
    """The `declared` settings and `Units`. Any other name is an error."""
    declared = sorted([*declared, UNITS], key=lambda each: each.added)
    grid, places = _locate(grid or Grid("model", ()), declared)

    def value(setting: Setting, in_percent: bool) -> Value:
        if setting.name not in places:
            return setting.default
        row, at = places[setting.name]
        read = grid.read(setting.kind_in(in_percent), row, at, quoted(setting.name))
        if not in_percent and _may_be_percent(setting, read) and is_bare(grid.rows[row][at]):
            doubt(grid.name, setting.name, doubt_of_percent(float(read or 0)))
        return read

    in_percent = value(UNITS, False) == "percent"
    used = (
        SettingUsed(
            each.name,
            value(each, in_percent),
            defaulted=each.name not in places,
            is_rate=isinstance(each.kind, Rate),
            added=each.added,
        )
        for each in declared
    )
    return Settings(tuple(used), grid.answers or ())


def with_setting(
    grid: Grid, declared: Sequence[Setting], name: str, change: Callable[[str], str]
) -> Grid:
    """The table with `change` made to the text of the setting `name`, if it is given."""
    names = _spellings([*declared, UNITS])
    if not any(name_of(cell, names) == name for row in grid.rows for cell in row):
        return grid
    down, _, name_at, value_at = find_pairs(grid, names)
    rows = [list(row) for row in down.rows]
    for row in rows:
        text = row[value_at] if value_at < down.width else None
        if name_of(row[name_at], names) == name and isinstance(text, str) and not is_error(text):
            row[value_at] = change(text)
    changed = replace(down, rows=tuple(map(tuple, rows)))
    return changed if down is grid else changed.transposed()


def share_out(grid: Grid | None, owners: Mapping[str, Sequence[Setting]]) -> dict[str, Grid | None]:
    """One table of settings as a table for each owner, with the others' settings blanked."""
    if grid is None:
        return dict.fromkeys(owners)
    grid, places = _locate(grid, [*(each for own in owners.values() for each in own), UNITS])
    shares: dict[str, Grid | None] = {}
    for owner, declared in owners.items():
        own = {setting.name for setting in (*declared, UNITS)}
        others = {row for name, (row, _) in places.items() if name not in own}
        blank = (None,) * grid.width
        rows = tuple(blank if at in others else row for at, row in enumerate(grid.rows))
        share = replace(grid, rows=rows, usual_mark=grid.decimal_mark)
        unset = Grid(grid.name, (), answers=grid.answers) if grid.answers else None
        shares[owner] = share if own & places.keys() else unset
    return shares


def _locate(grid: Grid, declared: Sequence[Setting]) -> tuple[Grid, dict[str, tuple[int, int]]]:
    """The grid with its names running down, and the cell of each given setting's value."""
    if not grid.rows:
        return grid, {}
    names = _spellings(declared)
    grid, header, name_at, value_at = find_pairs(grid, names)
    grid.refuse_errors((row, name_at) for row in range(len(grid.rows)))

    places: dict[str, tuple[int, int]] = {}
    proper = list(dict.fromkeys(each.name for each in declared))
    is_table = False
    for row, cells in enumerate(grid.rows):
        label = to_text(cells[name_at])
        value = cells[value_at] if value_at < grid.width else None
        name = name_of(label, names)
        is_table = is_table or value is not None
        if name in places:
            problem = "this setting appears twice. Remove one of them."
            raise grid.error(problem, quoted(label), (row, name_at))
        if name is not None:
            places[name] = (row, value_at)
        elif (
            key(to_text(value)) in VALUE_HEADINGS
            or _is_remark(label, value, proper)
            or (row < header and not nearest(label, proper, cutoff=0.75))
        ):
            continue
        elif not label and value is not None:
            problem = f"{quoted(to_text(value))} has no name beside it. Name the setting."
            raise grid.error(problem, grid.position(row, name_at), (row, name_at))
        # A lone text is a title or a note, unless it is all but a setting's name.
        elif value is not None or (label and nearest(label, proper, 0.75 if places else 0.85)):
            problem = f"there is no setting {quoted(label)}. {suggestion(label, proper)}"
            raise grid.error(problem, at=(row, name_at))
    if not is_table and not places:
        raise grid.error("no settings were found. Give two columns: each name, then its value.")
    _refuse_further_values(grid, header, places, name_at, names)
    kinds = {each.name: each.kind for each in declared}
    for name in places:
        if isinstance(kinds[name], Text):
            _doubt_text_beside(grid, header, name, *places[name])
    for name, (row, at) in places.items():
        if isinstance(kind := kinds[name], Rate) and at < grid.width:
            label = _with_unit(grid.rows[row], name_at, at)
            stated = Stated(label, unit_said([label.replace("BP", "bp")])[0], min(kind.highest, 5))
            grid = with_stated_units(grid, {(row, at): stated})
    return grid, places


def _doubt_text_beside(grid: Grid, header: int, name: str, row: int, at: int) -> None:
    """A list runs on into the next cells when its commas split a line of a CSV file."""
    if at + 1 >= grid.width or (header >= 0 and grid.rows[header][at + 1] is not None):
        return
    if (beside := grid.rows[row][at + 1]) is not None and not is_note(beside):
        text = (
            f"{quoted(to_text(beside))} in the next cell is taken for a note. Put a list in one "
            'cell, with semicolons; or start a note with "Note".'
        )
        doubt(grid.name, name, text)


def _with_unit(cells: Sequence[Cell], name_at: int, value_at: int) -> str:
    """A setting's name, with any unit that stands alone in the cell after its value."""
    after = "".join(map(to_text, cells[value_at + 1 : value_at + 2]))
    is_unit = after and not split_unit(after, of_rate=True)[0]
    return to_text(cells[name_at]) + (f" {after}" if is_unit else "")


def _may_be_percent(setting: Setting, value: Value) -> bool:
    """Whether a yearly rate or a volatility is so far above the usual that 0.5 may mean 0.5%."""
    if not isinstance(setting.kind, Rate) or setting.kind.highest >= 1:
        return False
    return abs(float(value or 0)) >= max(0.1, 2.5 * abs(float(setting.default or 0)))


def _spellings(declared: Sequence[Setting]) -> dict[str, str]:
    rates = (each.name for each in declared if isinstance(each.kind, Rate))
    forms = list(
        product(("{} ({})", "{} {}", "{} in {}", "{} (in {})"), ("bp", "bps", "basis points"))
    )
    points = {key(form.format(name, unit)): name for name in rates for form, unit in forms}
    return points | spellings(Column(each.name, each.synonyms) for each in declared)


def _is_remark(label: str, value: Cell, settings: Sequence[str]) -> bool:
    """A star starts a footnote, but it may also mark a setting whose name is misspelt."""
    bare = unmarked(label)
    if value is None or not bare or is_note(bare):
        return is_note(label)
    return is_note(label) and not is_number(value) and not nearest(bare, settings, cutoff=0.75)


def _refuse_further_values(
    grid: Grid,
    header: int,
    places: Mapping[str, tuple[int, int]],
    name_at: int,
    names: Mapping[str, str],
) -> None:
    """A second set of values, or of settings, would otherwise be passed over in silence."""
    used = {name_at, *(at for _, at in places.values())}
    for at in sorted(set(range(grid.width)) - used) if places else ():
        heading = to_text(grid.rows[header][at]) if header >= 0 else ""
        if is_note(heading) or key(heading) in _ASIDES:
            continue
        for row, cells in enumerate(grid.rows[header + 1 :], header + 1):
            is_value = at > name_at and cells[name_at] is not None and is_number(cells[at])
            is_setting = name_of(cells[at], names) and any(cells[at + 1 : at + 2])
            if is_value or (is_setting and at + 1 not in used):
                problem = (
                    f"{quoted(to_text(cells[at]))} would not be used. Give one column of names and "
                    'one of values, or head this column "Note".'
                )
                raise grid.error(problem, grid.position(row, at), (row, at))
