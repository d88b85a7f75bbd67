"""Protocols, models and programs of earlier releases still work. Never regenerate stored/."""

import json
from importlib import import_module

import numpy as np
import pandas as pd
import pinning
import pytest
from ruamel.yaml import YAML
from support import ROOT

import psychsim
from psychsim.core.moved import MOVED

STORED = ROOT / "tests" / "stored"
RELEASE_2 = STORED / "release-2"
PROTOCOLS = {"release-1": STORED / "release-1"}
PROTOCOLS |= {release: STORED / release / "protocols" for release in pinning.COMMANDS}
# Verdicts now come from the stages, and `verdict_from` names those (docs/upgrading.md).
RESTATED = {"comparisons": ["verdict", "verdict_from", "warning"], "power": ["verdict_from"]}
# Training an attractor magnifies the last digit, so these keep only their old accuracy.
DRIFTING = {"fast_and_slow": {"replay": 0.834}, "position_variance": {"attractor": 0.856}}
# A random forest now compares the models, and the checks are others. These keep only their columns.
REMADE = {("fit", "models"), ("fit", "checks"), ("fit", "confusion")}
REMADE |= {("discriminate", "designs"), ("discriminate", "confusion")}


def stored(release, name):
    return json.loads((STORED / release / name).read_text(encoding="utf-8"))


TRIALS = {release: stored(release, "trials.json") for release in PROTOCOLS}


def assert_as_pinned(pinned, trials, groups):
    trials = trials[trials.trial <= pinned.get("first", np.inf)]
    for group in groups:
        old = pinned["groups"][group]
        new = pinning.fingerprint(trials[trials.group == group])
        assert new["digest"] == old["digest"], group
        for column in pinning.ROUNDED:
            assert new[column] == pytest.approx(old[column], rel=1e-4), (group, column)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::psychsim.core.errors.Notice")
@pytest.mark.parametrize(
    ("release", "name"), [(release, name) for release in TRIALS for name in TRIALS[release]]
)
def test_a_released_protocol_gives_its_old_trials(release, name):
    pinned = TRIALS[release][name]
    protocol = psychsim.load_protocol(PROTOCOLS[release] / f"{name}.yaml", pinned["set"])
    trials = psychsim.simulate(protocol, workers=1).trials
    drifting = DRIFTING.get(name, {})
    assert_as_pinned(pinned, trials, pinned["groups"].keys() - drifting.keys())
    for group, accuracy in drifting.items():
        rows = trials[trials.group == group]
        assert pinning.fingerprint(rows)["level"] == pytest.approx(pinned["groups"][group]["level"])
        assert rows.correct.mean() == pytest.approx(accuracy, abs=0.015)


@pytest.mark.parametrize("old", MOVED)
def test_a_moved_module_is_found_under_its_old_name(old):
    assert import_module(f"psychsim.{old}") is import_module(f"psychsim.{MOVED[old]}")


def assert_takes_the_old_arguments(name, old, new):
    """Old positions and defaults hold, and any new argument is optional."""
    positional = [argument for argument in old if argument[1] == "POSITIONAL_OR_KEYWORD"]
    assert new[: len(positional)] == positional, name
    defaults = {argument: default for argument, _, default in new}
    for argument, _, default in old:
        assert defaults.pop(argument) == default, (name, argument)
    named = {argument for argument, kind, _ in new if not kind.startswith("VAR_")}
    assert "required" not in [defaults[added] for added in named & set(defaults)], name


@pytest.mark.parametrize("release", pinning.COMMANDS)
def test_released_functions_and_classes_take_their_old_arguments(release):
    now = pinning.surface()
    surface = stored(release, "surface.json")
    for name, arguments in surface["functions"].items():
        assert_takes_the_old_arguments(name, arguments, now["functions"][name])
    for name, members in surface["classes"].items():
        assert set(members) <= set(now["classes"][name]), name
        for member, arguments in members.items():
            if arguments:
                assert_takes_the_old_arguments(member, arguments, now["classes"][name][member])


@pytest.mark.parametrize("part", ["options", "keys"])
@pytest.mark.parametrize("release", pinning.COMMANDS)
def test_released_options_and_protocol_keys_keep_their_defaults(release, part):
    now = pinning.surface()[part]
    for name, defaults in stored(release, "surface.json")[part].items():
        for key, old in defaults.items():
            if str(old).startswith("{"):  # a mapping, such as `timing`, may gain keys
                read = YAML(typ="safe").load
                assert read(old).items() <= read(now[name][key]).items(), (name, key)
            else:
                assert now[name][key] == old, (name, key)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("release", "case"),
    [(name, case) for name, cases in pinning.COMMANDS.items() for case in cases],
)
def test_a_released_command_writes_its_old_tables(release, case, tmp_path, monkeypatch):
    if case == "findings":  # a finding has versions, so the release's own is scored
        bases = YAML(typ="safe").load(RELEASE_2 / "inputs" / "basis.yaml")
        monkeypatch.setattr("psychsim.findings.models.shipped_bases", lambda: bases)
        monkeypatch.setattr("psychsim.findings.loading.CATALOGUE", RELEASE_2 / "inputs/catalogue")
    tables = pinning.tables_of(STORED / release, case, tmp_path)
    for file in (STORED / release / "tables" / case).glob("*.csv"):
        old = pd.read_csv(file)
        if release == "release-2":
            old = old.drop(columns=RESTATED.get(file.stem, []))
        if (case, file.stem) in REMADE:
            assert set(old.columns) <= set(tables[file.stem].columns)
            continue
        # The posterior's grid is in single precision, which processors round differently. A fit's
        # intervals for each person are the quantiles of 2,000 random draws.
        tolerance = 0.03 if file.stem == "parameters" else 5e-3
        pd.testing.assert_frame_equal(
            tables[file.stem][old.columns],
            old,
            check_dtype=False,
            rtol=tolerance,
            atol=1e-4,
            obj=file,
        )
