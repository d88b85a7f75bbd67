"""A reading: everything that was decided about a lab's files, to turn them into trials."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from psychsim.readers.fields import FIELDS

# What a code can mean.
CORRECT = "correct"
WRONG = "wrong"
LEFT = "left"
RIGHT = "right"
OTHER = "other"  # an answer or a side that is not known to be left or right
NO_ANSWER = "no answer"
# What the sign of a level can mean.
UNSIGNED = "none"
SIDE = "side"
IGNORED = "ignored"

SECONDS_PER_UNIT = {"s": 1.0, "ms": 0.001}
ALL_TASKS = "*"
# The keys of a source that its files mostly share.
SHARED = (
    "program", "columns", "rt_unit", "keys", "correct_codes", "response_codes", "side_codes",
    "score_by_match", "sign",
)  # fmt: skip


@dataclass(frozen=True)
class Source:
    """One table of one file, and how it is read."""

    file: str
    table: str = ""  # its name, in a file that has several
    values: Mapping[str, str] = field(default_factory=dict)  # that hold for all of its rows
    program: str = ""  # whose rows of other events are left out
    columns: Mapping[str, str] = field(default_factory=dict)  # by field
    rt_unit: str = ""
    keys: Sequence[str] = ()  # responses that would otherwise count as missing, such as "."
    correct_codes: Mapping[str, str] = field(default_factory=dict)  # none: 1/0, yes/no and the like
    response_codes: Mapping[str, str] = field(default_factory=dict)  # none: each is OTHER
    side_codes: Mapping[str, str] = field(default_factory=dict)
    score_by_match: bool = False  # an unscored answer is correct if its code is the side's
    sign: str = UNSIGNED

    @property
    def fields(self) -> dict[str, str]:
        """The column of each field that it has. A value is a column of its own name."""
        columns = {name: name for name in self.values if name in FIELDS} | dict(self.columns)
        return {name: columns[name] for name in FIELDS if columns.get(name)}


@dataclass(frozen=True)
class Reading:
    sources: Sequence[Source]  # in order of time
    where: Mapping[str, Sequence[str]] = field(default_factory=dict)
    scale: str = "linear"
    pedestal: float = 0.0
    encoding: str = ""
    alternatives: Mapping[str, str] = field(default_factory=dict)  # by task, where it is not 2
    order_by: str = ""  # a column of times that orders each subject's files, in place of the list
    files_are_sessions: bool = False
    not_read: Mapping[str, str] = field(default_factory=dict)  # files and tables, each with why
    # By key, such as "scale" or "columns.level". They are for people, and change nothing.
    reasons: Mapping[str, str] = field(default_factory=dict, compare=False)

    @property
    def rt_unit(self) -> str:
        """That of the trials. Files that differ are all put in seconds."""
        units = {source.rt_unit for source in self.sources if "rt" in source.fields} - {""}
        if len(units) > 1:
            return "s"
        return units.pop() if units else ""


def usual_source(reading: Reading) -> Source:
    """It has the commonest value of each shared key."""
    sources = reading.sources or [Source("")]
    return Source("", **{key: _commonest([getattr(s, key) for s in sources]) for key in SHARED})


def _commonest(items: list[Any]) -> Any:
    counts = Counter(map(str, items))
    return max(items, key=lambda item: counts[str(item)])
