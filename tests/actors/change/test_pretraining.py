"""The two objectives of pretraining, against Eqs. 5.2 and 5.21."""

import numpy as np
import pytest
from support import NARROW, WIDE, cohort_of, make

from psychsim.actors.change.pretraining import COST_SCALE, LEAST_SCALE, Trainer
from psychsim.actors.change.snr import SignalToNoise

COHORT = cohort_of(
    1, {"narrow": NARROW | {"level": 0.1}, "wide": WIDE | {"level": 0.3, "frames": 4}}
)
NOISE = COHORT.streams("noise")


@pytest.fixture(scope="module")
def actor():
    return make("actor", "change_based", COHORT)


def slopes(function, at, step=1e-7):
    steps = step * np.eye(len(at))
    return np.array([function(at + s) - function(at - s) for s in steps]) / (2 * step)


def test_the_cost_is_equation_5_2_and_its_gradient_matches_finite_differences(actor):
    trainer, (coefficients,) = Trainer(actor.parameters, COHORT.tasks), actor.coefficients
    shown = trainer.population.examples(np.random.default_rng(1), 70, pooled=True)

    def plain_cost(at):
        change = trainer.network.evidence(at, shown, NOISE)
        right = 1 / (1 + np.exp(-change / np.array([LEAST_SCALE, COST_SCALE * 0.3])[shown.task]))
        return -np.log(np.where(shown.side > 0, right, 1 - right)).mean()

    cost, gradient, curvature = trainer.cost(coefficients, shown, NOISE)
    assert cost == pytest.approx(plain_cost(coefficients))
    np.testing.assert_allclose(gradient, slopes(plain_cost, coefficients), rtol=1e-4, atol=1e-5)
    assert np.linalg.eigvalsh(curvature).min() > -1e-9 * np.trace(curvature)


@pytest.mark.parametrize(("task", "level", "frames"), [(0, 0.1, 1), (1, 0.3, 4)])
def test_the_signal_to_noise_ratio_is_that_of_the_linearized_network(actor, task, level, frames):
    network, which = actor.network, np.array([task])
    left, mean, right = (network.population.mean(task, side * level, 0.1) for side in (-1, 0, 1))
    pull = slopes(
        lambda a: network.run(actor.coefficients, a[None], which, NOISE).evidence[0], mean
    )
    expected = pull @ (right - left) / 2 / np.sqrt(pull**2 @ mean / frames + (0.5 * level) ** 2)
    found, _ = SignalToNoise(network, which, np.array([0.1]), 0.5)(actor.coefficients[0])
    assert found == pytest.approx(expected, rel=1e-4)


def test_the_gradient_of_that_ratio_matches_finite_differences(actor):
    ratio = SignalToNoise(actor.network, np.array([0, 1, 0]), np.array([0.1, -0.2, 0]), 0.5)
    (coefficients,) = actor.coefficients
    expected = slopes(lambda at: ratio(at)[0], coefficients, 1e-8)
    np.testing.assert_allclose(ratio(coefficients)[1], expected, atol=1e-4 * abs(expected).max())


@pytest.mark.parametrize("method", ["bptt", "snr"])
def test_pretraining_leaves_a_silent_kernel_as_it_is(actor, method):
    silent = -np.eye(actor.coefficients.shape[1])[0]
    train = getattr(Trainer(actor.parameters, COHORT.tasks), method)
    np.testing.assert_array_equal(train(silent, 4, COHORT.streams("pretraining")), silent)
