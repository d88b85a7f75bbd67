"""Figures of how things change over an experiment."""

from collections.abc import Iterator
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from psychsim.report.drawing import (
    Key,
    Plate,
    band,
    group_entries,
    legend,
    narrow_panels,
    stacked_width,
    title,
    whole_ticks,
)
from psychsim.report.overview import Overview
from psychsim.report.style import label, log_axis

_MOST_INDIVIDUALS = 30  # whose own lines lie behind a lone group's
_MOST_NAMED_STEPS = 14  # on an axis
_MOST_BOUNDARIES = 20  # between periods, that are marked
_CLEAR_FALL = 1.3  # the least ratio of true thresholds that has a halfway point worth finding


def course_plates(overview: Overview, key: Key, on_d_prime: bool) -> Iterator[Plate]:
    if not overview.design.time:
        return
    choice = overview.function.choice
    name = "JND" if choice else "Threshold"
    bands = _name_bands(overview)

    def plate(file: str, heading: str, caption: str, column: str, y_label: str) -> Plate:
        draw = partial(_draw_course, overview, key, column, y_label, with_truth=file == "truth")
        return Plate(file, heading, caption.strip(), draw)

    if on_d_prime and len(overview.course.of("d_prime")):
        caption = (
            f"{bands} Fewer trials cap d′ lower, so near ceiling a block lies below its stage."
        )
        yield plate("d_prime", "Sensitivity over time", caption, "d_prime", "d′")
    if overview.design.levelled:
        caption = _caption_thresholds(overview, on_d_prime)
        yield plate("thresholds", f"{name}s over time", caption, "threshold", f"{name} ({{}})")
    if choice:
        yield plate("pse", "Point of subjective equality", bands, "pse", "PSE ({})")
    if len(overview.course.of("proportion_correct")):
        caption = bands
        if not on_d_prime:
            caption += " An adaptive procedure holds accuracy steady, whatever is learned."
        y_label = "Proportion correct"
        yield plate("accuracy", "Accuracy over time", caption, "proportion_correct", y_label)
    if len(overview.course.of("rt")):
        caption = f"The mean of the subjects' medians. {bands}" if bands else "Medians."
        y_label = f"Reaction time ({key.rt_unit})"
        yield plate("rt", "Reaction times over time", caption, "rt", y_label)
    if overview.has_truth:
        caption = (
            "Solid: fitted to each block's trials. Dashed: measured on extra frozen trials just "
            f"after that block. {bands}"
        )
        heading = "Estimated and true thresholds"
        yield plate("truth", heading, caption, "threshold", "Threshold ({})")


def _name_bands(overview: Overview) -> str:
    """Nothing, if no point is a mean of several."""
    sizes = overview.course.of("threshold" if overview.design.levelled else "proportion_correct")
    if len(sizes) and sizes["n"].max() == 1:
        return ""
    return "Bands and bars are 95% intervals of the mean over subjects."


def _caption_thresholds(overview: Overview, on_d_prime: bool) -> str:
    bands = _name_bands(overview)
    means = overview.course.of("threshold")
    sentences = ["Estimates with their 95% intervals."]
    if bands:
        sentences = ["Geometric means.", bands]
        if len(means) and means["n"].min() == 1:
            sentences.append("A point from one subject has that subject's own interval.")
        if len(means) and means["group"].nunique() == 1 and len(overview.kept):
            sentences.append("Grey lines are single subjects.")
    if len(means):
        lines = means.groupby(["group", "task"])["step"]
        if any(_find_skips(line, np.unique(means["step"])).any() for _, line in lines):
            sentences.append("A dotted line crosses a time with no trials.")
    sentences.append(f"{overview.function.harder.capitalize()} is better.")
    if on_d_prime:
        sentences.append("At one level, they rest on an assumed slope: go by d′.")
    return " ".join(sentences)


def _draw_course(
    overview: Overview, key: Key, column: str, y_label: str, with_truth: bool
) -> Figure:
    """Any braces in `y_label` take the task's unit."""
    means = _means_to_draw(overview, column)
    logged = column == "threshold" and overview.logged
    back: Any = np.exp if logged else np.asarray
    lines = {"-": means}
    if with_truth:
        lines["--"] = overview.course.of("truth")
    steps = np.unique(means["step"])
    tasks = key.tasks_in(means)
    groups = key.groups_in(means)
    figure, axes = narrow_panels(len(tasks), sharey=key.share_a_unit(tasks))
    for task, panel in zip(tasks, axes, strict=True):
        if len(groups) == 1 and column == "threshold" and not with_truth:
            _draw_individuals(panel, overview, task)
        for style, table in lines.items():
            for group in groups:
                rows = table[(table["task"] == task) & (table["group"] == group)]
                if len(rows):
                    _draw_line(panel, rows, steps, key.colour(group), back, style)
        panel.set(title=title(task), ylabel=label(y_label.format(key.unit(task))))
        if column == "proportion_correct":
            panel.set_ylim(min(0.5, means["mean"].min()) - 0.03, 1.02)
        _time_axis(panel, overview, task)
    if logged:
        for panel in axes:
            log_axis(panel)
    legend(figure, group_entries(key, means))
    return figure


def _means_to_draw(overview: Overview, column: str) -> pd.DataFrame:
    means = overview.course.of(column)
    if column == "threshold":
        for end in "low", "high":
            of_lone_subject = overview.course.of(f"threshold_{end}")["mean"]
            means[end] = means[end].where(means["n"] > 1, of_lone_subject)
    elif column == "proportion_correct":
        means[["low", "high"]] = means[["low", "high"]].clip(0, 1)
    return means


