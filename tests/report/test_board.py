"""The board's page, the fans and the shares of risk, against the figures they are made from."""

import numpy as np
import pytest

from tests.report.reading import saved, text
from tests.report.test_study import MODEL, POLICY, run
from xlalm.report.fund.words import Figures, in_words, told_apart
from xlalm.report.geometry import measure
from xlalm.report.headlines import fund_headline
from xlalm.report.paging import PAGE
from xlalm.report.results_workbook import study_sheets
from xlalm.simulation.measures import FUNDING_RATIO, Measure, Statistic

HEADER = ["Horizon", "Risk measure", "Target", "Tolerance", "Direction", "Stakeholder"]
QP = [*MODEL[:2], ["Method", "QP"]]
FUND = {
    "cashflows": [["Year", "Benefits"], *([year, 0 if year < 9 else 100] for year in range(1, 13))],
    "curve": [[0.0]],
    "assets": [
        ["Asset", "Expected return", "Volatility", "Weight"],
        ["Cash", 0, 0, 0.5],
        ["Equities", 0.02, 0.1, 0.3],
        ["Property", 0, 0.1, 0.2],
    ],
    "matrix": [
        [None, "Cash", "Equities", "Property"],
        ["Cash", 1, 0, 0],
        ["Equities", 0, 1, 0.5],
        ["Property", 0, 0.5, 1],
    ],
    "policy": [
        ["Parameter", "Value", "Min", "Max"],
        ["Initial assets", 400, 400, 400],
        ["Equities", 0.3, 0.1, 0.4],
    ],
    "targets": [HEADER, [3, "Exp-Funding ratio", 1.2, 0.01, "at least", None]],
    "model": [
        ["Scenarios", 8192],
        ["Method", "QP"],
        ["Rate volatility", 0],
        ["Longevity volatility", 0.02],
    ],
}


@pytest.fixture(scope="module")
def sheets():
    return {sheet.name: sheet for sheet in study_sheets(run(**FUND))}


def test_the_first_page_says_what_to_change_and_what_holds_a_target_back(sheets, tmp_path):
    page = saved(list(sheets.values()), tmp_path / "results.xlsx").worksheets[0]
    geometry = measure(sheets["Board"])
    assert (page.page_setup.fitToHeight, geometry.paging.landscape) == (0, False)
    assert sum(geometry.widths[: geometry.printed[1]]) <= PAGE[0]  # So nothing shrinks.
    for sentence in (
        "meets 0 of 1 targets.",
        "Raise the holding of Equities from 30% to 40% of the assets, the most allowed.",
        # About 1.008³.
        "Average funding ratio in year 3 is 102.",
        "No policy within the limits was found to meet it",
    ):
        assert sentence in text(page)
    assert "Objective" not in text(page)
    names, today, new = zip(*sheets["Board"].tables[2].rows, strict=True)
    assert names == ("Cash", "Equities", "Property")
    assert today == pytest.approx([0.5, 0.3, 0.2])
    assert [each.value for each in new] == pytest.approx([0.4, 0.4, 0.2])


def test_rival_targets_are_told_apart_from_limits_and_the_terminal_agrees(tmp_path):
    targets = [
        HEADER,
        [1, "Exp-Assets", 1.0, 0.01, "at most", "Sponsor"],
        [1, "Exp-Assets", 1.2, 0.01, "at least", "Members"],
    ]
    results = run(policy=POLICY, targets=targets, model=QP)
    page = text(saved(study_sheets(results), tmp_path / "results.xlsx")["Board"])
    assert page.count("would set back another target: average assets in year 1") == 1
    assert "Better for Sponsor: average assets in year 1" in page
    assert "Worse for Members: average assets in year 1" in page
    assert all(line in page for line in fund_headline(results.fund).notes[:3])


def test_the_layers_of_a_fan_stack_up_to_its_percentiles(sheets):
    printed, drawn = (table.rows for table in sheets["Fan charts"].tables)
    for percentiles, layers in zip(printed, drawn, strict=True):
        assert np.cumsum(layers[1:7]) == pytest.approx(np.delete(percentiles[1:8], 3))
        assert layers[7] == percentiles[4]
    assert [row[-1] for row in drawn] == [None, None, None, pytest.approx(1.2)]


