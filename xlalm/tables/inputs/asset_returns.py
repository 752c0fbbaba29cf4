"""What kind of returns the `assets` table holds. The models need nominal arithmetic means."""

import re

import numpy as np

from xlalm.arrays import Floats
from xlalm.tables.cells import to_text
from xlalm.tables.columns import by_name
from xlalm.tables.headings import parsed
from xlalm.tables.labels import plain, quoted
from xlalm.tables.reader import Column, Table
from xlalm.tables.readings import doubt, tell

RETURN = Column(
    "Expected return",
    ("Return", "Returns", "Expected returns", "Exp return", "Mean", "Mean return", "Mu"),
    hints=("Arithmetic", "Compound", "ROR", "Expected yield"),
    extras="rate net investment",
    fits=by_name,
    follows=("compound",),
    is_rate=True,
)
EXCESS = Column(
    "Excess return",
    ("Excess returns", "Excess", "Risk premium"),
    rare=True,
    extras=f"{RETURN.extras} margin spread premium",
    follows=("compound",),
    is_rate=True,
)
REAL = Column("Real return", extras=RETURN.extras, follows=("compound",), by_answer=True)

# "Compounded annually" is as true of an arithmetic mean.
_HEDGED = re.compile(r"\b(?:not|no|non|than|from|compounded)\b")


def as_arithmetic(table: Table, column: str, returns: Floats, volatilities: Floats) -> Floats:
    """Converted if they are compound. For a lognormal year, (1+g)² = (1+m)⁴ / ((1+m)² + σ²)."""
    if np.isnan(returns).all() or not _is_compound(table, column):
        return returns
    # A quadratic in x = (1+m)², whose positive root is (G + √(G² + 4Gσ²)) / 2 with G = (1+g)².
    square = (1 + returns) ** 2
    means: Floats = np.sqrt((square + np.sqrt(square**2 + 4 * square * volatilities**2)) / 2) - 1
    tell(table.grid.name, column, "compound, converted to arithmetic means with the volatilities")
    return means


def doubt_titles(table: Table, may_be_real: bool) -> None:
    """Warn if the words around the table say that its expected returns are something else."""
    grid, heading = table.grid, table.heading(RETURN.name)
    if grid.answer_for(heading) or "nominal" in parsed(heading).qualifiers:
        return
    roles = {"excess": EXCESS.name} | ({"real": REAL.name} if may_be_real else {})
    for text in (*table.titles(), *table.titles(below=True)):
        said = parsed(text).qualifiers
        odd = said & {"real", "excess", "not yearly", "log"} - _heading_has(table)
        for qualifier in () if "nominal" in said else sorted(odd):
            remedy = (
                grid.remedy(heading, roles[qualifier]) if qualifier in roles else "convert them"
            )
            problem = f"taken for nominal yearly returns, though the table says {quoted(text)}."
            doubt(grid.name, RETURN.name, f"{problem} If the table is right, {remedy}")


def _heading_has(table: Table) -> set[str]:
    """The qualifiers of all the headings, used or not. A title may be speaking of those columns."""
    cells = (to_text(cell) for row in table.grid.rows[: table.indices[0]] for cell in row)
    return {each for text in set(cells) - set(table.titles()) for each in parsed(text).qualifiers}


def _is_compound(table: Table, column: str) -> bool:
    """By its heading or, if that is silent, by a title. Any other mention is a doubt."""
    if said := parsed(table.heading(column)).qualifiers & {"arithmetic", "compound"}:
        return "arithmetic" not in said
    if "compound" in _heading_has(table):
        return False  # The compound returns are those beside these.
    texts = [*table.titles(), *table.titles(below=True)]
    mentions = [text for text in texts if "compound" in parsed(text).qualifiers]
    is_clear = not any("arithmetic" in parsed(text).qualifiers for text in texts)
    if is_clear and any(t in table.titles() and not _HEDGED.search(plain(t)) for t in mentions):
        return True
    for text in mentions[:1]:
        problem = f"taken for arithmetic means, though the table says {quoted(text)}."
        doubt(table.grid.name, column, f"{problem} Put Arithmetic or Compound before the heading")
    return False
