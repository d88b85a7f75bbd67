"""What a pilot's people show with no model: their effects, as `analyze` measures them."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from psychsim.core.errors import InputError, Problem
from psychsim.core.measures import MEASURES
from psychsim.core.messages import Message, note
from psychsim.core.pilot import Effect, PilotSample, PlannedEffect
from psychsim.core.plan import Plan
from psychsim.fitting.data.tracks import rounded
from psychsim.protocol.model import Protocol
from psychsim.psychometrics.analysis import Results
from psychsim.psychometrics.data.grouping import joined
from psychsim.psychometrics.data.inventory import check_against_trials
from psychsim.psychometrics.group.estimate import Estimate
from psychsim.psychometrics.group.questions import Kind
from psychsim.study import Study

_DIGITS = 4  # that a protocol keeps of each figure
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
            change=rounded(MEASURES[test.outcome].shown(estimate.mean), _DIGITS),
            cohens_d=rounded(estimate.mean / pooled_sd, _DIGITS),
            spreads=[rounded(sd / pooled_sd, _DIGITS) for sd in sds],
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
                standard_error=rounded(error, _DIGITS),
            )
            for term, error in zip(tested.terms, errors, strict=True)
        ]
        effects[tested.name] = PlannedEffect(
            estimate=rounded(estimate.mean, _DIGITS),
            df=rounded(estimate.df, _DIGITS),
            samples=samples,
        )
    return effects
