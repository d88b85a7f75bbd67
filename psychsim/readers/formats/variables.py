"""Find the tables among nested variables, as MATLAB, R and NumPy save them.

A table is a struct's vectors of one length, a matrix, matrices of one shape, or a cell array. The
elements of an array of structs are one table. Each table also borrows, under their dotted names,
the other columns of its length and the single values that have a familiar name.

The functions that search pass on `around`, which holds the single values of the enclosing structs.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from psychsim.core.errors import InputError, not_known
from psychsim.core.mentions import argument
from psychsim.readers.sheet import (
    MAX_CELLS,
    MAX_COLUMNS,
    Kind,
    Sheet,
    Vocabulary,
    check_size,
    column_names,
    from_frame,
    numbers_for,
)

STRUCT = "struct"  # the column that says which of several like variables a row is from
TOP_LEVEL = "vectors"  # the title of the vectors that are in no struct
_MOST_BORROWED = 200  # columns
_TRIALS_PER_LETTER = 5  # at least, in a vector of letters. A word repeats its letters less
_PLAIN = "biufU"  # NumPy's kinds of truth values, numbers and text


@dataclass
class _Table:
    path: str
    columns: dict[str, Any]
    scalars: dict[str, Any] = field(default_factory=dict)  # a value each, or else one for each row
    program: str = ""
    remarks: dict[str, str] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(next(iter(self.columns.values())))


def tables_among(variables: dict[str, Any], path: Path, vocabulary: Vocabulary) -> list[Sheet]:
    try:
        tables = list(_in_struct(variables, "", {}, vocabulary))
        scalars = dict(_scalars_within(variables, "", vocabulary))
    except RecursionError:
        raise InputError(
            f"{path}: its variables are nested too deeply. Save the trials alone."
        ) from None
    by_length = defaultdict(list)
    for table in tables:
        by_length[len(table)].append(table)
    sheets: dict[str, Sheet] = {}
    for table in tables:
        neighbours = by_length[len(table)] + by_length[len(table) + 1]
        borrowed, remarks = _borrowed(table, neighbours)
        if len({*table.columns, *borrowed} - {STRUCT}) < 2:
            continue
        title = table.path or TOP_LEVEL
        if title in sheets:
            title = f"{title}[{len(table)}]"
        nearby = {
            name: value
            for name, value in scalars.items()
            if name.rpartition(".")[2] not in table.scalars
        }
        constants = {
            name: value
            for name, value in (table.scalars | nearby).items()
            if name not in table.columns and name not in borrowed
        }
        columns = constants | table.columns | borrowed
        check_size(path, len(table), len(columns))
        sheet = from_frame(pd.DataFrame(columns, copy=False), str(path), path.stem)
        names = dict(zip(columns, sheet.table.columns, strict=True))
        sheets[title] = replace(
            sheet,
            kind=Kind.VARIABLE,
            title=title,
            program=table.program,
            scalars=frozenset(names[name] for name in constants),
            borrowed=frozenset(names[name] for name in borrowed),
            remarks=table.remarks | remarks,
        )
    return list(sheets.values())


def pick(sheets: Sequence[Sheet], title: str) -> Sheet:
    """The table of that title. "a+b" is two variables, one above the other."""
    titles = {sheet.title.lower(): sheet for sheet in sheets}
    names = [title] if title.lower() in titles else title.split("+")
    for name in names:
        if name.lower() not in titles:
            known = [sheet.title for sheet in sheets if sheet.title]
            reason = not_known(name, known) if known else f'"{name}" is not known: it has only one.'
            raise InputError(f"{sheets[0].place}: {argument('table')}: the table {reason}")
    chosen = [titles[name.lower()] for name in names]
    first = chosen[0]
    has_twin = any(is_alike(first, other) for other in sheets if other is not first)
    if len(chosen) == 1 and not has_twin:
        return first
    tables = [
        sheet.table if STRUCT in sheet.table else sheet.table.assign(**{STRUCT: sheet.title})
        for sheet in chosen
    ]
    check_size(first.place, sum(map(len, tables)), len(first.columns))
    table = pd.concat(tables, join="inner", ignore_index=True)
    title = "+".join(sheet.title for sheet in chosen)
    return replace(first, table=table.set_axis(pd.RangeIndex(1, len(table) + 1)), title=title)


def is_alike(first: Sheet, second: Sheet) -> bool:
    """Whether two variables have the same named columns, as one for each block would."""
    named = first.kind is Kind.VARIABLE and not first.numbered and len(first.own_columns) > 1
    return named and set(first.own_columns) - {STRUCT} == set(second.own_columns) - {STRUCT}


def _dotted(path: str, name: str) -> str:
    return f"{path}.{name}" if path else name


def _is_single(value: Any) -> bool:
    if isinstance(value, np.ndarray):
        return value.size < 2 and value.dtype.kind in _PLAIN
    return value is None or isinstance(value, str | int | float | np.number | np.bool_)


def _single(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        return value.item() if value.size else None
    return value


def _is_array(value: Any, dimensions: int) -> bool:
    plain = isinstance(value, np.ndarray) and value.dtype.kind in _PLAIN
    return plain and value.ndim == dimensions and 1 < value.size <= MAX_CELLS


def _scalars_within(
    fields: dict[str, Any], path: str, vocabulary: Vocabulary
) -> Iterator[tuple[str, Any]]:
    for name, value in fields.items():
        if isinstance(value, dict):
            yield from _scalars_within(value, _dotted(path, name), vocabulary)
        elif _is_single(value) and any(map(vocabulary.is_familiar, (name, _dotted(path, name)))):
            yield _dotted(path, name), _single(value)


def _borrowed(table: _Table, neighbours: list[_Table]) -> tuple[dict[str, Any], dict[str, str]]:
    """Columns, and remarks. A staircase's vector often ends with the level that would come next."""
    columns: dict[str, Any] = {}
    remarks = {}
    for other in neighbours:
        is_longer = len(other) > len(table)
        if other is table or len(columns) + len(other.columns) > _MOST_BORROWED:
            continue
        if is_longer and other.path != table.path:
            continue
        for name, cells in other.columns.items():
            dotted = _dotted(other.path, name)
            if dotted not in table.columns:
                columns[dotted] = cells[: len(table)]
            if is_longer:
                remarks[dotted] = f'"{dotted}" has one value too many, and its last was dropped.'
    return columns, remarks


