"""Turn the steps that a batch took together into each subject's own log."""

from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from psychsim.core.arrays import ROWS_AT_A_TIME, FloatArray, IntArray
from psychsim.core.compiling import njit
from psychsim.core.schema import COLUMNS
from psychsim.engine.clock import Clock
from psychsim.engine.record import Record
from psychsim.protocol.model import Protocol


class Block(NamedTuple):
    session: int
    day: int
    phase: str
    first_step: int
    trials: IntArray  # by subject
    score: FloatArray  # by subject: the one shown, or NaN


class Blocks(NamedTuple):
    """The fields of Block, each with the block as its first axis."""

    session: IntArray
    day: IntArray
    phase: Any
    first_step: IntArray
    trials: IntArray
    score: FloatArray


def trial_tables(
    protocol: Protocol, record: Record, blocks: list[Block], clock: Clock
) -> Iterator[pa.Table]:
    """Each holds whole subjects, and is made when it is asked for."""
    stacked = Blocks(*(np.array(field) for field in zip(*blocks, strict=True)))
    first_rows = np.cumsum(record.trials) - record.trials
    part = first_rows // ROWS_AT_A_TIME  # to which each subject goes
    first_subjects = np.flatnonzero(np.diff(part, prepend=-1))
    for start, stop in pairwise([*first_subjects, record.cohort.size]):
        yield _table(protocol, record, stacked, clock, slice(start, stop))


def join_tables(tables: Iterable[pa.Table]) -> Iterator[pa.Table]:
    """Join tables of one subject each into parts as large as those of `trial_tables`."""
    waiting: list[pa.Table] = []
    for table in tables:
        waiting.append(table)
        if sum(map(len, waiting)) >= ROWS_AT_A_TIME:
            yield pa.concat_tables(waiting)
            waiting = []
    if waiting:
        yield pa.concat_tables(waiting)


def _table(
    protocol: Protocol, record: Record, blocks: Blocks, clock: Clock, rows: slice
) -> pa.Table:
    """`rows` are places in the batch."""
    schedule = record.schedule
    names = protocol.names
    lengths = blocks.trials.T[rows].copy()  # (subjects, blocks)

    def by_block(name: str, values: Any) -> Any:
        """A column from one value, or from one for each block, or for each subject and block."""
        typed = np.asarray(values, COLUMNS[name].dtype)
        return np.repeat(np.broadcast_to(typed, lengths.shape), lengths.ravel())

    columns = _columns_by_trial(record, rows, blocks.first_step, lengths)
    if "time" not in columns:
        columns["time"] = clock.steady_onsets(rows, lengths)
    columns["correct"] = columns["side"] == columns["response"]
    tasks = [names["task"].index(name) for name in record.cohort.tasks]
    if len(tasks) < len(names["task"]):  # the record counts only the tasks that the group meets
        columns["task"] = np.array(tasks, COLUMNS["task"].dtype).take(columns["task"])

    subjects = schedule.first_subject + np.array(record.cohort.places[rows])
    columns["group"] = by_block("group", names["group"].index(schedule.group))
    columns["subject"] = by_block("subject", subjects[:, None])
    columns["session"] = by_block("session", blocks.session)
    columns["day"] = by_block("day", blocks.day)
    columns["phase"] = by_block("phase", [names["phase"].index(name) for name in blocks.phase])
    columns["block"] = by_block("block", np.arange(len(blocks.day)) + 1)

    # Every part of a run has the same columns, so the whole protocol decides on the rest.
    if any(task.alternatives != 2 for task in protocol.tasks.values()):
        alternatives = pa.array([str(task.alternatives) for task in protocol.tasks.values()])
        columns["alternatives"] = alternatives.dictionary_encode().take(columns["task"])
    if any(phase.shows_scores for phase in protocol.phases):
        columns["block_score"] = by_block("block_score", blocks.score.T[rows])
    for key, name in ("reaction_time", "rt"), ("confidence", "confidence"):
        if name not in columns and protocol.any_group_has(key):
            columns[name] = by_block(name, np.nan)

    for name, labels in names.items():
        columns[name] = pa.DictionaryArray.from_arrays(columns[name], labels, safe=False)
    table = pa.table({name: columns[name] for name in COLUMNS if name in columns})
    required = pa.schema(column.with_nullable(False) for column in table.schema)
    return pa.Table.from_arrays(table.columns, schema=required)


def _columns_by_trial(
    record: Record, rows: slice, first_steps: IntArray, lengths: IntArray
) -> dict[str, Any]:
    """The record's columns, subject after subject, and each trial's number."""
    totals = lengths.sum(axis=1)
    first_rows = np.cumsum(totals) - totals
    columns: dict[str, Any] = {}
    for name, steps in record.columns.items():
        columns[name] = np.empty(totals.sum(), steps.dtype)
        _gather(steps, rows.start, first_steps, lengths, first_rows.copy(), columns[name])
    numbers = np.arange(1, totals.max() + 1, dtype=COLUMNS["trial"].dtype)
    columns["trial"] = np.concatenate([numbers[:total] for total in totals])
    return columns


@njit(cache=True)
def _gather(
    steps: Any,
    skipped: int,
    first_steps: IntArray,
    lengths: IntArray,
    next_row: IntArray,
    column: Any,
) -> None:
    """Fill `column` from the record's, for the subjects after the first `skipped`, in turn.

    `next_row` comes with each subject's first row, and is used up. It goes block by block, because
    one block's steps fit in the processor's cache.
    """
    for block, first in enumerate(first_steps):
        for s in range(len(next_row)):
            source = steps[first : first + lengths[s, block], skipped + s]
            target = column[next_row[s] :]
            for t in range(len(source)):
                target[t] = source[t]
            next_row[s] += len(source)
