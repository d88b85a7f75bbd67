"""The recurrent network of Li & Dayan (2000, Figure 5), learning at their two speeds."""

from collections.abc import Iterator

import numpy as np
from pydantic import Field

from psychsim.actors.base import Outcome, Profile, Stimuli
from psychsim.actors.v1.population import Examples, most_frames
from psychsim.actors.v1.readout import Readout, ReadoutParameters
from psychsim.actors.v1.recurrence import MINIBATCH, REACH, Connections, train
from psychsim.actors.v1.settling import padded_zeros, settle
from psychsim.core.arrays import BoolArray, FloatArray, IntArray
from psychsim.core.compiling import njit
from psychsim.tasks.base import Task

MEMORY = 3000  # trials


class Attractor(Readout):
    """Recurrent V1 weights learn overnight, and their readout by trial (Li & Dayan 2000)."""

    class Parameters(ReadoutParameters):
        max_units = 501

        replays: float = Field(
            6.4,
            ge=0,
            le=100,
            description="The number of trials replayed at night for each of the day's trials that "
            "had feedback. At 0 there is no learning overnight.",
        )
        replay_rate: float = Field(
            0.003,
            gt=0,
            le=0.1,
            description="The step size of the Adam optimiser, in replay and in pretraining.",
        )
        pretraining_steps: int = Field(
            600,
            ge=1,
            le=100_000,
            description="The number of the optimiser's steps that `pretrain` takes. The network "
            "goes on improving for some thousands.",
        )

        def seconds(self, tasks: dict[str, Task], trials: int) -> float:
            steps = trials * self.replays / MINIBATCH
            if self.pretrain:
                steps += self.pretraining_steps
            network = (trials * 2e-5 + steps * 4e-3) * (self.units(tasks) / 89) ** 2
            return network + trials * 5e-6 * most_frames(tasks)

    def prepare(self) -> None:
        size, units = self.readout.shape
        self.connections = Connections(self.population)
        self.recurrent = np.zeros((size, self.connections.size))
        self.matrices = padded_zeros((size, units, units), float, axes=2)
        self.dreams = self.cohort.streams("replay").generators
        # The latest trials: what was seen, the answer that feedback revealed, and the gain.
        self.memory = np.zeros((MEMORY, size, units), np.float32)
        self.answers, self.trust = np.zeros((2, MEMORY, size))
        self.trials, self.trials_by_morning = np.zeros((2, size), np.int64)

    def transform(self, rows: IntArray, activity: FloatArray) -> FloatArray:
        return settle(self.matrices, rows, activity)

    def pretrain(self, row: int, examples: Examples, random: np.random.Generator) -> None:
        steps = self.parameters.pretraining_steps
        minibatches = random.integers(len(examples.side), size=(steps, MINIBATCH))
        self.rehearse(row, examples.activity, examples.side, minibatches)

    def learn(self, stimuli: Stimuli, outcome: Outcome) -> None:
        super().learn(stimuli, outcome)
        _remember(
            self.memory, self.answers, self.trust, self.trials,
            self.cohort.active, self.activity, outcome.answer, outcome.gain, outcome.reward,
        )  # fmt: skip

    def consolidate(self) -> None:
        """Replay remembered trials in proportion to their gain."""
        for row, random in enumerate(self.dreams):
            today = np.arange(self.trials_by_morning[row], self.trials[row])[-MEMORY:] % MEMORY
            self.trials_by_morning[row] = self.trials[row]
            kept = slice(self.trials[row])
            trust = self.trust[kept, row].copy()
            # Adam ignores a gradient's scale, so low gain must mean fewer steps.
            steps = round(self.parameters.replays * trust[today].sum() / MINIBATCH)
            if steps:
                chosen = random.choice(len(trust), (steps, MINIBATCH), p=trust / trust.sum())
                self.rehearse(row, self.memory[kept, row], self.answers[kept, row], chosen)

    def rehearse(self, row: int, activity: FloatArray, side: FloatArray, chosen: IntArray) -> None:
        recurrent, rate = self.recurrent[row], self.parameters.replay_rate
        train(self.connections, recurrent, self.readout[row], activity, side, chosen, rate)
        self.connect(row)

    def connect(self, row: int) -> None:
        """Bring one subject's matrix up to date with its recurrent weights."""
        units = self.population.units
        self.matrices[row, :units, :units] = self.connections.matrix(self.recurrent[row])

    def weights(self) -> dict[str, FloatArray]:
        return super().weights() | {"recurrent": self.recurrent}

    def forget(self, days: int) -> None:
        super().forget(days)
        for row in range(self.cohort.size):
            self.connect(row)

    def profiles(self) -> Iterator[Profile]:
        near = self.connections.distance <= REACH + 3
        kernels = np.array([self.connections.kernel(row)[near] for row in self.recurrent])
        labels = "Recurrent weights", "Distance between units (arcmin)", "Weight"
        yield Profile(*labels, "kernel", self.connections.distance[near], kernels)
        yield from super().profiles()


@njit(cache=True)
def _remember(
    memory: FloatArray,
    answers: FloatArray,
    trust: FloatArray,
    trials: IntArray,
    active: BoolArray,
    activity: FloatArray,
    answer: FloatArray,
    gain: FloatArray,
    reward: FloatArray,
) -> None:
    """Put this trial in the place of the oldest. The first three are (MEMORY, subjects, ...)."""
    for s in range(len(active)):
        if not active[s]:
            continue
        slot = trials[s] % MEMORY
        for i in range(activity.shape[1]):
            memory[slot, s, i] = activity[s, i]
        answers[slot, s] = answer[s]
        trust[slot, s] = gain[s] * abs(reward[s])
        trials[s] += 1
