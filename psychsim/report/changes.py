"""Figures of the verdicts and the planned contrasts."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from psychsim.core.measures import MEASURES
from psychsim.core.plan import Plan
from psychsim.psychometrics.analysis import Results
from psychsim.psychometrics.group.contrasts import Tested
from psychsim.psychometrics.group.estimate import Estimate
from psychsim.psychometrics.group.questions import Kind
from psychsim.psychometrics.group.transfer import find_controls
from psychsim.psychometrics.thresholds.functions import Function
from psychsim.report.drawing import (
    DOTS,
    Key,
    Plate,
    group_entries,
    legend,
    narrow_panels,
    title,
)
from psychsim.report.overview import KEPT_POINTS
from psychsim.report.stage_means import learned, stages_by_subject
from psychsim.report.style import label, log_axis, panels

_MOST_ROWS = 24  # in a panel
_LEAST_RATIO = 2  # that a scatter of thresholds spans, so that a small change looks small
_LEAST_DIFFERENCE = 1  # likewise, for d′ and for levels in log units


class Row(NamedTuple):
    """One estimate with its interval."""

    axis: str  # the label of its panel's axis
    ratio: bool
    name: str
    numbers: tuple[float, float, float]  # the value and its interval
    colour: Any
    filled: bool = True
    bounds: tuple[float, ...] = ()  # that it is tested against


def _row(measure: str, name: str, estimate: Estimate, colour: Any, **rest: Any) -> Row:
    shown = MEASURES[measure].shown
    low, high = estimate.interval()
    numbers = shown(estimate.mean), shown(low), shown(high)
    return Row(MEASURES[measure].label, MEASURES[measure].ratio, name, numbers, colour, **rest)


def contrast_plates(results: Results) -> Iterator[Plate]:
    plan = results.method.plan
    rows = []
    for tested in results.contrasts:
        if plan is None or np.isnan(tested.p):
            continue
        measure = MEASURES[tested.measure]
        limits = tested.requirement.above, tested.requirement.below
        bounds = tuple(measure.shown(limit) for limit in limits if np.isfinite(limit) and limit)
        name = f"{tested.name} (exploratory)" if tested.contrast.exploratory else tested.name
        row = _row(
            tested.measure, name, tested.estimate, "0.15", filled=tested.holds, bounds=bounds
        )
        rows.append(row._replace(axis=_name_axis(tested, plan)))
    if rows:
        caption = (
            "Each contrast with its two-sided 95% interval, which is not corrected. A filled point "
            "holds, by the corrected p value of its own test. The dashed line is no effect."
        )
        if any(row.bounds for row in rows):
            caption += " Orange marks are the margins that a contrast was tested against."
        yield Plate("contrasts", "Planned contrasts", caption, partial(_draw_forest, rows, 1))


def _name_axis(tested: Tested, plan: Plan) -> str:
    measure = MEASURES[tested.measure]
    is_change = plan.conditions[tested.contrast.of[0]].is_change
    if not tested.requirement.less:
        return measure.label if is_change else f"Mean {measure.name}"
    compared = "Ratio of" if measure.ratio else "Difference in"
    if is_change and tested.measure == "threshold":
        return "Ratio of the improvements"
    return (
        f"{compared} the changes in {measure.name}" if is_change else f"{compared} {measure.name}"
    )


def transfer_plates(results: Results, key: Key) -> Iterator[Plate]:
    kinds = {comparison.question.kind for comparison in results.comparisons}
    if results.learners is None or Kind.TRAINED_OVER_UNTRAINED not in kinds:
        return
    trained = results.learners.learning.series.trained
    controls = find_controls(results.learners)
    rows = []
    for comparison in sorted(learned(results), key=lambda each: key.place_of(each.question.task)):
        question = comparison.question
        series = question.rows[0]
        untrained = bool(controls[series].all() or (trained[series] == 0).any())
        name = title(question.group, question.task)
        estimate = comparison.judgement.estimate
        colour = key.colour(question.group)
        rows.append(_row(comparison.test.outcome, name, estimate, colour, filled=not untrained))
    caption = (
        "Each group's change on each task, with its 95% interval. Filled points were trained, and "
        "open ones only tested. Transfer is what an untrained task gains beyond any control group."
    )
    yield Plate("transfer", "Transfer", caption, partial(_draw_forest, rows, 1))


def other_change_plates(results: Results, key: Key) -> Iterator[Plate]:
    rows = []
    for change in (each for each in results.other_changes if each.estimate.is_testable):
        question = change.comparison.question
        name = title(question.group, question.task)
        rows.append(_row(change.measure, name, change.estimate, key.colour(question.group)))
    if rows:
        caption = (
            "Over the same stages and subjects as the verdicts, with 95% intervals. The dashed "
            "line is no change. The numbers are in changes.csv."
        )
        if any(change.measure in ("slope", "lapse") for change in results.other_changes):
            caption += (
                " Priors steady each stage's slope and lapse rate, so those changes are "
                "understated."
            )
        yield Plate("changes", "What else changed", caption, partial(_draw_forest, rows, 2))


def _draw_forest(rows: Sequence[Row], columns: int) -> Figure:
    """A panel for each axis that the rows have."""
    by_axis: dict[str, list[Row]] = {}
    for row in rows:
        by_axis.setdefault(row.axis, []).append(row)
    shown = [each[:_MOST_ROWS] for each in by_axis.values()]
    same_names = len({tuple(row.name for row in each) for each in shown}) == 1
    height = 0.7 + 0.36 * max(2, *map(len, shown))
    room_for_names = 1.6 if columns == 1 or len(shown) == 1 else 0.2
    figure, axes = panels(len(shown), columns, height, room_for_names, sharey=same_names)
    for panel, panel_rows in zip(axes, shown, strict=True):
        _draw_rows(panel, panel_rows)
    if len(rows) > sum(map(len, shown)):
        figure.suptitle(f"The first {_MOST_ROWS} rows. The tables have them all.")
    return figure


def _draw_rows(panel: Axes, rows: Sequence[Row]) -> None:
    panel.axvline(1 if rows[0].ratio else 0, color="0.5", linewidth=0.8, linestyle="--")
    for y, row in enumerate(rows):
        value, low, high = row.numbers
        face = row.colour if row.filled else "white"
        panel.plot([low, high], [y, y], color=row.colour)
        panel.plot(value, y, "o", color=row.colour, markerfacecolor=face)
        panel.vlines(row.bounds, y - 0.25, y + 0.25, color="#de8f05")
    panel.set_yticks(range(len(rows)), [label(row.name, 30) for row in rows])
    panel.set(ylim=(len(rows) - 0.4, -0.6), xlabel=label(rows[0].axis, 42))
    if rows[0].ratio:
        log_axis(panel, "x")
    else:
        panel.xaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10]))


def first_last_plates(results: Results, key: Key) -> Iterator[Plate]:
    table = stages_by_subject(results, KEPT_POINTS)
    if len(table) < 2:
        return
    caption = "Each point is one subject, and one on the diagonal did not change."
    if table["left_out"].any():
        caption += " Open points were left out of the verdict."
    if table.groupby(["group", "task"]).size().max() == KEPT_POINTS:
        caption += f" At most {KEPT_POINTS} subjects of a group are shown."
    draw = partial(_draw_first_against_last, table, key, results.method.function)
    yield Plate("first_last", "Each subject's first stage against their last", caption, draw)


def _draw_first_against_last(table: pd.DataFrame, key: Key, function: Function) -> Figure:
    tasks = key.tasks_in(table)
    figure, axes = narrow_panels(len(tasks), height=3.2)
    for task, panel in zip(tasks, axes, strict=True):
        rows = table[(table["task"] == task) & table["group"].isin(key.groups_in(table))]
        if rows.empty:  # only groups beyond those shown did it
            continue
        outcome = rows["outcome"].iloc[0]
        rows = rows[rows["outcome"] == outcome]
        edges = list(map(key.colour, rows["group"]))
        faces = [
            "white" if out else edge for out, edge in zip(rows["left_out"], edges, strict=True)
        ]
        panel.scatter(rows["first"], rows["last"], 20, facecolor=faces, edgecolor=edges, alpha=0.75)
        logged = outcome == "threshold" and (function.choice or function.scale == "linear")
        ends = _span_diagonal(rows[["first", "last"]], logged)
        panel.plot(ends, ends, color="0.7", linewidth=0.8, zorder=0)
        quantity = "d′"
        if outcome == "threshold":
            name = "JND" if function.choice else "Threshold"
            quantity = label(f"{name} ({key.unit(task)})", 100)  # which drops a unit that is none
        panel.set_title(title(task))
        panel.set_xlabel(label(f"{quantity}, {_stage_name(rows, 'first')}"))
        panel.set_ylabel(label(f"{quantity}, {_stage_name(rows, 'last')}"))
        if logged:
            log_axis(panel, "x")
            log_axis(panel, "y")
        panel.set_box_aspect(1)
    legend(figure, group_entries(key, table, **DOTS))
    return figure


def _span_diagonal(values: pd.DataFrame, logged: bool) -> tuple[float, float]:
    low = values.min().min()
    high = values.max().max()
    if logged:
        widening = max(_LEAST_RATIO * low / high, 1) ** 0.5
        return low / widening, high * widening
    widening = max(_LEAST_DIFFERENCE - (high - low), 0) / 2
    return low - widening, high + widening


def _stage_name(rows: pd.DataFrame, end: str) -> str:
    names = rows[f"{end}_stage"].unique()
    return names[0] if len(names) == 1 else f"{end} stage"
