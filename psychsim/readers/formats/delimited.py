"""Text tables: work out the separator and the header, and read the cells as text."""

import csv
import io
import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from itertools import islice, zip_longest
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.csv

from psychsim.core.errors import InputError
from psychsim.readers.sheet import (
    MAX_COLUMNS,
    NoTrials,
    check_size,
    column_names,
    is_unnamed,
    numbers_for,
)

SEPARATORS = "\t;,| "  # in order of preference
_NUMERIC = re.compile(r"[-+]?[\d.,]+(e[-+]?\d+)?", re.IGNORECASE)
_SAMPLE_ROWS = 200  # from which the layout is worked out
_ROWS_AT_A_TIME = 50_000
NO_HEADER = -1  # in place of the header's row, for a table that starts with its data


def read_delimited(
    place: str, data: bytes, familiar: Callable[[str], bool]
) -> tuple[pd.DataFrame, str]:
    """The table in UTF-8 `data`, and its separator. With no header, columns are numbered from 1."""
    with _long_fields():
        separator, header, sample = _layout(place, data, familiar)
        if separator == " ":
            data = re.sub(rb"(?m)^[ \t]+", b"", data.replace(b"\t", b" "))
        check_size(place, 1, max(map(len, sample)))
        names = _name_columns(sample, header, separator)
        table = _read_regular(data, separator, names, sample) if header == 0 else None
        if table is None:
            table = _read_ragged(place, data, separator, names, header + 1)
    first_row = header + 2  # as an editor numbers it
    return table.set_axis(pd.RangeIndex(first_row, first_row + len(table))), separator


def _name_columns(sample: list[list[str]], header: int, separator: str) -> list[str]:
    if header == NO_HEADER:
        return numbers_for(max(_length(row, separator) for row in sample if row))
    names = sample[header]
    below = sample[header + 1 :]
    may_be_comment = separator == " " and names[0] in ("#", "%")
    if may_be_comment and max(map(_count_filled, below), default=0) < _count_filled(names):
        names = names[1:]
    if separator != "," and _has_row_names(below, len(names)):
        names = ["row", *names]
    return column_names(names)


def _length(row: Sequence[str], separator: str) -> int:
    """Spaces at the end of a line make no cell."""
    return len(row) - 1 if separator == " " and not row[-1] else len(row)


@contextmanager
def _long_fields() -> Iterator[None]:
    """jsPsych puts whole pages and images in a field."""
    limit = csv.field_size_limit(2**31 - 1)
    try:
        yield
    finally:
        csv.field_size_limit(limit)


def _records(data: bytes, separator: str, strict: bool = False) -> Any:
    lines = io.TextIOWrapper(io.BytesIO(data), encoding="utf-8", newline="")
    return csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=strict)


def _layout(
    place: str, data: bytes, familiar: Callable[[str], bool]
) -> tuple[str, int, list[list[str]]]:
    """The separator under which a header has the most familiar names and the rows match it."""
    layouts = []
    for separator in SEPARATORS:
        rows = list(islice(_records(data, separator), _SAMPLE_ROWS))
        starts = [row[:MAX_COLUMNS] for row in rows]  # wider ones are refused later
        header = find_header(starts, familiar)
        if header is None:
            continue
        first = next(row for row in rows if any(row)) if header == NO_HEADER else rows[header]
        familiar_names: float = sum(map(familiar, first[:MAX_COLUMNS]))
        if separator == " ":  # which also splits a name of several words into familiar ones
            familiar_names /= 2
        widths = [len(row) for row in rows[header + 1 :] if any(row)]
        matching = sum(width > 1 and abs(width - len(first)) <= 1 for width in widths)
        merit = familiar_names, round(matching / max(len(widths), 1), 1)
        layouts.append((merit, separator, header, rows))
    if not layouts:
        raise NoTrials(
            f"{place}: found no row of column names. "
            "Put one above the trials, such as: subject,level,correct"
        )
    return max(layouts, key=lambda each: each[0])[1:]


