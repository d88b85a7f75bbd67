"""People's trials as one plain table, whatever files they came from."""

from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd

from psychsim.core.arrays import FloatArray
from psychsim.core.errors import InputError
from psychsim.core.mentions import argument
from psychsim.psychometrics.data.answers import answers
from psychsim.psychometrics.data.counts import Counts
from psychsim.psychometrics.data.design import PERIODS
from psychsim.psychometrics.data.grouping import joined, number
from psychsim.psychometrics.group.learners import list_names
from psychsim.psychometrics.thresholds.functions import choose_function
from psychsim.psychometrics.thresholds.posterior import MEDIAN, fit
from psychsim.study import Study

TIME = (*PERIODS, "block")
_BLANK_PHASE = "unnamed"


def collect_trials(study: Study) -> pd.DataFrame:
    """Each person's rows in the order of time, with linear levels. `person` counts from 0.

    `group` and `task` are "all" where the data have none. What is not known is NaN.
    """
    design = study.design
    for column in design.time:
        if column not in TIME:
            raise InputError(
                f"{argument('by', column)}: stages are divided by {', '.join(TIME)}. Leave it out."
            )
    parts = []
    for table in study.tables():
        rows, _ = answers(table, design, study.function)
        sums = rows.sums
        keys = rows.table
        columns = {
            "group": joined(keys, design.groups),
            "subject": keys["subject"] if design.subject else 1,
            "task": joined(keys, design.tasks),
            **{column: keys[column] for column in TIME if column in keys},
            "level": rows.level,
            "n": sums["n"],
            "hits": sums["hits"],
            "right": _rightward(sums),
            "shown_right": _shown_right(sums),
            "chance": np.where(sums["chance"] > 0, sums["chance"] / sums["n"], np.nan),
            "rt": rows.numbers("rt"),
            "confidence": rows.numbers("confidence"),
        }
        parts.append(pd.DataFrame(columns, keys.index).sort_index())
    trials = pd.concat(parts, ignore_index=True)
    if trials.empty:
        raise InputError(
            f"No trial says whether its answer was correct. Check {argument('columns')}."
        )
    if "phase" in trials and trials["phase"].hasnans:
        trials["phase"] = trials["phase"].astype("string").fillna(_BLANK_PHASE)
    if study.function.is_detection:  # a yes/no task, whose every trial had a stimulus
        trials = trials.assign(chance=np.nan, shown_right=trials["n"])
    confidence = trials["confidence"]
    if confidence.max() > 1:  # ratings, whose ends become 0 and 1
        trials["confidence"] = (confidence - confidence.min()) / np.ptp(confidence.dropna())
    return trials.assign(person=number(trials, ["group", "subject"]))


def _rightward(sums: Mapping[str, FloatArray]) -> FloatArray:
    """Where the answers' directions are unknown, either key will do for "right"."""
    for known, name in ("keyed", "first_key"), ("answered", "right"):
        if known in sums:
            return np.where(sums[known] > 0, sums[name], np.nan)
    return np.full(len(sums["n"]), np.nan)


def _shown_right(sums: Mapping[str, FloatArray]) -> FloatArray:
    """How many of a row's trials had "right", or "yes", as their true answer."""
    if "shown_right" not in sums:
        return np.full(len(sums["n"]), np.nan)
    return np.where(sums["shown_left"] + sums["shown_right"] > 0, sums["shown_right"], np.nan)


def group_by_task(trials: pd.DataFrame) -> pd.Series:
    """Each trial's group, once people who share no task with the rest have one of their own."""
    names = {}
    for group, rows in trials[["group", "person", "task"]].drop_duplicates().groupby("group"):
        tasks_of = rows.groupby("person")["task"].agg(frozenset)
        task_sets = _merge_overlapping(tasks_of.unique())
        prefix = "" if group == "all" else f"{group}, "
        for person, tasks in tasks_of.items():
            (task_set,) = (each for each in task_sets if each & tasks)
            names[person] = prefix + " and ".join(sorted(task_set)) if len(task_sets) > 1 else group
    return trials["person"].map(names)


def _merge_overlapping(sets: Iterable[frozenset[str]]) -> list[frozenset[str]]:
    merged: list[frozenset[str]] = []
    for new in sets:
        overlapping = [each for each in merged if each & new]
        apart = [each for each in merged if not each & new]
        merged = [*apart, new.union(*overlapping)]
    return merged


def estimate_thresholds(trials: pd.DataFrame, cell: str, chance: FloatArray) -> pd.DataFrame:
    """The `log_threshold` and `slope` that `analyze` would find in each cell of each series.

    `cell` names the column that divides a series, and the rows must be in the order of the cells.
    """
    n = trials["n"].to_numpy()
    sums = {"n": n, "hits": trials["hits"].to_numpy(), "chance": n * chance}
    counts = Counts.of(trials, ["person", "task", cell], trials["level"].to_numpy(), sums)
    curves = fit(choose_function(), counts, number(counts.cells, ["person", "task"]))
    return counts.cells.assign(log_threshold=curves.log_threshold[MEDIAN], slope=curves.slope)


def name_subjects(trials: pd.DataFrame) -> str:
    return f"subject {list_names(list(map(str, trials['subject'].unique())), most=10)}"
