import numpy as np
import pytest
from scipy.optimize import approx_fprime
from support import NARROW, cohort_of, design, make, randomness, stimuli

import psychsim
from psychsim.actors.base import Outcome
from psychsim.actors.v1.learning import logistic_loss
from psychsim.actors.v1.recurrence import gradients
from psychsim.actors.v1.settling import settle

JITTERED = {"task": NARROW | {"jitter": 2}}
SMALL = {"task": NARROW | {"separation": 8}}


def network(tasks=SMALL, **keys):
    return make("actor", "attractor", cohort_of(1, tasks), density=1, **keys)


def live_a_day(actor, trials=100, reward=1, gain=1):
    """Every response is said to be "right", and is rewarded as stated."""
    random, one = randomness(actor.cohort), np.ones(1)
    for _ in range(trials):
        actor.respond(stimuli(actor.cohort), random)
        actor.learn(stimuli(actor.cohort), Outcome(one, reward * one, reward * one, gain * one))


@pytest.mark.slow
def test_the_network_settles_at_a_fixed_point_of_its_equation():
    random = np.random.default_rng(1)
    matrices, drive = random.normal(0, 0.05, (2, 12, 12)), random.normal(1, 2, (3, 12))
    matrices += matrices.transpose(0, 2, 1)
    which = np.array([1, 0, 1])
    state = drive
    for _ in range(30):
        echo = np.einsum("eij,ej->ei", matrices[which], state.clip(0))
        state = state + 0.5 * (-state + echo + drive)
    np.testing.assert_allclose(settle(matrices, which, drive), state)
    np.testing.assert_allclose(state, drive + echo, atol=0.01)


@pytest.mark.slow
def test_settling_follows_the_equation_at_every_size_of_network():
    """The sums are taken in runs of units, and each number of runs has its own compiled loop."""
    random = np.random.default_rng(1)
    for units in range(1, 150):
        matrix = random.normal(0, 0.02, (units, units))
        drive = random.normal(1, 2, (2, units))
        state = drive
        for _ in range(30):
            state = state + 0.5 * (-state + state.clip(0) @ matrix + drive)
        np.testing.assert_allclose(settle(matrix[None], np.zeros(2, int), drive), state, atol=1e-12)


def test_backpropagation_agrees_with_finite_differences():
    actor, random = network(), np.random.default_rng(1)
    connections = actor.connections
    shown = actor.population.examples(random, 4, pooled=True)
    point = random.normal(0, 0.02, connections.size + actor.population.units)

    def loss(point):
        coefficients, readout = np.split(point, [connections.size])
        settled = settle(connections.matrix(coefficients)[None], shown.task, shown.activity)
        return logistic_loss(settled @ readout, shown.side)[0]

    coefficients, readout = np.split(point, [connections.size])
    both = np.append(*gradients(connections, coefficients, readout, shown.activity, shown.side))
    np.testing.assert_allclose(both, approx_fprime(point, loss), rtol=1e-4, atol=1e-4)


def plain_gradients(matrix, readout, activity, side):
    """Backpropagation through 30 Euler steps of half a time constant, over every unit."""
    states = [activity]
    for _ in range(30):
        states.append(states[-1] + 0.5 * (-states[-1] + states[-1].clip(0) @ matrix + activity))
    settled = states.pop()
    slope = logistic_loss(settled @ readout, side)[1]
    pull = np.outer(slope, readout)
    by_weight = np.zeros_like(matrix)
    for state in reversed(states):
        by_weight += 0.5 * state.clip(0).T @ pull
        pull = 0.5 * pull + 0.5 * (state > 0) * (pull @ matrix.T)
    return settled, by_weight, slope @ settled


@pytest.mark.slow
@pytest.mark.parametrize("density", [1, 2, 6])  # from under one block of units to over one
@pytest.mark.parametrize(("precision", "tolerance"), [(np.float64, 1e-7), (np.float32, 1e-4)])
def test_skipping_silent_units_gives_the_plain_equations(density, precision, tolerance):
    tasks = {"here": NARROW, "there": NARROW | {"location": 6}}
    actor = make("actor", "attractor", cohort_of(1, tasks), density=density)
    random = np.random.default_rng(density)
    connections = actor.connections
    coefficients = random.normal(-0.01, 0.02, connections.size)
    connections.stabilize(coefficients)
    matrix = connections.matrix(coefficients)
    readout = random.normal(0, 0.002, len(matrix))
    shown = actor.population.examples(random, 8, pooled=True)

    settled, by_weight, by_readout = plain_gradients(matrix, readout, shown.activity, shown.side)
    assert 0.1 < np.mean(settled > 0) < 0.9
    ours = settle(matrix[None], np.zeros(8, int), shown.activity)
    np.testing.assert_allclose(ours, settled, atol=1e-9)
    activity = shown.activity.astype(precision)
    ours = gradients(connections, coefficients, readout, activity, shown.side)
    for gradient, plain in zip(ours, (connections.gradient(by_weight), by_readout), strict=True):
        np.testing.assert_allclose(gradient, plain, atol=tolerance * abs(plain).max())


