"""Each difference from Joseph, de Jong and Pelsser (2010), with figures computed to show it."""

from dataclasses import replace
from math import sqrt
from typing import cast

import numpy as np

from xlalm.inverse.inversion import invert
from xlalm.inverse.objective import build_objective
from xlalm.progress import stage
from xlalm.report.blocks import Block, Column, Filled, Heading, Note, Sheet, Table, Value
from xlalm.report.fund.tables import parameter_table
from xlalm.report.inverse.comparison import (
    PUBLISHED_FUNDING_RATIOS,
    PUBLISHED_REALISM,
    QP,
    QP_RESTRICTED,
    WLS,
    WLS_40,
    Comparison,
)
from xlalm.simulation.measures import BUFFER, FUNDING_RATIO, LIABILITIES, Measure, Statistic
from xlalm.stylised.fund import StylisedFund

_PAPER_SCENARIOS = 1000
_HORIZON = 40
_MEAN_LIABILITIES = Measure(_HORIZON, Statistic.MEAN, LIABILITIES)


def differences_sheet(paper: Comparison) -> Sheet:
    """The sheet that reconciles our figures with those of the inverse ALM paper."""
    with stage("Reconciling with the paper"):
        blocks = [
            *_readings(paper),
            *_scores(paper),
            *_noise(paper),
            *_funding_ratios(paper),
            *_realism(paper),
            *_misprints(),
        ]
    about = "Why our figures differ from the published ones, with the evidence from this run."
    return Sheet("Differences", "Differences from the paper", about, blocks)


def _readings(paper: Comparison) -> list[Block]:
    case = paper.fund.case
    fund = cast(StylisedFund, case.fund)
    readings = {
        "Our defaults": fund,
        "Yearly rebalancing": replace(fund, rebalancing="yearly"),
        "Variance of 10%": replace(fund, risky_volatility=sqrt(fund.risky_volatility)),
        "Annual compounding": replace(fund, compounding="annual"),
    }
    row = paper.fund.measures.index(_MEAN_LIABILITIES)
    rows: list[list[Value]] = []
    for name, reading in readings.items():
        ours = paper.simulated(replace(case, fund=reading))
        gaps = np.array([ours[policy] - paper.outcomes[policy] for policy in ours])
        means = ours["Initial"][row], paper.outcomes["Initial"][row]
        rows.append([name, np.abs(gaps).max(), np.sqrt(np.mean(gaps**2)), *means])
    gap, mean = "Gap to Table A", "40-year mean liabilities"
    columns = [
        Column("Reading"),
        Column("Largest", "0.000", gap),
        Column("Root mean square", "0.000", gap),
        Column("Ours", "0.000", mean),
        Column("Published", "0.00", mean, published=True),
    ]
    return [
        Heading("1. The model behind Table A is not quite the one in the text"),
        Note(
            "The text rebalances yearly, gives 10% as a variance, and compounds interest both "
            "annually and continuously. Our defaults are buy and hold, a volatility of 10% and "
            "continuous compounding. Each row changes one of these and simulates the four "
            "published policies. The settings are Rebalancing, Risky volatility and Compounding."
        ),
        Table(columns, rows),
    ]


def _scores(paper: Comparison) -> list[Block]:
    sources = {WLS: "Table 2", WLS_40: "Table 2", QP: "Table 4", QP_RESTRICTED: "Table 6"}
    rows: list[list[Value]] = []
    for name, source in sources.items():
        run = paper.runs[name]
        policy = paper.policies[source]
        step = run.inversion.step
        objective = build_objective(run.parameters, run.targets, step.method)
        fresh = paper.fund.case.simulator(run.measures).fresh()
        today, reached = fresh.evaluate(np.array([objective.initial, policy]))
        score = objective.score(objective.gap(today, reached), policy - objective.initial)
        rows.append([f"{name} ({source})", step.objective_before, score, step.objective_after])
    headers = ("Initial policy", "Paper's policy", "Our policy")
    scores = (Column(header, "0.0000", "Objective in our simulator") for header in headers)
    return [
        Heading("2. The published policies are not the best for the problems described"),
        Note(
            "The paper takes one linear step; we repeat the step until the re-simulated objective "
            "stops improving. Each row scores three policies on the same fresh scenarios, and "
            "lower is better. Table 2 improves on the initial policy only if the 40-year rows "
            "alone count. Our studies keep guaranteed indexation within 2% of zero, a limit that "
            "the paper does not set. Where many policies meet every target, we give the one "
            "nearest to today's."
        ),
        Table([Column("Problem"), *scores], rows),
    ]


def _noise(paper: Comparison) -> list[Block]:
    case, run = paper.fund.case, paper.runs[WLS_40]
    sampling = replace(case.sampling, n_scenarios=_PAPER_SCENARIOS, method="random")
    model = replace(case, sampling=sampling).simulator(run.measures)
    step = invert(model, run.parameters, run.targets, "WLS", iterations=1)
    filled: list[Filled] = [
        (Column("One step"), step.policy),
        (Column("Std error"), step.policy_std_error),
        (Column("Table 2", published=True), paper.policies["Table 2"]),
    ]
    return [
        Heading(f"3. {_PAPER_SCENARIOS:,} scenarios leave the policy uncertain"),
        Note(
            f"This is the paper's method at the paper's size: one linear step on "
            f"{_PAPER_SCENARIOS:,} random scenarios, fitted to the 40-year rows. The standard "
            "errors show how far another draw would move it, so no run can be expected to give "
            "Table 2 exactly."
        ),
        parameter_table(paper.fund, filled),
    ]


def _funding_ratios(paper: Comparison) -> list[Block]:
    ratios, buffers = (paper.fund.case.paths(each, _HORIZON) for each in (FUNDING_RATIO, BUFFER))
    rows: list[list[Value]] = [
        [name, ratios.column(name)[-1], 1 + float(buffers.column(name)[-1]), published]
        for name, published in PUBLISHED_FUNDING_RATIOS.items()
    ]
    columns = [
        Column(f"At {_HORIZON} years"),
        Column("Funding ratio", "0.0%", "Ours"),
        Column("1 + buffer", "0.0%", "Ours"),
        Column("Funding ratio", "0%", "Published", published=True),
    ]
    return [
        Heading("4. The funding ratios quoted from Figure 1 are 1 plus the buffer"),
        Note(
            "The funding ratios in section 3.3 equal 1 plus Table A's buffers, which sets the "
            "buffer against today's liabilities. Our figures divide each year's assets by that "
            "year's liabilities, as equation (3.1) does."
        ),
        Table(columns, rows),
    ]


def _realism(paper: Comparison) -> list[Block]:
    rows: list[list[Value]] = [
        [name, paper.runs[name].inversion.step.realism, PUBLISHED_REALISM] for name in (WLS, WLS_40)
    ]
    columns = [Column("Problem"), Column("Ours", "0%"), Column("Published", "0%", published=True)]
    return [
        Heading("5. Realism"),
        Note("It depends on which targets carry weight, so it is given for both readings."),
        Table(columns, rows),
    ]


def _misprints() -> list[Block]:
    return [
        Heading("6. Names and misprints"),
        Note(
            "Equation (4.2) is called a linear programme but squares the shortfalls. We call it "
            "QP, and keep LP for the sum of unsquared shortfalls."
        ),
        Note(
            "As printed, (4.2) penalises beating a target. We follow the paper's prose and "
            "penalise falling short."
        ),
        Note(
            "Tables 2, 4 and 6 print the target funding ratio as its excess over 100%. The "
            "published columns here give the ratio itself."
        ),
    ]
