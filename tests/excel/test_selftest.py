from io import BytesIO
from zipfile import ZipFile

import openpyxl
import pytest

from tests.excel.test_starters import called, cells_of, opened, spills
from xlalm import udfs
from xlalm.cache import RESULTS
from xlalm.excel.starters.selftest import CALCULATED, NOT_RUN, SUMMARY, build_self_test
from xlalm.excel.starters.selftest_cases import (
    BAD_INPUT,
    CASES,
    FULL_SEARCH,
    REAL_FUND,
    TABLES,
    TOLERANCE,
    fresh_answers,
    stored_answers,
)
from xlalm.functions import declarations
from xlalm.inverse import exploration
from xlalm.realfund.fund import RealFund


@pytest.fixture(scope="module")
def content():
    return build_self_test()


def near(cell):
    return cell if isinstance(cell, str) else pytest.approx(cell, rel=TOLERANCE, abs=TOLERANCE)


def test_every_function_is_called():
    good = {function for name, (function, _) in CASES.items() if name != BAD_INPUT}
    assert good == {each.name for each in declarations()}


def test_only_the_bad_input_gives_an_error():
    answers = stored_answers()
    assert [name for name, cells in answers.items() if cells[0][0] == "#VALUE!"] == [BAD_INPUT]


def test_the_stored_answers_are_what_the_workbooks_formulas_give(content):
    values, answers = opened(content, values=True), stored_answers()
    assert list(answers) == list(CASES), "run python -m xlalm.workbooks --answers"
    formulas = [cell for cell in spills(opened(content)) if cell.parent.title == CALCULATED]
    for cell, (name, answer) in zip(formulas, answers.items(), strict=True):
        left, top, right, bottom = openpyxl.utils.range_boundaries(cell.value.ref)
        assert (bottom - top + 1, right - left + 1) == (len(answer), len(answer[0]))
        for fresh, kept in zip(called(cell.value.text, values), answer, strict=True):
            assert fresh == [near(each) for each in kept], name


def test_the_policy_of_the_full_search_meets_its_targets():
    found = [[name, new] for name, _, new, *_ in stored_answers()[FULL_SEARCH][1:]]
    targets = TABLES["search targets"]
    measures = [row[:2] for row in targets]
    reached = udfs.ALM_SIMULATE([["Parameter", "Value"], *found], TABLES["search model"], measures)
    assert [row[2] for row in reached[1:]] == [near(row[2]) for row in targets[1:]]


def never_descend(_):
    return lambda terrain, footing, *_, **__: footing


def start_a_little_richer(project):
    return lambda fund, spells, policies, *rest: project(fund, spells, policies * 1.001, *rest)


@pytest.mark.parametrize(
    ("check", "owner", "method", "fault"),
    [
        (FULL_SEARCH, exploration, "descend", never_descend),
        (REAL_FUND, RealFund, "project", start_a_little_richer),
    ],
)
def test_a_broken_search_or_real_fund_fails(monkeypatch, request, check, owner, method, fault):
    monkeypatch.setattr(owner, method, fault(getattr(owner, method)))
    RESULTS.clear()
    request.addfinalizer(RESULTS.clear)
    fresh = fresh_answers()[check]
    assert fresh[0][0] != "#VALUE!"
    assert fresh != [[near(cell) for cell in row] for row in stored_answers()[check]]


def test_the_file_holds_no_pass_and_no_result(content):
    values = opened(content, values=True)
    verdicts = {cell.value for cell in values[SUMMARY]["B"]}
    assert verdicts == {None, "Result", "Works here", NOT_RUN}
    held = {cell.value for cell in cells_of([values[CALCULATED]])}
    assert held == {None, NOT_RUN, *CASES}
    with ZipFile(BytesIO(content)) as archive:
        assert b'fullCalcOnLoad="1"' in archive.read("xl/workbook.xml")
