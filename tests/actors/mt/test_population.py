"""The MT population, against Eq. 1 of Sundareswaran & Vaina (1994)."""

import numpy as np
import pytest
from support import cohort_of, design, make, randomness, stimuli

import psychsim


def population_of(size, actor=None, **task):
    cohort = cohort_of(size, {"dots": {"kind": "motion", **task}})
    return cohort, make("actor", "mt_averaging", cohort, **(actor or {})).population


def gaussian(degrees):
    return lambda angle: np.exp(-(angle**2) / (2 * np.radians(degrees) ** 2))


TUNINGS = [
    ({}, 8, gaussian(22.5)),
    ({"units": 5}, 5, gaussian(36)),
    ({"units": 12, "tuning_width": 100}, 12, gaussian(100)),
    ({"tuning": "cosine"}, 8, lambda angle: np.maximum(np.cos(angle), 0)),
]


@pytest.mark.parametrize(("actor", "units", "tuning"), TUNINGS)
@pytest.mark.parametrize(("side", "level"), [(1, 0), (-1, 0.33), (1, 0.33), (-1, 1)])
def test_each_unit_sums_its_tuning_over_the_dots(actor, units, tuning, side, level):
    cohort, population = population_of(5, actor, direction=-370, dots=30)
    responses = population.see(stimuli(cohort, side, level), randomness(cohort).stimulus)
    preferred = 2 * np.pi * np.arange(units) / units
    for seen, random in zip(responses, randomness(cohort).stimulus.generators, strict=True):
        coherent = int(30 * level + random.random())
        signal = np.full(coherent, np.radians(-10 if side > 0 else 170))
        dots = np.concatenate([signal, random.uniform(0, 2 * np.pi, 30 - coherent)])
        wrapped = np.angle(np.exp(1j * (dots[:, None] - preferred)))
        np.testing.assert_allclose(seen, tuning(wrapped).sum(axis=0), atol=1e-10)


def test_a_coherence_between_two_dot_counts_is_shown_on_average():
    # So narrow a unit counts the coherent dots and no others.
    cohort, population = population_of(500, {"tuning_width": 0.01}, dots=10)
    random, shown = randomness(cohort).stimulus, stimuli(cohort, level=0.03)
    counts = [population.see(shown, random)[:, 0].mean() for _ in range(20)]
    assert np.mean(counts) == pytest.approx(0.3, abs=0.02)


@pytest.mark.parametrize("actor", [actor for actor, _, _ in TUNINGS])
def test_the_expected_response_is_the_mean_over_displays(actor):
    cohort, population = population_of(50, actor, direction=30)
    random = randomness(cohort).stimulus
    seen = [population.see(stimuli(cohort, s, 0.4), random).mean(axis=0) for s in [-1, 1] * 50]
    np.testing.assert_allclose(population.mean_response(0, 0.4), np.mean(seen, axis=0), atol=0.12)


@pytest.mark.parametrize("kind", ["mt_averaging", "mt_clustering"])
@pytest.mark.parametrize(
    ("actor", "task", "message"),
    [
        ({}, {"kind": "bisection"}, "only to moving dots"),
        ({}, {"level": 1.01}, "Use 0 to 1"),
        ({}, {"level": -0.1}, "level"),
        ({"tuning": "cosine", "tuning_width": 20}, {}, "only to `tuning: gaussian`"),
        ({"units": 1000}, {"dots": 20_000}, "Use fewer"),
    ],
)
def test_what_cannot_be_shown_or_seen_is_refused(kind, actor, task, message):
    study = design(actor={"kind": kind, **actor}, tasks={"dots": {"kind": "motion", **task}})
    with pytest.raises(psychsim.InputError, match=message):
        psychsim.load_protocol(study)
