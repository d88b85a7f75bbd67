"""The baseline: the feedforward actor and the uncertainty critic, written plainly.

Each subject is a SimPy process, and each trial a few NumPy calls. The log is a list of tuples that
is never written to disk.
"""

import math
from collections.abc import Iterator

import numpy as np
import simpy

SLOPES = (0.375, 0.25)  # of the narrow and wide tasks


def _subject(clock: simpy.Environment, seed: int, trials: int, log: list[tuple]) -> Iterator:
    random = np.random.default_rng(seed)
    baseline = random.normal(2, 0.5, (2, 50))
    slope = random.normal(0, 1, (2, 50)) * np.array(SLOPES)[:, None]
    weights = random.random((2, 2, 50)) + np.stack([-2 * slope, 2 * slope], axis=1)
    offset, means, counts = [0.0, 0.0], [0.0] * 3, [0] * 3
    expected: dict[tuple, list[float]] = {}
    recent, surprise, separation = (), 1.0, random.normal(-13, 3.5)
    for trial in range(trials):
        task, side = int(random.random() < 0.5), 1 if random.random() < 0.5 else -1
        inputs = baseline[task] + slope[task] * side
        left, right = (weights[task] @ inputs + random.normal(0, 10, 2)).tolist()
        left, right = left + offset[task], right - offset[task]
        response = 1 if right > left else -1
        reward = response * side

        odds = expected.setdefault(recent, [0.0, 0.0])
        unexpected = (1 - odds[task]) ** 2
        odds[:] = (p + 0.2 * ((k == task) - p) for k, p in enumerate(odds))
        recent = (*recent[-2:], task)
        surprise += (unexpected - surprise) / 4
        separation += 0.016 * unexpected
        gain = 0.001 / (0.001 + surprise / (1 + math.exp(min(separation, 700))))
        for slot in task, 2:
            counts[slot] = min(counts[slot] + 1, 50)
            means[slot] += (reward - means[slot]) / counts[slot]
        error = gain * (reward - gain * means[task] - (1 - gain) * means[2])

        winner = weights[task, int(response > 0)]
        winner += 0.002 * error * max(left, right) * inputs
        winner.clip(-1000, 1000, out=winner)
        offset[task] += 5 * response
        log.append((seed, trial, clock.now, task, side, response, right - left, error, gain))
        yield clock.timeout(2)


def simulate(subjects: int, trials: int) -> list[tuple]:
    """Roving, at the default level."""
    clock, log = simpy.Environment(), []
    for seed in range(subjects):
        clock.process(_subject(clock, seed, trials, log))
    clock.run()
    return log
