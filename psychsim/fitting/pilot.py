"""The protocol that a fit hands on to `power`, with the pilot's effects and its doubt."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from psychsim.core.arrays import FloatArray
from psychsim.core.errors import InputError, Problem
from psychsim.core.measures import MEASURES
from psychsim.core.messages import Message, note
from psychsim.core.pilot import Effect, PilotSample, PlannedEffect
from psychsim.core.plan import Plan
from psychsim.fitting.inference.rounds import Fitted, People
from psychsim.planning.assurance import POPULATIONS
from psychsim.protocol.model import Protocol
from psychsim.psychometrics.analysis import Results
from psychsim.psychometrics.data.grouping import joined
from psychsim.psychometrics.data.inventory import check_against_trials
from psychsim.psychometrics.group.estimate import Estimate
from psychsim.psychometrics.group.questions import Kind
from psychsim.study import Study

_KINDS = (Kind.LEARNED, Kind.BETWEEN_GROUPS, Kind.BETWEEN_TASKS)  # that `power` can be asked about


def analyse_pilot(study: Study, protocol: Protocol) -> tuple[Results, list[Message]]:
    """With those planned contrasts that the people can show. Others may be for a later study."""
    plan = protocol.analysis
    if plan is None:
        return study.analyse(), []
    suited = []
    notes = []
    for name in plan.contrasts:
        try:
            check_against_trials(_keep_contrasts(plan, [name]), study.tables(), study.design)
            suited.append(name)
        except Problem as problem:
            notes.append(note(f'The contrast "{name}" was not measured here: {problem.text}'))
    try:
        return replace(study, plan=_keep_contrasts(plan, suited)).analyse(), notes
    except InputError as error:
        return study.analyse(), [note(f"The plan was not measured here. {error}")]


def _keep_contrasts(plan: Plan, names: list[str]) -> Plan:
    contrasts = {name: plan.contrasts[name] for name in names}
    used = {condition for each in contrasts.values() for condition in each.conditions}
    conditions = {name: each for name, each in plan.conditions.items() if name in used}
    return plan.model_copy(update={"contrasts": contrasts, "conditions": conditions})


def protocol_to_plan_from(
    ranked: list[Fitted], models: pd.DataFrame, people: People, results: Results
) -> Protocol:
    """That of the best model, unless it rules learning out and an adequate one does not.

    A small pilot often prefers no learning, but it never shows that there is none.
    """
    verdicts = models.set_index("model")
    usable = [fit for fit in ranked if fit.theory.learns and verdicts["adequate"][fit.theory.name]]
    fit = (usable or ranked)[0]
    theory = fit.theory
    steady = [each.theory.name for each in ranked if not each.theory.learns]
    plan = results.method.plan
    pilot = {
        "model": theory.name,
        "people": min(len(observed.summaries) for observed in people.values()),
        "adequate": bool(verdicts["adequate"][theory.name]),
        "learns": theory.learns,
        "no_learning": round(float(verdicts["probability"][steady].sum()), 3) if steady else None,
        "effects": [_rename(effect, people) for effect in measure_effects(results)],
        "plan": plan.model_dump(exclude_defaults=True) if plan else None,
        "contrasts": measure_planned_effects(results),
        "populations": dict(_write_draws(fit)),
    }
    return theory.restored(theory.data(fit.posterior.best, named=True) | {"pilot": pilot})


def measure_effects(results: Results) -> Iterator[Effect]:
    """The change behind each verdict, over its SD between people."""
    for comparison in results.comparisons:
        question = comparison.question
        test = comparison.test
        estimate = comparison.judgement.estimate
        # `power` simulates groups of different people, so a crossover's effect is no guide to it.
        is_crossover = test.paired and question.kind == Kind.BETWEEN_GROUPS
        if question.kind not in _KINDS or is_crossover or not results.learners:
            continue
        gains = test.gains()
        sizes = np.array([len(sample) for sample in gains])
        if sizes.min() < 2 or not estimate.is_testable:
            continue
        sds = np.array([sample.std(ddof=1) for sample in gains])
        pooled_sd = math.sqrt(np.average(sds**2, weights=sizes - 1))
        tasks = results.learners.task[question.all_rows]
        groups = [question.group, *([question.other_group] if question.other_group else [])]
        yield Effect(
            groups=groups,
            tasks=[str(task) for task in dict.fromkeys(tasks)],
            paired=test.paired,
            sizes=sizes.tolist(),
            outcome="threshold" if test.outcome == "threshold" else "d_prime",
            change=_rounded(MEASURES[test.outcome].shown(estimate.mean)),
            cohens_d=_rounded(estimate.mean / pooled_sd),
            spreads=[_rounded(sd / pooled_sd) for sd in sds],
        )


def measure_planned_effects(results: Results) -> dict[str, PlannedEffect]:
    """By the name of each contrast that could be tested."""
    if results.scored is None:
        return {}
    group_of = np.asarray(joined(results.scored.keys, results.method.design.groups))
    effects = {}
    for tested in results.contrasts:
        estimate = tested.estimate
        if not estimate.is_testable:
            continue
        # Covariates change the standard error, which the samples are taken to share as before.
        errors = np.array([Estimate.of(term.scores).standard_error for term in tested.terms])
        errors *= estimate.standard_error / np.linalg.norm(errors)
        samples = [
            PilotSample(
                people=len(term.people),
                groups=len(set(group_of[term.people])),
                standard_error=_rounded(error),
            )
            for term, error in zip(tested.terms, errors, strict=True)
        ]
        effects[tested.name] = PlannedEffect(
            estimate=_rounded(estimate.mean), df=_rounded(estimate.df), samples=samples
        )
    return effects


def _rounded(value: float) -> float:
    return float(f"{value:.4g}")


def _rename(effect: Effect, people: People) -> dict[str, Any]:
    """A lone group or task has the protocol's name, whatever the data call it."""
    keys = effect.model_dump()
    tasks = {task for observed in people.values() for task in observed.stages.tasks}
    if len(people) == 1:
        keys["groups"] = list(people)
    if len(tasks) == 1:
        keys["tasks"] = list(tasks)
    return keys


def _write_draws(fit: Fitted) -> Iterator[tuple[str, dict[str, str]]]:
    for group, draws in fit.posterior.thinned(POPULATIONS).items():
        best = fit.posterior.best[group]
        for index, parameter in enumerate(fit.theory.parameters):
            shifts = (draws.mean[:, index] - best.mean[index]) * parameter.unit
            factors = draws.sd[:, index] / best.sd[index]
            yield parameter.name_in(group), {"centre": _text(shifts), "spread": _text(factors)}


def _text(numbers: FloatArray) -> str:
    return " ".join(f"{number:.3g}" for number in numbers)
