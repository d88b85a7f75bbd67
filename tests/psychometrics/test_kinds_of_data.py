"""Thresholds from the levels, tasks and columns that labs really have."""

import numpy as np
import pandas as pd
import pytest
from observers import Observers
from scipy.stats import norm
from support import answered, design, succeed, weibull

import psychsim
from psychsim import InputError

pytestmark = pytest.mark.filterwarnings("ignore:.*only a task with")

LEVELS = np.tile(np.geomspace(0.04, 0.8, 8), 25)
CLEAN = answered(LEVELS, weibull(LEVELS, 0.2), cells=3)


def fitted(trials, **options):
    return psychsim.analyze(trials, **options).thresholds


def covered(cells, truth):
    return ((cells.threshold_low < truth) & (truth < cells.threshold_high)).mean()


@pytest.mark.slow
@pytest.mark.parametrize(("dispersion", "least", "most"), [(1e-3, 0.92, 0.98), (0.2, 0.88, 0.98)])
@pytest.mark.parametrize("per_level", [40, 100])
def test_intervals_hold_the_truth_for_stable_and_unstable_observers(
    dispersion, least, most, per_level
):
    random, levels = np.random.default_rng(1), np.tile(np.geomspace(0.06, 0.6, 7), 1500)
    p, size = weibull(levels, 0.2, lapse=0.02), dispersion**-2 - 1
    correct = random.binomial(per_level, random.beta(p * size, (1 - p) * size))
    counts = pd.DataFrame(
        {"subject": np.arange(len(p)) // 7, "level": levels, "n_correct": correct}
    )
    assert least <= covered(fitted(counts.assign(n_trials=per_level)), 0.203) <= most


@pytest.mark.slow
def test_levels_on_a_pedestal_give_a_threshold_among_them():
    levels = np.tile(np.arange(1, 13), 15)
    cells = fitted(answered(100 + levels, weibull(levels, 4), cells=40))
    assert cells.threshold.median() == pytest.approx(104, abs=0.5)
    assert cells.threshold.between(101, 107).mean() >= 0.95


def test_levels_over_five_decades_give_a_threshold_near_their_low_end():
    levels = np.tile(np.geomspace(1e-5, 1, 11), 10)
    cells = fitted(answered(levels, weibull(levels, 5e-5, lapse=0.02), cells=100))
    assert cells.threshold.between(1e-5, 2.5e-4).mean() > 0.95
    assert covered(cells, 5e-5) > 0.9


@pytest.mark.slow
@pytest.mark.parametrize("alternatives", [4, "yes_no"])
def test_a_run_and_its_exports_know_their_chance(tmp_path, alternatives):
    tasks = {"t": {"kind": "generic", "alternatives": alternatives}, "two": "generic"}
    phase = {"order": "roving", "trials": 600, "procedure": {"kind": "staircase", "down": 2}}
    actor = {"kind": "parametric"} | ({"false_alarms": 0.2} if alternatives == "yes_no" else {})
    run = psychsim.simulate(design(phase, tasks=tasks, actor=actor, subjects=20), tmp_path / "run")
    cells = fitted(run.path).sort_values(["subject", "task"])
    assert cells.groupby("task").threshold.median().tolist() == pytest.approx([0.2, 0.2], rel=0.08)
    assert cells.query("task == 't'").chance.mean() == pytest.approx(
        0.25 if alternatives == 4 else 0.2, abs=0.025
    )
    succeed("export", run.path, "--out", tmp_path / "log.csv")
    succeed("export", run.path, "--out", tmp_path / "bids", "--format", "bids")
    stripped = pd.read_csv(tmp_path / "log.csv")[["subject", "task", "level", "side", "response"]]
    for source in tmp_path / "log.csv", tmp_path / "bids", stripped:
        again = fitted(source).astype({"task": str}).sort_values(["subject", "task"])
        np.testing.assert_allclose(again.threshold, cells.threshold, rtol=1e-3)


def test_chance_can_be_given_and_the_criterion_can_lie_anywhere_above_it():
    trials = answered(LEVELS, 1 - 0.75 * 1.5 ** -((LEVELS / 0.2) ** 2), cells=60)
    assert fitted(trials, chance="1/4", criterion=0.5).threshold.median() == pytest.approx(
        0.2, rel=0.06
    )
    with pytest.raises(InputError, match="between chance .0.5. and 1.*`chance`"):
        fitted(trials, criterion=0.5)


def test_yes_no_data_taken_for_two_alternatives_are_warned_of():
    trials = answered(LEVELS, 1 - 0.98 * 2 ** -((LEVELS / 0.2) ** 3), cells=20)
    found = psychsim.analyze(trials)
    assert found.thresholds.warning.str.contains("below chance").all()
    assert "--chance" in found.comparisons.warning.item()
    for seen in trials, trials.rename(columns={"correct": "response"}):
        assert fitted(seen, chance=0.02, criterion=0.5).threshold.median() == pytest.approx(
            0.2, rel=0.06
        )


def test_where_higher_is_harder_a_rising_threshold_is_an_improvement():
    trials = Observers(change=2).study(8, 1).drop(columns="truth")
    usual, noise = (
        psychsim.analyze(trials),
        psychsim.analyze(trials.assign(level=1 / trials.level), harder="higher"),
    )
    np.testing.assert_allclose(
        noise.thresholds.threshold_low, 1 / usual.thresholds.threshold_high, rtol=1e-3
    )
    np.testing.assert_allclose(noise.learning.improvement, usual.learning.improvement, rtol=1e-3)


def test_a_header_that_says_decibels_needs_a_scale():
    trials = CLEAN.assign(level=10 * np.log10(CLEAN.level) + 30).rename(
        columns={"level": "Level (dB)"}
    )
    with pytest.raises(InputError, match='scale="db10"'):
        fitted(trials)
    np.testing.assert_allclose(
        fitted(trials, scale="db10").threshold, 10 * np.log10(fitted(CLEAN).threshold) + 30
    )


def test_counts_at_logarithmic_levels_about_zero_are_not_taken_for_sides():
    levels = np.linspace(-0.4, 0.4, 9)
    counts = pd.DataFrame(
        {"level": levels, "n_correct": np.rint(20 * weibull(10**levels, 0.7)), "n_trials": 20}
    )
    with pytest.raises(InputError, match='scale="log10"'):
        fitted(counts)


def test_a_staircase_that_follows_the_choice_is_scored_by_the_levels_sign():
    levels = np.tile([-3, -1, 1, 3], 500)
    chose = levels / 2 + np.random.default_rng(1).normal(size=2000) > 0
    trials = pd.DataFrame(
        {"s.intensity": levels, "s.response": chose + 0, "response": np.where(chose, "cw", "ccw")}
    )
    cell = fitted(trials, measure="choice", right="cw", scale="linear").iloc[0]
    assert cell.proportion_correct == np.mean(chose == (levels > 0))


@pytest.mark.parametrize("column", ["day", "session", "phase", "stairs.label"])
def test_without_blocks_days_sessions_phases_and_labels_are_kept_apart(column):
    parts = [CLEAN.assign(**{column: n}, level=CLEAN.level / n) for n in (1, 2)]
    cells = fitted(pd.concat(parts))
    assert cells.threshold.to_numpy()[::2] / cells.threshold.to_numpy()[1::2] == pytest.approx(
        [2] * 3, rel=0.02
    )


def test_an_unused_column_that_looks_like_a_condition_is_named_and_its_advice_works():
    side = np.resize([1, 2, 2], len(CLEAN))
    trials = CLEAN.assign(
        eye=np.resize(["l", "r", "r", "l", "r"], len(CLEAN)), sex=CLEAN.subject % 2,
        index=CLEAN.level.rank(method="dense"),
        interval=side, response=np.where(CLEAN.correct, side, 3 - side),
    )  # fmt: skip
    warning = psychsim.analyze(trials).comparisons.warning.item()
    assert warning.count("may tell conditions apart") == 1
    assert "--by subject,eye" in warning
    assert "conditions" not in " ".join(psychsim.analyze(trials, by="subject,eye").notes)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("step_type", "mean"), [("lin", np.mean), ("db", lambda x: np.exp(np.log(x).mean()))]
)
def test_reversal_means_and_median_reaction_times_are_reported(step_type, mean):
    procedure = {
        "kind": "staircase",
        "step_type": step_type,
        "steps": 0.02 if step_type == "lin" else 2,
        "restart": "block",
    }
    trials = psychsim.simulate(
        design({"blocks": 2, "procedure": procedure}, actor="parametric")
    ).trials
    trials["rt"] = np.random.default_rng(1).lognormal(size=len(trials))

    def by_hand(levels):
        visited = levels[levels.diff() != 0].to_numpy()
        return mean(visited[1:-1][np.diff(np.sign(np.diff(visited))) != 0][2:])

    cells, blocks = fitted(trials), trials.groupby(["subject", "block"])
    np.testing.assert_allclose(cells.reversal_threshold, blocks["level"].agg(by_hand))
    np.testing.assert_allclose(cells.rt, blocks.rt.median())
    assert "reversal_threshold" not in fitted(CLEAN)


