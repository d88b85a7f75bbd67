"""Simulate perceptual-learning experiments, and analyse them like human data."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from psychsim.actors.base import Actor
    from psychsim.api import analyze
    from psychsim.critics.base import Critic
    from psychsim.engine.simulation import simulate
    from psychsim.errors import InputError
    from psychsim.logs.reading import read_trials
    from psychsim.logs.run import Run
    from psychsim.protocol.loading import load_protocol

__version__ = "0.1.0"
__all__ = [
    "Actor",
    "Critic",
    "InputError",
    "Run",
    "analyze",
    "load_protocol",
    "read_trials",
    "simulate",
]

# Imported on first use, so that `psychsim --help` does not wait for pandas and numba.
_HOMES = {
    "Actor": "actors.base",
    "Critic": "critics.base",
    "InputError": "errors",
    "Run": "logs.run",
    "analyze": "api",
    "load_protocol": "protocol.loading",
    "read_trials": "logs.reading",
    "simulate": "engine.simulation",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'psychsim' has no attribute {name!r}")
    return getattr(import_module(f"psychsim.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
