"""Keep the rows that `where` asks for."""

import operator
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from psychsim.core.arrays import BoolArray
from psychsim.core.errors import InputError, not_known
from psychsim.core.mentions import argument
from psychsim.readers import values
from psychsim.readers.account import Account

Where = Mapping[str, Any] | str | Iterable[str] | None
_ORDERS = {"<=": operator.le, ">=": operator.ge, "<": operator.lt, ">": operator.gt}
_COMPARISON = re.compile(r"(<=|>=|<|>|!=)\s*(.*)", re.DOTALL)
_CONDITION = re.compile(r"([^=]+?)\s*(==?|!=|<=|>=|<(?!.*=)|>(?!.*=))\s*(.*)")
_MOST_SEEN = 1000  # values of a column, beyond which a misspelt one cannot be told


def listed(given: Any) -> list[str]:
    if given is None:
        return []
    many = isinstance(given, list | tuple | set | range | np.ndarray)
    return [str(value) for value in (given if many else [given])]


def conditions(where: Where) -> dict[str, list[str]]:
    """Each column's wanted values and comparisons, from a dict or from text such as "rt>0.2"."""
    if isinstance(where, Mapping):
        return {name: ["None"] if given is None else listed(given) for name, given in where.items()}
    by_column: dict[str, list[str]] = {}
    for text in [where] if isinstance(where, str) else where or ():
        parts = _CONDITION.fullmatch(text.strip())
        if not parts:
            raise InputError(
                f"{argument('where', text)}: write it as in {argument('where', 'condition=1,2')} "
                f"or {argument('where', 'rt>0.2')}. A comparison needs the quotes."
            )
        name, sign, rest = parts.groups()
        wanted = [rest] if sign in _ORDERS else [value.strip() for value in rest.split(",")]
        earlier = by_column.setdefault(name, [])
        if sign not in ("=", "=="):
            earlier += [sign + value for value in wanted]
        elif any(not _COMPARISON.match(value) and value not in wanted for value in earlier):
            raise InputError(
                f"{argument('where', name)} is given twice. Give it once, as in condition=1,2."
            )
        else:
            earlier += wanted
    return by_column


def select(
    table: pd.DataFrame, name: str, column: str, wanted: Sequence[str], account: Account
) -> Any:
    """A row must have one of the values, if any is given, and pass every comparison."""
    cells = table[column]
    coded = values.codes(cells)
    account.seen.setdefault(name, {}).update(dict.fromkeys(coded.cat.categories[:_MOST_SEEN]))
    # "<18" may also be a value's own name.
    tests = [
        v for v in wanted if _COMPARISON.match(v) and values.code(v) not in coded.cat.categories
    ]
    plain = [value for value in wanted if value not in tests]
    chosen = _among(cells, coded, plain) if plain or not tests else np.ones(len(table), bool)
    for comparison in filter(None, map(_COMPARISON.match, tests)):
        sign, value = comparison.groups()
        if sign == "!=":
            chosen = chosen & ~_among(cells, coded, [value])
            continue
        bound = values.loosely(pd.Series([value]))[0]
        numbers = values.loosely(cells)
        if np.isnan(bound) or (np.isnan(numbers).all() and coded.notna().any()):
            raise InputError(
                f"{argument('where', name + sign + value)}: only numbers can be compared so. "
                "Use = or !=."
            )
        if not np.isnan(numbers).all():
            ends = [np.nanmin(numbers), np.nanmax(numbers), *account.ranges.get(name, ())]
            account.ranges[name] = (float(min(ends)), float(max(ends)))
        chosen = chosen & _ORDERS[sign](numbers, bound)
    account.unchosen[name] += int(np.count_nonzero(~chosen))
    return table if chosen.all() else table[chosen]


def _among(cells: pd.Series, coded: pd.Series, names: list[str]) -> BoolArray:
    chosen = coded.isin([code for code in map(values.code, names) if code])
    # A name such as "none" reads as missing, but can still be asked for.
    spelled = [name.lower() for name in names if values.code(name) is None]
    if spelled:
        text = cells.astype(object).fillna("").astype(str).str.strip().str.lower()
        chosen |= text.isin(spelled)
    return chosen.to_numpy(bool)


def check_selection(where: Mapping[str, Sequence[str]], kept: bool, account: Account) -> None:
    """Refuse a value that no row has, and say if the conditions left all the rows or none."""
    for name, wanted in where.items():
        seen = account.seen.get(name, {})
        for value in wanted:
            spelled = value.removeprefix("!=")
            code = values.code(spelled)
            is_value = code and not value.startswith(("<", ">"))
            if is_value and 0 < len(seen) < _MOST_SEEN and code not in seen:
                raise InputError(f"{argument('where', name)}: the value {not_known(spelled, seen)}")
    if not kept and account.unchosen.total():
        typed = " with ".join(_typed(name, wanted) for name, wanted in where.items())
        spans = "".join(_span(name, account) for name in where)
        raise InputError(f"{typed} removed every row that could be a trial.{spans} Check it.")
    for name, wanted in where.items():
        if name in account.seen and not account.unchosen[name]:
            tell = account.warn if name in account.ranges else account.note
            tell(f"{_typed(name, wanted)} removed nothing.{_span(name, account)}")


def _typed(name: str, wanted: Sequence[str]) -> str:
    texts = [name + value for value in wanted if _COMPARISON.match(value)]
    plain = [value for value in wanted if not _COMPARISON.match(value)]
    if plain:
        texts.append(f"{name}={','.join(plain)}")
    return " with ".join(argument("where", text) for text in texts)


def _span(name: str, account: Account) -> str:
    if name not in account.ranges:
        return ""
    low, high = account.ranges[name]
    return f' The values of "{name}" run from {low:g} to {high:g}.'
