"""What files' names say of people and of time."""

import os
import re
from collections import Counter
from collections.abc import Sequence
from pathlib import PurePosixPath

from psychsim.core.errors import InputError
from psychsim.core.mentions import argument
from psychsim.readers.account import some
from psychsim.readers.options import mapping
from psychsim.readers.pattern import TEST_WORDS, Pattern

_PERSON_WORDS = "p|pp|ppt|pt|sj|sub|subj|subject|participant|obs|observer|id|vp|user|rat|mouse"
# An "s" or a bare number is a person's only at the start. Later, it may be a session's.
_PERSON = re.compile(
    rf"(?<![a-z])(?:{_PERSON_WORDS})[-_ ]?(\d+)|^(?:s[-_ ]?)?(\d{{1,7}})(?!\d)", re.IGNORECASE
)
_TIME_WORDS = {
    "day": "day|d",
    "session": "session|sess|ses|visit|s",
    "block": "block|blk|b|run",
}
_STAGE = f"{TEST_WORDS}|baseline|retention|retest|training"
_MONTH = "jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec"
_OF_TIME = re.compile(
    rf"(?i)\d+|(?:{TEST_WORDS}|(?<![a-z])(?:{_STAGE})|(?<=\d[-_])(?:{_MONTH}))(?![a-z])"
)
_LONGEST_NUMBER = 7  # digits
# Numbers and words. "annaPre" is two words.
_PARTS = re.compile(rf"(?i)(\d+|[^\W\d_]+?(?=(?:{TEST_WORDS})(?![a-z]))|[^\W\d_]+)")


def person_in(name: str) -> str | None:
    """The number of "P3" or "subject_03"."""
    match = _PERSON.search(name)
    return match and (match[1] or match[2])


def is_of_time(name: str) -> bool:
    """Whether it has a stage, or a number after a word of time. One letter is not enough."""
    spellings = "|".join(_TIME_WORDS.values()).split("|")
    words = "|".join(word for word in spellings if len(word) > 1)
    return bool(re.search(rf"(?i)(?<![a-z])(({words})[-_ ]?\d+|({_STAGE})(?![a-z]))", name))


def without_times(name: str) -> str:
    """A name with a mark for each number, month and stage."""
    return _OF_TIME.sub("#", name.lower())


def _below_their_folder(paths: Sequence[PurePosixPath]) -> list[PurePosixPath]:
    shared = len(os.path.commonprefix([path.parts[:-1] for path in paths]))  # type: ignore[type-var]
    return [PurePosixPath(*path.parts[shared:]) for path in paths]


def are_people(paths: Sequence[PurePosixPath]) -> bool:
    """Whether nothing in the names suggests that two files are of one person."""
    if len(paths) < 2:
        return True
    paths = _below_their_folder(paths)
    people = []
    stems = []
    for path in paths:
        numbers = (person_in(part) for part in (path.stem, *path.parts[:-1]))
        number = next(filter(None, numbers), None)
        is_bare_folder = any(part.isdecimal() for part in path.parts[:-1])
        if number and not is_bare_folder:
            people.append((re.sub(r"\d.*", "", path.stem).lower(), number))
        else:
            stems.append(path.stem.lower())
    if len(set(people)) < len(people):
        return False
    if len(set(map(without_times, stems))) < len(stems):
        return False
    # AB_easy, AB_hard, CD_easy and CD_hard are two people.
    halves = [re.split(r"[-_ ]", stem, maxsplit=1) for stem in stems]
    halves = [pair for pair in halves if len(pair) == 2]
    firsts = Counter(first for first, _ in halves)
    seconds = Counter(second for _, second in halves)
    return not any(firsts[first] > 1 and seconds[second] > 1 for first, second in halves)


def question_about(paths: Sequence[PurePosixPath]) -> str:
    paths = _below_their_folder(paths)
    lines = [
        "Whose files are these? No column names the subject, and some may be one person's: "
        f"{some(paths, 6)}."
    ]
    proposed = _pattern_for(paths)
    if proposed:
        lines.append(f"  If the names mean what they seem to, add {argument('pattern', proposed)}")
    if len({path.stem for path in paths}) == len(paths):
        lines.append(f"  If each file is another person, add {argument('pattern', '{subject}')}")
        lines.append(f"  If each folder is one person, add {argument('pattern', '{subject}/*')}")
    else:
        lines.append(f"  If each folder is a person, add {argument('pattern', '{subject}/*')}")
        for name in ("session", "group"):
            pattern = argument("pattern", f"{{{name}}}/{{subject}}")
            lines.append(f"  If each folder is a {name}, and each file a person, add {pattern}")
    lines.append(
        f"Or write a pattern of your own, or name a column with {mapping(subject='COLUMN')}."
    )
    return "\n".join(lines)


def _pattern_for(paths: Sequence[PurePosixPath]) -> str | None:
    """A pattern to propose, with a field or a * for each part in which the names differ."""
    split = [_PARTS.split(path.name) for path in paths]
    if len(set(map(len, split))) > 1:
        return None
    parts = split[0].copy()
    differing = [n for n, cells in enumerate(zip(*split, strict=True)) if len(set(cells)) > 1]
    has_folders = len({path.parent for path in paths}) > 1
    named = _name_parts(parts, differing, has_folders)
    if not named or (has_folders and set(named) == {"task"}):
        return None
    for position in differing:
        parts[position] = "*"
    for name, position in named.items():
        parts[position] = f"{{{name}}}"
    text = re.sub(r"\*[^{}]*\*", "*", "".join(parts))
    if "subject" not in named and has_folders:
        text = "{subject}/" + text
    try:
        pattern = Pattern(text)
    except InputError:
        return None
    return text if all(pattern.match(str(path)) for path in paths) else None


def _name_parts(parts: list[str], differing: list[int], has_folders: bool) -> dict[str, int]:
    """The position of each field among a name's parts. An unclear name has none."""
    # First by the word before a number, as in "day3".
    named: dict[str, int] = {}
    for position in differing:
        name = _field_at(parts, position)
        if name:
            named.setdefault(name, position)
    unnamed = [position for position in differing if position not in named.values()]

    # Failing that, the subject is a word that differs, or a person's number that does not.
    words = [
        n for n in unnamed if parts[n].isalpha() and not re.fullmatch(_MONTH, parts[n].lower())
    ]
    people = [n for n in range(len(parts)) if _field_at(parts, n) == "subject"]
    if "subject" not in named and (words or people):
        named["subject"] = (words or people)[0]
    unnamed = [position for position in unnamed if position not in named.values()]

    # If only one other part differs, it is the session or the task.
    if set(named) <= {"subject"} and len(unnamed) == 1:
        position = unnamed.pop()
        if len(parts[position]) > _LONGEST_NUMBER and parts[position].isdecimal():
            return {}  # a time of day, which says nothing of whose file it is
        named["session" if parts[position].isdecimal() else "task"] = position
    first_word = 1  # the parts begin with whatever stands before it
    if "subject" not in named and unnamed and not has_folders and parts[first_word].isalpha():
        named["subject"] = first_word
    return named


def _field_at(parts: list[str], position: int) -> str | None:
    """`parts` are words and numbers, with what lies between them."""
    part = parts[position]
    if re.fullmatch(_STAGE, part, re.IGNORECASE):
        return "phase"
    if not part.isdecimal():
        return None
    before = "".join(parts[:position])
    person = _PERSON.search(before + part)
    if person and person.end() == len(before + part):
        return "subject"
    for name, words in _TIME_WORDS.items():
        if re.search(rf"(?i)(?<![a-z])({words})[-_ ]?$", before):
            return name
    return None
