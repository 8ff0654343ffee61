"""Finding and decoding the time coordinate of a variable."""

import re
from dataclasses import replace

import numpy as np

from climinfer.core import limits
from climinfer.core.arrays import Floats, Ints
from climinfer.core.errors import InputError, suggestion
from climinfer.io import calendars, time_units
from climinfer.io.cf.container import Container, Variable
from climinfer.io.cf.packing import unpacked
from climinfer.io.run import Remarks
from climinfer.io.settings import Dataset
from climinfer.io.text_dates import stamps_of_text
from climinfer.io.timeaxis import Stamps, Unit, stamps_from_numbers, stamps_of_parts

_NAMES = ("time", "times", "valid_time", "time_counter", "t", "year", "years", "date", "month")
_CLAIMED: dict[str, Unit] = {"day": "day", "mon": "month", "yr": "year", "year": "year"}
_YEARS = re.compile(r"(|(calendar[_ ])?(years?|yr|a)( ?\(?(ad|ce|a\.d\.)\)?)?|yyyy(mm(dd)?)?)")
_PARTS = ("month", "day", "hour", "minute")
_REFERENCE = "forecast_reference_time"


def find_time(view: Container, variable: Variable, label: str | None) -> Variable | None:
    """The variable that dates this one, if any. A forecast's has a second dimension."""
    if label:
        if label not in view.variables:
            raise InputError(
                f"`labels` names '{label}' as time; {suggestion(label, view.variables)}"
            )
        return _without_letters(view.variables[label])

    def may_date(other: Variable) -> bool:
        counted = time_units.counts_from_origin(other.text("units"))
        if other.name.lower() == "month" and not counted and other.is_numeric:
            return bool(np.all(other.whole() > 12))  # Else it is a climatology's, or a date's.
        return (
            other.name.lower() in _NAMES
            or other.text("axis") == "T"
            or other.text("standard_name") in ("time", _REFERENCE)
            or (counted and other.name in (*other.dims, *variable.linked("coordinates")))
        )

    def rank(other: Variable) -> tuple[bool, ...]:
        return (
            other.size > 1,
            time_units.has_an_origin(other.text("units")),
            other.text("standard_name") != _REFERENCE,
            bool(_date_parts(view, other)) or not other.is_numeric,
            other.dims == (other.name,),
        )

    has_reference = any(v.text("standard_name") == _REFERENCE for v in view.variables.values())
    named = (
        _without_letters(v) for v in view.variables.values() if v is not variable and may_date(v)
    )
    candidates = [
        other
        for other in named
        if set(other.dims) <= set(variable.dims) and other.ndim <= 1 + has_reference
    ]
    return max(candidates, key=rank, default=None)


def _without_letters(time: Variable) -> Variable:
    """A table of letters, as WRF has, as a list of dates."""
    if time.dtype != "S1" or time.ndim != 2:
        return time
    return Variable.of(time.name, time.dims[:1], np.array(time.labels()), time.attrs)


def _date_parts(view: Container, time: Variable) -> dict[str, Variable]:
    """The months, days and so on that go with a variable of years."""
    beside = {v.name.lower(): v for v in view.variables.values() if v.dims == time.dims}
    parts = {}
    for part in _PARTS if time.name.lower() == "year" and time.is_numeric else ():
        if part not in beside or not beside[part].is_numeric:
            break
        parts[part] = beside[part]
    return parts


def read_stamps(
    view: Container, time: Variable, settings: Dataset, remarks: Remarks
) -> tuple[Stamps, Ints]:
    """The dates, and the positions in the file that they belong to."""
    limits.TIME_STEPS.check(time.size)
    if not time.size:
        raise InputError("the file has no time steps")
    stated, positions = settings.date_format or "", np.arange(time.size)
    if not time.is_numeric or ("%" in stated and not time_units.counts_from_origin(stated)):
        calendar = _stated_calendar(view, time, settings.calendar) or "standard"
        return stamps_of_text(time.labels(), stated, calendar, lambda _: time.name), positions
    numbers = unpacked(time).ravel()
    if np.isnan(numbers).any():
        raise InputError(f"{np.isnan(numbers).sum()} values of '{time.name}' are missing")
    units = stated or time.text("units")
    if time.text("time_origin") and " " not in units:  # As Ferret writes it.
        units = f"{units} since {time.text('time_origin')}"
    calendar = _stated_calendar(view, time, settings.calendar) or _evident_calendar(
        numbers, units, remarks
    )
    if not time_units.counts_from_origin(units):
        return _calendar_numbers(view, time, numbers, units, calendar, remarks), positions
    if time.text("standard_name") == _REFERENCE and not settings.labels.time:
        numbers = numbers + _lead(view, time, units, remarks)
    days = time_units.day_numbers(numbers, units, calendar, remarks)
    bounds = _bounds(
        view, replace(time, attrs={**time.attrs, "units": units}), days, calendar, remarks
    )
    if bounds is None:
        claimed = _CLAIMED.get(view.text("frequency")) or _CLAIMED.get(units.lower()[:3])
        return Stamps(calendar, days, unit=claimed if claimed != "day" else None), positions
    if np.allclose(days, bounds[:, 1], rtol=0, atol=1e-3):
        remarks.notes.append("steps are stamped at their end, and are dated by their bounds")
    if bounds[0, 0] == bounds[0, 1]:
        remarks.notes.append("the first record is the initial state, not a mean, and is left out")
        bounds, positions = bounds[1:], positions[1:]
    return Stamps(calendar, bounds.mean(axis=1), bounds[:, 1] - bounds[:, 0]), positions


