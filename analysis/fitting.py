"""Try `psychsim fit` and assurance on cohorts whose truth is known, for docs/fitting.md.

The people are the observers of observers.py, except where `reward` itself is the truth. Each part
prints its running totals, so it can be stopped early.
"""

import argparse
import warnings
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import cycle, islice
from typing import Any

import numpy as np
import pandas as pd
from observers import Observers
from ruamel.yaml import YAML

import psychsim
from psychsim.api.arguments import quiet
from psychsim.core.errors import Notice
from psychsim.fitting.data.matching import match_protocol
from psychsim.fitting.data.observed import observe
from psychsim.fitting.data.people import collect_trials
from psychsim.fitting.evaluation.judging import CONVINCING, Judge
from psychsim.fitting.inference.priors import theories
from psychsim.fitting.inference.rounds import People, fit_populations, learn_from_priors
from psychsim.fitting.inference.simulations import Simulator
from psychsim.study import study_of

PEOPLE = 20  # in a cohort
SIMULATIONS = 1000  # in a round after the first
Maker = Callable[[int, np.random.Generator], pd.DataFrame]  # so many people's trials


def drafted(trials: pd.DataFrame) -> dict[str, Any]:
    return YAML(typ="safe").load(psychsim.draft_protocol(trials))


def observed_trials(
    observers: Observers, count: int, random: Any, factors: Any = 1
) -> pd.DataFrame:
    return observers.study(count, random.integers(2**31), factors).drop(columns="truth")


def steady(count: int, random: np.random.Generator) -> pd.DataFrame:
    return observed_trials(Observers(10), count, random)


def steps(count: int, random: np.random.Generator, starts: Any = None) -> pd.DataFrame:
    """Each person's threshold halves at once, after one of the second to the eighth blocks."""
    after = np.arange(10)[:, None] >= random.integers(2, 9, count)
    return starting_at(starts, Observers(10), count, random, np.where(after, 0.5, 1))


def exponential(count: int, random: np.random.Generator, starts: Any = None) -> pd.DataFrame:
    return starting_at(starts, Observers(10, change=2, time_constant=0.3), count, random)


def starting_at(
    starts: Any, observers: Observers, count: int, random: Any, factors: Any = 1
) -> pd.DataFrame:
    """`starts` has each person's first threshold. If it is None, the observers draw their own."""
    if starts is None:
        return observed_trials(observers, count, random, factors)
    return observed_trials(replace(observers, spread=0), count, random, factors * starts)


def as_two_tasks(make: Any, alike: bool = True) -> Maker:
    """The tasks take turns by block. If `alike`, a person starts both at the same threshold."""

    def both(count: int, random: np.random.Generator) -> pd.DataFrame:
        starts = np.exp(random.normal(0, Observers.spread, count)) if alike else None
        first, second = make(count, random, starts), make(count, random, starts)
        parts = [
            first.assign(task="a", block=2 * first["block"] - 1),
            second.assign(task="b", block=2 * second["block"]),
        ]
        return pd.concat(parts).sort_values(["subject", "block"], kind="stable")

    return both


def as_two_groups(make: Maker) -> Maker:
    def both(count: int, random: np.random.Generator) -> pd.DataFrame:
        trials = make(count, random)
        return trials.assign(group=np.where(trials["subject"] % 2, "a", "b"))

    return both


def with_gaps(make: Maker) -> Maker:
    """In every cohort, four people miss a block and four miss the last three."""

    def fewer(count: int, random: np.random.Generator) -> pd.DataFrame:
        trials = make(count, random)
        seat = (trials["subject"] - 1) % PEOPLE
        missed = (seat < 4) & (trials["block"] == seat + 2)
        return trials[~missed & ~((seat >= 16) & (trials["block"] > 7))]

    return fewer


