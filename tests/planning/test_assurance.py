"""Power that admits a pilot's doubt, and the text that justifies a size."""

from functools import partial

import numpy as np
import pandas as pd
import pytest
from observers import Observers
from ruamel.yaml import YAML
from scipy import stats
from support import design

import psychsim
from psychsim.core.pilot import Effect, PlannedEffect
from psychsim.planning.pilot_effects import standardise
from psychsim.planning.sizing import Basis, Sizing
from psychsim.planning.t_power import draw_powers
from psychsim.report.power_page import justify_size

pytestmark = pytest.mark.filterwarnings("ignore::psychsim.core.errors.Notice")
QUICK = {"replicates": 12, "workers": 1}
PHASE = {"blocks": 3, "trials": 100, "procedure": "staircase"}
GAIN = {"distribution": "lognormal", "median": 3, "sigma": 0.1, "posterior": "gain"}
EFFECT = {"groups": ["all"], "tasks": ["t"], "sizes": [8], "outcome": "threshold"}


def fitted(**keys):
    """Half of its populations gain a factor of 3, and the others nothing."""
    draws = {"centre": "0 -1.1 " * 3, "spread": "1 " * 6}
    pilot = {"model": "m", "people": 8, "adequate": True, "learns": True, "no_learning": 0.3}
    pilot |= {"populations": {"gain": draws}, "effects": [EFFECT | {"change": 1.2, "cohens_d": 1}]}
    actor = {"kind": "parametric", "improvement": GAIN, "time_constant": 100}
    return design(PHASE, tasks={"t": "generic"}, actor=actor, critic="dual", pilot=pilot | keys)


def test_assurance_is_the_mean_power_over_the_populations_and_no_learning_is_not_in_it(tmp_path):
    result = psychsim.power(fitted(), out=tmp_path, sizes=8, **QUICK)
    row = result.power.iloc[0]
    assert row.verdict_power == 1 and row.assurance == pytest.approx((1 + 0.05) / 2, abs=0.08)
    assert row.assurance_low < 0.15 and row.assurance_high > 0.95
    assert result.conclusions[0].startswith("No size up to 8 subjects reaches 80% assurance")
    assert "no learning a probability of 0.30" in repr(result)
    methods = (tmp_path / "methods.md").read_text(encoding="utf-8")
    assert result.justification in methods and "3 blocks of 100 trials" in methods
    assert "none is justified" in (tmp_path / "report.html").read_text(encoding="utf-8")


@pytest.mark.slow
def test_the_doubt_survives_new_groups_and_a_plan_and_goes_with_the_pilot():
    conditions = {name: {"group": name} for name in ("trained", "control")}
    contrasts = {"more": {"of": "trained", "shows": "more", "against": "control"}}
    edited = fitted() | {
        "groups": {"trained": {}, "control": {"actor": "parametric"}},
        "analysis": {"conditions": conditions, "contrasts": contrasts},
    }
    row = psychsim.power(edited, sizes=10, **QUICK).power.iloc[0]
    assert row.contrast == "more" and row.assurance == pytest.approx(0.5, abs=0.12)
    assert "assurance" not in psychsim.power(edited | {"pilot": None}, sizes=2, **QUICK).power


@pytest.mark.parametrize("fault", ["adequate", "learns"])
def test_a_model_that_cannot_be_planned_from_gives_way_to_the_pilots_own_effect(fault):
    result = psychsim.power(fitted(**{fault: False}), sizes=8, **QUICK)
    assert 0.5 < result.power.assurance.item() < 0.7  # d = 1 ± 0.43, where 1 gives 0.68
    assert "pilot's own effect" in result.cautions[0]


def test_the_interval_from_a_pilots_own_effect_is_that_of_the_noncentral_t():
    effect = standardise(Effect(**EFFECT, change=1.5, cohens_d=1.5))
    low = np.quantile(draw_powers(effect, [8], 0.05, np.random.default_rng(1)), 0.025)
    noncentralities = np.linspace(0, 4, 401)
    bound = noncentralities[np.argmax(stats.nct.sf(1.5 * 8**0.5, 7, noncentralities) > 0.025)]
    assert low == pytest.approx(stats.nct.sf(stats.t.isf(0.025, 7), 7, bound), abs=0.05)


