"""Curves of choices whose two ends lie at unequal distances from 0 and 1.

    P(right) = lower + (upper − lower) F((level − PSE) / scale)

This is fitted at the posterior's peak, with intervals from the curvature there. It replaces the
symmetric curve where a likelihood-ratio test prefers it.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.special import chdtrc, expit, logit, xlogy

from psychsim.core.arrays import FloatArray, IntArray
from psychsim.psychometrics.data.counts import Counts
from psychsim.psychometrics.thresholds.posterior import MEDIAN, CurveFit, choice_curve

FEWEST_LEVELS = 5  # one more than the parameters
SIGNIFICANT = 0.01
# An asymptote's *gap* is its distance from 0 or from 1. The logit of twice the gap is fitted.
_GAP_MEAN = -2.0  # of that logit's normal prior
_GAP_SD = 2.0
_STARTING_GAPS = 0.02, 0.4  # the search starts within these, where the logit is not yet flat
_JNDS_IN_RANGE = 5  # the prior's median JND is the range of the levels over this
_WIDE = 3.0  # the SD of the PSE's prior in ranges of the levels, and of the log JND's
_BOUND = 6  # of the search, in SDs of the prior
_STEP = 1e-6  # of a finite difference, in the same units
_QUANTILES = np.array([-1.96, 0, 1.96])


class _Peak(NamedTuple):
    parameters: FloatArray  # the PSE, the log slope, and the logits of the lower and upper gaps
    errors: FloatArray  # their standard errors
    deviance: float


def free_asymptotes(fit: CurveFit, counts: Counts, cells: IntArray) -> CurveFit:
    """Try unequal asymptotes in these cells."""
    location = fit.location.copy()
    log_slope = fit.log_slope.copy()
    asymptotes = fit.asymptotes.copy()
    for cell in cells:
        rows = slice(*np.searchsorted(counts.cell, [cell, cell + 1]))
        level = counts.level[rows]
        if len(level) < FEWEST_LEVELS:
            continue
        n = counts.sums["n"][rows]
        hits = counts.sums["hits"][rows]
        symmetric = fit.curve(np.full(len(level), cell), level)[0]
        peak = _find_peak(fit, cell, level, n, hits)
        # The curve has one more parameter, so the test has one degree of freedom.
        chi_square = max(_deviance(symmetric, n, hits) - peak.deviance, 0)
        if chdtrc(1, chi_square) < SIGNIFICANT:
            location[:, cell] = peak.parameters[0] + peak.errors[0] * _QUANTILES
            log_slope[:, cell] = peak.parameters[1] + peak.errors[1] * _QUANTILES
            asymptotes[:, cell] = _asymptotes(peak.parameters)
    return replace(fit, location=location, log_slope=log_slope, asymptotes=asymptotes)


def _asymptotes(parameters: FloatArray) -> tuple[float, float]:
    return expit(parameters[2]) / 2, 1 - expit(parameters[3]) / 2


def _deviance(p: FloatArray, n: FloatArray, hits: FloatArray) -> float:
    return (_residuals(p, n, hits) ** 2).sum()


def _residuals(p: FloatArray, n: FloatArray, hits: FloatArray) -> FloatArray:
    """Deviance residuals, whose squares add up to twice the log likelihood that is lost."""
    p = np.clip(p, 1e-12, 1 - 1e-12)
    misses = n - hits
    deviance = 2 * (xlogy(hits, hits / (n * p)) + xlogy(misses, misses / (n * (1 - p))))
    return np.sign(hits - n * p) * np.sqrt(np.maximum(deviance, 0))


def _find_peak(
    fit: CurveFit, cell: int, level: FloatArray, n: FloatArray, hits: FloatArray
) -> _Peak:
    """The search is over the parameters' z scores in their normal priors.

    Minus twice the log posterior is then a sum of squares: of the residuals and of those scores.
    """
    from scipy.optimize import least_squares

    span = np.ptp(level)
    prior_mean = np.array([level.mean(), np.log(_JNDS_IN_RANGE / span), _GAP_MEAN, _GAP_MEAN])
    prior_sd = np.array([_WIDE * span, _WIDE, _GAP_SD, _GAP_SD])

    def curve(z: FloatArray) -> FloatArray:
        parameters = prior_mean + prior_sd * z
        drive = np.exp(parameters[1]) * (level - parameters[0])
        return choice_curve(fit.function, drive, *_asymptotes(parameters))[0]

    def misfit(z: FloatArray) -> FloatArray:
        return np.concatenate([_residuals(curve(z), n, hits), z])

    gaps = np.clip([hits[0] / n[0], 1 - hits[-1] / n[-1]], *_STARTING_GAPS)
    pse = np.clip(fit.location[MEDIAN, cell], level[1], level[-2])
    start = np.array([pse, prior_mean[1], *logit(2 * gaps)])
    z = least_squares(misfit, (start - prior_mean) / prior_sd, bounds=(-_BOUND, _BOUND)).x

    # The curvature is Fisher's information, plus the prior's precision, which is 1 for a z score.
    p = np.clip(curve(z), 1e-9, 1 - 1e-9)
    jacobian = np.array([curve(z + step) - p for step in _STEP * np.eye(len(z))]) / _STEP
    information = jacobian * (n / (p * (1 - p))) @ jacobian.T + np.eye(len(z))
    errors = prior_sd * np.sqrt(np.diag(np.linalg.inv(information)))
    return _Peak(prior_mean + prior_sd * z, errors, _deviance(p, n, hits))
