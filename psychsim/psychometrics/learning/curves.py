"""The course of each series' threshold over all of its trials: its trend and its learning curve."""

from dataclasses import dataclass
from enum import IntEnum
from typing import Any

import numpy as np
import pandas as pd

from psychsim.core.arrays import BoolArray, FloatArray, IntArray
from psychsim.psychometrics.data.answers import Answers
from psychsim.psychometrics.data.grouping import first_rows, rank
from psychsim.psychometrics.data.records import Record
from psychsim.psychometrics.learning.courses import Bins, Course, Priors, binned, fit_course
from psychsim.psychometrics.thresholds.cells import Cells, with_interval
from psychsim.psychometrics.thresholds.functions import scaling
from psychsim.psychometrics.thresholds.posterior import MEDIAN

EARLY = 3.0  # the trend's time is 1 - exp(-EARLY x the share of the series)
TIME_PRIOR = np.log(0.5), 2.0  # the mean and SD of the log time constant, as a share of the series
EXPONENT_PRIOR = np.log(0.4), 1.0  # likewise, of the power law's exponent
POWER_ORIGIN = 0.02  # the power law is of 1 + the share of the series / this
BAND_POINTS = 21
# A curve is fitted at each of these time constants and exponents, and a spline joins the evidence.
_LOG_TIMES = np.linspace(np.log(0.005), np.log(20), 12)
_LOG_EXPONENTS = np.linspace(np.log(0.04), np.log(4), 6)
_FINE_POINTS = 240  # along that spline

# The SDs of normal priors, each around the mean of the series' segments.
_THRESHOLD_SD = 6  # in drives
_MOST_THRESHOLD_SD = 3  # of the log threshold
_JND_SD = 2.0  # of the log JND
_SLOPE_SD = 0.7  # of the log slope, in a trend
_SLOPE_SD_IN_CURVES = 0.3  # as a share of that

_SLOW = 0.5  # a time constant, as a share of the series, above which a curve is not yet level
_MAY_BE_SLOW = 0.1  # the posterior probability of that, from which it is a flaw
_UNCERTAIN = 4  # a factor each way, in the time constant's interval
_FEWEST_DAYS = 4  # that can show a misfit to a curve of three parameters
# Those take this many degrees of freedom. The time constant takes half where little changes.
_CURVE_DF = 2.5
_STEADY_DF = 2  # of a prior that days vary no more than their trials explain


class CurveFlaw(IntEnum):
    NONE = 0
    NO_CLEAR_CHANGE = 1
    NOT_YET_LEVEL = 2
    TIME_CONSTANT_UNCERTAIN = 3


@dataclass(frozen=True)
class DailyMisfit(Record):
    """How far each series' days lie from its curve."""

    chi_square: FloatArray
    df: FloatArray
    weight: FloatArray  # the information in one day


@dataclass(frozen=True)
class Curves(Record):
    """Each series' exponential, in the levels' units. It is NaN where none was fitted."""

    start: FloatArray
    asymptote: FloatArray
    time_constant: FloatArray  # (3, series): the median and its interval, in trials
    flaw: IntArray
    exponential_over_power: FloatArray  # a log Bayes factor
    band: FloatArray  # (4, BAND_POINTS, series): the trial, the threshold and its interval
    daily: DailyMisfit

    @property
    def fitted(self) -> BoolArray:
        return ~np.isnan(self.exponential_over_power)

    def columns(self) -> dict[str, Any]:
        """For learning.csv."""
        words = np.array(["", *(flaw.name.lower().replace("_", " ") for flaw in CurveFlaw if flaw)])
        columns = {"start": self.start, "asymptote": self.asymptote}
        columns |= with_interval("time_constant", *self.time_constant)
        columns["curve_warning"] = words.astype(object)[self.flaw]
        return columns | {"exponential_over_power": self.exponential_over_power}


def no_curves(count: int) -> Curves:
    def blank(*shape: int) -> FloatArray:
        return np.full((*shape, count), np.nan)

    daily = DailyMisfit(*np.zeros((3, count)))
    flaws = np.zeros(count, np.int64)
    return Curves(blank(), blank(), blank(3), flaws, blank(), blank(4, BAND_POINTS), daily)


