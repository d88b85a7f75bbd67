"""Lists, numbers and settings, as a methods section writes them."""

from collections.abc import Iterable, Mapping
from typing import Any

from psychsim import __version__
from psychsim.psychometrics.group.wording import listed

Keys = Mapping[str, Any]  # a part of a protocol, as plain data with its defaults filled in
SOFTWARE = f"The software was psychsim {__version__}."
_MOST_NAMES = 20  # in a list


def quoted(names: Iterable[object], conjunction: str = "and") -> str:
    """As in: "a" and "b". Each name comes once."""
    parts = [f'"{name}"' for name in dict.fromkeys(names)]
    if len(parts) > _MOST_NAMES + 1:
        parts = [*parts[:_MOST_NAMES], f"{len(parts) - _MOST_NAMES:,} others"]
    return listed(parts, conjunction)


def named(noun: str, names: Iterable[object]) -> str:
    """As in: the tasks "a" and "b"."""
    distinct = list(dict.fromkeys(names))
    plural = "s" if len(distinct) > 1 else ""
    return f"the {noun}{plural} {quoted(distinct)}"


def percent(share: float) -> str:
    return f"{share * 100:g}%"


def spell_value(value: Any) -> str:
    if isinstance(value, dict):
        return _spell_distribution(value) if "distribution" in value else f"({spell_keys(value)})"
    if isinstance(value, list):
        return f"[{', '.join(map(spell_value, value))}]"
    if isinstance(value, bool):
        return "true" if value else "false"
    return f"{value:g}" if isinstance(value, float) else str(value)


def _spell_distribution(keys: Keys) -> str:
    if keys["distribution"] == "uniform":
        return f"uniform from {keys['low']:.4g} to {keys['high']:.4g}"
    if keys["distribution"] == "lognormal":
        return f"lognormal with median {keys['median']:.4g} and log SD {keys['sigma']:.4g}"
    text = f"normal with mean {keys['mean']:.4g} and SD {keys['sd']:.4g}"
    ends = [f"{keys[end]:.4g}" for end in ("low", "high") if keys.get(end) is not None]
    return f"{text}, truncated at {listed(ends)}" if ends else text


def spell_keys(keys: Keys) -> str:
    """Those that have a value, by their names in the protocol, so that they can be looked up."""
    stated = {key: value for key, value in keys.items() if value not in (None, {}, [])}
    return "; ".join(f"{key}: {spell_value(value)}" for key, value in stated.items())


def bracket_keys(keys: Keys, *skipped: str) -> str:
    """In brackets after a space, or nothing if there are none."""
    text = spell_keys({key: value for key, value in keys.items() if key not in skipped})
    return f" ({text})" if text else ""
