"""Measure a condition of a plan, or of a finding, in each subject and task."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields, replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from psychsim.core.arrays import BoolArray, FloatArray, IntArray
from psychsim.core.plan import Condition, Selection
from psychsim.core.plan_checks import is_same
from psychsim.psychometrics.data.answers import Answers, answers
from psychsim.psychometrics.data.design import Design
from psychsim.psychometrics.data.grouping import combinations, first_rows, per_name
from psychsim.psychometrics.data.records import Record
from psychsim.psychometrics.learning.ends import ends_of
from psychsim.psychometrics.learning.series import measure_learning
from psychsim.psychometrics.learning.stage_fits import Conduct, StageFits, fit_stages
from psychsim.psychometrics.learning.stages import (
    NO_STAGE,
    Basis,
    Schedule,
    divide,
    find_last_stages,
    find_run_in,
    tracks,
)
from psychsim.psychometrics.thresholds.cells import shown_thresholds
from psychsim.psychometrics.thresholds.functions import Function, choose_function

_DECISIVE = 50  # a log Bayes factor beyond this says no more, and could overflow


class Fitting(NamedTuple):
    """How the stages are fitted. The default is the way of a verdict."""

    together: bool = False  # with one slope, and with their run-ins
    highest: Mapping[str, float] | None = None  # by task: a threshold is at most this


@dataclass(frozen=True)
class Measured(Record):
    """A row for each subject and task. The other axis is `Condition.stages`.

    A stage that a subject lacks has NaN.
    """

    keys: pd.DataFrame  # of the series, and its covariates
    schedule: Schedule
    span: Any  # by row: the stages that the condition left to the analysis, as in "to day 4"
    present: BoolArray  # whether the stage has trials
    value: FloatArray  # as a logarithm, if the measure is a ratio
    accuracy: FloatArray
    threshold: FloatArray  # as it is shown
    flaws: IntArray
    lacks_shape: BoolArray  # whether the stage has one level
    conduct: Conduct


class _Stages(NamedTuple):
    rows: list[BoolArray]  # of each of `Condition.stages`
    schedule: Schedule
    span: Any


def choose_rows(table: pd.DataFrame, selection: Selection) -> BoolArray:
    rows = np.ones(len(table), bool)
    for column, wanted in selection.items():
        if column not in table or table.empty:
            return np.zeros(len(table), bool)
        rows &= _has_value(table[column], wanted)
    return rows


def _has_value(column: pd.Series, wanted: Sequence[object]) -> BoolArray:
    return per_name(column, lambda value: any(is_same(value, each) for each in wanted))


def measure_condition(
    condition: Condition,
    table: pd.DataFrame,
    design: Design,
    function: Function,
    covariates: Sequence[str] = (),
    fitting: Fitting = Fitting(),  # noqa: B008 (it cannot change)
) -> Measured | None:
    """`table` holds whole subjects in time order. There is no result if it has no such trials."""
    table = table[choose_rows(table, condition.selection)]
    if table.empty:
        return None
    if condition.measure == "pse" and not function.choice:
        function = choose_function(measure="choice", scale=function.scale)
    trials, _ = answers(table, design, function)
    if trials.table.empty:
        return None
    table = table.iloc[trials.table.index]
    stages = _find_stages(condition, table, trials)
    keys = table.reindex(columns=list(dict.fromkeys([*design.series, *covariates])))
    keys = keys.iloc[first_rows(trials.series)].reset_index(drop=True)
    measured = _blank(keys, stages)
    if not np.any(stages.rows):
        return measured
    fits, stage, series = _fit(trials, stages.rows, function, fitting.together)
    measured.present[stage, series] = True
    measured.accuracy[stage, series] = fits.values("accuracy").value
    measured.threshold[stage, series] = shown_thresholds(fits.cells, design.levelled)
    if condition.measure == "exponential":
        return _with_curves(measured, trials[stages.rows[0]], function)
    values = fits.values(condition.measure).value
    if fitting.highest and condition.measure == "threshold":
        # At chance, the fit says only that the threshold is out of reach.
        highest = [fitting.highest[task] for task in keys["task"][series]]
        values = np.minimum(values, np.log(highest))
    if condition.measure == "threshold" and function.harder == "higher" and not condition.is_change:
        values = -values  # the fit is of the level's reciprocal
    measured.value[stage, series] = values
    measured.flaws[stage, series] = fits.cells.flaws
    measured.lacks_shape[stage, series] = fits.lacks_shape
    for name, by_stage in vars(fits.conduct).items():
        getattr(measured.conduct, name)[stage, series] = by_stage
    return measured


def _blank(keys: pd.DataFrame, stages: _Stages) -> Measured:
    shape = (len(stages.rows), len(keys))
    return Measured(
        keys=keys,
        schedule=stages.schedule,
        span=stages.span,
        present=np.zeros(shape, bool),
        value=np.full(shape, np.nan),
        accuracy=np.full(shape, np.nan),
        threshold=np.full(shape, np.nan),
        flaws=np.zeros(shape, int),
        lacks_shape=np.zeros(shape, bool),
        conduct=Conduct(*np.full((len(fields(Conduct)), *shape), np.nan)),
    )


def _find_stages(condition: Condition, table: pd.DataFrame, trials: Answers) -> _Stages:
    """A stage that the condition does not name is the series' first or last."""
    named = condition.stages
    rows = {key: choose_rows(table, stage) for key, stage in named.items() if stage is not None}
    count = trials.series[-1] + 1
    span = np.full(count, "", object)
    # A named stage is compared as a test is, however far a series went.
    as_tests = Schedule(np.full(count, Basis.TESTS), np.ones(count, int), span, np.zeros(count))
    if len(rows) == len(named):
        return _Stages(list(rows.values()), as_tests, span)
    division = divide(trials, ends_of(trials), keep_run_in=True)
    first = first_rows(division.series)
    last = find_last_stages(first, len(division.series), division.schedule)
    unnamed = (last > first)[trials.series] & ~np.any(list(rows.values()), axis=0)
    for key, word, stage in ("before", " from ", first), ("after", " to ", last):
        if key not in rows:
            rows[key] = unnamed & (division.stage == stage[trials.series])
            span = span + word + division.labels[stage]
    span = np.array([words.strip() for words in span], object)
    schedule = division.schedule if condition.after is None else as_tests
    return _Stages([rows["before"], rows["after"]], schedule, span)


