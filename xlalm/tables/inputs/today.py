"""The settings that turn a valuation's cash flows into those of the fund today."""

from dataclasses import replace
from datetime import date

import numpy as np

from xlalm.errors import InputError
from xlalm.realfund.economy.curve import Curve
from xlalm.realfund.economy.outlook import forward_inflation
from xlalm.realfund.liabilities.bases import Conventions
from xlalm.realfund.liabilities.bring_forward import brought_forward
from xlalm.realfund.liabilities.cashflows import CashFlows
from xlalm.realfund.liabilities.valuation import Valuation, guaranteed_bounds
from xlalm.tables.inputs.cashflows import CashFlowTable
from xlalm.tables.kinds import Day, Number, Rate
from xlalm.tables.labels import listed, quoted
from xlalm.tables.readings import doubt, tell
from xlalm.tables.settings import Setting, Settings

VALUATION_DATE, STUDY_DATE, INFLATION_SINCE = "Valuation date", "Study date", "Inflation since"
LIABILITY_TODAY, COST_DURATION = "Liability today", "Normal cost duration"
TODAY = (
    Setting(VALUATION_DATE, Day(), None, "The day from which the cash flows run.", added=True),
    Setting(
        STUDY_DATE,
        Day(),
        None,
        "The day of the assets and the curves. Cash flows are brought forward to it.",
        added=True,
    ),
    Setting(
        INFLATION_SINCE,
        Rate(-0.2, 0.4),
        None,
        "Yearly inflation from the Valuation date to the Study date.",
        added=True,
    ),
    Setting(
        LIABILITY_TODAY,
        Number(0),
        None,
        "The liability at the fixed Discount rate, if the cash flows stop before the benefits do.",
        added=True,
    ),
    Setting(
        COST_DURATION,
        Number(0, 100),
        None,
        "How fast normal costs rise as the discount rate falls, in years.",
        added=True,
    ),
)
_DAYS_A_YEAR = 365.25
# Cash flows are cut short if their trend would add this share to their value, at a round rate.
# Shorter tables than this are exercises.
_MISSING_SHARE, _ROUND_RATE, _SHORTEST = 0.05, 0.04, 10


def at_study_date(
    table: CashFlowTable, breakevens: Curve, conventions: Conventions, settings: Settings
) -> CashFlowTable:
    """The cash flows brought forward, if the settings give both dates."""
    valued, today = (
        text and date.fromisoformat(text)
        for text in map(settings.given, (VALUATION_DATE, STUDY_DATE))
    )
    flows, first_year = table.cashflows, table.first_year
    if today and not valued and first_year and (today - date(first_year, 1, 1)).days > 366:
        problem = f"the cash flows begin in {first_year}, more than a year before it."
        raise _error(STUDY_DATE, f'{problem} Add the "{VALUATION_DATE}" to bring them forward.')
    if not (valued and today):
        for name in filter(settings.was_given, (VALUATION_DATE, INFLATION_SINCE)):
            text = f"nothing is brought forward without both {VALUATION_DATE} and {STUDY_DATE}"
            doubt("model", quoted(name), text)
        return table
    years = (today - valued).days / _DAYS_A_YEAR
    if years < 0:
        raise _error(STUDY_DATE, f"{today} is before the {VALUATION_DATE}, {valued}. Correct one.")
    if years >= flows.n_years:
        raise _error(
            STUDY_DATE, f"the cash flows end {flows.n_years} years after {valued}. Correct it."
        )
    if first_year and not 0 <= first_year - valued.year <= 1:
        text = f"the cash flows begin in {first_year}, but are taken to run from {valued}"
        doubt("model", quoted(VALUATION_DATE), text)
    inflation = settings[INFLATION_SINCE]
    if inflation is None:
        inflation = float(forward_inflation(breakevens, 1)[0])
        if years and _follows_prices(flows, conventions):
            text = f"it is not given, so increases since {valued} rest on {inflation:.2%} a year"
            doubt("model", quoted(INFLATION_SINCE), f"{text}, the first year's expected rate")
    tell("cashflows", "Brought forward", f"{years:.3f} years, from {valued} to {today}")
    return replace(table, cashflows=brought_forward(flows, years, inflation, conventions))


def completed(valuation: Valuation, settings: Settings) -> CashFlows:
    """The valuation's cash flows, with the value beyond them that makes up Liability today."""
    flows, whole = valuation.cashflows, settings[LIABILITY_TODAY]
    main, *further = valuation.conventions.bases
    names = listed([quoted(basis.name) for basis in further], 60)
    if whole is None:
        if flows.normal_cost and further and settings[COST_DURATION] is None:
            text = (
                f"it is not given, so on {names} the normal costs stay as typed, where a valuation "
                "would reset them. That overstates the gap to the main basis. About 25 is usual"
            )
            doubt("model", quoted(COST_DURATION), text)
        return flows
    if main.rate is None:
        problem = (
            'it needs a fixed "Discount rate". Add that, or give the later cash flows instead.'
        )
        raise _error(LIABILITY_TODAY, problem)
    given = float(valuation.present_values.sum())
    if whole < given * (1 - 1e-9):
        problem = (
            f"{whole:,.10g} is less than the {given:,.6g} that the cash flows given are worth."
        )
        raise _error(LIABILITY_TODAY, f"{problem} Check its unit, and the Discount rate.")
    if further:
        text = (
            f"it completes only the main basis, so {names} cannot be valued without the later years"
        )
        doubt("model", quoted(LIABILITY_TODAY), text)
    return replace(flows, beyond=max(whole - given, 0.0))


def doubt_if_cut_short(flows: CashFlows, settings: Settings) -> None:
    """Warn if the last payments are still large, and nothing makes up for the later ones."""
    totals = np.sum([each.benefits for each in flows.tranches], axis=0)
    if len(totals) < _SHORTEST or settings[LIABILITY_TODAY] is not None or not totals[-3:].all():
        return
    trend = min(totals[-1] - totals[-3], 0.0) / 2
    later = np.maximum(totals[-1] + trend * np.arange(1, 51), 0.0)
    values = np.append(totals, later) / (1 + _ROUND_RATE) ** np.arange(len(totals) + len(later))
    if values[len(totals) :].sum() > _MISSING_SHARE * values[: len(totals)].sum():
        doubt(
            "cashflows",
            f"year {len(totals)}",
            f"the last benefit is still {totals[-1] / max(totals):.0%} of the largest, so the "
            "liability may be far too low. Add the later years, or under a fixed Discount rate set "
            f"{LIABILITY_TODAY}. If they do end here, add a year of 0",
        )


def _follows_prices(flows: CashFlows, conventions: Conventions) -> bool:
    columns = (*flows.tranches, flows.accrual, flows.normal_cost)
    ranges = (guaranteed_bounds(each.indexation) for each in columns if each and any(each.benefits))
    return conventions.indexed_contributions or any(floor < cap for floor, cap in ranges)


def _error(setting: str, problem: str) -> InputError:
    return InputError(f"model, {quoted(setting)}: {problem}")
