"""Fit functions to counts: set the priors, run the grid, and allow for overdispersion."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from psychsim.core.arrays import BoolArray, FloatArray, IntArray
from psychsim.core.errors import InputError
from psychsim.core.mentions import argument
from psychsim.psychometrics.data.counts import Counts
from psychsim.psychometrics.data.grouping import rank
from psychsim.psychometrics.data.records import Record
from psychsim.psychometrics.thresholds.dispersion import PRIOR, dispersion_evidence, widening
from psychsim.psychometrics.thresholds.functions import (
    STRETCH,
    Function,
    inverse_link,
    probabilities,
)
from psychsim.psychometrics.thresholds.grid import Grids
from psychsim.psychometrics.thresholds.likelihood import Rows

LOW, MEDIAN, HIGH = range(3)
SLOPE_PRIOR = 1.8, 0.65  # the median Weibull exponent, and the scale of its logarithm
JND_PRIOR = 0.5, 1.3  # the median as a share of the levels' SD, and the scale of its logarithm
_LEAST_SPREAD = 0.35  # of the levels, in drives, that an experimenter would plausibly choose
_MOST_LEVELS = 24  # in a cell, before close ones are merged
_BINS_PER_DRIVE = 8  # in which they are then merged
_MOST_CELLS = 256  # that share a slope, which bounds the grid's memory
_CELLS_AT_A_TIME = 1500
_LOG_OF_NOTHING = 600  # a log level beyond ± this stands for a level of 0, or for its reciprocal
_LEAST_FALSE_ALARMS = 0.005  # as a rate
_MOST_FALSE_ALARMS = 0.95  # as a share of the criterion, which must lie above the floor
_FARTHEST = 25.0  # in log level from a series' middle; level 0 is put there


@dataclass(frozen=True)
class CurveFit(Record):
    """Every array has the cells as its last axis. Quantiles come first: LOW, MEDIAN and HIGH."""

    function: Function
    location: FloatArray  # quantiles of the log threshold, or of the PSE
    log_slope: FloatArray  # quantiles; for choices, the slope is 1 / JND
    lapse: FloatArray
    guess: FloatArray
    asymptotes: FloatArray  # (2, cells) of a curve of choices, and NaN where they are symmetric
    dispersion_evidence: FloatArray  # (DISPERSIONS, cells): the log likelihood of the cell's series
    inflation: FloatArray  # (DISPERSIONS, cells): the factor on the cell's variance

    @property
    def log_threshold(self) -> FloatArray:
        """Quantiles. For choices it is the log JND, whose low end is the slope's high one."""
        return -self.log_slope[::-1] if self.function.choice else self.location

    @property
    def threshold(self) -> FloatArray:
        """Quantiles, as `Function.strength` has them."""
        return np.exp(self.log_threshold)

    @property
    def slope(self) -> FloatArray:
        return np.exp(self.log_slope[MEDIAN])

    @property
    def unequal(self) -> BoolArray:
        """Which cells have unequal asymptotes."""
        return ~np.isnan(self.asymptotes[0])

    @property
    def shown_slope(self) -> FloatArray:
        lapse = np.where(self.unequal, 0, self.lapse)
        return self.function.shown_slope(self.slope, self.threshold[MEDIAN], lapse)

    @property
    def shown_asymptotes(self) -> FloatArray:
        return np.where(self.unequal, self.asymptotes, [self.lapse / 2, 1 - self.lapse / 2])

    @property
    def shown_lapse(self) -> FloatArray:
        return np.where(self.unequal, 1 + self.asymptotes[0] - self.asymptotes[1], self.lapse)

    def curve(self, cell: IntArray, level: FloatArray) -> FloatArray:
        """The fitted probability at each level, and its derivative in the drive."""
        form = self.function.form
        distance = self.function.position(level) - self.location[MEDIAN, cell]
        if form.linear:
            distance = np.expm1(np.minimum(distance, 50))  # which cannot overflow
        drive = self.slope[cell] * distance
        curve = probabilities(form, self.guess[cell], self.lapse[cell], drive)
        unequal = self.unequal[cell]
        if unequal.any():
            ends = self.asymptotes[:, cell[unequal]]
            curve[:, unequal] = choice_curve(self.function, drive[unequal], *ends)
        return curve

    def log_level_at(self, share: float) -> FloatArray:
        """Where accuracy has risen by this share of the way from chance to 1."""
        function = self.function

        def z_at(rise: Any) -> FloatArray:
            """Lapses may keep the curve from rising so far. It is then taken near its top."""
            return inverse_link(function.name, np.minimum(rise / (1 - self.lapse), 0.99))

        at_threshold = (function.criterion - self.guess) / (1 - self.guess)
        distance = (z_at(share) - z_at(at_threshold)) / (STRETCH[function.form.link] * self.slope)
        if function.form.linear:  # such a curve can reach the share at a level below 0
            distance = np.log(np.maximum(1 + distance, 0.01))
        return self.location[MEDIAN] + distance

    def mean(self) -> "CurveFit":
        """One cell, with the mean of each parameter."""
        names = "location", "log_slope", "lapse", "guess"
        means: Any = {name: getattr(self, name).mean(axis=-1, keepdims=True) for name in names}
        ends = self.shown_asymptotes if self.unequal.any() else self.asymptotes
        return replace(self[:1], **means, asymptotes=ends.mean(axis=-1, keepdims=True))

    def widened(self, dispersion_prior: Sequence[float] = tuple(PRIOR)) -> "CurveFit":
        """With intervals that allow for overdispersion."""
        factor = widening(self.dispersion_evidence, self.inflation, dispersion_prior)

        def widen(quantiles: FloatArray) -> FloatArray:
            return quantiles + (quantiles - quantiles[MEDIAN]) * (factor - 1)

        return replace(self, location=widen(self.location), log_slope=widen(self.log_slope))


