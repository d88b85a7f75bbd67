"""Decide which column holds which field, on the evidence of its name or of the file's format."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pandas as pd

from psychsim.core.arrays import BoolArray
from psychsim.core.errors import InputError, not_known
from psychsim.readers import fields, values
from psychsim.readers.apply.cells import read_field
from psychsim.readers.infer.inquiry import Inquiry
from psychsim.readers.infer.names import PATTERNS, PERSON, fits
from psychsim.readers.infer.programs import defined_columns
from psychsim.readers.infer.roles import Role, role_of, summary_of
from psychsim.readers.options import mapping
from psychsim.readers.reading import Source
from psychsim.readers.stack import Stack

# Doubt about any other field only leaves it out.
_DECISIVE = ("level", "correct", "subject", *fields.COUNTS, *fields.DERIVED)
# What a single value, and a vector of another variable, may be taken for.
_OF_SCALARS = (*fields.NAMES, "session", "day", "phase", "block", "alternatives", "n_trials")
_OF_DISTANT_SCALARS = ("subject", "group", "session", "day")
_OF_BORROWED = ("level", *fields.ANSWERS, *fields.REPORTS)
FEWEST_TO_JUDGE = 10  # trials
_RARELY = 0.1  # of the trials
_STRETCHES = 10  # in the sample of a long table
_STRETCH = 500  # rows


@dataclass
class Choice:
    """The columns of one stack, as far as they are settled."""

    stack: Stack
    columns: dict[str, str]
    given: set[str]  # the fields that the user named
    refused: set[str]  # those that are not to be guessed
    asked: set[str] = field(default_factory=set)  # those that the user is already asked about
    numbers: dict[str, pd.Series | None] = field(default_factory=dict)  # in the sample, once read
    spent: set[str] = field(default_factory=set)  # columns that have a field's name, but no use

    @property
    def free(self) -> list[str]:
        taken = {*self.columns.values(), *self.spent}
        return [column for column in self.stack.table if column not in taken]

    @property
    def trials(self) -> BoolArray:
        """The rows that have a level and a score, as far as those are settled."""
        filled = np.ones(len(self.stack.table), bool)
        for name in {"level", "correct"} & set(self.columns):
            filled &= self.stack.table[self.columns[name]].notna().to_numpy()
        return filled

    @cached_property
    def sample(self) -> pd.DataFrame:
        """Stretches of rows from all over the table, which are enough to tell what a column is."""
        table = self.stack.table
        if len(table) <= _STRETCHES * _STRETCH:
            return table
        starts = np.linspace(0, len(table) - _STRETCH, _STRETCHES).astype(int)
        return table.iloc[np.add.outer(starts, np.arange(_STRETCH)).ravel()]

    def role(self, column: str) -> Role:
        table = self.sample
        if "Running" in table and (table["Running"] == column).any():
            return Role.COUNTER  # E-Prime gives the row of each list under the list's name
        outcomes = [table[self.columns[f]] for f in ("correct", "response") if f in self.columns]
        return role_of(column, table[column], outcomes)


def named_columns(stack: Stack, mapped: Mapping[str, str]) -> dict[str, str]:
    """The columns that the user named. Of several files, some may use the field's own name."""
    columns = {}
    for name, spelled in mapped.items():
        column = spelled and stack.find(spelled)
        if column:
            columns[name] = column
        elif spelled and not stack.find(name):
            reason = not_known(spelled, stack.first.columns)
            raise InputError(
                f"{stack.first.place}: {mapping(**{name: spelled})}: the column {reason}"
            )
    return columns


