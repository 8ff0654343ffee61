"""Units: their spellings, conversions between them, and values that contradict them.

UDUNITS, through cf-units, does the arithmetic. It is told here what files mean by spellings that it
would misread, and that a month or a year is as long as the calendar says.
"""

import re
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from climinfer.core.arrays import Floats
from climinfer.core.errors import InputError
from climinfer.io.timeaxis import TimeAxis

_TEMPERATURES = {"K": "k|kelvins?", "degC": "o?c|cel[sc]ius|centigrade|℃", "degF": "f|fahrenheit|℉"}
_TO_KELVIN = {"K": (1.0, 0.0), "degC": (1.0, 273.15), "degF": (5 / 9, 459.67 * 5 / 9)}
_FACTOR = re.compile(
    r"(?P<factor>\d[\d.]*(e[-+]?\d+)?|tenths?( of( an?)?)?)[\s*]*(?P<rest>\D.*)", re.I
)
_SUPERSCRIPTS = str.maketrans("⁻¹²³\u2212", "-123-")
_RESPELLINGS = {
    r"\s*(of )?(liquid )?water( equivalent)?$|\s*w\.?e\.?$": "",
    r"(?<=[a-zA-Z)])(?:\^|\*\*)(?:[{(](-?\d)[})])?": r"\1",
    r"(?i)\s+per\s+": "/",
    r"(?i)\bkg\b": "kg",
    r"\bMM\b": "mm",
    r"/m2s$": "/m2/s",
    r"^Sv$": "1e6 m3 s-1",
    r"\bgpm\b": "m",
    r"\bmb\b": "mbar",
    r"(?i)(\bdeg(rees?)?[ _]?|[°º] ?)[CK]\b": "K",
    r"(?i)^degrees?[ _-]?(?=days?$)": "K ",
    r"^(\(0 ?- ?1\)|fraction)$": "1",
}
_PERIODS = {
    "second": ("s|secs?|seconds?", 1 / 86400),
    "minute": ("mins?|minutes?", 1 / 1440),
    "hour": ("h|hrs?|hours?", 1 / 24),
    "day": ("d|days?", 1),
    "pentad": ("pentads?", 5),
    "week": ("weeks?", 7),
    "dekad": ("dekads?", 10),
    "month": ("mo|mon|mths?|months?", 365.25 / 12),
    "year": ("a|y|yrs?|years?|annum", 365.25),
    "decade": ("decades?", 3652.5),
}
_PERIOD = rf"(\d*)[ -]?((?i:{'|'.join(pattern for pattern, _ in _PERIODS.values())}))"
_PER_TIME = re.compile(rf"\s*/\s*\(?{_PERIOD}\)?(?![\w-])|(?:^|[ .*]+)\(?{_PERIOD}\)?-1\b")
_AMOUNTS = ("kg m-2", "m", "J m-2", "kg", "m3", "J", "mol m-2", "mol", "K s", "s")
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
    """So much of `amount` in so many of a `period`."""

    amount: str
    period: str
    periods: float = 1

    @property
    def usual_days(self) -> float:
        return self.periods * _PERIODS[self.period][1]

    def days(self, time: TimeAxis) -> Floats:
        """The period's length at each step: the step's own, if the steps are such periods."""
        if self.is_step_of(time):
            return time.lengths
        if self.period == "month" and time.unit == "day":
            return self.periods * TimeAxis.monthly(time.months, time.calendar).lengths
        return np.full(len(time), self.usual_days)

    def is_step_of(self, time: TimeAxis) -> bool:
        step = (
            time.stride * {"row": np.inf, "day": 1, "month": 365.25 / 12, "year": 365.25}[time.unit]
        )
        whole_years = time.unit != "year" or time.lengths.min() > 350  # And not a season of each.
        return bool(np.isclose(step, self.usual_days, rtol=1e-3)) and whole_years


def standard_spelling(units: str) -> str:
    """One spelling for each temperature scale; other units stay as they are."""
    bare = re.sub(r"^(degrees?|deg|°|º)", "", re.sub(r"[\s_.]", "", units.lower()))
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
    return bool(is_temperature(units) or depth or re.fullmatch(r"W ?/? ?m-?2|hPa", _plain(units)))


def is_rain(units: str) -> bool:
    """Whether they are those of a depth of water, or of its rate. Metres are more often a
    height."""
    return bool(re.match(r"(mm|in|inch|inches)\b|kg ?/? ?m-?2", _plain(units)))


def is_amount(units: str) -> bool:
    """Whether values in these units can be added up: depths, masses, energies, times, counts."""
    counts = re.fullmatch(r"1|counts?|number|#|events?", units.lower())
    return bool(counts) or any(_ratio(units, amount) for amount in _AMOUNTS)


def as_rate(units: str) -> Rate | None:
    plain = _plain(units)
    if match := _PER_TIME.search(plain):
        count, name = match[1] or match[3], (match[2] or match[4]).lower()
        period = next(key for key, (spelt, _) in _PERIODS.items() if re.fullmatch(spelt, name))
        amount = (plain[: match.start()] + plain[match.end() :]).strip()
        return Rate(amount or "1", period, float(count or 1))
    if not plain or is_temperature(units) or is_amount(units):
        return None
    for amount in _AMOUNTS[:-1]:  # Watts, knots and the like.
        if factor := _ratio(f"({plain}) s", amount):
            return Rate(amount, "second", 1 / factor)
    return None


