"""Which levers a fund can have, and their ranges in its own money.

Each `_with_` function returns the reason why the fund cannot have a lever, or the empty text.
"""

from collections.abc import Callable, Mapping, Sequence
from functools import partial

from xlalm.realfund.description import FundDescription
from xlalm.realfund.liabilities.valuation import guaranteed_bounds
from xlalm.realfund.rules.levers import (
    BUY_OUT_TRIGGER,
    COLLATERAL_BUFFER,
    DE_RISKING_START,
    DE_RISKING_YEARS,
    END_HEDGE_RATIO,
    FUNDING_FLOOR,
    HEDGE_RATIO,
    INFLATION_HEDGE_RATIO,
    INITIAL_ASSETS,
    MEMBERS_SHARE,
    SURPLUS_RELEASE,
    SURPLUS_THRESHOLD,
    TOTAL_HEDGE_RATIO,
    TOTAL_INFLATION_HEDGE_RATIO,
    RuleLever,
)
from xlalm.simulation.levers import Lever


def lever_for(rule: RuleLever, fund: FundDescription) -> Lever:
    """The lever as a search sees it in this fund."""
    size = float(f"{fund.liability.present_value:.1e}") if rule.unit == "money" else 1.0
    reasons = (condition(fund) for condition in _CONDITIONS.get(rule.name, ()))
    return Lever(
        rule.name,
        rule.lowest * size,
        rule.highest * size,
        size / (1 / rule.scale),
        rule.unit,
        optional=rule.name != INITIAL_ASSETS,
        needs=rule.needs,
        unusable=next(filter(None, reasons), ""),
        not_below=rule.not_below,
    )


def _with_contributions(fund: FundDescription) -> str:
    if any(fund.cashflows.contributions) or fund.cashflows.member_contributions:
        return ""
    return (
        "it acts on the scheduled contributions, and there are none. Add a Contributions "
        "column to the cash flows, or remove this row."
    )


def _with_payroll(fund: FundDescription) -> str:
    if any(fund.cashflows.payroll or ()):
        return ""
    return 'it is a share of the payroll. Add a column "Payroll" to the cash flows.'


def _with_conditional_benefits(fund: FundDescription) -> str:
    tranches = (*fund.cashflows.tranches, fund.cashflows.accrual)
    if any(each.indexation.rule == "conditional" and any(each.benefits) for each in tranches):
        return ""
    return (
        "no benefits are indexed conditionally. Set Indexation to conditional, or remove this row."
    )


def _with_rate_risk(fund: FundDescription) -> str:
    if fund.conventions.bases[0].rate is None:
        return ""
    return (
        "under a fixed Discount rate the liabilities have no interest-rate risk to hedge. Remove "
        "this row, or value them on the curve."
    )


def _with_inflation_risk(fund: FundDescription) -> str:
    tranches = (*fund.cashflows.tranches, fund.cashflows.accrual)
    ranges = (guaranteed_bounds(each.indexation) for each in tranches if any(each.benefits))
    if any(floor < cap for floor, cap in ranges):
        return ""
    return (
        "no benefits are sure to follow inflation, so there is nothing to hedge. Give some the "
        "indexation full or capped, or remove this row."
    )


def _with_a_destination(fund: FundDescription) -> str:
    if fund.mix.end_weights or END_HEDGE_RATIO in fund.chosen:
        return ""
    return (
        'de-risking has nowhere to lead. Add a column "End weight" to the assets, or the '
        f'parameter "{END_HEDGE_RATIO}".'
    )


def _with_de_risking(fund: FundDescription) -> str:
    if not fund.de_risks:
        return f'only de-risking leads to it. Add "{DE_RISKING_YEARS}", or a start and an end.'
    if not fund.n_swaps:
        return f'no hedge moves to it. Add "{TOTAL_HEDGE_RATIO}", or one for inflation.'
    return ""


def _with_var(fund: FundDescription) -> str:
    if fund.rules.strategy != "VaR":
        return "it belongs to the VaR rule. Set Strategy to VaR, or remove this row."
    if len(set(fund.is_growth)) < 2:
        return "the VaR rule needs cash or a bond, and a growth asset."
    if fund.rules.horizon > fund.max_horizon:
        return f"the Horizon lies past the fund's last year. Set it to {fund.max_horizon} or less."
    return ""


def _with_something_to_share(fund: FundDescription) -> str:
    if fund.chosen & {SURPLUS_RELEASE, BUY_OUT_TRIGGER}:
        return ""
    return (
        f'there is nothing to share. Add "{SURPLUS_THRESHOLD}" and "{SURPLUS_RELEASE}", or '
        f'"{BUY_OUT_TRIGGER}".'
    )


def _with_no(twin: str, fund: FundDescription) -> str:
    if twin not in fund.chosen:
        return ""
    return (
        f'"{twin}" sets the same swaps. Keep one row: the total counts the bonds too, as a '
        "manager's report does, and the other is the share of what the bonds leave."
    )


def _with_collateral(fund: FundDescription) -> str:
    if not fund.rate_hedge:
        return f'it works only with "{TOTAL_HEDGE_RATIO}". Add that row, or remove this one.'
    if fund.mix.collateral is None:
        return 'no collateral is described. Add a column "Collateral" to the assets.'
    return ""


_CONDITIONS: Mapping[str, Sequence[Callable[[FundDescription], str]]] = {
    "Contribution level": [_with_contributions],
    "Contribution stop": [_with_contributions],
    "Contribution rate cap": [_with_payroll],
    HEDGE_RATIO: [_with_rate_risk],
    INFLATION_HEDGE_RATIO: [_with_inflation_risk],
    TOTAL_HEDGE_RATIO: [_with_rate_risk, partial(_with_no, HEDGE_RATIO)],
    TOTAL_INFLATION_HEDGE_RATIO: [_with_inflation_risk, partial(_with_no, INFLATION_HEDGE_RATIO)],
    COLLATERAL_BUFFER: [_with_collateral],
    DE_RISKING_START: [_with_a_destination],
    DE_RISKING_YEARS: [_with_a_destination],
    END_HEDGE_RATIO: [_with_de_risking],
    MEMBERS_SHARE: [_with_something_to_share],
    FUNDING_FLOOR: [_with_var],
    "Indexation start": [_with_conditional_benefits],
    "Indexation full": [_with_conditional_benefits],
    "Catch-up": [_with_conditional_benefits],
}
