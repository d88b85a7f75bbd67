"""Draw what chance decides about each trial: its task, its side and its feedback."""

from typing import Any, NamedTuple

import numpy as np

from psychsim.core.arrays import FloatArray, IntArray
from psychsim.core.cohort import Cohort
from psychsim.core.compiling import njit
from psychsim.protocol.timetable import Stage

# A trial's code for feedback is 0 for none, or else one of these. It is negative if reversed.
ON_TRIAL = 1
IN_SCORE = 2  # the trial only counts toward the block's score
_RULE = np.dtype(
    [
        ("right_share", float),
        ("feedback", float),  # the share of trials that have it
        ("false_feedback", float),  # the share of those on which it is reversed
        ("max_level", float),
        ("answers", int),  # how many there are
        ("feedback_code", int),
        ("yes_no", bool),
        ("signed", bool),  # whether the procedure chooses the side, by its level's sign
    ],
    align=True,
)


class TaskOrder(NamedTuple):
    tasks: IntArray  # as the phase lists them
    cumulative_weights: FloatArray  # of roving tasks, or else empty
    alternating: bool
    run_length: int


class Drawn(NamedTuple):
    """The coming trials. Each array is (trials, subjects)."""

    task: IntArray
    side: IntArray
    feedback: IntArray  # its code
    luck: FloatArray


class Design:
    """Of one stage. `rules` has a record for each of the cohort's tasks."""

    def __init__(self, stage: Stage, cohort: Cohort) -> None:
        self.stage = stage
        self.cohort = cohort
        phase = stage.phase
        names = list(cohort.tasks)
        self.order = TaskOrder(
            np.array([names.index(name) for name in stage.tasks]),
            np.cumsum(stage.weights if phase.order == "roving" else [], dtype=float),
            phase.order == "alternating",
            phase.run_length,
        )
        self.rules = np.zeros(len(names), _RULE)
        for rule, (name, task) in zip(self.rules, cohort.tasks.items(), strict=True):
            feedback = phase.of_task(name, "feedback")
            rule["right_share"] = phase.of_task(name, "right_share")
            rule["feedback"] = 1 if feedback == "block" else feedback
            rule["false_feedback"] = phase.of_task(name, "false_feedback")
            rule["max_level"] = task.max_level
            rule["answers"] = len(task.answers)
            rule["feedback_code"] = IN_SCORE if feedback == "block" else ON_TRIAL
            rule["yes_no"] = task.alternatives == "yes_no"
            rule["signed"] = phase.of_task(name, "procedure").signed

    def start_block(self, number: int) -> IntArray:
        """Returns the tasks that each subject can meet in the stage's block `number` (from 0)."""
        stage = self.stage
        tasks = self.order.tasks
        turns = np.full(self.cohort.size, stage.turn(number))
        if stage.phase.counterbalance:
            turns += self.cohort.places
        self.positions = turns % len(tasks)
        if stage.phase.order == "blocked":
            return tasks[self.positions, None]
        return np.tile(tasks, (self.cohort.size, 1))

    def draw(self, first: int, count: int, generators: Any) -> Drawn:
        """So many trials, from the block's trial `first`."""
        shape = count, self.cohort.size
        drawn = Drawn(
            task=np.empty(shape, np.int64),
            side=np.empty(shape, np.int8),
            feedback=np.empty(shape, np.int8),
            luck=np.empty(shape),
        )
        _draw(drawn, first, self.order, self.positions, self.rules, generators)
        return drawn


@njit(cache=True)
def _draw(
    drawn: Drawn, first: int, order: TaskOrder, positions: IntArray, rules: Any, generators: Any
) -> None:
    """`positions` has each subject's place among the order's tasks, and is moved on."""
    tasks, cumulative_weights, alternating, run_length = order
    roving = len(cumulative_weights) > 0
    drawn_task, drawn_side, drawn_feedback, luck = drawn
    for s, random in enumerate(generators):
        position = positions[s]
        for t in range(len(luck)):
            # Always four draws, so that changing one setting leaves the other sequences alone.
            for_task = random.random()
            for_side = random.random()
            for_feedback = random.random()
            luck[t, s] = random.random()

            if roving and (run_length == 1 or (first + t) % run_length == 0):
                position = 0
                for k in range(len(cumulative_weights) - 1):
                    position += for_task * cumulative_weights[-1] >= cumulative_weights[k]
            rule = rules[tasks[position]]
            drawn_task[t, s] = tasks[position]
            if alternating:
                position = (position + 1) % len(tasks)

            # Arithmetic stands in for branches on chance, which the processor cannot predict.
            is_given = for_feedback < rule.feedback
            is_reversed = for_feedback < rule.feedback * rule.false_feedback
            drawn_feedback[t, s] = rule.feedback_code * (is_given - 2 * is_reversed)
            if rule.answers == 2:
                drawn_side[t, s] = 2 * (for_side < rule.right_share) - 1
            else:
                drawn_side[t, s] = 1 + int(for_side * rule.answers)
        positions[s] = position
