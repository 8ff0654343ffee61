"""Units: their spellings, conversions between them, and values that contradict them.

Temperatures are converted here, since they have an offset. So are rates, since a month or a year is
as long as the calendar says. All other arithmetic is left to `io.udunits`.
"""

import re
from typing import NamedTuple

import numpy as np

from climinfer.core.arrays import Floats
from climinfer.core.errors import InputError
from climinfer.io.timeaxis import TimeAxis
from climinfer.io.udunits import factor, factor_for_water, respelled


class Conversion(NamedTuple):
    """new value = scale * old value + offset."""

    scale: float
    offset: float


class _Period(NamedTuple):
    pattern: str
    days: float
    """Its average length."""


_TEMPERATURES = {"K": "k|kelvins?", "degC": "o?c|cel[sc]ius|centigrade|℃", "degF": "f|fahrenheit|℉"}
_TO_KELVIN = {
    "K": Conversion(scale=1.0, offset=0.0),
    "degC": Conversion(scale=1.0, offset=273.15),
    "degF": Conversion(scale=5 / 9, offset=459.67 * 5 / 9),
}
_MULTIPLE = re.compile(
    r"(?P<size>\d[\d.]*(e[-+]?\d+)?|tenths?( of( an?)?)?)[\s*]*(?P<units>\D.*)", re.I
)
"""Such as "0.1 degC" or "tenths of a degree C"."""
_PERIODS = {
    "second": _Period("s|secs?|seconds?", 1 / 86400),
    "minute": _Period("mins?|minutes?", 1 / 1440),
    "hour": _Period("h|hrs?|hours?", 1 / 24),
    "day": _Period("d|days?", 1),
    "pentad": _Period("pentads?", 5),
    "week": _Period("weeks?", 7),
    "dekad": _Period("dekads?", 10),
    "month": _Period("mo|mon|mths?|months?", 365.25 / 12),
    "year": _Period("a|y|yrs?|years?|annum", 365.25),
    "decade": _Period("decades?", 3652.5),
}
_PERIOD = rf"(\d*)[ -]?((?i:{'|'.join(period.pattern for period in _PERIODS.values())}))"
"""Its two groups are a count, which may be empty, and the name of a period."""
_PER_TIME = re.compile(rf"\s*/\s*\(?{_PERIOD}\)?(?![\w-])|(?:^|[ .*]+)\(?{_PERIOD}\)?-1\b")
"""A period after a slash, as in "mm/3hr", or to the power of -1, as in "mm day-1"."""
_AMOUNTS_WITH_RATES = ("kg m-2", "m", "J m-2", "kg", "m3", "J", "mol m-2", "mol", "K s")
_AMOUNTS = (*_AMOUNTS_WITH_RATES, "s")
_WATER = re.compile(r"precip|rain|snow|evap|runoff|water|melt|^(pr|prect?[cl]?|prate|tp|prcp)\b")
_NOT_WATER = re.compile(
    r"wind|veloc|speed|current|carbon|co2|dust|salt|aerosol|emission|productivity|respiration"
    r"|^([gn]pp|nbp|nee)\b"
)
_DIFFERENCE = re.compile(
    r"anom|departure|^delta|^dtr\b|: (difference|range|standard_deviation)|depression"
    r"|standard[ _](deviation|error)|temperature[ _](range|difference|change)|diurnal[ _]range"
)


class Rate(NamedTuple):
    """The units of a rate. "mm/3hr" has the `amount` "mm", the `period` "hour" and 3 `periods`."""

    amount: str
    period: str
    periods: float = 1

    @property
    def usual_days(self) -> float:
        """The average length of the time in which the amount falls."""
        return self.periods * _PERIODS[self.period].days

    def days(self, time: TimeAxis) -> Floats:
        """(step,): the length of the time in which the amount falls, at each step.

        That is the step's length if the steps are such periods, the calendar month's for daily
        steps of a rate per month, and otherwise the average.
        """
        if self.is_step_of(time):
            return time.lengths
        if self.period == "month" and time.unit == "day":
            return self.periods * TimeAxis.monthly(time.months, time.calendar).lengths
        return np.full(len(time), self.usual_days)

    def is_step_of(self, time: TimeAxis) -> bool:
        """Whether the rate is one per step, as mm/month is for monthly steps."""
        unit_days = np.inf if time.unit == "row" else _PERIODS[time.unit].days
        # Yearly steps may cover only one season of each year.
        whole_years = time.unit != "year" or time.lengths.min() > 350
        return bool(np.isclose(time.stride * unit_days, self.usual_days, rtol=1e-3)) and whole_years


