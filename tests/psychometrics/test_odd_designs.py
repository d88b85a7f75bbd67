"""Plans and verdicts where people miss days or tasks, or the data cannot give a measure."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm

import psychsim
from psychsim import InputError

LEVELS = (0.25, 0.5, 0.7, 1, 1.4, 2, 4)


def stage(threshold, trials=210, levels=LEVELS, **columns):
    """Six subjects, with a Weibull curve of exponent 2 that reaches 75% at `threshold`."""
    random = np.random.default_rng([trials, *repr((threshold, columns)).encode()])
    level = random.choice(levels, 6 * trials)
    correct = random.random(6 * trials) < 1 - 0.5 ** (1 + (level / threshold) ** 2)
    subject = np.arange(1, 7).repeat(trials)
    return pd.DataFrame({"subject": subject, **columns, "level": level, "correct": correct})


def pre_and_post(gain=2, **columns):
    stages = [stage(1.4, phase="pre", **columns), stage(1.4 / gain, phase="post", **columns)]
    return pd.concat(stages, ignore_index=True)


def analysed(trials, condition=None, against=None, adjust=(), exclude=None, **options):
    conditions = {"a": condition or {}}
    contrast = {"of": "a", "shows": "change", "adjust": list(adjust)}
    if against:
        conditions["b"] = against
        contrast |= {"shows": "different", "against": "b"}
    plan = {"conditions": conditions, "contrasts": {"test": contrast}, "exclude": exclude or {}}
    return psychsim.analyze(trials, plan=plan, report=False, **options)


def test_those_who_stop_early_do_not_cost_a_plan_those_who_finish():
    trials = pd.concat([stage(2 * 0.7**day, day=day) for day in (1, 2, 3, 4)])
    result = analysed(trials[(trials.subject > 2) | (trials.day < 4)])
    assert result.contrasts.n.item() == 4
    assert result.contrasts.value.item() == pytest.approx(0.7**-3, rel=0.3)
    assert "It was measured from day 1 to day 4." in result.conclusions[0]
    assert result.conclusions[0].endswith("covariates: subject 1, subject 2.")


def test_someone_who_goes_further_is_not_said_to_lack_a_stage():
    trials = pd.concat([stage(1, 70, day=day) for day in (1, 2, 3)])
    warning = analysed(trials[(trials.subject == 1) | (trials.day < 3)]).contrasts.warning.item()
    assert "went on beyond" in warning
    assert "lack" not in warning


def test_with_a_named_last_stage_it_does_not_matter_how_long_people_went_on():
    trials = pd.concat([stage(1, 70, day=day) for day in (1, 2, 3)])
    trials = trials.query("(subject != 1 or day < 3) and (subject != 2 or day > 1)")
    row = analysed(trials, {"after": {"day": 2}}).contrasts.iloc[0]
    assert row.n == 5
    assert row.warning.endswith(": subject 2")


def test_a_task_that_was_never_tested_is_no_part_of_a_condition_between_tests():
    trials = pd.concat([pre_and_post(task="tested"), stage(1, phase="train", task="practised")])
    row = analysed(trials, {"before": "pre", "after": "post"}).contrasts.iloc[0]
    assert row.n == 6
    assert row.value == pytest.approx(2, rel=0.25)


def test_someone_who_lacks_a_whole_task_is_left_out_of_the_mean_over_tasks():
    trials = pd.concat([pre_and_post(3, task="a"), pre_and_post(1, task="b").query("subject > 2")])
    row = analysed(trials).contrasts.iloc[0]
    assert row.n == 4
    assert "subject 1, subject 2" in row.warning


def test_one_stages_threshold_is_the_level_itself_where_higher_is_harder():
    trials = pre_and_post().eval("level = 1 / level")
    result = analysed(trials, {"at": "post"}, {"at": "pre"}, harder="higher")
    assert result.contrasts.value.item() == pytest.approx(2, rel=0.25)


def test_stages_at_one_level_have_no_slope_and_their_thresholds_are_doubted():
    trials = pd.concat([stage(1, levels=[0.7], phase="pre"), stage(1, levels=[1.3], phase="post")])
    result = analysed(trials)
    assert "one level only" in result.contrasts.warning.item()
    assert "one level only" in result.comparisons.warning.item()
    assert not result.changes.measure.isin(["slope", "lapse"]).any()
    slope = analysed(trials, {"measure": "slope"}).contrasts.iloc[0]
    assert slope.n == 0
    assert "do not give this measure" in slope.warning


def test_a_subject_with_a_stage_of_a_few_trials_is_named():
    trials = pre_and_post()
    result = analysed(trials.drop(trials.query("subject == 3 and phase == 'post'").index[5:]))
    for table in result.contrasts, result.comparisons:
        assert "fewer than 20 trials: subject 3" in table.warning.item()


def test_conditions_with_the_same_subject_numbers_are_said_to_be_paired_and_pooled():
    trials = pd.concat([pre_and_post(2, age="young"), pre_and_post(1, age="old")])
    result = analysed(trials, {"where": {"age": "young"}}, {"where": {"age": "old"}})
    assert "6 subjects, paired" in result.conclusions[0]
    assert 'only the plan uses the column "age"' in result.comparisons.warning.item()


def test_the_rules_of_exclusion_hold_for_learning_curves_too():
    trials = stage(1)
    trials["correct"] &= (trials.subject != 2) | (trials.index % 2 == 0)
    result = analysed(trials, {"measure": "exponential"}, exclude={"accuracy_below": 0.55})
    assert "excludes them: subject 2" in result.contrasts.warning.item()


def test_words_where_a_plan_needs_numbers_stop_it_before_the_work():
    trials = pre_and_post()
    trials["age"] = (trials.subject + 20).astype(str).replace("21", "unknown")
    trials["confidence"] = np.where(trials.correct, "sure", "unsure")
    with pytest.raises(InputError, match='"age" has numbers, and also "unknown"'):
        analysed(trials, adjust=["age"])
    with pytest.raises(InputError, match="has words"):
        analysed(trials, {"measure": "confidence"})


def test_a_change_from_one_task_to_another_is_refused():
    trials = pd.concat([stage(1, 20, task="a"), stage(1, 20, task="b")])
    with pytest.raises(InputError, match="within a task"):
        analysed(trials, {"before": {"task": "a"}, "after": {"task": "b"}})


def test_a_plans_key_beside_analysis_is_not_ignored():
    plan = {"analysis": {"conditions": {}}, "exclude": {"accuracy_below": 0.6}}
    with pytest.raises(InputError, match="belongs under `analysis`"):
        psychsim.analyze(stage(1, 20), plan=plan)


@pytest.mark.parametrize("days", [("2024-02-28", "2024-03-05"), ("S2", "S10"), ("day 9", "Day_10")])
def test_dates_and_numbered_names_give_the_order_of_time_whatever_the_files_order(days):
    trials = pd.concat([stage(0.7, day=days[1]), stage(1.4, day=days[0])])
    row = psychsim.analyze(trials, report=False).comparisons.iloc[0]
    assert row.verdict == "better"
    assert row.verdict_from == " to ".join(days)


def test_a_retest_before_training_is_no_test_of_retention():
    phases = {"pre": 1.4, "retest": 1.4, "post": 0.7}
    trials = pd.concat([stage(threshold, 70, phase=name) for name, threshold in phases.items()])
    assert psychsim.analyze(trials, report=False).comparisons.comparison.tolist() == ["learned"]


@pytest.mark.parametrize("has_level", [True, False])
def test_retention_at_one_level_is_described_in_d_prime(has_level):
    correct = {"pre": 60, "post": 85, "retention": 75}
    rows = [
        {"subject": subject, "phase": phase, "level": 1.0, "correct": trial < count + subject}
        for subject in range(4)
        for phase, count in correct.items()
        for trial in range(100)
    ]
    trials = pd.DataFrame(rows) if has_level else pd.DataFrame(rows).drop(columns="level")
    analysis = psychsim.analyze(trials, report=False)
    row = analysis.comparisons.set_index("comparison").loc["retained"]
    before, after = (2 * norm.ppf((count + np.arange(4) + 0.5) / 101).mean() for count in (85, 75))
    assert row.d_prime_change == pytest.approx(after - before, abs=0.001)
    assert row.ratio == pytest.approx(after / before, abs=0.001)
    assert np.isnan(row.percent_improvement)
    assert analysis.learning.retention.notna().tolist() == [has_level] * 4


def test_d_prime_at_ceiling_is_said_to_hide_a_change():
    trials = pd.concat([stage(0.4, levels=[1], phase="pre"), stage(0.1, levels=[1], phase="post")])
    assert "above 95% correct" in psychsim.analyze(trials, report=False).comparisons.warning.item()


def test_one_observers_d_primes_at_different_levels_are_compared_with_a_warning():
    trials = pd.concat([stage(1, levels=[level], task=str(level)) for level in (0.7, 1.4)])
    table = psychsim.analyze(trials.query("subject == 1"), report=False).comparisons
    assert "different levels" in table.query("comparison == 'between conditions'").warning.item()
