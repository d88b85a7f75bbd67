"""Open runs and a lab's files as one log, which can be read in parts."""

import os
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from psychsim.core.errors import InputError, not_known, notify
from psychsim.core.mentions import argument
from psychsim.core.messages import Message, Weight, note, only
from psychsim.core.scales import from_linear
from psychsim.core.stages import MISSING
from psychsim.readers import fields
from psychsim.readers.account import Account
from psychsim.readers.apply.merging import stacked
from psychsim.readers.arguments import Sources, find_sources, options_of
from psychsim.readers.infer.roles import could_be_condition
from psychsim.readers.lab import Lab
from psychsim.readers.options import Doubt
from psychsim.readers.reading import Reading
from psychsim.readers.selection import Where, check_selection, select
from psychsim.readers.telling import columns_taken, summary_notes
from psychsim.runs.run import Run

OBSERVED = "observed"  # the group of human trials that have none, beside a run's groups
_SAMPLED_SUBJECTS = 4  # of a run, which show its design
_FOR_FILES_ONLY = ("columns", "pattern", "table", "correct", "pedestal", "reading")


class Log:
    """A lab's files are held in memory. Runs stay where they are.

    The other arguments are those of `options_of`. Every column of the data is kept, but one that
    was taken for a field goes by the field's name. Each name in `extra` is also kept as it is,
    and `column` finds it.
    """

    def __init__(
        self, sources: Sources, *arguments: Any, keep_question: bool = False, **keywords: Any
    ) -> None:
        """`keep_question` puts any question about the files in `question`, unraised."""
        options = options_of(*arguments, **keywords)
        self.account = Account()
        files, self.runs = find_sources(sources, self.account)
        for run in self.runs:
            self._check_run(run)
        self.lab = Lab(files, options, self.account, beside_runs=bool(self.runs))
        self.question: Doubt | None = None
        try:
            if files:
                self.lab.read()
        except Doubt as doubt:
            if not keep_question:
                raise
            self.question = doubt
        for name in _FOR_FILES_ONLY:
            if getattr(options, name) and not self.lab.tables:
                raise InputError(
                    f"{argument(name)} is for a lab's files: a run's columns are known. Remove it."
                )
        self.reading: Reading | None = self.lab.reading if self.lab.tables else None
        self.scale = self.reading.scale if self.reading else options.scale or "linear"
        self.where = self.reading.where if self.reading else options.where
        self.with_unanswered = self.lab.trials  # a lab's trials, with those that have no answer
        self.doubts_of_chance = list(dict.fromkeys(self.lab.doubts_of_chance))
        self.taken = columns_taken(self.lab.reading)  # the files' columns, by field
        self._groups = [set(run.subjects["group"]) for run in self.runs]
        if self.runs and len(self.with_unanswered):
            self._place_beside_runs(self.with_unanswered)
        if not (self.runs or self.question):
            check_selection(self.where, self.lab.has_rows, self.account)

    @cached_property
    def human(self) -> pd.DataFrame:
        """A lab's trials that have an answer."""
        table = self.with_unanswered
        if MISSING not in table:
            return table
        table = table[~table[MISSING]].drop(columns=MISSING).reset_index(drop=True)
        whole = {"correct": bool, "side": np.int8, "response": np.int8}
        return table.astype(
            {c: kind for c, kind in whole.items() if c in table and not table[c].hasnans}
        )

    @property
    def size(self) -> int:
        """Its rows, before any `where` is applied to runs."""
        return len(self.with_unanswered) + sum(run.trial_count for run in self.runs)

    @property
    def rt_unit(self) -> str:
        """That of the lab's reaction times: "s", "ms", or nothing. A run's are in seconds."""
        return self.reading.rt_unit if self.reading else ""

    def column(self, name: str) -> str:
        """What the log calls a column of the data, or a field."""
        columns = [*self.with_unanswered, *(c for run in self.runs for c in next(run.parts()))]
        renamed = self._renamed()
        column = fields.find_column(dict.fromkeys(columns), name)
        column = column or renamed.get(fields.find_column(renamed, name) or "")
        if not column:
            raise InputError(f"The data's column {not_known(name, columns)}")
        return column

    def could_be_condition(self, column: str) -> bool:
        """Whether one of the lab's columns is neither an answer, a counter nor an identifier."""
        if column in self.taken.get("confidence", ()):  # it is kept under its own name too
            return False
        outcomes = [self.human[name] for name in ("correct", "response") if name in self.human]
        return could_be_condition(column, self.human[column], outcomes)

    def _renamed(self) -> dict[str, str]:
        return {column: name for name, columns in self.taken.items() for column in columns}

    def _check_run(self, run: Run) -> None:
        remedy = (
            f"Complete it with: psychsim run {run.path}/protocol.yaml --out {run.path} --resume"
        )
        if run.subjects.empty:
            raise InputError(f"{run.path}: the run is incomplete, with no finished part. {remedy}")
        stored = run.trial_count
        planned = run.info.get("trials", stored)
        if not run.info.get("complete") or stored < planned:
            held = f"it has {stored:,} of {planned:,} trials"
            caution = f"The run in {run.path} is incomplete: {held}. {remedy}"
            self.account.warn(caution)
            notify(caution)

    def _place_beside_runs(self, table: pd.DataFrame) -> None:
        if "group" not in table:
            table.insert(0, "group", OBSERVED)
        self._groups.append(set(table["group"].astype(str)))
        tasks = {task for run in self.runs for task in next(run.parts())["task"].cat.categories}
        if "task" not in table and len(tasks) == 1:
            task = tasks.pop()
            table["task"] = task
            self.account.note(f'The files name no task, so theirs was taken for "{task}".')

    def _simulated(self, index: int, account: Account) -> Iterator[pd.DataFrame]:
        run = self.runs[index]
        labels = [each.path.name if each.path else "run" for each in self.runs]
        label = labels[index]
        if labels.count(label) > 1:
            label += f" {index + 1}"
        # Beside other data, the run's subjects get its label, as do groups whose names clash.
        labelled = ["subject"] if len(self._groups) > 1 else []
        if any(self._groups[index] & other for i, other in enumerate(self._groups) if i != index):
            labelled.append("group")
        for table in run.parts():
            for name, wanted in self.where.items():
                column = fields.find_column(table, name)
                if column:
                    table = select(table, name, column, wanted, account)
                elif self.human.empty:
                    reason = not_known(name, table.columns)
                    raise InputError(f"{argument('where')}: the column {reason}")
            changed = {"level": from_linear(table["level"], self.scale)}
            for column in labelled:
                names = table[column].astype("category").cat
                changed[column] = names.rename_categories(lambda name: f"{label}: {name}")
            if "n_trials" in self.human:  # beside counts, a trial is a count of one
                right = table["response"] > 0
                changed |= {"n_trials": 1, "n_correct": table["correct"] + 0, "n_right": right + 0}
            if "rt" in table and self.rt_unit == "ms":
                changed["rt"] = table["rt"] * 1000
            if len(table):
                yield table.assign(**changed)

    def simulated(self) -> Iterator[pd.DataFrame]:
        """The runs' trials, in parts that hold whole subjects in time order."""
        any_kept = self.lab.has_rows
        for index in range(len(self.runs)):
            for table in self._simulated(index, self.account):
                any_kept = True
                yield table
        if self.runs:
            check_selection(self.where, any_kept, self.account)

    def parts(self) -> Iterator[pd.DataFrame]:
        """Those of the runs, and then the lab's trials with any that have no answer."""
        yield from self.simulated()
        yield self.with_unanswered

    def sample(self) -> pd.DataFrame:
        """Every human trial, and the start of each run."""
        parts = [next(self._simulated(i, Account()), None) for i in range(len(self.runs))]
        starts = [
            part[part["subject"].isin(part["subject"].unique()[:_SAMPLED_SUBJECTS])]
            for part in parts
            if part is not None
        ]
        return self._joined(starts)

    def whole(self) -> pd.DataFrame:
        return self._joined(list(self.simulated()))

    def _joined(self, simulated: list[pd.DataFrame]) -> pd.DataFrame:
        tables = [table for table in (*simulated, self.human) if len(table)]
        if not tables:
            for _ in self.simulated():  # a condition that matches nothing has a better message
                pass
            raise InputError(" ".join(["No trials were found. Check the files.", *self.notes]))
        table = stacked(tables)
        table.attrs = {"renamed": self._renamed()}
        return table

    @property
    def messages(self) -> list[Message]:
        """Which column was taken for what, how many rows were left out and why, and any doubts."""
        summary = summary_notes(self.lab, len(self.human))
        later = map(note, self.account.notes)
        return list(dict.fromkeys([*summary, *self.account.messages, *later]))

    @property
    def notes(self) -> list[str]:
        return [message.text for message in only(Weight.NOTE, self.messages)]

    @property
    def cautions(self) -> list[str]:
        return [message.text for message in only(Weight.WARNING, self.account.messages)]


