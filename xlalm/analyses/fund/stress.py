"""A real fund under a policy, straight after each stress."""

from collections.abc import Sequence
from dataclasses import replace

from xlalm.analyses.as_read import from_tables, with_doubts
from xlalm.analyses.fund.markets import short_swaps, unstressed
from xlalm.analyses.fund.simulation import case_of
from xlalm.arrays import Floats
from xlalm.errors import InputError
from xlalm.realfund.fund import RealFund
from xlalm.realfund.stress import Stress, Stressed
from xlalm.tables.grid import Grid
from xlalm.tables.inputs.fund_model import read_fund_model
from xlalm.tables.inputs.stresses import read_stresses
from xlalm.tables.result import ResultTable


def stressed(
    fund: RealFund, policy: Sequence[float] | Floats, stresses: Sequence[Stress]
) -> list[Stressed]:
    position = fund.position(policy)
    return [Stressed(fund, position, stress) for stress in stresses]


@from_tables
def stress_table(policy: Grid, model: Grid | None, stresses: Grid | None) -> ResultTable:
    described = read_fund_model(model)
    if not isinstance(described.fund, RealFund):
        raise InputError(
            "model: the stylised fund has no curve or cash flows to stress. Describe a real fund "
            "with ALM_FUND, and give its result as the model."
        )
    case = case_of(policy, described, to_invert=False)
    assert isinstance(case.fund, RealFund)
    shocks = read_stresses(stresses, case.fund, case.settings.in_percent)
    today = [each.value for each in case.parameters]
    found = stressed(case.fund, today, shocks)
    table = ResultTable.of_columns(
        ("Stress", [each.stress.name for each in found]),
        ("Assets", [each.assets for each in found]),
        ("Liabilities", [each.liabilities for each in found]),
        ("Funding ratio", [each.funding_ratio for each in found]),
        ("Collateral headroom", [each.headroom for each in found]),
        ("Total hedge", [each.total_hedge for each in found]),
        ("Total inflation hedge", [each.total_inflation_hedge for each in found]),
    )
    # This table has no summary, and these warnings are about its own figures.
    own = short_swaps(case.fund, "this policy", today)
    own += unstressed(case.fund, shocks) if stresses is None else []
    return with_doubts(table, (*case.caveats, *(replace(x, severity="doubt") for x in own)))
