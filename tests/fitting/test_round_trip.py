"""Whatever a protocol made can be exported, drafted, checked and fitted."""

import os

import numpy as np
import pytest
from observers import Observers
from ruamel.yaml import YAML
from support import saved, succeed

import psychsim
from psychsim.fitting.fit import observe_people
from psychsim.fitting.inference.priors import theories
from psychsim.study import study_of

pytestmark = pytest.mark.filterwarnings("ignore::psychsim.core.errors.Notice")
PROTOCOLS = int(os.environ.get("PSYCHSIM_ROUND_TRIPS", 4))
PROCEDURES = [
    "staircase",
    {"kind": "staircase", "start": 0.6, "down": 2, "steps": [4, 2], "restart": "block"},
    {"kind": "staircase", "step_type": "lin", "steps": [0.03], "start": 0.4, "min": 0.01},
    {"kind": "staircase", "reversals": 6, "restart": "block"},
    {"kind": "constant", "levels": [0.1, 0.2, 0.4]},
    {"kind": "fixed", "level": 0.2},
    "quest_plus",
    "pest",
    "approximation",
]


def varied_protocol(seed):
    random = np.random.default_rng(seed)

    def pick(*options):
        return options[random.integers(len(options))]

    tasks = pick(["a"], ["a", "b"])
    alternatives = pick(2, 2, 2, 4, "yes_no")

    def phase(name):
        keys = {"name": name, "blocks": 2, "trials": pick(30, 40), "procedure": pick(*PROCEDURES)}
        keys["right_share"] = 0.5 if alternatives == 4 else pick(0.5, 0.7)
        orders = [{"order": "roving"}, {"order": "alternating"}, {"counterbalance": True}, {}]
        return keys | pick(*orders, {"tasks": tasks[:1]} if name == "train" else {})

    def sessions():
        training = {"repeat": pick(1, 2), "phases": [phase("train")]}
        return pick([training], [{"phases": [phase("pre")]}, training])

    return {
        "seed": seed,
        "subjects": pick(3, 6),
        "actor": {"kind": "parametric", "improvement": 1.5, "time_constant": 100},
        "acuity": {"distribution": "lognormal", "median": 1, "sigma": 0.2},
        "critic": "dual",
        "dropout": pick(0, 0, 0.2),
        "tasks": {name: {"kind": "generic", "alternatives": alternatives} for name in tasks},
        "groups": {name: {"sessions": sessions()} for name in pick(["all"], ["x", "y"])},
    }


def assert_is_accepted(protocol, data):
    """The fit refuses nothing after it has summarised the people."""
    rivals = theories(psychsim.load_protocol(protocol))
    people, _ = observe_people(study_of(data), rivals, False, 0)
    for group in people.values():
        assert not np.isnan(group.summaries.thresholds).all(axis=1).any()


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(PROTOCOLS))
def test_a_protocol_and_its_draft_both_accept_its_trials(seed, tmp_path):
    protocol = saved(varied_protocol(seed), tmp_path)
    data = tmp_path / "trials.csv"
    draft = tmp_path / "draft.yaml"
    psychsim.simulate(protocol, tmp_path / "run", workers=1)
    succeed("export", tmp_path / "run", "--out", data)
    succeed("new", "--from", data, draft)
    succeed("check", draft)
    assert_is_accepted(protocol, data)
    assert_is_accepted(draft, data)
    if seed % 4 == 0:
        keys = YAML(typ="safe").load(draft)
        keys["models"] = {"exponential": keys["models"]["exponential"]}
        fit = psychsim.fit(keys, data, simulations=400, workers=1)
        assert fit.parameters.estimate.between(fit.parameters.low, fit.parameters.high).all()


def drafted(trials):
    return YAML(typ="safe").load(psychsim.draft_protocol(trials))


def test_people_with_tasks_of_their_own_become_groups_and_a_blank_phase_gets_a_name():
    trials = Observers(4).study(4, 1).drop(columns="truth")
    trials["task"] = np.where(trials.subject % 2, "near", "far")
    trials["phase"] = np.where(trials.block < 3, "pre", None)
    keys = drafted(trials)
    assert set(keys["groups"]) == {"near", "far"}
    phases = keys["groups"]["far"]["sessions"][0]["phases"]
    assert [(each["name"], each["tasks"]) for each in phases] == [
        ("pre", ["far"]), ("unnamed", ["far"]),
    ]  # fmt: skip
    assert keys["models"]["exponential"]["actor"]["final_threshold"]["by_group"]
    assert_is_accepted(keys, trials)


def test_a_draft_keeps_the_share_of_trials_on_the_right_and_turns_habits_on():
    phase = {"blocks": 2, "trials": 300, "right_share": 0.8, "procedure": "staircase"}
    protocol = {"actor": "parametric", "tasks": {"a": "generic"}, "sessions": [{"phases": [phase]}]}
    keys = drafted(psychsim.simulate(protocol | {"subjects": 6}, workers=1).trials)
    assert (keys["sessions"][0]["phases"][0]["right_share"], keys["habits"]) == (0.8, "typical")


def test_a_declared_false_alarm_rate_drafts_a_yes_no_task_with_no_catch_trials():
    trials = Observers(3, task="yes/no").study(4, 1).query("level > 0")
    trials = trials.assign(correct=trials.response > 0)[["subject", "block", "level", "correct"]]
    keys = YAML(typ="safe").load(psychsim.draft_protocol(trials, chance="yes_no:0.1"))
    assert keys["tasks"]["all"]["alternatives"] == "yes_no"
    assert keys["sessions"][0]["phases"][0]["right_share"] == 1
    study = study_of(trials, chance="yes_no:0.1")
    _, messages = observe_people(study, theories(psychsim.load_protocol(keys)), False, 0)
    assert "false-alarm rate to be 0.02" in str(messages)


def test_a_draft_accepts_blocks_whose_tasks_come_in_long_runs():
    trials = Observers(16).study(4, 1).drop(columns="truth")
    trials = trials.assign(task=np.where(trials.block % 2, "a", "b"), block=(trials.block + 1) // 2)
    assert_is_accepted(drafted(trials), trials)
