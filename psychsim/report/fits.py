"""Figures of psychometric functions, and of response bias."""

from collections.abc import Iterator
from itertools import product
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from psychsim.psychometrics.data.counts import Counts
from psychsim.psychometrics.data.grouping import joined
from psychsim.psychometrics.thresholds.posterior import MEDIAN, CurveFit
from psychsim.report.drawing import (
    DOTS,
    MOST,
    Key,
    Plate,
    group_entries,
    legend,
    narrow_panels,
    title,
)
from psychsim.report.overview import Overview
from psychsim.report.sketches import label_cells
from psychsim.report.style import label, log_axis

Curves = dict[tuple[str, str, str], CurveFit]  # from `mean_curves`
_POINTS = "Points pool neighbouring levels, and grow with their trials."
_MOST_LEVELS = 14  # that each get a point. More are pooled
_POOLS = 10  # of about equally many trials
_MOST_NAMES = 25  # of subjects, along an axis
_STAGE_STYLES = {"first": "--", "last": "-"}


def fit_plates(overview: Overview, key: Key, curves: Curves) -> Iterator[Plate]:
    if overview.design.levelled:
        if not overview.design.time or overview.cells <= MOST:
            yield _each_cell(overview, key)
        if not overview.design.time and len(overview.kept) > 1:
            yield _spread(overview, key)
        if overview.aligned and curves:
            yield _early_and_late(overview, overview.aligned, curves, key)
    if len(overview.sides):
        yield _sides(overview, key)


def _draw_function(
    panel: Axes, counts: Counts, fit: CurveFit, cell: Any, colour: Any, linestyle: str = "-"
) -> None:
    """One cell's data and curve. A dashed curve has open points."""
    function = fit.function
    rows = counts.cell == cell
    if not function.choice:
        # 0 has no place on a log axis, and nor has its reciprocal.
        rows &= counts.level > 1e-12 * np.median(counts.level[rows])
        rows &= counts.level < 1e299
    if not rows.any():
        return
    position = counts.level[rows] if function.choice else np.log(counts.level[rows])
    x, proportion, trials = _pool_levels(
        position, counts.sums["n"][rows], counts.sums["hits"][rows]
    )
    margin = 0.15 * np.ptp(x) if np.ptp(x) > 0 else 0.7
    along = np.linspace(x.min() - margin, x.max() + margin, 80)
    curve = fit.curve(np.full(len(along), cell), along if function.choice else np.exp(along))[0]
    if not function.choice:
        x = function.shown(np.exp(x))
        along = function.shown(np.exp(along))
    panel.plot(along, curve, color=colour, linestyle=linestyle)
    face = "white" if linestyle == "--" else colour
    size = 8 + 24 * trials / trials.max()
    panel.scatter(x, proportion, size, facecolor=face, edgecolor=colour, zorder=3)


def _pool_levels(position: Any, trials: Any, hits: Any) -> tuple[Any, Any, Any]:
    """Each point's mean position, its proportion of hits and its number of trials."""
    pool = np.arange(len(trials))
    if len(trials) > _MOST_LEVELS:
        share_below = (np.cumsum(trials) - trials / 2) / trials.sum()
        pool = (share_below * _POOLS).astype(int)
    total = np.bincount(pool, trials)
    used = total > 0
    mean_position = np.bincount(pool, trials * position)[used] / total[used]
    return mean_position, np.bincount(pool, hits)[used] / total[used], total[used]


def _frame(panel: Axes, overview: Overview, unit: str) -> None:
    choice = overview.function.choice
    panel.axhline(overview.function.criterion, color="0.8", linewidth=0.6, zorder=0)
    panel.set_xlabel(label(f"{'Signed level' if choice else 'Level'} ({unit})"))
    if panel.get_subplotspec().is_first_col():  # type: ignore[union-attr]
        panel.set_ylabel('Proportion of "right" answers' if choice else "Proportion correct")
    if overview.logged and not choice and panel.collections:
        log_axis(panel, "x")


def _each_cell(overview: Overview, key: Key) -> Plate:
    cells = [
        (each, cell) for each in overview.first_cells for cell in range(len(each.counts.cells))
    ]

    def draw() -> Figure:
        figure, axes = narrow_panels(min(len(cells), MOST), sharey=True)
        for ((fitted, counts), cell), panel in zip(cells, axes, strict=False):
            names = label_cells(overview.design, counts.cells)
            _draw_function(panel, counts, fitted.fit, cell, key.colour(names["group"][cell]))
            _frame(panel, overview, key.unit(names["task"][cell]))
            panel.set_title(title(joined(counts.cells.iloc[[cell]], overview.design.by)[0]))
        return figure

    shown = f"The first {MOST} cells. " if overview.cells > MOST else ""
    caption = f"{shown}{_POINTS} The grey line is the criterion."
    return Plate("fits", "Psychometric functions", caption, draw)