@pytest.mark.slow
def test_power_leaves_the_report_of_another_result_in_its_folder(tmp_path):
    study = design(PHASE, actor="parametric", subjects=2)
    psychsim.analyze(psychsim.simulate(study), out=tmp_path, workers=1)
    before = (tmp_path / "methods.md").read_text(encoding="utf-8")
    psychsim.power(study, out=tmp_path, sizes=2, replicates=2, workers=1)
    assert "2 subjects" in before and "3-down, 1-up staircase" in before
    assert (tmp_path / "methods.md").read_text(encoding="utf-8") == before
    assert (tmp_path / "power-report.html").exists()


@pytest.mark.slow
def test_a_pilots_plain_group_effect_is_fitted_by_group_and_gives_high_power(tmp_path):
    learners = Observers(4, change=3, time_constant=0.3).study(10, 1).assign(group="trained")
    others = Observers(4).study(10, 2).assign(group="control", subject=lambda t: t.subject + 10)
    trials = pd.concat([learners, others]).drop(columns="truth")
    keys = YAML(typ="safe").load(psychsim.draft_protocol(trials))
    keys["models"] = {"exponential": keys["models"]["exponential"]}
    keys["analysis"] = {
        "conditions": {name: {"group": name} for name in ("trained", "control")},
        "contrasts": {"more": {"of": "trained", "shows": "more", "against": "control"}},
    }
    keys["analysis"]["conditions"]["time"] = {"measure": "rt"}  # which the pilot lacks
    keys["analysis"]["contrasts"]["faster"] = {"of": "time", "shows": "gain"}
    keys["reaction_time"] = "typical"
    fit = psychsim.fit(keys, trials, out=tmp_path, simulations=400, workers=1)
    assert "edit it under" in (tmp_path / "fitted.yaml").read_text(encoding="utf-8")
    assert "a draft only guesses them" in (tmp_path / "methods.md").read_text(encoding="utf-8")
    final = fit.population.set_index(["parameter", "group"]).loc["final_threshold"]
    assert final.centre_high["trained"] < final.centre_low["control"]
    result = psychsim.power(fit.protocol, "control,trained", sizes=16, **QUICK)
    assert result.power.assurance.item() > 0.8 and result.power.verdict_power.item() > 0.8
    assert "In the pilot itself, control improves 0." in repr(result)
    del keys["analysis"]["conditions"]["time"], keys["analysis"]["contrasts"]["faster"]
    analysis = psychsim.analyze(trials, plan=keys, report=False, workers=1)
    value = analysis.contrasts.value.item()
    pilot = fit.protocol.pilot
    assert list(pilot.contrasts) == ["more"] and '"faster" was not measured' in str(fit.notes)
    error = analysis.contrasts.standard_error.item()
    assert pilot.contrasts["more"].standard_error == pytest.approx(error, rel=1e-3)
    one, other = (np.log(rows.change) for _, rows in analysis.learning.groupby("group"))
    (between,) = (effect for effect in pilot.effects if len(effect.groups) == 2)
    t = stats.ttest_ind(one, other).statistic
    assert abs(between.cohens_d) == pytest.approx(abs(t) * (2 / 10) ** 0.5, rel=1e-3)
    planned = psychsim.power(tmp_path / "fitted.yaml", sizes=3, replicates=2, workers=1)
    assert f'In the pilot itself, the contrast "more" had a value of {value:.3g}' in repr(planned)


def test_the_methods_of_a_plan_state_its_alpha_and_that_more_means_more_improvement(tmp_path):
    conditions = {name: {"group": name} for name in ("a", "b")}
    contrasts = {"more": {"of": "a", "shows": "more", "against": "b"}}
    study = fitted(learns=False) | {
        "groups": {"a": {}, "b": {}},
        "analysis": {"conditions": conditions, "contrasts": contrasts},
    }
    psychsim.power(study, out=tmp_path, sizes=3, replicates=2, alpha=0.01, workers=1)
    methods = (tmp_path / "methods.md").read_text(encoding="utf-8")
    assert "one-sided at 1%" in methods and "at 5%" not in methods
    assert "measured the improvement of the threshold" in methods
    assert "rules learning out, so these figures are unreliable" in methods


