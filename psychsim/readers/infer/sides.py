"""What the signs of the levels mean, and which of side, response and correct to believe."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from psychsim.core.arrays import FloatArray
from psychsim.readers import values
from psychsim.readers.apply.answers import (
    Answers,
    alternatives_in,
    codes_in,
    decode,
    filled,
    has_many,
    numbers_in,
    side_with_signs,
    unanswered_in,
)
from psychsim.readers.apply.merging import SOURCE
from psychsim.readers.infer.alternatives import count_alternatives, detection_tasks
from psychsim.readers.infer.inquiry import Inquiry
from psychsim.readers.infer.questions import scale_advice
from psychsim.readers.infer.responses import with_codes
from psychsim.readers.infer.signs import TOLERATED, disagreement, is_the_choice, may_be_logarithms
from psychsim.readers.options import mapping
from psychsim.readers.reading import IGNORED, LEFT, NO_ANSWER, OTHER, RIGHT, SIDE, Reading, Source

_REVERSED = {LEFT: RIGHT, RIGHT: LEFT}
_UNDIRECTED = {LEFT: OTHER, RIGHT: OTHER}
_MOST_TRIALS_OF_A_COUNT = 200
_MATCHES_BY_CHANCE = 20  # trials. A response that equals the score on more is the score


class NotAScore(Exception):
    """The column that was taken for correct holds the choice, so the columns must be read again."""


def with_sides(rows: pd.DataFrame, reading: Reading, inquiry: Inquiry) -> Reading:
    """The reading with its alternatives, its codes and the meaning of its signs."""
    trials = rows[~unanswered_in(rows)] if unanswered_in(rows).any() else rows
    reading = replace(reading, alternatives=count_alternatives(trials, inquiry))
    many = has_many(alternatives_in(trials, reading), len(trials))
    sources = with_codes(trials[~many] if many.any() else trials, reading.sources, inquiry)
    answers = decode(trials, sources, many)
    if answers.stray.any():
        trials = trials[~answers.stray]
        answers = Answers._make(column[~answers.stray] for column in answers)
    if reading.scale == "linear" and (numbers_in(trials, "level") < 0).any():
        key = _keys(trials, sources)
        if _asks_about_scale(trials, answers, key, inquiry):
            return replace(reading, sources=sources, scale="log10")  # to find any other question
        sources = _with_signs(trials, answers, sources, inquiry)
    reconciled = _reconciled(trials, answers, sources, inquiry)
    if reconciled != sources:
        sources = reconciled
        answers = decode(trials, sources, has_many(alternatives_in(trials, reading), len(trials)))
    side = side_with_signs(trials, answers.side, sources)
    side = filled(side, answers.response * (2 * answers.correct - 1))
    detections = detection_tasks(trials, side, inquiry)
    if any(values.NO_PRESS in source.keys for source in sources) and not detections:
        inquiry.doubts_of_chance.append(
            "a go/no-go task with no catch trials at level 0 was fitted as if chance were 50%"
        )
    sources = [_scored_by_direction(source) for source in sources]
    return replace(reading, sources=sources, alternatives={**detections, **reading.alternatives})


def _scored_by_direction(source: Source) -> Source:
    """Where directions give the same scores, a match would only overrule a user's edit of them."""
    answers = {c: meaning for c, meaning in source.response_codes.items() if meaning != NO_ANSWER}
    is_directed = answers == source.side_codes and sorted(answers.values()) == [LEFT, RIGHT]
    return replace(source, score_by_match=False) if is_directed else source


def _keys(trials: pd.DataFrame, sources: Sequence[Source]) -> FloatArray:
    """The response as -1 or +1, in either direction."""
    directed = []
    for source in sources:
        codes = sorted(c for c, meaning in source.response_codes.items() if meaning != NO_ANSWER)
        meanings = dict.fromkeys(source.response_codes, OTHER)
        if len(codes) == 2:
            meanings |= dict(zip(codes, (LEFT, RIGHT), strict=True))
        directed.append(replace(source, response_codes=meanings))
    many = ~codes_in(trials, "response").isin({c for s in sources for c in s.response_codes})
    return decode(trials.drop(columns="side", errors="ignore"), directed, many.to_numpy()).response


