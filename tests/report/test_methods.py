"""The methods text says what was done, all of it, and nothing else."""

import numpy as np
import pandas as pd
import pytest
from support import BOTH, ROOT, answered, design, weibull

import psychsim
from psychsim.core.kinds import KINDS
from psychsim.core.plan import Plan
from psychsim.protocol.loading import as_data
from psychsim.report.methods import describe_plan
from psychsim.report.study_text import describe_observers, describe_protocol, describe_study
from psychsim.study import study_of

STAIRCASE = {"kind": "staircase", "start": 0.4}


def described(*phases, **keys):
    protocol = as_data(psychsim.load_protocol(design(*phases, **keys)))
    return " ".join([*describe_protocol(protocol), describe_observers(protocol)])


def saved_methods(result, folder):
    return (result.save(folder) / "methods.md").read_text(encoding="utf-8")


def test_what_most_phases_share_is_said_once_and_an_exception_follows_its_phase():
    phases = [{"name": name, "procedure": STAIRCASE} for name in ("pretest", "train", "posttest")]
    phases[1] |= {"feedback": False}
    text = described(*phases)
    assert text.count("3-down, 1-up staircase") == text.count("Feedback followed every trial") == 1
    assert text.index('"train"') < text.index("There was no feedback") < text.index('"posttest"')
    assert "Except as stated above" in text and "Except" not in described(phases[0])


def test_a_task_that_departs_from_its_phase_is_named():
    text = described({"blocks": 2, "per_task": {"wide": {"feedback": 0.5}}}, tasks=BOTH)
    assert 'For the task "wide", feedback followed 50% of trials.' in text


def test_a_second_task_is_described_by_how_it_differs_in_the_experimenters_units():
    text = described({"blocks": 2}, tasks=BOTH)
    assert text.count("middle of three bars") == 1 and "jitter" not in text
    assert 'was like "narrow", except that the bars' in text and "30 arcmin apart" in text


def test_a_task_is_not_called_like_one_that_has_a_feature_which_it_lacks():
    tasks = {"noisy": {"kind": "gabor", "noise": 0.2}, "clear": "gabor"}
    assert "was like" not in described({"blocks": 2}, tasks=tasks, actor="parametric")


@pytest.mark.parametrize("kind", KINDS["task"])
def test_a_task_has_every_key_of_its_display_in_the_text(kind):
    stated = {
        "separation": 23, "inner_separation": 7, "length": 17, "gap": 1.5, "orientation": 41,
        "location": 13, "jitter": 2.5, "frames": 6, "frame_interval": 19, "drift": 0.7,
        "width_ratio": 0.45, "reliability": 88, "reference": 33, "tilt": 12, "frequency": 3.5,
        "envelope": 27, "noise": 0.15, "noise_orientation": 55, "noise_bandwidth": 66,
        "direction": 77, "dots": 99, "coherence": 0.85, "contrast": 0.35,
    }  # fmt: skip
    task = psychsim.load_protocol(design(tasks={"a": kind}, actor="parametric")).tasks["a"]
    keys = {key: stated[key] for key in task.display if key != "vary"}
    text = described(tasks={"a": {"kind": kind, **keys}}, actor="parametric")
    assert [key for key, value in keys.items() if f" {value}" not in text] == []


@pytest.mark.parametrize("procedure", ["fixed", "staircase", "pest", "quest_plus"])
def test_a_procedure_with_no_level_of_its_own_gives_the_tasks(procedure):
    tasks = {"wide": {"kind": "bisection", "level": 0.37}}
    assert " 0.37" in described({"procedure": procedure}, tasks=tasks)


def test_a_block_that_can_end_early_has_up_to_its_trials():
    text = described({"procedure": STAIRCASE | {"reversals": 8}, "trials": 90})
    assert "up to 90 trials" in text and "ended after 8 reversals" in text


def test_a_frozen_phase_is_told_from_another_of_its_name():
    sessions = [{"phases": [{"learning": False}]}, {"phases": [{}]}]
    assert 'switched off during "train" on day 1.' in described(sessions=sessions)


