"""Score models against the human findings."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from psychsim.api.arguments import quiet, with_plain_numbers
from psychsim.api.result import Out, Printed, Result, Write
from psychsim.core.errors import InputError
from psychsim.core.mentions import argument
from psychsim.core.text import file_name
from psychsim.engine.simulation import Progress
from psychsim.findings.experiments import SUBJECTS, Experiment, experiment
from psychsim.findings.loading import load_findings
from psychsim.findings.models import declared_bases, models_of
from psychsim.findings.scoring import Scoreboard, score
from psychsim.findings.sizes import SIZES
from psychsim.protocol.loading import as_yaml
from psychsim.protocol.model import MAX_SUBJECTS
from psychsim.protocol.overrides import Overrides


@dataclass(frozen=True, repr=False)
class Scores(Result, Scoreboard):
    """What [`score_findings`][psychsim.score_findings] found.

    Attributes:
        findings: A row for each contrast and model.
        summary: A row for each finding and model.
        conditions: The change that was measured in each condition, beside any that people showed.
        conclusions: The counts, as sentences. `notes` has the doubts.
    """

    _experiments: list[Experiment]
    _subjects: int
    _seed: int

    kind = "findings"
    tables = ("findings", "summary", "conditions")

    @property
    def notes(self) -> list[str]:
        return self.cautions

    def _printed_tables(self) -> list[Printed]:
        from psychsim.report.findings_figures import matrix

        table = matrix(self.summary)
        disputed = set(self.summary["finding"][self.summary["disputed"]])
        names = [f"{name} (disputed)" if name in disputed else name for name in table.index]
        return [table.set_axis(pd.Index(names, name="Finding")).reset_index()]

    def _shown(self) -> pd.DataFrame:
        return self.summary

    def _plates(self) -> Iterable[Any]:
        from psychsim.report.findings import finding_plates

        return finding_plates(self, self._experiments)

    def _write(self, write: Write) -> None:
        from psychsim.report.findings import write_findings

        for each in self._experiments:
            if each.protocol:
                write(_saved_as(each), as_yaml(each.protocol))
        write_findings(self, self._experiments, self._subjects, self._seed, write)


def _saved_as(each: Experiment) -> str:
    parts = (file_name(part) for part in (each.name, each.model.actor, each.model.critic))
    return f"protocols/{'-'.join(parts)}.yaml"


@with_plain_numbers
def score_findings(
    out: Out = None,
    actor: Any = None,
    critic: Any = None,
    only: str | Path | Iterable[str | Path] | None = None,
    *,
    settings: Overrides = None,
    basis: Mapping[str, str] | None = None,
    subjects: int | None = None,
    seed: int | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    overwrite: bool = False,
    progress: Progress = quiet,
) -> Scores:
    """Test which human findings a model shows, at one set of parameters.

    Args:
        out: A folder for the tables and the report. By default nothing is written.
        actor: A kind, `"module:Class"`, a class, a dict with a `kind` and its keys, or a list of
            those. The default is `reweighting`.
        critic: Likewise. The default is `similarity`.
        only: The names of some findings, or files of your own.
        settings: Parameters for every experiment by dotted key, which is `--set`.
        basis: For any finding that went into your model, `"tuned"` or `"built in"`.
        subjects: The size of each group. The default is 100.
        seed: The seed. The default is 1.
        workers: The processes to use. The default is as many as pay off.
        scheduler: The address of a Dask scheduler.
        overwrite: Whether to replace the results that psychsim wrote in `out` before.
        progress: A function that is told the work done and the total.

    Returns:
        The tables and the conclusions.

    Example:
        ```python
        scores = psychsim.score_findings(actor="feedforward", only="roving_bisection")
        print(scores.findings)
        ```
    """
    subjects = SUBJECTS if subjects is None else subjects
    seed = 1 if seed is None else seed
    if not isinstance(subjects, int) or not 2 <= subjects <= MAX_SUBJECTS:
        raise InputError(
            f"{argument('subjects', subjects)}: a test needs from 2 to {MAX_SUBJECTS:,} a group."
        )
    if not isinstance(seed, int) or not 0 <= seed < 2**128:
        raise InputError(
            f"{argument('seed', seed)}: give a whole number from 0, of at most 38 digits."
        )
    if isinstance(only, str | Path):
        only = [name.strip() for name in only.split(",")] if isinstance(only, str) else [only]
    findings = load_findings(only)
    declared = declared_bases(basis or {}, findings)
    models = models_of(
        "reweighting" if actor is None else actor,
        "similarity" if critic is None else critic,
        settings,
    )
    experiments = [
        experiment(name, finding, model, subjects, seed)
        for name, finding in findings.items()
        for model in models
    ]
    names = [f"figures/{file_name(name)}.*" for name in (*findings, SIZES)]
    names += map(_saved_as, experiments)
    with Scores.saving(out, overwrite, *names) as save:
        plain = score(experiments, declared, workers, scheduler, progress)
        scores = Scores(**vars(plain), _experiments=experiments, _subjects=subjects, _seed=seed)
        save(scores)
    return scores
