"""The trials of one batch as they happen: what is shown, what is answered, and what is taught."""

from typing import Any

import numpy as np

from psychsim.actors.base import Decision, Outcome, Stimuli
from psychsim.core.arrays import BoolArray, FloatArray, IntArray
from psychsim.core.cohort import Cohort
from psychsim.core.compiling import njit
from psychsim.core.errors import InputError
from psychsim.critics.base import Teaching
from psychsim.engine.design import IN_SCORE
from psychsim.protocol.timetable import Schedule

_LARGEST = float(np.finfo(np.float32).max)
_RESPONSE, _REWARD, _ERROR, _GAIN, _ANSWER = range(5)  # the rows of `Record.told`
_TRIALS, _SCORED, _CREDITED, _GUESSED = range(4)  # the rows of `Record.tally`
TRIAL = np.dtype(
    [
        ("level", float),
        *((name, np.int8) for name in ("task", "side", "response", "feedback")),
        *((name, np.float32) for name in ("evidence", "prediction_error", "gain")),
    ],
    align=True,
)


class Record:
    """`steps` (steps, subjects) has a record for every step that the batch took together.

    A subject's trials are the first steps of each block. The arrays of the current trial are
    reused; engine/own.py gives a user's model copies.
    """

    def __init__(self, schedule: Schedule, cohort: Cohort) -> None:
        self.schedule = schedule
        self.cohort = cohort
        self.active = cohort.active
        self.steps = np.zeros((schedule.trials, cohort.size), TRIAL)
        self.step = 0
        self.sensitivity = np.ones(cohort.size)  # multiplies the level that the actor sees
        self.side, self.seen = np.zeros((2, cohort.size))
        self.told = np.zeros((5, cohort.size))
        self.outcome = Outcome(*self.told[:_ANSWER])
        self.outcome.answer = self.told[_ANSWER]
        self.correct, self.tracked = np.zeros((2, cohort.size), bool)
        self.tally = np.zeros((4, cohort.size), np.int64)  # of this block
        self.guesses = np.zeros(cohort.size, np.int64)  # trials with no evidence either way
        self.earlier = np.zeros(cohort.size, np.int64)  # each subject's trials before it

    def end_block(self) -> tuple[IntArray, FloatArray]:
        """Each subject's trials, and the score of those with block feedback (or NaN)."""
        trials, scored, credited, guessed = self.tally.copy()
        self.guesses += guessed
        self.earlier += trials
        self.tally[:] = 0
        return trials, credited / np.where(scored, scored, np.nan)

    def present(self, task: IntArray, levels: FloatArray, rules: Any) -> Stimuli:
        """Log each subject's level, out of (subjects, tasks), and return what the actor sees."""
        faulty = _present(
            self.steps, self.step, rules, levels, self.sensitivity, self.side, self.seen
        )
        if faulty >= 0:
            raise self._broken(faulty, "the procedure's level is NaN. Keep `next_level` finite.")
        return Stimuli(task, self.side, self.seen)

    def score(self, decision: Decision, rules: Any) -> None:
        """Apply lapses and feedback, and set `outcome`, `correct` and `tracked`."""
        response, evidence = decision
        faulty = _score(
            self.steps, self.step, rules, self.active, response, evidence,
            self.told, self.tally, self.correct, self.tracked,
        )  # fmt: skip
        if faulty >= 0:
            answers = rules["answers"][self.steps["task"][self.step, faulty]]
            wanted = "-1 or +1" if answers == 2 else f"an answer from 1 to {answers}"
            values = f"response {response[faulty]:g} and evidence {evidence[faulty]:g}"
            raise self._diverged(faulty, "actor", values, f"{wanted}, and a finite number")

    def teach(self, teaching: Teaching) -> Outcome:
        """Log the critic's signal and add it to `outcome`."""
        error, gain = teaching
        if (faulty := _teach(self.steps, self.step, self.active, error, gain, self.told)) >= 0:
            values = f"error {error[faulty]:g} and gain {gain[faulty]:g}"
            raise self._diverged(faulty, "critic", values, "finite numbers")
        return self.outcome

    def _diverged(self, row: int, part: str, values: str, wanted: str) -> InputError:
        return self._broken(
            row,
            f"the {part} {getattr(self.schedule, part).kind} gave {values}, where {wanted} are "
            "needed. If the model diverged, lower its learning rate or the level.",
            scored=part == "critic",
        )

    def _broken(self, row: int, message: str, scored: bool = False) -> InputError:
        subject = self.schedule.first_subject + self.cohort.places[row]
        trial = self.earlier[row] + self.tally[_TRIALS, row] + (not scored)
        return InputError(
            f'Group "{self.schedule.group}", subject {subject}, trial {trial}: {message}'
        )


@njit(cache=True)
def _present(
    steps: Any,
    step: int,
    rules: Any,
    levels: FloatArray,
    sensitivity: FloatArray,
    side: FloatArray,
    seen: FloatArray,
) -> int:
    """Returns the first subject whose level is not a number, or -1."""
    for s in range(len(side)):
        trial = steps[step, s]
        rule, level = rules[trial.task], levels[s, trial.task]
        if np.isnan(level):
            return s
        if rule.signed and level != 0:
            trial.side, level = np.sign(level), abs(level)
        is_catch = rule.yes_no and trial.side < 0
        trial.level = 0 if is_catch else min(max(level, 0), rule.max_level)
        side[s], seen[s] = trial.side, trial.level * sensitivity[s]
    return -1


@njit(cache=True)
def _score(
    steps: Any,
    step: int,
    rules: Any,
    active: BoolArray,
    chosen: FloatArray,
    evidence: FloatArray,
    told: FloatArray,
    tally: IntArray,
    correct: BoolArray,
    tracked: BoolArray,
) -> int:
    """Returns the first subject whose decision is not valid, or -1."""
    for s in range(len(chosen)):
        if not active[s]:
            told[:, s], tracked[s] = 0, False
            continue
        trial, answer = steps[step, s], chosen[s]
        rule = rules[trial.task]
        paired = rule.answers == 2
        valid = abs(answer) == 1 if paired else 1 <= answer <= rule.answers and answer % 1 == 0
        if not (valid and abs(evidence[s]) <= _LARGEST):
            return s
        trial.response, trial.evidence = trial.response or int(answer), evidence[s]
        correct[s] = trial.response == trial.side
        reward = trial.feedback * (2 * correct[s] - 1)
        if rule.told == IN_SCORE:
            tally[_SCORED, s] += 1
            tally[_CREDITED, s] += reward > 0
            reward = 0
        tally[_TRIALS, s] += 1
        tally[_GUESSED, s] += trial.evidence == 0
        told[_RESPONSE, s], told[_REWARD, s], trial.feedback = trial.response, reward, reward
        # Among three or more answers, "wrong" does not say which one was right.
        told[_ANSWER, s] = trial.response * (reward if paired else reward > 0)
        tracked[s] = not (rule.yes_no and trial.side < 0)
    return -1


@njit(cache=True)
def _teach(
    steps: Any, step: int, active: BoolArray, error: FloatArray, gain: FloatArray, told: FloatArray
) -> int:
    """Returns the first subject whose signal is not finite, or -1."""
    for s in range(len(error)):
        if active[s]:
            if not abs(error[s]) + abs(gain[s]) <= _LARGEST:
                return s
            steps[step, s].prediction_error = told[_ERROR, s] = error[s]
            steps[step, s].gain = told[_GAIN, s] = gain[s]
    return -1
