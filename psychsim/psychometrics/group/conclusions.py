"""The comparisons in a few plain sentences, each of which says what was measured."""

from collections.abc import Iterator, Sequence

import numpy as np

from psychsim.core.measures import MEASURES
from psychsim.psychometrics.group import wording
from psychsim.psychometrics.group.comparisons import Comparison
from psychsim.psychometrics.group.estimate import ALPHA, Estimate
from psychsim.psychometrics.group.learners import Learners
from psychsim.psychometrics.group.one_observer import Difference
from psychsim.psychometrics.group.other_changes import OtherChange
from psychsim.psychometrics.group.questions import ALL_TASKS, Kind, Question
from psychsim.psychometrics.group.transfer import find_controls
from psychsim.psychometrics.group.verdicts import SHAPE, Objection, Verdict, changed_shape
from psychsim.psychometrics.group.wording import figure, sentence
from psychsim.psychometrics.thresholds.functions import Function

_MOST = 12  # sentences of one sort
_CLEAR = 0.01  # the p value of a fall within the first stage that is worth a word
_VERBS = {
    Kind.LEARNED: ("improved", "got worse"),
    Kind.RETAINED: ("improved further", "lost ground"),
}


def conclude(
    comparisons: Sequence[Comparison], changes: Sequence[OtherChange], learners: Learners
) -> list[str]:
    function = learners.ends.first.fit.function
    main = _main(comparisons)
    said = [_of_comparison(each, learners, function) for each in main[:_MOST]]
    if len(main) > _MOST:
        said.append(f"comparisons.csv has {len(main) - _MOST:,} more such results.")
    return [*said, *_of_other_changes(changes, learners)]


def _main(comparisons: Sequence[Comparison]) -> list[Comparison]:
    """The mean over tasks speaks for them, unless some were not trained or they truly differ."""
    questions = [each.question for each in comparisons]
    untrained = {q.group for q in questions if q.kind == Kind.TRAINED_OVER_UNTRAINED}
    pooled = {(q.kind, q.group, q.other_group) for q in questions if q.task == ALL_TASKS}

    def shows_tasks_differ(comparison: Comparison) -> bool:
        question = comparison.question
        unexpected = question.kind == Kind.BETWEEN_TASKS and question.group not in untrained
        return unexpected and comparison.survives_correction

    differing = {each.question.group for each in comparisons if shows_tasks_differ(each)}

    def is_main(comparison: Comparison) -> bool:
        question = comparison.question
        if question.kind == Kind.BETWEEN_TASKS:
            return shows_tasks_differ(comparison)
        if (question.kind, question.group, question.other_group) not in pooled:
            return True
        has_untrained = bool({question.group, question.other_group} & untrained)
        if has_untrained or (question.kind == Kind.LEARNED and question.group in differing):
            return question.task != ALL_TASKS
        return question.task == ALL_TASKS

    return list(filter(is_main, comparisons))


def _who(question: Question, learners: Learners) -> str:
    if question.group == "all":
        return "the observer" if learners.design.one_observer else "the subjects"
    is_control = question.kind == Kind.LEARNED and find_controls(learners)[question.all_rows].all()
    group = f'group "{question.group}"'
    return f"{group} (tested, and not trained)" if is_control else group


def _parties(question: Question, learners: Learners) -> tuple[str, str, str]:
    """The words that lead the sentence, and the one or two things that it is about."""
    who = _who(question, learners)
    on_task = "" if question.task in ("all", ALL_TASKS) else f'on "{question.task}", '
    match question.kind:
        case Kind.BETWEEN_GROUPS:
            return on_task, who, f'group "{question.other_group}"'
        case Kind.BETWEEN_TASKS:
            return f"in {who}, ", f'"{question.task}"', f'"{question.other_task}"'
        case Kind.TRAINED_OVER_UNTRAINED:
            return f"in {who}, ", "what was trained", f'the untrained "{question.task}"'
    return on_task, who, ""


def _of_comparison(comparison: Comparison, learners: Learners, function: Function) -> str:
    lead, one, other = _parties(comparison.question, learners)
    if not all(map(len, comparison.test.samples)):
        about = f"{one} and {other} changed alike" if other else f"{one} changed"
        parts = [f"{lead}the data cannot tell whether {about}, because nobody is left to test"]
    else:
        claim = _claim_of_two(comparison, one, other) if other else _claim_of_one(comparison, one)
        parts = [f"{lead}{claim}: {_measurement(comparison, function)}"]
        parts += _objection(comparison, one, other, function)
        parts += _within_first_stage(comparison, learners, function)
        parts += _of_transfer(comparison)
    return wording.with_warnings(" ".join(map(sentence, parts)), comparison.warnings)


