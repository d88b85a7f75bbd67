"""One number for each series: how far a measure moves from its first stage to its last."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import stdtrit

from psychsim.core.arrays import FloatArray, IntArray
from psychsim.psychometrics.data.grouping import first_rows, rank
from psychsim.psychometrics.data.records import Record
from psychsim.psychometrics.group.estimate import KNOWN_ERROR
from psychsim.psychometrics.learning.stage_fits import Values

FEWEST_FOR_SCATTER = 4  # stages


@dataclass(frozen=True)
class Change(Record):
    """By series. With fewer than two stages, the change is NaN."""

    change: FloatArray
    first: FloatArray
    last: FloatArray
    error: FloatArray  # of one observer's change
    df: FloatArray  # of that error

    @property
    def half_width(self) -> FloatArray:
        return stdtrit(self.df, 0.975) * self.error


def measure_change(stages: Values, series: IntArray, direction: int) -> Change:
    """The rise of the least-squares line over stages k = 1…K, from the first to the last:

        direction × (K − 1) Σ d y / Σ d²,  where d = k − (K + 1) / 2

    With two or three stages, that is the last less the first. `series` numbers each stage's
    series from 0, and is sorted.
    """
    y = stages.value
    count = np.bincount(series)
    d = rank(series) - (count[series] - 1) / 2
    with np.errstate(invalid="ignore", divide="ignore"):
        squares = np.bincount(series, d**2)
        weight = d * ((count - 1) / squares)[series]
        # A middle stage has no weight, so it does not matter if its value is not known.
        rise: Any = np.bincount(series, np.where(weight == 0, 0, weight * y))
        error = np.sqrt(np.bincount(series, np.where(weight == 0, 0, weight * stages.error) ** 2))
        # The scatter about the line includes the variation between days, which the fits cannot see.
        line = (np.bincount(series, y) / count)[series] + d * (rise / (count - 1))[series]
        df = np.maximum(count - 2, 1)
        residual_variance = np.bincount(series, (y - line) ** 2) / df
        scatter = (count - 1) * np.sqrt(residual_variance / squares)
    wider = (count >= FEWEST_FOR_SCATTER) & (stdtrit(df, 0.975) * scatter > 1.96 * error)
    first = first_rows(series)
    return Change(
        change=direction * rise,
        first=y[first],
        last=y[first + count - 1],
        error=np.where(wider, scatter, error),
        df=np.where(wider, df, KNOWN_ERROR),
    )
