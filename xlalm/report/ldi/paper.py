"""The table and figures of Jang, Jo and Kim, ours beside the published."""

import numpy as np

from xlalm.analyses.ldi.allocation import sensitivity
from xlalm.analyses.ldi.outcomes import outcomes
from xlalm.analyses.ldi.paper import (
    FITTED_THRESHOLD,
    FITTED_VOLATILITY,
    back_fitted_weights,
    published_table,
)
from xlalm.analyses.ldi.results import AllocatorResults
from xlalm.ldi.simulation import TRADES_A_YEAR
from xlalm.report.blocks import Block, Column, Filled, Heading, Note, Sheet, Table
from xlalm.report.ldi import results as study
from xlalm.report.ldi.figures import figure_sheets
from xlalm.report.ldi.outcomes import outcomes_sheet
from xlalm.tables.inputs.ldi import AllocatorModel
from xlalm.tables.inputs.ldi_changes import read_changes
from xlalm.tables.result import ResultTable

_WEIGHT = "0.0000"


def findings(results: AllocatorResults) -> list[Block]:
    """What the demo's summary says of the allocator's paper."""
    note = Note(
        "Only the last column of the paper's Table 1 follows from its equations. The sheet "
        "Allocator differences explains the rest."
    )
    _heading, *found = study.findings(results)
    return [*found, note]


def sheets(results: AllocatorResults) -> list[Sheet]:
    """The demo's sheets on the allocator's paper."""
    model, shadow = results.model, results.model.changed("Ratio", "shadow")
    published = published_table()
    ratios = [float(label) for label in published.header[3:]]
    ours = [sensitivity(read_changes(None, each), ratios) for each in (model, shadow)]
    delivered = []
    if chosen := results.outcomes:
        runs = [outcomes(chosen.position, results.settings, each) for each in TRADES_A_YEAR]
        delivered.append(outcomes_sheet(chosen, runs))
    return [
        study.weights_sheet(results),
        *delivered,
        _table_1(ours[0], ours[1], published),
        *figure_sheets([model, shadow]),
        _differences(model, ours[1], published),
    ]


def _table_1(funding: ResultTable, shadow: ResultTable, published: ResultTable) -> Sheet:
    filled: list[Filled] = [(Column(name), funding.column(name)) for name in funding.header[:3]]
    for group, table in (
        ("Ours, by funding ratio", funding),
        ("Ours, by shadow ratio", shadow),
        ("Published", published),
    ):
        filled += [
            (Column(label, _WEIGHT, group, table is published), table.column(label))
            for label in table.header[3:]
        ]
    note = Note(
        "The paper heads its columns as funding ratios but computes them from the shadow ratio, "
        "so both readings are given. See the sheet Allocator differences."
    )
    return Sheet(
        "Allocator Table 1",
        "Table 1. Sensitivity of the weights",
        "The weights with one setting multiplied at a time, beside the published ones.",
        [Table.of_columns(filled, label_columns=3), note],
    )


def _differences(model: AllocatorModel, shadow: ResultTable, published: ResultTable) -> Sheet:
    allocator, labels = model.allocator, published.header[3:]
    printed = np.array([row[3:] for row in published.rows[:2]], dtype=float).T
    ours = np.array([row[3:] for row in shadow.rows[:2]], dtype=float).T
    fitted = np.array([back_fitted_weights(allocator, float(label)) for label in labels])
    actual = [allocator.start_from_shadow(float(label)).funding_ratio for label in labels]
    filled: list[Filled] = [
        (Column("Shadow ratio", "0.0"), map(float, labels)),
        (Column("Funding ratio", _WEIGHT), actual),
    ]
    for at, name in enumerate(model.market.names):
        filled += [
            (Column("Ours", _WEIGHT, name), ours[:, at]),
            (Column("Back-fitted", _WEIGHT, name), fitted[:, at]),
            (Column("Published", _WEIGHT, name, published=True), printed[:, at]),
        ]
    unconstrained = np.concatenate(
        [change.model.allocator.unconstrained_weights for change in read_changes(None, model)]
    )
    last_gap = np.abs(unconstrained - np.array(published.column(labels[-1]), dtype=float)).max()
    blocks: list[Block] = [
        Heading("The last column is the unconstrained portfolio"),
        Note(
            f"In all {len(published.rows)} rows, the published weight at {labels[-1]} is that of "
            f"equation (4) to within {last_gap:.4f}."
        ),
        Heading("The columns are shadow ratios"),
        Note(
            "The paper puts the funding ratio where equations (10) and (14) take the shadow ratio "
            "Y. The fund's own ratio is the price of the promised outcome, and is higher. No fund "
            f"below {allocator.minimum_funding_ratio:.4f} can meet the constraint, so the weights "
            "printed at 0.3, 0.5 and 0.7 are not those of any such fund."
        ),
        Heading("The other columns match only when back-fitted"),
        Note(
            "Read as shadow ratios, our weights fall, reach a trough and level off, as the paper "
            "describes, but they are not the printed ones. The baseline row is matched to "
            f"{np.abs(fitted - printed).max():.5f} with two back-fitted numbers: a volatility of "
            f"{FITTED_VOLATILITY} in place of {allocator.volatility:.4f}, and a lower threshold "
            f"of {FITTED_THRESHOLD} times Y. Neither follows from the paper's equations, and "
            "neither is used anywhere else."
        ),
        Table.of_columns(filled),
        Heading("Two slips in the appendices"),
        Note(
            "Appendix D multiplies the drift by the volatility and leaves out the root of the "
            "time left, so its lower threshold does not give the stated shortfall probability. "
            "Equation (15) divides its last term by 1 − γ once too often, which would break "
            "identity (9). We use the corrected form of both."
        ),
    ]
    about = "Why the published Table 1 differs from what the paper's equations give."
    return Sheet("Allocator differences", "Differences from Jang, Jo and Kim", about, blocks)
