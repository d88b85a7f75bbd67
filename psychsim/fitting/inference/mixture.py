"""Learn how parameters and summaries go together, as a mixture of Gaussians.

One such mixture gives any subject's likelihood, parameters and later stages, whichever stages
it lacks. docs/fitting.md explains the method.
"""

import warnings
from collections.abc import Collection
from typing import NamedTuple

import numpy as np
from sklearn.exceptions import ConvergenceWarning
from sklearn.mixture import GaussianMixture

from psychsim.core.arrays import BoolArray, FloatArray, IntArray
from psychsim.fitting.data.behaviour import columns_for
from psychsim.fitting.data.stages import Stages
from psychsim.fitting.data.summaries import Summaries, mean_over, measure_daily_sd

_MIXTURES = 3  # averaging several evens out their chance features
_MOST_COMPONENTS = 8
_SUBJECTS_PER_DIMENSION = 12  # that a component needs
_BORROWED = 0.1  # subjects for each dimension, with the usual covariance, that a component gets
_OVERFITTING = 1.5  # a component's variance grows by this times its dimensions for each subject
_STRAYS = 0.01  # the share of the last component, which is for people unlike any subject
_STRAY_SPREAD = 3  # its SD over everyone's
_LEAST_ERROR = 0.03  # of a threshold's drive
_BLUR = 0.5  # of its SD, added to the variation between days
_GOVERNED = 0.25  # the share of a behaviour's variance that the parameters must explain


class Conditionals(NamedTuple):
    """Each component's Gaussian over the unknowns, given what each subject showed.

    The unknowns are the parameters, and then any stages to be forecast. Subjects who showed the
    same stages have one `pattern`, and share their covariances.
    """

    log_weight: FloatArray  # (subjects, components)
    mean: FloatArray  # (subjects, components, unknowns)
    pattern: IntArray  # (subjects,)
    covariance: FloatArray  # (patterns, components, unknowns, parameters)
    variance: FloatArray  # (patterns, components, unknowns)


