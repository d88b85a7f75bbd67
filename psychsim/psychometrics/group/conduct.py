"""Changes in how people answer, which can pass for a change in what they see.

Each function takes a `Conduct` whose arrays are (2, series): the earlier stage and the later.
"""

from collections.abc import Iterator

import numpy as np

from psychsim.core.mentions import argument
from psychsim.psychometrics.group.estimate import ALPHA, Estimate
from psychsim.psychometrics.learning.stage_fits import Conduct

_SURE = 2.6  # a z score
_LEAST_BIAS = 0.1  # the least change that matters, in z
_LEAST_MISSING = 0.015  # likewise, as a share of the trials


def doubt_missing_answers(conduct: Conduct) -> Iterator[str]:
    missing = np.nansum(conduct.missing, axis=1)
    trials = missing + conduct.answered.sum(axis=1)
    # This is the z test of two proportions.
    before, after = missing / trials
    share = missing.sum() / trials.sum()
    error = np.sqrt(share * (1 - share) * (1 / trials).sum())
    if abs(after - before) > max(_LEAST_MISSING, _SURE * error):
        yield (
            f"missing answers went from {before:.0%} to {after:.0%}, which can change the "
            f"result ({argument('missing')})"
        )


def doubt_bias(conduct: Conduct) -> Iterator[str]:
    """People lean either way, so it is the squares of their biases that are compared."""
    known = conduct[~np.isnan(conduct.bias).any(axis=0)]
    if not known.bias.size:
        return
    variance = known.bias_error**2
    squares = known.bias**2 - variance  # which is unbiased for the square of the true bias
    # A normal estimate's square has a variance of 2σ⁴ + 4σ²μ². With no change, μ² is their mean.
    if_unchanged = np.maximum(squares.mean(axis=0), 0)
    variance_of_squares = 2 * variance**2 + 4 * variance * if_unchanged
    z = (squares[1] - squares[0]).sum() / np.sqrt(variance_of_squares.sum())
    before, after = np.sqrt(np.maximum(squares.mean(axis=1), 0))
    if abs(z) > _SURE and abs(after - before) > _LEAST_BIAS:
        yield (
            f"the size of the response bias went from {before:.2f} to {after:.2f} (in z), which "
            "changes thresholds too"
        )


def doubt_speed(gain: Estimate, speeding: Estimate, relative: str = "") -> Iterator[str]:
    """`speeding` is the fall of the log reaction time. `relative` names any other sample."""
    if not (gain.p < ALPHA and speeding.p < ALPHA):
        return
    if gain.mean > 0 > speeding.mean:
        yield (
            f"answers also became {np.expm1(-speeding.mean):.0%} slower{relative}, so speed may "
            "have been traded for accuracy"
        )
    elif gain.mean < 0 < speeding.mean:
        yield (
            f"answers also took {-np.expm1(-speeding.mean):.0%} less time{relative}, so accuracy "
            "may have been traded for speed"
        )