@pytest.mark.parametrize("sign", [-1, 1], ids=["none", "all"])
def test_the_plain_equations_hold_when_no_unit_or_every_unit_is_active(sign):
    connections = network().connections
    random = np.random.default_rng(1)
    coefficients = random.normal(0, 0.005, connections.size)
    matrix = connections.matrix(coefficients)
    readout = random.normal(0, 0.002, len(matrix))
    activity = sign * random.uniform(10, 20, (3, len(matrix)))
    side = np.array([1.0, -1.0, 1.0])

    settled, by_weight, by_readout = plain_gradients(matrix, readout, activity, side)
    assert (np.sign(settled) == sign).all()
    np.testing.assert_allclose(settle(matrix[None], np.zeros(3, int), activity), settled)
    ours = np.append(*gradients(connections, coefficients, readout, activity, side))
    plain = np.append(connections.gradient(by_weight), by_readout)
    np.testing.assert_allclose(ours, plain, atol=1e-7 * abs(plain).max())


def test_weights_are_symmetric_and_depend_on_distance_alone_away_from_the_centre():
    connections = network().connections
    matrix = connections.matrix(np.random.default_rng(1).normal(size=connections.size))
    np.testing.assert_allclose(matrix, matrix.T)
    np.testing.assert_allclose(matrix[0, :-3], matrix[3, 3:], atol=1e-12)
    assert matrix[14, 14] != pytest.approx(matrix[0, 0])


@pytest.mark.parametrize("size", [0.2, 100])
def test_stabilizing_bounds_the_eigenvalues(size):
    connections = network().connections
    coefficients = np.random.default_rng(1).normal(0, size, connections.size)
    connections.stabilize(coefficients)
    values = np.linalg.eigvalsh(connections.matrix(coefficients))
    assert max(values[0] / -2.5, values[-1] / 0.9) == pytest.approx(1)


@pytest.mark.slow
def test_recurrent_weights_change_at_night_and_not_by_day():
    actor = network()
    first = actor.readout.copy()
    live_a_day(actor)
    assert (actor.readout != first).any() and not actor.recurrent.any()
    actor.consolidate()
    assert actor.recurrent.all()


@pytest.mark.parametrize(
    ("keys", "day"), [({}, {"reward": 0}), ({}, {"gain": 0.01}), ({"replays": 0}, {})]
)
def test_nothing_is_replayed_without_feedback_gain_or_replays(keys, day):
    actor = network(**keys)
    live_a_day(actor, **day)
    actor.consolidate()
    assert not actor.recurrent.any()


def test_a_day_without_trials_adds_no_replay():
    actor = network()
    live_a_day(actor)
    actor.consolidate()
    learned = actor.recurrent.copy()
    actor.consolidate()
    np.testing.assert_array_equal(actor.recurrent, learned)


@pytest.mark.parametrize("reward", [1, -1])
def test_replay_teaches_what_feedback_said_and_not_the_truth(reward):
    actor = network(learning_rate=0)
    live_a_day(actor, reward=reward)
    actor.consolidate()
    assert actor.respond(stimuli(actor.cohort), randomness(actor.cohort))[1] * reward > 1


def test_forgetting_everything_restores_the_first_responses():
    actor = network(forgetting=1)
    first = actor.respond(stimuli(actor.cohort), randomness(actor.cohort))[1]
    live_a_day(actor)
    actor.consolidate()
    actor.forget(1)
    again = actor.respond(stimuli(actor.cohort), randomness(actor.cohort))[1]
    np.testing.assert_allclose(again, first, atol=1e-12)


@pytest.mark.slow
def test_nights_lift_accuracy_in_a_step_and_beyond_the_best_linear_readout():
    days = {"repeat": 4, "phases": [{"blocks": 4, "trials": 250}]}
    test = {"phases": [{"name": "test", "trials": 3000, "learning": False}]}
    protocol = design(subjects=2, actor="attractor", tasks=JITTERED, sessions=[days, test])
    accuracy = psychsim.simulate(protocol, workers=1).trials.groupby("block").correct.mean()
    assert accuracy[5] - accuracy[4] > 0.1
    assert accuracy.iloc[-1] > 0.9  # a linear readout reaches 0.885


def test_longer_pretraining_lowers_the_error_rate():
    errors = []
    for steps in 3, 100:
        actor = network(pretrain={"examples": 500}, pretraining_steps=steps)
        shown = actor.population.examples(np.random.default_rng(1), 1000, pooled=True)
        evidence = settle(actor.matrices, shown.task, shown.activity) @ actor.readout[0]
        errors.append(np.mean(evidence * shown.side < 0))
    assert errors[1] < errors[0] - 0.05
