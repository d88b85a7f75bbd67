"""The order in time of each subject's files, and whether they are sessions."""

import re
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from datetime import UTC, datetime
from typing import NamedTuple

import numpy as np
import pandas as pd

from psychsim.core.mentions import argument
from psychsim.core.stages import stage_of
from psychsim.readers import values
from psychsim.readers.account import some
from psychsim.readers.apply.merging import SOURCE
from psychsim.readers.fields import find_column
from psychsim.readers.infer.inquiry import Inquiry
from psychsim.readers.infer.stems import without_times

_CELL = ("subject", "group", "task", "day", "session", "phase", "block")
# As PsychoPy writes it (2019_Mar_28_1405, 2024-03-28_14h05.59), or in ISO 8601.
_DATE = re.compile(r"(\d{4})[-_](\d\d|[A-Za-z]{3})[-_](\d\d)(?:[-_ T](\d\d)[h:.-]?(\d\d))?")
_YEAR_LAST = re.compile(r"(?<!\d)\d\d[-_.]?(\d\d|[A-Za-z]{3})[-_.]?20\d\d(?!\d)")
_MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]
_GORILLA_TIME = "UTC Timestamp"  # in milliseconds since 1970
# The columns in which lab.js, OpenSesame and E-Prime give the time, and how they write it.
_STAMPS = {
    "timestamp": (),
    "datetime": ("%a %b %d %H:%M:%S %Y", "%m/%d/%y %H:%M:%S"),
    "SessionDate": ("%m-%d-%Y",),
}


class Order(NamedTuple):
    sources: list[int]  # their positions, from the first in time to the last
    by: str = ""  # a column of times
    are_sessions: bool = False


def people_in(rows: pd.DataFrame, sources: int) -> list[set[str]]:
    people: list[set[str]] = [set() for _ in range(sources)]
    for source, subject in rows[[SOURCE, "subject"]].drop_duplicates().itertuples(index=False):
        people[source].add(str(subject))
    return people


def infer_order(rows: pd.DataFrame, names: Sequence[str], inquiry: Inquiry) -> Order:
    """`names` are those of the sources, which come in the order of their paths."""
    people = people_in(rows, len(names))
    busiest, most = Counter(subject for each in people for subject in each).most_common(1)[0]
    if most == 1:
        inquiry.explain("files", "in the order of their names")
        return Order(list(range(len(names))))
    firsts = rows.drop_duplicates(SOURCE).set_index(SOURCE)
    are_sessions = _share_cells(rows, names, inquiry)
    needs_order = are_sessions or not _are_numbered(firsts)
    dates = _dates(firsts, names, needs_order)
    if dates:
        order = sorted(firsts.index, key=dates.__getitem__)
    else:
        order = sorted(firsts.index, key=_stages(firsts, names).__getitem__)
    # Gorilla saves a file for each task, with everyone in it.
    by_timestamps = needs_order and _GORILLA_TIME in rows and max(map(len, people)) > 1
    basis = "date" if dates else "name"
    if by_timestamps:
        basis = _GORILLA_TIME
        inquiry.explain("order_by", "each subject may have had their own order")
    inquiry.explain("files", f"in order of {basis}")
    if are_sessions:
        inquiry.explain("files_are_sessions", "no column tells a subject's files apart")
    series = rows[[column for column in (SOURCE, "subject", "task") if column in rows]]
    if needs_order and _spans_files(series):
        example = some(names[source] for source in order if busiest in people[source])
        is_told = dates or by_timestamps or _names_give_order(series, firsts, names)
        tell = inquiry.account.note if is_told else inquiry.account.warn
        tell(
            f"A subject's files were {'numbered as sessions' if are_sessions else 'ordered'} by "
            f"{basis}, as in: {example}. If that is not their order in time, give "
            f"{argument('pattern')}, or change the order in the reading."
        )
    empty = [source for source in range(len(names)) if not people[source]]
    return Order([*map(int, order), *empty], _GORILLA_TIME if by_timestamps else "", are_sessions)


def _spans_files(series: pd.DataFrame) -> bool:
    """Whether any subject has one task in several files."""
    return bool(series.drop_duplicates().drop(columns=SOURCE).duplicated().any())


