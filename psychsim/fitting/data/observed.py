"""People's summaries, with their last stages kept apart if they are to be forecast."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from psychsim.core.arrays import FloatArray
from psychsim.core.errors import InputError
from psychsim.core.mentions import argument
from psychsim.core.messages import Message, note
from psychsim.fitting.data.behaviour import Trials
from psychsim.fitting.data.matching import Matched
from psychsim.fitting.data.people import estimate_thresholds, name_subjects
from psychsim.fitting.data.stages import Stages
from psychsim.fitting.data.summaries import Summaries, summarise
from psychsim.psychometrics.data.grouping import number

_SLOPE_PEOPLE = 40  # are enough for a median
# As shares of a stage's usual trials.
_SHORT = 0.75
_TOO_SHORT = 0.2


@dataclass(frozen=True)
class Observed:
    """Of one group."""

    trials: pd.DataFrame  # `held` marks those that the fit does not see
    stages: Stages
    summaries: Summaries
    later: FloatArray  # (people, stages): the log thresholds of held stages, and otherwise NaN

    @property
    def subjects(self) -> list[Any]:
        return self.trials.groupby("person")["subject"].first().tolist()


def observe(
    group: Matched, hold_out: int, traits: frozenset[str], slope: float | None = None
) -> tuple[Observed, list[Message]]:
    """Thresholds are estimated with `slope`, which is by default the people's median."""
    trials, notes = _hold_out(group, hold_out)
    seen = trials[~trials["held"]]
    stages = replace(
        group.stages,
        seen=np.isin(np.arange(len(group.stages)), seen["stage"]),
        slope=slope or _median_slope(seen, group.stages),
        traits=traits,
    )
    count = trials["person"].max() + 1
    summaries = summarise(_as_arrays(seen), stages, count)
    held = summarise(_as_arrays(trials[trials["held"]]), stages, count)
    # A stage that is far shorter than usual is missing. One that is somewhat so has more error.
    sizes = trials.pivot_table("n", "person", "stage", "sum").reindex(columns=range(len(stages)))
    share = (sizes / sizes.median()).to_numpy()
    added_variance = np.where(share < _SHORT, summaries.variance * (1 - share), 0)
    summaries = replace(
        summaries,
        thresholds=np.where(share < _TOO_SHORT, np.nan, summaries.thresholds),
        variance=np.nan_to_num(added_variance),
    )
    later = np.where(share < _TOO_SHORT, np.nan, held.thresholds)
    return Observed(trials, stages, summaries, later), notes


def _hold_out(group: Matched, count: int) -> tuple[pd.DataFrame, list[Message]]:
    trials = group.trials
    period = pd.Series(number(trials, ["person", *group.stages.time]), trials.index)
    from_the_end = period.groupby(trials["person"]).rank(method="dense", ascending=False)
    trials = trials.assign(held=from_the_end <= count)
    wholly_held = trials["held"].groupby(trials["person"]).transform("all")
    if wholly_held.all():
        raise InputError(
            f"{argument('hold_out', count)} leaves nothing to fit: nobody has more stages than "
            f"{from_the_end.max():g}. Hold out fewer, or divide time more finely with "
            f"{argument('by')}."
        )
    notes = []
    if wholly_held.any():
        names = name_subjects(trials[wholly_held])
        notes.append(note(f"Left out, with no stage before those held out: {names}."))
    kept = trials[~wholly_held]
    return kept.assign(person=number(kept, ["person"])), notes


def _as_arrays(trials: pd.DataFrame) -> Trials:
    return Trials(*(trials[column].to_numpy() for column in ("person", *Trials._fields[1:])))


def _median_slope(trials: pd.DataFrame, stages: Stages) -> float:
    """Of the slopes that `analyze` finds."""
    rows = trials[(trials["person"] < _SLOPE_PEOPLE) & (trials["level"] > 0)]
    rows = rows.sort_values(["person", "stage"], kind="stable")
    chance = stages.chance[stages.task[rows["stage"]]]
    return float(estimate_thresholds(rows, "stage", chance)["slope"].median())
