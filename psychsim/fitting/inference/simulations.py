"""Simulate many subjects of each theory, and keep only their summaries."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from psychsim.core.errors import InputError, notify
from psychsim.core.kinds import class_of
from psychsim.core.mentions import argument
from psychsim.core.schema import NO_RESPONSE
from psychsim.engine.remarks import Remarks
from psychsim.engine.simulation import Progress, batches
from psychsim.engine.summaries import Order, simulate_summaries
from psychsim.fitting.data.behaviour import Trials
from psychsim.fitting.data.stages import Stages
from psychsim.fitting.data.summaries import Summaries, mean_over, summarise
from psychsim.fitting.inference.priors import Parameter, Populations, Theory
from psychsim.protocol.model import MAX_SUBJECTS, Protocol
from psychsim.protocol.schedule import MAX_TOTAL_TRIALS, schedules

FEWEST = 400  # simulations of a model and group
_EXAMPLES = 12
_SUMMARY_SECONDS_PER_TRIAL = 2e-7
_LOWEST = -8  # in standard units. A lognormal parameter that is a whole number can round to 0
ByGroup = dict[str, Summaries]


def choose_count(simulations: int | None, default: int, protocols: Sequence[Protocol]) -> int:
    """The subjects to simulate in each group, within the limits of one run of each protocol."""
    most = MAX_SUBJECTS
    for protocol in protocols:
        plans = schedules(protocol)
        trials = sum(plan.trials for plan in plans)
        most = min(most, MAX_SUBJECTS // len(plans), MAX_TOTAL_TRIALS // trials)
    if simulations is None:
        return min(default, most)
    if not (isinstance(simulations, int) and FEWEST <= simulations <= most):
        raise InputError(
            f"{argument('simulations', simulations)}: give a whole number from {FEWEST} to "
            f"{most:,}. The default here is {min(default, most):,}."
        )
    return simulations


def _to_simulate(
    theory: Theory, populations: Populations | None, groups: Sequence[str], count: int, turn: int
) -> Protocol:
    """Its seed is not the protocol's own, with which the people may have been simulated.

    Nobody drops out, because the subjects are given the people's missing stages afterwards.
    """
    data = theory.data(populations)
    seed = int(np.random.SeedSequence([data["seed"], turn, 1]).generate_state(1, np.uint64)[0])
    sized = {name: data["groups"][name] | {"subjects": count, "dropout": 0} for name in groups}
    return theory.restored(data | {"groups": sized, "seed": seed, "probe": 0})


def simulate_example(theory: Theory, group: str) -> pd.DataFrame:
    """The log of a few subjects, which shows what the protocol does."""
    protocol = _to_simulate(theory, None, [group], max(_EXAMPLES, len(theory.protocol.tasks)), 0)
    (batch,) = batches(protocol, MAX_SUBJECTS)
    return pa.concat_tables(batch.run(inspect=False).log).to_pandas()


def _summarise_log(part: pa.Table, stages: Stages) -> Summaries:
    keys = part.select(list({"subject", "block", "task", *stages.time})).to_pandas()
    subject, stage = stages.index(keys)
    response = part["response"].to_numpy()
    reports = {n: part[n].to_numpy() for n in ("rt", "confidence") if n in part.column_names}
    trials = Trials(
        subject=subject,
        stage=np.where(response == NO_RESPONSE, -1, stage),
        level=part["level"].to_numpy(),
        n=np.ones(len(keys)),
        hits=part["correct"].to_numpy().astype(float),
        right=np.where((stages.chance == 0.5).all(), response > 0, np.nan),
        **reports,
    )
    return summarise(trials, stages, int(subject[-1]) + 1)


def _summarise_batch(
    stages: Mapping[str, Stages], parameters: list[Parameter], group: str, results: Any
) -> tuple[str, Summaries]:
    summaries = Summaries.joined([_summarise_log(part, stages[group]) for part in results.log])
    subjects = results.tables["subjects"]
    drawn = [parameter.standard(subjects[parameter.name].to_numpy()) for parameter in parameters]
    by_subject = np.maximum(np.reshape(drawn, (-1, len(subjects))).T, _LOWEST)
    return group, replace(summaries, variance=np.zeros_like(summaries.variance), drawn=by_subject)


@dataclass
class Simulator:
    """Theories get the same random numbers, so that those which are alike stay alike."""

    workers: int | None
    scheduler: str | None
    progress: Progress
    planned: int = 0  # subjects, for the progress bar
    done: int = 0
    turn: int = 0
    remarks: Remarks = field(default_factory=Remarks)

    def run(
        self,
        orders: Sequence[tuple[Theory, Populations | None]],
        groups: Mapping[str, Stages],
        count: int,
    ) -> list[ByGroup]:
        """`count` subjects of every group, from each population or else from the priors."""
        self.turn += 1
        work = [
            Order(
                _to_simulate(theory, populations, list(groups), count, self.turn),
                partial(_summarise_batch, groups, theory.parameters),
                _SUMMARY_SECONDS_PER_TRIAL,
            )
            for theory, populations in orders
        ]
        subjects = count * len(groups) * len(orders)
        self.planned = max(self.planned, self.done + subjects)

        def advance(trials: int, total: int) -> None:
            self.progress(self.done + subjects * trials // total, self.planned)

        summaries, remarks = simulate_summaries(work, self.workers, self.scheduler, advance)
        self.done += subjects
        self.remarks += remarks
        return [
            {
                name: _join_and_fill([part for group, part in parts if group == name])
                for name in groups
            }
            for parts in summaries
        ]


def _join_and_fill(parts: list[Summaries]) -> Summaries:
    """Roving or counterbalancing can leave a subject one stage short. It gets the one before."""
    summaries = Summaries.joined(parts)
    thresholds = pd.DataFrame(summaries.thresholds).ffill(axis=1).to_numpy()
    usual = np.nan_to_num(mean_over(thresholds.T))
    return replace(summaries, thresholds=np.where(np.isnan(thresholds), usual, thresholds))


def warn_if_slow(theory: Theory) -> None:
    actor = theory.protocol.actor
    unbatched = set(actor.distributions) - set(class_of("actor", actor).per_subject)
    slow = f'The model "{theory.name}" will be simulated one subject at a time, which is slow'
    if theory.protocol.critic.distributions:
        notify(f"{slow}, because a setting of its critic varies.")
    elif unbatched:
        notify(
            f"{slow}, because its actor cannot vary {', '.join(sorted(unbatched))} within a batch. "
            "An actor of your own can list that in `per_subject` (docs/own-model.md)."
        )