def choose_columns(stack: Stack, source: Source, given: dict[str, str], inquiry: Inquiry) -> Choice:
    """Complete the columns that were `given`. No column is guessed as a second field."""
    options = inquiry.options
    refused = {name for name, column in options.columns.items() if not column}
    from_values = {name: name for name in source.fields if name not in (*refused, *given)}
    choice = Choice(stack, from_values | given, set(given), refused)
    for name in (*given, *refused):
        inquiry.explain(f"columns.{name}", "you said so")
    for name, column in defined_columns(stack.table, source.program, options.measure).items():
        if name in options.columns or name in choice.columns or column in given.values():
            continue
        if not column:
            choice.refused.add(name)
        elif column in stack.table:
            choice.columns[name] = column
            inquiry.explain(f"columns.{name}", f"{source.program}'s format")
    _set_aside_unscored(choice, inquiry)
    for name in PATTERNS:
        if name not in choice.columns and name not in choice.refused and _is_wanted(name, choice):
            _guess(name, choice, inquiry)
    has_totals = "n_trials" in choice.columns or "proportion_correct" in given
    if "response" in choice.columns and not has_totals:
        choice.columns.pop("proportion_correct", None)  # a running score beside the trials
    _take_side_called_correct(choice, inquiry)
    for column in choice.columns.values():
        if column in stack.first.remarks:
            inquiry.account.note(stack.first.remarks[column])
    return choice


def _is_wanted(name: str, choice: Choice) -> bool:
    """Whether a field is still worth guessing, beside those that are settled."""
    has = set(choice.columns) | choice.asked
    is_counted = fields.is_counted(has)
    return {
        "level": not has & set(fields.SIDED),
        **dict.fromkeys(fields.SIDED, "level" not in has),
        "correct": not is_counted,
        "proportion_correct": not (is_counted or "correct" in has),
        "n_trials": is_counted and not has & {"n_incorrect", "n_left"},
        "n_incorrect": "n_correct" in has and "n_trials" not in has,
        "n_left": "n_right" in has and "n_trials" not in has,
    }.get(name, True)


def _fitting(name: str, choice: Choice) -> Iterator[list[str]]:
    """The columns that have the field's name, from the best evidence to the least."""
    sheet = choice.stack.first
    free = choice.free
    scalars = [column for column in free if column in sheet.scalars]
    # Each tier has some columns, each with the part of its name that is matched.
    tiers = [{c: c for c in free if c not in sheet.scalars and c not in sheet.borrowed}]
    is_needless = name in fields.ANSWERS and choice.columns.get("correct") in sheet.own_columns
    if name in _OF_BORROWED and not is_needless:
        tiers.append({c: c.rpartition(".")[2] for c in free if c in sheet.borrowed})
    if name in _OF_SCALARS:
        tiers.append({column: column for column in scalars if "." not in column})
    if name in _OF_DISTANT_SCALARS:
        tiers.append({column: column.rpartition(".")[2] for column in scalars})
    if name == "level":  # each block or file may have its own
        tiers.append({c: c for c in scalars if choice.stack.table[c].nunique() > 1})
    for tier, names in enumerate(tiers):
        patterns = [*PATTERNS[name], PERSON] if name == "subject" and tier else PATTERNS[name]
        for pattern in patterns:
            yield [c for c, short in names.items() if re.fullmatch(pattern, fields.simple(short))]


def _guess(name: str, choice: Choice, inquiry: Inquiry) -> None:
    # Of PsychoPy's keyboards and E-Prime's slides, the one that was scored comes first.
    scored = re.sub(r"\.(corr|acc)$", "", choice.columns.get("correct", "").lower()) + "."
    for columns in filter(None, _fitting(name, choice)):
        columns = [column for column in columns if column.lower().startswith(scored)] or columns
        columns = [column for column in columns if not _is_of_a_pause(name, column, scored, choice)]
        column = _best(name, columns, choice, inquiry)
        if column:
            choice.columns[name] = column
            inquiry.explain(f"columns.{name}", "its name")
        if column or name in choice.asked:
            return


def _is_of_a_pause(name: str, column: str, scored: str, choice: Choice) -> bool:
    """A keyboard that was not scored, and that few trials have, ends instructions or a rest."""
    if name not in ("response", "rt") or "." not in column or column.lower().startswith(scored):
        return False
    pressed = choice.stack.table[column].notna().to_numpy()[choice.trials]
    return pressed.sum() < _RARELY * len(pressed)


