"""Divide each series into the stages that a verdict compares (docs/analysis.md).

The stages are the pretest and posttest, or else whole sessions, or else equal parts of a lone
session. A staircase's run-in belongs to no stage.
"""

from dataclasses import dataclass
from enum import IntEnum
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from psychsim.core.arrays import BoolArray, FloatArray, IntArray
from psychsim.core.compiling import njit
from psychsim.psychometrics.data.answers import Answers
from psychsim.psychometrics.data.grouping import first_rows, joined, number
from psychsim.psychometrics.data.records import Record
from psychsim.psychometrics.learning.ends import Ends

PART_TRIALS = 120
FEWEST_PARTS, MOST_PARTS = 3, 10
RUN_IN_ERRORS = 6
LONG_RUN_IN = 0.25  # of the first session
NO_STAGE = -1
_FRACTIONS = ("half", "third", "quarter", "fifth", "sixth", "seventh", "eighth", "ninth", "tenth")


class Basis(IntEnum):
    NONE = 0  # the rows have no order in time, and make one stage
    PARTS = 1
    SESSIONS = 2
    TESTS = 3


@dataclass(frozen=True)
class Schedule(Record):
    """How far each series went, so that the cohort can tell who lacks a stage."""

    basis: IntArray
    length: IntArray  # in sessions; or, in a lone session, in blocks or else in trials
    span: Any  # the names of the first and last of those
    run_in: FloatArray  # the share of the first session that was left out


class Division(NamedTuple):
    stage: IntArray  # by row: numbered through all the series, or NO_STAGE
    early: BoolArray  # by row: whether it lies in the first stage, or in its run-in
    place: IntArray  # by row: from 0, in the units of `Schedule.length`
    series: IntArray  # by stage
    labels: Any  # by stage
    schedule: Schedule


class _Periods(NamedTuple):
    """Sessions or blocks, numbered through all the series."""

    number: IntArray  # by row, and NO_STAGE for a row that lies in none
    labels: Any  # by number


class Track(NamedTuple):
    """One series' rows."""

    level: FloatArray
    trials: FloatArray
    errors: FloatArray
    adaptive: bool


class _Cut(NamedTuple):
    """One series' division."""

    basis: Basis
    stage: IntArray  # by row, from 0
    labels: list[str]
    run_in: BoolArray


def divide(answers: Answers, ends: Ends, keep_run_in: bool = False) -> Division:
    """With `keep_run_in`, the stages stay whole, for a caller who will trim them."""
    sessions = _periods(answers, ["day", "session"])
    blocks = _periods(answers, ["phase", "block"])
    has_blocks = "block" in answers.table or "phase" in answers.table
    # By row: 0 in the pretest, 1 in the posttest and 2 in a retention test.
    test = np.select([*ends.rows, ends.later], [0, 1, 2], NO_STAGE)
    stage = np.empty(len(test), np.int64)
    early = np.empty(len(test), bool)
    place = np.empty(len(test), np.int64)
    labels: list[str] = []
    counts = []
    schedules = []
    for series, (rows, track) in enumerate(tracks(answers)):
        session, session_labels = _within(sessions, rows)
        block, block_labels = _within(blocks, rows)
        units, unit_labels = session, session_labels  # in which the series' length is counted
        if ends.tested[series]:
            names = [ends.labels[0][series], ends.labels[1][series], "retention"]
            tests = names[: test[rows].max() + 1]
            cut = _Cut(Basis.TESTS, test[rows], tests, find_run_in(track, test[rows], test[rows]))
        elif len(session_labels) > 1:
            run_in = find_run_in(track, session, session)
            cut = _Cut(Basis.SESSIONS, session, session_labels, run_in)
        else:
            block = np.where(session == NO_STAGE, NO_STAGE, block)
            cut = _cut_session(track, block, block_labels, answers.counted)
            units = block if has_blocks else np.arange(len(block))
            unit_labels = block_labels if has_blocks else []
        kept = cut.stage != NO_STAGE
        if not keep_run_in:
            kept &= ~cut.run_in
        stage[rows] = np.where(kept, cut.stage + len(labels), NO_STAGE)
        early[rows] = cut.stage == 0
        place[rows] = units
        labels += cut.labels
        counts.append(len(cut.labels))
        first_session = cut.stage != NO_STAGE if cut.basis == Basis.PARTS else cut.stage == 0
        span = f"{unit_labels[0]} to {unit_labels[-1]}" if unit_labels else ""
        schedules.append((cut.basis, units.max() + 1, span, cut.run_in[first_session].mean()))
    basis, length, spans, run_ins = zip(*schedules, strict=True)
    schedule = Schedule(
        np.array(basis), np.array(length), np.array(spans, object), np.array(run_ins)
    )
    owner = np.arange(len(counts)).repeat(counts)
    return Division(stage, early, place, owner, np.array(labels, object), schedule)


def find_last_stages(first: IntArray, stage_count: int, schedule: Schedule) -> IntArray:
    """The stage that each series' first is compared with: its posttest, or else its last."""
    last = np.append(first[1:], stage_count) - 1
    posttest = first + 1  # a retention test may follow it
    return np.where(schedule.basis == Basis.TESTS, posttest, last)


def tracks(answers: Answers) -> list[tuple[slice, Track]]:
    starts = np.append(first_rows(answers.series), len(answers.level))
    trials = answers.sums["n"]
    errors = np.where(answers.level > 0, trials - answers.sums["hits"], 0)
    return [
        (rows, Track(answers.level[rows], trials[rows], errors[rows], adaptive))
        for rows, adaptive in zip(map(slice, starts, starts[1:]), answers.adaptive, strict=True)
    ]


