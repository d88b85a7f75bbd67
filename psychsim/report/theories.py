"""Figures of fitted theories, and of designs that would tell them apart."""

import math
from collections.abc import Iterator
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator

from psychsim.fitting.discriminate import ComparedDesigns
from psychsim.fitting.evaluation.classifier import ENOUGH
from psychsim.fitting.fit import FittedTheories
from psychsim.fitting.inference.priors import Parameter
from psychsim.report.drawing import (
    MOST,
    Plate,
    as_band,
    band,
    colour_entries,
    legend,
    narrow_panels,
    title,
    whole_ticks,
)
from psychsim.report.style import colours, label, log_axis

_MOST_PEOPLE = 60  # that get a line or a bar of their own
_MOST_POINTS = 500  # in a scatter plot
_MOST_PANELS = 2 * MOST


def _stage_axes(panel: Axes, *names: object, unit: str) -> None:
    panel.set(title=title(*names), xlabel="Stage of the task", ylabel=label(f"Threshold ({unit})"))
    whole_ticks(panel)


def _units(result: FittedTheories | ComparedDesigns) -> dict[str, str]:
    return {name: task.unit for name, task in result.protocol.tasks.items()}


def _by_rank(fit: FittedTheories) -> list[str]:
    ranked = fit.models.sort_values("probability", ascending=False)["model"]
    return sorted(ranked, key=lambda name: name != fit.best)


def _count_columns(panel_count: int) -> int:
    """Four panels make a square."""
    return 2 if panel_count == 4 else 3


def _every_nth(count: int, most: int) -> slice:
    """Evenly spaced items of `count`, of which there are at most `most`."""
    return slice(None, None, math.ceil(count / most))


def _draw_people(panel: Axes, people: pd.DataFrame) -> None:
    """Each person, their geometric mean, and a line before any stages that were held out."""
    lines = people.pivot(index="stage", columns="subject", values="threshold")
    panel.plot(lines.iloc[:, :_MOST_PEOPLE], color="0.55", linewidth=0.4, alpha=0.5)
    panel.plot(np.exp(np.log(lines).mean(axis=1)), "k.-", linewidth=1, markersize=4, zorder=3)
    mostly_held_out = people.groupby("stage")["held_out"].mean() > 0.5
    if mostly_held_out.any():
        panel.axvline(mostly_held_out.idxmax() - 0.5, color="0.3", linestyle=":")