def test_shares_of_risk_are_those_of_the_variance(sheets):
    shares = {row[0]: row[1] for row in sheets["Risk sources"].tables[0].rows}
    equities, property_ = 0.3 * 0.1, 0.2 * 0.1
    together = 0.5 * equities * property_
    parts = np.array([0.02**2, equities**2 + together, property_**2 + together])
    found = [shares[name] for name in ("Longevity", "Equities", "Property")]
    # The standard error of a share of a fifth is about 0.008.
    assert found == pytest.approx(parts / parts.sum(), abs=0.025)
    assert shares["Cash"] == shares["Interest rates"] == 0


@pytest.mark.parametrize(
    ("statistic", "level", "words"),
    [
        (Statistic.PERCENTILE, 0.01, "1st percentile of funding ratio"),
        (Statistic.PERCENTILE, 0.12, "12th percentile of funding ratio"),
        (Statistic.PERCENTILE, 0.5, "Median funding ratio"),
        (Statistic.TAIL_MEAN, 0.95, "Average of the highest 5% of funding ratio"),
        (Statistic.CHANCE_AT_MOST, 1.05, "Chance of funding ratio at or below 105%"),
    ],
)
def test_a_measure_is_put_in_words(statistic, level, words):
    assert in_words(Measure(7, statistic, FUNDING_RATIO, level)) == f"{words} in year 7"


def test_an_assumption_moves_a_target_by_its_closed_form(sheets):
    table = sheets["Assumptions moved"].tables[0]
    found = {each.header: table.cell(0, at).value for at, each in enumerate(table.columns)}
    # The new mix earns 0.8% a year, and 60% of it is for growth.
    for move, shift in (("up", 0.006), ("down", -0.006)):
        ratio = found[f"Growth returns {move} 1 point"] / found["As assumed"]
        assert ratio == pytest.approx(((1.008 + shift) / 1.008) ** 3, abs=1e-4)
    assert found["Volatilities up a fifth"] == pytest.approx(found["As assumed"], abs=1e-3)
    said = "\n".join(getattr(block, "text", "") for block in sheets["Board"].blocks)
    assert f"{found['Growth returns down 1 point']:.1%}, not {found['As assumed']:.1%}." in said
    assert "more than assumed, average" not in said
    assert "beats today's policy under each of the 4" in said
    assert "whatever interest rates do: Cash 0.0%, Equities 2.0%, Property 0.0%." in said


def test_the_board_is_told_when_a_wrong_assumption_would_undo_the_advice():
    assets = [*FUND["assets"][:2], ["Equities", 0.005, 0.1, 0.3], FUND["assets"][3]]
    board, *_ = study_sheets(run(**FUND | {"assets": assets}))
    said = "\n".join(getattr(block, "text", "") for block in board.blocks)
    assert "Raise the holding of Equities" in said
    assert "would come closer to the targets if shares and the like earn 1% a year less" in said


@pytest.mark.parametrize(("tolerance", "n_said"), [(0.11, 2), (0.09, 0)])
def test_a_miss_is_set_against_its_tolerance(tolerance, n_said):
    targets = [
        HEADER,
        [1, "Exp-Assets", 1.0, tolerance, "at most", None],
        [1, "Exp-Assets", 1.2, tolerance, "at least", None],
    ]
    said = " ".join(fund_headline(run(policy=POLICY, targets=targets, model=QP).fund).notes)
    assert ("It nearly meets 2 more" in said) == bool(n_said)


