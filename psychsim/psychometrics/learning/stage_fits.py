"""Everything that is measured in a stage: its curve, sensitivity, reaction time and confidence."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from psychsim.core.arrays import BoolArray, FloatArray, IntArray
from psychsim.psychometrics.data.answers import Answers
from psychsim.psychometrics.data.counts import Counts
from psychsim.psychometrics.data.grouping import sorting
from psychsim.psychometrics.data.records import Record
from psychsim.psychometrics.learning.stages import NO_STAGE
from psychsim.psychometrics.thresholds.cells import Cells, fit_cells
from psychsim.psychometrics.thresholds.functions import Function
from psychsim.psychometrics.thresholds.posterior import HIGH, LOW, MEDIAN

# Two further points of the curve, as shares of the way from chance to 1. With two answers they
# lie at 65% and 85% correct.
OUTER_POINTS = {"low point": 0.3, "high point": 0.7}


class Values(NamedTuple):
    """One measure by stage, as a logarithm if its changes are ratios."""

    value: FloatArray
    error: FloatArray  # NaN where there is no standard error


@dataclass(frozen=True)
class Conduct(Record):
    """How a subject answered in a stage, apart from how well."""

    answered: FloatArray  # trials
    missing: FloatArray
    bias: FloatArray  # NaN for choices, whose bias is the PSE
    bias_error: FloatArray
    log_rt: FloatArray


@dataclass(frozen=True)
class StageFits(Record):
    cells: Cells
    log_rt: FloatArray  # (2, stages): the mean and its standard error
    confidence: FloatArray  # likewise

    @property
    def conduct(self) -> Conduct:
        cells = self.cells
        bias = np.where(cells.fit.function.choice, np.nan, cells.sensitivity.bias)
        counts = cells.column("n_trials"), cells.column("n_missing")
        return Conduct(*counts, bias, cells.sensitivity.bias_error, self.log_rt[0])

    def in_cohort(self, dispersion_prior: Sequence[float]) -> Self:
        return replace(self, cells=self.cells.in_cohort(dispersion_prior))

    def values(self, measure: str) -> Values:
        """`measure` is one of `MEASURES` or of OUTER_POINTS."""
        fit = self.cells.fit
        sensitivity = self.cells.sensitivity
        match measure:
            case "threshold":
                return _from_quantiles(fit.log_threshold)
            case "slope":
                return self._of_shape(_from_quantiles(fit.log_slope))
            case "pse":
                return _from_quantiles(fit.location)
            case "lapse":
                return self._of_shape(Values(fit.shown_lapse, np.full(len(fit.lapse), np.nan)))
            case "d_prime":
                return Values(sensitivity.d_prime, sensitivity.d_prime_error)
            case "bias":
                return Values(sensitivity.bias, sensitivity.bias_error)
            case "accuracy":
                return self._share("proportion_correct")
            case "right":
                return self._share("proportion_right")
            case "rt":
                return Values(*self.log_rt)
            case "confidence":
                return Values(*self.confidence)
        return Values(fit.log_level_at(OUTER_POINTS[measure]), self.values("threshold").error)

    @property
    def lacks_shape(self) -> BoolArray:
        """By stage: whether it has one level, so that its slope and lapse rate are the priors'."""
        return self.cells.has_one_level & (not self.cells.fit.function.choice)

    def _share(self, column: str) -> Values:
        share = self.cells.column(column)
        return Values(share, np.sqrt(share * (1 - share) / self.cells.column("n_trials")))

    def _of_shape(self, values: Values) -> Values:
        return Values(np.where(self.lacks_shape, np.nan, values.value), values.error)


def _from_quantiles(quantiles: FloatArray) -> Values:
    return Values(quantiles[MEDIAN], (quantiles[HIGH] - quantiles[LOW]) / (2 * 1.96))


def fit_stages(
    answers: Answers, function: Function, stage: IntArray, sharing: IntArray | None = None
) -> tuple[StageFits, Counts]:
    """`stage` numbers the rows from 0, or is NO_STAGE. Each stage is fitted alone, unless
    `sharing` numbers those that have one slope and lapse rate.
    """
    chosen, stage = in_stage_order(answers, stage)
    counts = chosen.counts([], stage)
    sharing = np.arange(len(counts.cells)) if sharing is None else sharing
    cells = fit_cells(function, counts, sharing, answers.design.levelled)
    log_rt, confidence = np.full((2, 2, len(counts.cells)), np.nan)
    if "rt" in chosen.table:
        rt = chosen.numbers("rt")
        log_rt = _means(np.log(np.where(rt > 0, rt, np.nan)), stage)
    if "confidence" in chosen.table:
        confidence = _means(chosen.numbers("confidence"), stage)
    return StageFits(cells, log_rt, confidence), counts


def in_stage_order(answers: Answers, stage: IntArray) -> tuple[Answers, IntArray]:
    """The rows that have a stage, and their stages. Their table keeps only what is averaged."""
    rows = np.flatnonzero(stage != NO_STAGE)
    rows = rows[sorting(stage[rows])]
    narrow = replace(answers, table=answers.table.filter(["rt", "confidence"]))
    return narrow[rows], stage[rows]


def _means(values: FloatArray, stage: IntArray) -> FloatArray:
    """(2, stages): the mean of the values that are known, and its standard error."""
    stages = stage[-1] + 1
    known = np.isfinite(values)
    values = values[known]
    stage = stage[known]
    count = np.bincount(stage, minlength=stages)
    with np.errstate(invalid="ignore", divide="ignore"):
        mean = np.bincount(stage, values, stages) / count
        variance = np.bincount(stage, (values - mean[stage]) ** 2, stages) / (count - 1)
        return np.array([mean, np.sqrt(variance / count)])
