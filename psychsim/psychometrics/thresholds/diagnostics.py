"""Whether a cell can bear a threshold, and how well its curve fits."""

from dataclasses import dataclass
from enum import IntFlag, auto
from typing import Any

import numpy as np
from scipy.special import chdtrc, xlogy

from psychsim.core.arrays import BoolArray, FloatArray, IntArray
from psychsim.core.mentions import argument
from psychsim.psychometrics.data.counts import Counts
from psychsim.psychometrics.data.records import Record
from psychsim.psychometrics.thresholds.posterior import MEDIAN, CurveFit

FEWEST_TRIALS = 20
ONE_SIDED = 0.9  # the share of the responses that go one way
_POOR_FIT = 0.001  # a p value
_RELIABLE = 2.58  # the z score of a trend, at p < 0.005
_ABOVE_CHANCE = 2  # standard errors
_BELOW_CHANCE = 3  # likewise
_LEAST_WEIGHT = 0.01  # of a level above 0 in the test against chance, even if the curve is flat
_MOST_BINS = 12  # of levels, in the deviance
_TRIALS_PER_BIN = 10
_FITTED_PARAMETERS = 2  # the degrees of freedom that a curve takes from the deviance


class Flaw(IntFlag):
    """Why a cell's threshold may not mean what it seems to."""

    TOO_FEW_TRIALS = auto()
    ALL_CORRECT = auto()
    AT_CHANCE = auto()
    BELOW_CHANCE = auto()
    FALLING_WITH_LEVEL = auto()
    ONE_SIDED = auto()
    EXTRAPOLATED = auto()
    POOR_FIT = auto()
    BELL_SHAPED = auto()
    UNEQUAL_ASYMPTOTES = auto()

    @property
    def words(self) -> str:
        hyphenated = self in (Flaw.ONE_SIDED, Flaw.BELL_SHAPED)
        return str(self.name).lower().replace("_", "-" if hyphenated else " ")


MEANINGS = {
    Flaw.TOO_FEW_TRIALS: f"Fewer than {FEWEST_TRIALS} trials above level 0: the prior decides.",
    Flaw.ALL_CORRECT: "Ceiling. The threshold lies somewhere below the tested levels.",
    Flaw.AT_CHANCE: "Floor. Responses cannot be told from guesses, so the threshold is a bound.",
    Flaw.BELOW_CHANCE: "Some levels are reliably below chance. For yes/no data, or more than two "
    f"alternatives, give {argument('chance')}. Otherwise check how the answers are coded.",
    Flaw.FALLING_WITH_LEVEL: "Performance gets worse as the level rises. If higher levels are "
    f"harder, add {argument('harder', 'higher')}. Otherwise check the level's column.",
    Flaw.ONE_SIDED: "Over 90% of responses go one way. A bias can pass for a high threshold.",
    Flaw.EXTRAPOLATED: "The threshold lies outside the tested levels, so it rests on the slope.",
    Flaw.POOR_FIT: "The curve misses the data (p < 0.001). Unlike conditions may have been pooled.",
    Flaw.BELL_SHAPED: "The answers rise and then fall with the level, or the reverse, as in "
    "judgements of simultaneity. psychsim fits only rising curves, so this PSE and JND mean "
    "nothing.",
    Flaw.UNEQUAL_ASYMPTOTES: "The curve's two ends were fitted apart. Its PSE is the midpoint "
    "between them, and not the level that gets half of the answers.",
}


def name_flaws(flaws: IntArray) -> Any:
    """Each cell's flaws in words, joined by semicolons."""
    codes, cells = np.unique(flaws, return_inverse=True)
    texts = ["; ".join(flaw.words for flaw in Flaw if code & flaw) for code in codes]
    return np.array(texts, object)[cells]


