"""Simulate some subjects of one group, from their drawn parameters to their tables."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pyarrow as pa
from pydantic import ValidationError

from psychsim.actors.base import Actor
from psychsim.core.arrays import FloatArray, IntArray
from psychsim.core.cohort import Cohort
from psychsim.core.errors import InputError, Problem
from psychsim.core.kinds import class_of, overrides, settings_of
from psychsim.engine.experimenter import Experimenter
from psychsim.engine.observer import Observer
from psychsim.engine.own import ReadDirectly, actor_weights, build_part
from psychsim.engine.probe import Probe
from psychsim.engine.record import Record
from psychsim.engine.remarks import Remarks
from psychsim.engine.subjects import draw_cohort, draw_critic, draw_traits, subjects_table
from psychsim.engine.table import join_tables, trial_tables
from psychsim.engine.timeline import Timeline
from psychsim.protocol.faults import faults
from psychsim.protocol.model import Protocol, keys_of
from psychsim.protocol.timetable import Schedule, Stage
from psychsim.traits.chain import build_chain

PROFILED_SUBJECTS = 16  # per group: enough for a figure, however large the cohort
Advance = Callable[[int], None] | None  # told of each number of trials done


@dataclass
class Results:
    """The log comes in parts, once. The other tables are by name ("subjects", "profiles",
    "truth"), and weights by "subject/name".
    """

    log: Iterator[pa.Table]
    tables: dict[str, pa.Table] = field(default_factory=dict)
    weights: dict[str, FloatArray] = field(default_factory=dict)
    remarks: Remarks = field(default_factory=Remarks)


def simulate_batch(
    protocol: Protocol,
    schedule: Schedule,
    places: range,
    advance: Advance = None,
    inspect: bool = True,
) -> Results:
    """`inspect` also collects what shows the inside of the models: weights and profiles."""
    notices: tuple[str, ...] = ()
    if _can_share_a_timeline(schedule):
        cohort = draw_cohort(protocol.seed, schedule, places)
        try:
            return _simulate(protocol, schedule, cohort, advance, inspect)
        except ReadDirectly as name:
            notices = (
                f"{schedule.actor.kind} lists {name} in `per_subject` but reads "
                f"`self.parameters.{name}`, so its subjects were run one at a time, which is slow. "
                f'Read it with `self.each("{name}")`.',
            )
    each = [_simulate_alone(protocol, schedule, place, advance, inspect) for place in places]
    results = _join(each)
    results.remarks += Remarks(notices=notices)
    return results


def _can_share_a_timeline(schedule: Schedule) -> bool:
    """Whether the models can hold all that differs between the subjects, and let them wait."""
    per_subject = class_of("actor", schedule.actor).per_subject
    if any(name not in per_subject for name in schedule.actor.distributions):
        return False
    return not schedule.critic.distributions and not schedule.unbatched()


def _simulate_alone(
    protocol: Protocol, schedule: Schedule, place: int, advance: Advance, inspect: bool
) -> Results:
    """One subject, whose drawn values are written into the settings of its actor and critic."""
    cohort = draw_cohort(protocol.seed, schedule, range(place, place + 1))
    of_actor = {name: cohort.drawn[name].item() for name in schedule.actor.distributions}
    of_critic = {name: values.item() for name, values in draw_critic(schedule, cohort).items()}
    schedule = replace(schedule, actor=_settings_with(schedule, "actor", of_actor))
    if of_critic:
        schedule = replace(schedule, critic=_settings_with(schedule, "critic", of_critic))
    results = _simulate(protocol, schedule, cohort, advance, inspect)
    for name, value in of_critic.items():
        subjects = results.tables["subjects"]
        results.tables["subjects"] = subjects.append_column(f"critic_{name}", [[value]])
    return results


def _settings_with(schedule: Schedule, family: str, drawn: dict[str, float]) -> Any:
    """The actor's or the critic's settings, with these values in place of their distributions."""
    try:
        settings = settings_of(family, keys_of(getattr(schedule, family)) | drawn)
        settings.check(schedule.tasks if family == "actor" else len(schedule.tasks))
        return settings
    except ValidationError as error:
        _, reason = faults(error)[0]
    except Problem as problem:
        reason = str(problem)
    raise InputError(
        f'A subject of group "{schedule.group}" drew {drawn}, which the {family} refuses: {reason} '
        "Narrow the distribution."
    )


def _simulate(
    protocol: Protocol, schedule: Schedule, cohort: Cohort, advance: Advance, inspect: bool
) -> Results:
    actor = build_part("actor", schedule.actor, cohort)
    critic = build_part("critic", schedule.critic, cohort)
    if overrides("critic", schedule.critic, "note_similarity"):
        critic.note_similarity(actor.task_similarity())
    record = Record(schedule, cohort)
    traits = draw_traits(protocol, schedule, cohort)
    observer = Observer(record, actor, critic, build_chain(traits, actor))
    subjects = schedule.first_subject + np.array(cohort.places)
    probe = Probe(actor, protocol.probe, traits["lapse"]) if protocol.probe else None

    def after_block(stage: Stage) -> None:
        if probe:
            probe.measure(observer.sensitivity)
        if advance:
            advance(stage.phase.trials * cohort.size)

    profiles = _profiles(actor, subjects, "before") if inspect else []
    timeline = Timeline(Experimenter(record), observer, after_block)
    timeline.run()
    results = Results(
        trial_tables(protocol, record, timeline.blocks, timeline.clock),
        remarks=Remarks(int(record.trials.sum()), int(observer.guesses.sum())),
    )
    if probe:
        results.tables["truth"] = probe.table(subjects, timeline.blocks)
    results.tables["subjects"] = subjects_table(protocol, observer, traits)
    if inspect:
        profiles += _profiles(actor, subjects, "after")
        if profiles:
            results.tables["profiles"] = pa.concat_tables(profiles)
        for name, array in actor_weights(actor).items():
            for subject, weights in zip(subjects, array, strict=True):
                results.weights[f"{subject}/{name}"] = weights
    return results


def _profiles(actor: Actor, subjects: IntArray, when: str) -> list[pa.Table]:
    """A table for each of the actor's profiles, with a row for each subject and point."""
    shown = subjects[: max(0, PROFILED_SUBJECTS - actor.cohort.places.start)]
    if len(shown) == 0:
        return []
    tables = []
    for profile in actor.profiles():
        labels = {
            "group": actor.cohort.group,
            "title": profile.title,
            "x_label": profile.x_label,
            "y_label": profile.y_label,
            "series": profile.series,
            "when": when,
        }
        points = len(profile.x)
        columns = {name: pa.repeat(label, len(shown) * points) for name, label in labels.items()}
        columns["subject"] = shown.repeat(points)
        columns["x"] = np.tile(np.asarray(profile.x, float), len(shown))
        columns["y"] = np.array(profile.y[: len(shown)], float).ravel()
        tables.append(pa.table(columns))
    return tables


def _join(parts: list[Results]) -> Results:
    whole = Results(join_tables(table for part in parts for table in part.log))
    for name in parts[0].tables:
        tables = [part.tables[name] for part in parts if name in part.tables]
        whole.tables[name] = pa.concat_tables(tables)
    for part in parts:
        whole.weights |= part.weights
        whole.remarks += part.remarks
    return whole
