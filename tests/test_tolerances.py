"""Tolerances and musts in every reader of targets, the scorecard, and the warnings on targets."""

import pytest

import xlalm
from tests.samples import CASHFLOWS, HOLDINGS, MATRIX
from udfs.inverse_alm import INVERSE_ALM
from udfs.real_fund import ALM_FUND
from xlalm.analyses.fund.results import analyse_fund
from xlalm.errors import InputError
from xlalm.report.fund.sheets import provisos
from xlalm.report.fund.stakeholders import scorecard
from xlalm.report.headlines import fund_headline
from xlalm.tables.grid import Grid

JACOBIAN = [["Risk measure", "x"], ["a", 1], ["b", -1]]
POLICY = [["Parameter", "Value", "Min", "Max"], ["x", 0, -5, 5]]


def opposed(*columns):
    """a = x and b = −x are both to rise by 1."""
    return {"Risk measure": ["a", "b"], "Target change": [1, 1], **dict(columns)}


def by_jacobian(targets, method="WLS"):
    return xlalm.invert(JACOBIAN, targets, POLICY, method)


def by_function(targets, method="WLS"):
    return xlalm.invert_function(lambda p: {"a": p["x"], "b": -p["x"]}, POLICY, targets, method)


@pytest.mark.parametrize("solve", [by_jacobian, by_function])
@pytest.mark.parametrize(
    ("method", "weights", "best"), [("WLS", [4, 0.25], 15 / 17), ("LP", [2, 0.5], 1)]
)
def test_a_miss_of_one_tolerance_costs_one(solve, method, weights, best):
    result = solve(opposed(("Tolerance", [0.5, 2])), method)
    assert list(result.measures["Weight"]) == weights
    assert result.policy["New"][0] == pytest.approx(best, abs=1e-4)


@pytest.mark.parametrize("solve", [by_jacobian, by_function])
@pytest.mark.parametrize("method", ["WLS", "QP", "LP"])
def test_the_others_yield_to_a_must(solve, method):
    result = solve(opposed(("Tolerance", [0.001, None]), ("Priority", [None, "Must"])), method)
    assert result.policy["New"][0] == pytest.approx(-1, abs=1e-3)
    again = by_jacobian(result.measures.drop(columns=["Horizon"]), method)
    assert again.policy["New"][0] == pytest.approx(-1, abs=1e-3)


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"Tolerance": [1, 1], "Weight": [None, 2]}, '"b", Tolerance.*Clear one of the two'),
        ({"Tolerance": [1, 0]}, '"b", Tolerance.*above zero.*must'),
        ({"Tolerance": [1, -1]}, '"b", Tolerance.*above zero'),
        ({"Tolerance": [1, None]}, '"b", Tolerance.*blank'),
        ({"Priority": [None, "vital"]}, '"b", Priority.*"vital" is not known'),
        ({"Priority": ["must", "high"]}, '"b", Priority.*"high" is not known'),
    ],
)
def test_a_slip_is_named_with_its_remedy(columns, message):
    with pytest.raises(InputError, match=message):
        by_jacobian(opposed(*columns.items()))


def test_a_column_of_ranks_stays_a_note():
    result = by_jacobian(opposed(("Priority", ["High", "Low"]), ("Owner", ["Ann", "Bo"])))
    assert result.policy["New"][0] == pytest.approx(0)


def said(result):
    return dict(zip(result.summary["Name"], result.summary["Value"], strict=True))


@pytest.mark.parametrize("solve", [by_jacobian, by_function])
@pytest.mark.parametrize("method", ["WLS", "LP"])
def test_a_must_is_warned_of_only_if_it_is_missed(solve, method):
    held = said(solve(opposed(("Priority", [None, "must"]), ("Direction", [">", ">"])), method))
    assert (held["Targets met"], "Warning 1" in held) == ("1 of 2", False)
    too_far = {"Risk measure": ["a"], "Target change": [7], "Priority": ["must"]}
    too_far["Direction"] = ["at least"]
    missed = said(solve(too_far, method))
    assert missed["Targets met"] == "0 of 1"
    assert 'misses "a" by 2.' in missed["Warning 1"]


