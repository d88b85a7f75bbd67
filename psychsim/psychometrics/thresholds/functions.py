"""Psychometric functions (docs/analysis.md).

A function turns a *drive*, which is its linear predictor, into a probability. For accuracy, the
drive is the slope times the level's distance from the threshold, so 0 gives the criterion. For
choices, it is the distance from the point of subjective equality in JNDs, so 1 gives the criterion.
"""

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from scipy.special import logit, ndtri

from psychsim.core.arrays import FloatArray
from psychsim.core.compiling import njit
from psychsim.core.errors import InputError, not_known
from psychsim.core.mentions import argument
from psychsim.core.scales import NATURAL_LOG_PER_UNIT, check_scale, from_linear, to_linear
from psychsim.core.vectors import VECTOR, exp

MEASURES = ("accuracy", "choice")
LINKS = ("weibull", "normal", "logistic")
_WEIBULL, _NORMAL, _LOGISTIC = range(len(LINKS))
STRETCH = (1.0, 0.87, 1.39)  # makes each as steep at its midpoint, so that they can share a prior
MAX_LAPSE = 0.3
_HEADROOM = 0.9  # the share of the way from 1 down to the criterion that lapses may take
_CERTAIN = 1e-12  # no probability comes nearer to 0 or 1, so that its logarithm is finite
_FLAT = 30.0  # beyond ± this, every link has levelled off
_BISECTIONS = 45  # which narrow that range to about twelve decimals
_FALSE_ALARMS = "yes_no:"  # before a share, it says that this is a false-alarm rate
_CHOICE = argument("measure", "choice")


class Form(NamedTuple):
    """A function as the kernels take it."""

    link: int  # an index into LINKS
    criterion: float
    choice: bool
    linear: bool  # whether distance is level / threshold - 1, and not the log of that ratio


@dataclass(frozen=True)
class Function:
    name: str
    criterion: float
    measure: str
    scale: str
    harder: str = "lower"
    chance: float | str | None = None  # a share, "yes_no", or None to go by the data
    is_detection: bool = False  # whether that share was declared to be a false-alarm rate

    @property
    def choice(self) -> bool:
        return self.measure == "choice"

    @property
    def form(self) -> Form:
        linear = self.name != "weibull" and self.scale == "linear" and not self.choice
        return Form(LINKS.index(self.name), self.criterion, self.choice, linear)

    def strength(self, level: Any) -> Any:
        """A level as it is fitted: linear, and easier when larger."""
        if self.choice:
            return level
        linear = to_linear(level, self.scale)
        with np.errstate(divide="ignore"):
            return linear if self.harder == "lower" else np.minimum(1 / linear, 1e300)

    def shown(self, strength: Any) -> Any:
        """Back in the units that the levels came in."""
        if self.choice:
            return strength
        with np.errstate(divide="ignore"):
            return from_linear(strength if self.harder == "lower" else 1 / strength, self.scale)

    def shown_range(self, low: Any, high: Any) -> tuple[Any, Any]:
        ends = self.shown(low), self.shown(high)
        return ends if self.harder == "lower" else (ends[1], ends[0])

    def position(self, strength: Any) -> Any:
        """On the axis along which the function only shifts."""
        return strength if self.choice else np.log(np.maximum(strength, 1e-300))

    def shown_slope(self, slope: Any, threshold: Any, lapse: Any) -> Any:
        """The Weibull exponent, or else the reciprocal of the function's scale, per unit level."""
        if self.choice:
            gains = [scaling(self.form, 0.0, rate)[1] for rate in lapse]
            return slope * np.array(gains)
        steepness = STRETCH[self.form.link] * slope
        if self.name == "weibull":
            return steepness
        if self.scale == "linear":
            return steepness * (1 / self.shown(threshold))
        return steepness * NATURAL_LOG_PER_UNIT[self.scale]


def choose_function(
    name: str | None = None,
    criterion: float = 0.75,
    measure: str = "accuracy",
    scale: str = "linear",
    harder: str = "lower",
    chance: float | str | None = None,
) -> Function:
    check_scale(scale)
    name = name or ("weibull" if measure == "accuracy" else "normal")
    _check_known("measure", measure, MEASURES)
    _check_known("function", name, LINKS)
    _check_known("harder", harder, ("lower", "higher"))
    if (name, measure) == ("weibull", "choice"):
        raise InputError(
            f"A Weibull function cannot span signed levels. With {_CHOICE}, give "
            f"{argument('function')} as normal or logistic."
        )
    if (harder, measure) == ("higher", "choice"):
        raise InputError(
            f"{argument('harder')} is for accuracy. "
            f"If choices fall with the level, use {argument('right')}."
        )
    lowest = 0.5 if measure == "choice" else 0
    if not (isinstance(criterion, float) and lowest < criterion < 1):
        raise InputError(
            f"{argument('criterion', criterion)}: give a share between 0.5 and 1, such as 0.75. It "
            "can be lower where chance is."
        )
    if chance is not None and measure == "choice":
        raise InputError(f"{argument('chance')} is for accuracy. Remove it, or {_CHOICE}.")
    is_detection = str(chance).startswith(_FALSE_ALARMS)
    return Function(name, criterion, measure, scale, harder, _read_chance(chance), is_detection)


