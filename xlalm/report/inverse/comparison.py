"""Our runs of the examples of Joseph, de Jong and Pelsser (2010), with the published figures."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from xlalm.analyses.fund.results import FundResults
from xlalm.analyses.fund.runs import InversionRun
from xlalm.analyses.fund.simulation import FundCase
from xlalm.arrays import Floats
from xlalm.inverse.problem import Method
from xlalm.tables.files.study import published_rows

STUDIES = ("inverse_alm", "inverse_alm_restricted", "inverse_alm_40_years")

WLS, WLS_40, QP, LP = "WLS", "WLS, 40-year rows", "QP", "LP"
QP_RESTRICTED, LP_RESTRICTED = "QP, restricted", "LP, restricted"

PUBLISHED_REALISM = 0.74
PUBLISHED_FUNDING_RATIOS = {"Mean": 1.30, "10%": 0.93, "5%": 0.85}
"""At 40 years under the initial policy. These and the realism are in section 3.3's prose."""

# The paper's name for each policy, and the column of Table A that holds its simulation.
_PUBLISHED_COLUMNS = {
    "Initial": ("Initial", "Today"),
    "Table 2": ("WLS (Table 2)", "WLS re-simulated"),
    "Table 4": ("LP unrestricted (Table 4)", "LP unrestricted"),
    "Table 6": ("LP restricted (Table 6)", "LP restricted"),
}


@dataclass(frozen=True)
class Comparison:
    """Published figures are in the order of `fund`'s parameters and measures."""

    fund: FundResults
    runs: Mapping[str, InversionRun]
    policies: Mapping[str, Floats]
    """The four published policies: `Initial`, `Table 2`, `Table 4` and `Table 6`."""
    outcomes: Mapping[str, Floats]
    """Table A's simulation of each of them."""
    linear_change: Floats
    linear_value: Floats
    """Table A's linear estimates for the policy of Table 2."""

    def simulated(self, case: FundCase) -> dict[str, Floats]:
        """The measures of each published policy when `case` simulates it."""
        measures = self.fund.measures
        return {name: case.estimate(measures, policy)[0] for name, policy in self.policies.items()}


def compare(results: Mapping[str, FundResults]) -> Comparison:
    """The demo's inversions beside the paper's published figures."""
    fund, restricted, forty_years = (results[name] for name in STUDIES)
    runs = {
        WLS: _run(fund, "WLS"),
        WLS_40: _run(forty_years, "WLS"),
        QP: _run(fund, "QP"),
        LP: _run(fund, "LP"),
        QP_RESTRICTED: _run(restricted, "QP"),
        LP_RESTRICTED: _run(restricted, "LP"),
    }
    policies = _published("inverse_alm_policies.csv", [(p.name,) for p in fund.case.parameters])
    table_a = _published(
        "inverse_alm_table_a.csv", [(str(each.horizon), each.label) for each in fund.measures]
    )
    return Comparison(
        fund,
        runs,
        policies={name: policies[column] for name, (column, _) in _PUBLISHED_COLUMNS.items()},
        outcomes={name: table_a[column] for name, (_, column) in _PUBLISHED_COLUMNS.items()},
        linear_change=table_a["WLS change"],
        linear_value=table_a["WLS linear"],
    )


def _run(fund: FundResults, method: Method) -> InversionRun:
    return next(run for run in fund.inversions if run.inversion.step.method == method)


def _published(file_name: str, labels: list[tuple[str, ...]]) -> dict[str, Floats]:
    """The file's columns of figures, for the rows that start with `labels`."""
    header, *rows = published_rows(file_name)
    start = len(labels[0])
    by_label = {tuple(row[:start]): row[start:] for row in rows}
    figures = np.array([by_label[label] for label in labels], dtype=float)
    return dict(zip(header[start:], figures.T, strict=True))
