"""The rival theories that a draft offers, with priors centred on the people's first thresholds."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from psychsim.drafting.starts import measure_start
from psychsim.drafting.text import line, lines
from psychsim.fitting.data.tracks import rounded

_NAIVE = 0.17  # the threshold of an untrained `feedforward` subject on a generic task
_SLOPES = 0.25  # the SD of its units' slopes
_TOTAL_RATE = 0.15  # its learning rate times the trials, at which it learns within the study
# The final threshold over the first. Its prior lets a quarter of the learners get worse.
_FINAL_SHARE = 0.73
_FINAL_SIGMA = 0.5


def _lognormal(median: float, sigma: float) -> dict[str, Any]:
    return {"distribution": "lognormal", "median": rounded(median, 2), "sigma": sigma}


def draft_models(trials: pd.DataFrame, roved: bool) -> Iterator[str]:
    start, slope, difficulty = measure_start(trials)
    practice = trials.groupby(["task", "person"])["n"].sum().groupby("task").median().max()
    separate = {"by_group": True} if trials["group"].nunique() > 1 else {}
    yield ""
    yield "# The rest is all guesses. Each distribution is a prior for `psychsim fit`."
    yield line(0, "lapse", 0.02)
    yield line(0, "acuity", _lognormal(1, 0.4) | separate, "how much people differ from the start")
    if any(trials[column].nunique() > 1 for column in ("day", "session") if column in trials):
        yield line(0, "daily_variation", _lognormal(0.1, 0.6))
    if (trials["chance"].fillna(0.5) == 0.5).all():
        yield line(0, "habits", "typical", "side biases, drifts and leanings, as people have")
    yield line(0, "critic", "dual")
    yield line(0, "models")

    steady = {"kind": "parametric", "threshold": start, "slope": _lognormal(slope, 0.3)}
    if len(difficulty) > 1:
        # A model's subjects do not differ by task, so even a chance difference would reject it.
        steady["difficulty"] = {task: rounded(factor) for task, factor in difficulty.items()}
    learner = steady | {
        "final_threshold": _lognormal(_FINAL_SHARE * start, _FINAL_SIGMA) | separate,
        "time_constant": _lognormal(practice / 2, 0.8) | separate,
    }
    about = "thresholds change with practice, whatever the reason"
    yield from lines(1, "exponential", {"actor": learner}, about)
    yield from lines(1, "no_learning", {"actor": steady}, "thresholds stay as they are")
    if not (trials["chance"] == 0.5).all():
        return

    learning_rate = _lognormal(_TOTAL_RATE / practice, 1.2) | separate
    network = {"kind": "feedforward", "learning_rate": learning_rate}
    if (
        len(difficulty) > 1
    ):  # its untrained threshold goes with the inverse square of the slopes' SD
        network["slopes"] = {
            task: rounded(_SLOPES / factor**0.5) for task, factor in difficulty.items()
        }
    reward = {"actor": network, "acuity": _lognormal(_NAIVE / start, 0.4) | separate}
    yield from lines(1, "reward", reward, "learning from reward (Higgins & Herzog 2018)")
    if roved:
        about = "the same, but roving holds it back"
        yield from lines(1, "uncertain_reward", reward | {"critic": "uncertainty"}, about)
