"""Size a study: its power, and its assurance if it comes from a pilot."""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import Enum, auto
from functools import partial

import numpy as np
import pandas as pd

from psychsim.core.mentions import argument
from psychsim.core.messages import Message, conclusion, warning
from psychsim.core.pilot import Pilot
from psychsim.core.plan import Plan
from psychsim.engine.simulation import Progress
from psychsim.planning.assurance import draw_protocols, resampled, with_assurance
from psychsim.planning.cohorts import Simulation
from psychsim.planning.pilot_effects import OwnEffects, find_own_effects
from psychsim.planning.planned_power import (
    conclude_planned_power,
    find_planned_power,
    planned_power_in_each,
)
from psychsim.planning.power import Compared, conclude_power, find_power, verdict_power_in_each
from psychsim.planning.sizes import ENOUGH, Sizes, size_unit
from psychsim.planning.wording import chance
from psychsim.protocol.model import Protocol

_WIDE = 0.3  # an interval of power
_FEWEST_POPULATIONS = 40  # that have a 2.5% point


class Basis(Enum):
    """What a study's size rests on."""

    STATED = auto()  # the protocol's subjects, with no doubt about them, even if they were fitted
    POSTERIOR = auto()  # the populations that a fit leaves possible
    PILOT_EFFECT = auto()  # the pilot's own effect, since its model cannot be planned from


@dataclass(frozen=True)
class Sizing:
    table: pd.DataFrame
    basis: Basis
    pilot: Pilot | None = None
    effects: OwnEffects | None = None  # the pilot's, in these tests
    populations: int = 0

    @property
    def column(self) -> str:
        """The one by which a size is advised."""
        if self.basis != Basis.STATED:
            return "assurance"
        return "power" if "contrast" in self.table else "verdict_power"

    def tests(self) -> Iterator[tuple[str, pd.DataFrame]]:
        """Each planned contrast's name and rows; or no name, and those of the one comparison."""
        if "contrast" in self.table:
            yield from self.table.groupby("contrast", sort=False)
        else:
            yield "", self.table

    def advised(self, rows: pd.DataFrame) -> pd.Series:
        """The smallest size that is enough, or else the largest."""
        enough = rows[rows[self.column] >= ENOUGH]
        return rows.iloc[-1] if enough.empty else enough.iloc[0]

    @property
    def decisive(self) -> pd.DataFrame:
        """The rows that set the size. An exploratory contrast does so only if all of them are."""
        if "exploratory" not in self.table or self.table["exploratory"].all():
            return self.table
        return self.table[~self.table["exploratory"]]

    def enough_for_all(self) -> int | None:
        """The smallest size at which every decisive test is enough."""
        lowest = self.decisive.groupby("subjects")[self.column].min()
        return min(lowest.index[lowest >= ENOUGH], default=None)


def size_study(
    protocol: Protocol,
    question: Plan | Compared,
    sizes: Sizes,
    simulation: Simulation,
    progress: Progress,
) -> Sizing:
    if isinstance(question, Compared):
        find_table = partial(find_power, protocol, question, sizes, simulation)
    else:
        find_table = partial(find_planned_power, protocol, question, sizes, simulation)
    pilot = protocol.pilot
    if pilot is None:
        return Sizing(find_table(progress), Basis.STATED)

    # If the model has failed, the pilot's own effects take its place.
    effects = find_own_effects(pilot, question)
    if effects.suffice and not can_plan_from(pilot):
        table = find_table(progress)
        powers = effects.draw_powers(table, sizes.alpha, np.random.default_rng(protocol.seed))
        return Sizing(with_assurance(table, powers), Basis.PILOT_EFFECT, pilot, effects)

    # Otherwise, simulate each population that the fit leaves possible.
    draws = draw_protocols(protocol, pilot, sizes.replicates)
    if not draws:
        return Sizing(find_table(progress), Basis.STATED, pilot, effects)
    table = find_table(_half_of(progress, 0))
    cohorts = resampled(sizes, pilot, protocol.seed)
    if isinstance(question, Compared):
        powers = verdict_power_in_each(draws, question, cohorts, simulation, _half_of(progress, 1))
    else:
        powers = planned_power_in_each(draws, question, cohorts, simulation, _half_of(progress, 1))
    return Sizing(with_assurance(table, powers), Basis.POSTERIOR, pilot, effects, len(draws))


