"""What a fit leaves in `fitted.yaml` about its pilot, so that `power` can admit the doubt."""

import math
from typing import Annotated, Literal, Self

from pydantic import (
    AfterValidator,
    Field,
    NonNegativeFloat,
    PositiveFloat,
    PositiveInt,
    model_validator,
)

from psychsim.core.errors import Problem
from psychsim.core.plan import Plan
from psychsim.core.settings import NUMBER, Settings, Share


def _is_numbers(text: str) -> str:
    words = text.split()
    if not words or not all(NUMBER.fullmatch(word) and abs(float(word)) < 1e9 for word in words):
        raise Problem("must be numbers with spaces between them, as `fit` wrote it.")
    return text


Numbers = Annotated[str, AfterValidator(_is_numbers)]  # as one text, which keeps the file short


class Draws(Settings):
    """How one distribution differs from its best fit, in each population from the posterior."""

    centre: Numbers = Field(description="What is added to the mean, or to the log of the median.")
    spread: Numbers = Field(description="The factor on the SD.")

    def changes(self) -> list[tuple[float, float]]:
        pairs = zip(self.centre.split(), self.spread.split(), strict=False)
        return [(float(shift), float(factor)) for shift, factor in pairs]


class Effect(Settings):
    """One comparison of the pilot's people, as `analyze` makes it."""

    groups: list[str] = Field(min_length=1, max_length=2, description="One group, or two.")
    tasks: list[str] = Field(min_length=1, description="The tasks that are averaged or compared.")
    paired: bool = Field(False, description="Whether two tasks are compared within people.")
    sizes: list[PositiveInt] = Field(
        min_length=1, max_length=2, description="The people in each independent sample."
    )
    outcome: Literal["threshold", "d_prime"] = Field(description="What changed.")
    change: float = Field(description="A ratio of thresholds, or a difference in d′.")
    cohens_d: float = Field(description="The change over its pooled SD between people.")
    spreads: list[NonNegativeFloat] = Field([], description="Each sample's SD over the pooled one.")

    @model_validator(mode="after")
    def _can_be_tested(self) -> Self:
        if min(self.sizes) < 2:
            raise Problem("a sample needs 2 or more people.", "sizes")
        if self.spreads and len(self.spreads) != len(self.sizes):
            raise Problem("needs one number for each of `sizes`.", "spreads")
        if self.outcome == "threshold" and self.change <= 0:
            raise Problem("a ratio must be above 0.", "change")
        return self

    def reversed(self) -> Self:
        """With the second sample first."""
        change = math.pow(self.change, -1) if self.outcome == "threshold" else -self.change
        order = {key: getattr(self, key)[::-1] for key in ("groups", "tasks", "sizes", "spreads")}
        return self.model_copy(update={"change": change, "cohens_d": -self.cohens_d, **order})


class PilotSample(Settings):
    """Those of a contrast's people whose scores are averaged together."""

    people: int = Field(ge=2, description="Their number.")
    groups: PositiveInt = Field(1, description="The number of groups that they are in.")
    standard_error: NonNegativeFloat = Field(description="Their part of the contrast's.")


class PlannedEffect(Settings):
    """One planned contrast in the pilot's people. A ratio is given as its natural logarithm."""

    estimate: float = Field(description="The contrast's value.")
    df: PositiveFloat = Field(description="Its degrees of freedom.")
    samples: list[PilotSample] = Field(min_length=1, description="Its independent samples.")

    @property
    def standard_error(self) -> float:
        return math.hypot(*(sample.standard_error for sample in self.samples))


class Pilot(Settings):
    """Under `pilot`, what `fit` found. Keep it as it is, or remove it to get plain power."""

    model: str = Field(description="The name of the model that the protocol holds.")
    people: PositiveInt = Field(description="The number of people in the smallest group.")
    adequate: bool = Field(description="Whether that model is adequate.")
    learns: bool = Field(description="Whether that model allows any learning.")
    no_learning: Share | None = Field(
        None, description="The probability of the models that do not, if any were listed."
    )
    effects: list[Effect] = Field([], description="The pilot's own effects.")
    plan: Plan | None = Field(None, description="The plan that was tried on the pilot.")
    contrasts: dict[str, PlannedEffect] = Field({}, description="What that plan found.")
    populations: dict[str, Draws] = Field(
        {}, description="Draws from the posterior, by the name in a distribution's `posterior`."
    )