@pytest.mark.parametrize("harder", ["lower", "higher"])
def test_the_reversals_of_linear_steps_get_an_arithmetic_mean_whichever_way_is_harder(harder):
    levels = np.array([10, 8, 6, 4, 6, 8, 6, 4, 2, 4, 6, 8, 6, 4, 2, 4])
    falls = np.diff(levels, append=2) < 0
    trials = pd.DataFrame({"level": levels, "correct": falls if harder == "lower" else ~falls})
    cells = fitted(trials, harder=harder, report=False)
    assert cells.reversal_threshold.item() == pytest.approx(np.mean([2, 8, 2]))


def test_a_table_that_arrow_holds_gives_the_same_thresholds():
    trials = CLEAN.assign(eye=np.resize(["left", "right"], len(CLEAN)))
    held = pd.concat([trials[:100], trials[100:]]).convert_dtypes(dtype_backend="pyarrow")
    before = held.copy()
    np.testing.assert_allclose(fitted(held).threshold, fitted(trials).threshold)
    pd.testing.assert_frame_equal(held, before)


@pytest.mark.parametrize("rate", [0.02, 0.1, 0.25])
def test_a_declared_false_alarm_rate_gives_the_d_prime_of_detection(rate):
    counts = pd.DataFrame({"level": [1, 2, 4], "n_correct": [400, 700, 1000], "n_trials": 1000})
    result = psychsim.analyze(counts, chance=f"yes_no:{rate}", report=False, workers=1)
    assert result.thresholds.chance.item() == pytest.approx(rate)
    expected = norm.ppf(0.7) - norm.ppf(rate)
    assert result.thresholds.d_prime.item() == pytest.approx(expected, abs=0.005)
