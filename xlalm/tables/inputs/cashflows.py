"""The `cashflows` table: benefits by tranche, contributions, expenses and accrual, by year."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from xlalm.limits import MAX_TRANCHES, check_count
from xlalm.realfund.liabilities.cashflows import CashFlows, Indexation, Rule, Tranche
from xlalm.tables.cells import Cell, CellError, is_number, to_amount, to_text
from xlalm.tables.dates import to_dates
from xlalm.tables.grid import Grid, Kind
from xlalm.tables.inputs.cashflow_columns import (
    NORMAL_COST,
    RULE,
    TRANCHES,
    PassedOver,
    Roles,
    find_flows,
    roles_of,
    suffix_of,
)
from xlalm.tables.inputs.cashflow_years import YEAR, in_order
from xlalm.tables.kinds import Number, Rate
from xlalm.tables.labels import key, nearest, plain, quoted, with_plain_signs
from xlalm.tables.layout import split_unit
from xlalm.tables.reader import Row, Table
from xlalm.tables.readings import tell
from xlalm.tables.settings import Setting, Settings

# Such a heading must not quietly take the rule of the settings.
_SPEAKS_OF_INDEXATION = re.compile(r"%|index|\b(capped|cpi|rpi|lpi|nominal|inflation)\b")
_IN_TODAYS_PRICES = re.compile(r"\b[cr]pi (basis|terms|prices)\b")
# A valuation on 1 January opens its calendar year, which is then year 1.
_VALUED_AT = re.compile(r"\b(?:at|as of) (?!0?1(?:st)? jan)\d\d?(?:st|nd|rd|th)? [a-z]+ (\d{4})\b")
_INCREASE = Rate(-0.2, 0.4)


@dataclass(frozen=True)
class _RuleNotRate:
    def read(self, cell: Cell, decimal_mark: str) -> Rule:
        if is_number(cell):
            raise CellError(
                f"{to_text(cell)} is a rate, but this is a rule: conditional, none, full or "
                "capped. For a fixed increase, use capped and set both Indexation floor and "
                "Indexation cap to the rate."
            )
        return RULE.read(cell, decimal_mark)


INDEXATION = (
    Setting(
        "Indexation",
        _RuleNotRate(),
        "conditional",
        "For benefits whose heading names no rule. Conditional gives none without its levers.",
    ),
    Setting("Indexation floor", _INCREASE, 0.0, "The least yearly increase when capped."),
    Setting("Indexation cap", _INCREASE, 0.05, "The most yearly increase when capped."),
    TRANCHES,
)


@dataclass(frozen=True)
class CashFlowTable:
    """`ignored` are the columns of numbers that were not taken for cash flows.

    `valuation_row` is the label of an empty first row that stands for today, and is not year 1.
    """

    cashflows: CashFlows
    ignored: tuple[str, ...]
    valuation_row: str | None = None


@dataclass(frozen=True)
class _Amount:
    may_be_negative: bool = False

    def read(self, cell: Cell, decimal_mark: str) -> float:
        amount = to_amount(cell, decimal_mark)
        if amount < 0 and not self.may_be_negative:
            raise CellError("the amount is negative. Enter payments as positive amounts.")
        return Number().read(amount, decimal_mark)


def read_cashflows(grid: Grid, settings: Settings, in_block: bool = False) -> CashFlowTable:
    """`in_block` if the table is part of the result of ALM_FUND."""
    table = find_flows(grid)
    rows = in_order(table)
    roles = roles_of(table, rows, settings[TRANCHES.name], in_block)
    columns = [heading for heading, role in roles.items() if isinstance(role, str)]
    unit = _unit_of(table, columns)
    valuation_row = None
    if not in_block and _is_valuation_row(rows[0], columns):
        valuation_row, rows = to_text(rows[0].cell(YEAR.name)), rows[1:]

    def headed(role: str) -> list[str]:
        return [heading for heading, its in roles.items() if its == role]

    def total(role: str, kind: Kind[float]) -> tuple[float, ...]:
        amounts = [[row.read(heading, kind) for row in rows] for heading in headed(role)]
        return tuple(np.sum([[0.0] * len(rows), *amounts], axis=0).tolist())

    def tranche(heading: str, amounts: tuple[float, ...]) -> Tranche:
        name, indexation = _split(heading, settings["Indexation"], settings, grid)
        return Tranche(name, amounts, indexation)

    check_count(len(headed("Benefits")), MAX_TRANCHES, "tranches", grid.name)
    for role in ("Accrual", NORMAL_COST, "Payroll"):
        if len(headed(role)) > 1:
            raise grid.error(f"several columns hold {role.lower()}. Add them up into one.")
    tranches = tuple(
        tranche(heading, tuple(row.read(heading, _Amount()) for row in rows))
        for heading in headed("Benefits")
    )
    if not tranches:
        raise grid.error('the column "Benefits" is missing. Add it, or a column for each tranche.')
    if len({key(each.name) for each in tranches}) < len(tranches):
        raise grid.error("two tranches have the same name. Give each a name of its own.")
    if not any(any(each.benefits) for each in tranches):
        raise grid.error("every benefit is zero. Enter the benefits that have been accrued.")
    accrual = tranche(next(iter(headed("Accrual")), "Accrual"), total("Accrual", _Amount()))
    normal_cost = None
    if any(costs := total(NORMAL_COST, _Amount())):
        if any(accrual.benefits):
            raise grid.error(
                "Normal cost says that the benefits include future service, so Accrual would "
                "count it twice. Remove one of the two columns."
            )
        indexation = _normal_cost_indexation(table, headed(NORMAL_COST)[0], settings, in_block)
        normal_cost = Tranche(NORMAL_COST, costs, indexation)
    flows = CashFlows(
        tranches,
        total("Contributions", _Amount(may_be_negative=True)),
        total("Expenses", _Amount()),
        accrual,
        normal_cost,
        total("Payroll", _Amount()) if headed("Payroll") else None,
    )
    indexed = {"Benefits": tranches, "Accrual": (accrual,), NORMAL_COST: (normal_cost,)}
    rules = {
        heading: each.indexation
        for role, its in indexed.items()
        for heading, each in zip(headed(role), its, strict=False)
        if each
    }
    _tell_columns(grid, roles, rules)
    _tell_amounts(rows, columns, unit)
    return CashFlowTable(flows, tuple(each for each in roles if each not in columns), valuation_row)


def heading_of(tranche: Tranche) -> str:
    """A heading that gives the tranche back, with its indexation spelt out."""
    return f"{tranche.name} ({_in_words(tranche.indexation)})"


def _in_words(rule: Indexation) -> str:
    bounds = f" {100 * rule.floor:.15g}% to {100 * rule.cap:.15g}%" if rule.rule == "capped" else ""
    return f"{rule.rule}{bounds}"


def _unit_of(table: Table, columns: Sequence[str]) -> str:
    typed = (text for column in columns for text in table.headings(column)[:1])
    units = {key(unit): text for text in typed if (unit := split_unit(text)[1]) not in ("", "p.a.")}
    if len(units) > 1:
        first, second, *_ = map(quoted, units.values())
        raise table.grid.error(f"{first} and {second} differ in unit. Give all amounts in one.")
    return next((split_unit(text)[1] for text in units.values()), "")


def _is_valuation_row(first: Row, columns: Sequence[str]) -> bool:
    """Whether the row holds nothing, and its year is that of a valuation date in a heading."""
    headings = (text for column in columns for text in first.table.headings(column)[:1])
    valued_in = {int(year) for text in headings for year in _VALUED_AT.findall(plain(text))}
    dates = to_dates([first.cell(YEAR.name)])
    if not dates or dates[0].year not in valued_in:
        return False
    amount = _Amount(may_be_negative=True)
    return not any(first.optional(column, amount) for column in columns)


def _normal_cost_indexation(
    table: Table, heading: str, settings: Settings, in_block: bool
) -> Indexation:
    typed = " ".join(table.headings(heading)[:1])
    if split_unit(typed)[1] == "%":
        raise table.grid.error("give the normal cost as amounts, not as a rate.", quoted(typed))
    indexation = _split(heading, "none", settings, table.grid)[1]
    if indexation.rule != "conditional":
        return indexation
    if in_block:  # Format 1 took the column for a tranche, under the default rule.
        return Indexation("none")
    problem = "a normal cost cannot be conditional. End its heading in (none), (full) or (capped)."
    raise table.grid.error(problem, quoted(heading))


def _split(heading: str, rule: Rule, settings: Settings, grid: Grid) -> tuple[str, Indexation]:
    """The tranche's name, and the rule in brackets after it or else `rule`."""
    heading = split_unit(heading)[0] or heading
    name = heading
    floor, cap = settings["Indexation floor"], settings["Indexation cap"]
    suffix, text = suffix_of(heading), with_plain_signs(heading)
    inside = text.rpartition("(")[2].rstrip(")") if "(" in text else ""
    words = _IN_TODAYS_PRICES.sub("", plain(text)) if rule == "full" else plain(text)
    if suffix and suffix.rule:
        name, rule = suffix.name, suffix.rule
        if suffix.bounds:
            try:
                floor, cap = (_INCREASE.read(bound, "") for bound in suffix.bounds)
            except CellError as fault:
                raise grid.error(str(fault), quoted(heading)) from None
            rule = "capped"
    elif nearest(inside, RULE.options, 0.7) or _SPEAKS_OF_INDEXATION.search(words):
        rules = "(none), (full), (conditional) or (capped 0% to 5%)"
        problem = f"write the rule as one of {rules}, at the end of the heading."
        raise grid.error(problem, quoted(heading))
    if rule != "capped":
        return name, Indexation(rule)
    if floor > cap:
        problem = f"the indexation floor {floor:.2%} is above the cap {cap:.2%}. Swap them."
        raise grid.error(problem, quoted(heading))
    return name, Indexation(rule, floor, cap)


def _tell_columns(grid: Grid, roles: Roles, rules: Mapping[str, Indexation]) -> None:
    used, passed = [], []
    for heading, role in roles.items():
        if isinstance(role, PassedOver):
            passed.append((f"{heading}: {role.reason}", role.is_doubt))
        else:
            rule = f", indexation {_in_words(rules[heading])}" if heading in rules else ""
            used.append(f"{heading}: {str(role).lower()}{rule}")
    tell(grid.name, "Columns used", "; ".join(used))
    for is_doubt in (False, True):
        if texts := [text for text, doubted in passed if doubted == is_doubt]:
            tell(grid.name, "Columns passed over", "; ".join(texts), is_doubt)


def _tell_amounts(rows: Sequence[Row], columns: Sequence[str], unit: str) -> None:
    name = rows[0].table.grid.name
    first, last = (to_text(row.cell(YEAR.name)) for row in (rows[0], rows[-1]))
    tell(name, "Years", f"{len(rows)}, from {first} (year 1) to {last}")
    tell(name, "Units", f"{unit or 'not stated'}; amounts are not scaled")
    amount = _Amount(may_be_negative=True)
    for column in columns:
        tell(name, f"Total: {column}", sum(row.read(column, amount) for row in rows))
