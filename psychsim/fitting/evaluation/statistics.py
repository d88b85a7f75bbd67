"""The statistics of a cohort, by which theories are both checked and told apart."""

from collections.abc import Iterator, Mapping
from copy import copy
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np
import pandas as pd

from psychsim.core.arrays import FloatArray
from psychsim.fitting.data.behaviour import MEASURES
from psychsim.fitting.data.stages import Stages
from psychsim.fitting.data.summaries import Summaries, mean_over, measure_daily_sd
from psychsim.fitting.inference.importance import DensityRatio

_TINY = 1e-6  # is added to a variance, so that identical values have a logarithm
_AT_ONCE = 250  # cohorts, which bounds the memory
_LEVEL = "mean threshold"
_IMPROVEMENT = "improvement"
_TERMS = {
    _LEVEL: "spread of thresholds",
    _IMPROVEMENT: "spread of improvements",
    "bend of the curve": "spread of the curves' bends",
    "S-shape of the curve": "spread of the curves' S-shapes",
}


@dataclass(frozen=True)
class Statistic:
    group: str
    task: str
    name: str
    logarithmic: bool = False  # whether it is computed as a log, and shown as its exponential
    decides: bool = True  # whether it belongs to a theory of learning


class _Feature(NamedTuple):
    """One number for each subject. A cohort has its mean, and perhaps the log of its SD."""

    task: str
    name: str
    values: FloatArray
    logarithmic: bool = False
    spread_name: str = ""
    decides: bool = True


def _measure_curves(task: str, logs: FloatArray) -> Iterator[_Feature]:
    """`logs` (subjects, stages) are log thresholds. A gap gets the mean of its two neighbours."""
    stages = logs.shape[1]
    measured = np.count_nonzero(~np.isnan(logs), axis=1)
    table = pd.DataFrame(logs)
    logs = mean_over(np.dstack([table.ffill(axis=1), table.bfill(axis=1)]))

    def needing(count: int, values: FloatArray) -> FloatArray:
        return np.where(measured >= count, values, np.nan)

    # Orthogonal polynomials. The first term is the curve's mean. Each other is scaled to the range
    # that it spans, and is positive if it raises the first stage.
    powers = np.vander(np.linspace(-1, 1, stages), min(stages, len(_TERMS)), increasing=True)
    basis = np.linalg.qr(powers)[0]
    spans = np.append(abs(basis[0, 0]), np.ptp(basis[:, 1:], axis=0))
    terms = logs @ basis * np.sign(basis[0]) * spans
    for degree, (term, (name, spread)) in enumerate(zip(terms.T, _TERMS.items(), strict=False)):
        yield _Feature(task, name, needing(degree + 1, term), True, spread)
    if stages < 4:
        return
    steps = np.diff(logs, axis=1)
    step_sd = np.sqrt(steps.var(axis=1, ddof=1) + _TINY)
    standardised = (steps - steps.mean(axis=1, keepdims=True)) / step_sd[:, None]
    residuals = logs - logs @ basis[:, :2] @ basis[:, :2].T
    lagged = (residuals[:, 1:] * residuals[:, :-1]).sum(axis=1)
    autocorrelation = lagged / ((residuals**2).sum(axis=1) + _TINY)
    name = "jumpiness from stage to stage"
    yield _Feature(task, name, needing(4, np.log(step_sd)), True, "spread of jumpiness")
    yield _Feature(task, "likeness of neighbouring stages", needing(4, autocorrelation))
    yield _Feature(task, "largest sudden fall", needing(4, -standardised.min(axis=1)))
    yield _Feature(task, "largest sudden rise", needing(4, standardised.max(axis=1)))


def _measure_features(subjects: Summaries, stages: Stages) -> Iterator[_Feature]:
    for index, task in enumerate(stages.tasks):
        of_task = stages.of_task(index)
        logs = subjects.thresholds[:, of_task[stages.seen[of_task]]]
        if not logs.shape[1]:
            continue
        yield from _measure_curves(task, logs)
        if len(stages.tasks) > 1:  # people differ less in this, so a smaller miss shows
            relative = mean_over(logs) - mean_over(subjects.thresholds)
            yield _Feature(task, "threshold over that of all tasks", relative, True)
        stretches = [stretch for stretch in stages.stretches if stretch[0] in of_task]
        for stretch in stretches if len(stretches) > 1 else ():
            first, last = stretch[[0, -1]] - of_task[0] + 1
            span = f"stage {first}" if first == last else f"stages {first} to {last}"
            values = mean_over(subjects.thresholds[:, stretch])
            yield _Feature(task, f"threshold in {span}", values, True)
    yield _Feature("", "spread between days", measure_daily_sd(subjects.thresholds, stages))
    behaviour = dict(zip(MEASURES, subjects.behaviour.T, strict=True))
    yield _Feature("", "apparent slope", behaviour["log slope"], True, decides=False)
    yield _Feature("", "side bias", abs(behaviour["rightward"] - 0.5), decides=False)
    yield _Feature("", "share of repeated answers", behaviour["repetition"], decides=False)


