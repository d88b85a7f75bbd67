"""Take fields from the end of a path, by a pattern such as "{group}/P{subject}_day{day}.csv"."""

import re
from dataclasses import dataclass

from psychsim.core.errors import InputError
from psychsim.core.mentions import argument
from psychsim.readers.fields import FIELDS, ORDINALS

TEST_WORDS = "pre(?:test)?|post(?:test)?"
_PART = re.compile(r"(\{[^{}]*\}|\*+)")
_NUMBER = r"(?<!\d)\d+(?!\d)"
_TEXT = r"[^/]+?"


@dataclass(frozen=True)
class Match:
    values: dict[str, str]
    rest: str  # the path without the values, which is what else tells the file from others


class Pattern:
    """Letter case is ignored, and the extension may be left out."""

    def __init__(self, text: str) -> None:
        self.text = text
        parts = [part for part in _PART.split(text.replace("\\", "/").removeprefix("./")) if part]
        self._check(parts)
        self.names = list(dict.fromkeys(name for name in map(_name, parts) if name))
        # A day or a block is a number if it can be, so "{subject}_{day}" finds "A_B" in "A_B_1".
        self._forms = [self._compile(parts, ordinal) for ordinal in (_NUMBER, _TEXT)]

    def match(self, path: str) -> Match | None:
        """`path` has forward slashes."""
        match = self._forms[0].search(path) or self._forms[1].search(path)
        if not match:
            return None
        values = {name: match[f"f{number}"] for number, name in enumerate(self.names)}
        rest = path
        for group in range(match.re.groups, 0, -1):
            rest = rest[: match.start(group)] + rest[match.end(group) :]
        return Match(values, rest)

    def _compile(self, parts: list[str], ordinal: str) -> re.Pattern[str]:
        pieces = []
        for position, part in enumerate(parts):
            name = _name(part)
            if not name:
                pieces.append("[^/]*" if part.startswith("*") else re.escape(part))
            elif name in map(_name, parts[:position]):
                pieces.append(f"((?P=f{self.names.index(name)}))")
            else:
                with_neighbours = parts[max(position - 1, 0) : position + 2]
                touches_another = sum(bool(_PART.fullmatch(each)) for each in with_neighbours) > 1
                held = _expression_for(name, touches_another, ordinal)
                pieces.append(f"(?P<f{self.names.index(name)}>{held})")
        start = "" if parts[0].startswith("/") else "(?:^|(?<=/))"
        return re.compile(start + "".join(pieces) + r"(?:\.[a-z]\w*)?\Z", re.IGNORECASE)

    def _check(self, parts: list[str]) -> None:
        example = 'Write it as in "{group}/P{subject}_day{day}.csv".'
        literal = "".join(part for part in parts if not _name(part))
        if not parts or "{" in literal or "}" in literal:
            raise InputError(
                f"{argument('pattern', self.text)}: each field needs a name in braces. {example}"
            )
        for first, second in zip(parts, parts[1:], strict=False):
            numbers = sum(_name(part) in ORDINALS for part in (first, second))
            if _PART.fullmatch(first) and _PART.fullmatch(second) and numbers != 1:
                raise InputError(
                    f"{argument('pattern', self.text)}: nothing shows where {first} ends and "
                    f"{second} starts. Put the text that parts them between the two."
                )


def _expression_for(name: str, touches_another: bool, ordinal: str) -> str:
    """What a field matches. With no text between two, only a number or a test can part them."""
    if name not in ORDINALS:
        return _TEXT
    if not touches_another:
        return ordinal
    return f"{_NUMBER}|{TEST_WORDS}" if name == "phase" else _NUMBER


def _name(part: str) -> str:
    """The field that a part of a pattern stands for, or nothing."""
    if not (part.startswith("{") and _PART.fullmatch(part)):
        return ""
    name = part[1:-1].strip()
    return name.lower() if name.lower() in FIELDS else name
