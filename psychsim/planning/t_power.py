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

    The test is two-sided, or else claims that the effect lies between `bounds`. `sizes` are the
    people in each group of the new study.
    """
    from scipy.stats import nct, t

    people = np.array([sample.people for sample in effect.samples])
    groups = np.array([sample.groups for sample in effect.samples])
    errors = np.array([sample.standard_error for sample in effect.samples])

    # Under the usual flat prior, each sample's true variance is the pilot's times df / χ².
    chi_squared = random.chisquare(people - 1, (_DRAWS, 1, len(people)))
    variances = errors**2 * (people - 1) / chi_squared  # (draws, 1, samples), of their means
    true_effect = random.normal(effect.estimate, np.sqrt(variances.sum(axis=2)))

    # The new study has Welch's standard error and degrees of freedom.
    new_people = np.outer(np.maximum(sizes, 2), groups)  # (sizes, samples)
    new_variances = variances * people / new_people
    new_error = np.sqrt(new_variances.sum(axis=2))
    new_df = new_error**4 / (new_variances**2 / (new_people - 1)).sum(axis=2)

    def find_power(distance: FloatArray, level: float) -> FloatArray:
        """Of a one-sided test, where the truth lies this far beyond its bound."""
        noncentrality = np.clip(distance / new_error, -_CERTAIN, _CERTAIN)
        power = nct.sf(t.isf(level, new_df), new_df, noncentrality)
        return np.where(np.isnan(power), noncentrality > 0, power)  # NaN comes far in a tail

    if bounds is None:
        power = find_power(true_effect, alpha / 2) + find_power(-true_effect, alpha / 2)
    else:
        # Both one-sided tests must succeed, and P(A and B) ≥ P(A) + P(B) − 1. That is exact if one
        # bound is infinite, and too low for equivalence in very small groups.
        above, below = bounds
        power = find_power(true_effect - above, alpha) + find_power(below - true_effect, alpha) - 1
    return np.clip(power, 0, 1)
