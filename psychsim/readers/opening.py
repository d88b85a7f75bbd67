"""Open a lab's file as all the tables that it holds, whatever its format."""

import codecs
import os
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

import pandas as pd

from psychsim.core.errors import InputError
from psychsim.core.mentions import argument
from psychsim.core.text import as_utf8
from psychsim.readers.account import Account, counted
from psychsim.readers.formats.delimited import read_delimited
from psychsim.readers.formats.eprime import is_eprime, read_eprime
from psychsim.readers.formats.matlab import read_matlab
from psychsim.readers.formats.records import is_json, read_json
from psychsim.readers.formats.saved import read_npz, read_r, read_spss
from psychsim.readers.formats.workbooks import read_workbook
from psychsim.readers.paths import R_FILES, SPSS_FILES, unread_format
from psychsim.readers.sheet import NoTrials, Sheet, Vocabulary, from_frame

_WORKBOOKS = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"  # the first bytes of xlsx and ods, and of xls


@dataclass(frozen=True, eq=False)
class File:
    """A file, or a DataFrame that stands for one."""

    path: Path
    key: str  # what a reading calls it: its path below the folder that was given
    root: Path | None = None  # the folder in which it was met, unless the user named it
    frame: pd.DataFrame | None = field(default=None, repr=False)

    @property
    def named(self) -> bool:
        return self.root is None

    @cached_property
    def full_path(self) -> str:
        return Path(os.path.abspath(self.path)).as_posix()  # noqa: PTH100 (links keep their names)


def with_distinct_keys(files: Sequence[File]) -> list[File]:
    """Files from several arguments may share a key. Those get as much of their path as needed."""
    files = list(files)
    for depth in range(2, 100):
        keys = Counter(file.key for file in files)
        for position, file in enumerate(files):
            if keys[file.key] > 1:
                files[position] = replace(file, key="/".join(file.full_path.split("/")[-depth:]))
        if len(keys) == len(files):
            break
    return files


class Opener:
    def __init__(self, vocabulary: Vocabulary, encoding: str | None) -> None:
        try:
            self.encoding = encoding and codecs.lookup(encoding).name
            "".encode(self.encoding or "utf-8")  # a codec such as hex is no encoding of text
        except LookupError:
            raise InputError(
                f"{argument('encoding', encoding)} is not known. Try utf-8, cp1252, cp1250, "
                "shift_jis, gbk or big5."
            ) from None
        self.vocabulary = vocabulary
        self.opened: dict[File, list[Sheet]] = {}
        self._guessed: list[str] = []  # a caution for each file whose encoding was guessed

    def tables(self, file: File) -> list[Sheet]:
        if file not in self.opened:
            if file.frame is None:
                self.opened[file] = self.read(file.path)
            else:
                self.opened[file] = [from_frame(file.frame, file.key)]
        return self.opened[file]

    def tell(self, account: Account) -> None:
        if len(self._guessed) > 1:
            others = counted(len(self._guessed) - 1, "other file")
            account.note(f"{self._guessed[0]} The encoding of {others} was guessed too.")
        elif self._guessed:
            account.note(self._guessed[0])

    def read(self, path: Path) -> list[Sheet]:
        advice = unread_format(path)
        if advice:
            raise InputError(advice)
        suffix = path.suffix.lower()
        try:
            with path.open("rb") as file:
                start = file.read(8)
                if start.startswith(b"PAR1"):
                    return [_parquet(path)]
                if suffix == ".npz":
                    return read_npz(path, self.vocabulary)
                if suffix in R_FILES:
                    return read_r(path, self.vocabulary)
                if suffix in SPSS_FILES:
                    return [read_spss(path)]
                if start.startswith(_WORKBOOKS):
                    return read_workbook(path, self.vocabulary.is_familiar)
                if start.startswith(b"MATLAB ") and suffix not in (".csv", ".txt"):
                    return read_matlab(path, self.vocabulary)
                data = self._decoded(path, start + file.read())
        except OSError as error:
            raise InputError(f"{path}: {error.strerror}. Close it elsewhere, or copy it.") from None
        return self._text(path, data)

    def _decoded(self, path: Path, data: bytes) -> bytes:
        try:
            data, caution = as_utf8(data, self.encoding)
        except ValueError as error:
            if self.encoding and isinstance(error, UnicodeDecodeError):
                line = error.object.count(b"\n", 0, error.start) + 1
                raise InputError(
                    f"{path}, line {line}: this is not {self.encoding}. "
                    f"Give another {argument('encoding')}."
                ) from None
            raise InputError(
                f"{path}: not a text table. Save it as CSV, xlsx or Parquet."
            ) from None
        if caution:
            self._guessed.append(f"{path} {caution}")
        return data

    def _text(self, path: Path, data: bytes) -> list[Sheet]:
        place = str(path)
        head = data[:4000].decode(errors="ignore")
        if is_json(head):
            return read_json(place, path.stem, data.decode())
        if is_eprime(head):
            return [read_eprime(place, path.stem, data.decode(), self.vocabulary)]
        if head.lstrip().startswith("reversalIntensities="):
            raise NoTrials(
                f"{path} is PsychoPy's summary of a staircase. "
                "Give the .csv file that has a row for each trial."
            )
        table, separator = read_delimited(place, data, self.vocabulary.is_familiar)
        return [Sheet(place, path.stem, table, separator)]


def _parquet(path: Path) -> Sheet:
    try:
        return from_frame(pd.read_parquet(path), str(path), path.stem)
    except (ValueError, OSError) as error:
        raise InputError(f"{path}: a damaged Parquet file ({error}). Save it again.") from None
