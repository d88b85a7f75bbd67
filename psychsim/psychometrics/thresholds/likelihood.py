"""The kernels that weigh hypotheses about psychometric functions against counts.

A *shape* is one slope with one lapse rate. In the loops, c counts the cells, g the points on a
cell's axis of drives, s the slopes, and k the lapse rates or the shapes.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from psychsim.core.arrays import FloatArray, IntArray
from psychsim.core.compiling import njit
from psychsim.core.vectors import LANES, VECTOR, add_between, decay, exp, log
from psychsim.psychometrics.thresholds.functions import Form, lapse_rate, probabilities

DRIVE_SD = 3.0  # of the prior on a cell's drive
LAPSES = LANES // 2  # on a grid; the processor weighs their hits and misses at once
LOG_EVIDENCE, MEAN, VARIANCE = range(3)  # the rows of a cell's `summary`
_HIT, _MISS = range(2)  # in a table
_SCATTERS = 0.1, 0.3, 0.7, 1.5, 3.5, 8.0  # equally likely SDs of a series' thresholds, in drives
_LEAST_PRECISION = 0.02  # of a cell's likelihood, which can be flat or even convex
_REACH = 12  # a table covers the drives up to ± this
_PER_DRIVE = 128  # rows of a table
_LEVELS_TRIED = 30  # at most, for a first guess
_ASIDE = 0.7  # drives. A first guess is also tried this far to each side of a level


class Rows(NamedTuple):
    """Counts by level. Cell j has the rows from starts[j] up to starts[j + 1]."""

    starts: IntArray
    position: FloatArray
    hits: FloatArray
    misses: FloatArray


@lru_cache(maxsize=200)
def table_of(form: Form, guess: float, logits: tuple[float, ...]) -> FloatArray:
    """The log probability of a hit and of a miss: (drives, 2, lapse rates)."""
    drives = np.arange(-_REACH * _PER_DRIVE, _REACH * _PER_DRIVE + 2) / _PER_DRIVE
    lapses = lapse_rate(form, guess, np.array(logits)).repeat(len(drives))
    guesses = np.full(len(lapses), guess)
    p = probabilities(form, guesses, lapses, np.tile(drives, len(logits)))[0]
    log_p = np.log([p, 1 - p]).reshape(2, len(logits), len(drives))
    return log_p.transpose(2, 0, 1).astype(np.float32, order="C")


@njit(**VECTOR, forceinline=True)
def _place(drive: float) -> float:
    """A drive's row in a table, with a fraction. It is within the table even for NaN."""
    drive = drive if drive > -_REACH else -_REACH
    drive = drive if drive < _REACH else _REACH
    return (drive + _REACH) * _PER_DRIVE


