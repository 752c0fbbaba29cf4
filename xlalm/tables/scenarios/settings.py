"""The settings of a scenario file, apart from its readers, which are slow to import."""

from xlalm.tables.kinds import Choice, Text
from xlalm.tables.settings import UNITS, Setting

SCENARIO_FILE = (
    Setting(
        "Scenario file",
        Text(),
        None,
        "The path of your own scenarios: a table or a DNB set, as CSV or a workbook.",
        ("Scenarios file", "Scenario set"),
    ),
    Setting(
        "Scenario units",
        UNITS.kind,
        "fraction",
        "With percent, a bare 4 in a table of scenarios means 4%. Units does not apply to it.",
    ),
    Setting(
        "Scenario inflation",
        Choice(("NL", "EU"), {"Dutch": "NL", "Netherlands": "NL", "European": "EU", "euro": "EU"}),
        "NL",
        "Which inflation of a DNB set to use.",
        ("DNB inflation",),
    ),
    Setting(
        "Scenario equities",
        Text(),
        None,
        "The assets that earn the equity return of a DNB set, with commas between them.",
        ("Scenario equity", "DNB equities"),
    ),
)
