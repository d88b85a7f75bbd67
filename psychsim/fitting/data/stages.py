"""The stages of a design: for each task, its first, second and later cells in time."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from psychsim.core.arrays import BoolArray, FloatArray, IntArray
from psychsim.core.errors import InputError
from psychsim.core.mentions import argument
from psychsim.psychometrics.data.grouping import first_rows, number

MOST_STAGES = 600
FALSE_ALARMS = 0.02  # that are assumed in a yes/no task
PERIOD = 1000  # in `positions`: farther than any block lies from another of its day or phase
_POOLED = 14  # stretches of time, into which stages are pooled for the fit
_MOST_OF_A_TASK = 10  # of those stretches
_LENGTHENING = 1.5  # the power by which their edges move apart


@dataclass(frozen=True)
class Stages:
    """Of one group. Each array has an entry for every stage of every task, task by task."""

    time: list[str]  # the columns that divide time
    tasks: list[str]
    chance: FloatArray  # by task: the share of hits at level 0
    task: IntArray
    # (orders, stages): PERIOD for each earlier day or phase, and 1 for each earlier block in it.
    # Counterbalancing makes several orders.
    positions: FloatArray
    day: IntArray
    trials: FloatArray  # in a typical subject
    seen: BoolArray  # whether the fit may look at it
    slope: float = 2  # the Weibull exponent with which thresholds are estimated
    traits: frozenset[str] = frozenset()  # whose behaviour is measured, since it is fitted

    def __len__(self) -> int:
        return len(self.task)

    def of_task(self, task: int) -> IntArray:
        return np.flatnonzero(self.task == task)

    def index(self, log: pd.DataFrame) -> tuple[IntArray, IntArray]:
        """Each simulated trial's subject, from 0, and its stage; or -1 if it has none."""
        subject, task, nth = _place_trials(log, self.time, self.tasks)
        stages_by_task = np.bincount(self.task)
        first_by_task = np.cumsum(stages_by_task) - stages_by_task
        return subject, np.where(nth < stages_by_task[task], first_by_task[task] + nth, -1)

    @cached_property
    def stretches(self) -> list[IntArray]:
        """The stages that are pooled. Early stretches are shorter, because learning is faster."""
        by_task = [
            np.flatnonzero((self.task == task) & self.seen) for task in range(len(self.tasks))
        ]
        roots = np.sqrt([len(stages) for stages in by_task])
        stretches: list[IntArray] = []
        for stages, share in zip(by_task, roots / roots.sum(), strict=True):
            if not len(stages):
                continue
            count = min(len(stages), int(np.clip(round(_POOLED * share), 2, _MOST_OF_A_TASK)))
            nth = np.arange(1, count)
            edges = np.rint(len(stages) * (nth / count) ** _LENGTHENING).astype(int)
            stretches += np.split(stages, np.unique(np.maximum(edges, nth)))
        return stretches


class _Places(NamedTuple):
    """By simulated trial, each counted from 0."""

    subject: IntArray
    task: IntArray
    nth: IntArray  # its stage, among those in which that subject met that task


def _place_trials(log: pd.DataFrame, time: list[str], tasks: list[str]) -> _Places:
    subject = log["subject"].to_numpy() - log["subject"].iloc[0]
    block = log["block"].to_numpy() - log["block"].iloc[0]
    # Subjects share their timetable, so the first shows in which cell of time each block lies.
    first_subjects_blocks = block[: np.searchsorted(subject, 1)]
    cell = number(log.iloc[first_rows(first_subjects_blocks)], time)[block]
    codes = [tasks.index(name) if name in tasks else 0 for name in log["task"].cat.categories]
    task = np.array(codes)[log["task"].cat.codes]
    met = np.zeros((subject[-1] + 1, len(tasks), cell.max() + 1), bool)
    place = (subject * len(tasks) + task) * met.shape[2] + cell
    met.ravel()[place] = True
    return _Places(subject, task, met.cumsum(axis=2).ravel()[place] - 1)


def find_stages(log: pd.DataFrame, time: list[str], tasks: dict[str, Any]) -> Stages:
    """`log` has the trials of a few simulated subjects of one group."""
    names = [name for name in tasks if (log["task"] == name).any()]
    subject, task, nth = _place_trials(log, time, names)
    period = number(log, [column for column in time if column != "block"])
    position = PERIOD * period
    if "block" in time:
        position = position + log["block"] - log["block"].groupby(period).transform("min")
    keys = {"task": task, "nth": nth, "subject": subject}
    cells = pd.DataFrame(keys | {"position": position, "day": log["day"]}).groupby(list(keys))
    by_subject = cells.min().assign(trials=cells.size())
    usual = by_subject.groupby(["task", "nth"]).median()
    positions = by_subject["position"].unstack("subject").T.fillna(usual["position"])
    if len(usual) > MOST_STAGES:
        raise InputError(
            f"Each subject has {len(usual):,} stages, and the limit is {MOST_STAGES}. Use fewer, "
            f"as with {argument('by', 'day')}."
        )
    # Of a yes/no task, only the trials with a stimulus are used.
    chance = [FALSE_ALARMS if tasks[n].alternatives == "yes_no" else tasks[n].chance for n in names]
    return Stages(
        time=time,
        tasks=names,
        chance=np.array(chance),
        task=usual.index.get_level_values("task").to_numpy(),
        positions=positions.drop_duplicates().to_numpy(float),
        day=usual["day"].to_numpy(int),
        trials=usual["trials"].to_numpy(),
        seen=np.ones(len(usual), bool),
    )
