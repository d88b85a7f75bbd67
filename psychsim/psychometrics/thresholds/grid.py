"""Posteriors on grids, for series of cells that share a slope and a lapse rate.

A cell's coordinate is its drive at the centre of its informative levels. That is nearly independent
of the slope, so one small grid resolves it under every slope. The grids start wide, and close in
until each resolves its posterior and holds all of it.
"""

from typing import NamedTuple

import numpy as np

from psychsim.core.arrays import BoolArray, FloatArray, IntArray
from psychsim.psychometrics.thresholds.functions import Form, lapse_rate
from psychsim.psychometrics.thresholds.likelihood import (
    DRIVE_SD,
    LAPSES,
    VARIANCE,
    Rows,
    evidence,
    guess_locations,
    sum_over_lapses,
    table_of,
    weigh,
)
from psychsim.psychometrics.thresholds.quantiles import quantiles

SHARES = (0.025, 0.5, 0.975)

# The priors. That of the drive is DRIVE_SD, and each series brings that of its log slope.
LAPSE_MEAN = -2.5  # of the lapse rate's logit
LAPSE_SD = 1.3
SLOPE_TAILS = 5.0  # the degrees of freedom of the log slope's Student prior
FLATTEST = 0.4  # a Weibull exponent, below which that prior soon falls to nothing
_FLATNESS_COST = 30  # in log probability, for each squared log unit below that

# The grids.
_DRIVES = 19  # points on that axis
_SLOPES = 11
_PASSES = 12  # at most
_RESOLVED = 0.5  # posterior SDs per grid step; at this, summing over the grid is accurate
_FIRST_SLOPE_STEP = 0.7  # in scales of the prior
_SLOPE_STEP = 0.8  # in SDs of the posterior
_MOST_HALVINGS = 8  # of the step between lapse rates
_INFORMATIVE = 1.5  # drives. A level this far from a cell's location has a quarter of the weight
_TRIAL_INFORMATION = 0.25  # about the drive, roughly, in one informative trial
# An axis cuts its posterior off if an end holds more than this. That of lapses is very short.
_EDGE_OF_DRIVES = 0.02
_EDGE_OF_SLOPES = 0.03
_EDGE_OF_LAPSES = 0.6
# The next axis is built on an SD of at least so many of this one's steps.
_GROWTH_IF_CUT_OFF = 1.2
_MOST_SHRINKAGE = 0.3


class Posteriors(NamedTuple):
    location: FloatArray  # (SHARES, cells): the log threshold, or the PSE
    log_slope: FloatArray  # likewise
    lapse: FloatArray  # (cells,)


class _Marginal(NamedTuple):
    """The posteriors of one parameter, with a place for each series or cell."""

    mean: FloatArray
    sd: FloatArray  # to build the next axis on
    is_settled: BoolArray  # whether this axis resolves the posterior, and holds all of it