def _in_value(
    value: Any, path: str, around: dict[str, Any], vocabulary: Vocabulary
) -> Iterator[_Table]:
    if isinstance(value, dict):
        yield from _in_struct(value, path, around, vocabulary)
    elif isinstance(value, pd.DataFrame) and value.size:
        table = from_frame(value).table
        yield _Table(path, {name: cells.array for name, cells in table.items()})
    elif _is_array(value, 2) and min(value.shape) <= MAX_COLUMNS:
        columns = value.T if len(value) >= value.shape[1] else value
        yield _Table(path, dict(zip(numbers_for(len(columns)), columns, strict=True)), around)
    elif isinstance(value, list) and len(value) > 1 and all(map(_is_row, value)):
        yield from _in_cells(value, path, around)
    elif isinstance(value, list) and len(value) > 1 and all(map(_is_record, value)):
        names = dict.fromkeys(name for record in value for name in record)
        fields = {name: [record.get(name) for record in value] for name in names}
        yield from _in_struct(fields, path, around, vocabulary)
    elif isinstance(value, list):
        yield from _in_elements(value, path, around, vocabulary)


def _is_row(value: Any) -> bool:
    return isinstance(value, list) and len(value) > 1 and all(map(_is_single, value))


def _holds_vectors(value: Any) -> bool:
    return isinstance(value, list) and any(_is_array(item, 1) for item in value)


def _is_record(value: Any) -> bool:
    return isinstance(value, dict) and all(map(_is_single, value.values()))


def _in_cells(rows: list[list[Any]], path: str, around: dict[str, Any]) -> Iterator[_Table]:
    """A cell array of single values, whose first row or column may be a header."""
    if len(set(map(len, rows))) > 1:
        return
    lines = rows if len(rows) < len(rows[0]) else list(zip(*rows, strict=True))
    columns = [list(map(_single, line)) for line in lines]
    names = numbers_for(len(columns))
    if all(isinstance(column[0], str) for column in columns):
        names = column_names([column.pop(0) for column in columns])
    yield _Table(path, dict(zip(names, columns, strict=True)), around)


