"""Why the paper's frontier tables differ from ours, with the figures that show it."""

from xlalm.frontier.closed_form import coefficients
from xlalm.report.blocks import Block, Column, Heading, Note, Sheet, Table
from xlalm.report.frontier.comparison import PaperTable
from xlalm.report.frontier.figures import PERCENT


def last_rows(tables: list[PaperTable]) -> Table:
    """The last row of each table: what it claims, and what its mix earns."""
    surplus, assets = "Last row: surplus return", "Last row: asset return"
    columns = [
        Column("Table"),
        Column("Published", PERCENT, surplus, published=True),
        Column("Earned", PERCENT, surplus),
        Column("Published", PERCENT, assets, published=True),
        Column("Earned", PERCENT, assets),
    ]
    rows = [
        (
            f"Table {paper.number}: {paper.label}",
            paper.as_published.surplus_returns[-1],
            paper.earned[-1],
            paper.printed[-1, -1],
            paper.model.asset_return(paper.as_published.weights)[-1],
        )
        for paper in tables
    ]
    return Table(columns, rows)


def differences_sheet(tables: list[PaperTable]) -> Sheet:
    """The sheet that reconciles our figures with Watanabe's."""
    gaps = Table(
        [
            Column("Table"),
            *(
                Column(header, "0.0000", "Largest gap from the printed table")
                for header in ("Theta, Lambda", "Weights", "Risks, returns")
            ),
        ],
        [(f"Table {paper.number}: {paper.label}", *paper.largest_gaps()) for paper in tables],
    )
    n_rows = sum(len(paper.printed) for paper in tables)
    blocks: list[Block] = [
        Heading("The slip in α"),
        Note(
            "Putting equation (27) into the return constraint gives α = 2σL_D − M_D − σ²X_D. The "
            "paper has N_D where X_D belongs, in its text and in its tables. Its mixes are still "
            "on the frontier, but at other returns than those printed, and the error grows with σ. "
            "The printed asset return is worked back from the surplus return, so it is out by as "
            "much."
        ),
        last_rows(tables),
        Heading("The slip in χ"),
        Note(
            "χ = σL_D − μ_L + σ² − σ²X_D. The text has Y_D where X_D belongs, but the frontier "
            "tables were computed with X_D, so this slip has no effect on them. Table 6 labels the "
            f"row γ and prints {tables[-1].printed_coefficients[-3]:.2f} for σ = 5%, where the "
            f"formula gives {coefficients(tables[-1].model).chi:.3f}."
        ),
        Heading("Reproducing the paper"),
        Note(
            "With the setting Formulas = as published, xlalm repeats the slip in α. It then gives "
            f"all {n_rows} printed rows to within the gaps below, which come from the rounding of "
            "Table 1 and of the printed figures. The returns run in steps of 0.1/49."
        ),
        gaps,
        Note(
            "Two cells of Table 8 are left out, being out of line with their neighbours in our "
            "copy: the asset risk in the first row and the asset return in the sixteenth."
        ),
        Heading("What the paper assumes"),
        Note(
            f"The liability is perfectly correlated with the first asset, "
            f"{tables[0].model.names[0].lower()}, and any asset may be sold short. A study of your "
            "own can give each asset's correlation with the liability, and limits on the weights."
        ),
    ]
    about = "Why the published frontiers differ from the corrected ones, and how to reproduce them."
    return Sheet("Frontier differences", "Differences from Watanabe's paper", about, blocks)
