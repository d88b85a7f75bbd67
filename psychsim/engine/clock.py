"""The SimPy clock of a batch, and how far behind it each subject's own time is."""

from typing import Any

import numpy as np
import simpy

from psychsim.core.arrays import BoolArray, FloatArray, IntArray
from psychsim.core.compiling import njit
from psychsim.engine.record import Record

_MICROSECONDS = 1e6  # in a second


class Clock:
    """The batch takes each step together, and a step lasts as long as its slowest subject's.

    A subject's own time is the clock's, less what it has spent waiting for others. Where there is
    any waiting, the clock counts whole microseconds, so that the subtraction is exact and
    nobody's time depends on the cohort. It keeps `cohort.time` and `cohort.duration`.
    """

    def __init__(self, record: Record) -> None:
        # An environment refers to itself, and so lasts until garbage is next collected. It is kept
        # apart from the record, which is large and must be freed with its batch.
        self.environment = simpy.Environment()
        self.record = record
        self.cohort = record.cohort
        timing = record.schedule.timing
        self.self_paced = timing.self_paced
        self.steady = not (timing.jitter or timing.self_paced)  # all trials are equally long
        self.in_step = self.steady and not record.schedule.stops  # nobody ever waits
        self.ticks_per_second = 1 if self.in_step else _MICROSECONDS
        self.pace = self.ticks(timing.trial)
        self.jitter = self.ticks(timing.jitter)
        self.pause = self.ticks(timing.pause)
        self.random = self.cohort.streams("pace")
        self.onset_log = None if self.steady else record.add_column("time")
        self.waited = np.zeros(self.cohort.size)
        self.starts: list[FloatArray] = []  # of each block, by subject
        self.reached = np.zeros(self.cohort.size)  # the end of each subject's last trial

    def ticks(self, seconds: float) -> float:
        return seconds if self.in_step else float(round(seconds * self.ticks_per_second))

    def until(self, seconds: float) -> simpy.Event:
        """Let every subject rest until that time, unless it is already later."""
        return self._rest(np.maximum(0, self.ticks(seconds) - (self.environment.now - self.waited)))

    def take_break(self) -> simpy.Event:
        return self._rest(self.pause * self.cohort.active)

    def _rest(self, ticks: FloatArray) -> simpy.Event:
        if not self.in_step:
            self.waited += ticks.max() - ticks
        return self.environment.timeout(float(ticks.max()))

    def start_block(self) -> FloatArray:
        """Returns the seconds for which each subject has rested."""
        active = self.cohort.active
        start = self.environment.now - self.waited
        rested = (start - self.reached) * active / self.ticks_per_second
        self.starts.append(start)
        self.reached[active] = start[active]
        self.cohort.time[:] = start / self.ticks_per_second
        self.cohort.duration[:] = active * self.pace / self.ticks_per_second
        return rested

    def pass_trial(self, rt: FloatArray | None, deadline: float | None) -> simpy.Event:
        if self.onset_log is None:  # the trials are steady
            return self.environment.timeout(self.pace)
        longest = _time_trial(
            self.cohort.active, self.pace, self.jitter, self.random.compiled,
            rt if self.self_paced else None, deadline or np.inf,
            self.reached, self.cohort.duration, self.record.step, self.onset_log,
        )  # fmt: skip
        return self.environment.timeout(longest)

    def end_block(self, trials: IntArray) -> None:
        """`trials` has the number that each subject did in it."""
        if self.steady:
            self.reached += trials * self.pace
        if not self.in_step:
            subjects_time = np.where(trials > 0, self.reached, self.starts[-1])
            self.waited = self.environment.now - subjects_time

    def steady_onsets(self, rows: slice, lengths: IntArray) -> FloatArray:
        """The time of every trial of some subjects, in seconds, subject by subject.

        `lengths` (subjects, blocks) has their numbers of trials.
        """
        starts = np.transpose([start[rows] for start in self.starts]).ravel()
        onsets = np.empty(lengths.sum())
        _space_evenly(starts, lengths.ravel(), float(self.pace), onsets)
        return onsets if self.in_step else onsets / self.ticks_per_second


@njit(cache=True)
def _space_evenly(starts: FloatArray, lengths: IntArray, pace: float, onsets: FloatArray) -> None:
    """`starts` and `lengths` have a value for each block, and `onsets` gets one for each trial."""
    first = 0
    for block, length in enumerate(lengths):
        of_block = onsets[first : first + length]
        for t in range(length):
            of_block[t] = starts[block] + t * pace
        first += length


@njit(cache=True)
def _time_trial(
    active: BoolArray,
    pace: float,
    jitter: float,
    generators: Any,
    rt: FloatArray | None,
    deadline: float,
    reached: FloatArray,
    duration: FloatArray,
    step: int,
    onset_log: FloatArray,
) -> float:
    """Returns the longest trial's length. That, `pace`, `jitter` and `reached` are in ticks."""
    longest = 0.0
    for s, random in enumerate(generators):
        if not active[s]:
            continue
        ticks = pace + np.rint(random.uniform(-jitter, jitter))
        if rt is not None:
            ticks += np.rint(min(rt[s], deadline) * _MICROSECONDS)
        onset_log[step, s] = reached[s] / _MICROSECONDS
        duration[s] = ticks / _MICROSECONDS
        reached[s] += ticks
        longest = max(longest, ticks)
    return longest
