"""The network against plain statements of the thesis's equations, with full weight matrices."""

import numpy as np
import pytest
from scipy.special import expit
from support import NARROW, cohort_of, make

TWO_BAR = {"kind": "two_bar"}
FILM = NARROW | {"frames": 3, "frame_interval": 10, "drift": 0.1}


def build(*tasks, **keys):
    """A network, a naive subject's coefficients, and two displays of each task."""
    cohort = cohort_of(1, {str(k): task for k, task in enumerate(tasks)})
    actor = make("actor", "change_based", cohort, **keys)
    network, random = actor.network, np.random.default_rng(1)
    shown = network.population.examples(random, 2 * len(tasks), pooled=network.pooled)
    return network, actor.coefficients[0], shown


def noise():
    return cohort_of(1).streams("noise")


def matrix(network, coefficients):
    kernel, units = coefficients @ network.basis, np.arange(network.units)
    by_lag = np.pad(kernel[:-1], (0, network.units))
    return by_lag[abs(units[:, None] - units)] + kernel[-1]


def centre(network, rates):
    return np.average(np.arange(network.units) * network.population.spacing, weights=rates)


def plain_continuous(network, weights, frames, arrivals, steps, first, output=lambda r, dt: r):
    """Eqs. 2.3 and 3.1 by Euler steps of the lengths in `steps`, in ms."""
    u, centres = np.zeros(network.units), []
    for t, dt in enumerate([None, *steps]):
        if dt:
            u = u + dt / 20 * (-u + 1 + weights @ output(np.maximum(u, 0), dt))
        if t in arrivals:
            u = u + 7.5 * np.pad(frames[arrivals.index(t)], network.margin)
        centres.append(centre(network, np.maximum(u, 0)))
    return centres[-1] - centres[first]


@pytest.mark.parametrize("iterations", [1, 3])
def test_iterated_dynamics_follow_equations_5_4_5_5_and_5_13(iterations):
    network, coefficients, shown = build(NARROW, iterations=iterations)
    weights, found = matrix(network, coefficients), network.evidence(coefficients, shown, noise())
    for activity, evidence in zip(shown.activity, found, strict=True):
        rates = first = np.pad(activity, network.margin)
        for _ in range(iterations):
            rates = weights @ rates * expit(50 * weights @ rates)
        assert evidence == pytest.approx(centre(network, rates) - centre(network, first))


@pytest.mark.parametrize("width", [0.078, 0.2])
def test_normalizing_dynamics_follow_equations_4_8_4_9_and_4_15(width):
    network, coefficients, shown = build(TWO_BAR, dynamics="normalizing", width=width)
    apart = abs(np.subtract.outer(*[np.arange(network.units)] * 2))
    weights = np.exp((np.cos(np.pi * apart / 81) - 1) / width**2) * (apart < 81 / 2)
    rates = first = np.pad(shown.activity[0], network.margin)
    for _ in range(10):
        rates = (weights @ rates) ** 2 / ((weights @ rates) ** 2).sum()
    expected = centre(network, rates) - centre(network, first)
    assert network.evidence(coefficients, shown, noise())[0] == pytest.approx(expected)


@pytest.mark.parametrize(
    ("times", "steps", "first"),
    [([20, 150], [5] * 30, 4), ([0, 12], [4] * 3, 0), ([7, 17], [3.5, 3.5, 5, 5], 2)],
)
def test_continuous_dynamics_are_read_at_the_stated_times_after_each_tasks_last_frame(
    times, steps, first
):
    network, coefficients, shown = build(NARROW, FILM, dynamics="continuous", readout_times=times)
    weights, found = matrix(network, coefficients), network.evidence(coefficients, shown, noise())
    flash = plain_continuous(network, weights, shown.activity[0], [0], steps, first)
    film = plain_continuous(
        network, weights, shown.activity[2], [0, 2, 4], [5] * 4 + steps, 4 + first
    )
    assert found[[0, 2]] == pytest.approx([flash, film])