def _calendar_numbers(
    view: Container, time: Variable, numbers: Floats, units: str, calendar: str, remarks: Remarks
) -> Stamps:
    """From years, ages, or dates such as 195001."""
    if parts := _date_parts(view, time):
        values = {part: unpacked(variable).ravel() for part, variable in parts.items()}
        if np.isnan(list(values.values())).any():
            raise InputError(f"some values of {', '.join(parts)} are missing")
        return stamps_of_parts({"year": numbers} | values, calendar)
    if time_units.counts_backwards(units):
        remarks.notes.append(f"'{units}' are counted backwards, and the oldest step comes first")
        return stamps_from_numbers(time_units.years_before(numbers, units), calendar, True)
    if re.fullmatch(r"month as %Y%m(\.%f)?|year as %Y(\.%f)?", units):
        return stamps_from_numbers(np.floor(numbers), calendar)
    if not _YEARS.fullmatch(units.lower()):
        return Stamps(calendar, time_units.day_numbers(numbers, units, calendar, remarks))
    if not units and "year" not in time.name.lower():
        if numbers.min() <= 1:
            raise InputError(
                f"'{time.name}' has no units and starts at {numbers.min():g}, so its dates are "
                "unknown; set `date_format` to `year`, or as in `days since 1850-01-01`"
            )
        remarks.notes.append(f"'{time.name}' has no units; its numbers are read as dates")
    stated_years = units == "year" != time.text("units")
    return stamps_from_numbers(numbers, calendar, stated_years)


def _lead(view: Container, time: Variable, units: str, remarks: Remarks) -> Floats | float:
    """From the start of a forecast to the time at which it is valid, in the start's units."""
    for lead in view.variables.values():
        if lead.text("standard_name") == "forecast_period" and lead.dims in ((), time.dims):
            own, wanted = time_units.per_day(lead.text("units")), time_units.per_day(units)
            if own and wanted:
                remarks.notes.append(f"steps are dated by '{time.name}' plus '{lead.name}'")
                return unpacked(lead).ravel() * wanted / own
    return 0


def _stated_calendar(view: Container, time: Variable, stated: str | None) -> str | None:
    if not stated and (lengths := time.numbers("month_lengths")):
        return calendars.calendar_of_months(lengths, "leap_year" in time.attrs)
    spelling = (
        stated or time.text("calendar") or time.text("calendar_type") or view.text("calendar")
    )
    return calendars.calendar_name(spelling) if spelling else None


def _evident_calendar(numbers: Floats, units: str, remarks: Remarks) -> str:
    per_day = time_units.per_day(units)
    for per_year in (1, 12):
        if per_day and len(numbers) > 9 * per_year:
            year_lengths = (numbers[per_year:] - numbers[:-per_year]) / per_day
            for length, name in ((365, "noleap"), (360, "360_day")):
                if np.allclose(year_lengths, length, rtol=0, atol=0.01):
                    remarks.warnings.append(
                        f"no calendar is given and every year has {length} days, so it is read "
                        f"as {name}; `calendar` settles this"
                    )
                    return name
    return "standard"


def _bounds(
    view: Container, time: Variable, days: Floats, calendar: str, remarks: Remarks
) -> Floats | None:
    """As (step, 2), if there are any that fit the stamps. Only the first may have no length."""
    linked = time.linked("bounds")
    names = linked or [f"{time.name}_{end}" for end in ("bnds", "bounds", "bound", "bnd")]
    variable = next((view.variables[name] for name in names if name in view.variables), None)
    if variable is None or not variable.is_numeric:
        remarks.notes += [f"the time bounds '{name}' are named but absent" for name in linked]
        return None
    numbers = unpacked(variable)
    if variable.ndim == 2 and variable.dims[1:] == time.dims:
        numbers = numbers.T
    usable = numbers.size == 2 * len(days) and np.isfinite(numbers).all()
    for units in (variable.text("units"), time.text("units")) if usable else ():
        try:
            bounds = time_units.day_numbers(numbers.ravel(), units, calendar, Remarks())
        except InputError:
            continue
        bounds = np.sort(bounds.reshape(-1, 2))
        if not np.ptp(bounds, axis=1).any() or _split_months(bounds, days, calendar):
            remarks.notes.append(f"the time bounds '{variable.name}' are not those of means")
            return None
        if _fit(bounds, days):
            return bounds
    said = remarks.warnings if linked else remarks.notes
    said.append(f"the time bounds '{variable.name}' do not fit the time stamps and are ignored")
    return None


def _fit(bounds: Floats, days: Floats) -> bool:
    lengths, middles = bounds[:, 1] - bounds[:, 0], bounds.mean(axis=1)
    distinct = len(np.unique(middles)) == len(np.unique(days))
    around = np.abs(days - middles) <= 0.6 * lengths + calendars.SECOND
    return bool(distinct and np.all(lengths[1:] > 0) and around.all())


def _split_months(bounds: Floats, days: Floats, calendar: str) -> bool:
    """Whether a tool has put bounds halfway between stamps that are the first days of months."""
    return bool(
        np.ptp(bounds, axis=1).min() > 27
        and np.all((bounds[:, 0] < days - 1) & (days + 1 < bounds[:, 1]))
        and calendars.starts_month(calendar, days).all()
        and not calendars.starts_month(calendar, bounds.ravel()).all()
    )
