"""The sheets of a real fund's cash flows, and of its liability with its sensitivities."""

from collections.abc import Callable

import numpy as np

from xlalm.analyses.fund.real_fund import Liability
from xlalm.report.blocks import (
    Block,
    Cell,
    Chart,
    Charts,
    Column,
    Filled,
    Heading,
    Note,
    Series,
    Sheet,
    Table,
)
from xlalm.report.formats import amount_format, axis_format
from xlalm.tables.inputs.cashflows import heading_of

_SHIFTS = (-0.01, -0.005, 0.005, 0.01)
_YEARS_A_BUCKET = 10
_MATURE = 10
_MATURITY = Note(
    "Of the benefits accrued today, on today's curves. Year 0 means that it is there already. The "
    "UK's funding code calls a duration of 10 significant maturity, but fixes other economic "
    "assumptions, so this is no test of compliance."
)
_MEANINGS = {
    "Present value": "Of accrued benefits, with guaranteed indexation but not conditional.",
    "Present value: Normal cost": "Of future service, which the benefits above include.",
    "Macaulay duration": "The mean time to payment in years, weighted by value.",
    "Modified duration": "The percentage fall in value for a rise of one point in every rate.",
    "PV01": "The fall in value for a basis point more interest.",
    "IE01": "The rise in value for a basis point more inflation.",
}


def findings(liability: Liability) -> list[Block]:
    """What a study's summary says of the liability."""
    return [Heading("The liability"), _figures(liability)]


def sheets(liability: Liability) -> list[Sheet]:
    """The sheets of the cash flows and of their sensitivities."""
    return [_cash_flows(liability), _sensitivities(liability)]


def _figures(liability: Liability) -> Table:
    rows = []
    for name, x in liability.figures():
        size = liability.value.present_value if name.startswith("Present value") else x
        shown = None if isinstance(size, str) else amount_format(abs(size))
        rows.append((name, Cell(x, shown), _MEANINGS.get(name)))
    return Table([Column("Name"), Column("Value"), Column("Meaning", prose=True)], rows)


def _cash_flows(liability: Liability) -> Sheet:
    flows, value = liability.value.cashflows, liability.value
    money = amount_format(value.expected_benefits.max())
    given = "Brought forward" if liability.settings.was_given("Valuation date") else "As given"
    others = {
        "Contributions": flows.contributions,
        "Member contributions": flows.member_contributions or (),
        "Expenses": flows.expenses,
        "One year's accrual": flows.accrual.benefits,
        "Normal cost": flows.normal_cost.benefits if flows.normal_cost else (),
        "Payroll": flows.payroll or (),
    }
    filled: list[Filled] = [
        (Column("Year", "0"), range(1, flows.n_years + 1)),
        *((Column(heading_of(each), money, given), each.benefits) for each in flows.tranches),
        *(
            (Column(name, money, given), amounts)
            for name, amounts in others.items()
            if any(amounts)
        ),
        (
            Column("Benefits with guaranteed indexation", money, "Valuation"),
            value.expected_benefits,
        ),
        (Column("Discount factor", "0.000000", "Valuation"), value.discount_factors),
        (
            Column("Present value", money, "Valuation"),
            value.present_values,
        ),
    ]
    table = Table.of_columns(filled)
    tranches = [Series(each.name, at) for at, each in enumerate(flows.tranches, 1)]
    axis = axis_format(value.expected_benefits.max())
    charts = [
        Chart(
            "bar",
            "Benefits, with future service" if flows.normal_cost else "Accrued benefits",
            table,
            tranches,
            "Year",
            "Payments at today's level",
            y_format=axis,
            stacked=True,
        ),
        Chart(
            "bar",
            f"Their present value{', less normal cost' if flows.normal_cost else ''}",
            table,
            [Series("Present value", len(filled) - 1)],
            "Year",
            "Present value",
            y_format=axis,
        ),
    ]
    about = f"By projection year. Timing within the year: {liability.settings['Timing']}."
    about += " The last year's present value includes all that lies beyond it." * bool(flows.beyond)
    return Sheet(
        "Cash flow profile", "Cash flows", about, [Charts(charts), table, *_durations(liability)]
    )


def _durations(liability: Liability) -> list[Block]:
    """By year on each basis, and when each reaches significant maturity."""
    value = liability.value
    if value.cashflows.beyond:
        return []
    found = {
        basis.name or "Main basis": value.durations_on(basis) for basis in value.conventions.bases
    }
    filled: list[Filled] = [(Column("End of year", "0"), range(len(value.times)))]
    for name, durations in found.items():
        filled.append((Column(name, "0.0"), [None if np.isnan(x) else x for x in durations]))
    table = Table.of_columns(filled)
    reached = [int(np.append(each > _MATURE, False).argmin()) for each in found.values()]
    series = [Series(name, at) for at, name in enumerate(found, 1)]
    return [
        Heading("The duration, year by year"),
        Table.of_columns(
            [
                (Column("Basis"), list(found)),
                (Column(f"Year in which it reaches {_MATURE}", "0"), reached),
            ]
        ),
        _MATURITY,
        Charts(
            [
                Chart(
                    "scatter",
                    "Macaulay duration",
                    table,
                    series,
                    "End of year",
                    "Years",
                    y_format="0",
                )
            ]
        ),
        table,
    ]


def _sensitivities(liability: Liability) -> Sheet:
    value, money = liability.value, amount_format(liability.value.present_value)
    rows: list[list[str | float]] = []
    moves: dict[str, Callable[[float], float]] = {
        "Interest": value.value_at_rates,
        "Inflation": lambda shift: value.at_inflation(shift).present_value,
    }
    for name, revalue in moves.items():
        for shift in _SHIFTS:
            moved = revalue(shift)
            rows.append([f"{name} {shift:+.1%}", moved, moved / value.present_value - 1])
    shifts = Table(
        [Column("Move"), Column("Present value", money), Column("Change", "0.00%")], rows
    )
    starts = np.arange(0, len(value.times), _YEARS_A_BUCKET)
    labels = [f"{at + 1} to {min(at + _YEARS_A_BUCKET, len(value.times))}" for at in starts]
    pv01_format = amount_format(value.pv01)
    buckets = Table.of_columns(
        [
            (Column("Years"), labels),
            (Column("PV01", pv01_format), np.add.reduceat(value.pv01_by_year, starts)),
        ]
    )
    chart = Chart(
        "bar",
        "Where the interest-rate risk lies",
        buckets,
        [Series("PV01", 1)],
        "Years to payment",
        "PV01",
        y_format=axis_format(value.pv01, extra_digits=1),
    )
    return Sheet(
        "Liability",
        "The liability and its sensitivities",
        "Its value today, and how that moves with interest and inflation.",
        [
            _figures(liability),
            Heading("Revalued in full"),
            shifts,
            Note("A move is of every annual zero rate: the basis's, or the breakevens."),
            Heading("PV01 by time to payment"),
            Charts([chart]),
            buckets,
        ],
    )
