"""The inverse ALM worksheet functions, called as xlwings calls them."""

import numpy as np
import pytest

from tests.samples import (
    CHANGES,
    JACOBIAN,
    MEASURES,
    MODEL,
    POLICY,
    TARGETS,
    column,
    edited,
    message,
    named,
)
from xlalm.analyses.fund import inversion
from xlalm.cache import RESULTS
from xlalm.udfs import ALM_INVERT, ALM_JACOBIAN, ALM_PATHS, ALM_SIMULATE, INVERSE_ALM


def test_headers():
    names = [row[0] for row in POLICY[1:]]
    assert ALM_SIMULATE(POLICY, MODEL)[0] == ["Horizon", "Risk measure", "Value", "Std error"]
    assert ALM_JACOBIAN(POLICY, MODEL)[0] == ["Horizon", "Risk measure", *names]
    assert ALM_PATHS(POLICY, MODEL)[0][:4] == ["Year", "Mean", "5%", "10%"]
    assert INVERSE_ALM(POLICY, TARGETS, MODEL)[0] == [
        "Parameter", "Initial", "New", "Std error", "At limit",
    ]  # fmt: skip
    assert INVERSE_ALM(POLICY, TARGETS, MODEL, None, "measures")[0][:8] == [
        "Horizon", "Risk measure", "Today", "Weight", "Target change", "Linear change",
        "Re-simulated", "Std error",
    ]  # fmt: skip
    assert ALM_INVERT(JACOBIAN, CHANGES)[0] == ["Parameter", "Change"]


def test_mean_assets_match_the_closed_form():
    _, _, value, std_error = ALM_SIMULATE(POLICY, None, [MEASURES[0], [10, "Exp-Assets"]])[1]
    exact = 1.25 * (0.4 * np.exp(0.04 * 10) + 0.6) / 1.01**10
    assert abs(value - exact) < 4 * std_error < 0.001


def test_paths_start_today_and_agree_with_the_measures():
    paths = ALM_PATHS(POLICY, MODEL, "buffer", 10)
    assert paths[1] == pytest.approx([0, *[0.25] * 8])
    simulated = ALM_SIMULATE(POLICY, MODEL, [MEASURES[0], [10, "5%-Buffer"]])
    assert column(paths, "5%")[10] == simulated[1][2]


def test_three_views_cost_one_run(monkeypatch):
    runs = []
    invert = inversion.invert
    monkeypatch.setattr(inversion, "invert", lambda *args: runs.append(1) or invert(*args))
    RESULTS.clear()
    views = [INVERSE_ALM(POLICY, TARGETS, MODEL, "wls", s) for s in (None, "Measures", "summary")]
    assert len(runs) == 1
    views[0][1][2] = "scribbled on"
    cached = INVERSE_ALM(POLICY, TARGETS, MODEL)
    RESULTS.clear()
    assert cached == INVERSE_ALM(POLICY, TARGETS, MODEL)


def test_summary_marks_the_defaults():
    summary = INVERSE_ALM(POLICY, TARGETS, MODEL, None, "summary")
    rows = {row[0]: row[1:] for row in summary}
    assert len(rows) == len(summary)
    assert rows["Seed"] == [7, "given"]
    assert rows["Risky return"] == [0.08, "default"]
    assert rows["Objective after"][0] < rows["Objective before"][0]


def test_a_level_is_the_same_target_as_its_change():
    today = column(ALM_SIMULATE(POLICY, MODEL, MEASURES), "Value")
    levels = [["Horizon", "Risk measure", "Target", "Weight"]] + [
        [*row[:2], row[2] + now, row[3]] for row, now in zip(TARGETS[1:], today, strict=True)
    ]
    one_step = [*MODEL, ["Iterations", 1]]
    by_level, by_change = (INVERSE_ALM(POLICY, each, one_step) for each in (levels, TARGETS))
    assert column(by_level, "New") == pytest.approx(column(by_change, "New"))


def test_one_step_is_alm_invert_on_alm_jacobian():
    stepped = INVERSE_ALM(POLICY, TARGETS, [*MODEL, ["Iterations", 1]])
    bounded = edited(edited(POLICY, 3, 2, 0), 5, 3, 1)
    inverted = ALM_INVERT(ALM_JACOBIAN(POLICY, MODEL, MEASURES), TARGETS, bounded)
    assert column(inverted, "New") == pytest.approx(column(stepped, "New"), abs=1e-8)


def test_alm_invert_matches_rows_by_label():
    shuffled = [CHANGES[0], CHANGES[3], CHANGES[1], CHANGES[2]]
    assert named(ALM_INVERT(JACOBIAN, shuffled)) == pytest.approx({"a": 1, "b": 2})


def test_blank_directions_follow_the_measure():
    shown = INVERSE_ALM(POLICY, TARGETS, MODEL, "LP", "measures")
    assert column(shown, "Direction") == ["at least"] * 5 + ["at most"]
    names = ["Exp-Contributions", "Stdev-Assets", "P(Surplus < 0)", "Solvency"]
    slopes = [["Risk measure", "a"], *([name, 1.0] for name in names)]
    wanted = [CHANGES[0], *([name, 1.0] for name in names)]
    shown = ALM_INVERT(slopes, wanted, None, "QP", "measures")
    assert column(shown, "Direction") == ["at most"] * 3 + ["at least"]