def find_header(rows: Sequence[Sequence[str]], familiar: Callable[[str], bool]) -> int | None:
    """Of the well-filled rows of words, the first with the most familiar names.

    It is NO_HEADER if the table starts with its data, and None if there is no table.
    """
    filled = [[cell.strip() for cell in row if cell.strip()] for row in rows]
    widths = Counter(len(cells) for cells in filled if cells)
    usual_width = widths.most_common(1)[0][0] if widths else 0

    def are_numbers(index: int) -> list[bool]:
        return [bool(_NUMERIC.fullmatch(cell)) for cell in filled[index]]

    def count_familiar(index: int) -> int:
        return sum(map(familiar, set(filled[index])))

    candidates = [
        index
        for index, cells in enumerate(filled)
        if len(cells) >= max(2, usual_width / 2) and sum(are_numbers(index)) < len(cells) / 2
    ]
    if not candidates:
        return NO_HEADER if usual_width > 1 else None
    header = max(candidates, key=lambda row: (count_familiar(row), len(filled[row]) >= usual_width))
    # Unfamiliar words above words, and numbers above numbers, are a first trial.
    below = min(header + 1, len(filled) - 1)
    is_like_a_trial = any(are_numbers(header)) and are_numbers(header) == are_numbers(below)
    return NO_HEADER if is_like_a_trial and not count_familiar(header) else header


def _count_filled(row: Sequence[str]) -> int:
    return sum(map(bool, row))


def _has_row_names(rows: Sequence[Sequence[str]], width: int) -> bool:
    """R's write.table numbers the rows, in a first column that has no name."""
    rows = [row for row in rows if row]
    numbered = [row[0] for row in rows if len(row) == width + 1 and row[0].isdecimal() and row[-1]]
    return len(set(numbered)) == len(rows) > 1


def _read_regular(
    data: bytes, separator: str, names: list[str], sample: list[list[str]]
) -> pd.DataFrame | None:
    """Read a regular file, or return None. Columns whose values repeat become categories."""
    quotes = data.count(b'"') if b'"' in data else 0
    if separator == " " or quotes % 2 or (quotes and f'{separator} "'.encode() in data):
        return None
    kinds = dict.fromkeys(names, pa.large_string())
    for name, cells in zip(names, zip_longest(*sample), strict=False):
        if 2 * len(set(cells)) < len(cells):
            kinds[name] = pa.dictionary(pa.int32(), pa.string())
    try:
        table = pyarrow.csv.read_csv(
            pa.BufferReader(data),
            pyarrow.csv.ReadOptions(column_names=names, skip_rows_after_names=1),
            pyarrow.csv.ParseOptions(
                delimiter=separator, newlines_in_values=quotes > 0, ignore_empty_lines=False
            ),
            pyarrow.csv.ConvertOptions(
                column_types=kinds,
                null_values=[""],
                strings_can_be_null=True,
            ),
        )
    except pa.ArrowInvalid:
        return None
    return _frame(table)


def _read_ragged(place: str, data: bytes, separator: str, names: list[str], skip: int) -> Any:
    """Read rows of any length. Short ones are padded; long ones would shift values, so fail."""
    # With an odd number of quotes, one that is never closed could swallow the rows below it.
    records = _records(data, separator, strict=data.count(b'"') % 2 == 1)
    width = len(names)
    named = sum(not is_unnamed(name) for name in names)
    done = skip  # rows
    chunks = [pa.table({name: pa.array([], pa.large_string()) for name in names})]

    def padded(row: list[str]) -> list[str]:
        nonlocal done
        done += 1
        if len(row) > width and any(cell.strip() for cell in row[width:]):
            raise InputError(
                f"{place}, row {done}: {len(row)} values under {width} column names. Put quotes "
                f"around a value that holds the separator ({separator!r}), or remove the row."
            )
        if separator == " " and _count_filled(row) > 1 and _length(row, separator) < named:
            raise InputError(
                f"{place}, row {done}: {_count_filled(row)} values under {named} column names, and "
                "spaces cannot show which is missing. Write NA in its place, or remove the row."
            )
        return row if len(row) == width else (row + [""] * width)[:width]

    try:
        rows = map(padded, islice(records, skip, None))
        while chunk := list(islice(rows, _ROWS_AT_A_TIME)):
            columns = ([cell or None for cell in column] for column in zip(*chunk, strict=True))
            chunks.append(pa.table([pa.array(c, pa.large_string()) for c in columns], names))
    except csv.Error:
        raise InputError(
            f"{place}, row {done + 1}: a quotation mark is never closed. Close or remove it."
        ) from None
    return _frame(pa.concat_tables(chunks))


def _frame(table: pa.Table) -> pd.DataFrame:
    text = {pa.large_string(): pd.StringDtype("pyarrow")}
    frame = table.to_pandas(types_mapper=text.get, self_destruct=True)
    pa.default_memory_pool().release_unused()
    return frame
