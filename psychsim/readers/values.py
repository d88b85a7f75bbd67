"""Read a column's cells as numbers, truth values, codes or labels."""

import re
import unicodedata
from collections.abc import Callable, Collection, Mapping
from functools import wraps
from typing import Any, TypeVar, cast

import numpy as np
import pandas as pd
import pyarrow as pa
from pandas.api.extensions import ExtensionDtype

from psychsim.core.arrays import BoolArray, FloatArray
from psychsim.runs.tables import restore

Reader = TypeVar("Reader", bound=Callable[..., Any])
_EMPTY = {"", "n/a", "#n/a"}
_MISSING = _EMPTY | set("na nan null none undefined - -- — . [] <na> ?".split())  # noqa: SIM905
TIMEOUTS = ("timeout", "timed out", "no response", "noresponse", "no_response", "missed")
NO_PRESS = "no press"  # the answer "no" of a go/no-go task
MARKS = (".", "-", "?", "'", "space")  # keys that look like a missing value
_TRUE = "1 true yes y t correct right hit wahr vrai verdadero vero waar"
_FALSE = "0 false no n f incorrect wrong error miss falsch faux falso onwaar"
TRUTHS = dict.fromkeys(_TRUE.split(), 1.0) | dict.fromkeys(_FALSE.split(), 0.0)
_START = 2000  # rows, in which a long column's categories are looked for first
_NUMBER = re.compile(r"[-+]?(\d+[.,]?\d*|[.,]\d+)(e[-+]?\d+)?", re.ASCII)
_MARKED_THOUSANDS = re.compile(r"[1-9]\d?[,. ]\d{3}")
_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2},\d{3}")
# Names that a number would change: 007, one of 16 digits or more, "none", 12e3 and 1.10.
_SPOILT_AS_A_NUMBER = re.compile(r"0\d|\d{16}|none$|.*\de|.*\.\d*[1-9]0+$")


class BadValue(ValueError):
    """The first cell that cannot be read, by its row in the file."""

    def __init__(self, row: Any, message: str) -> None:
        super().__init__(message)
        self.row = row


def _firsts(column: pd.Series) -> pd.Series:
    """The first cell of each category. A long column's start often has them all."""
    firsts = column.iloc[:_START].drop_duplicates()
    is_whole = len(column) <= _START or len(firsts) == len(column.cat.categories) + column.hasnans
    return firsts if is_whole else column.drop_duplicates()


def _once_for_each_value(read: Reader) -> Reader:
    """A long column of few values is held as categories, and only their first cells are read."""

    @wraps(read)
    def reading(column: pd.Series, *rest: Any, **options: Any) -> Any:
        if not isinstance(column.dtype, pd.CategoricalDtype):
            return read(column, *rest, **options)
        firsts = _firsts(column)
        # Each code's place among those. A missing cell has the code -1, and so the last entry.
        place = np.zeros(len(column.cat.categories) + 1, np.intp)
        place[firsts.array.codes] = np.arange(len(firsts))
        plain = firsts.astype(object if firsts.hasnans else firsts.cat.categories.dtype)
        result = read(plain, *rest, **options)
        codes = column.array.codes
        if isinstance(result, np.ndarray):
            return result[place].take(codes) if len(result) else result
        result = result.array if isinstance(result.dtype, ExtensionDtype) else result.to_numpy()
        cells = result[place].take(codes) if len(result) else result
        return pd.Series(cells, column.index, name=column.name, copy=False)

    return cast(Reader, reading)


def _distinct(column: pd.Series) -> tuple[Any, list[Any]]:
    """Codes and values, so that each value is read once. Missing cells have the last value."""
    try:
        codes, values = pd.factorize(column)
    except TypeError:  # lists, in a Parquet file
        codes, values = pd.factorize(column.astype(str))
    return codes, [*values.tolist(), ""]


def _refuse(column: pd.Series, rows: Any, reason: str) -> BadValue:
    row = column.index[np.argmax(rows)]
    return BadValue(row, f'"{str(column[row])[:40]}" {reason}')


