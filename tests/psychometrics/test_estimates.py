"""The statistics, against SciPy and statsmodels."""

import numpy as np
import pytest
import statsmodels.api as sm
from scipy import stats

from psychsim.psychometrics.group.changes import measure_change
from psychsim.psychometrics.group.contrasts import Scores, estimate_contrast
from psychsim.psychometrics.group.estimate import Estimate, hedges_g, holm, mean_difference
from psychsim.psychometrics.learning.stage_fits import Values

RANDOM = np.random.default_rng(1)
ONE = RANDOM.normal(0.5, 1, 9)
OTHER = RANDOM.normal(0, 2, 14)


def figures(estimate):
    return [estimate.t, estimate.df, estimate.p, *estimate.interval()]


def figures_of(test):
    return [test.statistic, test.df, test.pvalue, *test.confidence_interval()]


@pytest.mark.parametrize(
    ("ours", "theirs"),
    [
        (mean_difference([ONE]), stats.ttest_1samp(ONE, 0)),
        (mean_difference([ONE, OTHER]), stats.ttest_ind(ONE, OTHER, equal_var=False)),
        (mean_difference([ONE, OTHER[:9]], paired=True), stats.ttest_rel(ONE, OTHER[:9])),
    ],
    ids=["one sample", "Welch", "paired"],
)
def test_tests_and_intervals_are_scipys(ours, theirs):
    assert figures(ours) == pytest.approx(figures_of(theirs))


def test_one_sided_and_equivalence_tests_are_scipys():
    above = stats.ttest_1samp(ONE, -0.2, alternative="greater").pvalue
    below = stats.ttest_1samp(ONE, 1.2, alternative="less").pvalue
    estimate = Estimate.of(ONE)
    assert estimate.p_between(-0.2, np.inf) == pytest.approx(above)
    assert estimate.p_between(-np.inf, 1.2) == pytest.approx(below)
    assert estimate.p_between(-0.2, 1.2) == pytest.approx(max(above, below))


def test_identical_values_have_an_interval_of_no_width_and_no_p_value():
    estimate = Estimate.of(np.full(5, 0.25))
    assert estimate.interval() == (0.25, 0.25)
    assert np.isnan(estimate.p)


def test_hedges_g_has_no_bias_in_small_groups():
    samples = np.random.default_rng(1).normal(size=(4000, 2, 5))
    sizes = [hedges_g([one + 1, other]) for one, other in samples]
    assert np.mean(sizes) == pytest.approx(1, abs=0.04)


def test_holms_correction_steps_down_and_skips_tests_that_were_not_made():
    corrected = holm(np.array([0.04, np.nan, 0.01, 0.03, 0.6]))
    np.testing.assert_allclose(corrected, [0.09, np.nan, 0.04, 0.09, 0.6])


def test_a_change_is_the_rise_of_the_least_squares_line():
    y = np.array([3.0, 1.0, 2.0, 4.0, 1.5, 0.5, 0.0])
    change = measure_change(Values(y, np.full(7, 0.01)), np.array([0, 0, 1, 1, 1, 1, 1]), -1)
    line = stats.linregress(np.arange(5), y[2:])
    np.testing.assert_allclose(change.change, [2, -4 * line.slope])
    # Two stages have only their own errors, and five also have their scatter.
    expected = [1.96 * 0.01 * np.sqrt(2), stats.t.isf(0.025, 3) * 4 * line.stderr]
    np.testing.assert_allclose(change.half_width, expected, rtol=1e-3)


def conditions(sizes, seed=2):
    """Independent groups with unequal spreads, whose changes depend on their baselines."""
    random = np.random.default_rng(seed)
    starts = np.cumsum([0, *sizes])
    scores = {}
    for index, size in enumerate(sizes):
        baseline = random.normal(index / 3, 1, size)
        change = 0.4 * baseline + random.normal(index, 1 + index, size)
        scores["abcd"[index]] = Scores(np.arange(size) + starts[index], change, baseline)
    return scores


@pytest.mark.parametrize(
    ("of", "against", "weights"),
    [
        ("ab", "cd", [0.5, 0.5, -0.5, -0.5]),
        ("ad", "bc", [0.5, -0.5, -0.5, 0.5]),
        ("abc", "d", [1 / 3, 1 / 3, 1 / 3, -1]),
    ],
    ids=["main effect", "interaction", "against controls"],
)
def test_the_linear_model_is_that_of_statsmodels_with_hc3_errors(of, against, weights):
    scores = conditions([7, 9, 12, 8])
    age = np.random.default_rng(3).uniform(20, 70, (36, 1))
    ours, _ = estimate_contrast(list(of), list(against), scores, True, age)
    membership = np.eye(4).repeat([7, 9, 12, 8], axis=0)
    _, change, baseline = map(np.concatenate, zip(*scores.values(), strict=True))
    model = sm.OLS(change, np.column_stack([membership, baseline, age]))
    theirs = model.fit(cov_type="HC3", use_t=True).t_test([*weights, 0, 0])
    expected = [theirs.tvalue.item(), theirs.df_denom, theirs.pvalue.item(), *theirs.conf_int()[0]]
    assert figures(ours) == pytest.approx(expected)


def test_a_crossover_is_half_the_difference_between_its_sequences_period_effects():
    first, second = np.random.default_rng(4).normal(size=(2, 20))
    early, late = np.arange(8), np.arange(8, 20)
    scores = {
        "drug first": Scores(early, first[early], first[early]),
        "sham second": Scores(early, second[early], second[early]),
        "sham first": Scores(late, first[late], first[late]),
        "drug second": Scores(late, second[late], second[late]),
    }
    contrasted = estimate_contrast(
        ["drug first", "drug second"], ["sham first", "sham second"], scores
    )
    ours, people = contrasted.estimate, contrasted.people
    halves = (first - second) / 2
    assert figures(ours) == pytest.approx(
        figures_of(stats.ttest_ind(halves[early], halves[late], equal_var=False))
    )
    assert len(people) == 20
