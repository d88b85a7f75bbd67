"""Means over subjects with Student's distribution, and the linear model that adjusts them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import stdtr, stdtrit

from psychsim.core.arrays import FloatArray

ALPHA = 0.05
KNOWN_ERROR = 1e6  # the degrees of freedom of a standard error that was not estimated from scatter
_NO_SPREAD = 1e-10  # identical values, as at ceiling, leave nothing to test against


@dataclass(frozen=True)
class Estimate:
    """It stays in the units that it was computed in. Too few subjects give it NaN."""

    mean: float = math.nan
    standard_error: float = math.nan
    df: float = math.nan

    @classmethod
    def of(cls, values: FloatArray) -> "Estimate":
        count = len(values)
        if count < 2:
            return cls(float(values[0]) if count else math.nan)
        return cls(float(values.mean()), float(values.std(ddof=1)) / math.sqrt(count), count - 1)

    @property
    def is_testable(self) -> bool:
        return self.standard_error > _NO_SPREAD

    @property
    def t(self) -> float:
        return self.mean / self.standard_error if self.is_testable else math.nan

    @property
    def p(self) -> float:
        """Two-sided, against 0."""
        return float(2 * stdtr(self.df, -abs(self.t)))

    def p_between(self, above: float, below: float) -> float:
        """For the claim that the mean lies between two bounds, of which one may be infinite.

        With two, this is the larger p of two one-sided tests (Schuirmann 1987).
        """
        if not self.is_testable:
            return math.nan
        nearest = min(self.mean - above, below - self.mean)
        return float(stdtr(self.df, -nearest / self.standard_error))

    def half_width(self, level: float = 0.95) -> float:
        if not self.df > 0:
            return math.nan
        return float(stdtrit(self.df, (1 + level) / 2)) * self.standard_error

    def interval(self, level: float = 0.95) -> tuple[float, float]:
        return self.mean - self.half_width(level), self.mean + self.half_width(level)

    def minus(self, other: "Estimate") -> "Estimate":
        return weighted_sum([self, other], [1, -1])


def weighted_sum(estimates: Sequence[Estimate], weights: Sequence[float]) -> Estimate:
    """Of independent estimates, with the degrees of freedom of Welch and Satterthwaite."""
    mean = sum(weight * each.mean for each, weight in zip(estimates, weights, strict=True))
    variances = [(w * each.standard_error) ** 2 for each, w in zip(estimates, weights, strict=True)]
    variance = sum(variances)
    if not variance > _NO_SPREAD**2:
        return Estimate(mean, math.sqrt(variance), sum(each.df for each in estimates))
    shares = sum(part**2 / each.df for part, each in zip(variances, estimates, strict=True))
    return Estimate(mean, math.sqrt(variance), variance**2 / shares)


def adjusted_sum(
    samples: Sequence[FloatArray], weights: Sequence[float], covariates: Sequence[FloatArray]
) -> Estimate:
    """A weighted sum of the means of independent samples, at the covariates' overall means.

    This is least squares with a mean for each sample and one slope for each covariate, and HC3
    standard errors (MacKinnon & White 1985). Each of `covariates` is (subjects, covariates).
    """
    y = np.concatenate(samples)
    membership = np.eye(len(samples)).repeat([len(sample) for sample in samples], axis=0)
    x = np.vstack(covariates)
    if min(map(len, samples)) < 2 or not x.std(axis=0).all():
        return Estimate()
    x = (x - x.mean(axis=0)) / x.std(axis=0)
    design = np.hstack([membership, x])
    df = len(y) - design.shape[1]
    if df < 1 or np.linalg.matrix_rank(design) < design.shape[1]:
        return Estimate()
    solver = np.linalg.pinv(design)
    coefficients = solver @ y
    leverage = np.einsum("ij,ji->i", design, solver)
    left_out_residuals = (y - design @ coefficients) / np.maximum(1 - leverage, 1e-9)
    influence = np.asarray(weights) @ solver[: len(samples)]
    variance = ((influence * left_out_residuals) ** 2).sum()
    # The covariates' means are themselves estimates. That cancels in a difference between samples.
    explained = x @ coefficients[len(samples) :]
    variance += sum(weights) ** 2 * explained.var(ddof=1) / len(y)
    return Estimate(float(influence @ y), math.sqrt(variance), df)


def mean_difference(samples: Sequence[FloatArray], paired: bool = False) -> Estimate:
    """One sample's mean, or the difference of two: in pairs, or else by Welch's method."""
    if len(samples) == 1:
        return Estimate.of(samples[0])
    if paired:
        return Estimate.of(samples[0] - samples[1])
    return Estimate.of(samples[0]).minus(Estimate.of(samples[1]))


def hedges_g(samples: Sequence[FloatArray], paired: bool = False) -> float:
    """The mean difference over the pooled SD, without the bias that small samples give it."""
    samples = [samples[0] - samples[1]] if paired else samples
    df = sum(len(sample) - 1 for sample in samples)
    estimate = mean_difference(samples)
    if df < 2 or not estimate.is_testable:
        return math.nan
    pooled_variance = sum(len(sample) * sample.var() for sample in samples) / df
    return estimate.mean / math.sqrt(pooled_variance) * (1 - 3 / (4 * df - 1))


def holm(p: Sequence[float] | FloatArray) -> FloatArray:
    """Holm's correction. Tests that could not be made do not count."""
    p = np.asarray(p, float)
    order = np.argsort(p)[: np.count_nonzero(~np.isnan(p))]
    corrected = np.full(len(p), np.nan)
    tests_left = np.arange(len(order), 0, -1)
    corrected[order] = np.minimum(np.maximum.accumulate(p[order] * tests_left), 1)
    return corrected
