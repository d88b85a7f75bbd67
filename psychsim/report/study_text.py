"""The paragraphs of a methods section that describe a study: who did what, and when.

They read a protocol as plain data with its defaults filled in, as a run saves it. So a stored
run is described without importing anyone's models.
"""

from collections.abc import Iterator, Mapping

import pandas as pd
from ruamel.yaml import YAML, YAMLError

from psychsim.psychometrics.data.design import Design
from psychsim.psychometrics.data.grouping import joined, number
from psychsim.psychometrics.group.questions import SHARED
from psychsim.psychometrics.group.wording import count, listed, sentence
from psychsim.readers.log import Log
from psychsim.report.phrases import Keys, bracket_keys, named, quoted, spell_value
from psychsim.report.schedule_text import describe_frozen_phases, describe_schedules
from psychsim.report.stimulus_text import describe_tasks
from psychsim.study import Study

_MOST_GROUPS = 12  # that are described one by one
# Each trait's name in a sentence, and the value at which it does nothing.
_TRAITS = {
    "lapse": ("the lapse rate", 0),
    "acuity": ("acuity (a factor on the level seen)", 1),
    "daily_variation": ("the log SD of acuity from day to day", 0),
}
_BEHAVIOURS = {
    "reaction_time": "reaction times",
    "confidence": "ratings of confidence",
    "habits": "response habits",
}
_UNKNOWN_METHOD = (
    "[The trials do not say who the subjects were, what was shown, how levels were chosen or what "
    "feedback was given. Add those here.]"
)


def describe_study(study: Study, cells: pd.DataFrame) -> list[str]:
    """What the data show of the study, and what the protocols of its runs say.

    `cells` is thresholds.csv.
    """
    log = study.log
    sentences = [*_describe_cells(cells, study.design), *describe_reading(log)]
    if log.runs:
        sentences.append(f"{'Some' if len(log.human) else 'All'} of the trials were simulated.")
    paragraphs = [" ".join(sentences)]
    if len(log.human):
        paragraphs.append(_UNKNOWN_METHOD)
    described = []
    for run in log.runs:
        path = run.path / "protocol.yaml" if run.path else None
        text = path.read_text("utf-8", "replace") if path and path.exists() else ""
        try:
            protocol = YAML(typ="safe").load(run.info.get("protocol", text))
            design = describe_protocol(protocol)
            if design not in described:  # runs often differ only in their models
                described.append(design)
                paragraphs += design
            paragraphs.append(describe_observers(protocol))
        except (YAMLError, LookupError, TypeError, ValueError, AttributeError):  # it was edited
            paragraphs.append("[A run's protocol could not be read. Describe its design here.]")
    return paragraphs


def describe_people(sizes: Mapping[str, int]) -> str:
    """`sizes` is by group."""
    total = count(sum(sizes.values()), "subject")
    if len(sizes) == 1:
        return f"The data came from {total}."
    if len(sizes) > _MOST_GROUPS:
        return f"The data came from {total}, in {len(sizes):,} groups."
    groups = listed(f'{size:,} in the group "{name}"' for name, size in sizes.items())
    return f"The data came from {total}: {groups}."


def _describe_cells(cells: pd.DataFrame, design: Design) -> Iterator[str]:
    trials = count(int(cells["n_trials"].sum()), "trial")
    knows_people = bool(design.subject) and set(design.person) <= set(cells)
    knows_tasks = set(design.tasks) <= set(cells)
    if design.one_observer:
        yield f"The data were {trials} from one subject."
    elif knows_people:
        person = pd.Series(number(cells, design.person), cells.index)
        sizes = person.groupby(joined(cells, design.groups), sort=False).nunique()
        name = number(cells, design.subject)
        groups_of_name = person.groupby(name).nunique()
        if (groups_of_name > 1).mean() >= SHARED:  # as the tests take it
            groups = named("group", sizes.index)
            yield f"The data came from {count(len(groups_of_name), 'subject')}, shared by {groups}."
            person = pd.Series(name, cells.index)
        else:
            yield describe_people(sizes.to_dict())
        yield f"Each gave {_count_range(cells['n_trials'].groupby(person).sum(), 'trial')}."
    else:
        yield f"The data were {trials}, pooled over subjects."
    if design.tasks and knows_tasks:
        yield sentence(f"the data covered {named('task', joined(cells, design.tasks))}")
    if "phase" in design.time and cells["phase"].nunique() > 1:
        yield f"The phases were {quoted(cells['phase'].dropna())}."
    if (design.one_observer or knows_people) and knows_tasks:
        series = number(cells, [column for column in design.series if column in cells])
        amounts = []
        for period in "day", "session":
            if period in design.time:
                amounts.append(_count_range(cells[period].groupby(series).nunique(), period))
        if "block" in design.time:  # whose numbers may restart
            block = pd.Series(number(cells, design.time))
            amounts.append(_count_range(block.groupby(series).nunique(), "block"))
        if amounts:
            yield f"A subject's trials of a task fell in {listed(amounts)}."


