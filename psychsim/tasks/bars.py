"""Hyperacuity tasks made of parallel bars. Lengths are in arcmin."""

from pydantic import Field, NonNegativeFloat, PositiveFloat

from psychsim.errors import Problem
from psychsim.tasks.base import Task


class BarTask(Task):
    unit = "arcmin"

    level: NonNegativeFloat = Field(0.2, description="The offset to be judged, in arcmin.")
    location: float = Field(0, description="Where the display is centred, in arcmin.")
    jitter: NonNegativeFloat = Field(
        0, description="Each trial's display is shifted by up to this much either way, in arcmin."
    )
    frames: int = Field(1, ge=1, le=10_000, description="Frames in the display.")
    frame_interval: PositiveFloat = Field(1, description="Milliseconds from frame to frame.")
    drift: NonNegativeFloat = Field(
        0, description="SD of the display's movement from frame to frame, in arcmin."
    )


class Bisection(BarTask):
    """Is the middle of three bars nearer the left or the right one?"""

    separation: PositiveFloat = Field(20, description="From outer bar to outer bar, in arcmin.")

    @property
    def max_level(self) -> float:
        return self.separation / 2


class FourBar(BarTask):
    """Is the inner pair of four bars shifted left or right?"""

    separation: PositiveFloat = Field(30, description="From outer bar to outer bar, in arcmin.")
    inner_separation: PositiveFloat = Field(10, description="Between the inner bars, in arcmin.")

    @property
    def max_level(self) -> float:
        if self.inner_separation >= self.separation:
            raise Problem(
                f"must be less than separation ({self.separation:g}).", "inner_separation"
            )
        return (self.separation - self.inner_separation) / 2


class TwoBar(BarTask):
    """Is a faint bar left or right of a strong one?"""

    contrast: PositiveFloat = Field(0.1, description="The faint bar's relative strength.")
    width_ratio: PositiveFloat = Field(0.5, description="The faint bar's relative width.")
    reliability: PositiveFloat = Field(100, description="Scales the signal-to-noise ratio.")

    @property
    def max_level(self) -> float:
        return 10.0
