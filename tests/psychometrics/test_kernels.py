"""The compiled arithmetic, against NumPy, SciPy and pandas."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats
from scipy.interpolate import CubicSpline
from scipy.special import comb, logsumexp

from psychsim.core.vectors import decay, exp, log
from psychsim.psychometrics.data import grouping
from psychsim.psychometrics.data.counts import Counts
from psychsim.psychometrics.learning.curves import spline
from psychsim.psychometrics.thresholds.dispersion import _beta_binomial
from psychsim.psychometrics.thresholds.functions import choose_function, lapse_rate, probabilities
from psychsim.psychometrics.thresholds.likelihood import DRIVE_SD, Rows, table_of, weigh
from psychsim.psychometrics.thresholds.quantiles import quantiles


def test_exp_and_log_are_good_to_twelve_digits():
    x = np.random.default_rng(1).normal(size=3000) * np.repeat([1e-3, 1, 150], 1000)
    np.testing.assert_allclose([exp(each) for each in x], np.exp(x), rtol=1e-12)
    np.testing.assert_allclose([log(each) for each in np.exp(x)], x, atol=1e-12)


def test_decay_is_good_to_five_digits_and_ends_at_zero():
    x = np.linspace(-10.99, 0, 500, dtype=np.float32)
    np.testing.assert_allclose([decay(each) for each in x], np.exp(x), rtol=1e-5)
    assert [decay(np.float32(far)) for far in (-11.01, -1e3, -1e9, -np.inf)] == [0] * 4


def test_the_spline_is_scipys():
    points, axis = np.log(np.geomspace(0.02, 5, 9)), np.linspace(np.log(0.02), np.log(5), 50)
    values = np.random.default_rng(1).normal(size=(9, 3)) * 100
    expected = CubicSpline(points, values)(axis)
    np.testing.assert_allclose(spline(points, axis) @ values, expected, atol=1e-7)


@pytest.mark.parametrize("name", ["weibull", "normal"])
def test_a_cells_posterior_is_the_prior_times_the_binomial_likelihood(name):
    form, logits = choose_function(name).form, (-4.0, -3.0, -2.0, -1.0)
    position, hits, misses = np.array([[-0.6, 0.1, 0.7], [6, 15, 19], [5, 4, 1]])
    slopes, drives = np.array([1.0, 2.0, 3.0]), np.linspace(-2, 2, 9)
    density, summary = np.empty((1, 9, 12), np.float32), np.empty((1, 3, 12))
    weigh(
        form.linear, Rows(np.array([0, 3]), position, hits, misses), np.array([0]), np.array([0.2]),
        slopes[None], drives[None], table_of(form, 0.5, logits), density, summary,
    )  # fmt: skip

    def height(drive, slope, logit):
        distance = position - 0.2 + drive / slope
        own = slope * (np.expm1(distance) if form.linear else distance)
        p = probabilities(form, np.full(3, 0.5), np.full(3, lapse_rate(form, 0.5, logit)), own)[0]
        width = 0.5 if abs(drive) == 2 else 1
        return (
            hits @ np.log(p) + misses @ np.log1p(-p) + np.log(width) - (drive / DRIVE_SD) ** 2 / 2
        )

    heights = np.array([[height(d, s, k) for s in slopes for k in logits] for d in drives])
    posterior = np.exp(heights - logsumexp(heights, axis=0))
    np.testing.assert_allclose(density[0], posterior, atol=1e-4)
    expected = [logsumexp(heights, axis=0), drives @ posterior]
    np.testing.assert_allclose(summary[0, :2], expected, atol=1e-3)


@pytest.mark.slow
def test_the_quantiles_of_a_normal_posterior_are_found_on_a_coarse_grid():
    axis, shares = np.linspace(-3, 5, 19), (0.025, 0.5, 0.975)
    mass = stats.norm.pdf(axis, 1.1, 0.8)
    found = quantiles(axis[None], np.array([[2.0]]), (mass / mass.sum())[None, None], shares)
    assert found[:, 0] == pytest.approx(stats.norm.ppf(shares, 1.1, 0.8) / 2, abs=0.02)


@pytest.mark.slow
def test_the_beta_binomial_agrees_with_scipy_for_few_trials_and_for_many():
    hits, misses, a, b = np.array(
        [[0, 7, 58, 900], [3, 2, 9, 70], [0.4, 300, 8, 90], [2, 99, 1, 9]]
    )
    expected = stats.betabinom.logpmf(hits, hits + misses, a, b) - np.log(comb(hits + misses, hits))
    np.testing.assert_allclose(_beta_binomial(hits, misses, a, b), expected, rtol=1e-9)


@pytest.mark.slow
@settings(max_examples=80, derandomize=True, deadline=None)
@given(
    st.lists(
        st.tuples(
            st.sampled_from([-128, 0, 1, 127]),
            st.sampled_from([-(2**62), 5, 2**62]),
            st.sampled_from([0.5, 2, np.nan]),
            st.sampled_from(["a", "b", None]),
            st.booleans(),
        ),
        min_size=1,
    ),
    st.sampled_from([1, 2, 70]),
)
def test_groups_are_numbered_and_sorted_as_pandas_and_numpy_would(rows, repeats):
    table = pd.DataFrame(rows, columns=list("abcde")).astype({"a": np.int8, "d": "category"})
    table = table.loc[table.index.repeat(repeats)]
    numbers = grouping.number(table, list(table))
    groups = table.astype(str).groupby(list(table), sort=False, dropna=False)
    np.testing.assert_array_equal(numbers, groups.ngroup())
    np.testing.assert_array_equal(grouping.together(numbers), np.argsort(numbers, kind="stable"))
    firsts = np.unique(numbers, return_index=True)[1]
    np.testing.assert_array_equal(grouping.first_rows(numbers), firsts)
    keys = table["a"].to_numpy(), numbers
    order = np.arange(len(table))[grouping.sorting(*keys)]
    np.testing.assert_array_equal(order, np.lexsort(keys[::-1]))


def test_a_level_that_a_staircase_comes_back_to_is_counted_as_one():
    level = np.array([0.3, 0.1 + 0.2, 0.3000001, 0, -0.3])
    counts = Counts.of(pd.DataFrame(index=range(5)), [], level, {"n": np.ones(5)})
    assert counts.sums["n"].tolist() == [1, 1, 2, 1]
