"""Figures of sweeps and of power."""

from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from psychsim.planning.sizes import size_unit
from psychsim.report.drawing import (
    MOST,
    Key,
    Plate,
    as_band,
    band,
    colour_entries,
    group_entries,
    legend,
    narrow_panels,
    stacked_width,
    title,
)
from psychsim.report.style import colours, label, log_axis, panels

_RATIOS = ("improvement", "trend_ratio")  # for which 1 is no change
_WIDE_RANGE = 12  # values that span a larger ratio get a log axis
# By column: the name of its figure's files, and of its axis, in which braces take the unit.
_OUTCOMES = {
    "improvement": ("sweep", "Improvement (first / last threshold)"),
    "trend_ratio": ("sweep-trend", "Trend (start / end threshold)"),
    "last_threshold": ("sweep-threshold", "Last threshold ({})"),
    "last_correct": ("sweep-accuracy", "Last proportion correct"),
}


def sweep_plates(table: pd.DataFrame, keys: list[str], units: Mapping[str, str]) -> Iterator[Plate]:
    key = Key(colours(table["group"]), list(units), units, "level")
    keys = [name for name in keys if table[name].nunique() > 1] or keys[:1]
    for outcome, (name, wording) in _OUTCOMES.items():
        draw = _lines if len(keys) == 1 else _heat_maps
        yield Plate(name, "", "", partial(draw, table, keys, outcome, wording, key))


def _lines(table: pd.DataFrame, keys: list[str], outcome: str, wording: str, key: Key) -> Figure:
    values = table[keys[0]]
    x = pd.to_numeric(values, errors="coerce")
    are_names = x.isna().any()
    if are_names:
        x = pd.Series(pd.factorize(values)[0], table.index)
    tasks = key.tasks_in(table)
    groups = key.groups_in(table)
    figure, axes = narrow_panels(len(tasks), sharey=key.share_a_unit(tasks))
    for task, panel in zip(tasks, axes, strict=True):
        for index, group in enumerate(groups):
            rows = as_band(table[(table["task"] == task) & (table["group"] == group)], outcome)
            if are_names:  # which have no order, so each point stands alone, a little aside
                aside = 0.5 * (index - (len(groups) - 1) / 2) / len(groups)
                for row in rows.index:
                    band(panel, x[[row]] + aside, rows.loc[[row]], key.colour(group))
            elif len(rows):
                band(panel, x[rows.index], rows, key.colour(group))
        if outcome in _RATIOS:
            panel.axhline(1, color="0.5", linewidth=0.8, linestyle="--", zorder=0)
        panel.set(title=title(task), xlabel=label(keys[0]))
        panel.set_ylabel(label(wording.format(key.unit(task)), 28))
        if are_names:
            panel.set_xticks(x.unique(), [label(value, 14) for value in values.unique()])
            panel.set_xlim(-0.5, x.max() + 0.5)
        elif x.min() > 0 and x.max() > _WIDE_RANGE * x.min():
            log_axis(panel, "x")
        else:
            panel.xaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10]))
            panel.xaxis.set_major_formatter("{x:g}")
    if outcome != "last_correct":
        for panel in axes:
            log_axis(panel)
    legend(figure, group_entries(key, table))
    return figure


def _heat_maps(
    table: pd.DataFrame, keys: list[str], outcome: str, wording: str, key: Key
) -> Figure:
    """The first key runs across and the second up. Further keys get panels of their own."""
    from seaborn import heatmap

    facets = list(table.groupby([*keys[2:], "task", "group"], sort=False))
    tasks = table["task"].nunique()
    figure, axes = panels(min(len(facets), 2 * MOST), tasks if 1 < tasks <= 4 else 3)
    if len(facets) > len(axes):
        figure.suptitle(f"The first {len(axes)} of {len(facets)} panels. The table has them all.")
    limits: Any = {"vmin": table[outcome].min(), "vmax": table[outcome].max()}
    for (names, rows), panel in zip(facets, axes, strict=False):
        *others, task, group = names
        grid = rows.pivot(index=keys[1], columns=keys[0], values=outcome)
        grid = grid.loc[rows[keys[1]].unique()[::-1], rows[keys[0]].unique()]
        grid = grid.rename(index=lambda v: label(v, 14), columns=lambda v: label(v, 14))
        heatmap(
            grid, annot=max(grid.shape) <= 6, fmt=".3g", cmap="viridis",
            cbar=False, annot_kws={"size": 8}, ax=panel, **limits,
        )  # fmt: skip
        rest = [f"{name}={value}" for name, value in zip(keys[2:], others, strict=True)]
        panel.set(title=title(group, task, *rest), xlabel=label(keys[0]), ylabel=label(keys[1]))
    unit = " or ".join(sorted(set(map(key.unit, table["task"]))))
    figure.colorbar(axes[0].collections[0], ax=axes, label=wording.format(unit), aspect=30)
    return figure


def power_plates(table: pd.DataFrame, enough: float) -> Iterator[Plate]:
    caption = f"The dashed line is {enough:.0%}. Bands are 95% Monte Carlo intervals."
    if "assurance" in table:
        caption = (
            f"The dashed line is {enough:.0%}. A solid line is the assurance, and its band holds "
            "95% of the powers that the pilot allows. A dotted line is the power of the best fit."
        )
    yield Plate("power", "Power against size", caption, partial(_power, table, enough))


def _power(table: pd.DataFrame, enough: float) -> Figure:
    figure, (panel,) = panels(1, aside=0.8)
    first = table.iloc[0]
    has_doubt = "assurance" in table
    if "contrast" in table:
        contrasts = list(table.groupby("contrast", sort=False))[:MOST]
        curves = {name: (rows, "power") for name, rows in contrasts}
        heading = "Planned contrasts" if len(curves) > 1 else first["contrast"]
    else:
        curves = {"verdict": (table, "verdict_power")}
        if not has_doubt:
            curves |= {"first against last cell": (table, "power"), "trend": (table, "trend_power")}
        heading = _question(first["group"], first["other_group"])
    palette = colours(curves)
    for index, (name, (rows, column)) in enumerate(curves.items()):
        if has_doubt:
            panel.plot(rows["subjects"], rows[column], ":", color=palette[name])
        shown = as_band(rows, "assurance" if has_doubt else column)
        band(
            panel,
            rows["subjects"],
            shown,
            palette[name],
            linewidth=stacked_width(index),
            markersize=6,
        )
    entries = colour_entries(palette)
    if has_doubt:
        colour = "0.3" if len(entries) > 1 else entries.pop()[1]["color"]
        entries.append(("assurance", {"color": colour}))
        entries.append(("power of the best fit", {"color": colour, "linestyle": ":"}))
    legend(figure, entries)
    panel.axhline(enough, color="0.5", linewidth=0.8, linestyle="--")
    panel.set_xlabel("Subjects per group" if size_unit(table) == "per group" else "Subjects")
    panel.set(
        ylabel=f"Power at α = {first['alpha']:g}", ylim=(-0.03, 1.03), title=label(heading, 50)
    )
    sizes = table["subjects"].unique()
    panel.set_xticks(sizes[:: int(np.ceil(len(sizes) / 10))])
    return figure


def _question(group: str, other: str) -> str:
    if other:
        return f"{group} against {other}"
    return "Finding a change" if group == "all" else f"Finding a change in {group}"
