"""What a table of trials, or of counts, says about each of its rows."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd

from psychsim.core.arrays import BoolArray, FloatArray, IntArray
from psychsim.core.errors import InputError
from psychsim.core.mentions import argument
from psychsim.core.schema import NO_RESPONSE
from psychsim.core.stages import MISSING
from psychsim.psychometrics.data.counts import Counts, Sums, map_sums
from psychsim.psychometrics.data.design import PERIODS, Design
from psychsim.psychometrics.data.grouping import number, per_name, together
from psychsim.psychometrics.data.staircases import Staircases, find_staircases
from psychsim.psychometrics.thresholds.functions import Function

_CHOICE = argument("measure", "choice")
_KEPT = (*PERIODS, "block", "rt", "confidence")
_READ = (
    "level", "signed_level", "alternatives", "side", "response", "response_key", "correct",
    "n_trials", "n_correct", "n_right", MISSING,
)  # fmt: skip


@dataclass(frozen=True)
class Answers:
    """The rows that can be fitted. Each series' rows are together, and in the order of time."""

    design: Design
    table: pd.DataFrame  # its index is each row's place in time
    level: FloatArray  # as `Function.strength` has it; signed for choice
    sums: Sums
    is_reciprocal: bool = False  # whether `level` is, because higher levels are harder

    def __getitem__(self, rows: Any) -> Self:
        rows = np.flatnonzero(rows) if rows.dtype == bool else rows
        sums = map_sums(self.sums, lambda values: values[rows])
        return replace(self, table=self.table.iloc[rows], level=self.level[rows], sums=sums)

    @cached_property
    def series(self) -> IntArray:
        return number(self.table, self.design.series)

    @cached_property
    def counted(self) -> bool:
        """Whether the rows are counts, which have no order within a cell."""
        return bool((self.sums["n"] > 1).any())

    @cached_property
    def staircases(self) -> Staircases:
        if self.counted or "chance" not in self.sums:  # only a curve of accuracy has a chance
            return Staircases(np.zeros(self.series[-1] + 1, bool), {})
        period = number(self.table, [c for c in ("block", *PERIODS) if c in self.table])
        hits = self.sums["hits"]
        if not self.is_reciprocal:
            return find_staircases(self.series, period, self.level, hits)
        # Steps are judged in the levels that were shown. There, it is a miss that leads down.
        shown = np.divide(1, self.level, out=np.zeros(len(hits)), where=self.level > 0)
        return find_staircases(self.series, period, shown, 1 - hits)

    @property
    def adaptive(self) -> BoolArray:
        """By series: whether its levels follow its answers."""
        return self.staircases.adaptive

    def numbers(self, column: str) -> FloatArray:
        """A column's values, or NaN if it has no numbers."""
        if column in self.table and not pd.api.types.is_numeric_dtype(self.table[column]):
            return np.full(len(self.table), np.nan)
        return _numbers(self.table, column)

    def counts(self, by: list[str], cell: IntArray | None = None) -> Counts:
        return Counts.of(self.table, by, self.level, self.sums, cell)


def needed(columns: Iterable[str], design: Design) -> list[str]:
    """Those of the columns that `answers` reads."""
    return [name for name in columns if name in (*design.by, *design.series, *_KEPT, *_READ)]


