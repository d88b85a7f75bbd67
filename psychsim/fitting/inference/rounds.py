"""Fit each theory's population, by rounds of simulation that close in on the people."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from psychsim.fitting.data.observed import Observed
from psychsim.fitting.inference.importance import Estimates, density_ratio, estimate_subjects
from psychsim.fitting.inference.mixture import Mixture
from psychsim.fitting.inference.population import Emulator, Posterior, find_posterior
from psychsim.fitting.inference.priors import Populations, Theory
from psychsim.fitting.inference.simulations import ByGroup, Simulator

_MOST_ROUNDS = 4
_NEARLY_AS_WIDE = 0.85
_TARGETS = 32  # populations, from the posterior, under which a person's intervals are found
People = Mapping[str, Observed]  # by group


@dataclass(frozen=True)
class Fitted:
    emulator: Emulator
    posterior: Posterior

    @property
    def theory(self) -> Theory:
        return self.emulator.theory

    def estimates(self, group: str, people: Observed, random: np.random.Generator) -> Estimates:
        """The unknowns are the parameters, and then every stage that is held out."""
        later = np.flatnonzero(~np.isnan(people.later).all(axis=0))
        conditionals = self.emulator.mixtures[group].given(people.summaries, later)
        ratio = density_ratio(self.emulator.source[group], self.posterior.thinned(_TARGETS)[group])
        return estimate_subjects(conditionals, ratio, random)

    @property
    def has_moved(self) -> bool:
        """Whether a population lies near the edge of what was simulated."""
        pairs = zip(self.emulator.source.values(), self.posterior.best.values(), strict=True)
        return any(
            (abs(best.mean - source.mean) > source.sd).any()
            or (best.sd > _NEARLY_AS_WIDE * source.sd).any()
            for source, best in pairs
        )


def learn_from_priors(theory: Theory, simulated: ByGroup, people: People) -> Emulator:
    return _learn(theory, dict.fromkeys(people, theory.prior), simulated, people)


def fit_populations(
    first: list[Emulator], people: People, simulator: Simulator, count: int
) -> list[Fitted]:
    """From each theory's first round. `count` subjects of each group are simulated in a round."""
    stages = {group: observed.stages for group, observed in people.items()}
    fits = [_fit(emulator, people) for emulator in first]
    unsettled = [index for index, fit in enumerate(fits) if fit.theory.parameters]
    for _ in range(_MOST_ROUNDS - 1):
        orders = [(fits[index].theory, fits[index].posterior.surroundings) for index in unsettled]
        rounds = simulator.run(orders, stages, count)
        for index, (theory, source), simulated in zip(unsettled, orders, rounds, strict=True):
            fits[index] = _fit(_learn(theory, source, simulated, people), people)
        unsettled = [index for index in unsettled if fits[index].has_moved]
        if not unsettled:
            break
    return fits


def _random(theory: Theory) -> np.random.Generator:
    return np.random.default_rng(theory.protocol.seed)


def _learn(theory: Theory, source: Populations, simulated: ByGroup, people: People) -> Emulator:
    mixtures = {}
    for group, subjects in simulated.items():
        like = subjects.like(people[group].summaries, _random(theory))
        mixtures[group] = Mixture(subjects, people[group].stages, like, theory.fitted_traits)
    return Emulator(theory, source, mixtures, simulated)


def _fit(emulator: Emulator, people: People) -> Fitted:
    conditionals = {
        group: mixture.given(people[group].summaries)
        for group, mixture in emulator.mixtures.items()
    }
    return Fitted(emulator, find_posterior(emulator, conditionals, _random(emulator.theory)))


def recover_parameters(emulator: Emulator, held: ByGroup, people: People) -> pd.DataFrame:
    """Of subjects from the priors that the mixtures never saw, with the people's missing stages."""
    theory = emulator.theory
    random = _random(theory)
    tables = []
    for group, subjects in held.items():
        like = subjects.like(people[group].summaries, random)
        unchanged = density_ratio(theory.prior, theory.prior)
        estimates = estimate_subjects(emulator.mixtures[group].given(like), unchanged, random)
        true = subjects.drawn
        columns = {
            "parameter": np.tile([parameter.name for parameter in theory.parameters], len(true)),
            "true": true.ravel(),
            "estimate": estimates.mean.ravel(),
            "covered": ((estimates.low <= true) & (true <= estimates.high)).ravel(),
        }
        tables.append(pd.DataFrame(columns))
    return pd.concat(tables, ignore_index=True)