def test_the_justified_size_is_one_at_which_every_contrast_has_enough_power():
    table = pd.DataFrame(
        {"contrast": list("aaabbb"), "subjects": [4, 8, 16] * 2}
        | {"power": [0.81, 0.78, 0.9, 0.5, 0.85, 0.95], "power_low": 0, "power_high": 1}
        | {"replicates": 100, "alpha": 0.05, "value": 2, "exploratory": False}
        | {"completed": [4, 8, 16] * 2}
    )
    text = justify_size(Sizing(table, Basis.STATED))
    assert "for every contrast was 16 per group" in text
    assert 'With 16 per group, the power for "a" was 90%' in text
    table["exploratory"] = table.contrast == "b"
    assert "that is not exploratory was 4 per group" in justify_size(Sizing(table, Basis.STATED))


def test_the_methods_of_one_group_at_one_level_name_d_prime_and_a_one_sample_test(tmp_path):
    procedure = {"kind": "constant", "levels": [0.2]}
    study = design(PHASE | {"procedure": procedure}, actor="parametric")
    result = psychsim.power(study, out=tmp_path, sizes=3, replicates=2, workers=1)
    methods = (tmp_path / "methods.md").read_text(encoding="utf-8")
    assert result.power.outcome.item() == "d_prime"
    assert "measured as d′" in methods and "Weibull" not in methods
    assert "one-sample t test" in methods and "Welch" not in methods


@pytest.mark.parametrize("bounds", [None, (0.1, np.inf), (-np.inf, 0), (-0.2, 0.7)])
def test_a_precise_pilot_gives_the_power_of_simulated_t_tests(bounds):
    random = np.random.default_rng(1)
    samples = [  # unlike in their sizes and in their SDs, which are 0.55 and 0.15
        {"people": 4_000_000, "standard_error": 0.55 / 2000},
        {"people": 1_000_000, "standard_error": 0.15 / 1000},
    ]
    effect = PlannedEffect(estimate=0.3, df=1e6, samples=samples)
    one, other = random.normal([[[0.3]], [[0]]], [[[0.55]], [[0.15]]], (2, 4000, 20))
    welch = partial(stats.ttest_ind, axis=1, equal_var=False)
    if bounds:
        above, below = np.clip(bounds, -99, 99)
        p = np.maximum(
            welch(one - above, other, alternative="greater").pvalue,
            welch(one - below, other, alternative="less").pvalue,
        )
    else:
        p = welch(one, other).pvalue
    power = draw_powers(effect, [20], 0.05, random, bounds).mean()
    assert power == pytest.approx((p < 0.05).mean(), abs=0.03)


def with_pilot_contrast(**contrast):
    """The pilot's gain is 1 SD, in 8 people. Its model was not adequate."""
    conditions = {"all": {"tasks": "t"}}
    tried = {"conditions": conditions, "contrasts": {"old": {"of": "all", "shows": "change"}}}
    effect = {"estimate": 0.2, "df": 7, "samples": [{"people": 8, "standard_error": 0.2 / 8**0.5}]}
    study = fitted(adequate=False, plan=tried, contrasts={"old": effect})
    plan = {"conditions": conditions, "contrasts": {"new": {"of": "all"} | contrast}}
    return study | {"analysis": plan}


def test_a_plan_is_sized_from_the_pilots_own_contrast_if_the_model_is_not_adequate():
    either, gain, loss = (
        psychsim.power(with_pilot_contrast(shows=shows), sizes=8, **QUICK)
        for shows in ("change", "gain", "loss")
    )
    unplanned = psychsim.power(fitted(adequate=False), sizes=8, **QUICK).power.assurance.item()
    assert either.power.assurance.item() == pytest.approx(unplanned, abs=0.01)
    assert loss.power.assurance.item() < 0.02 < unplanned < gain.power.assurance.item()
    assert 'the contrast "new" had a value of 1.22 (95% interval 1.03 to 1.44' in gain.justification
    assert "pilot's own effect" in gain.cautions[0]


def test_a_contrast_that_was_edited_after_the_fit_does_not_get_the_pilots_value():
    study = with_pilot_contrast(shows="gain")
    study["analysis"] = study["analysis"] | {"conditions": {"all": {"after": {"block": 2}}}}
    result = psychsim.power(study, sizes=3, replicates=2, workers=1)
    assert 'own value is not known for "new"' in repr(result)
    assert "on t, the subjects improve by a factor of 1.2" in repr(result)
    assert "Do not size a study on them" in result.cautions[-1]
