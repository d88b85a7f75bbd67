"""How much each subject improved on each task."""

import re
from typing import Any

import numpy as np
import pandas as pd

from psychsim.arrays import IntArray
from psychsim.psychometrics.answers import Answers, holds_counts
from psychsim.psychometrics.counts import Counts, first_rows, joined, number
from psychsim.psychometrics.curves import learning_curves
from psychsim.psychometrics.design import PERIODS, Design
from psychsim.psychometrics.functions import Function
from psychsim.psychometrics.posterior import HIGH, LOW, MEDIAN
from psychsim.psychometrics.thresholds import thresholds

ENDS = ("first", "last")
_TESTS = [
    re.compile(rf"({name})(?![a-z])", re.IGNORECASE)
    for name in ("pre[-_ ]?test|pre|baseline", "post[-_ ]?test|post")
]


def learning(
    answers: Answers, design: Design, function: Function, curves: bool = True
) -> tuple[pd.DataFrame, list[Counts]]:
    """A row per subject and task, and the counts of their first and last stages."""
    series, trial = _positions(answers.table, design)
    ends, labels = _ends(answers.table, design, series, trial)
    measurable = np.all([np.bincount(series, end) > 0 for end in ends], axis=0)
    if not measurable.any():
        return pd.DataFrame(), []
    if not measurable.all():
        return learning(answers[measurable[series]], design, function, curves)

    stages = [_stage(answers, design, series, end) for end in ends]
    fits = [stage.fitted(function) for stage in stages]
    first, last = (thresholds(stage, fit) for stage, fit in zip(stages, fits, strict=True))
    before, after = (np.log(fit.threshold) for fit in fits)
    gain = before[MEDIAN] - after[MEDIAN]
    # The two posteriors are independent, so their reaches on each side add in quadrature.
    below = np.hypot(before[MEDIAN] - before[LOW], after[HIGH] - after[MEDIAN])
    above = np.hypot(before[HIGH] - before[MEDIAN], after[MEDIAN] - after[LOW])
    columns = {
        "n_trials": np.bincount(series, answers.sums["n"]).astype(np.int64),
        "first": labels[0],
        "last": labels[1],
        "first_correct": first["proportion_correct"],
        "last_correct": last["proportion_correct"],
        "first_threshold": first["threshold"],
        "last_threshold": last["threshold"],
        "improvement": np.exp(gain),
        "improvement_low": np.exp(gain - below),
        "improvement_high": np.exp(gain + above),
        "warning": [
            "; ".join(f"{end}: {text}" for end, text in zip(ENDS, pair, strict=True) if text)
            for pair in zip(first["warning"], last["warning"], strict=True)
        ],
    }
    if curves:
        if not holds_counts(answers.table):
            hits = answers.sums["hits"]
            columns |= learning_curves(function, series, trial, answers.level, hits)
        columns |= _transfer(answers.table, design, series, gain)
    return pd.concat([stages[0].cells, pd.DataFrame(columns)], axis=1), stages


def _positions(table: pd.DataFrame, design: Design) -> tuple[IntArray, IntArray]:
    series = number(table, design.series)
    return series, pd.Series(series).groupby(series).cumcount().to_numpy()


def _stage(answers: Answers, design: Design, series: IntArray, chosen: Any) -> Counts:
    rows = np.flatnonzero(chosen)
    return answers[rows[np.argsort(series[rows], kind="stable")]].counts(design.series)


def _ends(
    table: pd.DataFrame, design: Design, series: IntArray, trial: IntArray
) -> tuple[list[Any], list[Any]]:
    """Which rows make up each series' first and last stages, and what to call those.

    They are its pretest and posttest; or else its first and last cells in time; or else the first
    and last thirds of its trials.
    """
    length = np.bincount(series)
    ends = [trial < (length // 3)[series], trial >= (length - length // 3)[series]]
    if holds_counts(table):
        ends = [np.zeros(len(table), bool)] * 2  # rows of counts have no order within a cell
    labels = [np.full(len(length), f"{end} third", object) for end in ENDS]

    def prefer(columns: list[str], candidates: list[Any]) -> None:
        """Where a series has both, use the stages of its first and last candidate rows."""
        stage, rows = number(table, columns, series), np.arange(len(table))
        first, last = np.full(len(length), len(table) - 1), np.zeros(len(length), np.int64)
        np.minimum.at(first, series[candidates[0]], rows[candidates[0]])
        np.maximum.at(last, series[candidates[1]], rows[candidates[1]])
        usable = np.all([np.bincount(series, c) > 0 for c in candidates], axis=0)
        usable &= stage[first] != stage[last]
        for end, row in enumerate((first, last)):
            ends[end] = np.where(usable[series], stage == stage[row][series], ends[end])
            labels[end] = np.where(usable, joined(table.iloc[row], columns), labels[end])

    if design.time:
        prefer(design.time, [np.ones(len(table), bool)] * 2)
    if "phase" in table:
        codes, names = pd.factorize(table["phase"], use_na_sentinel=False)
        tests = [np.array([bool(test.match(str(name))) for name in names]) for test in _TESTS]
        if all(test.any() for test in tests):
            prefer(["phase"], [test[codes] for test in tests])
    return ends, labels


def _transfer(table: pd.DataFrame, design: Design, series: IntArray, gain: Any) -> dict[str, Any]:
    """Mark the tasks met only before and after training on another, and compare their gains."""
    person = number(table.iloc[first_rows(series)], design.person)
    trained, transfer = np.full(len(gain), None, object), np.full(len(gain), np.nan)
    for period in (p for p in PERIODS if p in table and len(person) > person.max() + 1):
        rows = first_rows(number(table, [period], series))
        when = number(table.iloc[rows], design.person + [period])
        met: list[set[int]] = [set() for _ in gain]
        for one, moment in zip(series[rows], when, strict=True):
            met[one].add(moment)
        for own in pd.Series(person).groupby(person).indices.values():
            for one in (s for s in own if len(met[s]) == 2 and trained[s] is None):
                before, after = sorted(met[one])
                teachers = [
                    s for s in own if met[s] > met[one] and any(before < t < after for t in met[s])
                ]
                if teachers:
                    trained[teachers], trained[one] = True, False
                    if (taught := gain[teachers].mean()) > 0:
                        transfer[one] = gain[one] / taught
    return {"trained": pd.array(trained, "boolean"), "transfer": transfer}
