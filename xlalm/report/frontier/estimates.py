"""The sheet of what was estimated from a history of returns."""

from xlalm.analyses.estimation import Estimates
from xlalm.report.blocks import Cell, Column, Heading, Note, Sheet, Table


def estimates_sheet(estimates: Estimates) -> Sheet:
    """The sheet of returns and correlations estimated from a history."""
    assets = estimates.views["assets"]
    correlations = estimates.views["correlations"]
    returns = Table(
        [Column("Asset"), Column("Expected return", "0.00%"), Column("Volatility", "0.00%")],
        [row[:3] for row in assets.rows],
    )
    matrix = Table(
        [Column(name, "0.00") for name in correlations.header],
        [[name, *(Cell(x, heat=float(x)) for x in row)] for name, *row in correlations.rows],
    )
    return Sheet(
        "Estimates",
        "Estimates from the return history",
        "Yearly arithmetic means, volatilities and correlations.",
        [returns, Note(f"From {assets.rows[0][3]}."), Heading("Correlations"), matrix],
    )
