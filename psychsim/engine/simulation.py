"""Split a protocol into batches, run them, and store what comes back."""

import math
import os
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import closing
from dataclasses import dataclass
from functools import partial
from itertools import groupby
from pathlib import Path
from typing import Any

from psychsim.core.errors import InputError
from psychsim.core.mentions import argument
from psychsim.core.paths import user_path
from psychsim.engine.own_code import own_modules
from psychsim.engine.remarks import Remarks
from psychsim.parallel.workers import Workers
from psychsim.protocol.loading import Source, as_data, as_yaml, load_protocol, restore, saved_in
from psychsim.protocol.model import Protocol
from psychsim.protocol.schedule import schedules
from psychsim.protocol.timetable import Schedule
from psychsim.runs.folder import Folder
from psychsim.runs.run import Run
from psychsim.runs.writing import RunWriter, encode

BATCH_SUBJECTS = 256
BATCH_TRIALS = 4_800_000  # bounds a batch's memory
BATCH_SECONDS = 15  # bounds what an interruption loses, and lets slow models spread over workers
_ROOM_IF_STOPPING = 3  # times as many trials are allowed, because a block's cap is seldom reached
_ROUNDING = 0.001  # of a subject, which must not make a batch one subject larger
Progress = Callable[[int, int], None]  # told the trials done, and the total


@dataclass(frozen=True)
class Batch:
    """A job that can travel to any worker: plain data only."""

    data: dict[str, Any]
    folders: tuple[Path, ...]
    group: str
    places: range
    subjects: range
    trials: int
    seconds: float

    def run(self, advance: Callable[[int], None] | None = None, inspect: bool = True) -> Any:
        from psychsim.core.kinds import importing_from
        from psychsim.engine.batch import simulate_batch

        protocol = restore(self.data, self.folders)
        schedule = next(s for s in schedules(protocol) if s.group == self.group)
        with importing_from(self.folders):
            return simulate_batch(protocol, schedule, self.places, advance, inspect)


def batches(
    protocol: Protocol,
    size: int | None = None,
    done: frozenset[int] = frozenset(),
    workers: Workers | None = None,
) -> list[Batch]:
    """Batches that cover every subject whose number is not in `done`, with some for each worker."""
    data = as_data(protocol)
    groups = schedules(protocol)
    costs = [_seconds_per_subject(protocol, schedule) for schedule in groups]
    total = sum(group.subjects * seconds for group, seconds in zip(groups, costs, strict=True))
    seconds_per_worker = total / workers.worth(total) if workers else total
    made = []
    for schedule, seconds in zip(groups, costs, strict=True):
        most = size or _most_subjects(schedule, seconds, seconds_per_worker)
        for places in _split(schedule, most, done):
            first = schedule.first_subject + places.start
            batch = Batch(
                data=data,
                folders=protocol._folders,
                group=schedule.group,
                places=places,
                subjects=range(first, first + len(places)),
                trials=len(places) * schedule.trials,
                seconds=len(places) * seconds,
            )
            made.append(batch)
    return made


def _seconds_per_subject(protocol: Protocol, schedule: Schedule) -> float:
    trials = schedule.trials + protocol.probe * schedule.probes
    return schedule.actor.seconds(schedule.tasks, trials)


