"""The fund's own frontier, against ordinary simulations of funds that hold its mixes."""

import numpy as np
import pytest
from scipy.optimize import minimize

import xlalm
from tests.realfund.scenario_samples import table_rows, table_values, write_csv
from tests.samples import POLICY
from xlalm import InputError
from xlalm.analyses.catalogue import analyse
from xlalm.report.fund.sheets import board_sheets
from xlalm.tables.files.study import Study
from xlalm.tables.grid import Grid

NAMES = ["Gilts", "Linkers", "Equities", "Property", "Cash"]
TODAY = [0.3, 0.2, 0.35, 0.1, 0.05]
CASHFLOWS = [
    ["Year", "Benefits (full)", "Contributions"],
    *([year, 50 - year, 8] for year in range(1, 41)),
]
MATRIX = [
    [None, *NAMES],
    ["Gilts", 1, 0.95, 0, 0.1, 0],
    ["Linkers", 0.95, 1, 0, 0.1, 0],
    ["Equities", 0, 0, 1, 0.5, 0],
    ["Property", 0.1, 0.1, 0.5, 1, 0],
    ["Cash", 0, 0, 0, 0, 1],
]
LIMITS = [["Group", "Max"], ["Growth", 0.4]]
HEDGES = [["Hedge ratio", 0.7], ["Inflation hedge ratio", 0.5]]
BUFFER = [["Horizon", "Risk measure"], [0, "Exp-Buffer"], [1, "Exp-Buffer"], [1, "Stdev-Buffer"]]


def assets(weights=TODAY, cash_excess=0.0):
    return [
        ["Asset", "Excess return", "Volatility", "Duration", "Linked", "Group", "Max", "Weight"],
        ["Gilts", 0.0, None, 15, None, None, None, weights[0]],
        ["Linkers", 0.0, None, 15, "yes", None, None, weights[1]],
        ["Equities", 0.04, 0.17, None, None, "Growth", None, weights[2]],
        ["Property", 0.025, 0.12, None, None, "Growth", 0.15, weights[3]],
        ["Cash", cash_excess, 0.0, 1, None, None, None, weights[4]],
    ]


def fund(weights=TODAY, cash_excess=0.0, **settings):
    model = list(map(list, ({"Scenarios": 1024} | settings).items()))
    return xlalm.real_fund(CASHFLOWS, 0.04, assets(weights, cash_excess), MATRIX, model)


def policy(initial=800, rules=()):
    return [["Parameter", "Value"], ["Initial assets", initial], *rules]


def first_year(weights, initial, rules, **settings):
    """Surplus return and risk of a fund that simply has these weights."""
    found = xlalm.simulate(policy(initial, rules), fund(list(weights), **settings), BUFFER)
    today, mean, stdev = found["Value"]
    return (mean - today) / initial, stdev / initial


@pytest.mark.parametrize("rules", [[], HEDGES], ids=["unhedged", "hedged"])
@pytest.mark.parametrize("initial", [700, 1400])
@pytest.mark.parametrize(("timing", "tolerance"), [("end", 1e-9), ("mid", 1e-3)])
def test_it_agrees_with_the_simulated_first_year(rules, initial, timing, tolerance):
    """Only the growth of mid-year payments is not linear in the weights."""
    found = xlalm.fund_frontier(policy(initial, rules), fund(Timing=timing))
    for _, mix in found.iloc[[0, 1, 5, 10]].iterrows():
        mean, risk = first_year(mix[NAMES], initial, rules, Timing=timing)
        assert mix["Simulated risk"] == pytest.approx(risk, rel=1e-9)
        assert mix["Surplus risk"] == pytest.approx(risk, rel=tolerance)
        assert mix["Surplus return"] == pytest.approx(mean, abs=tolerance / 10)


def test_it_holds_on_other_scenarios_and_over_several_pieces():
    found = xlalm.fund_frontier(policy(rules=HEDGES), fund(Scenarios=10_000, Timing="end"))
    assert list(found["Surplus risk"]) == pytest.approx(list(found["Simulated risk"]), rel=1e-9)
    mix, n = found.iloc[4], 4096
    _, risk = first_year(mix[NAMES], 800, HEDGES, Seed=9, Sampling="random", Scenarios=n)
    assert mix["Surplus risk"] == pytest.approx(risk, rel=4 / np.sqrt(2 * n))


