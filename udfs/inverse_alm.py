"""The worksheet functions of inverse ALM."""

from typing import Annotated

from xlalm.functions import worksheet_function
from xlalm.tables.grid import Grid
from xlalm.tables.result import ResultTable

Policy = Annotated[
    Grid, "Today's policy, with its header: Parameter, Value, and optionally Min, Max and Cost."
]
Targets = Annotated[
    Grid,
    "The targets, with their header: Horizon, Risk measure, Target change or Target, and "
    "optionally Tolerance or Weight, Direction, Priority and Stakeholder.",
]
Model = Annotated[
    Grid | None,
    "The result of ALM_FUND, or the stylised fund's settings in two columns, name and value. "
    "Any left out take the paper's value.",
]
Measures = Annotated[
    Grid | None, "Horizon and Risk measure, with their header. Left out, the fund's usual ones."
]
Method = Annotated[
    Grid | None,
    "WLS (default): least squares. QP: squared shortfalls only. LP: plain shortfalls only.",
]
Show = Annotated[Grid | None, "Which table to return: policy (default), measures or summary."]


@worksheet_function
def ALM_SIMULATE(policy: Policy, model: Model = None, measures: Measures = None) -> ResultTable:
    """Simulates the fund under a policy and returns each risk measure with its standard error."""
    from xlalm.analyses.fund.simulation import simulation_table

    return simulation_table(policy, model, measures)


@worksheet_function
def ALM_PATHS(
    policy: Policy,
    model: Model = None,
    quantity: Annotated[
        Grid | None,
        "Funding ratio (default), Assets, Liabilities, Buffer or any other of the fund.",
    ] = None,
    years: Annotated[
        Grid | None, "The last year to show. For the stylised fund, 40 if left out."
    ] = None,
) -> ResultTable:
    """Returns the mean and percentiles of one quantity year by year: the data of a fan chart."""
    from xlalm.analyses.fund.simulation import paths_table

    return paths_table(policy, model, quantity, years)


@worksheet_function
def ALM_JACOBIAN(policy: Policy, model: Model = None, measures: Measures = None) -> ResultTable:
    """Returns how much each risk measure changes per unit change in each policy parameter."""
    from xlalm.analyses.fund.simulation import jacobian_table

    return jacobian_table(policy, model, measures)


@worksheet_function
def INVERSE_ALM(
    policy: Policy,
    targets: Targets,
    model: Model = None,
    method: Method = None,
    show: Annotated[
        Grid | None,
        "Which table to return: policy (default), measures, summary, scorecard, paths or "
        "checks; or, with a Stakeholder, stakeholders, own policies or trade-off. Slower: "
        "alternatives, reach or assumptions.",
    ] = None,
) -> ResultTable:
    """Finds the policy that comes closest to the targets, with a standard error on each
    parameter."""
    from xlalm.analyses.fund.inversion import inversion_table

    return inversion_table(policy, targets, model, method, show)


@worksheet_function
def ALM_INVERT(
    jacobian: Annotated[
        Grid, "Slopes with their header: Risk measure, optionally Horizon, a column per parameter."
    ],
    targets: Targets,
    policy: Annotated[
        Grid | None, "Parameter, Value, and optionally Min, Max and Cost. Left out, no limits."
    ] = None,
    method: Method = None,
    show: Show = None,
) -> ResultTable:
    """Takes one linear step towards the targets on the Jacobian of any model."""
    from xlalm.analyses.any_model.linear import linear_views
    from xlalm.analyses.fund.inversion import read_view

    view = read_view(show)
    return linear_views(jacobian, targets, policy, method)[view]


@worksheet_function
def ALM_COMPARE(
    policies: Annotated[
        Grid,
        "Parameter and a column per policy, with their header. A blank leaves that lever off.",
    ],
    model: Model = None,
    measures: Measures = None,
) -> ResultTable:
    """Compares policies on the same scenarios, with standard errors of the gaps from the first."""
    from xlalm.analyses.fund.comparison import comparison_table

    return comparison_table(policies, model, measures)
