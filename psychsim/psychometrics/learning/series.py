"""What each series' own trials say about its learning. Nothing here depends on other subjects."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import IntEnum
from itertools import pairwise
from typing import Any, NamedTuple, Self

import numpy as np
import pandas as pd

from psychsim.core.arrays import BoolArray, FloatArray, IntArray
from psychsim.psychometrics.data.answers import Answers
from psychsim.psychometrics.data.counts import Counts
from psychsim.psychometrics.data.grouping import (
    combinations,
    first_rows,
    joined,
    number,
    rank,
    totals,
)
from psychsim.psychometrics.data.records import Record
from psychsim.psychometrics.learning.curves import EARLY, Courses, Curves, no_curves
from psychsim.psychometrics.learning.ends import Ends, ends_of, measure_practice
from psychsim.psychometrics.learning.stage_fits import StageFits, fit_stages, in_stage_order
from psychsim.psychometrics.learning.stages import NO_STAGE, Basis, Division, Schedule, divide
from psychsim.psychometrics.learning.training import find_trained
from psychsim.psychometrics.thresholds.cells import Cells, fit_cells
from psychsim.psychometrics.thresholds.functions import Function
from psychsim.psychometrics.thresholds.posterior import MEDIAN, fit_binomial

_MOST_TRACED = 3000  # trials of a series that are kept for its figure
_MOST_STEPS = 20  # with more cells than this, a stepwise course is much like a smooth one


class Role(IntEnum):
    MIDDLE = 0
    FIRST = 1
    LAST = 2
    RETENTION = 3


@dataclass(frozen=True)
class Segments(Record):
    """A series' two ends and the cells between, fitted with one slope. They describe its course."""

    cells: Cells
    role: IntArray
    label: Any
    place: IntArray  # of the first trial, in the units of `Schedule.length`


@dataclass(frozen=True)
class Stages(Record):
    """The stages that a verdict compares, each fitted alone."""

    fits: StageFits
    opens_series: BoolArray
    label: Any
    place: FloatArray  # of the middle trial, in the units of `Schedule.length`


@dataclass(frozen=True)
class Trend(Record):
    """A line through all of a series' trials, as the fall of its log threshold."""

    smooth: FloatArray
    stepwise: FloatArray  # with the threshold held still within each cell
    evidence_for_steps: FloatArray  # a log Bayes factor
    d_primes: FloatArray  # (2, series): at the two ends of a line through d′


@dataclass(frozen=True)
class Series(Record):
    keys: pd.DataFrame
    trials: IntArray
    training: FloatArray  # the trials outside tests
    trained: FloatArray  # 1 if trained and 0 if only tested, where the subject has both kinds
    one_level: BoolArray
    schedule: Schedule
    trend: Trend
    curves: Curves
    dated: BoolArray  # whether it has several days or sessions
    daily_share: FloatArray  # how much of a day's variance reaches first against last
    early_fall: FloatArray  # of the log threshold, between the halves of the first stage


@dataclass(frozen=True)
class Learning(Record):
    series: Series
    segments: Segments
    stages: Stages

    def __getitem__(self, chosen: BoolArray) -> Self:
        """Some series, with their segments and stages."""
        segments = self.segments[chosen[self.segments.cells.series]]
        stages = self.stages[chosen[np.cumsum(self.stages.opens_series) - 1]]
        return type(self)(self.series[chosen], segments, stages)

    def in_cohort(self, dispersion_prior: Sequence[float]) -> Self:
        segments = replace(self.segments, cells=self.segments.cells.in_cohort(dispersion_prior))
        stages = replace(self.stages, fits=self.stages.fits.in_cohort(dispersion_prior))
        return type(self)(self.series, segments, stages)


class Trace(NamedTuple):
    """Some of a series' trials, to be drawn."""

    time: FloatArray  # as a share of the series' training
    level: FloatArray
    hit: BoolArray


class Learned(NamedTuple):
    learning: Learning
    counts: Counts  # of the stages
    traces: list[Trace]


