"""The side of an experiment that gives each trial and scores its answer, whoever answers."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from psychsim.core.arrays import BoolArray, FloatArray, IntArray
from psychsim.core.compiling import njit
from psychsim.core.events import Answer, Feedback, Trial
from psychsim.core.schema import NO_RESPONSE
from psychsim.engine.design import IN_SCORE, Design
from psychsim.engine.record import Record
from psychsim.engine.tracks import Tracks
from psychsim.protocol.timetable import Stage

# Trials whose design is drawn at a time. A block that ends early leaves the rest unused, so
# another number would change the trials of such protocols.
_DRAWN_AHEAD = 64
_RESPONSE, _REWARD, _REVEALED = range(3)  # the rows of `Experimenter.told`
# The rows of `Experimenter.tally` count a block's correct trials, the trials in its score, and
# those that the score calls right.
_CORRECT, _SCORED, _CREDITED = range(3)


class Experimenter:
    """Within a block, take each of `trials()` in turn, and give its answer to `score`."""

    def __init__(self, record: Record) -> None:
        self.record = record
        self.cohort = record.cohort
        size = self.cohort.size
        self.task_log = record.add_column("task")
        self.level_log = record.add_column("level")
        self.side_log = record.add_column("side")
        self.response_log = record.add_column("response")
        self.feedback_log = record.add_column("feedback")
        behaviours = record.schedule.behaviours
        self.rt_log = record.add_column("rt") if "reaction_time" in behaviours else None
        self.confidence_log = (
            record.add_column("confidence") if "confidence" in behaviours else None
        )
        self.random = self.cohort.streams("design")
        self.trial = Trial(
            task=np.zeros(size, np.int64),
            side=np.zeros(size),
            level=np.zeros(size),
            luck=np.zeros(size),
        )
        self.told = np.zeros((3, size))
        self.feedback = Feedback(*self.told)
        self.correct = np.zeros(size, bool)
        self.tally = np.zeros((3, size), np.int64)
        self.tracks = Tracks(self.cohort, tracked=np.zeros(size, bool))

    def start_phase(self, stage: Stage) -> None:
        self.stage = stage
        self.design = Design(stage, self.cohort)
        self.met = np.zeros((self.cohort.size, len(self.cohort.tasks)), bool)

    def start_block(self, number: int) -> None:
        """Blocks count from 0 within the phase."""
        self.block = number
        self.trials_before = self.record.trials.copy()
        self.tally[:] = 0
        tasks = self.design.start_block(number)
        self.tracks.start_block(self.stage, number, tasks)
        rows = np.flatnonzero(self.cohort.active)
        self.met[rows[:, None], tasks[rows]] = True

    def trials(self) -> Iterator[Trial]:
        """The block's trials, until it is full or every subject is waiting."""
        length = self.stage.phase.trials
        stops = self.stage.stops
        trial = self.trial
        for first in range(0, length, _DRAWN_AHEAD):
            count = min(_DRAWN_AHEAD, length - first)
            drawn = self.design.draw(first, count, self.random.compiled)
            steps = slice(self.record.step, self.record.step + count)
            self.task_log[steps] = drawn.task
            self.side_log[steps] = drawn.side
            self.feedback_log[steps] = drawn.feedback
            for task, luck in zip(drawn.task, drawn.luck, strict=True):
                trial.task = task
                trial.luck = luck
                faulty = _present(
                    self.design.rules, task, self.tracks.levels(), trial.side, trial.level,
                    self.record.step, self.side_log, self.level_log,
                )  # fmt: skip
                if faulty >= 0:
                    message = "the procedure's level is NaN. Keep `next_level` finite."
                    raise self.record.fault(faulty, message)
                yield trial
                self.record.step += 1
                if stops and not self.cohort.active.any():
                    return

    def score(self, answer: Answer) -> Feedback:
        """Log the answer, move the procedures on, and return what each subject is told."""
        task = self.trial.task
        response = answer.response if self.rt_log is None else self._apply_deadline(answer)
        if self.confidence_log is not None:
            self.confidence_log[self.record.step] = answer.confidence
            if self.stage.phase.deadline:
                self.confidence_log[self.record.step, response == NO_RESPONSE] = np.nan
        _score(
            self.design.rules, self.cohort.active, task, self.trial.side, response,
            self.told, self.tally, self.correct, self.tracks.tracked, self.record.trials,
            self.record.step, self.response_log, self.feedback_log,
        )  # fmt: skip
        self.tracks.update(task, self.correct)
        return self.feedback

    def _apply_deadline(self, answer: Answer) -> FloatArray:
        """Log the reaction times, and return the responses that came before the deadline."""
        assert answer.rt is not None and self.rt_log is not None
        self.rt_log[self.record.step] = answer.rt
        deadline = self.stage.phase.deadline
        if deadline is None:
            return answer.response
        missed = answer.rt > deadline
        self.rt_log[self.record.step, missed] = np.nan
        return np.where(missed, NO_RESPONSE, answer.response)

    def finished(self) -> BoolArray | None:
        """The subjects whose block ended with the last trial, if there are any."""
        return self.tracks.finished() if self.tracks.stopping else None

    def end_block(self) -> tuple[IntArray, FloatArray]:
        """Each subject's trials in the block, and the score that it is shown (or NaN)."""
        scored = self.tally[_SCORED]
        score = self.tally[_CREDITED] / np.where(scored, scored, np.nan)
        false_score = self.stage.false_score(self.block)
        if false_score is not None:
            score[scored > 0] = false_score
        return self.record.trials - self.trials_before, score

    def dismiss(self, accuracy: float) -> BoolArray:
        """End the phase for those who were at least so accurate in the block, and return them."""
        trials = np.maximum(self.record.trials - self.trials_before, 1)
        passed = self.cohort.active & (self.tally[_CORRECT] / trials >= accuracy)
        self.tracks.keep_estimates(self.stage, passed)
        return passed

    def end_phase(self) -> BoolArray:
        """Returns which tasks each subject met in it (subjects, tasks)."""
        if self.cohort.active.any():
            self.tracks.keep_estimates(self.stage, self.cohort.active)
        return self.met


