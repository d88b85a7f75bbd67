"""The SimPy clock of a batch, and how far behind it each subject's own time is."""

import numpy as np
import simpy

from psychsim.core.arrays import FloatArray, IntArray
from psychsim.core.cohort import Cohort
from psychsim.protocol.timetable import Schedule


class Clock(simpy.Environment):
    """The batch takes each step together, and a step lasts as long as its slowest subject's.

    A subject's own time is the clock's, less what it has spent waiting for others. Where there is
    any waiting, the clock counts whole microseconds, so that the subtraction is exact and
    nobody's time depends on the cohort.
    """

    def __init__(self, schedule: Schedule, cohort: Cohort) -> None:
        super().__init__()
        timing = schedule.timing
        self.together = not (schedule.stops or timing.jitter)
        self.per_second = 1 if self.together else 1e6
        self.pace, self.jitter, self.pause = map(
            self.ticks, (timing.trial, timing.jitter, timing.pause)
        )
        self.waited = np.zeros(cohort.size)
        self.random = cohort.streams("pace")
        self.starts: list[FloatArray] = []  # of each block, by subject
        self.drifts: list[list[FloatArray]] = [[] for _ in cohort.places]  # by subject and block

    def ticks(self, seconds: float) -> float:
        return seconds if self.together else float(round(seconds * self.per_second))

    def until(self, seconds: float) -> simpy.Event:
        """Let every subject rest until that time, unless it is already later."""
        rest = np.maximum(0, self.ticks(seconds) - (self.now - self.waited))
        self.waited += rest.max() - rest
        return self.timeout(float(rest.max()))

    def start_block(self) -> FloatArray:
        """Returns each subject's own time, in seconds."""
        self.starts.append(self.now - self.waited)
        return self.starts[-1] / self.per_second

    def end_block(self, trials: IntArray) -> None:
        """Each subject has done so many trials."""
        if self.together:
            return
        own = self.starts[-1] + trials * self.pace
        for row, random in enumerate(self.random.generators if self.jitter else ()):
            extra = np.rint(random.uniform(-self.jitter, self.jitter, trials[row]))
            self.drifts[row].append(extra.cumsum() - extra)
            own[row] += extra.sum()
        self.waited = self.now - own

    def onsets(self, rows: slice, lengths: IntArray, within: IntArray) -> FloatArray:
        """The time of every trial of some subjects, in seconds, subject by subject.

        `lengths` is (subjects, blocks), and `within` is each trial's place in its block.
        """
        ticks = np.transpose([start[rows] for start in self.starts]).repeat(lengths.ravel())
        ticks += within * self.pace
        if self.jitter:
            ticks += np.concatenate([drift for own in self.drifts[rows] for drift in own])
        return ticks if self.together else ticks / self.per_second
