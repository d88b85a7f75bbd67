"""The flow fields, against the drift of simulated subjects and against their definitions."""

import numpy as np
import pytest
from scipy.stats import norm
from support import cohort_of, design, make

import psychsim
from psychsim.theory.flow import accuracy_flow, inputs_at, margin_flow, margins

INPUTS = np.array([[2.0, 3.0, 1.0], [3.0, 2.0, 0.5]])


@pytest.mark.parametrize("hidden", [0, 1])
@pytest.mark.parametrize("output", ["linear", "binary"])
def test_simulated_subjects_drift_along_the_flow(output, hidden):
    # So small a rate leaves each subject in place, and so long a window finds the mean reward.
    rate, trials, cohort = 1e-9, 2000, cohort_of(128)
    keys = {"learning_rate": rate, "balance": 0, "winner_takes_all": False, "output": output}
    critic = {"kind": "single", "window": 10**9, "hidden_reward": hidden}
    actor = {"kind": "feedforward", **keys}
    study = design({"trials": trials}, subjects=cohort.size, actor=actor, critic=critic)
    run = psychsim.simulate(study, workers=1)
    after = np.array([run.weights(s + 1)["synapses"][0] for s in cohort.places])

    naive = make("actor", "feedforward", cohort, **keys)
    inputs = inputs_at(naive, 0.2)
    before = margins(naive.synapses[:, 0], inputs)
    simulated = (margins(after, inputs) - before) / (rate * trials)
    predicted = margin_flow(before, inputs, 10, output == "binary", hidden / 2).total
    for direction in [1, 1], [1, -1]:  # toward better accuracy, and toward one side
        x, y = predicted @ direction, simulated @ direction
        assert x @ y / (x @ x) == pytest.approx(1, abs=0.06)
        assert np.corrcoef(x, y)[0, 1] > 0.9


@pytest.mark.parametrize("binary", [False, True])
def test_pure_learning_is_the_covariance_and_each_bias_a_product_of_means(binary):
    margin = np.array([12.0, -5.0])
    lead = margin[:, None] + np.hypot(7, 7) * norm.ppf((np.arange(100_000) + 0.5) / 100_000)
    reward = np.sign(lead)
    seen = reward if binary else lead
    mean_reward, mean_seen = reward.mean(axis=1), seen.mean(axis=1)
    terms = [
        (reward * seen).mean(axis=1) - mean_reward * mean_seen,
        (mean_reward - 0.35 * mean_reward.sum()) * mean_seen,
        -0.3 * 0.8 * mean_seen,
    ]
    flow = margin_flow(margin, INPUTS, 7, binary, other_share=0.3, other_reward=0.8)
    for part, (left, right) in zip(flow, terms, strict=True):
        weights = (right * INPUTS[1] - left * INPUTS[0]) / 2  # of right minus left
        np.testing.assert_allclose(part, [-1, 1] * (INPUTS @ weights), rtol=2e-3)


def test_the_flow_of_accuracy_is_that_of_the_margin_seen_through_the_noise():
    margin, spread, step = np.array([[12.0, -5.0], [3.0, 20.0]]), np.hypot(7, 7), 1e-8
    accuracy = norm.cdf(margin / spread)
    moved = margin + step * margin_flow(margin, INPUTS, 7, other_share=0.5).total
    flow = accuracy_flow(accuracy, INPUTS, 7, other_share=0.5)
    np.testing.assert_allclose(flow.total, (norm.cdf(moved / spread) - accuracy) / step, rtol=1e-4)
