"""Number the groups of a long table's rows, and add things up within them."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from psychsim.core.arrays import FloatArray, IntArray
from psychsim.core.compiling import njit

_SHORTEST_RUN = 3  # the mean length of runs of alike rows, above which it pays to skip them
# Codes are renumbered through a lookup table, if that is not much longer than they are.
_CODES_PER_ROW = 4
_SMALL_TABLE = 100_000


def number(table: pd.DataFrame, columns: Sequence[str], within: Any = None) -> IntArray:
    """Number the combinations of `columns` (and of `within`) from 0, as they first appear."""
    keys = [_comparable(table[column]) for column in columns]
    if within is not None:
        keys.append(within)
    return combinations(*keys) if keys else np.zeros(len(table), np.int64)


def combinations(*keys: Any) -> IntArray:
    """`number`, for arrays."""
    rows = len(keys[0])
    if not rows:
        return np.zeros(0, np.int64)
    opens_run = np.zeros(rows, bool)
    opens_run[0] = True
    for values in keys:
        opens_run[1:] |= values[1:] != values[:-1]
    if _SHORTEST_RUN * np.count_nonzero(opens_run) >= rows:
        return _number_each_row(keys, rows)
    # Logs come in long runs of alike rows, so only the first of each run is looked up.
    starts = np.flatnonzero(opens_run)
    codes = _number_each_row([values[starts] for values in keys], rows)
    return _spread(codes, starts, rows)


def _number_each_row(keys: Sequence[Any], widest: int) -> IntArray:
    """Each key is one digit of a row's code. Whole numbers of a range up to `widest` serve as
    they are.
    """
    codes = np.zeros(len(keys[0]), np.int64)
    size = 1  # the codes lie below this
    for values in keys:
        if values.dtype.kind not in "ib" or int(values.max()) - int(values.min()) > widest:
            values = pd.factorize(values, use_na_sentinel=False)[0]
        base = int(values.max()) - int(values.min()) + 1
        if base == 1:
            continue
        if size * base > _CODES_PER_ROW * len(codes):
            size = _renumber(codes, size)
        codes *= base
        codes += values
        codes -= values.min()
        size *= base
    _renumber(codes, size)
    return codes


def _comparable(column: pd.Series) -> Any:
    if isinstance(column.dtype, pd.CategoricalDtype):
        return column.array.codes
    plain = isinstance(column.dtype, np.dtype) and column.dtype.kind in "biuf"
    return column.to_numpy() if plain else pd.factorize(column)[0]


def _renumber(codes: IntArray, size: int) -> int:
    """Number codes below `size` as they first appear, in place. Returns how many there are."""
    if size <= _CODES_PER_ROW * len(codes) + _SMALL_TABLE:
        return _look_up(codes, np.full(size, -1, np.int32))
    codes[:], distinct = pd.factorize(codes)
    return len(distinct)


@njit(cache=True)
def _look_up(codes: IntArray, known: IntArray) -> int:
    count = 0
    for row, code in enumerate(codes):
        if known[code] < 0:
            known[code] = count
            count += 1
        codes[row] = known[code]
    return count


@njit(cache=True)
def _spread(values: IntArray, starts: IntArray, length: int) -> IntArray:
    spread = np.empty(length, np.int64)
    for run, value in enumerate(values):
        stop = starts[run + 1] if run + 1 < len(starts) else length
        spread[starts[run] : stop] = value
    return spread


@njit(cache=True)
def first_rows(numbers: IntArray) -> IntArray:
    """Where each of `number`'s numbers first appears."""
    rows = np.empty(len(numbers), np.int64)
    count = 0
    highest = -1
    for row, value in enumerate(numbers):
        if value > highest:
            rows[count] = row
            count += 1
            highest = value
    return rows[:count].copy()


@njit(cache=True)
def rank(series: IntArray) -> IntArray:
    """Each row's place within its series, from 0. `series` is sorted."""
    places = np.empty(len(series), np.int64)
    start = 0
    for row in range(len(series)):
        if series[row] != series[start]:
            start = row
        places[row] = row - start
    return places


def together(numbers: IntArray) -> IntArray:
    """The order that sorts `number`'s numbers, and keeps the order of each one's rows."""
    sizes = np.bincount(numbers)
    order = np.empty(len(numbers), np.int64)
    _deal_rows(numbers, np.cumsum(sizes) - sizes, order)
    return order


@njit(cache=True)
def _deal_rows(numbers: IntArray, places: IntArray, order: IntArray) -> None:
    """`places` holds where in `order` each number's next row goes."""
    for row, value in enumerate(numbers):
        order[places[value]] = row
        places[value] += 1


def sorting(*keys: Any) -> Any:
    """The index that sorts rows by the first key, then the second. Most logs need only a slice."""
    tied = np.ones(max(len(keys[0]) - 1, 0), bool)
    for values in keys:
        if (tied & (values[1:] < values[:-1])).any():
            return np.lexsort(keys[::-1])
        tied &= values[1:] == values[:-1]
    return slice(None)


@njit(cache=True)
def totals(numbers: IntArray, values: Any, size: int) -> FloatArray:
    """The sum of the values with each number below `size`. Rows with other numbers are left out."""
    sums = np.zeros(size)
    for row in range(len(numbers)):
        if 0 <= numbers[row] < size:
            sums[numbers[row]] += values[row]
    return sums


def per_name(column: pd.Series, read: Callable[[Any], Any]) -> Any:
    """What `read` makes of each row's name."""
    codes = combinations(_comparable(column))
    return np.array([read(name) for name in column.iloc[first_rows(codes)]]).take(codes)


def joined(table: pd.DataFrame, columns: Sequence[str], default: str = "all") -> Any:
    """A label for each row, made of its values in `columns`."""
    if not columns:
        return np.full(len(table), default, object)
    numbers = number(table, columns)
    firsts = first_rows(numbers)
    rows = zip(
        *(table[column].array.take(firsts).astype(object) for column in columns), strict=True
    )

    def part(column: str, value: object) -> str:
        if pd.isna(value):
            return f"no {column}"
        needs_no_name = column in ("group", "task") or isinstance(value, str)
        return str(value) if needs_no_name else f"{column} {value}"

    labels = [", ".join(map(part, columns, row)) for row in rows]
    return np.array(labels, object)[numbers]
