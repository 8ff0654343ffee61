"""From stored numbers to values: fill values, valid ranges, unsigned integers and packing.

The rules are those of CF 2.5.1 and 8.1, with what providers are known to mean where they break
them.
"""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple, Self

import netCDF4
import numpy as np

from climinfer.core.arrays import Floats
from climinfer.core.errors import InputError
from climinfer.io.cf.container import Variable
from climinfer.io.codes import Codes

_UNDECLARED_FILLS = (1e20, -1e20, 1e30, -1e30, 1e36, -1e34, -9e33, 9.96921e36, -9.96921e36)
"""Customary fill values, which are missing whether or not the file says so."""
_RANGE_ATTRIBUTES = ("valid_range", "valid_min", "valid_max")
_FILL_ROUNDING = 2e-7
"""The share by which a float may miss a fill value that is given in another precision."""
_RANGE_ROUNDING = 1e-6
"""The share by which a float may lie outside the valid range, for the same reason."""
_MOST_FLAG_OF_A_CLASS = 100
"""Among floats, flags that are all above this are codes, as for land among percentages of ice."""
_RANGE_OVERSHOOT = 0.02
"""The share of the greatest integer by which a valid range may exceed what can be packed."""


class Range(NamedTuple):
    low: float
    high: float


_UNLIMITED = Range(-math.inf, math.inf)


def read_unpacked(variable: Variable) -> Floats:
    """All values of a small variable, such as a coordinate, with NaN for what is missing."""
    return Packing.of(variable).unpack(variable.read_all(), Codes())


def default_fill(variable: Variable) -> Any:
    """What the netCDF library stores in entries of this type that were never written."""
    type_without_byte_order = variable.dtype.str[1:]
    return netCDF4.default_fillvals[type_without_byte_order]


