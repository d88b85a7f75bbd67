"""Reduce a subject's trials, human or simulated, to the few numbers that are fitted."""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from psychsim.core.arrays import FloatArray
from psychsim.fitting.data.behaviour import MEASURES, Trials, measure_behaviour
from psychsim.fitting.data.curves import fit_quickly
from psychsim.fitting.data.stages import Stages


@dataclass(frozen=True)
class Summaries:
    """Each array's first axis is the subject. What was not measured is NaN."""

    thresholds: FloatArray  # (subjects, stages): natural logs
    variance: FloatArray  # likewise: what a stage that was cut short adds to its error
    behaviour: FloatArray  # (subjects, MEASURES)
    drawn: FloatArray  # (subjects, parameters): a simulated subject's own, in standard units

    def __len__(self) -> int:
        return len(self.thresholds)

    def __getitem__(self, rows: Any) -> Self:
        return type(self)(*(array[rows] for array in vars(self).values()))

    @classmethod
    def joined(cls, parts: list[Self]) -> Self:
        return cls(*map(np.concatenate, zip(*(vars(part).values() for part in parts), strict=True)))

    def like(self, people: Self, random: np.random.Generator) -> Self:
        """Give these subjects, in turn, each person's missing and shortened stages."""
        twin = people[np.arange(len(self)) % len(people)]
        error = np.sqrt(twin.variance) * random.standard_normal(twin.variance.shape)
        thresholds = np.where(np.isnan(twin.thresholds), np.nan, self.thresholds + error)
        behaviour = np.where(np.isnan(twin.behaviour), np.nan, self.behaviour)
        return replace(self, thresholds=thresholds, variance=twin.variance, behaviour=behaviour)


def summarise(trials: Trials, stages: Stages, count: int) -> Summaries:
    """Of `count` subjects. Here `variance` is the whole of each threshold's."""
    curves = fit_quickly(trials, stages, count)
    measures = measure_behaviour(trials, count, len(stages), stages.traits)
    measures |= {"log slope": curves.log_slope, "log lapse": curves.log_lapse}
    unmeasured = np.full(count, np.nan)
    return Summaries(
        thresholds=curves.log_threshold,
        variance=curves.variance,
        behaviour=np.column_stack([measures.get(name, unmeasured) for name in MEASURES]),
        drawn=np.zeros((count, 0)),
    )


def mean_over(values: FloatArray) -> FloatArray:
    """Along the last axis, of what is not NaN."""
    count = np.count_nonzero(~np.isnan(values), axis=-1)
    return np.nansum(values, axis=-1) / np.where(count > 0, count, np.nan)


def measure_daily_sd(thresholds: FloatArray, stages: Stages) -> FloatArray:
    """Each subject's SD of days around the line through their neighbours. It needs three days."""
    bends = [np.zeros((len(thresholds), 0))]
    for of_task in map(stages.of_task, range(len(stages.tasks))):
        day = stages.day[of_task]
        days = [mean_over(thresholds[:, of_task[day == each]]) for each in np.unique(day)]
        bends.append(np.diff(np.column_stack(days), 2))
    # The second difference of independent days has 1 + 4 + 1 times their variance.
    return np.sqrt(mean_over(np.hstack(bends) ** 2) / 6)
