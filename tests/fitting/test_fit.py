"""Whole fits, of people who were simulated apart from the models or whose truth is known."""

import numpy as np
import pandas as pd
import pytest
from observers import Observers
from support import own_model, public_data, refuse, saved, succeed

import psychsim
from psychsim.fitting.fit import observe_people
from psychsim.fitting.inference.priors import theories
from psychsim.protocol.document import read_document
from psychsim.study import study_of

pytestmark = pytest.mark.filterwarnings("ignore::psychsim.core.errors.Notice")


def lognormal(median, sigma):
    return {"distribution": "lognormal", "median": median, "sigma": sigma}


STAIRCASE = {"kind": "staircase", "start": 2, "initial_rule": False}
STEADY = {"kind": "parametric", "threshold": 1}
LEARNER = STEADY | {"time_constant": 90, "final_threshold": lognormal(0.6, 0.3)}
STUDY = {
    "tasks": {"task": "generic"},
    "sessions": [{"phases": [{"blocks": 6, "trials": 60, "procedure": STAIRCASE}]}],
    "critic": "dual",
    "lapse": 0.02,
    "acuity": lognormal(1, 0.3),
    "models": {"learning": {"actor": LEARNER}, "steady": {"actor": STEADY}},
}
QUICK = {"simulations": 800, "workers": 1}


def people(count=24, seed=1, **keys):
    return Observers(**keys).study(count, seed).drop(columns="truth")


@pytest.fixture(scope="module")
def learners(tmp_path_factory):
    """Some miss a block, and some drop out."""
    folder, trials = tmp_path_factory.mktemp("fit"), people(change=2, time_constant=0.25)
    gone = (trials.subject <= 4) & (trials.block == 2) | (trials.subject > 20) & (trials.block > 4)
    trials[~gone].to_csv(folder / "pilot.csv", index=False)
    arguments = saved(STUDY, folder), folder / "pilot.csv", "--out", folder / "fit"
    return folder / "fit", succeed("fit", *arguments, "--hold-out", 2, "--simulations", 800)


@pytest.mark.slow
def test_learners_are_fitted_by_learning_and_not_by_its_absence(learners):
    folder, said = learners
    models = pd.read_csv(folder / "models.csv", index_col="model")
    assert models.probability["learning"] > 0.95
    assert models.adequate.tolist() == models.named.tolist() == [True, False]
    assert "predictive check" in (folder / "methods.md").read_text(encoding="utf-8")
    assert '"steady" is not adequate: the improvement' in said
    population = pd.read_csv(folder / "population.csv").set_index(["model", "parameter"])
    assert population.centre["learning", "final_threshold"] == pytest.approx(0.49, rel=0.25)
    assert population.spread["learning", "acuity"] == pytest.approx(0.25, abs=0.13)
    confusion = pd.read_csv(folder / "confusion.csv")
    assert (confusion.share[confusion.true == confusion.chosen] > 0.9).all()
    assert "People against each model" in (folder / "report.html").read_text(encoding="utf-8")


def test_missed_blocks_keep_their_place_and_each_persons_last_stages_are_forecast(learners):
    seen = pd.read_csv(learners[0] / "observed.csv").groupby("subject").stage.agg(list)
    assert (seen[1], seen[24]) == ([1, 3, 4, 5, 6], [1, 2, 3, 4])
    forecast = pd.read_csv(learners[0] / "forecast.csv").query("model == 'learning'")
    assert forecast.groupby("subject").stage.agg(list)[[1, 24]].tolist() == [[5, 6], [3, 4]]
    assert forecast.observed.between(forecast.low, forecast.high).mean() > 0.82
    errors = pd.read_csv(learners[0] / "forecast_errors.csv", index_col="forecaster").error
    assert errors["learning"] < min(errors["steady"], errors["the last stage carried forward"])


@pytest.mark.slow
def test_the_fitted_protocol_runs_and_has_the_peoples_improvement(learners, tmp_path):
    fitted = learners[0] / "fitted.yaml"
    run = psychsim.simulate(psychsim.load_protocol(fitted, {"subjects": 100}))
    assert psychsim.analyze(run).comparisons.trend_ratio[0] == pytest.approx(2, rel=0.25)
    said = succeed("power", fitted, "--sizes", "3,12", "--replicates", 20, "--out", tmp_path)
    assert "subjects improve by a factor of" in said
    assert pd.read_csv(tmp_path / "power.csv").trend_power[1] > 0.8
    assert "assurance" in said and "In the pilot itself" in said


@pytest.mark.slow
def test_held_out_stages_have_no_effect_on_the_fit():
    trials, study = people(8, change=2), STUDY | {"models": {"one": {"actor": LEARNER}}}
    other = trials.assign(response=trials.side.where(trials.block == 6, trials.response))
    other.loc[(other.block == 6) & (other.index % 2 == 0), "response"] = 1
    one, two = (psychsim.fit(study, t, hold_out=1, **QUICK) for t in (trials, other))
    pd.testing.assert_frame_equal(one.parameters, two.parameters)
    pd.testing.assert_series_equal(one.forecast.predicted, two.forecast.predicted)
    assert not np.allclose(one.forecast.observed, two.forecast.observed)