def _margin(comparison: Comparison) -> str:
    margin = comparison.judgement.margin
    if comparison.test.outcome == "d_prime":
        return f"{figure(margin)} in d′"
    return f"a factor of {np.exp(margin):.4g}"


def _if_slight(comparison: Comparison) -> str:
    low, high = comparison.judgement.estimate.interval()
    is_slight = max(-low, high) < comparison.judgement.margin
    return f", but by less than {_margin(comparison)}" if is_slight else ""


def _claim_of_one(comparison: Comparison, who: str) -> str:
    better, worse = _VERBS[comparison.question.kind]
    match comparison.judgement.verdict:
        case Verdict.BETTER:
            return f"{who} {better}{_if_slight(comparison)}"
        case Verdict.WORSE:
            return f"{who} {worse}{_if_slight(comparison)}"
        case Verdict.EQUIVALENT:
            return _little(f"{who} changed", comparison)
    return f"the data cannot tell whether {who} {better}"


def _claim_of_two(comparison: Comparison, one: str, other: str) -> str:
    both = f"the improvements of {one} and {other}"
    match comparison.judgement.verdict:
        case Verdict.BETTER:
            return f"{one} improved more than {other}{_if_slight(comparison)}"
        case Verdict.WORSE:
            return f"{one} improved less than {other}{_if_slight(comparison)}"
        case Verdict.EQUIVALENT:
            return _little(f"{both} differed", comparison)
    return f"the data cannot tell whether {both} differed"


def _little(what: str, comparison: Comparison) -> str:
    """Without a pretest, what was learned within the first stage is not measured."""
    when = "" if comparison.test.named_tests else f"after {comparison.stages[0]}, "
    return f"{when}{what} by less than {_margin(comparison)}, if at all"


def _measurement(comparison: Comparison, function: Function) -> str:
    test = comparison.test
    estimate = comparison.judgement.estimate
    measure = MEASURES[test.outcome]
    if len(test.samples) == 1:
        what = wording.movement(estimate, test.outcome, function)
        estimate = wording.size_of(estimate)
    elif measure.ratio:
        what = f"the ratio of their improvements was {figure(measure.shown(estimate.mean))}"
    else:
        what = f"the difference between their changes in d′ was {figure(estimate.mean)}"
    details = ["with too few subjects to test"]
    if estimate.is_testable:
        is_equivalent = comparison.judgement.verdict == Verdict.EQUIVALENT
        level = 1 - 2 * ALPHA if is_equivalent else 1 - ALPHA
        details = [wording.interval(estimate, test.outcome, level), _subjects(comparison)]
    stages = (test.compared.last - test.compared.first)[test.samples[0].rows] + 1
    along = " along a line through all the stages" if stages.max() > 3 else ""
    first, last = comparison.stages
    return f"from {first} to {last}{along}, {what} ({'; '.join(details)})"


def _subjects(comparison: Comparison) -> str:
    test = comparison.test
    sizes = [len(sample) for sample in test.samples]
    if test.is_of_individuals:
        return "from one observer's own trials" if not test.between_people else "one observer each"
    if test.between_people:
        return f"{sizes[0]:,} and {sizes[1]:,} subjects"
    return wording.count(sizes[0], "subject") + (", paired" if test.paired else "")


def _objection(comparison: Comparison, one: str, other: str, function: Function) -> Iterator[str]:
    test = comparison.test
    objection = comparison.judgement.objection
    if objection == Objection.PRETEST:
        adjusted = test.adjusted_change()
        yield (
            "a regression of the posttest on group and pretest does not agree, as happens when "
            "groups start apart and regress to the mean: "
            f"it gives {figure(MEASURES[test.outcome].shown(adjusted.mean))} "
            f"({wording.interval(adjusted, test.outcome)})"
        )
    elif objection == Objection.LAST_STAGE:
        first, last = (_advantage(comparison, end) for end in ("first", "last"))
        yield (
            f"the advantage of {one} over {other} was {first} at the first stage, and {last} at "
            "the last. Without a pretest, an early difference may be fast learning or unlike people"
        )
    elif comparison.judgement.verdict == Verdict.INCONCLUSIVE and changed_shape(test):
        if other:
            yield "their psychometric curves changed shape in different ways"
            return
        moved = [
            wording.measured_movement(test.change(measure), measure, function)
            for measure in SHAPE
            if test.change(measure).p < ALPHA / len(SHAPE)
        ]
        how = " and ".join(moved)
        yield f"the psychometric curve changed shape, so no one ratio describes it: {how}"


