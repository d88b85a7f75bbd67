"""What must be known of a stack's codes before its rows can be read: scores, keys and units."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from psychsim.core.errors import InputError
from psychsim.core.mentions import argument
from psychsim.readers import values
from psychsim.readers.account import some
from psychsim.readers.infer.columns import Choice
from psychsim.readers.infer.inquiry import Inquiry
from psychsim.readers.infer.names import words_of
from psychsim.readers.infer.questions import code_options
from psychsim.readers.options import mapping
from psychsim.readers.reading import CORRECT, WRONG, Source

_FEWEST_TRIALS = 20  # from which one key alone shows a go/no-go task
_LONGEST_SECONDS = 30  # a median reaction time above this is in milliseconds
_TIMES_FOR_A_MEDIAN = 20_000  # of a long table
_SIDES = ({"-1", "1"}, {"1", "2"}, {"left", "right"}, {"l", "r"})


def with_coding(source: Source, choice: Choice, inquiry: Inquiry) -> Source:
    """The source with the stack's columns, the codes of its score and its unusual keys."""
    codes = _correct_codes(choice, inquiry) if "correct" in choice.columns else {}
    if choice.asked:
        return source
    scores = np.full(len(choice.stack.table), np.nan)
    if "correct" in choice.columns:
        coded = values.codes(choice.stack.table[choice.columns["correct"]])
        meanings = {code: float(meaning == CORRECT) for code, meaning in codes.items()}
        scores = values.looked_up(coded, meanings or values.TRUTHS)
    _mark_timeouts(choice, scores, inquiry)
    from_values = {(name, name) for name in source.values}
    columns = dict(pair for pair in choice.columns.items() if pair not in from_values)
    refused = dict.fromkeys(sorted(choice.refused & set(inquiry.options.columns)), "")
    keys = inquiry.lent.keys
    if "response" in columns and not keys:
        keys = _unusual_keys(choice, scores, inquiry)
    return replace(source, columns=columns | refused, correct_codes=codes, keys=keys)


def _correct_codes(choice: Choice, inquiry: Inquiry) -> dict[str, str]:
    if inquiry.lent.correct_codes:
        return dict(inquiry.lent.correct_codes)
    column = choice.columns["correct"]
    stack = choice.stack
    coded = values.codes(stack.table[column])
    held = values.used(coded[choice.trials]) - set(values.TIMEOUTS)
    if inquiry.options.correct:
        return _named_codes(held, column, inquiry)
    if held <= set(values.TRUTHS):
        return {code: CORRECT if values.TRUTHS[code] else WRONG for code in sorted(held)}
    # -1 and +1 under "correct" may be the true side, but a PsychoPy staircase means wrong.
    if "correct" in choice.given or column.lower().endswith(".response"):
        by_sheet = coded.groupby(stack.sheet_numbers).nunique()
        if held <= {"1", "0", "-1"} and by_sheet.max() <= 2:
            inquiry.explain("correct_codes", "-1 stands for wrong in a staircase's record")
            return {code: CORRECT if code == "1" else WRONG for code in sorted(held)}
    holds = f'{stack.first.place}: the column "{column}" holds {some(sorted(held))}.'
    numbers = pd.to_numeric(pd.Series(sorted(held), dtype=object), errors="coerce")
    has_fractions = (numbers % 1 > 0).any()
    if len(held) == 2 and not (numbers.max() > 2 or has_fractions):
        is_side = held in _SIDES and "correct" not in choice.given
        inquiry.ask(
            f"{holds} If it scores the answer, name the code for correct: {code_options(held)}.",
            f"If that is the true side, add {mapping(side=column)}." if is_side else "",
        )
    elif not numbers.hasnans and numbers.min() >= 0 and coded.isin(["0", "1"]).mean() < 0.5:
        name = "proportion_correct" if has_fractions else "n_correct"
        inquiry.ask(
            f"{holds} If each row sums up several trials, add {mapping(**{name: column})}.",
            f"Name their number with {mapping(n_trials='COLUMN')}, or that of the errors with "
            f"{mapping(n_incorrect='COLUMN')}, unless it is called n or total.",
            f"If the column scores single trials, give {argument('correct', 'CODE')}.",
        )
    else:
        return {}  # a stray cell, which is refused with its row's number as the rows are read
    choice.asked.add("correct")
    return {}