def test_a_parameter_with_no_effect_is_reported_and_left_alone():
    assets_only = [TARGETS[0], [10, "Exp-Assets", 0.1, 1]]
    summary = named(INVERSE_ALM(POLICY, assets_only, MODEL, None, "summary"))
    assert summary["No effect"] == "Guaranteed indexation, Distribution ratio, Target funding ratio"
    assert summary["Rank"] == 1
    assert column(INVERSE_ALM(POLICY, assets_only, MODEL), "New")[1:4] == [0, 0.25, 1.05]


def test_a_fixed_parameter_stays_but_keeps_its_slopes():
    fixed = edited(edited(POLICY, 1, 2, 1.25), 1, 3, 1.25)
    assert INVERSE_ALM(fixed, TARGETS, MODEL)[1][2:] == [1.25, 0, "Fixed"]
    assert ALM_JACOBIAN(fixed, MODEL) == ALM_JACOBIAN(POLICY, MODEL)


@pytest.mark.parametrize(
    ("policy", "expected"),
    [
        (edited(POLICY, 5, 1, 40), 'policy, "Risky assets": 40 is above 100%. Did you mean 40%?'),
        (edited(POLICY, 4, 1, 0.05), "0.05 is below 50%. Did you mean 105%?"),
        (edited(POLICY, 5, 3, 60), '"Risky assets", Max: 60 is above 100%. Did you mean 60%?'),
        (edited(POLICY, 3, 1, "lots"), '"Distribution ratio": "lots" is not a number'),
        (edited(POLICY, 3, 1, True), '"TRUE" is not a number'),
        (edited(POLICY, 3, 1, None), '"Distribution ratio": the cell is blank'),
        (edited(POLICY, 3, 1, "#N/A"), "holds the error #N/A"),
        (edited(POLICY, 2, 2, 0.03), '"Guaranteed indexation", Min: Min 0.03 is above Max 0.02'),
        (edited(POLICY, 1, 3, 1.2), "1.25 is above its Max 1.2"),
        (edited(POLICY, 5, 0, "Risky asets"), 'Did you mean "Risky assets"?'),
        ([*POLICY, POLICY[1]], '"Initial assets": this name appears twice'),
        (POLICY[:-1], 'the parameter "Risky assets" is missing'),
        (POLICY[1:], "no header was found"),
        ([row[:1] + row[2:] for row in POLICY], 'the column "Value" is missing'),
        (None, "policy: the range is empty"),
        ([["#VALUE!", "the reason"]], "holds the error #VALUE!"),
    ],
)
def test_a_bad_policy_is_named(policy, expected):
    assert expected in message(INVERSE_ALM(policy, TARGETS, MODEL))


@pytest.mark.parametrize(
    ("targets", "expected"),
    [
        (edited(TARGETS, 0, 3, "Wieght"), 'no column "Wieght". Did you mean "Weight"?'),
        (edited(TARGETS, 0, 3, None), "this column of numbers has no heading"),
        ([TARGETS[0], [10, "Exp-Buffer", 0.1, 0]], "every weight is zero"),
        (edited(TARGETS, 1, 3, -1), '"10 Exp-Liabilities", Weight: -1 is too low'),
        (edited(TARGETS, 1, 3, None), "Weight: the cell is blank"),
        (edited(TARGETS, 1, 0, 2.5), "2.5 is not a whole number"),
        (edited(TARGETS, 1, 0, 2050), "past the limit of 150"),
        (edited(TARGETS, 1, 1, "Exp-Bufer"), 'Did you mean "Buffer"?'),
        (edited(TARGETS, 1, 1, "Happiness"), "is not a risk measure"),
        (edited(TARGETS, 1, 1, "P(Funding ratio < 100)"), "Did you mean 100%?"),
        (edited(TARGETS, 6, 2, -5), "Did you mean -5%?"),
        (MEASURES, 'the column "Target change" is missing'),
        (TARGETS[:1], "no rows below the header"),
    ],
)
def test_a_bad_target_is_named(targets, expected):
    assert expected in message(INVERSE_ALM(POLICY, targets, MODEL))


@pytest.mark.parametrize(
    ("model", "expected"),
    [
        ([["Senarios", 100]], 'no setting "Senarios". Did you mean "Scenarios"?'),
        ([["Scenarios", 1e9]], "past the limit of 4,194,304"),
        ([["Seed", None], ["Scenarios", 256]], 'model, "Seed": the cell is blank'),
        ([["Seed", 1], ["seed", 2]], "appears twice"),
        ([["Interest rate", 4]], "Did you mean 4%?"),
        ([["Sampling", "halton"]], "Use one of: sobol, random"),
        ([[None, 4], ["Seed", 1]], "has no name beside it"),
        ("QP", "no settings were found"),
    ],
)
def test_a_bad_setting_is_named(model, expected):
    assert expected in message(ALM_SIMULATE(POLICY, model))


def test_bad_choices_and_unknown_jacobian_rows_are_named():
    assert "Use one of: WLS, QP, LP" in message(INVERSE_ALM(POLICY, TARGETS, MODEL, "OLS"))
    assert message(INVERSE_ALM(POLICY, TARGETS, MODEL, None, "all")).startswith("show:")
    assert "has no such row" in message(ALM_INVERT(JACOBIAN, edited(CHANGES, 1, 0, "w")))
    assert '"Today"' in message(ALM_INVERT(JACOBIAN, edited(CHANGES, 0, 1, "Target")))


def test_a_repeated_jacobian_row_is_refused_only_if_it_differs():
    assert ALM_INVERT([*JACOBIAN, JACOBIAN[1]], CHANGES) == ALM_INVERT(JACOBIAN, CHANGES)
    assert "appears twice" in message(ALM_INVERT([*JACOBIAN, ["x", 2.0, 0.0]], CHANGES))
