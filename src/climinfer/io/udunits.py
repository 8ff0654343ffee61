"""Factors between units, from UDUNITS through cf-units.

UDUNITS would misread some spellings that are usual in climate data, so those are rewritten first.
"""

import re
from functools import cache
from typing import Any

_SUPERSCRIPTS = str.maketrans("⁻¹²³\u2212", "-123-")
_RESPELLINGS = {
    r"\s*(of )?(liquid )?water( equivalent)?$|\s*w\.?e\.?$": "",  # m of water equivalent
    r"(?<=[a-zA-Z)])(?:\^|\*\*)(?:[{(](-?\d)[})])?": r"\1",  # m^2, m**-2, m^{-2}
    r"(?i)\s+per\s+": "/",
    r"(?i)\bkg\b": "kg",
    r"\bMM\b": "mm",
    r"/m2s$": "/m2/s",
    r"^Sv$": "1e6 m3 s-1",  # Sverdrups, not sieverts.
    r"\bgpm\b": "m",  # Geopotential metres.
    r"\bmb\b": "mbar",  # Not millibarns.
    r"(?i)(\bdeg(rees?)?[ _]?|[°º] ?)[CK]\b": "K",  # In a product, a degree is a difference.
    r"(?i)^degrees?[ _-]?(?=days?$)": "K ",  # Degree days.
    r"^(\(0 ?- ?1\)|fraction)$": "1",
}
"""Patterns and their replacements, which are applied in this order."""
_WATER_DENSITY = "1000 kg m-3"


def respelled(units: str) -> str:
    """The units in the spelling of UDUNITS."""
    units = units.strip().translate(_SUPERSCRIPTS)
    for pattern, replacement in _RESPELLINGS.items():
        units = re.sub(pattern, replacement, units)
    return units


def factor(source: str, target: str) -> float | None:
    """How many of `target` make one of `source`; None if they are of different dimensions."""
    numerator = _unit(respelled(source))
    denominator = _unit(respelled(target))
    if numerator is None or denominator is None:
        return None
    # Converting one to the other directly would also turn a unit into its reciprocal.
    quotient = numerator / denominator
    if not quotient.is_dimensionless():
        return None
    # Fifteen digits drop the rounding error of UDUNITS, so that round factors are exact.
    return float(f"{quotient.convert(1.0, '1'):.15g}")


def factor_for_water(source: str, target: str) -> float | None:
    """Like `factor`, but also between a mass of water and its depth or volume.

    depth = (mass per area) / density, so that 1 kg m-2 is 1 mm.
    """
    if respelled(source) == respelled(target):
        return 1.0
    as_depth = f"({respelled(source)})/({_WATER_DENSITY})"
    as_mass = f"({respelled(source)}) ({_WATER_DENSITY})"
    return factor(source, target) or factor(as_depth, target) or factor(as_mass, target) or None


@cache
def _unit(units: str) -> Any:
    """The `cf_units.Unit`, or None if the text names no unit to calculate with."""
    import cf_units

    try:
        with cf_units.suppress_errors():
            unit = cf_units.Unit(units)
    except ValueError:
        return None
    return None if unit.is_unknown() or unit.is_no_unit() or unit.is_time_reference() else unit