def _advantage(comparison: Comparison, end: str) -> str:
    outcome = comparison.test.outcome
    estimate = comparison.test.advantage(end)
    amount = figure(MEASURES[outcome].shown(estimate.mean))
    amount = f"a factor of {amount}" if MEASURES[outcome].ratio else f"{amount} in d′"
    return f"{amount} ({wording.interval(estimate, outcome)})"


def _within_first_stage(
    comparison: Comparison, learners: Learners, function: Function
) -> Iterator[str]:
    test = comparison.test
    unseen = comparison.judgement.verdict in (Verdict.EQUIVALENT, Verdict.INCONCLUSIVE)
    if comparison.question.kind != Kind.LEARNED or test.outcome != "threshold" or not unseen:
        return
    fall = Estimate.of(test.samples[0].mean(learners.learning.series.early_fall))
    if fall.mean > 0 and fall.p < _CLEAR:
        yield (
            f"between the two halves of {comparison.stages[0]}, "
            f"{wording.measured_movement(fall, 'threshold', function)}, which may be fast learning "
            "or warm-up"
        )
    elif comparison.judgement.verdict == Verdict.EQUIVALENT and not test.named_tests:
        yield f"without a pretest, fast learning within {comparison.stages[0]} is not ruled out"


def _of_transfer(comparison: Comparison) -> Iterator[str]:
    transfer = comparison.transfer
    if np.isnan(transfer.low):
        return
    figures = f"{transfer.value:.2f} (95% interval {transfer.low:.2f} to {transfer.high:.2f})"
    if transfer.controls:
        controls = " and ".join(f'"{name}"' for name in transfer.controls)
        yield f"beyond what {controls} gained by being retested, the transfer index is {figures}"
    else:
        yield f"the transfer index is {figures}, which includes any gain from being retested"


def _of_other_changes(changes: Sequence[OtherChange], learners: Learners) -> Iterator[str]:
    """One sentence for each group and task. A withheld verdict tells of its own shape."""
    function = learners.ends.first.fit.function
    moved: dict[int, list[OtherChange]] = {}
    for change in changes:
        comparison = change.comparison
        told = comparison.judgement.verdict == Verdict.INCONCLUSIVE and change.measure in SHAPE
        if change.is_notable and not (told and changed_shape(comparison.test)):
            moved.setdefault(id(comparison), []).append(change)
    for notable in list(moved.values())[:_MOST]:
        comparison = notable[0].comparison
        lead, who, _ = _parties(comparison.question, learners)
        what = [
            wording.measured_movement(each.estimate, each.measure, function) for each in notable
        ]
        first, last = comparison.stages
        yield sentence(f"{lead}in {who}, from {first} to {last}, {', and '.join(what)}")


def conclude_conditions(differences: Sequence[Difference], function: Function) -> Iterator[str]:
    for difference in differences[:_MOST]:
        one, other = (f'"{name}"' for name in difference.names)
        measure = MEASURES[difference.measure]
        noun = wording.noun(difference.measure, function)
        size = wording.size_of(difference.estimate)
        is_higher = measure.direction * difference.estimate.mean > 0
        if difference.measure == "threshold" and function.harder == "higher":
            is_higher = not is_higher
        amount = figure(measure.shown(size.mean)) + (" times" if measure.ratio else "")
        margin = f"a factor of {np.exp(difference.margin):.4g}"
        claim = {
            Verdict.INCONCLUSIVE: "the data cannot tell whether the observer's conditions differ",
            Verdict.EQUIVALENT: f"the observer's conditions differ by less than {margin}",
        }.get(difference.verdict, "the observer's conditions differ")
        level = 1 - 2 * ALPHA if difference.verdict == Verdict.EQUIVALENT else 1 - ALPHA
        text = sentence(
            f"{claim}: over all trials, the {noun} was {amount} "
            f"{'higher' if is_higher else 'lower'} in {one} than in {other} "
            f"({wording.interval(size, difference.measure, level)})"
        )
        yield wording.with_warnings(text, difference.warnings)
