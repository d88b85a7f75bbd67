"""Random numbers. Each subject has its own generators, so no subject depends on another."""

import hashlib
import math
from collections.abc import Iterator, Sequence
from functools import cached_property, lru_cache
from itertools import count
from typing import Any, NamedTuple

import numpy as np
from numba.typed import List

from psychsim.core.arrays import BoolArray, FloatArray
from psychsim.core.compiling import njit


def generator(seed: int, group: str, place: int, purpose: str) -> np.random.Generator:
    """The stream that the subject at `place` (from 0) in `group` uses for one purpose."""
    # These are the words that SeedSequence(seed, spawn_key=(key, place)) takes longer to find.
    words = np.array((*_words(seed, group, purpose), place), np.uint32)
    return np.random.Generator(np.random.PCG64(np.random.SeedSequence(words)))


@lru_cache
def _words(seed: int, group: str, purpose: str) -> list[int]:
    digest = hashlib.sha256(f"{group}\0{purpose}".encode()).digest()
    key = int.from_bytes(digest[:16], "little") | 1 << 127
    return [
        number >> shift & 0xFFFFFFFF
        for number in (int(seed), key)
        for shift in range(0, max(number.bit_length(), 128), 32)
    ]


class Streams:
    """One generator per subject of a batch.

    A subject who is not `active` draws from a spare generator, so that how long it waits for the
    others has no effect on its own numbers.
    """

    def __init__(
        self,
        seed: int,
        group: str,
        places: Sequence[int],
        purpose: str,
        active: BoolArray | None = None,
    ) -> None:
        self._identity = (seed, group, places, purpose)
        self._active = np.ones(len(places), bool) if active is None else active

    @cached_property
    def generators(self) -> list[np.random.Generator]:
        seed, group, places, purpose = self._identity
        return [generator(seed, group, place, purpose) for place in places]

    @cached_property
    def compiled(self) -> Any:
        """The same generators, as a list that passes cheaply into a numba kernel."""
        compiled = _listed(self.generators)
        if not self._active.all():
            _choose(compiled, self._with_spare, self._active)
        return compiled

    @cached_property
    def _with_spare(self) -> Any:
        return _listed([*self.generators, np.random.default_rng(0)])

    def follow(self) -> None:
        """Take note of a change in `active`."""
        if "compiled" in vars(self):
            _choose(self.compiled, self._with_spare, self._active)

    def drop_pairs(self) -> None:
        """Forget what `normal_pairs` drew ahead: some of it may be the spare generator's."""
        vars(self).pop("normal_pairs", None)

    def uniform(self, *shape: int) -> FloatArray:
        """Numbers from 0 up to 1, of shape (subjects, *shape)."""
        return _uniform(self.compiled, math.prod(shape)).reshape(len(self.generators), *shape)

    def normal(self, *shape: int) -> FloatArray:
        """Standard normal numbers, of shape (subjects, *shape)."""
        return _normal(self.compiled, math.prod(shape)).reshape(len(self.generators), *shape)

    @cached_property
    def normal_pairs(self) -> Iterator[FloatArray]:
        """Endless standard normal numbers, as (subjects, 2). Drawing them ahead is faster."""
        return (pairs for _ in count() for pairs in self.normal(64, 2).transpose(1, 0, 2).copy())


class Randomness(NamedTuple):
    """What an actor may draw on during a trial."""

    stimulus: Streams  # the display's own randomness: jitter, drift, dots
    noise: Streams  # the subject's: neural and decision noise


def _listed(generators: list[np.random.Generator]) -> Any:
    # List.append called from Python would be compiled anew in every process.
    listed = _list_of(generators[0])
    for other in generators[1:]:
        _append(listed, other)
    return listed


@njit(cache=True)
def _choose(chosen: Any, with_spare: Any, active: BoolArray) -> None:
    for s in range(len(active)):
        chosen[s] = with_spare[s if active[s] else len(active)]


@njit(cache=True)
def _list_of(first: np.random.Generator) -> Any:
    generators = List()
    generators.append(first)
    return generators


@njit(cache=True)
def _append(generators: Any, other: np.random.Generator) -> None:
    generators.append(other)


@njit(cache=True)
def _uniform(generators: Any, size: int) -> FloatArray:
    drawn = np.empty((len(generators), size))
    for subject, random in enumerate(generators):
        for i in range(size):
            drawn[subject, i] = random.random()
    return drawn


@njit(cache=True)
def _normal(generators: Any, size: int) -> FloatArray:
    drawn = np.empty((len(generators), size))
    for subject, random in enumerate(generators):
        for i in range(size):
            drawn[subject, i] = random.standard_normal()
    return drawn
