"""Fit theories to people, and find the design that tells them apart."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from threadpoolctl import threadpool_limits  # on small matrices, threads only get in the way

from psychsim.api.arguments import Vary, loaded, points_of, quiet, sizes_of, with_plain_numbers
from psychsim.api.result import Out, Printed, Result, Write
from psychsim.core.errors import InputError, notify
from psychsim.core.mentions import argument
from psychsim.core.messages import Weight, only
from psychsim.core.paths import user_path
from psychsim.drafting.draft import draft
from psychsim.engine.own_code import own_modules
from psychsim.engine.simulation import Progress
from psychsim.fitting import discriminate as discriminating
from psychsim.fitting import fit as fitting
from psychsim.fitting.inference.simulations import Simulator
from psychsim.planning.cohorts import Simulation
from psychsim.protocol.loading import Source, as_yaml
from psychsim.protocol.overrides import Overrides
from psychsim.psychometrics.data.design import By
from psychsim.readers import reading_file
from psychsim.readers.log import Sources
from psychsim.readers.selection import Where
from psychsim.report.study_text import describe_reading
from psychsim.runs.swapping import create_file
from psychsim.study import study_of


@dataclass(frozen=True, repr=False)
class Fit(Result, fitting.FittedTheories):
    """What [`fit`][psychsim.fit] found.

    Attributes:
        models: Each model's `probability`, whether it is `adequate`, and whether it is `named`.
        parameters: Each person's parameters under each model, with 95% intervals.
        population: The distribution of each parameter over people.
        recovery: How well each parameter is recovered in simulated subjects.
        confusion: How often a cohort of this size would name each model.
        checks: Where each model is like the people, and where it is not.
        forecast: With `hold_out`, the held stages and their forecasts.
        best: The name of the best model.
        protocol: The protocol with a fitted population, for `simulate` or `power`. Its model is the
            best, unless that rules learning out and another is adequate.
        conclusions: The answer, as sentences. `cautions` has the doubts.
    """

    _reading_text: str = field(default="", repr=False)
    _selection: tuple[str, ...] = field(default=(), repr=False)  # sentences on the rows left out

    kind = "fit"
    tables = (
        "models", "parameters", "population", "recovery", "confusion", "checks", "observed",
        "predictions", "forecast", "forecast_errors",
    )  # fmt: skip
    files = ("report.html", "methods.md", "fitted.yaml", reading_file.FILE_NAME)

    @property
    def notes(self) -> list[str]:
        return [str(message) for message in self.reading]

    def _inputs(self) -> list[Path]:
        return [module.path for module in own_modules([self.protocol])]

    def _printed_tables(self) -> list[Printed]:
        from psychsim.report.theory_pages import models_table, population_table

        populations = population_table(self)
        best = populations[populations["model"] == self.best]
        return [models_table(self), "", best] if len(best) else [models_table(self)]

    def _plates(self) -> Iterable[Any]:
        from psychsim.report.theory_pages import fit_parts

        return (part for part in fit_parts(self) if hasattr(part, "draw"))

    def _write(self, write: Write) -> None:
        from psychsim.report.theory_pages import write_fit

        model = self.protocol.pilot.model if self.protocol.pilot else self.best
        comments = [
            f'The model "{model}", with the population that was fitted to the people.',
            self.conclusions[0],
            "Edit it into the study that you plan. `psychsim power` takes the pilot's doubt from",
            "`pilot`, at the end, for each distribution that keeps its `posterior`.",
        ]
        if any(parameter.by_group for parameter in self.priors[model]):
            comments += [
                "A group's own `actor` or trait replaces the one at the top, so edit it under",
                "`groups`. The one at the top is only for a group that you add.",
            ]
        heading = "".join(f"# {line}\n" for line in comments)
        write("fitted.yaml", heading + as_yaml(self.protocol))
        for module in own_modules([self.protocol]):  # so that it runs from where it is
            write(module.file_name, module.source)
        if self._reading_text:
            write(reading_file.FILE_NAME, self._reading_text)
        write_fit(self, self._selection, write)


class Discrimination(Result, discriminating.ComparedDesigns):
    """What [`discriminate`][psychsim.discriminate] found.

    Attributes:
        designs: For each design and size, the share of cohorts that favour the true model.
        confusion: Which models they name.
        predictions: Each model's thresholds, stage by stage.
        conclusions: The best design and the smallest sufficient size, as sentences.
    """

    kind = "discriminate"
    tables = ("designs", "confusion", "predictions")

    def _plates(self) -> Iterable[Any]:
        from psychsim.report.theory_pages import design_parts

        return (part for part in design_parts(self) if hasattr(part, "draw"))

    def _write(self, write: Write) -> None:
        from psychsim.report.theory_pages import write_discrimination

        write_discrimination(self, write)


@with_plain_numbers
def draft_protocol(
    data: Sources,
    *,
    out: Out = None,
    columns: Mapping[str, str] | None = None,
    where: Where = None,
    **reading: Any,
) -> str:
    """Draft the protocol that some people did, as `psychsim new --from` does.

    Args:
        data: Their trials, as for [`analyze`][psychsim.analyze].
        out: A new file for the protocol. By default nothing is written.
        columns: The data's column for each field that psychsim cannot find, which is `--map`.
        where: The rows to keep.
        **reading: `scale`, `right`, `chance`, `missing`, `encoding`, `pattern`, `table`, `correct`,
            `pedestal` and `reading`, as for `analyze`.

    Returns:
        The text of a protocol file. Comments mark each guess, and `models` has some rivals.

    Example:
        ```python
        psychsim.draft_protocol("pilot.csv", out="study.yaml")
        ```
    """
    study = study_of(data, None, columns=columns, where=where, **reading)
    warnings = only(Weight.WARNING, study.messages)
    for message in warnings:
        notify(message.text)
    text = "".join(f"# Warning: {message.for_command}\n" for message in warnings) + draft(study)
    if out is not None:
        create_file(user_path(out), text)
    return text


@with_plain_numbers
def fit(
    protocol: Source,
    data: Sources,
    out: Out = None,
    *,
    by: By = None,
    hold_out: int = 0,
    simulations: int | None = None,
    columns: Mapping[str, str] | None = None,
    where: Where = None,
    settings: Overrides = None,
    seed: int | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    overwrite: bool = False,
    progress: Progress = quiet,
    **reading: Any,
) -> Fit:
    """Fit each of a protocol's `models` to people.

    Args:
        protocol: What the people did: a file, a shipped name, a dict or a loaded protocol.
        data: Their trials, as for [`analyze`][psychsim.analyze].
        out: A folder for the tables, the report and `fitted.yaml`. By default nothing is written.
        by: The columns that divide time into stages, such as `"day"`. The default is blocks.
        hold_out: How many of each person's last stages to keep out of the fit, and forecast.
        simulations: The subjects to simulate for each model, group and round.
        columns: The data's column for each field that psychsim cannot find, which is `--map`.
        where: The rows to keep.
        settings: Changes to the protocol by dotted key, which is `--set`.
        seed: Replaces the protocol's seed.
        workers: The processes to use. The default is as many as pay off.
        scheduler: The address of a Dask scheduler.
        overwrite: Whether to replace the results that psychsim wrote in `out` before.
        progress: A function that is told the work done and the total.
        **reading: `scale`, `right`, `chance`, `missing`, `encoding`, `pattern`, `table`, `correct`,
            `pedestal` and `reading`, as for `analyze`.

    Returns:
        The tables, the conclusions and the fitted protocol.

    Example:
        ```python
        people = psychsim.simulate(psychsim.load_protocol("rivals", model="uncertain"))
        found = psychsim.fit("rivals", people)
        print(found.models)
        ```
    """
    if not isinstance(hold_out, int) or hold_out < 0:
        raise InputError(
            f"{argument('hold_out', hold_out)}: give a whole number of stages, such as 2."
        )
    design = loaded(protocol, settings, seed)
    modules = own_modules([design])
    names = [module.file_name for module in modules]
    inputs = [module.path for module in modules] + reading_file.as_inputs(reading.get("reading"))
    with Fit.saving(out, overwrite, *names, inputs=inputs) as save, threadpool_limits(1):
        study = study_of(data, by, columns=columns, where=where, **reading)
        undivided = by is None and not study.design.time
        simulator = Simulator(workers, scheduler, progress)
        fitted = fitting.fit_study(design, study, undivided, hold_out, simulations, simulator)
        text = reading_file.as_yaml(study.log.reading) if study.log.reading else ""
        result = Fit(
            **vars(fitted), _reading_text=text, _selection=tuple(describe_reading(study.log))
        )
        save(result)
    return result


@with_plain_numbers
def discriminate(
    protocol: Source,
    out: Out = None,
    *,
    sizes: str | Iterable[int] = (5, 10, 20),
    vary: Vary = None,
    by: By = None,
    simulations: int | None = None,
    settings: Overrides = None,
    seed: int | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    overwrite: bool = False,
    progress: Progress = quiet,
) -> Discrimination:
    """Find how often cohorts of each size, in each design, favour the true one of `models`.

    Args:
        protocol: A file, a shipped name, a dict or a loaded protocol, with two or more `models`.
        out: A folder for the tables and the report. By default nothing is written.
        sizes: The numbers of subjects per group.
        vary: A list of values for each dotted key. Every combination is a design.
        by: The columns that divide time into stages, such as `"day"`. The default is blocks.
        simulations: The subjects to simulate for each design, model and group.
        settings: Changes to the protocol by dotted key, which is `--set`.
        seed: Replaces the protocol's seed.
        workers: The processes to use. The default is as many as pay off.
        scheduler: The address of a Dask scheduler.
        overwrite: Whether to replace the results that psychsim wrote in `out` before.
        progress: A function that is told the work done and the total.

    Returns:
        The tables and the conclusions.

    Example:
        ```python
        orders = {"sessions.0.phases.0.order": ["blocked", "roving"]}
        print(psychsim.discriminate("rivals", vary=orders))
        ```
    """
    if any(key.rpartition(".")[2] == "subjects" for key in vary or ()):
        raise InputError(
            f"{argument('vary')}: here the number of subjects is set by {argument('sizes')}, as in "
            f"{argument('sizes', [5, 10, 20])}. Vary other keys."
        )
    points = points_of(protocol, vary, settings, seed)
    time = Simulation(by).design.time
    with Discrimination.saving(out, overwrite) as save, threadpool_limits(1):
        simulator = Simulator(workers, scheduler, progress)
        compared = discriminating.discriminate_points(
            points, sizes_of(sizes), time, simulations, simulator
        )
        result = Discrimination(**vars(compared))
        save(result)
    return result
