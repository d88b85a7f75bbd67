"""Choose the rows of each table, put their columns under the fields' names, and count the rest."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from psychsim.core.arrays import BoolArray
from psychsim.core.errors import InputError, not_known
from psychsim.core.mentions import argument
from psychsim.core.stages import MISSING
from psychsim.readers import fields, values
from psychsim.readers.account import Account
from psychsim.readers.apply.cells import read_field
from psychsim.readers.apply.events import without_other_events
from psychsim.readers.apply.merging import SOURCE, stacked
from psychsim.readers.options import mapping
from psychsim.readers.reading import NO_ANSWER, SECONDS_PER_UNIT, Reading, Source
from psychsim.readers.selection import select
from psychsim.readers.sheet import Sheet
from psychsim.readers.stack import Stack, Stacker, any_filled

_KEPT_NAMES = {*fields.FIELDS} - {*fields.DERIVED}


def read_rows(
    sheets: Sequence[Sheet],
    reading: Reading,
    stacker: Stacker,
    extra: Sequence[str],
    account: Account,
) -> pd.DataFrame:
    """The trials of every source, whose side and response are still the files' codes.

    SOURCE numbers each row's source, and MISSING marks any trials that have no answer.
    """
    tables = []
    labels = file_labels(sheets)
    for group in stacker.groups(sheets, map(_form, reading.sources)):
        sources = [reading.sources[position] for position in group]
        stack = stacker.stack([sheets[position] for position in group], account)
        stack = prepared(stack, sources, [labels[position] for position in group], account)
        stack = stack.with_joined(sources[0].fields.values())
        columns = _located(stack, sources[0])
        stack = _in_one_unit(stack, columns, sources, reading.rt_unit)
        stack = selected(stack, reading.where, columns, account)
        if len(stack.table):
            _check_complete(stack, columns)
            stack, table = _read(stack, columns, sources[0], extra, account)
            table = _derived(table, stack, columns, reading, account)
            table[SOURCE] = np.array(group, np.int32)[stack.sheet_numbers]
            tables.append(table)
    tables = [table for table in tables if len(table)]
    return stacked(tables) if tables else pd.DataFrame()


def file_labels(sheets: Sequence[Sheet]) -> list[str]:
    """What the column `file` holds for each sheet. One sheet alone has no such column."""
    names = Counter(sheet.name for sheet in sheets)
    if len(sheets) == 1:
        return [""]
    return [sheet.name if names[sheet.name] == 1 else sheet.place for sheet in sheets]


def prepared(
    stack: Stack, sources: Sequence[Source], labels: Sequence[str], account: Account
) -> Stack:
    """The program's trials, with a column for each value and for the file's label."""
    stack = without_other_events(stack, sources[0].program, account)
    stack = stack.with_values([source.values for source in sources])
    if labels[0] and not fields.find_column(stack.table, "file"):
        stack = stack.with_values([{"file": label} for label in labels])
    return stack


def selected(
    stack: Stack, where: Mapping[str, Sequence[str]], columns: Mapping[str, str], account: Account
) -> Stack:
    """A condition may name a field, or any column."""
    for name, wanted in where.items():
        column = column_called(name, stack, columns)
        if column:
            stack = stack.holding(select(stack.table, name, column, wanted, account))
    for name in where:
        if len(stack.table) and not column_called(name, stack, columns):
            reason = not_known(name, stack.first.columns)
            raise InputError(f"{stack.first.place}: {argument('where', name)}: the column {reason}")
    return stack


def column_called(name: str, stack: Stack, columns: Mapping[str, str]) -> str | None:
    return columns.get(name.lower()) or stack.find(name)


def _form(source: Source) -> tuple[Any, ...]:
    """What sources must share for their rows to be read together."""
    mappings = (source.fields, source.correct_codes)
    return source.program, tuple(source.values), tuple(source.keys), *map(str, mappings)


def _located(stack: Stack, source: Source) -> dict[str, str]:
    columns = {}
    for field, name in source.fields.items():
        column = stack.find(name)
        if not column:
            reason = not_known(name, stack.first.columns)
            raise InputError(f"{stack.first.place}: the column for {field}, {reason}")
        columns[field] = column
    return columns


def _check_complete(stack: Stack, columns: Mapping[str, str]) -> None:
    """An edited reading may lack what an inferred one always has."""
    has = set(columns)
    if has & set(fields.TALLIES):
        pairs = ({"n_correct", "n_incorrect"}, {"n_right", "n_left"})
        complete = fields.is_counted(has) and ("n_trials" in has or any(p <= has for p in pairs))
    else:
        complete = bool(has & {"correct", "response"})
    if not complete or len(has & set(fields.SIDED)) == 1:
        raise InputError(
            f"{stack.first.place}: these fields make no trials: {', '.join(columns) or 'none'}. "
            "Name columns for a level and for correct, for a side and a response, or for "
            "n_correct and n_trials."
        )


def _in_one_unit(
    stack: Stack, columns: Mapping[str, str], sources: Sequence[Source], unit: str
) -> Stack:
    if "rt" not in columns or all(source.rt_unit in (unit, "") for source in sources):
        return stack
    seconds = np.array([SECONDS_PER_UNIT[source.rt_unit or unit] for source in sources])
    times = values.loosely(stack.table[columns["rt"]], stack.first.separator)
    converted = (times * seconds[stack.sheet_numbers]).round(12)
    return stack.holding(stack.table.assign(**{columns["rt"]: converted}))


def _cells(stack: Stack, field: str, column: str, source: Source) -> Any:
    try:
        return read_field(stack, field, column, source)
    except values.BadValue as fault:
        remedy = f"Correct it, leave it out with {argument('where')}, or name another column."
        if field == "correct" and source.correct_codes:
            remedy += " Or add it to the reading's correct_codes."
        elif field == "correct":
            remedy += f" To name the code for a correct answer, give {argument('correct')}."
        if field == "n_correct":
            remedy += f" If it holds shares, add {mapping(proportion_correct=column)}."
        raise InputError(
            f'{stack.locate(fault.row)}, column "{column}" (taken for {field}): {fault} {remedy}'
        ) from None


def _read(
    stack: Stack, columns: dict[str, str], source: Source, extra: Sequence[str], account: Account
) -> tuple[Stack, pd.DataFrame]:
    """The rows that are trials, and their fields. Others may hold anything, so they go first."""
    levels = [columns[name] for name in ("level", *fields.SIDED) if name in columns]
    if levels:
        has_level = any_filled(stack.table[levels])
        stack = stack.holding(account.keep(stack.table, has_level, "with no level"))
    stack, unanswered = _keep_trials(stack, columns, levels, source, account)
    if "level" in columns:
        shown = ~np.isnan(_cells(stack, "level", columns["level"], source))
        stack = stack.holding(account.keep(stack.table, shown, "with no level"))
        unanswered = unanswered[shown]
    read = {field: _cells(stack, field, column, source) for field, column in columns.items()}
    table = pd.DataFrame(read, stack.table.index, copy=False)
    if unanswered.any():
        for field in {"response", "correct"} & set(columns):
            table[field] = table[field].mask(unanswered)
        table[MISSING] = unanswered
    return stack, pd.concat([table, *_other_columns(stack, columns, extra)], axis=1)


def _other_columns(
    stack: Stack, columns: Mapping[str, str], extra: Sequence[str]
) -> list[pd.Series]:
    """Those that are no field, and those that are wanted under their own names as well."""
    wanted = {stack.find(name) for name in extra} | {columns.get("confidence")}
    kept = set(columns) & _KEPT_NAMES
    others = []
    for column in stack.table:
        is_field_name = column.lower() in _KEPT_NAMES - {"confidence"} or column in kept
        if column not in columns.values():
            name = f"{column} (unused)" if is_field_name else column
        elif column in wanted and not is_field_name:
            name = column
        else:
            continue
        others.append(values.labels(stack.table[column], ordinal=True).rename(name))
    return others


def _keep_trials(
    stack: Stack, columns: Mapping[str, str], levels: list[str], source: Source, account: Account
) -> tuple[Stack, BoolArray]:
    """Drop the rows with no answer, except those with a level: the analysis counts such trials."""
    is_counted = fields.is_counted(columns)
    needed = fields.TALLIES if is_counted else ("response", "answered", "correct")
    timeouts = [code for code, meaning in source.correct_codes.items() if meaning == NO_ANSWER]
    unanswered = np.zeros(len(stack.table), bool)
    for field in needed:
        if field not in columns:
            continue
        coded = values.keys(stack.table[columns[field]], source.keys if field == "response" else ())
        blanks = {*values.TIMEOUTS, *(timeouts if field == "correct" else ())}
        absent = (coded.isna().to_numpy() | values.among(coded, blanks)) & ~unanswered
        if absent.any():
            lacking = "response" if field == "answered" else field
            account.left_out[f"with no {lacking}"] += int(absent.sum())
            unanswered |= absent
    if not unanswered.any():
        return stack, unanswered
    table = stack.table
    if "correct" in columns:
        table = table.assign(**{columns["correct"]: table[columns["correct"]].mask(unanswered)})
    dropped = unanswered.copy()
    if not is_counted:
        unshown = [np.isnan(values.loosely(table[column][unanswered])) for column in levels]
        dropped[unanswered] = np.all(unshown, axis=0) if levels else False
    return stack.holding(table[~dropped]), unanswered[~dropped]


def _derived(
    table: pd.DataFrame, stack: Stack, columns: dict[str, str], reading: Reading, account: Account
) -> pd.DataFrame:
    """Turn a level for each side into one level, and other ways of counting into the usual one."""
    if "level_left" in columns and "level" not in columns:
        if reading.scale != "linear":
            raise InputError(
                "A level for each side must be linear, since one is taken from the other. "
                f"Remove {argument('scale')}."
            )
        difference = table["level_right"].fillna(0) - table["level_left"].fillna(0)
        table["level"] = difference.abs().round(12)
        if "side" not in columns:
            table["side"] = values.codes(np.sign(difference).replace(0, np.nan))
        account.note(
            "The level is the difference between the sides, and the stronger is the true one."
        )
    if reading.pedestal and "level" in table:
        table["level"] = (table["level"] - reading.pedestal).round(12)
        account.note(f"A pedestal of {reading.pedestal:g} was subtracted from the levels.")
    for first, second in (("n_correct", "n_incorrect"), ("n_right", "n_left")):
        if first in columns and second in columns and "n_trials" not in table:
            table["n_trials"] = table[first] + table[second]
    if "proportion_correct" in columns and "n_correct" not in columns:
        table["n_correct"] = np.rint(table["proportion_correct"] * table["n_trials"])
    for field in {"n_correct", "n_right"} & set(columns):
        over = table[field] > table["n_trials"]
        if over.any():
            raise InputError(
                f"{stack.locate(over.idxmax())}: {columns[field]} is more than "
                f"{columns.get('n_trials', 'the total')}. "
                f"Correct it, or check {argument('columns')}."
            )
    return table.drop(columns=[field for field in fields.DERIVED if field in columns])