class Subjects:
    """One group's people or simulated subjects, from whom cohorts are drawn."""

    def __init__(self, group: str, summaries: Summaries, stages: Stages) -> None:
        features = list(_measure_features(summaries, stages))
        values = np.column_stack([feature.values for feature in features])
        self.drawn = summaries.drawn
        self.statistics = [
            Statistic(group, each.task, each.name, each.logarithmic, each.decides)
            for each in features
        ]
        self.statistics += [
            Statistic(group, each.task, each.spread_name, logarithmic=True)
            for each in features
            if each.spread_name
        ]
        self._has_spread = np.array([bool(feature.spread_name) for feature in features])
        self._known = (~np.isnan(values)).astype(float)
        self._values = np.nan_to_num(values)

    def __len__(self) -> int:
        return len(self._values)

    def __getitem__(self, rows: slice) -> Self:
        part = copy(self)
        part.drawn = self.drawn[rows]
        part._known = self._known[rows]
        part._values = self._values[rows]
        return part

    def measure(self, counts: FloatArray) -> FloatArray:
        """(cohorts, statistics), where `counts` says how often each cohort has each subject."""
        sizes = counts @ self._known
        means = counts @ self._values / np.where(sizes > 0, sizes, np.nan)
        sizes = np.where(sizes > 2, sizes, np.nan)[:, self._has_spread]
        squares = counts @ self._values[:, self._has_spread] ** 2
        variances = (squares - sizes * means[:, self._has_spread] ** 2) / (sizes - 1)
        return np.hstack([means, np.log(np.maximum(variances, 0) + _TINY) / 2])


@dataclass(frozen=True)
class Cohorts:
    statistics: list[Statistic]
    values: FloatArray  # (cohorts, statistics), with NaN for what a cohort lacks

    @property
    def decides(self) -> np.ndarray:
        return np.array([statistic.decides for statistic in self.statistics])


Pool = Mapping[str, Subjects]  # by group


def make_pool(summaries: Mapping[str, Summaries], stages: Mapping[str, Stages]) -> Pool:
    return {group: Subjects(group, summaries[group], stages[group]) for group in stages}


def halve_pool(pool: Pool) -> tuple[Pool, Pool]:
    first = {group: subjects[: len(subjects) // 2] for group, subjects in pool.items()}
    second = {group: subjects[len(subjects) // 2 :] for group, subjects in pool.items()}
    return first, second


def as_cohort(pool: Pool) -> Cohorts:
    """Everyone, once."""
    return _join(pool, [each.measure(np.ones((1, len(each)))) for each in pool.values()])


def draw_cohorts(
    pool: Pool,
    sizes: Mapping[str, int],
    count: int,
    random: np.random.Generator,
    ratios: Mapping[str, DensityRatio] | None = None,
) -> Cohorts:
    """Resample subjects. With `ratios`, each cohort is weighted toward a population of its own."""
    by_group = []
    for group, subjects in pool.items():
        parts = []
        for start in range(0, count, _AT_ONCE):
            rows = slice(start, min(start + _AT_ONCE, count))
            logs: FloatArray = np.zeros((rows.stop - start, len(subjects)))
            if ratios:
                ratio = DensityRatio(ratios[group].linear[rows], ratios[group].precision[rows])
                logs = ratio.log_at(subjects.drawn)
            parts.append(subjects.measure(_resample(logs, sizes[group], random)))
        by_group.append(np.vstack(parts))
    return _join(pool, by_group)


def _resample(log_weights: FloatArray, size: int, random: np.random.Generator) -> FloatArray:
    """(cohorts, subjects): how often each is among `size` draws with replacement."""
    totals = np.exp(log_weights - log_weights.max(axis=1, keepdims=True)).cumsum(axis=1)
    places = random.random((len(totals), size)) * totals[:, -1:]
    members = map(np.searchsorted, totals, places)
    return np.array([np.bincount(rows, minlength=totals.shape[1]) for rows in members], float)


def _join(pool: Pool, by_group: list[FloatArray]) -> Cohorts:
    """Every group's statistics, and then how each group differs from the first."""
    statistics = [statistic for subjects in pool.values() for statistic in subjects.statistics]
    columns = dict(zip(statistics, np.hstack(by_group).T, strict=True))
    first = next(iter(pool))
    for statistic in statistics:
        of_first = replace(statistic, group=first)
        if (
            statistic.name in (_LEVEL, _IMPROVEMENT)
            and statistic.group != first
            and of_first in columns
        ):
            ratio = replace(statistic, name=f'{statistic.name} over that of "{first}"')
            columns[ratio] = columns[statistic] - columns[of_first]
    return Cohorts(list(columns), np.column_stack(list(columns.values())))
