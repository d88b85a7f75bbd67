"""Tell the columns that an experimenter sets from those that count, name or record."""

import re
from collections.abc import Sequence
from contextlib import suppress
from enum import Enum

import numpy as np
import pandas as pd

from psychsim.core.arrays import FloatArray
from psychsim.core.stages import TRAINING, stage_of
from psychsim.readers import values
from psychsim.readers.fields import SET_ASIDE
from psychsim.readers.infer.names import words_of


class Role(Enum):
    EMPTY = "empty"
    CONSTANT = "constant"
    COUNTER = "counter or clock"
    IDENTIFIER = "identifier"
    OUTCOME = "follows the answer"
    NUMBERS = "numbers"
    LABELS = "labels"


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


_OF_OUTCOMES = _words(
    "resp response responses choice chose chosen key keys keypress press pressed button answer ans "
    "feedback conf confidence rating score reward error errors acc accuracy correct corr incorrect "
    "hit outcome rt latency reaction initiation avg total reversal reversals revers stepsize "
    "mouse clicked threshold slope estimate"
)
_OF_COUNTERS = _words("index idx count counter this rep reps repeat repetition ran row")
_ONLY_COUNTERS = _words("trial trials block run order n nr no num number i")
_OF_CLOCKS = _words("started stopped timestamp elapsed date year month hour minute utc")
_OF_IDENTIFIERS = _words("id subject subj participant observer age sex gender seed version")
# OpenSesame's and PsychoPy's clocks, and E-Prime's counters and timing.
_OF_PROGRAMS = re.compile(
    r"^time_|^(expStart|thisRow\.t)$|\.(Sample|Cycle|(Onset|Offset)(Delay|Time)|DurationError)$"
)
_FEWEST_ROWS = 20  # below which a pattern in the values may be chance
_MOST_ROWS = 20_000  # that are looked at
# Shares of the steps from one row to the next.
_CLOCK_RISES = 0.9
_COUNTER_ADDS_ONE = 0.7
_POINTS_FALL = 0.05


def role_of(name: str, cells: pd.Series, outcomes: Sequence[pd.Series] = ()) -> Role:
    """`outcomes` are the columns of the answer and its score, where those are known."""
    coded = values.codes(cells)
    kinds = coded.nunique()
    if kinds < 2:
        return Role.CONSTANT if kinds else Role.EMPTY
    named = role_by_name(name)
    if named:
        return named
    if any(is_copy(coded, outcome) for outcome in outcomes):
        return Role.OUTCOME
    try:
        numbers = values.numbers(cells[coded.notna()].head(_MOST_ROWS), ";")
    except values.BadValue:
        return Role.LABELS
    if any(_adds_up(numbers, outcome[coded.notna()]) for outcome in outcomes):
        return Role.OUTCOME
    return Role.COUNTER if _counts_up(numbers, bool(outcomes)) else Role.NUMBERS


def could_be_condition(name: str, cells: pd.Series, outcomes: Sequence[pd.Series]) -> bool:
    if name.endswith(SET_ASIDE):
        return False
    if all(stage_of(value) != TRAINING for value in cells.dropna().unique()):
        return False  # "pretest" and "posttest" are times
    return role_of(name, cells, outcomes) in (Role.NUMBERS, Role.LABELS)


def role_by_name(name: str) -> Role | None:
    """A loop's or a struct's name, before the last dot, says nothing of what a column holds."""
    if _OF_PROGRAMS.search(name):
        return Role.COUNTER
    words = set(words_of(name.rpartition(".")[2]))
    if words & _OF_COUNTERS or (words and words <= _ONLY_COUNTERS) or words & _OF_CLOCKS:
        return Role.COUNTER
    if words & _OF_OUTCOMES or {"step", "size"} <= words:
        return Role.OUTCOME
    return Role.IDENTIFIER if words & _OF_IDENTIFIERS else None


def is_copy(cells: pd.Series, outcome: pd.Series) -> bool:
    """Whether the outcome alone fixes the column."""
    pairs = (
        pd.DataFrame({"cell": values.codes(cells), "outcome": values.codes(outcome)})
        .head(_MOST_ROWS)
        .dropna()
    )
    repeated = len(pairs) >= max(_FEWEST_ROWS, 2 * pairs["outcome"].nunique())
    one_each = len(pairs.drop_duplicates()) == pairs["outcome"].nunique()
    return repeated and one_each and pairs["cell"].nunique() > 1


def mostly_rises(numbers: FloatArray) -> bool:
    """Row numbers and clocks only rise, but for a fresh start now and then."""
    steps = np.diff(numbers)
    return len(steps) >= _FEWEST_ROWS and bool(np.mean(steps > 0) > _CLOCK_RISES)


def _adds_up(numbers: FloatArray, outcome: pd.Series) -> bool:
    """Points that are won rise with the outcome and, unlike a staircase, hardly ever fall."""
    steps = np.diff(numbers)
    if len(steps) < _FEWEST_ROWS or np.mean(steps < 0) > _POINTS_FALL:
        return False
    rises = pd.Series(steps[steps >= 0] > 0)
    return is_copy(rises, outcome.iloc[1 : len(numbers)][steps >= 0].reset_index(drop=True))


def _counts_up(numbers: FloatArray, are_trials: bool) -> bool:
    """In a table of counts, a few levels also rise, over and over."""
    by_ones = len(numbers) > _FEWEST_ROWS and bool(
        np.mean(np.diff(numbers) == 1) > _COUNTER_ADDS_ONE
    )
    is_long = len(np.unique(numbers)) > _FEWEST_ROWS
    return (are_trials and by_ones) or (is_long and mostly_rises(numbers))


def summary_of(cells: pd.Series, most: int = 6) -> str:
    """A column's values, or their range."""
    with suppress(TypeError):  # lists, in a Parquet file
        cells = cells.drop_duplicates()
    coded = values.codes(cells).dropna().drop_duplicates()
    names = list(coded)
    numbers = pd.to_numeric(pd.Series(names, dtype=object), errors="coerce").sort_values()
    if not names or numbers.hasnans:
        spelled = map(str, cells[coded.index[:most]])
        shown = [name if len(name) <= 20 else name[:19] + "…" for name in spelled]
        more = f", and {len(names) - most:,} more" if len(names) > most else ""
        return " ".join(", ".join(shown).split()) + more
    if len(names) <= most:
        return ", ".join(f"{number:.6g}" for number in numbers)
    return f"{numbers.min():.6g} to {numbers.max():.6g}, {len(names):,} values"
