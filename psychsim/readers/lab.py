"""Read a lab's files in two steps: infer a reading, or take the user's, and then apply it."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import pandas as pd

from psychsim.core.errors import InputError
from psychsim.core.mentions import argument
from psychsim.readers.account import Account, some
from psychsim.readers.apply.answers import resolve, unanswered_in
from psychsim.readers.apply.merging import SOURCE, check_copies, in_order, tidied
from psychsim.readers.apply.rows import file_labels, read_rows
from psychsim.readers.declared import amended, lend, listed_tables, with_lent_keys
from psychsim.readers.doubts import doubt_trials
from psychsim.readers.infer.columns import Choice
from psychsim.readers.infer.files import choose_files, no_data
from psychsim.readers.infer.inquiry import Inquiry
from psychsim.readers.infer.layout import infer_layout
from psychsim.readers.infer.names import vocabulary
from psychsim.readers.infer.order import infer_order, people_in
from psychsim.readers.infer.people import groups_from_folders
from psychsim.readers.infer.purposes import check_purpose, scored_as_detection
from psychsim.readers.infer.sides import NotAScore, with_sides
from psychsim.readers.infer.tables import Table, choose_tables, tell_of_tables, unread_tables
from psychsim.readers.opening import File, Opener
from psychsim.readers.options import Options, mapping
from psychsim.readers.pattern import Pattern
from psychsim.readers.reading import Reading, Source
from psychsim.readers.reading_file import load_reading
from psychsim.readers.sheet import Sheet
from psychsim.readers.stack import Stacker


@dataclass
class Lab:
    """What is known of a lab's files. If reading stops at a question, the rest still stands."""

    files: Sequence[File]
    options: Options
    account: Account
    beside_runs: bool = False
    has_rows: bool = False  # whether any row was chosen, with an answer or without
    tables: list[Table] = field(default_factory=list)  # one for each of the reading's sources
    reading: Reading = field(default_factory=lambda: Reading(()))
    trials: pd.DataFrame = field(default_factory=pd.DataFrame)
    doubts_of_chance: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        given = self.options.reading
        self._declared = load_reading(given) if given is not None else None
        if self._declared:
            self._declared = amended(self._declared, self.options)
            self.reading = self._declared
        encoding = self.options.encoding or self.reading.encoding
        self.opener = Opener(vocabulary(self._names_in_use()), encoding)
        self._stacker = Stacker()

    def read(self) -> None:
        """Fill in the reading and the trials."""
        inquiry = Inquiry(self.options, self.account)
        listed = self._declared and listed_tables(self._declared, self.files, self.opener, inquiry)
        choice = None
        if listed:
            self.tables, self.reading = listed
            rows = self._rows(self.account)
        else:
            if self._declared:
                lend(self._declared, inquiry)
            rows, choice = self._infer(inquiry)
        self.opener.tell(self.account)
        self.doubts_of_chance = inquiry.doubts_of_chance
        self.has_rows = len(rows) > 0
        if unanswered_in(rows).all():
            self._ask(inquiry)
            return
        places = [table.sheet.place for table in self.tables]
        check_copies(rows, places)
        trials = resolve(in_order(rows, self.reading), self.reading, self.account)
        trials = scored_as_detection(trials, self.options.measure, self.options.chance)
        check_purpose(trials, choice, inquiry)
        self._ask(inquiry)
        doubt_trials(trials, places, self.account)
        self.trials = tidied(trials, self.account)

    @property
    def unread_tables(self) -> list[tuple[Table, Sheet]]:
        return unread_tables(self.tables, self.reading.sources, self.opener)

    def _names_in_use(self) -> dict[str, list[str]]:
        names = {name: [column] for name, column in self.options.columns.items()}
        for source in self.reading.sources:
            for name, column in source.columns.items():
                if column not in names.setdefault(name, []):
                    names[name].append(column)
        return names | {"others": [*self.options.where, *self.reading.where, *self.options.extra]}

    def _rows(self, account: Account) -> pd.DataFrame:
        sheets = [table.sheet for table in self.tables]
        return read_rows(sheets, self.reading, self._stacker, self.options.extra, account)

    def _infer(self, inquiry: Inquiry) -> tuple[pd.DataFrame, Choice | None]:
        """Codes and order are inferred from the rows, so those are returned for applying."""
        options = inquiry.options
        pattern = Pattern(options.pattern) if options.pattern is not None else None
        files = choose_files(self.files, pattern, inquiry)
        if not files and self.beside_runs:
            self.reading = Reading((), not_read=inquiry.not_read)
            return pd.DataFrame(), None
        if not files:
            raise no_data(self.files)
        self.tables = choose_tables(files, self.opener, inquiry)
        if options.table and not any(table.title for table in self.tables):
            raise InputError(f"{argument('table')} is for files with several tables. Remove it.")
        layout = infer_layout(self.tables, pattern, self.opener, self._stacker, inquiry)
        inquiry.explain("scale", "you said so" if options.scale else "the default")
        self.reading = Reading(
            layout.sources,
            options.where,
            options.scale or "linear",
            options.pedestal or 0.0,
            options.encoding or "",
            not_read=inquiry.not_read,
            reasons=inquiry.reasons,
        )
        tell_of_tables(self.tables, self.unread_tables, inquiry)
        if not layout.is_complete:
            self._ask(inquiry)
        _check_use(options, layout.sources)
        rows = self._rows(self.account)
        if not unanswered_in(rows).all():
            rows = self._infer_answers(rows, inquiry)
            rows = self._infer_order(self._infer_groups(rows, inquiry), inquiry)
        return rows, layout.choice

    def _ask(self, inquiry: Inquiry) -> None:
        """Stop, if there are questions. They may arise from the wrong table."""
        others = [sheet.title for _, sheet in self.unread_tables]
        if inquiry.questions and others and not inquiry.options.table:
            inquiry.ask(
                f"If the trials are in another table than {self.tables[0].title} "
                f"({some(others, 5)}), name it with {argument('table', 'NAME')}."
            )
        inquiry.stop_for_questions()

    def _infer_answers(self, rows: pd.DataFrame, inquiry: Inquiry) -> pd.DataFrame:
        try:
            self.reading = with_sides(rows, self.reading, inquiry)
        except NotAScore:
            sources = self.reading.sources
            column = some(s.columns["correct"] for s in sources if "correct" in s.columns)
            self.account.note(
                f'"{column}" follows the response and is no score, so the sign gave the true side.'
            )
            inquiry.reasons["columns.correct"] = "the column of that name follows the response"
            unscored = [
                replace(source, columns={**source.columns, "correct": ""}, correct_codes={})
                for source in sources
            ]
            self.reading = replace(self.reading, sources=unscored)
            self.account.left_out.clear()
            self.account.unchosen.clear()
            rows = self._rows(self.account)
            self.reading = with_sides(rows, self.reading, inquiry)
        if self._declared:
            self.reading = with_lent_keys(self.reading, self._declared)
        return rows

    def _infer_groups(self, rows: pd.DataFrame, inquiry: Inquiry) -> pd.DataFrame:
        sources = self.reading.sources
        if len(sources) == 1:
            return rows
        groups = groups_from_folders(self.tables, sources, people_in(rows, len(sources)), inquiry)
        if not groups:
            return rows
        grouped = [
            replace(source, values={**source.values, "group": group})
            for source, group in zip(sources, groups, strict=True)
        ]
        self.reading = replace(self.reading, sources=grouped)
        return self._rows(Account())

    def _infer_order(self, rows: pd.DataFrame, inquiry: Inquiry) -> pd.DataFrame:
        if len(self.tables) == 1:
            return rows
        order = infer_order(rows, file_labels([table.sheet for table in self.tables]), inquiry)
        self.tables = [self.tables[n] for n in order.sources]
        self.reading = replace(
            self.reading,
            sources=[self.reading.sources[n] for n in order.sources],
            order_by=order.by,
            files_are_sessions=order.are_sessions,
        )
        places = pd.Series(order.sources).argsort().to_numpy()  # each source's new number
        return rows.assign(**{SOURCE: places[rows[SOURCE]]})


def _check_use(options: Options, sources: Sequence[Source]) -> None:
    """An option for a field that the data lack would do nothing."""
    fields = {name for source in sources for name in source.fields}
    for name, needed in (("correct", "correct"), ("pedestal", "level")):
        if getattr(options, name) and fields and not fields & {needed, f"{needed}_left"}:
            raise InputError(
                f"{argument(name)} needs a column for {needed}. "
                f"Name it with {mapping(**{needed: 'COLUMN'})}."
            )