def _plain(value: object) -> str:
    text = unicodedata.normalize("NFKC", str(value))  # full-width digits, for one
    return text.strip().lstrip("'").lower().replace("\u2212", "-")


def code(value: object) -> str | None:
    """One spelling for every way to write a value: "Left " is "left", and 1.0 and "+1" are "1"."""
    text = _plain(value)
    if _NUMBER.fullmatch(text):
        number = float(text.replace(",", ".")) + 0  # which turns -0 into 0
        return f"{number:.15g}"
    if text in _MISSING:
        return None
    return text.strip("[]'\"") or text  # PsychoPy writes a key as ['left']


@_once_for_each_value
def _recoded(column: pd.Series, read: Callable[[Any], Any]) -> pd.Series:
    codes, values = _distinct(column)
    merged, names = pd.factorize(np.array([read(value) for value in values], object))
    categories = pd.Categorical.from_codes(merged[codes], pd.Index(names, dtype=object))
    return pd.Series(categories, column.index)


@_once_for_each_value
def spell(column: pd.Series, word: str) -> BoolArray:
    """Which cells hold that word."""
    return (column.astype("string").str.strip() == word).fillna(False).to_numpy(bool)


def codes(column: pd.Series) -> pd.Series:
    return _recoded(column, code)


def key(value: object, marks: Collection[str] = MARKS) -> str | None:
    """The code of a response. `marks` are keys, although they look like a missing value."""
    mark = "space" if str(value).isspace() else str(value).strip()
    if mark in marks:
        return mark
    name = code(value)
    return NO_PRESS if NO_PRESS in marks and name in (None, *TIMEOUTS) else name


def keys(column: pd.Series, marks: Collection[str]) -> pd.Series:
    return _recoded(column, lambda value: key(value, marks))


def used(coded: pd.Series) -> set[str]:
    """The codes that some cell has."""
    return set(_firsts(coded).dropna())


def among(coded: pd.Series, names: Collection[str]) -> BoolArray:
    """Which of `codes`' cells have one of the codes."""
    by_code = [name in names for name in coded.cat.categories]
    return np.array([*by_code, False]).take(coded.array.codes)


def looked_up(coded: pd.Series, meanings: Mapping[str, float]) -> FloatArray:
    """The number that each of `codes`' cells stands for, or NaN."""
    values = [meanings.get(name, np.nan) for name in coded.cat.categories]
    return np.array([*values, np.nan], np.float32).take(coded.array.codes)


@_once_for_each_value
def numbers(column: pd.Series, separator: str = "") -> FloatArray:
    """NaN for a missing cell. A decimal comma is read as a point, where it can only be one."""
    try:
        read = pa.array(column).cast(pa.float64()).to_numpy(zero_copy_only=False)
    except (pa.ArrowException, TypeError):
        read = _spelled_numbers(column, separator)
    if np.isinf(read).any():
        raise _refuse(column, np.isinf(read), "is not a finite number.")
    return read


def _spelled_numbers(column: pd.Series, separator: str) -> FloatArray:
    rows, values = _distinct(column)
    texts = [_plain(value).removesuffix("%").strip() for value in values]
    for index, text in enumerate(texts):
        if text not in _MISSING and not _NUMBER.fullmatch(text):
            raise _refuse(column, rows == index, "is not a number.")
    commas = [index for index, text in enumerate(texts) if "," in text]
    if commas:
        if any("." in text for text in texts if text != "."):
            reason = "has a comma, and other cells a point. Use one decimal mark."
            raise _refuse(column, rows == commas[0], reason)
        if separator != ";" and all(_THOUSANDS.fullmatch(texts[index]) for index in commas):
            reason = "could hold decimals or thousands. Write it with a point, or with no mark."
            raise _refuse(column, rows == commas[0], reason)
    read = [np.nan if text in _MISSING else float(text.replace(",", ".")) for text in texts]
    return np.array(read)[rows]


