"""What the pilot itself found in the tests that a study is sized for."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from psychsim.core.arrays import FloatArray
from psychsim.core.measures import MEASURES
from psychsim.core.pilot import Effect, Pilot, PlannedEffect
from psychsim.core.plan import Plan
from psychsim.planning.power import Compared
from psychsim.planning.t_power import draw_powers
from psychsim.planning.wording import describe_change
from psychsim.psychometrics.group.estimate import Estimate
from psychsim.psychometrics.group.verdicts import EQUIVALENCE

_MOST_RECALLED = 3  # of a pilot's unplanned comparisons


@dataclass(frozen=True)
class OwnComparison:
    """For a study with no plan. The `effect` is None if the pilot had other groups or tasks."""

    pilot: Pilot
    effect: Effect | None

    @property
    def suffice(self) -> bool:
        """Whether a study can be sized from it alone."""
        return self.effect is not None

    def draw_powers(
        self, table: pd.DataFrame, alpha: float, random: np.random.Generator
    ) -> FloatArray:
        """(draws, the rows of `table`)"""
        assert self.effect
        return draw_powers(standardise(self.effect), table["completed"].tolist(), alpha, random)

    def describe(self) -> Iterator[str]:
        if self.effect:
            yield f"In the pilot itself, {_describe_effect(self.effect)}."

    def tell_gaps(self) -> Iterator[str]:
        if not self.effect:
            yield "The pilot has no effect of its own for this test, so it rests on the model."
            yield from _recall_unplanned(self.pilot)


@dataclass(frozen=True)
class OwnContrasts:
    """`effects` has those of the plan's contrasts that were measured in the pilot."""

    pilot: Pilot
    plan: Plan
    effects: dict[str, PlannedEffect]

    @property
    def suffice(self) -> bool:
        """Whether every contrast was measured, and is one t test with no control that must gain."""
        return all(
            name in self.effects and len(self.plan.find_requirements(name, EQUIVALENCE)) == 1
            for name in self.plan.contrasts
        )

    def draw_powers(
        self, table: pd.DataFrame, alpha: float, random: np.random.Generator
    ) -> FloatArray:
        """(draws, the rows of `table`). Bonferroni's correction stands in for Holm's, which makes
        each power a lower bound.
        """
        confirmatory = sum(not contrast.exploratory for contrast in self.plan.contrasts.values())
        powers = []
        for name, rows in table.groupby("contrast", sort=False):
            contrast = self.plan.contrasts[name]
            level = alpha if contrast.exploratory else alpha / confirmatory
            (claim,) = self.plan.find_requirements(name, EQUIVALENCE)
            bounds = None if contrast.is_two_sided else (claim.above, claim.below)
            sizes = rows["completed"].tolist()
            powers.append(draw_powers(self.effects[name], sizes, level, random, bounds))
        return np.hstack(powers)

    def describe(self) -> Iterator[str]:
        for name, effect in self.effects.items():
            shown = MEASURES[self.plan.measure_of(self.plan.contrasts[name])].shown
            people = sum(sample.people for sample in effect.samples)
            low, high = Estimate(effect.estimate, effect.standard_error, effect.df).interval()
            yield (
                f'In the pilot itself, the contrast "{name}" had a value of '
                f"{shown(effect.estimate):.3g} (95% interval {shown(low):.3g} to "
                f"{shown(high):.3g}, from {people} people)."
            )

    def tell_gaps(self) -> Iterator[str]:
        unmeasured = [f'"{name}"' for name in self.plan.contrasts if name not in self.effects]
        if unmeasured:
            yield (
                f"The pilot's own value is not known for {', '.join(unmeasured)}. Its assurance "
                "rests on the model, including any part that the pilot did not measure. A fit "
                "records a contrast if it is in the fitted protocol, and the people did its trials."
            )
        if not self.effects:
            yield from _recall_unplanned(self.pilot)


OwnEffects = OwnComparison | OwnContrasts


def find_own_effects(pilot: Pilot, question: Plan | Compared) -> OwnEffects:
    if isinstance(question, Compared):
        return OwnComparison(pilot, _find_effect(pilot, question))
    return OwnContrasts(pilot, question, _find_planned_effects(pilot, question))


def _find_effect(pilot: Pilot, compared: Compared) -> Effect | None:
    """The pilot's own result for this comparison, if it had the same groups and tasks."""
    for effect in pilot.effects:
        same_groups = set(effect.groups) == set(compared.groups)
        same_tasks = set(effect.tasks) == set(compared.tasks)
        if same_groups and same_tasks and effect.paired == compared.paired:
            names = effect.tasks if effect.paired else effect.groups
            return effect if names == compared.names else effect.reversed()
    return None


def _find_planned_effects(pilot: Pilot, plan: Plan) -> dict[str, PlannedEffect]:
    """By the plan's names. A contrast may have been renamed, or given another claim."""
    if pilot.plan is None:
        return {}
    effects = {}
    for old_name in pilot.contrasts.keys() & pilot.plan.contrasts.keys():
        effect = pilot.contrasts[old_name]
        old = _define(pilot.plan, old_name)
        for name in plan.contrasts:
            new = _define(plan, name)
            if new == old:
                effects[name] = effect
            elif new == old._replace(of=old.against, against=old.of):
                effects[name] = effect.model_copy(update={"estimate": -effect.estimate})
    return {name: effects[name] for name in plan.contrasts if name in effects}


class _Definition(NamedTuple):
    """All that sets a contrast's value."""

    of: list[dict[str, Any]]  # the keys of each condition
    against: list[dict[str, Any]]
    adjust: list[str]
    exclude: dict[str, Any]


def _define(plan: Plan, name: str) -> _Definition:
    contrast = plan.contrasts[name]
    of = [plan.conditions[each].model_dump() for each in contrast.of]
    against = [plan.conditions[each].model_dump() for each in contrast.against or ()]
    return _Definition(of, against, contrast.adjust, plan.exclude.model_dump())


def standardise(effect: Effect) -> PlannedEffect:
    """The same comparison, in units of the pooled SD between people."""
    spreads = effect.spreads or [1.0] * len(effect.sizes)
    samples = [
        {"people": size, "standard_error": spread / math.sqrt(size)}
        for size, spread in zip(effect.sizes, spreads, strict=True)
    ]
    df = sum(size - 1 for size in effect.sizes)
    return PlannedEffect.model_validate({"estimate": effect.cohens_d, "df": df, "samples": samples})


def _describe_effect(effect: Effect) -> str:
    names = effect.tasks if effect.paired else effect.groups
    change = describe_change(names, effect.outcome, effect.change)
    people = " and ".join(map(str, effect.sizes))
    return f"{change} (Cohen's d {effect.cohens_d:.2f}, from {people} people)"


def _recall_unplanned(pilot: Pilot) -> Iterator[str]:
    """Those between groups come first."""
    effects = sorted(pilot.effects, key=lambda effect: -len(effect.groups))
    for effect in effects[:_MOST_RECALLED]:
        tasks = "" if effect.paired else f" on {' and '.join(effect.tasks)},"
        yield f"In the pilot itself,{tasks} {_describe_effect(effect)}."
    if len(effects) > _MOST_RECALLED:
        yield "Its other effects are in the protocol, under `pilot`."
