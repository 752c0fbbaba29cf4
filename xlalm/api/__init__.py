"""The public Python API, which `xlalm` itself exports."""

from xlalm.api.any_model import fit_jacobian, invert_function
from xlalm.api.checks import check
from xlalm.api.estimation import estimate
from xlalm.api.frames import InversionResult
from xlalm.api.frontier import (
    fund_frontier,
    surplus_coefficients,
    surplus_evaluate,
    surplus_frontier,
    surplus_optimal,
)
from xlalm.api.funds import (
    compare,
    explore,
    inverse_alm,
    invert,
    jacobian,
    outcomes,
    paths,
    simulate,
    stakeholders,
)
from xlalm.api.ldi import ldi_allocate, ldi_outcomes, ldi_sensitivity
from xlalm.api.real_funds import liability, project, real_fund, stress
from xlalm.tables.files.table_files import TableFile

__all__ = [
    "InversionResult",
    "TableFile",
    "check",
    "compare",
    "estimate",
    "explore",
    "fit_jacobian",
    "fund_frontier",
    "inverse_alm",
    "invert",
    "invert_function",
    "jacobian",
    "ldi_allocate",
    "ldi_outcomes",
    "ldi_sensitivity",
    "liability",
    "outcomes",
    "paths",
    "project",
    "real_fund",
    "simulate",
    "stakeholders",
    "stress",
    "surplus_coefficients",
    "surplus_evaluate",
    "surplus_frontier",
    "surplus_optimal",
]