def _in_struct(
    fields: dict[str, Any], path: str, around: dict[str, Any], vocabulary: Vocabulary
) -> Iterator[_Table]:
    fields = _with_letters_apart(fields)
    around = around | {name: _single(value) for name, value in fields.items() if _is_single(value)}
    vectors: dict[int, dict[str, Any]] = defaultdict(dict)
    matrices: dict[tuple[int, ...], dict[str, Any]] = defaultdict(dict)
    nested: dict[int, dict[str, Any]] = defaultdict(dict)
    # An array of structs comes as a list for each field.
    lengths = {len(value) if isinstance(value, list) else 0 for value in fields.values()}
    is_struct_array = bool(path) and len(fields) > 1 and len(lengths) == 1 and lengths != {0}
    for name, value in sorted(fields.items()):
        if _is_array(value, 1):
            vectors[len(value)][name] = value
        elif _is_row(value):
            vectors[len(value)][name] = list(map(_single, value))
        elif _holds_vectors(value) or (is_struct_array and not all(map(_is_record, value))):
            nested[len(value)][name] = value
        else:
            yield from _in_value(value, _dotted(path, name), around, vocabulary)
        if _is_array(value, 2):
            matrices[value.shape][name] = value
    for columns in vectors.values():
        yield _without_padding(_Table(path, columns, around), fields)
    for alike in matrices.values():
        if len(alike) > 1 and any(map(vocabulary.is_familiar, alike)):
            yield _unrolled(alike, path, around)
    for length, lists in nested.items():
        lists = vectors.get(length, {}) | lists
        elements = [dict(zip(lists, row, strict=True)) for row in zip(*lists.values(), strict=True)]
        yield from _in_elements(elements, path, around, vocabulary)


def _with_letters_apart(fields: dict[str, Any]) -> dict[str, Any]:
    """MATLAB saves a vector of letters, such as l and r for each trial, as one text."""
    lengths = {len(value) for value in fields.values() if _is_array(value, 1)}

    def is_letters(value: Any) -> bool:
        is_long = isinstance(value, str) and len(value) in lengths
        return is_long and len(value) >= _TRIALS_PER_LETTER * len(set(value))

    return {n: np.array(list(v)) if is_letters(v) else v for n, v in fields.items()}


def _without_padding(table: _Table, fields: dict[str, Any]) -> _Table:
    """Psychtoolbox's QUEST sets aside room for 10,000 trials, and counts those that it has had."""
    count = fields.get("trialCount")
    is_quest = {"intensity", "response"} <= set(table.columns)
    if not (is_quest and isinstance(count, int | float | np.number) and 0 <= count <= len(table)):
        return table
    columns = {name: cells[: int(count)] for name, cells in table.columns.items()}
    remark = f"QUEST's vectors were read up to its trialCount, {int(count):,}."
    return replace(table, columns=columns, program="QUEST", remarks={"intensity": remark})


def _unrolled(matrices: dict[str, Any], path: str, around: dict[str, Any]) -> _Table:
    """Matrices of one shape, whose longer side is taken for the trials."""
    shape = next(iter(matrices.values())).shape
    line, order = ("row", "C") if shape[0] <= shape[1] else ("column", "F")
    columns = {name: matrix.ravel(order) for name, matrix in matrices.items()}
    columns.setdefault(line, np.arange(1, min(shape) + 1).repeat(max(shape)))
    remark = (
        f"Matrices of {shape[0]} by {shape[1]} were read a {line} at a time. "
        f"If the {line}s are blocks, add {argument('columns', {'block': line})}."
    )
    return _Table(path, columns, around, remarks=dict.fromkeys(matrices, remark))


def _elements(items: list[Any], index: tuple[int, ...] = ()) -> Iterator[tuple[str, Any]]:
    """The elements of an array of any shape, each with its index as MATLAB writes it."""
    for number, item in enumerate(items, 1):
        if isinstance(item, list) and not all(map(_is_row, item)):
            yield from _elements(item, (*index, number))
        else:
            yield f"({','.join(map(str, (*index, number)))})", item


def _in_elements(
    items: list[Any], path: str, around: dict[str, Any], vocabulary: Vocabulary
) -> Iterator[_Table]:
    """Join the like tables of an array's elements."""
    alike = defaultdict(list)
    for index, item in _elements(items):
        for table in _in_value(item, path + index, around, vocabulary):
            inner = table.path.removeprefix(path + index)
            alike[path + inner, tuple(table.columns)].append(table)
    for (title, names), tables in alike.items():
        columns = {name: _end_to_end([table.columns[name] for table in tables]) for name in names}
        lengths = list(map(len, tables))
        columns.setdefault(STRUCT, np.repeat([table.path for table in tables], lengths))
        scalars = {
            name: _end_to_end(
                [np.broadcast_to(np.asarray(t.scalars.get(name)), len(t)) for t in tables]
            )
            for name in tables[0].scalars
        }
        yield replace(tables[0], path=title, columns=columns, scalars=scalars)


def _end_to_end(vectors: list[Any]) -> np.ndarray:
    arrays = [np.asarray(vector) for vector in vectors]
    is_mixed = len({array.dtype.kind in "biuf" for array in arrays}) > 1
    return np.concatenate(arrays, dtype=object if is_mixed else None)
