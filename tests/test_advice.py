"""From the optimum to advice: the fewest changes, steps, margins, Robust and the checks."""

import itertools
import warnings

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import xlalm
from xlalm.errors import InputError
from xlalm.inverse.advice import allowed_values
from xlalm.inverse.problem import Parameter

YEARS = np.arange(1, 31)
FLOWS = {"Year": YEARS, "Benefits (none)": 62 - 2 * YEARS, "Contributions": 10.0 * (YEARS < 9)}
ASSETS = [
    ["Asset", "Excess return", "Volatility", "Weight", "Duration"],
    ["Gilts", 0, None, 0.6, 9],
    ["Equities", 0.04, 0.16, 0.4, None],
]
POLICY = [
    ["Parameter", "Value", "Min", "Max", "Step"],
    ["Initial assets", 600, 600, 600, None],
    ["Contribution level", 1, 0.5, 3, None],
    ["Contribution stop", 1.3, 1.25, 1.6, None],
    ["Total hedge ratio", 0.9, 0.85, 1, None],
    ["Equities", 0.4, 0.05, 0.6, None],
]
HEADER = ["Horizon", "Risk measure", "Target", "Tolerance", "Direction", "Priority"]
TARGETS = [
    HEADER,
    [5, "10%-Funding ratio", 1.0, 0.02, "at least", None],
    [5, "Exp-Cumulative contributions", 60, 10, "at most", None],
]
MUST = [HEADER, [3, "10%-Funding ratio", 0.9, None, "at least", "must"], TARGETS[2]]


def fund(assets=ASSETS, **model):
    usual = {"Scenarios": 1024, "Method": "QP", "Rate volatility": 0.01, "Balancing asset": "Gilts"}
    return xlalm.real_fund(FLOWS, 0.04, assets, None, usual | model)


def advice(policy=POLICY, targets=TARGETS, **model):
    return xlalm.inverse_alm(policy, targets, fund(**model))


def levels(result):
    return dict(zip(result.policy["Parameter"], result.policy["New"], strict=True))


def objective(policy, model, targets=TARGETS):
    """Worked out here, from simulated measures."""
    low, paid = xlalm.simulate(policy, model, targets)["Value"]
    return (max(1 - low, 0) / 0.02) ** 2 + (max(paid - 60, 0) / 10) ** 2


def with_steps(*steps):
    return [*POLICY[:2], *([*row[:4], step] for row, step in zip(POLICY[2:], steps, strict=True))]


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_levers_that_the_targets_hardly_feel_stay(seed):
    few, best = advice(Seed=seed), advice(Seed=seed, Advice="optimum")
    stays = few.policy["New"] == few.policy["Initial"]
    assert list(stays) == [True, False, True, True, False]
    assert (best.policy["New"] != best.policy["Initial"]).sum() > 2
    judge, today = fund(Seed=99, Scenarios=4096), {row[0]: row[1] for row in POLICY[1:]}
    before, advised, optimum = (objective(x, judge) for x in (today, levels(few), levels(best)))
    assert before - advised > 0.95 * (before - optimum)
    for at, name in enumerate(today):
        lost = objective(levels(few) | {name: today[name]}, judge) - advised
        assert few.policy["Worth"][at] == pytest.approx(lost / (before - advised), abs=0.08)


def test_steps_give_the_best_round_policy_and_its_own_figures():
    policy = [POLICY[0], POLICY[1], [*POLICY[2][:4], 0.25], [*POLICY[5][:4], 0.05]]
    result, model = advice(policy), fund()
    grid = itertools.product(np.arange(0.5, 3.1, 0.25), np.arange(0.05, 0.41, 0.05))
    rounds = [{"Initial assets": 600, "Contribution level": c, "Equities": e} for c, e in grid]
    new = levels(result)
    assert (new["Contribution level"] % 0.25, round(new["Equities"], 2)) == (0, new["Equities"])
    assert objective(new, model) == pytest.approx(
        min(objective(x, model) for x in rounds), rel=0.02
    )
    assert result.measures["Re-simulated"][1] == pytest.approx(50 * new["Contribution level"])


@settings(derandomize=True, max_examples=200)
@given(st.floats(0, 1), st.floats(0, 1), st.sampled_from([0.01, 0.05, 0.3]))
def test_the_allowed_values_are_todays_or_multiples_within_the_limits(today, near, step):
    values = allowed_values(Parameter("x", 0.12 + 0.7 * today, 1, 0.12, 0.82, step=step), near)
    assert 1 <= len(values) <= 2
    for value in values:
        assert 0.12 <= value <= 0.82
        assert value == 0.12 + 0.7 * today or value / step == pytest.approx(round(value / step))


