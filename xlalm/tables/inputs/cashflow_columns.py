"""What each column of the `cashflows` table holds: as answered, by its numbers, or by its words."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import product

import numpy as np

from xlalm.errors import raise_together
from xlalm.limits import MAX_TRANCHES, check_count
from xlalm.tables.cells import CellError, is_error, is_number, to_amount
from xlalm.tables.columns import role_in
from xlalm.tables.grid import IGNORE, Grid
from xlalm.tables.headings import HARMLESS, split_unit
from xlalm.tables.inputs import cashflow_arithmetic as arithmetic
from xlalm.tables.inputs import cashflow_names as names
from xlalm.tables.inputs.cashflow_arithmetic import Columns
from xlalm.tables.inputs.cashflow_names import (
    BENEFITS,
    MEMBERS,
    NORMAL_COST,
    TOTAL,
    Role,
    role_by_words,
)
from xlalm.tables.inputs.cashflow_rules import stated_rule
from xlalm.tables.inputs.cashflow_years import YEAR, year_column
from xlalm.tables.kinds import Text
from xlalm.tables.labels import listed, nearest, quoted
from xlalm.tables.layout import is_counter, is_note, labels_rows, name_of
from xlalm.tables.reader import Column, Row, Table, read_table, spellings
from xlalm.tables.readings import doubt
from xlalm.tables.settings import Setting

TRANCHES = Setting(
    "Tranches",
    Text(),
    None,
    "All the columns that hold benefits, with semicolons between. Left out, xlalm finds them.",
)
_SYNONYMS = {
    BENEFITS: ("Benefit", "Benefit payments", "Payments", "Cash flow", "Cash flows"),
    "Contributions": ("Contribution", "Premiums"),
    "Expenses": ("Expense", "Costs"),
    "Accrual": ("Accruals", "New accrual"),
    NORMAL_COST: ("Normal costs", "Future normal cost", "Future normal costs"),
    "Payroll": ("Covered payroll", "Pensionable payroll", "Pensionable pay"),
}
_FLOWS = tuple(Column(name, others, may_repeat=True) for name, others in _SYNONYMS.items())
_MEMBERS = Column(MEMBERS, may_repeat=True, by_answer=True)
COLUMNS = (YEAR, *_FLOWS, _MEMBERS)
_SPENT_AND_PAID = ("Expenses", "Contributions")
_FLOW_NAMES = spellings(_FLOWS)

Roles = dict[str, Role]


def find_flows(grid: Grid) -> Table:
    """The table, with any notes that hold numbers among its columns."""
    table = read_table(grid, (year_column(grid), *_FLOWS, _MEMBERS), keep_others=True)
    positions = {**table.positions, **table.notes}
    return replace(table, positions=positions, others=(*table.others, *table.notes))


def roles_in_block(table: Table) -> Roles:
    """ALM_FUND puts the tranches first and the accrual after the expenses, whatever their names."""
    places, roles = table.positions, {}
    for heading in places.keys() - {YEAR.name}:
        role = name_of(stated_rule(heading).name, _FLOW_NAMES) or IGNORE
        if role != NORMAL_COST and places[heading] < places.get("Contributions", 0):
            role = BENEFITS
        elif places[heading] == places.get("Expenses", -2) + 1:
            role = "Accrual"
        elif heading == MEMBERS:
            role = MEMBERS
        roles[heading] = Role(role)
    return dict(sorted(roles.items(), key=lambda pair: list(places).index(pair[0])))


def roles_of(table: Table, rows: Sequence[Row], chosen: str | None) -> Roles:
    """What each column of numbers holds, with a warning of any guess. `rows` run in time."""
    picked = table.columns_named(chosen, TRANCHES.name, _FLOW_NAMES)
    headings = [each for each in table.positions if _holds_amounts(table, each)]
    stated = {each: role for each in headings if (role := _as_stated(table, each, picked))}
    roles = _by_words([each for each in headings if each not in stated]) | stated
    roles = {each: roles[each] for each in headings}
    # The search for sums grows fast with the columns. This leaves room for subtotals.
    if (n_tranches := sum(role.name == BENEFITS for role in roles.values())) > 2 * MAX_TRANCHES:
        check_count(n_tranches, MAX_TRANCHES, "tranches", table.grid.name)
    amounts = _amounts(rows, headings)
    proved = _leave_out_sums(roles, amounts, stated)
    if amounts:
        _leave_out_derived(roles, amounts)
    for heading in [
        each for each in headings if roles[each].name == BENEFITS and each not in stated
    ]:
        if picked:
            is_known = roles[heading].certainty == "sure" and not TOTAL.fits(heading)
            why = f"is left out, as {TRANCHES.name} does not list it"
            roles[heading] = Role(IGNORE, "likely" if is_known else "sure", why)
        elif heading not in proved:
            roles[heading] = _beside_the_others(heading, roles, amounts, bool(proved))
    _ask_and_warn(table, roles)
    # Until here the members' count as any contributions do, so that a total of both is seen.
    members = (each for each in headings if _is_the_members(table, each, roles[each]))
    return roles | dict.fromkeys(members, Role(MEMBERS))


def _is_the_members(table: Table, heading: str, role: Role) -> bool:
    if answer := table.grid.answer_for(table.heading(heading)):
        return role_in(answer, table.grid.name, COLUMNS) == MEMBERS
    return role.name == "Contributions" and names.is_from_members(table.heading(heading))


def _holds_amounts(table: Table, heading: str) -> bool:
    cells = [cell for cell in table.cells(heading) if cell is not None]
    if heading not in table.others:
        return bool(cells) and heading != YEAR.name
    if labels_rows(heading) and is_counter(cells):
        return False
    return any(is_number(cell) or is_error(cell) for cell in cells)


def _as_stated(table: Table, heading: str, picked: Sequence[str]) -> Role | None:
    """By a `Column:` row, by the setting Tranches, or by being headed as a note."""
    if answer := table.grid.answer_for(table.heading(heading)):
        role = role_in(answer, table.grid.name, COLUMNS)
        return Role("Contributions" if role == MEMBERS else role, why="as model says")
    if heading in picked and name_of(stated_rule(heading).name, _FLOW_NAMES) != NORMAL_COST:
        return Role(BENEFITS)
    return Role(IGNORE, why="headed as a note") if is_note(heading) else None


def _ends_in_rule(heading: str) -> bool:
    return stated_rule(heading).name != split_unit(heading)[0]


def _by_words(headings: Sequence[str]) -> Roles:
    rules = {heading: stated_rule(heading) for heading in headings}
    tranches = (
        x.name for x in rules.values() if role_by_words(x.name, frozenset()).name == BENEFITS
    )
    said = [names.words_of(name) for name in tranches if not TOTAL.fits(name)]
    shared = frozenset.intersection(*said) if said else frozenset()
    roles = {}
    for heading, rule in rules.items():
        role = role_by_words(rule.name, shared)
        if proper := name_of(rule.name, _FLOW_NAMES):
            role = Role(proper)
        elif _ends_in_rule(heading) and role.name in (BENEFITS, IGNORE):
            role = Role(BENEFITS)
        elif labels_rows(heading):
            role = Role(IGNORE, why="not a cash flow, by its name")
        elif role.certainty != "sure" and (likely := nearest(rule.name, _SYNONYMS, 0.8)):
            role = Role(likely, "open", f"is not known. Did you mean {quoted(likely)}?")
        roles[heading] = role
    return roles


def _amounts(rows: Sequence[Row], headings: Sequence[str]) -> Columns:
    """A column with a faulty cell is left out here, and refused if it comes to be used."""
    amounts, mark = {}, rows[0].table.grid.decimal_mark
    for heading in headings:
        with suppress(CellError):
            column = np.array([to_amount(row.cell(heading) or 0.0, mark) for row in rows])
            if np.abs(column).max() < 1e100:
                amounts[heading] = column
    return amounts


def _having(roles: Roles, amounts: Columns, *wanted: str, but: str = "") -> Columns:
    return {
        name: each for name, each in amounts.items() if roles[name].name in wanted and name != but
    }


def _left_out(heading: str, what: str) -> Role:
    is_named = TOTAL.is_mentioned(heading) or heading in _SYNONYMS
    return Role(IGNORE, "sure" if is_named else "likely", f"is left out, as {what}")


def _extras(roles: Roles, amounts: Columns) -> list[arithmetic.Amounts]:
    """What a net cash flow may add to the benefits: the first is expenses less contributions."""
    zero = 0 * next(iter(amounts.values()))
    out, paid_in = (sum(_having(roles, amounts, x).values(), zero) for x in _SPENT_AND_PAID)
    return [out - paid_in, out, -paid_in, out + paid_in]


def _leave_out_sums(roles: Roles, amounts: Columns, stated: Roles) -> set[str]:
    """Leave out each column that adds up others. Returns the tranches that a total proves."""
    free = [each for each in amounts if each not in stated]
    proved = set()
    for heading, flow in product(free, _SPENT_AND_PAID):
        is_total = roles[heading].name == flow and (TOTAL.is_mentioned(heading) or heading == flow)
        peers = _having(roles, amounts, flow, but=heading) if is_total else {}
        if parts := arithmetic.parts_of(amounts[heading], peers):
            roles[heading] = _left_out(heading, f"the sum of {listed(parts)}")
    ignored = {x: each for x, each in _having(roles, amounts, IGNORE).items() if x in stated}
    for heading in free:
        column = amounts[heading]
        role = roles[heading]
        says_total = TOTAL.is_mentioned(heading) and not names.KINDS.fits(heading)
        if role.name != BENEFITS and not (says_total and role.certainty != "sure"):
            continue
        rest = {name: each for name, each in amounts.items() if name != heading}
        is_total = says_total or heading == BENEFITS
        others = {**_having(roles, amounts, BENEFITS, but=heading), **(ignored if is_total else {})}
        parts = arithmetic.parts_of(
            column, others, _extras(roles, rest) if says_total and rest else ()
        )
        is_by_chance = not is_total and arithmetic.may_be_chance(column, [others[x] for x in parts])
        if set(parts) - ignored.keys() and (says_total or (parts[1:] and not is_by_chance)):
            roles[heading] = _left_out(heading, f"the sum of {listed(parts)}")
            # All outgo may take in expenses, so it does not prove that its parts are benefits.
            says_outgo = not names.words_of(heading).isdisjoint(("outgo", "outflow", "cost"))
            proved |= {
                x for x in parts if is_total and not says_outgo and roles[x].name == BENEFITS
            }
    roles |= dict.fromkeys(proved, Role(BENEFITS))
    return proved


def _leave_out_derived(roles: Roles, amounts: Columns) -> None:
    """Leave out each column of unsure name that is a balance, a value or a net flow of the rest."""
    sure = {name: each for name, each in amounts.items() if roles[name].certainty == "sure"}
    known = _having(roles, sure, BENEFITS)
    extras = _extras(roles, sure or amounts)
    benefits = sum(known.values(), 0 * extras[0])
    outgo = benefits + extras[0]
    flows = [*_having(roles, sure, *_SYNONYMS).values(), benefits, outgo, -outgo]
    unsure = {name: each for name, each in amounts.items() if name not in sure}
    balances = dict(arithmetic.balances({**_having(roles, sure, IGNORE), **unsure}, outgo))
    for heading, column in unsure.items():
        if what := balances.get(heading) or arithmetic.derivation(column, known, flows, extras):
            roles[heading] = _left_out(heading, what)


def _beside_the_others(heading: str, roles: Roles, amounts: Columns, has_total: bool) -> Role:
    """The role of a seeming tranche that no total proves, in the light of the other tranches."""
    role = roles[heading]
    column = amounts.get(heading)
    others = [each for each in roles if roles[each].name == BENEFITS and each != heading]
    if not others:
        return Role(BENEFITS)
    if TOTAL.fits(heading):
        return Role(IGNORE, "open", "is not the sum of the tranches, so one may be missing")
    if column is None or _ends_in_rule(heading):
        return role
    money = [amounts[each] for each in others if each in amounts]
    whole = next((each for each in others if names.PAYMENTS.fits(each)), "")
    is_new = role.certainty != "sure"
    if names.HEADS.fits(heading) and (whole or is_new) and not (column % 1).any():
        if is_new or any((each % 1).any() for each in money):
            return Role(IGNORE, "likely", "is left out, as a count of people")
        return Role(BENEFITS, "open", f"may be a count, or a part of {quoted(whole)}")
    if is_new and has_total:
        return Role(IGNORE, "likely", "is left out, as it is not in the total")
    if is_new and (why := arithmetic.suspicion(column, money)):
        return Role(BENEFITS, "open", why)
    is_first = list(roles).index(heading) < list(roles).index(whole or heading)
    is_twin = bool(whole) and names.PAYMENTS.fits(heading) and not is_first
    is_same = (names.words_of(heading) ^ names.words_of(whole)) <= {*HARMLESS, "accrued"}
    if (whole == BENEFITS and not names.KINDS.fits(heading)) or (is_twin and is_same):
        return Role(BENEFITS, "open", f"may be a part of {quoted(whole)}, or it on another basis")
    if not is_new and (whole == BENEFITS or is_twin or (whole and names.PEOPLE.fits(heading))):
        return Role(BENEFITS, "likely", f"is added to {quoted(whole)}, and not taken for a part")
    return role


def _ask_and_warn(table: Table, roles: Roles) -> None:
    grid, questions = table.grid, []
    for heading, role in roles.items():
        typed = table.heading(heading)
        if role.certainty == "open":
            problem = f"{quoted(typed)} {role.why}.".replace("?.", "?")
            problem += f" To leave it out, {grid.remedy(typed, IGNORE)}."
            if not TOTAL.fits(heading):
                held = BENEFITS if role.name == IGNORE else role.name
                problem += f" If it holds each year's {held.lower()}, {grid.remedy(typed, held)}."
            questions.append(grid.error(problem, at=(table.header, table.positions[heading])))
        elif role.certainty == "likely":
            other = BENEFITS if role.name == IGNORE else IGNORE
            remedy = (
                f"If that is right, {grid.remedy(typed, role.name)}; if not, use the role {other}"
            )
            doubt(grid.name, quoted(typed), f"it {role.why}. {remedy}")
    raise_together(questions)
