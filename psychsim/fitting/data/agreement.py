"""Whether people got the levels and the order of tasks that a protocol states, phase by phase.

The same code describes the people's trials and those of a few simulated subjects.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from psychsim.core.mentions import argument
from psychsim.fitting.data.people import TIME
from psychsim.fitting.data.stages import Stages
from psychsim.fitting.data.tracks import ADAPTIVE, follow_tracks, infer_procedure, mark_switches
from psychsim.procedures.track import NATURAL_LOG_PER_STEP
from psychsim.protocol.timetable import Schedule
from psychsim.psychometrics.data.grouping import number

_MOST_PEOPLE = 20  # that are looked at
# The factors by which people may differ from the protocol.
_OTHER_LEVEL = 2.5
_OTHER_STEP = 1.6
_OTHER_REVERSALS = 1.3
# The amounts by which they may.
_OTHER_FOLLOWING = 0.5
_OTHER_SWITCH_RATE = 0.2
_MANY_STAGES = 0.25  # the share of them whose order of tasks may differ
_CALIBRATED = 0.2  # the log SD of levels over subjects, beyond which each has their own
_FEWEST_MOVES = 30  # from which to tell whether levels follow answers


class Difference(NamedTuple):
    clause: str
    invalidates: bool  # the fit, which otherwise only warns of it


def compare_methods(
    people: pd.DataFrame, log: pd.DataFrame, stages: Stages, plan: Schedule
) -> Iterator[Difference]:
    """`log` has a few simulated subjects. Both tables have each trial's `stage`."""
    people = people[people["person"].isin(people["person"].value_counts().index[:_MOST_PEOPLE])]
    people = people.assign(run=number(people, ["person", *people.columns.intersection(TIME)]))
    log = log[log["stage"].isin(people["stage"])]
    log = log.assign(
        person=log["subject"], task=log["task"].astype(str), hits=log["correct"].astype(float),
        n=1.0, chance=0.5, run=number(log, ["subject", "block"]),
    )  # fmt: skip
    in_order = bool((people["n"] == 1).all())
    if in_order and set(people["task"]) == set(stages.tasks):
        yield from _compare_orders(people, log)
    phase_of = log.groupby("stage")["phase"].first().astype(str)
    for task, rows in people.groupby("task"):
        chance = rows["chance"].median()
        stated = plan.tasks[task]
        if np.isnan(chance) and stated.alternatives != "yes_no":
            clause = f'the task "{task}" is yes/no for people. Give it `alternatives: yes_no`.'
            yield Difference(clause, invalidates=True)
            continue
        if abs(chance - stated.chance) > 0.01 and stated.alternatives != "yes_no":
            yield Difference(
                f'on the task "{task}", chance is taken to be {chance:.3g} for people, and is '
                f"{stated.chance:.3g} in the protocol. Give {argument('chance')}, or set the "
                "task's `alternatives`.",
                invalidates=True,
            )
            continue
        for phase, part in rows.groupby(rows["stage"].map(phase_of)):
            simulated = log[log["stage"].isin(part["stage"])]
            for clause, invalidates in _compare_levels(part, simulated, in_order):
                place = f'on the task "{task}" in the phase "{phase}"'
                yield Difference(f"{place}, {clause}", invalidates)


def _compare_orders(people: pd.DataFrame, log: pd.DataFrame) -> Iterator[Difference]:
    seen = mark_switches(people).groupby(people["stage"]).mean()
    stated = mark_switches(log).groupby(log["stage"]).mean().reindex(seen.index)
    gap = (seen - stated).abs()
    if (gap > _OTHER_SWITCH_RATE).mean() > _MANY_STAGES:
        yield Difference(
            f"the task changes on {seen[gap.idxmax()]:.0%} of people's trials, and on "
            f"{stated[gap.idxmax()]:.0%} in the protocol. Check its `order`.",
            invalidates=True,
        )


def _compare_levels(
    people: pd.DataFrame, log: pd.DataFrame, in_order: bool
) -> Iterator[Difference]:
    seen = follow_tracks(people)
    stated = follow_tracks(log)
    following = np.nan_to_num([seen["following"].mean(), stated["following"].mean()])
    people_adapt, protocol_adapts = following > ADAPTIVE
    moves = seen["following"].count() + stated["following"].count()
    differ_plainly = people_adapt != protocol_adapts and np.ptp(following) > _OTHER_FOLLOWING
    if in_order and differ_plainly:
        clause = "people's levels follow their answers, and the protocol's do not."
        if protocol_adapts:
            clause = "people's levels do not follow their answers, and the protocol's do."
        yield Difference(clause, invalidates=moves > _FEWEST_MOVES)
    elif not protocol_adapts:
        seen_levels, stated_levels = (
            np.log(rows["level"]).groupby(rows["person"]).mean() for rows in (seen, stated)
        )
        log_ratio = seen_levels.median() - stated_levels.median()
        is_calibrated = stated_levels.std() > _CALIBRATED  # then any level may be right
        if abs(log_ratio) > np.log(_OTHER_LEVEL) and not is_calibrated:
            clause = f"people's levels are {np.exp(log_ratio):.3g} times the protocol's."
            yield Difference(f"{clause} Check units.", invalidates=True)
    elif in_order and people_adapt:
        yield from _compare_rules(infer_procedure(people), infer_procedure(log))


def _compare_rules(seen: dict[str, Any], stated: dict[str, Any]) -> Iterator[Difference]:
    """Thresholds are estimated from the levels met, so another rule changes only their error."""
    if "start" not in seen or "start" not in stated:
        return
    pairs = {"`start`": (seen["start"], stated["start"], _OTHER_LEVEL)}
    if seen["kind"] == stated["kind"] == "staircase":
        pairs |= {f"`{key}`": (seen[key], stated[key], 1) for key in ("down", "up")}
        if seen["step_type"] == stated["step_type"]:
            pairs["last step, as a share of the first level,"] = (
                _step(seen),
                _step(stated),
                _OTHER_STEP,
            )
    if "reversals" in seen and "reversals" in stated:
        pairs["`reversals`"] = (seen["reversals"], stated["reversals"], _OTHER_REVERSALS)
    for name, (one, other, allowed) in pairs.items():
        if max(one, other) > allowed * min(one, other):
            clause = f"the track's {name} is {one:.3g} for people and {other:.3g} in the protocol."
            yield Difference(clause, invalidates=False)


def _step(rule: dict[str, Any]) -> float:
    size = rule["steps"][-1] * NATURAL_LOG_PER_STEP[rule["step_type"]]
    return size / rule["start"] if rule["step_type"] == "lin" else size
