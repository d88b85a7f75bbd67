"""Fit a threshold that moves from one value toward another, to the trials of many series at once.

The parameters are the logs of the two thresholds, and of the slope. The fit is the posterior's
peak, found by Fisher scoring, and its curvature gives the covariance.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from psychsim.core.arrays import FloatArray, IntArray
from psychsim.core.compiling import njit
from psychsim.core.vectors import VECTOR, exp, log
from psychsim.psychometrics.thresholds.functions import Form, clip, fill_probabilities

_TIME_BINS = 24  # in a series
_LEVEL_BINS = 64  # room for those on both sides of the threshold
_BINS_PER_DRIVE = 5  # at the threshold. They are even in arcsinh(drive), and so widen with distance
_FARTHEST_DRIVE = 30.0
_MOST_STEPS = 60  # of Fisher scoring
_TOLERANCE = 5e-3  # the search ends when a step promises less than this in log posterior
_PARAMETERS = 3
_SLOPE = 2  # its place among those


class Bins(NamedTuple):
    """Trials that are close in time and level. Those of series i begin at starts[i]."""

    starts: IntArray
    position: FloatArray  # as `Function.position`; for choices, less the PSE
    n: Any
    hits: Any


class Priors(NamedTuple):
    """The first axis is the series."""

    mean: FloatArray  # (series, 3)
    sd: FloatArray
    scaled: FloatArray  # (series, 4), from `scaling`


class Course(NamedTuple):
    peak: FloatArray  # (series, 3)
    covariance: FloatArray
    evidence: FloatArray  # the log marginal likelihood, by Laplace's approximation
    score: FloatArray  # (bins,): the log likelihood's derivative in that bin's log threshold
    weight: FloatArray  # (bins,): the Fisher information about it


@njit(**VECTOR)
def binned(
    segment: IntArray,
    day: IntArray,
    position: FloatArray,
    time: FloatArray,
    n: FloatArray,
    hits: FloatArray,
    centres: FloatArray,
    slopes: FloatArray,
) -> tuple[IntArray, FloatArray]:
    """Each bin's first row; and its trials, hits, mean position and mean time.

    Bins are finest where learning is fastest, and where the segment's function is steepest.
    """
    level_bins = np.empty(len(n))  # first the drives, and then their bins, counted from 0 each way
    for row in range(len(n)):
        level_bins[row] = slopes[segment[row]] * (position[row] - centres[segment[row]])
    for row in range(len(n)):
        distance = clip(abs(level_bins[row]), 0.0, _FARTHEST_DRIVE)
        arcsinh = log(distance + math.sqrt(distance**2 + 1))
        level_bins[row] = math.copysign(np.rint(_BINS_PER_DRIVE * arcsinh), level_bins[row])

    # A stretch is the rows of one segment, day and bin of time. Each opens its own bins.
    firsts = np.full(len(n), -1)
    sums = np.empty((len(n), 4))
    latest = np.full(_LEVEL_BINS, -1)  # for each bin of level, the last bin that was opened
    count = 0
    current = (-1, -1, -1)
    first_of_stretch = 0
    for row in range(len(n)):
        stretch = segment[row], day[row], int(math.sqrt(time[row]) * (_TIME_BINS - 1e-9))
        if stretch != current:
            current = stretch
            first_of_stretch = count
        level_bin = (int(level_bins[row]) + _LEVEL_BINS // 2) % _LEVEL_BINS
        if latest[level_bin] < first_of_stretch:
            latest[level_bin] = count
            firsts[count] = row
            sums[count] = 0
            count += 1
        for k, value in enumerate((n[row], hits[row], n[row] * position[row], n[row] * time[row])):
            sums[latest[level_bin], k] += value
    bins = sums[:count].T.copy()
    for k in 2, 3:  # the position and the time become means
        for i in range(count):
            bins[k, i] /= bins[0, i]
    return firsts[:count], bins


def fit_course(
    form: Form,
    bins: Bins,
    priors: Priors,
    remaining: FloatArray,
    geometric: bool,
    start: FloatArray,
) -> Course:
    """`remaining` is the first threshold's share in each bin: of the log, if `geometric`."""
    peak = start.copy()
    score, weight = np.empty((2, len(remaining)))
    log_posterior, information = _climb(
        form, bins, priors, remaining, geometric, peak, score, weight
    )
    evidence = log_posterior - np.linalg.slogdet(information)[1] / 2
    return Course(peak, np.linalg.inv(information), evidence, score, weight)


@njit(**VECTOR)
def _climb(
    form: Form,
    bins: Bins,
    priors: Priors,
    remaining: FloatArray,
    geometric: bool,
    peak: FloatArray,
    score: FloatArray,
    weight: FloatArray,
) -> tuple[FloatArray, FloatArray]:
    """Move each series' `peak` to the top. Returns its log posterior, and the information there."""
    best = np.full(len(peak), -math.inf)
    informations = np.zeros((len(peak), _PARAMETERS, _PARAMETERS))
    step, point, gradient, gradient_at_point = np.zeros((4, _PARAMETERS))
    information = np.empty((_PARAMETERS, _PARAMETERS))
    for i in range(len(peak)):
        step[:] = 0
        damping = 1.0  # the share of the step that is taken
        for _ in range(_MOST_STEPS):
            longest = 1.0  # no parameter moves by more than the SD of its prior
            for a in range(_PARAMETERS):
                longest = max(longest, abs(step[a]) / priors.sd[i, a])
            for a in range(_PARAMETERS):
                point[a] = peak[i, a] + step[a] * damping / longest
            # The bins' scores are written in place: a failed step is soon followed by a tiny one.
            log_posterior = assess(
                form,
                bins,
                priors,
                remaining,
                geometric,
                i,
                point,
                gradient_at_point,
                information,
                score,
                weight,
            )
            if log_posterior > best[i]:
                best[i] = log_posterior
                damping = min(damping * 1.5, 1)
                for a in range(_PARAMETERS):
                    peak[i, a] = point[a]
                    gradient[a] = gradient_at_point[a]
                    for b in range(_PARAMETERS):
                        informations[i, a, b] = information[a, b]
                _solve(information, gradient, step)
            else:
                damping /= 3
            promised = step[0] * gradient[0] + step[1] * gradient[1] + step[2] * gradient[2]
            if not damping * promised > _TOLERANCE:
                break
    return best, informations


