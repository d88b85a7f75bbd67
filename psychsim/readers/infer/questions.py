"""Ask for a field that no column was taken for. Candidates are listed, and none is chosen."""

import re
from collections import Counter
from itertools import combinations

import numpy as np
import pandas as pd

from psychsim.core.mentions import argument, either
from psychsim.readers import fields, values
from psychsim.readers.account import some
from psychsim.readers.infer.columns import Choice
from psychsim.readers.infer.inquiry import Inquiry
from psychsim.readers.infer.names import words_of
from psychsim.readers.infer.responses import PAIRS
from psychsim.readers.infer.roles import (
    Role,
    is_copy,
    mostly_rises,
    role_by_name,
    role_of,
    summary_of,
)
from psychsim.readers.options import mapping
from psychsim.readers.sheet import Kind

_MOST_LISTED = 20
_MOST_CODES = 8  # that a side or a response has
_OFTEN = 0.2  # the share of the rows at which a column changes, above which it is no period
_ROWS_FOR_CHANGES = 2000
_SCORE_WORDS = {"ok", "correct", "corr", "acc", "accuracy", "outcome", "success", "hit", "result"}
_DECIBELS = re.compile(r"(?i)(?<![a-z])(db|decibels?)(?![a-z])|(?-i:dB)")
_INSPECT = either("`psychsim inspect`", "`psychsim.inspect`")


def check_complete(choice: Choice, program: str, inquiry: Inquiry) -> None:
    has = set(choice.columns) | choice.asked
    paragraphs = []
    sided = has & set(fields.SIDED)
    if len(sided) == 1:
        paragraphs.append(_for_numbers(choice, next(iter(set(fields.SIDED) - sided))))
    lacks_level = not sided and "level" not in has | choice.refused
    must_have_level = bool(program) or inquiry.options.measure == "choice"
    if lacks_level and (must_have_level or _varying_numbers(choice)):
        paragraphs.append(_for_level(choice, inquiry))
    is_totalled = bool(has & {"n_trials", "n_incorrect", "n_left"})
    if fields.is_counted(has) != is_totalled:
        lacking = "n_right" if "n_left" in has else "n_correct"
        paragraphs.append(_for_numbers(choice, lacking if is_totalled else "n_trials"))
    elif not is_totalled and "correct" not in has:
        # Signed levels would score a response, but whether they are signed is not yet known.
        may_lack_score = bool(paragraphs) and "side" not in has and _needs_score(inquiry)
        if "response" not in has or may_lack_score:
            paragraphs.append(for_answer(choice, inquiry))
    if paragraphs:
        inquiry.ask(_introduction(choice), *paragraphs)
        choice.asked.add("level")


def scale_question(column: str) -> str | None:
    """For levels whose column has decibels in its name."""
    if not _DECIBELS.search(column):
        return None
    return (
        f'The levels in "{column}" seem to be in decibels. If 20 dB is tenfold, add '
        f"{argument('scale', 'db')}. If 10 dB is, add {argument('scale', 'db10')}. "
        f"To fit them as they are, add {argument('scale', 'linear')}."
    )


def scale_advice() -> str:
    return (
        f"If they are logs to base 10, add {argument('scale', 'log10')}. For decibels, add "
        f"{argument('scale', 'db')}. If their sign is the side, add {argument('scale', 'linear')}."
    )


def _needs_score(inquiry: Inquiry) -> bool:
    return inquiry.options.measure not in (None, "choice")


def _introduction(choice: Choice) -> str:
    sheet = choice.stack.first
    said = f"{sheet.place}, table {sheet.title}" if sheet.kind is Kind.VARIABLE else sheet.place
    said += f": not every column is known. {_INSPECT} shows them all."
    return f"{said} The file has no header, so they go by number." if sheet.numbered else said


def _open_columns(choice: Choice) -> list[str]:
    """The free columns, and any that a guess may have taken in error: a phase can be an angle."""
    table = choice.sample
    weak = [choice.columns[f] for f in ("phase", "task") if f in set(choice.columns) - choice.given]
    shuffled = [column for column in weak if _changes_often(table[column])]
    wanted = {*choice.free, *shuffled}
    return [column for column in choice.stack.first.columns if column in wanted]


def _changes_often(cells: pd.Series) -> bool:
    codes = cells.head(_ROWS_FOR_CHANGES).factorize()[0]
    return bool(np.mean(np.diff(codes) != 0) > _OFTEN)


def _numbers(choice: Choice, column: str) -> pd.Series | None:
    if column not in choice.numbers:
        try:
            read = values.numbers(choice.sample[column], choice.stack.first.separator)
            choice.numbers[column] = pd.Series(read).dropna()
        except values.BadValue:
            choice.numbers[column] = None
    return choice.numbers[column]


