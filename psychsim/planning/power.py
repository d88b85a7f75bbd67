"""How often cohorts of each size show that two groups, or two tasks, differ in improvement,
or that one group improves.
"""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from psychsim.core.arrays import FloatArray
from psychsim.core.errors import InputError, not_known, notify
from psychsim.core.measures import MEASURES
from psychsim.core.mentions import argument
from psychsim.engine.simulation import Progress
from psychsim.planning.cohorts import Simulation, simulate_learners
from psychsim.planning.sizes import CAUTION, Sizes, completion, share, smallest_size
from psychsim.planning.wording import describe_change
from psychsim.protocol.model import Protocol
from psychsim.protocol.schedule import schedules
from psychsim.psychometrics.group.comparisons import name_stages
from psychsim.psychometrics.group.descriptions import describe
from psychsim.psychometrics.group.learners import Learners
from psychsim.psychometrics.group.questions import Kind, Question, set_test
from psychsim.psychometrics.group.verdicts import judge

COLUMNS = [
    "subjects", "power", "power_low", "power_high", "replicates", "alpha", "group", "other_group",
    "task", "ratio", "hedges_g", "trend_power", "trend_power_low", "trend_power_high",
    "trend_ratio", "verdict_from", "outcome", "paired",
    "verdict_power", "verdict_power_low", "verdict_power_high", "change", "completed",
]  # fmt: skip
_MANY = 0.2  # of the subjects


@dataclass(frozen=True)
class Compared:
    """What is compared: one or two groups, or two tasks that the same subjects do."""

    names: list[str]
    groups: list[str]  # to simulate
    tasks: list[str]
    paired: bool


def choose_comparison(protocol: Protocol, names: list[str], task: str | None) -> Compared:
    compare = argument("compare")
    if len(names) not in (1, 2) or len(set(names)) < len(names):
        raise InputError(
            f"{compare} takes two different groups or two tasks, with a comma; or one group. "
            f"This protocol has the groups {', '.join(protocol.groups)}, and the tasks "
            f"{', '.join(protocol.tasks)}."
        )
    tasks_of = {schedule.group: list(schedule.tasks) for schedule in schedules(protocol)}
    if len(names) == 2 and set(names) <= set(protocol.tasks) and not set(names) <= set(tasks_of):
        groups = [group for group, tasks in tasks_of.items() if set(names) <= set(tasks)]
        if task or len(groups) != 1:
            raise InputError(
                f"{compare}: two tasks are compared within the subjects of one group, and with no "
                f"{argument('task')}. Here {len(groups)} groups do both. Keep one in the protocol."
            )
        return Compared(names, groups, names, paired=True)
    for group in names:
        if group not in tasks_of:
            raise InputError(f"{compare}: the group {not_known(group, tasks_of)}")
    shared = [each for each in tasks_of[names[0]] if each in tasks_of[names[-1]]]
    if not shared:
        raise InputError(f"{compare}: the groups share no task, so they cannot be compared.")
    if task is not None and task not in shared:
        reason = not_known(task, shared)
        raise InputError(f"{argument('task')}: among the tasks that both groups do, {reason}")
    return Compared(names, names, [task] if task else shared, paired=False)


def find_power(
    protocol: Protocol, compared: Compared, sizes: Sizes, simulation: Simulation, progress: Progress
) -> pd.DataFrame:
    pool = sizes.pool(protocol, compared.groups)
    exclusions = protocol.analysis.exclude if protocol.analysis else None
    (learners,) = simulate_learners([pool], simulation, progress, exclusions)
    everyone = _ask(compared, learners)
    effect = _effect(compared, everyone, learners)
    _warn_of_poor_thresholds(compared, everyone, learners)
    rows = []
    for size in sizes.sizes:
        cohorts = _cohorts(everyone, learners, sizes, size)
        row = {"subjects": size, "replicates": sizes.replicates, "alpha": sizes.alpha}
        rows.append(row | effect | _test_cohorts(cohorts, learners, sizes.alpha))
    return pd.DataFrame(rows, columns=COLUMNS)