def answers(table: pd.DataFrame, design: Design, function: Function) -> tuple[Answers, int]:
    """`table` is in the form that `read_trials` gives. Also returns how many rows are no use."""
    kept = [name for name in dict.fromkeys([*design.by, *design.series, *_KEPT]) if name in table]
    table = table[needed(table, design)].reset_index(drop=True)
    series = number(table, design.series)
    if (series[1:] < series[:-1]).any():
        table = table.iloc[together(series)]

    too_late = _numbers(table, "response") == NO_RESPONSE
    n, correct, right = _count_answers(table, too_late)
    level = _numbers(table, "level") if design.levelled else np.ones(len(table))
    chance = _chance(table, function)
    side = _numbers(table, "side")
    is_yes_no = np.isnan(chance)
    if is_yes_no.any():
        side, right, correct = _complete_yes_no(is_yes_no, level, side, n, right, correct)
    has_two_answers = is_yes_no | (chance == 0.5)
    if not has_two_answers.all():
        side = np.where(has_two_answers, side, np.nan)
        right = np.where(has_two_answers, right, np.nan)

    sums = {"n": n}
    sums |= _where_known(n, correct, "scored", "correct")
    sums |= _where_known(n, right, "answered", "right")
    if "scored" in sums:
        sums |= _by_side(table, design, side, correct, sums)

    # The hits are the answers whose share the curve is fitted to.
    if function.choice:
        if np.isnan(right).all():
            raise InputError(_NO_CHOICES)
        level = _signed_levels(table, design, function)
        sums["hits"] = right
    else:
        level = function.strength(level)
        sums["hits"] = correct
        sums["chance"] = n * np.fmax(chance, 0)
        if is_yes_no.any():
            catch = is_yes_no & (side < 0)
            level = np.where(catch, 0, level)
            sums["hits"] = np.where(is_yes_no, right, correct)
            sums |= {"catch": n * catch, "false_alarms": np.where(catch, right, 0)}

    usable = ~np.isnan(sums["hits"]) & ~np.isnan(level) & (n > 0)
    missing = too_late | (_numbers(table, MISSING) == 1)
    if MISSING in table or too_late.any():
        cell = number(table, design.series + design.time)
        sums["missing"] = _count_missing(missing, usable, cell)
    rows = Answers(design, table[kept], np.array(level), sums, function.harder == "higher")
    if not usable.all():
        rows = rows[usable]
    return rows, int(np.sum(~usable & ~missing))


def _numbers(table: pd.DataFrame, column: str) -> Any:
    """They are NaN if there is no such column."""
    if column not in table:
        return np.full(len(table), np.nan)
    return table[column].to_numpy(float, na_value=np.nan)


def _count_answers(table: pd.DataFrame, too_late: BoolArray) -> tuple[Any, Any, Any]:
    """Each row's trials, its correct answers and its "right" ones. NaN is what is not known."""
    if "n_trials" in table and ("n_correct" in table or "n_right" in table):
        n = _numbers(table, "n_trials")
        correct = _numbers(table, "n_correct")
        right = _numbers(table, "n_right")
    else:
        n = np.ones(len(table))
        correct = _numbers(table, "correct")
        right = (_numbers(table, "response") + 1) / 2
    if too_late.any():
        correct = np.where(too_late, np.nan, correct)
        right = np.where(too_late, np.nan, right)
    return n, correct, right


def _where_known(n: FloatArray, count: FloatArray, trials_name: str, count_name: str) -> Sums:
    """A count, and the trials that it is out of. Both are 0 in a row where it is not known."""
    unknown = np.isnan(count)
    if not unknown.any():
        return {trials_name: n, count_name: count}
    if unknown.all():
        return {}
    return {trials_name: np.where(unknown, 0, n), count_name: np.where(unknown, 0, count)}


def _by_side(
    table: pd.DataFrame, design: Design, side: FloatArray, correct: FloatArray, sums: Sums
) -> Sums:
    """The trials and the correct answers on each side.

    Where a series has two keys and no sides, "one" and "other" stand for the sides.
    """
    added = {}
    sides = {} if np.isnan(side).all() else {"left": side < 0, "right": side > 0}
    if "response_key" in table and np.isnan(side).any():
        key = pd.Series(pd.factorize(table["response_key"].astype("string"), sort=True)[0])
        keys = key.where(key >= 0).groupby(number(table, design.series))
        has_two_keys = (keys.transform("nunique") <= 2).to_numpy()
        keyed = np.isnan(side) & (key >= 0).to_numpy() & has_two_keys
        first = keyed & (key == keys.transform("min")).to_numpy()
        added = {"keyed": sums["n"] * keyed, "first_key": sums["n"] * first}
        first_was_true = first == (correct > 0)
        sides |= {"one": keyed & ~first_was_true, "other": keyed & first_was_true}
    for name, shown in sides.items():
        added[f"shown_{name}"] = sums["scored"] * shown
        added[f"correct_{name}"] = sums["correct"] * shown
    return added


