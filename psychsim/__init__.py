"""Simulate perceptual-learning experiments, and analyse them like human data."""

import sys
from importlib import import_module
from typing import TYPE_CHECKING, Any

from psychsim.core.moved import MOVED, OldNames
from psychsim.core.own_sources import start_recording

if TYPE_CHECKING:
    from psychsim.actors.base import Actor
    from psychsim.api.analysis import analyze
    from psychsim.api.findings import score_findings
    from psychsim.api.inspection import inspect
    from psychsim.api.planning import power, sweep
    from psychsim.api.plot import plot
    from psychsim.api.running import export
    from psychsim.api.theories import discriminate, draft_protocol, fit
    from psychsim.core.errors import InputError
    from psychsim.critics.base import Critic
    from psychsim.engine.simulation import simulate
    from psychsim.procedures.base import Procedure
    from psychsim.protocol.loading import load_protocol
    from psychsim.readers.log import read_trials
    from psychsim.runs.run import Run
    from psychsim.tasks.base import Task

__version__ = "0.3.0"
__all__ = [
    "Actor",
    "Critic",
    "InputError",
    "Procedure",
    "Run",
    "Task",
    "analyze",
    "discriminate",
    "draft_protocol",
    "export",
    "fit",
    "inspect",
    "load_protocol",
    "plot",
    "power",
    "read_trials",
    "score_findings",
    "simulate",
    "sweep",
]

# Imported on first use, so that `psychsim --help` does not wait for pandas and numba.
_HOMES = {
    "Actor": "actors.base",
    "Critic": "critics.base",
    "InputError": "core.errors",
    "Procedure": "procedures.base",
    "Run": "runs.run",
    "Task": "tasks.base",
    "analyze": "api.analysis",
    "discriminate": "api.theories",
    "draft_protocol": "api.theories",
    "export": "api.running",
    "fit": "api.theories",
    "inspect": "api.inspection",
    "load_protocol": "protocol.loading",
    "plot": "api.plot",
    "power": "api.planning",
    "read_trials": "readers.log",
    "score_findings": "api.findings",
    "simulate": "engine.simulation",
    "sweep": "api.planning",
}


sys.meta_path.insert(0, OldNames())
start_recording()


def __getattr__(name: str) -> Any:
    if name in MOVED:
        return import_module(f"psychsim.{name}")
    if name not in _HOMES:
        raise AttributeError(f"module 'psychsim' has no attribute {name!r}")
    return getattr(import_module(f"psychsim.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