def _asks_about_scale(
    trials: pd.DataFrame, answers: Answers, key: FloatArray, inquiry: Inquiry
) -> bool:
    level = numbers_in(trials, "level")
    if "correct" in trials and is_the_choice(level, answers.correct, key):
        raise NotAScore
    side = filled(answers.side, key * (2 * answers.correct - 1))
    evidence = _as_trials(trials, level, side, answers.correct)
    if inquiry.options.scale or not may_be_logarithms(*evidence):
        return False
    inquiry.ask(
        f"Levels run from {level.min():g} to {level.max():g}, and may be logarithmic. "
        + scale_advice()
    )
    return True


def _with_signs(
    trials: pd.DataFrame, answers: Answers, sources: Sequence[Source], inquiry: Inquiry
) -> list[Source]:
    options = inquiry.options
    level = numbers_in(trials, "level")
    is_unscored = np.isnan(numbers_in(trials, "correct")).all() and "side" not in options.columns
    if is_unscored and disagreement(answers.side, np.sign(level)) > TOLERATED:
        column = next(source.fields["side"] for source in sources if "side" in source.fields)
        inquiry.ask(  # a column called "side" may be the visual field
            f'The column "{column}" does not follow the sign of the levels. If it is the true '
            f"side, add {mapping(side=column)}. If the sign is, add {mapping(side='')}."
        )
    inquiry.explain(
        "sign",
        "you said that levels are linear" if options.scale else "the signs behave as sides do",
    )
    source = trials[SOURCE].to_numpy()
    has_signs = np.bincount(source, level < 0, len(sources)) > 0
    has_scores = np.bincount(source, ~np.isnan(answers.correct), len(sources)) > 0
    return [
        replace(each, sign=SIDE) if has_signs[n] or not has_scores[n] else each
        for n, each in enumerate(sources)
    ]


def _as_trials(
    table: pd.DataFrame, level: FloatArray, side: FloatArray, correct: FloatArray
) -> tuple[FloatArray, FloatArray, FloatArray]:
    """Counts become trials, in an order that says nothing."""
    if "n_correct" not in table:
        return level, side, correct
    n = table["n_trials"].fillna(1).to_numpy()
    share = filled(numbers_in(table, "n_correct") / np.maximum(n, 1), correct)
    n = np.minimum(n, _MOST_TRIALS_OF_A_COUNT).astype(int)
    rows = np.arange(len(n)).repeat(n)
    within_row = np.arange(len(rows)) - (n.cumsum() - n)[rows]
    # Each row's correct trials come first. A row with no score stays NaN.
    correct = np.heaviside(share[rows] * n[rows] - within_row - 0.5, 0)
    order = np.random.default_rng(0).permutation(len(rows))
    return level[rows][order], side[rows][order], correct[order]


def _reconciled(
    trials: pd.DataFrame, answers: Answers, sources: list[Source], inquiry: Inquiry
) -> list[Source]:
    """Where side, response and correct mostly disagree, correct is believed."""
    side = side_with_signs(trials, answers.side, sources)
    agreement = 2 * answers.correct - 1
    if (
        np.isnan(side).all()
        and len(trials) > _MATCHES_BY_CHANCE
        and (answers.response == agreement).all()
    ):
        inquiry.reasons["response_codes"] = "that column is the score under another name"
        return [_recoded(source, _UNDIRECTED) for source in sources]
    product = side * answers.response * agreement
    compared = np.count_nonzero(~np.isnan(product))
    clashes = np.count_nonzero(product < 0)
    said = f"On {clashes:,} of {compared:,} trials, correct contradicts side and response"
    if clashes > (1 - TOLERATED) * compared:
        inquiry.reasons["response_codes"] = "reversed, to agree with side and correct"
        inquiry.account.note(f"{said}, so the responses' direction was reversed.")
        return [_recoded(source, _REVERSED) for source in sources]
    if clashes > TOLERATED * compared:
        inquiry.reasons["sign"] = "it contradicts response and correct"
        inquiry.account.note(f"{said}, so the side was not used. Accuracy follows correct.")
        return [
            replace(source, side_codes={}, sign=IGNORED if source.sign == SIDE else source.sign)
            for source in sources
        ]
    return sources


def _recoded(source: Source, changes: dict[str, str]) -> Source:
    codes = {code: changes.get(meaning, meaning) for code, meaning in source.response_codes.items()}
    return replace(source, response_codes=codes)
