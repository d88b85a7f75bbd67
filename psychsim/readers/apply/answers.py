"""Work out side, response and correct from the codes, and from the signs of the levels."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from psychsim.core.arrays import BoolArray, FloatArray, IntArray
from psychsim.core.errors import InputError
from psychsim.core.mentions import argument
from psychsim.core.stages import MISSING
from psychsim.readers.account import Account, some
from psychsim.readers.apply.merging import SOURCE
from psychsim.readers.reading import (
    ALL_TASKS,
    LEFT,
    NO_ANSWER,
    RIGHT,
    SIDE,
    UNSIGNED,
    Reading,
    Source,
)
from psychsim.readers.values import among, looked_up, used

_DIRECTIONS = {LEFT: -1.0, RIGHT: 1.0}
# A column's type if it is full, and if it has blanks.
_TYPES = {"correct": ("bool", "boolean"), "side": ("int8", "Int8"), "response": ("int8", "Int8")}


class Answers(NamedTuple):
    """What the codes alone say of each row. NaN stands for what is not known."""

    side: FloatArray  # -1 or +1
    response: FloatArray  # -1 or +1
    correct: FloatArray  # 0 or 1
    stray: BoolArray  # the response is not an answer, such as a code for a timeout


def filled(known: FloatArray, otherwise: FloatArray) -> FloatArray:
    return np.where(np.isnan(known), otherwise, known)


def numbers_in(table: pd.DataFrame, name: str) -> FloatArray:
    if name not in table:
        return np.full(len(table), np.nan, np.float32)
    return table[name].to_numpy(np.float32 if name == "correct" else float, na_value=np.nan)


def codes_in(table: pd.DataFrame, name: str) -> pd.Series:
    if name in table:
        return table[name].astype("category")
    nothing = pd.Categorical.from_codes(np.full(len(table), -1, np.int8), pd.Index([], object))
    return pd.Series(nothing, table.index)


def unanswered_in(rows: pd.DataFrame) -> BoolArray:
    if MISSING not in rows:
        return np.zeros(len(rows), bool)
    return rows[MISSING].fillna(False).to_numpy(bool)


def alternatives_in(rows: pd.DataFrame, reading: Reading) -> pd.Series | None:
    """Each row's number of alternatives, or "yes_no", if the files or the reading give any."""
    if "alternatives" in rows:
        return rows["alternatives"]
    if not reading.alternatives:
        return None
    usual = reading.alternatives.get(ALL_TASKS, "2")
    tasks = codes_in(rows, "task")
    by_task = [reading.alternatives.get(str(task), usual) for task in tasks.cat.categories]
    kinds = pd.Series([*by_task, usual])
    kinds = kinds.astype(int) if kinds.str.isdecimal().all() else kinds.astype("category")
    cells = kinds.iloc[tasks.cat.codes].set_axis(rows.index)
    return cells.cat.remove_unused_categories() if cells.dtype == "category" else cells


def has_many(alternatives: pd.Series | None, rows: int) -> BoolArray:
    """Which rows have more than two answers, and so no left or right."""
    if alternatives is None:
        return np.zeros(rows, bool)
    return (pd.to_numeric(alternatives.astype(object), errors="coerce") > 2).to_numpy()


def decode(rows: pd.DataFrame, sources: Sequence[Source], many: BoolArray) -> Answers:
    source = rows[SOURCE].to_numpy()
    side = codes_in(rows, "side")
    response = codes_in(rows, "response")
    by_match = np.array([each.score_by_match for each in sources])[source] | many
    correct = numbers_in(rows, "correct")
    if by_match.any():
        correct = np.where(by_match, filled(correct, _matches(side, response)), correct)
    two_sided = ~(many | unanswered_in(rows))
    has_side = ~many & among(side, used(side[two_sided]))  # an unanswered row may hold anything
    sides, _ = _meanings(side.where(has_side), "side_codes", source, sources)
    responses, stray = _meanings(response.where(two_sided), "response_codes", source, sources)
    return Answers(sides, responses, correct, stray)


def _matches(side: pd.Series, response: pd.Series) -> FloatArray:
    as_side = response.cat.set_categories(side.cat.categories)
    same = (as_side.cat.codes == side.cat.codes).to_numpy(np.float32)
    return np.where(side.notna() & response.notna(), same, np.float32(np.nan))


def _meanings(
    coded: pd.Series, key: str, source: IntArray, sources: Sequence[Source]
) -> tuple[FloatArray, BoolArray]:
    """Each row's direction, and whether its code stands for no answer."""
    direction = np.full(len(coded), np.nan, np.float32)
    stray = np.zeros(len(coded), bool)
    keys = pd.Series([tuple(getattr(each, key).items()) for each in sources], dtype=object)
    kind_of_source, kinds = keys.factorize()
    for kind, meanings in enumerate(map(dict, kinds)):
        if not meanings:
            continue
        rows = (kind_of_source == kind)[source] if len(kinds) > 1 else slice(None)
        cells = coded.iloc[rows]
        unlisted = sorted(used(cells) - set(meanings))
        if unlisted:
            raise InputError(
                f"The data have codes that the reading's {key} lack: {some(unlisted)}. Add each "
                f"with its meaning, or make a new reading without {argument('reading')}."
            )
        directions = {code: _DIRECTIONS.get(word, np.nan) for code, word in meanings.items()}
        direction[rows] = looked_up(cells, directions)
        if NO_ANSWER in meanings.values():
            stray[rows] = among(cells, {code for code in meanings if meanings[code] == NO_ANSWER})
    return direction, stray


