"""Work out from trials alone how their levels were chosen.

`trials` is as people.py gives it, with a column `run` that numbers every block of every person.
A *track* is one task's trials within one such block.
"""

from typing import Any

import numpy as np
import pandas as pd

from psychsim.psychometrics.data.grouping import number

ADAPTIVE = 0.6  # of `following`, which is 1 for a staircase and about 0 for constant stimuli
_USUALLY = 0.8  # the share of cases from which something counts as the rule
_MOST_LEVELS = 30  # of constant stimuli. More are taken for a continuous range
_SPANNING_LEVELS = 9  # that stand for such a range
_MOST_STEP_SIZES = 12  # of a staircase
_LAST_NEW_STEP = 10  # the reversal after which the step is taken to stay the same
_SAME_STEP = 0.15  # the log ratio within which two steps count as equal
_DB = 20 / np.log(10)


def rounded(value: float, digits: int = 3) -> float:
    return float(f"{value:.{digits}g}")


def follow_tracks(trials: pd.DataFrame) -> pd.DataFrame:
    """Each task's trials of each person together, with the `move` to its next level in the block.

    `following` is 1 where that move went down after a hit or up after a miss, and -1 where it went
    the other way. Both are NaN where the level stayed.
    """
    shown = trials[trials["level"] > 0]
    shown = shown.iloc[np.argsort(number(shown, ["person", "task"]), kind="stable")]
    shown = shown.assign(track=number(shown, ["run", "task"]))
    move = shown.groupby("track")["level"].shift(-1) - shown["level"]
    move = move.where(abs(move) > 1e-9 * shown["level"])
    return shown.assign(move=move, following=np.sign(move) * (1 - 2 * shown["hits"]))


def mark_switches(trials: pd.DataFrame) -> pd.Series:
    """1 for a trial whose task is not that of the one before it in its block, and otherwise 0."""
    task = pd.Series(number(trials, ["task"]), trials.index)
    return (task.groupby(trials["run"]).diff().abs() > 0).astype(float)


def infer_procedure(trials: pd.DataFrame) -> dict[str, Any]:
    """The keys of the nearest procedure."""
    rows = follow_tracks(trials)
    is_counted = (trials["n"] > 1).any()  # counts have lost the order of the trials
    is_adaptive = rows["following"].mean() > ADAPTIVE
    if is_counted or not is_adaptive:
        return _infer_levels(trials)

    start = _infer_start(rows)
    moves = rows[rows["move"].notna()]
    reverses = np.sign(moves["move"]).groupby(moves["track"]).diff().abs() > 0
    # Reversals count from the last start, so that the approach can be told from what follows.
    since_start = moves["track"] if "restart" in start else number(moves, ["person", "task"])
    moves = moves.assign(
        reversals=reverses.groupby(since_start).cumsum(), streak=_count_streaks(rows)[moves.index]
    )
    stopping = _infer_stopping(trials, moves, reverses)

    rule = _infer_up_down_rule(moves[moves["reversals"] > 0])
    if rule is None:
        target = rounded(rows["hits"].mean(), 2)
        return {"kind": "approximation", "target": target, **start, **stopping}
    approach = moves[(moves["reversals"] == 0) & (moves["move"] < 0)]
    approaches_faster = bool(len(approach) and approach["streak"].median() < rule["down"])
    steps = _infer_steps(moves)
    return {
        "kind": "staircase", **start, **rule, **steps, "initial_rule": approaches_faster, **stopping
    }  # fmt: skip


def _infer_levels(trials: pd.DataFrame) -> dict[str, Any]:
    """The set of levels that most people had; or a few that span them, if there were many."""
    shown = trials[(trials["level"] > 0) | trials["chance"].notna()]  # without catch trials
    sets = shown.groupby("person")["level"].agg(lambda levels: tuple(np.unique(levels).tolist()))
    sizes = sets.map(len)
    people_by_set = sets.value_counts()
    if sizes.median() > _MOST_LEVELS:
        quantiles = (np.arange(_SPANNING_LEVELS) + 0.5) / _SPANNING_LEVELS
        levels = shown["level"].quantile(quantiles).tolist()
    elif people_by_set.iloc[0] > 1:
        levels = people_by_set.index[0]
    else:  # everyone had levels of their own
        levels = np.median(sets[sizes == sizes.mode()[0]].tolist(), axis=0)
    levels = list(dict.fromkeys(rounded(level, 4) for level in levels))
    if len(levels) == 1:
        return {"kind": "fixed", "level": levels[0]}
    return {"kind": "constant", "levels": levels}


