"""The frontier's results as tables, each with the notes that a reader must see."""

from collections.abc import Sequence
from dataclasses import astuple

import numpy as np

from xlalm.analyses.frontier.case import FrontierCase
from xlalm.arrays import Floats
from xlalm.caveats import sentences
from xlalm.frontier.closed_form import coefficients
from xlalm.frontier.surplus import Frontier, SurplusModel, named
from xlalm.tables.labels import key
from xlalm.tables.result import ResultTable, summary_table

COEFFICIENTS = ("L_D", "M_D", "N_D", "X_D", "Y_D", "Z_D", "Alpha", "Beta", "Chi", "Delta", "Eta")
_LIABILITY_SETTINGS = ("Liability growth", "Liability volatility", "Repair matrix")
_PUBLISHED = (
    "As published: these mixes do not earn the surplus and asset returns shown. Set Formulas to "
    "corrected for mixes that do."
)
_EQUAL = "All expected returns are equal, so this is the mix of least surplus risk."


def figures_of(model: SurplusModel, weights: Floats) -> dict[str, Floats]:
    """The surplus and asset return and risk of `weights`, by their headings."""
    return {
        "Surplus return": model.surplus_return(weights),
        "Surplus risk": model.surplus_risk(weights),
        "Asset return": model.asset_return(weights),
        "Asset risk": model.asset_risk(weights),
    }


def stated_asset_return(model: SurplusModel, frontier: Frontier) -> Floats:
    """Worked back from the stated surplus return, as the paper's is, with any error in that."""
    unearned = frontier.surplus_returns - model.surplus_return(frontier.weights)
    return model.asset_return(frontier.weights) + unearned


def frontier_notes(case: FrontierCase, frontier: Frontier) -> list[str]:
    """The sentences that go with a frontier, warnings included."""
    notes = [_PUBLISHED] if case.as_published else []
    if case.has_equal_returns and not frontier.theta.any():
        notes.append(_EQUAL)
    return notes + sentences(case.caveats)


def frontier_view(case: FrontierCase, frontier: Frontier) -> ResultTable:
    """A row for each point of the frontier, with its figures and weights."""
    model, weights = case.model, frontier.weights
    columns = [frontier.surplus_returns, frontier.theta, frontier.lambda_, weights]
    columns += [model.surplus_risk(weights), model.asset_risk(weights)]
    columns.append(stated_asset_return(model, frontier))
    header = ["Surplus return", "Theta", "Lambda", *model.names]
    header += ["Surplus risk", "Asset risk", "Asset return", "Note"]
    notes = _down(frontier_notes(case, frontier), len(weights))
    return ResultTable.of_numbers(header, np.column_stack(columns), notes)


def breach_notes(case: FrontierCase, weights: Floats) -> list[str]:
    """A sentence on the limits that `weights` break, if they break any."""
    names = [*case.model.names, *(group.name for group in case.limits.groups)]
    outside = [names[at] for at in np.flatnonzero(case.limits.breaches(weights) > 1e-9)]
    return [f"The mix is outside the limits of {named(outside)}."] if outside else []


def mix_view(case: FrontierCase, weights: Floats) -> ResultTable:
    """The return and risk of one mix."""
    rows: list[tuple[str, object]] = list(figures_of(case.model, weights).items())
    for risk, model in (("surplus", case.model), ("asset", case.model.asset_only())):
        shares = zip(model.names, model.risk_shares(weights), strict=True)
        rows += [(f"Share of {risk} risk: {name}", share) for name, share in shares]
    return _summary(
        case, rows, breach_notes(case, weights) + sentences(case.caveats), _LIABILITY_SETTINGS
    )


def coefficients_view(case: FrontierCase) -> ResultTable:
    """The coefficients of the closed-form frontier."""
    values = astuple(coefficients(case.model, case.as_published))
    notes = ["These describe the frontier without limits on the weights."] * case.limits.exist
    rows = list(zip(COEFFICIENTS, values, strict=True))
    return _summary(case, rows, notes + sentences(case.caveats), (*_LIABILITY_SETTINGS, "Formulas"))


def optimal_view(case: FrontierCase) -> ResultTable:
    """The weights of greatest expected utility, without and with the liability."""
    alone = case.optimal(case.model.asset_only())
    surplus = case.optimal(case.model)
    names, settings = case.model.names, case.settings
    cash = "Cash at the interest rate" if "cash" in map(key, names) else "Cash"
    aversion, rate = (
        "" if settings.was_given(name) else " (default)"
        for name in ("Risk aversion", "Interest rate")
    )
    taste = (
        f"Risk aversion {settings['Risk aversion']:g}{aversion}, interest rate "
        f"{100 * settings['Interest rate']:g}%{rate}."
    )
    if case.limits.exist:
        taste += " The limits on the weights apply."
    if min(alone[-1], surplus[-1]) < -1e-9:
        taste += " Negative cash is borrowed; Long only forbids that."
    return ResultTable.of_columns(
        ("Asset", [*names, cash]),
        ("Asset only", alone),
        ("Surplus", surplus),
        ("Note", _down([taste, *sentences(case.caveats)], len(alone))),
    )


def _summary(
    case: FrontierCase, rows: Sequence[tuple[str, object]], notes: list[str], shown: tuple[str, ...]
) -> ResultTable:
    table = summary_table(rows, case.settings.only(*shown))
    return ResultTable(table.header, (*table.rows, *(("Note", "", note) for note in notes)))


def _down(notes: list[str], n_rows: int) -> list[str]:
    """A note to a row, the last row taking all that are left."""
    padded = notes + [""] * (n_rows - len(notes))
    return [*padded[: n_rows - 1], " ".join(padded[n_rows - 1 :])]
