"""One scenario, year by year, for a reviewer to follow by hand."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

import numpy as np

from xlalm.arrays import Floats
from xlalm.realfund import kernel
from xlalm.realfund.economy.bonds import cash_returns
from xlalm.realfund.economy.scenarios import AssetClass, Paths, TermStructure
from xlalm.realfund.plan import Plan
from xlalm.simulation.measures import Unit

Section = Literal["Economy", "Assets", "Liabilities", "Outcome"]


@dataclass(frozen=True, eq=False)
class Line:
    """`values` are by year from 0, and `rule` says in words how they arise."""

    section: Section
    label: str
    unit: Unit
    values: Floats
    rule: str


@dataclass(frozen=True, eq=False)
class Ledger:
    """Year 0 is today: it has balances and the lump sum, and zero in every other line.

    Money that leaves the fund is negative. In the sections Assets and Liabilities, the lines add
    up to the section's last.
    """

    lines: tuple[Line, ...]

    def __getitem__(self, label: str) -> Floats:
        return {line.label: line.values for line in self.lines}[label]


def make_ledger(
    plan: Plan,
    structure: TermStructure,
    paths: Paths,
    series: Floats,
    policy: Floats,
    weights: Mapping[AssetClass, float],
) -> Ledger:
    """The kernel's own books for the one scenario of `paths`, under `policy` `(1, n_columns)`."""
    n_years, offsets = len(paths.inflation), range(0, kernel.PRICES + 1, kernel.BLOCK)
    wanted = np.array([(year, at) for year in range(n_years + 1) for at in offsets], np.int64)
    found = np.empty((1, len(wanted), 1))
    kernel.project(plan._replace(in_todays_money=False), series, policy, wanted, found, 0, 0, 1)
    books = dict(zip(offsets, found.reshape(n_years + 1, -1).T, strict=True))

    def from_year_1(values: Floats) -> Floats:
        return np.append(0.0, values)

    assets, liabilities = books[kernel.ASSETS], books[kernel.LIABILITIES]
    paid, accrual, unadjusted = (
        books[k] for k in (kernel.BENEFITS, kernel.ACCRUAL, kernel.UNADJUSTED)
    )
    opening = np.append(liabilities[0], liabilities[:-1])
    cut, caught_up = books[kernel.CUT] * unadjusted, books[kernel.CATCH_UP]
    indexed = np.where(books[kernel.INDEXATION] > 0, liabilities - unadjusted + cut - caught_up, 0)
    highest = np.full(n_years + 1, kernel.HIGHEST_FUNDING_RATIO)
    ratio = np.divide(assets, unadjusted, out=highest, where=assets < highest * unadjusted)
    maturity = min(10, len(structure.psi) - 1)
    logs = structure.phi[: n_years + 1, maturity] + paths.states[..., 0] @ structure.psi[maturity]
    on_flows = {0.0: "R", 0.5: "((1 + R)^½ − 1)", 1.0: "0"}[plan.elapsed]

    economy: list[tuple[str, Unit, Floats, str]] = [
        ("Inflation", "ratio", from_year_1(paths.inflation), "Over the year."),
        ("Price index", "ratio", books[kernel.PRICES], "Last year's × (1 + inflation)."),
        (
            "Cash rate",
            "ratio",
            from_year_1(cash_returns(structure, paths.states)),
            "The one-year rate at the start of the year.",
        ),
        (f"{maturity}-year rate", "ratio", np.expm1(-logs / maturity), "At the end of the year."),
    ]
    for at, (asset, weight) in enumerate(weights.items()):
        returns = from_year_1(paths.returns[:, at])
        economy.append((f"Return on {asset.name}", "ratio", returns, f"Weight {weight:.2%}."))
    economy.append(("Portfolio return", "ratio", books[kernel.RETURN], "R = Σ weight × return."))
    asset_lines = (
        ("Opening assets", np.append(policy[0, 0], assets[:-1]), "Last year's closing assets."),
        ("Lump sum", np.append(policy[0, 1], np.zeros(n_years)), "Paid today."),
        ("Contributions", books[kernel.CONTRIBUTIONS], "Scheduled × Contribution level."),
        (
            "Recovery contribution",
            books[kernel.RECOVERY],
            "Its share of the opening shortfall below the Recovery trigger.",
        ),
        ("Benefits paid", 0 - paid, "After indexation and cuts so far."),
        ("Expenses", 0 - from_year_1(plan.expenses[:n_years]), "As scheduled."),
        (
            "Investment return",
            books[kernel.EARNINGS],
            f"Opening assets × R + the year's flows × {on_flows}.",
        ),
        (
            "Hedge result",
            books[kernel.HEDGE],
            "Hedge ratio × (the liabilities' gain over cash − the bonds').",
        ),
        ("Sponsor top-up", books[kernel.TOP_UP], "What keeps the assets from going below zero."),
        ("Closing assets", assets, "The sum of the lines above."),
    )
    liability_lines = (
        ("Opening liabilities", opening, "Last year's closing liabilities."),
        ("Benefits settled", 0 - paid, "The benefits paid."),
        (
            "Interest and revaluation",
            unadjusted - accrual - opening + paid,
            "From valuing the remaining benefits on the closing curve.",
        ),
        ("New accrual", accrual, "The value of the benefits earned in the year."),
        (
            "Cost of indexation",
            indexed,
            "Indexation granted × earlier conditional benefits, net of the cut.",
        ),
        ("Saving from the cut", 0 - cut, "Cut × the sum of the first four lines."),
        (
            "Cost of catch-up",
            caught_up,
            "Its share of the surplus above Indexation full, up to the arrears.",
        ),
        ("Closing liabilities", liabilities, "The sum of the lines above."),
    )
    outcome: tuple[tuple[str, Unit, Floats, str], ...] = (
        (
            "Funding ratio before decisions",
            "ratio",
            ratio,
            "Closing assets ÷ the first four lines of the liabilities.",
        ),
        (
            "Indexation granted",
            "ratio",
            books[kernel.INDEXATION],
            "Inflation × how far that ratio is from Indexation start to full.",
        ),
        (
            "Cut",
            "ratio",
            books[kernel.CUT],
            "(1 − that ratio ÷ Cut trigger) ÷ Cut spread, if positive.",
        ),
        (
            "Funding ratio",
            "ratio",
            books[kernel.FUNDING_RATIO],
            "Closing assets ÷ closing liabilities.",
        ),
        (
            "Purchasing power",
            "ratio",
            books[kernel.PURCHASING_POWER],
            "Today's benefits, as indexed and cut, ÷ the price index.",
        ),
        ("Cumulative cuts", "ratio", books[kernel.CUTS], "1 − the product of (1 − cut)."),
        (
            "Cumulative contributions",
            "money",
            books[kernel.PAID_IN],
            "Lump sum, contributions, recovery and top-ups so far.",
        ),
    )
    return Ledger(
        (
            *(Line("Economy", *line) for line in economy),
            *(Line("Assets", label, "money", by, rule) for label, by, rule in asset_lines),
            *(Line("Liabilities", label, "money", by, rule) for label, by, rule in liability_lines),
            *(Line("Outcome", *line) for line in outcome),
        )
    )