def _infer_start(rows: pd.DataFrame) -> dict[str, Any]:
    """The first level, and whether every block goes back to it."""
    starts = rows.groupby("track")[["level", "person", "task"]].first()
    very_first = starts.groupby(["person", "task"])["level"].transform("first")
    is_later = starts.duplicated(["person", "task"])
    keys: dict[str, Any] = {"start": rounded(very_first[~is_later].median())}
    if is_later.any() and np.isclose(starts["level"], very_first)[is_later].mean() > _USUALLY:
        keys["restart"] = "block"
    return keys


def _count_streaks(rows: pd.DataFrame) -> pd.Series:
    """How many like answers have come in a row at this level."""
    changed = rows[["track", "level", "hits"]].diff().ne(0).any(axis=1)
    return rows.groupby(changed.cumsum()).cumcount() + 1


def _infer_up_down_rule(moves: pd.DataFrame) -> dict[str, int] | None:
    """The streaks after which the level goes `down` and `up`, if it is a staircase."""
    rule = {}
    for name, rows in ("down", moves[moves["move"] < 0]), ("up", moves[moves["move"] > 0]):
        shares = rows["streak"].value_counts(normalize=True)
        if shares.empty or shares.iloc[0] < _USUALLY:
            return None
        rule[name] = int(shares.index[0])
    if rule["down"] > 1:
        return rule
    # A track that moves on every trial is a staircase only if it keeps to a few sizes of step.
    ratios = np.log1p(moves["move"] / moves["level"]).abs()
    differences = moves["move"].abs()
    counts = [sizes.map(lambda size: rounded(size, 2)).nunique() for sizes in (ratios, differences)]
    return rule if min(counts) <= _MOST_STEP_SIZES else None


def _infer_steps(moves: pd.DataFrame) -> dict[str, Any]:
    """Steps are in decibels, unless the later ones are more alike as differences."""
    is_down = moves["move"] < 0
    is_late = moves["reversals"] >= moves["reversals"].median()

    def measure_scatter(sizes: pd.Series) -> float:
        return np.log(sizes[is_late]).groupby(is_down).std().mean()

    step_type = "db"
    sizes = _DB * np.log1p(moves["move"] / moves["level"]).abs()
    if measure_scatter(moves["move"].abs()) < measure_scatter(sizes) - 1e-9:
        step_type = "lin"
        sizes = moves["move"].abs()

    up_factor = sizes[is_late & ~is_down].median() / sizes[is_late & is_down].median()
    up_factor = rounded(up_factor, 2) if abs(np.log(up_factor)) > _SAME_STEP else 1
    sizes = sizes.where(is_down, sizes / up_factor)
    steps = sizes.groupby(np.minimum(moves["reversals"], _LAST_NEW_STEP)).median().tolist()
    while len(steps) > 1 and abs(np.log(steps[-2] / steps[-1])) < _SAME_STEP:
        del steps[-2]
    keys: dict[str, Any] = {"step_type": step_type, "steps": [rounded(step, 2) for step in steps]}
    if up_factor != 1:
        keys["up_factor"] = up_factor
    return keys


def _infer_stopping(
    trials: pd.DataFrame, moves: pd.DataFrame, reverses: pd.Series
) -> dict[str, int]:
    """Blocks that differ in length, but not in their count of reversals, stopped on that."""
    lengths = trials.groupby("run").size().value_counts(normalize=True)
    if lengths.iloc[0] > 0.5:
        return {}
    by_track = reverses.groupby(moves["track"]).sum()
    by_block = by_track.groupby(moves.groupby("track")["run"].first()).min()
    counts = by_block.value_counts(normalize=True)
    if counts.iloc[0] < _USUALLY:
        return {}
    return {"reversals": int(counts.index[0]) + 1}  # no level follows the last one, to show it
