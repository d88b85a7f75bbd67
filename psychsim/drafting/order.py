"""Work out from one phase's trials which task came when."""

import math
from itertools import groupby
from typing import Any, NamedTuple

import pandas as pd

from psychsim.fitting.data.tracks import mark_switches, rounded
from psychsim.psychometrics.data.grouping import number

_LONGEST_CYCLE = 24  # of alternating tasks, in trials
_REGULAR = 0.97  # the share of trials that must follow such a cycle
_UNEQUAL = 1.3  # the ratio from which two roved tasks count as having other weights


class Order(NamedTuple):
    keys: dict[str, Any]  # as a protocol states them
    guesses: dict[str, str]  # by key: why it is one


def infer_order(trials: pd.DataFrame) -> Order:
    tasks = sorted(trials["task"].unique())
    if len(tasks) == 1:
        return Order({"tasks": tasks}, {})
    switch_rate = mark_switches(trials).mean()
    if switch_rate == 0:
        return _infer_blocked(trials)
    task = pd.Series(number(trials, ["task"]), trials.index)
    for period in range(2, _LONGEST_CYCLE + 1):
        repeats = task.groupby(trials["run"]).diff(period).dropna() == 0
        switches_within_it = switch_rate > 0.9 / period  # long runs repeat at any period
        if repeats.mean() > _REGULAR and switches_within_it:
            cycle = trials["task"].iloc[:period].tolist()
            return Order({"tasks": cycle, "order": "alternating"}, {})
    return _infer_roving(trials, tasks, switch_rate)


def _infer_blocked(trials: pd.DataFrame) -> Order:
    by_block = trials.groupby(["person", "run"])["task"].first()
    orders = by_block.groupby("person").agg(tuple).value_counts()
    usual = orders.index[0]
    switch_every = math.gcd(*(len(list(blocks)) for _, blocks in groupby(usual)))
    tasks = _find_cycle(list(usual[::switch_every]))
    keys = {"tasks": tasks, "order": "blocked", "switch_every": switch_every}
    if len(orders) == 1:
        return Order(keys, {})
    return Order(keys | {"counterbalance": True}, {"counterbalance": "people's orders differ"})


def _infer_roving(trials: pd.DataFrame, tasks: list[str], switch_rate: float) -> Order:
    shares = trials["task"].value_counts(normalize=True)[tasks]
    keys: dict[str, Any] = {"tasks": tasks, "order": "roving"}
    if shares.max() > _UNEQUAL * shares.min():
        keys["weights"] = [rounded(share, 2) for share in shares]
    rate_if_drawn_each_trial = 1 - (shares**2).sum()
    run_length = round(rate_if_drawn_each_trial / switch_rate)
    if run_length <= 1:
        return Order(keys, {})
    guesses = {"run_length": "from how often the task changes"}
    return Order(keys | {"run_length": run_length}, guesses)


def _find_cycle(tasks: list[str]) -> list[str]:
    """The shortest start of the list that gives all of it by repeating."""
    for length in range(1, len(tasks)):
        if tasks[length:] == tasks[:-length]:
            return tasks[:length]
    return tasks
