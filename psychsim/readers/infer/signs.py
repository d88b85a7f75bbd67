"""Whether negative levels are stimuli on the left. They could also be logarithms."""

from typing import Any

import numpy as np
import pandas as pd

from psychsim.core.arrays import FloatArray

FALLING = -4.0  # a z score of `trend`, below which a fall is beyond doubt
TOLERATED = 0.1  # of trials on which two columns may contradict each other
_CLEAR = 3  # a z score of `trend`
_HINT = 1.5  # likewise
_FEWEST_TRIALS = 20  # that can look logarithmic
_FEWEST_FOR_A_TREND = 10
_UNEVEN = 0.2  # how far the share of one side may lie from a half, beyond two standard errors
_RARELY = 0.25  # of the trials, which is half of what random sides would give


def disagreement(first: FloatArray, second: FloatArray) -> float:
    """0 if two columns of sides are the same or opposite, 0.5 if unrelated, NaN if unknown."""
    product = (first * second)[abs(first * second) == 1]
    return (1 - abs(product.mean(dtype=float))) / 2 if len(product) else np.nan


def may_be_logarithms(level: FloatArray, side: FloatArray, correct: FloatArray) -> bool:
    """Not if `side` bears the signs out, in either direction, nor if they look like sides."""
    if disagreement(np.sign(level), side) <= TOLERATED:
        return False
    return bool((level <= 0).all()) or _look_logarithmic(level[level != 0], correct[level != 0])


def is_the_choice(level: FloatArray, correct: FloatArray, key: FloatArray) -> bool:
    """Whether the column taken for correct follows the response and the signed level instead.

    A staircase that seeks a point of equality is fed with the choice.
    """
    unscored = disagreement(np.sign(level) * key, 2 * correct - 1) > TOLERATED
    follows = disagreement(2 * correct - 1, key) < _RARELY and abs(trend(level, correct)) > _CLEAR
    return unscored and follows


def _look_logarithmic(level: FloatArray, correct: FloatArray) -> bool:
    if np.isnan(correct).all() or len(level) < _FEWEST_TRIALS:
        return False
    negative = level < 0
    # On the left, more negative levels would be easier. In logarithms, they are harder.
    with_negative_size = trend(-level[negative], correct[negative])
    if with_negative_size < -_HINT and _rises_with_signed_level(level, correct):
        return True
    if with_negative_size < -_CLEAR and trend(level[~negative], correct[~negative]) > -1:
        return True  # and the positive levels do not get harder too, as a mask's would
    if set(-level[negative]) == set(level[~negative]):
        return False
    # Sides come at random, about equally often and at the same levels. Decibels do not.
    is_lopsided = abs(negative.mean() - 0.5) > _UNEVEN + 1 / np.sqrt(len(level))
    keeps_its_sign = np.diff(negative).mean() < _RARELY
    negatives_are_harder = trend(negative, correct) < FALLING
    sizes_differ = abs(trend(abs(level), negative.astype(float))) > -FALLING
    return bool(is_lopsided or keeps_its_sign or negatives_are_harder or sizes_differ)


def _rises_with_signed_level(level: FloatArray, correct: FloatArray) -> bool:
    """Whether accuracy clearly does, and by two standard errors more than with the level's size."""
    return trend(level, correct) > max(_CLEAR, trend(abs(level), correct) + 2)


def trend(values: Any, hits: Any, n: Any = None) -> float:
    """The z score of a rise in hits with the values' rank (Cochran and Armitage).

    Each row has `n` trials, or else one.
    """
    known = ~np.isnan(hits + np.asarray(values, float))
    n = (np.ones(len(hits)) if n is None else n)[known]
    hits = hits[known].astype(float)
    if n.sum() < _FEWEST_FOR_A_TREND:
        return 0
    rank = pd.Series(values[known]).rank().to_numpy()
    share = hits.sum() / n.sum()
    rank = rank - np.average(rank, weights=n)
    spread = np.sqrt(n @ rank**2 * share * (1 - share))
    return float(rank @ hits / spread) if spread > 0 else 0
