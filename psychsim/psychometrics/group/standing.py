"""Compare people over the same stages, although some stop early and some go on for longer."""

from collections import Counter
from typing import NamedTuple

import numpy as np
import pandas as pd

from psychsim.core.arrays import BoolArray, FloatArray, IntArray
from psychsim.psychometrics.data.design import Design
from psychsim.psychometrics.data.grouping import number
from psychsim.psychometrics.learning.stages import Basis, Schedule

NEARLY = 0.85  # of a lone session's usual length counts as all of it


class Standing(NamedTuple):
    lacks_stage: BoolArray
    limit: FloatArray  # the place at which a series that went further is cut, and otherwise inf


def find_standing(
    schedule: Schedule, keys: pd.DataFrame, design: Design, can_cut: bool = True
) -> Standing:
    """Named tests are compared whatever lies between them. Other series are compared up to the
    length that keeps the most data, which groups of a like length share.

    Unless a longer series `can_cut` to that length, none of its data count as kept.
    """
    task = number(keys, design.tasks)
    group = number(keys, design.groups, task)
    lacks_stage = np.zeros(len(keys), bool)
    limit = np.full(len(keys), np.inf)
    longest = np.zeros(len(keys))
    for rows in _rows_by(group):
        lacks_stage[rows] = schedule.basis[rows] != _usual_basis(schedule.basis[rows])
        longest[rows] = schedule.length[rows][~lacks_stage[rows]].max()
    for basis, nearly in (Basis.SESSIONS, 1), (Basis.PARTS, NEARLY):
        for rows in _rows_by(task):
            rows = rows[(schedule.basis[rows] == basis) & ~lacks_stage[rows]]
            while len(rows):  # take the groups that went furthest, and then the next, and so on
                alike = longest[rows] >= NEARLY * longest[rows].max()
                peers = rows[alike]
                lacks_stage[peers], limit[peers] = _among_peers(schedule[peers], nearly, can_cut)
                rows = rows[~alike]
    return Standing(lacks_stage, limit)


def _rows_by(numbers: IntArray) -> list[IntArray]:
    return list(pd.Series(numbers).groupby(numbers).indices.values())


def _usual_basis(basis: IntArray) -> int:
    """Tests, if anyone has them, and otherwise the commonest. A tie goes to the longer periods."""
    if (basis == Basis.TESTS).any():
        return Basis.TESTS
    counts = np.bincount(basis)
    return int(np.flatnonzero(counts == counts.max())[-1])


def _among_peers(schedule: Schedule, nearly: float, can_cut: bool) -> Standing:
    length = schedule.length
    common = _length_that_keeps_most(length, nearly, can_cut)
    spans = Counter(schedule.span[length == common])
    usual_span = max(sorted(spans), key=lambda span: spans[span])
    # Someone who began and ended with the others is compared, whatever they missed in between.
    has_both_ends = (schedule.span == usual_span) & bool(usual_span)
    short = (length < nearly * common) & ~has_both_ends
    further = (nearly * length > common) & ~has_both_ends
    return Standing(short, np.where(further, common, np.inf))


def _length_that_keeps_most(lengths: IntArray, nearly: float, can_cut: bool) -> int:
    def data_kept(length: int) -> int:
        compared = lengths[lengths >= nearly * length]
        if not can_cut:
            compared = compared[nearly * compared <= length]
        most_reach_it = 2 * np.count_nonzero(compared >= length) > len(compared)
        return int(np.minimum(compared, length).sum()) if most_reach_it else 0

    return int(max(np.unique(lengths), key=data_kept))
