"""The `cashflows` table: benefits by tranche, contributions, expenses and accrual, by year."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from math import inf

import numpy as np

from xlalm.errors import read_each
from xlalm.limits import MAX_TRANCHES, MAX_YEARS, check_count
from xlalm.realfund.economy.outlook import NO_WEDGE, Wedge
from xlalm.realfund.liabilities.cashflows import CashFlows, Indexation, Rule, Tranche
from xlalm.tables.cells import Cell, CellError, is_number, to_amount, to_text
from xlalm.tables.dates import to_dates
from xlalm.tables.grid import IGNORE, Grid
from xlalm.tables.headings import parsed, split_unit
from xlalm.tables.inputs.cashflow_columns import (
    TRANCHES,
    Roles,
    find_flows,
    roles_in_block,
    roles_of,
)
from xlalm.tables.inputs.cashflow_names import BENEFITS, MEMBERS, NORMAL_COST
from xlalm.tables.inputs.cashflow_rules import RULE, price_index, stated_rule
from xlalm.tables.inputs.cashflow_years import YEAR, calendar_year, in_order
from xlalm.tables.kinds import Number, Rate, Whole
from xlalm.tables.labels import key, plain, quoted
from xlalm.tables.reader import Row, Table
from xlalm.tables.readings import doubt, tell
from xlalm.tables.settings import Setting, Settings

# A valuation on 1 January opens its calendar year, which is then year 1.
_VALUED_AT = re.compile(r"\b(?:at|as of) (?!0?1(?:st)? jan)\d\d?(?:st|nd|rd|th)? [a-z]+ (\d{4})\b")
_INCREASE = Rate(-0.2, 0.4)
_RULES = "(none), (full), (conditional), (fixed 3%) or (capped 0% to 5%)"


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
CPI_WEDGE = (
    Setting(
        "CPI wedge",
        Rate(-0.05, 0.05),
        None,
        "How far CPI runs below the curve's inflation each year, for tranches headed CPI.",
        added=True,
    ),
    Setting(
        "CPI wedge years",
        Whole(0, MAX_YEARS),
        None,
        "For how many years the CPI wedge lasts. Left out, always.",
        added=True,
    ),
)


@dataclass(frozen=True)
class CashFlowTable:
    """`ignored` are the columns of numbers that were not taken for cash flows.

    `valuation_row` is the label of an empty first row that stands for today, and is not year 1.
    `indices` pairs each heading that names a price index with that index. `first_year` is
    the calendar year of year 1, if the rows are labelled so.
    """

    cashflows: CashFlows
    ignored: tuple[str, ...]
    valuation_row: str | None = None
    indices: tuple[tuple[str, str], ...] = ()
    first_year: int | None = None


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
    rows = in_order(table, settings.given("Timing") or "mid")
    roles = roles_in_block(table) if in_block else roles_of(table, rows, settings[TRANCHES.name])
    columns = [heading for heading, role in roles.items() if role.name != IGNORE]
    unit = _unit_of(table, columns)
    valuation_row = None
    if not in_block and _is_valuation_row(rows[0], columns):
        valuation_row, rows = to_text(rows[0].cell(YEAR.name)), rows[1:]

    def headed(role: str) -> list[str]:
        return [heading for heading, its in roles.items() if its.name == role]

    def total(role: str, headings: Sequence[str] = ()) -> tuple[float, ...]:
        amounts = [_amounts(rows, each, role, sign) for each in headings or headed(role)]
        return tuple(np.sum([[0.0] * len(rows), *amounts], axis=0).tolist())

    def tranche(heading: str, role: str = BENEFITS) -> Tranche:
        name, indexation = _indexation(table, heading, role, settings, in_block)
        return Tranche(name, total(role, [heading] if heading in roles else ()), indexation)

    sign = _sign_of_outgo(rows, headed(BENEFITS))
    check_count(len(headed("Benefits")), MAX_TRANCHES, "tranches", grid.name)
    for role in ("Accrual", NORMAL_COST, "Payroll"):
        if len(headed(role)) > 1:
            raise grid.error(f"several columns hold {role.lower()}. Add them up into one.")
    tranches = tuple(read_each(tranche, headed(BENEFITS)))
    if not tranches:
        problem = 'the column "Benefits" is missing. Add it, or a column for each tranche.'
        for heading in [each for each in roles if each not in columns][-1:]:
            problem += f" If {quoted(heading)} is it, {grid.remedy(heading, BENEFITS)}."
        raise grid.error(problem)
    tranches = _told_apart(tranches, headed(BENEFITS))
    if len({key(each.name) for each in tranches}) < len(tranches):
        raise grid.error("two tranches have the same name. Give each a name of its own.")
    if not any(any(each.benefits) for each in tranches):
        raise grid.error("every benefit is zero. Enter the benefits that have been accrued.")
    accrual = tranche(next(iter(headed("Accrual")), "Accrual"), "Accrual")
    normal_cost = None
    if any(total(NORMAL_COST)):
        if any(accrual.benefits):
            raise grid.error(
                "Normal cost says that the benefits include future service, so Accrual would "
                "count it twice. Remove one of the two columns."
            )
        normal_cost = replace(tranche(headed(NORMAL_COST)[0], NORMAL_COST), name=NORMAL_COST)
    flows = CashFlows(
        tranches,
        total("Contributions"),
        total("Expenses"),
        accrual,
        normal_cost,
        total("Payroll") if headed("Payroll") else None,
        total(MEMBERS) if any(total(MEMBERS)) else None,
    )
    indexed = {"Benefits": tranches, "Accrual": (accrual,), NORMAL_COST: (normal_cost,)}
    rules = {
        heading: each.indexation
        for role, its in indexed.items()
        for heading, each in zip(headed(role), its, strict=False)
        if each
    }
    _tell_columns(grid, roles, rules)
    _doubt_titles(
        table, settings, [each for each in headed(BENEFITS) if not _rule_text(table, each)]
    )
    _tell_amounts(rows, columns, unit)
    named = ((heading, _index_of(table, heading, rule)) for heading, rule in rules.items())
    indices = tuple((heading, index) for heading, index in named if index)
    ignored = tuple(each for each in roles if each not in columns)
    return CashFlowTable(flows, ignored, valuation_row, indices, calendar_year(rows[0]))


def _told_apart(tranches: Sequence[Tranche], headings: Sequence[str]) -> tuple[Tranche, ...]:
    """Tranches that differ only in their rule, as Pensions (RPI) and (CPI), keep it as a name."""
    names = [key(each.name) for each in tranches]
    return tuple(
        replace(each, name=heading) if names.count(key(each.name)) > 1 else each
        for each, heading in zip(tranches, headings, strict=True)
    )


def heading_of(tranche: Tranche) -> str:
    """A heading that gives the tranche back, with its indexation spelt out."""
    return f"{tranche.name} ({_in_words(tranche.indexation)})"


def _in_words(rule: Indexation) -> str:
    bounds = f" {100 * rule.floor:.15g}% to {100 * rule.cap:.15g}%" if rule.rule == "capped" else ""
    return f"{'CPI ' * (rule.wedge != NO_WEDGE)}{rule.rule}{bounds}"


def _index_of(table: Table, heading: str, rule: Indexation) -> str | None:
    """The price index that the column's guaranteed increases follow, if it names one."""
    follows_prices = rule.rule == "full" or rule.floor < rule.cap
    text = _rule_text(table, heading)
    return (price_index(text.rpartition("(")[2]) or price_index(text)) if follows_prices else None


