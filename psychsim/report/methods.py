"""The paragraphs of a methods section on the fits and the plan, built from their settings."""

import math
from collections.abc import Iterator, Mapping

import numpy as np

from psychsim.core.measures import MEASURES
from psychsim.core.plan import BASELINE, Condition, Exclusions, Plan, Selection
from psychsim.psychometrics.analysis import Results
from psychsim.psychometrics.group.estimate import ALPHA
from psychsim.psychometrics.group.plan_conclusions import quote_conditions
from psychsim.psychometrics.group.verdicts import EQUIVALENCE
from psychsim.psychometrics.group.wording import count, listed, noun, sentence
from psychsim.psychometrics.thresholds.functions import Function, choose_function
from psychsim.psychometrics.thresholds.posterior import JND_PRIOR, SLOPE_PRIOR
from psychsim.report.phrases import SOFTWARE, named, percent, quoted
from psychsim.report.verdict_text import RUN_IN, describe_verdicts

_SCALES = {"linear": "", "log10": " in log units", "db": " in dB", "db10": " in dB"}
_DEFAULT_STAGES = (
    "Unless a condition names them, the stages are the pretest and the posttest where there are "
    "such, or else whole sessions, or else equal parts of a lone session."
)


def describe_analysis(results: Results, missing: str, has_misses: bool) -> list[str]:
    """`missing` is what was done with the trials that have no answer."""
    method = results.method
    measuring = [_describe_d_prime(results) if results.on_d_prime else _describe_fits(results)]
    if has_misses:
        treatment = "left out" if missing == "drop" else "counted as errors"
        measuring.append(f"Trials with no answer were {treatment}.")
    if results.unusable:
        measuring.append(
            f"The fits left out {count(results.unusable, 'trial')} that could not be scored."
        )
    if method.plan:
        measuring += describe_exclusions(method.plan.exclude)
    paragraphs = [measuring]
    if method.plan and results.scored:
        spans = {name: remarks.span for name, remarks in results.scored.remarks.items()}
        conditions = describe_conditions(method.plan.conditions, spans)
        contrasts = _describe_contrasts(method.plan, method.function, method.equivalence)
        paragraphs += [[*conditions, *contrasts], list(_describe_tests(method.plan, ALPHA))]
    paragraphs += [*describe_verdicts(results), [SOFTWARE]]
    return [" ".join(sentences) for sentences in paragraphs if sentences]


def describe_plan(plan: Plan, alpha: float) -> list[str]:
    """Two paragraphs, before there are any data, in the words that the analysis will use."""
    conditions = describe_conditions(plan.conditions, {})
    contrasts = _describe_contrasts(plan, choose_function(), EQUIVALENCE)
    return [" ".join([*conditions, *contrasts]), " ".join(_describe_tests(plan, alpha))]


def _describe_d_prime(results: Results) -> str:
    reason = "Each subject met only one level of a task"
    if not results.method.design.levelled:
        reason = "The data had no stimulus levels"
    return (
        f"{reason}, so performance was measured as d′, with half a trial added to each count. With "
        "two answers it is z(hits) − z(false alarms). With more, or where the true answers are not "
        "known, it is the d′ of an unbiased observer with the same accuracy."
    )


