"""The parameters that a model leaves open, and the populations that they can have."""

import math
from collections.abc import Iterator, Mapping
from copy import deepcopy
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from psychsim.core.arrays import BoolArray, FloatArray
from psychsim.core.distributions import Distribution, Lognormal, Normal, Varying
from psychsim.core.errors import InputError
from psychsim.core.settings import number_range
from psychsim.protocol.loading import as_data, restore
from psychsim.protocol.model import BEHAVIOURS, SUBJECT, Protocol
from psychsim.protocol.rivals import as_model
from psychsim.protocol.schedule import schedules

FARTHEST = 3.0  # that a population's mean may lie from its prior's, in standard units
_WIDEST_SIGMA = 10.0  # that a protocol accepts


class Population(NamedTuple):
    """Normal distributions in standard units, with the parameter as the last axis.

    Each is cut to its parameter's range. An infinite SD makes it uniform.
    """

    mean: FloatArray
    sd: FloatArray


Populations = Mapping[str, Population]  # by group. Only the means of `by_group` parameters differ


@dataclass(frozen=True)
class Parameter:
    """In standard units, a normal or lognormal prior has a mean of 0 and an SD of 1, and a
    uniform one runs from -2 to 2.
    """

    name: str  # as the subjects' table has it
    keys: tuple[str, ...]
    logarithmic: bool
    centre: float
    unit: float
    low: float
    high: float
    uniform: bool
    by_group: bool = False

    def standard(self, value: Any) -> Any:
        with np.errstate(divide="ignore"):
            return ((np.log(value) if self.logarithmic else value) - self.centre) / self.unit

    def value(self, standard: Any) -> Any:
        along = self.centre + self.unit * standard
        return np.clip(np.exp(along) if self.logarithmic else along, self.low, self.high)

    def distribution(self, mean: float, sd: float) -> dict[str, Any]:
        """As a protocol states it."""
        middle = float(self.value(mean))
        spread = float(sd * self.unit)
        if self.logarithmic:
            sigma = min(spread, _WIDEST_SIGMA)
            return {"distribution": "lognormal", "median": middle, "sigma": sigma}
        ends = {"low": self.low, "high": self.high}
        normal = {"distribution": "normal", "mean": middle, "sd": spread}
        return normal | {key: end for key, end in ends.items() if math.isfinite(end)}

    def name_in(self, group: str) -> str:
        """The name of its draws from the posterior."""
        return f"{self.name} in {group}" if self.by_group else self.name

    def write(self, subject: dict[str, Any], distribution: dict[str, Any]) -> None:
        """Put a distribution among the keys of a protocol or of a group."""
        *within, key = self.keys
        owner = subject[within[0]] if within else subject
        owner[key] = distribution


