"""The sheets that every results workbook has: the summary with its contents, and the settings."""

from collections.abc import Mapping, Sequence

from xlalm.report.blocks import Cell, Column, Sheet, Table, Value
from xlalm.tables.settings import Settings, SettingUsed

SUMMARY = "Summary"


def contents(sheets: Sequence[Sheet]) -> Table:
    """A table that links to each sheet."""
    return Table(
        [Column("Sheet"), Column("What it shows", prose=True)],
        [[Cell(sheet.name, link=sheet.name), sheet.about] for sheet in sheets],
    )


def settings_sheet(settings: Mapping[str, Settings]) -> Sheet:
    """The settings of each named study, in one table so that its header stays in view."""
    columns = [Column("Setting"), Column("Value"), Column("Source")]
    rows: list[list[Value | Cell]] = []
    for name, each in settings.items():
        if len(settings) > 1:
            rows.append([Cell(name, bold=True)])
        rows += map(_setting_row, each.used)
    about = "Every setting used, and whether the study gave it or left it to its default."
    return Sheet("Settings", "Settings", about, [Table(columns, rows)])


def _setting_row(setting: SettingUsed) -> list[Value | Cell]:
    value = "not set" if setting.value is None else setting.value
    if isinstance(value, bool):
        value = "yes" if value else "no"
    number_format = "0.00##%" if setting.is_rate else "0" if isinstance(value, int) else None
    source = Cell("default" if setting.defaulted else "given", bold=not setting.defaulted)
    return [setting.name, Cell(value, number_format), source]
