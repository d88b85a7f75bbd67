"""The paragraph of a methods section that says what each task showed."""

from psychsim.core.kinds import settings_of
from psychsim.psychometrics.group.wording import listed, sentence
from psychsim.report.phrases import Keys, bracket_keys, spell_value

# By kind: what subjects judged, the display, and what the level was. Braces hold the task's keys.
_STIMULI = {
    "bisection": (
        "whether the middle of three bars was nearer the left or the right one",
        "the bars were {length} arcmin long, with the outer two {separation} arcmin apart",
        "the middle bar's offset, in arcmin",
    ),
    "four_bar": (
        "whether the inner pair of four bars was shifted left or right",
        "the outer bars were {separation} arcmin apart, and the inner ones {inner_separation}",
        "the shift, in arcmin",
    ),
    "two_bar": (
        "whether a faint bar was left or right of a strong one",
        "the faint bar had {contrast} times the strong one's strength and {width_ratio} times its "
        "width, at a reliability of {reliability}",
        "the distance between the bars, in arcmin",
    ),
    "vernier": (
        "whether the upper of two lines was left or right of the lower one",
        "the lines were {length} arcmin long, with a gap of {gap} arcmin",
        "their offset, in arcmin",
    ),
    "gabor": (
        "whether a Gabor patch was tilted clockwise or anticlockwise of a reference",
        "the patch had {frequency} cycles per degree and an envelope with an SD of {envelope} "
        "arcmin, and the reference was {reference}° clockwise from vertical",
        "the patch's {vary}",
    ),
    "motion": (
        "in which of two opposite directions the coherent dots moved",
        "there were {dots} dots, and the axis of motion was {direction}° anticlockwise from "
        "horizontal",
        "the coherence",
    ),
    "fine_direction": (
        "whether dots moved clockwise or anticlockwise of a reference direction",
        "there were {dots} dots with a coherence of {coherence}, and the reference was "
        "{direction}° anticlockwise from rightward",
        "the angle from the reference, in degrees",
    ),
}
# Keys that are worth a clause only if they are set, and are not 0.
_OPTIONS = {
    "orientation": "the display was turned {orientation}° clockwise from vertical",
    "location": "the display was centred at {location} arcmin",
    "jitter": "the display was shifted at random by up to {jitter} arcmin on each trial",
    "drift": "each frame was shifted at random, with an SD of {drift} arcmin",
    "noise": "external noise was added, with an SD of {noise} in contrast",
}


def describe_tasks(tasks: Keys) -> str:
    """A task that resembles an earlier one is described by how it differs."""
    sentences = []
    in_full: dict[str, dict[str, str]] = {}  # the clauses of the tasks that were described so
    for name, keys in tasks.items():
        clauses = _clauses(keys)
        alike = [other for other in in_full if _are_alike(in_full[other], clauses)]
        if alike:
            differences = [
                text for text in clauses.values() if text not in in_full[alike[0]].values()
            ]
            exception = f", except that {listed(differences)}" if differences else ""
            sentences.append(f'The task "{name}" was like "{alike[0]}"{exception}.')
        else:
            in_full[name] = clauses
            first, *others = clauses.values()
            sentences += [f'In the task "{name}", {first}.', *map(sentence, others)]
    if any(keys["kind"] == "generic" for keys in tasks.values()):
        sentences.append("[A generic task has no stimulus. Say here what subjects are shown.]")
    return " ".join(sentences)


def _are_alike(earlier: dict[str, str], later: dict[str, str]) -> bool:
    """Whether the later task asks the same, and leaves nothing of the earlier one unsaid."""
    return earlier["question"] == later["question"] and set(earlier) <= set(later)


def _clauses(keys: Keys) -> dict[str, str]:
    """By what each is about. The question comes first."""
    alternatives = keys.get("alternatives", 2)
    answers = f"subjects chose one of {alternatives} alternatives"
    if alternatives == "yes_no":
        answers = "subjects said whether a stimulus was present"
    if keys["kind"] == "generic":
        unit = keys.get("units", "level")
        level = {} if unit == "level" else {"level": f"levels were in units of {unit}"}
        return {"question": answers, **level}
    if keys["kind"] not in _STIMULI:
        settings = bracket_keys(keys, "kind", "level", "alternatives")
        return {"question": answers, "display": f'the stimulus was "{keys["kind"]}"{settings}'}

    keys = settings_of("task", dict(keys)).model_dump()  # an old run's protocol lacks newer keys
    question, display, level_is = _STIMULI[keys["kind"]]
    clauses = {"question": f"subjects judged {question}", "display": display}
    if alternatives != 2:  # the usual question has two answers
        clauses["question"] = f'{answers}, with the stimulus of a "{keys["kind"]}" task'
    if keys.get("frames", 1) > 1:
        clauses["frames"] = "there were {frames} frames, {frame_interval} ms apart"
    clauses |= {key: clause for key, clause in _OPTIONS.items() if keys.get(key)}
    if keys.get("noise") and keys["noise_orientation"] is not None:
        clauses["noise"] += (
            ", an orientation of {noise_orientation}° and a bandwidth of {noise_bandwidth}°"
        )
    if keys.get("vary") == "contrast":
        level_is += ", at a tilt of {tilt}°"
    elif keys.get("vary") == "tilt":
        level_is += " in degrees, at a contrast of {contrast}"
    clauses["level"] = f"the level was {level_is}"
    values = {key: spell_value(value) for key, value in keys.items()}
    return {topic: clause.format(**values) for topic, clause in clauses.items()}
