"""From each series' values in a plan's conditions to each subject's scores, and their tests."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from psychsim.core.arrays import BoolArray, FloatArray, IntArray
from psychsim.core.errors import InputError
from psychsim.core.measures import MEASURES
from psychsim.core.plan import Condition, Exclusions, Plan
from psychsim.psychometrics.data.design import Design
from psychsim.psychometrics.data.grouping import first_rows, joined, number
from psychsim.psychometrics.group.conduct import doubt_bias, doubt_missing_answers, doubt_speed
from psychsim.psychometrics.group.contrasts import Scores, Tested, judge_plan
from psychsim.psychometrics.group.estimate import Estimate
from psychsim.psychometrics.group.learners import (
    ONE_LEVEL,
    REASONS,
    SHORT_STAGE,
    Absence,
    Sample,
    break_rules,
    list_names,
)
from psychsim.psychometrics.group.questions import SHARED
from psychsim.psychometrics.group.standing import find_standing
from psychsim.psychometrics.learning.conditions import Measured
from psychsim.psychometrics.thresholds.diagnostics import Flaw

_FITTED = ("threshold", "slope", "lapse", "pse")  # the measures that rest on a curve
_PERFORMANCE = ("threshold", "d_prime", "accuracy")
_UNSOUND = ~(Flaw.EXTRAPOLATED | Flaw.UNEQUAL_ASYMPTOTES).value
_MANY = 0.2  # of the subjects
_LACKING = "they lack one of its stages, tasks, conditions or covariates"
_WENT_FURTHER = "they went on beyond the others' last stage, and the plan names no `after`"
_UNMEASURED = "their trials do not give this measure"


class Remarks(NamedTuple):
    """What there is to say of one condition's subjects, who are given by their numbers."""

    left_out: dict[str, IntArray]  # by reason
    flawed: IntArray  # with a doubtful fit
    short: IntArray  # with a stage of too few trials
    at_one_level: IntArray
    span: str  # the stages, where the plan left them to the analysis
    confounds: list[str]  # clauses


@dataclass(frozen=True)
class Scored:
    """The subjects of a plan's conditions, numbered from 0."""

    keys: pd.DataFrame  # of each subject
    names: Any
    scores: dict[str, Scores]  # by condition
    remarks: dict[str, Remarks]
    covariates: dict[str, FloatArray]
    same_people: bool  # whether groups share their subjects


def score_subjects(plan: Plan, parts: Sequence[Mapping[str, Measured]], design: Design) -> Scored:
    """Each of `parts` has some subjects' series, by the name of the condition."""
    measured = {}
    for name in plan.conditions:
        present = [part[name] for part in parts if name in part]
        if not present:
            raise InputError(f'The condition "{name}" has no trial with an answer. Choose others.')
        measured[name] = Measured.join(present)
    keys = pd.concat([each.keys for each in measured.values()], ignore_index=True)
    same_people = _groups_share_people(keys, design)
    identity = design.subject if same_people else design.person
    person = number(keys, identity)
    starts = np.cumsum([len(each.keys) for each in measured.values()])
    scores = {}
    remarks = {}
    for (name, series), people in zip(measured.items(), np.split(person, starts[:-1]), strict=True):
        condition = plan.conditions[name]
        is_part = _is_measured_task(series, design)
        absent = _find_absent(plan.exclude, series, people, is_part, design)
        left_out = np.concatenate(list(absent.values()))
        scores[name] = _score(condition, series, people, is_part, left_out)
        used = is_part & ~np.isin(people, left_out)
        remarks[name] = _remark(condition, series[used], people[used], absent)
    subjects = keys.iloc[first_rows(person)].reset_index(drop=True)
    named_by = design.subject if same_people or design.separable else design.person
    covariates = {column: _as_numbers(subjects[column]) for column in plan.covariates}
    return Scored(subjects, joined(subjects, named_by), scores, remarks, covariates, same_people)


def _groups_share_people(keys: pd.DataFrame, design: Design) -> bool:
    """Whether most subjects' names are found in more than one group."""
    name = number(keys, design.subject)
    groups = np.bincount(name[first_rows(number(keys, design.person))])
    return bool((groups > 1).mean() >= SHARED)


def _is_measured_task(series: Measured, design: Design) -> BoolArray:
    """By series. A task is no part of a condition if nobody in the group has its stages."""
    task = number(series.keys, design.groups + design.tasks)
    return (np.bincount(task, series.present.all(axis=0)) > 0)[task]


def _find_absent(
    rules: Exclusions, series: Measured, people: IntArray, is_part: BoolArray, design: Design
) -> dict[str, IntArray]:
    """The people who are left out, by reason. Only the series that `is_part` marks matter."""
    standing = find_standing(series.schedule, series.keys, design, can_cut=False)
    lacks_stage = standing.lacks_stage | ~series.present.all(axis=0)
    lacks_task = _lacks_task(series, people, is_part, design)
    reasons = {
        REASONS[Absence.EXCLUDED]: is_part & break_rules(rules, series.accuracy, series.threshold),
        _WENT_FURTHER: is_part & np.isfinite(standing.limit),
        _UNMEASURED: is_part & ~lacks_stage & np.isnan(series.value).any(axis=0),
        _LACKING: (is_part & lacks_stage) | lacks_task,
    }
    return {reason: np.unique(people[rows]) for reason, rows in reasons.items()}


