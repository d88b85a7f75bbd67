"""Check a plan against what a log holds."""

from collections.abc import Hashable, Iterable
from typing import Any

import pandas as pd

from psychsim.core.errors import Problem
from psychsim.core.plan import Plan
from psychsim.core.plan_checks import Combination, check_plan
from psychsim.core.stages import MISSING
from psychsim.psychometrics.data.design import Design
from psychsim.psychometrics.data.grouping import first_rows, number

_CONTINUOUS = ("level", "trial", "time", "rt")  # whose values are too many to list


def check_against_trials(plan: Plan, tables: Iterable[pd.DataFrame], design: Design) -> None:
    """Raises a `Problem` with the keys of the first fault."""
    named = [column for column in plan.columns if column not in _CONTINUOUS]
    columns: dict[str, None] = {}
    people: dict[tuple[Any, ...], set[Hashable]] = {}
    for table in tables:
        _check_numbers(plan, table)
        columns |= dict.fromkeys(table.columns.drop(MISSING, errors="ignore"))
        present = [column for column in (*named, *design.person) if column in table]
        rows = table.iloc[first_rows(number(table, present))]
        values = rows.reindex(columns=named).astype(object)
        values = values.where(values.notna(), None).to_numpy().tolist()
        for combination, person in zip(
            values, rows[design.person].to_numpy().tolist(), strict=True
        ):
            people.setdefault(tuple(combination), set()).add(tuple(person))
    trials = [
        Combination(dict(zip(named, values, strict=True)), frozenset(who))
        for values, who in people.items()
    ]
    check_plan(plan, columns, trials)


def _check_numbers(plan: Plan, table: pd.DataFrame) -> None:
    """A measure needs numbers. A covariate needs numbers or names, and not some of each."""
    for name, condition in plan.conditions.items():
        if condition.measure in ("rt", "confidence") and condition.measure in table:
            words, _ = _find_words(table[condition.measure])
            if words:
                message = f'the column has words, such as "{words[0]}". Replace them with numbers.'
                raise Problem(message, "conditions", name, "measure")
    for name, contrast in plan.contrasts.items():
        for column in plan.covariates:
            if column not in contrast.adjust or column not in table:
                continue
            words, has_numbers = _find_words(table[column])
            if words and has_numbers:
                message = (
                    f'"{column}" has numbers, and also "{words[0]}". Leave a value that is not '
                    "known empty, or else give every value a name."
                )
                raise Problem(message, "contrasts", name, "adjust")


def _find_words(column: pd.Series) -> tuple[list[str], bool]:
    """The values that are no numbers, and whether there are any that are."""
    if pd.api.types.is_numeric_dtype(column):
        return [], True
    values = pd.Series(column.dropna().unique()).astype(str)
    is_word = pd.to_numeric(values, errors="coerce").isna()
    return list(values[is_word]), not is_word.all()
