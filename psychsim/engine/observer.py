"""The side of an experiment that answers: an actor, a critic and a chain of traits."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext

import numpy as np

from psychsim.actors.base import Actor, Outcome, Stimuli, frozen_test
from psychsim.core.arrays import BoolArray, FloatArray, IntArray
from psychsim.core.compiling import njit
from psychsim.core.errors import InputError
from psychsim.core.events import Answer, Feedback, Rest, Trial
from psychsim.core.streams import Randomness
from psychsim.critics.base import Critic
from psychsim.engine.own import check_later
from psychsim.engine.record import Record
from psychsim.traits.base import Choice, Trait

_LARGEST = float(np.finfo(np.float32).max)  # that the log can hold


class Observer:
    """The arrays of a trial are used again. engine/own.py gives a user's model copies."""

    def __init__(self, record: Record, actor: Actor, critic: Critic, traits: list[Trait]) -> None:
        self.record = record
        self.actor = actor
        self.critic = critic
        self.traits = traits
        self.cohort = cohort = record.cohort
        self.evidence_log = record.add_column("evidence")
        self.error_log = record.add_column("prediction_error")
        self.gain_log = record.add_column("gain")
        self.random = Randomness(cohort.streams("stimulus"), cohort.streams("noise"))
        self.answers = np.array([len(task.answers) for task in cohort.tasks.values()])
        self.choice = Choice(
            response=np.zeros(cohort.size),
            evidence=np.zeros(cohort.size),
            strength=np.zeros(cohort.size),
            second_strength=np.zeros(cohort.size),
        )
        self.feedback: Feedback | None = None
        self.error = np.zeros(cohort.size)
        self.gain = np.zeros(cohort.size)
        self.guesses = np.zeros(cohort.size, np.int64)  # trials with no evidence either way
        self.sensitivity = np.ones(cohort.size)  # multiplies the level that the actor sees
        self.dropout_random = cohort.streams("dropout")
        self.enrolled = np.ones(cohort.size, bool)
        self.sessions = np.zeros(cohort.size, np.int64)  # that each subject has come to

    def come_to_session(self) -> BoolArray:
        """Returns those who stay away, now and for good."""
        dropout = self.record.schedule.dropout
        is_first = not self.sessions.any()
        if dropout and not is_first:
            self.enrolled &= self.dropout_random.uniform() >= dropout
        self.sessions += self.enrolled
        return ~self.enrolled

    def sleep(self, nights: int) -> None:
        self.actor.consolidate()
        self.actor.forget(nights)

    def note_rest(self, rest: Rest) -> None:
        self.actor.note_rest(rest)
        self.critic.note_rest(rest)
        for trait in self.traits:
            trait.note_rest(rest)

    @contextmanager
    def phase(self, learning: bool) -> Iterator[None]:
        self.learning = learning
        with nullcontext() if learning else frozen_test(self.actor):
            yield

    def note_phase_end(self, met: BoolArray) -> None:
        self.actor.note_phase_end(met)

    def start_block(self, mixed: bool) -> None:
        self.checks: list[Callable[[], None]] = []  # to be made at the block's end
        self.sensitivity[:] = 1
        for trait in self.traits:
            self.sensitivity *= trait.sensitivity()
        if self.learning:
            self.critic.start_block(mixed)
        if not self.cohort.active.all():
            self.wait(~self.cohort.active)

    def answer(self, trial: Trial) -> Answer:
        level = trial.level * self.sensitivity if self.traits else trial.level
        for trait in self.traits:
            level = trait.before_answer(trial, level)
        self.stimuli = Stimuli(trial.task, trial.side, level)
        response, evidence = self.actor.respond(self.stimuli, self.random)
        faulty = _log_decision(
            self.answers, self.cohort.active, trial.task, response, evidence,
            self.choice.response, self.guesses, self.record.step, self.evidence_log,
        )  # fmt: skip
        if faulty >= 0:
            answers = self.answers[trial.task[faulty]]
            wanted = "-1 or +1" if answers == 2 else f"an answer from 1 to {answers}"
            values = f"response {response[faulty]:g} and evidence {evidence[faulty]:g}"
            raise self._diverged(faulty, "actor", values, f"{wanted}, and a finite number")
        self.choice.evidence = evidence
        for trait in self.traits:
            trait.after_answer(trial, self.choice)
        return self.choice

    def learn(self, trial: Trial, feedback: Feedback) -> None:
        """From the trial just answered. In a frozen test, only the criterion moves."""
        for trait in self.traits:
            trait.note_feedback(trial, feedback)
        if not self.learning:
            self.actor.control_criterion(self.stimuli, feedback.response)
            return
        error, gain = self.critic.evaluate(trial.task, feedback.reward)
        faulty = _log_teaching(
            self.cohort.active, error, gain, self.error, self.gain,
            self.record.step, self.error_log, self.gain_log,
        )  # fmt: skip
        if faulty >= 0:
            values = f"error {error[faulty]:g} and gain {gain[faulty]:g}"
            raise self._diverged(faulty, "critic", values, "finite numbers")
        # Every trial fills the same arrays, so one Outcome that holds them serves for all.
        if feedback is not self.feedback:
            self.feedback = feedback
            self.outcome = Outcome(feedback.response, feedback.reward, self.error, self.gain)
            self.outcome.answer = feedback.revealed
            self.outcome.apart = self.critic.kept_apart()
        self.actor.learn(self.stimuli, self.outcome)

    def wait(self, finished: BoolArray) -> None:
        """These subjects must now stay as they are until the block ends."""
        if self.learning:
            self.checks.append(check_later(self.actor, finished))

    def end_block(self, score: FloatArray) -> None:
        for check in self.checks:
            check()
        if self.learning:
            self.actor.see_block_score(score)

    def _diverged(self, row: int, part: str, values: str, wanted: str) -> InputError:
        return self.record.fault(
            row,
            f"the {part} {getattr(self.record.schedule, part).kind} gave {values}, where {wanted} "
            "are needed. If the model diverged, lower its learning rate or the level.",
            scored=part == "critic",
        )


