"""A panel for each subject, so that a bad one can be seen."""

import math
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Polygon

from psychsim.core.text import file_name
from psychsim.psychometrics.thresholds.functions import Function
from psychsim.report.drawing import Key, Plate, colour_entries, legend
from psychsim.report.individuals import MOST_SUBJECTS, Individual
from psychsim.report.overview import Overview
from psychsim.report.style import colours, label, log_axis, new_figure

_COLUMNS = 5
_JUMP = 0.25  # of a series' trials. A longer step between two of them is no part of a track
_AGAINST_THE_RULE = 0.05  # of the steps: the most that an adaptive track takes the wrong way


def subject_plates(overview: Overview, key: Key, warned: Any) -> Iterator[Plate]:
    """`warned` has a flag for each series."""
    kept = overview.individuals.kept
    everyone = [one for people in kept.values() for series in people.values() for one in series]
    caption = (
        "Thin lines or dots are the levels shown. The thick line is the fitted learning curve, "
        "with its 95% band. Each task counts its own trials. An asterisk marks a warning on a "
        "first or last threshold."
    )
    if any((np.diff(one.trial) == 0).any() for one in everyone):
        caption += (
            " A test takes up no trials of training, so its levels stand in a vertical line, and "
            "a curve with only tests under it is interpolated."
        )
    if overview.individuals.more:
        caption += f" At most {MOST_SUBJECTS} subjects of a group are shown."
    tasks = [one.task for one in everyone]
    for index, (group, people) in enumerate(kept.items(), 1):
        name = "subjects"
        heading = "Each subject"
        if len(kept) > 1:
            name += f"-{index}-{file_name(group)}"
            heading += f": {group}"
        palette = _colour_tasks(tasks, group, key)
        draw = partial(_draw_subjects, overview, key, people, palette, warned)
        yield Plate(name, heading, caption, draw)


def _colour_tasks(tasks: list[str], group: str, key: Key) -> dict[str, Any]:
    """A lone task has its group's colour, and several have colours that no group has."""
    tasks = list(dict.fromkeys(tasks))
    if len(tasks) == 1:
        return {tasks[0]: key.colour(group)}
    taken = len(key.colours) if len(key.colours) > 1 else 0
    spare = list(colours(range(taken + len(tasks))).values())[taken:]
    return dict(zip(tasks, spare, strict=True))


def _draw_subjects(
    overview: Overview,
    key: Key,
    people: dict[str, list[Individual]],
    palette: dict[str, Any],
    warned: Any,
) -> Figure:
    """It is laid out by hand, because a layout engine takes seconds over so many panels."""
    everyone = [one for series in people.values() for one in series]
    palette = {one.task: palette[one.task] for one in everyone}
    columns = min(len(people), _COLUMNS)
    rows = math.ceil(len(people) / columns)
    figure = new_figure(1.1 + 1.8 * max(columns, 2.2), 0.9 + 1.6 * rows, "none")
    bare_height = figure.get_figheight()
    legend(figure, colour_entries(palette), "upper left")
    width, height = figure.get_size_inches()
    top = (bare_height - 0.3) / height
    figure.subplots_adjust(0.9 / width, 0.6 / height, 1 - 0.2 / width, top, 0.08, 0.25)

    grid = figure.add_gridspec(rows, columns)
    limits = _find_limits(everyone, overview.logged)
    longest = max(one.trial[-1] for one in everyone)
    for index, (subject, series) in enumerate(people.items()):
        panel = figure.add_subplot(grid[divmod(index, columns)])
        panel.set(xlim=(-0.02 * longest, 1.02 * longest), ylim=limits)
        for one in series:
            _draw_series(panel, one, overview.function, palette[one.task])
        mark = " *" if any(warned[one.series] for one in series) else ""
        panel.set_title(label(subject, 18) + mark, size=8, pad=2, y=1)
        if overview.logged:
            log_axis(panel, crowded=True)
        panel.locator_params("x", nbins=3)
        panel.tick_params(labelsize=8)
        if index % columns:
            panel.set_yticks([])
        if index + columns < len(people):
            panel.set_xticks([])
    units = " or ".join(dict.fromkeys(map(key.unit, palette)))
    figure.supxlabel("Trial of training on the task", size=10, y=0.08 / height)
    figure.supylabel(label(f"Level ({units})"), size=10, x=0.1 / width)
    return figure


def _find_limits(everyone: list[Individual], logged: bool) -> tuple[float, float]:
    """Those of the level's axis: nearly all of the curves, with room for the tracks around them."""
    curves = np.concatenate([one.band[1] for one in everyone])
    low, high = np.quantile(curves, [0.005, 0.995])
    if logged:
        return low / 3, high * 3
    return low - (high - low), high + (high - low)


def _draw_series(panel: Axes, one: Individual, function: Function, colour: Any) -> None:
    shown = one.level != 0
    level = one.level[shown]
    trial = one.trial[shown]
    style: Any = {"linewidth": 0.4}
    if not _is_adaptive(level, one.hit[shown]):  # a line through shuffled levels would hide all
        style = {"linestyle": "", "marker": ".", "markersize": 0.6}
    # NaN breaks the line, as between a pretest and a posttest with no training in between.
    jumps = np.flatnonzero(np.diff(trial) > _JUMP * one.trial[-1]) + 1
    track = [np.insert(values, jumps, np.nan) for values in (trial, function.shown(abs(level)))]
    along, curve, low, high = one.band
    outline = np.column_stack([[*along, *along[::-1]], [*low, *high[::-1]]])
    # Unlike `plot`, this does not go through the data to set the panel's limits.
    panel.add_artist(Polygon(outline, color=colour, alpha=0.25, linewidth=0))
    panel.add_artist(Line2D(track[0], track[1], color=colour, alpha=0.55, **style))
    panel.add_artist(Line2D(along, curve, color=colour, linewidth=1.6))


def _is_adaptive(level: Any, hit: Any) -> bool:
    """Whether the level seldom rises after a hit, or falls after an error."""
    wrong_way = np.sign(np.diff(level)) == np.where(hit[:-1], 1, -1)
    return bool(np.mean(wrong_way) < _AGAINST_THE_RULE)
