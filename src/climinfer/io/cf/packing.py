"""From stored numbers to values: fill values, valid ranges, unsigned integers and packing.

The rules are those of CF 2.5.1 and 8.1, with what providers are known to mean where they break
them.
"""

import math
from dataclasses import dataclass
from typing import Any, Self

import netCDF4
import numpy as np

from climinfer.core.arrays import Floats
from climinfer.core.errors import InputError
from climinfer.io.cf.container import Variable
from climinfer.io.codes import Codes

_UNDECLARED_FILLS = (1e20, -1e20, 1e30, -1e30, 1e36, -1e34, -9e33, 9.96921e36, -9.96921e36)
"""Customary fill values, which are missing whether or not the file says so."""
_RANGE_KEYS = ("valid_range", "valid_min", "valid_max")


def unpacked(variable: Variable) -> Floats:
    """All of a small variable, such as a coordinate."""
    return Packing.of(variable).values(variable.whole(), Codes())


@dataclass(frozen=True)
class Packing:
    """`value = scale stored + offset`. The fills and limits are stored numbers."""

    scale: float
    offset: float
    whole: bool
    """Whether integers are stored."""
    unsigned: bool
    """Whether they are stored as signed and meant as unsigned."""
    fills: tuple[float, ...]
    low: float
    high: float

    @classmethod
    def of(cls, variable: Variable) -> Self:
        scale, offset = _single(variable, "scale_factor", 1), _single(variable, "add_offset", 0)
        if not scale:
            raise InputError(f"the scale_factor of '{variable.name}' is 0")
        whole, unsigned = variable.dtype.kind != "f", _is_unsigned(variable)
        packed = whole and (scale, offset) != (1, 0)
        fills = [*variable.numbers("_FillValue"), *variable.numbers("missing_value")]
        default = whole and variable.dtype.itemsize > 1 and not unsigned
        if default and "_FillValue" not in variable.attrs:
            fills.append(float(netCDF4.default_fillvals[variable.dtype.str[1:]]))
        flags = variable.numbers("flag_values")
        if packed or (not whole and min(flags, default=0) > 100):
            fills += flags  # These are no classes but codes, as for land among sea ice.
        if packed and _has_floats(variable, "missing_value"):
            fills += [np.round((x - offset) / scale) for x in variable.numbers("missing_value")]
        low, high = _declared_range(variable)
        if packed and _range_is_unpacked(variable, scale, offset, unsigned):
            low, high = sorted(((low - offset) / scale, (high - offset) / scale))
            low, high = low - 0.5, high + 0.5
        elif unsigned:
            low, high = (_as_unsigned(end, variable) for end in (low, high))
        if not whole:
            low, high = low - 1e-6 * abs(low), high + 1e-6 * abs(high)
        fills += [_as_unsigned(fill, variable) for fill in fills if unsigned]
        return cls(scale, offset, whole, unsigned, tuple(fills), low, high)

    @property
    def resolution(self) -> float:
        """The step between packed values; 0 if they are not packed."""
        return abs(self.scale) if self.whole and (self.scale, self.offset) != (1, 0) else 0.0

    def stored(self, raw: Any) -> Any:
        raw = np.asarray(raw)
        return raw.view(raw.dtype.str.replace("i", "u")) if self.unsigned else raw

    def values(self, raw: Any, codes: Codes) -> Floats:
        """With NaN for what is missing. This may change `raw`."""
        raw = self.stored(raw)
        values = raw.astype(np.float64, order="C", copy=False)
        if not values.size:
            return values
        if raw.dtype.itemsize == 8 and not self.whole:
            # R writes NA as a signalling NaN, on which `fmin` and arithmetic misbehave.
            np.putmask(values, np.isnan(values), np.nan)
            raw = values
        lowest, highest = _extremes(raw)
        for fill in filter(
            math.isfinite, (*self.fills, *self._declared(codes), *_UNDECLARED_FILLS)
        ):
            # A fill value given in another precision than the data is equal only up to rounding.
            slack = 0 if self.whole else 2e-7 * abs(fill)
            if lowest - slack <= fill <= highest + slack:
                np.putmask(values, (values >= fill - slack) & (values <= fill + slack), np.nan)
                lowest, highest = _extremes(values)
        low, high = (self.low, self.high) if codes.valid_range else (-math.inf, math.inf)
        if lowest < low or highest > high or math.isinf(lowest) or math.isinf(highest):
            invalid = (values < low) | (values > high) | np.isinf(values)
            np.putmask(values, invalid, np.nan)
            lowest, highest = _extremes(values)
        if (self.scale, self.offset) != (1, 0):
            values *= self.scale
            values += self.offset
        for extreme in (lowest, highest):
            self._watch(values, extreme, codes)
        return values

    def _declared(self, codes: Codes) -> list[float]:
        """The study's codes may be stored numbers or values."""
        packed = [(code - self.offset) / self.scale for code in codes.missing]
        return [*codes.missing, *(map(round, packed) if self.resolution else packed)]

    def _watch(self, values: Floats, extreme: float, codes: Codes) -> None:
        value = extreme * self.scale + self.offset
        if math.isclose(float(f"{self.scale:.1e}"), self.scale, rel_tol=1e-6):
            code = codes.suspect(value) or codes.suspect(extreme)
        else:
            # A scale that was fitted to the data rounds a code, and puts the extremes of any data
            # at the ends of the integers.
            code = codes.suspect(value, self.resolution / 2)
        if code is not None:
            codes.check(values, value, code)