class Grids:
    """`series` numbers each cell's series from 0, and is sorted. `prior` (series, 2) holds the
    centre and scale of each one's log slope.
    """

    def __init__(
        self, form: Form, rows: Rows, series: IntArray, guess: float, prior: FloatArray
    ) -> None:
        self.form = form
        self.rows = rows
        self.series = series
        self.guess = guess
        self.prior = prior
        cells = len(series)
        self.cell_of_row = np.arange(cells).repeat(np.diff(rows.starts))
        # Each series' axes of log slopes and of lapse logits are kept as their middle and step.
        self.slope_axes = np.column_stack([prior[:, 0], _FIRST_SLOPE_STEP * prior[:, 1]])
        self.lapse_axes = np.tile([LAPSE_MEAN, LAPSE_SD], (len(prior), 1))
        # Each cell's axis of drives is built from these two. An SD of 0 is not yet known.
        slope = np.exp(prior[series, 0])
        self.location = guess_locations(rows, slope, self._table(self.lapse_axes[0]))
        self.drive_sd = np.zeros(cells)
        self.posteriors = Posteriors(np.empty((3, cells)), np.empty((3, cells)), np.empty(cells))

    def fit(self) -> Posteriors:
        unsettled = np.arange(len(self.prior))
        for number in range(1, _PASSES + 1):
            unsettled = unsettled[~self._refine(unsettled, is_last=number == _PASSES)]
            if not len(unsettled):
                break
        return self.posteriors

    def _refine(self, chosen: IntArray, is_last: bool) -> BoolArray:
        """Weigh some series on their grids, and improve those. Returns which needed no change."""
        cells = np.flatnonzero(np.isin(self.series, chosen))
        owner = np.searchsorted(chosen, self.series[cells])  # each cell's place in `chosen`
        first_cells = np.searchsorted(owner, np.arange(len(chosen)))

        # Lay out the axes.
        centre, drives = self._lay_out_drives(cells)
        log_slopes = _even_axes(self.slope_axes[chosen], _SLOPES)
        lapse_logits = _even_axes(self.lapse_axes[chosen], LAPSES)
        slopes = np.exp(log_slopes)[owner]

        # Find each cell's posterior of its drive under each shape, and each series' of its shape.
        density, summary = self._weigh_cells(cells, centre, slopes, drives)
        finest_step = np.diff(drives).min(axis=1)[:, None]
        summary[:, VARIANCE] += finest_step**2 / 12  # the variance within one step
        shifts = (slopes * centre[:, None]).repeat(LAPSES, axis=1)
        log_likelihood = evidence(summary, shifts, np.append(first_cells, len(cells)))
        joint = self._posterior_of_shapes(chosen, log_likelihood, log_slopes, lapse_logits)
        cell_mass = sum_over_lapses(density, joint, owner)
        slope_mass = joint.sum(axis=2)

        # Move the axes to where those posteriors lie.
        log_slope = _summarise(log_slopes, slope_mass, _EDGE_OF_SLOPES)
        lapse = _summarise(lapse_logits, joint.sum(axis=1), _EDGE_OF_LAPSES)
        drive = _summarise(drives, cell_mass.sum(axis=1), _EDGE_OF_DRIVES)
        self.location[cells] = centre - drive.mean / np.exp(log_slope.mean[owner])
        self.drive_sd[cells] = drive.sd
        self.slope_axes[chosen] = np.column_stack([log_slope.mean, _SLOPE_STEP * log_slope.sd])
        self.lapse_axes[chosen[~lapse.is_settled]] = _round_lapse_axes(lapse)[~lapse.is_settled]

        # Keep the results of the series that are settled.
        drives_are_settled = np.logical_and.reduceat(drive.is_settled, first_cells)
        settled = (log_slope.is_settled & lapse.is_settled & drives_are_settled) | is_last
        done = settled[owner]
        # The location is centre - drive / slope, so its quantiles come in the reverse order.
        offset = quantiles(drives[done], slopes[done], cell_mass[done], SHARES)
        self.posteriors.location[:, cells[done]] = centre[done] - offset[::-1]
        no_divisor = np.ones((len(chosen), 1))
        by_series = quantiles(log_slopes, no_divisor, slope_mass[:, None].copy(), SHARES)
        self.posteriors.log_slope[:, cells[done]] = by_series[:, owner[done]]
        lapse_logit = lapse.mean[owner[done]]
        self.posteriors.lapse[cells[done]] = lapse_rate(self.form, self.guess, lapse_logit)
        return settled

    def _lay_out_drives(self, cells: IntArray) -> tuple[FloatArray, FloatArray]:
        """The cells' centres, which are the means of their informative levels, and their axes."""
        cell = self.cell_of_row
        slope = np.exp(self.slope_axes[self.series, 0])
        distance = self.rows.position - self.location[cell]
        trials = self.rows.hits + self.rows.misses
        weight = trials / (1 + (slope[cell] * distance / _INFORMATIVE) ** 2) ** 2
        informative_trials = np.bincount(cell, weight)
        centre = self.location + np.bincount(cell, weight * distance) / informative_trials
        likely_sd = (informative_trials * _TRIAL_INFORMATION + DRIVE_SD**-2) ** -0.5
        sd = np.where(self.drive_sd != 0, self.drive_sd, likely_sd)
        likely_drive = slope * (centre - self.location)
        return centre[cells], _axes_dense_in_the_middle(likely_drive[cells], sd[cells])

    def _weigh_cells(
        self, cells: IntArray, centres: FloatArray, slopes: FloatArray, drives: FloatArray
    ) -> tuple[FloatArray, FloatArray]:
        """The `density` and `summary` of `weigh`, called for each run of cells with one table."""
        shapes = _SLOPES * LAPSES
        density = np.empty((len(cells), _DRIVES, shapes), np.float32)
        summary = np.empty((len(cells), 3, shapes))
        lapse_axes = self.lapse_axes[self.series[cells]]
        starts = np.flatnonzero(np.diff(lapse_axes, axis=0, prepend=np.nan).any(axis=1))
        for start, stop in zip(starts, [*starts[1:], len(cells)], strict=True):
            run = slice(start, stop)
            weigh(
                self.form.linear,
                self.rows,
                cells[run],
                centres[run],
                slopes[run],
                drives[run],
                self._table(lapse_axes[start]),
                density[run],
                summary[run],
            )
        return density, summary

    def _table(self, lapse_axis: FloatArray) -> FloatArray:
        logits = _even_axes(lapse_axis[None], LAPSES)[0]
        return table_of(self.form, self.guess, tuple(logits))

    def _posterior_of_shapes(
        self,
        chosen: IntArray,
        log_likelihood: FloatArray,
        log_slopes: FloatArray,
        lapse_logits: FloatArray,
    ) -> FloatArray:
        """(series, slopes, lapse rates): the likelihood times the priors, summing to 1."""
        log_posterior = log_likelihood.reshape(-1, _SLOPES, LAPSES)
        t = (log_slopes - self.prior[chosen, :1]) / self.prior[chosen, 1:]
        log_posterior -= (SLOPE_TAILS + 1) / 2 * np.log1p(t**2 / SLOPE_TAILS)[:, :, None]
        if not self.form.choice:
            too_flat = np.maximum(np.log(FLATTEST) - log_slopes, 0)
            log_posterior -= _FLATNESS_COST * too_flat[:, :, None] ** 2
        z = (lapse_logits - LAPSE_MEAN) / LAPSE_SD
        log_posterior -= z[:, None, :] ** 2 / 2
        log_posterior -= log_posterior.max(axis=(1, 2), keepdims=True)
        posterior = np.exp(np.maximum(log_posterior, -100))
        return posterior / posterior.sum(axis=(1, 2), keepdims=True)


