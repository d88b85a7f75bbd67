"""The modules of a user's own models, and those of the user's that they import."""

import ast
import sys
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import lru_cache
from importlib.machinery import PathFinder
from importlib.util import resolve_name
from types import FunctionType, ModuleType

from psychsim.core.errors import notify
from psychsim.core.kinds import is_own
from psychsim.core.own_sources import OwnModule, as_imported, read_own, reloaded_since
from psychsim.protocol.model import Protocol
from psychsim.protocol.rivals import as_model
from psychsim.protocol.schedule import schedules


def own_modules(protocols: Iterable[Protocol]) -> tuple[OwnModule, ...]:
    """The user's code as this process has it, which is what every worker must run.

    The search starts at the modules of the protocols' parts, and follows what each one imports.
    """
    waiting: set[str] = set()
    folders: list[str] = []
    for protocol in protocols:
        waiting.update(_modules_of_parts(protocol))
        folders += [str(folder) for folder in protocol._folders if str(folder) not in folders]
    seen: set[str] = set()
    modules = []
    while waiting:
        name = waiting.pop()
        seen.add(name)
        module = as_imported(name) if name in sys.modules else _read_unimported(name, folders)
        if module:
            modules.append(module._replace(outdated=_holds_old_names(module)))
            waiting.update(_named_in_imports(module))
        if module or name == "__main__":  # a notebook's classes travel with their job
            waiting.update(_used_by(name))
        package = name.rpartition(".")[0]
        if package:
            waiting.add(package)
        waiting -= seen
    modules.sort(key=lambda module: module.name)
    _tell_of_edits(modules)
    return tuple(modules)


def _modules_of_parts(protocol: Protocol) -> Iterator[str]:
    rivals = [as_model(protocol, name) for name in protocol.models]
    for model in protocol, *rivals:
        for schedule in schedules(model):
            procedures = [each.procedure for stage in schedule.stages for each in stage.procedures]
            for part in schedule.actor, schedule.critic, *protocol.tasks.values(), *procedures:
                if is_own(part):
                    yield part.kind.partition(":")[0]


def _read_unimported(name: str, folders: list[str]) -> OwnModule | None:
    """A module that is imported inside a function, which has not been called yet."""
    places = sys.path + folders
    for word in name.split("."):
        spec = PathFinder.find_spec(word, places)
        if spec is None:
            return None
        places = list(spec.submodule_search_locations or ())
    return read_own(name, spec.origin if spec else None)


@lru_cache(maxsize=1024)
def _named_in_imports(module: OwnModule) -> set[str]:
    """Every name in an import statement that could be a module's."""
    package = module.name if module.is_package else module.name.rpartition(".")[0]
    try:
        tree = ast.parse(module.source)
    except SyntaxError:  # which Python reports, if the module is ever imported
        return set()
    names: set[str] = set()
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            names.update(alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            with suppress(ImportError):  # a relative import outside any package
                origin = resolve_name("." * node.level + (node.module or ""), package)
                names.update(f"{origin}.{alias.name}" for alias in node.names)
    return names


def _used_by(name: str) -> Iterator[str]:
    """The modules that a module's variables come from, however they were imported."""
    for value in list(getattr(sys.modules.get(name), "__dict__", {}).values()):
        if isinstance(value, ModuleType):
            yield value.__name__
        elif isinstance(value, type | FunctionType):
            yield str(value.__module__)


def _holds_old_names(module: OwnModule) -> bool:
    """After `from helper import RATE`, reloading only the helper leaves the old RATE in use."""
    reloaded = reloaded_since(module)
    for name in _named_in_imports(module):
        origin = name.rpartition(".")[0]
        is_submodule = name in sys.modules
        if origin in reloaded and not is_submodule:
            return True
    return False


def _tell_of_edits(modules: list[OwnModule]) -> None:
    for module in modules:
        if not module.matches_its_file():
            notify(
                f"{module.path} has changed since Python imported it, and every subject runs the "
                "earlier version. To use the changes, restart Python or the notebook's kernel."
            )
