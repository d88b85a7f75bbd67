"""The results in words and small tables, for the terminal and the report alike."""

from typing import Any

import numpy as np
import pandas as pd

from psychsim import __version__
from psychsim.psychometrics.design import Design
from psychsim.psychometrics.diagnostics import MEANINGS
from psychsim.psychometrics.functions import Function
from psychsim.report.overview import Overview


def shown(value: Any) -> str:
    if pd.isna(value):
        return ""
    if isinstance(value, float | np.floating):
        return f"{value:,.0f}" if abs(float(value)) >= 1000 else f"{value:.3g}"
    return str(value)


def _interval(table: pd.DataFrame, name: str) -> list[str]:
    rows = table[[name, f"{name}_low", f"{name}_high"]].map(shown).to_numpy()
    return [f"{value} ({low} to {high})" if low else value for value, low, high in rows]


def _p(values: pd.Series) -> list[str]:
    return ["< 0.001" if p < 0.001 else "" if np.isnan(p) else f"{p:.3f}" for p in values]


def summary_table(outcomes: pd.DataFrame) -> pd.DataFrame:
    if outcomes.empty:
        return outcomes
    return pd.DataFrame(
        {
            "Group": outcomes["group"],
            "Task": outcomes["task"],
            "n": outcomes["subjects"],
            "First": outcomes["first_threshold"],
            "Last": outcomes["last_threshold"],
            "Improvement (95%)": _interval(outcomes, "improvement"),
            "Correct": [
                "" if np.isnan(first) else f"{first:.0%} to {last:.0%}"
                for first, last in outcomes[["first_correct", "last_correct"]].to_numpy()
            ],
            "Warned": outcomes["n_warned"],
        }
    )


def comparison_table(comparisons: pd.DataFrame) -> pd.DataFrame:
    others = (" / " + comparisons["other_group"].astype("string")).fillna("")
    return pd.DataFrame(
        {
            "Comparison": comparisons["comparison"],
            "Group": comparisons["group"].astype("string") + others,
            "Task": comparisons["task"],
            "Ratio (95%)": _interval(comparisons, "ratio"),
            "Hedges' g": comparisons["hedges_g"],
            "p, corrected": _p(comparisons["p_corrected"]),
        }
    )


def learning_table(learning: pd.DataFrame, design: Design) -> pd.DataFrame:
    if learning.empty:
        return learning
    table = learning[design.series].copy()
    table["From, to"] = learning["first"] + " → " + learning["last"]
    table["First"], table["Last"] = learning["first_threshold"], learning["last_threshold"]
    table["Improvement (95%)"] = _interval(learning, "improvement")
    if "time_constant" in learning:
        table["Start"], table["Asymptote"] = learning["start"], learning["asymptote"]
        table["Time constant (trials)"] = _interval(learning, "time_constant")
        table["Curve"] = learning["curve_warning"]
    if learning["transfer"].notna().any():
        table["Transfer"] = learning["transfer"]
    return table.assign(Warning=learning["warning"])


def cell_table(overview: Overview) -> pd.DataFrame:
    if not overview.kept:
        return pd.DataFrame()
    cells = pd.concat([table for table, _ in overview.kept], ignore_index=True)
    table = cells[overview.design.by].assign(Trials=cells["n_trials"])
    if "pse" in cells:
        table["PSE (95%)"], table["JND (95%)"] = _interval(cells, "pse"), _interval(cells, "jnd")
    else:
        table["Threshold (95%)"] = _interval(cells, "threshold")
    if cells["d_prime"].notna().any():
        table["d′"], table["Criterion"] = cells["d_prime"].round(2), cells["criterion"].round(2)
    return table.assign(Slope=cells["slope"], Warning=cells["warning"])


def warning_lines(overview: Overview) -> list[str]:
    return [
        f'{overview.warnings[name]:,} of {overview.cells:,} cells, "{name}": {meaning}'
        for name, meaning in MEANINGS.items()
        if overview.warnings[name]
    ]


def methods(design: Design, function: Function, learning: pd.DataFrame) -> str:
    """A paragraph that states what was done, built from the settings that did it."""
    cells = f"each combination of {', '.join(design.by)}" if design.by else "all trials pooled"
    name = "Weibull" if function.name == "weibull" else f"cumulative {function.name}"
    criterion = f"{function.criterion * 100:g}%"
    threshold_sd, shape_sd, _ = function.prior_sd
    lapse = function.lapse(function.prior_mean[2])
    if function.measure == "accuracy":
        units = "level" if function.scale == "linear" else f"level in {function.scale} units"
        text = (
            f"For {cells}, a {name} function of {units}, with a guess rate of 0.5 and a free "
            f"threshold, slope and lapse rate, was fitted to accuracy. The threshold is the level "
            f"at which it reaches {criterion} correct, guesses and lapses included. Priors were "
            f"lognormal for the threshold (centred on the cell's levels, log SD {threshold_sd:g}) "
            f"and for the slope (median {np.exp(function.prior_mean[1]):g} in Weibull terms, log "
            f"SD {shape_sd:g})"
        )
    else:
        text = (
            f"For {cells}, a {name} function of signed level, with a free lapse rate, was fitted "
            "to the proportion of right responses. The point of subjective equality (PSE) is its "
            "midpoint, and the threshold is the just-noticeable difference (JND): the distance "
            f"from there to {criterion}. Priors were normal for the PSE (centred on the cell's "
            f"levels, with {shape_sd:g} times their SD) and lognormal for the JND (log SD "
            f"{threshold_sd:g})"
        )
    text += (
        f", and logit-normal for the lapse rate (median {lapse:.2g}). Estimates are posterior "
        "medians with central 95% intervals, computed on a grid."
    )
    if len(learning):
        stages = (learning["first"] + " against " + learning["last"]).value_counts().index
        examples = "; ".join(stages[:4]) + ("; and others" if len(stages) > 4 else "")
        text += (
            " A subject's improvement on a task is the threshold of its first stage over that of "
            f"its last ({examples}). Log improvements were compared with 0 by one-sample t tests, "
            "and between groups by Welch's tests, two-sided, with the subject as the unit and "
            "Holm's correction within each kind of comparison. No cell was excluded for a warning."
        )
    if "time_constant" in learning:
        text += (
            " Learning curves let the threshold change exponentially over a subject's trials of "
            "a task (not counting phases named as tests), and were fitted to all its trials by "
            "maximum a posteriori."
        )
    return f"{text} The software was psychsim {__version__}."