@pytest.mark.slow
def test_a_learning_rate_is_recovered_and_an_idle_parameter_is_said_not_to_be():
    actor = {
        "kind": "feedforward",
        "learning_rate": lognormal(0.001, 1),
        "forgetting": lognormal(0.01, 0.5),
    }
    phase = {"blocks": 10, "trials": 80, "procedure": {"kind": "staircase", "start": 0.3}}
    study = {
        "subjects": 120,
        "actor": actor,
        "tasks": {"t": "bisection"},
        "sessions": [{"phases": [phase]}],
    }
    run = psychsim.simulate(study, workers=1)
    found = psychsim.fit(study, run.trials[["subject", "block", "level", "correct"]], **QUICK)
    own, true = (
        found.parameters.query("parameter == 'learning_rate'"),
        run.subjects.learning_rate.to_numpy(),
    )
    assert np.corrcoef(np.log([own.estimate, true]))[0, 1] > 0.7
    assert np.mean((own.low <= true) & (true <= own.high)) > 0.85
    assert found.recovery.set_index("parameter").identified.to_dict() == {
        "learning_rate": True,
        "forgetting": False,
    }
    assert '"forgetting" is not identified' in repr(found)


@pytest.mark.slow
def test_people_who_get_worse_make_every_learning_model_inadequate():
    gains = STEADY | {"final_threshold": {"distribution": "uniform", "low": 0.2, "high": 1}}
    study = STUDY | {"models": {"learning": {"actor": gains}, "steady": {"actor": STEADY}}}
    found = psychsim.fit(study, people(change=0.55), **QUICK)
    assert not found.models.adequate.any()
    assert found.conclusions[0].startswith("No model is adequate")


@pytest.mark.slow
def test_priors_that_miss_the_people_are_named_and_do_not_decide_between_twins():
    models = {name: {"acuity": lognormal(median, 0.2)} for name, median in (("a", 1.7), ("b", 2))}
    found = psychsim.fit(STUDY | {"actor": STEADY, "models": models}, people(40), **QUICK)
    assert found.models.probability.max() < 0.95
    assert found.conclusions[0].startswith("The data do not decide")
    assert 'people lie outside the prior of "acuity"' in repr(found)


@pytest.mark.slow
def test_a_users_actor_is_fitted_alike_on_workers_and_its_result_runs_elsewhere(tmp_path):
    study = read_document(own_model(tmp_path)).data
    study["subjects"] = 6
    study["sessions"][0]["phases"][0] |= {"blocks": 2, "trials": 40}
    file = saved(study, tmp_path)
    run = psychsim.simulate(file)
    one = psychsim.fit(file, run, simulations=400, workers=1)
    two = psychsim.fit(file, run, tmp_path / "out", simulations=400, workers=2)
    pd.testing.assert_frame_equal(one.parameters, two.parameters)
    assert (tmp_path / "out" / "sharpening.py").exists()


def changed(**keys):
    phase = STUDY["sessions"][0]["phases"][0] | keys
    return STUDY | {"sessions": [{"phases": [phase]}]}


@pytest.mark.parametrize(
    ("protocol", "message"),
    [
        (
            changed(blocks=4),
            'have 6 blocks of the task "task", and the protocol 4 (see subject 1, 2',
        ),
        (changed(blocks=9), 'have 6 blocks of the task "task", and the protocol 9'),
        (
            changed(trials=100),
            'have 60 trials of the task "task" in its block 1, and the protocol 100',
        ),
        (changed(procedure="fixed"), "people's levels follow their answers"),
        (STUDY | {"tasks": {"a": "generic", "b": "generic"}}, "they name no task, and it has a, b"),
        (STUDY | {"groups": {"a": {}, "b": {}}}, "they name no group"),
        (STUDY | {"tasks": {"t": {"kind": "generic", "alternatives": 4}}}, "chance"),
    ],
)
def test_data_that_do_not_match_the_protocol_stop_with_the_difference(protocol, message):
    with pytest.raises(psychsim.InputError, match="do not match") as error:
        psychsim.fit(protocol, people(4))
    assert message in str(error.value)


def messages_of_matching(protocol, trials):
    rivals = theories(psychsim.load_protocol(protocol))
    return " ".join(map(str, observe_people(study_of(trials), rivals, False, 0)[1]))


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"down": 2}, "`down` is 3 for people and 2"),
        ({"start": 20}, "`start` is 2 for people and 20"),
        ({"steps": 0.5}, "last step"),
    ],
)
def test_another_rule_of_the_staircase_only_gives_a_warning(keys, message):
    assert message in messages_of_matching(changed(procedure=STAIRCASE | keys), people(4))


