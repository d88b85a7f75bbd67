"""The report's figure of accuracy against stimulus position, for any V1 actor."""

from collections.abc import Callable, Iterator

import numpy as np

from psychsim.actors.base import Profile
from psychsim.actors.v1.population import Examples, Population
from psychsim.arrays import FloatArray
from psychsim.cohort import Cohort

SUBJECTS = 16  # of a group: the report shows no more, so the others' rows are left NaN
TASKS = 3
POSITIONS = 9
SHIFT = 6.0  # arcmin either way, or the task's jitter if that is more

Evidence = Callable[[int, Examples], FloatArray]  # from a subject's row in the batch, and displays


def position_profiles(
    population: Population,
    cohort: Cohort,
    evidence: Evidence,
    pooled: bool = False,
    trials: int = 100,
) -> Iterator[Profile]:
    """How often the sign of `evidence` is right, at each of the first tasks' own level.

    Each subject sees `trials` displays a position, or fewer if they have many frames.
    """
    generators = cohort.streams("position profile").generators
    shown = [row for row, place in enumerate(cohort.places) if place < SUBJECTS]
    trials = 2 * max(1, min(trials, 4 * trials // population.frames) // 2)
    for index, name in enumerate(list(cohort.tasks)[:TASKS]):
        task = population.tasks[index]
        x = task.location + max(SHIFT, task.jitter) * np.linspace(-1, 1, POSITIONS)
        accuracy = np.full((cohort.size, POSITIONS), np.nan)
        for row in shown:
            examples = population.examples(
                generators[row], POSITIONS * trials, index, task.level, x.repeat(trials), pooled
            )
            accuracy[row] = _accuracy(evidence(row, examples), examples)
        title = f"Accuracy against position: {name}"
        labels = title, "Position (arcmin)", "Proportion correct, without decision noise"
        yield Profile(*labels, "model", x, accuracy)


def _accuracy(evidence: FloatArray, examples: Examples) -> FloatArray:
    """Evidence of 0 is a guess, and counts as half right."""
    return (0.5 + 0.5 * np.sign(evidence) * examples.side).reshape(POSITIONS, -1).mean(axis=1)