def test_another_solver_finds_no_better_mix_within_the_limits():
    tables = {"policy": policy(rules=HEDGES), "limits": LIMITS}
    found = study(**tables).frontier
    model, mixes = found.model, found.weights[1:]
    assert mixes.sum(axis=1) == pytest.approx(1)
    assert mixes.min() >= 0
    assert mixes[-1, 2:4] == pytest.approx([0.4, 0])
    assert mixes[:, 3].max() <= 0.15
    assert 'outside the limits on "Growth"' in found.caveats[0].text
    best = minimize(
        lambda w: 100 * model.surplus_risk(w),
        TODAY,
        bounds=[(0, 0.15 if name == "Property" else 1) for name in NAMES],
        constraints=[
            {"type": "eq", "fun": lambda w: w.sum() - 1},
            {
                "type": "eq",
                "fun": lambda w: model.surplus_return(w) - model.surplus_return(mixes[6]),
            },
            {"type": "ineq", "fun": lambda w: 0.4 - w[2] - w[3]},
        ],
        tol=1e-12,
    )
    assert model.surplus_risk(mixes[6]) == pytest.approx(best.fun / 100, rel=1e-6)


def test_long_run_measures_are_those_of_a_fund_with_that_mix():
    rules = [*HEDGES, ["Cut trigger", 0.9], ["Cut spread", 5]]
    found = xlalm.fund_frontier(
        policy(rules=[*rules, ["Equities", 0.2]]), fund(Money="real"), LIMITS
    )
    assert list(found.loc[0, NAMES]) == pytest.approx([0.45, 0.2, 0.2, 0.1, 0.05])
    columns = [name for name in found if name.endswith(", year 20")]
    measures = [BUFFER[0], *([20, name.removesuffix(", year 20")] for name in columns)]
    held = fund(list(found.loc[6, NAMES]), Money="real")
    expected = xlalm.simulate(policy(rules=rules), held, measures)["Value"]
    assert list(found.loc[6, columns]) == pytest.approx(list(expected))
    # Cuts pass some of the risk to the members.
    assert found.loc[6, "Simulated risk"] < 0.95 * found.loc[6, "Surplus risk"]


def test_the_safest_mix_holds_no_growth_assets_and_swaps_lower_its_risk():
    bare, hedged = (xlalm.fund_frontier(policy(rules=each), fund()) for each in ([], HEDGES))
    assert bare.loc[1, "Equities"] + bare.loc[1, "Property"] < 0.01
    assert bare.loc[1, "Surplus risk"] < bare.loc[0, "Surplus risk"] / 3
    assert hedged.loc[1, "Surplus risk"] < bare.loc[1, "Surplus risk"]
    assert bare["Surplus risk"][1:].is_monotonic_increasing
    assert not "".join(bare["Note"])


def test_full_hedges_and_cash_leave_no_risk():
    rules = [["Hedge ratio", 1], ["Inflation hedge ratio", 1]]
    safest = xlalm.fund_frontier(policy(rules=rules), fund()).loc[1]
    assert [safest["Cash"], safest["Surplus risk"]] == pytest.approx([1, 0], abs=1e-6)


def test_a_riskless_gain_is_warned_of():
    notes = xlalm.fund_frontier(policy(), fund(cash_excess=0.03))["Note"]
    assert '"Cash" earns 3.00% more than the one-year rate, for a risk of only 0.00%' in notes[0]


def with_column(name, cells, **settings):
    rows = [[*row, cell] for row, cell in zip(assets(), [name, *cells], strict=True)]
    model = list(map(list, ({"Scenarios": 256} | settings).items()))
    return xlalm.real_fund(CASHFLOWS, 0.04, rows, MATRIX, model)