def test_the_scorecard_of_a_function():
    result = by_function(opposed(("Weight", [1, 0])))
    assert list(result.scorecard["Verdict"]) == ["met", "no weight"]
    assert list(result.scorecard["New"]) == pytest.approx([1, -1])
    assert said(result)["Targets met"] == "1 of 1"
    assert xlalm.InversionResult(result.policy, result.measures, result.summary).scorecard is None


def small_fund(unit=1):
    flows = [CASHFLOWS[0], *([t, unit * out, unit * paid] for t, out, paid in CASHFLOWS[1:])]
    return ALM_FUND(flows, 0.03, HOLDINGS, MATRIX, [["Scenarios", 512]])


def levers(unit=1, *more):
    return [
        ["Parameter", "Value", "Min", "Max"],
        ["Initial assets", *[700 * unit] * 3],
        ["Contribution level", 1, 0, 3],
        *more,
    ]


def test_the_unit_of_currency_cannot_change_the_policy():
    def level(unit):
        targets = [
            ["Horizon", "Risk measure", "Target"],
            [5, "Exp-Funding ratio", 1.0],
            [5, "Exp-Cumulative contributions", 50 * unit],
        ]
        return xlalm.inverse_alm(levers(unit), targets, small_fund(unit), "QP").policy["New"][1]

    assert 0.6 < level(1) < 2.9
    assert level(1_000_000) == pytest.approx(level(1), rel=1e-3)


def test_a_ceiling_taken_for_a_target_points_to_direction():
    def warnings(direction):
        targets = [
            ["Horizon", "Risk measure", "Target", "Direction"],
            [5, "Exp-Cumulative contributions", 200, direction],
        ]
        rows = INVERSE_ALM(levers(), targets, small_fund(), None, "summary")
        names = [row[0] for row in rows]
        return [row[1] for row in rows[names.index("Targets met") :] if "Direction" in str(row[1])]

    (text,) = warnings(None)
    assert 'If the target is a ceiling, set its Direction to "at most"' in text
    assert warnings("at most") == warnings("exact") == []


def test_a_raised_chance_of_cuts_is_warned_of():
    policy = levers(1, ["Cut trigger", 0.6, 0.6, 0.6], ["Cut spread", 5, 5, 5])
    targets = [["Horizon", "Risk measure", "Target"], [10, "Exp-Cumulative contributions", 0]]
    summary = said(xlalm.inverse_alm(policy, targets, small_fund(), "QP"))
    assert any("raises the chance of a cut in benefits" in str(x) for x in summary.values())


def study(column, sizes, method=None, policy=None):
    targets = [
        ["Horizon", "Risk measure", "Target", column, "Direction"],
        [5, "5%-Funding ratio", 1.5, sizes[0], "at least"],
        [5, "Exp-Cumulative contributions", 50, sizes[1], "at most"],
    ]
    given = {"policy": policy or levers(), "targets": targets, "cashflows": CASHFLOWS}
    given |= {"curve": [["Maturity", "Rate"], [1, 0.03]], "assets": HOLDINGS, "matrix": MATRIX}
    model = [["Scenarios", 256], *([["Method", method]] if method else [])]
    tables = {name: Grid.of(name, rows) for name, rows in given.items()}
    return analyse_fund(tables, Grid.of("model", model))


def test_weights_that_cannot_suit_lp_point_to_tolerance():
    def advice(*arguments):
        return [x for x in fund_headline(study(*arguments)).notes if "Replace Weight" in x]

    assert "all three methods" in advice("Weight", [2500, 0.01])[0]
    assert "LP needs 1 / miss" in advice("Weight", [2500, 0.01], "LP")[0]
    assert advice("Weight", [50, 0.1], "LP") == advice("Tolerance", [0.02, 10]) == []


def test_pinned_levers_lead_with_the_targets_met():
    pinned = [*levers()[:2], ["Contribution level", 1, 1, 1.0001]]
    fund = study("Tolerance", [0.02, 10], "QP", pinned)
    rows = fund_headline(fund).rows
    assert rows[0] == ["Targets met", "", "0 of 2"]
    assert "Realism" not in [row[0] for row in rows]
    assert provisos(fund)[0].text == "Targets met: 0 of 2 by QP"
    on_sheet = [row[-1].value for row in scorecard(fund.recommended).blocks[0].rows]
    assert on_sheet == fund.recommended.scorecard.verdicts
    assert all(verdict.startswith("missed") for verdict in on_sheet)
