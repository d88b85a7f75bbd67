"""Each series as the cohort compares it: over which stages, and whether at all."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import IntEnum
from functools import cached_property
from typing import Any

import numpy as np

from psychsim.core.arrays import BoolArray, FloatArray, IntArray
from psychsim.core.measures import MEASURES
from psychsim.core.plan import Exclusions
from psychsim.psychometrics.data.design import Design
from psychsim.psychometrics.data.grouping import first_rows, joined, number, rank
from psychsim.psychometrics.group.changes import Change, measure_change
from psychsim.psychometrics.group.ends import FirstAgainstLast, compare_ends
from psychsim.psychometrics.group.standing import find_standing
from psychsim.psychometrics.learning.series import Learning, Stages
from psychsim.psychometrics.learning.stage_fits import OUTER_POINTS, Values
from psychsim.psychometrics.learning.stages import Basis
from psychsim.psychometrics.thresholds.cells import Cells, shown_thresholds
from psychsim.psychometrics.thresholds.diagnostics import FEWEST_TRIALS
from psychsim.psychometrics.thresholds.posterior import MEDIAN


class Absence(IntEnum):
    """Why a series is left out of a verdict."""

    NONE = 0
    LACKS_STAGE = 1
    NO_ORDER = 2
    AT_FLOOR = 3
    EXCLUDED = 4


REASONS = {
    Absence.LACKS_STAGE: "they lack the others' first or last stage",
    Absence.NO_ORDER: "their rows are too few, or are sorted by level and not by time",
    Absence.AT_FLOOR: "they answered near chance at levels that should have been easy",
    Absence.EXCLUDED: "the plan excludes them",
}
SHORT_STAGE = f"kept, although a compared stage has fewer than {FEWEST_TRIALS} trials"
ONE_LEVEL = "some stages have one level only, so their thresholds rest on the slope's prior"


@dataclass(frozen=True)
class Compared:
    """Some stages of every series, between which it changes."""

    stages: Stages
    series: IntArray  # of each stage
    _changes: dict[str, Change] = field(default_factory=dict)

    @cached_property
    def first(self) -> IntArray:
        """Each series' first stage."""
        return first_rows(self.series)

    @cached_property
    def last(self) -> IntArray:
        return np.append(self.first[1:], len(self.series)) - 1

    def change(self, measure: str) -> Change:
        if measure not in self._changes:
            direction = MEASURES["threshold" if measure in OUTER_POINTS else measure].direction
            values: Values = self.stages.fits.values(measure)
            self._changes[measure] = measure_change(values, self.series, direction)
        return self._changes[measure]


@dataclass(frozen=True)
class Learners:
    """Every array has a place for each series."""

    design: Design
    learning: Learning
    group: Any  # as a label
    task: Any
    name: Any
    person: IntArray  # the same number for the same name, in whatever group
    absence: IntArray
    went_further: BoolArray  # than the others, and is measured up to their last stage
    compared: Compared  # from the first stage to the last
    retained: Compared  # from the posttest to the retention test
    ends: FirstAgainstLast

    @property
    def lacks_stage(self) -> BoolArray:
        return self.absence == Absence.LACKS_STAGE


