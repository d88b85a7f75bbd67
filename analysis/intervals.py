"""How often 95% intervals hold the truth. It prints a table of docs/validation.md."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from observers import Observers

import psychsim

PEOPLE = 1000
LEVELS = (0.3, 0.45, 0.67, 1, 1.5, 2.2, 3.3)


def row(what: str, table: pd.DataFrame, name: str, truth: np.ndarray | float) -> str:
    held = (table[f"{name}_low"] < truth) & (truth < table[f"{name}_high"])
    return f"| {what} | {np.median(table[name] / truth):.2f} | {held.mean():.0%} |"


def at(criterion: float, observers: Observers) -> float:
    """The level that gives that accuracy, lapses included, over the observers' threshold."""
    seen = (2 * criterion - 1) / (1 - observers.lapse)
    return (-np.log2(1 - seen)) ** (1 / observers.slope)


def thresholds() -> Iterator[str]:
    for what, observers, criteria in (
        ("200 trials at seven levels", Observers(1, 200, levels=LEVELS), (0.6, 0.75, 0.9)),
        ("200 staircase trials", Observers(1, 200), (0.6, 0.75, 0.9)),
        ("six staircase blocks of 60", Observers(), (0.75,)),
    ):
        trials = observers.study(PEOPLE, 1)
        cells = trials.groupby([c for c in ("subject", "block") if c in trials])["truth"].first()
        for criterion in criteria:
            found = psychsim.analyze(trials.drop(columns="truth"), criterion=criterion).thresholds
            truth = cells.to_numpy() * at(criterion, observers)
            yield row(f"Threshold at {criterion:.0%}, {what}", found, "threshold", truth)


def overdispersed() -> Iterator[str]:
    random, level = np.random.default_rng(1), np.tile(LEVELS, PEOPLE)
    p = 0.5 + 0.49 * (1 - 2 ** -(level**2))
    for trials in 40, 100:
        for dispersion in 0, 0.2:
            size = max(dispersion, 1e-4) ** -2 - 1
            correct = random.binomial(trials, random.beta(p * size, (1 - p) * size))
            counts = {"subject": np.arange(len(p)) // len(LEVELS), "level": level}
            table = pd.DataFrame(counts | {"n_correct": correct, "n_trials": trials})
            what = (
                f"Threshold, {trials} trials at each of seven levels, overdispersion {dispersion}"
            )
            yield row(what, psychsim.analyze(table).thresholds, "threshold", at(0.75, Observers()))


def learning() -> Iterator[str]:
    def learned(observers: Observers) -> pd.DataFrame:
        return psychsim.analyze(observers.study(PEOPLE // 2, 1).drop(columns="truth")).learning

    for days in 2, 7:
        for noise in 1e-9, 0.2:
            what = f"Improvement over {days} days of 200 trials, daily noise {noise:.1f}"
            yield row(what, learned(Observers(days, 200, daily_noise=noise)), "improvement", 1)
    for share in 1 / 16, 1 / 5, 1.5:
        found = learned(Observers(12, 200, change=4, time_constant=share))
        warned = (found["curve_warning"] != "").mean()
        what = f"Time constant of {2400 * share:,.0f} in 2,400 trials ({warned:.0%} warned)"
        yield row(what, found, "time_constant", 2400 * share)


def forms() -> Iterator[str]:
    """Which form of curve the Bayes factor favours, by more than a factor of e."""
    for blocks in 6, 40, 160:
        observers = Observers(blocks, change=2, time_constant=0.2)
        found = psychsim.analyze(observers.study(100, 1).drop(columns="truth")).learning
        lead = found["exponential_over_power"]
        yield f"| {60 * blocks:,} | {(lead > 1).sum()} | {(lead < -1).sum()} |"


if __name__ == "__main__":
    print("| Estimate | Estimate / truth | Intervals that hold the truth |\n|---|---|---|")
    for line in (line for part in (thresholds, overdispersed, learning) for line in part()):
        print(line, flush=True)
    print("\n| Trials | Favour an exponential | Favour a power law |\n|---|---|---|")
    print(*forms(), sep="\n")
