"""What a release promises, as data: its surface, its trials and its tables.

At a release, `python tests/pinning.py tests/stored/release-N` records these beside that folder's
`protocols/` and `inputs/`. tests/test_releases.py then holds every later commit to them.
"""

import hashlib
import inspect
import json
import shutil
import sys
import tempfile
import warnings
from importlib import import_module
from pathlib import Path

import numpy as np
import pandas as pd
import typer
from typer.testing import CliRunner

import psychsim
from psychsim.cli import app
from psychsim.protocol.reference import sections

EXACT = ["subject", "session", "day", "phase", "block", "trial", "time", "task", "side"]
EXACT += ["response", "correct", "feedback"]
ROUNDED = ["level", "evidence", "prediction_error", "gain"]  # processors may round these apart
# change_based magnifies the last digit as it learns, so processors part after 1,000 trials.
FIRST_TRIALS = {"change_based_roving": 600}
SLOW_ACTORS = ("change_based_roving", "fast_and_slow", "position_variance")

MODULES = ("psychsim.theory.change", "psychsim.theory.flow", "psychsim.theory.position_variance")
RESULTS = {  # by the names that the manuals of releases 2 and 3 gave them
    "psychsim.api.analysis": ["Analysis"],
    "psychsim.api.findings": ["Scores"],
    "psychsim.api.inspection": ["Inspection"],
    "psychsim.api.planning": ["Power", "Sweep"],
    "psychsim.api.result": ["Result"],
    "psychsim.api.theories": ["Discrimination", "Fit"],
    "psychsim.public.analysis": ["Analysis"],
    "psychsim.public.findings": ["Scores"],
    "psychsim.public.planning": ["Power", "Sweep"],
    "psychsim.public.result": ["Result"],
    "psychsim.public.theories": ["Discrimination", "Fit"],
}
COMMANDS = {}  # by release
COMMANDS["release-2"] = {
    "groups": "run {}/study.yaml",
    "alternatives": "run {}/alternatives.yaml",
    "staircases": "analyze {}/staircases.csv --no-report",
    "decibels": "analyze {}/decibels.csv --scale db --function logistic --no-report",
    "choices": "analyze {}/choices.csv --measure choice --no-report",
    "counts": "analyze {}/counts.csv --criterion 0.8 --no-report",
    "one_level": "analyze {}/one_level.csv --map level= --no-report",
    "one_observer": "analyze {}/one_observer.csv --no-report",
    "sweep": "sweep {}/study.yaml --vary actor.final_threshold=0.05,0.2",
    "power": "power {}/study.yaml --compare steady --sizes 3,5 --replicates 10",
    "findings": "findings --actor feedforward --only roving_bisection --subjects 4",
    "fit": "fit {}/theories.yaml {}/staircases.csv --simulations 400",
    "discriminate": "discriminate {}/theories.yaml --sizes 4 --simulations 400",
}
COMMANDS["release-3"] = {
    "planned": "run {}/planned.yaml",
    "planned_power": "power {}/planned.yaml --sizes 3,5 --replicates 10",
    "reading": "analyze {0}/staircases.csv --reading {0}/reading.yaml --no-report",
    "assurance": "power {}/fitted.yaml --sizes 4 --replicates 6",
}


def fingerprint(trials):
    text = trials[EXACT].to_csv(index=False, lineterminator="\n")
    order = np.arange(1, len(trials) + 1)
    sums = {column: float(np.abs(trials[column].to_numpy(float)) @ order) for column in ROUNDED}
    return {"digest": hashlib.sha256(text.encode()).hexdigest()[:16]} | sums


def arguments_of(function):
    """Each argument as [name, kind, default]."""
    return [
        [name, argument.kind.name, _written(argument.default)]
        for name, argument in inspect.signature(function).parameters.items()
        if not name.startswith("_")
    ]


def _written(default):
    if default is inspect.Parameter.empty:
        return "required"
    return "a function" if callable(default) else repr(default)


def members_of(cls):
    """The arguments of each public method, and None for each other attribute."""
    names = {*dir(cls), *getattr(cls, "__dataclass_fields__", ())}
    inherited = {*dir(ValueError), *dir(import_module("pydantic").BaseModel)}
    members = {}
    for name in sorted(names - inherited):
        if not name.startswith("_"):
            member = inspect.getattr_static(cls, name, None)
            members[name] = arguments_of(member) if inspect.isfunction(member) else None
    return members


def surface():
    """The functions, classes, options and protocol keys that programs may use."""
    things = {f"psychsim.{name}": getattr(psychsim, name) for name in psychsim.__all__}
    for module, names in RESULTS.items():
        things |= {f"{module}.{name}": getattr(import_module(module), name) for name in names}
    for module in MODULES:
        for name, thing in vars(import_module(module)).items():
            if getattr(thing, "__module__", None) == module and not name.startswith("_"):
                things[f"{module}.{name}"] = thing
    commands = typer.main.get_command(app).commands
    return {
        "functions": {n: arguments_of(t) for n, t in things.items() if inspect.isfunction(t)},
        "classes": {n: members_of(t) for n, t in things.items() if inspect.isclass(t)},
        "options": {
            name: {option.opts[0]: _written(option.default) for option in command.params}
            for name, command in commands.items()
        },
        "keys": {
            f"{section.family} {section.name}".strip(): {k.name: k.default for k in section.keys}
            for section in sections()
        },
    }


def trials_of(file):
    changes = {"subjects": 1 if file.stem in SLOW_ACTORS else 2}
    trials = psychsim.simulate(psychsim.load_protocol(file, changes), workers=1).trials
    trials = trials[trials.trial <= FIRST_TRIALS.get(file.stem, np.inf)]
    groups = {name: fingerprint(rows) for name, rows in trials.groupby("group", observed=True)}
    first = {"first": FIRST_TRIALS[file.stem]} if file.stem in FIRST_TRIALS else {}
    return {"set": changes, **first, "groups": groups}


def tables_of(release, case, out):
    """The CSV files that one of COMMANDS writes, by name."""
    words = [word.format(release / "inputs") for word in COMMANDS[release.name][case].split()]
    result = CliRunner().invoke(app, [*words, "--out", str(out), "--workers", "1"])
    assert result.exit_code == 0, result.output
    return {path.stem: pd.read_csv(path) for path in sorted(out.glob("*.csv"))}


def record(folder):
    def write(name, content):
        (folder / name).write_text(json.dumps(content, indent=1) + "\n", encoding="utf-8")

    write("surface.json", surface())
    protocols = sorted((folder / "protocols").glob("*.yaml"))
    write("trials.json", {file.stem: trials_of(file) for file in protocols})
    for case in COMMANDS[folder.name]:
        out = Path(tempfile.mkdtemp())
        (folder / "tables" / case).mkdir(parents=True)
        for name, table in tables_of(folder, case, out).items():
            table.to_csv(folder / "tables" / case / f"{name}.csv", index=False, float_format="%.6g")
        shutil.rmtree(out)


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    record(Path(sys.argv[1]))