def _spread(overview: Overview, key: Key) -> Plate:
    table = overview.kept
    places = overview.places
    tasks = key.tasks_in(places)
    name = "JND" if overview.function.choice else "Threshold"

    def draw() -> Figure:
        figure, axes = narrow_panels(len(tasks))
        for task, panel in zip(tasks, axes, strict=True):
            rows = table[places["task"] == task]
            x = np.arange(len(rows))
            shades = list(map(key.colour, places["group"][rows.index]))
            panel.vlines(x, rows["threshold_low"], rows["threshold_high"], colors=shades)
            panel.scatter(x, rows["threshold"], 20, shades)
            subjects = joined(rows, [c for c in overview.design.subject if c in rows], "")
            ticks = [label(each, 14) for each in subjects] if len(rows) <= _MOST_NAMES else []
            panel.set_xticks(x[: len(ticks)], ticks, rotation=90 if len(ticks) > 4 else 0)
            panel.set(title=title(task), ylabel=label(f"{name} ({key.unit(task)})"))
            panel.set_xlim(-0.7, len(rows) - 0.3)
            if overview.logged:
                log_axis(panel)
        legend(figure, group_entries(key, places))
        return figure

    return Plate("thresholds", f"{name}s", "Each cell, with its 95% interval.", draw)


def _early_and_late(overview: Overview, aligned: Counts, curves: Curves, key: Key) -> Plate:
    def draw() -> Figure:
        cells = aligned.cells.astype(str)
        tasks = key.tasks_in(cells)
        groups = key.groups_in(cells)
        pairs = [(t, g) for t, g in product(tasks, groups) if (g, t, "first") in curves][:MOST]
        columns = len(groups) if 1 < len(groups) <= 4 else 3
        sharex = key.share_a_unit(tasks)
        figure, axes = narrow_panels(len(pairs), columns, sharey=True, sharex=sharex)
        for (task, group), panel in zip(pairs, axes, strict=True):
            for cell in np.flatnonzero((cells["task"] == task) & (cells["group"] == group)):
                when = cells["when"][cell]
                curve = curves[group, task, when]
                counts = _around(curve, aligned, cell)
                _draw_function(panel, counts, curve, 0, key.colour(group), _STAGE_STYLES[when])
            panel.set_title(title(group, task))
        for (task, _), panel in zip(pairs, axes, strict=True):
            _frame(panel, overview, key.unit(task))
        styles = _STAGE_STYLES.items()
        legend(figure, [(when, {"color": "0.3", "linestyle": style}) for when, style in styles])
        return figure

    curve = (
        "Each curve has the subjects' mean threshold, slope and lapse rate, so it crosses the grey "
        "criterion at the table's threshold. Each subject's trials are shifted from their own "
        "threshold to that one."
    )
    if overview.function.choice:
        curve = (
            "Each curve has the subjects' mean PSE, JND and lapse rate, so it crosses the grey "
            "criterion one JND above its PSE. Each subject's trials are shifted and scaled from "
            "their own PSE and JND to those."
        )
    caption = f"The first and last stages of each task. {curve} {_POINTS}"
    return Plate("psychometric", "Psychometric functions, early and late", caption, draw)


def _around(curve: CurveFit, aligned: Counts, cell: Any) -> Counts:
    """One cell of `Sketches.aligned`, at levels around the curve's own threshold."""
    rows = aligned.cell == cell
    centre = curve.location[MEDIAN, 0]
    distance = aligned.level[rows]
    level = (
        centre + distance / curve.slope[0] if curve.function.choice else np.exp(centre + distance)
    )
    sums = {name: values[rows] for name, values in aligned.sums.items()}
    return Counts(aligned.cells.iloc[[cell]], np.zeros(len(level), np.int64), level, sums)


def _sides(overview: Overview, key: Key) -> Plate:
    def draw() -> Figure:
        sides = overview.sides
        tasks = key.tasks_in(sides)
        groups = key.groups_in(sides)
        figure, axes = narrow_panels(len(tasks), sharey=True)
        for task, panel in zip(tasks, axes, strict=True):
            rows = sides[(sides["task"] == task) & sides["group"].isin(groups)].reset_index()
            panel.plot([0, 1], [0, 1], color="0.8", linewidth=0.6, zorder=0)
            shades = list(map(key.colour, rows["group"]))
            style: Any = {"alpha": 0.7, "edgecolor": "white", "linewidth": 0.4}
            panel.scatter(rows["left"], rows["right"], 22, color=shades, **style)
            panel.set(xlim=(-0.04, 1.04), ylim=(-0.04, 1.04), title=title(task))
            panel.set(xlabel="Proportion correct on left", ylabel="Proportion correct on right")
        legend(figure, group_entries(key, sides, **DOTS))
        return figure

    caption = (
        "Each point is one subject, at the end of the task. Unbiased subjects lie on the "
        "diagonal. One in the upper left or lower right corner gives one answer only, which can "
        "pass for not learning."
    )
    return Plate("sides", "Left against right accuracy", caption, draw)
