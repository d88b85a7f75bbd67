"""A subject's trials depend on the seed, the group and the place in it, and on nothing else."""

import gc
import json

import pandas as pd
import pytest
from support import BOTH, design

import psychsim
from psychsim.engine.record import Record

PHASE = {"order": "roving", "blocks": 2, "trials": 40, "procedure": "staircase"}
RATE = {"distribution": "lognormal", "median": 0.002, "sigma": 0.3}
STUDY = design(
    PHASE,
    tasks=BOTH,
    subjects=5,
    actor={"kind": "feedforward", "learning_rate": RATE},
    lapse={"distribution": "uniform", "low": 0, "high": 0.1},
    groups={"one": {}, "other": {"critic": "dual"}},
)


def own_trials(protocol, group, place):
    trials = psychsim.simulate(protocol).trials.query("group == @group")
    own = trials[trials.subject == trials.subject.min() + place]
    return own.drop(columns=["group", "subject"]).reset_index(drop=True)


@pytest.mark.parametrize(
    "change",
    [{"subjects": 3}, {"subjects": 140}, {"groups": {"other": {"critic": "dual"}}}],
    ids=str,
)
def test_cohort_size_and_other_groups_change_nothing(change):
    pd.testing.assert_frame_equal(
        own_trials(STUDY | change, "other", 2), own_trials(STUDY, "other", 2), check_exact=True
    )


def test_subjects_groups_and_seeds_all_differ():
    trials = pd.concat(psychsim.simulate(STUDY | {"seed": n}).trials.assign(seed=n) for n in (0, 1))
    assert trials.groupby(["seed", "subject"]).side.agg(tuple).nunique() == 20
    assert sorted(trials.subject.unique()) == list(range(1, 11))


def test_a_stored_run_holds_the_same_trials_and_its_protocol_repeats_it(tmp_path):
    kept = psychsim.simulate(STUDY)
    stored = psychsim.simulate(STUDY, tmp_path, batch_size=2)
    again = psychsim.simulate(tmp_path / "protocol.yaml")
    for trials in stored.trials, again.trials, pd.read_parquet(tmp_path / "trials"):
        pd.testing.assert_frame_equal(trials, kept.trials, check_exact=True)
    pd.testing.assert_frame_equal(pd.read_csv(tmp_path / "subjects.csv"), kept.subjects)
    for name, array in kept.weights(7).items():
        assert (stored.weights(7)[name] == array).all()
    info = json.loads((tmp_path / "run.json").read_text())
    assert (info["format"], info["seed"], info["complete"]) == (3, 1, True)


def test_a_parameter_that_the_model_takes_once_can_still_differ_by_subject():
    inputs = {"distribution": "uniform", "low": 5, "high": 60}
    run = psychsim.simulate(design(actor={"kind": "feedforward", "inputs": inputs}))
    widths = [run.weights(subject)["synapses"].shape[-1] for subject in run.subjects.subject]
    assert widths == run.subjects.inputs.tolist()
    assert len(set(widths)) > 1


def test_progress_rises_to_the_total():
    told = []
    psychsim.simulate(STUDY, progress=lambda *counts: told.append(counts))
    assert told == sorted(told)
    assert (told[0], told[-1]) == ((0, 800), (800, 800))


def test_a_batchs_record_is_freed_without_waiting_for_the_garbage_collector():
    """Commands seldom collect garbage, so a large run would keep every batch's record."""
    psychsim.simulate(STUDY, workers=1)  # compiling leaves garbage that holds its callers
    gc.collect()
    gc.disable()
    try:
        before = sum(type(thing) is Record for thing in gc.get_objects())
        psychsim.simulate(STUDY, workers=1)
        after = sum(type(thing) is Record for thing in gc.get_objects())
    finally:
        gc.enable()
    assert after == before