def _best(name: str, columns: list[str], choice: Choice, inquiry: Inquiry) -> str | None:
    """The fullest of the columns that can be read as the field, provided that they agree."""
    stack = choice.stack
    trials = choice.trials
    if len(columns) == 1 and name not in ("side", "response", "confidence"):
        return columns[0] if (stack.table[columns[0]].notna().to_numpy() & trials).any() else None
    read = {}
    for column in columns:
        try:
            cells = pd.Series(_read(stack, name, column))[trials].reset_index(drop=True)
        except values.BadValue:
            continue
        if cells.notna().any():
            read[column] = cells
    if len(read) < 2:
        return next(iter(read), None)
    fullest = max(read, key=lambda column: (read[column].count(), column.lower().endswith("corr")))
    if all(_agree(read[fullest], cells) for cells in read.values()):
        return fullest
    doubt = f"{name} could be any of {', '.join(read)}, and they differ."
    if name not in _DECISIVE:
        inquiry.account.note(
            f"The field {doubt} None was used. To use one, add {mapping(**{name: 'COLUMN'})}."
        )
        return None
    lines = [
        f'  For "{column}" ({summary_of(stack.table[column])}), add {mapping(**{name: column})}'
        for column in read
    ]
    if pd.DataFrame(read).count(axis=1).max() == 1:
        lines.append(f"  For all of their rows, add {mapping(**{name: '+'.join(read)})}")
    inquiry.ask(f"{stack.first.place}: {doubt}", *lines)
    choice.asked.add(name)
    return None


def _read(stack: Stack, name: str, column: str) -> object:
    source = Source("")
    if name == "correct" and column.lower().endswith(".response"):  # a staircase's -1 is wrong
        source = replace(source, correct_codes={"1": "correct", "0": "wrong", "-1": "wrong"})
    return read_field(stack, name, column, source)


def _agree(first: pd.Series, second: pd.Series) -> bool:
    both = first.notna() & second.notna()
    return bool(both.any() and (first[both].astype(object) == second[both].astype(object)).all())


def _set_aside_unscored(choice: Choice, inquiry: Inquiry) -> None:
    """A program that was given no true answer scores every trial as wrong."""
    table = choice.stack.table
    if "correct" in choice.given or "correct" in choice.refused:
        return
    for column in table:
        if not fits("correct", column):
            continue
        is_free = column in choice.free or column == choice.columns.get("correct")
        if is_free and _is_all_wrong(choice.sample[column]) and _is_all_wrong(table[column]):
            choice.spent.add(column)
            if choice.columns.get("correct") == column:
                del choice.columns["correct"]
            inquiry.account.note(f'"{column}" calls every answer wrong, so it was not used.')


def _is_all_wrong(cells: pd.Series) -> bool:
    coded = values.codes(cells)
    scores = {values.TRUTHS.get(code) for code in values.used(coded)}
    return scores == {0.0} and coded.count() >= FEWEST_TO_JUDGE


def _take_side_called_correct(choice: Choice, inquiry: Inquiry) -> None:
    """Some labs call the true side "correct". It then holds words that score nothing."""
    columns = choice.columns
    if "correct" not in columns or "correct" in choice.given or inquiry.options.correct:
        return
    table = choice.stack.table
    codes = values.used(values.codes(table[columns["correct"]]))
    if "response" not in columns or "side" in columns or "side" in choice.refused:
        return
    are_words = not any(code.lstrip("-").isdecimal() for code in codes)
    are_answers = len(codes & values.used(values.codes(table[columns["response"]]))) > 1
    if are_words and are_answers and not codes <= set(values.TRUTHS):
        columns["side"] = columns.pop("correct")
        inquiry.reasons["columns.side"] = "its name, and it has the response's codes"
