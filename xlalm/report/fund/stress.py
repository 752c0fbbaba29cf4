"""The sheet of a real fund's stresses, with each policy side by side."""

from collections.abc import Mapping, Sequence

from xlalm.analyses.fund.stress import stressed
from xlalm.arrays import Floats
from xlalm.realfund.fund import RealFund
from xlalm.realfund.rules.collateral import HIGHEST_HEADROOM
from xlalm.realfund.stress import Stress, Stressed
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
    size_of_rows,
)
from xlalm.report.formats import amount_format
from xlalm.tables.labels import capitalised

_CHANGE = "+0.00%;-0.00%;0.00%"
_HEADROOM = Note(
    "Collateral headroom is the further rise in rates that would use all the collateral, once the "
    f"swaps' gain or loss is settled. {HIGHEST_HEADROOM:.0%} means that much or more."
)
_MOVES = Note(
    "Rates and Inflation are added to every annual zero rate, and reprice the liabilities, bonds, "
    "linkers and swaps. Longevity scales the liabilities. Spreads reprice credit, and a basis "
    "that follows it. An asset's own change comes on top."
)


def stress_sheet(
    fund: RealFund, policies: Mapping[str, Floats], stresses: Sequence[Stress]
) -> Sheet:
    """The sheet `Stress`: each policy after each instant shock."""
    found = {
        capitalised(name): stressed(fund, policy, stresses) for name, policy in policies.items()
    }
    table = _outcomes(found)
    blocks: list[Block] = [table]
    for name, outcomes in found.items():
        if spent := [each.stress.name for each in outcomes if each.headroom == 0]:
            text = (
                f"{name}: the collateral runs out under {'; '.join(spent)}. The figures assume "
                "that the swaps are kept, which would take selling other assets."
            )
            blocks.append(Note(text, warning=True))
    if fund.mix.collateral is not None:
        blocks.append(_HEADROOM)
    blocks += [Heading("What each stress moves"), _moves(fund, stresses[1:]), _MOVES]
    blocks += [*_hedges(found), _chart(table)]
    about = "Today's position straight after each instant shock, hedges included."
    return Sheet("Stress", "Stress tests", about, blocks)


def _hedges(found: Mapping[str, Sequence[Stressed]]) -> list[Block]:
    """The total hedges before any stress."""
    rows = [outcomes[0] for outcomes in found.values()]
    covers = {
        "Total hedge": [each.total_hedge for each in rows],
        "Total inflation hedge": [each.total_inflation_hedge for each in rows],
    }
    filled: list[Filled] = [
        (Column(name, "0.0%"), its) for name, its in covers.items() if None not in its
    ]
    table = Table.of_columns([(Column("Policy"), list(found)), *filled])
    heading = Heading("The share of the liabilities' risk that bonds and swaps hedge")
    return [heading, table] if filled else []


def _chart(table: Table) -> Charts:
    columns = enumerate(table.columns)
    series = [Series(each.group, at) for at, each in columns if each.header == "Funding ratio"]
    size = size_of_rows(len(table.rows), len(series))
    title = "Funding ratio after each stress"
    return Charts(
        [
            Chart(
                "rows",
                title,
                table,
                series,
                "Stress",
                "Funding ratio",
                y_format="0%",
                y_range=(0, None),
                size=size,
            )
        ]
    )


def _outcomes(found: Mapping[str, Sequence[Stressed]]) -> Table:
    first = next(iter(found.values()))
    money = amount_format(max(max(each.assets, each.liabilities) for each in first))
    filled: list[Filled] = [
        (Column("Stress"), [each.stress.name for each in first]),
        (Column("Liabilities", money), [each.liabilities for each in first]),
    ]
    for name, outcomes in found.items():
        ratios = [Cell(each.funding_ratio, bold=True) for each in outcomes]
        filled += [
            (Column("Assets", money, name), [each.assets for each in outcomes]),
            (Column("Of which swaps", money, name), [each.swaps for each in outcomes]),
            (Column("Funding ratio", "0.0%", name), ratios),
        ]
        if outcomes[0].headroom is not None:
            headroom = [each.headroom for each in outcomes]
            filled.append((Column("Collateral headroom", "0.00%", name), headroom))
    return Table.of_columns(filled)


def _moves(fund: RealFund, stresses: Sequence[Stress]) -> Table:
    by_asset = zip(*(each.assets for each in stresses), strict=True)
    moves: list[tuple[str, Sequence[float]]] = [
        ("Rates", [each.rates for each in stresses]),
        ("Inflation", [each.inflation for each in stresses]),
        ("Longevity", [each.longevity for each in stresses]),
        ("Spreads", [each.spreads for each in stresses]),
        *zip((asset.name for asset in fund.assets), by_asset, strict=True),
    ]
    filled: list[Filled] = [(Column("Stress"), [each.name for each in stresses])]
    filled += [
        (Column(name, _CHANGE), [change or None for change in changes])
        for name, changes in moves
        if any(changes)
    ]
    return Table.of_columns(filled)