@pytest.mark.parametrize("steps", [(None,) * 4, (0.1, 0.05, 0.05, 0.05)])
def test_a_must_holds_on_fresh_scenarios_with_no_allowance_for_noise(steps):
    found = [advice(with_steps(*steps), MUST, Seed=seed).measures for seed in range(1, 6)]
    assert sum(each["Re-simulated"][0] >= 0.9 for each in found) >= 4


def test_a_robust_policy_meets_its_must_when_each_assumption_is_retyped():
    result = advice(POLICY, MUST, Robust="yes")
    plain, worst = levels(advice(POLICY, MUST)), []
    for excess, factor in (0.05, 1), (0.03, 1), (0.04, 1.2), (0.04, 0.8):
        assets = [*ASSETS[:2], ["Equities", excess, 0.16 * factor, 0.4, None]]
        model = fund(assets, **{"Rate volatility": 0.01 * factor, "Seed": 7, "Scenarios": 4096})
        worst.append([xlalm.simulate(x, model, MUST)["Value"][0] for x in (levels(result), plain)])
    robust_low, plain_low = np.min(worst, axis=0)
    assert plain_low < 0.9 <= robust_low
    summary = result.summary.set_index("Name")["Value"]
    assert (
        summary["Objective as assumed, robust policy"]
        >= summary["Objective as assumed, without Robust"]
    )


def test_the_checks_show_what_the_targets_gave_up():
    policy = [*POLICY[:2], ["Total hedge ratio", 1, 0.7, 1, None], POLICY[5]]
    greedy = [HEADER, [10, "Exp-Funding ratio", 3, 0.1, "at least", None]]
    checks = xlalm.explore(policy, greedy, fund(), show="checks").set_index("Check")
    new = levels(advice(policy, greedy))
    measures = [
        ["Horizon", "Risk measure"],
        [0, "Exp-Buffer"],
        [1, "5%-Buffer"],
        [30, "P(Cumulative top-ups > 0)"],
    ]
    opening, closing, running_out = xlalm.simulate(new, fund(), measures)["Value"]
    fall = checks.loc["Fall in the buffer, one year in twenty"]
    assert fall["New"] == pytest.approx(opening - closing)
    assert fall["Note"].startswith("Materially worse")
    assert checks["New"]["Chance of running out"] == pytest.approx(running_out)
    stresses = xlalm.stress(new, fund())
    assert checks["New"]["Funding ratio after its worst stress"] == stresses["Funding ratio"].min()
    assert checks["New"]["Total hedge"] == stresses["Total hedge"][0]
    assert checks["Note"]["Funding ratio today"] == ""


def test_a_must_on_the_return_margin_keeps_the_equities_under_a_fixed_rate():
    model = fund(**{"Discount rate": 0.055})
    policy, steady = [*POLICY[:2], POLICY[5]], [HEADER, [1, "Stdev-Assets", 40, 5, "at most", None]]
    checks = xlalm.explore(policy, steady, model, show="checks").set_index("Check")
    assert checks["Note"]["Return margin"].startswith("Materially worse")
    must = [*steady, [0, "Exp-Return margin", -0.003, None, "at least", "must"]]
    assert xlalm.inverse_alm(policy, must, model).measures["Re-simulated"][1] >= -0.003


@pytest.mark.parametrize(
    ("steps", "message"),
    [
        ((0, None, None, None), "0 is no step"),
        ((None, None, None, -0.05), "is no step"),
        ((None, None, 0.4, None), "no multiple of 0.4 lies between 0.85 and 1"),
        ((None, None, None, 5), "Did you mean 5%"),
    ],
)
def test_a_step_that_cannot_be_is_named(steps, message):
    with pytest.raises(InputError, match=message):
        advice(with_steps(*steps))


def test_a_single_step_and_an_outside_model_answer_as_ever():
    one = advice(Iterations=1).policy
    assert one.equals(advice(Iterations=1, Advice="optimum").policy)
    assert "Worth" not in one
    policy, targets = [POLICY[0], ["x", 0, -1, 1, 0.5]], {"Risk measure": ["y"], "Target": [0.3]}
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        found = xlalm.invert_function(lambda p: {"y": p["x"]}, policy, targets)
    assert found.policy["New"][0] == pytest.approx(0.3)
    assert "Step: not used" in str(caught[0].message)
