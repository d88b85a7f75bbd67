"""Work out side, response and correct from whichever of them, and of signed levels, is given."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from psychsim.arrays import FloatArray
from psychsim.errors import InputError
from psychsim.logs.human.trials import Account
from psychsim.logs.human.values import code, codes, looked_up

_PAIRS = [
    ("-1", "1"), ("0", "1"), ("left", "right"), ("l", "r"), ("arrowleft", "arrowright"),
    ("leftarrow", "rightarrow"), ("false", "true"), ("no", "yes"), ("n", "y"),
]  # fmt: skip
_TOLERATED = 0.1  # of trials on which correct may contradict side and response


def resolve(
    table: pd.DataFrame, scale: str | None, right: Sequence[str], account: Account
) -> pd.DataFrame:
    """Make levels unsigned, and sides and responses -1 or +1. What cannot be known is missing."""
    table = table.reset_index(drop=True)
    coded = {name: codes(_column(table, name)) for name in ("side", "response")}
    found = {name: set(column.cat.categories) for name, column in coded.items()}
    right = [code(value) or value for value in right]
    if unused := set(right) - found["side"] - found["response"]:
        held = ", ".join(sorted(found["response"] | found["side"])[:10]) or "nothing"
        raise InputError(f"--right {unused.pop()}: the responses and sides hold only: {held}.")
    shared = len(found["side"]) == 2 and (
        found["response"] <= found["side"] or found["side"] <= found["response"]
    )
    side, response = (
        looked_up(coded[name], _directions(found["side" if shared else name], right, account))
        for name in coded
    )
    correct = _column(table, "correct").to_numpy(float, copy=True)
    stray = np.isnan(correct) & coded["response"].notna().to_numpy()
    if shared:
        numbered = {name: float(index) for index, name in enumerate(sorted(found["side"]))}
        shown, given = (looked_up(column, numbered) for column in coded.values())
        correct = _filled(correct, np.where(np.isnan(shown + given), np.nan, shown == given))
        stray &= np.isnan(given)
    else:
        stray &= np.isnan(response) & (~np.isnan(response)).any()

    level = table["level"].to_numpy()
    if scale in (None, "linear") and (level < 0).any():
        if scale is None:
            _check_signed(level, correct)
        account.notes.append("Levels are signed: negative is left, and positive is right.")
        side, table["level"] = _filled(side, np.sign(level)), abs(level)
    side[side == 0] = np.nan
    side, response = _reconciled(side, response, correct, account)
    if np.isnan(response).all() and found["response"]:
        table["response_key"] = coded["response"]
        account.notes.append(
            f"Which response ({', '.join(sorted(found['response'])[:6])}) means right is not "
            "known, so there is no d′ or choice fit. To say, add --right VALUE."
        )
    columns = {
        "side": side,
        "response": response,
        "correct": _filled(correct, side * response / 2 + 0.5),
    }
    return account.keep(_stored(table, columns), ~stray, "with a response that is neither side")


def _column(table: pd.DataFrame, name: str) -> pd.Series:
    return table[name] if name in table else pd.Series(np.nan, table.index)


def _filled(known: FloatArray, otherwise: FloatArray) -> FloatArray:
    return np.where(np.isnan(known), otherwise, known)


def _directions(found: set[str], right: Sequence[str], account: Account) -> dict[str, float]:
    """What each code means, or nothing if the direction is not known."""
    if named := found & set(right):
        if len(found - named) > 1:
            raise InputError(
                f"--right: there are more than two codes ({', '.join(sorted(found)[:10])}). "
                "Keep the two answers with --where."
            )
        return {name: 1.0 if name in named else -1.0 for name in found}
    for left, other in _PAIRS:
        # 0 and 1 may be two of several codes, such as 0 (no answer), 1 and 2.
        if {left, other} == found or (left != "0" and {left, other} <= found):
            if left in ("0", "false", "no", "n"):
                account.notes.append(f"Took {other} for right and {left} for left.")
            if rest := sorted(found - {left, other}):
                account.notes.append(
                    f"Neither {left} nor {other}, so of no side: {', '.join(rest[:6])}."
                )
            return {left: -1.0, other: 1.0}
    lone = {"left": -1.0, "right": 1.0, "-1": -1.0}
    return lone if found <= set(lone) else {}


def _check_signed(level: FloatArray, correct: FloatArray) -> None:
    """Log levels pass for signed ones, but get harder as they get more negative."""

    def trend(rows: Any) -> float:
        rows = rows & ~np.isnan(correct)
        size, score = pd.Series(abs(level[rows])).rank().to_numpy(), correct[rows]
        if rows.sum() < 10 or size.std() == 0 or score.std() == 0:
            return 0
        return np.corrcoef(size, score)[0, 1] * np.sqrt(rows.sum())

    if (level <= 0).all() or (trend(level < 0) < -3 and trend(level > 0) > -1):
        raise InputError(
            f"Levels run from {level.min():g} to {level.max():g}, and look logarithmic. If they "
            "are, add --scale log10 or --scale db. If their sign is the side, add --scale linear."
        )


def _reconciled(
    side: FloatArray, response: FloatArray, correct: FloatArray, account: Account
) -> tuple[FloatArray, FloatArray]:
    """Fill each from the other two. Where the three disagree, `correct` is believed."""
    sign = 2 * correct - 1
    compared = ~np.isnan(side + response + sign)
    if np.isnan(side).all() and len(correct) > 20 and (response == sign).all():
        return side, side.copy()  # that column is the score under another name
    if clashes := np.count_nonzero((side * response != sign) & compared):
        said = f"On {clashes:,} of {compared.sum():,} trials, correct contradicts side and response"
        if clashes > (1 - _TOLERATED) * compared.sum():
            said, response = f"{said}, so the responses' direction was reversed", -response
        elif clashes > _TOLERATED * compared.sum():
            said, side = f"{said}, so the side was not used", np.full(len(side), np.nan)
        account.notes.append(f"{said}. Accuracy follows correct.")
    return _filled(side, response * sign), _filled(response, side * sign)


def _stored(table: pd.DataFrame, columns: dict[str, FloatArray]) -> pd.DataFrame:
    if "n_trials" in table:
        # Beside tables of counts, a trial is a count of one.
        n = table["n_trials"] = table["n_trials"].fillna(1).astype("int64")
        correct = _filled(_column(table, "n_correct").to_numpy(), columns["correct"])
        right = _filled(_column(table, "n_right").to_numpy(), columns["response"] / 2 + 0.5)
        side = columns["side"]
        columns = {"side": side, "response": side * np.nan, "correct": side * np.nan}
        columns["n_correct"] = _filled(correct, n / 2 + side * (right - n / 2))
        columns["n_right"] = _filled(right, n / 2 + side * (correct - n / 2))
    for name, cells in columns.items():
        kind = {"correct": "boolean", "side": "Int8", "response": "Int8"}.get(name, "Int64")
        if np.isnan(cells).all():
            table = table.drop(columns=name, errors="ignore")
        elif np.isnan(cells).any():
            table[name] = pd.array(cells, "Float64").astype(kind)
        else:
            table[name] = cells.astype(kind.lower().removesuffix("ean"))
    return table
