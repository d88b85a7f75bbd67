"""Forecasts of stages that the fit never saw, and the baselines that they must beat."""

import numpy as np
import pandas as pd

from psychsim.core.arrays import FloatArray
from psychsim.fitting.data.observed import Observed
from psychsim.fitting.data.summaries import mean_over
from psychsim.psychometrics.data.answers import answers
from psychsim.psychometrics.data.design import Design
from psychsim.psychometrics.data.grouping import joined
from psychsim.psychometrics.learning.series import measure_learning
from psychsim.psychometrics.thresholds.functions import choose_function

BASELINES = {
    "carried_forward": "the last stage carried forward",
    "curve": "the analysis's curve",
    "shrinkage": "the shrinkage baseline",
}


def forecast_baselines(people: Observed) -> pd.DataFrame:
    """A row for each held stage, with its threshold and the baselines. It is indexed by the person
    and the stage.
    """
    trials = people.trials
    stages = people.stages
    logs = people.summaries.thresholds
    practice = trials.groupby(["person", "task"])["n"].cumsum()
    cells = trials.assign(practice=practice)[trials["held"]].groupby(["person", "stage"])
    table = cells[["subject", "task", *stages.time]].first()
    person, stage = (table.index.get_level_values(level) for level in range(2))
    last = pd.DataFrame(logs.T).groupby(stages.task).ffill().to_numpy().T
    by_task = [logs[:, stages.of_task(task)] for task in range(len(stages.tasks))]
    shrunken = np.hstack([forecast_by_shrinkage(part) for part in by_task])
    table = table[["subject", "task"]].assign(
        stage=table[stages.time[0]] if len(stages.time) == 1 else joined(table, stages.time),
        observed=np.exp(people.later[person, stage]),
        carried_forward=np.exp(last[person, stage]),
        curve=_extend_curves(people, table.reset_index(), cells["practice"].mean().to_numpy()),
        shrinkage=np.exp(shrunken[person, stage]),
    )
    return table[table["observed"].notna()]


def forecast_by_shrinkage(logs: FloatArray) -> FloatArray:
    """The cohort's trend in log stage, plus each person's shrunken distance from it.

    `logs` (people, stages) are one task's log thresholds, with NaN for those not seen. The
    shrinkage is that of a random intercept, with its variances by the method of moments.
    """
    time = np.where(np.isnan(logs), np.nan, np.log1p(np.arange(logs.shape[1])))
    counts = np.count_nonzero(~np.isnan(logs), axis=1)
    if not counts.any():
        return logs
    centred_time = time - mean_over(time)[:, None]
    slope = np.nansum(centred_time * logs) / (np.nansum(centred_time**2) + 1e-12)
    residuals = logs - slope * time
    intercepts = mean_over(residuals)
    usual = mean_over(intercepts)
    within = np.nansum((residuals - intercepts[:, None]) ** 2) / max((counts - 1).clip(0).sum(), 1)
    errors = within / np.where(counts > 0, counts, np.nan)
    total = np.nansum((intercepts - usual) ** 2) / max(int((counts > 0).sum()) - 1, 1)
    between = np.maximum(total - mean_over(errors), 1e-12)
    distances = np.nan_to_num(between / (between + errors) * (intercepts - usual))
    return usual + distances[:, None] + slope * np.log1p(np.arange(logs.shape[1]))


def _extend_curves(people: Observed, cells: pd.DataFrame, practice: FloatArray) -> FloatArray:
    """Each series' exponential, as `analyze` would fit it to the trials seen, at a later trial."""
    stages = people.stages
    seen = people.trials[~people.trials["held"] & (people.trials["level"] > 0)]
    if (seen["n"] > 1).any():
        return np.full(len(cells), np.nan)
    design = Design(["person", "task", *stages.time], [], ["task"], ["person"])
    curves = []
    for chance, rows in seen.groupby(stages.chance[stages.task[seen["stage"]]]):
        function = choose_function(chance=chance)
        scored = rows.drop(columns=["rt", "confidence"]).assign(correct=rows["hits"])
        learned = measure_learning(answers(scored, design, function)[0], function)
        if learned:
            series = learned.learning.series
            curves.append(series.keys.assign(**series.curves.columns()))
    if not curves:
        return np.full(len(cells), np.nan)
    curve = cells[["person", "task"]].merge(pd.concat(curves), "left", on=["person", "task"])
    remaining = np.exp(-practice / curve["time_constant"])
    return (curve["asymptote"] + (curve["start"] - curve["asymptote"]) * remaining).to_numpy()


def forecast_errors(forecast: pd.DataFrame) -> pd.DataFrame:
    """The RMS error of log thresholds, over the stages that every forecaster could forecast."""
    baselines = [name for name in BASELINES if forecast[name].notna().any()]
    forecast = forecast.dropna(subset=baselines)

    def error(rows: pd.DataFrame, column: str) -> float:
        return np.sqrt((np.log(rows[column] / rows["observed"]) ** 2).mean())

    table = []
    for name, rows in forecast.groupby("model", sort=False):
        coverage = rows["observed"].between(rows["low"], rows["high"]).mean()
        table.append((name, error(rows, "predicted"), coverage))
    table += [(BASELINES[name], error(forecast, name), np.nan) for name in baselines]
    return pd.DataFrame(table, columns=["forecaster", "error", "coverage"])
