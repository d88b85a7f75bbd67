"""Signal detection theory: d′ and the side bias."""

from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from scipy.special import ndtr, ndtri

from psychsim.core.arrays import FloatArray
from psychsim.psychometrics.data.counts import Counts
from psychsim.psychometrics.data.records import Record

_D_PRIMES = np.linspace(-6, 8, 281)  # between which accuracy is interpolated
_NODES = 41  # of the Gauss-Hermite quadrature


def z_score(hits: Any, n: Any) -> tuple[FloatArray, FloatArray]:
    """The z of a share, with half a trial added to each count, and its variance. NaN if n is 0."""
    p = np.where(n > 0, (hits + 0.5) / (n + 1), np.nan)
    z = ndtri(p)
    # By the delta method, it is the share's variance over the squared normal density at z.
    return z, p * (1 - p) * 2 * np.pi * np.exp(z**2) / (n + 1)


@cache
def _accuracies(chance: float, is_detection: bool) -> FloatArray:
    """P(correct) at each of _D_PRIMES, for an unbiased observer."""
    is_one_in_m = chance >= 0.01 and abs(1 / chance - round(1 / chance)) <= 0.05
    if is_detection or not is_one_in_m:  # then chance is a false-alarm rate
        return ndtr(_D_PRIMES + ndtri(max(chance, 0.005)))
    if chance == 0.5:
        return ndtr(_D_PRIMES / 2)  # as z(hits) - z(false alarms) would have it
    # With m alternatives, it is the mean of Φ(noise + d′) ^ (m - 1) over normal noise.
    rivals = round(1 / chance) - 1
    noise, weights = np.polynomial.hermite_e.hermegauss(_NODES)
    return ndtr(noise + _D_PRIMES[:, None]) ** rivals @ weights / weights.sum()


def d_prime(correct: Any, n: Any, chance: FloatArray, is_detection: bool) -> FloatArray:
    """From accuracy alone. With several alternatives, the largest noisy signal is chosen."""
    accuracy = (correct + 0.5) / (n + 1)
    d_primes = np.full(len(n), np.nan)
    for rate in np.unique(chance):
        cells = (chance == rate) & (n > 0)
        d_primes[cells] = np.interp(accuracy[cells], _accuracies(rate, is_detection), _D_PRIMES)
    return d_primes


@dataclass(frozen=True)
class Sensitivity(Record):
    """Of each cell, over all its levels. d′ is free of side bias where the sides are known."""

    d_prime: FloatArray
    d_prime_error: FloatArray
    bias: FloatArray  # c; in a yes/no task, z of the correct rejections, which no signal moves
    bias_error: FloatArray


def sensitivity_of(counts: Counts, chance: FloatArray, is_detection: bool) -> Sensitivity:
    sided = counts.total("shown_left") + counts.total("shown_right") > 0

    def z_on(side: str, key: str) -> tuple[FloatArray, FloatArray]:
        """Where it is not known which key is the left one, the keys stand in for the sides."""
        correct = np.where(sided, counts.total(f"correct_{side}"), counts.total(f"correct_{key}"))
        shown = np.where(sided, counts.total(f"shown_{side}"), counts.total(f"shown_{key}"))
        return z_score(correct, shown)

    left, left_variance = z_on("left", "one")
    right, right_variance = z_on("right", "other")
    error = np.sqrt(left_variance + right_variance)

    # Without two sides, d′ comes from accuracy. Its error is its rise over one error of the hits.
    hits = counts.total("hits")
    trials = counts.total("n")
    hits_error = np.sqrt((hits + 0.5) * (trials - hits + 0.5) / (trials + 1))
    unsided = d_prime(hits, trials, chance, is_detection)
    low = d_prime(hits - hits_error / 2, trials, chance, is_detection)
    high = d_prime(hits + hits_error / 2, trials, chance, is_detection)

    detects = counts.total("catch") > 0
    return Sensitivity(
        d_prime=np.where(np.isnan(error), unsided, left + right),
        d_prime_error=np.where(np.isnan(error), high - low, error),
        bias=np.where(detects, left, (left - right) / 2),
        bias_error=np.where(detects, np.sqrt(left_variance), error / 2),
    )
