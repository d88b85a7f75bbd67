"""Quantiles of a posterior that is known on a coarse grid."""

import math

import numpy as np

from psychsim.core.arrays import FloatArray
from psychsim.core.compiling import njit
from psychsim.core.vectors import VECTOR
from psychsim.psychometrics.thresholds.functions import clip

_BRACKET = 7  # SDs about the mean. By Chebyshev's inequality, they hold the 2.5% and 97.5% points
_TOLERANCE = 0.01  # SDs
_MOST_STEPS = 30


@njit(**VECTOR)
def quantiles(
    axes: FloatArray, divisors: FloatArray, mass: FloatArray, shares: tuple[float, float, float]
) -> FloatArray:
    """(shares, cells): the quantiles of x / divisor, where x is a point on the cell's axis.

    `axes` is (cells, points), `divisors` is (cells, divisors), and their joint posterior `mass` is
    (cells, divisors, points). Each point's mass is spread evenly over its step. The middle share is
    a half.
    """
    cells, count, points = mass.shape
    values = np.empty((3, cells))
    edges = np.empty(points + 1)
    inverse_widths = np.empty(points)
    for c in range(cells):
        edges[0] = axes[c, 0]
        edges[points] = axes[c, points - 1]
        for g in range(1, points):
            edges[g] = (axes[c, g - 1] + axes[c, g]) / 2
        for g in range(points):
            inverse_widths[g] = 1 / (edges[g + 1] - edges[g])
        mean = 0.0
        for s in range(count):
            for g in range(points):
                mean += mass[c, s, g] * axes[c, g] / divisors[c, s]
        variance = 0.0  # between the points
        within_steps = 0.0  # what the spreading adds to that
        for s in range(count):
            for g in range(points):
                variance += mass[c, s, g] * (axes[c, g] / divisors[c, s] - mean) ** 2
                width = (edges[g + 1] - edges[g]) / divisors[c, s]
                within_steps += mass[c, s, g] * width**2 / 12
        sd = math.sqrt(variance + within_steps)
        for q, share in enumerate(shares):
            values[q, c] = _invert_cdf(edges, inverse_widths, divisors[c], mass[c], share, mean, sd)
        # Take what the spreading added back out of the interval (Sheppard's correction).
        excess = 1 - math.sqrt(variance / (variance + within_steps))
        for q in 0, 2:
            values[q, c] += (values[1, c] - values[q, c]) * excess
    return values


@njit(**VECTOR)
def _invert_cdf(
    edges: FloatArray,
    inverse_widths: FloatArray,
    divisors: FloatArray,
    mass: FloatArray,
    share: float,
    mean: float,
    sd: float,
) -> float:
    """The value with `share` below it, by Newton's method. A step that strays is a bisection."""
    low = mean - _BRACKET * sd
    high = mean + _BRACKET * sd
    value = mean + 4 * (share - 0.5) * sd  # near the normal quantile, for a 95% interval
    for _ in range(_MOST_STEPS):
        cdf = 0.0
        density = 0.0
        for s in range(len(divisors)):
            divisor = divisors[s]
            x = value * divisor
            for g in range(len(inverse_widths)):
                part = (x - edges[g]) * inverse_widths[g]  # of this step, that lies below x
                cdf += mass[s, g] * clip(part, 0.0, 1.0)
                density += mass[s, g] * inverse_widths[g] * divisor * ((part >= 0) & (part < 1))
        if cdf < share:
            low = value
        else:
            high = value
        step = (share - cdf) / (density + 1e-300)
        if abs(step) < _TOLERANCE * sd:
            return value + step
        value = value + step if low < value + step < high else (low + high) / 2
    return value