class FittedCells(NamedTuple):
    cells: Cells
    counts: Counts


def measure_learning(
    answers: Answers, function: Function, fitted: FittedCells | None = None, describe: bool = True
) -> Learned | None:
    """`fitted` has the design's cells, if those divide the series by time alone. Without
    `describe`, the learning curves are left out, since no test needs them.
    """
    design = answers.design
    series = answers.series
    ends = ends_of(answers)
    starts = first_rows(series)
    measurable = np.all([np.logical_or.reduceat(end, starts) for end in ends.rows], axis=0)
    if not measurable.any():
        return None
    if not measurable.all():
        return measure_learning(answers[measurable[series]], function, None, describe)

    division = divide(answers, ends)
    cell = number(answers.table, design.time, series)
    role = np.select([*ends.rows, ends.later], [Role.FIRST, Role.LAST, Role.RETENTION], Role.MIDDLE)
    segment = combinations(series, role, cell * (role == Role.MIDDLE))
    firsts = first_rows(segment)
    if fitted is None or not np.array_equal(segment, cell):
        counts = answers.counts(design.series, segment)
        fitted = FittedCells(fit_cells(function, counts, series[firsts], design.levelled), counts)
    segments = _segments(answers, ends, fitted.cells, role[firsts], firsts, division)

    time, length, training = measure_practice(answers, cell)
    day, dated = _days(answers, cell)
    courses = Courses(answers, fitted.cells, segment, time, day)
    has_curves = describe and design.levelled and not answers.counted
    keys = answers.table[design.series].iloc[starts].reset_index(drop=True)
    summed_time = totals(segment, answers.sums["n"] * time, len(firsts))
    unknown = np.full(len(keys), np.nan)
    summary = Series(
        keys=keys,
        trials=np.add.reduceat(answers.sums["n"], starts).astype(np.int64),
        training=training,
        trained=find_trained(answers) if describe else unknown,
        one_level=_has_one_level(answers, function),
        schedule=division.schedule,
        trend=_trend(answers, ends, courses, segments, cell, summed_time),
        curves=courses.curves(length) if has_curves else no_curves(len(keys)),
        dated=dated,
        daily_share=_daily_share(series, ends, day),
        early_fall=_early_fall(answers, function, division) if has_curves else unknown,
    )
    stage_fits, stage_counts = fit_stages(answers, function, division.stage)
    learning = Learning(summary, segments, _stages(stage_fits, division))
    return Learned(learning, stage_counts, _traces(answers, time) if has_curves else [])


def _segments(
    answers: Answers, ends: Ends, cells: Cells, role: IntArray, firsts: IntArray, division: Division
) -> Segments:
    label = joined(answers.table.iloc[firsts], answers.design.time, "middle third")
    label[role == Role.FIRST] = ends.labels[0]
    label[role == Role.LAST] = ends.labels[1]
    without_keys = replace(cells, keys=cells.keys[[]])
    return Segments(without_keys, role, label, division.place[firsts])


def _stages(fits: StageFits, division: Division) -> Stages:
    count = len(division.series)
    rows = totals(division.stage, np.ones(len(division.stage)), count)
    return Stages(
        fits=fits,
        opens_series=np.diff(division.series, prepend=-1) > 0,
        label=division.labels,
        place=totals(division.stage, division.place, count) / rows,
    )


def _trend(
    answers: Answers,
    ends: Ends,
    courses: Courses,
    segments: Segments,
    cell: IntArray,
    summed_time: FloatArray,
) -> Trend:
    smooth, evidence = courses.trend()
    stepwise = smooth
    evidence_for_steps = np.zeros(len(smooth))
    cells = np.bincount(answers.series[first_rows(cell)])
    may_step = (cells > 1) & (cells <= _MOST_STEPS) & ~ends.tested
    if may_step.any():
        in_steps, rival_evidence = courses.trend(stepwise=True)
        stepwise = np.where(may_step, in_steps, smooth)
        evidence_for_steps = np.where(may_step, rival_evidence - evidence, 0)
    return Trend(smooth, stepwise, evidence_for_steps, _d_prime_line(segments, summed_time))