def standard_spelling(units: str) -> str:
    """One spelling for each temperature scale, and "" for no units. Others stay as they are."""
    bare = re.sub(r"[\s_.]", "", units.lower())
    bare = re.sub(r"^(degrees?|deg|°|º)", "", bare)
    for name, pattern in _TEMPERATURES.items():
        if re.fullmatch(pattern, bare):
            return name
    return "" if bare in ("unknown", "none", "n/a", "-") else units.strip()


def is_temperature(units: str) -> bool:
    return _to_kelvin(units) is not None


def is_difference(description: str) -> bool:
    """Whether a variable so described gets no offset between scales of temperature."""
    return bool(_DIFFERENCE.search(description.lower()))


def is_usual(units: str) -> bool:
    """Whether this text, which may be anything, is among the units of common climate data."""
    depth = re.fullmatch(r"(mm|cm|m|in|inch|inches|kg ?/? ?m-?2)", _amount_of(units))
    flux_or_pressure = re.fullmatch(r"W ?/? ?m-?2|hPa", respelled(units))
    return bool(is_temperature(units) or depth or flux_or_pressure)


def is_rain(units: str) -> bool:
    """Whether the units are of a depth of water or its rate. Metres are more often a height."""
    return bool(re.match(r"(mm|in|inch|inches)\b|kg ?/? ?m-?2", respelled(units)))


def is_amount(units: str) -> bool:
    """Whether values in these units can be added up: depths, masses, energies, times, counts."""
    counts = re.fullmatch(r"1|counts?|number|#|events?", units.lower())
    return bool(counts) or any(factor(units, amount) for amount in _AMOUNTS)


def as_rate(units: str) -> Rate | None:
    """The units as an amount in a period, or None if they are not those of a rate."""
    text = respelled(units)
    if match := _PER_TIME.search(text):
        count_after_slash, name_after_slash, count_in_power, name_in_power = match.groups()
        count = count_after_slash or count_in_power or 1
        spelt = (name_after_slash or name_in_power).lower()
        name = next(
            name for name, period in _PERIODS.items() if re.fullmatch(period.pattern, spelt)
        )
        amount = (text[: match.start()] + text[match.end() :]).strip()
        return Rate(amount=amount or "1", period=name, periods=float(count))
    if not text or is_temperature(units) or is_amount(units):
        return None
    # Watts, knots and the like name no period, but give an amount when multiplied by a second.
    for amount in _AMOUNTS_WITH_RATES:
        if amount_per_second := factor(f"({text}) s", amount):
            return Rate(amount=amount, period="second", periods=1 / amount_per_second)
    return None


def millimetres(amount: str, description: str) -> float | None:
    """The depth in mm of one unit of `amount`; None unless the variable is water."""
    description = description.lower()
    seems_water = is_rain(amount) or _WATER.search(description)
    if not seems_water or _NOT_WATER.search(description):
        return None
    return factor_for_water(amount, "mm")


def mistakes_for_water(description: str, source: str, target: str) -> bool:
    """Whether a conversion would turn the mass of something other than water into a depth."""
    from_mass = respelled(source).startswith("kg")
    to_depth = re.match(r"(mm|cm|m|in)\b", respelled(target))
    return bool(from_mass and to_depth and _NOT_WATER.search(description.lower()))


def conversion(source: str, target: str, anomaly: bool = False) -> Conversion:
    """The scale and offset that turn values in one unit into another.

    Temperatures go by way of kelvin. If K = a * old + b and K = c * new + d, then
    new = (a / c) * old + (b - d) / c. An anomaly is a difference, in which the offset cancels.
    """
    if standard_spelling(source) == standard_spelling(target):
        return Conversion(scale=1.0, offset=0.0)
    old, new = _to_kelvin(source), _to_kelvin(target)
    if old and new:
        offset = 0.0 if anomaly else (old.offset - new.offset) / new.scale
        return Conversion(scale=old.scale / new.scale, offset=offset)
    old_rate = as_rate(source)
    new_rate = as_rate(target) if old_rate else None
    if old_rate and new_rate:
        scale = _factor_between_rates(old_rate, new_rate)
    elif old or new:
        scale = None  # Only one of them is a temperature.
    else:
        scale = factor_for_water(source, target)
    if scale is None:
        raise InputError(_cannot_convert(source, target))
    return Conversion(scale=scale, offset=0.0)


