"""What the columns of a log mean for the analysis: which are cells, groups, tasks and time."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from psychsim.core.errors import InputError, not_known
from psychsim.core.mentions import argument
from psychsim.core.stages import POSTTEST, PRETEST, stage_of
from psychsim.psychometrics.data.grouping import first_rows, number, per_name, sorting

DEFAULT_BY = ("group", "subject", "task", "block")
PERIODS = ("phase", "day", "session")
TIME = (*PERIODS, "block", "trial", "time")
_SHORTEST_BLOCK = 5  # trials; a shorter run of one block number is taken for a slip
_DATE = re.compile(r"\d{4}[-/.]\d\d?[-/.]\d\d?([ T][\d:.]+)?")  # year first, which is unambiguous
_NUMBERED = re.compile(r"(?i)(d|day|s|ses|sess|session|visit|week)[-_ ]?\d+")
By = str | Sequence[str] | None


@dataclass(frozen=True)
class Design:
    by: list[str]  # the cells of the threshold table
    groups: list[str]  # columns that differ between subjects
    tasks: list[str]  # columns that differ within a subject, other than by time
    subject: list[str]  # ["subject"], if there is such a column
    separable: bool = True  # whether each cell holds the trials of one person only
    levelled: bool = True  # whether the log has levels
    one_observer: bool = False

    @property
    def time(self) -> list[str]:
        return [column for column in self.by if column in TIME]

    @property
    def person(self) -> list[str]:
        return self.groups + self.subject

    @property
    def series(self) -> list[str]:
        """One subject on one task."""
        return self.person + self.tasks

    @property
    def one_person_a_cell(self) -> bool:
        return self.separable or set(self.person) <= set(self.by)


def design_of(sample: pd.DataFrame, by: By, notes: list[str], more_people: bool = False) -> Design:
    """`sample` has every column, and every row that was not simulated. The log may have
    `more_people` than it does.
    """
    cells = _cells(sample, by)
    person = _present(sample, ("group", "subject"))
    others = [c for c in cells if c not in (*TIME, "group", "subject", "task")]
    if "block" in cells:
        series = person + _present(sample, ["task"]) + others
        cells = _keeping_blocks_apart(sample, cells, series, notes)
    people = number(sample, person)
    between = [  # the columns that have one value for each person
        column
        for column in others
        if people.max() > 0 and number(sample, [column], people).max() == people.max()
    ]
    subject = _present(sample, ["subject"])
    has_one_name = bool(number(sample, subject or person).max() == 0)
    return Design(
        by=cells,
        groups=_present(sample, ["group"]) + between,
        tasks=_present(sample, ["task"]) + [c for c in others if c not in between],
        subject=subject,
        separable="subject" in cells and number(sample, subject).max() == people.max(),
        levelled="level" in sample,
        one_observer=has_one_name and not more_people,
    )


def _present(table: pd.DataFrame, columns: Sequence[str]) -> list[str]:
    return [column for column in columns if column in table]


def _cells(sample: pd.DataFrame, by: By) -> list[str]:
    if by is None:
        cells = _present(sample, DEFAULT_BY)
        if "block" in cells:
            return cells
        for period in _present(sample, ("day", "session", "phase")):
            if number(sample, [*cells, period]).max() > number(sample, cells).max():
                cells.append(period)
        return cells
    names = [name.strip() for name in (by.split(",") if isinstance(by, str) else by)]
    if [name.lower() for name in names] in ([], ["none"]):
        return []
    # A column that was taken for a field may be called by either name.
    known = {column.lower(): field for column, field in sample.attrs.get("renamed", {}).items()}
    known |= {str(column).lower(): column for column in sample.columns}
    for name in names:
        if name not in sample and name.lower() not in known:
            raise InputError(f"{argument('by')}: the column {not_known(name, sample.columns)}")
    return list(dict.fromkeys(name if name in sample else known[name.lower()] for name in names))


def _keeping_blocks_apart(
    sample: pd.DataFrame, cells: list[str], series: list[str], notes: list[str]
) -> list[str]:
    """Add the periods in which block numbers restart, so that unlike blocks are not pooled."""
    blocks = number(sample, [*series, *(c for c in cells if c in TIME)])
    added = []
    for period in _present(sample, PERIODS):
        finer = number(sample, [period], blocks)
        if finer.max() > blocks.max():
            added.append(period)
            blocks = finer
    if added:
        notes.append(
            f"Block numbers restart, so cells are also split by {' and '.join(added)}. "
            f"Leave block out of {argument('by')} to pool blocks."
        )
    position = cells.index("block")
    cells = cells[:position] + added + cells[position:]
    if _returns_to_blocks(sample, series + [c for c in cells if c in PERIODS]):
        raise InputError(_restart_message(sample, blocks, series))
    return cells


def _returns_to_blocks(table: pd.DataFrame, keys: list[str]) -> bool:
    """Whether a subject goes through long blocks, and then through some of them again."""
    if table["block"].hasnans:
        table = table[table["block"].notna()]
    if table.empty:
        return False
    series = number(table, keys)
    has_running_trials = _tells_rows_apart(table, "trial", series)
    if has_running_trials:
        order = sorting(series, pd.factorize(table["trial"], sort=True)[0])
    else:
        order = sorting(series)
    blocks = number(table, ["block"], series)[order]

    # A run is a stretch of rows with one block number. Slips are passed over.
    starts = np.flatnonzero(np.append(True, blocks[1:] != blocks[:-1]))
    is_long = np.diff(starts, append=len(blocks)) >= _SHORTEST_BLOCK
    long_runs = blocks[starts[is_long]]
    visits = long_runs[np.diff(long_runs, prepend=-1) != 0]
    are_interleaved = len(table) < 2 * _SHORTEST_BLOCK * len(starts)
    if len(visits) == len(set(visits)) or are_interleaved:
        return False

    # A file sorted by something else also returns to its blocks, but not to its trial numbers.
    if "trial" in table:
        block = number(table, [*keys, "block"])
        return has_running_trials or not _tells_rows_apart(table, "trial", block)
    if "level" not in table:
        return True
    # If it is sorted by level, the level changes no more often than the block does.
    return bool(np.count_nonzero(np.diff(table["level"].to_numpy(float)[order])) > len(starts))


def _tells_rows_apart(table: pd.DataFrame, column: str, within: np.ndarray) -> bool:
    """Whether there is such a column, and none of its values repeats `within` a number."""
    return column in table and bool(number(table, [column], within).max() + 1 == len(table))


def _restart_message(table: pd.DataFrame, blocks: np.ndarray, series: list[str]) -> str:
    candidates = [
        str(column)
        for column in table.columns
        if column not in (*series, *TIME, "level", "side", "response", "correct")
        and blocks.max() < number(table, [column], blocks).max() < len(table) / 10
        and not _returns_to_blocks(table, [*series, column])
    ]
    remedy = "Add a column for the day or session, and name it with "
    remedy += argument("columns", {"session": "COLUMN"})
    if candidates:
        remedy = (
            f"Columns that tell them apart: {', '.join(candidates)}. "
            f"Add {argument('columns', {'session': candidates[0]})}, or take it as the task"
        )
    return (
        "Block numbers restart, and no day, session or phase says why, so unlike blocks would "
        f"be pooled. {remedy}, or leave block out of {argument('by')}."
    )


def in_time_order(table: pd.DataFrame, design: Design) -> pd.DataFrame:
    """Each subject's rows together and in order. Names that tell no time keep the file's order."""
    person = number(table, design.person)
    columns = []
    if not _tells_rows_apart(table, "trial", person):  # or else the trial's number is enough
        columns = _periods_and_block(table, design, person)
    keys = [_order_of_people(table, person)]
    period = person  # numbers the rows that the columns so far do not tell apart
    for column in columns:
        keys += _keys_in_time(table, column, person, period)
        period = number(table, [column], period)
    if "trial" in table and _tells_rows_apart(table, "trial", number(table, design.tasks, period)):
        keys += _keys_in_time(table, "trial", person, period)
    return table.iloc[sorting(*keys)]


def _periods_and_block(table: pd.DataFrame, design: Design, person: np.ndarray) -> list[str]:
    """The columns to sort by, from the longest period to the shortest."""
    periods = _present(table, ("day", "session", "phase"))
    if "phase" in periods and _each_comes_once(person, number(table, ["phase"], person)):
        periods = ["phase", *periods[:-1]]  # days may be counted afresh in each phase
    if "block" in table and not _returns_to_blocks(table, design.series + periods):
        return [*periods, "block"]
    return periods


def _keys_in_time(
    table: pd.DataFrame, column: str, person: np.ndarray, within: np.ndarray
) -> list[np.ndarray]:
    """The keys that put a column's values in order, `within` each longer period."""
    times = _as_times(table[column])
    if times is None:
        return [_pretests_first(table[column], within), number(table, [column], within)]
    if times.hasnans:  # a row with no number stays after the row before it
        times = times.astype(float).groupby(person).ffill().fillna(-np.inf)
    return [times.to_numpy()]


