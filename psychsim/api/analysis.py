"""Analyse any log, simulated or human."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from os import PathLike
from typing import Any

import pandas as pd

from psychsim.api.arguments import quiet, with_plain_numbers
from psychsim.api.result import Out, Printed, Result, Write
from psychsim.core.errors import InputError
from psychsim.core.mentions import argument
from psychsim.core.messages import Message, Weight, note, only
from psychsim.core.paths import AnyPath, user_path
from psychsim.engine.simulation import Progress
from psychsim.parallel.workers import Workers
from psychsim.protocol.plans import PlanSource
from psychsim.psychometrics.analysis import Results, tell
from psychsim.psychometrics.data.design import By
from psychsim.psychometrics.group.verdicts import EQUIVALENCE
from psychsim.psychometrics.subjects import Piece
from psychsim.psychometrics.tables import Tables, make_tables
from psychsim.readers.log import Sources
from psychsim.readers.reading_file import FILE_NAME, as_inputs, as_yaml
from psychsim.readers.selection import Where
from psychsim.report import wording
from psychsim.report.overview import Overview
from psychsim.report.sketches import KEPT_CELLS, Sketches
from psychsim.report.stage_means import stage_means
from psychsim.study import Study, plan_of_run, study_of, with_plan

_FEW_CELLS = 12  # are printed one by one


@dataclass(frozen=True, repr=False)
class Analysis(Result):
    """What [`analyze`][psychsim.analyze] found.

    Attributes:
        thresholds: A row for each cell, with its threshold.
        learning: A row for each subject and task, with its `change`.
        comparisons: The tests, each with its `verdict`.
        curves: Each subject's learning curve.
        changes: The changes in slope, lapses, bias, PSE, reaction time and confidence.
        contrasts: With a plan, a row for each of its contrasts.
        conclusions: The verdicts, as sentences. `cautions` has the doubts.
        notes: How the data were read, and what was left out.
    """

    thresholds: pd.DataFrame
    learning: pd.DataFrame
    comparisons: pd.DataFrame
    curves: pd.DataFrame
    changes: pd.DataFrame
    contrasts: pd.DataFrame
    messages: list[Message]
    _name: str
    _study: Study
    _results: Results
    _overview: Overview | None  # for the figures

    kind = "analysis"
    tables = Tables._fields
    files = ("report.html", FILE_NAME)

    @property
    def notes(self) -> list[str]:
        notes = only(Weight.NOTE, self.messages)
        return [str(message) for message in (*only(Weight.WARNING, self._study.messages), *notes)]

    def _summaries(self) -> list[wording.Captioned]:
        return list(wording.summary_tables(stage_means(self._results), self._study.function))

    def _shown(self) -> pd.DataFrame:
        if len(self.contrasts):
            return wording.contrast_table(self.contrasts)
        summaries = self._summaries()
        return summaries[0].rows if summaries else self.thresholds

    def _printed_tables(self) -> list[Printed]:
        summaries = self._summaries()
        printed: list[Printed] = []
        if len(self.contrasts):
            printed += [wording.contrast_table(self.contrasts), ""]
        if len(self.thresholds) <= (_FEW_CELLS if summaries else KEPT_CELLS):
            design = self._study.design
            return [*printed, wording.cell_table(self.thresholds, design, self._results.on_d_prime)]
        return printed + [part for summary in summaries for part in summary]

    def _page(self) -> Any:
        from psychsim.report.page import Page

        if self._overview is None:
            raise InputError(f"This has no figures. Analyse without {argument('report', False)}.")
        tables = Tables(*(getattr(self, name) for name in self.tables))
        return Page(self._name, self._study, self._results, tables, self._overview, self.messages)

    def _plates(self) -> Iterable[Any]:
        return self._page().plates()

    def _write(self, write: Write) -> None:
        if self._study.log.reading:
            write(FILE_NAME, as_yaml(self._study.log.reading))
        if self._overview:
            self._page().write(write)


@with_plain_numbers
def analyze(
    trials: Sources,
    by: By = None,
    criterion: float = 0.75,
    function: str | None = None,
    measure: str = "accuracy",
    scale: str | None = None,
    *,
    columns: Mapping[str, str] | None = None,
    where: Where = None,
    right: Any = None,
    chance: float | str | None = None,
    harder: str = "lower",
    equivalence: float = EQUIVALENCE,
    missing: str = "drop",
    encoding: str | None = None,
    pattern: str | None = None,
    table: str | Sequence[str] | None = None,
    correct: Any = None,
    pedestal: float | None = None,
    reading: AnyPath | None = None,
    plan: PlanSource | None = None,
    out: Out = None,
    report: bool = True,
    workers: int | None = None,
    scheduler: str | None = None,
    overwrite: bool = False,
    progress: Progress = quiet,
) -> Analysis:
    """Fit a threshold to each cell, measure learning, and compare groups and tasks.

    Args:
        trials: A DataFrame, a run, a file or a folder, or a list of them.
        by: The columns whose combinations are the cells. The default is group, subject, task and
            block, as far as the data have them.
        criterion: The share correct that defines a threshold.
        function: `"weibull"`, `"normal"` or `"logistic"`.
        measure: `"accuracy"`, or `"choice"` for the share of "right" against a signed level.
        scale: The units of the levels: `"linear"`, `"log10"`, `"db"` or `"db10"`.
        columns: The data's column for each field that psychsim cannot find, which is `--map`.
        where: The rows to keep, as in `{"condition": [1, 2], "rt": ">0.2"}`.
        right: The response code that means right.
        chance: The guess rate, `"yes_no"`, or an assumed false-alarm rate as in `"yes_no:0.02"`.
            By default it is taken from the data.
        harder: `"lower"`, or `"higher"` if larger levels are the harder ones.
        equivalence: A ratio nearer to 1 than this counts as no change.
        missing: `"drop"` leaves out trials with no answer, and `"error"` scores them as wrong.
        encoding: That of text files which are not Unicode.
        pattern: Takes fields from the end of each path, as `"{group}/P{subject}_day{day}.csv"`.
        table: The table to read, in a file that has several.
        correct: The code for a correct answer, if it is not 1, true or yes.
        pedestal: A number to subtract from the levels.
        reading: A `reading.yaml` to apply, in place of any guessing.
        plan: The planned tests: a protocol with `analysis`, or a file or a dict that holds only
            that. The default for a whole run is its protocol's.
        out: A folder for the tables and the report. By default nothing is written.
        report: Whether to make the figures and the report. `False` is `--no-report`.
        workers: The processes to use. The default is as many as pay off.
        scheduler: The address of a Dask scheduler.
        overwrite: Whether to replace the results that psychsim wrote in `out` before.
        progress: A function that is told the trials done and the total.

    Returns:
        The tables and the conclusions. Its `save` writes them with the report.

    Example:
        ```python
        found = psychsim.analyze(psychsim.simulate("roving"), by="group,subject,task,block")
        print(found.comparisons)
        found.save("roving-analysis")
        ```
    """
    pool = Workers(workers, scheduler)
    with Analysis.saving(out, overwrite, inputs=as_inputs(reading)) as save:
        study = study_of(
            trials, by, criterion, function, measure, scale,
            chance=chance, harder=harder, equivalence=equivalence, missing=missing, plan=plan,
            columns=columns, where=where, right=right, encoding=encoding, pattern=pattern,
            table=table, correct=correct, pedestal=pedestal, reading=reading,
        )  # fmt: skip
        analysis = _analyse_study(_title(trials, study), study, report, pool, progress)
        save(analysis)
    return analysis


def _analyse_study(
    title: str, study: Study, report: bool, workers: Workers, progress: Progress
) -> Analysis:
    declared = None if study.plan else plan_of_run(study)
    study = with_plan(study, declared) if declared else study
    sketches = Sketches(study.design)
    total = study.log.size
    done = 0

    def watch(piece: Piece) -> None:
        nonlocal done
        done += piece.usable + piece.unusable
        progress(min(done, total), total)
        if report:
            sketches.watch(piece)

    results = study.analyse(workers, sketches.watching(study.tables()) if report else None, watch)
    tables = make_tables(results)
    truth, truth_notes = _truth(study)
    messages = [*study.messages, *tell(results), *truth_notes]
    messages += wording.flaw_warnings(results.cells, results.on_d_prime)
    overview = Overview(results, tables.thresholds, sketches, truth) if report else None
    return Analysis(*tables, messages, title, study, results, overview)


def _truth(study: Study) -> tuple[pd.DataFrame, list[Message]]:
    """A probed run's true thresholds, if the cells are of the same kind."""
    log = study.log
    function = study.function
    if len(log.runs) != 1 or len(log.human) or log.runs[0].truth.empty:
        return pd.DataFrame(), []
    alike = (function.measure, function.criterion, function.scale) == ("accuracy", 0.75, "linear")
    if alike and {"subject", "task", "block"} <= set(study.design.by):
        return log.runs[0].truth, []
    text = "True thresholds were not compared: they are by subject, task and block, at 75% correct."
    return pd.DataFrame(), [note(text)]


def _title(trials: Sources, study: Study) -> str:
    """A run's name, or else that of the first file or folder."""
    sources = trials if isinstance(trials, list | tuple) else [trials]
    runs = study.log.runs
    if len(sources) == 1 and len(runs) == 1 and not len(study.log.human):
        return runs[0].info.get("name", "Analysis")
    if not isinstance(sources[0], str | PathLike):
        return "Analysis"
    first = user_path(sources[0]).resolve().stem
    return first if len(sources) == 1 else f"{first} and others"
