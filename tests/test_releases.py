"""Protocols, models and programs of earlier releases still work. Never regenerate stored/."""

import hashlib
import json
import os
import subprocess
import sys
from importlib import import_module

import numpy as np
import pytest
from support import ROOT

import psychsim
from psychsim.core.moved import MOVED

STORED = ROOT / "tests" / "stored" / "release-1"
PINNED = json.loads((STORED / "trials.json").read_text(encoding="utf-8"))
PRETRAINED = "position_variance"
EXACT = ["subject", "session", "day", "phase", "block", "trial", "time", "task", "side"]
EXACT += ["response", "correct", "feedback"]
ROUNDED = ["level", "evidence", "prediction_error", "gain"]  # processors may round these apart


def fingerprint(trials):
    text = trials[EXACT].to_csv(index=False, lineterminator="\n")
    order = np.arange(1, len(trials) + 1)
    return {"digest": hashlib.sha256(text.encode()).hexdigest()[:16]} | {
        column: float(np.abs(trials[column].to_numpy(float)) @ order) for column in ROUNDED
    }


def assert_as_pinned(name, trials, groups):
    pinned = PINNED[name]
    # change_based magnifies the last digit as it learns, so processors part after 1,000 trials.
    trials = trials[trials.trial <= pinned.get("first", np.inf)]
    for group in groups:
        old, new = pinned["groups"][group], fingerprint(trials[trials.group == group])
        assert new["digest"] == old["digest"], group
        assert [new[c] for c in ROUNDED] == pytest.approx([old[c] for c in ROUNDED], rel=1e-4)


def can_round_as_pinned():
    built = np.show_config("dicts")
    has_avx2 = {"AVX2", "X86_V3"} & set(built["SIMD Extensions"].get("found", ()))
    return bool(has_avx2) and "openblas" in built["Build Dependencies"]["blas"]["name"]


@pytest.mark.filterwarnings("ignore::psychsim.core.errors.Notice")
@pytest.mark.parametrize("name", [name for name in PINNED if name != PRETRAINED])
def test_a_protocol_of_the_first_release_gives_its_old_trials(name):
    protocol = psychsim.load_protocol(STORED / f"{name}.yaml", PINNED[name]["set"])
    assert_as_pinned(name, psychsim.simulate(protocol, workers=1).trials, PINNED[name]["groups"])


def test_pretrained_readouts_of_the_first_release_give_their_old_trials(tmp_path):
    """Pretraining an attractor magnifies the last digit, so this needs the pin's matrix routines.

    They are OpenBLAS's for AVX2, which only a new process can choose.
    """
    exact = can_round_as_pinned()
    settings = [f"--set={key}={value}" for key, value in PINNED[PRETRAINED]["set"].items()]
    command = [sys.executable, "-m", "psychsim", "run", STORED / f"{PRETRAINED}.yaml", *settings]
    command += ["--out", tmp_path / "run", "--workers", "1", "--no-report"]
    routines = {"OPENBLAS_CORETYPE": "Haswell"} if exact else {}
    subprocess.run(command, env=os.environ | routines, check=True)
    groups = [group for group in PINNED[PRETRAINED]["groups"] if exact or group != "attractor"]
    assert_as_pinned(PRETRAINED, psychsim.Run(tmp_path / "run").trials, groups)
    if not exact:
        pytest.skip("the other readouts agree, but the attractor's pin needs OpenBLAS and AVX2")


@pytest.mark.parametrize("old", MOVED)
def test_a_moved_module_is_found_under_its_old_name(old):
    assert import_module(f"psychsim.{old}") is import_module(f"psychsim.{MOVED[old]}")
