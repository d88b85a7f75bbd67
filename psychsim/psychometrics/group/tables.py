"""The tables of each series' learning, and of each group's means."""

from typing import Any

import numpy as np
import pandas as pd

from psychsim.core.arrays import FloatArray
from psychsim.psychometrics.group.estimate import Estimate
from psychsim.psychometrics.group.learners import Absence, Learners
from psychsim.psychometrics.group.transfer import transfer_by_series
from psychsim.psychometrics.learning.curves import BAND_POINTS
from psychsim.psychometrics.thresholds.cells import shown_thresholds, with_interval
from psychsim.psychometrics.thresholds.diagnostics import name_flaws
from psychsim.psychometrics.thresholds.posterior import MEDIAN

_RATIOS = ["improvement", "improvement_low", "improvement_high", "percent_improvement", "trend"]


def learning_table(learners: Learners) -> pd.DataFrame:
    series = learners.learning.series
    ends = learners.ends
    levelled = learners.design.levelled
    warnings = map(_both_warnings, name_flaws(ends.first.flaws), name_flaws(ends.last.flaws))
    columns: dict[str, Any] = {
        "n_trials": series.trials,
        "first": ends.labels[0],
        "last": ends.labels[1],
        "first_correct": ends.first.column("proportion_correct"),
        "last_correct": ends.last.column("proportion_correct"),
        "first_threshold": shown_thresholds(ends.first, levelled),
        "last_threshold": shown_thresholds(ends.last, levelled),
        **with_interval("improvement", *np.exp([ends.gain, ends.gain_low, ends.gain_high])),
        "warning": list(warnings),
        "percent_improvement": -100 * np.expm1(-ends.gain),
        "trend": np.exp(ends.trend),
    }
    if not ends.first.fit.function.choice:
        columns["first_d_prime"] = ends.first.sensitivity.d_prime
        columns["last_d_prime"] = ends.last.sensitivity.d_prime
    if not np.isnan(ends.retention).all():
        columns["retention_threshold"] = ends.retention_threshold
        columns["retention"] = np.exp(ends.retention) if levelled else np.nan
    if series.curves.fitted.any():
        columns |= series.curves.columns()
    columns["trained"] = pd.array(series.trained, "Float64").astype("boolean")
    columns["transfer"] = transfer_by_series(learners)
    columns["left_out"] = learners.absence != Absence.NONE
    if not levelled:
        columns |= dict.fromkeys([*_RATIOS, "transfer"], np.nan)
    return pd.concat([series.keys, pd.DataFrame(columns | _by_stages(learners))], axis=1)


def _both_warnings(first: str, last: str) -> str:
    return "; ".join(f"{end}: {text}" for end, text in (("first", first), ("last", last)) if text)


def _by_stages(learners: Learners) -> dict[str, Any]:
    """The change that goes into the verdict, with one observer's interval."""
    compared = learners.compared
    one_level = learners.learning.series.one_level

    def with_bounds(measure: str) -> FloatArray:
        change = compared.change(measure)
        return change.change + np.outer([0, -1, 1], change.half_width)

    ratios = np.exp(with_bounds("threshold").clip(-700, 700))  # which cannot overflow
    values = np.where(one_level, with_bounds("d_prime"), ratios)
    words = [each.name.lower().replace("_", " ") if each else "" for each in Absence]
    reasons = np.array(words, object)
    return {
        "left_out_because": reasons[learners.absence],
        "first_stage": compared.stages.label[compared.first],
        "last_stage": compared.stages.label[compared.last],
        "outcome": np.where(one_level, "d_prime", "threshold").astype(object),
        **with_interval("change", *values),
    }


def curves_table(learners: Learners) -> pd.DataFrame:
    series = learners.learning.series
    fitted = np.flatnonzero(series.curves.fitted)
    trial, *band = series.curves.band[..., fitted].transpose(0, 2, 1).reshape(4, -1)
    keys = series.keys.iloc[fitted.repeat(BAND_POINTS)].reset_index(drop=True)
    points = pd.DataFrame({"trial": trial.astype(np.int64), **with_interval("threshold", *band)})
    return pd.concat([keys, points], axis=1)


def outcomes_table(learners: Learners) -> pd.DataFrame:
    """A row per group and task: means over subjects with 95% intervals, geometric for ratios."""
    ends = learners.ends
    function = ends.first.fit.function
    levelled = learners.design.levelled
    by_series = {
        "first_threshold": np.where(levelled, ends.first.fit.log_threshold[MEDIAN], np.nan),
        "last_threshold": np.where(levelled, ends.last.fit.log_threshold[MEDIAN], np.nan),
        "improvement": np.where(levelled, ends.gain, np.nan),
        "first_correct": ends.first.column("proportion_correct"),
        "last_correct": ends.last.column("proportion_correct"),
        "trend_ratio": ends.trend,
    }
    labels = pd.DataFrame({"group": learners.group, "task": learners.task})[~learners.lacks_stage]
    rows = []
    for group, of_group in labels.groupby("group", sort=False):
        for task, chosen in of_group.groupby("task", sort=False):
            row = {"group": group, "task": task, "subjects": len(chosen)}
            row["n_warned"] = np.count_nonzero(ends.warned[chosen.index])
            for name, values in by_series.items():
                known = values[chosen.index][~np.isnan(values[chosen.index])]
                estimate = Estimate.of(known)
                figures = np.array([estimate.mean, *estimate.interval()])
                figures = figures.clip(0, 1) if name.endswith("correct") else np.exp(figures)
                if name.endswith("threshold"):
                    mean, low, high = figures
                    figures = np.array([function.shown(mean), *function.shown_range(low, high)])
                row |= with_interval(name, *figures)
            rows.append(row)
    return pd.DataFrame(rows)