def _draw_line(
    panel: Axes, rows: pd.DataFrame, steps: Any, colour: Any, back: Any, style: str
) -> None:
    """Where it skips some of the study's `steps`, nothing was measured, so there is no band."""
    rows = rows.sort_values("step")
    skips = _find_skips(rows["step"], steps)
    if not skips.any():
        band(panel, rows["step"], rows, colour, back, linestyle=style)
        return
    across: dict[str, Any] = {
        "marker": "o",
        "markersize": 4,
        "markeredgewidth": 0,
        "linewidth": 0.8,
    }
    panel.plot(rows["step"], back(rows["mean"]), color=colour, linestyle=":", **across)
    for _, stretch in rows.groupby(np.append(0, np.cumsum(skips))):
        band(panel, stretch["step"], stretch, colour, back, linestyle=style, marker="")


def _find_skips(of_line: pd.Series, steps: Any) -> Any:
    """Between which of a line's own steps lie others of the study's."""
    return np.diff(np.searchsorted(steps, np.sort(of_line))) > 1


def _draw_individuals(panel: Axes, overview: Overview, task: str) -> None:
    cells = overview.places.assign(threshold=overview.kept["threshold"])
    lines = list(cells[cells["task"] == task].groupby("series"))
    if len(lines) > 1:
        for _, line in lines[:_MOST_INDIVIDUALS]:
            panel.plot(line["step"], line["threshold"], color="0.75", linewidth=0.5, zorder=0)


def _time_axis(panel: Axes, overview: Overview, task: str) -> None:
    time = overview.design.time
    periods = {step: list(names) for (of, step), names in overview.periods.items() if of == task}
    steps = sorted(periods)
    whole_ticks(panel)
    if "block" not in time:
        panel.set_xlabel(", ".join(time).capitalize())
        numbered = overview.counts_days and all(periods[s] == [f"{time[0]} {s:g}"] for s in steps)
        if not numbered and len(steps) <= _MOST_NAMED_STEPS:
            names = [label("/".join(periods[step]), 18) for step in steps]
            panel.set_xticks(steps, names, rotation=30, horizontalalignment="right")
        return
    panel.set_xlabel("Block of the task")
    changes = [step for before, step in pairwise(steps) if periods[before] != periods[step]]
    if len(changes) < _MOST_BOUNDARIES and all(len(names) == 1 for names in periods.values()):
        for step in changes:
            panel.axvline(step - 0.5, color="0.85", linewidth=0.6, zorder=0)
        if changes:
            periods_are = " or ".join(overview.period_columns)
            panel.set_xlabel(f"Block of the task\n(vertical lines: new {periods_are})")


def truth_table(overview: Overview) -> pd.DataFrame:
    """How far the estimates lie above the truth, and how many blocks later they fall halfway."""
    estimates = overview.course.of("threshold")
    truths = overview.course.of("truth")
    if truths.empty:
        return pd.DataFrame()
    both = estimates.merge(truths, on=overview.course.keys, suffixes=("", "_true"))
    rows = []
    for (group, task), blocks in both.groupby(["group", "task"], sort=False):
        ratio = np.exp(np.mean(blocks["mean"] - blocks["mean_true"]))
        lag = _measure_lag(blocks.sort_values("step"))
        rows.append({"Group": group, "Task": task, "Estimate / truth": ratio, "Lag (blocks)": lag})
    return pd.DataFrame(rows)


def _measure_lag(blocks: pd.DataFrame) -> float:
    """`blocks` has log thresholds, in order. There is no lag unless the truth clearly falls."""
    true = blocks["mean_true"].to_numpy()
    overlaps = blocks["low_true"].iloc[0] <= blocks["high_true"].iloc[-1]
    if overlaps or not true[0] - true[-1] > np.log(_CLEAR_FALL):
        return np.nan
    halfway = (true[0] + true[-1]) / 2
    return _find_crossing(blocks["mean"].to_numpy(), halfway) - _find_crossing(true, halfway)


def _find_crossing(curve: Any, level: float) -> float:
    """Where it first falls to that level, as an index between two of its points."""
    after = np.argmax(curve <= level)
    if after == 0:
        return np.nan
    return after - (level - curve[after]) / (curve[after - 1] - curve[after])


def gain_plates(overview: Overview, key: Key) -> Iterator[Plate]:
    if overview.gain is None:
        return
    gain = overview.gain.of("gain")
    if gain.empty:
        return
    gain[["low", "high"]] = gain[["low", "high"]].clip(0, 1)
    trial = overview.gain.of("trial")["mean"]

    def draw() -> Figure:
        figure, (panel,) = narrow_panels(1)
        for index, group in enumerate(key.groups_in(gain)):
            rows = gain[gain["group"] == group]
            width = stacked_width(index)
            band(panel, trial[rows.index], rows, key.colour(group), linewidth=width, marker="")
        panel.set(xlabel="Trial", ylabel="Critic's gain", ylim=(-0.04, 1.04))
        legend(figure, group_entries(key, gain))
        return figure

    caption = (
        "How far the critic lets the actor learn: 1 is fully, and 0 not at all. It is 0 in frozen "
        "test phases. Each block is one point. Bands are 95% intervals of the mean over subjects."
    )
    yield Plate("gain", "The critic's gain", caption, draw)
