import numpy as np
import pytest

import xlalm
from tests.samples import (
    CASHFLOWS,
    HOLDINGS,
    MATRIX,
    MEASURES,
    MODEL,
    POLICIES,
    POLICY,
    TARGETS,
    edited,
    write_folder,
)
from xlalm.analyses.catalogue import analyse
from xlalm.report.fund.comparison import verdicts
from xlalm.report.results_workbook import study_sheets
from xlalm.simulation.measures import ASSETS, Measure, Statistic
from xlalm.simulation.sampling import Sampling
from xlalm.simulation.simulator import Simulator
from xlalm.stylised.fund import StylisedFund
from xlalm.tables.files.study import load_study

REAL = [
    ["Parameter", "As is", "Hedged", "Topped up"],
    ["Initial assets", 800, 800, 800],
    ["Hedge ratio", None, 0.8, None],
    ["Equities", None, None, 0.1],
    ["Lump sum", None, None, 50],
]
TABLES = {"cashflows": CASHFLOWS, "curve": [[0.03]], "assets": HOLDINGS, "matrix": MATRIX}


def real_fund(*settings):
    return xlalm.real_fund(CASHFLOWS, 0.03, HOLDINGS, MATRIX, [*MODEL, *settings])


def measures(horizon, *names):
    return [["Horizon", "Risk measure"], *([horizon, name] for name in names)]


def test_each_column_is_that_policy_simulated_alone():
    fund = real_fund()
    found = xlalm.compare(REAL, fund)
    for at, name in enumerate(REAL[0][1:], 1):
        policy = {row[0]: row[at] for row in REAL[1:] if row[at] is not None}
        assert found[name].tolist() == xlalm.simulate(policy, fund)["Value"].tolist()


@pytest.mark.parametrize("method", ["random", "sobol"])
def test_errors_of_differences_match_their_spread_over_seeds(method):
    wanted = measures(
        10, "Exp-Assets", "Stdev-Buffer", "5%-Buffer", "Tail 5%-Buffer", "P(Funding ratio < 100%)"
    )
    models = ({"Scenarios": 1024, "Seed": seed, "Sampling": method} for seed in range(100))
    runs = [xlalm.compare(POLICIES, model, wanted) for model in models]
    spread = np.std([run["Bolder"] - run["Today"] for run in runs], axis=0, ddof=1)
    stated = np.sqrt(np.mean([run["Std error, Bolder less Today"] ** 2 for run in runs], axis=0))
    # A hundred seeds give the spread to 7%.
    assert stated / spread == pytest.approx(1, abs=0.25)


def test_a_lever_that_does_nothing_leaves_no_difference_and_no_error():
    policies = [
        ["Parameter", "Off", "Idle"],
        ["Initial assets", 800, 800],
        ["Hedge ratio", None, 0],
    ]
    found = xlalm.compare(policies, real_fund(["Longevity volatility", 0.01]))
    assert found["Idle"].tolist() == pytest.approx(found["Off"].tolist(), rel=1e-12)
    assert found.iloc[:, -1].max() < 1e-9


def test_half_samples_of_a_mean_give_its_batch_error():
    simulator = Simulator(StylisedFund(), Sampling(1024), [Measure(9, Statistic.MEAN, ASSETS)])
    policy = np.array([row[1] for row in POLICY[1:]])
    swings = simulator.in_halves(policy)[1]
    assert np.linalg.norm(swings) == pytest.approx(simulator.estimate(policy[None])[1].item())


def test_an_inversion_reads_as_policies():
    inverted = xlalm.inverse_alm(POLICY, TARGETS, [*MODEL, ["Iterations", 1]])
    found = xlalm.compare(inverted.policy, MODEL, MEASURES)
    assert list(found.columns[2:]) == ["Initial", "New", "Std error, New less Initial"]


@pytest.mark.parametrize(
    ("policies", "said"),
    [
        (edited(REAL, 1, 2, None), r'"Initial assets", Hedged: it cannot be left off.*cell C2'),
        (edited(REAL, 2, 2, "lots"), r'"Hedged", "Hedge ratio": .*cell C3'),
        (edited(REAL, 2, 0, "Hedge rato"), r'Did you mean "Hedge ratio"'),
        (edited(REAL, 3, 3, 0.9), r'"Topped up": the weights leave'),
        ([row[:2] for row in REAL], "at least two policies"),
    ],
)
def test_a_slip_names_its_policy_and_cell(tmp_path, policies, said):
    with pytest.raises(xlalm.InputError, match=said):
        analyse(load_study(write_folder(tmp_path, policies=policies, **TABLES)))