def test_a_plan_names_only_its_own_tests_with_their_bounds():
    contrast = {"of": "a", "shows": "no change", "within": 1.25, "against": "b"}
    conditions = {"a": {"group": "a", "before": {"day": 1}, "after": "post"}, "b": {"group": "b"}}
    plan = Plan.model_validate({"conditions": conditions, "contrasts": {"same": contrast}})
    text = " ".join(describe_plan(plan, alpha=0.05))
    assert 'in "a" was above 0.8 and below 1.25' in text and '"b" had to show a gain' in text
    assert 'from day 1 to phase "post"' in text and "two one-sided tests" in text
    assert [word for word in ("Holm", "two-sided", "HC3") if word in text] == []


def test_a_labs_selection_of_trials_and_its_restarting_blocks_are_counted(tmp_path):
    levels = np.tile([0.05, 0.1, 0.2, 0.4], 40)
    lab = answered(levels, weibull(levels, 0.2), cells=3)
    lab["day"] = np.tile(np.repeat([1, 2], 80), 3)
    lab["block"] = np.tile(np.repeat([1, 2], 40), 6)
    result = psychsim.analyze(lab, where={"level": ">0.07"}, chance=0.25, workers=1)
    text = saved_methods(result, tmp_path)
    assert "Only trials with level>0.07" in text and "Each gave 120 trials" in text
    assert "2 days and 4 blocks" in text and "The guess rate was 0.25" in text
    assert "one-sample t tests" in text and "left nobody out" in text
    assert [word for word in ("Welch", "paired", "simulated") if word in text] == []


def test_the_runs_of_earlier_releases_are_described_from_their_protocols():
    runs = [path.parent for path in (ROOT / "tests" / "stored").rglob("run.json")]
    assert runs
    for run in runs:
        study = study_of(run, by="none")
        text = " ".join(describe_study(study, pd.DataFrame({"n_trials": [1]})))
        assert "the phase" in text and "simulated with the random seed" in text


@pytest.mark.slow
def test_the_findings_say_what_was_simulated_and_what_each_contrast_required(tmp_path):
    scores = psychsim.score_findings(
        actor="feedforward", only="roving_bisection", subjects=2, seed=7, workers=1,
        settings={"actor.noise": 4.5},
    )  # fmt: skip
    text = saved_methods(scores, tmp_path)
    assert "2 subjects in each group and the random seed 7" in text and "noise: 4.5" in text
    assert "Otto" in text and "a factor of 1.1 for the threshold" in text
    assert all(criterion in text for criterion in scores.findings["criterion"])


@pytest.mark.slow
def test_theories_are_described_with_their_priors_and_what_was_held_out(tmp_path):
    improvement = {"distribution": "uniform", "low": 1.5, "high": 3}
    models = {
        "learns": {"actor": {"kind": "parametric", "improvement": improvement}},
        "steady": {"actor": "parametric"},
    }
    acuity = {"distribution": "lognormal", "median": 1, "sigma": 0.3}
    phase = {"blocks": 5, "trials": 40, "procedure": STAIRCASE}
    protocol = design(phase, actor="parametric", critic="dual", acuity=acuity, models=models)
    quick = {"simulations": 400, "workers": 1}
    fit = psychsim.fit(protocol, psychsim.simulate(protocol, workers=1), hold_out=2, **quick)
    designs = psychsim.discriminate(protocol, sizes=[4], **quick)
    of_fit = saved_methods(fit, tmp_path / "fit")
    assert "last 2 stages" in of_fit and "the shrinkage baseline" in of_fit
    for text in of_fit, saved_methods(designs, tmp_path / "designs"):
        assert "uniform from 1.5 to 3" in text and '"steady"' in text
        assert "lognormal with median 1 and log SD 0.3" in text


def test_subjects_who_are_in_both_groups_are_counted_once():
    levels = np.tile([0.05, 0.1, 0.2, 0.4], 10)
    lab = answered(levels, weibull(levels, 0.2), cells=3)
    crossover = pd.concat([lab.assign(group="drug"), lab.assign(group="sham")])
    text = describe_study(study_of(crossover), psychsim.analyze(crossover).thresholds)[0]
    assert '3 subjects, shared by the groups "drug" and "sham". Each gave 80 trials' in text
