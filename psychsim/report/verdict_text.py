"""The paragraphs of a methods section on the tests that are made without a plan."""

from collections.abc import Iterator

from psychsim.core.measures import MEASURES
from psychsim.psychometrics.analysis import Results
from psychsim.psychometrics.group.learners import Absence, Learners
from psychsim.psychometrics.group.questions import Kind
from psychsim.psychometrics.group.wording import listed, noun
from psychsim.psychometrics.learning.stages import FEWEST_PARTS, MOST_PARTS, PART_TRIALS, Basis
from psychsim.report.phrases import percent

_STAGES = {
    Basis.TESTS: "the pretest and the posttest",
    Basis.SESSIONS: "whole sessions",
    Basis.PARTS: (
        f"{FEWEST_PARTS} to {MOST_PARTS} equal parts of the session, as near to {PART_TRIALS} "
        "trials each as that allowed"
    ),
}
RUN_IN = (
    "Where an adaptive procedure did not start every stage at the same level, each session's "
    "trials up to its sixth error (but at most half of them) were left out."
)
SHAPE_RULE = (
    "Where the slope or the lapse rate changed (p < 0.025), a result also had to hold at the "
    "points 30% and 70% of the way from chance to perfect performance."
)


def describe_verdicts(results: Results) -> list[list[str]]:
    """Paragraphs, as their sentences: how learning was measured, and how it was tested."""
    learners = results.learners
    measuring: list[str] = []
    testing: list[str] = []
    if learners is not None and (learners.absence == Absence.NONE).any():
        measuring = [*_describe_change(results, learners), *_describe_left_out(results, learners)]
        testing = [*_describe_tests(results, learners), *_describe_other_results(results)]
    if results.differences:
        testing.append("The subject's conditions were compared by z tests of their mean estimates.")
    if results.contrasts and (measuring or testing):
        (measuring or testing).insert(0, "All other analyses were exploratory.")
    return [measuring, testing]


def _find_bases(learners: Learners) -> list[Basis]:
    used = learners.learning.series.schedule.basis[learners.absence == Absence.NONE]
    return [basis for basis in _STAGES if basis in used]


def _describe_change(results: Results, learners: Learners) -> Iterator[str]:
    bases = _find_bases(learners)
    stages = listed([_STAGES[basis] for basis in bases], "or")
    yield f"Learning was measured over stages, which were {stages}."
    if results.on_d_prime:
        quantity = "d′"
    else:
        quantity = f"the log {noun('threshold', results.method.function)}"
        yield "Each stage was fitted alone, with its own slope and lapse rate."
    text = f"A subject's change was that in {quantity} from the first stage to the last"
    if bases != [Basis.TESTS]:
        text += ", along the least-squares line through all of the stages"
    yield f"{text}."
    if not results.on_d_prime and any(c.test.outcome == "d_prime" for c in results.comparisons):
        yield "Where a task had only one level, d′ took the threshold's place."
    if learners.learning.series.schedule.run_in.any():
        yield RUN_IN
    if learners.went_further.any():
        yield "Subjects who went on for longer were measured up to the others' last stage."


def _describe_left_out(results: Results, learners: Learners) -> Iterator[str]:
    """The rules, whether or not anyone broke them, and how many did."""
    text = "A subject was left out of a comparison if they lacked its first or last stage"
    if not results.on_d_prime and not results.method.function.choice:
        text += (
            ", were at floor in every stage, or were at floor in a stage whose easiest level was "
            "over twice their best threshold"
        )
    yield f"{text}."
    absent = learners.absence != Absence.NONE
    people = set(zip(learners.group[absent], learners.person[absent], strict=True))
    if people:
        yield f"The number of subjects left out of at least one comparison was {len(people):,}."
    else:
        yield "These rules left nobody out."


def _describe_tests(results: Results, learners: Learners) -> Iterator[str]:
    if results.method.design.one_observer:
        yield (
            "The interval of a change came from the stages' standard errors or, with four stages "
            "or more, from their scatter about the line if that gave a wider one. With fewer "
            "stages, it leaves out variation between days."
        )
    else:
        tests = ["changes were compared with zero by one-sample t tests"]
        if any(each.test.paired for each in results.comparisons):
            tests.append("within subjects by paired t tests")
        if any(each.test.between_people for each in results.comparisons):
            tests.append("between subjects by Welch's t tests")
        yield f"With the subject as the unit, {listed(tests)}, two-sided at 5%."
    if any(each.test.between_people for each in results.comparisons):
        checks = []
        bases = _find_bases(learners)
        if Basis.TESTS in bases:
            checks.append("a regression of the posttest on group and pretest (with HC3 errors)")
        if bases != [Basis.TESTS]:
            checks.append("a comparison of the last stage alone")
        yield f"A difference between groups also had to be borne out by {listed(checks, 'or')}."

    equivalence = results.method.equivalence
    margin = f"a factor of {equivalence:g}"
    if results.on_d_prime:
        margin = f"{percent(equivalence - 1)} of the first d′"
    yield f"Equivalence was tested by two one-sided tests at 5%, with a margin of {margin}."
    if not results.on_d_prime and not results.method.function.choice:
        yield SHAPE_RULE
    yield (
        "These tests were not corrected for their number, but any result that did not survive "
        "Holm's correction among the comparisons of its kind was flagged."
    )


def _describe_other_results(results: Results) -> Iterator[str]:
    if any(each.question.kind == Kind.TRAINED_OVER_UNTRAINED for each in results.comparisons):
        yield (
            "The transfer index is the mean gain on an untrained task over that on the trained "
            "ones, each less the gain of any untrained control group, with Fieller's interval. "
            "Its gains compare the two ends of a task's trials, fitted with one slope."
        )
    measures = dict.fromkeys(MEASURES[each.measure].name for each in results.other_changes)
    if measures:
        yield f"Changes in the {listed(measures)} were estimated over the same stages and subjects."
