"""Where people's thresholds start, on which a draft centres its priors."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from psychsim.fitting.data.people import estimate_thresholds
from psychsim.fitting.data.stages import FALSE_ALARMS
from psychsim.fitting.data.tracks import rounded
from psychsim.psychometrics.data.grouping import number

_PEOPLE = 40  # of each group
_ENOUGH = 160  # trials for a first threshold
_MOST_PARTS = 10
_SAME_PRACTICE = 0.8  # the least ratio of two tasks' trials


class Start(NamedTuple):
    threshold: float
    slope: float
    difficulty: pd.Series  # each task's factor on the threshold


def measure_start(trials: pd.DataFrame) -> Start:
    first_of_group = trials.groupby("group")["person"].transform("min")
    rows = trials[(trials["person"] < first_of_group + _PEOPLE) & (trials["level"] > 0)]
    series = number(rows, ["person", "task"])
    n = rows["n"]
    lengths = n.groupby(series).transform("sum").groupby(rows["task"]).median()  # by task

    # Fit a threshold to each part of each series. A part is a fifth to a half of the shortest.
    shortest = lengths.min()
    part_length = np.clip(_ENOUGH, shortest / 5, shortest / 2)
    done = n.groupby(series).cumsum() - n
    rows = rows.assign(series=series, part=np.minimum(done // part_length, _MOST_PARTS - 1))
    rows = rows.sort_values(["series", "part"], kind="stable")
    cells = estimate_thresholds(rows, "part", rows["chance"].fillna(FALSE_ALARMS).to_numpy())
    firsts = cells[cells["part"] == 0]

    # Tasks are compared after equal practice: throughout if they had the same, or else at first.
    had_equal_practice = shortest > _SAME_PRACTICE * lengths.max()
    log_difficulty = _compare_tasks(cells if had_equal_practice else firsts)
    logs = firsts["log_threshold"] - firsts["task"].map(log_difficulty).astype(float)
    return Start(
        threshold=rounded(np.exp(logs.median()), 2),
        slope=float(cells["slope"].median()),
        difficulty=np.exp(log_difficulty),
    )


def _compare_tasks(cells: pd.DataFrame) -> pd.Series:
    """Each task's log threshold less the usual one."""
    logs = cells.groupby(["person", "task"], sort=False, observed=True)["log_threshold"].mean()
    people = logs.groupby("person")
    did_several = people.transform("size") > 1
    relative = logs - people.transform("mean").where(did_several, logs.mean())
    return relative.groupby("task", sort=False, observed=True).mean()
