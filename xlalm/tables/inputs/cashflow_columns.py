"""What each column of the `cashflows` table holds, as its heading tells."""

import re
from dataclasses import dataclass, replace

from xlalm.realfund.liabilities.cashflows import Rule
from xlalm.tables.cells import is_error, is_number
from xlalm.tables.grid import Grid
from xlalm.tables.kinds import Choice, Text
from xlalm.tables.labels import key, nearest, plain, quoted, with_plain_signs
from xlalm.tables.layout import SEARCHED, is_counter, labels_rows, name_of, split_unit
from xlalm.tables.reader import Column, Table, read_table, spellings
from xlalm.tables.settings import Setting

RULE: Choice[Rule] = Choice(
    ("conditional", "none", "full", "capped"),
    {"nominal": "none", "flat": "none", "inflation": "full", "CPI": "full", "LPI": "capped"},
)
TRANCHES = Setting(
    "Tranches",
    Text(),
    None,
    "The columns that hold benefits, with semicolons between. Left out, Benefits or else all.",
)
YEAR = Column("Year", ("Years", "Date", "Projection year", "Calendar year", "t"), required=True)
# These head the years only if nothing else does: they often stand beside Year.
_YEAR_ENDS = ("Year to", "Year ending", "Year ended", "Year end")
NORMAL_COST = "Normal cost"
_FLOWS = (
    Column("Benefits", ("Benefit", "Benefit payments", "Payments", "Cash flow", "Cash flows")),
    Column("Contributions", ("Contribution", "Premiums")),
    Column("Expenses", ("Expense", "Costs")),
    Column("Accrual", ("Accruals", "New accrual")),
    Column(NORMAL_COST, ("Normal costs", "Future normal cost", "Future normal costs")),
    Column("Payroll", ("Covered payroll", "Pensionable payroll", "Pensionable pay")),
)
_FLOW_NAMES = spellings(_FLOWS)
# A heading with one of these words is not taken for benefits, unless it ends in a rule.
_WORDS = {"contribution|premium": "Contributions", "expense": "Expenses", "accrual": "Accrual"}
_NOT_A_FLOW = re.compile(r"\b(total|sum|net|pv|present value|discount\w*|assets|earnings|age)\b")
_DOUBTFUL = re.compile(
    r"\b(time|period|term|rate|salar\w+|payroll|employer|cumulative|to be accrued)\b"
)
_SUFFIX = re.compile(
    r"(?P<name>.+?) ?\((?P<rule>[^\d()%]+?)(?: (?P<floor>\S+%) to (?P<cap>\S+%))?\)", re.IGNORECASE
)


@dataclass(frozen=True)
class Suffix:
    """A heading that ends in brackets, in its parts. `rule` is None if they hold no rule."""

    name: str
    rule: Rule | None
    bounds: tuple[str, str] | None


def suffix_of(heading: str) -> Suffix | None:
    found = _SUFFIX.fullmatch(with_plain_signs(heading))
    if found is None:
        return None
    is_rule = key(found["rule"]) in map(key, (*RULE.options, *RULE.synonyms))
    return Suffix(
        heading[: found.end("name")],
        RULE.read(found["rule"], "") if is_rule else None,
        (found["floor"], found["cap"]) if found["cap"] else None,
    )


def find_flows(grid: Grid) -> Table:
    """The table, with any notes that hold numbers among its columns."""
    names = spellings([YEAR])
    has_year = any(name_of(cell, names) for row in grid.rows[:SEARCHED] for cell in row)
    year = YEAR if has_year else replace(YEAR, synonyms=(*YEAR.synonyms, *_YEAR_ENDS))
    table = read_table(grid, (year, *_FLOWS), keep_others=True)
    positions = {**table.positions, **table.notes}
    return replace(table, positions=positions, others=(*table.others, *table.notes))


def roles_of(table: Table, chosen: str | None, in_block: bool) -> dict[str, str]:
    """What each column of numbers holds; the empty text if it is not a cash flow."""
    picked = table.columns_named(chosen, TRANCHES.name, _FLOW_NAMES)
    placed = _roles_in_block(table) if in_block else {}
    roles = {}
    for heading in table.positions:
        if heading == YEAR.name or not _holds_amounts(table, heading):
            continue
        role = placed.get(heading) or ("" if heading in table.notes else _role_by_heading(heading))
        if _role_by_heading(heading) == NORMAL_COST:
            role = NORMAL_COST
        elif heading in picked:
            role = "Benefits"
        elif role is None:
            role = _role_of_unknown(table, heading, bool(picked))
        elif role == "Benefits" and picked:
            role = ""
        roles[heading] = role
    return roles


def _roles_in_block(table: Table) -> dict[str, str]:
    """ALM_FUND puts the tranches first and the accrual after the expenses, whatever their names."""
    places = table.positions
    if not {"Contributions", "Expenses"} <= places.keys():
        return {}
    tranches = {name: "Benefits" for name, at in places.items() if at < places["Contributions"]}
    accrual = {name: "Accrual" for name, at in places.items() if at == places["Expenses"] + 1}
    return tranches | accrual


def _holds_amounts(table: Table, heading: str) -> bool:
    cells = [cell for cell in table.cells(heading) if cell is not None]
    if heading not in table.others:
        return bool(cells)
    if labels_rows(heading) and is_counter(cells):
        return False
    return any(is_number(cell) or is_error(cell) for cell in cells)


def _role_by_heading(heading: str) -> str | None:
    suffix = suffix_of(split_unit(heading)[0])
    named = name_of(suffix.name if suffix else heading, _FLOW_NAMES)
    if named:
        return named
    if suffix and suffix.rule:
        return None if _speaks_of_normal_cost(heading) else "Benefits"
    words = plain(heading.replace("_", " "))
    if _NOT_A_FLOW.search(words) or labels_rows(heading):
        return ""
    return next((role for word, role in _WORDS.items() if re.search(word, words)), None)


def _speaks_of_normal_cost(heading: str) -> bool:
    return key(NORMAL_COST) in key(heading)


def _role_of_unknown(table: Table, heading: str, are_tranches_listed: bool) -> str:
    """A column under a name of the user's own is a tranche, unless there is reason to doubt it."""
    if likely := nearest(heading, (each.name for each in _FLOWS), 0.8):
        problem = f"there is no column {quoted(heading)}. Did you mean {quoted(likely)}?"
        raise table.grid.error(problem)
    if are_tranches_listed:
        return ""
    if _speaks_of_normal_cost(heading):
        raise table.grid.error(
            f"is {quoted(heading)} the normal cost? Give all of it, as amounts, in one column "
            f'headed "{NORMAL_COST}", or start this heading with "Note".'
        )
    counts_years = len(table.indices) > 4 and is_counter(table.cells(heading))
    if "Benefits" in table.positions or counts_years or _DOUBTFUL.search(plain(heading)):
        beside = ' beside "Benefits"' if "Benefits" in table.positions else ""
        raise table.grid.error(
            f"is {quoted(heading)} a tranche{beside}? List the columns of benefits in the setting "
            'Tranches, or start its heading with "Note".'
        )
    return "Benefits"
