"""Trials reduced to counts per cell and level, which can be added up across parts of a log."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pandas as pd
import pyarrow as pa

from psychsim.core.arrays import FloatArray, IntArray
from psychsim.psychometrics.data.grouping import combinations, first_rows, number, totals

# Quantities that can be added up, as an array for each name. One that the data lack is absent.
#   n, hits                  the trials, and the answers whose share the curve is fitted to
#   scored, correct          the trials that are known to be correct or wrong, and the correct ones
#   answered, right          those whose response has a known direction, and the "right" ones
#   shown_left, correct_left and the same for right: the scored trials by their true side
#   keyed, first_key         the trials with one of two keys and no side, and those with the first
#   shown_one, correct_one   and the same for other: those trials by their true key
#   chance                   the hits that guessing would give
#   catch, false_alarms      the catch trials of a yes/no task, and their "yes" answers
#   missing                  the trials with no answer
#   reversals and the rest   of `Staircases.sums`
Sums = dict[str, Any]
_ROUNDING = 1e-11  # levels that differ by less than this share are the same


def map_sums(sums: Sums, transform: Callable[[Any], Any]) -> Sums:
    """An array that has two names, such as "hits" and "correct", is transformed only once."""
    distinct = {id(values): values for values in sums.values()}
    transformed = {key: transform(values) for key, values in distinct.items()}
    return {name: transformed[id(values)] for name, values in sums.items()}


def _factorize(level: FloatArray) -> tuple[IntArray, FloatArray]:
    """Each row's place among the sorted levels, and those. Arrow is far faster here than pandas."""
    encoded = pa.array(level).dictionary_encode()
    levels, places = np.unique(encoded.dictionary.to_numpy(), return_inverse=True)
    return places.take(encoded.indices.to_numpy()), levels


@dataclass(frozen=True)
class Counts:
    """Rows sorted by cell and level. `sums` has at least `n` (trials) and `hits`."""

    cells: pd.DataFrame  # a row of keys per cell
    cell: IntArray
    level: FloatArray
    sums: Sums

    @classmethod
    def of(
        cls, table: pd.DataFrame, by: Sequence[str], level: FloatArray, sums: Sums, cell: Any = None
    ) -> Self:
        """The cells are the combinations of `by`, unless `cell` numbers them as `number` would."""
        cell = number(table, by) if cell is None else cell
        codes, levels = _factorize(level)
        # A staircase's steps do not cancel to the last digit, but it is the same level.
        apart = np.diff(levels, prepend=-np.inf) > _ROUNDING * abs(levels)
        codes = (np.cumsum(apart) - 1)[codes]
        levels = levels[apart]
        row = combinations(cell, codes)
        firsts = first_rows(row)
        order = np.argsort(cell[firsts] * len(levels) + codes[firsts], kind="stable")
        return cls(
            cells=table[list(by)].iloc[first_rows(cell)].reset_index(drop=True),
            cell=cell[firsts[order]],
            level=levels[codes[firsts[order]]],
            sums=map_sums(sums, lambda values: totals(row, values, len(order))[order]),
        )

    @classmethod
    def add(cls, parts: Sequence[Self], by: Sequence[str] | None = None) -> Self:
        """Pool counts, over their own keys or only those in `by`."""
        table = pd.concat([part.cells.iloc[part.cell] for part in parts], ignore_index=True)
        names = dict.fromkeys(name for part in parts for name in part.sums)
        sums = {
            name: np.concatenate([p.sums.get(name, np.zeros(len(p.cell))) for p in parts])
            for name in names
        }
        level = np.concatenate([part.level for part in parts])
        return cls.of(table, list(table.columns) if by is None else by, level, sums)

    def head(self, cells: int) -> Self:
        rows = self.cell < cells
        sums = {name: values[rows] for name, values in self.sums.items()}
        return type(self)(self.cells.head(cells), self.cell[rows], self.level[rows], sums)

    def reordered(self, order: IntArray) -> Self:
        """With the cells in this order."""
        cell = np.argsort(order)[self.cell]
        rows = np.argsort(cell, kind="stable")
        sums = {name: values[rows] for name, values in self.sums.items()}
        cells = self.cells.iloc[order].reset_index(drop=True)
        return type(self)(cells, cell[rows], self.level[rows], sums)

    def total(self, values: str | FloatArray) -> Any:
        """Sum a quantity, or any value per row, over each cell. One that is absent gives 0."""
        if isinstance(values, str) and values not in self.sums:
            return np.zeros(len(self.cells))
        return np.bincount(self.cell, self.sums[values] if isinstance(values, str) else values)

    def share(self, part: str, whole: str) -> FloatArray:
        with np.errstate(invalid="ignore", divide="ignore"):
            return self.total(part) / self.total(whole)
