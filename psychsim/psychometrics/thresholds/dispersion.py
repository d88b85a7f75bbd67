"""How much wider intervals must be for an observer who is not stable.

The model is the beta-binomial one of psignifit 4. The trials of one cell and level share a
probability that strays from the curve's p, with a variance of dispersion² p (1 - p).
"""

import math
from collections.abc import Sequence

import numpy as np
from scipy.special import ndtr, softmax

from psychsim.core.arrays import FloatArray, IntArray
from psychsim.core.compiling import njit
from psychsim.psychometrics.data.counts import Counts

DISPERSIONS = np.array([0, 0.05, 0.1, 0.17, 0.25, 0.4])
PRIOR = np.array([0.68, 0.04, 0.06, 0.12, 0.08, 0.02])  # the probability of each
_ALIKE = 0.9  # the chance that a series is as stable as the rest of its cohort
_FEWEST = 4  # series, for a cohort to say anything
_MOST_FACTORS = 60  # of a rising factorial that is multiplied out. A longer one could overflow
_BISECTIONS = 14  # which find a widening to four digits


def dispersion_evidence(
    counts: Counts, series: IntArray, p: FloatArray, derivative: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """For each of DISPERSIONS: each series' log likelihood, and the factor on each cell's variance.

    `p` and its `derivative` are the fitted curve's, by row.
    """
    n = counts.sums["n"]
    hits = counts.sums["hits"]
    misses = n - hits
    series_of_row = series[counts.cell]

    # A row's variance is 1 + dispersion² (n - 1) times the binomial one. A cell's rows count by
    # their Fisher information.
    information = n * derivative**2 / (p * (1 - p)) + 1e-12
    repeats = counts.total(information * (n - 1)) / counts.total(information)
    inflation = 1 + DISPERSIONS[:, None] ** 2 * repeats

    binomial = hits * np.log(p) + misses * np.log1p(-p)
    log_likelihoods = [np.bincount(series_of_row, binomial)]
    for dispersion in DISPERSIONS[1:]:
        concentration = dispersion**-2 - 1  # the sum of the beta distribution's two parameters
        by_row = _beta_binomial(hits, misses, p * concentration, (1 - p) * concentration)
        log_likelihoods.append(np.bincount(series_of_row, by_row))

    # A fitted parameter absorbs one row's straying, which is given back as in restricted maximum
    # likelihood. Each cell has a threshold, and they share the slope.
    cells = np.bincount(series)
    parameters = np.minimum(cells + 1, np.bincount(series_of_row))
    per_cell = (parameters / cells)[series]
    absorbed = [np.bincount(series, per_cell * np.log(factor)) / 2 for factor in inflation]
    return np.add(log_likelihoods, absorbed), inflation


@njit(cache=True)
def _beta_binomial(
    hits: FloatArray, misses: FloatArray, a: FloatArray, b: FloatArray
) -> FloatArray:
    """The log probability of one sequence with these counts. Most are small, and whole."""
    log_p = np.empty(len(a))
    for row in range(len(a)):
        right = hits[row]
        wrong = misses[row]
        total = a[row] + b[row]
        if right + wrong > _MOST_FACTORS or right != int(right) or wrong != int(wrong):
            log_p[row] = _log_rising(a[row], right) + _log_rising(b[row], wrong)
            log_p[row] -= _log_rising(total, right + wrong)
        else:
            both = _rising(a[row], int(right)) * _rising(b[row], int(wrong))
            log_p[row] = math.log(both / _rising(total, int(right + wrong)))
    return log_p


@njit(cache=True)
def _rising(start: float, count: int) -> float:
    """The rising factorial: start (start + 1) (start + 2) ..., with `count` factors."""
    product = 1.0
    for step in range(count):
        product *= start + step
    return product


@njit(cache=True)
def _log_rising(start: float, count: float) -> float:
    return math.lgamma(start + count) - math.lgamma(start)


def cohort_prior(evidence: FloatArray) -> tuple[float, ...]:
    """One series says little of its own dispersion, so its prior is learned from all of them."""
    if evidence.shape[1] < _FEWEST:
        return tuple(PRIOR)
    if_all_alike = softmax(evidence.sum(axis=1) + np.log(PRIOR))
    return tuple(_ALIKE * if_all_alike + (1 - _ALIKE) * PRIOR)


def widening(evidence: FloatArray, inflation: FloatArray, prior: Sequence[float]) -> FloatArray:
    """A factor for each cell's 95% intervals. The arrays are (dispersions, cells).

    A cell's posterior is a mixture of normal ones, with one for each dispersion. The factor is
    that mixture's 97.5% point over the binomial posterior's.
    """
    weight = softmax(evidence + np.log(prior)[:, None], axis=0)
    sd = np.sqrt(inflation)  # in binomial SDs
    low = np.ones(sd.shape[1])
    high = sd[-1]
    credible = weight.max(axis=1, initial=0) > 1e-20  # the others would be lost in rounding
    weight = weight[credible]
    sd = sd[credible]
    for _ in range(_BISECTIONS):
        middle = np.sqrt(low * high)
        is_enough = (weight * ndtr(1.96 * middle / sd)).sum(axis=0) >= 0.975
        low = np.where(is_enough, low, middle)
        high = np.where(is_enough, middle, high)
    return low
