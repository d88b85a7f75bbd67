"""Which of a subject's tasks were trained, and which were only tested around that training."""

import numpy as np
import pandas as pd

from psychsim.core.arrays import FloatArray
from psychsim.core.stages import is_test
from psychsim.psychometrics.data.answers import Answers
from psychsim.psychometrics.data.design import PERIODS
from psychsim.psychometrics.data.grouping import first_rows, number, per_name


def find_trained(answers: Answers) -> FloatArray:
    """By series: 1 if trained, 0 if only tested, and NaN if the subject has no such pair."""
    table = answers.table
    person = number(table.iloc[first_rows(answers.series)], answers.design.person)
    trained = np.full(len(person), np.nan)
    if len(person) == person.max() + 1:  # everyone has one task
        return trained
    tasks_by_person = pd.Series(person).groupby(person).indices.values()
    for column in PERIODS:
        if column not in table:
            continue
        periods, tests = _number_periods(answers, column)
        for tasks in tasks_by_person:
            for task in tasks:
                if not np.isnan(trained[task]):
                    continue
                taught = [t for t in tasks if _surrounds(periods[task], periods[t], tests)]
                if taught:
                    trained[taught] = 1
                    trained[task] = 0
    return trained


def _number_periods(answers: Answers, column: str) -> tuple[list[set[int]], set[int]]:
    """Each series' periods, and those that are named as tests.

    A person's periods are numbered in the order of time, and alike in all of their tasks.
    """
    table = answers.table
    series = answers.series
    rows = first_rows(number(table, [column], series))
    rows = rows[np.argsort(table.index[rows])]
    period = number(table.iloc[rows], [*answers.design.person, column])
    periods: list[set[int]] = [set() for _ in range(series[-1] + 1)]
    for task, when in zip(series[rows], period, strict=True):
        periods[task].add(when)
    return periods, set(period[per_name(table[column].iloc[rows], is_test)])


def _surrounds(tested: set[int], taught: set[int], tests: set[int]) -> bool:
    """Whether one task's periods are a few of another's, with more of the other's between."""
    few = len(tested) == 2 or tested <= tests or 2 * len(tested) <= len(taught)
    if not (few and taught > tested):
        return False
    return any(min(tested) < period < max(tested) for period in taught - tested)
