"""What the figures of an analysis show. It is small, whatever the size of the study."""

from typing import Any

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from psychsim.core.stages import stage_of
from psychsim.psychometrics.analysis import Results
from psychsim.psychometrics.data.design import TIME
from psychsim.psychometrics.data.grouping import first_rows, joined, number, per_name
from psychsim.report.sketches import KEPT_CELLS, Sketches, label_cells

KEPT_POINTS = 300  # per group and task, in a scatter plot


class Means:
    """The mean over subjects of each of a table's other columns, with its 95% interval."""

    def __init__(self, table: pd.DataFrame, keys: list[str]) -> None:
        self.keys = keys
        self._summary = table.groupby(keys, sort=False, observed=True).agg(["count", "mean", "sem"])

    def of(self, name: str) -> pd.DataFrame:
        """The keys with `n`, `mean`, `low` and `high`. It is empty if there are no values."""
        if name not in self._summary:
            return pd.DataFrame()
        n, mean, error = (self._summary[name, part] for part in ("count", "mean", "sem"))
        half_width = stdtrit(np.maximum(n - 1, 1), 0.975) * error
        table = pd.DataFrame(
            {"n": n, "mean": mean, "low": mean - half_width, "high": mean + half_width}
        )
        return table[n > 0].reset_index()


class Overview:
    """What is drawn. Thresholds are averaged as logs, unless the levels already are logs.

    Attributes:
        cells: The number of cells.
        course: Means over subjects by group, task and step, which is a cell's place in time.
        periods: The names of each task's steps, which come from the `period_columns`.
        labels: Every pair of a group and a task.
        kept: thresholds.csv, or none of it if it is too long to draw.
        places: The group, task, series and step of each of those cells.
    """

    def __init__(
        self, results: Results, thresholds: pd.DataFrame, sketches: Sketches, truth: pd.DataFrame
    ) -> None:
        self.design = design = results.method.design
        self.function = function = results.method.function
        self.logged = function.scale == "linear" or function.choice
        self.cells = len(thresholds)
        self.has_truth = len(truth) > 0
        self.first_cells = sketches.first_cells
        self.individuals = sketches.individuals
        self.aligned = sketches.aligned
        self.gain = Means(pd.concat(sketches.gains), ["group", "block"]) if sketches.gains else None
        series = number(thresholds, [column for column in design.by if column not in TIME])
        places = label_cells(design, thresholds).assign(series=series)
        places["step"] = self._steps(thresholds, results.periods, places)
        self.course = Means(self._values(thresholds, places, truth), ["group", "task", "step"])
        self.period_columns, self.periods = self._name_periods(results.periods, places)
        labels = [places[["group", "task"]]]
        learners = results.learners
        if learners:
            labels.append(pd.DataFrame({"group": learners.group, "task": learners.task}))
        self.labels = pd.concat(labels).drop_duplicates()
        few = self.cells <= KEPT_CELLS
        self.kept = thresholds if few else thresholds.head(0)
        self.places = places if few else places.head(0)  # of the kept cells
        self.sides = _sides(results)

    @property
    def counts_days(self) -> bool:
        return self.design.time in (["day"], ["session"])

    def _steps(self, cells: pd.DataFrame, periods: pd.DataFrame, places: pd.DataFrame) -> Any:
        """Where each cell lies along its series: on its day, or else at its rank from 1.

        A series that skips a period, as controls skip training, leaves that period's ranks free.
        """
        time = self.design.time
        if time == ["day"] and pd.api.types.is_numeric_dtype(cells["day"]):
            return cells["day"].to_numpy(float, na_value=np.nan)
        period = _shared_periods(periods, places["series"].to_numpy())
        if self.counts_days and period is None and pd.api.types.is_numeric_dtype(cells[time[0]]):
            return cells[time[0]].to_numpy(float, na_value=np.nan)
        table = places.assign(period=0 if period is None else period)
        table["rank"] = table.groupby(["series", "period"]).cumcount() + 1
        lengths = table.groupby(["task", "period"])["rank"].max()
        before = lengths.groupby("task").cumsum() - lengths
        start = before.reindex(pd.MultiIndex.from_frame(table[["task", "period"]])).to_numpy()
        return start + table["rank"]

    def _values(
        self, cells: pd.DataFrame, places: pd.DataFrame, truth: pd.DataFrame
    ) -> pd.DataFrame:
        scaled: Any = np.log if self.logged else np.asarray
        values = {n: scaled(cells[n]) for n in ("threshold", "threshold_low", "threshold_high")}
        values |= {
            n: cells[n] for n in ("proportion_correct", "pse", "d_prime", "rt") if n in cells
        }
        if self.has_truth:
            keys = ["subject", "task", "block"]
            true = truth["threshold"].set_axis(pd.MultiIndex.from_frame(truth[keys]))
            values["truth"] = np.log(true.reindex(pd.MultiIndex.from_frame(cells[keys])).to_numpy())
        return places.drop(columns="series").assign(**values)

    def _name_periods(self, periods: pd.DataFrame, places: pd.DataFrame) -> tuple[list[str], Any]:
        """The columns that name periods, and their values by task and step."""
        time = self.design.time
        columns = [column for column in time if column != "block" and column in periods]
        if time == ["block"]:
            columns = [c for c in ("phase", "day") if c in periods and periods[c].nunique() > 1]
        names: dict[tuple[str, Any], list[str]] = {}
        if columns:
            named = places[["task", "step"]].assign(period=joined(periods, columns))
            for task, step, period in named.drop_duplicates().itertuples(index=False):
                names.setdefault((task, step), []).append(period)
        return columns, names


def _shared_periods(periods: pd.DataFrame, series: Any) -> Any:
    """A number for each cell's period that rises in every series, if the study has such periods.

    They are the pretest, the training and the posttest, or else days that one series has all of.
    """
    candidates: list[Any] = [
        per_name(periods[c], stage_of) for c in ("phase", "session") if c in periods
    ]
    if "day" in periods and pd.api.types.is_numeric_dtype(periods["day"]):
        day = pd.factorize(periods["day"], sort=True)[0]
        most_days = np.bincount(series[first_rows(number(periods, ["day"], series))]).max()
        if most_days == day.max() + 1:
            candidates.append(day)
    for period in candidates:
        rises = (np.diff(period) >= 0) | (np.diff(series) != 0)
        if np.ptp(period) > 0 and rises.all():
            return period
    return None


def _sides(results: Results) -> pd.DataFrame:
    """Some subjects' accuracy on each side, in their last cell."""
    learners = results.learners
    if learners is None:
        return pd.DataFrame()
    sides = {side: learners.ends.last.column(f"correct_{side}") for side in ("left", "right")}
    table = pd.DataFrame({"group": learners.group, "task": learners.task, **sides}).dropna()
    return table.groupby(["group", "task"], sort=False).head(KEPT_POINTS)
