"""The results in words and small tables, for the terminal and the report alike."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from psychsim.core.messages import Message, warning
from psychsim.psychometrics.data.design import Design
from psychsim.psychometrics.thresholds.cells import Cells
from psychsim.psychometrics.thresholds.diagnostics import MEANINGS, Flaw
from psychsim.psychometrics.thresholds.functions import Function


class Captioned(NamedTuple):
    caption: str
    rows: pd.DataFrame


def shown(value: Any) -> str:
    if pd.isna(value):
        return ""
    if isinstance(value, float | np.floating):
        return f"{value:,.0f}" if abs(float(value)) >= 1000 else f"{value:.3g}"
    return str(value)


def interval(table: pd.DataFrame, name: str, ends: tuple[str, str] | None = None) -> list[str]:
    """As in: 1.5 (1.2 to 1.9). `ends` are the interval's columns, if not `name`_low and _high."""
    rows = table[[name, *(ends or (f"{name}_low", f"{name}_high"))]].map(shown).to_numpy()
    return [f"{value} ({low} to {high})" if low else value for value, low, high in rows]


def _p(values: pd.Series) -> list[str]:
    shown = values.map("{:.3f}".format).mask(values < 0.001, "< 0.001")
    return shown.mask(values.isna(), "").tolist()


def summary_tables(means: pd.DataFrame, function: Function) -> Iterator[Captioned]:
    """From `stage_means`: one table for thresholds and one for d′, as far as there are any."""
    name = "JND" if function.choice else "threshold"
    halved = "doubled" if function.harder == "higher" else "halved"
    kinds = {
        "threshold": (
            f"Geometric mean {name}s of the first and last stages. An improvement of 2 is a "
            f"{halved} {name}.",
            ("First", "Last", "Improvement (95%)"),
        ),
        "d_prime": (
            "Mean d′ of the first and last stages. The change is a difference, so 0 is none.",
            ("First d′", "Last d′", "Change in d′ (95%)"),
        ),
    }
    for outcome, (caption, titles) in kinds.items():
        rows = means[(means["outcome"] == outcome) & (means["n"] > 0)] if len(means) else means
        if len(rows):
            table = pd.DataFrame(
                {
                    "Group": rows["group"],
                    "Task": rows["task"],
                    "n": rows["n"],
                    "Stages": rows["stages"],
                }
            )
            table[titles[0]] = rows["first"]
            table[titles[1]] = rows["last"]
            table[titles[2]] = interval(rows, "change")
            shares = rows[["first_correct", "last_correct"]].to_numpy()
            table["Correct"] = ["" if np.isnan(a) else f"{a:.0%} to {b:.0%}" for a, b in shares]
            yield Captioned(caption, table)


def contrast_table(contrasts: pd.DataFrame) -> pd.DataFrame:
    if contrasts.empty:
        return contrasts
    return pd.DataFrame(
        {
            "Contrast": contrasts["contrast"]
            + np.where(contrasts["exploratory"], " (exploratory)", ""),
            "Holds": np.where(contrasts["holds"], "yes", "no"),
            "Value (95%)": interval(contrasts, "value", ("low", "high")),
            "Measure": contrasts["measure"],
            "Predicts": contrasts["shows"],
            "p": _p(contrasts["p"]),
            "p, corrected": _p(contrasts["p_corrected"]),
            "n": contrasts["n"],
        }
    )


def comparison_table(comparisons: pd.DataFrame) -> pd.DataFrame:
    if comparisons.empty:
        return comparisons

    def both(column: str, other: str) -> pd.Series:
        second = (" / " + comparisons[other].astype("string")).fillna("")
        return comparisons[column].astype("string") + second

    units = comparisons["outcome"].map({"d_prime": " in d′", "pse": " in the PSE"}).fillna("")
    return pd.DataFrame(
        {
            "Comparison": comparisons["comparison"],
            "Group": both("group", "other_group"),
            "Task": both("task", "other_task"),
            "n": both("change_n", "change_n_other"),
            "Verdict": comparisons["verdict"]
            + np.where(comparisons["warning"] == "", "", " (warned)"),
            "Change (95%)": pd.Series(interval(comparisons, "change")) + units,
            "p": _p(comparisons["change_p"]),
            "p, corrected": _p(comparisons["change_p_corrected"]),
        }
    )


def learning_table(learning: pd.DataFrame, design: Design) -> pd.DataFrame:
    if learning.empty:
        return learning
    table = learning[design.series].copy()
    table["Stages"] = learning["first_stage"] + " to " + learning["last_stage"]
    units = learning["outcome"].map({"d_prime": " in d′"}).fillna("")
    table["Change (95%)"] = interval(learning, "change") + units
    if (learning["outcome"] == "threshold").any():
        table["Trend"] = learning["trend"]
        if "time_constant" in learning:
            table["Start"] = learning["start"]
            table["Asymptote"] = learning["asymptote"]
            table["Time constant (trials)"] = interval(learning, "time_constant")
            table["Curve"] = learning["curve_warning"]
    if learning["left_out"].any():
        table["Left out"] = learning["left_out_because"]
    return table.assign(Warning=learning["warning"])


def cell_table(cells: pd.DataFrame, design: Design, on_d_prime: bool = False) -> pd.DataFrame:
    """`on_d_prime` leaves out the thresholds, which one level cannot give."""
    table = cells[design.by].assign(Trials=cells["n_trials"])
    if "pse" in cells:
        table["PSE (95%)"] = interval(cells, "pse")
        table["JND (95%)"] = interval(cells, "jnd")
    elif on_d_prime:
        table["Correct"] = cells["proportion_correct"]
    else:
        table["Threshold (95%)"] = interval(cells, "threshold")
    if cells["d_prime"].notna().any():
        table["d′"] = cells["d_prime"].round(2)
        table["Criterion"] = cells["criterion"].round(2)
    optional = {"reversal_threshold": "Reversals", "n_missing": "Missing", "rt": "Median RT"}
    if not on_d_prime:
        optional["slope"] = "Slope"
    for column, title in optional.items():
        if column in cells:
            table[title] = cells[column]
    if "pse" in cells:
        ends = cells[["lower_asymptote", "upper_asymptote"]].to_numpy()
        were_fitted_apart = abs(ends.sum(axis=1) - 1) > 1e-6
        if were_fitted_apart.any():
            table["Asymptotes"] = [f"{lower:.2f} and {upper:.2f}" for lower, upper in ends]
    return table.assign(Warning=cells["warning"])


def flaw_warnings(cells: Cells, on_d_prime: bool) -> Iterator[Message]:
    for flaw, meaning in MEANINGS.items():
        count = np.count_nonzero(cells.flaws & flaw.value)
        if count and not (on_d_prime and flaw == Flaw.EXTRAPOLATED):
            yield warning(f'{count:,} of {len(cells.flaws):,} cells, "{flaw.words}": {meaning}')
