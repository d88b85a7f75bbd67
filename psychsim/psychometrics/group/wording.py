"""The words and figures that the sentences of a result are made of."""

import math
from collections.abc import Iterable

from psychsim.core.measures import MEASURES
from psychsim.psychometrics.group.estimate import Estimate
from psychsim.psychometrics.thresholds.functions import Function


def figure(value: float) -> str:
    """To two decimals, or to two digits if that is finer."""
    if value == 0 or not math.isfinite(value) or 0.1 <= abs(value) < 1000:
        return f"{value:.2f}"
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.2g}"


def interval(estimate: Estimate, measure: str, level: float = 0.95) -> str:
    low, high = (figure(MEASURES[measure].shown(end)) for end in estimate.interval(level))
    return f"{level:.0%} interval {low} to {high}"


def p_value(p: float) -> str:
    return "p < 0.001" if p < 0.001 else f"p = {p:.3f}"


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}" if number == 1 else f"{number:,} {noun}s"


def listed(parts: Iterable[str], conjunction: str = "and") -> str:
    """As in: a, b and c."""
    *others, last = parts
    return f"{', '.join(others)} {conjunction} {last}" if others else last


def sentence(text: str) -> str:
    return f"{text[0].upper()}{text[1:]}."


def with_warnings(text: str, clauses: list[str]) -> str:
    return f"{text} Warning: {'; '.join(clauses)}." if clauses else text


def noun(measure: str, function: Function) -> str:
    return "JND" if measure == "threshold" and function.choice else MEASURES[measure].name


def size_of(estimate: Estimate) -> Estimate:
    """The same change, turned so that it is positive."""
    return Estimate(abs(estimate.mean), estimate.standard_error, estimate.df)


def movement(estimate: Estimate, measure: str, function: Function) -> str:
    """How a measure moved, as in "the slope rose by a factor of 1.50". Its interval is that of
    `size_of(estimate)`.
    """
    rose = MEASURES[measure].direction * estimate.mean > 0
    if measure == "threshold" and function.harder == "higher":
        rose = not rose
    amount = figure(MEASURES[measure].shown(abs(estimate.mean)))
    by = f"a factor of {amount}" if MEASURES[measure].ratio else amount
    subject = "d′" if measure == "d_prime" else f"the {noun(measure, function)}"
    return f"{subject} {'rose' if rose else 'fell'} by {by}"


def measured_movement(estimate: Estimate, measure: str, function: Function) -> str:
    return f"{movement(estimate, measure, function)} ({interval(size_of(estimate), measure)})"
