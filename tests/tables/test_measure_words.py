"""xlalm reads the words that it prints, and the usual ways of saying a measure."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import xlalm
from tests.samples import message
from xlalm.api.frames import to_grid
from xlalm.report.fund.words import in_words
from xlalm.simulation.measures import CHANCES, Measure, Statistic
from xlalm.tables.inputs.fund_model import read_fund_model
from xlalm.tables.inputs.targets import read_targets
from xlalm.tables.readings import gathering
from xlalm.udfs import ALM_CHECK

FLOWS = {"Year": list(range(1, 31)), "Benefits": [10] * 30, "Payroll": [20] * 30}
ASSETS = [["Asset", "Return", "Volatility", "Collateral"], ["Equities", 0.07, 0.16, 1]]
BASES = {"Basis": ["Buy-out", "Gilts + 0.5%", "Average 10 years"], "Discount spread": [0, 0.01, 0]}
FUND = read_fund_model(to_grid("model", xlalm.real_fund(FLOWS, 0.03, ASSETS, bases=BASES))).fund


def read(rows):
    with gathering() as told:
        return read_targets(to_grid("targets", rows), FUND, False), told.doubts


@st.composite
def measures(draw):
    statistic, quantity = draw(st.sampled_from(Statistic)), draw(st.sampled_from(FUND.quantities))
    level = 0.0
    if statistic in CHANCES:
        is_ratio = quantity.unit == "ratio"
        level = (
            draw(st.integers(0, 3000)) / 1000
            if is_ratio
            else draw(st.integers(-(10**7), 10**7)) / 4
        )
    elif statistic in (Statistic.PERCENTILE, Statistic.TAIL_MEAN):
        level = draw(st.integers(1, 999)) / 1000
    return Measure(draw(st.integers(0, 25)), statistic, quantity, level)


@settings(max_examples=600, derandomize=True, deadline=None)
@given(measures(), st.sampled_from(["", " (a must)"]))
def test_printed_words_read_back_as_their_measure(measure, ending):
    found, doubts = read([["Target", "Today", "Wanted"], [in_words(measure) + ending, 0.4, 0.5]])
    assert found.measures == (measure,)
    assert not doubts


@pytest.mark.parametrize(
    ("said", "label"),
    [
        ("Median funding level", "50%-Funding ratio"),
        ("5th percentile funded ratio", "5%-Funding ratio"),
        ("Funding ratio volatility", "Stdev-Funding ratio"),
        ("Expected surplus", "Exp-Buffer"),
        ("Probability of full funding", "P(Funding ratio >= 100%)"),
        ("Chance of being fully funded on buy-out", "P(Funding ratio (Buy-out) >= 100%)"),
        ("Probability of a deficit", "P(Funding ratio < 100%)"),
        ("Risk that the funding level ever falls below 80%", "P(Lowest funding ratio < 80%)"),
        ("95% expected shortfall of the funding ratio", "Tail 5%-Funding ratio"),
        ("CVaR 95% of contributions", "Tail 95%-Contributions"),
        ("1-in-20 downside funding level", "5%-Funding ratio"),
        ("1 in 20 total contributions", "95%-Cumulative contributions"),
        ("Probability of a cut", "P(Cumulative cuts > 0%)"),
        ("Chance contributions exceed 20% of payroll", "P(Contribution rate > 20%)"),
    ],
)
def test_the_usual_ways_of_saying_it(said, label):
    found, doubts = read([["Horizon", "Measure", "Target"], ["10 years", said, "<= 5%"]])
    (measure,), (target,) = found.measures, found.targets
    assert (measure.label, measure.horizon, doubts) == (label, 10, [])
    assert (target.amount, target.direction) == (0.05, "at most")


@pytest.mark.parametrize(
    "said", ["Funding ratio", "Median going concern funded ratio", "Chance of surplus above £10m"]
)
def test_a_guess_is_a_warning(said):
    assert read([["Horizon", "Measure", "Target"], [5, said, 0.5]])[1]


@pytest.mark.parametrize(
    "said",
    ["95% VaR of surplus", "Expected real assets", "Average change in surplus", "Expected deficit"],
)
def test_words_that_change_the_measure_are_refused(said):
    assert message(ALM_CHECK([["Horizon", "Measure", "Target"], [5, said, 0.5]], "targets"))
