"""The calls that the self-test makes, and their stored answers.

To cover a new function, add it to `_ARGUMENTS` and run `python -m xlalm.workbooks --answers`.
"""

import csv
from collections.abc import Sequence
from pathlib import Path

from xlalm.excel.starters.results import calculate
from xlalm.functions import Cells
from xlalm.tables.cells import Cell
from xlalm.tables.files.study import bundled_path

TOLERANCE = 1e-6
"""Times one plus the answer's size: far above rounding, and far below a different input."""
REAL_FUND, FULL_SEARCH, BAD_INPUT = "A real fund", "A full search", "A bad input"

# Plain draws, because they do not depend on SciPy's version.
_DRAWS: list[list[Cell]] = [["Scenarios", 512], ["Seed", 3], ["Sampling", "random"]]
TABLES: dict[str, Sequence[Sequence[Cell]]] = {
    "policy": [
        ["Parameter", "Value"],
        ["Initial assets", 1.2],
        ["Guaranteed indexation", 0.005],
        ["Distribution ratio", 0.3],
        ["Target funding ratio", 1.1],
        ["Risky assets", 0.45],
    ],
    "policies": [
        ["Parameter", "Bold", "Careful"],
        ["Initial assets", 1.2, 1.2],
        ["Guaranteed indexation", 0.005, 0],
        ["Distribution ratio", 0.3, 0.2],
        ["Target funding ratio", 1.1, 1.15],
        ["Risky assets", 0.45, 0.25],
    ],
    "targets": [
        ["Horizon", "Risk measure", "Target change"],
        [5, "Exp-Liabilities", 0],
        [5, "Exp-Buffer", 0],
        [5, "10%-Buffer", 0.01],
        [15, "Exp-Liabilities", 0],
        [15, "10%-Liabilities", 0.01],
        [15, "Exp-Buffer", 0],
        [15, "10%-Buffer", 0.02],
    ],
    "fund model": [*_DRAWS, ["Iterations", 1]],
    "quantity": [["Buffer"]],
    "years": [[4]],
    "jacobian": [["Risk measure", "Premium", "Equity"], ["Cost", 2, -1], ["Risk", -1, 3]],
    "changes": [["Risk measure", "Target change"], ["Cost", 1], ["Risk", 2]],
    "history": [
        ["Year", "Bonds", "Shares"],
        [2001, 0.04, -0.1],
        [2002, 0.07, 0.05],
        [2003, 0.01, 0.22],
        [2004, 0.02, 0.09],
    ],
    "assets": [
        ["Asset", "Expected return", "Volatility", "Liability correlation"],
        ["Bonds", 0.035, 0.06, 0.7],
        ["Property", 0.055, 0.12, 0.25],
        ["Shares", 0.075, 0.18, 0.1],
    ],
    "matrix": [
        [None, "Bonds", "Property", "Shares"],
        ["Bonds", 1, None, None],
        ["Property", 0.15, 1, None],
        ["Shares", 0.05, 0.45, 1],
    ],
    "frontier model": [["Long only", "yes"], ["Points", 4]],
    "weights": [["Asset", "Weight"], ["Bonds", 0.6], ["Property", 0.1], ["Shares", 0.3]],
    "bad weights": [["Asset", "Weight"], ["Bonds", 0.6], ["Property", "ten"], ["Shares", 0.3]],
    "runs": [["Premium", "Surplus"], [1, 2], [2, 4.1], [3, 6]],
    "parameters": [["Premium"]],
    "cashflows": [["Year", "Benefits (full)"], [1, 50], [2, 40], [3, 25]],
    "kind": [["policy"]],
    "curve": [["Maturity", "Rate"], [1, 0.02], [3, 0.03]],
    "holdings": [["Asset", "Expected return", "Volatility"], ["Shares", 0.07, 0.15]],
    "funding ratios": [[0.7], [0.95], [1.25]],
    "funding ratio": [[1.05]],
    "allocator model": [*_DRAWS, ["Rebalancing", "yearly"]],
    "fund policy": [["Parameter", "Value"], ["Initial assets", 120], ["Hedge ratio", 0.5]],
    "fund measures": [
        ["Horizon", "Risk measure"],
        [2, "Exp-Funding ratio"],
        [2, "10%-Funding ratio"],
        [3, "Exp-Assets"],
        [3, "Exp-Purchasing power"],
    ],
    # Just one policy meets these smooth targets, so rounding cannot send the search elsewhere.
    "search policy": [
        ["Parameter", "Value", "Min", "Max"],
        ["Initial assets", 1.2, 1, 2],
        ["Guaranteed indexation", 0.005, 0.005, 0.005],
        ["Distribution ratio", 0.3, 0.3, 0.3],
        ["Target funding ratio", 1.1, 1.1, 1.1],
        ["Risky assets", 0.2, 0, 1],
    ],
    "search targets": [
        ["Horizon", "Risk measure", "Target"],
        [1, "Exp-Assets", 1.4],
        [15, "Exp-Assets", 1.8],
    ],
    "search model": _DRAWS,
}
_HELD = [[*row[:3], mix[1]] for row, mix in zip(TABLES["assets"], TABLES["weights"], strict=True)]
TABLES["fund"] = calculate(
    "ALM_FUND", TABLES["cashflows"], TABLES["curve"], _HELD, TABLES["matrix"], _DRAWS
)

