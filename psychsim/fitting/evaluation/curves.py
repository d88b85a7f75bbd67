"""Thresholds stage by stage, as tables for the figures."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from psychsim.fitting.data.stages import Stages
from psychsim.fitting.inference.simulations import ByGroup


def stage_keys(group: str, stages: Stages) -> pd.DataFrame:
    table = pd.DataFrame({"group": group, "task": np.array(stages.tasks, object)[stages.task]})
    return table.assign(stage=table.groupby("task").cumcount() + 1)


def predict_thresholds(simulated: ByGroup, groups: Mapping[str, Stages]) -> pd.DataFrame:
    """The geometric mean, and the range that holds 95% of single subjects' thresholds."""
    tables = []
    for name, stages in groups.items():
        logs = simulated[name].thresholds
        low, high = np.exp(np.quantile(logs, [0.025, 0.975], axis=0))
        bands = {"threshold": np.exp(logs.mean(axis=0)), "low": low, "high": high}
        tables.append(stage_keys(name, stages).assign(**bands))
    return pd.concat(tables, ignore_index=True)


def stack_tables(tables: Mapping[str, pd.DataFrame], key: str = "model") -> pd.DataFrame:
    """One table, whose first column holds each part's name."""
    return pd.concat(tables, names=[key]).reset_index(key).reset_index(drop=True)