def _fit(
    trials: Answers, stages: list[BoolArray], function: Function, together: bool
) -> tuple[StageFits, IntArray, IntArray]:
    """The fits, and the stage and series of each. A trial may lie in both stages."""
    rows = np.concatenate([np.flatnonzero(stage) for stage in stages])
    stage = np.arange(len(stages)).repeat([np.count_nonzero(stage) for stage in stages])
    order = np.argsort(trials.series[rows], kind="stable")
    rows = rows[order]
    stage = stage[order]
    chosen = trials[rows]
    cell = combinations(chosen.series, stage)
    firsts = first_rows(cell)
    if not together:
        for series, track in tracks(chosen):
            cell[series][find_run_in(track, stage[series], stage[series])] = NO_STAGE
    fits, _ = fit_stages(chosen, function, cell, chosen.series[firsts] if together else None)
    return fits, stage[firsts], trials.series[rows[firsts]]


def _with_curves(measured: Measured, trials: Answers, function: Function) -> Measured:
    learned = measure_learning(trials, function)
    if learned is None:
        return measured
    series = learned.learning.series
    evidence = series.keys.assign(evidence=series.curves.exponential_over_power)
    names = list(series.keys.columns)
    if names:
        evidence = measured.keys[names].merge(evidence, "left", on=names)
    log_bayes_factor = evidence["evidence"].clip(-_DECISIVE, _DECISIVE).to_numpy()
    return replace(measured, value=log_bayes_factor[None])
