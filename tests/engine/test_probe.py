import numpy as np
import pandas as pd
import pytest
from scipy.optimize import brentq
from support import BOTH, design, weibull

import psychsim


@pytest.mark.parametrize("actor", ["feedforward", "parametric", "linear"])
def test_probing_never_changes_the_log(actor):
    protocol = design(
        {"blocks": 4, "trials": 30, "procedure": "staircase"}, tasks=BOTH, actor=actor
    )
    plain, probed = (psychsim.simulate(protocol | {"probe": n}) for n in (0, 25))
    pd.testing.assert_frame_equal(plain.trials, probed.trials, check_exact=True)
    assert (len(plain.truth), len(probed.truth)) == (0, 4 * 2 * 4)


def test_probes_follow_the_true_threshold_lapses_included():
    actor = {"kind": "parametric", "threshold": 0.6, "final_threshold": 0.1, "time_constant": 100}
    protocol = design({"blocks": 4}, actor=actor, critic="dual", lapse=0.1, subjects=100, probe=300)
    found = psychsim.simulate(protocol).truth.groupby("block").threshold.median()
    with_lapses = brentq(lambda level: weibull(level, 1, lapse=0.1) - 0.75, 0.1, 10)
    expected = with_lapses * (0.1 + 0.5 * np.exp(-80 * found.index / 100))
    assert found.tolist() == pytest.approx(list(expected), rel=0.06)


def test_a_threshold_beyond_what_the_task_can_show_is_marked():
    blind = {"kind": "parametric", "threshold": 50}
    truth = psychsim.simulate(
        design(tasks={"dots": "motion"}, actor=blind, probe=200, subjects=40)
    ).truth
    assert (truth.warning == "at the task's limit").all()