def measure_goodness_of_fit(counts: Counts, expected: FloatArray) -> dict[str, FloatArray]:
    """The deviance over bins of neighbouring levels. `expected` is the fitted curve, by row."""
    n = counts.sums["n"]
    total = counts.total("n")
    bins = np.clip(total // _TRIALS_PER_BIN, 1, _MOST_BINS)[counts.cell]
    # A row goes to the bin in which its middle trial lies.
    middle = (_trials_below(counts, n) + n / 2) / total[counts.cell]
    bin_number = counts.cell * _MOST_BINS + (middle * bins).astype(int)

    def by_bin(values: FloatArray) -> Any:
        return np.bincount(bin_number, values, _MOST_BINS * len(total)).reshape(-1, _MOST_BINS)

    def log_ratio(observed: FloatArray, predicted: FloatArray) -> FloatArray:
        return xlogy(observed, observed / np.maximum(predicted, 1e-300))

    trials = by_bin(n)
    hits = by_bin(counts.sums["hits"])
    expected_hits = by_bin(n * expected)
    terms = log_ratio(hits, expected_hits) + log_ratio(trials - hits, trials - expected_hits)
    deviance = 2 * terms.sum(axis=1)
    df = (trials > 0).sum(axis=1) - _FITTED_PARAMETERS
    p = np.where(df > 0, chdtrc(np.maximum(df, 1), deviance), np.nan)
    return {"deviance": deviance, "deviance_df": np.maximum(df, 0), "fit_p": p}


def find_flaws(
    counts: Counts, fit: CurveFit, expected: FloatArray, fit_p: FloatArray, levelled: bool
) -> IntArray:
    """Those that each cell shows by itself."""
    trend = _trend(counts, counts.sums["n"], counts.sums["hits"])
    cells_with = {
        Flaw.FALLING_WITH_LEVEL: trend < -_RELIABLE,
        Flaw.POOR_FIT: fit_p < _POOR_FIT,
        Flaw.ONE_SIDED: _is_one_sided(counts),
    }
    if fit.function.choice:
        cells_with |= _flaws_of_choices(counts, fit, trend)
    else:
        cells_with |= _flaws_of_accuracy(counts, fit, expected, levelled)
    flaws = np.sum([np.where(cells, flaw.value, 0) for flaw, cells in cells_with.items()], axis=0)
    if fit.function.choice:  # the other flaws would only be this one's symptoms
        flaws[_is_bell_shaped(counts)] = Flaw.BELL_SHAPED
    return flaws


def _flaws_of_accuracy(
    counts: Counts, fit: CurveFit, expected: FloatArray, levelled: bool
) -> dict[Flaw, BoolArray]:
    n = counts.sums["n"]
    hits = counts.sums["hits"]
    shown = counts.level > 0
    lowest, highest = _range_of_levels(counts)
    threshold = fit.threshold[MEDIAN]
    guess = fit.guess[counts.cell]
    # Levels count by how much the curve says they can tell: a zero level tells nothing.
    weight = expected - guess + _LEAST_WEIGHT * shown
    z = _score_test(counts, weight, hits - n * guess, n * guess * (1 - guess))
    return {
        Flaw.TOO_FEW_TRIALS: counts.total(n * shown) < FEWEST_TRIALS,
        Flaw.ALL_CORRECT: (counts.total((n - hits) * shown) == 0) & (highest > 0),
        Flaw.AT_CHANCE: (z > -_BELOW_CHANCE) & (z < _ABOVE_CHANCE),
        Flaw.BELOW_CHANCE: z <= -_BELOW_CHANCE,
        Flaw.EXTRAPOLATED: ((threshold < lowest) | (threshold > highest)) & levelled,
    }


def _flaws_of_choices(counts: Counts, fit: CurveFit, trend: FloatArray) -> dict[Flaw, BoolArray]:
    lowest, highest = _range_of_levels(counts)
    pse = fit.location[MEDIAN]
    jnd = fit.threshold[MEDIAN]
    misses_pse = (pse < lowest) | (pse > highest)
    reaches_jnd = (pse - jnd >= lowest) | (pse + jnd <= highest)
    one_level_each_side = np.bincount(counts.cell) <= 2
    return {
        Flaw.TOO_FEW_TRIALS: counts.total("n") < FEWEST_TRIALS,
        Flaw.ALL_CORRECT: _is_separated(counts),
        Flaw.AT_CHANCE: (trend >= -_RELIABLE) & (trend < _ABOVE_CHANCE),
        Flaw.EXTRAPOLATED: misses_pse | ~reaches_jnd | one_level_each_side,
        Flaw.UNEQUAL_ASYMPTOTES: fit.unequal,
    }


def _range_of_levels(counts: Counts) -> tuple[FloatArray, FloatArray]:
    """Each cell's lowest and highest."""
    starts = np.searchsorted(counts.cell, np.arange(len(counts.cells) + 1))
    return counts.level[starts[:-1]], counts.level[starts[1:] - 1]


@dataclass(frozen=True)
class LowLevels(Record):
    """By cell, for its whole series: the hits beyond chance in the lowest third of the trials."""

    excess: FloatArray
    variance: FloatArray

    def below_chance(self, series: Any) -> bool:
        """Whether some series together are plainly so. `series` picks one cell of each."""
        return self.excess[series].sum() < -_BELOW_CHANCE * np.sqrt(self.variance[series].sum())

    def flaws(self, opens_series: BoolArray) -> IntArray:
        """Less is needed of one series where all of them together are plainly below chance."""
        errors = 1 if self.below_chance(opens_series) else _BELOW_CHANCE
        return np.where(self.excess < -errors * np.sqrt(self.variance), Flaw.BELOW_CHANCE.value, 0)


def low_levels(counts: Counts, fit: CurveFit, series: IntArray) -> LowLevels:
    n = counts.sums["n"]
    guess = fit.guess[counts.cell]
    low = _trials_below(counts, n) < counts.total("n")[counts.cell] / 3
    low &= (counts.total("catch") == 0)[counts.cell] & (not fit.function.choice)
    owner = series[counts.cell]
    excess: Any = np.bincount(owner, low * (counts.sums["hits"] - n * guess))
    variance: Any = np.bincount(owner, low * n * guess * (1 - guess))
    return LowLevels(excess[series], variance[series])


def _trials_below(counts: Counts, n: FloatArray) -> FloatArray:
    """By row: its cell's trials at lower levels."""
    total = counts.total(n)
    return np.cumsum(n) - n - (np.cumsum(total) - total)[counts.cell]


def _score_test(counts: Counts, weight: Any, excess: Any, variance: Any) -> FloatArray:
    """Each cell's z score of a weighted sum of its rows' hits, beyond those that are expected."""
    standard_error = np.sqrt(counts.total(weight**2 * variance))
    return counts.total(weight * excess) / np.maximum(standard_error, 1e-9)


def _trend(counts: Counts, n: FloatArray, hits: FloatArray) -> FloatArray:
    """The z score of a rise in hits with the level's rank (Cochran and Armitage)."""
    total = counts.total(n)
    rank = _trials_below(counts, n) + n / 2 - total[counts.cell] / 2
    mean = (counts.total(hits) / np.maximum(total, 1))[counts.cell]
    return _score_test(counts, rank, hits - n * mean, n * mean * (1 - mean))


def _is_bell_shaped(counts: Counts) -> BoolArray:
    """Whether the lower and upper halves of the levels have reliable and opposite trends."""
    n = counts.sums["n"]
    lower = _trials_below(counts, n) + n / 2 < counts.total(n)[counts.cell] / 2
    hits = counts.sums["hits"]
    first = _trend(counts, n * lower, hits * lower)
    second = _trend(counts, n * ~lower, hits * ~lower)
    return (first * second < 0) & (np.minimum(abs(first), abs(second)) > _RELIABLE)


def _is_separated(counts: Counts) -> BoolArray:
    """Whether every left answer was at a lower level than every right one."""
    starts = np.searchsorted(counts.cell, np.arange(len(counts.cells)))
    has_right = counts.sums["hits"] > 0
    has_left = counts.sums["hits"] < counts.sums["n"]
    last_left = np.maximum.reduceat(np.where(has_left, counts.level, -np.inf), starts)
    first_right = np.minimum.reduceat(np.where(has_right, counts.level, np.inf), starts)
    return np.isfinite(last_left) & np.isfinite(first_right) & (last_left < first_right)


def _is_one_sided(counts: Counts) -> BoolArray:
    """Lopsided responses, unless the stimuli were as lopsided and the rare side was seen."""
    right = counts.share("right", "answered")
    share = np.where(np.isnan(right), counts.share("first_key", "keyed"), right)
    lopsided = np.maximum(share, 1 - share) > ONE_SIDED
    on_left = counts.share("correct_left", "shown_left")
    on_right = counts.share("correct_right", "shown_right")
    accuracy_on_rare_side = np.where(share > 0.5, on_left, on_right)
    sides_known = ~(np.isnan(on_left) & np.isnan(on_right))
    return lopsided & (~sides_known | (accuracy_on_rare_side < 0.5))
