"""The worksheet functions, for xlwings to import as `xlalm.udfs`.

Each imports its mathematics when first called, so that Excel starts quickly.
"""

from .any_model import ALM_FIT_JACOBIAN
from .check import ALM_CHECK
from .estimation import ALM_ESTIMATE
from .frontier import (
    ALM_FUND_FRONTIER,
    SURPLUS_COEFFICIENTS,
    SURPLUS_EVALUATE,
    SURPLUS_FRONTIER,
    SURPLUS_OPTIMAL,
)
from .inverse_alm import ALM_COMPARE, ALM_INVERT, ALM_JACOBIAN, ALM_PATHS, ALM_SIMULATE, INVERSE_ALM
from .ldi import LDI_ALLOCATE, LDI_OUTCOMES, LDI_SENSITIVITY
from .real_fund import ALM_FUND, ALM_LIABILITY
from .stress import ALM_PROJECT, ALM_STRESS

__all__ = [
    "ALM_CHECK",
    "ALM_COMPARE",
    "ALM_ESTIMATE",
    "ALM_FIT_JACOBIAN",
    "ALM_FUND",
    "ALM_FUND_FRONTIER",
    "ALM_INVERT",
    "ALM_JACOBIAN",
    "ALM_LIABILITY",
    "ALM_PATHS",
    "ALM_PROJECT",
    "ALM_SIMULATE",
    "ALM_STRESS",
    "INVERSE_ALM",
    "LDI_ALLOCATE",
    "LDI_OUTCOMES",
    "LDI_SENSITIVITY",
    "SURPLUS_COEFFICIENTS",
    "SURPLUS_EVALUATE",
    "SURPLUS_FRONTIER",
    "SURPLUS_OPTIMAL",
]
