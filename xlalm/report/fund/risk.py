"""The sheet of where the funding ratio's risk comes from."""

from collections.abc import Mapping

import numpy as np

from xlalm.arrays import Floats
from xlalm.realfund.fund import RealFund
from xlalm.realfund.risk_shares import risk_shares, risk_sources
from xlalm.report.blocks import (
    Cell,
    Chart,
    Charts,
    Column,
    Filled,
    Note,
    Series,
    Sheet,
    Table,
    size_of_rows,
)
from xlalm.simulation.sampling import Sampling
from xlalm.tables.labels import capitalised

_METHOD = Note(
    "Each figure is a share of the variance, found by regression on the scenarios. Interest rates "
    "include whatever moves in step with them, such as bonds and swaps, and inflation likewise "
    "after rates. An asset's share is that of the rest of its return. A share is negative where "
    "an asset offsets others."
)


def risk_sheet(fund: RealFund, sampling: Sampling, policies: Mapping[str, Floats]) -> Sheet:
    """The sheet `Risk sources`: shares of next year's variance."""
    sources = risk_sources(fund)
    filled: list[Filled] = [(Column("Source"), [*sources, "Standard deviation of the ratio"])]
    series, found = [], risk_shares(fund, sampling, np.array(list(policies.values()), float))
    for name, (shares, deviation) in zip(policies, found, strict=True):
        header = capitalised(name)
        series.append(Series(header, len(filled), rows=range(len(sources))))
        filled.append((Column(header, "0.0%"), [*shares.round(4), Cell(deviation, bold=True)]))
    table = Table.of_columns(filled)
    size = size_of_rows(min(len(sources), 30), len(series))
    title = "Shares of the funding ratio's risk"
    chart = Chart("rows", title, table, series, "Source", "Share", y_format="0%", size=size)
    about = "What moves the funding ratio over the first year."
    return Sheet(
        "Risk sources", "Where the risk comes from", about, [table, _METHOD, Charts([chart])]
    )
