"""Publishers' files that hold a table's figures, but not as a table."""

import re
from collections.abc import Mapping

import numpy as np

from xlalm.limits import MAX_ASSETS, check_count
from xlalm.tables.grid import Grid
from xlalm.tables.kinds import Number
from xlalm.tables.labels import key

DNB_CURVE_SHEETS = ("0_Parameters", "7_Renteparameter_phi_N", "8_Renteparameter_Psi_N")
DNB_RATE = "DNB annual zero rate"
"""By this heading the curve's reader knows what the rates are, in a run record too."""
_STATES = ("v0", "r0", "π0")
_ANY = Number(-1e6, 1e6)
_OR_LIBRARY_START = re.compile(r"\s*\d{1,9}\s*\n\s*-?\d*\.\d+[ \t]+\d*\.\d+\s*\n")


def dnb_curve(sheets: Mapping[str, Grid]) -> list[list[object]]:
    """Today's annual zero rates, from the discount factors exp(φ[τ, 0] + Ψ[τ]·X[0])."""
    parameters, phi, psi = (sheets[name] for name in DNB_CURVE_SHEETS)
    places = {key(str(parameters.rows[r][c])): (r, c + 1) for r, c in parameters.filled()}
    remedy = "Use the file as the central bank published it."
    if not all(key(state) in places for state in _STATES):
        raise parameters.error(f"today's states {', '.join(_STATES)} are missing. {remedy}")
    if not phi.rows or len(phi.rows) != len(psi.rows) or psi.width != len(_STATES):
        raise psi.error(f"it needs three numbers for each maturity of phi. {remedy}")
    states = [parameters.read(_ANY, *places[key(state)], state) for state in _STATES]
    rows: list[list[object]] = [["Maturity", DNB_RATE]]
    for row in range(len(phi.rows)):
        loadings = [psi.read(_ANY, row, column) for column in range(len(states))]
        continuous = -(phi.read(_ANY, row, 0) + np.dot(loadings, states)) / (row + 1)
        if abs(continuous) > 1:
            raise phi.error(f"this gives no likely rate. {remedy}", at=(row, 0))
        # With its % sign a rate reads the same whatever the setting Units says.
        rows.append([row + 1, f"{np.expm1(continuous):.15%}"])
    return rows


def is_or_library(text: str) -> bool:
    """Whether the text starts like a portfolio file of Beasley's OR-Library."""
    return _OR_LIBRARY_START.match(text[:200]) is not None


def or_library(text: str, name: str, source: str) -> Grid:
    """Beasley's layout: N, then N lines `mean sd`, then lines `i j correlation`."""
    empty = Grid(name, (), source)
    first, *lines = (line for line in text.splitlines() if line.strip())
    count = int(first)
    check_count(count, MAX_ASSETS, "assets", name)
    expected = count + count * (count + 1) // 2
    if len(lines) != expected:
        problem = f"{count} assets need {expected:,} lines of figures, and it has {len(lines):,}."
        raise empty.error(f"{problem} Use the file as OR-Library published it.")
    names = [f"Asset {number}" for number in range(1, count + 1)]
    fields = [line.split() for line in lines]
    pairs = [[str(i + 1), str(j + 1)] for i in range(count) for j in range(i, count)]
    if any(len(each) != 2 for each in fields[:count]) or [f[:-1] for f in fields[count:]] != pairs:
        raise empty.error("a line is out of place. Use the file as OR-Library published it.")
    rows: list[list[object]]
    if "matrix" in name:
        rows = [[None, *names]]
        rows += [[each, *[None] * at] for at, each in enumerate(names)]
        for i, _, correlation in fields[count:]:
            rows[int(i)].append(correlation)
    else:
        rows = [["Asset", "Expected return", "Volatility"]]
        rows += [[each, *figures] for each, figures in zip(names, fields, strict=False)]
    # Without `source`: these cells have no address in the file.
    return Grid.of(name, rows, usual_mark=".")