def test_the_sentences_follow_the_results(tmp_path):
    policies = [
        ["Parameter", "Today", "Twin", "Bolder"],
        *([name, today, today, bolder] for name, today, bolder in POLICIES[1:]),
    ]
    wanted = [*measures(5, "Exp-Assets", "Stdev-Assets", "Exp-Liabilities"), [0, "Exp-Assets"]]
    results = analyse(
        load_study(write_folder(tmp_path, policies=policies, measures=wanted, model=MODEL))
    )
    assert verdicts(results.done["comparison"]) == [
        '"Bolder" does best on Exp-Assets at year 5.',
        '"Today" and "Twin" do best, within noise of each other, on Stdev-Assets at year 5.',
        'All are within noise of "Today" on Exp-Assets at year 0.',
        '"Twin" is within noise of "Today" on every measure.',
    ]
    assert "Policies compared" in [sheet.name for sheet in study_sheets(results)]


@pytest.mark.parametrize("name", ["Policies", "Policies 2", "Polices"])
def test_another_list_of_policies_is_still_passed_over(tmp_path, name):
    insured = {name: [["Insurer", "Premium"], ["Annuities", 12]]}
    study = load_study(write_folder(tmp_path, policy=POLICY, **insured))
    assert (list(study.tables), study.ignored) == (["policy"], (f"{name}.csv",))


def test_fan_charts_show_each_quantity_measured_below_the_funding_ratio(tmp_path):
    wanted = measures(3, "5%-Buffer", "Exp-Buffer", "Exp-Funding ratio", "Exp-Cumulative cuts")
    policy = [["Initial assets", 800]]
    folder = write_folder(tmp_path, policy=policy, measures=wanted, model=MODEL, **TABLES)
    sheet = next(s for s in study_sheets(analyse(load_study(folder))) if s.name == "Fan charts")
    for table, name in zip(
        sheet.tables[:3], ["Funding ratio", "Buffer", "Cumulative cuts"], strict=True
    ):
        assert [row[1] for row in table.rows] == list(
            xlalm.paths(policy, real_fund(), name, 3)["5%"]
        )


def test_a_row_sets_a_rule_for_its_own_column_alone():
    var = {"Initial assets": 800, "Funding floor": 0.8, "Shortfall probability": 0.05}
    policies = [
        ["Parameter", "VaR", "Fixed"],
        *(
            [name, value, value if name == "Initial assets" else None]
            for name, value in var.items()
        ),
        ["Horizon", 5, None],
        ["Strategy", "VaR", None],
    ]
    wanted = measures(5, "Exp-Growth assets", "5%-Funding ratio")
    found = xlalm.compare(policies, real_fund(), wanted)
    by_var = xlalm.simulate(var, real_fund(["Strategy", "VaR"], ["Horizon", 5]), wanted)
    fixed = xlalm.simulate({"Initial assets": 800}, real_fund(), wanted)
    assert (
        list(found["VaR"]) == list(by_var["Value"]) != list(fixed["Value"]) == list(found["Fixed"])
    )
    with pytest.raises(xlalm.InputError, match='Fixed: VaR needs a "Funding floor"'):
        xlalm.compare(edited(policies, 5, 2, "VaR"), real_fund())


def warnings_of(policy, target, fund):
    targets = [["Horizon", "Risk measure", "Target"], target]
    inverted = xlalm.inverse_alm([["Parameter", "Value", "Min", "Max"], *policy], targets, fund)
    return inverted, " ".join(map(str, inverted.summary.iloc[:, 1]))


@pytest.mark.parametrize(("paid", "is_warned"), [(100, True), (450, False)])
def test_a_recommendation_that_risks_running_out_says_so(paid, is_warned):
    policy = [["Initial assets", 650, 650, 650], ["Contribution level", 1, 0, 2]]
    fund = real_fund(["Iterations", 2])
    inverted, said = warnings_of(policy, [15, "Exp-Cumulative contributions", paid], fund)
    chances = xlalm.compare(inverted.policy, fund, measures(15, "P(Cumulative top-ups > 0)"))
    figures = f"by year 15 from {chances['Initial'][0]:.1%} to {chances['New'][0]:.1%}"
    assert ("running out" in said) == (figures in said) == is_warned


@pytest.mark.parametrize("described", [False, True])
def test_a_recommended_hedge_asks_for_collateral(described):
    shares = ["Collateral", 1, 0, 0] if described else [None] * 4
    assets = [[*row, share] for row, share in zip(HOLDINGS, shares, strict=True)]
    fund = xlalm.real_fund(CASHFLOWS, 0.03, assets, MATRIX, [*MODEL, ["Iterations", 1]])
    policy = [["Initial assets", 800, 800, 800], ["Hedge ratio", 0.3, 0.2, 1]]
    said = warnings_of(policy, [1, "Stdev-Buffer", 0], fund)[1]
    assert ("no collateral is described" in said) != described
