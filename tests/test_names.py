"""Whatever a user calls a thing, the name stays text and the figures stay the same."""

from contextlib import closing
from itertools import product
from xml.etree import ElementTree
from zipfile import ZipFile

import openpyxl
import pytest

from tests import samples as s
from xlalm.cache import RESULTS

PLAIN = ("Alpha", "Beta", "Gamma")
FORMULAS = ("=1+1", "@SUM(A1)", "+x")
MARKUP = ('O\'Neil "A" <b>&', "[red]Fund[/x]!A1", "株式\nقسم")
HEADERS = ("Note", "Cash", "Asset")
MORE_HEADERS = ("Today", "Compromise", "Status")
QUICK = [["Scenarios", 64]]


def market(names, assets=s.ASSETS):
    new = dict(zip(("Bonds", "Property", "Equities"), names, strict=True))
    tables = {"assets": assets, "matrix": s.MATRIX}
    return {k: [[new.get(x, x) for x in row] for row in rows] for k, rows in tables.items()}


def stakeholders(names):
    targets = [[*row, names[at % 3]] for at, row in enumerate(s.TARGETS[1:])]
    model = [*QUICK, ["Iterations", 1], ["Method", "QP"]]
    return {
        "policy": s.POLICY,
        "targets": [[*s.TARGETS[0], "Stakeholder"], *targets],
        "model": model,
    }


def frontier(names):
    return market(names) | {"model": [["Long only", "yes"], ["Points", 4]]}


def allocator(names):
    tables = market(names, [row[:3] for row in s.ASSETS])
    model = [*QUICK, ["Rebalancing", "yearly"]]
    stocks = {"stocks": tables["assets"], "stock matrix": tables["matrix"]}
    return stocks | {"funding ratios": s.RATIOS, "model": model}


def history(names):
    rows = [[2001 + t, 0.01 * (t % 3), 0.03 * (t % 4), 0.1 - 0.01 * (t % 5)] for t in range(12)]
    return {"return history": [["Year", *names], *rows], "model": [["Points", 4]]}


def liability(names):
    header = ["Year", *(f"{name} (none)" for name in names)]
    return {"cashflows": [header, *([t, 10, 20, 30] for t in range(1, 5))], "curve": [[0.03]]}


def real_fund(names):
    policy = [["Parameter", "Value"], ["Initial assets", 250], [names[1], 0.2], [names[2], 0.3]]
    return liability(names) | market(names, s.HOLDINGS) | {"policy": policy, "model": QUICK}


def figures(path):
    """Every number on the sheets of results, with the cells that charts plot; and every text."""
    with closing(openpyxl.load_workbook(path, read_only=True)) as book:
        sheets = [sheet for sheet in book if sheet.title != "Run record"]
        cells = [c for sheet in sheets for row in sheet.rows for c in row]
    with ZipFile(path) as archive:
        parts = {name: ElementTree.fromstring(archive.read(name)) for name in archive.namelist()}
    formulas = {name: [f.text for f in part.iterfind(".//{*}f")] for name, part in parts.items()}
    plotted = [formulas.pop(name) for name in sorted(parts) if name.startswith("xl/charts/")]
    assert not any(formulas.values())
    numbers = [(c.value, c.number_format) for c in cells if isinstance(c.value, int | float)]
    return (numbers, plotted), [c.value for c in cells if isinstance(c.value, str)]


@pytest.mark.parametrize(
    ("study", "names"),
    [
        *product((stakeholders, frontier, allocator, history, real_fund), (FORMULAS, MARKUP)),
        *product((stakeholders, frontier, history), (HEADERS,)),
        *product((stakeholders, allocator, liability), (MORE_HEADERS,)),
    ],
)
@pytest.mark.slow
def test_a_name_changes_no_figure_and_the_record_repeats_the_run(xlalm, tmp_path, study, names):
    assert xlalm("run", s.write_folder(tmp_path / "plain", **study(PLAIN)))[0] == 0
    code, output, errors = xlalm("run", s.write_folder(tmp_path / "=1+[b]'é", **study(names)))
    assert code == 0, errors
    assert "=1+[b]'é: " in output
    results = tmp_path / "=1+[b]'é-results.xlsx"
    found, shown = figures(results)
    assert found == figures(tmp_path / "plain-results.xlsx")[0]
    assert all(" ".join(name.split()) in " ".join(" ".join(shown).split()) for name in names)
    RESULTS.clear()
    assert xlalm("run", results, "-o", "again.xlsx")[0] == 0
    assert figures(tmp_path / "again.xlsx")[0] == found
