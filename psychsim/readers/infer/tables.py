"""Which of a file's tables hold the trials."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from psychsim.core.errors import InputError
from psychsim.core.mentions import argument
from psychsim.readers.account import some
from psychsim.readers.fields import TALLIES
from psychsim.readers.formats.variables import STRUCT, TOP_LEVEL, is_alike, pick
from psychsim.readers.infer.inquiry import Inquiry
from psychsim.readers.infer.names import fits
from psychsim.readers.infer.programs import is_summary
from psychsim.readers.opening import File, Opener
from psychsim.readers.paths import RECORDS, SAVED
from psychsim.readers.reading import Source
from psychsim.readers.sheet import Kind, NoTrials, Sheet, Vocabulary

_PRACTICE = re.compile(r"(?i)(?<![a-z])(warm_?up|prac(t|tice|tise)?|demo)(?-i:(?![a-z]))")
_FEWEST_TRIALS = 10
_OUTCOMES = ("correct", "response", "n_correct", "n_right")


class Table(NamedTuple):
    file: File
    sheet: Sheet
    title: str  # as the reading has it: nothing, if the file has no other table
    has_siblings: bool = False  # whether other tables of its file are read too


def choose_tables(files: Sequence[File], opener: Opener, inquiry: Inquiry) -> list[Table]:
    """Of the files that were met in a folder, those that hold no trials are passed over."""
    by_file: dict[File, list[Table]] = {}
    for file in files:
        try:
            by_file[file] = _tables_of(file, opener, inquiry)
        except NoTrials:
            if file.named:
                raise
            by_file[file] = []
    useful = {
        file: [
            table for table in tables if file.named or _may_hold_trials(table, opener.vocabulary)
        ]
        for file, tables in by_file.items()
    }
    if not any(useful.values()):  # then the user is asked about what there is
        useful = by_file
    if not any(useful.values()):  # then the first file's own refusal is given
        useful = {files[0]: _tables_of(files[0], opener, inquiry)}
    useful = _without_strays(useful, opener.vocabulary)
    for file, tables in useful.items():
        if not tables:
            inquiry.not_read[file.key] = "a summary, or no trials"
    chosen = [table for tables in useful.values() for table in tables]
    for table in chosen:
        if is_summary(table.sheet) and "All Intensities" not in table.sheet.columns:
            raise InputError(
                f"{table.sheet.place} is PsychoPy's summary of a loop, with a row for each "
                "condition. Give the .csv file that has a row for each trial."
            )
    return chosen


def _without_strays(
    by_file: dict[File, list[Table]], vocabulary: Vocabulary
) -> dict[File, list[Table]]:
    """Beside files with answers, a few rows with none are a list of people or an aborted run."""

    def has_answers(table: Table) -> bool:
        sheet = table.sheet
        return _holds(sheet, *_OUTCOMES) or any(map(vocabulary.is_answer, sheet.columns))

    def is_stray(table: Table) -> bool:
        if table.file.named or len(table.sheet.table) >= _FEWEST_TRIALS:
            return False
        return not (_holds(table.sheet, *TALLIES) or has_answers(table))

    if not any(has_answers(table) for tables in by_file.values() for table in tables):
        return by_file
    return {file: [] if all(map(is_stray, tables)) else tables for file, tables in by_file.items()}


def labelled(sheet: Sheet, has_siblings: bool) -> Sheet:
    """Each table of a file that gives several has a name of its own."""
    return replace(sheet, name=f"{sheet.name} {sheet.title}") if has_siblings else sheet


def _tables_of(file: File, opener: Opener, inquiry: Inquiry) -> list[Table]:
    sheets = opener.tables(file)
    asked = list(inquiry.options.table)
    if asked and sheets[0].title:
        titles = ["+".join(asked)] if sheets[0].kind is Kind.VARIABLE else asked
        reason = "you chose it"
    elif len(sheets) == 1:
        return [Table(file, sheets[0], "")]
    elif sheets[0].kind is Kind.VARIABLE:
        titles = [_likeliest_variable(sheets, opener.vocabulary, inquiry)]
        reason = "its columns' names fit best"
    else:
        known = [sum(map(opener.vocabulary.is_familiar, sheet.columns)) for sheet in sheets]
        enough = 0 if sheets[0].kind is Kind.LIST else min(2, max(known))
        titles = [sheet.title for sheet, n in zip(sheets, known, strict=True) if n >= enough]
        reason = "its columns have familiar names"
    inquiry.explain("table", reason)
    picked = [pick(sheets, title) for title in titles]
    several = len(picked) > 1
    return [Table(file, labelled(sheet, several), sheet.title, several) for sheet in picked]


def _holds(sheet: Sheet, *fields: str) -> bool:
    """Whether a vector's name says that it is one of the fields."""
    names = [column.rpartition(".")[2] for column in sheet.columns if column not in sheet.scalars]
    return any(fits(field, name) for field in fields for name in names)


