"""Write a reading as YAML, with its reasons as comments, and read it back."""

import io
import math
import os
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML, YAMLError
from ruamel.yaml.comments import CommentedMap, CommentedSeq

from psychsim.core.errors import InputError, Problem, not_known
from psychsim.core.paths import user_path
from psychsim.core.scales import SCALES
from psychsim.core.text import decode
from psychsim.readers import reading as words
from psychsim.readers import values
from psychsim.readers.apply.events import PROGRAMS
from psychsim.readers.fields import FIELDS
from psychsim.readers.reading import SHARED, Reading, Source, usual_source

FILE_NAME = "reading.yaml"
_HEADING = (
    "How psychsim read the data. Each comment gives a reason.\n"
    "Edit it, and give it back with --reading.\n"
    "A file's entry may repeat a key, to differ from the rest."
)
_NOTHING = ("", "null", "~")
_OF_THE_WHOLE = (
    "where", "scale", "pedestal", "encoding", "alternatives", "order_by", "files_are_sessions",
)  # fmt: skip


def as_yaml(reading: Reading) -> str:
    """What most sources share stands once, at the top. Keys at their default are left out."""
    sources = [_plain(asdict(source)) for source in reading.sources]
    defaults = _plain(asdict(Source("")) | asdict(Reading(())))
    commonest = usual_source(reading)
    shared = {key: _plain(getattr(commonest, key)) for key in SHARED}
    keys = shared | {key: _plain(getattr(reading, key)) for key in _OF_THE_WHOLE}
    document = CommentedMap()
    for key, value in keys.items():
        if value != defaults[key] or key == "scale":
            document[key] = _commented(value, key, reading.reasons)
            _explain(document, key, reading.reasons.get(key))
    usual = defaults | shared
    entries = ({k: v for k, v in source.items() if v != usual[k]} for source in sources)
    document["files"] = CommentedSeq(map(_on_one_line, entries))
    _explain(document, "files", _about_files(reading.reasons))
    if reading.not_read:
        document["not_read"] = dict(reading.not_read)
    document.yaml_set_start_comment(_HEADING)
    writer = YAML()
    writer.width = 100_000
    writer.indent(sequence=4, offset=2)
    text = io.StringIO()
    writer.dump(document, text)
    return text.getvalue()


def _plain(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return str(value) if isinstance(value, str) else value


def _commented(value: Any, key: str, reasons: Mapping[str, str]) -> Any:
    if key != "columns":
        return _on_one_line(value)
    columns = CommentedMap((name, value[name]) for name in FIELDS if name in value)
    for name in columns:
        _explain(columns, name, reasons.get(f"columns.{name}"))
    return columns


def _on_one_line(value: Any) -> Any:
    if not isinstance(value, dict | list):
        return value
    line = CommentedMap(value) if isinstance(value, dict) else CommentedSeq(value)
    line.fa.set_flow_style()
    return line


def _explain(mapping: CommentedMap, key: str, reason: str | None) -> None:
    if reason:
        mapping.yaml_add_eol_comment(" ".join(reason.split()), key, column=0)


def _about_files(reasons: Mapping[str, str]) -> str:
    said = [reasons["files"]] if "files" in reasons else []
    if "table" in reasons:
        said.append(f"table: {reasons['table']}")
    prefix = "values."
    said += [f"{k.removeprefix(prefix)}: {v}" for k, v in reasons.items() if k.startswith(prefix)]
    return "; ".join(said)


def as_inputs(reading: object) -> list[Path]:
    """The file of a reading that is in use, which no result may replace."""
    return [user_path(reading)] if isinstance(reading, str | os.PathLike) else []


def load_reading(path: str | os.PathLike[str] | Reading) -> Reading:
    if isinstance(path, Reading):
        return path
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"Give a reading as the path of its file, not as {type(path).__name__}.")
    try:
        text = decode(user_path(path).read_bytes())[0]
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(
            f"{path}: this reading cannot be opened ({reason}). Check the name."
        ) from None
    return from_yaml(text, str(path))


def from_yaml(text: str, place: str = FILE_NAME) -> Reading:
    """Every value is read as it is typed, so a subject 007 and a code "no" stay as they are."""
    try:
        document = YAML(typ="base").load(text)
    except (YAMLError, RecursionError) as error:
        mark = getattr(error, "problem_mark", None)
        line = f", line {mark.line + 1}" if mark else ""
        problem = getattr(error, "problem", None) or "it cannot be read"
        raise InputError(f"{place}{line}: not valid YAML ({problem}). Correct it.") from None
    try:
        return _reading(document)
    except Problem as problem:
        keys = "".join(f"[{key}]" if isinstance(key, int) else f".{key}" for key in problem.keys)
        raise InputError(": ".join(filter(None, [place, keys.lstrip("."), problem.text]))) from None


