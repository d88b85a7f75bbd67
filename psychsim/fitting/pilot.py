"""The protocol that a fit hands on to `power`, with the pilot's effects and its doubt."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from psychsim.core.arrays import FloatArray
from psychsim.core.pilot import Effect
from psychsim.fitting.effects import measure_effects, measure_planned_effects
from psychsim.fitting.inference.rounds import Fitted, People
from psychsim.planning.assurance import POPULATIONS
from psychsim.protocol.model import Protocol
from psychsim.psychometrics.analysis import Results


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