def _describe_fits(results: Results) -> str:
    design = results.method.design
    function = results.method.function
    cells = f"for each {listed(design.by)}" if design.by else "over all trials"
    name = "Weibull" if function.name == "weibull" else f"cumulative {function.name}"
    criterion = percent(function.criterion)
    if function.choice:
        text = (
            f'A {name} function of the signed level was fitted to the proportion of "right" '
            f"answers {cells}, with a free lapse rate. The point of subjective equality (PSE) is "
            "its midpoint, and the just-noticeable difference (JND) is the distance from there to "
            f"{criterion}. The JND's prior had a median of {JND_PRIOR[0]:g} times the SD of the "
            "levels. Where the function fitted badly and a likelihood-ratio test preferred it "
            "(p < 0.01), its two asymptotes were fitted apart, at the posterior's peak."
        )
    else:
        level = f"the level{_SCALES[function.scale]}"
        if function.harder == "higher":
            level = f"the reciprocal of {level}"
        sharing = ""
        if design.time:
            periods = listed(design.time, "or")
            sharing = f"Fits that differed only in {periods} shared a slope and a lapse rate. "
        text = (
            f"A {name} function of {level} was fitted to the proportion correct {cells}. "
            f"{_describe_guessing(results)} {sharing}The threshold is the level at which the "
            f"function, with its guesses and lapses, reaches {criterion} correct. The slope had a "
            f"heavy-tailed prior, whose median was a Weibull exponent of {SLOPE_PRIOR[0]:g}, or "
            "more where the levels lay very close together."
        )
    return (
        f"{text} Estimates are posterior medians, computed on a grid. Their central 95% credible "
        "intervals allow for beta-binomial overdispersion."
    )


def _describe_guessing(results: Results) -> str:
    rates = results.cells.fit.guess
    if results.method.function.chance != "yes_no" and np.allclose(rates, rates[0]):
        return f"The guess rate was {rates[0]:.3g}, and the lapse rate was free."
    return (
        "The guess rate was each task's chance level or, with catch trials, the subject's "
        "false-alarm rate. The lapse rate was free."
    )


def describe_exclusions(rules: Exclusions) -> Iterator[str]:
    limits = []
    if rules.accuracy_below is not None:
        limits.append(f"their accuracy was below {percent(rules.accuracy_below)}")
    if rules.threshold_above is not None:
        limits.append(f"their threshold was above {rules.threshold_above:g}")
    if limits:
        yield f"A subject was left out of a test if {' or '.join(limits)} in a stage that it used."


def describe_conditions(
    conditions: Mapping[str, Condition], spans: Mapping[str, str]
) -> Iterator[str]:
    """`spans` has the stages that the analysis chose, by condition, once there are data."""
    trials = []
    by_span: dict[str, list[str]] = {}
    needs_defaults = False
    for name, condition in conditions.items():
        trials.append(f'"{name}" ({_name_trials(condition)})')
        span = _name_span(condition)
        unnamed = list(condition.stages.values()).count(None)
        if unnamed == 2 and spans.get(name, "").startswith("from"):
            span = spans[name]
        elif unnamed:
            needs_defaults = True
        by_span.setdefault(span, []).append(name)
    yield f"The {'conditions were' if len(trials) > 1 else 'condition was'} {listed(trials)}."
    for span, names in by_span.items():
        if len(by_span) == 1:
            yield f"{'Each' if len(names) > 1 else 'It'} was measured {span}."
        else:
            verb = "were" if len(names) > 1 else "was"
            yield sentence(f"{named('condition', names)} {verb} measured {span}")
    if needs_defaults:
        yield _DEFAULT_STAGES


def _name_trials(condition: Condition) -> str:
    tasks = named("task", condition.tasks) if condition.tasks else "every task"
    groups = named("group", condition.group) if condition.group else "every group"
    if condition.where:
        return f"{tasks} in {groups}, on trials with {_name_selection(condition.where)}"
    return f"{tasks} in {groups}"


def _name_span(condition: Condition) -> str:
    if not condition.is_change:
        return f"over {_name_selection(condition.at)}" if condition.at else "over all trials"
    first = _name_selection(condition.before) if condition.before else "the first stage"
    last = _name_selection(condition.after) if condition.after else "the last stage"
    return f"from {first} to {last}"


def _name_selection(selection: Selection) -> str:
    """As in: phase "train" and day 1 or 2."""
    parts = []
    for column, values in selection.items():
        shown = [quoted([value]) if isinstance(value, str) else str(value) for value in values]
        parts.append(f"{column} {listed(shown, 'or')}")
    return listed(parts)