def loosely(column: pd.Series, separator: str = "") -> FloatArray:
    """Numbers, with NaN for any cell that is not one. Times of 812 and 1,652 are read as meant."""
    try:
        read = numbers(column, separator)
    except BadValue:
        read = pd.to_numeric(codes(column).astype(object), errors="coerce").to_numpy(float)
    has_hundreds = ((read >= 100) & (read < 1000)).any()
    if has_hundreds and not (read >= 100).all() and not pd.api.types.is_numeric_dtype(column):
        return _with_thousands(column, read)
    return read


def _with_thousands(column: pd.Series, read: FloatArray) -> FloatArray:
    """A mark parts thousands if it comes before three digits, and other numbers have no mark."""
    rows, cells = _distinct(column)
    texts = [_plain(cell) for cell in cells]
    marked = np.array([bool(_MARKED_THOUSANDS.fullmatch(text)) for text in texts])
    unmarked = [text for text, is_marked in zip(texts, marked, strict=True) if not is_marked]
    others = [text for text in unmarked if _NUMBER.fullmatch(text)]
    if len(others) < 3 or not all(re.fullmatch(r"-?\d{1,3}", text) for text in others):
        return read
    whole = [
        float(re.sub(r"\D", "", t)) if m else np.nan for t, m in zip(texts, marked, strict=True)
    ]
    return np.where(marked[rows], np.array(whole)[rows], read)


def shares(column: pd.Series, separator: str = "") -> FloatArray:
    """Proportions, which may be written as percentages."""
    read = numbers(column, separator)
    has_percent_sign = "%" in str(column.dropna().head(1).tolist())
    if has_percent_sign or (read > 1).any():
        read = read / 100
    faulty = (read < 0) | (read > 1)
    if faulty.any():
        raise _refuse(column, faulty, "is not a proportion or a percentage.")
    return read


def whole_numbers(column: pd.Series, separator: str = "") -> FloatArray:
    read = numbers(column, separator)
    faulty = (read < 0) | (read % 1 > 0)
    if faulty.any():
        raise _refuse(column, faulty, "is not a count.")
    return read


def truths(column: pd.Series, meanings: Mapping[str, float] | None = None) -> FloatArray:
    """1, 0 or NaN, by the `meanings` of the codes or else by the usual words."""
    coded = codes(column)
    known = dict.fromkeys(TIMEOUTS, np.nan) | dict(meanings or TRUTHS)
    faulty = coded.notna().to_numpy() & ~among(coded, known)
    if faulty.any():
        expected = f"one of {', '.join(meanings)}" if meanings else "1/0, true/false or yes/no"
        raise _refuse(column, faulty, f"is not {expected}.")
    return looked_up(coded, known)


@_once_for_each_value
def labels(column: pd.Series, ordinal: bool = False) -> pd.Series:
    """Numbers if every cell is one, and otherwise text. A name like 007 or 1.10 stays text.

    In an `ordinal` column (a day, a block), 01 is a number, and NA is missing.
    """
    if pd.api.types.is_numeric_dtype(column):
        return narrowed(column) if column.dtype.kind == "f" else column
    try:
        read = pd.Series(numbers(column, ";"), column.index)
    except BadValue:
        return _recoded(column, _label)
    if not ordinal:
        names = {_plain(value) for value in _distinct(column)[1]} - _EMPTY
        is_called_na = bool(names) and read.isna().all()  # a whole column of NA is a name
        if is_called_na or any(map(_SPOILT_AS_A_NUMBER.match, names)):
            return _recoded(column, _label)
    return narrowed(read)


def _label(value: object) -> str | None:
    return None if _plain(value) in _EMPTY else restore(str(value).strip())


def narrowed(column: pd.Series) -> pd.Series:
    """As integers, if every number is whole and is held exactly."""
    known = column.dropna()
    if not ((known % 1 == 0) & (known.abs() < 2**53)).all():
        return column
    return column.astype("int64" if len(known) == len(column) else "Int64")