_ARGUMENTS = {
    "ALM_CHECK": ("policy", "kind"),
    "ALM_COMPARE": ("policies", "fund model", "targets"),
    "ALM_ESTIMATE": ("history",),
    "ALM_FIT_JACOBIAN": ("runs", "parameters"),
    "ALM_FUND": ("cashflows", "curve", "holdings"),
    "ALM_FUND_FRONTIER": ("fund policy", "fund"),
    "ALM_INVERT": ("jacobian", "changes"),
    "ALM_JACOBIAN": ("policy", "fund model", "targets"),
    "ALM_LIABILITY": ("cashflows", "curve"),
    "ALM_PATHS": ("policy", "fund model", "quantity", "years"),
    "ALM_PROJECT": ("fund policy", "fund"),
    "ALM_SIMULATE": ("policy", "fund model", "targets"),
    "ALM_STRESS": ("fund policy", "fund"),
    "INVERSE_ALM": ("policy", "targets", "fund model"),
    "LDI_ALLOCATE": ("funding ratios",),
    "LDI_OUTCOMES": ("funding ratio", "allocator model"),
    "LDI_SENSITIVITY": ("funding ratios",),
    "SURPLUS_COEFFICIENTS": ("assets", "matrix"),
    "SURPLUS_EVALUATE": ("weights", "assets", "matrix"),
    "SURPLUS_FRONTIER": ("assets", "matrix", "frontier model"),
    "SURPLUS_OPTIMAL": ("assets", "matrix"),
}
CASES: dict[str, tuple[str, tuple[str, ...]]] = {
    **{function: (function, tables) for function, tables in _ARGUMENTS.items()},
    REAL_FUND: ("ALM_SIMULATE", ("fund policy", "fund", "fund measures")),
    FULL_SEARCH: ("INVERSE_ALM", ("search policy", "search targets", "search model")),
    BAD_INPUT: ("SURPLUS_EVALUATE", ("bad weights", "assets", "matrix")),
}
"""Each check by name: the function, and the `TABLES` that are its arguments."""


def fresh_answers() -> dict[str, Cells]:
    """What each case of the self-test gives now."""
    return {
        name: calculate(function, *(TABLES[table] for table in tables))
        for name, (function, tables) in CASES.items()
    }


def stored_answers() -> dict[str, Cells]:
    """What each case of the self-test should give, from the file that ships."""
    answers: dict[str, Cells] = {}
    with _path().open(encoding="utf-8", newline="") as file:
        for name, *cells in csv.reader(file, quoting=csv.QUOTE_NONNUMERIC):
            answers.setdefault(name, []).append(list(cells))
    return answers


def store_answers() -> Path:
    """Replace the stored answers by today's, and return their file."""
    rows = [
        [name, *(float(f"{cell:.10g}") if isinstance(cell, float) else cell for cell in row)]
        for name, cells in fresh_answers().items()
        for row in cells
    ]
    with _path().open("w", encoding="utf-8", newline="") as file:
        csv.writer(file, quoting=csv.QUOTE_NONNUMERIC, lineterminator="\n").writerows(rows)
    return _path()


def _path() -> Path:
    return bundled_path("self_test") / "answers.csv"
