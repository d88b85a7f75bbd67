"""The single and dual critics, against Appendix E of Higgins & Herzog (2018)."""

import numpy as np
import pytest
from support import BOTH, NARROW, cohort_of, make

COHORT = cohort_of(3, BOTH | {"third": NARROW})
TRIALS = 200


def teach(kind, **keys):
    """Random tasks and rewards, and the critic's errors and gains: each (subjects, trials)."""
    random, critic = np.random.default_rng(1), make("critic", kind, COHORT, **keys)
    tasks = random.integers(3, size=(TRIALS, 3))
    rewards = random.choice([-1.0, 0, 1, 1], (TRIALS, 3))
    taught = [np.copy(critic.evaluate(*trial)) for trial in zip(tasks, rewards, strict=True)]
    return tasks.T, rewards.T, *np.transpose(taught, (1, 2, 0))


def surprises(rewards, window):
    """Each reward less the running mean that includes it."""
    mean, errors = 0, []
    for n, reward in enumerate(rewards, 1):
        mean += (reward - mean) / min(window, n)
        errors.append(reward - mean)
    return errors


@pytest.mark.parametrize(("window", "hidden"), [(50, 0), (4, 0), (50, 1), (20, 3)])
def test_the_single_critic_keeps_one_mean_of_seen_and_hidden_rewards(window, hidden):
    _, rewards, errors, gains = teach("single", window=window, hidden_reward=hidden)
    for reward, error in zip(rewards, errors, strict=True):
        told = reward != 0
        interleaved = np.column_stack([reward[told], np.ones((told.sum(), hidden))]).ravel()
        np.testing.assert_allclose(error[told], surprises(interleaved, window)[:: hidden + 1])
    assert not errors[rewards == 0].any()
    assert (gains == 1).all()


@pytest.mark.parametrize("window", [50, 4])
def test_the_dual_critic_keeps_a_mean_for_each_of_any_number_of_tasks(window):
    tasks, rewards, errors, gains = teach("dual", window=window)
    for subject, task in np.ndindex(3, 3):
        own = (tasks[subject] == task) & (rewards[subject] != 0)
        np.testing.assert_allclose(errors[subject, own], surprises(rewards[subject, own], window))
    assert not errors[rewards == 0].any()
    assert (gains == 1).all()