@njit(cache=True)
def _log_decision(
    answers: IntArray,
    active: BoolArray,
    task: IntArray,
    response: FloatArray,
    evidence: FloatArray,
    accepted: FloatArray,
    guesses: IntArray,
    step: int,
    evidence_log: FloatArray,
) -> int:
    """Log the decision, and copy it to `accepted`.

    Returns the first subject whose decision is invalid, or -1.
    """
    for s in range(len(task)):
        if not active[s]:
            continue
        if answers[task[s]] == 2:
            is_valid = abs(response[s]) == 1
        else:
            is_valid = 1 <= response[s] <= answers[task[s]] and response[s] % 1 == 0
        if not (is_valid and abs(evidence[s]) <= _LARGEST):
            return s
        accepted[s] = response[s]
        evidence_log[step, s] = evidence[s]
        guesses[s] += evidence_log[step, s] == 0
    return -1


@njit(cache=True)
def _log_teaching(
    active: BoolArray,
    error: FloatArray,
    gain: FloatArray,
    taught_error: FloatArray,
    taught_gain: FloatArray,
    step: int,
    error_log: FloatArray,
    gain_log: FloatArray,
) -> int:
    """Log the error and the gain, and copy them to `taught_error` and `taught_gain`.

    Returns the first subject whose error or gain is not finite, or -1.
    """
    for s in range(len(error)):
        if not active[s]:
            taught_error[s] = taught_gain[s] = 0
            continue
        if not abs(error[s]) + abs(gain[s]) <= _LARGEST:
            return s
        error_log[step, s] = taught_error[s] = error[s]
        gain_log[step, s] = taught_gain[s] = gain[s]
    return -1