def _unit_of(table: Table, columns: Sequence[str]) -> str:
    typed = map(table.heading, columns)
    units = {key(unit): text for text in typed if (unit := split_unit(text)[1]) not in ("", "p.a.")}
    if len(units) > 1:
        first, second, *_ = map(quoted, units.values())
        raise table.grid.error(f"{first} and {second} differ in unit. Give all amounts in one.")
    return next((split_unit(text)[1] for text in units.values()), "")


def _is_valuation_row(first: Row, columns: Sequence[str]) -> bool:
    """Whether the row holds nothing, and its year is that of a valuation date in a heading."""
    headings = map(first.table.heading, columns)
    valued_in = {int(year) for text in headings for year in _VALUED_AT.findall(plain(text))}
    dates = to_dates([first.cell(YEAR.name)])
    if not dates or dates[0].year not in valued_in:
        return False
    amount = _Amount(may_be_negative=True)
    return not any(first.optional(column, amount) for column in columns)


def _sign_of_outgo(rows: Sequence[Row], tranches: Sequence[str]) -> int:
    """-1 if all benefits are shown as negative amounts, as in a statement of cash flows."""
    amount = _Amount(may_be_negative=True)
    if any(row.read(each, amount) > 0 for each in tranches for row in rows):
        return 1
    tell(rows[0].table.grid.name, "Signs", "payments are shown as negative amounts")
    return -1


def _amounts(rows: Sequence[Row], heading: str, role: str, sign: int) -> list[float]:
    """A column's amounts, with payments positive whatever the table's `sign` for them."""
    typed = [row.read(heading, _Amount(may_be_negative=True)) for row in rows]
    is_income = role in ("Contributions", MEMBERS)
    if sign < 0 and not is_income and max(typed) <= 0:
        return [abs(each) for each in typed]
    if not is_income:
        return [row.read(heading, _Amount()) for row in rows]
    if min(typed) < 0 and max(typed) <= 0:
        problem = "negative, so taken as paid to the sponsor. If it is paid in, make it positive"
        doubt(rows[0].table.grid.name, quoted(heading), problem)
    return typed


