"""One batch of subjects living through its sessions on the SimPy clock."""

from collections.abc import Callable, Generator

import numpy as np
import simpy

from psychsim.core.events import Rest
from psychsim.engine.clock import Clock
from psychsim.engine.experimenter import Experimenter
from psychsim.engine.observer import Observer
from psychsim.engine.table import Block
from psychsim.protocol.timetable import Stage

Process = Generator[simpy.Event, None, None]


class Timeline:
    """It carries trials from the experimenter to the observer, and answers back."""

    def __init__(
        self, experimenter: Experimenter, observer: Observer, after_block: Callable[[Stage], None]
    ) -> None:
        self.experimenter = experimenter
        self.observer = observer
        self.after_block = after_block
        self.record = experimenter.record
        self.cohort = experimenter.cohort
        self.clock = Clock(self.record)
        self.environment = self.clock.environment
        self.blocks: list[Block] = []
        self.session = 0
        self.day = 0

    def run(self) -> None:
        self.environment.run(self.environment.process(self.experiment()))

    def experiment(self) -> Process:
        for visit in self.record.schedule.timetable.visits():
            yield self.clock.until(visit.start)
            if self.session > 0 and visit.day > self.day:
                self.observer.sleep(visit.day - self.day)
            self.session += 1
            self.day = visit.day
            absent = self.observer.come_to_session()
            if absent.any():
                self.cohort.wait(absent)
            for stage in visit.stages:
                yield self.environment.process(self.phase(stage))

    def phase(self, stage: Stage) -> Process:
        until = stage.phase.until
        self.experimenter.start_phase(stage)
        with self.observer.phase(stage.phase.learning):
            for number in range(stage.phase.blocks):
                attended = self.cohort.active.any()
                if attended:
                    yield from self.block(stage, number)
                else:
                    self.skip_block(stage)
                self.after_block(stage)
                yield self.clock.take_break()
                if until and attended:
                    self.cohort.wait(self.experimenter.dismiss(until.accuracy))
        met = self.experimenter.end_phase()
        if until:
            self.cohort.resume(self.observer.enrolled)
        self.observer.note_phase_end(met)

    def block(self, stage: Stage, number: int) -> Process:
        first_step = self.record.step
        present = self.cohort.active.copy()
        rested = self.clock.start_block()
        if self.blocks:
            last = self.blocks[-1]
            nights = self.day - last.day
            rest = Rest(rested, nights, between_sessions=self.session > last.session)
            self.observer.note_rest(rest)
        self.experimenter.start_block(number)
        self.observer.start_block(stage.mixed)
        yield self.environment.process(self.trials(stage.phase.deadline))
        if stage.stops:
            self.cohort.resume(present)
        trials, score = self.experimenter.end_block()
        self.clock.end_block(trials)
        self.observer.end_block(score)
        block = Block(self.session, self.day, stage.phase.name, first_step, trials, score)
        self.blocks.append(block)

    def skip_block(self, stage: Stage) -> None:
        """Nobody does it, but it keeps its number, as it would in a batch where somebody did."""
        self.clock.start_block()
        trials = np.zeros(self.cohort.size, np.int64)
        score = np.full(self.cohort.size, np.nan)
        self.blocks.append(Block(self.session, self.day, stage.phase.name, 0, trials, score))

    def trials(self, deadline: float | None) -> Process:
        experimenter = self.experimenter
        observer = self.observer
        for trial in experimenter.trials():
            answer = observer.answer(trial)
            feedback = experimenter.score(answer)
            yield self.clock.pass_trial(answer.rt, deadline)
            observer.learn(trial, feedback)
            finished = experimenter.finished()
            if finished is not None:
                self.cohort.wait(finished)
                observer.wait(finished)
