"""Join a log to an analysis."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import pandas as pd

from psychsim.core.errors import InputError, Problem, not_known
from psychsim.core.mentions import argument
from psychsim.core.messages import Message, note, warning
from psychsim.core.plan import Plan
from psychsim.core.scales import rounded
from psychsim.core.schema import NO_RESPONSE
from psychsim.core.stages import MISSING
from psychsim.parallel.workers import Workers
from psychsim.protocol.plans import Declared, PlanSource, load_plan
from psychsim.psychometrics.analysis import Results, Watcher, analyse
from psychsim.psychometrics.data.conditions import unused_conditions
from psychsim.psychometrics.data.design import By, Design, design_of, in_time_order
from psychsim.psychometrics.data.inventory import check_against_trials
from psychsim.psychometrics.group.verdicts import EQUIVALENCE
from psychsim.psychometrics.subjects import SECONDS_PER_TRIAL, Method
from psychsim.psychometrics.thresholds.functions import Function, choose_function
from psychsim.readers.log import Log, Sources


@dataclass(frozen=True)
class Study:
    """A log, and how to analyse it."""

    log: Log
    design: Design
    function: Function
    equivalence: float = EQUIVALENCE
    missing: str = "drop"
    doubts: tuple[str, ...] = ()  # that concern every comparison
    plan: Plan | None = None

    @property
    def cautions(self) -> list[str]:
        return self.log.cautions + [f"{doubt[0].upper()}{doubt[1:]}." for doubt in self.doubts]

    @property
    def messages(self) -> list[Message]:
        """How the data were read, and the doubts about that."""
        return [*map(warning, self.cautions), *map(note, self.log.notes)]

    def tables(self) -> Iterator[pd.DataFrame]:
        """The log in parts that hold whole subjects in time order, with the design's columns."""
        yield from map(self._completed, self.log.simulated())
        human = self.log.with_unanswered
        if len(human):
            yield in_time_order(self._completed(human), self.design)

    def _completed(self, table: pd.DataFrame) -> pd.DataFrame:
        needed = self.design.by + self.design.series
        if "level" in needed:
            table = table.assign(level=rounded(table["level"]))
        if self.missing == "error":
            table = _with_misses_as_errors(table)
        return table.assign(**{column: pd.NA for column in needed if column not in table})

    def analyse(
        self,
        workers: Workers | None = None,
        tables: Iterable[pd.DataFrame] | None = None,
        watch: Watcher = lambda piece: None,
    ) -> Results:
        """`tables` stand for the study's own, which a caller may want to see go by."""
        method = Method(self.design, self.function, self.equivalence, self.plan)
        mapper = partial((workers or Workers()).in_order, seconds=self.log.size * SECONDS_PER_TRIAL)
        return analyse(tables or self.tables(), method, self.doubts, mapper, watch)


def _with_misses_as_errors(table: pd.DataFrame) -> pd.DataFrame:
    missed = table[MISSING] if MISSING in table else pd.Series(False, table.index)
    if "response" in table:
        too_late = table["response"].eq(NO_RESPONSE).fillna(False).astype(bool)
        table = table.assign(response=table["response"].mask(too_late))
        missed = missed | too_late
    if not missed.any() or "correct" not in table:
        return table
    return table.assign(**{MISSING: missed, "correct": table["correct"].mask(missed, False)})


def study_of(
    trials: Sources,
    by: By = None,
    criterion: float = 0.75,
    function: str | None = None,
    measure: str = "accuracy",
    scale: str | None = None,
    *,
    chance: float | str | None = None,
    harder: str = "lower",
    equivalence: float = EQUIVALENCE,
    missing: str = "drop",
    plan: PlanSource | None = None,
    **reading: Any,
) -> Study:
    scale = scale or (trials.attrs.get("scale") if isinstance(trials, pd.DataFrame) else None)
    fitted = choose_function(function, criterion, measure, scale or "linear", harder, chance)
    if missing not in ("drop", "error"):
        raise InputError(f"{argument('missing')}: {not_known(missing, ('drop', 'error'))}")
    if not 1 < equivalence < float("inf"):
        raise InputError(
            f"{argument('equivalence', equivalence)}: give a ratio above 1, such as 1.25."
        )
    declared = None if plan is None else load_plan(plan)
    planned = declared.plan.columns if declared else []
    log = Log(trials, scale=scale, measure=measure, chance=fitted.chance, extra=planned, **reading)
    fitted = choose_function(function, criterion, measure, log.scale, harder, chance)  # a reading's
    sample = log.sample()
    if isinstance(trials, pd.DataFrame):
        sample.attrs["renamed"] |= trials.attrs.get("renamed", {})
    simulated = sum(len(run.subjects) for run in log.runs)
    design = design_of(sample, by, log.account.notes, more_people=simulated > 1)
    study = Study(log, design, fitted, equivalence, missing)
    if declared:
        study = with_plan(study, declared)
    doubts = list(log.doubts_of_chance) if chance is None else []
    return replace(study, doubts=(*doubts, *_doubt_pooling(log, design, planned)))


def _doubt_pooling(log: Log, design: Design, planned: list[str]) -> Iterator[str]:
    """Of columns that are not in the design, although they seem to tell conditions apart."""

    def remedy(columns: list[str]) -> str:
        return argument("by", ",".join([*design.by, columns[0]]))

    def quoted(columns: list[str]) -> str:
        names = ", ".join(f'"{column}"' for column in columns[:4])
        return f"the column {names}" if len(columns) == 1 else f"the columns {names}"

    if not len(log.human):
        return
    pooled = unused_conditions(log.human, _within(design, log.human))
    unused = [c for c in pooled if log.could_be_condition(c) and c not in planned]
    if unused:
        yield (
            f"{quoted(unused)} may tell conditions apart, and they were pooled: if so, add "
            f"{remedy(unused)}; but for phases such as a pretest, add "
            f"{argument('columns', {'phase': unused[0]})}"
        )
    only_planned = [column for column in pooled if column in planned]
    if only_planned:
        yield (
            f"only the plan uses {quoted(only_planned)}, and all other results pool those "
            f"conditions: to keep them apart, add {remedy(only_planned)}"
        )


def with_plan(study: Study, declared: Declared) -> Study:
    """Refuses a plan that the study's trials cannot bear."""
    try:
        check_against_trials(declared.plan, study.tables(), study.design)
    except Problem as problem:
        raise declared.refusal(problem) from None
    return replace(study, plan=declared.plan)


def plan_of_run(study: Study) -> Declared | None:
    """That of a run's protocol, if the study is all of that run and nothing else."""
    log = study.log
    if len(log.runs) != 1 or len(log.human) or log.where or "plan" not in log.runs[0].info:
        return None
    return load_plan(log.runs[0].info["plan"], "the run's plan")


def _within(design: Design, table: pd.DataFrame) -> Design:
    """The design of one of the tables that make up a log."""
    roles = {role: [c for c in getattr(design, role) if c in table] for role in ("groups", "tasks")}
    return replace(design, **roles, levelled="level" in table)  # type: ignore[arg-type]
