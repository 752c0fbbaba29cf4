import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import xlalm
from tests import reference
from tests.samples import POLICY
from xlalm.simulation.sampling import Sampling
from xlalm.simulation.statistics import CODES, summarise

SHAPES = [np.positive, np.sort, lambda x: -np.sort(x), np.round, np.sign, lambda x: np.exp(9 * x)]


@settings(derandomize=True, deadline=None, max_examples=300)
@given(
    st.integers(64, 9000),
    st.sampled_from(SHAPES),
    st.lists(st.tuples(st.sampled_from(list(CODES)), st.floats(0, 1)), min_size=1, max_size=6),
)
def test_statistics_are_exact_for_ties_sorted_runs_and_heavy_tails(n, shape, measures):
    x = shape(np.random.default_rng(n).standard_normal(n))
    codes = np.array([CODES[statistic] for statistic, _ in measures])
    levels = np.array([level for _, level in measures])
    results = np.empty((1, len(measures), 2))
    edges, spans = np.array(Sampling(n).batch_edges), np.array([0, len(measures)])
    summarise(x[None], 0, edges, spans, codes, levels, True, results)
    expected = [reference.STATISTICS[statistic](x, level) for statistic, level in measures]
    assert results[0, :, 0] == pytest.approx(expected, rel=1e-11, abs=1e-12)
    assert np.all(results[0, :, 1] >= 0)


@pytest.mark.parametrize(
    ("sign", "chance"), {"<": 0, ">": 0, "<=": 1, ">=": 1, "≤": 1, "≥": 1}.items()
)
def test_only_a_chance_that_is_not_strict_counts_the_threshold(sign, chance):
    measures = [["Horizon", "Risk measure"], [0, f"P(Assets {sign} 1.25)"]]
    found = xlalm.simulate(POLICY, [["Scenarios", 64]], measures)
    assert found["Value"].tolist() == [chance]
