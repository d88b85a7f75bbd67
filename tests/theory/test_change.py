"""The linear analyses of change-based networks, against closed forms and simulation."""

import numpy as np
import pytest
from scipy.stats import norm
from support import NARROW, cohort_of, make

from psychsim.theory import change


def subject(tasks, **keys):
    actor = make("actor", "change_based", cohort_of(1, tasks), **keys)
    return actor.network, actor.coefficients[0]


def test_the_first_filter_is_the_gradient_of_the_inputs_centre_of_mass():
    network, coefficients = subject({"narrow": NARROW})
    expected = network.population.x / network.population.mean(0).sum()  # Eq. 5.10
    np.testing.assert_allclose(change.filters(network, coefficients).first, expected, atol=1e-8)


def test_the_change_filter_predicts_the_evidence_and_its_accuracy_in_weak_noise():
    network, coefficients = subject({"faint": {"kind": "two_bar"}}, dynamics="normalizing")
    population, weights = network.population, change.filters(network, coefficients).change
    shown = population.examples(np.random.default_rng(1), 2000, level=0.2, pooled=True)
    evidence = change.respond(network, coefficients, shown.activity).evidence
    predicted = (shown.activity - population.mean(0)) @ weights
    assert np.std(evidence - predicted) < 0.05 * np.std(evidence)
    measured = np.mean(np.sign(evidence) == shown.side)
    assert change.linear_accuracy(population, weights, 0.2) == pytest.approx(measured, abs=0.025)


def test_the_optimal_filter_ignores_position_and_matches_the_ideal_observer():
    population = subject({"narrow": NARROW})[0].population
    weights = change.optimal_filter(population)
    shift = population.mean(0, position=0.001) - population.mean(0, position=-0.001)
    assert weights @ shift == pytest.approx(0, abs=1e-6)
    # A bar's place has variance 1 / spikes, and the offset is the middle's less the outer mean.
    spikes = 20 * np.sqrt(2 * np.pi) / 0.5
    expected = norm.cdf(0.1 / np.sqrt(1.5 / spikes))
    assert change.linear_accuracy(population, weights, 0.1) == pytest.approx(expected, abs=0.002)


def test_even_and_odd_modes_are_the_whole_spectrum_of_the_reference_weights():
    network, coefficients = subject({"film": NARROW | {"frames": 21}}, dynamics="continuous")
    kernel, units = coefficients @ network.basis, np.arange(network.units)
    weights = np.pad(kernel[:-1], (0, network.units))[abs(units[:, None] - units)] + kernel[-1]
    mean = np.tile(network.population.mean(0), (1, 21, 1))
    active = change.respond(network, coefficients, mean).potentials[0, 4] > 0  # at 20 ms
    reference = weights * np.outer(active, active)
    even, odd = change.reference_modes(network, coefficients)
    spectrum = np.linalg.eigvalsh(weights[active][:, active])
    np.testing.assert_allclose(np.sort([*even.values, *odd.values]), spectrum, atol=1e-12)
    for (values, vectors), parity in (even, 1), (odd, -1):
        assert (np.diff(values) <= 0).all()
        np.testing.assert_allclose(vectors @ reference, values[:, None] * vectors, atol=1e-12)
        np.testing.assert_allclose(vectors[:, ::-1], parity * vectors)


def test_a_noisy_network_or_an_off_centre_task_is_refused():
    with pytest.raises(ValueError, match="without dynamical or synaptic noise"):
        change.filters(*subject({"narrow": NARROW}, synaptic_noise=0.1))
    apart = {"here": NARROW, "there": NARROW | {"location": 5}}
    with pytest.raises(ValueError, match="middle of the network"):
        change.reference_modes(*subject(apart, dynamics="continuous"))
