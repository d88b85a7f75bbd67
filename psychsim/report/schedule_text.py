"""The paragraphs of a methods section that give the schedule and the procedure."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from psychsim.psychometrics.group.wording import count, listed
from psychsim.report.phrases import Keys, bracket_keys, named, percent, quoted, spell_value

Rules = dict[str, str]  # sentences, by what each is about
_STEP_UNITS = {"db": " dB", "log": " log units", "lin": ""}
_ADAPTIVE = {
    "quest_plus": "QUEST+",
    "pest": "PEST",
    "approximation": "accelerated stochastic approximation",
}


class _Phase(NamedTuple):
    days: str  # as in "on day 2"
    opens_session: bool
    keys: Keys
    tasks: Keys  # those that it shows, by name


def describe_schedules(groups: Mapping[str, Keys]) -> list[str]:
    """Each of `groups` is the protocol as that group does it. What is usual is said only once."""
    phases = {name: list(_find_phases(protocol)) for name, protocol in groups.items()}
    rules = [_rules(phase.keys, phase.tasks) for each in phases.values() for phase in each]
    usual = _find_usual(rules)
    timings = {name: _timing(protocol["timing"]) for name, protocol in groups.items()}
    share_timing = len(set(timings.values())) == 1

    followers: dict[str, list[str]] = {}  # the groups, by the text of their schedule
    for name, protocol in groups.items():
        sentences = list(_describe_phases(phases[name], usual, len(protocol["tasks"]) > 1))
        if not share_timing:
            sentences.append(timings[name])
        followers.setdefault(" ".join(sentences), []).append(name)
    paragraphs = list(followers)
    if len(followers) > 1:
        paragraphs = [
            f"The schedule of {named('group', names)} was as follows. {text}"
            for text, names in followers.items()
        ]
    elif len(groups) > 1:
        paragraphs = [f"All groups had the same schedule. {paragraphs[0]}"]

    procedure = list(usual.values())
    if any(_exceptions(phase, usual) for each in phases.values() for phase in each):
        procedure.insert(0, "Except as stated above, the procedure was as follows.")
    if any(_has_several_tracks(phase) for each in phases.values() for phase in each):
        procedure.append("Each task had its own adaptive track.")
    if share_timing:
        procedure.append(next(iter(timings.values())))
    return [*paragraphs, " ".join(procedure)]


def _find_phases(protocol: Keys) -> Iterator[_Phase]:
    last_day = 0
    for session in protocol["sessions"]:
        first_day = session.get("day") or last_day + 1
        last_day = first_day + session.get("repeat", 1) - 1
        days = f"on day {first_day}"
        if last_day > first_day:
            link = "and" if last_day == first_day + 1 else "to"
            days = f"on each of days {first_day} {link} {last_day}"
        if session.get("hour") is not None:
            hour, minute = divmod(round(session["hour"] * 60), 60)
            days += f" at {hour}:{minute:02}"
        for index, keys in enumerate(session["phases"]):
            names = keys.get("tasks") or protocol["tasks"]
            tasks = {name: protocol["tasks"][name] for name in names}
            yield _Phase(days, index == 0, keys, tasks)


def _has_several_tracks(phase: _Phase) -> bool:
    return len(phase.tasks) > 1 and phase.keys["procedure"]["kind"] in ("staircase", *_ADAPTIVE)


def _find_usual(phases: Sequence[Rules]) -> Rules:
    """The commonest sentence on each matter that every phase has one on."""
    matters = [matter for matter in phases[0] if all(matter in rules for rules in phases)]
    return {
        matter: Counter(rules[matter] for rules in phases).most_common(1)[0][0]
        for matter in matters
    }


def _describe_phases(phases: Sequence[_Phase], usual: Rules, names_tasks: bool) -> Iterator[str]:
    previous: list[str] = []
    for phase in phases:
        yield _outline(phase, names_tasks)
        exceptions = _exceptions(phase, usual)
        if len(exceptions) > 1 and exceptions == previous:
            yield "Its procedure was that of the previous phase."
        else:
            yield from exceptions
        previous = exceptions


def _outline(phase: _Phase, names_tasks: bool) -> str:
    keys = phase.keys
    blocks = count(keys["blocks"], "block")
    if keys.get("until"):
        blocks = f"up to {blocks}"
    trials = count(keys["trials"], "trial")
    if keys["procedure"].get("reversals"):
        trials = f"up to {trials}"
    when = phase.days.capitalize() if phase.opens_session else "Next"
    text = f'{when}, the phase "{keys["name"]}" had {blocks} of {trials}'
    if len(phase.tasks) > 1:
        return f"{text}, with {named('task', phase.tasks)} {_order(keys)}."
    return f"{text} of {named('task', phase.tasks)}." if names_tasks else f"{text}."


def _order(phase: Keys) -> str:
    if phase["order"] == "roving":
        text = "roved (in random order)"
        if phase.get("run_length", 1) > 1:
            text += f", drawn anew every {phase['run_length']} trials"
        if phase.get("weights"):
            text += f", at the relative frequencies {spell_value(phase['weights'])}"
        return text
    if phase["order"] == "alternating":
        text = "taking turns from trial to trial"
    elif phase.get("switch_every"):
        text = f"taking turns of {count(phase['switch_every'], 'block')}"
    else:
        text = "blocked, one after the other"
    return f"{text}, in counterbalanced order" if phase.get("counterbalance") else text


def _exceptions(phase: _Phase, usual: Rules) -> list[str]:
    """Where a phase departs from what is usual, and where a task departs from its phase."""
    rules = _rules(phase.keys, phase.tasks)
    sentences = [text for matter, text in rules.items() if text != usual.get(matter)]
    departing: dict[str, list[str]] = {}  # tasks, by the sentence that holds for them
    for task, replaced in phase.keys.get("per_task", {}).items():
        stated = {key: value for key, value in replaced.items() if value is not None}
        task_rules = _rules({**phase.keys, **stated}, {task: phase.tasks[task]})
        if rules.get("right_share") and stated.get("right_share") == 0.5:
            task_rules["right_share"] = "Both answers were true equally often."
        for matter, text in task_rules.items():
            if text != rules.get(matter):
                departing.setdefault(text, []).append(task)
    for text, tasks in departing.items():
        sentences.append(f"For {named('task', tasks)}, {text[0].lower()}{text[1:]}")
    return sentences


def _rules(phase: Keys, tasks: Keys) -> Rules:
    rules = {"levels": _procedure(phase["procedure"], tasks), "feedback": _feedback(phase)}
    if phase.get("right_share", 0.5) != 0.5:
        share = percent(phase["right_share"])
        rules["right_share"] = f'The true answer was "right" or "yes" on {share} of trials.'
    if phase.get("deadline"):
        rules["deadline"] = f"Answers were due within {phase['deadline']:g} s."
    if phase.get("until"):
        accuracy = percent(phase["until"]["accuracy"])
        rules["until"] = f"A subject left the phase after a block with at least {accuracy} correct."
    return rules


def _feedback(phase: Keys) -> str:
    share = phase["feedback"]
    if not share:
        return "There was no feedback."
    if share == "block":
        scores = phase.get("false_scores")
        falsely = f", which was false: {spell_value(scores)}" if scores else ""
        return f"The only feedback was a score after each block{falsely}."
    trials = "every trial" if share == 1 else f"{percent(share)} of trials"
    if phase.get("false_feedback"):
        return (
            f"Feedback followed {trials}, and {percent(phase['false_feedback'])} of it was false."
        )
    return f"Feedback followed {trials}."


def _procedure(keys: Keys, tasks: Keys) -> str:
    kind = keys["kind"]
    if kind == "staircase":
        return _staircase(keys, tasks)
    if kind == "fixed":
        return f"The level was fixed at {_level(keys['level'], tasks)}."
    if kind == "constant":
        levels = listed(map(spell_value, keys["levels"]))
        return f"The levels {levels} were shown equally often, in shuffled order."
    if kind == "calibrated":
        times = "" if keys["factor"] == 1 else f"{keys['factor']:g} times "
        return f'The level was fixed at {times}the estimate from the subject\'s "{keys["phase"]}".'
    name = _ADAPTIVE.get(kind, f'the procedure "{kind}"')
    text = f"Levels were set by {name}{bracket_keys(keys, 'kind', 'start')}"
    if "start" in keys:
        return f"{text}, starting at {_level(keys['start'], tasks)}."
    if kind == "quest_plus" and keys["levels"] is None:
        return f"{text}, within a factor of 10 of {_level(None, tasks)}."
    return f"{text}."


def _level(stated: float | None, tasks: Keys) -> str:
    """A procedure that states no level takes each task's own."""
    if stated is not None:
        return spell_value(stated)
    levels = {name: spell_value(keys["level"]) for name, keys in tasks.items()}
    if len(set(levels.values())) == 1:
        return next(iter(levels.values()))
    return listed(f'{level} for "{name}"' for name, level in levels.items())


