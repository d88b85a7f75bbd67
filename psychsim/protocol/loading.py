"""From a file, a shipped name or a dict to a protocol that is known to run, and back."""

import io
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from pydantic import ValidationError
from ruamel.yaml import YAML

from psychsim.core.errors import InputError, Problem, not_known, notify
from psychsim.core.kinds import importing_from
from psychsim.core.mentions import argument
from psychsim.core.paths import user_path
from psychsim.protocol.document import Document, read_document
from psychsim.protocol.doubts import doubts
from psychsim.protocol.faults import faults
from psychsim.protocol.model import Protocol
from psychsim.protocol.overrides import Overrides, apply_overrides, pairs, plain
from psychsim.protocol.plans import check_against_protocol
from psychsim.protocol.rivals import as_model, place_in
from psychsim.protocol.schedule import schedules
from psychsim.protocol.shipped import shipped_protocols
from psychsim.protocol.timetable import Schedule

Source = str | os.PathLike[str] | Mapping[str, Any] | Protocol


def load_protocol(
    source: Source, overrides: Overrides = None, model: str | None = None
) -> Protocol:
    """Read and check a protocol.

    Args:
        source: A file, the name of a shipped protocol, a dict or a loaded protocol.
        overrides: Changes to make, as a dict by dotted key or a list of `"KEY=VALUE"`. This is
            `--set`.
        model: The name of one of the protocol's `models`. Its actor, critic and other keys then
            replace the protocol's own.

    Returns:
        The protocol with every default filled in, for [`simulate`][psychsim.simulate].

    Raises:
        InputError: If the protocol has a mistake. The message gives its line.

    Example:
        ```python
        protocol = psychsim.load_protocol("roving", {"subjects": 8, "actor.noise": 5})
        print(protocol.actor.noise)
        ```
    """
    if model is not None:
        return _load_model(source, overrides, model)
    if isinstance(source, Protocol) and not overrides:
        return source
    document, folders = _open(source)
    if not isinstance(document.data, dict):
        raise InputError(
            f"{document.source}, line 1: a protocol needs keys such as `tasks:` and `sessions:`. "
            "`psychsim new roving study.yaml` makes one to start from."
        )
    apply_overrides(document, overrides)
    protocol = _checked(document, folders)
    found = [] if protocol.models else list(doubts(protocol))
    for name in protocol.models:
        own = doubts(as_model(protocol, name))
        found += [(place_in(protocol, name, keys), message) for keys, message in own]
    for keys, message in dict.fromkeys(found):
        notify(document.locate(keys, message))
    return protocol


def _load_model(source: Source, overrides: Overrides, name: str) -> Protocol:
    """A change such as actor.noise=3 is made to the model's actor, and so comes second."""
    changes = dict(pairs(overrides))
    first = {key: changes.pop(key) for key in list(changes) if key.startswith("models")}
    protocol = load_protocol(source, first)
    if not protocol.models:
        raise InputError(
            f"{argument('model', name)}: {protocol.name} has no `models`. Leave it out."
        )
    if name not in protocol.models:
        raise InputError(f"{argument('model')}: {not_known(name, protocol.models)}")
    return load_protocol(as_model(protocol, name), changes)


def restore(data: dict[str, Any], folders: tuple[Path, ...]) -> Protocol:
    """Build a protocol from plain data, as a worker does with one that was checked already."""
    with importing_from(folders):
        protocol = Protocol.model_validate(data)
    protocol._folders = folders
    return protocol


def _open(source: Source) -> tuple[Document, tuple[Path, ...]]:
    if isinstance(source, Protocol):
        return Document(source.name, as_data(source)), source._folders
    if isinstance(source, Mapping):
        return Document("protocol", plain(source)), (Path.cwd(),)
    path, shipped = user_path(source), shipped_protocols()
    if not os.path.isfile(path) and str(source) in shipped:  # noqa: PTH113 (never raises)
        path = shipped[str(source)]
    elif not os.path.exists(path):  # noqa: PTH110
        raise InputError(f"{source}: no such file. As a shipped name, {not_known(source, shipped)}")
    document = read_document(path)
    if isinstance(document.data, dict):
        document.data.setdefault("name", path.stem)
    return document, (path.resolve().parent, Path.cwd())