def read_trials(
    path: Sources,
    columns: Mapping[str, str] | None = None,
    where: Where = None,
    *,
    scale: str | None = None,
    right: Any = None,
    encoding: str | None = None,
    pattern: str | None = None,
    table: str | Sequence[str] | None = None,
    correct: Any = None,
    pedestal: float | None = None,
    reading: str | os.PathLike[str] | None = None,
) -> pd.DataFrame:
    """Read a lab's files, or simulated runs, into one table of trials.

    Args:
        path: A file, a folder, a DataFrame or a run, or a list of them.
        columns: The data's column for each field that psychsim cannot find, such as
            `{"level": "coh"}`. This is `--map`.
        where: The rows to keep, such as `{"condition": [1, 2]}` or `{"rt": ">0.2"}`.
        scale: `"log10"`, `"db"` or `"db10"`, if the levels are logarithmic.
        right: The response code that means "right", such as `"j"`.
        encoding: The encoding of text files, such as `"shift_jis"`. By default it is detected.
        pattern: Takes fields from the end of each path, as `"{group}/P{subject}_day{day}.csv"`.
        table: The table to read, in a file that has several.
        correct: The code for a correct answer, if it is not 1, true or yes.
        pedestal: A number to subtract from the levels.
        reading: A `reading.yaml` to apply, in place of any guessing.

    Returns:
        The trials, under psychsim's names for the columns. The table's `attrs["notes"]` says how
            they were read.

    Example:
        ```python
        lab = pd.DataFrame({"gap": [1, 2, 4, 8], "ok": [0, 1, 1, 1]})
        trials = psychsim.read_trials(lab, columns={"level": "gap", "correct": "ok"})
        print(trials.attrs["notes"])
        ```
    """
    log = Log(
        path, columns, where, scale, right, encoding,
        pattern=pattern, table=table, correct=correct, pedestal=pedestal, reading=reading,
    )  # fmt: skip
    trials = log.whole()
    said = [*log.messages, *map(note, log.doubts_of_chance)]
    # Analysing these trials reads them again, and must not ask about a scale that is settled.
    settled = log.scale if reading is not None else scale
    trials.attrs |= {"notes": list(map(str, said)), "scale": settled}
    if log.account.left_out or (log.reading and log.cautions):
        notify(" ".join(message.text for message in log.messages))
    return trials