@njit(**VECTOR)
def _solve(matrix: FloatArray, vector: FloatArray, x: FloatArray) -> None:
    """Fill x, so that matrix @ x = vector, by Gauss-Jordan elimination.

    `matrix` is positive definite, and is used up.
    """
    for a in range(_PARAMETERS):
        x[a] = vector[a]
    for a in range(_PARAMETERS):
        for b in range(_PARAMETERS):
            if b != a:
                factor = matrix[b, a] / matrix[a, a]
                x[b] -= factor * x[a]
                for c in range(_PARAMETERS):
                    matrix[b, c] -= factor * matrix[a, c]
    for a in range(_PARAMETERS):
        x[a] /= matrix[a, a]


@njit(**VECTOR)
def assess(
    form: Form,
    bins: Bins,
    priors: Priors,
    remaining: FloatArray,
    geometric: bool,
    series: int,
    point: FloatArray,
    gradient: FloatArray,
    information: FloatArray,
    score: FloatArray,
    weight: FloatArray,
) -> float:
    """One series' log posterior at `point`. The last four arguments are filled in.

    Each step has a loop of its own, so that the processor can do several bins at once. An array
    that has served its purpose is used again under a new name.
    """
    rows = slice(bins.starts[series], bins.starts[series + 1])
    position = bins.position[rows]
    n = bins.n[rows]
    hits = bins.hits[rows]
    remaining = remaining[rows]
    score = score[rows]
    weight = weight[rows]
    work = np.empty((5, len(n)))

    # The log threshold in each bin, and its derivative in the first log threshold.
    log_threshold = work[0]
    share_of_first = work[1]
    log_first = point[0]
    log_second = point[1]
    if geometric:
        for i in range(len(n)):
            share_of_first[i] = remaining[i]
            log_threshold[i] = remaining[i] * log_first + (1 - remaining[i]) * log_second
    else:
        first = math.exp(log_first)
        second = math.exp(log_second)
        for i in range(len(n)):
            threshold = remaining[i] * first + (1 - remaining[i]) * second
            share_of_first[i] = remaining[i] * first / threshold
            log_threshold[i] = log(threshold)

    # The drive, and how fast it falls as the log threshold rises.
    drive = log_threshold  # which each loop reads before it writes
    fall = work[2]
    slope = math.exp(point[_SLOPE])
    if form.choice:
        for i in range(len(n)):
            drive[i] = fall[i] = position[i] * exp(-drive[i])
    elif form.linear:
        for i in range(len(n)):
            fall[i] = slope * exp(min(position[i] - drive[i], 50))
            drive[i] = fall[i] - slope
    else:
        for i in range(len(n)):
            drive[i] = slope * (position[i] - drive[i])
            fall[i] = slope

    # The binomial log likelihood.
    p = work[3]
    derivative = work[4]
    scaled = priors.scaled[series]
    shape = scaled[0], scaled[1], scaled[2], scaled[3]
    fill_probabilities(form.link, shape, drive, p, derivative)
    log_posterior = 0.0
    for i in range(len(n)):
        log_posterior += hits[i] * log(p[i]) + (n[i] - hits[i]) * log(1 - p[i])

    # Each bin's score and Fisher information: about its drive, and then about its log threshold.
    drive_score = p
    drive_information = derivative
    for i in range(len(n)):
        ratio = derivative[i] / (p[i] * (1 - p[i]))
        drive_score[i] = ratio * (hits[i] - n[i] * p[i])
        drive_information[i] = ratio * n[i] * derivative[i]
    for i in range(len(n)):
        score[i] = -fall[i] * drive_score[i]
        weight[i] = fall[i] ** 2 * drive_information[i]

    # The drive's derivative in each parameter. That in the log slope is the drive itself.
    in_first = share_of_first
    in_second = fall
    for i in range(len(n)):
        share = share_of_first[i]
        in_first[i] = -fall[i] * share
        in_second[i] = -fall[i] * (1 - share)
    jacobian = in_first, in_second, drive

    # Sum those over the bins, and add the normal priors. For choices the threshold is the JND,
    # so the data say nothing of a separate slope.
    for a in range(_PARAMETERS):
        informative_bins = 0 if form.choice and a == _SLOPE else len(n)
        sd = priors.sd[series, a]
        z = (point[a] - priors.mean[series, a]) / sd
        log_posterior -= z**2 / 2
        in_a = jacobian[a]
        total = -z / sd
        for i in range(informative_bins):
            total += drive_score[i] * in_a[i]
        gradient[a] = total
        for b in range(a + 1):
            in_b = jacobian[b]
            total = 1 / sd**2 if a == b else 0.0
            for i in range(informative_bins):
                total += drive_information[i] * in_a[i] * in_b[i]
            information[a, b] = information[b, a] = total
    return log_posterior
