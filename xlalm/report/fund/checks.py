"""The checks that no target asked for, in a trustee's terms."""

from collections.abc import Sequence

from xlalm.analyses.fund import checks
from xlalm.analyses.fund.checks import Check
from xlalm.report.blocks import Cell, Column, Table
from xlalm.report.formats import with_decimals
from xlalm.report.fund.words import Figures, decimals_for
from xlalm.tables.labels import uncapitalised

_LABELS = {
    checks.FALL: "Loss against the liabilities in a bad year (one in twenty)",
    checks.HEDGE: "Share of the interest-rate risk that is hedged",
    checks.INFLATION_HEDGE: "Share of the inflation risk that is hedged",
    checks.MARGIN: "Expected return, less the discount rate",
    checks.WORST_STRESS: "Funding ratio after the worst stress test",
    checks.RUNNING_OUT: "Chance of running out of assets",
}
_WORSE = {
    checks.FALL: (
        "Next year is riskier: in one year in twenty the fund would lose {new} or more against its "
        "liabilities, not {today}."
    ),
    checks.HEDGE: (
        "The fund is more exposed to interest rates: its hedge goes from {today} to {new}."
    ),
    checks.INFLATION_HEDGE: (
        "The fund is more exposed to inflation: its hedge goes from {today} to {new}."
    ),
    checks.MARGIN: (
        "The assets would be expected to earn less than the discount rate assumes: the margin goes "
        "from {today} to {new} a year. If that rate were lowered to match, the liabilities would "
        "rise."
    ),
    checks.WORST_STRESS: "The worst stress test would leave a funding ratio of {new}, not {today}.",
    checks.RUNNING_OUT: (
        "The chance that the fund runs out of assets is {new}; under today's policy it is {today}. "
        "{note}"
    ),
}


def worse(found: Sequence[Check], figures: Figures) -> list[str]:
    """A sentence for each check that the board must be told of."""
    lines = []
    for each in (x for x in found if x.is_material):
        today, new, _ = figures.written(each.today or 0, each.new or 0, each.unit, _decimals(each))
        form = _WORSE.get(each.name, "{name} goes from {today} to {new}.")
        lines.append(form.format(name=each.name, today=today, new=new, note=each.note))
    return lines


def checks_table(found: Sequence[Check], figures: Figures) -> Table:
    """The checks that apply to the fund, the funding ratios first."""
    shown = sorted((x for x in found if x.today is not None), key=lambda x: x.name in _LABELS)
    rows = [(_label(x, figures), x.today, Cell(x.new, bold=True)) for x in shown]
    formats = [number_format(each.unit, _decimals(each)) for each in shown]
    return Table([Column("Check"), Column("Today"), Column("Recommended")], rows, formats)


def number_format(unit: str, decimals: int) -> str:
    """Excel's format for a figure with so many decimals."""
    return with_decimals(decimals) + ("%" if unit == "ratio" else "")


def _label(check: Check, figures: Figures) -> str:
    label = _LABELS.get(check.name, check.name)
    if check.name in (checks.WORST_STRESS, checks.RUNNING_OUT):
        return (
            f"{label} ({uncapitalised(check.note.partition('. The sponsor')[0].removesuffix('.'))})"
        )
    return (
        f"{label}, in {figures.currency}" if check.unit == "money" and figures.currency else label
    )


def _decimals(check: Check) -> int:
    if check.unit == "money":
        size = max(abs(check.today or 0), abs(check.new or 0))
        return decimals_for("money", size, size / 50)
    return int(check.name not in (checks.HEDGE, checks.INFLATION_HEDGE, checks.RUNNING_OUT))
