"""The keys of a plan: the conditions of a study, and the contrasts between them.

A protocol's `analysis` and a finding both ask their questions in this language.
"""

import math
from collections.abc import Mapping
from typing import Annotated, Any, Literal, NamedTuple, Self

from pydantic import BeforeValidator, Field, PositiveFloat, WithJsonSchema, model_validator

from psychsim.core.errors import Problem, not_known
from psychsim.core.measures import MEASURES
from psychsim.core.settings import Settings, Share

BASELINE = "baseline"  # in `adjust`, each subject's own value at `before`
_NEED_ANOTHER = ("more", "different", "as much")
_STAND_ALONE = ("gain", "loss", "change")
_TWO_SIDED = ("change", "different")
_HAVE_A_SIZE = ("gain", "loss", "more")
_HAVE_A_MARGIN = ("no change", "as much", "no gain")

Selection = dict[str, list[Any]]  # the trials that have one of these values in each column


def _as_list(given: Any) -> Any:
    return given if isinstance(given, list) else [given]


def _as_names(given: Any) -> Any:
    return [str(name) if isinstance(name, int | float) else name for name in _as_list(given)]


def _as_selection(given: Any) -> Any:
    if not isinstance(given, dict):
        return given
    given = {column: values for column, values in given.items() if values is not None}
    for column, values in given.items():
        plain = [isinstance(value, str | int | float) for value in _as_list(values)]
        if not plain or not all(plain):
            raise Problem("must be a value of that column, or a list of values.", column)
    return {column: _as_list(values) for column, values in given.items()}


def _as_stage(given: Any) -> Any:
    if isinstance(given, str | list):
        return {"phase": _as_list(given)}
    if not isinstance(given, dict):
        raise Problem("must be a phase's name, or values such as {day: 1}.")
    return _as_selection(given)


def _as_stage_or_all(given: Any) -> Any:
    return {} if given == "all" else _as_stage(given)


# The short forms that the functions above accept, for an editor's checks.
_VALUE = {"type": ["string", "number", "boolean"]}
_VALUES = {"anyOf": [_VALUE, {"type": "array", "items": _VALUE, "minItems": 1}]}
_SELECTION = {"type": "object", "additionalProperties": _VALUES}
_STAGE = WithJsonSchema({"anyOf": [_VALUES, _SELECTION]})

Names = Annotated[
    list[str], Field(min_length=1), BeforeValidator(_as_names), WithJsonSchema(_VALUES)
]
Stage = Annotated[Selection, BeforeValidator(_as_stage), _STAGE]


class Condition(Settings):
    """One number for each subject: a measure's change between two stages, or its value at one."""

    group: Names | None = Field(
        None, description="The group to use, or a list. The default is all of them."
    )
    where: Annotated[Selection, BeforeValidator(_as_selection), WithJsonSchema(_SELECTION)] = Field(
        {},
        description="Keeps only the trials with these values, as in `{eye: left}`.",
    )
    tasks: Names | None = Field(
        None,
        description="The task to use, or a list, which is averaged. The default is all of them.",
    )
    measure: Literal[
        "threshold", "d_prime", "accuracy", "right", "exponential",
        "slope", "lapse", "bias", "pse", "rt", "confidence",
    ] = Field("threshold", description="What to measure.")  # fmt: skip
    before: Stage | None = Field(
        None,
        description="Where the change starts: a phase's name, or values such as `{day: 1}`. "
        "The default is the first stage.",
    )
    after: Stage | None = Field(
        None,
        description="Where the change ends, written like `before`. The default is the last stage.",
    )
    at: Annotated[Selection, BeforeValidator(_as_stage_or_all), _STAGE] | None = Field(
        None,
        description="Takes the value at this stage in place of a change. `all` is every trial.",
    )

    @property
    def selection(self) -> Selection:
        named = {"group": self.group, "task": self.tasks}
        return self.where | {column: names for column, names in named.items() if names}

    @property
    def is_change(self) -> bool:
        return self.at is None and self.measure != "exponential"

    @property
    def stages(self) -> dict[str, Selection | None]:
        """By their keys. None leaves the choice to the analysis."""
        if self.is_change:
            return {"before": self.before, "after": self.after}
        return {"at": self.at or {}}

    @model_validator(mode="after")
    def _names_its_stages_once(self) -> Self:
        given = [key for key in ("before", "after") if key in self.model_fields_set]
        for key in (key for key in given if getattr(self, key) is not None):
            if self.measure == "exponential":
                raise Problem("the curve is fitted to all of a task's trials. Remove it.", key)
            if self.at is not None:
                raise Problem("`at` measures one stage, and not a change. Remove one.", key)
            if not getattr(self, key):
                raise Problem("would be every trial. Give a phase, or a column's value.", key)
        if self.is_change and self.before is not None and self.before == self.after:
            raise Problem("is the same as `before`. Name other trials.", "after")
        for column, field in ("group", "group"), ("task", "tasks"):
            if column in self.where and getattr(self, field):
                raise Problem(f"is also given by `{field}`. Remove one.", "where", column)
        return self