def _count_range(numbers: pd.Series, noun: str) -> str:
    most = count(int(numbers.max()), noun)
    return most if numbers.min() == numbers.max() else f"{int(numbers.min()):,} to {most}"


def describe_reading(log: Log) -> Iterator[str]:
    """The rows that were left out before any analysis, and any change to the levels."""
    rules = []
    for column, wanted in log.where.items():
        comparisons = [text for text in wanted if text.startswith(("<", ">", "!="))]
        values = [text for text in wanted if text not in comparisons]
        rules += [f"{column}{comparison}" for comparison in comparisons]
        if values:
            rules.append(f"{column}={listed(values, 'or')}")
    if rules:
        yield f"Only trials with {listed(rules)} were analysed."
    dropped = [f"{rows:,} {reason}" for reason, rows in log.account.left_out.items()]
    if dropped:
        yield f"Some rows of the files were left out: {listed(dropped)}."
    if log.reading and log.reading.pedestal:
        yield f"A pedestal of {log.reading.pedestal:g} was subtracted from the levels."


def describe_protocol(protocol: Keys) -> list[str]:
    """The stimuli, the schedule and the procedure, and then what only a simulation has."""
    groups = {name: {**protocol, **keys} for name, keys in _first_groups(protocol).items()}
    paragraphs = [describe_tasks(protocol["tasks"]), *describe_schedules(groups)]
    if len(protocol["groups"]) > _MOST_GROUPS:
        paragraphs.append(f"The protocol describes the groups after the first {_MOST_GROUPS}.")
    simulated = [*describe_frozen_phases(groups), *_describe_dropout(groups)]
    if protocol.get("probe"):
        simulated.append(
            f"After each block, {count(protocol['probe'], 'extra trial')} of each task, with "
            "learning switched off, measured the simulated subject's true threshold."
        )
    return [*paragraphs, " ".join(simulated)] if simulated else paragraphs


def _first_groups(protocol: Keys) -> dict[str, Keys]:
    return dict(list(protocol["groups"].items())[:_MOST_GROUPS])


def _describe_dropout(groups: Mapping[str, Keys]) -> Iterator[str]:
    chances = {name: keys.get("dropout", 0) for name, keys in groups.items()}
    if not any(chances.values()):
        return
    probability = f"{max(chances.values()):g}"
    if len(set(chances.values())) > 1:
        probability = listed(f'{chance:g} in "{name}"' for name, chance in chances.items())
    yield (
        "Before each session after the first, a simulated subject dropped out with probability "
        f"{probability}."
    )


def describe_observers(protocol: Keys) -> str:
    """The model of the simulated subjects, and where a group departs from it."""
    groups = _first_groups(protocol)
    sentences = [f"Subjects were simulated with the random seed {protocol['seed']}."]
    sentences += describe_variants(protocol, groups, "group")
    return " ".join(sentences)


def describe_variants(protocol: Keys, variants: Mapping[str, Keys], noun: str) -> Iterator[str]:
    """The model that some groups or rival models share, and then what each of them replaces."""
    replaced_by_all = set.intersection(*map(set, variants.values()))
    shared = {key: value for key, value in protocol.items() if key not in replaced_by_all}
    yield from map(sentence, describe_model(shared))
    for name, keys in variants.items():
        clauses = describe_model(keys, with_idle=True)
        if clauses:
            yield f'In the {noun} "{name}", {listed(clauses)}.'


def describe_model(keys: Keys, with_idle: bool = False) -> list[str]:
    """A clause for each part and trait. An idle trait is one that does nothing."""
    clauses = []
    for part, role in ("actor", "seeing and learning"), ("critic", "reward prediction"):
        if part in keys:
            settings = bracket_keys(keys[part], "kind")
            clauses.append(f'{role} followed the {part} "{keys[part]["kind"]}"{settings}')
    for trait, (name, idle) in _TRAITS.items():
        if trait in keys and (with_idle or keys[trait] != idle):
            clauses.append(f"{name} was {spell_value(keys[trait])}")
    for trait, name in _BEHAVIOURS.items():
        if keys.get(trait):
            clauses.append(f"{name} were simulated{bracket_keys(keys[trait])}")
        elif trait in keys and with_idle:
            clauses.append(f"no {name} were simulated")
    return clauses