def choice_curve(function: Function, drive: FloatArray, lower: Any, upper: Any) -> FloatArray:
    """A curve of choices between two asymptotes, and its derivative in the drive."""
    halves = np.full(len(drive), 0.5)
    rise, derivative = probabilities(function.form, halves, np.zeros(len(drive)), drive)
    return np.array([lower + (upper - lower) * rise, (upper - lower) * derivative])


def fit(function: Function, counts: Counts, series: IntArray | None = None) -> CurveFit:
    """`fit_binomial`, with intervals that allow for overdispersion under its usual prior."""
    series = np.arange(len(counts.cells)) if series is None else series
    return with_dispersion(fit_binomial(function, counts, series), counts, series).widened()


def with_dispersion(fit: CurveFit, counts: Counts, series: IntArray) -> CurveFit:
    evidence, inflation = dispersion_evidence(counts, series, *fit.curve(counts.cell, counts.level))
    return replace(fit, dispersion_evidence=evidence[:, series], inflation=inflation)


def fit_binomial(function: Function, counts: Counts, series: IntArray) -> CurveFit:
    """`series` numbers each cell's series from 0, and is sorted.

    The cells of a series have the same priors. For accuracy they also share their slope, lapse rate
    and guess rate.
    """
    n = counts.sums["n"]
    series_of_row = series[counts.cell]
    position = function.position(counts.level)
    if function.choice:
        prior = _prior_for_choices(series_of_row, position, n)
    else:
        position, prior = _prior_for_accuracy(series_of_row, position, n)
    likely_slope = np.exp(prior[series_of_row, 0])
    rows = _merge_close_levels(counts.cell, position, n, counts.sums["hits"], likely_slope)
    guess = _guess_rates(function, counts, series)

    # Number the sets of cells that share a slope and a lapse rate.
    most_in_a_set = 1 if function.choice else _MOST_CELLS
    sharing = np.cumsum(rank(series) % most_in_a_set == 0) - 1

    count = len(counts.cells)
    location, log_slope = np.empty((2, 3, count))
    lapse = np.empty(count)
    for cells in _batches(guess, sharing):
        _, first, sets = np.unique(sharing[cells], return_index=True, return_inverse=True)
        priors = prior[series[cells[first]]]
        grids = Grids(function.form, _rows_of(rows, cells), sets, guess[cells[0]], priors)
        location[:, cells], log_slope[:, cells], lapse[cells] = grids.fit()
    symmetric = np.full((2, count), np.nan)
    stable = np.ones((len(PRIOR), count))
    return CurveFit(function, location, log_slope, lapse, guess, symmetric, stable, stable)


def _batches(guess: FloatArray, sharing: IntArray) -> Iterator[IntArray]:
    """About _CELLS_AT_A_TIME cells that have one guess rate, in whole sets of `sharing`."""
    for rate in np.unique(guess):
        cells = np.flatnonzero(guess == rate)
        starts = np.searchsorted(sharing[cells], sharing[cells[::_CELLS_AT_A_TIME]])
        yield from np.split(cells, np.unique(starts)[1:])


