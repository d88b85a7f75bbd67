"""Which trials of a series are its two ends, and how far along each trial lies."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from psychsim.core.arrays import BoolArray, FloatArray, IntArray
from psychsim.core.stages import FOLLOW_UP, POSTTEST, PRETEST, is_test, stage_of
from psychsim.psychometrics.data.answers import Answers
from psychsim.psychometrics.data.design import PERIODS
from psychsim.psychometrics.data.grouping import (
    combinations,
    first_rows,
    joined,
    number,
    per_name,
    rank,
)

ENDS = ("first", "last")


class Ends(NamedTuple):
    rows: list[BoolArray]  # of the first stage and of the last
    labels: list[Any]  # by series
    tested: BoolArray  # by series: whether they are a named pretest and posttest
    later: BoolArray  # the rows of a retention test after such a posttest


def ends_of(answers: Answers) -> Ends:
    """They are a series' first pretest and last posttest; or else its first and last cells in
    time; or else the first and last thirds of its trials.
    """
    table = answers.table
    series = answers.series
    ends = _thirds(answers)
    time = answers.design.time
    if time:
        has_time = np.any([table[column].notna() for column in time], axis=0)
        _move_ends(ends, answers, time, has_time, has_time)
    for column in ("session", "phase"):
        if column not in table:
            continue
        stage = per_name(table[column], stage_of)
        pretest = stage == PRETEST
        posttest = stage == POSTTEST
        if not (pretest.any() and posttest.any()):
            continue
        ends.tested[_move_ends(ends, answers, [column], pretest, posttest)] = True
        # Of a test that is given on several days, say, only the first or the last day is an end.
        for period in reversed([period for period in PERIODS if period in table]):
            repeated = _is_repeated(table, column, period, series, pretest | posttest)[series]
            if repeated.any():
                _move_ends(ends, answers, [column, period], pretest & repeated, posttest & repeated)
        trial = rank(series)
        end_of_posttest = np.maximum.reduceat(trial * ends.rows[1], first_rows(series))
        is_after_posttest = ends.tested[series] & (trial > end_of_posttest[series])
        ends.later[(stage == FOLLOW_UP) & is_after_posttest] = True
    return ends


def _thirds(answers: Answers) -> Ends:
    """Counts have no order within a cell, so their thirds are empty."""
    series = answers.series
    length = np.diff(first_rows(series), append=len(series))
    third = np.zeros_like(length) if answers.counted else length // 3
    trial = rank(series)
    return Ends(
        rows=[trial < third.repeat(length), trial >= (length - third).repeat(length)],
        labels=[np.full(len(length), f"{end} third", object) for end in ENDS],
        tested=np.zeros(len(length), bool),
        later=np.zeros(len(series), bool),
    )


def _move_ends(
    ends: Ends, answers: Answers, columns: list[str], may_open: BoolArray, may_close: BoolArray
) -> BoolArray:
    """Change `ends` to the stages of a series' first row that `may_open` it and its last that
    `may_close` it. A stage is one combination of `columns`. Returns which series have two such.
    """
    series = answers.series
    bounds = np.append(first_rows(series), len(series))
    openers = np.flatnonzero(may_open)
    closers = np.flatnonzero(may_close)
    opener_bounds = np.searchsorted(openers, bounds)
    closer_bounds = np.searchsorted(closers, bounds)
    moves = (np.diff(opener_bounds) > 0) & (np.diff(closer_bounds) > 0)
    if not moves.any():
        return moves
    first = openers.take(opener_bounds[:-1], mode="clip")
    last = closers.take(closer_bounds[1:] - 1, mode="clip")
    stage = number(answers.table, columns, series)
    moves &= stage[first] != stage[last]
    length = np.diff(bounds)
    for end, row in enumerate((first, last)):
        ends.rows[end] &= ~moves.repeat(length)
        ends.rows[end] |= stage == np.where(moves, stage[row], -1).repeat(length)
        labels = joined(answers.table.iloc[row], columns)
        ends.labels[end] = np.where(moves, labels, ends.labels[end])
    return moves


def _is_repeated(
    table: pd.DataFrame, column: str, period: str, series: IntArray, tests: BoolArray
) -> BoolArray:
    """By series: whether a test that `column` names is given in more than one `period`."""
    rows = table[list({column, period})][tests]
    owner = series[tests]
    named = number(rows, [column], combinations(owner))
    given = number(rows, [period], named)
    size = series[-1] + 1
    names = np.bincount(owner[first_rows(named)], minlength=size)
    occasions = np.bincount(owner[first_rows(given)], minlength=size)
    return occasions > names


class Practice(NamedTuple):
    time: FloatArray  # by row, as a share of its series
    length: FloatArray  # by series: its trials of training, or all of them if it has none
    training: FloatArray  # by series: its trials outside tests


def measure_practice(answers: Answers, cell: IntArray) -> Practice:
    """How far along its series each row lies.

    Time stands still in a test. A task that is only tested goes by its tests, and counts go by
    their cells.
    """
    table = answers.table
    series = answers.series
    n = answers.sums["n"]
    starts = first_rows(series)
    training = np.ones(len(series), bool)
    rows = np.diff(starts, append=len(series))
    periods = [column for column in ("session", "phase") if column in table]
    for column in periods:
        training &= ~per_name(table[column], is_test)

    def so_far(steps: BoolArray) -> FloatArray:
        """How many of its series' earlier rows are marked, as a share of the last row's count."""
        counted: IntArray = np.cumsum(steps) - steps
        counted -= counted[starts].repeat(rows)
        return counted / np.maximum(counted[starts + rows - 1], 1).repeat(rows)

    def before_changes(numbers: IntArray) -> BoolArray:
        return np.append(numbers[1:] != numbers[:-1], False)

    trained = np.add.reduceat(n * training, starts)
    time = so_far(before_changes(cell) if answers.counted else training)
    is_trained = trained > 0
    if not is_trained.all():
        by_tests = so_far(before_changes(number(table, periods, series)))
        time = np.where(is_trained[series], time, by_tests)
    has_moved = time[starts + rows - 1] > 0
    if not has_moved.all():
        time = np.where(has_moved[series], time, so_far(before_changes(cell)))
    return Practice(time, np.where(is_trained, trained, np.add.reduceat(n, starts)), trained)
