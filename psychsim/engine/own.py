"""Build the parts of a subject, and guard against the slips that a user's own class can make."""

from collections.abc import Callable, Collection
from dataclasses import replace
from functools import cache, partial
from typing import Any

import numpy as np
from pydantic import BaseModel

from psychsim.actors.base import Outcome, Stimuli, weights_of
from psychsim.core.cohort import Cohort
from psychsim.core.errors import InputError
from psychsim.core.events import Rest
from psychsim.core.kinds import class_of, is_own


class ReadDirectly(BaseException):
    """An actor read from `parameters` what differs between its subjects. It holds the name.

    It is no Exception, so that the user's own `try` cannot swallow it.
    """


def build_part(family: str, settings: Any, cohort: Cohort, *arguments: Any) -> Any:
    """An actor, a critic or a procedure. A user's own comes inside a guard."""
    part_class = class_of(family, settings)
    if not is_own(settings):
        return part_class(settings, cohort, *arguments)
    parameters = _watch(settings, settings.distributions) if family == "actor" else settings
    guard = _GuardedProcedure if family == "procedure" else _Guarded
    return guard(part_class(parameters, cohort, *arguments), settings.kind)


def _watch(parameters: Any, names: Collection[str]) -> Any:
    """A copy of `parameters` that raises ReadDirectly when one of `names` is read."""
    if not names:
        return parameters
    watched = parameters.model_copy()
    model: Any = type(parameters)
    object.__setattr__(watched, "__class__", _watching_class(model, frozenset(names)))
    return watched


@cache
def _watching_class(model: type, names: frozenset[str]) -> type:
    def read(self: Any, name: str) -> Any:
        if name in names:
            raise ReadDirectly(name)
        return object.__getattribute__(self, name)

    return type(model.__name__, (model,), {"__getattribute__": read, "__module__": __name__})


def _copy(value: Any) -> Any:
    if isinstance(value, Outcome):
        copy = Outcome(*map(np.copy, value))
        copy.answer = value.answer.copy()
        copy.apart = value.apart.copy()
        return copy
    if isinstance(value, Rest):
        return replace(value, seconds=value.seconds.copy())
    if isinstance(value, Stimuli):
        return Stimuli._make(map(np.copy, value))
    return value.copy() if isinstance(value, np.ndarray) else value


class _Guarded:
    """Stands for a user's part. Its methods get copies, which they may keep or change.

    Kernels do not check bounds, so the shapes of what they return are checked here.
    """

    def __init__(self, part: Any, kind: str) -> None:
        self.part = part
        self.kind = kind
        for name, wanted in ("parameters", BaseModel), ("cohort", Cohort):
            if not isinstance(getattr(part, name, None), wanted):
                raise InputError(f"{kind}: psychsim needs `self.{name}`. Give yours another name.")

    def __getattr__(self, name: str) -> Any:
        if not callable(getattr(type(self.part), name, None)):
            return getattr(self.part, name)
        return partial(self._call, name)

    def respond(self, *arguments: Any) -> Any:
        return self._check_pair("actor", self._call("respond", *arguments))

    def evaluate(self, *arguments: Any) -> Any:
        return self._check_pair("critic", self._call("evaluate", *arguments))

    def kept_apart(self) -> Any:
        shares = self._call("kept_apart")
        if not isinstance(shares, np.ndarray) or shares.shape != (self.part.cohort.size,):
            raise InputError(f"{self.kind}.kept_apart() must return one value for each subject.")
        return shares

    def _check_pair(self, family: str, arrays: Any) -> Any:
        shape = (self.part.cohort.size,)
        if type(arrays) is tuple and len(arrays) == 2:
            first = np.asarray(arrays[0], float)
            second = np.asarray(arrays[1], float)
            if first.shape == second.shape == shape:
                return first, second
        raise InputError(
            f"The {family} {self.kind} must return a pair of arrays, each with one value per "
            f"subject (shape {shape})."
        )

    def _call(self, name: str, *arguments: Any) -> Any:
        method: Callable[..., Any] = getattr(self.part, name)
        if not callable(method):  # `self.forget = 0.1` hides the method
            method = partial(getattr(type(self.part), name), self.part)
        return method(*map(_copy, arguments))


class _GuardedProcedure(_Guarded):
    def update(self, *arguments: Any) -> None:
        if self.part.active.any():
            self._call("update", *arguments)

    @property
    def next_level(self) -> Any:
        return self._check_by_track("next_level", self.part.next_level, float)

    def done(self) -> Any:
        return self._check_by_track("done()", self._call("done"), bool)

    def estimate(self) -> Any:
        return self._check_by_track("estimate()", self._call("estimate"), float)

    def _check_by_track(self, name: str, values: Any, dtype: type) -> Any:
        shape = self.part.cohort.size, len(self.part.cohort.tasks)
        if np.shape(values) != shape:
            raise InputError(
                f"{self.kind}: `{name}` has the shape {np.shape(values)}. Give it one value for "
                f"each subject and task: {shape}."
            )
        return np.asarray(values, dtype)


def actor_weights(actor: Any) -> dict[str, Any]:
    return weights_of(actor.part if isinstance(actor, _Guarded) else actor)


def check_later(actor: Any, rows: Any) -> Callable[[], None]:
    """Returns a check that a user's actor has left `rows` alone, as `heeds_active` promises."""
    if not isinstance(actor, _Guarded):
        return lambda: None
    before = {name: array[rows] for name, array in actor_weights(actor).items()}

    def check() -> None:
        for name, array in actor_weights(actor).items():
            if not np.array_equal(array[rows], before[name], equal_nan=True):
                raise InputError(
                    f'{actor.kind} sets `heeds_active`, but changed "{name}" in a subject whose '
                    "block had ended. Change only the rows in `self.cohort.active`, or remove "
                    "`heeds_active`."
                )

    return check
