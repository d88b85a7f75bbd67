"""Draft the protocol that people did, from their trials. Comments mark what had to be guessed."""

import math
from collections.abc import Iterator
from itertools import groupby

import numpy as np
import pandas as pd

from psychsim.drafting.layout import Visit, infer_visits
from psychsim.drafting.models import draft_models
from psychsim.drafting.text import line, lines, written
from psychsim.fitting.data.people import TIME, collect_trials, group_by_task
from psychsim.fitting.data.tracks import rounded
from psychsim.study import Study

_BLOCK = 50  # trials, where the data have no blocks


def draft(study: Study) -> str:
    trials = collect_trials(study)
    trials = trials.assign(group=group_by_task(trials))
    if not any(column in trials for column in TIME):
        done = trials["n"].groupby(trials["person"]).cumsum() - trials["n"]
        whole = trials.groupby("person")["n"].sum().median()
        blocks = max(round(whole / _BLOCK), 1)
        trials = trials.assign(block=done // math.ceil(whole / blocks))
    groups = {name: infer_visits(rows) for name, rows in trials.groupby("group", sort=False)}
    sizes = trials.groupby("group")["person"].nunique()
    text = [
        f"# Drafted from the trials of {sizes.sum():,} people. Check each line marked as a guess.",
        *_tasks(trials, study.design.levelled),
    ]
    if list(groups) == ["all"]:
        text += [line(0, "subjects", int(sizes.sum())), *_sessions(groups["all"], 0)]
    else:
        text.append("groups:")
        for name, visits in groups.items():
            text += [line(1, written(name)), line(2, "subjects", int(sizes[name]))]
            text += _sessions(visits, 2)
    phases = [phase for visits in groups.values() for visit in visits for phase in visit.phases]
    roved = any(phase.keys.get("order") == "roving" for phase in phases)
    return "\n".join([*text, *draft_models(trials, roved)]) + "\n"


def _tasks(trials: pd.DataFrame, levelled: bool) -> Iterator[str]:
    yield line(0, "tasks", None, "guess: the trials do not say what was shown")
    for name, rows in trials.groupby("task", sort=False):
        chance = rows["chance"].median() if rows["chance"].notna().any() else np.nan
        highest = rows["level"].max()
        is_share = 0.3 < highest <= 1  # as a contrast or a coherence is
        round_ceiling = 10 ** math.ceil(math.log10(3 * highest))
        keys = {
            "kind": "generic",
            "level": rounded(rows["level"][rows["level"] > 0].median()),
            "max": rounded(1.0 if is_share else round_ceiling),
        }
        if chance != 0.5:
            keys["alternatives"] = "yes_no" if np.isnan(chance) else round(1 / chance)
        yield line(1, written(name), keys, "" if levelled else "guess: the data have no levels")
    yield ""


def _sessions(visits: list[Visit], depth: int) -> Iterator[str]:
    yield line(depth, "sessions")
    # Visits on consecutive days that are alike become one session with a `repeat`.
    for _, alike in groupby(enumerate(visits), lambda nth: (nth[1].day - nth[0], nth[1].phases)):
        first, *repeats = (visit for _, visit in alike)
        guess = "" if first.dated else "guess: the data have no days"
        yield line(depth + 1, "- day", first.day, guess)
        if repeats:
            yield line(depth + 2, "repeat", 1 + len(repeats))
        yield line(depth + 2, "phases")
        for phase in first.phases:
            for index, (key, value) in enumerate(phase.keys.items()):
                start = (depth + 4, key) if index else (depth + 3, f"- {key}")
                guess = f"guess: {phase.guesses[key]}" if key in phase.guesses else ""
                yield from lines(*start, value, guess)
