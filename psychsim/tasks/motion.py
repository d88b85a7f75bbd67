"""Global motion in random dots."""

from pydantic import Field, NonNegativeFloat

from psychsim.tasks.base import Task


class Motion(Task):
    """Do the coherent dots move in the stated direction ("right") or the opposite one?"""

    unit = "coherence"

    level: NonNegativeFloat = Field(0.25, description="The share of dots that move together.")
    direction: float = Field(
        0, description='The direction that counts as "right", in degrees anticlockwise.'
    )
    dots: int = Field(40, ge=1, le=100_000, description="Dots in the display.")

    @property
    def max_level(self) -> float:
        return 1.0
