"""Units: their spellings, conversions between them, and values that contradict them."""

import re
from functools import cache
from typing import Any

from climinfer.core.errors import InputError

_TEMPERATURES = {"K": "k|kelvins?", "degC": "c|cel[sc]ius|centigrade|℃", "degF": "f|fahrenheit|℉"}
_TO_KELVIN = {"K": (1.0, 0.0), "degC": (1.0, 273.15), "degF": (5 / 9, 459.67 * 5 / 9)}


def standard_spelling(units: str) -> str:
    """One spelling for each temperature scale; other units stay as they are."""
    bare = re.sub(r"^(degrees?|deg|°|º)", "", re.sub(r"[\s_.]", "", units.lower()))
    for name, pattern in _TEMPERATURES.items():
        if re.fullmatch(pattern, bare):
            return name
    return "" if bare in ("unknown", "none", "n/a", "-") else units.strip()


def is_temperature(units: str) -> bool:
    return standard_spelling(units) in _TO_KELVIN


def conversion(source: str, target: str, anomaly: bool = False) -> tuple[float, float]:
    """The scale and offset that turn values in one unit into another."""
    source, target = standard_spelling(source), standard_spelling(target)
    if source == target:
        return 1.0, 0.0
    if source in _TO_KELVIN and target in _TO_KELVIN:
        (scale, offset), (back, back_offset) = _TO_KELVIN[source], _TO_KELVIN[target]
        return scale / back, 0.0 if anomaly else (offset - back_offset) / back
    factor = None if is_temperature(source) or is_temperature(target) else _factor(source, target)
    if factor is None:
        raise InputError(f"cannot convert '{source}' to '{target}'; check `units` and `convert_to`")
    return factor, 0.0


def daily_depth(units: str) -> float | None:
    """Millimetres of water a day per unit of this rate; None if it is no such rate."""
    if not units or is_temperature(units) or re.fullmatch(r"(m|km) ?(/s|/h|s-1|s\*\*-1)", units):
        return None  # Speeds have the dimension of a rain rate, but are wind.
    return _factor(units, "mm day-1")


def is_rain(units: str) -> bool:
    """Whether they are those of a depth of water, or of its rate. Metres are more often a
    height."""
    return bool(re.match(r"(mm|in|inch|inches)\b|kg ?/? ?m\W*2", units))


def contradiction(units: str, lowest: float, highest: float, anomaly: bool) -> str | None:
    """Say why values in this range cannot be in these units."""
    seen = f"the units say {units}, but values run from {lowest:.4g} to {highest:.4g}"
    if units == "K" and not anomaly and highest < 100:
        return f"{seen}; set `units: degC`, or `anomaly: true` if they are departures"
    if units in ("degC", "degF") and lowest > 150:
        return f"{seen}; set `units: K` if they are in kelvin"
    if re.fullmatch(r"kg ?/? ?m\W*2 ?/? ?s(\W*1)?", units) and highest > 0.5:
        return f"{seen}; set `units: mm/day` if they are daily depths"
    return None


def _factor(source: str, target: str) -> float | None:
    registry = _registry()
    water = registry.Quantity(1000, "kg/m**3")
    try:
        ratio = registry.Quantity(1, _for_pint(source)) / registry.Quantity(1, _for_pint(target))
    except Exception:  # pint's parser raises many kinds of error on text that is no unit.
        return None
    for candidate in (ratio, ratio / water, ratio * water):
        if candidate.dimensionless:
            return float(candidate.to("dimensionless").magnitude)
    return None


def _for_pint(units: str) -> str:
    """Rewrite UDUNITS powers such as `m-2` and `m2`."""
    units = re.sub(r"\s+of water equivalent", "", units).replace("gpm", "m")
    units = re.sub(r"\b(mb|millibars?)\b", "mbar", re.sub(r"(?<=\w)\.(?=[a-zA-Z])", " ", units))
    if re.search(r"\b(mon|months?)\b", units):
        raise ValueError("months differ in length")
    return re.sub(r"(?<=[a-zA-Z])(-?\d+)\b", r"**\1", units)


@cache
def _registry() -> Any:
    import pint  # Slow to load, and most studies never need it.

    return pint.UnitRegistry()
