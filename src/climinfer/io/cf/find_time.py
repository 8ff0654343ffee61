"""Finding the variable that dates another."""

import numpy as np

from climinfer.core.errors import InputError, suggestion
from climinfer.io import time_units
from climinfer.io.cf.container import Container, Variable

_TIME_NAMES = ("time", "times", "valid_time", "time_counter", "t", "year", "years", "date", "month")
_PARTS_BELOW_YEAR = ("month", "day", "hour", "minute")


def find_time(view: Container, variable: Variable, stated_name: str | None) -> Variable | None:
    """The time coordinate of a variable (CF 4.4), if any. A forecast's may have two dimensions."""
    if stated_name:
        if stated_name not in view.variables:
            known = suggestion(stated_name, view.variables)
            raise InputError(f"`labels` names '{stated_name}' as time; {known}")
        return _with_letters_joined(view.variables[stated_name])

    def rank(time: Variable) -> tuple[bool, ...]:
        """What speaks for a candidate, with the weightiest first."""
        gives_whole_dates = bool(date_parts(view, time)) or not time.is_numeric
        names_its_dim = time.dims == (time.name,)
        return (
            time.size > 1,
            time_units.has_an_origin(time.text("units")),
            not is_forecast_start(time),
            gives_whole_dates,
            names_its_dim,
        )

    most_dims = 2 if any(map(is_forecast_start, view.variables.values())) else 1
    candidates = []
    for candidate in view.variables.values():
        if candidate is not variable and _looks_like_time(candidate, variable):
            time = _with_letters_joined(candidate)
            if set(time.dims) <= set(variable.dims) and time.ndim <= most_dims:
                candidates.append(time)
    return max(candidates, key=rank, default=None)


def is_forecast_start(time: Variable) -> bool:
    return time.text("standard_name") == "forecast_reference_time"


def date_parts(view: Container, years: Variable) -> dict[str, Variable]:
    """The month, day, hour and minute beside a variable named `year`, up to the first it lacks."""
    if years.name.lower() != "year" or not years.is_numeric:
        return {}
    beside = {
        variable.name.lower(): variable
        for variable in view.variables.values()
        if variable.dims == years.dims
    }
    parts = {}
    for name in _PARTS_BELOW_YEAR:
        if name not in beside or not beside[name].is_numeric:
            break
        parts[name] = beside[name]
    return parts


def _looks_like_time(candidate: Variable, variable: Variable) -> bool:
    counts_from_origin = time_units.counts_from_origin(candidate.text("units"))
    if candidate.name.lower() == "month" and not counts_from_origin and candidate.is_numeric:
        # Months such as 195001 are dates. Those up to 12 belong to a climatology, or to a year.
        return bool(np.all(candidate.read_all() > 12))
    is_coordinate = candidate.name in (*candidate.dims, *variable.linked_names("coordinates"))
    return (
        candidate.name.lower() in _TIME_NAMES
        or candidate.text("axis") == "T"
        or candidate.text("standard_name") == "time"
        or is_forecast_start(candidate)
        or (counts_from_origin and is_coordinate)
    )


def _with_letters_joined(time: Variable) -> Variable:
    """Turn dates that are stored as (step, letter), as WRF's are, into one text for each step."""
    if time.dtype != "S1" or time.ndim != 2:
        return time
    step_dim, _letter_dim = time.dims
    return Variable.of(time.name, (step_dim,), np.array(time.labels()), time.attrs)