def _most_subjects(schedule: Schedule, seconds: float, seconds_per_worker: float) -> int:
    """How many fit in a batch, if each takes so many seconds."""
    room = BATCH_TRIALS * (_ROOM_IF_STOPPING if schedule.timetable.stops else 1)
    by_memory = room // schedule.trials
    by_time = int(BATCH_SECONDS // seconds)
    by_workers = math.ceil(seconds_per_worker / seconds - _ROUNDING)
    return max(1, min(BATCH_SUBJECTS, by_memory, by_time, by_workers))


def _split(schedule: Schedule, most: int, done: frozenset[int]) -> Iterator[range]:
    """Runs of places in the group, about equally long, without the subjects that are done."""
    count = math.ceil(schedule.subjects / most)
    size = math.ceil(schedule.subjects / count)
    everyone = range(schedule.subjects)
    for is_done, stretch in groupby(everyone, lambda place: schedule.first_subject + place in done):
        if is_done:
            continue
        places = list(stretch)
        stop = places[-1] + 1
        for start in range(places[0], stop, size):
            yield range(start, min(start + size, stop))


def _run_for_memory(
    batch: Batch, advance: Callable[[int], None] | None = None
) -> tuple[Any, Remarks]:
    """The batch's tables and weights."""
    results = batch.run(advance)
    tables = [{"trials": part} for part in results.log]
    return ([*tables, results.tables], results.weights), results.remarks


def _run_for_disk(
    batch: Batch, advance: Callable[[int], None] | None = None
) -> tuple[Any, Remarks]:
    """The contents of the batch's files."""
    results = batch.run(advance)
    return encode(results.log, results.tables, results.weights), results.remarks


def simulate(
    protocol: Source,
    out: str | os.PathLike[str] | None = None,
    workers: int | None = None,
    *,
    scheduler: str | None = None,
    overwrite: bool = False,
    resume: bool = False,
    batch_size: int | None = None,
    progress: Progress | None = None,
) -> Run:
    """Simulate every subject of a protocol.

    The trials do not depend on `workers`, `scheduler` or `batch_size`.

    Args:
        protocol: A file, a shipped name, a dict or a loaded protocol.
        out: A folder to which the trials are written as they come. By default they stay in memory.
        workers: The processes to use. The default is as many as pay off.
        scheduler: The address of a Dask scheduler.
        overwrite: Whether to replace the results that psychsim wrote in `out` before.
        resume: Whether to finish an interrupted run in `out`.
        batch_size: The most subjects to simulate together. A smaller batch needs less memory.
        progress: A function that is told the trials done and the total.

    Returns:
        The run. Its `trials` are a DataFrame, and [`analyze`][psychsim.analyze] takes it whole.

    Example:
        ```python
        run = psychsim.simulate("roving")
        print(run.trials.head())
        ```
    """
    protocol = load_protocol(protocol)
    pool = Workers(workers, scheduler, own_modules([protocol]))
    if batch_size is not None and batch_size < 1:
        raise InputError(f"batch_size must be 1 or more, not {batch_size}.")
    if resume and (overwrite or out is None):
        raise InputError(
            f"{argument('resume', True)} continues the run in {argument('out')}, so it cannot go "
            f"with {argument('overwrite', True)}."
        )
    facts = _facts(protocol)
    if out is None:
        jobs = batches(protocol, batch_size, workers=pool)
        finished = _run_batches(_run_for_memory, jobs, pool, facts["trials"], progress)
        run = _collect(finished)
        run.info |= facts | {"trials": run.trial_count, "protocol": as_yaml(protocol)}
        return run
    with Folder(user_path(out)) as folder:
        writer = RunWriter(folder, as_yaml(protocol), facts)
        unchanged = partial(saved_in, protocol=protocol)
        frozen = bool(protocol.probe) or not all(phase.learning for phase in protocol.phases)
        done = writer.resume(unchanged, corrected=frozen) if resume else writer.start(overwrite)
        jobs = batches(protocol, batch_size, done, pool)
        finished = _run_batches(_run_for_disk, jobs, pool, facts["trials"], progress)
        with closing(finished):
            for job, files in finished:
                writer.add(job.subjects, files)
        writer.finish()
    return Run(out)


def _facts(protocol: Protocol) -> dict[str, Any]:
    """What a run says of itself. Its `trials` are those planned, as if no block ended early."""
    groups = schedules(protocol)
    paces = {name: group.timing.trial for name, group in protocol.groups.items() if group.timing}
    facts = {
        "name": protocol.name,
        "seed": protocol.seed,
        "trials": sum(schedule.subjects * schedule.trials for schedule in groups),
        "trial_seconds": protocol.timing.trial,
        "units": {name: task.unit for name, task in protocol.tasks.items()},
        "chance": {name: task.chance for name, task in protocol.tasks.items()},
        "group_trial_seconds": paces,
        "self_paced_groups": [schedule.group for schedule in groups if schedule.timing.self_paced],
    }
    if protocol.analysis:
        facts["plan"] = as_data(protocol)["analysis"]
    return facts


def _run_batches(
    work: Callable[..., tuple[Any, Remarks]],
    jobs: list[Batch],
    pool: Workers,
    total: int,
    progress: Progress | None,
) -> Generator[tuple[Batch, Any], None, None]:
    """Yield each batch with its result, as they finish. `total` includes trials that were resumed.

    A batch in this process reports its progress block by block, and any other when it ends.
    """
    finished = total - sum(job.trials for job in jobs)
    under_way = 0

    def advance(trials: int) -> None:
        nonlocal under_way
        under_way += trials
        if progress:
            progress(finished + under_way, total)

    advance(0)
    remarks = Remarks()
    seconds = sum(job.seconds for job in jobs)
    for job, (result, batch_remarks) in pool.map(work, jobs, seconds, advance):
        finished += job.trials
        under_way = 0
        remarks += batch_remarks
        advance(0)
        yield job, result
    remarks.tell()


def _collect(finished: Iterable[tuple[Batch, Any]]) -> Run:
    by_first_subject = {batch.subjects.start: result for batch, result in finished}
    tables = []
    weights = []
    for first in sorted(by_first_subject):
        batch_tables, batch_weights = by_first_subject[first]
        tables += batch_tables
        weights.append(batch_weights)
    return Run(None, tables, weights)
