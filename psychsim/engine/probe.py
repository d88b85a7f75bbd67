"""Measure each subject's true threshold on extra trials from which it learns nothing."""

import numpy as np
import pyarrow as pa

from psychsim.actors.base import Actor, Stimuli, frozen_test
from psychsim.core.arrays import BoolArray, FloatArray, IntArray
from psychsim.core.streams import Randomness
from psychsim.engine.table import Block

CRITERION = 0.75
_CHANGES_PER_TRIAL = 2 * CRITERION * (1 - CRITERION)  # of the outcome, at the threshold
_STEP = 5.0  # in log level: about the reciprocal of a psychometric function's slope there
_MEMORY = 30  # the trials that the running mean of the error spans
_LOST = 0.18  # 3 SD of that mean, beyond which a track is far from the threshold
_FIRST_DIVISOR = 8  # of the step, which keeps the first steps small
_KEPT_WHEN_LOST = 0.9  # the share of its changes of outcome that a lost track keeps on each trial
# The lowest level tried is the lower of these shares of the highest level and of the first.
_SHARE_OF_HIGHEST = 1e-6
_SHARE_OF_FIRST = 100 * _SHARE_OF_HIGHEST


class Probe:
    """Accelerated stochastic approximation (Kesten 1958), which assumes no curve's shape.

    The log level moves against the error, in steps that shrink each time the outcome changes.
    They grow again while a track is plainly lost, at chance or at ceiling.
    """

    def __init__(self, actor: Actor, trials: int, lapse: FloatArray) -> None:
        self.actor = actor
        self.trials = trials
        self.lapse = lapse
        self.cohort = cohort = actor.cohort
        self.random = Randomness(cohort.streams("probe stimulus"), cohort.streams("probe noise"))
        self.design = cohort.streams("probe design")
        self.highest = np.log([task.max_level for task in cohort.tasks.values()])
        first = [task.level or task.max_level / 10 for task in cohort.tasks.values()]
        self.lowest = np.minimum(
            self.highest + np.log(_SHARE_OF_HIGHEST), np.log(first) + np.log(_SHARE_OF_FIRST)
        )
        self.log_levels = [np.tile(np.log(first), (cohort.size, 1))]  # then one for each block
        self.bounded: list[BoolArray] = []

    def measure(self, sensitivity: FloatArray) -> None:
        """`sensitivity` multiplies the level that each subject sees."""
        active = self.cohort.active
        levels = self.log_levels[-1].copy()  # which a subject who skipped the block keeps
        bounded = np.zeros(levels.shape, bool)
        if active.any():
            with frozen_test(self.actor):
                for task in range(len(self.highest)):
                    level, bounded[:, task] = self._track(task, sensitivity)
                    levels[active, task] = level[active]
        self.log_levels.append(levels)
        self.bounded.append(bounded)

    def _track(self, task: int, sensitivity: FloatArray) -> tuple[FloatArray, BoolArray]:
        """The last log level, and whether the track met a limit in its last quarter."""
        size = self.cohort.size
        shown = self.cohort.tasks[task]
        lowest = self.lowest[task]
        highest = self.highest[task]
        which = np.full(size, task)
        level = self.log_levels[-1][:, task]
        changes = np.zeros(size)  # of the outcome, which shrink the step
        mean_error = np.zeros(size)
        was_correct = np.ones(size, bool)
        last_at_limit = np.full(size, -1)  # the trial
        # A detection threshold is that of the trials with a stimulus.
        answers = np.array((1,) if shown.alternatives == "yes_no" else shown.answers, float)
        picks = (self.design.uniform(self.trials) * len(answers)).astype(int)
        sides = answers[picks].T.copy()  # (trials, subjects)
        for trial, side in enumerate(sides):
            stimuli = Stimuli(which, side, np.exp(level) * sensitivity)
            response, _ = self.actor.respond(stimuli, self.random)
            self.actor.control_criterion(stimuli, response)
            correct = response == side
            changes += correct != was_correct
            # Lapses enter by their expectation, which adds no noise.
            error = correct * (1 - self.lapse) + self.lapse * shown.chance - CRITERION
            mean_error += (error - mean_error) / _MEMORY
            changes[abs(mean_error) > _LOST] *= _KEPT_WHEN_LOST
            step = _STEP / (_FIRST_DIVISOR + changes / _CHANGES_PER_TRIAL)
            level = np.clip(level - step * error, lowest, highest)
            last_at_limit[(level == lowest) | (level == highest)] = trial
            was_correct = correct
        return level, last_at_limit >= self.trials * 3 // 4

    def table(self, subjects: IntArray, blocks: list[Block]) -> pa.Table:
        """A row per subject, task and block that the subject did."""
        level = np.stack(self.log_levels[1:], axis=-1)
        subject, task, block = np.indices(level.shape).reshape(3, -1)
        bounded = np.stack(self.bounded, axis=-1).ravel()
        was_done = np.array([each.trials for each in blocks])[block, subject] > 0
        columns = {
            "group": pa.repeat(self.cohort.group, level.size),
            "subject": subjects[subject],
            "task": pa.array(list(self.cohort.tasks)).take(task),
            "session": pa.array([each.session for each in blocks]).take(block),
            "day": pa.array([each.day for each in blocks]).take(block),
            "phase": pa.array([each.phase for each in blocks]).take(block),
            "block": block + 1,
            "threshold": np.exp(level.ravel()),
            "warning": pa.array(["", "at the task's limit"]).take(bounded.astype(int)),
        }
        return pa.table(columns).filter(was_done)
