import numpy as np
import pytest
from scipy.optimize import approx_fprime
from scipy.special import expit

from psychsim.actors.v1.learning import (
    Adam,
    chance_of_right,
    decide,
    logistic_loss,
    teaching_factor,
)


def test_the_chance_of_right_is_logistic_and_a_step_without_noise():
    for evidence in -1e6, -0.3, 0.0, 0.05, 1e6:
        assert chance_of_right(evidence, 0.1) == pytest.approx(expit(evidence / 0.1))
    assert [chance_of_right(evidence, 0.0) for evidence in (-1e-9, 0.0, 1e-9)] == [0, 0.5, 1]


def test_responses_follow_that_chance():
    random = np.random.default_rng(1)
    right = np.mean([decide(0.1, 0.1, random) > 0 for _ in range(3000)])
    assert right == pytest.approx(expit(1), abs=0.035)


@pytest.mark.parametrize(
    ("supervised", "response", "reward", "expected"),
    [
        (False, 1, 1, 0.4 * (1 - 0.7)),
        (False, -1, 1, 0.4 * (0 - 0.7)),
        (True, 1, 1, 0.5 * (1 - 0.7)),
        (True, -1, -1, 0.5 * (1 - 0.7)),
        (True, 1, -1, 0.5 * (0 - 0.7)),
        (True, 1, 0, 0),
    ],
)
def test_reward_teaches_by_error_and_supervision_by_gain(supervised, response, reward, expected):
    factor = teaching_factor(supervised, 0.7, float(response), float(reward), 0.4, 0.5)
    assert factor == pytest.approx(expected)


def test_the_logistic_loss_has_the_gradient_that_it_states():
    evidence, side = np.array([-2, 0.3, 1.5]), np.array([1.0, -1, 1])
    loss, slope = logistic_loss(evidence, side)
    assert loss == pytest.approx(-np.log(expit(side * evidence)).mean())
    numeric = approx_fprime(evidence, lambda e: logistic_loss(e, side)[0])
    np.testing.assert_allclose(slope, numeric, atol=1e-6)


def test_adam_steps_by_its_rate_whatever_the_gradients_scale():
    adam = Adam(0.01)
    for _ in range(3):
        np.testing.assert_allclose(adam.step(np.array([1e3, -0.1])), [-0.01, 0.01], rtol=1e-5)
    mean = (0.9 * (1 - 0.9**3) - 0.1) / (1 - 0.9**4)  # once the gradient has turned round
    np.testing.assert_allclose(adam.step(np.array([-1e3, 0.1])), [-0.01 * mean, 0.01 * mean], 1e-5)