def _can_run(protocol: Protocol) -> bool:
    try:
        schedules(protocol)
    except Problem:
        return False
    return True


def _checked(document: Document, folders: tuple[Path, ...]) -> Protocol:
    try:
        protocol = restore(document.data, folders)
        for name in protocol.models:
            try:
                schedules(as_model(protocol, name))
            except Problem as problem:
                keys = place_in(protocol, name, problem.keys)
                text = problem.text
                if keys == problem.keys and _can_run(protocol):  # the place does not name the cause
                    text = f'with the model "{name}", {text}'
                raise Problem(text, *keys) from None
        actors = [model.actor for model in protocol.models.values()]
        if actors and all(actors) and "actor" not in document.data:
            # The default actor would be nobody's choice, and might not see the tasks.
            protocol = protocol.model_copy(update={"actor": actors[0]})
        _check_plan(protocol, schedules(protocol))
        return protocol
    except ValidationError as error:
        found = faults(error)
    except Problem as problem:
        found = [(problem.keys, problem.text)]
    raise InputError("\n".join(document.locate(*fault) for fault in found[:10]))


def _check_plan(protocol: Protocol, groups: list[Schedule], any_size: bool = True) -> None:
    try:
        if protocol.analysis:
            check_against_protocol(protocol.analysis, protocol, groups, any_size)
    except Problem as problem:
        raise Problem(problem.text, "analysis", *problem.keys) from None


def check_group_sizes(protocol: Protocol) -> None:
    """Refuse a protocol whose own groups are too small for its plan."""
    try:
        _check_plan(protocol, schedules(protocol), any_size=False)
    except Problem as problem:
        raise InputError(Document(protocol.name).locate(problem.keys, problem.text)) from None


def with_subjects(protocol: Protocol, subjects: int) -> Protocol:
    """The protocol with that many subjects in every group, even those that name their own."""
    data = as_data(protocol)
    data["subjects"] = subjects
    for group in data["groups"].values():
        group.pop("subjects", None)
    return _checked(Document(f"{protocol.name}, {argument('subjects')}", data), protocol._folders)


def as_data(protocol: Protocol) -> dict[str, Any]:
    """Plain data with every default filled in. A group or model lists only what it replaces."""
    absent = {key for key in ("models", "analysis", "pilot") if not getattr(protocol, key)}
    data = protocol.model_dump(by_alias=True, exclude=absent)
    for own in *data["groups"].values(), *data.get("models", {}).values():
        for key in [key for key, value in own.items() if value is None]:
            del own[key]
    if protocol.analysis:
        data["analysis"] = protocol.analysis.model_dump(exclude_defaults=True)
    if protocol.pilot:
        data["pilot"] = protocol.pilot.model_dump(exclude_defaults=True)
    return plain(data)


def as_yaml(protocol: Protocol) -> str:
    writer = YAML(typ="safe", pure=True)
    writer.default_flow_style = False
    writer.representer.sort_base_mapping_type_on_output = False
    text = io.StringIO()
    writer.dump(_named(as_data(protocol)), text)
    return text.getvalue()


def _named(value: Any) -> Any:
    """A class that was passed from Python is saved by its name."""
    if isinstance(value, dict):
        return {key: _named(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_named(item) for item in value]
    return f"{value.__module__}:{value.__name__}" if isinstance(value, type) else value


def saved_in(path: Path, protocol: Protocol) -> bool:
    """Whether a run's protocol.yaml, perhaps from an earlier release, states this protocol."""
    if not path.is_file():
        return False
    if path.read_text(encoding="utf-8") == (text := as_yaml(protocol)):
        return True
    try:
        return as_yaml(_checked(read_document(path), protocol._folders)) == text
    except InputError:
        return False
