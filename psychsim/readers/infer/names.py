"""The names under which each field is found."""

import re
from collections.abc import Iterable, Mapping
from functools import lru_cache

from psychsim.readers.fields import CARRIED, ORDINALS, simple
from psychsim.readers.sheet import Vocabulary

_STRENGTH = "(level|intensity|contrast|coherence|coh)"
_NUMBERED = "(id|n|nr|no|num|number|idx|index)?"
# Patterns for a column's name, in lower case without spaces or dashes. A later pattern is tried
# only if no column fits an earlier one. The fields are settled in this order.
PATTERNS: dict[str, tuple[str, ...]] = {
    "level": (
        "level",
        r"(.*\.)?intensity",
        f"({_STRENGTH}|(stim|stimulus|signal)(level|intensity|strength))(db)?",
    ),
    "n_correct": ("(n|num)(correct|corr)",),
    "n_right": ("(n|num)right",),
    **{f"level_{side}": (f"{side}{_STRENGTH}|{_STRENGTH}{side}",) for side in ("left", "right")},
    "correct": (r"(is|was)?correct|corr|acc|accuracy|.+\.(corr|response|acc)",),
    "proportion_correct": ("(p|prop|proportion|frac|fraction|pct|percent|percentage|%)correct|pc",),
    "n_trials": ("(n|num)(trials|total)", "n|total|trials"),
    "n_incorrect": ("(n|num)?(incorrect|wrong|errors)",),
    "n_left": ("(n|num)left",),
    "side": ("side", r"(true|correct|corr)(side|response|resp|answer|ans|key)|.+\.cresp"),
    "response": ("response", "choseright|choice|resp|keypress", r".+\.(keys|resp)"),
    "subject": ("subject", f"(participant|subject|subj|sub|observer){_NUMBERED}|pid"),
    **{field: (field, field + _NUMBERED) for field in ORDINALS},
    **{field: (field.replace("_", ""),) for field in ("group", *CARRIED)},
    "task": ("task", r".+\.label"),
    "rt": ("rt", r"(reaction|response)time|rt(ms|s|sec)|latency|.+\.rt"),
    "confidence": ("confidence", "conf|(confidence|conf)rating"),
}
# Among a file's single values, these too name a person.
PERSON = "who|initials|(participant|subject|subj|sub|observer|obs)(name|code|initials)"
_ANSWERS = ("correct", "response")


def fits(field: str, column: str) -> bool:
    return any(re.fullmatch(pattern, simple(column)) for pattern in PATTERNS.get(field, ()))


def vocabulary(mapped: Mapping[str, Iterable[str]]) -> Vocabulary:
    """`mapped` has the columns that the user named, by their field."""

    def compile_names(chosen: Iterable[str], *more: str) -> re.Pattern[str]:
        patterns = [pattern for field in chosen for pattern in PATTERNS.get(field, ())]
        # A title or a whole line of another separator must not pass for a dotted name.
        patterns = [p.replace(".+", r"\w+").replace(".*", r"\w+") for p in patterns]
        names = [name for field in chosen for name in mapped.get(field, ())]
        names = [re.escape(simple(name)) for name in names if name and not name.isdecimal()]
        return re.compile("|".join([*patterns, *names, *more]))

    familiar = compile_names([*PATTERNS, *mapped], PERSON)
    answer = compile_names(_ANSWERS)
    return Vocabulary(
        lru_cache(10_000)(lambda cell: len(cell) < 100 and bool(familiar.fullmatch(simple(cell)))),
        lru_cache(10_000)(lambda cell: bool(answer.fullmatch(simple(cell)))),
    )


def words_of(name: str) -> list[str]:
    """The name "key_resp.RT" has key, resp and rt, and "tiltDeg" has tilt and deg."""
    return [word.lower() for word in re.findall(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+", name)]