def _named_codes(held: set[str], column: str, inquiry: Inquiry) -> dict[str, str]:
    named = {values.code(code) or code for code in inquiry.options.correct}
    if not named & held and len(held) > 1:
        raise InputError(
            f"{argument('correct', list(inquiry.options.correct))}: "
            f'the column "{column}" holds only {some(sorted(held))}.'
        )
    if len(held - named) > 1:
        inquiry.account.warn(
            f'In "{column}", all of {some(sorted(held - named))} were taken for wrong. If one '
            f"marks a trial with no answer, leave it out with {argument('where')}."
        )
    inquiry.explain("correct_codes", "you said so")
    return {code: CORRECT if code in named else WRONG for code in sorted(held)}


def _mark_timeouts(choice: Choice, scores: np.ndarray, inquiry: Inquiry) -> None:
    """A PsychoPy staircase scores a timeout as wrong, and only its keyboard's time shows it."""
    column = choice.columns.get("rt", "")
    has_field = {"response", "answered"} & {*choice.columns, *choice.refused}
    if has_field or not column.endswith(".rt"):
        return
    untimed = values.codes(choice.stack.table[column]).isna().to_numpy() & choice.trials
    if untimed.any() and (scores[untimed] == 0).all() and (scores[~untimed] == 0).any():
        choice.columns["answered"] = column
        inquiry.explain("columns.answered", "trials with no time are all scored as wrong")


def _unusual_keys(choice: Choice, scores: np.ndarray, inquiry: Inquiry) -> tuple[str, ...]:
    """A mark such as "." is a key if it is ever correct, or if there would be only one other."""
    trials = choice.trials
    table = choice.stack.table if trials.all() else choice.stack.table[trials]
    scores = scores[trials]
    response = values.keys(table[choice.columns["response"]], values.MARKS)
    response = response.mask(values.among(response, values.TIMEOUTS))
    held = values.used(response)
    marks = held & set(values.MARKS)
    if marks and (len(held - marks) > 1 or len(table) < _FEWEST_TRIALS):
        marks &= values.used(response[scores == 1])
    if marks and "space" in values.used(values.codes(table[choice.columns["response"]])):
        marks.discard("space")  # as a word, it is a key in any case
    if marks:
        inquiry.explain("keys", "these responses would otherwise count as missing")
    blank = response.isna().to_numpy()
    if len(held) != 1 or not blank.any() or not _is_go_no_go(choice, table, scores[blank]):
        return tuple(sorted(marks))
    inquiry.explain("keys", "only one key is ever pressed, as in a go/no-go task")
    inquiry.account.note(
        f'Only one key is ever pressed ({held.pop()}), so it means "yes", and no press means "no".'
    )
    return (*sorted(marks), values.NO_PRESS)


def _is_go_no_go(choice: Choice, table: pd.DataFrame, scores_of_blanks: np.ndarray) -> bool:
    """One key alone may also be a subject who always chose one side, and was sometimes late."""
    if "side" in choice.columns:
        sides = values.used(values.codes(table[choice.columns["side"]]))
        if len(sides) > 1 and not (scores_of_blanks == 1).any():
            return False
    return len(table) >= _FEWEST_TRIALS


def rt_units(choice: Choice, inquiry: Inquiry) -> list[str]:
    """Each sheet's unit of reaction times: by its column's name, or else by their size."""
    stack = choice.stack
    column = choice.columns.get("rt")
    if not column:
        return [""] * len(stack.sheets)
    if inquiry.lent.rt_unit:
        return [inquiry.lent.rt_unit] * len(stack.sheets)
    words = set(words_of(column))
    if words & {"ms", "msec", "milliseconds"} or re.search("(?i)rtms$", column):
        inquiry.explain("rt_unit", "the column's name")
        return ["ms"] * len(stack.sheets)
    if words & {"s", "sec", "secs", "seconds"}:
        inquiry.explain("rt_unit", "the column's name")
        return ["s"] * len(stack.sheets)
    shortest = min(len(stack.table), *(len(sheet.table) for sheet in stack.sheets))
    stack = stack.holding(stack.table[[column]][:: max(1, shortest // _TIMES_FOR_A_MEDIAN)])
    times = pd.Series(values.loosely(stack.table[column], stack.first.separator))
    times = times.where(times > 0)
    medians = times.groupby(stack.sheet_numbers).median().reindex(range(len(stack.sheets)))
    inquiry.explain("rt_unit", f"the median is {times.median():.4g}")
    medians = medians.fillna(times.median())
    return [_unit_of(median) for median in medians]


def _unit_of(median: float) -> str:
    if np.isnan(median):
        return ""
    return "ms" if median > _LONGEST_SECONDS else "s"
