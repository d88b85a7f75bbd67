"""The power that a pilot's effect gives with no model at all, by the noncentral t distribution."""

import numpy as np

from psychsim.core.arrays import FloatArray
from psychsim.core.pilot import PlannedEffect

_DRAWS = 4000
_CERTAIN = 1e3  # a noncentrality beyond which a test always or never succeeds


def draw_powers(
    effect: PlannedEffect,
    sizes: list[float],
    alpha: float,
    random: np.random.Generator,
    bounds: tuple[float, float] | None = None,
) -> FloatArray:
    """(draws, sizes): the power of a t test, for effects drawn from their posterior.

    The test is two-sided, or else claims that the effect lies between `bounds`. Under the usual
    flat prior, the true standard error is the pilot's times sqrt(df / χ²).
    """
    from scipy.stats import hmean, nct, t

    chi_squared = random.chisquare(effect.df, (_DRAWS, 1))
    true_error = effect.standard_error * np.sqrt(effect.df / chi_squared)
    true_effect = random.normal(effect.estimate, true_error)
    completed = np.maximum(sizes, 2)
    new_error = true_error * np.sqrt(hmean(effect.sizes) / completed)
    new_df = len(effect.sizes) * (completed - 1)

    def find_power(distance: FloatArray, level: float) -> FloatArray:
        """Of a one-sided test, where the truth lies this far beyond its bound."""
        noncentrality = np.clip(distance / new_error, -_CERTAIN, _CERTAIN)
        power = nct.sf(t.isf(level, new_df), new_df, noncentrality)
        return np.where(np.isnan(power), noncentrality > 0, power)  # NaN comes far in a tail

    if bounds is None:
        power = find_power(true_effect, alpha / 2) + find_power(-true_effect, alpha / 2)
    else:  # both one-sided tests must succeed, and one against an infinite bound always does
        above, below = bounds
        power = find_power(true_effect - above, alpha) + find_power(below - true_effect, alpha) - 1
    return np.clip(power, 0, 1)