def _varying_numbers(choice: Choice) -> list[str]:
    """The columns of numbers that do not just count the rows, whatever their names."""
    numbers = {column: _numbers(choice, column) for column in _open_columns(choice)}
    return [
        column
        for column, cells in numbers.items()
        if cells is not None
        and cells.nunique() > 1
        and (not mostly_rises(cells.to_numpy()) or choice.role(column) is Role.NUMBERS)
    ]


def _by_row(choice: Choice) -> list[str]:
    """The open columns that are no single value of a whole file."""
    return [column for column in _open_columns(choice) if column not in choice.stack.first.scalars]


def _listed(choice: Choice, columns: list[str]) -> list[str]:
    lines = [f"  {c}: {summary_of(choice.stack.table[c])}" for c in columns[:_MOST_LISTED]]
    if len(columns) > _MOST_LISTED:
        lines.append(f"  and {some(columns[_MOST_LISTED:], 40)}")
    return lines


def _is_a_flag(cells: pd.Series) -> bool:
    return set(cells) in ({0, 1}, {-1, 1})


def _complementary_counts(choice: Choice) -> tuple[str, ...]:
    """Two columns of counts that make the same total in every row."""
    if {"correct", "response"} & set(choice.columns):
        return ()
    table = choice.sample
    numbers = {c: _numbers(choice, c) for c in _by_row(choice)[:_MOST_LISTED]}
    whole = {c: n.to_numpy() for c, n in numbers.items() if n is not None and len(n) == len(table)}
    for pair in combinations(whole, 2):
        first, second = (whole[column] for column in pair)
        if np.ptp(first + second) == 0 and len(set(first)) > 2 and set(pair) <= {*_counts(choice)}:
            return pair
    return ()


def _for_level(choice: Choice, inquiry: Inquiry) -> str:
    parts = _complementary_counts(choice)
    numbers = {c: _numbers(choice, c) for c in _open_columns(choice) if c not in parts}
    candidates = {
        column: cells
        for column, cells in numbers.items()
        if cells is not None and choice.role(column) is Role.NUMBERS and not _is_a_flag(cells)
    }
    lines = [f"Which column holds the stimulus level? Name it with {mapping(level='COLUMN')}."]
    lines[0] += " These could:" if candidates else " None looks like one."
    lines += _listed(choice, list(candidates))
    negative = [c for c, cells in candidates.items() if cells.min() < 0 and cells.nunique() > 2]
    if inquiry.options.scale is None and inquiry.options.measure != "choice":
        if negative:
            lines.append(f"Some levels would be negative ({some(negative)}). {scale_advice()}")
        lines += filter(None, (scale_question(c) for c in candidates if c not in negative))
    if _has_pair(list(candidates)):
        sided = mapping(level_left="COLUMN", level_right="COLUMN")
        lines.append(f"If two stimuli each had a level, and the stronger was true, give {sided}.")
    lines.append(f"If there was only one level, add {mapping(level='')} to test d′.")
    return "\n".join(lines)


def _has_pair(columns: list[str]) -> bool:
    """Whether two differ only by a last digit or a side. A matrix's numbered columns do not."""
    stems = Counter(re.sub(r"(?i)(\d|left|right)$", "", column) for column in columns)
    return any(count == 2 and stem and not stem.endswith(".") for stem, count in stems.items())


def _counts(choice: Choice) -> list[str]:
    numbers = {column: _numbers(choice, column) for column in _by_row(choice)}
    return [
        column
        for column, cells in numbers.items()
        if cells is not None
        and cells.max() > 2
        and ((cells % 1 == 0) & (cells >= 0)).all()
        and role_by_name(column) is not Role.IDENTIFIER
        and role_of("", choice.sample[column]) is not Role.COUNTER
    ]


def _for_numbers(choice: Choice, name: str) -> str:
    meaning = {
        "level_left": "holds the level on the left",
        "level_right": "holds the level on the right",
        "n_trials": "holds the number of trials",
        "n_correct": "counts the correct answers",
        "n_right": "counts the answers of right",
    }[name]
    candidates = _varying_numbers(choice) if name in fields.SIDED else _counts(choice)
    counts = [choice.columns[f] for f in ("n_correct", "n_right") if f in choice.columns]
    if name == "n_trials" and counts:  # a total is never less than its part
        table = choice.sample
        part = values.loosely(table[counts[0]])
        candidates = [c for c in candidates if not (values.loosely(table[c]) < part).any()]
    lines = [f"Which column {meaning}? Name it with {mapping(**{name: 'COLUMN'})}."]
    lines += _listed(choice, candidates)
    if name == "n_trials":
        other = "n_left" if "n_right" in choice.columns else "n_incorrect"
        lines.append(
            f"A count of the other answers does as well, with {mapping(**{other: 'COLUMN'})}. "
            "If the file has neither, add one: a share alone has no error bar."
        )
        if other == "n_left":
            said = f'If "{counts[0]}" counts the correct answers'
            lines.append(f"{said}, add {mapping(n_correct=counts[0])}.")
    return "\n".join(lines)


