"""Turn one sheet into trials: choose its rows and columns, and account for the rest."""

import re
from typing import Any

import numpy as np
import pandas as pd

from psychsim.core.arrays import BoolArray
from psychsim.core.errors import InputError, not_known
from psychsim.core.stages import MISSING
from psychsim.readers import fields, values
from psychsim.readers.account import Account
from psychsim.readers.options import Doubt, Options, mapping
from psychsim.readers.questions import check_complete
from psychsim.readers.selection import select
from psychsim.readers.sheet import Sheet

_NO_ANSWER = ("timeout", "timed out", "no response", "noresponse", "no_response", "missed")
_BIDS = {"subject": "sub", "session": "ses", "task": "task", "block": "run"}


def trials_in(sheet: Sheet, options: Options, account: Account) -> pd.DataFrame:
    """The sheet's trials under their fields' names. Side and response are still in its codes.

    The sheet is left with the rows that were read, and the columns that were `chosen`.
    """
    _drop_blanks(sheet, account)
    mapped = options.columns
    given = fields.mapped_columns(sheet, mapped)
    pending = {}
    for name, wanted in options.where.items():
        if column := given.get(name.lower()) or fields.find_column(sheet.table, name):
            sheet.table = select(sheet.table, name, column, wanted, account)
        else:
            pending[name] = wanted
    if sheet.table.empty:
        return pd.DataFrame()
    known = {f: c for f, c in sheet.known.items() if f not in mapped and c not in given.values()}
    refused = {name for name, column in {**known, **mapped}.items() if not column}
    settled = {f: c for f, c in known.items() if c in sheet.table} | given
    sheet.chosen = chosen = fields.guess_columns(sheet, settled, refused, account.notes)
    check_complete(sheet, chosen, options)
    for name, wanted in pending.items():
        if name.lower() not in chosen:
            reason = not_known(name, sheet.columns)
            raise InputError(f"{sheet.place}: --where {name}: the column {reason}")
        sheet.table = select(sheet.table, name, chosen[name.lower()], wanted, account)
    for name, column in chosen.items():
        account.taken.setdefault(name, {})[column] = None
    table = _read(sheet, set(given), account)
    return _named_from_file(_derived(table, sheet, options, account), sheet, account)


def _drop_blanks(sheet: Sheet, account: Account) -> None:
    table = sheet.table
    unnamed = [c for c in table if c.startswith("(column ") and table[c].isna().all()]
    table = table.drop(columns=unnamed)
    table = account.keep(table, _any_in(table), "empty")
    text = [column for column in table if not pd.api.types.is_numeric_dtype(table[column])]
    repeats = np.full(len(table), len(text) == len(table.columns) and not sheet.numbered)
    for column in [c for c in text if not c.startswith("(column ")][:3]:
        repeats &= values.spell(table[column], column) if repeats.any() else False
    sheet.table = account.keep(table, ~repeats, "repeating the header")


def _any_in(table: pd.DataFrame) -> BoolArray:
    """Which rows have any cell filled."""
    filled = np.zeros(len(table), bool)
    for _, column in table.items():
        if not filled.all():
            filled |= column.notna().to_numpy()
    return filled


def _cells(sheet: Sheet, name: str, named: bool) -> Any:
    column = sheet.chosen[name]
    try:
        return fields.read_field(sheet, name, column, named)
    except values.BadValue as fault:
        others = [
            mapping("If it holds counts, add {}.", n_correct=column),
            mapping("If it holds shares or percentages, add {}.", proportion_correct=column),
        ]
        raise Doubt(
            f'{sheet.place}, row {fault.row}, column "{column}" (taken for {name}): {fault}',
            [] if named else {"correct": others, "n_correct": others[1:]}.get(name, []),
            "Correct it, leave it out with --where, or --map another column.",
        ) from None


