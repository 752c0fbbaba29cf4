from dataclasses import replace

import numpy as np
import pytest

from tests.report.reading import cells, column, saved, text
from xlalm.analyses.catalogue import analyse
from xlalm.analyses.fund.concerns import concerns
from xlalm.report.formats import formats_of
from xlalm.report.fund.summary import warnings
from xlalm.report.results_workbook import study_sheets
from xlalm.tables.files.study import Study, load_study
from xlalm.tables.grid import Grid

POLICY = [
    ["Parameter", "Value", "Max"],
    ["Initial assets", 1.25, 1.26],
    ["Guaranteed indexation", 0.0, None],
    ["Distribution ratio", 0.1 + 0.2, None],
    ["Target funding ratio", 1.05, None],
    ["Risky assets", 0.4, None],
]
TARGETS = [
    ["Horizon", "Risk measure", "Target", "Stakeholder"],
    [15, "P(Funding ratio < 100%)", 0.02, "=1+1"],
    [7, "Tail 5%-Funding ratio", 1.05, "Members"],
    [3, "Exp-Assets", 1.6, "Sponsor"],
]
MODEL = [["Scenarios", 1024], ["Seed", 7], ["Iterations", 3]]


def run(**tables):
    return analyse(Study("My fund", {name: Grid.of(name, rows) for name, rows in tables.items()}))


@pytest.fixture(scope="module")
def results():
    return run(policy=POLICY, targets=TARGETS, model=MODEL)


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("study") / "results.xlsx"


@pytest.fixture(scope="module")
def workbook(results, path):
    return saved(study_sheets(results), path)


def test_each_methods_sheets_hold_its_results(results, workbook):
    assert len(results.fund.inversions) == 3
    for inversion in (each.inversion for each in results.fund.inversions):
        method = inversion.step.method
        summary, measures = workbook["Summary"], workbook[f"{method} measures"]
        assert column(summary, "New", method) == list(inversion.policy)
        assert column(summary, "Std error", method) == list(inversion.policy_std_error)
        assert column(workbook[f"{method} policy"], "New") == list(inversion.policy)
        assert column(measures, "Today") == list(inversion.today)
        assert column(measures, "Linear change") == list(inversion.step.linear_change)
        assert column(measures, "Direction") == list(inversion.step.directions)
        for sheet, group in ((measures, None), (workbook["All horizons"], method)):
            assert column(sheet, "Re-simulated", group) == list(inversion.resimulated)
    assert column(workbook["All horizons"], "Target") == pytest.approx([0.02, 1.05, 1.6])


def test_the_summary_names_binding_limits_and_links_to_every_sheet(workbook):
    summary = workbook["Summary"]
    assert all("Initial assets (Max)" in each for each in column(summary, "Limits that bind"))
    links = [cell.hyperlink.location.replace("'", "") for cell in cells(summary, "Sheet")]
    assert links == [f"{name}!A1" for name in workbook.sheetnames[2:]]


def test_no_published_figure_reaches_a_users_study(workbook):
    assert not any("published" in text(sheet).lower() for sheet in workbook)


def test_ratios_show_as_percentages_and_amounts_by_their_size(workbook):
    formats = [cell.number_format for cell in cells(workbook["QP measures"], "Today")]
    assert formats == ["0.00%", "0.00%", "#,##0.000"]
    assert formats_of(["money", "ratio", "money"], [3e8, 1.1, 5.0]) == ["#,##0", "0.00%", "#,##0"]


def test_figure_2_draws_the_new_policy_solid_and_the_initial_dotted(results, workbook):
    sheet, policy = workbook["Figure 2 QP"], results.fund.inversions[1].inversion.policy
    assert column(sheet, "Year") == list(range(16))
    assert column(sheet, "Mean", "Funding ratio, new policy")[0] == pytest.approx(policy[0])
    assert column(sheet, "Mean", "Funding ratio, initial policy")[0] == pytest.approx(1.25)
    assert len(sheet._charts) == 2
    for chart in sheet._charts:
        dotted = [each.spPr.ln.prstDash == "sysDot" for each in chart.series]
        assert dotted == [each.tx.v.endswith("initial") for each in chart.series]
        assert sum(dotted) == 4


def test_the_heat_map_holds_the_jacobian_and_colours_by_sign(results, workbook):
    sheet, slopes = workbook["Jacobian"], results.fund.jacobian[:, 0]
    assert column(sheet, "Initial assets") == list(slopes)
    for cell, slope in zip(cells(sheet, "Initial assets +0.25"), slopes, strict=True):
        _, red, _, blue = bytes.fromhex(cell.fill.fgColor.rgb)
        assert cell.value == pytest.approx(0.25 * slope)
        assert (blue > red) == (slope > 0)


def test_defaulted_settings_are_marked(workbook):
    sources = {row[0]: row[1:3] for row in workbook["Settings"].values}
    assert sources["Seed"] == (7, "given")
    assert sources["Risky return"] == (0.08, "default")
    assert "Seed = 7;" in text(workbook["Run record"])


def test_the_record_repeats_the_run_exactly(results, workbook, path):
    again = analyse(load_study(path))
    assert again.fund.case == results.fund.case
    for first, second in zip(results.fund.inversions, again.fund.inversions, strict=True):
        assert (first.targets, first.stakeholders) == (second.targets, second.stakeholders)


def test_a_study_without_targets_only_simulates(tmp_path):
    measures = [["Horizon", "Risk measure"], [1, "Stdev-Liabilities"], [2, "Exp-Buffer"]]
    results = run(policy=POLICY, model=MODEL, measures=measures)
    workbook = saved(study_sheets(results), tmp_path / "results.xlsx")
    assert column(workbook["Initial policy"], "Value") == list(results.fund.values)
    assert not any("Figure 2" in name or "WLS" in name for name in workbook.sheetnames)


@pytest.mark.parametrize(
    ("of_inversion", "of_step", "expected"),
    [
        ({}, {}, None),
        ({"converged": False}, {}, "not converged"),
        ({"policy_std_error": np.array([0, 0, 0, 0, 0.2])}, {}, "standard error on Risky assets"),
        ({}, {"no_effect": ("Risky assets",), "rank": 4}, "left alone: Risky assets"),
        ({}, {"rank": 3}, "only 3 of 5"),
        ({}, {"objective_after": 99.0}, "further from the targets"),
        ({}, {"change": np.zeros(5)}, "today's stands"),
    ],
)
def test_each_concern_is_raised_once_and_only_when_due(results, of_inversion, of_step, expected):
    sound = results.fund.inversions[0]
    step = replace(sound.inversion.step, **{"rank": 5, "no_effect": ()} | of_step)
    changes = {"step": step, "converged": True, "policy_std_error": np.zeros(5)} | of_inversion
    each = replace(sound, inversion=replace(sound.inversion, **changes))
    each = replace(each, caveats=tuple(concerns(each)))
    notes = [note.text for note in warnings({"A": each, "B": each})]
    assert len(notes) == (expected is not None)
    assert all(note.startswith("A; B: ") and expected in note for note in notes)