def _guess_rates(function: Function, counts: Counts, series: IntArray) -> FloatArray:
    """Each cell's floor: chance or, where there are catch trials, the share of false alarms."""
    if function.choice:
        return np.full(len(series), 0.5)

    def total(name: str) -> Any:
        return np.bincount(series, counts.total(name))

    # The rates are rounded, because each distinct one needs its own tables of likelihoods.
    chance = (total("chance") / total("n")).round(4)
    catch_trials = total("catch")
    false_alarms = ((total("false_alarms") + 0.5) / (catch_trials + 1)).round(2)
    false_alarms = false_alarms.clip(_LEAST_FALSE_ALARMS, function.criterion * _MOST_FALSE_ALARMS)
    guess = np.where(catch_trials > 0, false_alarms, chance)
    if guess.max() >= function.criterion:
        raise InputError(
            f"{argument('criterion', function.criterion)}: give a share between chance "
            f"({guess.max():g}) and 1. If chance is lower, say so with {argument('chance')}."
        )
    return guess[series]


def _prior_for_choices(series: IntArray, level: FloatArray, n: FloatArray) -> FloatArray:
    """(series, 2): the centre and scale of each one's log slope. The arguments are by row."""
    mean, sd = _mean_and_sd(series, level, n)
    size_of_one_level = np.where(mean == 0, 1, abs(mean))
    spread = np.where(sd > 1e-9 * abs(mean), sd, size_of_one_level)
    median_share, scale = JND_PRIOR
    return np.column_stack([-np.log(median_share * spread), np.full(len(sd), scale)])


def _prior_for_accuracy(
    series: IntArray, log_level: FloatArray, n: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """The log levels, brought within _FARTHEST of their series' mean, and a prior as above."""
    # A linear staircase that reaches 0 may be left at 1e-17 by rounding. That is level 0 too.
    shown = abs(log_level) < _LOG_OF_NOTHING
    by_series = pd.Series(np.where(shown, log_level, -_LOG_OF_NOTHING)).groupby(series)
    shown &= log_level > by_series.transform("max").to_numpy() - _FARTHEST
    mean, sd = _mean_and_sd(series, log_level, n * shown)
    log_level = np.clip(log_level, mean[series] - _FARTHEST, mean[series] + _FARTHEST)
    for _ in range(2):  # leave out a staircase's approach, which lies beyond two SDs
        near = shown & (abs(log_level - mean[series]) <= 2 * sd[series] + 1e-9)
        mean, sd = _mean_and_sd(series, log_level, n * near)
    # Levels that differ by a few percent, as on a pedestal, are a sign of a steep function.
    distinct = pd.Series(log_level[near].round(9)).groupby(series[near]).nunique()
    has_three_levels = distinct.reindex(range(len(sd)), fill_value=0).to_numpy() >= 3
    implied_slope = np.where(has_three_levels, _LEAST_SPREAD / np.maximum(sd, 1e-6), 0)
    usual_slope, scale = SLOPE_PRIOR
    slope = np.maximum(usual_slope, implied_slope)
    return log_level, np.column_stack([np.log(slope), np.full(len(sd), scale)])


def _mean_and_sd(series: IntArray, values: FloatArray, weights: FloatArray) -> tuple[Any, Any]:
    total = np.maximum(np.bincount(series, weights), 1e-300)
    mean = np.bincount(series, weights * values) / total
    return mean, np.sqrt(np.bincount(series, weights * (values - mean[series]) ** 2) / total)


def _merge_close_levels(
    cell: IntArray, position: FloatArray, n: FloatArray, hits: FloatArray, slope: FloatArray
) -> Rows:
    """Pool the levels that the function could hardly tell apart, where a cell has many."""
    has_many_levels = np.bincount(cell)[cell] > _MOST_LEVELS
    level_bin = np.where(has_many_levels, np.floor(position * slope * _BINS_PER_DRIVE), position)
    opens_bin = np.ones(len(cell), bool)
    opens_bin[1:] = (np.diff(cell) != 0) | (np.diff(level_bin) != 0)
    firsts = np.flatnonzero(opens_bin)
    trials = np.add.reduceat(n, firsts)
    hits = np.add.reduceat(hits, firsts)
    mean_position = np.add.reduceat(n * position, firsts) / trials
    starts = np.searchsorted(cell[firsts], np.arange(cell[-1] + 2))
    return Rows(starts, mean_position, hits, trials - hits)


def _rows_of(rows: Rows, cells: IntArray) -> Rows:
    sizes = np.diff(rows.starts)[cells]
    starts = np.append(0, sizes.cumsum())
    taken = np.arange(starts[-1]) + (rows.starts[cells] - starts[:-1]).repeat(sizes)
    return Rows(starts, rows.position[taken], rows.hits[taken], rows.misses[taken])