def board_of(**tables):
    board, *others = study_sheets(run(**tables))
    return "\n".join(getattr(block, "text", "") for block in board.blocks), board, others


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_luck_is_not_taken_for_the_effect_of_a_policy_that_stays(seed):
    fixed = [*FUND["policy"][:2], ["Equities", 0.3, 0.3, 0.3]]
    targets = [
        HEADER,
        *([year, "5%-Funding ratio", 1.2, 0.01, "at least", None] for year in (2, 5)),
    ]
    model = [["Scenarios", 256], ["Seed", seed], *FUND["model"][1:]]
    said, board, _ = board_of(**FUND | {"policy": fixed, "targets": targets, "model": model})
    assert "Keep today's policy." in said
    assert not any(words in said for words in ("Worse", "would come closer", "beats"))
    for _, today, new, _, verdict in board.tables[1].rows:
        assert (today, verdict) == (new.value, "missed")


def test_a_change_is_judged_as_a_change_when_an_assumption_moves():
    targets = [["Horizon", "Risk measure", "Target change"], [3, "Exp-Funding ratio", 0.003]]
    said, _, others = board_of(**FUND | {"targets": targets})
    (sheet,) = (each for each in others if each.name == "Assumptions moved")
    _, wanted, assumed, up, down, *_ = sheet.tables[0].rows[0]
    # Equities take the place of cash, and earn 2% more, or else 3% or 1%.
    assert [wanted, assumed.value] == pytest.approx([0.003, 0.003], rel=0.02)
    assert [up, down] == pytest.approx([0.0045, 0.0015], rel=0.03)
    assert "less than assumed, the change in average funding ratio in year 3 is" in said


def test_a_lone_target_gives_way_to_no_other():
    targets = [HEADER, [10, "Exp-Funding ratio", 1.08, 0.01, "exact", None]]
    model = [*FUND["model"], ["Iterations", 1]]
    policy = [*FUND["policy"][:2], ["Equities", 0.3, 0, 0.8]]
    tables = FUND | {"targets": targets, "model": model, "policy": policy}
    tables["assets"] = [*FUND["assets"][:2], ["Equities", 0.08, 0.03, 0.3], FUND["assets"][3]]
    assert "The search stopped short of meeting it." in board_of(**tables)[0]


@pytest.mark.parametrize(
    ("figures", "words"),
    [
        ((0.32, 0.172, "ratio"), ("32.0%", "17.2%", "14.8 points")),
        ((0.015, 0.0152, "ratio"), ("1.50%", "1.52%", "0.02 points")),
        ((0.10049, 0.10051, "ratio"), ("10.049%", "10.051%", "0.002 points")),
        ((20_000.2, 20_000.4, "money"), ("20,000.2", "20,000.4", "0.2")),
    ],
)
def test_rounding_hides_no_difference(figures, words):
    assert told_apart(*figures) == words


def test_the_page_names_the_fund_and_keeps_the_modellers_points_off_it():
    named = [["Fund name", "The Mill Scheme"], ["Study date", "2026-03-31"], ["Currency", "£m"]]
    flows = [["Year", "Benefits", "Contributions"], *([*row, 10] for row in FUND["cashflows"][1:])]
    levers = [["Contribution level", 1, 1, 1.5], ["Contribution stop", 2, 2, 3]]
    tables = {"model": [*FUND["model"], *named, ["Advice", "optimum"]], "cashflows": flows}
    said, board, _ = board_of(**FUND | tables | {"policy": [*FUND["policy"], *levers]})
    assert board.title == "Recommendation for The Mill Scheme"
    assert board.about.startswith("As at 31 March 2026. Amounts are in £m")
    assert "Raise contributions from £10m to £15m a year, the most allowed." in said
    assert "Leave as it is: the funding ratio at which contributions stop." in said
    # The further contributions offset next year's larger risk. Without them it is flagged.
    assert "Next year is riskier" not in said
    assert "Next year is riskier" in board_of(**FUND)[0]
    assert 'for the actuary, on the sheet "Summary"' in said
    assert not any(word in said + board.about for word in ("QP", "Scenarios", "standard error"))


@pytest.mark.parametrize(
    ("currency", "written"),
    [
        ("£m", "-£12.3m"),
        ("$ millions", "-$12.3 million"),
        ("EUR 000", "-12.3 (EUR 000)"),
        ("", "-12.3"),
    ],
)
def test_an_amount_is_written_in_its_currency(currency, written):
    assert Figures(currency).one(-12.345, "money") == written
