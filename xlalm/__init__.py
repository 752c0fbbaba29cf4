"""Inverse asset-liability management for pension actuaries."""

from importlib import import_module
from typing import TYPE_CHECKING

from xlalm.checkout import find_packages_beside
from xlalm.errors import InputError, XlalmError, XlalmWarning

if TYPE_CHECKING:
    from xlalm.api import (
        InversionResult,
        TableFile,
        check,
        compare,
        estimate,
        explore,
        fit_jacobian,
        fund_frontier,
        inverse_alm,
        invert,
        invert_function,
        jacobian,
        ldi_allocate,
        ldi_outcomes,
        ldi_sensitivity,
        liability,
        outcomes,
        paths,
        project,
        real_fund,
        simulate,
        stakeholders,
        stress,
        surplus_coefficients,
        surplus_evaluate,
        surplus_frontier,
        surplus_optimal,
    )

__version__ = "0.3.0"
__all__ = [
    "InputError",
    "InversionResult",
    "TableFile",
    "XlalmError",
    "XlalmWarning",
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

find_packages_beside()


def __getattr__(name: str) -> object:
    # The API loads numba and SciPy, which Excel should not wait for until they are needed.
    if name in __all__:
        return getattr(import_module("xlalm.api"), name)
    raise AttributeError(f"module 'xlalm' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
