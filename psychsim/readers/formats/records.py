"""JSON and JSON Lines, as jsPsych, lab.js and JATOS save them."""

import json
import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from psychsim.core.errors import InputError
from psychsim.readers.sheet import Kind, NoTrials, Sheet, from_records

MAX_CHARACTERS = 200_000_000
MAX_VALUES = 10_000_000
_FEWEST_ROWS = 5  # for lists of one length to be the columns of a table
_NO_GAP = re.compile(r"[^\s,]")


def is_json(text: str) -> bool:
    return bool(re.match(r'\s*(\[\s*[\[{\]]|\{\s*["}])', text[:1000]))


def read_json(place: str, name: str, text: str) -> list[Sheet]:
    """A list of trials is a sheet, and so are all the trials that stand one to a line."""
    if len(text) > MAX_CHARACTERS or sum(map(text.count, ",[{")) > MAX_VALUES:
        raise InputError(
            f"{place} passes the limit of {MAX_CHARACTERS:,} characters or {MAX_VALUES:,} "
            "values for "
            "JSON. Save it as CSV, or as a file for each subject."
        )
    lists = []
    single = []
    try:
        for value in _values(place, text):
            within = list(_lists(value))
            if within:
                lists += within
            elif isinstance(value, dict):
                single.append(value)
        if len(single) > 1:
            lists.append(single)
        if not lists:
            raise NoTrials(
                f"{place}: this JSON holds no list of trials. Save one, with an object a trial."
            )
        if len(lists) == 1:
            return [from_records(lists[0], place, name)]
        return [
            replace(from_records(records, f"{place}, list {n}", name), kind=Kind.LIST, title=str(n))
            for n, records in enumerate(lists, 1)
        ]
    except RecursionError:
        raise InputError(
            f"{place}: this JSON is nested too deeply. Save the trials as a flat list."
        ) from None


def _values(place: str, text: str) -> Iterator[Any]:
    """Servers append one subject's results after another's, with or without a line between."""
    decoder = json.JSONDecoder(parse_int=str, parse_float=str)
    start = _NO_GAP.search(text)
    while start:
        try:
            value, end = decoder.raw_decode(text, start.start())
        except json.JSONDecodeError as error:
            raise InputError(
                f"{place}, line {error.lineno}, character {error.colno}: not valid JSON "
                f"({error.msg}). "
                "If the file was cut short, remove its last, unfinished trial and close the list."
            ) from None
        yield value
        start = _NO_GAP.search(text, end)


def _lists(value: Any) -> Iterator[list[dict[str, Any]]]:
    """The lists of trials in a value."""
    if isinstance(value, list) and value and all(map(_is_trial, value)):
        yield value
    elif isinstance(value, list):
        for item in value:
            yield from _lists(item)
    elif isinstance(value, dict) and "trial_type" not in value:  # which is one of jsPsych's trials
        yield from _lists_in_object(value)


def _lists_in_object(value: dict[str, Any]) -> Iterator[list[dict[str, Any]]]:
    """It may hold lists of trials, or a list for each column. Each trial gets its plain values."""
    plain = {key: item for key, item in value.items() if not isinstance(item, list | dict)}
    inner = _like_the_largest([records for item in value.values() for records in _lists(item)])
    if inner:
        for records in inner:
            yield [plain | record for record in records]
        return
    columns = {key: item for key, item in value.items() if isinstance(item, list)}
    lengths = set(map(len, columns.values()))
    if len(columns) > 1 and len(lengths) == 1 and min(lengths) >= _FEWEST_ROWS:
        rows = zip(*columns.values(), strict=True)
        yield [plain | dict(zip(columns, row, strict=True)) for row in rows]


def _is_trial(item: Any) -> bool:
    """An object that is not just a wrapper around the trials."""
    return isinstance(item, dict) and not any(
        isinstance(item.get(key), list) and any(isinstance(row, dict) for row in item[key])
        for key in ("trials", "data")
    )


def _like_the_largest(lists: list[list[dict[str, Any]]]) -> list[list[dict[str, Any]]]:
    """Leave out the lists, such as of browser events, that share few keys with the largest."""
    if not lists:
        return []
    keys = [{key for record in records for key in record} for records in lists]
    largest = max(range(len(lists)), key=lambda n: len(lists[n]) * len(keys[n]))
    return [
        records
        for records, names in zip(lists, keys, strict=True)
        if len(names & keys[largest]) > len(keys[largest]) / 2
    ]