def _staircase(keys: Keys, tasks: Keys) -> str:
    rule = f"{keys['down']}-down, {keys['up']}-up"
    steps = listed(map(spell_value, keys["steps"]), "and then") + _STEP_UNITS[keys["step_type"]]
    if len(keys["steps"]) > 1:
        steps += " (changing at each reversal)"
    sentences = [f"Levels followed a {rule} staircase, with steps of {steps}."]
    if keys["up_factor"] != 1:
        sentences.append(f"Steps up were {keys['up_factor']:g} times as large.")
    start = f"It started at {_level(keys['start'], tasks)} in each {keys['restart']}"
    if keys["initial_rule"] and (keys["down"], keys["up"]) != (1, 1):
        start += ", and was 1-down, 1-up until its first reversal"
    sentences.append(f"{start}.")
    for key, side in ("min", "below"), ("max", "above"):
        if keys.get(key) is not None:
            sentences.append(f"It did not go {side} {keys[key]:g}.")
    if keys.get("reversals"):
        sentences.append(f"A block ended after {count(keys['reversals'], 'reversal')}.")
    return " ".join(sentences)


def _timing(timing: Keys) -> str:
    trial = f"{timing['trial']:g} s"
    if timing.get("jitter"):
        trial += f" (give or take up to {timing['jitter']:g} s at random)"
    if timing.get("self_paced"):
        trial += " plus the reaction time"
    return f"A trial took {trial}, and a break between blocks took {timing['break']:g} s."


def describe_frozen_phases(groups: Mapping[str, Keys]) -> Iterator[str]:
    """A phase's name is enough, unless another phase of that name allows learning."""
    phases = [(name, phase) for name, keys in groups.items() for phase in _find_phases(keys)]
    unfrozen = {phase.keys["name"] for _, phase in phases if phase.keys.get("learning", True)}
    frozen = []
    for group, phase in phases:
        if phase.keys.get("learning", True):
            continue
        text = quoted([phase.keys["name"]])
        if phase.keys["name"] in unfrozen:
            text += f' {phase.days} in the group "{group}"' if len(groups) > 1 else f" {phase.days}"
        frozen.append(text)
    if frozen:
        during = listed(dict.fromkeys(frozen))
        yield f"In the simulation, learning was switched off during {during}."