def for_answer(choice: Choice, inquiry: Inquiry) -> str:
    """Ask for the score, or for whatever else would give it."""
    table = choice.sample
    codes = {c: values.used(values.keys(table[c], ())) for c in _by_row(choice)}
    answer = [table[choice.columns["response"]]] if "response" in choice.columns else []
    codes = {
        column: held
        for column, held in codes.items()
        if 2 <= len(held) <= min(_MOST_CODES, max(len(table) / 2, 2))
        and not any(re.fullmatch(r"-?\d*\.\d+", code) for code in held)
        and choice.role(column) not in (Role.COUNTER, Role.IDENTIFIER)
        and not any(is_copy(table[column], cells) for cells in answer)
    }
    is_choice = inquiry.options.measure == "choice"
    lines = []
    if is_choice:
        lines.append(f"Which column holds the response? Name it with {mapping(response='COLUMN')}.")
        lines += _listed(choice, list(codes))
        lines.append(f"Unless its codes are 0/1 or left/right, give {argument('right')} too.")
    else:
        lines += _for_score(choice, codes)
    counts = []
    if not answer and not _scores(codes):
        counts = list(_complementary_counts(choice)) or _counts(choice)
    if len(counts) > 1:
        choices = mapping(n_right="COLUMN", n_left="COLUMN")
        if not is_choice:
            choices += f" {argument('measure', 'choice')}"
        lines.append(
            f"If each row counts trials, give {mapping(n_correct='COLUMN', n_trials='COLUMN')}, "
            f"or for counts of two answers {choices}. These could be counts:"
        )
        lines += _listed(choice, counts)
    return "\n".join(lines)


def _scores(codes: dict[str, set[str]]) -> list[str]:
    return [column for column, held in codes.items() if held <= {*values.TRUTHS, *values.TIMEOUTS}]


def _for_score(choice: Choice, codes: dict[str, set[str]]) -> list[str]:
    lines = [
        "Which column says whether an answer was correct? "
        f"Name it with {mapping(correct='COLUMN')}."
    ]
    scores = _scores(codes)
    by_name = [c for c, held in codes.items() if len(held) <= 3 and _is_named_as_score(c)]
    if not scores and not by_name:
        lines[0] += " None looks like one."
    lines += _listed(choice, [column for column in codes if column in (*scores, *by_name)])
    if len(by_name) == 1:
        said = f"By its name, it may be {mapping(correct=by_name[0])}"
        if by_name[0] not in scores:
            said += f", with the code for a correct answer: {code_options(codes[by_name[0]])}"
        lines.append(f"{said}.")
    response = choice.columns.get("response")
    if response:
        lines += _about_response(response, values.used(values.codes(choice.sample[response])))
    lacking = {name: "COLUMN" for name in ("side", "response") if name not in choice.columns}
    # With more than two answers, the true ones and those given have the same codes.
    kinds = [*codes.values()]
    if response:
        kinds.append(values.used(values.codes(choice.sample[response])))
    others = [c for c, held in codes.items() if len(held) <= 3 or kinds.count(held) > 1]
    others = [column for column in others if column not in (*scores, *by_name)]
    if lacking and codes:
        lines.append(
            f"The true answer and the answer given do as well: {mapping(**lacking)}. "
            f"For a score with other codes than 1/0, add {argument('correct', 'CODE')}."
        )
        lines += _listed(choice, others)
    return lines


def _about_response(column: str, codes: set[str]) -> list[str]:
    lines = [
        f"To fit the responses themselves, add {argument('measure', 'choice')}. "
        "If they say whether a stimulus was seen, and level 0 is a blank, "
        f"add {argument('chance', 'yes_no')}."
    ]
    if codes <= {*values.TRUTHS, *values.TIMEOUTS}:
        return [f'If "{column}" itself says so, add {mapping(correct=column)}.', *lines]
    if len(codes) == 2 and not any(codes == set(pair) for pair in PAIRS):
        rights = " or ".join(argument("right", code) for code in sorted(codes))
        lines.append(f"For either, name the answer that goes with higher levels: {rights}.")
    return lines


def _is_named_as_score(column: str) -> bool:
    words = set(words_of(column.rpartition(".")[2]))
    return bool(words & _SCORE_WORDS) and words <= {*_SCORE_WORDS, "is", "was", "trial"}


def code_options(codes: set[str]) -> str:
    return " or ".join(argument("correct", code) for code in sorted(codes))
