"""Work out from one group's trials what its sessions, phases and blocks were."""

import math
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from psychsim.drafting.order import infer_order
from psychsim.fitting.data.matching import find_usual_place
from psychsim.fitting.data.people import TIME
from psychsim.fitting.data.tracks import infer_procedure
from psychsim.psychometrics.data.grouping import first_rows, number

_ATTENDED = 0.25  # of the people. What fewer did is taken for an extra, and is left out
_NEARLY_ALL = 0.9
_SURE = 3.5  # standard errors
_SHARE_STEP = 0.05  # to which a share is rounded, so that sessions which are alike come out alike
_SAME_START = 0.2  # the log ratio within which two first levels count as equal

Procedure = dict[str, Any]  # its keys


@dataclass(frozen=True)
class Phase:
    keys: dict[str, Any]  # as a protocol states them
    guesses: dict[str, str] = field(compare=False)  # by key: why it is one


class Visit(NamedTuple):
    day: int
    dated: bool
    phases: list[Phase]


def infer_visits(trials: pd.DataFrame) -> list[Visit]:
    trials = _place_in_time(trials)
    people = trials.groupby(["visit", "part"])["person"].transform("nunique")
    trials = trials[people >= _ATTENDED * trials["person"].nunique()]
    overall = {
        keys: _infer_over_sessions(rows)
        for keys, rows in trials.groupby(["name", "task"], sort=False)
    }
    # For blocks that stop by a rule: half as many again as the longest, in round numbers.
    cap = 50 * math.ceil(1.5 * trials.groupby("run").size().max() / 50)
    dated = "day" in trials and pd.api.types.is_numeric_dtype(trials["day"])
    if dated:
        first_day = trials.groupby("person")["day"].transform("min")
        trials = trials.assign(days_on=(trials["day"] - first_day).astype(float))
    visits = []
    day = 1
    for index, (_, rows) in enumerate(trials.groupby("visit")):
        days_on = int(np.nan_to_num(rows["days_on"].median())) if dated else index
        day = max(day, 1 + days_on)
        phases = [_infer_phase(part, overall, cap) for _, part in rows.groupby("part")]
        visits.append(Visit(day, dated, phases))
    return visits


def _place_in_time(trials: pd.DataFrame) -> pd.DataFrame:
    """Number each trial's block over all people (`run`), its session (`visit`) and its phase within
    that session (`part`), and give that phase's `name`. The data's own columns stay as they are.
    """
    time = [column for column in TIME if column in trials]
    run = number(trials, ["person", *time])
    blocks = trials.iloc[first_rows(run)].reset_index(drop=True)
    days: list[str] = [column for column in ("day", "session") if column in time]
    phases = ["phase"] if "phase" in time else []
    visit = find_usual_place(blocks, days, ["person"]).round()
    part = find_usual_place(blocks.assign(visit=visit), phases, ["person", "visit"]).round()
    name = trials["phase"].astype(str) if phases else "train"
    return trials.assign(run=run, visit=visit.to_numpy()[run], part=part.to_numpy()[run], name=name)


def _infer_over_sessions(trials: pd.DataFrame) -> Procedure:
    """A procedure over several sessions, through which its tracks may run on."""
    procedure = infer_procedure(trials)
    runs_on = "start" in procedure and "restart" not in procedure
    if not runs_on or trials["visit"].nunique() == 1:
        return procedure
    shown = trials[trials["level"] > 0]
    starts = shown.groupby(["person", "task", "visit"])["level"].first()
    very_first = starts.groupby(["person", "task"]).transform("first")
    if np.isclose(starts, very_first).mean() > _NEARLY_ALL:
        return procedure | {"restart": "session"}
    return procedure


def _infer_phase(trials: pd.DataFrame, overall: dict[Any, Procedure], cap: int) -> Phase:
    """`overall` has the procedure of each phase's name and task, over all sessions."""
    name = trials["name"].mode()[0]
    lengths = trials.groupby(["person", "run"])["n"].sum()
    blocks_done = lengths.groupby("person").size()
    blocks = int(blocks_done.quantile(1 - _ATTENDED, "higher"))
    finishers = blocks_done.index[blocks_done == blocks]
    order = infer_order(trials[trials["person"].isin(finishers)])
    keys = {"name": name, "blocks": blocks, **order.keys}
    guesses = order.guesses | {
        "feedback": "it is not read from the trials",
        "procedure": "the nearest to the levels that most people met",
    }

    by_task = dict(list(trials.groupby("task")))
    procedures = {
        task: _choose_procedure(rows, overall.get((name, task))) for task, rows in by_task.items()
    }
    usual = next(iter(procedures.values()))
    keys["trials"] = int(lengths.quantile(1 - _ATTENDED, "higher"))
    if "reversals" in usual:
        keys["trials"] = cap
        guesses["trials"] = "only a cap"
    elif lengths.quantile(_ATTENDED) < _NEARLY_ALL * keys["trials"]:
        keys["trials"] = round(lengths.median())
        guesses["trials"] = "blocks differ in length"
    keys |= {"feedback": True, "procedure": usual}

    per_task: dict[str, dict[str, Any]] = {}
    for task, procedure in procedures.items():
        if not _are_alike(procedure, usual):
            per_task[task] = {"procedure": procedure}
    shares = {task: _infer_right_share(rows) for task, rows in by_task.items()}
    is_shared = len(set(shares.values())) == 1
    for task, share in shares.items():
        if share != 0.5:
            owner = keys if is_shared else per_task.setdefault(task, {})
            owner["right_share"] = share
    if per_task:
        keys["per_task"] = per_task
    return Phase(keys, guesses)


def _infer_right_share(trials: pd.DataFrame) -> float:
    """The share of trials whose true answer was "right" or "yes", if that is clearly not half."""
    known = trials[trials["shown_right"].notna()]
    if known.empty:
        return 0.5
    count = max(known["n"].sum(), 1)
    share = known["shown_right"].sum() / count
    standard_error = 0.5 / math.sqrt(count)
    if abs(share - 0.5) < max(_SURE * standard_error, _SHARE_STEP / 2):
        return 0.5
    return round(float(round(share / _SHARE_STEP) * _SHARE_STEP), 2)


def _are_alike(one: Procedure, other: Procedure) -> bool:
    """Whether two procedures differ by no more than a few trials could make them seem to."""
    same = all(one.get(key) == other.get(key) for key in ("kind", "down", "up", "level", "levels"))
    return same and abs(math.log(one.get("start", 1) / other.get("start", 1))) < _SAME_START


def _choose_procedure(trials: pd.DataFrame, overall: Procedure | None) -> Procedure:
    """That of all sessions, if this one differs from it only in where its tracks begin."""
    here = infer_procedure(trials)
    if overall and "start" in overall and _are_alike(here | {"start": overall["start"]}, overall):
        return overall
    return here