def _extremes(values: Any) -> tuple[float, float]:
    return float(np.fmin.reduce(values, None)), float(np.fmax.reduce(values, None))


def _single(variable: Variable, name: str, default: float) -> float:
    numbers = variable.numbers(name)
    if name in variable.attrs and (len(numbers) != 1 or not math.isfinite(numbers[0])):
        raise InputError(f"the {name} of '{variable.name}' is not a number: {variable.text(name)}")
    return numbers[0] if numbers else default


def _has_floats(variable: Variable, *names: str) -> bool:
    return any(np.asarray(variable.attrs.get(name, 0)).dtype.kind == "f" for name in names)


def _declared_range(variable: Variable) -> tuple[float, float]:
    if len(ends := variable.numbers("valid_range")) == 2:
        return ends[0], ends[1]
    low = min(variable.numbers("valid_min"), default=-math.inf)
    return low, max(variable.numbers("valid_max"), default=math.inf)


def _is_unsigned(variable: Variable) -> bool:
    """Classic files have no unsigned bytes, and say so by a range that signed ones cannot have."""
    if variable.dtype.kind != "i":
        return False
    if stated := variable.text("_Unsigned"):
        return stated.lower() == "true"
    low, high = _declared_range(variable)
    beyond = high < 0 or 127 < high <= 255
    packed = "scale_factor" in variable.attrs and _has_floats(variable, *_RANGE_KEYS)
    return variable.dtype.itemsize == 1 and low >= 0 and beyond and not packed


def _as_unsigned(number: float, variable: Variable) -> float:
    return number + 2 ** (8 * variable.dtype.itemsize) if -math.inf < number < 0 else number


def _range_is_unpacked(variable: Variable, scale: float, offset: float, unsigned: bool) -> bool:
    """Limits given as floats are values, unless only the stored integers can reach them."""
    if not _has_floats(variable, *_RANGE_KEYS):
        return False
    kind = np.iinfo(variable.dtype.str.replace("i", "u") if unsigned else variable.dtype)
    ends = np.array([end for end in _declared_range(variable) if math.isfinite(end)])

    def storable(numbers: Floats, slack: float) -> bool:
        return bool(np.all((numbers >= kind.min - slack) & (numbers <= kind.max + slack)))

    as_stored = storable(ends, 0) and not np.any(ends % 1)
    return storable((ends - offset) / scale, 0.02 * kind.max) or not as_stored