def _chance(table: pd.DataFrame, function: Function) -> FloatArray:
    """Each row's chance of being correct at level 0, or NaN in a yes/no task."""

    def share(alternatives: object) -> float:
        text = str(alternatives).removesuffix(".0")
        if text == "yes_no":
            return np.nan
        return 1 / int(text) if text.isdecimal() and int(text) > 1 else 0.5

    if function.chance is not None:
        return np.full(len(table), np.nan if function.chance == "yes_no" else function.chance)
    if "alternatives" in table:
        return per_name(table["alternatives"], share)
    return np.full(len(table), 0.5)


def _complete_yes_no(
    is_yes_no: Any, level: Any, side: Any, n: Any, right: Any, correct: Any
) -> tuple[Any, ...]:
    """The side, the "right" answers, which mean yes, and the correct ones, each from the others.

    Where nothing says otherwise, level 0 is a catch trial, whose side is -1.
    """
    side = np.where(is_yes_no & np.isnan(side), np.where(level == 0, -1, 1), side)
    present = side > 0
    right = np.where(is_yes_no & np.isnan(right), np.where(present, correct, n - correct), right)
    correct = np.where(is_yes_no & np.isnan(correct), np.where(present, right, n - right), correct)
    if not (is_yes_no & (side < 0)).any() and is_yes_no.all():
        raise InputError(
            "A yes/no task needs catch trials, at level 0 or with the side absent. If there were "
            "none, give the false-alarm rate that you expect, as in "
            f"{argument('chance', 'yes_no:0.02')}. In a protocol, keep `right_share` below 1."
        )
    return side, right, correct


def _count_missing(missing: Any, usable: Any, cell: IntArray) -> FloatArray:
    """Count each missing answer with the nearest usable row of its cell."""
    rows = pd.Series(np.arange(len(cell))).where(usable).groupby(cell)
    nearest = rows.ffill().fillna(rows.bfill())[missing].dropna()
    return np.bincount(nearest.astype(int), minlength=len(cell)).astype(float)


def _signed_levels(table: pd.DataFrame, design: Design, function: Function) -> FloatArray:
    if not design.levelled:
        raise InputError(
            f"{_CHOICE} needs a level. Name its column with "
            f"{argument('columns', {'level': 'COLUMN'})}."
        )
    level = table["level"].to_numpy(float, na_value=np.nan)
    if "side" in table:
        side = table["side"].to_numpy(float, na_value=np.nan)
        series = number(table, design.series)
        left = pd.Series(level).where(side == -1).groupby(series)
        right = pd.Series(level).where(side == 1).groupby(series)
        # A comparison's own value (300 to 700 ms, say) already puts left below right on one axis.
        one_axis = (left.max() <= right.min()) & (left.min() < right.max())
        flipped = (side < 0) & ~one_axis.to_numpy()[series]
        if function.scale != "linear" and flipped.any():
            raise InputError(
                f"{_CHOICE} needs signed levels, and a level in {function.scale} cannot "
                "take its sign from the side. Give linear levels, or measure accuracy."
            )
        level = np.where(flipped, -level, level)
    if "signed_level" in table:
        given = table["signed_level"].to_numpy(float, na_value=np.nan)
        level = np.where(np.isnan(given), level, given)
    return level


_NO_CHOICES = (
    f"{_CHOICE} needs to know which answers were 'right'. Add "
    f"{argument('columns', {'response': 'COLUMN'})}, and if they are coded 1/2 or by key, name the "
    f"one that means right with {argument('right')}."
)
