"""Parameters that differ from subject to subject."""

import math
from collections.abc import Callable, Iterable
from statistics import NormalDist
from typing import Any, Literal, Self

from pydantic import (
    Field,
    NonNegativeFloat,
    PositiveFloat,
    PrivateAttr,
    ValidationError,
    model_serializer,
    model_validator,
)

from psychsim.core.errors import Problem, as_spelled, not_known
from psychsim.core.settings import Settings, number_range, number_type

_POSTERIOR = (
    "In `fitted.yaml`, the name of this distribution's draws under `pilot.populations`, from which "
    "`power` takes its doubt."
)


class Distribution(Settings):
    by_group: bool | None = Field(
        None, description="If true, `fit` gives this parameter a centre for each group."
    )

    def quantile(self, share: float, low: float, high: float) -> float:
        """The value below which `share` of the distribution lies, once cut to [low, high]."""
        raise NotImplementedError

    def landmarks(self) -> list[float]:
        """Values that the parameter must accept. The first is the typical one."""
        raise NotImplementedError


def _normal_quantile(mean: float, sd: float, share: float, low: float, high: float) -> float:
    if sd == 0:
        return mean
    normal = NormalDist(mean, sd)
    below = normal.cdf(low) + share * (normal.cdf(high) - normal.cdf(low))
    return normal.inv_cdf(min(max(below, 1e-15), 1 - 1e-15))


class Normal(Distribution):
    """A normal distribution."""

    distribution: Literal["normal"]
    mean: float = Field(description="The mean.")
    sd: NonNegativeFloat = Field(description="The standard deviation.")
    low: float | None = Field(None, description="No value is drawn below this.")
    high: float | None = Field(None, description="No value is drawn above this.")
    posterior: str | None = Field(None, description=_POSTERIOR)

    @model_validator(mode="after")
    def _holds_its_mean(self) -> Self:
        if not self.ends[0] <= self.mean <= self.ends[1]:
            raise Problem("must lie between `low` and `high`.", "mean")
        return self

    @property
    def ends(self) -> tuple[float, float]:
        return (
            -math.inf if self.low is None else self.low,
            math.inf if self.high is None else self.high,
        )

    def quantile(self, share: float, low: float, high: float) -> float:
        low, high = max(low, self.ends[0]), min(high, self.ends[1])
        return _normal_quantile(self.mean, self.sd, share, low, high)

    def landmarks(self) -> list[float]:
        return [self.mean]


class Lognormal(Distribution):
    """A distribution whose logarithm is normal."""

    distribution: Literal["lognormal"]
    median: PositiveFloat = Field(description="The median.")
    sigma: float = Field(ge=0, le=10, description="The standard deviation of the natural log.")
    posterior: str | None = Field(None, description=_POSTERIOR)

    def quantile(self, share: float, low: float, high: float) -> float:
        floor = math.log(low) if low > 0 else -math.inf
        centre = math.log(self.median)
        return math.exp(_normal_quantile(centre, self.sigma, share, floor, math.log(high)))

    def landmarks(self) -> list[float]:
        return [self.median]


class Uniform(Distribution):
    """Every value in a range is equally likely."""

    distribution: Literal["uniform"]
    low: float = Field(description="The lowest value.")
    high: float = Field(description="The highest value.")

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.high < self.low:
            raise Problem(f"must not be below low ({self.low:g}). Swap the two.", "high")
        return self

    def quantile(self, share: float, low: float, high: float) -> float:
        return self.low + share * (self.high - self.low)

    def landmarks(self) -> list[float]:
        return [(self.low + self.high) / 2, self.low, self.high]


DISTRIBUTIONS: dict[str, type[Distribution]] = {
    "normal": Normal,
    "lognormal": Lognormal,
    "uniform": Uniform,
}


def _read(name: str, given: dict[str, Any]) -> Distribution:
    if "distribution" not in given:
        example = "{distribution: normal, mean: 1, sd: 0.1}"
        raise Problem(f"must be a number, or a distribution such as {example}.", name)
    if (shape := as_spelled(str(given["distribution"]), DISTRIBUTIONS)) not in DISTRIBUTIONS:
        raise Problem(not_known(given["distribution"], DISTRIBUTIONS), name, "distribution")
    try:
        return DISTRIBUTIONS[shape].model_validate(given)
    except ValidationError as error:
        faults: list[Any] = [{**f, "loc": (name, *f["loc"])} for f in error.errors()]
        raise ValidationError.from_exception_data(error.title, faults) from None


class Varying(Settings):
    """Settings whose numbers may be distributions. The field then holds the typical value."""

    _distributions: dict[str, Distribution] = PrivateAttr(default_factory=dict)

    @classmethod
    def may_vary(cls) -> list[str]:
        return [name for name, field in cls.model_fields.items() if number_type(field)]

    @property
    def distributions(self) -> dict[str, Distribution]:
        return self._distributions

    def values(self, name: str, shares: Iterable[float]) -> list[float]:
        """A value of `name` for each uniform random number, whether it varies or not."""
        distribution = self._distributions.get(name)
        if distribution is None:
            return [getattr(self, name) for _ in shares]
        field = type(self).model_fields[name]
        limits = number_range(field)
        drawn = [distribution.quantile(share, *limits) for share in shares]
        return list(map(round, drawn)) if number_type(field) is int else drawn

    @classmethod
    def is_distribution(cls, name: str, given: Any) -> bool:
        """Whether that is how a value given for `name` is to be read."""
        return isinstance(given, dict)

    @classmethod
    def _typed(cls, name: str, value: float) -> float:
        return round(value) if number_type(cls.model_fields[name]) is int else value

    @model_validator(mode="wrap")
    @classmethod
    def _take_distributions(cls, given: Any, validate: Callable[[Any], Self]) -> Self:
        if not isinstance(given, dict):
            return validate(given)
        varying = [name for name in cls.may_vary() if cls.is_distribution(name, given.get(name))]
        found = {name: _read(name, given[name]) for name in varying}
        typical = given | {n: cls._typed(n, d.landmarks()[0]) for n, d in found.items()}
        for name, distribution in found.items():
            for value in distribution.landmarks()[1:]:
                validate(typical | {name: cls._typed(name, value)})
        settings = validate(typical)
        settings._distributions.update(found)
        return settings

    @model_serializer(mode="wrap")
    def _put_distributions(self, serialize: Callable[[Self], dict[str, Any]]) -> Any:
        return serialize(self) | {
            name: own.model_dump(exclude_none=True) for name, own in self._distributions.items()
        }