def _reading(document: Any) -> Reading:
    keys = _checked(document, (*SHARED, *_OF_THE_WHOLE, "files", "not_read"))
    shared = {key: keys.pop(key) for key in SHARED if key in keys}
    sources = [Source(**shared | entry) for entry in keys.pop("files", [])]
    entries = Counter((source.file, source.table) for source in sources)
    repeated = [file for (file, _), count in entries.most_common() if count > 1]
    if repeated:
        raise Problem(f'"{repeated[0]}" is listed twice. Remove one.', "files")
    return Reading(sources or [Source("", **shared)], **keys)


def _checked(document: Any, allowed: Sequence[str]) -> dict[str, Any]:
    _check_among(allowed, *_mapping(document))
    return {key: _below(key, _READERS[key], value) for key, value in document.items()}


def _below(key: str | int, read: Callable[[Any], Any], value: Any) -> Any:
    try:
        return read(value)
    except Problem as problem:
        raise Problem(problem.text, key, *problem.keys) from None


def _text(value: Any) -> str:
    if not isinstance(value, str):
        raise Problem("give one value here. Put it in quotes if it has brackets or commas.")
    return value


def _mapping(value: Any) -> dict[str, Any]:
    if value in _NOTHING:
        return {}
    if not isinstance(value, dict):
        raise Problem("give keys with values here, each as `key: value`.")
    return value


def _list(value: Any) -> list[Any]:
    if isinstance(value, list):
        return value
    return [value] if value else []


def _texts(value: Any) -> dict[str, str]:
    return {_text(key): _below(key, _text, item) for key, item in _mapping(value).items()}


def _check_among(choices: Sequence[str], *given: Any) -> None:
    for word in given:
        if word not in choices:
            raise Problem(not_known(word, filter(None, choices)))


def _choice(*choices: str) -> Callable[[Any], str]:
    def read(value: Any) -> str:
        _check_among(choices, value)
        return value

    return read


def _truth(value: Any) -> bool:
    return _choice("true", "false")(_text(value).lower()) == "true"


def _number(value: Any) -> float:
    try:
        if math.isfinite(float(_text(value) or 0)):
            return float(value or 0)
    except ValueError:
        pass
    raise Problem(f'"{value}" is not a number.')


def _columns(value: Any) -> dict[str, str]:
    _check_among(FIELDS, *_texts(value))
    return {name: "" if column in _NOTHING else column for name, column in _texts(value).items()}


def _values(value: Any) -> dict[str, str]:
    """A field's name may be in any letter case, as in a pattern."""
    return {k.lower() if k.lower() in FIELDS else k: text for k, text in _texts(value).items()}


def _codes(*meanings: str) -> Callable[[Any], dict[str, str]]:
    def read(value: Any) -> dict[str, str]:
        for code, meaning in _texts(value).items():
            if meaning not in meanings:  # the nearest word to "incorrect" would be a poor guess
                raise Problem(f'"{meaning}" is not one of: {", ".join(meanings)}.', code)
        return {values.key(code) or code: meaning for code, meaning in _texts(value).items()}

    return read


def _keys(value: Any) -> tuple[str, ...]:
    _check_among((*values.MARKS, values.NO_PRESS), *_list(value))
    return tuple(_list(value))


def _alternatives(value: Any) -> dict[str, str]:
    by_task = {words.ALL_TASKS: value} if value and isinstance(value, str) else _texts(value)
    for count in by_task.values():
        if count != "yes_no" and not (count.isdecimal() and int(count) > 1):
            raise Problem(f'"{count}" is neither yes_no nor a number above 1.')
    return by_task


def _where(value: Any) -> dict[str, list[str]]:
    """A column that is given no value asks for the empty cells."""
    by_column = {column: _list(wanted) or [""] for column, wanted in _mapping(value).items()}
    return {column: list(map(_text, wanted)) for column, wanted in by_column.items()}


def _entry(value: Any) -> dict[str, Any]:
    entry = {"file": value} if isinstance(value, str) else value
    keys = _checked(entry, ("file", "table", "values", *SHARED))
    if not keys.get("file"):
        raise Problem('each entry needs the key "file".')
    return keys


_READERS: dict[str, Callable[[Any], Any]] = {
    **dict.fromkeys(("file", "table", "encoding", "order_by"), _text),
    "values": _values,
    "not_read": _texts,
    **dict.fromkeys(("score_by_match", "files_are_sessions"), _truth),
    "program": _choice("", *PROGRAMS),
    "columns": _columns,
    "rt_unit": _choice("", *words.SECONDS_PER_UNIT),
    "keys": _keys,
    "correct_codes": _codes(words.CORRECT, words.WRONG, words.NO_ANSWER),
    "response_codes": _codes(words.LEFT, words.RIGHT, words.OTHER, words.NO_ANSWER),
    "side_codes": _codes(words.LEFT, words.RIGHT, words.OTHER),
    "sign": _choice(words.UNSIGNED, words.SIDE, words.IGNORED),
    "where": _where,
    "scale": _choice(*SCALES),
    "pedestal": _number,
    "alternatives": _alternatives,
    "files": lambda value: [_below(n, _entry, entry) for n, entry in enumerate(_list(value))],
}