def side_with_signs(rows: pd.DataFrame, side: FloatArray, sources: Sequence[Source]) -> FloatArray:
    """Where no code gives the side, the level's sign may. A level of 0 has none."""
    is_side = np.array([each.sign == SIDE for each in sources])
    if not is_side.any():
        return side
    level = numbers_in(rows, "level")
    return filled(side, np.where(is_side[rows[SOURCE]] & (level != 0), np.sign(level), np.nan))


def resolve(rows: pd.DataFrame, reading: Reading, account: Account) -> pd.DataFrame:
    """Make levels unsigned, and sides and responses -1 or +1. What cannot be known is missing."""
    alternatives = alternatives_in(rows, reading)
    many = has_many(alternatives, len(rows))
    _check_alternatives(rows, reading, account)
    answers = decode(rows, reading.sources, many)
    if answers.stray.any():
        account.left_out["with a response that is neither side"] += int(answers.stray.sum())
        account.note(f"Responses taken for no answer: {some(rows['response'][answers.stray])}.")
    unanswered = unanswered_in(rows) | answers.stray
    side = side_with_signs(rows, answers.side, reading.sources)
    side, response, correct = (
        np.where(unanswered, np.nan, cells) for cells in (side, answers.response, answers.correct)
    )
    is_undirected = np.isnan(response).all()
    _count_contradictions(side, response, correct, account)
    # As -1 or +1, each of the three is the product of the other two.
    agreement = 2 * correct - 1
    side = filled(side, response * agreement)
    response = filled(response, side * agreement)
    correct = filled(correct, side * response / 2 + 0.5)

    table = _with_unsigned_levels(rows.copy(deep=False), side, unanswered, reading, account)
    keys = codes_in(rows, "response").mask(unanswered)
    if is_undirected and np.isnan(response[~unanswered]).any() and keys.count():
        table["response_key"] = keys
    elif many.any():
        table["response_key"] = keys.where(many)
    if alternatives is not None:
        table["alternatives"] = alternatives
    side = np.where(unanswered, answers.side, side)  # a miss that counts as an error has its side
    table = _stored(table, {"side": side, "response": response, "correct": correct})
    table = table.drop(columns=MISSING, errors="ignore")
    return table.assign(**{MISSING: unanswered}) if unanswered.any() else table


def _check_alternatives(rows: pd.DataFrame, reading: Reading, account: Account) -> None:
    tasks = set(reading.alternatives) - {ALL_TASKS}
    if tasks:
        tasks -= set(map(str, codes_in(rows, "task").cat.categories))
    if tasks:
        account.warn(
            f"The reading gives alternatives for tasks that the data lack: {some(sorted(tasks))}."
        )


def _count_contradictions(
    side: FloatArray, response: FloatArray, correct: FloatArray, account: Account
) -> None:
    product = side * response * (2 * correct - 1)
    clashes = np.count_nonzero(product < 0)
    if clashes:
        account.note(
            f"On {clashes:,} of {np.count_nonzero(~np.isnan(product)):,} trials, correct "
            "contradicts side and response. Accuracy follows correct."
        )


def _with_unsigned_levels(
    table: pd.DataFrame, side: FloatArray, unanswered: BoolArray, reading: Reading, account: Account
) -> pd.DataFrame:
    level = numbers_in(table, "level")
    if reading.scale != "linear" or not (level < 0).any():
        return table
    is_unsigned = np.array([each.sign == UNSIGNED for each in reading.sources])[table[SOURCE]]
    if (is_unsigned & (level < 0) & ~unanswered).any():
        raise InputError(
            "Some levels are negative, but the reading gives their sign no meaning. "
            'Set its "sign" to side or to ignored, or its "scale" to log10, db or db10.'
        )
    if any(each.sign == SIDE for each in reading.sources):
        account.note("Levels are signed: negative is left, and positive is right.")
    table["level"] = abs(level)
    if ((side < 0) != (level < 0))[(level != 0) & ~unanswered].any():
        table["signed_level"] = level  # the side cannot give the sign back
    return table


def _stored(table: pd.DataFrame, columns: dict[str, Any]) -> pd.DataFrame:
    if "n_trials" in table:
        # Beside tables of counts, a trial is a count of one.
        table["n_trials"] = table["n_trials"].fillna(1).astype("int64")
        half = table["n_trials"].to_numpy() / 2
        correct = filled(numbers_in(table, "n_correct"), columns["correct"])
        right = filled(numbers_in(table, "n_right"), columns["response"] / 2 + 0.5)
        side = columns["side"]
        unknown = np.full(len(table), np.nan)
        columns = {"side": side, "response": unknown, "correct": unknown}
        # The "right" answers are the correct ones on the right, and the wrong ones on the left.
        columns["n_correct"] = filled(correct, half + side * (right - half))
        columns["n_right"] = filled(right, half + side * (correct - half))
    for name, cells in columns.items():
        plain, with_blanks = _TYPES.get(name, ("int64", "Int64"))
        if np.isnan(cells).all():
            table = table.drop(columns=name, errors="ignore")
        elif np.isnan(cells).any():
            table[name] = pd.array(cells, "Float64").astype(with_blanks)
        else:
            table[name] = cells.astype(plain)
    return table