def _likeliest_variable(sheets: Sequence[Sheet], vocabulary: Vocabulary, inquiry: Inquiry) -> str:
    """The one with the user's columns, and then with a level and an answer. Its twins come too."""
    options = inquiry.options
    mapped = [name for name in options.columns.values() if name]
    user_chooses = STRUCT in (*options.where, *mapped)

    def is_practice(sheet: Sheet) -> bool:
        return bool(_PRACTICE.search(sheet.title)) and not user_chooses

    def merit(sheet: Sheet) -> tuple[int, ...]:
        columns = [sheet.find(name) for name in mapped]
        has_level = "level" in options.columns or _holds(sheet, "level")
        has_answer = bool(set(_OUTCOMES) & set(options.columns)) or _holds(sheet, *_OUTCOMES)
        return (
            sum(column is not None and column not in sheet.scalars for column in columns),
            has_answer,
            not is_practice(sheet),
            has_level,
            sum(column in sheet.own_columns for column in columns),
            sum(map(vocabulary.is_familiar, sheet.own_columns)),
            len(sheet.table),
        )

    best = max(sheets, key=merit)
    twins = [s for s in sheets if s is best or (is_alike(best, s) and not is_practice(s))]
    return "+".join(sheet.title for sheet in twins)


def _may_hold_trials(table: Table, vocabulary: Vocabulary) -> bool:
    sheet = table.sheet
    if is_summary(sheet):
        return False
    # A table with strange names is still asked about, for it may be a subject's only file.
    if table.file.path.suffix.lower() not in (*RECORDS, *SAVED):
        return True
    vectors = [column for column in sheet.columns if column not in sheet.scalars]
    return _holds(sheet, *_OUTCOMES) or sum(map(vocabulary.is_familiar, vectors)) > 1


def unread_tables(
    tables: Sequence[Table], sources: Sequence[Source], opener: Opener
) -> list[tuple[Table, Sheet]]:
    """Each table that gave no column, with one that was read from the same file."""
    used: dict[File, set[str]] = {}
    for table, source in zip(tables, sources, strict=True):
        titles = used.setdefault(table.file, set())
        titles |= {table.title, *table.title.split("+")}
        for column in source.columns.values():
            titles |= {f"{table.title}.{column}", column}
            if column in table.sheet.borrowed:
                titles.add(column.rpartition(".")[0] or TOP_LEVEL)
    firsts = {table.file: table for table in tables if table.title}
    return [
        (table, sheet)
        for file, table in firsts.items()
        for sheet in opener.tables(file)
        if sheet.title not in used[file]
    ]


def tell_of_tables(
    tables: Sequence[Table], unread: Sequence[tuple[Table, Sheet]], inquiry: Inquiry
) -> None:
    """Name the tables that were not read, once for all the files."""
    titles = [table.title for table in tables if table.title]
    if len(titles) < 2 and not unread:
        return
    said = f"Tables read: {some(titles)}."
    if unread:
        said += f" Not read: {some(sheet.title for _, sheet in unread)}."
        said += f" To choose, give {argument('table')}."
    inquiry.account.note(said)
    rivals = []
    for table, sheet in unread:
        inquiry.not_read[f"{table.file.key}: {sheet.title}"] = "another table was chosen"
        is_apart = len(sheet.table) != len(table.sheet.table)
        if is_apart and _holds(sheet, *_OUTCOMES) and not _PRACTICE.search(sheet.title):
            rivals.append(sheet.title)
    if rivals and not inquiry.options.table:
        inquiry.account.warn(
            f"Tables that were not read hold answers too: {some(rivals)}. "
            f"If the trials are there, give {argument('table')}."
        )