def _dates(firsts: pd.DataFrame, names: Sequence[str], widely: bool) -> dict[int, datetime]:
    """Each source's date, if all have one of a kind. `widely` looks beyond a column `date`."""
    column = find_column(firsts, "date")
    texts = firsts[column].astype(str) if column else pd.Series("", firsts.index)
    ways = [{n: _date(str(text)) or _date(names[n]) for n, text in texts.items()}]
    if widely and _GORILLA_TIME in firsts:
        stamps = zip(firsts.index, values.loosely(firsts[_GORILLA_TIME]), strict=True)
        ways.insert(0, {n: _from_milliseconds(stamp) for n, stamp in stamps})
    for name, forms in _STAMPS.items():
        if widely and name in firsts:
            ways.append({n: _date(str(text), forms) for n, text in firsts[name].items()})
    complete = (dates for dates in ways if all(dates.values()) and len(set(dates.values())) > 1)
    return next(complete, {})  # type: ignore[arg-type]


def _from_milliseconds(stamp: float) -> datetime | None:
    return datetime.fromtimestamp(stamp / 1000, UTC) if 0 < stamp < 1e13 else None


def _date(text: str, forms: Sequence[str] = ()) -> datetime | None:
    for form in forms:
        with suppress(ValueError):
            return datetime.strptime(text, form)
    match = _DATE.search(text)
    if match:
        year, month, day, hour, minute = match.groups("0")
        with suppress(ValueError):
            number = int(month) if month.isdecimal() else _MONTHS.index(month.lower()) + 1
            return datetime(int(year), number, int(day), int(hour), int(minute))
    return None


def _stages(firsts: pd.DataFrame, names: Sequence[str]) -> dict[int, int]:
    """Pretests come first, although "post" sorts before "pre"."""
    labels = firsts[[column for column in ("phase", "session") if column in firsts]]
    return {
        source: stage_of(" ".join(map(str, [*cells, names[source]])), anywhere=True)
        for source, *cells in labels.itertuples()
    }


def _names_give_order(series: pd.DataFrame, firsts: pd.DataFrame, names: Sequence[str]) -> bool:
    """Numbers and stages do. The alphabet does not, nor does a date with its year last."""
    files = series.drop_duplicates()
    stages = _stages(firsts, names)
    words = files[SOURCE].map(lambda source: without_times(names[source]))
    by_stage = files.assign(**{SOURCE: files[SOURCE].map(stages)})
    by_stage_and_words = by_stage.assign(words=words)
    is_by_words = len(by_stage_and_words.drop_duplicates()) > len(by_stage.drop_duplicates())
    return not is_by_words and not any(map(_YEAR_LAST.search, names))


def _are_numbered(firsts: pd.DataFrame) -> bool:
    """Whether the files' own columns place them in time."""
    column = next((name for name in ("day", "session", "phase", "block") if name in firsts), None)
    if column is None:
        return False
    return pd.api.types.is_numeric_dtype(firsts[column]) and not firsts[column].hasnans


def _are_parts_of_sessions(cells: pd.DataFrame, design: list[str]) -> bool:
    """Sessions that were numbered with care are believed: each subject has several, all alike."""
    if "session" not in cells:
        return False
    sessions = cells.groupby("subject", observed=True, dropna=False)["session"].nunique()
    files = cells.groupby(design, observed=True, dropna=False).size()
    return sessions.min() > 1 and files.nunique() == 1


def _share_cells(rows: pd.DataFrame, names: Sequence[str], inquiry: Inquiry) -> bool:
    """Whether files have trials that no column tells apart, so that each must be a session.

    If the columns do tell most files apart, the others are more likely mislabelled.
    """
    design = [column for column in _CELL if column in rows]
    cells = rows[[SOURCE, *design]].drop_duplicates()
    shared = cells.duplicated(design, keep=False).to_numpy()
    if not shared.any():
        return False
    periods = [c for c in ("day", "session") if c in cells and cells[c].nunique() > 1]
    if _are_parts_of_sessions(cells, design):
        inquiry.account.note(
            "Each session has several files, which were pooled. If they are conditions, give "
            f"{argument('pattern')} a field for that part of their names."
        )
        return False
    if not periods or np.mean(shared) >= 0.5:
        return True
    claims = []
    for key, rivals in cells[shared].groupby(["subject", *periods], observed=True, dropna=False):
        when = ", ".join(f"{name} {value}" for name, value in zip(periods, key[1:], strict=True))
        files = " and ".join(names[source] for source in rivals[SOURCE].unique())
        claims.append(f"{files} both claim subject {key[0]}, {when}")
    inquiry.account.warn(
        f"The files {'; '.join(claims[:5])}. Their trials were pooled. If one is mislabelled, "
        f"correct it, or take the subject and the day from the names with {argument('pattern')}."
    )
    return False
