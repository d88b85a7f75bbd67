"""The methods of the reports of `fit` and `discriminate`."""

from collections.abc import Iterator, Sequence

from psychsim.fitting.discriminate import ComparedDesigns
from psychsim.fitting.evaluation.adequacy import ALPHA, COHORTS
from psychsim.fitting.evaluation.classifier import TREES
from psychsim.fitting.evaluation.judging import CONVINCING
from psychsim.fitting.fit import FittedTheories
from psychsim.protocol.loading import as_data
from psychsim.psychometrics.group.wording import listed, sentence
from psychsim.report.phrases import SOFTWARE, Keys, named
from psychsim.report.study_text import (
    describe_model,
    describe_people,
    describe_protocol,
    describe_variants,
)

_ASSUMED = (
    "The simulated subjects did the following protocol. [The fit did not check its stimuli, "
    "feedback or timing against the data, and a draft only guesses them. Correct them here, and "
    "add who the people were.]"
)
_FIT_METHOD = (
    "Each model was fitted by simulation. Subjects drawn from its priors did the protocol, and "
    "they and the people were reduced to the same summaries: a 75% threshold for each stage, its "
    "variation from day to day, and the slope, the lapse rate or measures of a trait where the "
    "model's parameters set them. A mixture of Gaussians was fitted to the simulated parameters "
    "and summaries, and gave each person's likelihood. People's parameters were taken to come from "
    "a population of independent normal or lognormal distributions, whose posterior was sampled by "
    "sequential Monte Carlo. The fitted curves are thus tuned to these people, and not predicted."
)
_ADEQUACY_METHOD = (
    f"Adequacy was judged by a posterior predictive check. From each fitted model, {COHORTS} "
    "cohorts were resampled, with the people's missing stages. The largest standardised statistic "
    "of the people's learning curves was ranked among those of the cohorts (Westfall & Young "
    f"1993), and the model was rejected at p ≤ {ALPHA:g}."
)
_FOREST_METHOD = (
    "Models were compared by approximate Bayesian computation, with a random forest of "
    f"{TREES} trees (Pudlo et al. 2016). It was trained on the learning curves' statistics in "
    "cohorts from each model, with a population drawn from the prior for each cohort. Its least "
    "size of leaf was chosen by the Brier score on held-out subjects. A model's "
    "probability is the forest's mean vote for it."
)
_PRIORS = "Distributions are priors, except that the typical values of a trait were taken as known."
_NAMING = f"A model was named only if it was adequate and had a probability over {CONVINCING:g}."


def describe_fit(fit: FittedTheories, selection: Sequence[str]) -> list[str]:
    """`selection` says which of the people's trials were left out."""
    protocol = as_data(fit.given)
    sizes = fit.observed.groupby("group", sort=False)["subject"].nunique()
    people = [describe_people(sizes.to_dict()), *selection]
    if fit.observed["subject"].nunique() < sizes.sum():
        people.append("A name that was in several groups counted as a new subject in each.")
    paragraphs = [
        " ".join(people),
        _ASSUMED,
        *describe_protocol(protocol),
        _describe_models(protocol),
        " ".join(_name_free_parameters(fit)),
        _FIT_METHOD,
        _ADEQUACY_METHOD,
    ]
    if len(fit.models) > 1:
        paragraphs.append(f"{_FOREST_METHOD} {_NAMING}")
    if len(fit.forecast):
        paragraphs.append(_describe_forecast(fit))
    return [*paragraphs, f"{SOFTWARE} The random seed was {fit.protocol.seed}."]


def _describe_models(protocol: Keys) -> str:
    models = protocol.get("models")
    if not models:
        return " ".join([*map(sentence, describe_model(protocol)), _PRIORS])
    variants = describe_variants(protocol, models, "model")
    return " ".join([f"We tried {named('model', models)}.", *variants, _PRIORS])


def _name_free_parameters(fit: FittedTheories) -> Iterator[str]:
    for name, parameters in fit.priors.items():
        names = [
            f"{each.name} (with a centre for each group)" if each.by_group else each.name
            for each in parameters
        ]
        yield f'In "{name}", we estimated {listed(names) if names else "nothing"}.'


def _describe_forecast(fit: FittedTheories) -> str:
    held_out = fit.observed.groupby(["group", "subject", "task"])["held_out"].sum().max()
    stages = "stage of a task was" if held_out == 1 else f"{held_out} stages of a task were"
    baselines = [name for name in fit.forecast_errors["forecaster"] if name not in fit.priors]
    return (
        f"Each person's last {stages} held out. The models were fitted and judged on the rest, so "
        "their forecasts are predictions. These were scored by the root mean square error of the "
        f"log thresholds, and compared with {listed(baselines)}."
    )


def describe_discrimination(result: ComparedDesigns) -> list[str]:
    protocol = as_data(result.protocol)
    paragraphs = describe_protocol(protocol)
    if result.varied:
        values = [
            f"{key} ({listed(map(str, result.designs[key].unique()), 'or')})"
            for key in result.varied
        ]
        paragraphs.append(f"That was the first design. The designs differed in {listed(values)}.")
    sizes = listed(map(str, result.designs["subjects"].unique()))
    accuracy = (
        "For each design, subjects were drawn from each model's priors and reduced to a 75% "
        "threshold for each stage. Half of them trained the forest, which then classified cohorts "
        f"of {sizes} per group that were resampled from the other half. Accuracy is the share of "
        "cohorts in which the true model was the most probable, averaged over the models. For the "
        "accuracy if the priors are off, each cohort had a population of its own within the "
        "priors, and the result was capped at the first accuracy."
    )
    software = f"{SOFTWARE} The random seed was {result.protocol.seed}."
    return [*paragraphs, _describe_models(protocol), _FOREST_METHOD, accuracy, software]
