"""The orientation of a Gabor patch, with or without external noise."""

from typing import Any, Literal, Self

from pydantic import Field, NonNegativeFloat, PositiveFloat, model_validator

from psychsim.core.errors import Problem, as_spelled
from psychsim.core.settings import as_meant
from psychsim.tasks.base import Task

MAX_TILT = 45.0


class Gabor(Task):
    """Is a patch of grating tilted anticlockwise ("left") or clockwise ("right") of a reference?"""

    level: NonNegativeFloat = Field(
        0.5,
        description="The contrast or tilt to show unless a procedure chooses another. The default "
        "is the value of the key that `vary` names.",
    )
    vary: Literal["contrast", "tilt"] = Field(
        "contrast", description="Which property of the patch is its level."
    )
    reference: float = Field(
        0,
        description="The orientation that the patch is judged against, in degrees clockwise from "
        "vertical.",
    )
    tilt: float | None = Field(
        10,
        ge=0,
        le=MAX_TILT,
        description="How far the patch is tilted to either side of the reference, in degrees.",
    )
    contrast: float | None = Field(0.5, ge=0, le=1, description="The patch's peak contrast.")
    frequency: PositiveFloat = Field(2, description="The spatial frequency, in cycles per degree.")
    envelope: PositiveFloat = Field(30, description="The SD of the Gaussian envelope, in arcmin.")
    location: float = Field(0, description="Where the display is centred, in arcmin.")
    noise: float = Field(0, ge=0, le=1, description="The SD of the external noise, as a contrast.")
    noise_orientation: float | None = Field(
        None,
        description="The noise's main orientation, in degrees clockwise from vertical. By default "
        "the noise is white.",
    )
    noise_bandwidth: float = Field(
        30,
        ge=5,
        le=180,
        description="The bandwidth of oriented noise, in degrees. It is the full width at half "
        "amplitude.",
    )

    @model_validator(mode="before")
    @classmethod
    def _varied_key_is_the_level(cls, given: Any) -> Any:
        """The level is kept in `level` alone, so that the two can never disagree."""
        if not isinstance(given, dict):
            return given
        varied = as_spelled(str(given.get("vary", "contrast")), ("contrast", "tilt"))
        if varied not in ("contrast", "tilt"):
            return given
        stated = as_meant(given.get(varied), float)
        if stated is None:
            return {"level": cls.model_fields[varied].default} | given | {varied: None}
        if as_meant(given.get("level", stated), float) != stated:
            raise Problem(f"with `vary: {varied}`, this is the `level`. Give only one.", varied)
        most = 1 if varied == "contrast" else MAX_TILT
        if type(stated) not in (int, float) or not 0 <= stated <= most:
            raise Problem(f'must be a number from 0 to {most:g}, not "{stated}".', varied)
        return given | {"level": stated, varied: None}

    @model_validator(mode="after")
    def _keys_fit_together(self) -> Self:
        fixed = "tilt" if self.vary == "contrast" else "contrast"
        if not getattr(self, fixed):
            raise Problem("must be above 0, or both answers would look the same.", fixed)
        bandwidth = Gabor.model_fields["noise_bandwidth"].default
        if self.noise_orientation is None and self.noise_bandwidth != bandwidth:
            message = "applies only to oriented noise. Add `noise_orientation`, or remove it."
            raise Problem(message, "noise_bandwidth")
        return self

    @property
    def unit(self) -> str:  # type: ignore[override]
        return "contrast" if self.vary == "contrast" else "degrees"

    @property
    def max_level(self) -> float:
        return 1.0 if self.vary == "contrast" else MAX_TILT

    @property
    def display(self) -> dict[str, Any]:
        return {key: value for key, value in super().display.items() if key != self.vary}

    def contrast_and_tilt(self, level: float) -> tuple[float, float]:
        return (level, self.tilt or 0) if self.vary == "contrast" else (self.contrast or 0, level)