class Requirement(NamedTuple):
    """The mean of the conditions `of`, less that of `less`, lies between `above` and `below`."""

    of: list[str]
    less: list[str]
    above: float
    below: float = math.inf


class Contrast(Settings):
    """A test of one or more conditions, alone or against others."""

    of: Names = Field(description="The condition to test, or a list, which is averaged.")
    shows: Literal[
        "gain", "loss", "more", "change", "different", "no change", "as much", "no gain"
    ] = Field(description="The claim to test.")
    against: Names | None = Field(
        None, description="The condition to compare it with, or a list, which is averaged."
    )
    by: PositiveFloat | None = Field(
        None, description="The size that a `gain`, a `loss` or `more` must exceed."
    )
    within: PositiveFloat | None = Field(
        None,
        description="The largest effect that still counts as `no change`, `as much` or `no gain`.",
    )
    adjust: Annotated[list[str], BeforeValidator(_as_names)] = Field(
        [],
        description="The covariates to adjust for: `baseline`, which is a subject's value at "
        "`before`, and any column that is constant within a subject.",
    )
    exploratory: bool = Field(
        False, description="If true, the contrast is left out of Holm's correction."
    )

    @property
    def conditions(self) -> list[str]:
        return [*self.of, *(self.against or ())]

    @property
    def has_margin(self) -> bool:
        return self.shows in _HAVE_A_MARGIN

    @property
    def is_two_sided(self) -> bool:
        return self.shows in _TWO_SIDED

    def requirements(self, margin: float, control_gain: float) -> list[Requirement]:
        """What must be true, in the units that are tested. The contrast's own comes first.

        A control shows that the study could have found a gain. It must gain by `control_gain`.
        """
        of, against = self.of, self.against or []
        controls = []
        if against:
            controls = [Requirement(against, less, control_gain) for less in ([], of)]
        return {
            "gain": [Requirement(of, [], margin)],
            "loss": [Requirement(of, [], -math.inf, -margin)],
            "more": [Requirement(of, against, margin)],
            "change": [Requirement(of, [], -math.inf)],
            "different": [Requirement(of, against, -math.inf)],
            "as much": [Requirement(of, against, -margin, margin)],
            "no change": [Requirement(of, [], -margin, margin), *controls],
            "no gain": [Requirement(of, [], -math.inf, margin), *controls],
        }[self.shows]

    @model_validator(mode="after")
    def _has_what_it_needs(self) -> Self:
        if self.shows in _STAND_ALONE and self.against:
            raise Problem(
                f"a {self.shows} needs no other condition. Remove it, or compare the two with "
                "`more` or `different`.",
                "against",
            )
        if self.shows in _NEED_ANOTHER and not self.against:
            raise Problem(f'"{self.shows}" needs another condition. Name it with `against`.')
        for name in self.conditions:
            if self.conditions.count(name) > 1:
                raise Problem(
                    f'it has "{name}" twice, and needs another condition. Name each once.'
                )
        if self.by and self.shows not in _HAVE_A_SIZE:
            raise Problem("only a gain, a loss or `more` has a size. Remove it.", "by")
        if self.within and not self.has_margin:
            message = "only `no change`, `as much` and `no gain` have a margin. Remove it."
            raise Problem(message, "within")
        return self