def millimetres(amount: str, description: str) -> float | None:
    """The depth of one such amount, if it is of water."""
    said = description.lower()
    water = (is_rain(amount) or _WATER.search(said)) and not _NOT_WATER.search(said)
    return _factor(amount, "mm") if water else None


def makes_water_of(description: str, source: str, target: str) -> bool:
    """Whether a conversion would turn the mass of something else into a depth."""
    to_depth = _plain(source).startswith("kg") and re.match(r"(mm|cm|m|in)\b", _plain(target))
    return bool(to_depth and _NOT_WATER.search(description.lower()))


def conversion(source: str, target: str, anomaly: bool = False) -> tuple[float, float]:
    """The scale and offset that turn values in one unit into another."""
    if standard_spelling(source) == standard_spelling(target):
        return 1.0, 0.0
    forth, back = _to_kelvin(source), _to_kelvin(target)
    if forth and back:
        return forth[0] / back[0], 0.0 if anomaly else (forth[1] - back[1]) / back[0]
    factor = None
    if (before := as_rate(source)) and (after := as_rate(target)):
        monthly = {before.period, after.period} & {"month"}
        if not monthly or {before.period, after.period} <= {"month", "year"}:
            factor = _factor(before.amount, after.amount)
            factor = factor and factor * after.usual_days / before.usual_days
    elif not (forth or back):
        factor = _factor(source, target)
    if factor is None:
        raise InputError(_cannot_convert(source, target))
    return factor, 0.0


def conversion_by_step(
    source: str, target: str, anomaly: bool, time: TimeAxis, integrating: bool = False
) -> tuple[Floats, float]:
    """The same with a scale for each step, which can follow the lengths of months.

    An amount is a rate per step. It is taken as one where the other units are such a rate too, or
    where the caller is `integrating`.
    """
    before, after = (None, None) if source == target else (as_rate(source), as_rate(target))
    rates = [rate for rate in (before, after) if rate]
    if time.unit != "row" and (
        len(rates) == 2 or (rates and (integrating or rates[0].is_step_of(time)))
    ):
        factor = _factor(before.amount if before else source, after.amount if after else target)
        if factor is None:
            raise InputError(_cannot_convert(source, target))
        old, new = (rate.days(time) if rate else time.lengths for rate in (before, after))
        return factor * new / old, 0.0
    scale, offset = conversion(source, target, anomaly)
    return np.full(len(time), scale), offset


def contradiction(units: str, lowest: float, highest: float, anomaly: bool) -> str | None:
    """Say why values in this range cannot be in these units."""
    seen = f"the units say {units}, but values run from {lowest:.4g} to {highest:.4g}"
    if units == "K" and not anomaly and highest < 100:
        return f"{seen}; set `units: degC`, or `anomaly: true` if they are departures"
    if units == "K" and not anomaly and lowest <= 0:
        return f"{seen}; set `missing: [{lowest:g}]` if that is a code"
    if units in ("degC", "degF") and lowest > 150:
        return f"{seen}; set `units: K` if they are in kelvin"
    if units == "degC" and highest > 150:
        return f"{seen}; set `units: 0.1 degC` if they are tenths, or `missing` if that is a code"
    if re.fullmatch(r"kg ?/? ?m-?2 ?/? ?s(-1)?", _plain(units)) and highest > 0.5:
        return f"{seen}; set `units: mm/day` if they are daily depths"
    return None


def _cannot_convert(source: str, target: str) -> str:
    remedy = "check `units` and `convert_to`"
    if _factor(_amount_of(source), _amount_of(target)):
        remedy = (
            "sum a rate with `time: {statistic: sum}`, or state over what time an amount fell, as "
            "in `units: mm/month`, or `m/day` for ECMWF's monthly means"
        )
    return f"cannot convert '{source}' to '{target}'; {remedy}"


def _amount_of(units: str) -> str:
    return _PER_TIME.sub("", _plain(units), count=1).strip()


def _to_kelvin(units: str) -> tuple[float, float] | None:
    """The scale and offset of a temperature, which may have a factor as in `0.1 degC`."""
    factor = 1.0
    if match := _FACTOR.fullmatch(units.strip()):
        factor = (
            float(match["factor"]) if re.fullmatch(r"\d+\.?\d*(e.*)?", match["factor"]) else 0.1
        )
        units = match["rest"]
    known = _TO_KELVIN.get(standard_spelling(units))
    return known and (factor * known[0], known[1])


def _plain(units: str) -> str:
    """In the spelling of UDUNITS."""
    units = units.strip().translate(_SUPERSCRIPTS)
    for pattern, plain in _RESPELLINGS.items():
        units = re.sub(pattern, plain, units)
    return units


def _factor(source: str, target: str) -> float | None:
    """A kilogram of water on a square metre is a millimetre deep."""
    if _plain(source) == _plain(target):
        return 1.0
    depth = f"({_plain(source)})/(1000 kg m-3)", f"({_plain(source)}) (1000 kg m-3)"
    return next(filter(None, (_ratio(units, target) for units in (source, *depth))), None)


def _ratio(source: str, target: str) -> float | None:
    above, below = _parsed(_plain(source)), _parsed(_plain(target))
    # UDUNITS would also convert a unit to its reciprocal.
    if above is None or below is None or not (above / below).is_dimensionless():
        return None
    return float(f"{(above / below).convert(1.0, '1'):.15g}")


@cache
def _parsed(units: str) -> Any:
    import cf_units

    try:
        with cf_units.suppress_errors():
            unit = cf_units.Unit(units)
    except ValueError:
        return None
    return None if unit.is_unknown() or unit.is_no_unit() or unit.is_time_reference() else unit
