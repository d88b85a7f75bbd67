"""Find the staircases in a log, and their reversals, from its levels alone."""

import math
from typing import Any, NamedTuple

import numpy as np

from psychsim.core.arrays import BoolArray, FloatArray, IntArray
from psychsim.core.compiling import njit
from psychsim.psychometrics.data.counts import Counts, Sums
from psychsim.psychometrics.data.grouping import first_rows

SKIPPED = 2  # reversals at the start of a track, which belong to its approach
_FOLLOWS = 0.9  # of a staircase's steps go down after a hit, or up after a miss


class Staircases(NamedTuple):
    adaptive: BoolArray  # by series
    sums: Sums  # by row, for `reversal_mean`. There are none without a staircase


def find_staircases(series: IntArray, period: IntArray, level: Any, hits: Any) -> Staircases:
    """A track may begin again where `period` changes."""
    starts = np.append(first_rows(series), len(level))
    sums = np.zeros((4, len(level)))
    adaptive = [
        _mark_reversals(level[rows], hits[rows], period[rows], *sums[:, rows])
        for rows in map(slice, starts, starts[1:])
    ]
    if not any(adaptive):
        return Staircases(np.array(adaptive), {})
    names = "reversals", "linear_reversals", "reversal_level", "log_reversal_level"
    return Staircases(np.array(adaptive), dict(zip(names, sums, strict=True)))


@njit(cache=True)
def _mark_reversals(
    level: FloatArray,
    hits: FloatArray,
    period: IntArray,
    reversals: FloatArray,
    linear_reversals: FloatArray,
    reversal_level: FloatArray,
    log_reversal_level: FloatArray,
) -> bool:
    """Fill the last four at one series' reversals, if it is a staircase. Returns whether it is."""
    is_reversal = np.zeros(len(level), np.bool_)
    previous = -1  # the row before, not counting catch trials
    starting_level = math.nan
    direction = 0  # of the track's last step
    reversals_so_far = 0  # in the track
    steps = 0
    steps_that_follow = 0  # the answer
    sizes = squares = log_sizes = log_squares = 0.0  # sums over the steps
    for row in range(len(level)):
        if not level[row] > 0:
            continue
        step = level[row] - level[previous]
        begins_again = period[row] != period[previous] and level[row] == starting_level
        if previous < 0 or begins_again:
            starting_level = level[row]
            direction = 0
            reversals_so_far = 0
        elif abs(step) > 1e-9 * level[row]:
            steps += 1
            steps_that_follow += (step < 0) == (hits[previous] > 0)
            log_size = abs(math.log(level[row] / level[previous]))
            sizes += abs(step)
            squares += step**2
            log_sizes += log_size
            log_squares += log_size**2
            if direction * step < 0:
                reversals_so_far += 1
                is_reversal[previous] = reversals_so_far > SKIPPED
            direction = 1 if step > 0 else -1
        previous = row
    if not steps or steps_that_follow < _FOLLOWS * steps:
        return False
    # The steps are linear if they are more alike as differences than as ratios. Each side of this
    # is 1 plus the squared coefficient of variation.
    is_linear = steps * squares / sizes / sizes < steps * log_squares / log_sizes**2 - 1e-9
    for row in range(len(level)):
        if is_reversal[row]:
            reversals[row] = 1
            linear_reversals[row] = is_linear
            reversal_level[row] = level[row]
            log_reversal_level[row] = math.log(level[row])
    return True


def reversal_mean(counts: Counts) -> Any:
    """Each cell's, as a linear level. It is geometric, unless the steps are linear."""
    is_linear = counts.share("linear_reversals", "reversals") == 1
    arithmetic = counts.share("reversal_level", "reversals")
    geometric = np.exp(counts.share("log_reversal_level", "reversals"))
    return np.where(is_linear, arithmetic, geometric)
