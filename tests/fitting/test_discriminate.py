"""Designs that tell theories apart, and those that cannot."""

import pandas as pd
import pytest
from scipy.stats import norm
from support import design, refuse, succeed

import psychsim

ORDER = "sessions.0.phases.0.order"


@pytest.mark.slow
def test_roving_tells_a_dual_critic_from_an_uncertain_one_and_blocking_does_not(tmp_path):
    shorter = "--set", "sessions.0.phases.0.blocks=6", "--simulations", 800
    options = "--vary", f"{ORDER}=blocked,roving", "--sizes", "3,10", "--out", tmp_path
    said = succeed("discriminate", "rivals", *shorter, *options)
    assert f"The best design is {ORDER}=roving" in said
    assert '"single" and "dual" cannot be told apart' in said
    share = (
        pd.read_csv(tmp_path / "confusion.csv")
        .set_index([ORDER, "subjects", "true", "chosen"])
        .share
    )
    assert (
        share["roving", 10, "uncertain", "uncertain"]
        > 0.95
        > 0.8
        > share["blocked", 10, "uncertain", "uncertain"]
    )
    assert share["roving", 10, "dual", "uncertain"] < 0.05
    assert len(pd.read_csv(tmp_path / "designs.csv")) == 4 and (tmp_path / "report.html").exists()


@pytest.mark.slow
def test_accuracy_is_that_of_an_ideal_judge_and_falls_if_the_priors_may_be_off():
    def model(median):
        return {"acuity": {"distribution": "lognormal", "median": median, "sigma": 0.5}}

    phase = {"trials": 300, "procedure": "staircase"}
    study = design(
        phase, tasks={"t": "generic"}, actor="parametric", models={"a": model(1), "b": model(1.3)}
    )
    found = psychsim.discriminate(study, sizes=[4, 16], simulations=4000, workers=1).designs
    ideal = norm.cdf(0.2624 / 0.51 * found.subjects**0.5 / 2)  # half of the cohort means' d′
    assert found.accuracy.tolist() == pytest.approx(ideal, abs=0.06)
    assert found.accuracy_if_priors_are_off[1] < found.accuracy[1] - 0.1


def test_it_needs_rivals_and_sizes(tmp_path):
    assert "two or more `models`" in refuse("discriminate", "feedback", "--out", tmp_path)
    assert "whole numbers" in refuse("discriminate", "rivals", "--sizes", "0", "--out", tmp_path)
    assert "to 1,000" in refuse("discriminate", "rivals", "--sizes", "100000", "--out", tmp_path)
