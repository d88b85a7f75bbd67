"""The pieces of the fit, against formulas."""

import numpy as np
import pytest
from scipy.stats import multivariate_normal, norm
from support import weibull

from psychsim.fitting.data.behaviour import MEASURES, Trials
from psychsim.fitting.data.stages import Stages
from psychsim.fitting.data.summaries import Summaries, measure_daily_sd, summarise
from psychsim.fitting.evaluation.adequacy import adequacy_p, check_cohort
from psychsim.fitting.evaluation.forecast import forecast_by_shrinkage
from psychsim.fitting.evaluation.statistics import as_cohort, draw_cohorts, make_pool
from psychsim.fitting.inference.importance import (
    DensityRatio,
    density_ratio,
    estimate_subjects,
    log_weights,
)
from psychsim.fitting.inference.mixture import Conditionals, Mixture
from psychsim.fitting.inference.population import sample_by_tempering
from psychsim.fitting.inference.priors import Population


def stages(count, slope=2, chance=0.5):
    order = np.arange(count)
    arrays = 0 * order, order[None], order, np.full(count, 100), np.ones(count, bool)
    return Stages(["block"], ["task"], np.array([chance]), *arrays, slope)


def test_a_stage_gets_its_threshold_and_a_subject_its_slope():
    random = np.random.default_rng(1)
    subject, stage, level = (
        a.ravel() for a in np.meshgrid([0, 1], [0, 1], np.geomspace(0.02, 0.6, 9))
    )
    truth, n = np.array([[0.2, 0.1], [0.1, 0.05]]), np.full(len(level), 2000.0)
    hits = random.binomial(2000, weibull(level, truth[subject, stage], 2 + subject, 0.02))
    found = summarise(Trials(subject, stage, level, n, hits + 0.0, n * np.nan), stages(3), 2)
    assert np.exp(found.thresholds[0, :2]) == pytest.approx(truth[0], rel=0.08)
    assert np.isnan(found.thresholds[:, 2]).all()
    assert np.exp(found.behaviour[:, 0]) == pytest.approx([2, 3], rel=0.15)


def test_variation_between_days_is_measured_around_a_steady_fall():
    days = np.random.default_rng(1).normal(0, 0.2, (500, 40)) - 0.1 * np.arange(40)
    assert np.sqrt(np.mean(measure_daily_sd(days, stages(40)) ** 2)) == pytest.approx(0.2, rel=0.03)


def test_a_reweighted_gaussian_has_the_weight_and_quantiles_of_the_integral():
    mean, covariance = np.array([0.4, -0.3, 1]), np.array([[5, 2, 1], [2, 4, -2], [1, -2, 6]]) / 10
    beliefs = Conditionals(
        np.zeros((1, 1)), mean[None, None], np.zeros(1, np.int64),
        covariance[None, None, :, :2], covariance.diagonal()[None, None],
    )  # fmt: skip
    source = Population(np.array([0.1, 0]), np.array([1.2, np.inf]))
    change = density_ratio(source, Population(np.array([1, 0.5]), np.array([0.5, 0.8])))
    points = multivariate_normal(mean, covariance).rvs(400_000, random_state=1)
    weights = np.exp(change.log_at(points[:, :2])[0])
    ratio = norm.pdf(points[:, :2], [1, 0.5], [0.5, 0.8]).prod(1) / norm.pdf(points[:, 0], 0.1, 1.2)
    assert np.std(np.log(weights / ratio)) < 1e-9
    assert log_weights(beliefs, change).item() == pytest.approx(np.log(weights.mean()), abs=0.01)
    centre, low, _, high, _ = estimate_subjects(beliefs, change, np.random.default_rng(1))
    expected = np.average(points, 0, weights)
    assert centre[0] == pytest.approx(expected, abs=0.01)
    sd = np.sqrt(np.average((points - expected) ** 2, 0, weights))
    assert (high - low)[0] == pytest.approx(3.92 * sd, rel=0.08)


def test_tempering_finds_a_normal_posterior():
    data, error = np.array([1.5, -0.5, 0.2]), np.array([0.1, 0.3, 3])
    points = sample_by_tempering(
        lambda x: norm.logpdf(data, x, error).sum(1), 3, np.random.default_rng(1)
    )
    sd = error / np.hypot(1, error)
    assert (abs(points.mean(axis=0) - data / (1 + error**2)) < 0.25 * sd).all()
    assert points.std(axis=0) == pytest.approx(sd, rel=0.2)


