"""Fit a protocol's theories to people."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from psychsim.core.messages import Message, conclusion, warning
from psychsim.fitting import tables
from psychsim.fitting.conclusions import caution_fit, conclude_fit
from psychsim.fitting.data.matching import match_protocol
from psychsim.fitting.data.observed import observe
from psychsim.fitting.data.people import collect_trials
from psychsim.fitting.data.screening import check_thresholds_exist
from psychsim.fitting.data.stages import FALSE_ALARMS
from psychsim.fitting.effects import analyse_pilot
from psychsim.fitting.evaluation.curves import predict_thresholds, stack_tables
from psychsim.fitting.evaluation.forecast import forecast_baselines, forecast_errors
from psychsim.fitting.evaluation.judging import Judge
from psychsim.fitting.inference.priors import Parameter, Theory, theories
from psychsim.fitting.inference.rounds import (
    People,
    fit_populations,
    learn_from_priors,
    recover_parameters,
)
from psychsim.fitting.inference.simulations import Simulator, choose_count, warn_if_slow
from psychsim.fitting.pilot import protocol_to_plan_from
from psychsim.protocol.model import Protocol
from psychsim.study import Study

_USUAL_SIMULATIONS = 2000  # subjects of each model in a round, over all groups
_FEWEST_A_GROUP = 1000


@dataclass(frozen=True)
class FittedTheories:
    """What `fit` found. docs/fitting.md describes the tables."""

    models: pd.DataFrame
    parameters: pd.DataFrame = field(repr=False)
    population: pd.DataFrame = field(repr=False)
    recovery: pd.DataFrame = field(repr=False)
    confusion: pd.DataFrame = field(repr=False)
    checks: pd.DataFrame = field(repr=False)
    observed: pd.DataFrame = field(repr=False)
    predictions: pd.DataFrame = field(repr=False)
    forecast: pd.DataFrame = field(repr=False)
    forecast_errors: pd.DataFrame = field(repr=False)
    recovered: pd.DataFrame = field(repr=False)  # each held-out subject's values, in standard units
    priors: dict[str, list[Parameter]] = field(repr=False)  # by model
    best: str
    given: Protocol = field(repr=False)  # with its models and their priors
    protocol: Protocol = field(repr=False)  # with a fitted model and its population
    reading: list[Message] = field(repr=False)  # how the data were read and matched
    doubts: list[str] = field(repr=False)  # about all of the results

    @cached_property
    def messages(self) -> list[Message]:
        conclusions = map(conclusion, conclude_fit(self))
        return [*conclusions, *self.reading, *map(warning, caution_fit(self))]


def observe_people(
    study: Study, rivals: list[Theory], undivided: bool, hold_out: int
) -> tuple[People, list[Message]]:
    """If the data are `undivided` in time, they are cut into the protocol's blocks."""
    design = study.design
    trials = collect_trials(study)
    check_thresholds_exist(trials)
    time = None if undivided else design.time
    groups, messages = match_protocol(trials, rivals[0], time, design.levelled)
    if study.function.is_detection and study.function.chance != FALSE_ALARMS:
        messages.append(
            warning(f"A fit takes the false-alarm rate to be {FALSE_ALARMS}, and not yours.")
        )
    traits = frozenset(trait for theory in rivals for trait in theory.fitted_traits)
    people = {}
    for name, group in groups.items():
        people[name], notes = observe(group, hold_out, traits)
        messages += notes
    return people, [*study.messages, *messages]


def fit_study(
    protocol: Protocol,
    study: Study,
    undivided: bool,
    hold_out: int,
    simulations: int | None,
    simulator: Simulator,
) -> FittedTheories:
    rivals = theories(protocol)
    usual = max(_FEWEST_A_GROUP, _USUAL_SIMULATIONS // len(protocol.groups))
    count = choose_count(simulations, usual, [protocol])
    people, messages = observe_people(study, rivals, undivided, hold_out)
    stages = {group: observed.stages for group, observed in people.items()}
    for theory in rivals:
        warn_if_slow(theory)
    largest = max(len(observed.summaries) for observed in people.values())
    first_count = count + count // 4  # the last fifth measure how well parameters are recovered
    final_count = max(count // 2, 4 * min(largest, count))  # enough for several cohorts
    simulator.planned = len(rivals) * len(people) * (first_count + count + final_count)

    # Simulate subjects from the priors, and then close in on each theory's population.
    from_priors = simulator.run([(theory, None) for theory in rivals], stages, first_count)
    emulators = []
    recoveries = []
    for theory, simulated in zip(rivals, from_priors, strict=True):
        training = {group: subjects[:count] for group, subjects in simulated.items()}
        testing = {group: subjects[count:] for group, subjects in simulated.items()}
        emulators.append(learn_from_priors(theory, training, people))
        recoveries.append(recover_parameters(emulators[-1], testing, people))
    fits = fit_populations(emulators, people, simulator, count)

    # Simulate new subjects from the fitted populations, and judge the theories.
    orders = [(fit.theory, fit.posterior.best) for fit in fits]
    as_fitted = simulator.run(orders, stages, final_count)
    simulator.remarks.tell()
    judge = Judge(people, protocol.seed, simulator.workers)
    judgement = judge.judge(fits, from_priors, as_fitted)
    models = judgement.models
    ranking = models.sort_values(["adequate", "probability"], ascending=False, kind="stable").index
    ranked = [fits[index] for index in ranking]

    def by_model(parts: list[pd.DataFrame]) -> pd.DataFrame:
        return stack_tables(dict(zip(models["model"], parts, strict=True)))

    random = np.random.default_rng(protocol.seed)
    held = {group: forecast_baselines(observed) for group, observed in people.items() if hold_out}
    persons = [tables.estimate_people(fit, people, held, random) for fit in fits]
    forecast = by_model([each.forecast for each in persons])
    recovered = by_model(recoveries)
    results, notes = analyse_pilot(study, protocol)
    return FittedTheories(
        models=models,
        parameters=by_model([each.parameters for each in persons]),
        population=by_model(list(map(tables.population_table, fits, persons))),
        recovery=tables.recovery_table(recovered),
        confusion=judgement.confusion,
        checks=by_model(judgement.checks),
        observed=tables.observed_table(people),
        predictions=by_model([predict_thresholds(simulated, stages) for simulated in as_fitted]),
        forecast=forecast,
        forecast_errors=forecast_errors(forecast) if hold_out else pd.DataFrame(),
        recovered=recovered,
        priors={theory.name: theory.parameters for theory in rivals},
        given=protocol,
        best=ranked[0].theory.name,
        protocol=protocol_to_plan_from(ranked, models, people, results),
        reading=[*messages, *notes],
        doubts=_doubt_few_simulations(count, usual),
    )


def _doubt_few_simulations(count: int, usual: int) -> list[str]:
    if count >= usual:
        return []
    return [
        f"With only {count:,} simulations, the probabilities are rough and can name the wrong "
        f"model. For a result that you report, use the default of {usual:,} or more."
    ]
