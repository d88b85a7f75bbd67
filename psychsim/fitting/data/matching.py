"""Put people's trials into the protocol's stages, and stop where the fit would be invalid."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.optimize import linear_sum_assignment

from psychsim.core.arrays import IntArray
from psychsim.core.errors import InputError
from psychsim.core.mentions import argument
from psychsim.core.messages import Message, note, warning
from psychsim.fitting.data.agreement import Difference, compare_methods
from psychsim.fitting.data.people import group_by_task, name_subjects
from psychsim.fitting.data.stages import PERIOD, Stages, find_stages
from psychsim.fitting.inference.priors import Theory
from psychsim.fitting.inference.simulations import simulate_example
from psychsim.protocol.model import Phase
from psychsim.protocol.schedule import schedules
from psychsim.protocol.timetable import Schedule
from psychsim.psychometrics.data.grouping import first_rows, number

# As log ratios of people's trials in a stage to the protocol's.
_OTHER_LENGTH = 0.22
_FAR_OTHER_LENGTH = 0.7
_MANY_STAGES = 0.2  # the share of them that may be that far off


@dataclass(frozen=True)
class Matched:
    """One group's trials, each with its `stage`. `person` counts from 0 within the group."""

    trials: pd.DataFrame
    stages: Stages


def match_protocol(
    trials: pd.DataFrame, theory: Theory, time: list[str] | None, levelled: bool
) -> tuple[dict[str, Matched], list[Message]]:
    """`time` is None if nothing divides the trials. They are then cut as the protocol's blocks."""
    protocol = theory.protocol
    plans = {plan.group: plan for plan in schedules(protocol)}
    group_of = _assign_groups(trials, list(plans), protocol.name)
    groups = {}
    messages = []
    faults = []
    for name, plan in plans.items():
        rows = trials[group_of == name]
        if rows.empty:
            messages.append(note(f"The data have nobody in the protocol's group {name}."))
            continue
        log = simulate_example(theory, name)
        task = _rename(rows["task"], list(plan.tasks), "task", protocol.name)
        rows = rows.assign(person=number(rows, ["person"]), task=task)
        if time is None:
            rows = rows.assign(block=_cut_into_blocks(rows, log))
        stages = find_stages(log, ["block"] if time is None else time, plan.tasks)
        rows = rows.assign(stage=_assign_stages(rows, stages))
        log = log.assign(stage=stages.index(log)[1])
        if not levelled:
            rows = rows.assign(level=rows["stage"].map(log.groupby("stage")["level"].mean()))
        groups[name] = Matched(rows[rows["stage"] >= 0], stages)
        messages += _note_gaps(rows, stages, name)

        differences = list(_compare_lengths(rows, stages, plan))
        if not any(difference.invalidates for difference in differences):
            differences += compare_methods(groups[name].trials, log, stages, plan)
        for clause, invalidates in differences:
            text = f'In group "{name}", {clause}' if len(plans) > 1 else clause
            text = text[0].upper() + text[1:]
            if invalidates:
                faults.append(text)
            else:
                messages.append(warning(f"{text} The models were simulated as the protocol says."))
    if faults:
        raise InputError(
            "\n".join([f"The data do not match the protocol {protocol.name}.", *faults[:10]])
            + "\nCorrect the protocol or the options, or draft a protocol from the data with "
            "`psychsim new --from DATA FILE`."
        )
    return groups, messages


def _assign_groups(trials: pd.DataFrame, known: list[str], protocol: str) -> pd.Series:
    """The protocol's group of each trial. A draft gives one to people with tasks of their own."""
    if not trials["group"].isin(known).all():
        by_task = group_by_task(trials)
        if by_task.isin(known).all():
            return by_task
    return _rename(trials["group"], known, "group", protocol)


def _rename(labels: pd.Series, known: list[str], role: str, protocol: str) -> pd.Series:
    """Where the data and the protocol each have just one, its name does not matter."""
    given = list(labels.unique())
    if len(given) == len(known) == 1:
        return pd.Series(known[0], labels.index)
    strange = [name for name in given if name not in known]
    if strange:
        has = f'have the {role} "{strange[0]}"' if given != ["all"] else f"name no {role}"
        raise InputError(
            f"The data do not match the protocol {protocol}: they {has}, and it has "
            f"{', '.join(known[:20])}. Use the same names in both, name the data's column with "
            f"{argument('columns', {role: 'COLUMN'})}, or choose rows with {argument('where')}."
        )
    return labels


def _cut_into_blocks(trials: pd.DataFrame, log: pd.DataFrame) -> IntArray:
    blocks = log["block"][log["subject"] == log["subject"].iloc[0]].to_numpy()
    done = (trials["n"].groupby(trials["person"]).cumsum() - trials["n"]).to_numpy(int)
    beyond = np.rint(done * blocks[-1] / len(blocks)).astype(int)  # a few more join the last block
    return np.where(done < len(blocks), blocks[np.minimum(done, len(blocks) - 1)], beyond)


