"""Turn the steps that a batch took together into each subject's own log."""

from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from psychsim.core.arrays import ROWS_AT_A_TIME, FloatArray, IntArray
from psychsim.core.compiling import njit
from psychsim.engine.clock import Clock
from psychsim.engine.record import TRIAL, Record
from psychsim.protocol.model import Protocol


class Block(NamedTuple):
    session: int
    day: int
    phase: str
    first_step: int
    trials: IntArray  # by subject
    score: FloatArray  # by subject: the one shown, or NaN


class Columns(NamedTuple):
    """The fields of TRIAL, and then each trial's place in its block and in its subject's log."""

    level: FloatArray
    task: IntArray
    side: IntArray
    response: IntArray
    feedback: IntArray
    evidence: FloatArray
    prediction_error: FloatArray
    gain: FloatArray
    within: IntArray
    trial: IntArray


def trial_tables(
    protocol: Protocol, record: Record, blocks: list[Block], clock: Clock
) -> Iterator[pa.Table]:
    """Each holds whole subjects, and is made when it is asked for."""
    stacked = [np.array(field) for field in zip(*blocks, strict=True)]
    before = np.cumsum(record.earlier) - record.earlier
    starts = np.flatnonzero(np.diff(before // ROWS_AT_A_TIME, prepend=-1))
    for start, stop in pairwise([*starts, len(before)]):
        yield _table(protocol, record, stacked, clock, slice(start, stop))


def joined(tables: Iterable[pa.Table]) -> Iterator[pa.Table]:
    """Tables of one subject each, as `trial_tables` would have given them."""
    waiting: list[pa.Table] = []
    for table in tables:
        waiting.append(table)
        if sum(map(len, waiting)) >= ROWS_AT_A_TIME:
            yield pa.concat_tables(waiting)
            waiting = []
    yield from [pa.concat_tables(waiting)] if waiting else ()


def _table(protocol: Protocol, record: Record, blocks: Any, clock: Clock, rows: slice) -> pa.Table:
    """`blocks` has an array for each field of Block, and `rows` are places in the batch."""
    cohort, schedule, names = record.cohort, record.schedule, protocol.names
    session, day, phase, first_steps, lengths, scores = blocks
    lengths = lengths.T[rows].copy()  # (subjects, blocks)
    kinds = [*(TRIAL[name] for name in Columns._fields[:-2]), np.int32, np.int32]
    own = Columns(*(np.empty(lengths.sum(), kind) for kind in kinds))
    _gather(record.steps, rows.start, first_steps, lengths, own)

    def by_block(values: Any, dtype: Any = np.int32) -> Any:
        return np.repeat(np.broadcast_to(np.asarray(values, dtype), lengths.shape), lengths.ravel())

    def named(column: str, codes: IntArray) -> pa.Array:
        return pa.DictionaryArray.from_arrays(codes, names[column], safe=False)

    task = np.array([names["task"].index(name) for name in cohort.tasks], np.int8).take(own.task)
    subjects = schedule.first_subject + np.array(cohort.places[rows], np.int32)
    columns = {
        "group": named("group", np.full(len(task), names["group"].index(schedule.group), np.int16)),
        "subject": subjects.repeat(lengths.sum(axis=1)),
        "session": by_block(session),
        "day": by_block(day),
        "phase": named("phase", by_block([names["phase"].index(p) for p in phase], np.int16)),
        "block": by_block(np.arange(len(session)) + 1),
        "trial": own.trial,
        "time": clock.onsets(rows, lengths, own.within),
        "task": named("task", task),
        "level": own.level,
        "side": own.side,
        "response": own.response,
        "correct": own.side == own.response,
        "feedback": own.feedback,
    }
    # Every part of a run has the same columns, so the whole protocol decides on these two.
    if any(each.alternatives != 2 for each in protocol.tasks.values()):
        alternatives = pa.array([str(each.alternatives) for each in protocol.tasks.values()])
        coded = alternatives.dictionary_encode()
        columns["alternatives"] = coded.take(task)
    if any(p.shows_scores for p in protocol.phases):
        columns["block_score"] = by_block(scores.T[rows], float)
    table = pa.table(columns | {name: getattr(own, name) for name in Columns._fields[5:8]})
    required = pa.schema(column.with_nullable(False) for column in table.schema)
    return pa.Table.from_arrays(table.columns, schema=required)


@njit(cache=True)
def _gather(
    steps: Any, skipped: int, first_steps: IntArray, lengths: IntArray, own: Columns
) -> None:
    """Of the subjects after the first `skipped`. It goes block by block, because one block's
    steps fit in the processor's cache.
    """
    totals = lengths.sum(axis=1)
    starts, done = np.cumsum(totals) - totals, np.zeros(len(totals), np.int64)
    for block, first in enumerate(first_steps):
        for s in range(len(totals)):
            for t in range(lengths[s, block]):
                trial, row = steps[first + t, skipped + s], starts[s] + done[s] + t
                own.level[row], own.task[row], own.side[row] = trial.level, trial.task, trial.side
                own.response[row], own.feedback[row] = trial.response, trial.feedback
                own.evidence[row], own.gain[row] = trial.evidence, trial.gain
                own.prediction_error[row] = trial.prediction_error
                own.within[row], own.trial[row] = t, done[s] + t + 1
            done[s] += lengths[s, block]