def test_dynamical_noise_follows_equation_2_7():
    network, coefficients, shown = build(NARROW, dynamics="continuous", dynamical_noise=True)
    (random,) = noise().generators

    def output(rates, dt):
        z = np.zeros(len(rates))
        z[rates > 0] = random.standard_normal(np.count_nonzero(rates))
        return (rates * dt + np.sqrt(rates) * z * np.sqrt(dt)) / dt

    weights = matrix(network, coefficients)
    expected = plain_continuous(network, weights, shown.activity[0], [0], [5] * 30, 4, output)
    assert network.evidence(coefficients, shown, noise())[0] == pytest.approx(expected)


def test_synaptic_noise_multiplies_each_weight_anew_on_each_trial():
    network, coefficients, shown = build(NARROW, synaptic_noise=0.3)
    activity, task = shown.activity.repeat(50, axis=0), shown.task.repeat(50)
    used = network.run(coefficients[None], activity, task, noise()).kernels
    factors = used[:, :-1] / (coefficients @ network.basis)[:-1]
    assert factors.mean() == pytest.approx(1, abs=0.01)
    for axis in 0, 1:
        assert factors.std(axis=axis).mean() == pytest.approx(0.3, abs=0.015)


@pytest.mark.parametrize(
    ("tasks", "keys"),
    [
        ([NARROW], {}),
        ([NARROW], {"iterations": 3, "density": 3}),
        ([TWO_BAR | {"reliability": 1}], {}),
        ([NARROW], {"iterations": 2, "synaptic_noise": 0.2}),
        ([NARROW, FILM], {"dynamics": "continuous"}),
        ([NARROW, FILM], {"dynamics": "continuous", "readout_times": [0, 33]}),
    ],
)
def test_the_gradient_through_time_matches_finite_differences(tasks, keys):
    network, coefficients, shown = build(*tasks, **keys)
    factor = np.linspace(-2, 1.5, len(shown.task))
    history = network.run(coefficients[None], shown.activity, shown.task, noise())
    slopes = [
        network.evidence(coefficients + step, shown, noise())
        - network.evidence(coefficients - step, shown, noise())
        for step in 1e-8 * np.eye(len(coefficients))
    ]
    expected = factor[:, None] * np.transpose(slopes) / 2e-8
    found = network.gradients(history, factor)
    np.testing.assert_allclose(found, expected, atol=1e-4 * abs(expected).max())


def test_the_gradient_under_dynamical_noise_holds_that_noise_fixed():
    network, coefficients, shown = build(NARROW, dynamics="continuous", dynamical_noise=1)
    history = network.run(coefficients[None], shown.activity, shown.task, noise())
    added = history.rates[0] - np.maximum(history.potentials[0], 0)
    direction = np.random.default_rng(2).normal(size=len(coefficients))

    def evidence(step):
        rows, weights = iter(added), matrix(network, coefficients + step * direction)
        return plain_continuous(
            network, weights, shown.activity[0], [0], [5] * 30, 4, lambda r, _: r + next(rows)
        )

    found = network.gradients(history, np.ones(2))[0] @ direction
    assert found == pytest.approx((evidence(1e-9) - evidence(-1e-9)) / 2e-9, rel=1e-3)


@pytest.mark.parametrize("keys", [{}, {"dynamics": "normalizing"}])
def test_shifting_the_input_by_whole_units_leaves_the_evidence_unchanged(keys):
    network, coefficients, shown = build(NARROW | {"jitter": 6}, **keys)
    still = network.population.examples(np.random.default_rng(1), 2, position=0, pooled=True)
    moved = still._replace(activity=np.roll(still.activity, 12, axis=1))
    expected = network.evidence(coefficients, still, noise())
    assert network.evidence(coefficients, moved, noise()) == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize("dynamics", ["iterated", "continuous"])
def test_the_same_coefficients_give_the_same_change_at_any_density(dynamics):
    changes = []
    for density in 4, 8:
        network, coefficients, shown = build(NARROW, dynamics=dynamics, density=density)
        mean = network.population.mean(0, 0.5)[None]
        changes.append(network.run(coefficients[None], mean, shown.task[:1], noise()).evidence)
    assert changes[0] == pytest.approx(changes[1], rel=0.1, abs=0.01)