@njit(cache=True)
def _present(
    rules: Any,
    task: IntArray,
    levels: FloatArray,
    side: FloatArray,
    shown: FloatArray,
    step: int,
    side_log: IntArray,
    level_log: FloatArray,
) -> int:
    """Set `side` and `shown` from the procedures' `levels` (subjects, tasks), and log them.

    Returns the first subject whose level is NaN, or -1.
    """
    for s in range(len(task)):
        rule = rules[task[s]]
        level = levels[s, task[s]]
        if np.isnan(level):
            return s
        if rule.signed and level != 0:
            side_log[step, s] = np.sign(level)
            level = abs(level)
        side[s] = side_log[step, s]
        is_catch = rule.yes_no and side[s] < 0
        shown[s] = level_log[step, s] = 0 if is_catch else min(max(level, 0), rule.max_level)
    return -1


@njit(cache=True)
def _score(
    rules: Any,
    active: BoolArray,
    task: IntArray,
    side: FloatArray,
    response: FloatArray,
    told: FloatArray,
    tally: IntArray,
    correct: BoolArray,
    tracked: BoolArray,
    trials: IntArray,
    step: int,
    response_log: IntArray,
    feedback_log: IntArray,
) -> None:
    """`feedback_log` comes with the design's code for feedback, and leaves with what was told."""
    for s in range(len(task)):
        trials[s] += active[s]
        if not active[s] or response[s] == NO_RESPONSE:
            feedback_log[step, s] = 0
            told[_RESPONSE, s] = told[_REWARD, s] = told[_REVEALED, s] = 0
            tracked[s] = False
            continue
        rule = rules[task[s]]
        correct[s] = response[s] == side[s]
        tally[_CORRECT, s] += correct[s]
        true_reward = 2 * correct[s] - 1
        reward = feedback_log[step, s] * true_reward
        if rule.feedback_code == IN_SCORE:
            tally[_SCORED, s] += 1
            tally[_CREDITED, s] += reward > 0
            reward = 0
        told[_RESPONSE, s] = response_log[step, s] = response[s]
        told[_REWARD, s] = feedback_log[step, s] = reward
        # Among three or more answers, "wrong" does not say which one was right.
        told[_REVEALED, s] = int(response[s]) * (reward if rule.answers == 2 else reward > 0)
        is_catch = rule.yes_no and side[s] < 0
        tracked[s] = not is_catch
