import numpy as np
from scipy.stats import norm
from support import NARROW, cohort_of, make

from psychsim.theory.position_variance import (
    error_rates,
    exact_posterior,
    gaussian_posterior,
    linear_error_rate,
    quadratic_form,
)


def quadratic_actor():
    return make("actor", "quadratic", cohort_of(1, {"task": NARROW}))


def test_the_quadratic_form_has_four_eigenvalues_in_opposite_pairs():
    values = np.linalg.eigvalsh(quadratic_form(quadratic_actor().population))
    values = values[abs(values) > 1e-9 * values[-1]] / values[-1]
    np.testing.assert_allclose(values, [-1, -0.143, 0.143, 1], atol=5e-4)
    np.testing.assert_allclose(values, -values[::-1])


def test_the_quadratic_form_gives_the_quadratic_actors_evidence():
    actor = quadratic_actor()
    shown = actor.population.examples(np.random.default_rng(1), 5, pooled=True)
    form = quadratic_form(actor.population)
    expected = np.einsum("ei,ij,ej->e", shown.activity, form, shown.activity)
    np.testing.assert_allclose(actor.evidence(shown.task, shown.activity), expected)


def test_both_posteriors_have_the_mean_and_covariance_of_the_hills_centres():
    population = quadratic_actor().population
    counts = population.mean(0, 0.2, 0.5)
    offsets, positions = np.linspace(-0.6, 1, 41), np.linspace(0, 1, 31)
    grid = np.reshape(np.meshgrid(offsets, positions, indexing="ij"), (2, -1))
    covariance = np.array([[1.5, -0.5], [-0.5, 0.5]]) / (counts.sum() / 3)
    for posterior in exact_posterior, gaussian_posterior:
        weights = posterior(population, counts, offsets, positions).ravel()
        np.testing.assert_allclose(grid @ weights, [0.2, 0.5], atol=1e-3)
        np.testing.assert_allclose(np.cov(grid, aweights=weights, ddof=0), covariance, rtol=0.01)


def test_error_rates_of_the_middle_hills_centre_follow_from_its_spike_count():
    population = make(
        "actor", "quadratic", cohort_of(1, {"task": NARROW | {"location": 7}})
    ).population
    away = population.x - 7
    weights, spikes = away * (abs(away) < 5), 40 * np.sqrt(2 * np.pi)
    offsets, distances = np.array([0.05, 0.2]), np.array([0, 0.1, 0.3])
    random = np.random.default_rng(1)
    found = error_rates(population, lambda a: a @ weights, offsets, distances, 3000, random)
    centres = offsets[:, None] + np.array([-distances, distances])[:, None]
    np.testing.assert_allclose(found, norm.sf(centres * np.sqrt(spikes)).mean(axis=0), atol=0.03)


def test_a_linear_readouts_computed_error_rate_is_that_of_drawn_displays():
    population, random = quadratic_actor().population, np.random.default_rng(1)
    weights = population.x * (abs(population.x) < 5) + random.normal(0, 0.4, (3, population.units))
    shown = population.examples(random, 10_000, level=0.15, pooled=True)
    drawn = (weights @ shown.activity.T * shown.side < 0).mean(axis=1)
    np.testing.assert_allclose(linear_error_rate(population, weights, 0.15), drawn, atol=0.02)