def _read(sheet: Sheet, named: set[str], account: Account) -> pd.DataFrame:
    chosen = sheet.chosen
    # Rows that are not trials may hold anything, so they go before the others are read.
    if levels := [chosen[name] for name in ("level", *fields.SIDED) if name in chosen]:
        sheet.table = account.keep(sheet.table, _any_in(sheet.table[levels]), "with no level")
    unanswered = _keep_trials(sheet, levels, account)
    if "level" in chosen:
        shown = ~np.isnan(_cells(sheet, "level", True))
        sheet.table = account.keep(sheet.table, shown, "with no level")
    read = {name: _cells(sheet, name, name in named) for name in fields.FIELDS if name in chosen}
    table = pd.DataFrame(read, sheet.table.index, copy=False)
    if unanswered.any():
        table[MISSING] = unanswered
    others = [
        values.labels(sheet.table[column], ordinal=True).rename(
            f"{column} (unused)"
            if column.lower() in set(fields.FIELDS) - set(fields.DERIVED)
            else column
        )
        for column in sheet.table
        if column not in chosen.values()
    ]
    return pd.concat([table, *others], axis=1)


def _keep_trials(sheet: Sheet, levels: list[str], account: Account) -> pd.Series:
    """Drop the rows with no answer, except those with a level: the analysis counts such trials."""
    chosen, counted = sheet.chosen, fields.counted(sheet.chosen)
    needed = (
        (*fields.COUNTS, "n_incorrect", "proportion_correct")
        if counted
        else ("response", "correct")
    )
    answers = {name: chosen[name] for name in needed if name in chosen}
    unanswered = pd.Series(False, sheet.table.index)
    for name, column in answers.items():
        absent = values.codes(sheet.table[column]).isin([np.nan, *_NO_ANSWER]) & ~unanswered
        if absent.any():
            account.left_out[f"with no {name}"] += int(absent.sum())
            unanswered |= absent
    if not unanswered.any():
        return unanswered
    rows = sheet.table[unanswered]
    unshown = np.all(
        [np.isnan(values.loosely(rows[column])) for column in levels] or [np.zeros(len(rows))],
        axis=0,
    )
    table = sheet.table.assign(**{c: sheet.table[c].mask(unanswered) for c in answers.values()})
    sheet.table = table.drop(rows.index[unshown | counted])
    return unanswered[sheet.table.index]


def _derived(table: pd.DataFrame, sheet: Sheet, options: Options, account: Account) -> pd.DataFrame:
    """Turn a level for each side into one level, and other ways of counting into the usual one."""
    chosen = sheet.chosen
    if "level_left" in chosen and "level" not in chosen:
        if options.scale not in (None, "linear"):
            raise InputError(
                "A level for each side must be linear, since one is taken from the other. "
                "Remove --scale."
            )
        difference = table["level_right"].fillna(0) - table["level_left"].fillna(0)
        table["level"] = difference.abs().round(12)
        if "side" not in chosen:
            table["side"] = values.codes(np.sign(difference).replace(0, np.nan))
        account.notes.append(
            "The level is the difference between the sides, and the stronger is the true one."
        )
    if "n_incorrect" in chosen and "n_trials" not in chosen:
        if "n_correct" not in chosen:
            raise InputError(
                f"{sheet.place}: n_incorrect needs n_correct. Name it with --map n_correct=COLUMN."
            )
        table["n_trials"] = table["n_correct"] + table["n_incorrect"]
    if "proportion_correct" in chosen and "n_correct" not in chosen:
        table["n_correct"] = np.rint(table["proportion_correct"] * table["n_trials"])
    for name in {"n_correct", "n_right"} & set(chosen):
        if (over := table[name] > table["n_trials"]).any():
            raise Doubt(
                f"{sheet.place}, row {over.idxmax()}: {chosen[name]} is more than "
                f"{chosen['n_trials']}.",
                otherwise="Correct it, or check --map.",
            )
    return table.drop(columns=[name for name in fields.DERIVED if name in chosen])


def _named_from_file(table: pd.DataFrame, sheet: Sheet, account: Account) -> pd.DataFrame:
    """What a BIDS file's name says, or else the file's name as its subject."""
    for name, key in _BIDS.items():
        entity = re.search(rf"(?:^|_){key}-([^_]+)", sheet.name)
        if name not in table and entity and sheet.name.startswith("sub-"):
            numbered = name in fields.ORDINALS and entity[1].isdecimal()
            table[name] = int(entity[1]) if numbered else entity[1]
            account.taken.setdefault(name, {})[f"{key}- in the file's name"] = None
    if "subject" not in table:
        table["subject"] = pd.Categorical.from_codes(np.zeros(len(table), np.int8), [sheet.name])
        account.taken.setdefault("subject", {})["the file's name"] = None
    return table