def _rule_text(table: Table, heading: str) -> str:
    """The text that states the column's rule, if any does: its answer's role, or its heading."""
    answer = table.grid.answer_for(table.heading(heading)) if heading in table.positions else None
    texts = (answer.role if answer else "", heading)
    return next((x for x in texts if stated_rule(x).rule or not stated_rule(x).is_sure), "")


def _indexation(
    table: Table, heading: str, role: str, settings: Settings, in_block: bool
) -> tuple[str, Indexation]:
    """The column's name, and the rule that it states or else the usual one."""
    grid, stated = table.grid, stated_rule(_rule_text(table, heading) or heading)
    usual: Rule = "none" if role == NORMAL_COST else settings["Indexation"]
    typed = table.heading(heading) if heading in table.positions else heading
    is_real = "real" in parsed(heading).qualifiers and not stated.rule and not in_block
    if is_real and usual in ("conditional", "none") and not settings.given("Indexation"):
        stated = replace(stated, rule="full", is_sure=False)
    if role == NORMAL_COST and split_unit(typed)[1] == "%":
        raise grid.error("give the normal cost as amounts, not as a rate.", quoted(typed))
    if not stated.is_sure and not stated.rule:
        remedy = grid.remedy(typed, f"{role} (RULE)")
        raise grid.error(f"its rule is unclear. Take one of {_RULES}, and {remedy}.", quoted(typed))
    rule = stated.rule or usual
    if role == NORMAL_COST and rule == "conditional":
        if not in_block:  # Format 1 took the column for a tranche, under the default rule.
            problem = "a normal cost cannot be conditional. Use (none), (full) or (capped)."
            raise grid.error(problem, quoted(typed))
        rule = "none"
    indexation = Indexation(rule)
    if rule == "capped":
        floor = settings["Indexation floor"] if stated.floor is None else stated.floor
        cap = settings["Indexation cap"] if stated.cap is None else stated.cap
        if not _INCREASE.lowest <= floor <= cap <= _INCREASE.highest:
            problem = f"the indexation floor {floor:.2%} is above the cap {cap:.2%}. Swap them."
            raise grid.error(problem if floor > cap else "keep it from -20% to 40%.", quoted(typed))
        indexation = Indexation(rule, floor, cap)
    if settings["CPI wedge"] and _index_of(table, heading, indexation) == "CPI":
        years = settings["CPI wedge years"]
        wedge = Wedge(settings["CPI wedge"], inf if years is None else years)
        indexation = replace(indexation, wedge=wedge)
    if not stated.is_sure or (is_real and rule == "none"):
        remedy = grid.remedy(typed, f"{role} ({_in_words(indexation)})")
        problem = f"its indexation is taken as {_in_words(indexation)}. If that is right, {remedy}"
        doubt(grid.name, quoted(typed), f"{problem}; if not, put its own rule in the brackets")
    return stated_rule(heading).name, indexation


def _doubt_titles(table: Table, settings: Settings, unruled: Sequence[str]) -> None:
    """Warn if a title contradicts the setting Indexation, which the columns `unruled` follow."""
    rule = settings.given("Indexation")
    for text in (*table.titles(), *table.titles(below=True)) if unruled else ():
        said, problem = parsed(text).qualifiers, ""
        if said & {"nominal", "including increases"} and rule not in (None, "none"):
            problem = f"Indexation = {rule} would add the increases twice. Set it to none"
        elif "real" in said and rule in (None, "none"):
            problem = "no increases are guaranteed. Set Indexation to the scheme's rule"
        elif "not yearly" in said:
            problem = "each row is taken as a whole year's amount. Check that it is"
        if problem:
            doubt(table.grid.name, "Indexation", f"the table says {quoted(text)}, but {problem}")


def _tell_columns(grid: Grid, roles: Roles, rules: Mapping[str, Indexation]) -> None:
    used, passed = [], []
    for heading, role in roles.items():
        if role.name == IGNORE:
            passed.append(f"{heading}: {role.why.removeprefix('is left out, as ')}")
        else:
            rule = f", indexation {_in_words(rules[heading])}" if heading in rules else ""
            used.append(f"{heading}: {role.name.lower()}{rule}")
    tell(grid.name, "Columns used", "; ".join(used))
    if passed:
        tell(grid.name, "Columns passed over", "; ".join(passed))


def _tell_amounts(rows: Sequence[Row], columns: Sequence[str], unit: str) -> None:
    name = rows[0].table.grid.name
    first, last = (to_text(row.cell(YEAR.name)) for row in (rows[0], rows[-1]))
    tell(name, "Years", f"{len(rows)}, from {first} (year 1) to {last}")
    tell(name, "Units", f"{unit or 'not stated'}; amounts are not scaled")
    amount = _Amount(may_be_negative=True)
    for column in columns:
        tell(name, f"Total: {column}", sum(row.read(column, amount) for row in rows))
