"""The analysis of a log: one pass over its subjects, and then one over the cohort.

No result depends on the order of the subjects, or on where the log is cut into parts.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

import pandas as pd

from psychsim.core.errors import InputError
from psychsim.core.mentions import argument
from psychsim.core.messages import Message, conclusion, note
from psychsim.psychometrics.data.counts import Counts
from psychsim.psychometrics.group.comparisons import Comparison, compare
from psychsim.psychometrics.group.conclusions import conclude, conclude_conditions
from psychsim.psychometrics.group.contrasts import Tested
from psychsim.psychometrics.group.learners import Learners, gather_learners, list_names
from psychsim.psychometrics.group.one_observer import Difference, compare_conditions
from psychsim.psychometrics.group.other_changes import OtherChange, measure_other_changes
from psychsim.psychometrics.group.plan_conclusions import conclude_plan
from psychsim.psychometrics.group.planned import Scored, judge_subjects, score_subjects
from psychsim.psychometrics.group.questions import Kind
from psychsim.psychometrics.learning.conditions import Measured
from psychsim.psychometrics.learning.series import Learning
from psychsim.psychometrics.subjects import (
    Method,
    Piece,
    Pooled,
    cut_between_subjects,
    fit_design_cells,
    measure_subjects,
)
from psychsim.psychometrics.thresholds.cells import Cells
from psychsim.psychometrics.thresholds.dispersion import PRIOR, cohort_prior

Mapper = Callable[[Callable[[pd.DataFrame], Piece], Iterator[pd.DataFrame]], Iterable[Piece]]
Watcher = Callable[[Piece], None]  # sees each piece while its counts and trials are still at hand


@dataclass(frozen=True)
class Results:
    method: Method
    cells: Cells
    periods: pd.DataFrame  # in which each cell begins
    unusable: int  # rows
    learners: Learners | None = None  # if any series has two stages
    comparisons: list[Comparison] = field(default_factory=list)
    other_changes: list[OtherChange] = field(default_factory=list)
    differences: list[Difference] = field(default_factory=list)
    scored: Scored | None = None
    contrasts: list[Tested] = field(default_factory=list)

    @property
    def on_d_prime(self) -> bool:
        """Whether the study has no thresholds, since each series had one level or none."""
        return not self.method.design.levelled or self.cells.at_one_level


def analyse(
    tables: Iterable[pd.DataFrame],
    method: Method,
    doubts: Sequence[str] = (),
    mapper: Mapper = map,
    watch: Watcher = lambda piece: None,
) -> Results:
    """`doubts` are clauses that concern every comparison."""
    # Fit each subject's cells, stages, curves and planned conditions.
    subjects = _Collection(method)
    for piece in mapper(partial(measure_subjects, method), cut_between_subjects(tables, method)):
        subjects.add(piece, watch)
    subjects.finish(watch)

    # Learn from everyone how far answers vary beyond the binomial, and widen the intervals.
    cells = Cells.join(subjects.cells)
    evidence = cells.fit.dispersion_evidence[:, cells.opens_series]
    prior = cohort_prior(evidence) if method.design.one_person_a_cell else tuple(PRIOR)
    cells = cells.in_cohort(prior)
    results = Results(
        method, cells, pd.concat(subjects.periods, ignore_index=True), subjects.unusable
    )

    # Test the plan's contrasts.
    plan = method.plan
    if plan and plan.contrasts:
        scored = score_subjects(plan, subjects.conditions, method.design)
        results = replace(
            results, scored=scored, contrasts=judge_subjects(plan, scored, method.equivalence)
        )

    # Choose the stages that everyone shares, and compare groups and tasks over those.
    if subjects.learning:
        learning = Learning.join(subjects.learning).in_cohort(prior)
        learners = gather_learners(learning, method.design, plan.exclude if plan else None)
        comparisons = compare(learners, method.equivalence, doubts)
        changes = measure_other_changes(comparisons)
        results = replace(
            results, learners=learners, comparisons=comparisons, other_changes=changes
        )
    return replace(
        results, differences=compare_conditions(cells, method.design, method.equivalence, doubts)
    )


class _Collection:
    """Keeps of each piece only what does not grow with its trials."""

    def __init__(self, method: Method) -> None:
        self.method = method
        self.usable = 0
        self.unusable = 0
        self.cells: list[Cells] = []
        self.periods: list[pd.DataFrame] = []
        self.learning: list[Learning] = []
        self.conditions: list[dict[str, Measured]] = []
        self._pooled: Counts | None = None  # of cells that hold several people
        self._reaction_times: list[pd.DataFrame] = []

    def add(self, piece: Piece, watch: Watcher) -> None:
        self.usable += piece.usable
        self.unusable += piece.unusable
        if piece.fitted:
            self.cells.append(piece.fitted.cells)
            self.periods.append(piece.periods)
        if piece.pooled:
            self._pool(piece.pooled)
        if piece.learned:
            self.learning.append(piece.learned.learning)
        self.conditions.append(piece.conditions)
        watch(piece)

    def _pool(self, pooled: Pooled) -> None:
        so_far = [] if self._pooled is None else [self._pooled]
        self._pooled = Counts.add([*so_far, pooled.counts])
        if pooled.reaction_times is not None:
            self._reaction_times.append(pooled.reaction_times)

    def finish(self, watch: Watcher) -> None:
        if not self.usable:
            raise InputError(
                f"No trial has a {_lack(self.method)}, so nothing can be fitted. Check "
                f"{argument('columns')}."
            )
        if self._pooled is None:
            return
        times = pd.concat(self._reaction_times, ignore_index=True) if self._reaction_times else None
        fitted, _ = fit_design_cells(self.method, self._pooled, times)
        self.add(Piece(usable=0, unusable=0, fitted=fitted, periods=fitted.cells.keys), watch)


def _lack(method: Method) -> str:
    return "response of known direction" if method.function.choice else "true side"


def tell(results: Results) -> list[Message]:
    """The conclusions, with the plan's first, and notes on how the subjects were compared."""
    method = results.method
    unplanned = list(conclude_conditions(results.differences, method.function))
    if results.learners:
        unplanned += conclude(results.comparisons, results.other_changes, results.learners)
    planned = []
    if method.plan and results.contrasts:
        planned = list(conclude_plan(method.plan, results.contrasts, method.function))
        unplanned = [f"Exploratory: {text}" for text in unplanned]
    return [*map(conclusion, planned + unplanned), *map(note, _notes(results))]


def _notes(results: Results) -> Iterator[str]:
    if results.unusable:
        yield f"Left out of the fits: {results.unusable:,} rows with no {_lack(results.method)}."
    learners = results.learners
    if learners and learners.went_further.any():
        names = list_names(list(learners.name[learners.went_further]))
        yield (
            f"Learning was measured up to the others' last stage in: {names}. Their trends and "
            "learning curves use all of their trials."
        )
    between = [each for each in results.comparisons if each.question.kind == Kind.BETWEEN_GROUPS]
    if any(each.test.paired for each in between) or (results.scored and results.scored.same_people):
        yield (
            "Groups that have the same subjects were compared in pairs. If those are different "
            "people, give them different names."
        )
