"""Every key with its default and meaning, for `psychsim list` and the reference page."""

import json
from collections.abc import Iterator
from typing import Any, Literal, NamedTuple, get_args, get_origin

from pydantic import BaseModel

from psychsim.core.distributions import DISTRIBUTIONS
from psychsim.core.kinds import KINDS, find, parameters_of
from psychsim.core.pilot import Draws, Effect, Pilot, PilotSample, PlannedEffect
from psychsim.core.plan import Condition, Contrast, Exclusions, Plan
from psychsim.protocol.model import (
    BEHAVIOURS,
    Group,
    Model,
    PerTask,
    Phase,
    Protocol,
    Session,
    Timing,
    Until,
)
from psychsim.traits.parameters import Confidence, Habits, ReactionTime, TraitParameters


class Key(NamedTuple):
    name: str
    default: str
    meaning: str


class Section(NamedTuple):
    family: str  # empty for the protocol's own structure
    name: str
    about: str
    keys: list[Key]


def sections() -> Iterator[Section]:
    for model in Protocol, Timing, Session, Phase, Until, PerTask, Group, Model:
        yield Section("", model.__name__, _about(model), list(_keys(model)))
    for part in (
        Plan,
        Condition,
        Contrast,
        Exclusions,
        Pilot,
        Effect,
        PlannedEffect,
        PilotSample,
        Draws,
    ):
        yield Section("", part.__name__, _about(part), list(_keys(part)))
    for key, trait in zip(BEHAVIOURS, (ReactionTime, Confidence, Habits), strict=True):
        yield Section("trait", key, _about(trait), list(_keys(trait)))
    for family, kinds in KINDS.items():
        for kind in kinds:
            keys = list(_keys(parameters_of(family, kind)))
            yield Section(family, kind, _about(find(family, kind)), keys)
    for name, distribution in DISTRIBUTIONS.items():
        yield Section("distribution", name, _about(distribution), list(_keys(distribution)))


def _about(thing: Any) -> str:
    return " ".join(thing.__doc__.partition("\n\n")[0].split())


def _keys(model: Any, prefix: str = "") -> Iterator[Key]:
    for name, field in model.model_fields.items():
        if name in ("kind", "distribution"):
            continue
        options = get_args(field.annotation) or (field.annotation,)
        meaning = field.description or ""
        if get_origin(field.annotation) is Literal:
            choices = [f"`{option}`" for option in options]
            if not all(choice in meaning for choice in choices):
                meaning += f" One of: {', '.join(choices)}."
        default = (
            "required"
            if field.is_required()
            else _written(field.get_default(call_default_factory=True))
        )
        if issubclass(model, TraitParameters) and name in model.typical:
            default = _written(model.typical[name])
        yield Key(prefix + (field.alias or name), default, meaning)
        for option in (
            options if model not in (Protocol, Session, Phase, Group, Model, Plan, Pilot) else ()
        ):
            if isinstance(option, type) and issubclass(option, BaseModel):
                yield from _keys(option, f"{prefix}{name}.")


def _written(value: Any) -> str:
    """A default as it would stand in a protocol."""

    def plain(model: Any) -> Any:
        return model.model_dump(by_alias=True, exclude_none=True)

    return "unset" if value is None else json.dumps(value, default=plain).replace('"', "")
