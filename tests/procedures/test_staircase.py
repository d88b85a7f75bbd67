import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import BOTH, levels_met, settings, trials_of

ROOMY = {"kind": "bisection", "separation": 100}
RESPONSES = [1, 1, 0, 1, 1, 1, 0, 0, 1, 1, 1]
LINEAR = {"kind": "staircase", "start": 10, "step_type": "lin", "steps": [4, 2, 1]}


@pytest.mark.parametrize(
    ("initial_rule", "levels"),
    [
        (True, [10, 6, 2, 4, 4, 4, 3, 4, 5, 5, 5]),
        (False, [10, 10, 10, 14, 14, 14, 12, 13, 14, 14, 14]),
    ],
)
def test_levels_are_those_of_psychopys_stair_handler(initial_rule, levels):
    assert levels_met(RESPONSES, ROOMY, **LINEAR, initial_rule=initial_rule)[0] == levels


def test_the_estimate_is_the_mean_reversal_after_the_first_two():
    _, staircase = levels_met(RESPONSES, ROOMY, **LINEAR)  # it reverses at 2, 4, 3 and 5
    assert staircase.estimate().item() == 4


@pytest.mark.parametrize(("step_type", "factor"), [("db", 10 ** (0.5 / 20)), ("log", 10**0.5)])
def test_ratio_steps_multiply(step_type, factor):
    met, _ = levels_met([1, 0, 0], kind="staircase", steps=0.5, step_type=step_type, up_factor=2)
    assert met == pytest.approx([0.2, 0.2 / factor, 0.2 * factor])


@pytest.mark.parametrize(
    ("rule", "accuracy"),
    [
        ({"down": 2}, 0.5 ** (1 / 2)),  # Levitt (1971)
        ({"down": 3}, 0.5 ** (1 / 3)),
        ({"down": 4}, 0.5 ** (1 / 4)),
        ({"down": 1, "up_factor": 3}, 3 / 4),  # Kaernbach (1991)
    ],
    ids=str,
)
def test_a_staircase_settles_on_the_accuracy_that_its_rule_implies(rule, accuracy):
    procedure = {"kind": "staircase", "steps": 0.5, **rule}
    trials = trials_of({"trials": 1500, "procedure": procedure}, actor="parametric", subjects=40)
    assert trials.query("trial > 300").correct.mean() == pytest.approx(accuracy, abs=0.008)
    assert settings("procedure", **procedure).target() == pytest.approx(accuracy)


def test_the_stated_target_holds_when_several_errors_make_a_step_up():
    procedure = {"kind": "staircase", "steps": 0.5, "down": 5, "up": 2}
    trials = trials_of({"trials": 2500, "procedure": procedure}, actor="parametric", subjects=40)
    target = settings("procedure", **procedure).target()
    assert trials.query("trial > 500").correct.mean() == pytest.approx(target, abs=0.01)


@pytest.mark.parametrize("step_type", ["db", "log", "lin"])
@pytest.mark.parametrize("correct", [True, False])
def test_a_subject_who_is_always_right_or_always_wrong_meets_finite_levels(step_type, correct):
    met, staircase = levels_met([correct] * 2000, kind="staircase", steps=3, step_type=step_type)
    assert met[-1] == pytest.approx(0 if correct else staircase.max_level.item(), abs=1e-6)
    assert step_type == "lin" or min(met) > 0
    assert np.isfinite(staircase.estimate())


@given(
    responses=st.lists(st.booleans(), min_size=2, max_size=60),
    step_type=st.sampled_from(["db", "log", "lin"]),
    steps=st.lists(st.floats(1e-3, 1e3), min_size=1, max_size=3),
    down=st.integers(1, 4),
    up=st.integers(1, 3),
)
def test_levels_keep_their_bounds_and_never_move_against_the_answer(responses, **rule):
    met, _ = levels_met(responses, kind="staircase", min=0.05, max=2, **rule)
    assert 0.05 <= min(met) <= max(met) <= 2
    assert (np.diff(met) * np.where(responses[:-1], -1, 1) >= 0).all()


@pytest.mark.parametrize(
    ("restart", "track"), [("phase", []), ("session", ["session"]), ("block", ["block"])]
)
def test_each_subject_and_task_has_its_own_track_until_it_restarts(restart, track):
    procedure = {"kind": "staircase", "restart": restart}
    phase = {"order": "roving", "blocks": 2, "trials": 30, "procedure": procedure}
    trials = trials_of(tasks=BOTH, sessions=[{"repeat": 2, "phases": [phase]}])
    for _, own in trials.groupby(["subject", "task", *track]):
        assert own.level.tolist() == levels_met(own.correct, kind="staircase")[0]
