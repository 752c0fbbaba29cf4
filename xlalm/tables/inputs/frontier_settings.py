"""The settings of the surplus frontier. The liability's defaults are those of Table 3."""

from xlalm.limits import MAX_POINTS
from xlalm.tables.inputs.assets import REPAIR_MATRIX
from xlalm.tables.kinds import Choice, Flag, Number, Rate, Whole
from xlalm.tables.settings import Setting

FRONTIER = (
    Setting(
        "Liability growth",
        Rate(-0.5, 0.5),
        0.032,
        "The liability's expected growth. The paper has 3.2% for ALM and 1.44% for LDI.",
        ("Plan yield", "Liability return"),
    ),
    Setting(
        "Liability volatility",
        Rate(0, 0.9),
        0.01,
        "The liability's volatility. With no growth either, 0 gives the asset-only frontier.",
        ("Liability vol", "Volatility of liability"),
    ),
    Setting(
        "Long only",
        Flag(),
        False,
        "No weight may be negative, and the utility-optimal mix may not borrow cash.",
        ("No short selling", "No shorting"),
    ),
    Setting(
        "Points",
        Whole(1, MAX_POINTS),
        None,
        "How many points, from the least risk upwards. Left out, 50; or the paper's 37 returns "
        "if there are no limits and no liability correlations.",
        ("Number of points",),
    ),
    Setting(
        "Risk aversion",
        Number(0.01, 1000),
        5.0,
        "Relative risk aversion, for the utility-optimal weights. The paper's γ is 1 minus this.",
        ("Relative risk aversion",),
    ),
    Setting(
        "Interest rate",
        Rate(-0.2, 0.5),
        0.0,
        "The return on cash, for the utility-optimal weights. The paper gives none; at 0 the "
        "expected returns are its risk premiums.",
        ("Riskless rate", "Risk-free rate"),
    ),
    REPAIR_MATRIX,
    Setting(
        "Formulas",
        Choice(("corrected", "as published"), {"published": "as published"}),
        "corrected",
        "As published repeats the paper's slip in α, so that its tables are reproduced.",
    ),
)

FUND_FRONTIER = Setting(
    "Fund frontier",
    Flag(),
    None,
    "Whether a study traces the fund's own frontier. Left out, it does if it has a table limits "
    "and no frontier model.",
    added=True,
)