def fit_curves(fit: FittedTheories) -> Iterator[Plate]:
    def draw() -> Figure:
        palette = colours(fit.models["model"])
        models = _by_rank(fit)
        units = _units(fit)
        most_series = max(1, _MOST_PANELS // len(models))
        series = list(fit.observed.groupby(["group", "task"], sort=False))[:most_series]
        row_each = len(series) > 1 and len(models) <= 4
        columns = len(models) if row_each else _count_columns(len(models))
        same_unit = len(set(units.values())) == 1
        figure, axes = narrow_panels(len(series) * len(models), columns, sharey=same_unit)
        predictions = as_band(fit.predictions, "threshold").groupby(["model", "group", "task"])
        for panel, (((group, task), people), model) in zip(
            axes, product(series, models), strict=True
        ):
            _draw_people(panel, people)
            curve = predictions.get_group((model, group, task))
            band(panel, curve["stage"], curve, palette[model], marker="", linewidth=2.5)
            _stage_axes(panel, model, group, task, unit=units[task])
        for panel in axes:
            log_axis(panel)
        return figure

    caption = (
        "Grey lines are people, and the black line is their geometric mean. The coloured line is "
        "that of subjects simulated from the fitted model, and its band holds 95% of their "
        "thresholds."
    )
    if len(fit.forecast):
        caption += " Stages after the dotted line were held out."
    yield Plate("curves", "People against each model", caption, draw)


def _draw_diagonal(panel: Axes, values: Any) -> None:
    ends = [values.min(), values.max()]
    panel.plot(ends, ends, color="0.5", linewidth=0.8)


def _value_axis(panel: Axes, parameter: Parameter, which: str) -> None:
    if parameter.logarithmic:
        log_axis(panel, which, crowded=which == "x")


def _each_parameter(fit: FittedTheories, names: list[str]) -> list[tuple[str, Parameter]]:
    return [(name, parameter) for name in names for parameter in fit.priors[name]][:_MOST_PANELS]


def fit_parameters(fit: FittedTheories) -> Iterator[Plate]:
    shown = _each_parameter(fit, [fit.best])
    if not shown:
        return

    def draw() -> Figure:
        figure, axes = narrow_panels(len(shown), _count_columns(len(shown)))
        colour = colours(fit.models["model"])[fit.best]
        people = fit.parameters.groupby(["model", "parameter"])
        for panel, (name, parameter) in zip(axes, shown, strict=True):
            rows = people.get_group((name, parameter.name))
            rows = rows.sort_values("estimate").iloc[_every_nth(len(rows), _MOST_PEOPLE)]
            places = np.arange(len(rows)) + 1
            panel.axhspan(*parameter.value(np.array([-1.96, 1.96])), color="0.92")
            panel.vlines(places, rows["low"], rows["high"], color=colour, alpha=0.5)
            panel.plot(places, rows["estimate"], ".", color=colour)
            panel.set(xlabel="People, in order", ylabel=label(parameter.name), xticks=[])
            _value_axis(panel, parameter, "y")
        return figure

    caption = "Medians with 95% intervals. The grey range holds 95% of the prior."
    yield Plate("parameters", f'Each person under "{fit.best}"', caption, draw)


def fit_recovery(fit: FittedTheories) -> Iterator[Plate]:
    shown = _each_parameter(fit, _by_rank(fit))
    if not shown:
        return

    def draw() -> Figure:
        figure, axes = narrow_panels(len(shown), 4 if len(shown) > 6 else 3)
        palette = colours(fit.models["model"])
        scores = fit.recovery.set_index(["model", "parameter"])
        recovered = fit.recovered.groupby(["model", "parameter"])
        for panel, (name, parameter) in zip(axes, shown, strict=True):
            rows = recovered.get_group((name, parameter.name)).head(_MOST_POINTS)
            true, estimate = (parameter.value(rows[c].to_numpy()) for c in ("true", "estimate"))
            panel.plot(true, estimate, ".", color=palette[name], markersize=3, alpha=0.5)
            _draw_diagonal(panel, true)
            r = scores.at[(name, parameter.name), "correlation"]
            panel.set(
                title=title(name, f"r = {r:.2f}"),
                xlabel=label(f"True {parameter.name}"),
                ylabel="Estimate",
            )
            for which in "xy":
                _value_axis(panel, parameter, which)
        return figure

    caption = (
        "Each point is a simulated subject from the priors, whom the fit never saw, with the "
        "people's missing stages. Where the points lie flat, one person's data say little about "
        "that parameter."
    )
    yield Plate("recovery", "Recovery of known parameters", caption, draw)


def _confusion(panel: Axes, rows: pd.DataFrame) -> None:
    from seaborn import heatmap

    names = rows["true"].unique()
    grid = rows.pivot(index="true", columns="chosen", values="share").loc[names, names]
    grid = grid.rename(index=lambda v: label(v, 18), columns=lambda v: label(v, 18))
    heatmap(
        grid, vmin=0, vmax=1, annot=len(names) <= 6, fmt=".0%", cmap="Blues", cbar=False, ax=panel
    )
    panel.set(xlabel="Favoured", ylabel="True")
    panel.tick_params(axis="y", rotation=0)
    panel.set_xticklabels(panel.get_xticklabels(), rotation=30, ha="right", rotation_mode="anchor")


def fit_confusion(fit: FittedTheories) -> Iterator[Plate]:
    if len(fit.models) > 1:

        def draw() -> Figure:
            figure, (panel,) = narrow_panels(1, height=3.3)
            _confusion(panel, fit.confusion)
            return figure

        caption = "How often a cohort of this size, simulated from each fitted model, favours each."
        yield Plate("confusion", "Confusion between the models", caption, draw)


def fit_forecast(fit: FittedTheories) -> Iterator[Plate]:
    if fit.forecast.empty:
        return

    def draw() -> Figure:
        rows = fit.forecast[fit.forecast["model"] == fit.best]
        columns = {
            "predicted": fit.best,
            "carried_forward": "Last stage",
            "curve": "Analysis's curve",
            "shrinkage": "Shrinkage",
        }
        columns = {column: name for column, name in columns.items() if rows[column].notna().any()}
        figure, axes = narrow_panels(
            len(columns), _count_columns(len(columns)), sharex=True, sharey=True
        )
        colour = colours(fit.models["model"])[fit.best]
        axes[0].vlines(rows["observed"], rows["low"], rows["high"], color=colour, alpha=0.2)
        unit = " or ".join(sorted(set(_units(fit).values())))
        for panel, (column, name) in zip(axes, columns.items(), strict=True):
            shade = colour if column == "predicted" else "0.3"
            panel.plot(rows["observed"], rows[column], ".", color=shade)
            _draw_diagonal(panel, rows["observed"])
            panel.set(
                title=label(name), xlabel=label(f"Observed threshold ({unit})"), ylabel="Forecast"
            )
        for panel in axes:
            log_axis(panel)
            log_axis(panel, "x")
        return figure

    caption = (
        "Each point is one person's held-out stage. Bars are 95% intervals, "
        "and a point on the diagonal was forecast exactly."
    )
    yield Plate("forecast", "Forecasts", caption, draw)


def _designs(result: ComparedDesigns, table: pd.DataFrame) -> list[tuple[str, pd.DataFrame]]:
    """Each design's rows. It is named by its values, since the keys can be long."""
    if not result.varied:
        return [("all", table)]
    designs = list(table.groupby(result.varied, sort=False))[:MOST]
    return [(", ".join(values), rows) for values, rows in designs]


def design_accuracy(result: ComparedDesigns) -> Iterator[Plate]:
    def draw() -> Figure:
        designs = _designs(result, result.designs)
        columns = {
            "accuracy": "If the priors hold",
            "accuracy_if_priors_are_off": "If they are off",
        }
        figure, axes = narrow_panels(2, sharey=True)
        palette = colours(name for name, _ in designs)
        sizes = result.designs["subjects"].unique()
        for panel, (column, heading) in zip(axes, columns.items(), strict=True):
            for name, rows in designs:
                panel.plot(rows["subjects"], rows[column], "o-", color=palette[name], markersize=4)
            panel.axhline(ENOUGH, color="0.5", linewidth=0.8, linestyle="--")
            panel.axhline(
                1 / result.confusion["true"].nunique(), color="0.5", linewidth=0.8, linestyle=":"
            )
            panel.set(title=heading, xlabel="Subjects per group", ylim=(0, 1.03))
            panel.set_xticks(sizes[_every_nth(len(sizes), 8)])
            panel.xaxis.set_minor_locator(NullLocator())
        axes[0].set_ylabel("Share of cohorts")
        legend(figure, colour_entries(palette))
        return figure

    caption = f"The dashed line is {ENOUGH:.0%}, and the dotted line is chance."
    if result.varied:
        caption += f" The legend gives {', '.join(result.varied)}."
    yield Plate("accuracy", "How often the true model is favoured", caption, draw)


def design_curves(result: ComparedDesigns) -> Iterator[Plate]:
    def draw() -> Figure:
        series: list[Any] = []
        for name, rows in _designs(result, as_band(result.predictions, "threshold")):
            for (group, task), curves in rows.groupby(["group", "task"], sort=False):
                series.append((name, group, task, curves))
        series = series[:_MOST_PANELS]
        palette = colours(result.predictions["model"])
        tasks = result.predictions["task"].nunique()
        same_unit = len(set(_units(result).values())) == 1
        figure, axes = narrow_panels(len(series), tasks if 1 < tasks <= 4 else 3, sharey=same_unit)
        for panel, (*names, rows) in zip(axes, series, strict=True):
            for model, curve in rows.groupby("model", sort=False):
                band(panel, curve["stage"], curve, palette[model], marker="")
            _stage_axes(panel, *names, unit=_units(result).get(names[-1], "level"))
        for panel in axes:
            log_axis(panel)
        legend(figure, colour_entries(palette))
        return figure

    caption = (
        "Geometric means over subjects drawn from each model's priors. A band holds 95% of single "
        "subjects' thresholds."
    )
    yield Plate("curves", "What each model predicts", caption, draw)


def design_confusion(result: ComparedDesigns) -> Iterator[Plate]:
    largest = result.confusion["subjects"].max()

    def draw() -> Figure:
        designs = _designs(result, result.confusion[result.confusion["subjects"] == largest])
        figure, axes = narrow_panels(len(designs), 2, 3.4)
        for panel, (name, rows) in zip(axes, designs, strict=True):
            _confusion(panel, rows)
            panel.set_title(title(name))
        return figure

    caption = f"How often cohorts of {largest} per group favour each model, for each true one."
    yield Plate("confusion", "Confusion between the models", caption, draw)
