"""Quick psychometric functions, for the thousands of subjects that a fit simulates.

`analyze` integrates over slopes and lapse rates. Here both are fixed, and levels are binned, so
that one table of likelihoods serves every stage. The estimates are a little biased. That does no
harm, because people and simulated subjects get the same ones.

Levels are handled as *drives*. A drive is the Weibull slope times the log level.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from psychsim.core.arrays import BoolArray, FloatArray, IntArray
from psychsim.core.compiling import njit
from psychsim.fitting.data.behaviour import Trials
from psychsim.fitting.data.stages import Stages

LAPSE = 0.02
_STEP = 0.1  # the width of a bin, as a drive
_REACH = 70  # bins on each side of a cell's mean drive
_PRIOR_SD = 2.0  # of the threshold's drive, about that mean
_NEGLIGIBLE = 12  # a fall in the log posterior
_DRIVES = _STEP * np.arange(-2 * _REACH, 2 * _REACH + 1)  # from any threshold to any bin
_GRID = _STEP * (_REACH - np.arange(2 * _REACH + 1))  # of thresholds. It falls, so that drives rise
# The coarse grid for each subject's own shape.
_SLOPE_FACTORS = np.exp(np.linspace(-1.2, 1.2, 13))
_LAPSES = np.array([0.005, 0.02, 0.05, 0.1, 0.2])
_SHIFTS = np.linspace(-0.8, 0.8, 9)


class QuickCurves(NamedTuple):
    """Posterior means, and a variance. What was not measured is NaN."""

    log_threshold: FloatArray  # (subjects, stages)
    variance: FloatArray  # likewise
    log_slope: FloatArray  # (subjects,)
    log_lapse: FloatArray  # likewise


def fit_quickly(trials: Trials, stages: Stages, count: int) -> QuickCurves:
    """Of `count` subjects. A cell is one stage of one subject."""
    used = np.flatnonzero((trials.stage >= 0) & (trials.level > 0))
    cell = trials.subject[used] * len(stages) + trials.stage[used]
    order = np.argsort(cell, kind="stable")
    rows = used[order]
    starts = np.searchsorted(cell[order], np.arange(count * len(stages) + 1))
    drive = stages.slope * np.log(trials.level[rows])
    log_chances = np.stack([_log_chances(chance, LAPSE, _DRIVES) for chance in stages.chance])
    moments = np.full((2, count, len(stages)), np.nan)
    aligned = np.zeros((count, len(stages.tasks), 2, len(_DRIVES)))
    answers = trials.n[rows], trials.hits[rows]
    _fit_cells(starts, drive, *answers, stages.task, stages.seen, log_chances, moments, aligned)
    mean, variance = moments
    log_slope, log_lapse = _fit_shapes(aligned, stages)
    return QuickCurves(mean / stages.slope, variance / stages.slope**2, log_slope, log_lapse)


def _log_chances(chance: Any, lapse: Any, drive: Any) -> FloatArray:
    """Of a hit and of a miss, along a new first axis. A drive of 0 gives 75%."""
    rise = (1 - chance) * (1 - lapse)
    steepness = -np.log1p(-(0.75 - chance) / rise)
    hit = chance - rise * np.expm1(-steepness * np.exp(np.minimum(drive, 30)))
    return np.log([hit, 1 - hit])


@njit(cache=True)
def _fit_cells(
    starts: IntArray,
    drive: FloatArray,
    n: FloatArray,
    hits: FloatArray,
    task: IntArray,
    seen: BoolArray,
    log_chances: FloatArray,
    moments: FloatArray,
    aligned: FloatArray,
) -> None:
    """`moments` (2, subjects, stages) gets the posterior mean and variance of each drive.

    `log_chances` is (tasks, hit or miss, drives). `aligned` (subjects, tasks, hit or miss, drives)
    counts the answers by their distance from their own stage's threshold.
    """
    size = 2 * _REACH + 1
    counts = np.empty((2, size))
    log_posterior = np.empty(size)
    for cell in range(len(starts) - 1):
        if starts[cell] == starts[cell + 1]:
            continue
        subject = cell // len(task)
        stage = cell % len(task)
        centre = _bin_answers(starts[cell], starts[cell + 1], drive, n, hits, counts)
        mean, variance = _posterior_moments(counts, log_chances[task[stage]], log_posterior)
        moments[0, subject, stage] = centre + mean
        moments[1, subject, stage] = variance
        if seen[stage]:
            shift = _REACH - round(mean / _STEP)
            for outcome in range(2):
                for at in range(size):
                    aligned[subject, task[stage], outcome, shift + at] += counts[outcome, at]


@njit(cache=True)
def _bin_answers(
    first: int, stop: int, drive: FloatArray, n: FloatArray, hits: FloatArray, counts: FloatArray
) -> float:
    """Fill `counts` (hit or miss, bins) around these rows' mean drive, and return that mean."""
    total = trials = 0.0
    for row in range(first, stop):
        total += drive[row] * n[row]
        trials += n[row]
    centre = total / trials
    for at in range(counts.shape[1]):
        counts[0, at] = counts[1, at] = 0
    for row in range(first, stop):
        at = min(max(round((drive[row] - centre) / _STEP) + _REACH, 0), 2 * _REACH)
        counts[0, at] += hits[row]
        counts[1, at] += n[row] - hits[row]
    return centre


@njit(cache=True)
def _posterior_moments(
    counts: FloatArray, log_chances: FloatArray, log_posterior: FloatArray
) -> tuple[float, float]:
    """The mean and variance of the threshold's drive, about the bins' centre."""
    size = len(log_posterior)
    for i in range(size):
        log_posterior[i] = -0.5 * (_GRID[i] / _PRIOR_SD) ** 2
    for outcome in range(2):
        for at in range(size):
            times = counts[outcome, at]
            if times != 0:
                shifted = log_chances[outcome, at:]
                for i in range(size):
                    log_posterior[i] += times * shifted[i]
    peak = -np.inf
    for i in range(size):
        peak = max(peak, log_posterior[i])
    total = first_moment = second_moment = 0.0
    for i in range(size):
        if log_posterior[i] > peak - _NEGLIGIBLE:
            weight = math.exp(log_posterior[i] - peak)
            total += weight
            first_moment += weight * _GRID[i]
            second_moment += weight * _GRID[i] ** 2
    mean = first_moment / total
    return mean, second_moment / total - mean**2


def _fit_shapes(aligned: FloatArray, stages: Stages) -> tuple[FloatArray, FloatArray]:
    """Each subject's log slope and log lapse rate, from the answers of all of their stages."""
    factor, lapse, shift = (
        axis.reshape(-1, 1) for axis in np.meshgrid(_SLOPE_FACTORS, _LAPSES, _SHIFTS)
    )
    log_likelihood = np.zeros((len(aligned), len(factor)))
    for chance in np.unique(stages.chance):
        counts = aligned[:, stages.chance == chance].sum(axis=1)  # (subjects, hit or miss, drives)
        log_hit, log_miss = _log_chances(chance, lapse, factor * (_DRIVES - shift))
        log_likelihood += counts[:, 0] @ log_hit.T + counts[:, 1] @ log_miss.T
    weights = np.exp(log_likelihood - log_likelihood.max(axis=1, keepdims=True))
    weights /= weights.sum(axis=1, keepdims=True)
    return weights @ np.log(stages.slope * factor[:, 0]), weights @ np.log(lapse[:, 0])
