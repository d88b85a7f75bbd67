"""Decide which of a file's columns holds which field, and stop where that is in doubt."""

import re
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from psychsim.core.errors import InputError, not_known
from psychsim.readers import values
from psychsim.readers.options import Doubt, mapping
from psychsim.readers.sheet import Sheet

NAMES = ("group", "subject", "task")
ORDINALS = ("session", "day", "phase", "block", "trial")
COUNTS = ("n_trials", "n_correct", "n_right")
CARRIED = ("time", "rt", "alternatives", "feedback", "evidence", "prediction_error", "gain")
SIDED = ("level_left", "level_right")
# These are turned into a level or into counts as they are read.
DERIVED = (*SIDED, "n_incorrect", "proportion_correct")
FIELDS = (*NAMES, *ORDINALS, "level", "side", "response", "correct", *COUNTS, *CARRIED, *DERIVED)
_STRENGTH = "(level|intensity|contrast|coherence|coh)"

_NUMBERED = "(id|n|nr|no|num|number|idx|index)?"
# Patterns for a column's name, in lower case without spaces or dashes. A later pattern is tried
# only if no column fits an earlier one. The fields are settled in this order.
_GUESSES: dict[str, tuple[str, ...]] = {
    "level": (
        "level",
        r"(.*\.)?intensity",
        "(level|intensity|(stim|stimulus|signal)(level|intensity|strength)|contrast|coherence|coh)(db)?",
    ),
    "n_correct": ("(n|num)(correct|corr)",),
    "n_right": ("(n|num)right",),
    **{f"level_{side}": (f"{side}{_STRENGTH}|{_STRENGTH}{side}",) for side in ("left", "right")},
    "correct": (r"(is|was)?correct|corr|acc|accuracy|.+\.(corr|response|acc)",),
    "proportion_correct": ("(p|prop|proportion|frac|fraction|pct|percent|percentage|%)correct|pc",),
    "n_trials": ("(n|num)(trials|total)", "n|total|trials"),
    "n_incorrect": ("(n|num)?(incorrect|wrong|errors)",),
    "side": ("side", r"(true|correct|corr)(side|response|resp|answer|ans|key)|.+\.cresp"),
    "response": ("response", "choseright|choice|resp|keypress", r".+\.(keys|resp)"),
    "subject": ("subject", f"(participant|subject|subj|sub|observer){_NUMBERED}|pid"),
    **{field: (field, field + _NUMBERED) for field in ORDINALS},
    **{field: (field.replace("_", ""),) for field in ("group", *CARRIED)},
    "task": ("task", r".+\.label"),
    "rt": ("rt", r"(reaction|response)time|rt(ms|s|sec)|latency|.+\.rt"),
}
_DECISIVE = (
    "level",
    "correct",
    "subject",
    *COUNTS,
    *DERIVED,
)  # doubt about the others only drops them


def simple(name: object) -> str:
    """A column's name without its case, its spacing, or a unit or number in brackets."""
    return re.sub(r"^spreadsheet:|\(.*\)$|\[.*\]$|[\s_\-#]", "", str(name).lower())


def familiar(mapped: Mapping[str, str]) -> Callable[[str], bool]:
    """Tells whether a cell reads like the name of a field's column."""
    patterns = [p.replace(".+", r"\w+").replace(".*", r"\w+") for g in _GUESSES.values() for p in g]
    known = re.compile(
        "|".join(patterns + [re.escape(simple(c)) for c in mapped.values() if not c.isdecimal()])
    )
    return lambda cell: len(cell) < 100 and bool(known.fullmatch(simple(cell)))


def checked_map(columns: Mapping[str, str] | None) -> dict[str, str]:
    mapped = {}
    for field, column in (columns or {}).items():
        if field.strip().lower() not in FIELDS:
            swapped = f" Write --map {column}={field}." if str(column).lower() in FIELDS else ""
            raise InputError(
                f"--map {field}={column}: the field {not_known(field, FIELDS)}{swapped}"
            )
        mapped[field.strip().lower()] = str(column).strip()
    return mapped


def find_column(table: pd.DataFrame, name: str) -> str | None:
    spellings: tuple[Callable[[str], str], ...] = (str, str.lower, simple)
    for spell in spellings:
        if len(found := [column for column in table if spell(column) == spell(name)]) == 1:
            return found[0]
    return None


def mapped_columns(sheet: Sheet, mapped: Mapping[str, str]) -> dict[str, str]:
    """The columns that the user named. Of several files, some may use the field's own name."""
    found = {}
    for name in mapped.values():
        _join_loops(sheet, name)
    for field, name in mapped.items():
        if name and (column := find_column(sheet.table, name)):
            found[field] = column
        elif name and not find_column(sheet.table, field):
            reason = not_known(name, sheet.columns)
            raise InputError(f"{sheet.place}: --map {field}={name}: the column {reason}")
    return found


def _join_loops(sheet: Sheet, name: str) -> None:
    """Make the column "a+b" of two that fill different rows, and a column `loop` to say which."""
    parts = [find_column(sheet.table, part.strip()) for part in name.split("+")]
    if len(parts) < 2 or not all(parts) or find_column(sheet.table, name):
        return
    table = sheet.table[parts]
    if (shared := table.count(axis=1) > 1).any():
        raise InputError(
            f"{sheet.place}, row {shared.idxmax()}: more than one of {name} has a value, so they "
            "cannot be joined. Map one of them."
        )
    joined = {name: table.astype("string").bfill(axis=1).iloc[:, 0]}
    if "loop" not in sheet.table:
        loop = table.notna().idxmax(axis=1).str.rsplit(".", n=1).str[0]
        joined["loop"] = loop.where(joined[name].notna())
    sheet.table = sheet.table.assign(**joined)


