"""Notice a column that the analysis does not use, although it may tell conditions apart."""

import re

import numpy as np
import pandas as pd

from psychsim.psychometrics.data.design import TIME, Design
from psychsim.psychometrics.data.grouping import number

_MOST_VALUES = 12  # that a condition has
_WELL_USED = 0.05  # the share of the rows that its second commonest value must have
_SAMPLED_ROWS = 300_000
_KNOWN = (*TIME, "level", "signed_level", "side", "correct", "file", "alternatives", "gain")
# What a trial leads to, and the bookkeeping of the program that ran it.
_NO_CONDITION = re.compile(
    r"^n_|^\(|resp|choice|key|feedback|conf|rating|score|reward|error|evidence|\brt\b|time|onset|"
    r"duration|date|step|revers|\.direction|\.this|\.ran$|index|rep(eat|etition)?s?$|frame|version"
)
_GROUPING = re.compile(r"group|cond|treat|site|\barm\b|train")


def unused_conditions(sample: pd.DataFrame, design: Design) -> list[str]:
    """Columns with a few well-used values that the level and the answers do not account for."""
    sample = sample.head(_SAMPLED_ROWS)
    series = number(sample, design.series)
    people = number(sample, design.person)
    answer = [c for c in ("side", "response", "response_key", "correct") if c in sample]
    level = ["level"] if design.levelled else []
    explanations = [number(sample, columns, series) for columns in (answer, level)]
    # Values that hardly repeat, as a staircase's levels may, would account for any column.
    explanations = [numbers for numbers in explanations if numbers.max() < len(numbers) / 3]
    unused = []
    for column in sample.columns.difference([*_KNOWN, *design.by, *design.series], sort=False):
        name = str(column).lower()
        if _NO_CONDITION.search(name):
            continue
        shares = sample[column].value_counts(normalize=True).loc[lambda share: share > 0]
        if not 2 <= len(shares) <= _MOST_VALUES or shares.iloc[1] < _WELL_USED:
            continue
        if _follows(sample, column, people):
            grouped = _follows(sample, column, number(sample, design.groups))
            if _GROUPING.search(name) and not grouped:
                unused.append(str(column))
        elif not any(_follows(sample, column, numbers) for numbers in explanations):
            unused.append(str(column))
    return unused


def _follows(table: pd.DataFrame, column: str, numbers: np.ndarray) -> bool:
    """Whether the column has one value for each of the numbers."""
    return bool(number(table, [column], numbers).max() == numbers.max())