def test_the_mixture_gives_the_exact_posterior_of_a_linear_model_whatever_is_missing():
    random, count = np.random.default_rng(1), 3000
    true = random.standard_normal((count, 1))
    thresholds = true + random.standard_normal((count, 4))
    habits = random.standard_normal((count, 4))
    mixture = Mixture(Summaries(thresholds, 0 * thresholds, habits, true), stages(4))
    people = np.array([[1, 1, 1, 1], [1, np.nan, np.nan, np.nan]])
    beliefs = mixture.given(Summaries(people, np.zeros((2, 4)), np.zeros((2, 4)), true[:2]))
    mean, low, _, high, _ = estimate_subjects(beliefs, DensityRatio(*np.zeros((2, 1, 1))), random)
    assert mean[:, 0] == pytest.approx([4 / 5, 1 / 2], abs=0.12)
    assert (high - low)[:, 0] == pytest.approx(3.92 * np.sqrt([1 / 5, 1 / 2]), rel=0.15)


def pool_of(thresholds, drawn=None):
    count = len(thresholds)
    drawn = np.zeros((count, 0)) if drawn is None else drawn
    summaries = Summaries(thresholds, 0 * thresholds, np.zeros((count, len(MEASURES))), drawn)
    return make_pool({"all": summaries}, {"all": stages(thresholds.shape[1])})


def by_name(cohorts):
    return {each.name: v for each, v in zip(cohorts.statistics, cohorts.values.T, strict=True)}


def test_straight_curves_have_their_level_their_fall_and_no_bend_even_with_a_gap():
    falls = np.array([[0.2], [0.5], [0.8]])
    logs = 1 + falls * np.linspace(0.5, -0.5, 6)
    logs[1, 2] = np.nan
    values = by_name(as_cohort(pool_of(logs)))
    names = "mean threshold", "improvement", "bend of the curve", "spread of improvements"
    expected = [1, 0.5, 0, np.log(0.3)]
    assert [values[name].item() for name in names] == pytest.approx(expected, abs=1e-4)


def test_weighted_cohorts_have_the_mean_and_spread_of_their_own_population():
    random = np.random.default_rng(1)
    drawn = random.standard_normal((4000, 1))
    targets = Population(np.array([[-1.0], [0.5]]), np.array([[0.3], [0.6]]))
    ratios = {"all": density_ratio(Population(np.zeros(1), np.ones(1)), targets)}
    values = by_name(draw_cohorts(pool_of(drawn, drawn), {"all": 1000}, 2, random, ratios))
    assert values["mean threshold"] == pytest.approx([-1, 0.5], abs=0.07)
    assert np.exp(values["spread of thresholds"]) == pytest.approx([0.3, 0.6], rel=0.12)


def test_the_predictive_check_rejects_one_true_cohort_in_twenty_and_catches_steps():
    random = np.random.default_rng(1)

    def smooth(count):
        return random.normal(0, 0.15, (count, 8)) - np.linspace(0, 1, 8)

    def p_of(logs):
        return adequacy_p(check_cohort(as_cohort(pool_of(logs)), simulated, 20 / 3000))

    simulated = draw_cohorts(pool_of(smooth(3000)), {"all": 20}, 1000, random)
    p = np.array([p_of(smooth(20)) for _ in range(100)])
    assert np.mean(p <= 0.05) < 0.13 and 0.3 < np.mean(p < 0.5) < 0.7
    steps = random.normal(0, 0.15, (20, 8)) - (np.arange(8) >= random.integers(1, 8, (20, 1)))
    assert p_of(steps) < 0.01


def test_shrinkage_is_the_best_linear_forecast_of_a_random_intercept():
    random = np.random.default_rng(1)
    trend = -0.3 * np.log(np.arange(1, 5))
    logs = trend + random.normal(0, 0.2, (4000, 1)) + random.normal(0, 0.3, (4000, 4))
    logs[:, 3] = np.nan
    reliability = 0.04 / (0.04 + 0.09 / 3)
    expected = trend[3] + reliability * (logs - trend)[:, :3].mean(axis=1)
    assert forecast_by_shrinkage(logs)[:, 3] == pytest.approx(expected, abs=0.05)


def test_a_first_answer_does_not_repeat_the_last_one_of_somebody_else():
    subject, right, ones = np.repeat([0, 1], 4), np.array([0.0, 0, 0, 1, 1, 0, 1, 0]), np.ones(8)
    found = summarise(Trials(subject, 0 * subject, ones, ones, ones, right), stages(1), 2)
    assert found.behaviour[:, MEASURES.index("repetition")].tolist() == [2 / 3, 0]