def _describe_contrasts(plan: Plan, function: Function, equivalence: float) -> Iterator[str]:
    for name, contrast in plan.contrasts.items():
        kind = "exploratory" if contrast.exploratory else "planned"
        score = _name_score(plan.conditions[contrast.of[0]], function)
        claim = _name_claim(plan, name, equivalence)
        if contrast.adjust:
            claim += f", after adjustment for {listed(contrast.adjust)}"
        yield f'The {kind} contrast "{name}" measured {score}, and tested whether {claim}.'
        if contrast.against and contrast.shows in ("no change", "no gain"):
            control = quote_conditions(contrast.against)
            yield f"As its control, {control} had to show a gain, and a larger one."
    if any(each.is_change and each.measure == "threshold" for each in plan.conditions.values()):
        above, below = ("earlier", "later") if function.harder == "lower" else ("later", "earlier")
        threshold = noun("threshold", function)
        yield f"An improvement is the {above} {threshold} divided by the {below}."


def _name_score(condition: Condition, function: Function) -> str:
    name = noun(condition.measure, function)
    if condition.measure == "exponential":
        return "the Bayes factor for an exponential learning curve against a power law"
    if not condition.is_change:
        return f"the {name}"
    if condition.measure == "threshold":
        return f"the improvement of the {name}"
    if MEASURES[condition.measure].ratio:
        return f"the ratio of the earlier {name} to the later"
    return f"the change in the {name} (later minus earlier)"


def _name_claim(plan: Plan, name: str, equivalence: float) -> str:
    measure = MEASURES[plan.measure_of(plan.contrasts[name])]
    required = plan.find_requirements(name, equivalence)[0]
    limits = {"above": required.above, "below": required.below}
    bounds = [
        f"{side} {measure.shown(limit):.4g}"
        for side, limit in limits.items()
        if math.isfinite(limit)
    ]
    where = " and ".join(bounds) or f"other than {measure.shown(0):g}"
    value = f"its value in {quote_conditions(required.of)}"
    if required.less:
        operation = "divided by" if measure.ratio else "minus"
        value += f", {operation} that in {quote_conditions(required.less)},"
    return f"{value} was {where}"


def _describe_tests(plan: Plan, alpha: float) -> Iterator[str]:
    contrasts = list(plan.contrasts.values())
    yield "Each stage of each task was measured alone, and a subject's tasks were then averaged."
    if any(condition.is_change for condition in plan.conditions.values()):
        yield RUN_IN
    yield "A subject who lacked one of a contrast's stages, tasks or covariates was left out of it."
    if any(MEASURES[plan.measure_of(contrast)].ratio for contrast in contrasts):
        yield "Ratios were averaged and tested as logarithms."
    unadjusted = [contrast for contrast in contrasts if not contrast.adjust]
    if any(len(contrast.conditions) > 1 for contrast in unadjusted):
        yield (
            "The tests were t tests with the subject as the unit: paired where conditions shared "
            "their subjects, and with Welch's degrees of freedom where they did not."
        )
    else:
        yield "The tests were t tests with the subject as the unit."
    if len(unadjusted) < len(contrasts):
        yield "An adjusted contrast came from a linear model, with HC3 standard errors."
    if any(BASELINE in contrast.adjust for contrast in contrasts):
        yield "The baseline was each subject's own value in the earlier stage."

    level = percent(alpha)
    claims = {contrast.shows for contrast in contrasts}
    if claims & {"gain", "loss", "more", "no gain"}:
        yield f"A claim with a direction was tested one-sided at {level}."
    if claims & {"change", "different"}:
        yield f"A claim of a difference in either direction was tested two-sided at {level}."
    if claims & {"no change", "as much"}:
        yield f"A claim of equivalence was tested by two one-sided tests, each at {level}."
    family = sum(not contrast.exploratory for contrast in contrasts)
    if family > 1:
        yield f"The p values of the {family} planned contrasts were corrected by Holm's method."