def _lacks_task(
    series: Measured, people: IntArray, is_part: BoolArray, design: Design
) -> BoolArray:
    """By series: whether its subject has no task, or fewer than is usual in their group."""
    tasks = np.bincount(people, is_part)[people]
    by_group = pd.Series(tasks).groupby(number(series.keys, design.groups))
    usual = by_group.transform(lambda numbers: numbers.mode().max()).to_numpy()
    return tasks < np.maximum(usual, 1)


def _score(
    condition: Condition, series: Measured, people: IntArray, is_part: BoolArray, left_out: IntArray
) -> Scores:
    """Each subject's mean over the tasks that count."""
    sample = Sample(np.arange(len(people)), people)
    stages = np.where(is_part & ~np.isin(people, left_out), series.value, np.nan)
    value = stages[0]
    if condition.is_change:
        value = MEASURES[condition.measure].direction * (stages[1] - stages[0])
    return Scores(sample.people, sample.mean(value), sample.mean(stages[0]))


def _remark(
    condition: Condition, series: Measured, people: IntArray, left_out: dict[str, IntArray]
) -> Remarks:
    def with_any(stages: Any) -> IntArray:
        return np.unique(people[stages.any(axis=0) & (condition.measure in _FITTED)])

    spans = sorted(set(series.span))
    return Remarks(
        left_out=left_out,
        flawed=with_any(series.flaws & _UNSOUND),
        short=with_any(series.flaws & Flaw.TOO_FEW_TRIALS.value),
        at_one_level=with_any(series.lacks_shape),
        span=" or ".join(spans) if len(spans) <= 2 else "over each subject's own stages",
        confounds=list(_find_confounds(condition, series, people)),
    )


def _find_confounds(condition: Condition, series: Measured, people: IntArray) -> Iterator[str]:
    """What else changed in a condition that measures a change in performance."""
    if not (condition.is_change and condition.measure in _PERFORMANCE and len(people)):
        return
    yield from doubt_missing_answers(series.conduct)
    if condition.measure != "d_prime":  # which is free of bias
        yield from doubt_bias(series.conduct)
    sample = Sample(np.arange(len(people)), people)
    gain = MEASURES[condition.measure].direction * (series.value[1] - series.value[0])
    speeding = sample.mean(series.conduct.log_rt[0] - series.conduct.log_rt[1])
    yield from doubt_speed(
        Estimate.of(sample.mean(gain)), Estimate.of(speeding[~np.isnan(speeding)])
    )


def _as_numbers(column: pd.Series) -> FloatArray:
    """(subjects, columns). Names become an indicator for each but the first."""
    if pd.api.types.is_numeric_dtype(column):
        return column.to_numpy(float, na_value=np.nan)[:, None]
    codes, names = pd.factorize(column.astype("string"), sort=True)
    indicators = (codes[:, None] == np.arange(1, len(names))).astype(float)
    return np.where(codes[:, None] < 0, np.nan, indicators)


def judge_subjects(plan: Plan, scored: Scored, equivalence: float) -> list[Tested]:
    judged = []
    for tested in judge_plan(plan, scored.scores, scored.covariates, equivalence):
        remarks = {name: scored.remarks[name] for name in tested.contrast.conditions}
        spans = {name: each.span for name, each in remarks.items() if each.span}
        warnings = [*_name_left_out(tested, scored), *_doubt_fits(tested, scored)]
        for name, each in remarks.items():
            warnings += [f'in "{name}", {clause}' for clause in each.confounds]
        judged.append(replace(tested, warnings=warnings, spans=spans))
    return judged


def _name_left_out(tested: Tested, scored: Scored) -> Iterator[str]:
    """Each person once, under the first reason that they have."""
    names = tested.contrast.conditions
    everyone = np.concatenate([scored.scores[name].people for name in names])
    unnamed = np.setdiff1d(everyone, tested.people)
    for reason in REASONS[Absence.EXCLUDED], _WENT_FURTHER, _UNMEASURED, _LACKING:
        people = unnamed
        if reason != _LACKING:
            with_reason = [scored.remarks[name].left_out[reason] for name in names]
            people = np.intersect1d(unnamed, np.concatenate(with_reason))
        unnamed = np.setdiff1d(unnamed, people)
        if len(people):
            yield f"left out, because {reason}: {list_names(list(scored.names[people]))}"


def _doubt_fits(tested: Tested, scored: Scored) -> Iterator[str]:
    def among_tested(people: list[IntArray]) -> IntArray:
        return np.intersect1d(np.concatenate(people), tested.people)

    if tested.measure == "exponential":
        yield "this Bayes factor leans toward a power law, even for exponential learners"
    remarks = [scored.remarks[name] for name in tested.contrast.conditions]
    flawed = among_tested([each.flawed for each in remarks])
    short = among_tested([each.short for each in remarks])
    if len(flawed) > _MANY * len(tested.people):
        yield (
            f"{len(flawed):,} of the {len(tested.people):,} subjects have a stage that is at floor "
            "or ceiling, one-sided, too short or poorly fitted"
        )
    elif len(short):
        yield f"{SHORT_STAGE}: {list_names(list(scored.names[short]))}"
    if len(among_tested([each.at_one_level for each in remarks])):
        yield ONE_LEVEL
