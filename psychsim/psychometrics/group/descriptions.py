"""The tests of first against last cells, and of trends, which describe a comparison."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from psychsim.core.arrays import FloatArray
from psychsim.psychometrics.group.estimate import Estimate, hedges_g, mean_difference
from psychsim.psychometrics.group.learners import Learners, Sample
from psychsim.psychometrics.group.questions import Kind, Question, take_samples

_LEAST_D_PRIME = 0.2  # that a ratio of d′ is taken over


@dataclass(frozen=True)
class Effect:
    """A test, and the log ratio that goes with it. Two groups' changes in d′ have no ratio."""

    test: Estimate = field(default_factory=Estimate)
    log_ratio: Estimate = field(default_factory=Estimate)
    hedges_g: float = math.nan


@dataclass(frozen=True)
class Description:
    sizes: tuple[int, ...] = ()
    warned: int = 0
    ends: Effect = field(default_factory=Effect)
    trend: Effect = field(default_factory=Effect)
    d_prime_change: float = math.nan


def describe(question: Question, learners: Learners) -> Description:
    samples, paired = take_samples(question, learners)
    ends = learners.ends
    warned = [sample.mean(ends.warned) > 0 for sample in samples]
    if paired:  # each person counts once
        warned = [warned[0] | warned[1]]
    sizes = tuple(map(len, warned))
    count = sum(map(np.count_nonzero, warned))
    has_thresholds = not learners.learning.series.one_level[question.all_rows].all()
    if question.kind == Kind.RETAINED:
        if has_thresholds:
            return Description(sizes, count, _of_gains(samples, ends.retention, paired))
        d_primes = np.array([ends.last.sensitivity.d_prime, ends.retention_d_prime])
        effect = _of_d_primes(samples, d_primes, paired)
        return Description(sizes, count, effect, d_prime_change=effect.test.mean)
    if has_thresholds:
        effect = _of_gains(samples, ends.gain, paired)
        return Description(sizes, count, effect, _of_gains(samples, ends.trend, paired))
    d_primes = np.array([ends.first.sensitivity.d_prime, ends.last.sensitivity.d_prime])
    effect = _of_d_primes(samples, d_primes, paired)
    trend = _of_d_primes(samples, learners.learning.series.trend.d_primes, paired)
    return Description(sizes, count, effect, trend, effect.test.mean)


def _of_gains(samples: Sequence[Sample], gains: FloatArray, paired: bool) -> Effect:
    values = [sample.mean(gains) for sample in samples]
    estimate = mean_difference(values, paired)
    return Effect(estimate, estimate, hedges_g(values, paired))


def _of_d_primes(samples: Sequence[Sample], d_primes: FloatArray, paired: bool) -> Effect:
    """One sample's ratio is its later mean d′ over its earlier, with the test's interval."""
    effect = _of_gains(samples, d_primes[1] - d_primes[0], paired)
    if len(samples) > 1 or not len(samples[0]):
        return Effect(effect.test, Estimate(), effect.hedges_g)
    before, after = (max(samples[0].mean(end).mean(), _LEAST_D_PRIME) for end in d_primes)
    # A difference over the logarithmic mean of its two terms is the log of their ratio.
    log_mean = (after - before) / math.log(after / before) if after != before else before
    test = effect.test
    log_ratio = Estimate(test.mean / log_mean, test.standard_error / log_mean, test.df)
    return Effect(test, log_ratio, effect.hedges_g)