@pytest.mark.parametrize("as_lever", [True, False])
def test_scarce_collateral_changes_the_simulation_and_not_the_frontier(as_lever):
    hedge, buffer = ["Hedge ratio", 1], ["Collateral buffer", 0.03]
    settings = {} if as_lever else dict([buffer])
    model = with_column("Collateral", [1, 1, 0, 0, 1], **settings)
    capped = xlalm.fund_frontier(policy(rules=[hedge, buffer][: 1 + as_lever]), model)
    free = xlalm.fund_frontier(policy(rules=[hedge]), fund(Scenarios=256))
    assert list(capped["Surplus risk"]) == pytest.approx(list(free["Surplus risk"]))
    _, unhedged = first_year(capped.loc[10, NAMES], 800, [], Scenarios=256)
    assert capped.loc[10, "Simulated risk"] == pytest.approx(unhedged)
    assert "Mix 10" in capped["Note"][0]
    assert "Mix 1," not in capped["Note"][0]
    assert "nothing to post" in free["Note"][0]


@pytest.mark.parametrize(
    ("rules", "settings"),
    [
        ([["De-risking years", 5]], {}),
        ([["Funding floor", 0.7], ["Shortfall probability", 0.1]], {"Strategy": "VaR"}),
    ],
)
def test_every_mix_is_held_fixed(rules, settings):
    model = with_column("End weight", [0.5, 0.5, 0, 0, 0], **settings)
    found = xlalm.fund_frontier(policy(rules=rules), model)
    fixed = xlalm.fund_frontier(policy(), fund(Scenarios=256))
    assert found.iloc[:, 1:-1].to_numpy() == pytest.approx(fixed.iloc[:, 1:-1].to_numpy())
    assert f'without "{rules[0][0]}"' in found["Note"][0]


def test_on_a_scenario_file(tmp_path):
    values = table_values()
    rows = [[*row[:4], row[5]] for row in table_rows(values)]
    model = [["Scenario file", str(write_csv(tmp_path / "set.csv", rows))], ["Timing", "end"]]
    holdings = [
        ["Asset", "Excess return", "Volatility", "Duration", "Weight"],
        ["Equities", 0, 0.15, None, 0.5],
        ["Cash", 0, 0, 1, 0.5],
    ]
    matrix = [[None, "Equities", "Cash"], ["Equities", 1, 0], ["Cash", 0, 1]]
    flows = [["Year", "Benefits"], *([year, 100 * (year == 10)] for year in range(1, 11))]
    found = xlalm.fund_frontier(policy(80), xlalm.real_fund(flows, 0.02, holdings, matrix, model))
    owed = 100 / (1 + values[:, 0, 3]) ** 9
    risks = [(80 * share * values[:, 0, 0] - owed).std(ddof=1) / 80 for share in found["Equities"]]
    assert list(found["Surplus risk"]) == pytest.approx(risks)


def test_refusals():
    with pytest.raises(InputError, match="not a real fund"):
        xlalm.fund_frontier(POLICY, [["Seed", 1]])
    with pytest.raises(InputError, match="nothing to invest"):
        xlalm.fund_frontier(policy(0), fund())
    with pytest.raises(InputError, match=r"no asset is in this group.*Growth"):
        xlalm.fund_frontier(policy(), fund(), [["Group", "Max"], ["Grwth", 0.4]])


def study(settings=(), **tables):
    given = {"cashflows": CASHFLOWS, "curve": [[0.04]], "assets": assets(), "matrix": MATRIX}
    given |= {"policy": policy(), "model": [["Scenarios", 256], *settings], **tables}
    grids = {name: Grid.of(name, rows) for name, rows in given.items()}
    return analyse(Study("fund", grids), only=["fund"]).fund


@pytest.mark.parametrize(
    ("settings", "tables", "is_shown"),
    [
        ([], {}, False),
        ([], {"limits": LIMITS}, True),
        ([["Fund frontier", "yes"]], {}, True),
        ([["Fund frontier", "no"]], {"limits": LIMITS}, False),
        ([], {"limits": LIMITS, "frontier model": [["Points", 3]]}, False),
    ],
)
def test_when_a_study_has_the_sheet(settings, tables, is_shown):
    names = [sheet.name for sheet in board_sheets(study(settings, **tables))]
    assert ("Fund frontier" in names) == is_shown