def _as_times(column: pd.Series) -> pd.Series | None:
    """Numbers that rise with time, if the column has numbers, dates or names such as "day 2"."""
    if pd.api.types.is_numeric_dtype(column):
        return column
    codes, values = pd.factorize(column)
    names = [str(value) for value in values]
    are_dates = all(_DATE.fullmatch(name) for name in names)
    prefixes = {re.sub(r"[-_ \d]", "", name).lower() for name in names}
    are_numbered = len(prefixes) == 1 and all(_NUMBERED.fullmatch(name) for name in names)
    if not (are_dates or are_numbered):
        return None
    numbers = [tuple(map(int, re.findall(r"\d+", name))) for name in names]
    places = {each: place for place, each in enumerate(sorted(numbers))}
    by_code = np.array([*(places[each] for each in numbers), np.nan])  # an empty cell's is -1
    return pd.Series(by_code[codes], column.index)


def _order_of_people(table: pd.DataFrame, person: np.ndarray) -> np.ndarray:
    """Subjects who each have a number of their own go by it, and others as they first appear."""
    if "subject" not in table:
        return person
    numbers = pd.to_numeric(table["subject"].iloc[first_rows(person)], errors="coerce")
    if numbers.hasnans or numbers.duplicated().any():
        return person
    return numbers.to_numpy(float)[person]


def _pretests_first(names: pd.Series, within: np.ndarray) -> np.ndarray:
    """A key that puts pretests first, where a file (sorted by name, say) has a posttest before."""
    stage = per_name(names, stage_of)
    rows = pd.Series(np.arange(len(names)))
    pretest_starts = rows.where(stage == PRETEST).groupby(within).min()
    posttest_starts = rows.where(stage == POSTTEST).groupby(within).min()
    is_reversed = (posttest_starts < pretest_starts).to_numpy()[within]
    return np.where(is_reversed, stage, 0)


def _each_comes_once(person: np.ndarray, phase: np.ndarray) -> bool:
    """Whether nobody goes back to a phase after leaving it."""
    runs = np.count_nonzero(np.diff(phase[np.argsort(person, kind="stable")])) + 1
    return runs == len(first_rows(phase))
