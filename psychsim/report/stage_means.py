"""The first and last stages of each verdict, by subject and as a group's mean."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from psychsim.psychometrics.analysis import Results
from psychsim.psychometrics.group.comparisons import Comparison, shown_estimate
from psychsim.psychometrics.group.learners import Absence
from psychsim.psychometrics.group.questions import ALL_TASKS, Kind
from psychsim.psychometrics.thresholds.posterior import CurveFit

ENDS = ("first", "last")


def learned(results: Results) -> Iterator[Comparison]:
    """The verdict on each group and task."""
    for comparison in results.comparisons:
        if comparison.question.kind == Kind.LEARNED and comparison.question.task != ALL_TASKS:
            yield comparison


def _shown(results: Results, outcome: str, values: Any) -> Any:
    return results.method.function.shown(np.exp(values)) if outcome == "threshold" else values


def stage_means(results: Results) -> pd.DataFrame:
    """A row for each group and task, over the subjects of its verdict."""
    rows = []
    for comparison in learned(results):
        test = comparison.test
        series = test.samples[0].rows
        row: dict[str, Any] = {"group": comparison.question.group, "task": comparison.question.task}
        row |= {"n": len(series), "outcome": test.outcome, "stages": " to ".join(comparison.stages)}
        outcome = test.compared.change(test.outcome)
        accuracy = test.compared.change("accuracy")
        for end in ENDS:
            mean = pd.Series(getattr(outcome, end)[series]).mean()  # which skips NaN
            row[end] = _shown(results, test.outcome, np.float64(mean))
            row[f"{end}_correct"] = pd.Series(getattr(accuracy, end)[series]).mean()
        row |= shown_estimate("change", comparison.judgement.estimate, test.outcome)
        row["verdict"] = comparison.judgement.verdict.value
        row["warned"] = bool(comparison.warnings)
        rows.append(row)
    return pd.DataFrame(rows)


def stages_by_subject(results: Results, most: int) -> pd.DataFrame:
    """Up to `most` subjects of each group and task, with those who were left out of its verdict."""
    tables = []
    learners = results.learners
    for comparison in learned(results):
        assert learners is not None
        outcome = comparison.test.outcome
        change = comparison.test.compared.change(outcome)
        rows = comparison.question.rows[0]
        lacks_an_end = np.isin(learners.absence[rows], [Absence.LACKS_STAGE, Absence.NO_ORDER])
        rows = rows[~lacks_an_end][:most]
        columns = {
            "first": _shown(results, outcome, change.first[rows]),
            "last": _shown(results, outcome, change.last[rows]),
            "left_out": learners.absence[rows] != Absence.NONE,
            "group": comparison.question.group,
            "task": comparison.question.task,
            "outcome": outcome,
            "first_stage": comparison.stages[0],
            "last_stage": comparison.stages[1],
        }
        tables.append(pd.DataFrame(columns))
    return pd.concat(tables, ignore_index=True) if tables else pd.DataFrame()


def mean_curves(results: Results) -> dict[tuple[str, str, str], CurveFit]:
    """By group, task and end: the curve that has the subjects' mean parameters."""
    curves = {}
    for comparison in learned(results):
        test = comparison.test
        series = test.samples[0].rows
        if test.outcome != "threshold" or not len(series):
            continue
        for end in ENDS:
            fit = test.compared.stages.fits.cells.fit[getattr(test.compared, end)[series]]
            curves[comparison.question.group, comparison.question.task, end] = fit.mean()
    return curves
