"""Judge fitted theories by their adequacy and their probability."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from psychsim.fitting.data.summaries import Summaries
from psychsim.fitting.evaluation.adequacy import ALPHA, COHORTS, adequacy_p, check_cohort
from psychsim.fitting.evaluation.classifier import Classifier, confusion_table
from psychsim.fitting.evaluation.statistics import Pool, as_cohort, draw_cohorts, make_pool
from psychsim.fitting.inference.importance import density_ratio
from psychsim.fitting.inference.priors import Population, Theory
from psychsim.fitting.inference.rounds import Fitted, People
from psychsim.fitting.inference.simulations import ByGroup

CONVINCING = 0.9  # a theory's probability


@dataclass(frozen=True)
class Judgement:
    models: pd.DataFrame
    checks: list[pd.DataFrame]  # by theory
    confusion: pd.DataFrame


class Judge:
    """It compares the people with simulated subjects who lack the same stages."""

    def __init__(self, people: People, seed: int, workers: int | None = 1) -> None:
        self.seed = seed
        self.workers = workers
        self.random = np.random.default_rng([seed, 2])
        self.summaries = {group: observed.summaries for group, observed in people.items()}
        self.stages = {group: observed.stages for group, observed in people.items()}
        self.sizes = {group: len(summaries) for group, summaries in self.summaries.items()}
        self.people = as_cohort(make_pool(self.summaries, self.stages))

    def _pool(self, simulated: Mapping[str, Summaries]) -> Pool:
        like = {
            group: subjects.like(self.summaries[group], self.random)
            for group, subjects in simulated.items()
        }
        return make_pool(like, self.stages)

    def train(self, theories: Sequence[Theory], from_priors: Sequence[ByGroup]) -> Classifier:
        pools = list(map(self._pool, from_priors))
        return Classifier(theories, pools, self.sizes, self.seed, self.workers)

    def check(self, fit: Fitted) -> pd.DataFrame:
        """Against cohorts of the last round's subjects, each weighted toward a posterior draw."""
        emulator = fit.emulator
        ratios = {}
        for group, draws in fit.posterior.draws.items():
            rows = np.arange(COHORTS) % len(draws.mean)
            targets = Population(draws.mean[rows], draws.sd[rows])
            ratios[group] = density_ratio(emulator.source[group], targets)
        pool = self._pool(emulator.subjects)
        cohorts = draw_cohorts(pool, self.sizes, COHORTS, self.random, ratios)
        pool_share = max(self.sizes[group] / len(pool[group]) for group in pool)
        return check_cohort(self.people, cohorts, pool_share)

    def judge(
        self, fits: Sequence[Fitted], from_priors: Sequence[ByGroup], as_fitted: Sequence[ByGroup]
    ) -> Judgement:
        """`as_fitted` are new subjects, from each theory's best population."""
        theories = [fit.theory for fit in fits]
        classifier = self.train(theories, from_priors)
        checks = [self.check(fit) for fit in fits]
        cohorts = [
            draw_cohorts(self._pool(subjects), self.sizes, COHORTS, self.random)
            for subjects in as_fitted
        ]
        names = [theory.name for theory in theories]
        probability = classifier.probabilities(self.people)[0]
        p = np.array([adequacy_p(table) for table in checks])
        models = {
            "model": names,
            "probability": probability,
            "adequate": p > ALPHA,
            "adequacy_p": p,
            "named": (p > ALPHA) & (probability > CONVINCING),
        }
        confusion = confusion_table(names, sum(self.sizes.values()), classifier.confusion(cohorts))
        return Judgement(pd.DataFrame(models), checks, confusion)