def _factor_between_rates(old: Rate, new: Rate) -> float | None:
    """(new amounts in one old amount) * (days of the new period) / (days of the old period).

    Months differ in length, so without dates a rate per month converts only to one per year.
    """
    periods = {old.period, new.period}
    if "month" in periods and not periods <= {"month", "year"}:
        return None
    amount_factor = factor_for_water(old.amount, new.amount)
    if amount_factor is None:
        return None
    return amount_factor * new.usual_days / old.usual_days


def conversion_by_step(
    source: str, target: str, anomaly: bool, time: TimeAxis, integrating: bool = False
) -> tuple[Floats, float]:
    """Like `conversion`, with scales of shape (step,) that follow the lengths of months and years.

    Between two rates, at step t,

        scale[t] = (new amounts in one old amount) * new_days[t] / old_days[t],

    where the days are those of each rate's period. An amount counts as a rate whose period is the
    step, if the other units are a rate per step too, or if the caller is `integrating`.
    """
    old_rate = new_rate = None
    if source != target:
        old_rate, new_rate = as_rate(source), as_rate(target)
    if not _converts_by_step(old_rate, new_rate, time, integrating):
        scale, offset = conversion(source, target, anomaly)
        return np.full(len(time), scale), offset
    amount_factor = factor_for_water(
        old_rate.amount if old_rate else source, new_rate.amount if new_rate else target
    )
    if amount_factor is None:
        raise InputError(_cannot_convert(source, target))
    old_days = old_rate.days(time) if old_rate else time.lengths
    new_days = new_rate.days(time) if new_rate else time.lengths
    return amount_factor * new_days / old_days, 0.0


def _converts_by_step(
    old: Rate | None, new: Rate | None, time: TimeAxis, integrating: bool
) -> bool:
    rate = old or new
    if rate is None or time.unit == "row":
        return False
    return bool(old and new) or integrating or rate.is_step_of(time)


def contradiction(units: str, lowest: float, highest: float, anomaly: bool) -> str | None:
    """Say why values in this range cannot be in these units, or None if they can.

    No climate is colder than 100 K or hotter than 150 degrees, and a flux of 0.5 kg m-2 s-1 would
    be 1,800 mm of rain in an hour.
    """
    seen = f"the units say {units}, but values run from {lowest:.4g} to {highest:.4g}"
    if units == "K" and not anomaly and highest < 100:
        return f"{seen}; set `units: degC`, or `anomaly: true` if they are departures"
    if units == "K" and not anomaly and lowest <= 0:
        return f"{seen}; set `missing: [{lowest:g}]` if that is a code"
    if units in ("degC", "degF") and lowest > 150:
        return f"{seen}; set `units: K` if they are in kelvin"
    if units == "degC" and highest > 150:
        return f"{seen}; set `units: 0.1 degC` if they are tenths, or `missing` if that is a code"
    if re.fullmatch(r"kg ?/? ?m-?2 ?/? ?s(-1)?", respelled(units)) and highest > 0.5:
        return f"{seen}; set `units: mm/day` if they are daily depths"
    return None


def _cannot_convert(source: str, target: str) -> str:
    remedy = "check `units` and `convert_to`"
    if factor_for_water(_amount_of(source), _amount_of(target)):
        remedy = (
            "sum a rate with `time: {statistic: sum}`, or state over what time an amount fell, as "
            "in `units: mm/month`, or `m/day` for ECMWF's monthly means"
        )
    return f"cannot convert '{source}' to '{target}'; {remedy}"


def _amount_of(units: str) -> str:
    """The units without their period: "mm" for "mm/day"."""
    return _PER_TIME.sub("", respelled(units), count=1).strip()


def _to_kelvin(units: str) -> Conversion | None:
    """The conversion to kelvin of a temperature or a multiple of one; None for other units."""
    size = 1.0
    if multiple := _MULTIPLE.fullmatch(units.strip()):
        is_number = re.fullmatch(r"\d+\.?\d*([eE].*)?", multiple["size"])
        size = float(multiple["size"]) if is_number else 0.1  # Otherwise it says "tenths".
        units = multiple["units"]
    to_kelvin = _TO_KELVIN.get(standard_spelling(units))
    if to_kelvin is None:
        return None
    return Conversion(scale=size * to_kelvin.scale, offset=to_kelvin.offset)