@njit(cache=True)
def guess_locations(rows: Rows, slopes: FloatArray, table: FloatArray) -> FloatArray:
    """A first guess for each cell: the likeliest of some locations near its levels."""
    location = np.zeros(len(slopes))
    lapse = LAPSES // 2  # a middling one
    for c in range(len(slopes)):
        start = rows.starts[c]
        stop = rows.starts[c + 1]
        best = -math.inf
        for near in range(start, stop, 1 + (stop - start) // _LEVELS_TRIED):
            for aside in (0.0, -_ASIDE, _ASIDE):
                tried = rows.position[near] + aside / slopes[c]
                log_likelihood = -abs(aside) / 10  # a near tie goes to the level itself
                for row in range(start, stop):
                    i = int(_place(slopes[c] * (rows.position[row] - tried)))
                    of_hits = rows.hits[row] * table[i, _HIT, lapse]
                    log_likelihood += of_hits + rows.misses[row] * table[i, _MISS, lapse]
                if log_likelihood > best + 1e-3:  # so that rounding breaks no tie
                    location[c] = tried
                    best = log_likelihood
    return location


@njit(**VECTOR)
def weigh(
    linear: bool,
    rows: Rows,
    cells: IntArray,
    centres: FloatArray,
    slopes: FloatArray,
    drives: FloatArray,
    table: FloatArray,
    density: FloatArray,
    summary: FloatArray,
) -> None:
    """For some `cells`, and each of their `slopes` and the table's lapse rates, find the posterior
    of the drive at the cell's centre.

    `density` (cells, drives, shapes) gets that posterior. `summary` (cells, 3, shapes) gets the log
    of its normalising constant, its mean and its variance.
    """
    # Each pair of a drive and a slope gets one index i, so that the inner loops are long.
    points = density.shape[1]
    count = points * slopes.shape[1]
    slope_at, drive_at, places = np.empty((3, count))
    below = np.empty(count, np.int32)  # the table's row below each place
    fractions = np.empty(count, np.float32)  # of the way from there to the next row
    sums = np.empty((count, 2, LAPSES), np.float32)  # the log likelihoods of hits and of misses
    for c in range(len(cells)):
        for g in range(points):
            for s in range(slopes.shape[1]):
                slope_at[g * slopes.shape[1] + s] = slopes[c, s]
                drive_at[g * slopes.shape[1] + s] = drives[c, g]
        sums[:] = 0
        for row in range(rows.starts[cells[c]], rows.starts[cells[c] + 1]):
            distance = rows.position[row] - centres[c]
            if linear:
                for i in range(count):
                    level_over_threshold = exp(distance + drive_at[i] / slope_at[i])
                    places[i] = _place(slope_at[i] * (level_over_threshold - 1))
            else:
                for i in range(count):
                    places[i] = _place(slope_at[i] * distance + drive_at[i])
            for i in range(count):
                below[i] = np.int32(places[i])
                fractions[i] = places[i] - below[i]
            answers = np.float32(rows.hits[row]), np.float32(rows.misses[row])
            for i in range(count):
                add_between(sums, i, table, below[i], fractions[i], answers)
        log_likelihood = density[c].reshape(count, LAPSES)
        for i in range(count):
            for k in range(LAPSES):
                log_likelihood[i, k] = sums[i, _HIT, k] + sums[i, _MISS, k]
        _normalise(drives[c], density[c], summary[c])


@njit(**VECTOR)
def _normalise(axis: FloatArray, density: FloatArray, summary: FloatArray) -> None:
    """Turn one cell's log likelihoods (drives, shapes) into posteriors, and fill `summary`."""
    points, shapes = density.shape
    middle = axis[points // 2]  # moments are taken about it, since they have single precision
    work = np.zeros((4, shapes), np.float32)
    peak = work[0]
    total = work[1]
    first_moment = work[2]
    second_moment = work[3]

    # Add the log prior, and leave the logarithms relative to each shape's peak.
    peak[:] = -math.inf
    for g in range(points):
        width = axis[min(g + 1, points - 1)] - axis[max(g - 1, 0)]
        log_prior = np.float32(log(width) - (axis[g] / DRIVE_SD) ** 2 / 2)
        for k in range(shapes):
            log_posterior = density[g, k] + log_prior
            density[g, k] = log_posterior
            peak[k] = log_posterior if log_posterior > peak[k] else peak[k]
    for g in range(points):
        for k in range(shapes):
            density[g, k] -= peak[k]
    flat = density.reshape(-1)
    for i in range(len(flat)):
        flat[i] = decay(flat[i])

    for g in range(points):
        drive = np.float32(axis[g] - middle)
        for k in range(shapes):
            mass = density[g, k]
            total[k] += mass
            first_moment[k] += mass * drive
            second_moment[k] += mass * drive * drive
    scale = total  # which is not needed again
    for k in range(shapes):
        summary[LOG_EVIDENCE, k] = peak[k] + log(np.float64(total[k]))
        scale[k] = 1 / total[k]
        mean = first_moment[k] * scale[k]
        summary[MEAN, k] = mean + middle
        summary[VARIANCE, k] = second_moment[k] * scale[k] - mean**2
    for g in range(points):
        for k in range(shapes):
            density[g, k] *= scale[k]


@njit(**VECTOR)
def evidence(summary: FloatArray, shifts: FloatArray, starts: IntArray) -> FloatArray:
    """Each series' log likelihood of each shape, with its thresholds integrated out.

    If each threshold were free, every further cell would make the slope seem steeper. So here, and
    only here, they are random effects: they scatter about a common mean, by one of _SCATTERS.
    `shifts` (cells, shapes) holds the cells' centres, in drives. Series i has the cells from
    starts[i] up to starts[i + 1].
    """
    shapes = shifts.shape[1]
    log_evidence = np.zeros((len(starts) - 1, shapes))
    variance, threshold = np.empty((2, shapes))  # one cell's, in drives from the series' first
    for i in range(len(log_evidence)):
        first = starts[i]
        if starts[i + 1] - first == 1:
            for k in range(shapes):
                log_evidence[i, k] = summary[first, LOG_EVIDENCE, k]
            continue
        # With w = 1 / (variance + scatter²) and y the threshold: Σ w, Σ w y and Σ (w y² - log w).
        weights, weighted_sum, misfit = np.zeros((3, len(_SCATTERS), shapes))
        for c in range(first, starts[i + 1]):
            for k in range(shapes):
                # Take the prior out of the cell's posterior, and treat what is left as normal.
                precision = 1 / summary[c, VARIANCE, k] - DRIVE_SD**-2
                variance[k] = 1 / (precision if precision > _LEAST_PRECISION else _LEAST_PRECISION)
                mean = summary[c, MEAN, k] * variance[k] / summary[c, VARIANCE, k]
                marginal_variance = variance[k] + DRIVE_SD**2
                prior_cost = (mean**2 / marginal_variance + log(marginal_variance)) / 2
                log_evidence[i, k] += summary[c, LOG_EVIDENCE, k] + prior_cost
                threshold[k] = shifts[c, k] - shifts[first, k] - mean
            for j, scatter in enumerate(_SCATTERS):
                for k in range(shapes):
                    weight = 1 / (variance[k] + scatter**2)
                    weights[j, k] += weight
                    weighted_sum[j, k] += weight * threshold[k]
                    misfit[j, k] += weight * threshold[k] ** 2 - log(weight)
        # Integrate out the common mean, whose prior is flat, and then sum over the scatters.
        for k in range(shapes):
            total = -math.inf
            for j in range(len(_SCATTERS)):
                explained = weighted_sum[j, k] ** 2 / weights[j, k]
                total = np.logaddexp(total, (explained - misfit[j, k] - log(weights[j, k])) / 2)
            log_evidence[i, k] += total
    return log_evidence


@njit(**VECTOR)
def sum_over_lapses(density: FloatArray, joint: FloatArray, owner: IntArray) -> FloatArray:
    """Each cell's posterior (cells, slopes, drives), given its series' over (slopes, lapses)."""
    mass = np.empty((len(owner), joint.shape[1], density.shape[1]))
    for c in range(len(owner)):
        of_series = joint[owner[c]]
        for s in range(joint.shape[1]):
            for g in range(density.shape[1]):
                total = 0.0
                for k in range(LAPSES):
                    total += density[c, g, s * LAPSES + k] * of_series[s, k]
                mass[c, s, g] = total
    return mass