def _d_prime_line(segments: Segments, summed_time: FloatArray) -> FloatArray:
    """d′ at the first and last segments, on a line through all of them that favours early ones."""
    series = segments.cells.series
    trials = segments.cells.column("n_trials")
    d_prime = segments.cells.sensitivity.d_prime
    time = summed_time / trials

    def mean(values: FloatArray) -> FloatArray:
        return np.bincount(series, trials * values) / np.bincount(series, trials)

    # As in `Courses.trend`, the line is fitted against a time that runs faster early on.
    early = np.exp(-EARLY * time) - mean(np.exp(-EARLY * time))[series]
    rise = mean(early * d_prime) / np.minimum(mean(early * time), -1e-12)
    at_ends = np.array([time[segments.role == role] for role in (Role.FIRST, Role.LAST)])
    return mean(d_prime) + rise * (at_ends - mean(time))


def _has_one_level(answers: Answers, function: Function) -> BoolArray:
    starts = first_rows(answers.series)
    if function.choice:
        return np.zeros(len(starts), bool)
    highest = np.maximum.reduceat(answers.level, starts)
    lowest = np.minimum.reduceat(np.where(answers.level > 0, answers.level, np.inf), starts)
    return (highest > 0) & (highest <= lowest * (1 + 1e-9))


def _days(answers: Answers, cell: IntArray) -> tuple[IntArray, BoolArray]:
    """Number each series' days or sessions, or failing those its cells; and say which have any."""
    series = answers.series
    day = cell
    dated = np.zeros(series[-1] + 1, bool)
    for column in ("session", "day"):
        if column not in answers.table:
            continue
        numbers = number(answers.table, [column], series)
        several = np.bincount(series[first_rows(numbers)]) > 1
        day = np.where(several[series], numbers, day)
        dated |= several
    return combinations(series, day), dated


def _daily_share(series: IntArray, ends: Ends, day: IntArray) -> FloatArray:
    """The variance of a difference between two means of days, in units of one day's variance."""

    def count_days(rows: BoolArray) -> IntArray:
        return np.bincount(series[rows][first_rows(combinations(day[rows]))])

    first, last = ends.rows
    several = np.bincount(series[first_rows(day)]) > 1
    return np.where(several, 1 / count_days(first) + 1 / count_days(last), 0)


def _early_fall(answers: Answers, function: Function, division: Division) -> FloatArray:
    """The fall of the log threshold between the halves of the first stage, which share a slope.

    Without a pretest, a verdict cannot see it.
    """
    fall = np.full(len(division.schedule.basis), np.nan)
    series = answers.series
    size = np.bincount(series[division.early], minlength=len(fall))
    wanted = np.isin(division.schedule.basis, [Basis.PARTS, Basis.SESSIONS]) & (size > 1)
    rows = np.flatnonzero(division.early & wanted[series])
    if not len(rows):
        return fall
    half = np.full(len(series), NO_STAGE)
    is_late = rank(series[rows]) >= size[series[rows]] // 2
    half[rows] = 2 * (np.cumsum(wanted) - 1)[series[rows]] + is_late
    chosen, half = in_stage_order(answers, half)
    fit = fit_binomial(function, chosen.counts([], half), np.arange(half[-1] + 1) // 2)
    log_threshold = fit.log_threshold[MEDIAN]
    fall[wanted] = log_threshold[::2] - log_threshold[1::2]
    return fall


def _traces(answers: Answers, time: FloatArray) -> list[Trace]:
    traces = []
    for start, stop in pairwise([*first_rows(answers.series), len(time)]):
        rows = np.arange(start, stop, 1 + (stop - start) // _MOST_TRACED)
        traces.append(Trace(time[rows], answers.level[rows], answers.sums["hits"][rows] > 0))
    return traces
