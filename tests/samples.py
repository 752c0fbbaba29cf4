"""Small inputs, as the nested lists that xlwings passes."""

import csv

from xlalm.udfs import ALM_FUND

POLICY = [
    ["Parameter", "Value", "Min", "Max"],
    ["Initial assets", 1.25, None, None],
    ["Guaranteed indexation", 0.0, -0.02, 0.02],
    ["Distribution ratio", 0.25, None, None],
    ["Target funding ratio", 1.05, None, None],
    ["Risky assets", 0.4, None, None],
]
POLICIES = [
    ["Parameter", "Today", "Bolder"],
    *([name, value, 0.5 if name == "Risky assets" else value] for name, value, *_ in POLICY[1:]),
]
TARGETS = [
    ["Horizon", "Risk measure", "Target change", "Weight"],
    [10, "Exp-Liabilities", 0.0, 1],
    [10, "5%-Liabilities", 0.02, 1],
    [10, "5%-Buffer", 0.04, 2],
    [10, "Exp-Buffer", 0.0, 1],
    [5, "Exp-Assets", 0.0, 1],
    [10, "P(Funding ratio < 100%)", -0.02, 1],
]
MEASURES = [row[:2] for row in TARGETS]
MODEL = [["Scenarios", 1024], ["Seed", 7]]
JACOBIAN = [["Risk measure", "a", "b"], ["x", 1.0, 0.0], ["y", 0.0, 2.0], ["z", 1.0, 1.0]]
CHANGES = [["Risk measure", "Target change"], ["x", 1.0], ["y", 4.0], ["z", 3.0]]
ASSETS = [
    ["Asset", "Expected return", "Volatility", "Liability correlation"],
    ["Bonds", 0.03, 0.05, 0.8],
    ["Property", 0.06, 0.1, 0.2],
    ["Equities", 0.08, 0.2, 0.0],
]
MATRIX = [
    [None, "Bonds", "Property", "Equities"],
    ["Bonds", 1, 0.2, -0.1],
    ["Property", 0.2, 1, 0.5],
    ["Equities", -0.1, 0.5, 1],
]
WEIGHTS = [["Asset", "Weight"], ["Bonds", 0.5], ["Property", 0.2], ["Equities", 0.3]]
HISTORY = [
    ["Year", "Bonds", "Equities"],
    [2020, 0.05, 0.12],
    [2021, -0.01, 0.2],
    [2022, -0.03, -0.15],
    [2023, 0.06, 0.17],
]
RUNS = [["a", "y"], [1, 2], [2, 4.1], [3, 6]]
CASHFLOWS = [["Year", "Benefits", "Contributions"], *([t, 100 - 4 * t, 20] for t in range(1, 21))]
HOLDINGS = [
    ["Asset", "Expected return", "Volatility", "Weight", "Duration"],
    ["Bonds", 0.03, 0.05, 0.5, 6],
    ["Property", 0.06, 0.1, 0.2, None],
    ["Equities", 0.08, 0.2, 0.3, None],
]
RATIOS = [[0.8], [1.0], [1.4]]
FUND = ALM_FUND(CASHFLOWS, 0.03, HOLDINGS, MATRIX, MODEL)
FUND_POLICY = [["Parameter", "Value"], ["Initial assets", 900], ["Hedge ratio", 0.5]]
STRESSES = [["Stress", "Rates", "Equities"], ["Crash", -0.01, -0.2], ["Boom", 0.02, 0.1]]

# A good call of every worksheet function.
CALLS = {
    "ALM_SIMULATE": [POLICY, MODEL, MEASURES],
    "ALM_PATHS": [POLICY, MODEL, "Buffer", 10],
    "ALM_JACOBIAN": [POLICY, MODEL, MEASURES],
    "ALM_COMPARE": [POLICIES, MODEL, MEASURES],
    "INVERSE_ALM": [POLICY, TARGETS, MODEL, "QP", "policy"],
    "ALM_INVERT": [JACOBIAN, CHANGES],
    "ALM_FIT_JACOBIAN": [RUNS, "a"],
    "ALM_LIABILITY": [CASHFLOWS, 0.03],
    "ALM_FUND": [CASHFLOWS, 0.03, HOLDINGS, MATRIX, MODEL],
    "ALM_STRESS": [FUND_POLICY, FUND, STRESSES],
    "ALM_PROJECT": [
        FUND_POLICY,
        FUND,
        [["Path", "Year", "Equities"], ["Crash", 1, -0.2], ["Crash", 2, 0.05]],
    ],
    "ALM_CHECK": [CASHFLOWS, "cashflows"],
    "ALM_ESTIMATE": [HISTORY],
    "ALM_FUND_FRONTIER": [FUND_POLICY, FUND],
    "SURPLUS_FRONTIER": [ASSETS, MATRIX, [["Long only", True], ["Points", 5]]],
    "SURPLUS_EVALUATE": [WEIGHTS, ASSETS, MATRIX],
    "SURPLUS_OPTIMAL": [ASSETS, MATRIX],
    "SURPLUS_COEFFICIENTS": [ASSETS, MATRIX],
    "LDI_ALLOCATE": [RATIOS],
    "LDI_SENSITIVITY": [RATIOS],
    "LDI_OUTCOMES": [1.0, [["Scenarios", 256], ["Rebalancing", "yearly"]]],
}


def edited(table, row, column, value):
    copy = [list(cells) for cells in table]
    copy[row][column] = value
    return copy


def column(result, name):
    return [row[result[0].index(name)] for row in result[1:]]


def named(result):
    """The second column of a result by its first."""
    return {row[0]: row[1] for row in result[1:]}


def message(result):
    """The reason in an error pair."""
    assert len(result) == 1, result
    assert result[0][0] == "#VALUE!"
    assert "has a fault" not in result[0][1], result
    return result[0][1]


def write_folder(folder, **tables):
    folder.mkdir(parents=True, exist_ok=True)
    for name, rows in tables.items():
        with (folder / f"{name}.csv").open("w", newline="", encoding="utf-8") as file:
            csv.writer(file).writerows(rows)
    return folder
