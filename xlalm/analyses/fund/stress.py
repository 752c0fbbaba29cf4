"""A real fund under a policy, straight after each stress."""

from collections.abc import Sequence
from dataclasses import replace

from xlalm.analyses.as_read import from_tables, with_doubts
from xlalm.analyses.fund.markets import fixed_normal_costs, short_swaps, unstressed
from xlalm.analyses.fund.simulation import read_real_case
from xlalm.arrays import Floats
from xlalm.realfund.fund import RealFund
from xlalm.realfund.stress import Stress, Stressed
from xlalm.tables.grid import Grid
from xlalm.tables.inputs.stresses import read_stresses
from xlalm.tables.result import ResultTable


def stressed(
    fund: RealFund, policy: Sequence[float] | Floats, stresses: Sequence[Stress]
) -> list[Stressed]:
    """The fund's position under `policy` straight after each stress."""
    position = fund.position(policy)
    return [Stressed(fund, position, stress) for stress in stresses]


@from_tables
def stress_table(policy: Grid, model: Grid | None, stresses: Grid | None) -> ResultTable:
    """The result of `ALM_STRESS`."""
    case, fund = read_real_case(policy, model, "stress")
    shocks = read_stresses(stresses, fund, case.settings.in_percent)
    found = stressed(fund, case.today, shocks)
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
    own = [*short_swaps(fund, "this policy", case.today), *fixed_normal_costs(fund, case.settings)]
    own += unstressed(fund, shocks) if stresses is None else []
    return with_doubts(table, (*case.caveats, *(replace(x, severity="doubt") for x in own)))