def gather_learners(
    learning: Learning, design: Design, exclusions: Exclusions | None = None
) -> Learners:
    series = learning.series
    standing = find_standing(series.schedule, series.keys, design)
    stages = learning.stages
    owner = np.cumsum(stages.opens_series) - 1
    position = rank(owner)
    tested = (series.schedule.basis == Basis.TESTS)[owner]
    # The first two stages are always compared. A third test is one of retention, and a later
    # session or part counts as far as the others went.
    within = (position < 2) | (~tested & (stages.place < standing.limit[owner]))
    compared = Compared(stages[within], owner[within])
    # A series with no tests keeps one stage, so that it has a place and no change.
    retained = np.where(tested, position > 0, position == 0)
    reasons = {
        Absence.LACKS_STAGE: standing.lacks_stage,
        Absence.NO_ORDER: compared.first == compared.last,
        Absence.EXCLUDED: _is_excluded(compared, exclusions, design),
        Absence.AT_FLOOR: _is_at_floor(compared) & ~series.one_level,
    }
    return Learners(
        design=design,
        learning=learning,
        group=joined(series.keys, design.groups),
        task=joined(series.keys, design.tasks),
        name=joined(series.keys, design.subject),
        person=number(series.keys, design.subject),
        absence=np.select(list(reasons.values()), list(reasons), Absence.NONE),
        went_further=np.isfinite(standing.limit),
        compared=compared,
        retained=Compared(stages[retained], owner[retained]),
        ends=compare_ends(learning, standing.limit, design),
    )


def _is_at_floor(compared: Compared) -> BoolArray:
    """At floor in every stage, or in one whose easiest level is over twice the best threshold.

    A stage is at floor if its threshold lies above its easiest level, and its accuracy is nearer
    chance than the criterion.
    """
    cells = compared.stages.fits.cells
    function = cells.fit.function
    if function.choice:
        return np.zeros(len(compared.first), bool)
    threshold = cells.fit.threshold[MEDIAN]
    near_chance = cells.hit_rate < (cells.fit.guess + function.criterion) / 2
    at_floor = (threshold > cells.easiest) & near_chance
    best = np.minimum.reduceat(threshold, compared.first)
    gave_up = at_floor & (cells.easiest > 2 * best[compared.series])
    always = np.logical_and.reduceat(at_floor, compared.first)
    return always | np.logical_or.reduceat(gave_up, compared.first)


def _is_excluded(compared: Compared, exclusions: Exclusions | None, design: Design) -> BoolArray:
    cells: Cells = compared.stages.fits.cells
    ends = [compared.first, compared.last]
    accuracy = cells.column("proportion_correct")[ends]
    return break_rules(exclusions, accuracy, shown_thresholds(cells, design.levelled)[ends])


def break_rules(rules: Exclusions | None, accuracy: FloatArray, threshold: FloatArray) -> BoolArray:
    """Which series a plan excludes. The arrays are (stages, series)."""
    broken = np.zeros(accuracy.shape, bool)
    if rules and rules.accuracy_below is not None:
        broken |= accuracy < rules.accuracy_below
    if rules and rules.threshold_above is not None:
        broken |= threshold > rules.threshold_above
    return np.logical_or.reduce(broken)


class Sample:
    """Some series, of which each person counts once, with their mean. People are in order."""

    def __init__(self, rows: IntArray, person_of_series: IntArray) -> None:
        self.rows = rows
        self._person_of_series = person_of_series
        self.people, self._place = np.unique(person_of_series[rows], return_inverse=True)

    def __len__(self) -> int:
        return len(self.people)

    def mean(self, by_series: Any) -> FloatArray:
        values = np.asarray(by_series[self.rows], float)
        known = ~np.isnan(values)
        count = np.bincount(self._place, known, len(self))
        total = np.bincount(self._place, np.where(known, values, 0), len(self))
        return total / np.where(count > 0, count, np.nan)

    def where(self, by_person: BoolArray) -> "Sample":
        if by_person.all():
            return self
        return Sample(self.rows[by_person[self._place]], self._person_of_series)

    def without(self, by_series: BoolArray) -> "Sample":
        """Without the people who have any such series."""
        return self.where(self.mean(by_series) == 0)


def in_common(samples: Sequence[Sample]) -> list[Sample]:
    shared = np.intersect1d(samples[0].people, samples[-1].people)
    return [sample.where(np.isin(sample.people, shared)) for sample in samples]


def list_names(names: Sequence[str], most: int = 20) -> str:
    names = list(dict.fromkeys(names))
    listed = ", ".join(names[:most])
    return listed if len(names) <= most else f"{listed}, and {len(names) - most:,} others"
