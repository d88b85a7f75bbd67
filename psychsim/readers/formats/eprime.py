"""The text log that E-Prime writes beside its .edat file."""

from dataclasses import dataclass, replace

from psychsim.core.errors import InputError
from psychsim.readers.sheet import NoTrials, Sheet, Vocabulary, from_records

MAX_CHARACTERS = 200_000_000
_SESSION = ("Subject", "Session", "Group", "SessionDate")


def is_eprime(text: str) -> bool:
    return "*** Header Start ***" in text[:200]


@dataclass
class _Ended:
    """A frame that awaits the one around it."""

    depth: int
    rows: list[dict[str, str]]


def read_eprime(place: str, name: str, text: str, vocabulary: Vocabulary) -> Sheet:
    """A frame is written when it ends, so it follows the frames inside it.

    A trial is an innermost frame, unless only the frame around it takes an answer, as it does
    around a stream of masks. A trial also gets the attributes of the frames around it.
    """
    if len(text) > MAX_CHARACTERS:
        raise InputError(
            f"{place} passes the limit of {MAX_CHARACTERS:,} characters. Export it from E-DataAid."
        )
    header: dict[str, str] = {}
    levels: list[str] = []
    ended: list[_Ended] = []
    frame = None
    depth = 0
    for line in map(str.strip, text.splitlines()):
        key, _, value = (part.strip() for part in line.partition(":"))
        if line in ("*** Header Start ***", "*** LogFrame Start ***"):
            frame = header if "Header" in line else {}
        elif line == "*** LogFrame End ***" and frame is not None:
            is_block = levels[depth - 1 : depth] == ["Block"]
            _end_frame(frame, depth, is_block, ended, vocabulary)
            frame = None
        elif line == "*** Header End ***":
            frame = None
        elif frame is header and key == "LevelName":
            levels.append(value)
        elif frame is not None and key:
            frame[key] = value
        elif key == "Level" and value.isdecimal():
            depth = int(value[:4])
    session = {key: header[key] for key in _SESSION if key in header}
    rows = [session | row for outer in ended for row in outer.rows]
    if not rows:
        raise NoTrials(f"{place}: this E-Prime log has no finished trial. Leave it out.")
    return replace(from_records(rows, place, name), program="E-Prime")


def _end_frame(
    frame: dict[str, str], depth: int, is_block: bool, ended: list[_Ended], vocabulary: Vocabulary
) -> None:
    rows: list[dict[str, str]] = []
    while ended and ended[-1].depth > depth:
        rows[:0] = ended.pop().rows
    if depth > 1:  # the outermost frame is the whole session
        inner = {key for row in rows for key in row}
        answers_here = any(map(vocabulary.is_answer, frame))
        if not rows or (answers_here and not any(map(vocabulary.is_answer, inner))):
            rows = [frame]
        elif is_block:
            frame["Block"] = str(1 + sum(other.depth == depth for other in ended))
        for row in rows:
            row |= {key: value for key, value in frame.items() if key not in row}
    ended.append(_Ended(depth, rows))