@dataclass(frozen=True)
class Packing:
    """How one variable stores its values (CF 8.1):

        value = scale * stored + offset,

    unless the stored number is a fill or lies outside the valid range (CF 2.5.1).
    """

    scale: float
    offset: float
    holds_integers: bool
    unsigned: bool
    """Whether the integers are stored as signed and meant as unsigned."""
    fills: tuple[float, ...]
    """As stored numbers."""
    valid_range: Range
    """As stored numbers. An end that is not declared is infinite."""

    @classmethod
    def of(cls, variable: Variable) -> Self:
        scale = _one_number(variable, "scale_factor", default=1)
        offset = _one_number(variable, "add_offset", default=0)
        if not scale:
            raise InputError(f"the scale_factor of '{variable.name}' is 0")
        unsigned = _is_unsigned(variable)
        return cls(
            scale=scale,
            offset=offset,
            holds_integers=_holds_integers(variable),
            unsigned=unsigned,
            fills=_stored_fills(variable, scale, offset, unsigned),
            valid_range=_stored_range(variable, scale, offset, unsigned),
        )

    @property
    def is_scaled(self) -> bool:
        return (self.scale, self.offset) != (1, 0)

    @property
    def resolution(self) -> float:
        """The step between packed values; 0 if they are not packed."""
        return abs(self.scale) if self.holds_integers and self.is_scaled else 0.0

    def with_true_sign(self, stored: Any) -> Any:
        """The same bits, seen as unsigned integers if they are meant so."""
        stored = np.asarray(stored)
        return stored.view(_unsigned_type(stored.dtype)) if self.unsigned else stored

    def unpack(self, stored: Any, codes: Codes, narrow: bool = False) -> Floats:
        """The values of an array of any shape, with NaN for what is missing.

        This may overwrite `stored`. The least and the greatest number are kept up to date, so that
        the array is searched only for the fills and limits that lie between them.

        narrow: give single precision if that holds the values exactly.
        """
        stored = self.with_true_sign(stored)
        is_exact_in_single = not self.is_scaled and np.can_cast(stored.dtype, np.float32)
        precision = np.float32 if narrow and is_exact_in_single else np.float64
        values: Floats = stored.astype(precision, order="C", copy=False)
        if not values.size:
            return values
        if stored.dtype.itemsize == 8 and not self.holds_integers:
            # R writes NA as a signalling NaN, on which `fmin` and arithmetic misbehave.
            np.putmask(values, np.isnan(values), np.nan)
            stored = values
        extremes = _extremes(stored)
        extremes = self._mask_fills(values, extremes, codes)
        extremes = self._mask_invalid(values, extremes, codes)
        if self.is_scaled:
            values *= self.scale
            values += self.offset
        for extreme in extremes:
            self._refuse_undeclared_code(values, extreme, codes)
        return values

    def _mask_fills(self, numbers: Floats, extremes: Range, codes: Codes) -> Range:
        """Set the fills among stored numbers to NaN, and give the extremes of the rest."""
        fills = (*self.fills, *self._fills_of_study(codes), *_UNDECLARED_FILLS)
        for fill in filter(math.isfinite, fills):
            slack = 0 if self.holds_integers else _FILL_ROUNDING * abs(fill)
            if extremes.low - slack <= fill <= extremes.high + slack:
                low, high = np.float64(fill - slack), np.float64(fill + slack)
                np.putmask(numbers, (numbers >= low) & (numbers <= high), np.nan)
                extremes = _extremes(numbers)
        return extremes

    def _mask_invalid(self, numbers: Floats, extremes: Range, codes: Codes) -> Range:
        """The same for stored numbers that are infinite or outside the valid range."""
        low, high = self.valid_range if codes.valid_range else _UNLIMITED
        if extremes.low < low or extremes.high > high or any(map(math.isinf, extremes)):
            outside = (numbers < np.float64(low)) | (numbers > np.float64(high))
            np.putmask(numbers, outside | np.isinf(numbers), np.nan)
            return _extremes(numbers)
        return extremes

    def _fills_of_study(self, codes: Codes) -> list[float]:
        """Each code under `missing` twice, since it may be a stored number or a value."""
        packed = [(code - self.offset) / self.scale for code in codes.missing]
        if self.resolution:
            packed = [round(number) for number in packed]
        return [*codes.missing, *packed]

    def _refuse_undeclared_code(self, values: Floats, stored_extreme: float, codes: Codes) -> None:
        """Raise if the least or greatest number is a code such as -999, and stands apart."""
        extreme = stored_extreme * self.scale + self.offset
        scale_to_two_digits = float(f"{self.scale:.1e}")
        if math.isclose(scale_to_two_digits, self.scale, rel_tol=1e-6):
            code = codes.suspect(extreme) or codes.suspect(stored_extreme)
        else:
            # A scale that was fitted to the data rounds a code, and puts the extremes of any data
            # at the ends of the integers.
            code = codes.suspect(extreme, self.resolution / 2)
        if code is not None:
            codes.check(values.astype(np.float64, copy=False), extreme, code)


def _stored_fills(
    variable: Variable, scale: float, offset: float, unsigned: bool
) -> tuple[float, ...]:
    """The stored numbers that the file declares to be missing."""
    integers = _holds_integers(variable)
    packed = integers and (scale, offset) != (1, 0)
    missing_values = variable.numbers("missing_value")
    fills = [*variable.numbers("_FillValue"), *missing_values]

    has_default_fill = integers and variable.dtype.itemsize > 1 and not unsigned
    if has_default_fill and "_FillValue" not in variable.attrs:
        fills.append(float(default_fill(variable)))

    flags = variable.numbers("flag_values")
    if packed or (not integers and min(flags, default=0) > _MOST_FLAG_OF_A_CLASS):
        fills += flags

    if packed and _any_is_float(variable, "missing_value"):  # It may be meant as a value.
        fills += [np.round((value - offset) / scale) for value in missing_values]
    if unsigned:
        fills += [_as_unsigned(fill, variable) for fill in fills]
    return tuple(fills)


