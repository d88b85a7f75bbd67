"""Simulated people for testing the analysis. They share no code with psychsim's own actors."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri


@dataclass(frozen=True)
class Observers:
    """Weibull observers, and the study that they do."""

    blocks: int = 6
    trials: int = 60  # per block
    slope: float = 2
    lapse: float = 0.02
    change: float = 1  # the threshold on the first trial over that on the last
    time_constant: float | None = None  # as a share of the study. Default: a steady ratio per trial
    spread: float = 0.25  # the log SD of the threshold between people
    daily_noise: float = 0  # the log SD of the threshold from block to block, each being a day
    pedestal: float = 0  # is added to the level in the file, and to nothing else
    # The procedure. Levels are in units of the typical first threshold.
    levels: tuple[float, ...] = ()  # constant stimuli, in place of a staircase
    start: float = 2
    down: int = 3
    step: float = 2  # in dB
    restart: bool = False
    # Trouble that is no change of sensitivity. Each holds on the first trial and on the last.
    bias: tuple[float, float] = (0, 0)  # the share of answers that are "right" regardless
    timeouts: tuple[float, float] = (0, 0)  # the share of guesses that come too late
    final_slope: float | None = None
    final_lapse: float | None = None
    # What a block is, and what happens afresh within each one.
    period: str = "block"  # or "day"; or "phase", for a pretest and a posttest
    warm_up: float = 0  # the log threshold's excess at first, which fades over 30 trials
    fatigue: float = 0  # its rise from the first trial to the last. Below 0, this is a sawtooth
    task: str = "two answers"  # or "four answers", "yes/no" or "choice"

    def thresholds(self, random: np.random.Generator, people: int) -> np.ndarray:
        """(trials, people). With two answers they lie at 75% correct, before lapses."""
        time = np.linspace(0, 1, self.blocks * self.trials)[:, None]
        if self.period == "phase":  # nothing is learned within a test
            time = np.round(time)
        course = self.change**-time
        if self.time_constant:
            done = np.expm1(-time / self.time_constant) / np.expm1(-1 / self.time_constant)
            course = 1 + (1 / self.change - 1) * done
        trial = np.tile(np.arange(self.trials), self.blocks)[:, None]
        daily = self.warm_up * np.exp(-trial / 30) + self.fatigue * trial / self.trials
        days = random.normal(0, self.daily_noise, (self.blocks, people)).repeat(self.trials, axis=0)
        return course * np.exp(daily + days + random.normal(0, self.spread, people))

    def study(self, people: int, seed: int, factors: np.ndarray | float = 1) -> pd.DataFrame:
        """The trials. `truth` is the threshold on each, and no analysis may read it.

        `factors` multiply the thresholds: one for each person, or a row of those for each block.
        """
        random = np.random.default_rng(seed)
        factors = np.broadcast_to(factors, (self.blocks, people)).repeat(self.trials, axis=0)
        truth = self.thresholds(random, people) * factors
        level, side, response = np.empty((3, *truth.shape))
        now = np.full(people, float(self.start))
        streak = np.zeros(people)
        for t, threshold in enumerate(truth):
            if self.restart and t % self.trials == 0:
                now[:] = self.start
                streak[:] = 0
            level[t] = random.choice(self.levels, people) if self.levels else now
            side[t], response[t] = self._answer(random, level[t] / threshold, t / (len(truth) - 1))
            counts = ~np.isnan(response[t])
            if self.task == "yes/no":  # a catch trial has no level, and moves no staircase
                counts &= side[t] > 0
                level[t, side[t] < 0] = 0
            right = response[t] == side[t]
            streak = np.where(counts, (streak + 1) * right, streak)
            steps = (counts & ~right) - 1.0 * (streak == self.down)
            now = now * 10 ** (steps * self.step / 20)
            streak %= self.down
        return self._table(level + self.pedestal, side, response, truth + self.pedestal)

    def _answer(
        self, random: np.random.Generator, strength: np.ndarray, done: float
    ) -> tuple[np.ndarray, np.ndarray]:
        """The side and the response. `strength` is the level over the threshold."""
        people = len(strength)
        slope = self.slope * ((self.final_slope or self.slope) / self.slope) ** done
        final_lapse = self.lapse if self.final_lapse is None else self.final_lapse
        lapse, bias, timeouts = (
            first + (last - first) * done
            for first, last in ((self.lapse, final_lapse), self.bias, self.timeouts)
        )
        answers = [1, 2, 3, 4] if self.task == "four answers" else [-1, 1]
        side, guess = random.choice(answers, (2, people))
        seen, slipped, swayed, late = random.random((4, people))
        saw = (seen > 2 ** -(strength**slope)) & (slipped > lapse)
        if self.task == "choice":  # a cumulative normal, whose JND is the threshold
            saw = (seen < 2 * ndtr(ndtri(0.75) * strength) - 1) & (slipped > lapse)
        elif self.task == "yes/no":  # a quarter are catch trials, with 10% false alarms
            side = np.where(random.random(people) < 0.25, -1, 1)
            guess = np.where(random.random(people) < 0.1, 1, -1)
            saw &= side > 0
        response = np.where(swayed < bias, 1.0, np.where(saw, side, guess))
        return side, np.where(saw | (late >= timeouts), response, np.nan)

    def _table(
        self, level: np.ndarray, side: np.ndarray, response: np.ndarray, truth: np.ndarray
    ) -> pd.DataFrame:
        trials, people = level.shape
        block = np.tile(np.arange(trials) // self.trials + 1, people)
        table = {"subject": np.arange(1, people + 1).repeat(trials)}
        if self.period == "phase":
            table["phase"] = pd.Categorical.from_codes(block - 1, ["pretest", "posttest"])
        elif self.blocks > 1:
            table["day" if self.daily_noise else self.period] = block
        columns = {"level": level, "side": side, "response": response, "truth": truth}
        return pd.DataFrame(table | {name: values.T.ravel() for name, values in columns.items()})

    @property
    def options(self) -> dict[str, str]:
        """What an analysis of this task must be told."""
        return {
            "choice": {"measure": "choice"},
            "yes/no": {"chance": "yes_no"},
            "four answers": {"chance": "1/4"},
        }.get(self.task, {})