def verdict_power_in_each(
    protocols: list[Protocol],
    compared: Compared,
    sizes: Sizes,
    simulation: Simulation,
    progress: Progress,
) -> FloatArray:
    """(protocols, sizes)"""
    pools = [sizes.pool(protocol, compared.groups) for protocol in protocols]
    plan = protocols[0].analysis
    powers = []
    for learners in simulate_learners(pools, simulation, progress, plan.exclude if plan else None):
        everyone = _ask(compared, learners)
        for size in sizes.sizes:
            tests = [set_test(each, learners) for each in _cohorts(everyone, learners, sizes, size)]
            verdicts = [judge(test, alpha=sizes.alpha).verdict for test in tests]
            powers.append(np.mean([verdict.is_difference for verdict in verdicts]))
    return np.reshape(powers, (len(protocols), -1))


def _cohorts(everyone: Question, learners: Learners, sizes: Sizes, size: int) -> list[Question]:
    subjects = learners.learning.series.keys["subject"].to_numpy()
    members = zip(*(sizes.cohorts(subjects[rows], size) for rows in everyone.rows), strict=True)
    return [replace(everyone, rows=tuple(map(np.take, everyone.rows, each))) for each in members]


def _ask(compared: Compared, learners: Learners) -> Question:
    """The comparison, over the subjects of all the cohorts."""
    role = "task" if compared.paired else "group"
    labels = learners.task if compared.paired else learners.group
    chosen = np.isin(learners.task, compared.tasks)
    rows = tuple(np.flatnonzero(chosen & (labels == name)) for name in compared.names)
    for name, series in zip(compared.names, rows, strict=True):
        if not len(series):
            raise InputError(
                f'The subjects of {role} "{name}" meet the task too seldom for their improvement '
                "to be measured. Add trials."
            )
    kind = Kind.BETWEEN_TASKS if compared.paired else Kind.BETWEEN_GROUPS
    return Question(kind if len(rows) == 2 else Kind.LEARNED, compared.groups[0], "", rows)


def _warn_of_poor_thresholds(compared: Compared, everyone: Question, learners: Learners) -> None:
    role = "task" if compared.paired else "group"
    for name, series in zip(compared.names, everyone.rows, strict=True):
        warned = learners.ends.warned[series].mean()
        if warned > _MANY and not learners.learning.series.one_level[series].all():
            notify(
                f'{warned:.0%} of {role} "{name}" have a warning on a first or last threshold. '
                "Run the protocol and read its report: the power is for those estimates."
            )


def _effect(compared: Compared, everyone: Question, learners: Learners) -> dict[str, Any]:
    description = describe(everyone, learners)
    test = set_test(everyone, learners)
    return {
        "group": compared.names[0],
        "other_group": "".join(compared.names[1:]),
        "task": " + ".join(compared.tasks),
        "ratio": np.exp(description.ends.log_ratio.mean),
        "hedges_g": description.ends.hedges_g,
        "trend_ratio": np.exp(description.trend.log_ratio.mean),
        "verdict_from": " to ".join(name_stages(test, learners)),
        "outcome": test.outcome,
        "paired": compared.paired,
        "change": MEASURES[test.outcome].shown(test.change(test.outcome).mean),
    }


def _test_cohorts(cohorts: list[Question], learners: Learners, alpha: float) -> dict[str, Any]:
    descriptions = [describe(cohort, learners) for cohort in cohorts]
    tests = [set_test(cohort, learners) for cohort in cohorts]
    verdicts = [judge(test, alpha=alpha).verdict for test in tests]
    return {
        **share("power", [each.ends.test.p < alpha for each in descriptions]),
        **share("trend_power", [each.trend.test.p < alpha for each in descriptions]),
        **share("verdict_power", [verdict.is_difference for verdict in verdicts]),
        "completed": np.mean([len(sample) for test in tests for sample in test.samples]),
    }


def conclude_power(table: pd.DataFrame, advise: bool) -> list[str]:
    """A size is advised here only if there is no assurance to go by."""
    first = table.iloc[0]
    names = [first["group"], first["other_group"]]
    effect = f"from {first['verdict_from']}, "
    effect += describe_change(names, first["outcome"], first["change"])
    if not advise:
        return [f"In the model as it was best fitted, {effect}.", *completion(table)]
    tests = {
        "verdict_power": "The verdict of `analyze`",
        "power": "A t test of the first cell against the last",
        "trend_power": "A t test of the trend over all trials",
    }
    return [
        f"Over all cohorts, {effect}. {CAUTION}",
        *(f"{test}. {smallest_size(table, column)}" for column, test in tests.items()),
        *completion(table),
    ]
