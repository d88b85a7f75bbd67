"""The matrix of models by findings, and each finding's figure."""

import math
import textwrap
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from psychsim.core.measures import MEASURES, Measure
from psychsim.findings.definition import Finding
from psychsim.findings.verdicts import HOLDS, NOT_APPLICABLE, requirements
from psychsim.report.drawing import Entry, legend
from psychsim.report.style import colours, label, log_axis, new_figure


def matrix(summary: pd.DataFrame) -> pd.DataFrame:
    """A row for each finding and a column for each model, in words."""

    def said(row: Any) -> str:
        if row.verdict == HOLDS:
            return f"holds ({row.basis})"
        if row.verdict == NOT_APPLICABLE:
            return NOT_APPLICABLE
        return f"{row.verdict} ({row.held} of {row.contrasts})"

    cells = summary.assign(
        model=summary["actor"] + " + " + summary["critic"],
        said=[said(row) for row in summary.itertuples()],
    )
    table = cells.pivot(index="finding", columns="model", values="said")
    return table.loc[cells["finding"].unique(), cells["model"].unique()]


def finding_figure(
    finding: Finding, contrasts: pd.DataFrame, conditions: pd.DataFrame, models: list[str]
) -> Figure:
    """For each measure, the conditions on the left and the contrasts on the right."""
    contrasts = contrasts.dropna(subset="value")
    palette = colours(models)
    shown = contrasts["model"].unique()
    measures = conditions["measure"].unique()
    row_counts = [
        max(
            conditions["condition"][conditions["measure"] == kind].nunique(),
            contrasts["contrast"][contrasts["measure"] == kind].nunique(),
        )
        for kind in measures
    ]
    heights = [count * (0.36 + 0.08 * len(shown)) for count in row_counts]
    figure = new_figure(10, 0.9 + sum(heights) + 0.85 * len(measures))
    grid = figure.subplots(len(measures), 2, squeeze=False, height_ratios=heights)
    for kind, (left, right) in zip(measures, grid, strict=True):
        measure = MEASURES[kind]
        measured = conditions[conditions["measure"] == kind]
        _people(left, measured, "condition")
        _intervals(left, measured, "condition", measure, palette)
        left.set(title="Conditions", xlabel=measure.label)
        tested = contrasts[contrasts["measure"] == kind]
        if tested.empty:
            right.remove()
        else:
            _draw_contrasts(right, finding, tested, measure, palette)
    pattern = textwrap.fill(f"The human pattern. {finding.people}", 125)
    figure.suptitle(pattern, x=0.01, ha="left", size=10)
    entries = [(model, {"color": palette[model], "marker": "o"}) for model in shown]
    entries += _people_entries(conditions)
    legend(figure, entries, "outside lower left")
    if len(entries) == 1:
        figure.supxlabel(label(shown[0], 80), size=10, color=palette[shown[0]])
    return figure


def _draw_contrasts(
    axes: Axes, finding: Finding, table: pd.DataFrame, measure: Measure, palette: Mapping[str, Any]
) -> None:
    """Each contrast's intervals, over a grey bar that spans the values that it requires."""
    names = table["contrast"].unique()
    required = [requirements(finding, finding.contrasts[name])[0] for name in names]
    ranges = [(each.above, each.below) for each in required]
    finite = [measure.shown(end) for ends in ranges for end in ends if math.isfinite(end)]
    axes.plot(finite, np.zeros(len(finite)), alpha=0)  # so that every criterion is in view
    axes.margins(x=0.15)
    _intervals(axes, table, "contrast", measure, palette)
    limits = axes.get_xlim()
    low, high = np.clip([list(map(measure.shown, ends)) for ends in ranges], *limits).T
    axes.barh(range(len(names)), high - low, 0.85, low, color="0.86", zorder=0)
    axes.set(xlim=limits, title="Contrasts (grey: the human pattern)")
    axes.set_xlabel(f"The condition, or its {'ratio to' if measure.ratio else 'lead over'} another")


def sizes_figure(conditions: pd.DataFrame, models: list[str]) -> Figure:
    """Every condition that has a size for people, with a panel for each measure."""
    sized = conditions.dropna(subset="people")
    sized = sized.assign(row=sized["finding"] + ": " + sized["condition"])
    rows = sized.groupby("measure", sort=False)["row"].nunique()
    shown = sized["model"].unique()
    palette = colours(models)
    heights = rows * (0.2 + 0.03 * len(shown))
    figure = new_figure(10, 0.3 + heights.sum() + 0.7 * len(rows))
    grid = figure.subplots(len(rows), squeeze=False, height_ratios=heights)
    for kind, axes in zip(rows.index, grid.flat, strict=True):
        measured = sized[sized["measure"] == kind]
        _people(axes, measured, "row")
        _intervals(axes, measured, "row", MEASURES[kind], palette, label_width=60)
        axes.set_xlabel(MEASURES[kind].label)
        axes.grid(axis="y", color="0.93")
    entries = [(model, {"color": palette[model], "marker": "o"}) for model in shown]
    legend(figure, entries + _people_entries(sized))
    return figure


def _people_entries(conditions: pd.DataFrame) -> list[Entry]:
    sized = conditions.dropna(subset="people")
    kinds = sorted(set(zip(sized["at_least"], sized["second_hand"], strict=True)))
    return [_people_entry(*kind) for kind in kinds]


def _people_entry(at_least: bool, second_hand: bool) -> tuple[str, dict[str, Any]]:
    """The name and the marker of one kind of human size."""
    words = ["People"]
    if at_least:
        words.append("at least")
    if second_hand:
        words.append("second-hand")
    return ", ".join(words), {
        "marker": ">" if at_least else "D",
        "markerfacecolor": "white" if second_hand else "0.15",
        "color": "0.15",
        "linestyle": "",
    }


def _people(axes: Axes, conditions: pd.DataFrame, by: str) -> None:
    """Mark people's sizes, on the rows that `_intervals` gives these conditions."""
    for place, row in enumerate(conditions.drop_duplicates(by).itertuples()):
        if not pd.isna(row.people):
            axes.plot(row.people, place, **_people_entry(row.at_least, row.second_hand)[1])


def _intervals(
    axes: Axes,
    table: pd.DataFrame,
    by: str,
    measure: Measure,
    palette: Mapping[str, Any],
    label_width: int = 28,
) -> None:
    """Means with their 95% intervals. A contrast that does not hold has an open circle."""
    place, names = pd.factorize(table[by])
    turn, models = pd.factorize(table["model"])
    y = place + 0.7 * (turn - (len(models) - 1) / 2) / len(models)
    colour = [palette[model] for model in table["model"]]
    held = table["holds"] if "holds" in table else [True] * len(table)
    faces = [shade if holds else "white" for shade, holds in zip(colour, held, strict=True)]
    axes.axvline(measure.shown(0), color="0.5", linewidth=0.8, zorder=1)
    axes.hlines(y, table["low"], table["high"], colour)
    axes.scatter(table["value"], y, 28, facecolors=faces, edgecolors=colour, zorder=3)
    axes.set_yticks(range(len(names)), [label(name, label_width) for name in names])
    axes.set_ylim(len(names) - 0.5, -0.5)
    if measure.ratio:
        log_axis(axes, "x")
