"""The names that a study's sheets and files may have."""

from collections.abc import Iterable
from pathlib import Path

from xlalm.errors import InputError
from xlalm.tables.labels import key, listed, nearest, quoted

# None may be the name of a result sheet, such as Liability, Estimates or Scenarios.
_OTHER_NAMES = {
    "policy": ("Current policy", "Policy parameters"),
    "policies": (),
    "targets": ("Goals", "Objectives", "Target changes"),
    "measures": ("Risk measures",),
    "cashflows": ("Benefit cash flows", "Liability cash flows", "Benefits", "Benefit payments"),
    "curve": ("Yield curve", "Discount curve", "Zero curve", "Spot curve", "Term structure"),
    "inflation curve": ("Breakeven curve",),
    "bases": ("Valuation bases",),
    "stresses": (),
    "layers": (),
    "paths": (),
    "assets": ("Asset classes", "Asset assumptions", "Expected returns"),
    "matrix": (
        *("Correlations", "Correlation", "Correlation matrix"),
        *("Covariances", "Covariance", "Covariance matrix"),
    ),
    # Excel keeps the sheet name History for itself, so only a file can have it.
    "return history": ("History", "Historical returns", "Returns history"),
    "limits": ("Group limits", "Constraints"),
    "weights": ("Current weights", "Current mix", "Asset mix"),
    "surplus returns": (),
    "funding ratios": (),
    "stocks": (),
    "stock matrix": ("Stock correlations", "Stock covariances"),
    "changes": (),
    "liability path": (),
    "model": ("Assumptions", "Model settings", "Model assumptions"),
    "fund model": (),
    "history model": (),
    "frontier model": (),
    "allocator model": (),
}
TABLES = tuple(_OTHER_NAMES)
MAY_BE_OWN = ("policies", "layers", "paths")
"""Everyday names. A sheet with one is the table only if it has the table's headings."""
SETTINGS_SHEET = "Settings"
"""The table `model` if the study has no other, unless it is the result sheet of that name."""

_BY_NAME = {name: table for table, others in _OTHER_NAMES.items() for name in (table, *others)}
_BY_KEY = {key(name): table for name, table in _BY_NAME.items()}


def is_table(sheet_name: str) -> bool:
    """Whether a sheet of this name holds a table of a study."""
    return key(sheet_name) in _BY_KEY


def table_named(name: str) -> str | None:
    """The table that a sheet or file of this name holds, if any."""
    return "model" if key(name) == key(SETTINGS_SHEET) else _BY_KEY.get(key(name))


def table_names(found: Iterable[tuple[str, str]], path: Path) -> dict[str, str]:
    """Each table with the sheet or file that holds it, from their (name, full name) pairs."""
    names: dict[str, str] = {}
    others = []
    for stem, each in sorted(found, key=lambda pair: not is_table(pair[0])):
        table = table_named(stem)
        if table is None:
            others.append(stem)
        elif names.setdefault(table, each) != each and is_table(stem):
            raise InputError(
                f"{path}: {quoted(names[table])} and {quoted(each)} are both the table "
                f"{quoted(table)}. Rename one of them."
            )
    for each in others:
        # Passing over a misspelt "model" would run the study on the defaults. But a name
        # near "policies", such as Policies 2, is more likely the user's own.
        absent = [
            name
            for name, table in _BY_NAME.items()
            if table not in (*names, *MAY_BE_OWN) and abs(len(key(name)) - len(key(each))) < 2
        ]
        # Basis, Base and Cases are no slips for "bases", nor Stressed for "stresses".
        proper = (name for name in absent if name in TABLES and name not in ("bases", "stresses"))
        if likely := nearest(each, proper, cutoff=0.8) or nearest(each, absent, cutoff=0.9):
            raise InputError(
                f"{path}: there is no table {quoted(each)}. Did you mean {quoted(likely)}? "
                "To have it ignored, give it a quite different name."
            )
    if not names:
        raise InputError(
            f"{path} holds no tables. Name each sheet or CSV file after its table: "
            f"{listed(TABLES)}."
        )
    return names
