"""Each series' first cell against its last, and its trend. They describe, and decide no verdict."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from psychsim.core.arrays import BoolArray, FloatArray, IntArray
from psychsim.psychometrics.data.design import Design
from psychsim.psychometrics.data.grouping import number
from psychsim.psychometrics.learning.series import Learning, Role, Segments, Series
from psychsim.psychometrics.thresholds.cells import Cells, shown_thresholds
from psychsim.psychometrics.thresholds.posterior import HIGH, LOW, MEDIAN

_DECISIVE = 3.0  # a log Bayes factor
_SEVERAL = 8  # degrees of freedom, from which the days' variation can be estimated
_FEWEST_DF = 2  # for the variance between subjects


@dataclass(frozen=True)
class FirstAgainstLast:
    """By series. Gains are falls of the log threshold."""

    first: Cells
    last: Cells
    labels: tuple[Any, Any]
    gain: FloatArray
    gain_low: FloatArray
    gain_high: FloatArray
    trend: FloatArray
    retention: FloatArray  # the gain from the last cell to a retention test
    retention_threshold: FloatArray
    retention_d_prime: FloatArray

    @property
    def warned(self) -> BoolArray:
        return (self.first.flaws | self.last.flaws) != 0


def compare_ends(learning: Learning, limit: FloatArray, design: Design) -> FirstAgainstLast:
    """`limit` is `Standing.limit`."""
    series = learning.series
    segments = learning.segments
    first = np.flatnonzero(segments.role == Role.FIRST)
    last = _last_segments(segments, limit)
    log_threshold = segments.cells.fit.log_threshold
    before = log_threshold[:, first]
    after = log_threshold[:, last]
    gain = before[MEDIAN] - after[MEDIAN]
    # The two posteriors are nearly independent, so their half-widths add in quadrature.
    below = np.hypot(before[MEDIAN] - before[LOW], after[HIGH] - after[MEDIAN])
    above = np.hypot(before[HIGH] - before[MEDIAN], after[MEDIAN] - after[LOW])
    standard_error = (below + above) / (2 * 1.96)
    variance = _daily_variance(series, design, gain, standard_error**2)
    between_days = 1.96 * np.sqrt(variance * series.daily_share)
    later = segments.role == Role.RETENTION
    retention, retention_threshold, retention_d_prime = np.full((3, len(gain)), np.nan)
    retested = segments.cells.series[later]
    retention[retested] = after[MEDIAN, retested] - log_threshold[MEDIAN, later]
    retention_threshold[retested] = shown_thresholds(segments.cells, design.levelled)[later]
    retention_d_prime[retested] = segments.cells.sensitivity.d_prime[later]
    in_steps = series.trend.evidence_for_steps.sum() > _DECISIVE
    return FirstAgainstLast(
        first=segments.cells[first],
        last=segments.cells[last],
        labels=(segments.label[first], segments.label[last]),
        gain=gain,
        gain_low=gain - np.hypot(below, between_days),
        gain_high=gain + np.hypot(above, between_days),
        trend=series.trend.stepwise if in_steps else series.trend.smooth,
        retention=retention,
        retention_threshold=retention_threshold,
        retention_d_prime=retention_d_prime,
    )


def _last_segments(segments: Segments, limit: FloatArray) -> IntArray:
    """Each series' last, or the last before its limit."""
    owner = segments.cells.series
    last = np.flatnonzero(segments.role == Role.LAST)
    overshoots = segments.place[last] >= limit
    earlier = (segments.role == Role.MIDDLE) & (segments.place < limit[owner]) & overshoots[owner]
    latest = np.full(len(last), -1)
    np.maximum.at(latest, owner[earlier], np.flatnonzero(earlier))
    return np.where(latest >= 0, latest, last)


def _daily_variance(series: Series, design: Design, gain: FloatArray, noise: FloatArray) -> float:
    """The variance of a log threshold from day to day, beyond `noise`, that of its estimate."""
    daily = series.curves.daily
    about_curves = 0.0
    if daily.df.sum() > 0:
        # The method of moments, as for the random effect of a meta-analysis.
        excess = (daily.chi_square - daily.df).sum()
        about_curves = max(excess / (daily.df * daily.weight).sum(), 0)
        if daily.df.sum() >= _SEVERAL or len(gain) < _SEVERAL:
            return about_curves
    # With three days or fewer, such variation cannot be told from true differences in learning.
    # So all that subjects differ by, beyond the noise of their estimates, is allowed for.
    dated = series.dated & (series.daily_share > 0)
    alike = number(series.keys, design.groups + design.tasks)[dated]
    df = len(alike) - len(np.unique(alike))
    if df < _FEWEST_DF:
        return about_curves
    gains = pd.Series(gain[dated])
    total = ((gains - gains.groupby(alike).transform("mean")) ** 2).sum() / df
    return max(total - np.median(noise[dated]), 0) / series.daily_share[dated].mean()