class Mixture:
    """Its variables are the parameters, and then the features: the thresholds, their variation
    from day to day, and some measures of behaviour.
    """

    def __init__(
        self,
        simulated: Summaries,
        stages: Stages,
        like: Summaries | None = None,
        traits: Collection[str] = (),
    ) -> None:
        """`like` are the same subjects, without the stages that the people lack. `traits` are
        those with a fitted parameter.
        """
        self.stages = stages
        self.parameters = simulated.drawn.shape[1]
        self.measures = columns_for(traits)
        daily = len(stages)  # the place of the variation between days
        variation = measure_daily_sd((like or simulated).thresholds, stages)
        features = self._measure_features(simulated, _without_gaps(variation))
        features[:, daily + 1 :] = _without_gaps(features[:, daily + 1 :])
        # That variation is a function of the thresholds, and the mixture must not try to trace it.
        blur = np.random.default_rng(0).normal(0, _BLUR, len(features))
        features[:, daily] += blur * features[:, daily].std()

        pools = [*stages.stretches, *np.arange(daily, features.shape[1])[:, None]]
        self.pools = np.zeros((len(pools), features.shape[1]))
        for row, members in enumerate(pools):
            self.pools[row, members] = 1
        self.usable = np.ones(features.shape[1], bool)
        self.usable[daily] = (~np.isnan(variation)).mean() > 0.5
        pooled = np.hstack([simulated.drawn, features @ self._pooling(self.usable).T])
        self._measure(
            np.hstack([simulated.drawn, features]), _assign_components(pooled), pooled.shape[1]
        )

        # Behaviour that no parameter sets could only mislead.
        governed = _share_explained(simulated.drawn, features[:, daily + 1 :]).max() > _GOVERNED
        self.usable[daily + 1 :] = governed or bool(traits)

    def _measure_features(self, subjects: Summaries, variation: FloatArray) -> FloatArray:
        # The root of an SD has a nearly normal distribution.
        behaviour = subjects.behaviour[:, self.measures]
        return np.column_stack([subjects.thresholds, np.sqrt(variation), behaviour])

    def _pooling(self, seen: BoolArray) -> FloatArray:
        """(stretches, features): it averages what was seen of each stretch."""
        pools = self.pools * seen
        pools = pools[pools.any(axis=1)]
        return pools / pools.sum(axis=1, keepdims=True)

    def _measure(self, values: FloatArray, shares: FloatArray, dimensions: int) -> None:
        """Find each component's weight, mean and covariance."""
        parameters = slice(self.parameters)
        features = slice(self.parameters, None)
        sizes = shares.sum(axis=0)
        means = shares.T @ values / sizes[:, None]
        scatter = np.array(
            [
                (values - mean).T * share @ (values - mean)
                for mean, share in zip(means, shares.T, strict=True)
            ]
        )
        # A small component borrows from the others, and is widened for what it has overfitted.
        usual = scatter.sum(axis=0) / sizes.sum()
        borrowed = _BORROWED * dimensions
        covariances = (scatter + borrowed * usual) / (sizes + borrowed)[:, None, None]
        widening = _OVERFITTING * dimensions / (sizes + dimensions)

        # In the last component, which is for strays, the features say nothing of the parameters.
        covariances = np.concatenate([covariances, np.cov(values.T)[None]])
        widening = np.append(widening, _STRAY_SPREAD**2 - 1)
        covariances[-1, parameters, features] = covariances[-1, features, parameters] = 0
        covariances[:, parameters, parameters] += 1e-6 * np.eye(self.parameters)

        # Only the variance that the parameters leave unexplained is widened.
        explained = covariances[:, :, parameters] @ np.linalg.solve(
            covariances[:, parameters, parameters], covariances[:, parameters]
        )
        self.covariances = covariances + widening[:, None, None] * (covariances - explained)
        self.means = np.vstack([means, values.mean(axis=0)])
        self.log_weights = np.log(np.append((1 - _STRAYS) * sizes / sizes.sum(), _STRAYS))

    def marginal(self) -> Conditionals:
        """For a subject who has shown nothing."""
        covariance = self.covariances[None, :, : self.parameters, : self.parameters]
        mean = self.means[None, :, : self.parameters]
        variance = covariance.diagonal(0, 2, 3)
        return Conditionals(
            self.log_weights[None], mean, np.zeros(1, np.int64), covariance, variance
        )

    def given(self, subjects: Summaries, later: IntArray | None = None) -> Conditionals:
        """`later` are stages to be forecast."""
        count = self.parameters
        features = self._measure_features(
            subjects, measure_daily_sd(subjects.thresholds, self.stages)
        )
        seen = ~np.isnan(features) & self.usable
        errors = np.pad(np.nan_to_num(subjects.variance), ((0, 0), (0, 1 + len(self.measures))))
        errors = np.where(seen, errors + (_LEAST_ERROR / self.stages.slope) ** 2, 0)
        patterns, pattern = np.unique(errors, axis=0, return_inverse=True)
        pattern = pattern.ravel()
        unknown = np.append(np.arange(count), [] if later is None else count + later).astype(int)

        # Condition each component's Gaussian on the pooled features that a pattern shows.
        prior = self.covariances[:, unknown][:, :, unknown]
        log_weight = np.empty((len(subjects), len(self.means)))
        mean = np.empty((*log_weight.shape, len(unknown)))
        covariances = []
        variances = []
        for index, error in enumerate(patterns):
            rows = pattern == index
            pooling = self._pooling(error > 0)
            cross_covariance = pooling @ self.covariances[:, count:]  # with every variable
            covariance = cross_covariance[:, :, count:] @ pooling.T + (pooling * error) @ pooling.T
            whitening = np.linalg.inv(np.linalg.cholesky(covariance))
            shown = np.nan_to_num(features[rows]) @ pooling.T
            expected = self.means[:, count:] @ pooling.T
            residual = whitening @ (shown.T - expected[:, :, None])
            gain = (whitening @ cross_covariance[:, :, unknown]).swapaxes(1, 2)
            log_peak = np.log(whitening.diagonal(0, 1, 2) / np.sqrt(2 * np.pi)).sum(axis=1)
            log_weight[rows] = self.log_weights + log_peak - 0.5 * (residual**2).sum(axis=1).T
            mean[rows] = self.means[:, unknown] + (gain @ residual).transpose(2, 0, 1)
            remaining = prior - gain @ gain.swapaxes(1, 2)
            covariances.append(remaining[:, :, :count].copy())
            variances.append(remaining.diagonal(0, 1, 2).copy())
        return Conditionals(log_weight, mean, pattern, np.array(covariances), np.array(variances))


def _without_gaps(values: FloatArray) -> FloatArray:
    """A subject who lacks a value gets the others' mean."""
    return np.where(np.isnan(values), np.nan_to_num(mean_over(values.T)), values)


def _assign_components(values: FloatArray) -> FloatArray:
    """(subjects, components): each subject's share in each."""
    scaled = (values - values.mean(axis=0)) / np.maximum(values.std(axis=0), 1e-9)
    count = np.clip(len(values) // (_SUBJECTS_PER_DIMENSION * values.shape[1]), 1, _MOST_COMPONENTS)
    shares = []
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ConvergenceWarning)  # a rough division serves as well
        for seed in range(_MIXTURES if count > 1 else 1):
            mixture = GaussianMixture(
                count, reg_covar=1e-3, max_iter=30, tol=0.005, random_state=seed
            )
            shares.append(mixture.fit(scaled).predict_proba(scaled))
    joined = np.hstack(shares)
    return joined[:, joined.sum(axis=0) > 1]


def _share_explained(causes: FloatArray, effects: FloatArray) -> FloatArray:
    """The share of each effect's variance that a linear regression explains."""
    causes = np.column_stack([np.ones(len(causes)), causes])
    residuals = effects - causes @ np.linalg.lstsq(causes, effects, rcond=None)[0]
    return 1 - (residuals.var(axis=0) + 1e-12) / (effects.var(axis=0) + 1e-12)