class Courses:
    """`segments` are fits to stretches of each series, and `segment` says which holds each row.

    `time` is each row's share of its series. `day` numbers the rows that vary together.
    """

    def __init__(
        self, answers: Answers, segments: Cells, segment: IntArray, time: FloatArray, day: IntArray
    ) -> None:
        fit = segments.fit
        self.function = fit.function
        self.priors = _priors(segments)
        position = self.function.position(answers.level)
        centre = fit.location[MEDIAN]
        firsts, (n, hits, position, self.time) = binned(
            segment, day, position, time, answers.sums["n"], answers.sums["hits"], centre, fit.slope
        )
        if self.function.choice:
            position = position - centre[segment[firsts]]
        # Like `time`, these have a place for each bin.
        self.series = answers.series[firsts]
        self.day = day[firsts]
        starts = np.append(first_rows(self.series), len(n))
        self.bins = Bins(starts, position, n, hits)
        steps = np.maximum(np.bincount(segments.series) - 1, 1)[self.series]
        self.stepwise_time = rank(segments.series)[segment[firsts]] / steps

    def _fit(
        self, remaining: FloatArray, geometric: bool, priors: Priors, start: Any = None
    ) -> Course:
        start = priors.mean if start is None else start
        return fit_course(self.function.form, self.bins, priors, remaining, geometric, start)

    def _total(self, values: FloatArray) -> Any:
        return np.bincount(self.series, values)

    def trend(self, stepwise: bool = False) -> tuple[FloatArray, FloatArray]:
        """The fall of the log threshold from start to end, and the evidence for that course.

        It is fitted against a time that runs faster early on, which suits the usual learning
        curve. It is then scaled to be right for a steady fall too, wherever the informative
        trials lie. `stepwise` holds the threshold still within each segment.
        """
        time = self.stepwise_time if stepwise else self.time
        progress = np.expm1(-EARLY * time) / np.expm1(-EARLY)  # from 0 to 1
        course = self._fit(1 - progress, geometric=True, priors=self.priors)
        fall = course.peak[:, 0] - course.peak[:, 1]
        # A steady fall of 1 would come out as the weighted regression of time on progress.
        weight = course.weight + 1e-9
        centred = progress - (self._total(weight * progress) / self._total(weight))[self.series]
        variance = self._total(weight * centred**2) + 1e-12
        covariance = self._total(weight * centred * time) + 1e-12
        return fall * (variance / covariance), course.evidence

    def curves(self, length: FloatArray) -> Curves:
        """`length` is each series' own, in trials."""
        priors = self.priors._replace(sd=self.priors.sd * (1, 1, _SLOPE_SD_IN_CURVES))
        decays = [np.exp(-self.time / constant) for constant in np.exp(_LOG_TIMES)]
        exponentials = self._fit_family(decays, priors)
        log_time = np.log1p(self.time / POWER_ORIGIN)
        decays = [np.exp(-exponent * log_time) for exponent in np.exp(_LOG_EXPONENTS)]
        power_laws = self._fit_family(decays, priors)
        peaks = np.array([course.peak for course in exponentials])
        covariances = np.array([course.covariance for course in exponentials])
        evidence = np.array([course.evidence for course in exponentials])
        power_evidence = np.array([course.evidence for course in power_laws])

        # Variation from day to day makes every trial count for less, as in quasi-likelihood.
        daily = self._measure_daily_misfit(exponentials, evidence.argmax(axis=0))
        dispersion = np.maximum((daily.chi_square + _STEADY_DF) / (daily.df + _STEADY_DF), 1)
        covariances *= dispersion[:, None, None]
        log_times, mass, marginal = _posterior(_LOG_TIMES, evidence / dispersion, TIME_PRIOR)
        *_, power_marginal = _posterior(_LOG_EXPONENTS, power_evidence / dispersion, EXPONENT_PRIOR)

        cdf = mass.cumsum(axis=0)
        places = [(cdf >= share).argmax(axis=0) for share in (0.025, 0.5, 0.975)]
        low, median, high = log_times[places]
        # Each fine point is shared between the two fitted curves beside it: (curves, fine points).
        units = np.eye(len(_LOG_TIMES))
        shares = np.array([np.interp(log_times, _LOG_TIMES, unit) for unit in units])
        start, asymptote = np.einsum("cs,csp->ps", shares[:, places[MEDIAN]], peaks[..., :2])
        times = np.linspace(0, 1, BAND_POINTS)
        mean, sd, change, change_sd = _band(peaks, covariances, shares @ mass, times)
        flaws = {
            CurveFlaw.NO_CLEAR_CHANGE: abs(change) < 1.96 * change_sd,
            CurveFlaw.NOT_YET_LEVEL: mass[log_times > np.log(_SLOW)].sum(axis=0) > _MAY_BE_SLOW,
            CurveFlaw.TIME_CONSTANT_UNCERTAIN: high - low > 2 * np.log(_UNCERTAIN),
        }
        shown = self.function.shown
        trial = np.rint(np.outer(length - 1, times)) + 1
        edges = self.function.shown_range(np.exp(mean - 1.96 * sd), np.exp(mean + 1.96 * sd))
        return Curves(
            start=shown(np.exp(start)),
            asymptote=shown(np.exp(asymptote)),
            time_constant=length * np.exp([median, low, high]),
            flaw=np.select(list(flaws.values()), list(flaws), CurveFlaw.NONE),
            exponential_over_power=marginal - power_marginal,
            band=np.array([trial, shown(np.exp(mean)), *edges]).transpose(0, 2, 1),
            daily=daily,
        )

    def _fit_family(self, decays: list[FloatArray], priors: Priors) -> list[Course]:
        """Work outward from the middle one, and start each fit from its neighbour's peak."""
        middle = len(decays) // 2
        courses = [self._fit(decays[middle], False, priors)]
        for remaining in decays[middle + 1 :]:
            courses.append(self._fit(remaining, False, priors, courses[-1].peak))
        for remaining in reversed(decays[:middle]):
            courses.insert(0, self._fit(remaining, False, priors, courses[0].peak))
        return courses

    def _measure_daily_misfit(self, courses: list[Course], best: IntArray) -> DailyMisfit:
        """A score test of each day's own shift in threshold, from its series' `best` course."""
        of_best = best[self.series], np.arange(len(self.series))
        day = pd.factorize(self.day)[0]
        score = np.bincount(day, np.array([course.score for course in courses])[of_best])
        weight = np.bincount(day, np.array([course.weight for course in courses])[of_best]) + 1e-9
        series = self.series[first_rows(day)]
        days = np.bincount(series)
        return DailyMisfit(
            chi_square=np.where(days >= _FEWEST_DAYS, np.bincount(series, score**2 / weight), 0),
            df=np.where(days >= _FEWEST_DAYS, days - _CURVE_DF, 0),
            weight=np.bincount(series, weight) / days,
        )