def _half_of(progress: Progress, index: int) -> Progress:
    return lambda done, total: progress(index * total + done, 2 * total)


def can_plan_from(pilot: Pilot) -> bool:
    return pilot.adequate and pilot.learns


def name_fault(pilot: Pilot) -> str:
    """Why its model cannot be planned from."""
    return "rules learning out" if pilot.adequate else "was not adequate for the pilot"


def tell(sizing: Sizing) -> list[Message]:
    table = sizing.table
    conclude = conclude_planned_power if "contrast" in table else conclude_power
    lines = conclude(table, advise=sizing.basis == Basis.STATED)
    if sizing.pilot is None:
        return list(map(conclusion, lines))
    lines = [*_advise_by_assurance(sizing), *lines, *_recall_pilot(sizing, sizing.pilot)]
    return [*map(conclusion, lines), *map(warning, _cautions(sizing, sizing.pilot))]


def _advise_by_assurance(sizing: Sizing) -> Iterator[str]:
    if sizing.basis == Basis.STATED:
        return
    widest = 0.0
    for name, rows in sizing.tests():
        row = sizing.advised(rows)
        size = f"{row['subjects']} {size_unit(rows)}"
        advice = f"Smallest size that reaches {ENOUGH:.0%} assurance: {size}"
        if row["assurance"] < ENOUGH:
            advice = f"No size up to {size} reaches {ENOUGH:.0%} assurance"
        title = f'Contrast "{name}". ' if name else ""
        yield (
            f"{title}{advice}. At that size the assurance is {row['assurance']:.0%}, and the pilot "
            f"allows a true power from {row['assurance_low']:.0%} to {row['assurance_high']:.0%}."
        )
        widest = max(widest, row["assurance_high"] - row["assurance_low"])
    meaning = "Assurance is the power averaged over all that the pilot leaves possible."
    if "contrast" not in sizing.table:
        meaning += " It counts a difference in either direction, even the one you do not expect."
    if widest > _WIDE:
        meaning += (
            " So wide a range leaves the size in doubt. Plan for the smallest "
            "effect that would matter to you, or enlarge the pilot."
        )
    yield meaning


def _recall_pilot(sizing: Sizing, pilot: Pilot) -> Iterator[str]:
    if sizing.effects:
        yield from sizing.effects.describe()
        yield from sizing.effects.tell_gaps()
    if pilot.no_learning is not None:
        yield (
            f"The fit gave no learning a probability of {chance(pilot.no_learning)}. That is not "
            "averaged in."
        )


def _cautions(sizing: Sizing, pilot: Pilot) -> Iterator[str]:
    if 0 < sizing.populations < _FEWEST_POPULATIONS:
        yield (
            f"Only {sizing.populations} populations were tried, so the range of powers is rough "
            f"and too narrow. Use {_FEWEST_POPULATIONS} {argument('replicates')} or more."
        )
    if can_plan_from(pilot):
        if sizing.basis == Basis.STATED:
            yield "No distribution has a `posterior`, so this power leaves out the pilot's doubt."
        return
    fault = name_fault(pilot)
    if sizing.basis == Basis.PILOT_EFFECT:
        yield (
            f'The model "{pilot.model}" {fault}, so the assurance comes from the pilot\'s own '
            "effect. It holds only for the pilot's design, and follows no change to it but "
            "dropout. Do not use the columns of power, which come from that model."
        )
        if "contrast" not in sizing.table:
            yield (
                "That assurance is for the t test of the change alone. The verdict of `analyze` "
                "can ask for more, so declare this test as a planned contrast."
            )
    else:
        yield (
            f'The model "{pilot.model}" {fault}, and all of these figures come from it. Do not '
            "size a study on them. Fit a better model, or state the effect that you expect."
        )
