"""The subjects whom the report shows one by one."""

from typing import NamedTuple

from psychsim.core.arrays import BoolArray, FloatArray
from psychsim.psychometrics.data.design import Design
from psychsim.psychometrics.data.grouping import joined
from psychsim.psychometrics.learning.series import Learned

MOST_SUBJECTS = 30  # of a group
_MOST_GROUPS = 12
_MOST_TASKS = 12


class Individual(NamedTuple):
    """One subject on one task."""

    task: str
    trial: FloatArray  # counted as the curve counts them
    level: FloatArray
    hit: BoolArray
    band: FloatArray  # as `Curves.band`
    series: int  # its row in the table of learning


class Individuals:
    """The first subjects of the first groups, as they pass through the analysis."""

    def __init__(self, design: Design) -> None:
        self.design = design
        self.kept: dict[str, dict[str, list[Individual]]] = {}  # by group and subject
        self.more = False  # whether anyone was not kept
        self._series_seen = 0

    def add(self, learned: Learned) -> None:
        series = learned.learning.series
        groups = joined(series.keys, self.design.groups)
        subjects = joined(series.keys, self.design.subject)
        tasks = joined(series.keys, self.design.tasks)
        for index, trace in enumerate(learned.traces):
            if not self._has_room(groups[index], subjects[index]):
                self.more = True
                continue
            of_subject = self.kept.setdefault(groups[index], {}).setdefault(subjects[index], [])
            if len(of_subject) < _MOST_TASKS:
                band = series.curves.band[..., index].copy()
                last_trial = band[0, -1]
                trial = 1 + trace.time * (last_trial - 1)
                row = self._series_seen + index
                of_subject.append(
                    Individual(tasks[index], trial, trace.level, trace.hit, band, row)
                )
        self._series_seen += len(series.keys)

    def _has_room(self, group: str, subject: str) -> bool:
        if group not in self.kept:
            return len(self.kept) < _MOST_GROUPS
        return subject in self.kept[group] or len(self.kept[group]) < MOST_SUBJECTS
