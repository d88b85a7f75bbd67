"""Spreadsheets. Each sheet with a header or a block of numbers is a table."""

import re
import zipfile
from collections.abc import Callable, Sequence
from pathlib import Path

import pandas as pd

from psychsim.core.errors import InputError
from psychsim.readers.formats.delimited import NO_HEADER, find_header
from psychsim.readers.sheet import Kind, NoTrials, Sheet, check_size, column_names, numbers_for

MAX_UNPACKED = 300_000_000  # bytes
# A cell that holds something opens as in <c r="AB12">, and an empty one ends in "/>".
_ROW_OF_CELL = re.compile(rb'<c r="[A-Z]{1,3}(\d+)"[^>]*(?<!/)>')
_COLUMN_BEYOND_Z = re.compile(rb'<c r="([A-Z]{2,3})\d+"[^>]*(?<!/)>')


def read_workbook(path: Path, familiar: Callable[[str], bool]) -> list[Sheet]:
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        _check_extent(path)
        with path.open("rb") as file:
            book = CalamineWorkbook.from_filelike(file)
        grids = {
            sheet.name: [list(map(_text, row)) for row in sheet.to_python(skip_empty_area=False)]
            for sheet in map(book.get_sheet_by_name, book.sheet_names)
            if sheet.height
        }
    except (CalamineError, zipfile.BadZipFile) as error:
        raise InputError(f"{path}: not a readable workbook ({error}). Save it as CSV.") from None
    headers = {name: find_header(rows[:200], familiar) for name, rows in grids.items()}
    tables = {name: header for name, header in headers.items() if header is not None}
    if not tables:
        raise NoTrials(f"{path}: no sheet has a row of column names. Add one above the trials.")

    return [
        Sheet(
            f"{path}, sheet {name}" if len(grids) > 1 else str(path),
            path.stem,
            _below(grids[name], header),
            kind=Kind.SHEET,
            title=name,
        )
        for name, header in tables.items()
    ]


def _below(rows: Sequence[Sequence[str]], header: int) -> pd.DataFrame:
    numbers = pd.RangeIndex(header + 2, len(rows) + 1)
    names = numbers_for(len(rows[0])) if header == NO_HEADER else column_names(rows[header])
    table = pd.DataFrame(rows[header + 1 :], numbers, names, dtype=object)
    return table.mask(table == "")


def _text(cell: object) -> str:
    return str(int(cell)) if isinstance(cell, float) and cell.is_integer() else str(cell)


def _check_extent(path: Path) -> None:
    """A small file can unpack into a huge one, and one far cell stands for a whole rectangle."""
    if not zipfile.is_zipfile(path):
        return
    with zipfile.ZipFile(path) as archive:
        if sum(entry.file_size for entry in archive.infolist()) > MAX_UNPACKED:
            raise InputError(
                f"{path} unpacks to more than the limit of {MAX_UNPACKED:,} bytes. Save "
                "the trials as CSV."
            )
        for name in archive.namelist():
            if name.startswith("xl/worksheets/"):
                check_size(path, *_extent(archive.read(name)))


def _extent(xml: bytes) -> tuple[int, int]:
    """The row and the column of a worksheet's farthest filled cells. The column is at least Z."""
    rows = _ROW_OF_CELL.findall(xml[-100_000:])  # the cells come in the order of their rows
    columns = {b"Z", *_COLUMN_BEYOND_Z.findall(xml)}
    return int(rows[-1]) if rows else 1, max(map(_column_number, columns))


def _column_number(letters: bytes) -> int:
    """A is 1, and AA is 27."""
    number = 0
    for letter in letters:
        number = 26 * number + letter - ord("A") + 1
    return number
