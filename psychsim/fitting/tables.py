"""A fit's tables of people and populations."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from psychsim.fitting.evaluation.curves import stack_tables, stage_keys
from psychsim.fitting.inference.rounds import Fitted, People

IDENTIFIED = 0.5  # the correlation of recovered with true values
_OUTSIDE = 1.96  # in standard units
_ENDS = [0.025, 0.975]
_PARAMETERS = ["group", "subject", "parameter", "estimate", "low", "high", "warning"]
_POPULATION = [
    "parameter", "distribution", "centre", "centre_low", "centre_high",
    "spread", "spread_low", "spread_high", "n_outside", "group",
]  # fmt: skip
# The values that `warning` takes in parameters.csv.
OUTSIDE_THE_PRIOR = "outside the prior"
UNLIKE_THE_MODEL = "unlike the model's subjects"


class Persons(NamedTuple):
    parameters: pd.DataFrame
    forecast: pd.DataFrame


def estimate_people(
    fit: Fitted, people: People, held: Mapping[str, pd.DataFrame], random: np.random.Generator
) -> Persons:
    """Their parameters, and the forecasts of their `held` stages."""
    parameters = fit.theory.parameters
    rows = []
    forecasts = {}
    for group, observed in people.items():
        estimates = fit.estimates(group, observed, random)
        figures = np.array([estimates.median, estimates.low, estimates.high])
        for person, subject in enumerate(observed.subjects):
            for index, parameter in enumerate(parameters):
                doubt = ""
                if estimates.stray[person] > 0.5:
                    doubt = UNLIKE_THE_MODEL
                elif abs(estimates.median[person, index]) > _OUTSIDE:
                    doubt = OUTSIDE_THE_PRIOR
                values = parameter.value(figures[:, person, index])
                rows.append((group, subject, parameter.name, *values, doubt))
        if group in held:
            persons, stages = (held[group].index.get_level_values(level) for level in range(2))
            place_among_held = np.cumsum(~np.isnan(observed.later).all(axis=0)) - 1
            median, low, high = np.exp(
                figures[:, persons, len(parameters) + place_among_held[stages]]
            )
            table = held[group].assign(predicted=median, low=low, high=high)
            forecasts[group] = table.reset_index(drop=True)
    forecast = stack_tables(forecasts, "group") if forecasts else pd.DataFrame()
    return Persons(pd.DataFrame(rows, columns=_PARAMETERS), forecast)


def population_table(fit: Fitted, persons: Persons) -> pd.DataFrame:
    """A row for each parameter, or for each of its groups. A shared one has the group "all"."""
    outside = persons.parameters[persons.parameters["warning"] == OUTSIDE_THE_PRIOR]
    groups = list(fit.posterior.best)
    rows = []
    for index, parameter in enumerate(fit.theory.parameters):
        groups_outside = outside["group"][outside["parameter"] == parameter.name]
        for group in groups if parameter.by_group else groups[:1]:
            best = fit.posterior.best[group]
            draws = fit.posterior.draws[group]
            centre = np.append(best.mean[index], np.quantile(draws.mean[:, index], _ENDS))
            spread = np.append(best.sd[index], np.quantile(draws.sd[:, index], _ENDS))
            rows.append(
                (
                    parameter.name,
                    "lognormal" if parameter.logarithmic else "normal",
                    *parameter.value(centre),
                    *spread * parameter.unit,
                    (groups_outside == group).sum() if parameter.by_group else len(groups_outside),
                    group if parameter.by_group else "all",
                )
            )
    return pd.DataFrame(rows, columns=_POPULATION)


def recovery_table(recovered: pd.DataFrame) -> pd.DataFrame:
    rows = [
        (*keys, subjects["true"].corr(subjects["estimate"]), subjects["covered"].mean())
        for keys, subjects in recovered.groupby(["model", "parameter"], sort=False)
    ]
    table = pd.DataFrame(rows, columns=["model", "parameter", "correlation", "coverage"])
    return table.assign(identified=table["correlation"] >= IDENTIFIED)


def observed_table(people: People) -> pd.DataFrame:
    tables = []
    for group, observed in people.items():
        keys = stage_keys(group, observed.stages)
        held = ~np.isnan(observed.later)
        table = keys.iloc[np.tile(keys.index, len(held))]
        table.insert(1, "subject", np.repeat(observed.subjects, len(keys)))
        logs = np.where(held, observed.later, observed.summaries.thresholds)
        tables.append(table.assign(threshold=np.exp(logs).ravel(), held_out=held.ravel()))
    return pd.concat(tables).dropna(subset="threshold").reset_index(drop=True)
