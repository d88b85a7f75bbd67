"""Assurance: power averaged over the populations that a pilot leaves possible."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd
from pydantic import ValidationError

from psychsim.core.arrays import FloatArray
from psychsim.core.errors import InputError
from psychsim.core.pilot import Pilot
from psychsim.planning.sizes import ResampledSizes, Sizes
from psychsim.protocol.loading import as_data, restore
from psychsim.protocol.model import Protocol

POPULATIONS = 128
# A population's subjects measure its effect with an error, which widens the interval a little. So
# they outnumber both the pilot's people and the largest cohort.
_PER_PERSON = 8
_PER_SEAT = 3
_ENOUGH_FOR_ANY_PILOT = 240
_FEWEST_COHORTS = 20


def draw_protocols(protocol: Protocol, pilot: Pilot, count: int) -> list[Protocol]:
    """The protocol under up to `count` populations from the posterior, each with its own seed.

    A draw moves each distribution from where it now stands, so it holds in an edited protocol.
    The list is empty if no distribution names its draws.
    """
    changes = {name: draws.changes() for name, draws in pilot.populations.items()}
    data = as_data(protocol.model_copy(update={"pilot": None, "models": {}}))
    used = set(_names(data))
    unknown = sorted(used - set(changes))
    if unknown:
        raise InputError(
            f"{protocol.name}: a distribution has `posterior: {unknown[0]}`, but "
            f"`pilot.populations` has only {', '.join(changes) or 'none'}. Correct the name, or "
            "remove that key."
        )
    available = min((len(changes[name]) for name in used), default=0)
    protocols = []
    for index in np.linspace(0, available - 1, min(count, available)).round().astype(int):
        seed = np.random.SeedSequence([protocol.seed, index, 2]).generate_state(1, np.uint64)[0]
        moved = _move(data, {name: changes[name][index] for name in used})
        try:
            protocols.append(restore(moved | {"seed": int(seed)}, protocol._folders))
        except (ValidationError, OverflowError):
            raise InputError(
                f"{protocol.name}: the pilot's doubt carries an edited distribution out of its "
                "parameter's range. Remove that distribution's `posterior`."
            ) from None
    return protocols


def _names(keys: Any) -> Iterator[str]:
    if _is_fitted(keys):
        yield keys["posterior"]
    elif isinstance(keys, dict):
        for value in keys.values():
            yield from _names(value)


def _is_fitted(keys: Any) -> bool:
    return isinstance(keys, dict) and "distribution" in keys and "posterior" in keys


def _move(keys: Any, changes: Mapping[str, tuple[float, float]]) -> Any:
    if not isinstance(keys, dict):
        return keys
    if not _is_fitted(keys):
        return {key: _move(value, changes) for key, value in keys.items()}
    shift, factor = changes[keys["posterior"]]
    if keys["distribution"] == "lognormal":
        return keys | {"median": keys["median"] * math.exp(shift), "sigma": keys["sigma"] * factor}
    mean = min(max(keys["mean"] + shift, keys.get("low", -math.inf)), keys.get("high", math.inf))
    return keys | {"mean": mean, "sd": keys["sd"] * factor}


def resampled(sizes: Sizes, pilot: Pilot, seed: int) -> ResampledSizes:
    """The cohorts that are tried in each population."""
    subjects = max(
        min(_PER_PERSON * pilot.people, _ENOUGH_FOR_ANY_PILOT), _PER_SEAT * sizes.sizes[-1]
    )
    cohorts = max(sizes.replicates // 5, _FEWEST_COHORTS)
    return ResampledSizes(sizes.sizes, cohorts, sizes.alpha, subjects, seed)


def with_assurance(table: pd.DataFrame, powers: FloatArray) -> pd.DataFrame:
    """`powers` is (populations, the table's rows)."""
    low, high = np.quantile(powers, [0.025, 0.975], axis=0)
    mean = powers.mean(axis=0)
    # A few populations far from the rest can pull the mean beyond those points.
    return table.assign(
        assurance=mean, assurance_low=np.minimum(low, mean), assurance_high=np.maximum(high, mean)
    )