class Exclusions(Settings):
    """Rules that leave a subject out of a test, if either compared stage breaks one."""

    accuracy_below: Share | None = Field(
        None, description="Leaves out a subject whose share correct is below this."
    )
    threshold_above: float | None = Field(
        None, description="Leaves out a subject whose threshold is above this level."
    )


class Plan(Settings):
    """The planned tests, under `analysis`."""

    exclude: Exclusions = Field(
        Exclusions.model_validate({}), description="The rules that leave subjects out."
    )
    conditions: dict[str, Condition] = Field(
        {},
        max_length=200,
        description="What to measure in each subject, under names of your choice.",
    )
    contrasts: dict[str, Contrast] = Field(
        {}, max_length=200, description="The tests of those conditions, under names of your choice."
    )

    @property
    def columns(self) -> list[str]:
        """Those of the data that it names."""
        names: list[str] = []
        for condition in self.conditions.values():
            names += condition.selection
            for stage in condition.stages.values():
                names += stage or ()
        return list(dict.fromkeys([*names, *self.covariates]))

    @property
    def covariates(self) -> list[str]:
        names = (name for contrast in self.contrasts.values() for name in contrast.adjust)
        return [name for name in dict.fromkeys(names) if name != BASELINE]

    def measure_of(self, contrast: Contrast) -> str:
        return self.conditions[contrast.of[0]].measure

    def find_requirements(self, name: str, equivalence: float) -> list[Requirement]:
        """Of one contrast. `equivalence` is the margin of a ratio that has no `within`."""
        contrast = self.contrasts[name]
        size = (contrast.within or equivalence) if contrast.has_margin else contrast.by
        margin = MEASURES[self.measure_of(contrast)].tested(size) if size else 0
        return contrast.requirements(margin, control_gain=0)

    @model_validator(mode="after")
    def _contrasts_fit_the_conditions(self) -> Self:
        if self.conditions and not self.contrasts:
            raise Problem("conditions are tested only in `contrasts`. Add one.", "conditions")
        for name, contrast in self.contrasts.items():
            check_contrast(name, contrast, self.conditions)
            measure = MEASURES[self.measure_of(contrast)]
            if contrast.has_margin and not measure.ratio and not contrast.within:
                raise Problem(
                    f'"{contrast.shows}" needs a margin in the units of the {measure.name}. Give '
                    "it with `within`.",
                    *("contrasts", name),
                )
        return self


def check_contrast(name: str, contrast: Contrast, conditions: Mapping[str, Condition]) -> None:
    """Refuse a contrast that does not fit the conditions that it names."""

    def problem(message: str, key: str) -> Problem:
        return Problem(message, "contrasts", name, key)

    for key in "of", "against":
        for used in getattr(contrast, key) or ():
            if used not in conditions:
                raise problem(f"the condition {not_known(used, conditions)}", key)
            first = conditions[contrast.of[0]]
            if conditions[used].measure != first.measure:
                raise problem(f'"{used}" has another measure. Choose one of {first.measure}.', key)
            if conditions[used].is_change != first.is_change:
                message = "it compares a change with a value. Give `at` in all of them, or in none."
                raise problem(message, key)
    first = conditions[contrast.of[0]]
    measure = MEASURES[first.measure]
    if BASELINE in contrast.adjust and not first.is_change:
        raise problem("only a change has a baseline. Remove it, or the condition's `at`.", "adjust")
    is_difference = contrast.shows in _NEED_ANOTHER
    if (
        first.at is not None
        and measure.ratio
        and first.measure != "exponential"
        and not is_difference
    ):
        raise problem(
            f"one stage's {measure.name} can only be compared with another's. Use `more`, "
            "`different` or `as much`, with `against`.",
            "shows",
        )
    for key in "by", "within":
        if measure.ratio and (getattr(contrast, key) or math.inf) <= 1:
            raise problem("is a ratio, where 1 is no change. Give one above 1, such as 1.2.", key)