def _even_axes(middle_and_step: FloatArray, points: int) -> FloatArray:
    middle = middle_and_step[:, :1]
    step = middle_and_step[:, 1:]
    return middle + step * (np.arange(points) - (points - 1) / 2)


def _axes_dense_in_the_middle(middle: FloatArray, sd: FloatArray) -> FloatArray:
    """They reach 16 SDs to each side, or 3.4 of the prior's if that is less.

    The tails are wide, because guesses and lapses leave plateaus there.
    """
    end = np.arcsinh(np.minimum(8, 1.7 * DRIVE_SD / sd))[:, None]
    return middle[:, None] + 2 * sd[:, None] * np.sinh(end * np.linspace(-1, 1, _DRIVES))


def _round_lapse_axes(lapse: _Marginal) -> FloatArray:
    """Each axis of lapse rates needs a table, so few distinct ones are used.

    The step is the prior's SD halved some times, and the middle is a whole number of half steps.
    """
    halvings = np.round(np.log2(LAPSE_SD / lapse.sd)).clip(0, _MOST_HALVINGS)
    step = LAPSE_SD / 2**halvings
    middle = np.round(2 * lapse.mean / step) * step / 2
    return np.column_stack([middle, step])


def _mean_and_variance(values: FloatArray, mass: FloatArray) -> tuple[FloatArray, FloatArray]:
    mean = (mass * values).sum(axis=1)
    return mean, (mass * (values - mean[:, None]) ** 2).sum(axis=1)


def _summarise(axes: FloatArray, mass: FloatArray, most_at_edge: float) -> _Marginal:
    """`axes` and `mass` have a row for each posterior."""
    points = axes.shape[1]
    mean, variance = _mean_and_variance(axes, mass)
    mean_in_steps, variance_in_steps = _mean_and_variance(np.arange(points, dtype=float), mass)
    point_below_mean = np.minimum(mean_in_steps.astype(int), points - 2)
    step = np.diff(axes)[np.arange(len(axes)), point_below_mean]
    is_cut_off = mass[:, [0, -1]].max(axis=1) > most_at_edge
    least_sd = step * np.where(is_cut_off, _GROWTH_IF_CUT_OFF, _MOST_SHRINKAGE)
    is_resolved = variance_in_steps >= _RESOLVED**2
    return _Marginal(mean, np.maximum(np.sqrt(variance), least_sd), is_resolved & ~is_cut_off)
