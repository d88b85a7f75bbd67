"""What can pass for learning, or hide it, in the subjects of one comparison."""

from collections.abc import Iterator

import numpy as np

from psychsim.core.arrays import IntArray
from psychsim.core.mentions import argument
from psychsim.psychometrics.group.conduct import doubt_bias, doubt_missing_answers, doubt_speed
from psychsim.psychometrics.group.learners import (
    ONE_LEVEL,
    REASONS,
    SHORT_STAGE,
    Learners,
    list_names,
)
from psychsim.psychometrics.group.questions import Question
from psychsim.psychometrics.group.verdicts import Judgement, Test
from psychsim.psychometrics.learning.stages import LONG_RUN_IN
from psychsim.psychometrics.thresholds.diagnostics import Flaw

_UNEVEN = 0.75  # one group's training over another's
_CEILING = 0.95  # the share correct
_PEDESTAL = 10  # a Weibull exponent
_UNBOUNDED = Flaw.ALL_CORRECT | Flaw.AT_CHANCE | Flaw.ONE_SIDED | Flaw.TOO_FEW_TRIALS


def find_confounds(
    question: Question, test: Test, judgement: Judgement, learners: Learners
) -> list[str]:
    """Each as a clause."""
    clauses = []
    for sample in test.samples:
        if not len(sample):
            continue
        rows = sample.rows
        if learners.ends.first.low_levels.below_chance(rows):
            clauses.append(
                "low levels are below chance, so these may be yes/no data or have more "
                f"alternatives ({argument('chance')})"
            )
        conduct = test.compared.stages.fits.conduct[_ends(test, rows).T]
        clauses += doubt_missing_answers(conduct)
        clauses += _long_run_in(learners, rows)
        if test.outcome == "threshold":
            clauses += doubt_bias(conduct)
            clauses += _unbounded_thresholds(test, learners, rows)
        else:
            clauses += _d_prime_at_ceiling(test, rows)
    clauses += _left_out(question, learners)
    clauses += _uneven_training(test, learners)
    if judgement.verdict.is_difference:
        relative = ", relative to the other" if len(test.samples) == 2 else ""
        clauses += doubt_speed(judgement.estimate, test.change("rt"), relative)
    return list(dict.fromkeys(clauses))


def _ends(test: Test, rows: IntArray) -> IntArray:
    """(series, 2): the first and the last stage."""
    return np.column_stack([test.compared.first[rows], test.compared.last[rows]])


def _long_run_in(learners: Learners, rows: IntArray) -> Iterator[str]:
    share = np.median(learners.learning.series.schedule.run_in[rows])
    if share > LONG_RUN_IN:
        yield (
            f"the staircases' run-in took {share:.0%} of the first session and was left out, so "
            "early learning is missed, and what remains of an easy start can pass for a change"
        )


def _unbounded_thresholds(test: Test, learners: Learners, rows: IntArray) -> Iterator[str]:
    fit = learners.ends.first.fit
    if not fit.function.choice and np.median(fit.slope[rows]) > _PEDESTAL:
        yield (
            "the levels seem to lie on a pedestal, which brings every ratio near 1: subtract it "
            f"with {argument('pedestal', 'LEVEL')}"
        )
    flaws = test.compared.stages.fits.cells.flaws[_ends(test, rows)]
    share = (flaws & _UNBOUNDED.value).any(axis=1).mean()
    short = rows[(flaws & Flaw.TOO_FEW_TRIALS.value).any(axis=1)]
    if share > 0.5:
        yield (
            f"{share:.0%} of the first or last stages are at floor or ceiling, one-sided or "
            "too short"
        )
    elif len(short):
        yield f"{SHORT_STAGE}: {list_names(list(learners.name[short]))}"
    if test.compared.stages.fits.lacks_shape[_ends(test, rows)].any():
        yield ONE_LEVEL
    if (flaws & Flaw.BELL_SHAPED.value).any(axis=1).mean() > 0.5:
        yield "the answers are bell-shaped, and psychsim fits only rising curves"


def _d_prime_at_ceiling(test: Test, rows: IntArray) -> Iterator[str]:
    accuracy = test.compared.stages.fits.cells.column("proportion_correct")[_ends(test, rows)]
    share = (accuracy > _CEILING).any(axis=1).mean()
    if share > 0.5:
        yield (
            f"{share:.0%} of the series begin or end above {_CEILING:.0%} correct, where lapses "
            "limit d′ and can hide a change"
        )


def _left_out(question: Question, learners: Learners) -> Iterator[str]:
    rows = question.all_rows
    for absence, reason in REASONS.items():
        names = learners.name[rows[learners.absence[rows] == absence]]
        if len(names):
            who = list_names(list(names)) if learners.design.subject else "the observer"
            yield f"left out, because {reason}: {who}"


def _uneven_training(test: Test, learners: Learners) -> Iterator[str]:
    """A group that did not train at all is a control, and is meant to differ."""
    if not test.between_people or not all(map(len, test.samples)):
        return
    training = learners.learning.series.training
    lengths = [np.median(training[sample.rows]) for sample in test.samples]
    if 0 < min(lengths) < _UNEVEN * max(lengths):
        yield (
            f"the groups trained for unlike numbers of trials ({lengths[0]:,.0f} and "
            f"{lengths[1]:,.0f})"
        )