@dataclass(frozen=True)
class Theory:
    name: str
    protocol: Protocol
    parameters: list[Parameter]

    @property
    def prior(self) -> Population:
        uniform = np.array([parameter.uniform for parameter in self.parameters], bool)
        return Population(np.zeros(len(uniform)), np.where(uniform, np.inf, 1.0))

    @property
    def by_group(self) -> BoolArray:
        return np.array([parameter.by_group for parameter in self.parameters], bool)

    @property
    def limits(self) -> FloatArray:
        """(2, parameters): the lowest and highest means that a population can have."""
        ends = [p.standard(np.array([p.low, p.high])) for p in self.parameters]
        # A parameter may have to stay above its lowest value, and not just reach it.
        return 0.999 * np.clip(np.reshape(ends, (-1, 2)).T, -FARTHEST, FARTHEST)

    @property
    def fitted_traits(self) -> set[str]:
        return {parameter.keys[0] for parameter in self.parameters} & set(BEHAVIOURS)

    @property
    def learns(self) -> bool:
        """False if its keys rule learning out. Of a user's actor, only the rate is known."""
        actor = self.protocol.actor
        if actor.kind == "parametric":
            is_retested = actor.retest != 1 or "retest" in actor.distributions
            return bool(actor.final_threshold or actor.improvement or is_retested)
        return getattr(actor, "learning_rate", None) != 0 or "learning_rate" in actor.distributions

    def data(self, populations: Populations | None = None, named: bool = False) -> dict[str, Any]:
        """The protocol, with those populations in place of the priors.

        If `named`, each distribution has the name of its draws from the posterior.
        """
        data = as_data(self.protocol)
        data.pop("pilot", None)
        if populations is None:
            return data

        def fill(subject: dict[str, Any], group: str, parts: set[str]) -> None:
            for parameter, mean, sd in zip(self.parameters, *populations[group], strict=True):
                if parameter.keys[0] in parts:
                    name = {"posterior": parameter.name_in(group)} if named else {}
                    parameter.write(subject, parameter.distribution(mean, sd) | name)

        fill(data, next(iter(populations)), set(SUBJECT))
        separate = {parameter.keys[0] for parameter in self.parameters if parameter.by_group}
        for group in populations:
            data["groups"][group] |= {key: deepcopy(data[key]) for key in sorted(separate)}
            fill(data["groups"][group], group, separate)
        return data

    def restored(self, data: dict[str, Any]) -> Protocol:
        return restore(data, self.protocol._folders)


def theories(protocol: Protocol) -> list[Theory]:
    """One for each of `models`, or else the protocol's own."""
    for name, group in protocol.groups.items():
        replaced = [key for key in SUBJECT if getattr(group, key) is not None]
        if replaced:
            raise InputError(
                f'{protocol.name}: the group "{name}" has its own {replaced[0]}, but here a theory '
                "must hold for every group. State it once, and add `by_group: true` to the "
                "distributions in which the groups may differ."
            )
    for plan in schedules(protocol):
        if plan.skips_blocks:
            raise InputError(
                f'{protocol.name}: the group "{plan.group}" has a phase with `until`, so its '
                "subjects do not share their stages, and theories are compared stage by stage. "
                "Remove that key, and keep only the blocks before anyone left the phase."
            )
    rivals = {name: as_model(protocol, name) for name in protocol.models}
    rivals = rivals or {protocol.actor.kind: protocol}
    return [Theory(name, rival, list(_parameters(rival))) for name, rival in rivals.items()]


def _parameters(protocol: Protocol) -> Iterator[Parameter]:
    has_groups = len(protocol.groups) > 1
    for name, keys, owner in _distributions(protocol):
        prior = owner.distributions[keys[-1]]
        low, high = number_range(type(owner).model_fields[keys[-1]])
        if isinstance(prior, Lognormal):
            centre = math.log(prior.median)
            unit = prior.sigma
            low = max(low, 0)
        elif isinstance(prior, Normal):
            centre = prior.mean
            unit = prior.sd
            low = max(low, prior.ends[0])
            high = min(high, prior.ends[1])
        else:
            centre, low, high = prior.landmarks()
            unit = (high - low) / 4
        if unit > 0:
            yield Parameter(
                name, keys, isinstance(prior, Lognormal), centre, unit, low, high,
                uniform=not isinstance(prior, Normal | Lognormal),
                by_group=has_groups and bool(prior.by_group),
            )  # fmt: skip


def _distributions(protocol: Protocol) -> Iterator[tuple[str, tuple[str, ...], Varying]]:
    """Each prior's name, keys and owner. A trait's typical distributions count as known."""
    for key in protocol.actor.distributions:
        yield key, ("actor", key), protocol.actor
    for key in protocol.distributions:
        yield f"protocol_{key}" if key in protocol.actor.distributions else key, (key,), protocol
    for part in "critic", *BEHAVIOURS:
        owner = getattr(protocol, part)
        priors: dict[str, Distribution] = owner.distributions if owner else {}
        for key, prior in priors.items():
            if part == "critic" or prior.model_dump(exclude_none=True) != owner.typical[key]:
                yield f"{part}_{key}", (part, key), owner
