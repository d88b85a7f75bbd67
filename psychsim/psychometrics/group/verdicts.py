"""Whether a sample changed, or two changed differently (docs/analysis.md)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import Enum, StrEnum, auto

import numpy as np

from psychsim.core.measures import MEASURES
from psychsim.psychometrics.group.estimate import (
    ALPHA,
    Estimate,
    adjusted_sum,
    mean_difference,
    weighted_sum,
)
from psychsim.psychometrics.group.learners import Compared, Sample, in_common
from psychsim.psychometrics.learning.stage_fits import OUTER_POINTS

EQUIVALENCE = 1.25
SHAPE = ("slope", "lapse")


class Verdict(StrEnum):
    BETTER = "better"
    WORSE = "worse"
    EQUIVALENT = "equivalent"
    INCONCLUSIVE = "inconclusive"

    @property
    def is_difference(self) -> bool:
        return self in (Verdict.BETTER, Verdict.WORSE)


class Objection(Enum):
    """Why the test of the change was not enough for a verdict."""

    SHAPE = auto()  # the curve changed shape, and its outer points disagree
    PRETEST = auto()  # the regression on the pretest disagrees
    LAST_STAGE = auto()  # the groups do not differ that way in the end


@dataclass(frozen=True)
class Test:
    """One or two samples, without those who are left out."""

    compared: Compared
    samples: Sequence[Sample]
    outcome: str  # "threshold" or "d_prime"
    paired: bool = False
    between_people: bool = False
    named_tests: bool = False

    @property
    def is_of_individuals(self) -> bool:
        return all(len(sample) == 1 for sample in self.samples)

    def change(self, measure: str) -> Estimate:
        """The mean change, or the first sample's less the second's."""
        changes = self.compared.change(measure)
        if not self.is_of_individuals:
            return self._difference(changes.change)
        estimates = []
        for sample in self.samples:
            tasks = [
                Estimate(changes.change[i], changes.error[i], changes.df[i]) for i in sample.rows
            ]
            estimates.append(weighted_sum(tasks, [1 / len(tasks)] * len(tasks)))
        signs = [1] if len(estimates) == 1 else [1, -1]
        return weighted_sum(estimates, signs)

    def advantage(self, end: str) -> Estimate:
        """How much better the first sample is than the second, at the "first" or "last" stage."""
        values = getattr(self.compared.change(self.outcome), end)
        return self._difference(MEASURES[self.outcome].direction * values)

    def adjusted_change(self) -> Estimate:
        """The difference between two groups' posttests, at equal pretests."""
        changes = self.compared.change(self.outcome)
        pretests = [sample.mean(changes.first)[:, None] for sample in self.samples]
        return adjusted_sum([s.mean(changes.change) for s in self.samples], [1, -1], pretests)

    def gains(self) -> list[np.ndarray]:
        """Each person's change, for each sample. Paired samples give one list of differences."""
        gains = self._by_person(self.compared.change(self.outcome).change)
        return [gains[0] - gains[1]] if self.paired else gains

    def _by_person(self, by_series: np.ndarray) -> list[np.ndarray]:
        samples = [sample.where(~np.isnan(sample.mean(by_series))) for sample in self.samples]
        samples = in_common(samples) if self.paired else samples
        return [sample.mean(by_series) for sample in samples]

    def _difference(self, by_series: np.ndarray) -> Estimate:
        return mean_difference(self._by_person(by_series), self.paired)


@dataclass(frozen=True)
class Judgement:
    estimate: Estimate
    margin: float  # of equivalence, in the estimate's units
    verdict: Verdict
    objection: Objection | None = None


def decide(estimate: Estimate, margin: float, alpha: float = ALPHA) -> Verdict:
    if estimate.p < alpha:
        return Verdict.BETTER if estimate.mean > 0 else Verdict.WORSE
    is_within = estimate.p_between(-margin, margin) < alpha
    return Verdict.EQUIVALENT if is_within else Verdict.INCONCLUSIVE


def judge(test: Test, equivalence: float = EQUIVALENCE, alpha: float = ALPHA) -> Judgement:
    estimate = test.change(test.outcome)
    margin = _margin(test, equivalence)
    judgement = Judgement(estimate, margin, decide(estimate, margin, alpha))
    if judgement.verdict == Verdict.INCONCLUSIVE:
        return judgement

    def agrees(other: Estimate) -> bool:
        return decide(other, margin, alpha) == judgement.verdict

    def withheld(objection: Objection) -> Judgement:
        return replace(judgement, verdict=Verdict.INCONCLUSIVE, objection=objection)

    if changed_shape(test) and not all(agrees(test.change(point)) for point in OUTER_POINTS):
        return withheld(Objection.SHAPE)
    if test.between_people and not test.is_of_individuals:
        if test.named_tests:
            if not agrees(test.adjusted_change()):
                return withheld(Objection.PRETEST)
        elif judgement.verdict.is_difference and not agrees(test.advantage("last")):
            return withheld(Objection.LAST_STAGE)
    return judgement


def changed_shape(test: Test) -> bool:
    if test.outcome != "threshold" or test.compared.stages.fits.cells.fit.function.choice:
        return False
    return any(test.change(measure).p < ALPHA / len(SHAPE) for measure in SHAPE)


def _margin(test: Test, equivalence: float) -> float:
    """For d′, it is the same share of the mean d′ at the first stage."""
    if test.outcome == "threshold":
        return math.log(equivalence)
    first = test.compared.change("d_prime").first
    everyone = np.concatenate([sample.mean(first) for sample in test.samples])
    return (equivalence - 1) * max(Estimate.of(everyone).mean, 0)
