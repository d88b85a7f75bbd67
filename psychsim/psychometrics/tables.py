"""The tables that an analysis publishes (docs/analysis.md)."""

from typing import NamedTuple

import pandas as pd

from psychsim.core.errors import InputError
from psychsim.core.mentions import argument
from psychsim.psychometrics.analysis import Results
from psychsim.psychometrics.group.comparisons import comparisons_table
from psychsim.psychometrics.group.contrasts import contrasts_table
from psychsim.psychometrics.group.one_observer import difference_row
from psychsim.psychometrics.group.other_changes import changes_table
from psychsim.psychometrics.group.tables import curves_table, learning_table
from psychsim.psychometrics.thresholds.cells import thresholds_table


class Tables(NamedTuple):
    thresholds: pd.DataFrame
    learning: pd.DataFrame
    comparisons: pd.DataFrame
    curves: pd.DataFrame
    changes: pd.DataFrame
    contrasts: pd.DataFrame  # without a plan, it has no rows


def make_tables(results: Results) -> Tables:
    design = results.method.design
    learning = pd.DataFrame(columns=[*design.series, "improvement"])
    curves = pd.DataFrame(columns=[*design.series, "trial", "threshold"])
    if results.learners:
        learning = learning_table(results.learners)
        curves = curves_table(results.learners)
    one_observer = [difference_row(difference) for difference in results.differences]
    tables = Tables(
        thresholds=thresholds_table(results.cells, design.levelled),
        learning=learning,
        comparisons=comparisons_table(results.comparisons, one_observer, bool(results.contrasts)),
        curves=curves,
        changes=changes_table(results.other_changes),
        contrasts=contrasts_table(results.contrasts),
    )
    for table in tables:
        _check_distinct_columns(table)
    return tables


def _check_distinct_columns(table: pd.DataFrame) -> None:
    repeated = table.columns[table.columns.duplicated()]
    if len(repeated):
        name = repeated[0]
        raise InputError(
            f'{argument("by", name)}: the results have a column "{name}" of their own. Take yours '
            f"as a field, such as {argument('columns', {'task': name})}, or rename it."
        )
