"""The fit of each cell, and the table of thresholds that is made from those."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
import pandas as pd

from psychsim.core.arrays import BoolArray, FloatArray, IntArray
from psychsim.core.scales import from_linear
from psychsim.psychometrics.data.counts import Counts
from psychsim.psychometrics.data.records import Record
from psychsim.psychometrics.data.staircases import reversal_mean
from psychsim.psychometrics.thresholds.asymptotes import free_asymptotes
from psychsim.psychometrics.thresholds.diagnostics import (
    LowLevels,
    find_flaws,
    low_levels,
    measure_goodness_of_fit,
    name_flaws,
)
from psychsim.psychometrics.thresholds.functions import Function
from psychsim.psychometrics.thresholds.posterior import (
    HIGH,
    LOW,
    MEDIAN,
    CurveFit,
    fit_binomial,
    with_dispersion,
)
from psychsim.psychometrics.thresholds.sensitivity import (
    Sensitivity,
    d_prime,
    sensitivity_of,
    z_score,
)

_MISFIT = 0.05  # the p value of a symmetric curve below which unequal asymptotes are tried
# The counted columns of thresholds.csv that come before the fit's, and those that come last.
_LEADING = ["n_trials", "proportion_correct", "proportion_right"]
_TRAILING = ["reversal_threshold", "n_missing", "rt"]


@dataclass(frozen=True)
class Cells(Record):
    """Each cell's fit. Its intervals allow for overdispersion only after `in_cohort`."""

    keys: pd.DataFrame
    opens_series: BoolArray  # whether the cell is the first of its series
    fit: CurveFit
    counted: pd.DataFrame  # the columns of thresholds.csv that come straight from the counts
    sensitivity: Sensitivity
    easiest: FloatArray  # the highest level, as `Function.strength` has it
    has_one_level: BoolArray  # not counting level 0
    hit_rate: FloatArray  # at the levels above 0
    flaws: IntArray  # of `Flaw`s
    low_levels: LowLevels

    @property
    def series(self) -> IntArray:
        return np.cumsum(self.opens_series) - 1

    @property
    def at_one_level(self) -> bool:
        """Whether each series was shown one level only."""
        first = self.easiest[self.opens_series][self.series]
        alike = np.allclose(self.easiest, first, rtol=1e-9, atol=0)
        return bool(alike and self.has_one_level.all() and not self.fit.function.choice)

    def column(self, name: str) -> FloatArray:
        """One of `counted`, which is 0 if no cell has it."""
        if name not in self.counted:
            return np.zeros(len(self.flaws))
        return self.counted[name].to_numpy(float)

    def in_cohort(self, dispersion_prior: Sequence[float]) -> Self:
        """Widen the intervals, and judge the lowest levels with all the other cells in view."""
        flaws = self.flaws | self.low_levels.flaws(self.opens_series)
        return replace(self, fit=self.fit.widened(dispersion_prior), flaws=flaws)


def fit_cells(function: Function, counts: Counts, series: IntArray, levelled: bool) -> Cells:
    """`series` numbers the cells that share a slope and a lapse rate, and is sorted."""
    fit = fit_binomial(function, counts, series)
    expected = fit.curve(counts.cell, counts.level)[0]
    quality = measure_goodness_of_fit(counts, expected)
    if function.choice:
        fit = free_asymptotes(fit, counts, np.flatnonzero(quality["fit_p"] < _MISFIT))
        expected = fit.curve(counts.cell, counts.level)[0]
        quality = measure_goodness_of_fit(counts, expected)
    shown = counts.level > 0
    hits = counts.total(counts.sums["hits"] * shown)
    trials = counts.total(counts.sums["n"] * shown)
    with np.errstate(invalid="ignore"):
        hit_rate = hits / trials
    last_rows = np.cumsum(np.bincount(counts.cell)) - 1
    return Cells(
        keys=counts.cells,
        opens_series=np.diff(series, prepend=-1) > 0,
        fit=with_dispersion(fit, counts, series),
        counted=_count_columns(counts, fit, quality),
        sensitivity=sensitivity_of(counts, fit.guess, function.is_detection),
        easiest=counts.level[last_rows],
        has_one_level=counts.total(shown.astype(float)) == 1,
        hit_rate=hit_rate,
        flaws=find_flaws(counts, fit, expected, quality["fit_p"], levelled),
        low_levels=low_levels(counts, fit, series),
    )


def _count_columns(counts: Counts, fit: CurveFit, quality: dict[str, FloatArray]) -> pd.DataFrame:
    columns = {
        "n_trials": counts.total("n").astype(np.int64),
        "proportion_correct": counts.share("correct", "scored"),
        "proportion_right": counts.share("right", "answered"),
    }
    columns |= _detection_columns(counts, fit) | quality
    if not fit.function.choice:
        columns["chance"] = fit.guess
    if "reversals" in counts.sums:
        columns["reversal_threshold"] = from_linear(reversal_mean(counts), fit.function.scale)
    if "missing" in counts.sums:
        columns["n_missing"] = counts.total("missing").astype(np.int64)
    return pd.DataFrame(columns)


def _detection_columns(counts: Counts, fit: CurveFit) -> dict[str, Any]:
    """d′ and criterion over all of a cell's levels."""
    columns = {}
    z = {}
    for side in "left", "right":
        columns[f"correct_{side}"] = counts.share(f"correct_{side}", f"shown_{side}")
        z[side] = z_score(counts.total(f"correct_{side}"), counts.total(f"shown_{side}"))[0]
    # A false alarm is an error on the left, so z(false alarms) is -z["left"].
    has_over_two_answers = (fit.guess < 0.5) & (counts.total("catch") == 0)
    from_accuracy = d_prime(
        counts.total("correct"), counts.total("scored"), fit.guess, fit.function.is_detection
    )
    columns["d_prime"] = np.where(has_over_two_answers, from_accuracy, z["right"] + z["left"])
    columns["criterion"] = (z["left"] - z["right"]) / 2
    return columns


def with_interval(name: str, middle: Any, low: Any, high: Any) -> dict[str, Any]:
    return {name: middle, f"{name}_low": low, f"{name}_high": high}


def shown_thresholds(cells: Cells, levelled: bool) -> FloatArray:
    thresholds = cells.fit.function.shown(cells.fit.threshold[MEDIAN])
    return thresholds if levelled else np.full(len(thresholds), np.nan)


def thresholds_table(cells: Cells, levelled: bool) -> pd.DataFrame:
    fit = cells.fit
    function = fit.function
    low, threshold, high = fit.threshold
    curve = with_interval("threshold", function.shown(threshold), *function.shown_range(low, high))
    curve["slope"] = fit.shown_slope
    curve["lapse"] = fit.shown_lapse
    columns = curve if levelled else dict.fromkeys(curve, np.nan)
    columns["warning"] = name_flaws(cells.flaws)
    if function.choice:
        columns |= with_interval("pse", *fit.location[[MEDIAN, LOW, HIGH]])
        columns |= with_interval("jnd", threshold, low, high)
    counted = cells.counted
    last = [name for name in _TRAILING if name in counted]
    counted = counted[[*counted.columns.drop(last), *last]]
    if "n_missing" in counted:
        counted = counted.assign(n_missing=counted["n_missing"].fillna(0).astype(np.int64))
    if function.choice:
        lower, upper = fit.shown_asymptotes
        counted = counted.assign(lower_asymptote=lower, upper_asymptote=upper)
    parts = [cells.keys, counted[_LEADING], pd.DataFrame(columns), counted.drop(columns=_LEADING)]
    return pd.concat(parts, axis=1)