def find_usual_place(cells: pd.DataFrame, labels: list[str], within: list[str]) -> pd.Series:
    """Each label's place from 0, among those who have the most. Others may have missed some."""
    label = pd.Series(number(cells, [*within[1:], *labels]))
    owner = number(cells, within)
    place = label.groupby(owner).transform(lambda values: pd.factorize(values)[0])
    count = place.groupby(owner).transform("max")
    fullest = count == count.groupby(label).transform("max")
    return place.where(fullest).groupby(label).transform("median")


def _find_positions(cells: pd.DataFrame, time: list[str]) -> pd.Series:
    periods = [column for column in time if column != "block"]
    cells = cells.assign(period=find_usual_place(cells, periods, ["person"]))
    if "block" not in time:
        return PERIOD * cells["period"]
    if not pd.api.types.is_numeric_dtype(cells["block"]) or cells["block"].hasnans:
        return PERIOD * cells["period"] + find_usual_place(cells, ["block"], ["person", "period"])
    # A gap in the numbers is a block that was missed, unless this person's numbers are their own.
    block = cells["block"].astype(float)
    by_visit = block.groupby([cells["person"], cells["period"]])
    first = by_visit.transform("min")
    last = by_visit.transform("max")
    usual_first = first.groupby(cells["period"]).transform("median")
    usual_last = last.groupby(cells["period"]).transform("median")
    start = first.where((first < usual_first) | (last > usual_last), usual_first)
    return PERIOD * cells["period"] + block - start


def _assign_stages(trials: pd.DataFrame, stages: Stages) -> IntArray:
    """Each trial's stage, or -1. Who has fewer than the protocol gets those nearest in time."""
    cell = number(trials, ["person", "task", *stages.time])
    cells = trials.iloc[first_rows(cell)].reset_index(drop=True)
    position = _find_positions(cells, stages.time).to_numpy(float)
    stage = np.full(len(cells), -1)
    for (_, task), rows in cells.groupby(["person", "task"]).indices.items():
        of_task = stages.of_task(stages.tasks.index(task))
        if len(rows) >= len(of_task):
            stage[rows[: len(of_task)]] = of_task
            continue
        # (orders, the person's cells, the protocol's stages)
        costs = (position[rows, None] - stages.positions[:, None, of_task]) ** 2
        nearest = [linear_sum_assignment(cost) for cost in costs]
        best = np.argmin([cost[pairs].sum() for cost, pairs in zip(costs, nearest, strict=True)])
        stage[rows] = of_task[np.sort(nearest[best][1])]
    return stage[cell]


def _note_gaps(trials: pd.DataFrame, stages: Stages, group: str) -> Iterator[Message]:
    for task in stages.tasks:
        if not (trials["task"] == task).any():
            yield note(f'The data have no trials of the task "{task}" in group "{group}".')
    beyond = trials[trials["stage"] < 0]
    if len(beyond):
        yield note(f"Stages beyond the protocol's last were left out, for {name_subjects(beyond)}.")


def _compare_lengths(trials: pd.DataFrame, stages: Stages, plan: Schedule) -> Iterator[Difference]:
    unit = stages.time[-1] if "block" not in stages.time and stages.time else "block"
    sizes = trials.groupby(["stage", "person"])["n"].sum().groupby("stage").median()
    for task, rows in trials.groupby("task", sort=False):
        of_task = stages.of_task(stages.tasks.index(task))
        counts = rows.drop_duplicates(["person", *stages.time]).groupby("person").size()
        has_more = counts.median() > len(of_task)
        nobody_finished = of_task[-1] not in sizes
        if has_more or (nobody_finished and not plan.dropout):
            count = counts.quantile(0.5, "higher") if has_more else counts.max()
            who = name_subjects(rows[rows["person"].map(counts) == count])
            yield Difference(
                f'people have {count:g} {unit}s of the task "{task}", and the protocol '
                f"{len(of_task)} (see {who}).",
                invalidates=not any(_may_skip_tasks(stage.phase) for stage in plan.stages),
            )
            continue
        lengths = sizes.reindex(of_task).to_numpy()
        misses = abs(np.log(lengths / stages.trials[of_task]))
        is_far = (misses > _FAR_OTHER_LENGTH).mean() > _MANY_STAGES
        if not plan.timetable.stops and (is_far or np.nanmedian(misses) > _OTHER_LENGTH):
            worst = np.nanargmax(misses.round(1))
            who = name_subjects(rows[rows["stage"] == of_task[worst]])
            yield Difference(
                f'people have {lengths[worst]:g} trials of the task "{task}" in its {unit} '
                f"{worst + 1}, and the protocol {stages.trials[of_task[worst]]:g} (see {who}).",
                # Only where chance or a deadline sets the number can the protocol still be right.
                invalidates=not any(_varies_in_length(stage.phase) for stage in plan.stages),
            )


def _may_skip_tasks(phase: Phase) -> bool:
    """Whether chance can well leave a task out of a block."""
    return phase.order == "roving" and phase.run_length > 1


def _varies_in_length(phase: Phase) -> bool:
    return phase.order == "roving" or phase.deadline is not None