def find_run_in(track: Track, stage: IntArray, session: IntArray) -> BoolArray:
    """Each session's trials up to its sixth error, and at most half of them.

    There is none if levels are not adaptive, or if every stage starts at the same level, since
    the approach then affects all stages alike.
    """
    run_in = np.zeros(len(stage), bool)
    if not track.adaptive or _start_alike(track, stage):
        return run_in
    for number_of_session in range(session.max() + 1):
        rows = np.flatnonzero(session == number_of_session)
        sixth_error = np.searchsorted(np.cumsum(track.errors[rows]), RUN_IN_ERRORS)
        run_in[rows[: min(int(sixth_error) + 1, len(rows) // 2)]] = True
    return run_in


def _start_alike(track: Track, stage: IntArray) -> bool:
    rows = np.flatnonzero((stage != NO_STAGE) & (track.level > 0))  # catch trials have no level
    starts = track.level[rows[np.diff(stage[rows], prepend=NO_STAGE) != 0]]
    return not len(starts) or bool(starts.max() - starts.min() <= 1e-9 * starts.max())


def _cut_session(track: Track, block: IntArray, block_labels: list[str], counted: bool) -> _Cut:
    """Parts of about PART_TRIALS. They are whole blocks, unless a run-in is left out."""
    placed = block != NO_STAGE
    whole = np.where(placed, 0, NO_STAGE)
    trials = track.trials * placed
    parts = min(max(round(trials.sum() / PART_TRIALS), FEWEST_PARTS), MOST_PARTS)
    by_blocks = len(block_labels) > 1
    if not by_blocks and (counted or _is_sorted(track.level) or trials.sum() < 2 * parts):
        return _Cut(Basis.NONE, whole, ["all trials"], np.zeros(len(block), bool))
    stage = _equal_parts(trials, block, parts) if by_blocks else whole
    if stage.max() == 0:  # blocks cannot divide it evenly, and only counts must keep to them
        by_blocks = counted
        stage = block if counted else _equal_parts(trials, None, parts)
    run_in = find_run_in(track, stage, whole)
    if run_in.any():
        by_blocks = False
        stage = np.where(run_in, 0, _equal_parts(trials * ~run_in, None, parts))
    count = stage.max() + 1
    if by_blocks and count == len(block_labels):
        return _Cut(Basis.PARTS, stage, block_labels, run_in)
    fraction = _FRACTIONS[max(count - 2, 0)]
    names = [f"the first {fraction}", *[f"a middle {fraction}"] * (count - 2)]
    return _Cut(Basis.PARTS, stage, [*names, f"the last {fraction}"][:count], run_in)


def _equal_parts(trials: FloatArray, block: IntArray | None, parts: int) -> IntArray:
    """Each row goes to the part in which its middle lies, or its block's middle."""
    used = trials > 0
    sizes = trials[used] if block is None else np.bincount(block[used], trials[used])
    part = _part_of_middle(sizes, sizes.sum(), parts)
    stage = np.full(len(trials), NO_STAGE)
    stage[used] = part if block is None else part[block[used]]
    return stage


@njit(cache=True)
def _part_of_middle(sizes: FloatArray, total: float, parts: int) -> IntArray:
    """A long block can leave a part empty, and such a part gets no number."""
    numbers = np.empty(len(sizes), np.int64)
    so_far = 0.0
    previous_part = -1
    parts_used = 0
    for i in range(len(sizes)):
        so_far += sizes[i]
        part = int((so_far - sizes[i] / 2) / total * parts)
        if part > previous_part:
            parts_used += 1
        previous_part = part
        numbers[i] = parts_used - 1
    return numbers


def _is_sorted(level: FloatArray) -> bool:
    """Rows in the order of their levels cannot show a change with time."""
    steps = np.diff(level)
    return bool(steps.any() and ((steps >= 0).all() or (steps <= 0).all()))


def _periods(answers: Answers, columns: list[str]) -> _Periods:
    """A row with no value lies in no period, unless its whole series has none."""
    table = answers.table
    series = answers.series
    columns = [column for column in columns if column in table]
    numbers = number(table, columns, series)
    firsts = table.iloc[first_rows(numbers)]
    owner = series[first_rows(numbers)]
    blank = firsts[columns].isna().all(axis=1).to_numpy()
    unplaced = blank & (np.bincount(owner, ~blank) > 0)[owner]
    renumbered = np.where(unplaced, NO_STAGE, np.cumsum(~unplaced) - 1)
    return _Periods(renumbered[numbers], _name_periods(firsts, owner, columns)[~unplaced])


def _name_periods(firsts: pd.DataFrame, series: IntArray, columns: list[str]) -> Any:
    """By one column if that tells a series' periods apart, and otherwise by all of them."""
    labels = joined(firsts, columns)
    for column in sorted(columns, key=["session", "phase", "day", "block"].index):  # the last wins
        distinct = np.bincount(series[first_rows(number(firsts, [column], series))])
        suffices = distinct == np.bincount(series)
        labels = np.where(suffices[series], joined(firsts, [column]), labels)
    return labels


def _within(periods: _Periods, rows: slice) -> tuple[IntArray, list[str]]:
    """One series' periods, numbered from 0, and their names."""
    numbers = periods.number[rows]
    placed = numbers != NO_STAGE
    first = numbers[placed.argmax()]
    labels = list(periods.labels[first : numbers.max() + 1])
    return np.where(placed, numbers - first, NO_STAGE), labels