def _stored_range(variable: Variable, scale: float, offset: float, unsigned: bool) -> Range:
    """The valid range as stored numbers, widened by what rounding may have done to them."""
    low, high = _declared_range(variable)
    if not _holds_integers(variable):
        return Range(low - _RANGE_ROUNDING * abs(low), high + _RANGE_ROUNDING * abs(high))
    if (scale, offset) != (1, 0) and _range_is_unpacked(variable, scale, offset, unsigned):
        low, high = sorted(((low - offset) / scale, (high - offset) / scale))
        return Range(low - 0.5, high + 0.5)
    if unsigned:
        return Range(_as_unsigned(low, variable), _as_unsigned(high, variable))
    return Range(low, high)


def _declared_range(variable: Variable) -> Range:
    ends = variable.numbers("valid_range")
    if len(ends) == 2:
        return Range(*ends)
    return Range(
        low=min(variable.numbers("valid_min"), default=-math.inf),
        high=max(variable.numbers("valid_max"), default=math.inf),
    )


def _range_is_unpacked(variable: Variable, scale: float, offset: float, unsigned: bool) -> bool:
    """Whether the valid range of a packed variable is in values, although CF asks for stored ones.

    It is if its ends are floats, unless they make sense as stored integers and not as values.
    """
    if not _any_is_float(variable, *_RANGE_ATTRIBUTES):
        return False
    integers = np.iinfo(_unsigned_type(variable.dtype) if unsigned else variable.dtype)
    ends = np.array([end for end in _declared_range(variable) if math.isfinite(end)])

    def are_storable(numbers: Floats, slack: float) -> bool:
        return bool(np.all((numbers >= integers.min - slack) & (numbers <= integers.max + slack)))

    may_be_stored = are_storable(ends, slack=0) and not np.any(ends % 1)
    may_be_values = are_storable((ends - offset) / scale, slack=_RANGE_OVERSHOOT * integers.max)
    return may_be_values or not may_be_stored


def _is_unsigned(variable: Variable) -> bool:
    """Whether signed integers are meant as unsigned.

    Classic files have no unsigned bytes. They say so by `_Unsigned`, or by a valid range that
    signed bytes cannot have: 0 to 255, or 0 to -1 where the upper end has wrapped around.
    """
    if variable.dtype.kind != "i":
        return False
    if stated := variable.text("_Unsigned"):
        return stated.lower() == "true"
    low, high = _declared_range(variable)
    beyond_signed = low >= 0 and (high < 0 or 127 < high <= 255)
    in_values = "scale_factor" in variable.attrs and _any_is_float(variable, *_RANGE_ATTRIBUTES)
    return variable.dtype.itemsize == 1 and beyond_signed and not in_values


def _as_unsigned(number: float, variable: Variable) -> float:
    """The unsigned integer that has the bits of a signed one: n + 2^bits for n < 0."""
    bits = 8 * variable.dtype.itemsize
    return number + 2**bits if -math.inf < number < 0 else number


def _unsigned_type(dtype: np.dtype[Any]) -> str:
    return dtype.str.replace("i", "u")


def _holds_integers(variable: Variable) -> bool:
    return variable.dtype.kind != "f"


def _extremes(numbers: Any) -> Range:
    """The least and the greatest that are not NaN."""
    return Range(float(np.fmin.reduce(numbers, None)), float(np.fmax.reduce(numbers, None)))


def _one_number(variable: Variable, attribute: str, default: float) -> float:
    if attribute not in variable.attrs:
        return default
    numbers = variable.numbers(attribute)
    if len(numbers) != 1 or not math.isfinite(numbers[0]):
        raise InputError(
            f"the {attribute} of '{variable.name}' is not a number: {variable.text(attribute)}"
        )
    return numbers[0]


def _any_is_float(variable: Variable, *attributes: str) -> bool:
    """Whether any of these attributes is there and has a floating-point type."""
    return any(np.asarray(variable.attrs.get(name, 0)).dtype.kind == "f" for name in attributes)
