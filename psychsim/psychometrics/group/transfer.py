"""How much of what was gained on the trained tasks reached another."""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit

from psychsim.core.arrays import BoolArray, FloatArray
from psychsim.psychometrics.data.grouping import number
from psychsim.psychometrics.group.estimate import Estimate, weighted_sum
from psychsim.psychometrics.group.learners import Absence, Learners, Sample, in_common
from psychsim.psychometrics.group.verdicts import Test
from psychsim.psychometrics.learning.stages import Basis


class Transfer(NamedTuple):
    value: float = math.nan
    low: float = math.nan
    high: float = math.nan
    controls: tuple[str, ...] = ()  # the groups whose gains were subtracted


def find_controls(learners: Learners) -> BoolArray:
    """The series of the groups that were only tested, while others trained."""
    series = learners.learning.series
    group = number(series.keys, learners.design.groups)
    tested = np.bincount(group, series.schedule.basis == Basis.TESTS) > 0
    trained = np.bincount(group, series.training) > 0
    return (tested & ~trained & trained.any())[group]


def measure_transfer(test: Test, learners: Learners) -> Transfer:
    """The mean gain on an untrained task over that on the trained ones, each less the controls'.

    The test's samples are the trained series and the untrained.
    """
    if not test.paired or not len(test.samples[0]):
        return Transfer()
    ends = learners.ends
    d_prime_gain = ends.last.sensitivity.d_prime - ends.first.sensitivity.d_prime
    gain = ends.gain if test.outcome == "threshold" else d_prime_gain
    groups = [np.array([sample.mean(gain) for sample in test.samples])]
    is_control = find_controls(learners) & (learners.absence == Absence.NONE)

    def controls_for(sample: Sample) -> Sample:
        has_its_tasks = np.isin(learners.task, learners.task[sample.rows])
        return Sample(np.flatnonzero(is_control & has_its_tasks), learners.person)

    trained, untrained = map(controls_for, test.samples)
    if len(trained):
        trained, untrained = in_common([trained, untrained])
    if len(untrained) < 2:  # too few controls to have a variance
        return Transfer(*_fieller(groups))
    on_trained = trained.mean(gain) if len(trained) else np.zeros(len(untrained))
    groups.append(-np.array([on_trained, untrained.mean(gain)]))
    return Transfer(*_fieller(groups), tuple(dict.fromkeys(learners.group[untrained.rows])))


def _fieller(groups: list[FloatArray]) -> tuple[float, float, float]:
    """The ratio of two sums of means, with Fieller's interval. Each group is (2, subjects), with
    the denominator first. There is no interval where the denominator is itself in doubt.
    """
    bottom, top = sum(group.mean(axis=1) for group in groups)  # type: ignore[misc]
    if not bottom > 0:
        return math.nan, math.nan, math.nan
    df = weighted_sum([Estimate.of(group[1]) for group in groups], [1] * len(groups)).df
    if not df > 0:
        return top / bottom, math.nan, math.nan
    covariance = np.sum([np.cov(group) / group.shape[1] for group in groups], axis=0)
    t_squared = stdtrit(df, 0.975) ** 2
    # The interval holds each ratio r for which top - r × bottom is not significantly far from 0.
    # Its ends are the roots of a r² - 2 b r + c.
    a = bottom**2 - t_squared * covariance[0, 0]
    b = top * bottom - t_squared * covariance[0, 1]
    c = top**2 - t_squared * covariance[1, 1]
    if a <= 0:
        return top / bottom, math.nan, math.nan
    root = math.sqrt(max(b**2 - a * c, 0))
    return top / bottom, (b - root) / a, (b + root) / a


def transfer_by_series(learners: Learners) -> FloatArray:
    """For a task that was only tested: its gain over the same subject's on the trained tasks."""
    series = learners.learning.series
    person = number(series.keys, learners.design.person)
    gain = learners.ends.gain
    taught = series.trained == 1
    with np.errstate(invalid="ignore", divide="ignore"):
        trained_gain = (np.bincount(person, gain * taught) / np.bincount(person, taught))[person]
        return np.where((series.trained == 0) & (trained_gain > 0), gain / trained_gain, np.nan)
