"""Simulate many cohorts, and keep only what the analysis needs of each subject."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import pandas as pd

from psychsim.core.errors import InputError
from psychsim.core.mentions import argument
from psychsim.core.plan import Exclusions, Plan
from psychsim.engine.simulation import Progress
from psychsim.engine.summaries import Order, simulate_summaries
from psychsim.protocol.model import Protocol
from psychsim.psychometrics.data.answers import answers
from psychsim.psychometrics.data.design import DEFAULT_BY, PERIODS, By, Design
from psychsim.psychometrics.group.learners import Learners, gather_learners
from psychsim.psychometrics.group.planned import Scored, score_subjects
from psychsim.psychometrics.learning.conditions import Measured
from psychsim.psychometrics.learning.series import Learning, measure_learning
from psychsim.psychometrics.subjects import SECONDS_PER_TRIAL, Method, measure_plan
from psychsim.psychometrics.thresholds.dispersion import PRIOR
from psychsim.psychometrics.thresholds.functions import choose_function


@dataclass(frozen=True)
class Simulation:
    """How cohorts are analysed, and where they are simulated."""

    by: By = None
    criterion: float = 0.75
    workers: int | None = None
    scheduler: str | None = None

    @property
    def design(self) -> Design:
        named = self.by.split(",") if isinstance(self.by, str) else self.by or DEFAULT_BY
        by = [column.strip() for column in named if column != "none"]
        for column in by:
            if column not in (*DEFAULT_BY, *PERIODS):
                raise InputError(
                    f"{argument('by', column)}: here it only says which cells are first and last. "
                    f"Use block, {', '.join(PERIODS)} or none."
                )
        return Design(by, ["group"], ["task"], ["subject"])

    def method(self, plan: Plan | None = None) -> Method:
        return Method(self.design, choose_function(criterion=self.criterion), plan=plan)


def _measure_learning(method: Method, group: str, results: Any) -> list[Learning]:
    parts = []
    for part in results.log:
        trials, _ = answers(_as_table(method, part), method.design, method.function)
        learned = (
            measure_learning(trials, method.function, describe=False) if len(trials.table) else None
        )
        if learned:
            parts.append(learned.learning)
    return parts


def _measure_conditions(method: Method, group: str, results: Any) -> list[dict[str, Measured]]:
    return [measure_plan(method, _as_table(method, part)) for part in results.log]


def _as_table(method: Method, part: Any) -> pd.DataFrame:
    return part.select(method.columns(part.column_names)).to_pandas(split_blocks=True)


def simulate_learners(
    protocols: Sequence[Protocol],
    simulation: Simulation,
    progress: Progress,
    exclusions: Exclusions | None = None,
) -> list[Learners]:
    """For each protocol, its subjects as `analyze` would compare them."""
    method = simulation.method()
    orders = [
        Order(each, partial(_measure_learning, method), SECONDS_PER_TRIAL) for each in protocols
    ]
    summaries, remarks = simulate_summaries(
        orders, simulation.workers, simulation.scheduler, progress
    )
    remarks.tell()
    learners = []
    for protocol, batches in zip(protocols, summaries, strict=True):
        parts = [part for batch in batches for part in batch]
        measured = {group for part in parts for group in part.series.keys["group"].unique()}
        for group in protocol.groups:
            if group not in measured:
                raise InputError(
                    f'Group "{group}" has too few trials to measure improvement. Add trials.'
                )
        learning = Learning.join(parts).in_cohort(tuple(PRIOR))
        learners.append(gather_learners(learning, method.design, exclusions))
    return learners


def simulate_scores(
    protocols: Sequence[Protocol], plan: Plan, simulation: Simulation, progress: Progress
) -> list[Scored]:
    """For each protocol, each subject's score in each of the plan's conditions."""
    method = simulation.method(plan)
    orders = [
        Order(each, partial(_measure_conditions, method), SECONDS_PER_TRIAL) for each in protocols
    ]
    summaries, remarks = simulate_summaries(
        orders, simulation.workers, simulation.scheduler, progress
    )
    remarks.tell()
    return [
        score_subjects(plan, [part for batch in batches for part in batch], method.design)
        for batches in summaries
    ]