def _check_known(option: str, given: str, known: tuple[str, ...]) -> None:
    if given not in known:
        raise InputError(f"{argument(option)}: {not_known(given, known)}")


def _read_chance(given: float | str | None) -> float | str | None:
    if given is None or given == "yes_no":
        return given
    try:
        share = float(Fraction(str(given).removeprefix(_FALSE_ALARMS)))
    except (ValueError, ZeroDivisionError):
        share = math.nan
    if not 0 <= share < 1:
        raise InputError(
            f"{argument('chance', given)}: give a share below 1, such as 0.25 or 1/3; or yes_no; "
            "or a false-alarm rate, as in yes_no:0.02."
        )
    return share


def inverse_link(name: str, share: FloatArray) -> FloatArray:
    if name == "weibull":
        return np.log(-np.log1p(-share))
    return ndtri(share) if name == "normal" else logit(share)


def lapse_rate(form: Form, guess: Any, log_odds: Any) -> Any:
    """The share answered at random. It stays low enough for the criterion to be reached."""
    ceiling = min(MAX_LAPSE, _HEADROOM * (1 - form.criterion) / (1 - guess))
    return ceiling / (1 + np.exp(-log_odds))


@njit(**VECTOR, forceinline=True)
def clip(value: float, low: float, high: float) -> float:
    """For a kernel's loop that handles several numbers at once. NaN stays as it is."""
    return low if value < low else high if value > high else value


@njit(**VECTOR, forceinline=True)
def rise(link: int, z: float) -> tuple[float, float]:
    """A link's value, from 0 to 1, and its derivative."""
    z = clip(z, -_FLAT, _FLAT)
    if link == _NORMAL:
        return 0.5 * math.erfc(-z / math.sqrt(2)), exp(-z * z / 2) / math.sqrt(2 * math.pi)
    exp_z = exp(z)
    if link == _LOGISTIC:
        return exp_z / (1 + exp_z), exp_z / (1 + exp_z) ** 2
    survival = exp(-(100.0 if exp_z > 100 else exp_z))  # the Weibull function is 1 - exp(-exp(z))
    return 1 - survival, exp_z * survival


@njit(cache=True)
def scaling(form: Form, guess: float, lapse: float) -> tuple[float, float, float, float]:
    """(shift, gain, floor, height), so that P = floor + height × link(shift + gain × drive)."""
    if form.choice:
        floor = lapse / 2
        height = 1 - lapse
    else:
        floor = guess
        height = (1 - guess) * (1 - lapse)
    # Find by bisection the z at which the curve reaches the criterion.
    low = -_FLAT
    high = _FLAT
    for _ in range(_BISECTIONS):
        z = (low + high) / 2
        if floor + height * rise(form.link, z)[0] < form.criterion:
            low = z
        else:
            high = z
    if form.choice:
        return 0.0, low, floor, height
    return low, STRETCH[form.link], floor, height


@njit(**VECTOR, forceinline=True)
def _probability(link: int, scaled: tuple[float, ...], drive: float) -> tuple[float, float]:
    shift, gain, floor, height = scaled
    value, derivative = rise(link, shift + gain * drive)
    p = clip(floor + height * value, _CERTAIN, 1 - _CERTAIN)
    return p, height * gain * derivative


@njit(**VECTOR)
def fill_probabilities(
    link: int, scaled: tuple[float, ...], drive: FloatArray, p: FloatArray, derivative: FloatArray
) -> None:
    """The probability of a hit, and its derivative in the drive. `scaled` is from `scaling`."""
    if link == _WEIBULL:  # in a loop of its own, the usual link is done for several drives at once
        for i in range(len(drive)):
            p[i], derivative[i] = _probability(_WEIBULL, scaled, drive[i])
    else:
        for i in range(len(drive)):
            p[i], derivative[i] = _probability(link, scaled, drive[i])


@njit(cache=True)
def probabilities(
    form: Form, guess: FloatArray, lapse: FloatArray, drive: FloatArray
) -> FloatArray:
    """(2, rows): `fill_probabilities` for rows that each have their own guess and lapse rates."""
    curve = np.empty((2, len(drive)))
    start = 0
    for stop in range(1, len(drive) + 1):
        # A run of rows with the same two rates is scaled once.
        if stop == len(drive) or lapse[stop] != lapse[start] or guess[stop] != guess[start]:
            scaled = scaling(form, guess[start], lapse[start])
            run = slice(start, stop)
            fill_probabilities(form.link, scaled, drive[run], curve[0][run], curve[1][run])
            start = stop
    return curve