def test_each_phase_is_compared_with_its_own_procedure_and_people_may_drop_out():
    phases = [
        {"name": "pre", "trials": 60, "procedure": "quest_plus"},
        {"blocks": 2, "procedure": {"kind": "staircase", "start": 0.6}},
    ]
    sessions = [{"repeat": 2, "phases": phases}]
    protocol = {"actor": "parametric", "tasks": {"a": "generic"}, "sessions": sessions}
    protocol |= {"subjects": 8, "dropout": 0.3}
    assert "protocol" not in messages_of_matching(protocol, psychsim.simulate(protocol).trials)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda t: t.assign(response=1), "at floor"),
        (lambda t: t.assign(response=t.side), "at ceiling"),
        (lambda t: t.assign(level=1 / t.level), "falls as the level rises"),
    ],
)
def test_answers_that_hold_no_thresholds_stop_the_fit(change, message):
    with pytest.raises(psychsim.InputError, match=message):
        psychsim.fit(STUDY, change(people(4, levels=(0.5, 1, 2))))


@pytest.mark.slow
def test_the_better_of_two_wrong_models_is_not_named():
    after = np.arange(6)[:, None] > np.arange(24) % 5
    trials = Observers().study(24, 1, np.where(after, 0.35, 1)).drop(columns="truth")
    found = psychsim.fit(STUDY, trials, simulations=400, workers=1)
    assert found.models.probability[0] > 0.8 and not found.models.named.any()
    assert found.conclusions[0].startswith("No model is adequate")


@pytest.mark.slow
def test_a_stated_trait_is_recovered_and_typical_ones_are_not_fitted():
    bias = {"distribution": "normal", "mean": 0, "sd": 0.5}
    keys = {"habits": {"bias": bias}, "reaction_time": {"median": lognormal(0.7, 0.3)}}
    study = changed(blocks=3) | {"models": {}, "actor": STEADY, "subjects": 30, **keys}
    run = psychsim.simulate(study, workers=1)
    estimates = psychsim.fit(study, run, simulations=400, workers=1).parameters
    assert set(estimates.parameter) == {"acuity", "habits_bias", "reaction_time_median"}
    for name in "habits_bias", "reaction_time_median":
        values = estimates.estimate[estimates.parameter == name]
        assert np.corrcoef(values, run.subjects[name])[0, 1] > 0.6


def test_a_critics_setting_is_a_parameter_and_each_subject_gets_the_value_drawn():
    study = changed(blocks=1) | {"models": {}, "subjects": 2}
    varied = psychsim.load_protocol(study, {"critic.window": lognormal(10, 1)})
    assert "critic_window" in [each.name for each in theories(varied)[0].parameters]
    run = psychsim.simulate(varied, workers=1)
    first, second = run.subjects.critic_window.tolist()
    fixed = psychsim.simulate(psychsim.load_protocol(study, {"critic.window": second}), workers=1)
    same = run.trials.prediction_error == fixed.trials.prediction_error
    assert first != second and same.groupby(run.trials.subject).all().tolist() == [False, True]


def test_another_order_of_tasks_and_other_units_are_named():
    constant = {"kind": "constant", "levels": [0.5, 1, 2]}
    both = {"tasks": {"a": "generic", "b": "generic"}}
    roved = psychsim.load_protocol(
        changed(order="roving", procedure=constant) | both, model="steady"
    )
    trials = psychsim.simulate(roved).trials
    with pytest.raises(psychsim.InputError, match=r"task changes on [45]\d% of people's trials"):
        psychsim.fit(changed(order="alternating", procedure=constant) | both, trials)
    with pytest.raises(psychsim.InputError, match="levels are 60 times"):
        psychsim.fit(roved, trials.assign(level=60 * trials.level))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--hold-out 6", "leaves nothing to fit"),
        ("--hold-out -1", "a whole number of stages"),
        ("--simulations 10", "from 400"),
        ("--set groups.all.lapse=0.1", "has its own lapse"),
    ],
)
def test_bad_options_are_refused(options, message, tmp_path):
    people(3).to_csv(tmp_path / "pilot.csv", index=False)
    files = saved(STUDY | {"groups": {"all": {}}}, tmp_path), tmp_path / "pilot.csv"
    assert message in refuse("fit", *files, "--out", tmp_path / "fit", *options.split())


@pytest.mark.slow
def test_urais_people_are_forecast_better_than_by_their_last_session(tmp_path):
    data = public_data("learning_motion_5sessions_urai2017.csv")
    succeed("new", "--from", data, tmp_path / "urai.yaml")
    study = read_document(tmp_path / "urai.yaml").data
    study["models"] = {"exponential": study["models"]["exponential"]}
    errors = psychsim.fit(study, data, by="session", hold_out=2, **QUICK).forecast_errors
    assert errors.error[0] < errors.error[1] < 0.27 and errors.coverage[0] > 0.85
