"""Pieces that the report's figures are made of."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from psychsim.report.style import given_axes, label, make_taller, panels

MOST = 12  # groups in a figure, and panels
DOTS: dict[str, Any] = {"marker": "o", "linestyle": ""}
_MOST_MARKERS = 30  # on a line
_LEGEND_WIDTH = 60  # in characters, which is what the narrowest figure holds
_HANDLE_WIDTH = 7  # likewise, for the sample of a line beside each name
Entry = tuple[object, dict[str, Any]]  # of a legend: a name, and the style of its line


class Plate(NamedTuple):
    name: str  # of its files
    title: str
    caption: str
    draw: Callable[[], Figure]  # call it inside `styled`


@dataclass(frozen=True)
class Key:
    """What stays the same from figure to figure."""

    colours: Mapping[str, Any]  # by group
    tasks: list[str]
    units: Mapping[str, str]  # by task
    default_unit: str
    rt_unit: str = "s"

    def unit(self, task: str) -> str:
        return self.units.get(task, self.default_unit)

    def share_a_unit(self, tasks: Iterable[str]) -> bool:
        return len(set(map(self.unit, tasks))) == 1

    def place_of(self, task: str) -> int:
        return [*self.tasks, task].index(task)

    def tasks_in(self, table: pd.DataFrame) -> list[str]:
        present = list(table["task"].unique())
        return sorted(present, key=[*self.tasks, *present].index)[:MOST]

    def groups_in(self, table: pd.DataFrame) -> list[str]:
        present = list(table["group"].unique())
        return sorted(present, key=[*self.colours, *present].index)[:MOST]

    def colour(self, group: str) -> Any:
        return self.colours.get(group, "0.3")


def narrow_panels(
    count: int, columns: int = 3, height: float = 2.8, **sharing: Any
) -> tuple[Figure, list[Axes]]:
    """With no room at the side, since `legend` goes above. Two of them then fit a phone."""
    return panels(count, columns, height, aside=0.1, **sharing)


def band(
    axes: Axes,
    x: Any,
    rows: pd.DataFrame,
    colour: Any,
    back: Callable[[Any], Any] = np.asarray,
    **line: Any,
) -> None:
    """A line through `mean`, with a band from `low` to `high`. `back` undoes a transform."""
    order = np.argsort(np.asarray(x, float))
    x = np.asarray(x, float)[order]
    mean, low, high = (back(rows[name].to_numpy()[order]) for name in ("mean", "low", "high"))
    marker = "o" if len(x) <= _MOST_MARKERS else ""
    style: dict[str, Any] = {"marker": marker, "markersize": 4, "markeredgewidth": 0, **line}
    known = ~np.isnan(mean)
    axes.plot(x[known], mean[known], color=colour, **style)
    if len(x) == 1:
        axes.vlines(x, low, high, color=colour)
    else:
        axes.fill_between(x, low, high, color=colour, alpha=0.2, linewidth=0)


def as_band(table: pd.DataFrame, column: str) -> pd.DataFrame:
    """With that column and its interval under the names that `band` takes."""
    return table.rename(columns={column: "mean", f"{column}_low": "low", f"{column}_high": "high"})


def stacked_width(index: int) -> float:
    """For lines that often coincide: later ones are thinner, so that earlier ones still show."""
    return max(3.2 - 0.9 * index, 1)


def legend(figure: Figure, entries: Iterable[Entry], place: Any = "outside upper left") -> None:
    """At the left, where a phone shows it without scrolling. A lone entry needs no legend."""
    entries = list(entries)
    if len(entries) < 2:
        return
    handles = [Line2D([], [], **style) for _, style in entries]
    names = [label(name, 30) for name, _ in entries]
    # matplotlib hides a label that starts with an underscore, so they are set afterwards.
    placeholders = ["name"] * len(entries)
    axes = given_axes()
    if axes:
        drawn = axes[-1].legend(handles, placeholders)
    else:
        columns, height = _size_legend(names)
        drawn = figure.legend(handles, placeholders, loc=place, ncols=columns, columnspacing=1.2)
        make_taller(figure, height)
    for text, name in zip(drawn.get_texts(), names, strict=True):
        text.set_text(name)


def _size_legend(names: Sequence[str]) -> tuple[int, float]:
    """Its number of columns, and its height in inches."""
    lines = [name.split("\n") for name in names]
    widest = max(len(line) for name in lines for line in name)
    columns = max(_LEGEND_WIDTH // (widest + _HANDLE_WIDTH), 1)
    rows = math.ceil(len(names) / columns)
    return columns, 0.1 + 0.2 * rows * max(map(len, lines))


def group_entries(key: Key, table: pd.DataFrame, **style: Any) -> list[Entry]:
    return [(group, {"color": key.colour(group), **style}) for group in key.groups_in(table)]


def colour_entries(palette: Mapping[Any, Any]) -> list[Entry]:
    return [(name, {"color": colour}) for name, colour in palette.items()]


def whole_ticks(axes: Axes) -> None:
    axes.xaxis.set_major_locator(MaxNLocator(7, integer=True, min_n_ticks=1))


def title(*names: object) -> str:
    """`all` is the name of a lone group or task, which says nothing."""
    return label(", ".join(str(name) for name in names if name != "all"))
