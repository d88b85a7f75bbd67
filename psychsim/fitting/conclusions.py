"""What a fit means, in plain sentences."""

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING

import pandas as pd

from psychsim.core.mentions import argument
from psychsim.fitting.evaluation.classifier import ConfusedPair, confused_pairs
from psychsim.fitting.evaluation.forecast import BASELINES
from psychsim.fitting.evaluation.judging import CONVINCING
from psychsim.fitting.tables import UNLIKE_THE_MODEL
from psychsim.planning.wording import chance
from psychsim.psychometrics.group.learners import list_names
from psychsim.psychometrics.group.wording import listed

if TYPE_CHECKING:
    from psychsim.fitting.fit import FittedTheories

_MANY = 0.25  # of the people
_POOR_COVERAGE = 0.85


def _quoted(names: Iterable[str]) -> str:
    return listed(f'"{name}"' for name in names)


def _describe_worst_miss(checks: pd.DataFrame) -> str:
    row = checks.iloc[checks["z"].abs().argmax()]
    place = "" if row["task"] in ("", "all") else f' on "{row["task"]}"'
    if row["group"] != "all":
        place += f' in group "{row["group"]}"'
    return (
        f"the {row['check']}{place} is {row['people']:.3g} in the people and "
        f"{row['simulated']:.3g} in the model"
    )


def _name_model(models: pd.DataFrame, best: str, confused: list[ConfusedPair]) -> str:
    """Whether a model is named, which takes both probability and adequacy, and if not why."""
    models = models.set_index("model").sort_values("probability", ascending=False, kind="stable")
    probability = models["probability"]
    if len(models) == 1 and models["adequate"][best]:
        return f'"{best}" is adequate: its subjects are like the people. It had no rival.'
    if len(models) == 1:
        return "The model is not adequate, so its parameters do not describe these people."
    if not models["adequate"].any():
        return (
            "No model is adequate, so this fit supports none of them. Their probabilities only say "
            f'which is nearest, and that is "{best}".'
        )
    if models["named"][best]:
        text = f'"{best}" fits best (probability {chance(probability[best])}), and is adequate.'
        if any(best in (pair.one, pair.other) for pair in confused):
            text += " That does not establish it, since this study often confuses it with a rival."
        return text
    if best != models.index[0]:
        return (
            f'No model is named: "{models.index[0]}" is the most probable but is not adequate, and '
            f'"{best}" is adequate but has a probability of {chance(probability[best])}.'
        )
    listed = ", ".join(f'"{name}" {chance(value)}' for name, value in probability.items())
    return (
        f"The data do not decide between the models, since none has a probability over "
        f"{CONVINCING:g} ({listed}). Adequate: {_quoted(models.index[models['adequate']])}."
    )


def conclude_fit(fit: "FittedTheories") -> Iterator[str]:
    adequate = set(fit.models["model"][fit.models["adequate"]])
    # If either is not adequate, the check has told them apart, or neither matters.
    confused = [
        pair for pair in confused_pairs(fit.confusion) if {pair.one, pair.other} <= adequate
    ]
    yield _name_model(fit.models, fit.best, confused)
    missed = fit.checks[fit.checks["missed"] & fit.checks["decides"]]
    for name, checks in missed.groupby("model", sort=False):
        miss = _describe_worst_miss(checks)
        yield f'"{name}" is not adequate: {miss} (p = {checks["p"].min():.2g}).'
    for one, other, accuracy in confused:
        yield (
            f'"{one}" and "{other}" cannot be told apart by this study: as fitted, cohorts of its '
            f"size favour the true one of the two {accuracy:.0%} of the time."
        )
    pilot = fit.protocol.pilot
    if pilot and pilot.model != fit.best:
        yield (
            f'The fitted protocol holds "{pilot.model}", which is adequate too, because a study '
            "cannot be planned from a model that rules learning out."
        )
    if len(fit.forecast_errors):
        yield _conclude_forecast(fit.forecast_errors.set_index("forecaster"), fit.best)


def _conclude_forecast(errors: pd.DataFrame, best: str) -> str:
    baselines = errors["error"][errors.index.isin(BASELINES.values())]
    against = ", ".join(f"{error:.3f} for {name}" for name, error in baselines.items())
    return (
        f'"{best}" forecasts the held-out log thresholds with an RMS error of '
        f"{errors['error'][best]:.3f}{f', against {against}' if against else ''}. Its 95% "
        f"intervals hold {errors['coverage'][best]:.0%} of them."
    )


def caution_fit(fit: "FittedTheories") -> Iterator[str]:
    yield from fit.doubts
    for name in fit.models["model"]:
        for clause in _caution_model(fit, name):
            yield f'In "{name}", {clause}'


def _caution_model(fit: "FittedTheories", name: str) -> Iterator[str]:
    recovery, population, parameters, checks = (
        table[table["model"] == name]
        for table in (fit.recovery, fit.population, fit.parameters, fit.checks)
    )
    people = len(fit.observed[["group", "subject"]].drop_duplicates())
    vague = recovery["parameter"][~recovery["identified"]]
    if len(vague):
        yield (
            f"{_quoted(vague)} {'is' if len(vague) == 1 else 'are'} not identified in single "
            "subjects, so those estimates mostly repeat the population's or the prior."
        )
    narrow = recovery["parameter"][recovery["coverage"] < _POOR_COVERAGE]
    if len(narrow):
        yield f"the intervals of {_quoted(narrow)} are too narrow. Raise {argument('simulations')}."
    many = max(_MANY * people, min(people, 2))
    for row in population[population["n_outside"] >= many].itertuples():
        yield (
            f'{row.n_outside} of {people} people lie outside the prior of "{row.parameter}", '
            "which counts against the model. If the theory allows values near "
            f"{row.centre:.3g}, move the prior there and fit again."
        )
    strays = parameters["subject"][parameters["warning"] == UNLIKE_THE_MODEL].unique()
    if len(strays):
        names = list_names(list(map(str, strays)), most=10)
        yield (
            f"{len(strays)} of {people} people lie outside the priors, unlike any simulated "
            f"subject, so their estimates mean little: subject {names}."
        )
    habits = checks[checks["missed"] & ~checks["decides"]]
    if len(habits) and name == fit.best:
        miss = _describe_worst_miss(habits)
        yield f"{miss}. That does not count against its account of learning."
