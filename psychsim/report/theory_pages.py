"""The reports of `fit` and `discriminate`."""

from collections.abc import Iterable, Sequence

import pandas as pd

from psychsim.core.messages import Weight, only
from psychsim.fitting.discriminate import ComparedDesigns
from psychsim.fitting.fit import FittedTheories
from psychsim.planning.wording import chance
from psychsim.report import theories
from psychsim.report.drawing import Plate
from psychsim.report.html import Table, Write, write_result
from psychsim.report.theory_text import describe_discrimination, describe_fit
from psychsim.report.wording import interval


def models_table(fit: FittedTheories) -> pd.DataFrame:
    table = fit.models.sort_values("probability", ascending=False)
    return table.assign(
        probability=table["probability"].map(chance),
        adequate=table["adequate"].map({True: "yes", False: "no"}),
        adequacy_p=table["adequacy_p"].round(3),
        named=table["named"].map({True: "yes", False: "no"}),
    )


def population_table(fit: FittedTheories) -> pd.DataFrame:
    table = fit.population.merge(fit.recovery, on=["model", "parameter"])
    group = ["group"] if (table["group"] != "all").any() else []
    return table[["model", "parameter", *group, "distribution"]].assign(
        centre=interval(table, "centre"), spread=interval(table, "spread"),
        recovery=table["correlation"].round(2), coverage=table["coverage"].map("{:.0%}".format),
    )  # fmt: skip


def _with_percentages(table: pd.DataFrame, *columns: str) -> pd.DataFrame:
    shares = {name: table[name].map("{:.0%}".format, na_action="ignore") for name in columns}
    return table.assign(**shares)


def fit_parts(fit: FittedTheories) -> Iterable[Plate | Table]:
    caption = (
        "A probability only compares these models, so one is named only if it is also adequate. "
        "Adequate means that the check found no difference, which is easier with few people."
    )
    yield Table("Models", caption, models_table(fit))
    yield from theories.fit_curves(fit)
    yield from theories.fit_forecast(fit)
    if len(fit.forecast_errors):
        caption = (
            "The error is the root mean square of natural logs: 0.1 is about 10%. "
            "Coverage is how often a model's 95% intervals held the threshold."
        )
        yield Table(
            "Errors of the forecasts", caption, _with_percentages(fit.forecast_errors, "coverage")
        )
    if len(fit.population):
        caption = (
            "The centre and the spread have 95% intervals. For a lognormal distribution they are "
            "the median and the SD of the log, and for a normal one the mean and SD before it is "
            "cut to its range. Recovery is the correlation with the truth in simulated subjects, "
            "and coverage is how often their intervals hold it."
        )
        yield Table("Populations", caption, population_table(fit))
    yield from theories.fit_parameters(fit)
    yield from theories.fit_recovery(fit)
    yield from theories.fit_confusion(fit)
    missed = fit.checks[fit.checks["missed"]]
    if len(missed):
        caption = "The p values allow for the number of checks. checks.csv has them all."
        columns = ["model", "group", "task", "check", "people", "simulated", "p"]
        yield Table("Where a model differs from the people", caption, missed[columns])


def write_fit(fit: FittedTheories, selection: Sequence[str], write: Write) -> None:
    write_result(
        fit_parts(fit), describe_fit(fit, selection),
        write, name=f"{fit.protocol.name}: which theory fits",
        subtitle=f"{fit.confusion['subjects'].max():,} people",
        conclusions=only(Weight.CONCLUSION, fit.messages),
        cautions=only(Weight.WARNING, fit.messages), notes=only(Weight.NOTE, fit.messages),
    )  # fmt: skip


def design_parts(result: ComparedDesigns) -> Iterable[Plate | Table]:
    yield from theories.design_accuracy(result)
    yield from theories.design_curves(result)
    yield from theories.design_confusion(result)
    caption = "Sizes are subjects per group. Accuracy is how often the true model is favoured."
    table = _with_percentages(result.designs, "accuracy", "accuracy_if_priors_are_off")
    yield Table("Designs", caption, table)


def write_discrimination(result: ComparedDesigns, write: Write) -> None:
    write_result(
        design_parts(result), describe_discrimination(result), write,
        name=f"{result.protocol.name}: telling theories apart",
        subtitle="Predicted from the priors, with no data",
        conclusions=result.messages, cautions=[], notes=[],
    )  # fmt: skip
