"""Draw what each subject is like, and list it in the run's table of subjects."""

from typing import Any

import numpy as np
import pyarrow as pa

from psychsim.core.arrays import FloatArray
from psychsim.core.cohort import Cohort
from psychsim.core.distributions import Varying
from psychsim.core.streams import generator
from psychsim.engine.observer import Observer
from psychsim.protocol.model import TRAITS, Protocol
from psychsim.protocol.timetable import Schedule


def _draw(cohort: Cohort, owner: Varying, name: str, purpose: str) -> FloatArray:
    """Each subject's value of a parameter, which is NaN if it is unset."""
    if name not in owner.distributions:
        return np.full(cohort.size, getattr(owner, name), float)
    generators = [generator(cohort.seed, cohort.group, place, purpose) for place in cohort.places]
    shares = [random.random() for random in generators]
    return np.array(owner.values(name, shares), float)


def draw_cohort(seed: int, schedule: Schedule, places: range) -> Cohort:
    """With those of the actor's parameters that vary."""
    cohort = Cohort(schedule.tasks, places, seed, schedule.group)
    for name in schedule.actor.distributions:
        cohort.drawn[name] = _draw(cohort, schedule.actor, name, f"draw {name}")
    return cohort


def draw_critic(schedule: Schedule, cohort: Cohort) -> dict[str, FloatArray]:
    """Those of the critic's settings that vary."""
    critic = schedule.critic
    return {name: _draw(cohort, critic, name, f"critic {name}") for name in critic.distributions}


def draw_traits(protocol: Protocol, schedule: Schedule, cohort: Cohort) -> dict[str, Any]:
    """By the protocol's key, a number for each subject, or a record of parameters."""
    traits: dict[str, Any] = {}
    for key in TRAITS:
        # A trait's stream differs from that of an actor's parameter with its name. The lapse's does
        # not, because released seeds depend on it.
        purpose = "draw lapse" if key == "lapse" else f"trait {key}"
        traits[key] = _draw(cohort, protocol.owner(cohort.group, key), key, purpose)
    for key, given in schedule.behaviours.items():
        names = type(given).model_fields
        traits[key] = np.zeros(cohort.size, [(name, float) for name in names])
        for name in names:
            traits[key][name] = _draw(cohort, given, name, f"trait {key} {name}")
    return traits


def subjects_table(protocol: Protocol, observer: Observer, traits: dict[str, Any]) -> pa.Table:
    cohort = observer.cohort
    schedule = observer.record.schedule
    columns = {
        "group": [schedule.group] * cohort.size,
        "subject": schedule.first_subject + np.array(cohort.places),
        "actor": [schedule.actor.kind] * cohort.size,
        "critic": [schedule.critic.kind] * cohort.size,
        "guesses": observer.guesses,
    }
    if protocol.any_group_has("dropout"):
        columns["sessions"] = observer.sessions
        columns["completed"] = observer.enrolled
    values = {key: traits[key] for key in TRAITS}
    for key, given in schedule.behaviours.items():
        stated = [name for name, value in given if value is not None]
        values |= {f"{key}_{name}": traits[key][name] for name in stated}
    for name, value in values.items():
        taken_by_actor = name in cohort.drawn
        columns[f"protocol_{name}" if taken_by_actor else name] = value
    return pa.table(columns | cohort.drawn)
