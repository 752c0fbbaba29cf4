"""The corrections that make a run record of a real fund give other figures than it first did."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

from xlalm.analyses.fund.real_fund import Liability
from xlalm.analyses.fund.results import FundResults
from xlalm.analyses.fund.runs import InversionRun
from xlalm.caveats import Caveat, Topic
from xlalm.realfund.fund import RealFund
from xlalm.tables.inputs.cashflows import CashFlowTable
from xlalm.tables.settings import Value


@dataclass(frozen=True)
class _Run:
    """`durations` are the assets', and None if the liability was valued and nothing simulated."""

    flows: CashFlowTable
    settings: Mapping[str, Value]
    durations: tuple[float, ...] | None
    inversion: InversionRun | None
    kinds: tuple[str, ...] = ()

    @property
    def is_generated(self) -> bool:
        return self.durations is not None and not self.settings.get("Scenario file")

    @property
    def inflation_varies(self) -> bool:
        return bool(self.settings.get("Scenario file")) or (
            self.settings.get("Inflation volatility") != 0
        )

    @property
    def scales_money(self) -> bool:
        targets = self.inversion.targets if self.inversion else ()
        return any(target.tolerance_is_default for target in targets)

    @property
    def has_caps(self) -> bool:
        flows = self.flows.cashflows
        accrual = () if self.durations is None else (flows.accrual,)
        rules = (each.indexation for each in (*flows.tranches, *accrual) if any(each.benefits))
        return any(each.rule == "capped" and each.floor < each.cap for each in rules)


@dataclass(frozen=True)
class _Correction:
    since_format: int
    """The first format of the run record whose figures include it."""
    text: str
    applies: Callable[[_Run], bool]


_CORRECTIONS = (
    _Correction(
        2,
        "Bonds and cash now follow the curve: an asset with a Duration no longer keeps its "
        "Expected return whatever interest rates do.",
        lambda run: run.is_generated and any(run.durations or ()),
    ),
    _Correction(
        2,
        "Floors and caps on indexation are now valued as options, not at expected inflation.",
        lambda run: run.has_caps and run.inflation_varies,
    ),
    _Correction(
        2,
        "Indexed benefits are now valued on each scenario's own outlook for inflation, and "
        "simulated inflation is fitted so that the discounted price index averages to the expected "
        "one. This moves figures slightly even without guaranteed indexation.",
        lambda run: run.is_generated and run.inflation_varies,
    ),
    _Correction(
        2,
        "The column Normal cost is now taken off the liability, not added to it or passed over.",
        lambda run: run.flows.cashflows.normal_cost is not None,
    ),
    _Correction(
        2,
        "The empty row of cash flows for the valuation date is no longer taken for year 1.",
        lambda run: run.flows.valuation_row is not None,
    ),
    _Correction(
        2,
        "Without weights, a target in money now counts as a share of today's liabilities, so "
        "that the unit of currency cannot change the policy.",
        lambda run: run.scales_money,
    ),
    _Correction(
        2,
        "The search now looks across the whole range of the levers, where it could stop short of "
        "the best policy and report that it had converged.",
        lambda run: run.inversion is not None and run.settings["Iterations"] != 1,
    ),
    _Correction(
        3,
        "A bond with no excess return is now a government bond, which has only the curves' risk, "
        "whatever Volatility is stated.",
        lambda run: run.is_generated and "government" in run.kinds,
    ),
    _Correction(
        3,
        "A risky asset with a Duration of up to 1 is now a growth asset, in the stresses, the "
        "assumptions moved and the VaR rule.",
        lambda run: any(
            kind == "growth" and duration
            for kind, duration in zip(run.kinds, run.durations or (), strict=True)
        ),
    ),
    _Correction(
        3,
        "The search now recommends the fewest changes that do the job, with a margin on each must. "
        "Set Advice to optimum for the former answer.",
        lambda run: run.inversion is not None and run.settings["Iterations"] != 1,
    ),
    _Correction(
        3,
        "Members' contributions are now paid as typed: Contribution level and Contribution stop "
        "act only on the sponsor's.",
        lambda run: run.durations is not None and bool(run.flows.cashflows.member_contributions),
    ),
)


def corrections_since(
    record_format: int | None, fund: FundResults | None, liability: Liability | None
) -> list[Caveat]:
    """A warning for each that bears on this study. None does unless it came from a run record."""
    liability = fund.liability if fund else liability
    if record_format is None or liability is None:
        return []
    settings = {each.name: each.value for each in (fund or liability).settings.used}
    durations = None
    kinds: tuple[str, ...] = ()
    if fund and isinstance(fund.case.fund, RealFund):
        durations = tuple(asset.duration for asset in fund.case.fund.assets)
        kinds = fund.case.fund.economy.kinds
    run = _Run(
        liability.inputs.flows, settings, durations, fund.recommended if fund else None, kinds
    )
    opening = "Corrected since this run was recorded, so its figures have changed."
    return [
        Caveat(f"{opening} {each.text}", Topic.INPUTS)
        for each in _CORRECTIONS
        if record_format < each.since_format and each.applies(run)
    ]