class Bench:
    """One drafted protocol, whose first round and forest serve every cohort.

    That is what `fit` would do, except that thresholds here use the observers' true slope of 2, and
    not each cohort's median, and that the priors are drafted once.
    """

    def __init__(self, make: Maker, seed: int) -> None:
        self.random = np.random.default_rng(seed)
        self.keys = drafted(make(PEOPLE, self.random))
        self.theories = theories(psychsim.load_protocol(self.keys))
        self.names = [theory.name for theory in self.theories]
        self.simulator = Simulator(1, None, quiet)
        (people,) = self.cohorts(make, 1)
        self.stages = {group: each.stages for group, each in people.items()}
        orders = [(theory, None) for theory in self.theories]
        first = self.simulator.run(orders, self.stages, 2500 // len(people))
        self.classifier = Judge(people, seed).train(self.theories, first)
        self.emulators = {
            theory.name: learn_from_priors(theory, simulated, people)
            for theory, simulated in zip(self.theories, first, strict=True)
        }

    def cohorts(self, make: Maker, count: int) -> Iterator[People]:
        study = study_of(make(PEOPLE * count, self.random))
        groups, _ = match_protocol(collect_trials(study), self.theories[0], study.design.time, True)
        everyone = {name: observe(group, 0, frozenset(), 2)[0] for name, group in groups.items()}
        size = PEOPLE // len(groups)
        for start in range(0, size * count, size):
            yield {
                name: replace(group, summaries=group.summaries[start : start + size])
                for name, group in everyone.items()
            }

    def probabilities(self, people: People) -> dict[str, float]:
        shares = self.classifier.probabilities(Judge(people, 0).people)[0]
        return dict(zip(self.names, shares, strict=True))

    def worst_miss(self, name: str, people: People) -> str:
        """The statistic for which the model is rejected, or nothing if it is adequate."""
        (fit,) = fit_populations([self.emulators[name]], people, self.simulator, SIMULATIONS)
        checks = Judge(people, self.random.integers(2**31)).check(fit)
        missed = checks[checks["missed"] & checks["decides"]]
        return missed["check"].iloc[missed["z"].abs().argmax()] if len(missed) else ""

    def reward(self, count: int, random: np.random.Generator) -> pd.DataFrame:
        changes = {"subjects": count, "seed": int(random.integers(2**31))}
        run = psychsim.simulate(psychsim.load_protocol(self.keys, changes, "reward"), workers=1)
        return run.trials[["subject", "block", "level", "side", "response"]]


class Tally:
    def __init__(self) -> None:
        self.outcomes: dict[str, list[bool]] = defaultdict(list)

    def add(self, name: str, outcome: bool) -> None:
        self.outcomes[name].append(bool(outcome))

    def __str__(self) -> str:
        return "; ".join(f"{name}: {sum(v)} of {len(v)}" for name, v in self.outcomes.items())


def try_adequacy(bench: Bench, variant: Callable[[Maker], Maker], cohorts: int) -> Iterator[Tally]:
    tally = Tally()
    pairs = (bench.cohorts(variant(make), cohorts) for make in (steps, exponential))
    for stepping, learning in zip(*pairs, strict=True):
        is_adequate = not bench.worst_miss("reward", stepping)
        is_probable = bench.probabilities(stepping)["reward"] > CONVINCING
        tally.add("steps named reward", is_adequate and is_probable)
        tally.add("false reward rejected", not is_adequate)
        miss = bench.worst_miss("exponential", learning)
        tally.add("true exponential rejected", bool(miss))
        if miss:
            tally.add(f"for the {miss}", True)
        yield tally


def probabilities(seed: int, cohorts: int) -> Iterator[object]:
    bench = Bench(exponential, seed)
    truths = {"exponential": exponential, "no_learning": steady, "reward": bench.reward}
    tally = Tally()
    for truth, make in truths.items():
        for people in bench.cohorts(make, cohorts):
            probabilities = bench.probabilities(people)
            chosen = max(probabilities, key=probabilities.__getitem__)
            tally.add(f"{truth} most probable", chosen == truth)
            if probabilities[chosen] > CONVINCING:
                tally.add("over 0.9 and right", chosen == truth)
    yield tally


def adequacy(seed: int, cohorts: int) -> Iterator[object]:
    return try_adequacy(Bench(exponential, seed), lambda make: make, cohorts)


def designs(seed: int, cohorts: int) -> Iterator[object]:
    for variant in with_gaps, as_two_groups, as_two_tasks:
        for tally in try_adequacy(Bench(variant(exponential), seed), variant, cohorts):
            yield f"{variant.__name__}: {tally}"


def unlike_tasks(seed: int, cohorts: int) -> Iterator[object]:
    """Each person's two tasks have unrelated thresholds. Each cohort is drafted and fitted anew."""
    random = np.random.default_rng(seed)
    tally = Tally()
    for _ in range(cohorts):
        trials = as_two_tasks(exponential, alike=False)(PEOPLE, random)
        keys = drafted(trials)
        keys["models"] = {"exponential": keys["models"]["exponential"]}
        fit = psychsim.fit(keys, trials, simulations=SIMULATIONS, workers=1)
        tally.add("exponential rejected", not fit.models["adequate"].item())
        missed = fit.checks[fit.checks["missed"] & fit.checks["decides"]]
        if len(missed):
            tally.add(f"for the {missed['check'].iloc[missed['z'].abs().argmax()]}", True)
        yield tally


@dataclass(frozen=True)
class SlowLearners(Observers):
    """Exponential learners whose gains differ, and who are few enough to leave power in doubt."""

    blocks: int = 4
    gain: float = 0.3  # the mean log of the first threshold over the final one

    def thresholds(self, random: np.random.Generator, people: int) -> np.ndarray:
        first = np.exp(random.normal(0, 0.25, people))
        final = first * np.exp(-random.normal(self.gain, 0.2, people))
        remaining = np.exp(-np.linspace(0, 3, self.blocks * self.trials))[:, None]
        return final + (first - final) * remaining


def unequal_gains(seed: int, cohorts: int) -> Iterator[object]:
    """How often `exponential` is rejected if its learners differ in their gains, as people do."""

    def make(count: int, random: np.random.Generator) -> pd.DataFrame:
        return observed_trials(SlowLearners(blocks=10, gain=np.log(2)), count, random)

    bench = Bench(make, seed)
    tally = Tally()
    for people in bench.cohorts(make, cohorts):
        tally.add("true exponential rejected", bool(bench.worst_miss("exponential", people)))
        yield tally


def true_power(observers: Observers, size: int, random: np.random.Generator) -> float:
    """The share of 400 cohorts whose verdict is `better` or `worse`."""
    trials = observed_trials(observers, 400 * size, random)
    verdicts = []
    for _, part in trials.groupby((trials["subject"] - 1) // (50 * size)):
        cohorts = part.assign(group=((part["subject"] - 1) // size).astype(str))
        rows = psychsim.analyze(cohorts, report=False, workers=1).comparisons
        verdicts += rows["verdict"][rows["comparison"] == "learned"].tolist()
    return float(np.isin(verdicts, ["better", "worse"]).mean())


def assurance(seed: int, cohorts: int) -> Iterator[object]:
    """Each pilot is drafted and fitted by the public functions, with `exponential` alone.

    Half of the pilots come from learners who give low power, and half from some who give high.
    """
    random = np.random.default_rng(seed)
    for learners in SlowLearners(gain=0.3), SlowLearners(gain=0.5):
        truth = true_power(learners, 16, random)
        tally = Tally()
        rows = []
        for size in islice(cycle(range(6, 13)), cohorts // 2):
            pilot = observed_trials(learners, size, random)
            keys = drafted(pilot)
            keys["models"] = {"exponential": keys["models"]["exponential"]}
            fit = psychsim.fit(keys, pilot, simulations=800, workers=1, seed=len(rows))
            row = psychsim.power(fit.protocol, sizes=16, replicates=48, workers=1).power.iloc[0]
            tally.add("held", row["assurance_low"] <= truth <= row["assurance_high"])
            tally.add("best fit's", row["verdict_power_low"] <= truth <= row["verdict_power_high"])
            tally.add("adequate", fit.models["adequate"].item())
            rows.append((row["assurance"], row["assurance_high"] - row["assurance_low"]))
            middle, width = np.median(rows, axis=0)
            yield f"True power {truth:.2f}; {tally}; median {middle:.2f}, and width {width:.2f}"


def lognormal(median: float, sigma: float) -> dict[str, Any]:
    return {"distribution": "lognormal", "median": median, "sigma": sigma}


def study(task: str, start: float, blocks: int = 28, **keys: Any) -> dict[str, Any]:
    phase = {"blocks": blocks, "trials": 80, "procedure": {"kind": "staircase", "start": start}}
    return {"tasks": {"task": task}, "sessions": [{"phases": [phase]}], "critic": "dual", **keys}


def varied(kind: str, key: str, median: float, sigma: float, **keys: Any) -> dict[str, Any]:
    return {"actor": {"kind": kind, key: lognormal(median, sigma), **keys}}


ACUITY = {"acuity": lognormal(1, 0.3)}
RECOVERED = {
    ("feedforward", "learning_rate"): study(
        "bisection", 0.3, **varied("feedforward", "learning_rate", 0.0005, 1), **ACUITY
    ),
    ("parametric", "time_constant"): study(
        "generic", 0.3, **ACUITY,
        **varied("parametric", "time_constant", 500, 0.8, final_threshold=0.05),
    ),
    ("reweighting", "learning_rate"): study(
        "gabor", 0.08, **varied("reweighting", "learning_rate", 0.0004, 1), **ACUITY
    ),
    ("mt_averaging", "learning_rate"): study(
        "motion", 0.4, 8, **varied("mt_averaging", "learning_rate", 0.002, 1)
    ),
}  # fmt: skip


def recovery(seed: int, cohorts: int) -> Iterator[object]:
    for (actor, parameter), protocol in RECOVERED.items():
        run = psychsim.simulate(protocol | {"subjects": 300, "seed": seed}, workers=1)
        fit = psychsim.fit(
            protocol, run.trials[["subject", "block", "level", "correct"]], workers=1
        )
        rows = fit.parameters[fit.parameters["parameter"] == parameter]
        true = run.subjects[parameter].to_numpy()
        r = np.corrcoef(np.log([rows["estimate"], true]))[0, 1]
        held = np.mean((rows["low"] <= true) & (true <= rows["high"]))
        p = fit.models["adequacy_p"].item()
        yield f"| `{actor}` | `{parameter}` | {r:.2f} | {held:.0%} | adequacy p = {p:.2g}"


if __name__ == "__main__":
    checks = probabilities, adequacy, designs, unlike_tasks, unequal_gains, assurance, recovery
    parts = {check.__name__: check for check in checks}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=parts)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--cohorts", type=int, default=100)
    options = parser.parse_args()
    warnings.simplefilter("ignore", Notice)
    for result in parts[options.part](options.seed, options.cohorts):
        print(result, flush=True)
