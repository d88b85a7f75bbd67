"""A batch's procedures: when they start afresh, whose trial it is, and who is done."""

from typing import Any, NamedTuple

import numpy as np

from psychsim.core.arrays import BoolArray, FloatArray, IntArray
from psychsim.core.cohort import Cohort
from psychsim.core.compiling import njit
from psychsim.core.errors import Keys
from psychsim.core.kinds import is_own
from psychsim.engine.own import build_part
from psychsim.protocol.timetable import Assignment, Stage


class Running(NamedTuple):
    assigned: Assignment
    procedure: Any
    tasks: BoolArray  # which of the cohort's it runs


class Tracks:
    """A track is one subject's levels on one task. A procedure runs those of one task or more."""

    def __init__(self, cohort: Cohort, tracked: BoolArray) -> None:
        """`tracked` will say, on each trial, which subjects' answers count for a procedure."""
        self.cohort = cohort
        self.tracked = tracked
        self.random = cohort.streams("procedure")
        self.estimates: dict[str, FloatArray] = {}
        self.session: Keys = ()
        self.kept: dict[Keys, Running] = {}

    def start_block(self, stage: Stage, number: int, met: IntArray) -> None:
        """`met` (subjects, any) holds the tasks that each subject can meet in the block."""
        session = stage.keys[:-1]  # where it is written, which its repeats share
        if session != self.session:  # only the same session's phases can come again
            self.session = session
            self.kept = {}
        for assigned in stage.procedures:
            restart = assigned.procedure.restart
            afresh = restart == "block" or (restart == "session" and number == 0)
            if afresh or assigned.keys not in self.kept:
                self.kept[assigned.keys] = self._start(assigned, len(stage.procedures) == 1)
            self.kept[assigned.keys].procedure.start_block()
        self.running = [self.kept[assigned.keys] for assigned in stage.procedures]
        self.first = self.running[0]
        self.others = self.running[1:]
        self.stopping = [each for each in self.running if each.assigned.stops]
        if self.stopping:  # a subject's block ends when its awaited tracks have
            self.awaited = np.zeros((self.cohort.size, len(self.cohort.tasks)), bool)
            np.put_along_axis(self.awaited, met, True, axis=1)
            self.awaited &= np.any([each.tasks for each in self.stopping], axis=0)

    def _start(self, assigned: Assignment, alone: bool) -> Running:
        """`alone` says that it is the phase's only procedure."""
        settings = assigned.procedure
        procedure = build_part("procedure", settings, self.cohort, self.random, self.estimates)
        if alone and not is_own(settings):
            procedure.active = self.tracked  # so that `update` need not fill it on every trial
        return Running(assigned, procedure, np.isin(list(self.cohort.tasks), assigned.tasks))

    def levels(self) -> FloatArray:
        """The next level of every track (subjects, tasks)."""
        levels = self.first.procedure.next_level
        for _, procedure, tasks in self.others:
            levels = np.where(tasks, procedure.next_level, levels)
        return levels

    def update(self, task: IntArray, correct: BoolArray) -> None:
        for _, procedure, tasks in self.running:
            if procedure.active is not self.tracked:
                np.logical_and(self.tracked, tasks[task], out=procedure.active)
            procedure.update(task, correct)

    def finished(self) -> BoolArray | None:
        """The subjects whose last awaited track has just ended, if there are any."""
        done = self.stopping[0].procedure.done()
        for _, procedure, tasks in self.stopping[1:]:
            done = np.where(tasks, procedure.done(), done)
        finished = np.empty(len(done), bool)
        count = _finish(done, self.awaited, self.cohort.active, finished)
        return finished if count else None

    def keep_estimates(self, stage: Stage, subjects: BoolArray) -> None:
        """Note the thresholds for `calibrated`. Of phases that share a name, the latest counts."""
        name = stage.phase.name
        for assigned, procedure, tasks in self.running:
            if assigned.estimates:
                new = procedure.estimate()
                measured = np.outer(subjects, tasks)
                self.estimates[name] = np.where(measured, new, self.estimates.get(name, new))


@njit(cache=True)
def _finish(done: BoolArray, awaited: BoolArray, active: BoolArray, finished: BoolArray) -> int:
    """A block with no awaited track runs to its cap. Returns how many have finished."""
    for s in range(len(active)):
        tracks = ended = 0
        for k in range(awaited.shape[1]):
            tracks += awaited[s, k]
            ended += awaited[s, k] and done[s, k]
        finished[s] = active[s] and tracks > 0 and ended == tracks
    return finished.sum()
