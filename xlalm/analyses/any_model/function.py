"""Inversion of a Python function from named parameters to named measures."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from math import isfinite, nan
from numbers import Real
from typing import Any

import numpy as np

from xlalm.analyses.any_model.views import plain_views, run_plain
from xlalm.analyses.as_read import from_tables
from xlalm.analyses.fund.inversion import View
from xlalm.analyses.scorecard import measure_names
from xlalm.arrays import Floats
from xlalm.errors import InputError
from xlalm.inverse.plain_model import PlainModel
from xlalm.limits import MAX_ITERATIONS
from xlalm.tables.grid import Grid
from xlalm.tables.inputs.fund_settings import ITERATIONS, read_method
from xlalm.tables.inputs.measures import HORIZON, RISK_MEASURE
from xlalm.tables.inputs.policy import parameter_names, read_any_policy
from xlalm.tables.inputs.targets import any_target_rows, any_targets
from xlalm.tables.kinds import Text, Whole, read_single
from xlalm.tables.labels import key, listed, quoted, suggestion
from xlalm.tables.result import ResultTable

Function = Callable[[dict[str, float]], Any]
"""Returns a mapping, or a pandas Series, of measures."""


@from_tables
def function_views(
    function: Function, policy: Grid, targets: Grid, method: Grid | None, iterations: Grid | None
) -> dict[View, ResultTable]:
    """Invert a Python function, and return every view of the result."""
    if not callable(function):
        raise InputError(
            f"function: found a {type(function).__name__}. Give the function itself, uncalled."
        )
    parameters = read_any_policy(policy, parameter_names(policy))
    rows = any_target_rows(targets, HORIZON, RISK_MEASURE)
    measures = [row.read(RISK_MEASURE.name, Text()) for row in rows]
    horizons = [row.optional(HORIZON.name, Text()) or "" for row in rows]
    labels = measure_names(horizons, measures)
    caller = _Caller(function, {each.name: each.value for each in parameters}, labels)
    run = run_plain(
        PlainModel(caller.measures, caller.unsteady),
        parameters,
        measures,
        any_targets(rows, measures, read_method(method)),
        read_method(method),
        read_single(iterations, Whole(1, MAX_ITERATIONS)) or ITERATIONS,
    )
    return plain_views(run, [int(at) if at.isdecimal() else at for at in horizons])


@dataclass(frozen=True)
class _Caller:
    function: Function
    today: Mapping[str, float]
    labels: Sequence[str]

    def measures(self, policy: Floats) -> Floats:
        given = dict(zip(self.today, policy.tolist(), strict=True))
        answer = self.function(dict(given))
        if not hasattr(answer, "items"):
            raise InputError(
                f"function: it returned {type(answer).__name__}. Return the measures by name, "
                f"such as {{{quoted(self.labels[0])}: 1.05}}."
            )
        named = {_label(name): value for name, value in answer.items()}
        numbers = [_number(label, _find(label, named, given)) for label in self.labels]
        for label, number in zip(self.labels, numbers, strict=True):
            if not isfinite(number) and given == self.today:
                raise InputError(
                    f"function, {quoted(label)}: it gives no number ({number}) under today's "
                    "policy. Mend the function or the policy's values."
                )
        return np.array(numbers)

    def unsteady(self, index: int, first: float, second: float) -> InputError:
        return InputError(
            f"function, {quoted(self.labels[index])}: two identical calls gave {first:.15g} and "
            f"{second:.15g}. Make it answer the same each time: if it simulates, set its seed "
            "inside the function."
        )


def _label(name: object) -> str:
    """A measure may be keyed by its horizon and name together."""
    return " ".join(map(str, name)) if isinstance(name, tuple) else str(name)


def _find(label: str, named: Mapping[str, object], given: Mapping[str, float]) -> object:
    matches = [label] if label in named else [name for name in named if key(name) == key(label)]
    if len(matches) > 1:
        raise InputError(
            f"function, {quoted(label)}: this could be any of {listed(map(quoted, matches))}. "
            "Spell the target exactly as one of them."
        )
    if not matches:
        at = listed(f"{name} = {value:.6g}" for name, value in given.items())
        hint = suggestion(label, named) if named else "Return it in every call."
        raise InputError(f"function: it returned no measure {quoted(label)} for {at}. {hint}")
    return named[matches[0]]


def _number(label: str, value: object) -> float:
    if isinstance(value, np.ndarray | np.generic) and value.size == 1:
        value = value.item()
    # Python's root of a negative number is complex.
    if value is None or isinstance(value, complex):
        return nan
    if isinstance(value, bool) or not isinstance(value, Real | Decimal):
        raise InputError(
            f"function, {quoted(label)}: it returned {type(value).__name__}. Return one number."
        )
    return float(value)
