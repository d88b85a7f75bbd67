"""Warn where a column was passed over that may hold a field, or where a name hints at more."""

import numpy as np
import pandas as pd

from psychsim.core.mentions import argument
from psychsim.readers import values
from psychsim.readers.infer.columns import FEWEST_TO_JUDGE, Choice
from psychsim.readers.infer.inquiry import Inquiry
from psychsim.readers.infer.names import fits, words_of
from psychsim.readers.infer.roles import Role, is_copy, summary_of
from psychsim.readers.options import mapping

_OF_PEOPLE = {
    "id",
    "subject",
    "subj",
    "sub",
    "participant",
    "observer",
    "initials",
    "ppn",
    "person",
}
_BESIDE_THOSE = {"name", "code", "no", "nr", "num", "number"}


def name_rivals(choice: Choice, inquiry: Inquiry) -> None:
    _for_level(choice, inquiry)
    _for_side(choice, inquiry)
    _for_subject(choice, inquiry)
    level = choice.columns.get("level", "")
    if inquiry.options.scale is None and "log" in words_of(level):
        inquiry.account.warn(
            f'The levels in "{level}" were taken to be linear. If they are logs to base 10, add '
            f"{argument('scale', 'log10')}."
        )


def _for_level(choice: Choice, inquiry: Inquiry) -> None:
    """Say if the level was guessed while another column has as good a claim."""
    if "level" not in choice.columns or "level" in choice.given:
        return
    table = choice.stack.table
    column = choice.columns["level"]
    level = values.loosely(choice.sample[column])
    is_fixed = len(table) >= FEWEST_TO_JUDGE and pd.Series(level).nunique() == 1
    is_fixed = is_fixed and table[column].nunique() == 1
    for other in choice.free:
        has_claim = is_fixed or fits("level", other) or fits("level", other.rpartition(".")[2])
        if not has_claim or choice.role(other) is not Role.NUMBERS:
            continue
        rival = values.loosely(choice.sample[other])
        both = ~np.isnan(level + rival)
        if both.any() and not np.allclose(abs(level[both]), abs(rival[both]), rtol=1e-3):
            said = f'"{column}" ({summary_of(table[column])}) was taken for the level'
            if is_fixed:
                remedy = f"but it never varies. If it is another, add {mapping(level='COLUMN')}."
            else:
                remedy = (
                    f'but "{other}" ({summary_of(table[other])}) could be the level too, and they '
                    f"differ. If that is what was shown, add {mapping(level=other)}."
                )
            inquiry.account.warn(f"{said}, {remedy}")
            return


def _for_side(choice: Choice, inquiry: Inquiry) -> None:
    """A column called "side" may be the visual field. With no score, accuracy rests on it."""
    column = choice.columns.get("side")
    if not column or "side" in choice.given or "correct" in choice.columns:
        return
    table = choice.sample
    for other in choice.free:
        is_rival = fits("side", other) and table[other].nunique() > 1
        if is_rival and not is_copy(table[other], table[column]):
            inquiry.account.warn(
                f'"{column}" was taken for the true answer, but "{other}" could be that too, and '
                f"they differ. If it is, add {mapping(side=other)}."
            )


def _for_subject(choice: Choice, inquiry: Inquiry) -> None:
    """An identifier that changes now and then within a file may name its people."""
    if "subject" in {*choice.columns, *choice.refused, *choice.asked}:
        return
    stack = choice.stack
    for column in choice.free:
        words = set(words_of(column)) - _BESIDE_THOSE
        if not words or not words <= _OF_PEOPLE:
            continue
        changed = np.diff(values.codes(stack.table[column]).cat.codes) != 0
        changes = np.count_nonzero(changed & (np.diff(stack.sheet_numbers) == 0))
        if 0 < changes < len(changed) / FEWEST_TO_JUDGE:
            inquiry.account.warn(
                f'A file was taken for one person\'s, but "{column}" has several values in it '
                f"({summary_of(stack.table[column])}). If they are people, add "
                f"{mapping(subject=column)}."
            )
