"""The protocol that a fit hands on to `power`, with the pilot's effects and its doubt."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from psychsim.core.arrays import FloatArray
from psychsim.core.errors import InputError
from psychsim.core.measures import MEASURES
from psychsim.core.messages import Message, note
from psychsim.core.pilot import Effect, PlannedEffect
from psychsim.fitting.inference.rounds import Fitted, People
from psychsim.planning.assurance import POPULATIONS
from psychsim.protocol.model import Protocol
from psychsim.protocol.plans import load_plan
from psychsim.psychometrics.analysis import Results
from psychsim.psychometrics.data.grouping import joined
from psychsim.psychometrics.group.questions import Kind
from psychsim.study import Study, with_plan

_KINDS = (Kind.LEARNED, Kind.BETWEEN_GROUPS, Kind.BETWEEN_TASKS)  # that `power` can be asked about


def analyse_pilot(study: Study, protocol: Protocol) -> tuple[Results, list[Message]]:
    """With the protocol's plan, if the pilot can bear it. It may be meant for a later study."""
    if protocol.analysis is None:
        return study.analyse(), []
    try:
        return with_plan(study, load_plan(protocol)).analyse(), []
    except InputError as error:
        text = "The plan does not suit these people, so `power` will not give their own contrasts."
        return study.analyse(), [note(f"{text} {error}")]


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
        sizes = [len(sample) for sample in (test.samples[:1] if test.paired else test.samples)]
        is_usual = question.kind in _KINDS and test.paired == (question.kind == Kind.BETWEEN_TASKS)
        if not (results.learners and is_usual and min(sizes) > 1 and estimate.is_testable):
            continue
        tasks = results.learners.task[question.all_rows]
        groups = [question.group, *([question.other_group] if question.other_group else [])]
        yield Effect(
            groups=groups,
            tasks=[str(task) for task in dict.fromkeys(tasks)],
            paired=test.paired,
            sizes=sizes,
            outcome="threshold" if test.outcome == "threshold" else "d_prime",
            change=_rounded(MEASURES[test.outcome].shown(estimate.mean)),
            cohens_d=_rounded(estimate.t * math.sqrt(sum(1 / size for size in sizes))),
        )


def measure_planned_effects(results: Results) -> dict[str, PlannedEffect]:
    """By the name of each contrast that could be tested."""
    if results.scored is None:
        return {}
    groups = joined(results.scored.keys, results.method.design.groups)
    effects = {}
    for tested in results.contrasts:
        estimate = tested.estimate
        if estimate.is_testable:
            effects[tested.name] = PlannedEffect(
                estimate=_rounded(estimate.mean),
                standard_error=_rounded(estimate.standard_error),
                df=_rounded(estimate.df),
                sizes=np.unique(np.asarray(groups)[tested.people], return_counts=True)[1].tolist(),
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
