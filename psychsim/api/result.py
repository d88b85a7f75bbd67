"""What every result can do: show itself in a notebook, and save its tables and report."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from html import escape
from pathlib import Path
from typing import Any, ClassVar, TypeAlias

import pandas as pd

from psychsim.core.messages import Message, Weight, only
from psychsim.core.paths import AnyPath, user_path
from psychsim.runs.folder import Folder
from psychsim.runs.tables import write_csv

Out = AnyPath | None
Write = Callable[[str, bytes | str], None]  # stores a file by name
Printed: TypeAlias = Message | str | pd.DataFrame


def as_cells(table: pd.DataFrame) -> list[list[str]]:
    """A table's rows as short texts."""
    from psychsim.report.wording import shown

    return table.astype(object).map(shown).to_numpy().tolist()


class Result:
    """A subclass has `messages`, and a DataFrame for each name in `tables`."""

    kind: ClassVar[str]
    tables: ClassVar[tuple[str, ...]]  # the first is the one that is shown
    files: ClassVar[tuple[str, ...]] = ("report.html", "methods.md")  # that it saves beside them
    messages: list[Message]

    @property
    def conclusions(self) -> list[str]:
        """What was found, as sentences."""
        return [str(message) for message in only(Weight.CONCLUSION, self.messages)]

    @property
    def cautions(self) -> list[str]:
        """The reasons to doubt it."""
        return [str(message) for message in only(Weight.WARNING, self.messages)]

    @property
    def figures(self) -> list[str]:
        """The names of the figures that [`plot`][psychsim.plot] can draw."""
        return [plate.name for plate in self._plates()]

    def save(self, out: AnyPath, overwrite: bool = False) -> Path:
        """Write the tables, the figures and the report, as the command does.

        Args:
            out: The folder.
            overwrite: Whether to replace the results that psychsim wrote there before.

        Returns:
            The folder.
        """
        with self.saving(out, overwrite, inputs=self._inputs()) as save:
            save(self)
        return user_path(out)

    @classmethod
    @contextmanager
    def saving(
        cls, out: Out, overwrite: bool, *names: str, inputs: Sequence[Path] = ()
    ) -> Iterator[Callable[[Any], None]]:
        """Claim the folder before the work, and replace earlier results once the new are whole.

        `names` are further files that will be written, and `inputs` files that must stay.
        """
        if out is None:
            yield lambda result: None
            return

        def save(result: Result) -> None:
            with folder.replacing(cls.kind, overwrite) as drafts:
                for name in cls.tables:
                    table = getattr(result, name)
                    if len(table.columns):
                        write_csv(table, drafts.file(f"{name}.csv"))
                result._write(drafts.write)

        with Folder(user_path(out), inputs) as folder:
            folder.check([cls.kind], [*cls._file_names(), *names], overwrite)
            yield save

    @classmethod
    def _file_names(cls) -> list[str]:
        """Those that are known before the work is done."""
        return [*(f"{name}.csv" for name in cls.tables), *cls.files]

    def _inputs(self) -> list[Path]:
        return []

    def _plates(self) -> Iterable[Any]:
        raise NotImplementedError

    def _write(self, write: Write) -> None:
        """Store everything but the tables."""
        raise NotImplementedError

    def _shown(self) -> pd.DataFrame:
        """The table that a notebook shows."""
        return getattr(self, self.tables[0])

    def _printed(self) -> list[Printed]:
        """What a command prints: the notes, the tables, and then what was found."""
        notes = only(Weight.NOTE, self.messages)
        return [*notes, *([""] if notes else []), *self._printed_tables(), "", *self._said()]

    def _printed_tables(self) -> list[Printed]:
        return [self._shown()]

    def _said(self) -> list[Message]:
        warnings = only(Weight.WARNING, self.messages)
        labelled = [Message(f"Warning: {each.text}", each.weight) for each in warnings]
        return [*only(Weight.CONCLUSION, self.messages), *labelled]

    def __repr__(self) -> str:
        said = "\n".join(map(str, self._said()))
        return said or self._shown().to_string(index=False, max_rows=30)

    def _repr_html_(self) -> str:
        lines = "".join(f"<li>{escape(str(message))}</li>" for message in self._said())
        table = self._shown().to_html(
            index=False, max_rows=30, float_format="{:.3g}".format, na_rep=""
        )
        return f"<ul>{lines}</ul>{table}<p>Tables: {', '.join(self.tables)}.</p>"
