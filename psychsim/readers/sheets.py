"""Open a lab's files as sheets, whatever their format."""

import codecs
from collections.abc import Mapping
from pathlib import Path

import pandas as pd

from psychsim.core.errors import InputError
from psychsim.core.text import as_utf8
from psychsim.readers import fields, programs
from psychsim.readers.account import Account
from psychsim.readers.formats.delimited import read_delimited
from psychsim.readers.formats.eprime import is_eprime, read_eprime
from psychsim.readers.formats.matlab import read_matlab
from psychsim.readers.formats.records import is_json, read_json
from psychsim.readers.formats.workbooks import read_workbook
from psychsim.readers.paths import RECORDS, unread_format
from psychsim.readers.sheet import NoTrials, Sheet, from_frame


class Opener:
    def __init__(self, mapped: Mapping[str, str], encoding: str | None, account: Account) -> None:
        try:
            self.encoding = encoding and codecs.lookup(encoding).name
            "".encode(self.encoding or "utf-8")
        except LookupError:
            raise InputError(
                f"--encoding {encoding} is not known. Try utf-8, cp1252, cp1250, "
                "shift_jis, gbk or big5."
            ) from None
        self.familiar = fields.familiar(mapped)
        self.account = account
        self.participants: dict[Path, pd.DataFrame] = {}

    def file(self, path: Path) -> list[Sheet]:
        sheets = self._understood(path)
        for sheet in (s for s in sheets if programs.is_summary(s) and not s.known):
            raise InputError(
                f"{sheet.place} is PsychoPy's summary of a loop, with a row for each condition. "
                "Give the .csv file that has a row for each trial."
            )
        return sheets

    def folder(self, paths: list[Path]) -> list[Sheet]:
        """Of files that were found and not named, those that hold no trials are passed over."""
        opened: dict[Path, list[Sheet]] = {}
        for path in paths:
            try:
                opened[path] = self._understood(path)
            except NoTrials:
                opened[path] = []
        answered = {
            path: [s for s in own if self._has_answers(s, path)] for path, own in opened.items()
        }
        if not any(answered.values()):
            useful = [path for path in paths if opened[path]] or paths
            return [sheet for path in useful for sheet in self.file(path)]
        if skipped := [path.name for path, own in answered.items() if not own]:
            more = f", and {len(skipped) - 20:,} more" * (len(skipped) > 20)
            self.account.notes.append(
                "Not read, as they are summaries or hold no trials: "
                f"{', '.join(skipped[:20])}{more}."
            )
        return [sheet for own in answered.values() for sheet in own]

    def _has_answers(self, sheet: Sheet, path: Path) -> bool:
        if programs.is_summary(sheet):
            return False
        # A table with strange names is still asked about, for it may be a subject's only file.
        return path.suffix.lower() not in RECORDS or sum(map(self.familiar, sheet.columns)) > 1

    def _understood(self, path: Path) -> list[Sheet]:
        sheets = self._sheets(path)
        if (listing := programs.participants_of(path)) and listing not in self.participants:
            self.participants[listing] = self._sheets(listing)[0].table
        for sheet in sheets:
            programs.understand(sheet, self.account)
            if listing:
                programs.add_participant(sheet, self.participants[listing])
        return sheets

    def _sheets(self, path: Path) -> list[Sheet]:
        if advice := unread_format(path):
            raise InputError(advice)
        place, notes = str(path), self.account.notes
        try:
            with path.open("rb") as file:
                start = file.read(8)
                if start.startswith(b"PAR1"):
                    return [_parquet(path)]
                if start.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
                    return list(read_workbook(path, self.familiar, notes))
                if start.startswith(b"MATLAB ") and path.suffix.lower() not in (".csv", ".txt"):
                    return read_matlab(path, self.familiar, notes)
                data, caution = as_utf8(start + file.read(), self.encoding)
        except OSError as error:
            raise InputError(f"{path}: {error.strerror}. Close it elsewhere, or copy it.") from None
        except InputError:
            raise
        except ValueError as error:
            if self.encoding and isinstance(error, UnicodeDecodeError):
                line = error.object.count(b"\n", 0, error.start) + 1
                raise InputError(
                    f"{place}, line {line}: this is not {self.encoding}. Give another --encoding."
                ) from None
            raise InputError(
                f"{place}: not a text table. Save it as CSV, xlsx or Parquet."
            ) from None
        notes += [f"{place} {caution}"] * bool(caution)
        head = data[:4000].decode(errors="ignore")
        if is_json(head):
            return read_json(place, path.stem, data.decode())
        if is_eprime(head):
            return [read_eprime(place, path.stem, data.decode())]
        return [Sheet(place, path.stem, *read_delimited(place, data, self.familiar))]


def _parquet(path: Path) -> Sheet:
    try:
        return from_frame(pd.read_parquet(path), str(path), path.stem)
    except (ValueError, OSError) as error:
        raise InputError(f"{path}: a damaged Parquet file ({error}). Save it again.") from None
