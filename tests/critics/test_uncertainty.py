"""The uncertainty critic, against the equations in docs/models/feedforward.md."""

from collections import Counter, defaultdict

import numpy as np
import pytest
from scipy.special import expit
from support import BOTH, NARROW, cohort_of, design, make, trials_of

import psychsim

DEFAULTS = {
    "window": 50,
    "history": 3,
    "sequence_rate": 0.2,
    "surprise_window": 4,
    "separation_rate": 0.016,
    "separation_start": -13,
    "separation_sd": 3.5,
    "tolerance": 0.001,
}
CHANGED = dict(zip(DEFAULTS, [7, 1, 0.5, 2, 0.1, -3, 1, 0.05], strict=True))


def plain_critic(given, deviate, tasks, rewards):
    """Yield the error and gain of each trial of one subject."""
    expected, means, counts = defaultdict(lambda: np.zeros(3)), Counter(), Counter()
    u, z = 1, given["separation_start"] + given["separation_sd"] * deviate
    for t, (task, reward) in enumerate(zip(tasks, rewards, strict=True)):
        prediction = expected[tuple(tasks[max(t - given["history"], 0) : t])]
        surprise = (1 - prediction[task]) ** 2
        prediction += given["sequence_rate"] * (np.eye(3)[task] - prediction)
        u += (surprise - u) / given["surprise_window"]
        z += given["separation_rate"] * surprise
        gain = given["tolerance"] / (given["tolerance"] + u * (1 - expit(z)))
        for slot in (task, "shared") if reward else ():
            counts[slot] += 1
            means[slot] += (reward - means[slot]) / min(given["window"], counts[slot])
        predicted = gain * means[task] + (1 - gain) * means["shared"]
        yield gain * (reward - predicted) if reward else 0, gain


@pytest.mark.parametrize("keys", [{}, CHANGED, {"history": 0}], ids=["default", "changed", "none"])
def test_online_trust_follows_the_equations(keys):
    cohort, random = cohort_of(2, BOTH | {"third": NARROW}), np.random.default_rng(1)
    critic = make("critic", "uncertainty", cohort, **keys)
    rhythm = np.tile([[0, 2], [0, 1], [1, 0]], (40, 1))
    tasks = np.concatenate([rhythm, random.integers(3, size=(150, 2)), np.ones((60, 2), int)])
    rewards = random.choice([-1.0, 0, 1, 1], tasks.shape)
    taught = np.array([np.copy(critic.evaluate(*t)) for t in zip(tasks, rewards, strict=True)])
    for s, deviate in enumerate(cohort.streams("critic").normal()):
        expected = list(plain_critic(DEFAULTS | keys, deviate, tasks[:, s], rewards[:, s]))
        np.testing.assert_allclose(taught[:, :, s], expected, rtol=1e-7, atol=1e-12)


def test_the_switch_silences_only_the_first_mixed_blocks_that_train():
    roved = {"order": "roving", "trials": 10}
    trials = trials_of(
        roved, {"blocks": 2, "trials": 10}, roved | {"learning": False},
        roved | {"order": "alternating"}, roved | {"blocks": 2},
        critic={"kind": "uncertainty", "mode": "switch", "switch_block": 2}, tasks=BOTH,
    )  # fmt: skip
    blocks = trials.query("block != 4").groupby("block")
    assert blocks.gain.mean().tolist() == [0, 1, 1, 0, 1, 1]
    assert blocks.prediction_error.any().tolist() == [False, True, True, False, True, True]


def test_once_switched_on_it_is_the_dual_critic():
    switched = {"kind": "uncertainty", "mode": "switch", "switch_block": 0}
    logs = [trials_of({"order": "roving"}, critic=c, tasks=BOTH) for c in (switched, "dual")]
    assert logs[0].equals(logs[1])


def test_a_history_too_long_to_hold_is_refused():
    study = design({"order": "roving"}, critic={"kind": "uncertainty", "history": 16}, tasks=BOTH)
    with pytest.raises(psychsim.InputError, match="history.*too many sequences"):
        psychsim.load_protocol(study)