def read_field(sheet: Sheet, field: str, column: str, named: bool = False) -> Any:
    """A column's cells as that field. `named`: the user said that it is one."""
    cells = sheet.table[column]
    if field in ("level", *SIDED):
        return values.numbers(cells, sheet.separator)
    if field == "rt":
        times = values.loosely(cells, sheet.separator)
        return np.where(times > 0, times, np.nan)  # 0 and -1 are codes for no answer
    if field == "proportion_correct":
        return values.shares(cells, sheet.separator)
    if field in (*COUNTS, "n_incorrect"):
        return values.whole_numbers(cells, sheet.separator)
    if field == "correct":
        # -1 and +1 under "correct" may be the true side, but a PsychoPy staircase means wrong.
        return values.truths(cells, signed=named or column.lower().endswith(".response"))
    if field in ("side", "response"):
        return values.codes(cells)
    return values.labels(cells, ordinal=field not in NAMES)


def guess_columns(
    sheet: Sheet, given: Mapping[str, str], refused: set[str], notes: list[str]
) -> dict[str, str]:
    """Complete `given`, except for `refused` fields. No column is guessed as a second field."""
    chosen = dict(given)
    trials = np.ones(len(sheet.table), bool)  # narrowed to the rows that have what is settled
    for field, patterns in _GUESSES.items():
        if field not in chosen and field not in refused and _wanted(field, chosen):
            for pattern in patterns:
                free = [c for c in sheet.table if c not in chosen.values()]
                fitting = [c for c in free if re.fullmatch(pattern, simple(c))]
                if column := _best(sheet, field, _likeliest(fitting, chosen), trials, notes):
                    chosen[field] = column
                    break
        if field in ("level", "correct") and field in chosen:
            trials &= sheet.table[chosen[field]].notna().to_numpy()
    if "response" in chosen and "n_trials" not in chosen and "proportion_correct" not in given:
        chosen.pop("proportion_correct", None)  # a running score beside the trials
    if "correct" in chosen and "correct" not in given:
        _check_not_the_side(sheet, chosen)
    return chosen


def counted(chosen: Mapping[str, str]) -> bool:
    """Whether the rows are counts of trials."""
    return bool({"n_correct", "n_right", "proportion_correct"} & set(chosen))


def _wanted(field: str, chosen: Mapping[str, str]) -> bool:
    """Whether a field is still worth guessing, beside those that are settled."""
    return {
        "level": not set(SIDED) & set(chosen),
        **dict.fromkeys(SIDED, "level" not in chosen),
        "correct": not counted(chosen),
        "proportion_correct": not (counted(chosen) or "correct" in chosen),
        "n_trials": counted(chosen) and "n_incorrect" not in chosen,
        "n_incorrect": "n_correct" in chosen and "n_trials" not in chosen,
    }.get(field, True)


def _likeliest(columns: list[str], chosen: Mapping[str, str]) -> list[str]:
    """Of PsychoPy's keyboards, the one that was scored."""
    scored = chosen.get("correct", "").lower().removesuffix(".corr").removesuffix(".acc") + "."
    return [column for column in columns if column.lower().startswith(scored)] or columns


def _best(sheet: Sheet, field: str, columns: list[str], trials: Any, notes: list[str]) -> Any:
    """The fullest of the columns that can be read as the field, provided that they agree."""
    if len(columns) == 1 and field not in ("side", "response"):
        return columns[0] if (sheet.table[columns[0]].notna().to_numpy() & trials).any() else None
    read = {}
    for column in columns:
        try:
            cells = pd.Series(np.asarray(read_field(sheet, field, column), object)[trials])
        except values.BadValue:
            continue
        if cells.notna().any():
            read[column] = cells
    if not read:
        return None
    fullest = max(read, key=lambda column: (read[column].count(), column.lower().endswith("corr")))
    if all(_agree(read[fullest], cells) for cells in read.values()):
        return fullest
    doubt = f"{sheet.place}: {field} could be any of {', '.join(read)}, and they differ."
    if field not in _DECISIVE:
        notes.append(f"{doubt} None was used. To use one, add --map {field}=COLUMN.")
        return None
    # A column that never varies, such as the score of a screen that takes no answer, comes last.
    ranked = sorted(read, key=lambda column: read[column].nunique() < 2)
    proposals = [mapping(f'For "{column}", add {{}}.', **{field: column}) for column in ranked]
    if pd.DataFrame(read).count(axis=1).max() == 1:
        proposals.append(mapping("For all of their rows, add {}.", **{field: "+".join(read)}))
    raise Doubt(doubt, proposals, f"Name one with --map {field}=COLUMN.")


def _agree(first: pd.Series, second: pd.Series) -> bool:
    both = first.notna() & second.notna()
    return bool(both.any() and (first[both] == second[both]).all())


def _check_not_the_side(sheet: Sheet, chosen: dict[str, str]) -> None:
    """Some labs call the true side "correct"."""
    column = chosen["correct"]
    found = set(values.codes(sheet.table[column]).cat.categories)
    if found in ({"-1", "1"}, {"1", "2"}, {"left", "right"}, {"l", "r"}):
        if found == {"-1", "1"} and column.lower().endswith(".response"):
            return
        raise Doubt(
            f'{sheet.place}: the column "{column}" holds {" and ".join(sorted(found))}.',
            [
                mapping("If that is the true side, add {}.", side=column),
                mapping("If it scores the answer, with -1 for wrong, add {}.", correct=column),
            ],
            "If it scores the answer, recode it as 1 and 0.",
        )
