"""Tell from a cohort's statistics which theory it came from: an ABC random forest."""

from collections.abc import Mapping, Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np
import pandas as pd
from joblib import cpu_count
from sklearn.ensemble import RandomForestClassifier

from psychsim.core.arrays import FloatArray, IntArray
from psychsim.fitting.evaluation.statistics import Cohorts, Pool, draw_cohorts, halve_pool
from psychsim.fitting.inference.importance import density_ratio
from psychsim.fitting.inference.population import PopulationPrior
from psychsim.fitting.inference.priors import Theory

ENOUGH = 0.8  # of cohorts that favour the true theory
POPULATIONS = 2000  # of each theory, at most one for each subject that was simulated
TREES = 150
# The fewest cohorts in a leaf. Small leaves suit theories that differ plainly. Where theories
# overlap, small leaves only follow the noise.
LEAF_SIZES = (3, 20, 120)
_TRIAL_TREES = 40  # in the forests that try those sizes


class _Examples(NamedTuple):
    statistics: FloatArray  # (cohorts, statistics)
    theory: IntArray  # from which each cohort came


class Classifier:
    """It learns from cohorts whose populations are drawn from each theory's population prior.

    So a theory that allows more pays for it (Pudlo et al. 2016).
    """

    def __init__(
        self,
        theories: Sequence[Theory],
        pools: Sequence[Pool],
        sizes: Mapping[str, int],
        seed: int,
        workers: int | None = 1,
    ) -> None:
        """`pools` hold subjects from each theory's priors. No `workers` means every core."""
        self._forest = None
        if len(theories) == 1:
            return
        random = np.random.default_rng([seed, 1])
        count = min(POPULATIONS, sum(map(len, pools[0].values())))
        training, testing = (
            _draw_examples(theories, halves, sizes, count // 2, random)
            for halves in zip(*map(halve_pool, pools), strict=True)
        )
        threads = workers or cpu_count()
        leaf_size = _choose_leaf_size(training, testing, random, threads)
        examples = _draw_examples(theories, pools, sizes, count, random)
        self._forest = _grow_forest(examples, TREES, leaf_size, random, threads)

    def probabilities(self, cohorts: Cohorts) -> FloatArray:
        """(cohorts, theories)"""
        if self._forest is None:
            return np.ones((len(cohorts.values), 1))
        return self._forest.predict_proba(_inputs(cohorts))

    def confusion(self, by_theory: Sequence[Cohorts]) -> FloatArray:
        """(true, chosen). The cohorts must be of subjects that the forest has not seen."""
        rows = []
        for cohorts in by_theory:
            chosen = self.probabilities(cohorts).argmax(axis=1)
            rows.append(np.bincount(chosen, minlength=len(by_theory)) / len(chosen))
        return np.array(rows)


def _draw_examples(
    theories: Sequence[Theory],
    pools: Sequence[Pool],
    sizes: Mapping[str, int],
    count: int,
    random: np.random.Generator,
) -> _Examples:
    """`count` cohorts of each theory, each from a population of its own."""
    statistics = []
    for theory, pool in zip(theories, pools, strict=True):
        prior = PopulationPrior(theory, list(pool), theory.prior.sd)
        populations = prior.populations(random.standard_normal((count, prior.dimensions)))
        ratios = {group: density_ratio(theory.prior, populations[group]) for group in pool}
        statistics.append(_inputs(draw_cohorts(pool, sizes, count, random, ratios)))
    return _Examples(np.vstack(statistics), np.arange(len(theories)).repeat(count))


def _choose_leaf_size(
    training: _Examples, testing: _Examples, random: np.random.Generator, threads: int
) -> int:
    """The one with the lowest Brier score on cohorts of other subjects."""
    truth = np.eye(testing.theory.max() + 1)[testing.theory]
    scores = []
    for leaf_size in LEAF_SIZES:
        forest = _grow_forest(training, _TRIAL_TREES, leaf_size, random, threads)
        scores.append(((forest.predict_proba(testing.statistics) - truth) ** 2).mean())
    return LEAF_SIZES[np.argmin(scores)]


def _grow_forest(
    examples: _Examples, trees: int, leaf_size: int, random: np.random.Generator, threads: int
) -> RandomForestClassifier:
    seed = int(random.integers(2**31))
    forest = RandomForestClassifier(
        trees, min_samples_leaf=leaf_size, random_state=seed, n_jobs=threads
    )
    forest.fit(examples.statistics, examples.theory)
    return forest.set_params(n_jobs=1)  # threads would add up the votes in any order


def _inputs(cohorts: Cohorts) -> FloatArray:
    return np.nan_to_num(cohorts.values[:, cohorts.decides])


def confusion_table(names: list[str], subjects: int, share: FloatArray) -> pd.DataFrame:
    pairs = pd.MultiIndex.from_product(
        [[subjects], names, names], names=["subjects", "true", "chosen"]
    )
    return pd.DataFrame({"share": share.ravel()}, pairs).reset_index()


class ConfusedPair(NamedTuple):
    one: str
    other: str
    accuracy: float  # among the cohorts that favour either


def confused_pairs(table: pd.DataFrame) -> list[ConfusedPair]:
    """The theories that a `confusion_table` cannot tell apart."""
    share = table.pivot(index="true", columns="chosen", values="share")
    pairs = []
    for one, other in combinations(table["true"].unique(), 2):
        both = share.loc[[one, other], [one, other]].to_numpy()
        if both.trace() < ENOUGH * both.sum():
            pairs.append(ConfusedPair(one, other, both.trace() / both.sum()))
    return pairs
