"""The table of thresholds: a row per cell."""

import numpy as np
import pandas as pd
from scipy.special import ndtri

from psychsim.psychometrics.counts import Counts
from psychsim.psychometrics.diagnostics import goodness, warnings
from psychsim.psychometrics.posterior import HIGH, LOW, MEDIAN, Fit


def with_interval(name: str, quantiles: np.ndarray) -> dict[str, np.ndarray]:
    return {name: quantiles[MEDIAN], f"{name}_low": quantiles[LOW], f"{name}_high": quantiles[HIGH]}


def thresholds(counts: Counts, fit: Fit) -> pd.DataFrame:
    """The results, without the cells' keys."""
    function = fit.function
    _, shape, logit_lapse = fit.quantiles[:, MEDIAN]
    lapse = function.lapse(logit_lapse)
    expected = fit.expected(counts.cell, counts.level)
    quality = goodness(counts, expected)
    columns = {
        "n_trials": counts.total("n").astype(np.int64),
        "proportion_correct": counts.share("correct", "scored"),
        "proportion_right": counts.share("right", "answered"),
        **with_interval("threshold", function.shown(fit.threshold)),
        "slope": function.slope(fit.threshold[MEDIAN], shape, lapse),
        "lapse": lapse,
        "warning": warnings(counts, fit, expected, quality["fit_p"]),
    }
    if function.measure == "choice":
        columns |= with_interval("pse", fit.origin + fit.unit * fit.quantiles[1])
        columns |= with_interval("jnd", fit.threshold)
    return pd.DataFrame(columns | _detection(counts) | quality)


def _detection(counts: Counts) -> dict[str, np.ndarray]:
    """d′ and criterion over all of a cell's levels. Half a trial is added to each count."""
    columns, z = {}, {}
    for side in "left", "right":
        shown, correct = counts.total(f"shown_{side}"), counts.total(f"correct_{side}")
        columns[f"correct_{side}"] = counts.share(f"correct_{side}", f"shown_{side}")
        z[side] = np.where(shown > 0, ndtri((correct + 0.5) / (shown + 1)), np.nan)
    return columns | {"d_prime": z["right"] + z["left"], "criterion": (z["left"] - z["right"]) / 2}
