"""Estimate a contrast between conditions, and test the contrasts of a plan.

Conditions that share subjects make one *sample*, within which each subject gets one score.
Samples are independent of each other.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from psychsim.core.arrays import FloatArray, IntArray
from psychsim.core.measures import MEASURES
from psychsim.core.mentions import as_command
from psychsim.core.plan import BASELINE, Contrast, Plan, Requirement
from psychsim.psychometrics.group.estimate import (
    ALPHA,
    Estimate,
    adjusted_sum,
    holm,
    weighted_sum,
)

_COLUMNS = [
    "contrast", "measure", "value", "low", "high", "p", "p_corrected", "holds", "n",
    "shows", "standard_error", "df", "exploratory", "warning",
]  # fmt: skip


class Scores(NamedTuple):
    """One condition, by subject. Someone who is left out has a `value` of NaN."""

    people: IntArray  # rising
    value: FloatArray  # the change, or the one stage's value
    baseline: FloatArray

    def of(self, people: IntArray) -> "Scores":
        """Those of these people, with NaN for any who are not in the condition."""
        place = np.searchsorted(self.people, people)
        is_present = np.append(self.people, -1)[place] == people
        place[~is_present] = len(self.people)  # where a NaN is added
        value = np.append(self.value, np.nan)[place]
        return Scores(people, value, np.append(self.baseline, np.nan)[place])


class Term(NamedTuple):
    """One sample's part in a contrast, which is the mean of these scores."""

    people: IntArray
    scores: FloatArray


class Contrasted(NamedTuple):
    estimate: Estimate
    terms: list[Term]

    @property
    def people(self) -> IntArray:
        """Who went into it."""
        return np.concatenate([term.people for term in self.terms])


def estimate_contrast(
    of: Sequence[str],
    against: Sequence[str],
    scores: Mapping[str, Scores],
    adjust_baseline: bool = False,
    covariates: FloatArray | None = None,
) -> Contrasted:
    """The mean of the conditions `of`, less that of those `against`.

    `covariates` is (people, covariates), with a row for every number in `Scores.people`.
    """
    weights = {name: 1 / len(of) for name in of} | {name: -1 / len(against) for name in against}
    values = []
    scales = []
    predictors = []
    terms = []
    for names, people in _samples({name: scores[name] for name in scores if name in weights}):
        shares = np.array([weights[name] for name in names])
        # Scores get the scale of a mean, or else of a difference, so that one slope suits them all.
        total = shares.sum()
        scale = total if abs(total) > 1e-9 else math.copysign(abs(shares).sum() / 2, shares[0])
        parts = [scores[name].of(people) for name in names]
        value = shares / scale @ [part.value for part in parts]
        columns = np.zeros((len(people), 0)) if covariates is None else covariates[people]
        if adjust_baseline:
            columns = np.column_stack([columns, shares / scale @ [part.baseline for part in parts]])
        complete = ~np.isnan(value) & ~np.isnan(columns).any(axis=1)
        values.append(value[complete])
        predictors.append(columns[complete])
        terms.append(Term(people[complete], scale * value[complete]))
        scales.append(scale)
    if predictors[0].shape[1]:
        everyone = np.vstack(predictors)
        varies = (everyone != everyone[:1]).any(axis=0)  # a constant adjusts for nothing
        estimate = adjusted_sum(values, scales, [columns[:, varies] for columns in predictors])
    else:
        estimate = weighted_sum([Estimate.of(sample) for sample in values], scales)
    return Contrasted(estimate, terms)


def _samples(scores: Mapping[str, Scores]) -> list[tuple[list[str], IntArray]]:
    """The conditions that are linked by shared subjects, with all of those subjects."""
    samples: list[tuple[list[str], IntArray]] = []
    for name, condition in scores.items():
        names = [name]
        people = condition.people
        apart = []
        for other_names, others in samples:
            if np.isin(others, condition.people).any():
                names = other_names + names
                people = np.union1d(others, people)
            else:
                apart.append((other_names, others))
        samples = [*apart, (names, people)]
    return samples


@dataclass(frozen=True)
class Tested:
    name: str
    contrast: Contrast
    measure: str
    requirement: Requirement  # its own, without those of a control
    estimate: Estimate
    terms: list[Term]  # of that estimate
    people: IntArray  # with those of a control
    paired: bool  # whether some of its conditions share their subjects
    p: float
    p_corrected: float = math.nan
    holds: bool = False
    warnings: list[str] = field(default_factory=list)  # clauses
    spans: dict[str, str] = field(default_factory=dict)  # by condition: its default stages


def judge_plan(
    plan: Plan,
    scores: Mapping[str, Scores],
    covariates: Mapping[str, FloatArray],
    equivalence: float,
    alpha: float = ALPHA,
) -> list[Tested]:
    """Holm's correction spans the contrasts that are not exploratory, even if one has no result.

    `covariates` has a matrix for each column that the plan adjusts for.
    """
    tested = [_test(name, plan, scores, covariates, equivalence) for name in plan.contrasts]
    p = np.array([each.p for each in tested])
    confirmatory = np.array([not each.contrast.exploratory for each in tested], bool)
    corrected = p.copy()
    corrected[confirmatory] = holm(np.nan_to_num(p[confirmatory], nan=1))
    corrected[np.isnan(p)] = np.nan
    return [
        replace(each, p_corrected=value, holds=bool(value < alpha))
        for each, value in zip(tested, corrected, strict=True)
    ]


def _test(
    name: str,
    plan: Plan,
    scores: Mapping[str, Scores],
    covariates: Mapping[str, FloatArray],
    equivalence: float,
) -> Tested:
    contrast = plan.contrasts[name]
    requirements = plan.find_requirements(name, equivalence)
    columns = [covariates[column] for column in contrast.adjust if column != BASELINE]
    matrix = np.hstack(columns) if columns else None
    results = [
        estimate_contrast(each.of, each.less, scores, BASELINE in contrast.adjust, matrix)
        for each in requirements
    ]
    estimate = results[0].estimate
    if contrast.is_two_sided:
        p = estimate.p
    else:  # all must hold, so the largest p value is that of the whole claim (intersection-union)
        p_values = [
            result.estimate.p_between(needed.above, needed.below)
            for result, needed in zip(results, requirements, strict=True)
        ]
        p = float(np.max(p_values))
    compared = {condition: scores[condition] for condition in contrast.conditions}
    return Tested(
        name=name,
        contrast=contrast,
        measure=plan.measure_of(contrast),
        requirement=requirements[0],
        estimate=estimate,
        terms=results[0].terms,
        people=np.unique(np.concatenate([each.people for each in results])),
        paired=len(_samples(compared)) < len(compared),
        p=p,
    )


def contrasts_table(tested: Sequence[Tested]) -> pd.DataFrame:
    rows = []
    for each in tested:
        shown = MEASURES[each.measure].shown
        low, high = each.estimate.interval()
        rows.append(
            {
                "contrast": each.name,
                "measure": each.measure,
                "value": shown(each.estimate.mean),
                "low": shown(low),
                "high": shown(high),
                "p": each.p,
                "p_corrected": each.p_corrected,
                "holds": each.holds,
                "n": len(each.people),
                "shows": each.contrast.shows,
                "standard_error": each.estimate.standard_error,
                "df": each.estimate.df,
                "exploratory": each.contrast.exploratory,
                "warning": as_command("; ".join(each.warnings)),
            }
        )
    return pd.DataFrame(rows, columns=_COLUMNS)
