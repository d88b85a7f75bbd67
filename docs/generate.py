"""Write protocol-reference.md from the code. `make docs` runs this."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from itertools import groupby
from pathlib import Path

from psychsim.core.kinds import KINDS, parameters_of
from psychsim.protocol.reference import Key, Section, sections
from psychsim.protocol.schedule import refusal

PAGE = Path(__file__).with_name("protocol-reference.md")
INTRODUCTION = """\
# Protocol reference

This page gives every key of a protocol with its default, and [Writing protocols](protocols.md)
explains how they work together. Choose a task, procedure, actor or critic by its `kind`, and give
its keys beside that, as in `actor: {kind: feedforward, noise: 5}`. A key whose default is "unset"
may be left out. Keys that several entries share are explained once, at the start of their chapter.
"""
GROUPS = "Groups and models"
PLAN = "The plan"
FITTED = "What a fit writes"
CHAPTERS = {  # of the sections that have no family, and are not under "Structure"
    "Group": GROUPS,
    "Model": GROUPS,
    "Plan": PLAN,
    "Condition": PLAN,
    "Contrast": PLAN,
    "Exclusions": PLAN,
    "Pilot": FITTED,
    "Effect": FITTED,
    "PlannedEffect": FITTED,
    "PilotSample": FITTED,
    "Draws": FITTED,
}
OPENINGS = {PLAN: "[Planned contrasts](contrasts.md) explains each test.\n"}


def _table(header: list[str], rows: Iterable[Iterable[str]]) -> Iterator[str]:
    for row in header, ["---"] * len(header), *rows:
        yield "| " + " | ".join(cell.replace("|", r"\|") for cell in row) + " |"
    yield ""


def _default(value: str) -> str:
    return value if value in ("required", "unset") else f"`{value}`"


def _rows(keys: Iterable[Key]) -> list[list[str]]:
    """Keys with the same default and meaning get one row."""
    names = defaultdict(list)
    for key in keys:
        names[key.default, key.meaning].append(f"`{key.name}`")
    return [
        [", ".join(alike), _default(default), meaning]
        for (default, meaning), alike in names.items()
    ]


def _name(section: Section) -> str:
    return f"`{section.name}`" if section.family else section.name


def _chapter_title(section: Section) -> str:
    if section.family:
        return f"{section.family.title()}s"
    return CHAPTERS.get(section.name, "Structure")


def _shared_keys(members: list[Section]) -> dict[str, Key]:
    """The keys whose name and meaning are the same in several sections, by name.

    A section refers to them by name, so only the first of any name is shared.
    """
    keys = [key for section in members for key in section.keys]
    counts = Counter((key.name, key.meaning) for key in keys)
    shared: dict[str, Key] = {}
    for key in keys:
        if counts[key.name, key.meaning] > 1:
            shared.setdefault(key.name, key)
    return shared


def _entry(section: Section, shared: dict[str, Key], anchor: str) -> Iterator[str]:
    mentions = []
    unshared = []
    for key in section.keys:
        if key.name not in shared or key.meaning != shared[key.name].meaning:
            unshared.append(key)
        elif key.default != shared[key.name].default:
            mentions.append(f"`{key.name}` (default {_default(key.default)})")
        elif "." not in key.name:  # the key that holds it is mentioned
            mentions.append(f"`{key.name}`")
    yield f"### {_name(section)}\n"
    yield f"{section.about}\n"
    if mentions:
        yield f"[Shared keys](#{anchor}): {', '.join(mentions)}.\n"
    if unshared:
        yield from _table(["Key", "Default", "Meaning"], _rows(unshared))


def _chapter(title: str, members: list[Section]) -> Iterator[str]:
    yield f"## {title}\n"
    if title in OPENINGS:
        yield OPENINGS[title]
    shared = _shared_keys(members)
    if shared:
        yield from _table(["Shared key", "Default", "Meaning"], _rows(shared.values()))
    anchor = title.lower().replace(" ", "-")
    for section in members:
        yield from _entry(section, shared, anchor)


def _pairings() -> Iterator[str]:
    yield "## Which actor sees which task\n"
    yield "Every actor works with every critic. `psychsim check` refuses the pairs marked no.\n"
    tasks = [parameters_of("task", kind)(kind=kind) for kind in KINDS["task"]]
    reasons: dict[str, int] = {}

    def verdict(reason: str | None) -> str:
        return f"no ({reasons.setdefault(reason, len(reasons) + 1)})" if reason else "yes"

    rows = [
        [f"`{kind}`", *(verdict(refusal(parameters_of("actor", kind)(), task)) for task in tasks)]
        for kind in KINDS["actor"]
    ]
    yield from _table(["Actor", *(f"`{task.kind}`" for task in tasks)], rows)
    yield from (f"{number}. {why[0].upper()}{why[1:]}" for why, number in reasons.items())


def page() -> str:
    lines = [INTRODUCTION]
    for title, members in groupby(sections(), _chapter_title):
        lines += _chapter(title, list(members))
    return "\n".join([*lines, *_pairings(), ""])


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
