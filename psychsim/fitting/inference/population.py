"""The population that the people came from: each parameter's mean and SD, with their doubt."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq
from scipy.special import logsumexp, ndtr, ndtri

from psychsim.core.arrays import FloatArray
from psychsim.fitting.data.summaries import Summaries
from psychsim.fitting.inference.importance import density_ratio, log_total, log_weights
from psychsim.fitting.inference.mixture import Conditionals, Mixture
from psychsim.fitting.inference.priors import Population, Populations, Theory

# In standard units, a population's mean has a Cauchy prior, and its SD a lognormal one.
_MEAN_SCALE = 0.7
_SD_MEDIAN = 0.6
_SD_SIGMA = 0.7
_WIDEST = 2.0  # SD that subjects are simulated with
_NARROWEST = 0.15
_MARGIN = 1.5  # the SD of a round's subjects over that which the posterior expects
_PARTICLES = 256
_MOVES = 5  # of every particle at each temperature, and three times as many at the last
_ACCEPTED = 0.35  # the share of moves that the stride is tuned for


@dataclass(frozen=True)
class PopulationPrior:
    """Turns independent standard normal numbers into a draw from the prior over populations.

    They stand for the first group's means, the shared SDs, and each other group's own means.
    """

    theory: Theory
    groups: Sequence[str]
    widest: FloatArray  # by parameter: the SD of the subjects that were simulated

    @property
    def dimensions(self) -> int:
        separate = int(self.theory.by_group.sum())
        return 2 * len(self.theory.parameters) + (len(self.groups) - 1) * separate

    def populations(self, normals: FloatArray) -> Populations:
        count = len(self.theory.parameters)
        by_group = self.theory.by_group
        quantiles = np.split(ndtr(normals), [count, 2 * count], axis=-1)
        of_first_means, of_sds, of_other_means = quantiles

        # Both priors are truncated, so each quantile is scaled into the range that is allowed.
        allowed = ndtr(np.log(np.minimum(self.widest, _WIDEST) / _SD_MEDIAN) / _SD_SIGMA)
        sd = _SD_MEDIAN * np.exp(_SD_SIGMA * ndtri(np.maximum(of_sds * allowed, 1e-9)))
        low, high = np.arctan(self.theory.limits / _MEAN_SCALE)
        of_own_means = np.concatenate([of_first_means[..., by_group], of_other_means], -1)
        populations = {}
        for group, own in zip(
            self.groups, np.split(of_own_means, len(self.groups), -1), strict=True
        ):
            quantile = of_first_means.copy()
            quantile[..., by_group] = own
            mean = _MEAN_SCALE * np.tan(low + quantile * (high - low))
            populations[group] = Population(mean, sd)
        return populations


@dataclass(frozen=True)
class Emulator:
    """What a theory's subjects do, as learned from those drawn from `source`."""

    theory: Theory
    source: Populations
    mixtures: Mapping[str, Mixture]  # by group
    subjects: Mapping[str, Summaries]  # from whom it was learned

    def log_likelihood(self, group: str, subjects: Conditionals, targets: Population) -> FloatArray:
        """(targets, subjects)"""
        ratio = density_ratio(self.source[group], targets)
        joint = log_total(log_weights(subjects, ratio))
        return joint - log_total(log_weights(self.mixtures[group].marginal(), ratio))


class Posterior(NamedTuple):
    draws: Populations  # each (particles, parameters)
    best: Populations

    @property
    def surroundings(self) -> Populations:
        """Populations that are wide enough to hold all of the draws."""
        variances = [(d.sd**2).mean(axis=0) + d.mean.var(axis=0) for d in self.draws.values()]
        sd = np.clip(_MARGIN * np.sqrt(np.max(variances, axis=0)), _NARROWEST, _WIDEST)
        return {group: Population(best.mean, sd) for group, best in self.best.items()}

    def thinned(self, count: int) -> Populations:
        step = math.ceil(_PARTICLES / count)
        return {g: Population(d.mean[::step], d.sd[::step]) for g, d in self.draws.items()}


def find_posterior(
    emulator: Emulator, people: Mapping[str, Conditionals], random: np.random.Generator
) -> Posterior:
    widest = next(iter(emulator.source.values())).sd
    prior = PopulationPrior(emulator.theory, list(people), widest)

    def log_likelihood(normals: FloatArray) -> FloatArray:
        by_group = [
            emulator.log_likelihood(group, people[group], targets).sum(axis=1)
            for group, targets in prior.populations(normals).items()
        ]
        return np.sum(by_group, axis=0)

    normals: FloatArray = np.zeros((1, 0))
    if prior.dimensions:
        normals = sample_by_tempering(log_likelihood, prior.dimensions, random)
    return Posterior(prior.populations(normals), prior.populations(normals.mean(axis=0)))


def sample_by_tempering(
    log_likelihood: Callable[[FloatArray], FloatArray], dimensions: int, random: np.random.Generator
) -> FloatArray:
    """Draws from the posterior under a standard normal prior.

    This is sequential Monte Carlo (Del Moral, Doucet & Jasra 2006). The likelihood's exponent rises
    to 1, by steps that each leave an effective sample of half the particles.
    """
    points = random.standard_normal((_PARTICLES, dimensions))
    logs = log_likelihood(points)
    exponent = 0.0
    stride = 0.7

    def spare_sample(step: float) -> float:
        """The log of the effective sample size after this step, over half of the particles."""
        return 2 * logsumexp(step * logs) - logsumexp(2 * step * logs) - np.log(_PARTICLES / 2)

    while exponent < 1:
        step = 1 - exponent
        if spare_sample(step) < 0:
            step = brentq(spare_sample, 0, step)
        exponent = min(exponent + step + 1e-12, 1)
        # Systematic resampling.
        weights = np.exp(step * logs - logsumexp(step * logs))
        places = (np.arange(_PARTICLES) + random.random()) / _PARTICLES
        kept = np.searchsorted(np.cumsum(weights)[:-1], places)
        points = points[kept]
        logs = logs[kept]
        for _ in range(3 * _MOVES if exponent == 1 else _MOVES):
            # The proposal leaves a Gaussian fitted to the particles as it is (Crank-Nicolson).
            centre = points.mean(axis=0)
            root = np.linalg.cholesky(np.cov(points.T) + 1e-9 * np.eye(dimensions))
            here = np.linalg.solve(root, (points - centre).T).T
            there = np.sqrt(1 - stride**2) * here + stride * random.standard_normal(here.shape)
            proposed = centre + there @ root.T
            new_logs = log_likelihood(proposed)
            prior_odds = (points**2 - proposed**2 + there**2 - here**2).sum(axis=1) / 2
            accepted = np.log(random.random(_PARTICLES)) < exponent * (new_logs - logs) + prior_odds
            points[accepted] = proposed[accepted]
            logs[accepted] = new_logs[accepted]
            stride = min(stride * np.exp(accepted.mean() - _ACCEPTED), 1)
    return points
