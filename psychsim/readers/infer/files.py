"""Which of a folder's files to read."""

import re
from collections.abc import Callable, Sequence

from psychsim.core.errors import InputError
from psychsim.core.mentions import argument
from psychsim.readers.account import some
from psychsim.readers.infer.inquiry import Inquiry
from psychsim.readers.opening import File
from psychsim.readers.paths import READABLE, RECORDS, SAVED, TABLES, unread_format
from psychsim.readers.pattern import Pattern

_NOT_DATA = re.compile(
    r"(readme|licen[cs]e|changes|changelog|codebook|data[-_ ]?dictionary)\b"
    r"|(index|participants)\.tsv$",
    re.IGNORECASE,
)
_BIDS_EVENTS = re.compile(r"sub-.*_(events|beh)\.tsv$")


def choose_files(files: Sequence[File], pattern: Pattern | None, inquiry: Inquiry) -> list[File]:
    """A file that the user named is always read, unless it does not match their pattern."""
    if pattern:
        files = _matching(files, pattern, inquiry)
    met = [file for file in files if not file.named]

    def skip(reason: str, test: Callable[[File], object], unless_all: bool = False) -> None:
        nonlocal met
        kept = [file for file in met if not test(file)]
        if kept or not unless_all:
            inquiry.not_read |= {file.key: reason for file in met if test(file)}
            met = kept

    def suffix(file: File) -> str:
        return file.path.suffix.lower()

    def is_events(file: File) -> bool:
        return bool(_BIDS_EVENTS.match(file.path.name))

    skip("a format that psychsim cannot read", lambda file: unread_format(file.path))
    skip("not data, by its name", lambda file: _NOT_DATA.match(file.path.name))
    skip("derived, and not raw", lambda file: "derivatives" in file.key.split("/"), unless_all=True)
    bids_folders = {file.root for file in met if is_events(file)}
    skip("no events file of BIDS", lambda file: file.root in bids_folders and not is_events(file))
    skip(
        "saved by R, SPSS or NumPy, beside other data",
        lambda file: suffix(file) in SAVED,
        unless_all=True,
    )
    # Programs often save the same trials twice, under one name.
    stems = {file.path.with_suffix("") for file in met if suffix(file) in TABLES}
    skip(
        "a table has the same name",
        lambda file: suffix(file) in RECORDS and file.path.with_suffix("") in stems,
    )
    return [file for file in files if file.key not in inquiry.not_read]


def no_data(files: Sequence[File]) -> InputError:
    advice = next(filter(None, (unread_format(file.path) for file in files)), "Check the folder.")
    return InputError(
        f"{files[0].root} holds no run and no data files ({', '.join(READABLE)}). {advice}"
    )


def _matching(files: Sequence[File], pattern: Pattern, inquiry: Inquiry) -> list[File]:
    others = {file for file in files if file.frame is None and not pattern.match(file.full_path)}
    typed = argument("pattern", pattern.text)
    if all(file in others or file.frame is not None for file in files):
        raise InputError(
            f"{typed} matches the end of no file's path. The files are: "
            f"{some(file.key for file in files)}."
        )
    reason = "no match for the pattern"
    inquiry.not_read |= {file.key: reason for file in files if file in others}
    return [file for file in files if file not in others]
