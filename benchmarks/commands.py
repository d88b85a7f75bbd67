"""Whole commands with their default workers, against the same commands of the baseline's code."""

import json
from collections.abc import Iterator

from benchmarks.common import Row
from benchmarks.sides import Sides, both_sides

STAIRCASE = {"kind": "staircase", "start": 0.3, "steps": [3, 2], "step_type": "db"}
PHASE = {"order": "roving", "blocks": 100, "trials": 180, "procedure": STAIRCASE}
LARGE = "long_roving", "--subjects", 1000, "--set", f"sessions={json.dumps([{'phases': [PHASE]}])}"
ONE_MODEL = "--set", "models={dual: {critic: dual}}"
_COMPILING = """
import io, time
from contextlib import redirect_stderr, redirect_stdout
from numba.core import event
from psychsim.cli import main
event.timer = time.process_time
with event.install_timer("numba:compile", print):
    with redirect_stdout(io.StringIO()), redirect_stderr(io.StringIO()):
        try:
            main()
        except SystemExit as leaving:
            assert not leaving.code, "the command failed"
"""


def measure() -> Iterator[Row]:
    with both_sides() as sides:
        yield from sides.compare("The first `run roving`", "run", "roving", cold=True)
        yield from sides.compare("`run roving` again", "run", "roving", repeats=8)
        yield from sides.compare(
            "Simulating the large run", "run", *LARGE, "--no-report", repeats=8
        )
        run = sides.before.out.rename(sides.before.folder / "large")
        yield from sides.compare("Analysing it", "analyze", run, "--no-report")
        yield from sides.compare("Analysing it with a report", "analyze", run, repeats=1)
        yield _first_fit(sides)


def _first_fit(sides: Sides) -> Row:
    """In one process, after the run that it fits."""
    seconds = []
    for side in sides:
        people = side.folder / "people"
        side.code.cost("run", "rivals", "--model", "dual", "--subjects", 6, "--out", people)
        fit = "fit", "rivals", people, *ONE_MODEL, "--workers", 1
        said = side.code.python("-c", _COMPILING, *fit, "--out", side.folder / "fit")
        seconds.append(float(said or 0))  # it prints nothing if it compiled nothing
    now, before = seconds
    what = "Compiling in a first `fit`, as a share of the baseline's CPU time"
    return Row(what, f"{now:.1f} s", f"{before:.1f} s", now / before)
