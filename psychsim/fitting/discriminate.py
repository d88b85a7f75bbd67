"""Before any data: how often cohorts of each size, in each design, favour the true theory."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import pandas as pd

from psychsim.core.errors import InputError
from psychsim.core.mentions import argument
from psychsim.core.messages import Message, conclusion
from psychsim.fitting.data.stages import find_stages
from psychsim.fitting.design_conclusions import conclude_designs
from psychsim.fitting.evaluation.classifier import Classifier, confusion_table
from psychsim.fitting.evaluation.curves import predict_thresholds, stack_tables
from psychsim.fitting.evaluation.statistics import (
    Cohorts,
    Pool,
    draw_cohorts,
    halve_pool,
    make_pool,
)
from psychsim.fitting.inference.importance import density_ratio
from psychsim.fitting.inference.priors import Population, Theory, theories
from psychsim.fitting.inference.simulations import (
    Simulator,
    choose_count,
    simulate_example,
    warn_if_slow,
)
from psychsim.planning.sweep import Point
from psychsim.protocol.model import Protocol
from psychsim.protocol.schedule import schedules

_LARGEST = 1000  # cohort, in subjects per group
_PER_SUBJECT = 50  # simulations for each subject of the largest cohort
_COHORTS = 1000  # of each theory, that are classified
_SHARED = 0.5  # of each prior's variance, which a whole cohort shares when the priors may be off


@dataclass(frozen=True)
class ComparedDesigns:
    """What `discriminate` found. docs/fitting.md describes the tables."""

    designs: pd.DataFrame
    confusion: pd.DataFrame = field(repr=False)
    predictions: pd.DataFrame = field(repr=False)
    varied: list[str]
    protocol: Protocol = field(repr=False)  # the first design's

    @property
    def messages(self) -> list[Message]:
        return list(map(conclusion, conclude_designs(self.designs, self.confusion, self.varied)))


class _Design(NamedTuple):
    accuracies: pd.DataFrame
    confusion: pd.DataFrame
    predictions: pd.DataFrame


def discriminate_points(
    points: list[Point],
    sizes: list[int],
    time: list[str],
    simulations: int | None,
    simulator: Simulator,
) -> ComparedDesigns:
    if sizes[0] < 1 or sizes[-1] > _LARGEST:
        raise InputError(
            f"{argument('sizes')}: give whole numbers from 1 to {_LARGEST:,}, as in 5,10,20."
        )
    rivals = [theories(point.protocol) for point in points]
    if min(map(len, rivals)) < 2:
        raise InputError(
            f"{points[0].protocol.name} needs two or more `models` to tell apart. Add them, as in "
            "`models: {one: {critic: dual}, other: {critic: uncertainty}}`."
        )
    usual = max(2000, _PER_SUBJECT * sizes[-1])
    count = choose_count(simulations, usual, [point.protocol for point in points])
    simulator.planned = count * sum(len(each) * len(each[0].protocol.groups) for each in rivals)
    for theory in rivals[0]:
        warn_if_slow(theory)
    designs = [_try_design(each, sizes, time, count, simulator) for each in rivals]
    simulator.remarks.tell()

    def with_keys(table: pd.DataFrame, point: Point) -> pd.DataFrame:
        return pd.concat([pd.DataFrame(point.values, table.index), table], axis=1)

    accuracies, confusion, predictions = (
        pd.concat(map(with_keys, tables, points), ignore_index=True)
        for tables in zip(*designs, strict=True)
    )
    varied = list(points[0].values)
    return ComparedDesigns(accuracies, confusion, predictions, varied, points[0].protocol)


def _try_design(
    rivals: list[Theory], sizes: list[int], time: list[str], count: int, simulator: Simulator
) -> _Design:
    """Half of the subjects train the classifier that `fit` would, and the others test it."""
    protocol = rivals[0].protocol
    names = [theory.name for theory in rivals]
    stages = {
        plan.group: find_stages(simulate_example(rivals[0], plan.group), time, plan.tasks)
        for plan in schedules(protocol)
    }
    simulated = simulator.run([(theory, None) for theory in rivals], stages, count)
    pools = [make_pool(subjects, stages) for subjects in simulated]
    training, testing = zip(*map(halve_pool, pools), strict=True)
    random = np.random.default_rng(protocol.seed)
    rows = []
    tables = []
    for size in sizes:
        each_group = dict.fromkeys(stages, size)
        classifier = Classifier(rivals, training, each_group, protocol.seed, simulator.workers)
        from_priors = [draw_cohorts(pool, each_group, _COHORTS, random) for pool in testing]
        off_priors = [
            _draw_off_centre(theory, pool, each_group, random)
            for theory, pool in zip(rivals, testing, strict=True)
        ]
        confusion = classifier.confusion(from_priors)
        accuracy = confusion.diagonal().mean()
        accuracy_if_off = classifier.confusion(off_priors).diagonal().mean()
        rows.append((size, accuracy, min(accuracy_if_off, accuracy)))
        tables.append(confusion_table(names, size, confusion))
    curves = {
        name: predict_thresholds(each, stages) for name, each in zip(names, simulated, strict=True)
    }
    return _Design(
        pd.DataFrame(rows, columns=["subjects", "accuracy", "accuracy_if_priors_are_off"]),
        pd.concat(tables, ignore_index=True),
        stack_tables(curves),
    )


def _draw_off_centre(
    theory: Theory, pool: Pool, sizes: dict[str, int], random: np.random.Generator
) -> Cohorts:
    """Cohorts whose populations each lie in their own part of the priors."""
    shape = _COHORTS, len(theory.parameters)
    shared = random.standard_normal(shape)
    ratios = {}
    for group in pool:
        centres = np.sqrt(_SHARED) * np.where(theory.by_group, random.normal(size=shape), shared)
        populations = Population(centres, np.full(shape, np.sqrt(1 - _SHARED)))
        ratios[group] = density_ratio(theory.prior, populations)
    return draw_cohorts(pool, sizes, _COHORTS, random, ratios)