def _priors(segments: Cells) -> Priors:
    """The guess and lapse rates are not fitted again."""
    fit = segments.fit

    def mean(values: FloatArray) -> FloatArray:
        return np.bincount(segments.series, values) / np.bincount(segments.series)

    log_threshold = mean(fit.log_threshold[MEDIAN])
    log_slope = mean(fit.log_slope[MEDIAN])
    if fit.function.choice:
        threshold_sd = np.full(len(log_slope), _JND_SD)
    else:
        threshold_sd = np.minimum(_THRESHOLD_SD / np.exp(log_slope), _MOST_THRESHOLD_SD)
    rates = zip(mean(fit.guess), mean(fit.lapse), strict=True)
    return Priors(
        mean=np.column_stack([log_threshold, log_threshold, log_slope]),
        sd=np.column_stack([threshold_sd, threshold_sd, np.full(len(log_slope), _SLOPE_SD)]),
        scaled=np.array([scaling(fit.function.form, guess, lapse) for guess, lapse in rates]),
    )


def spline(points: FloatArray, axis: FloatArray) -> FloatArray:
    """The matrix that takes values at `points` to their not-a-knot cubic spline along `axis`.

    SciPy's own takes longer to import than a small study takes to analyse.
    """

    def basis(x: FloatArray) -> FloatArray:
        return np.hstack([np.vander(x, 4), np.maximum(x[:, None] - points[2:-2], 0) ** 3])

    return basis(axis) @ np.linalg.inv(basis(points))


def _posterior(
    points: FloatArray, evidence: FloatArray, prior: tuple[float, float]
) -> tuple[Any, ...]:
    """A fine axis, the posterior over it (axis, series), and the log marginal likelihood."""
    axis = np.linspace(points[0], points[-1], _FINE_POINTS)
    mean, sd = prior
    prior_density = np.exp(-(((axis - mean) / sd) ** 2) / 2)
    log_likelihood = spline(points, axis) @ evidence
    peak = log_likelihood.max(axis=0)
    mass = np.exp(log_likelihood - peak) * (prior_density / prior_density.sum())[:, None]
    return axis, mass / mass.sum(axis=0), peak + np.log(mass.sum(axis=0))


def _band(peaks: Any, covariances: Any, weights: Any, times: FloatArray) -> tuple[Any, ...]:
    """The mean and SD of the log threshold (series, times), and of its fall from start to end.

    They are those of a mixture of the fitted curves, with `weights` (curves, series). Each curve's
    own variance is by the delta method.
    """
    # These are (curves, series, times). The gradient is in the log start and the log asymptote.
    remaining = np.exp(-times / np.exp(_LOG_TIMES)[:, None])[:, None]
    from_start = remaining * np.exp(peaks[..., :1])
    threshold = from_start + (1 - remaining) * np.exp(peaks[..., 1:2])
    gradient = np.stack([from_start / threshold, 1 - from_start / threshold], axis=-1)

    def mix(values: Any, gradient: Any) -> tuple[Any, Any]:
        within = np.einsum("csta,csab,cstb->cst", gradient, covariances[..., :2, :2], gradient)
        mean = (weights[..., None] * values).sum(axis=0)
        variance = (weights[..., None] * (within + (values - mean) ** 2)).sum(axis=0)
        return mean, np.sqrt(variance)

    logs = np.log(threshold)
    mean, sd = mix(logs, gradient)
    fall, fall_sd = mix(logs[..., :1] - logs[..., -1:], gradient[:, :, :1] - gradient[:, :, -1:])
    return mean, sd, fall[:, 0], fall_sd[:, 0]
