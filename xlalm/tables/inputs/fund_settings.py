"""The settings of a simulation and of the stylised fund."""

from xlalm.inverse.problem import Method
from xlalm.limits import MAX_ITERATIONS, MAX_SCENARIOS
from xlalm.simulation.sampling import Sampling
from xlalm.stylised.fund import StylisedFund
from xlalm.tables.grid import Grid
from xlalm.tables.kinds import Choice, Flag, Rate, Text, Whole, read_single
from xlalm.tables.settings import Setting, Settings

METHODS: tuple[Method, ...] = ("WLS", "QP", "LP")
ITERATIONS = 50

SIMULATION = (
    Setting(
        "Scenarios",
        Whole(64, MAX_SCENARIOS),
        Sampling.n_scenarios,
        "How many to simulate. Four times as many halve the standard errors, or better.",
        ("Number of scenarios", "Simulations", "Paths"),
    ),
    Setting(
        "Seed",
        Whole(0, 10**15 - 1),
        Sampling.seed,
        "The same seed gives the same scenarios.",
        ("Random seed",),
    ),
    Setting(
        "Sampling",
        Choice(("sobol", "random"), {"plain": "random"}),
        Sampling.method,
        "Scrambled Sobol points, or plain random draws.",
    ),
    Setting(
        "Iterations",
        Whole(1, MAX_ITERATIONS),
        ITERATIONS,
        "The most steps that an inversion may take. 1 is the paper's single linear step.",
        ("Max iterations",),
    ),
    Setting(
        "Method",
        Choice(METHODS),
        None,
        "The inversion method. Left out, a formula uses WLS and a study runs all three.",
    ),
    Setting(
        "Trade-off",
        Text(),
        None,
        "The two stakeholders of the trade-off, with a semicolon between. Left out, the first two.",
    ),
    Setting(
        "Views",
        Text(),
        None,
        "Further sheets for a study: all, or any of alternatives; reach; assumptions.",
        added=True,
    ),
)
ADVICE = (
    Setting(
        "Advice",
        Choice(("fewest changes", "optimum")),
        None,
        "Whether levers that gain little stay as they are. Left out, fewest changes for a real "
        "fund and else optimum.",
        added=True,
    ),
    Setting(
        "Robust",
        Flag(),
        None,
        "Whether the policy must also do well with growth returns and volatilities moved.",
        added=True,
    ),
    Setting("Fund name", Text(), None, "Heads the board's page.", added=True),
    Setting("Currency", Text(), None, "The unit of all amounts, such as £m.", added=True),
)

STYLISED_FUND = (
    Setting("Risky return", Rate(-0.5, 0.5), StylisedFund.risky_return, "Yearly drift, μ."),
    Setting(
        "Risky volatility",
        Rate(0, 0.99),
        StylisedFund.risky_volatility,
        "Yearly standard deviation of the log return, σ.",
    ),
    Setting("Interest rate", Rate(-0.2, 0.4), StylisedFund.interest_rate, "Riskless rate, r."),
    Setting(
        "Inflation",
        Rate(-0.2, 0.4),
        StylisedFund.inflation,
        "Yearly; used to state money in today's currency.",
    ),
    Setting(
        "Rebalancing",
        Choice(
            ("none", "yearly"),
            {"buy and hold": "none", "no": "none", "annual": "yearly", "annually": "yearly"},
        ),
        StylisedFund.rebalancing,
        "Whether the risky share is restored each year.",
    ),
    Setting(
        "Compounding",
        Choice(("continuous", "annual"), {"yearly": "annual", "annually": "annual"}),
        StylisedFund.compounding,
        "Whether a year's riskless growth is exp(r) or 1 + r.",
    ),
)


def sampling_of(settings: Settings) -> Sampling:
    """How the settings say that scenarios are to be drawn."""
    return Sampling(settings["Scenarios"], settings["Seed"], settings["Sampling"])


def read_method(argument: Grid | None, setting: Method | None = None) -> Method:
    """The argument `method`, or else the setting Method, or else WLS."""
    return read_single(argument, Choice(METHODS)) or setting or "WLS"
