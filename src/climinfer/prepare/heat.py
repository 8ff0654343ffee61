"""The ocean's heat content, from the net flux at the top of the atmosphere."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from climinfer.core.arrays import Floats
from climinfer.core.errors import InputError
from climinfer.io.run import Computed, Run

_EARTH_AREA = 5.1007e14
"""In m2."""
_DAYS_PER_YEAR = 365.25
_SECONDS_PER_DAY = 86400

HEAT_UNITS = "1e22 J"
ZJ_PER_HEAT_UNIT = 10
HEAT_PER_WATT_YEAR = _EARTH_AREA * _DAYS_PER_YEAR * _SECONDS_PER_DAY / 1e22
"""What 1 W m-2 over the Earth comes to in a year, in HEAT_UNITS."""


def heat_content(flux: Floats, step_years: Floats, uptake: float) -> Floats:
    """The heat gained from the start of the first step to the middle of each.

        gain[t] = uptake * flux[t] * step_years[t]
        heat[t] = gain[0] + ... + gain[t - 1] + gain[t] / 2

    Lewis (2013) takes ocean temperatures from the models; deriving heat from the flux is
    climinfer's addition, for runs that have no ocean output.

    flux: (step, series), in W m-2. The result has the same shape, in HEAT_UNITS.
    step_years: (step,), the length of each step.
    uptake: the heat that the ocean gains from 1 W m-2 in a year.
    """
    gains = uptake * flux * step_years[:, None]
    return gains.cumsum(axis=0) - gains / 2


def as_heat(run: Run, uptake: float, all_runs: Sequence[Run]) -> Run:
    """A run of heat or of global-mean flux, as heat in HEAT_UNITS.

    A flux is counted from the mean of its model's control, whose segments are among `all_runs`.
    """
    if run.units == HEAT_UNITS:
        return run
    if not run.units:
        raise InputError(f"{run.name}: `ocean_share` needs its `units`: W m-2, ZJ or {HEAT_UNITS}")
    if run.units == "ZJ":
        return run.mapped(lambda _, values: values / ZJ_PER_HEAT_UNIT, units=HEAT_UNITS)

    flux = run.in_units("W m-2").load()
    if run.space.size > 1 or np.isnan(flux).any() or run.time.gaps():
        raise InputError(
            f"{run.name}: `ocean_share` needs one series of global-mean flux without gaps"
        )
    # A control segment has lost its level already, with its drift.
    if run.segment is None:
        flux -= _control_level(run, all_runs)
    step_years = run.time.lengths / _DAYS_PER_YEAR
    if run.time.unit == "year":
        step_years = np.round(step_years)  # Years count equally, in any calendar.
    heat = heat_content(flux, step_years, uptake)
    return replace(run, values=Computed.of(heat), units=HEAT_UNITS)


def _control_level(run: Run, all_runs: Sequence[Run]) -> float:
    """The mean of the levels of the control runs of this run's model."""
    # The segments of one control run share its level, which counts once.
    levels = {
        control.segment.level
        for control in all_runs
        if control.segment and control.model == run.model
    }
    if not levels:
        raise InputError(
            f"{run.name}: its flux is counted from its control's mean, so `control` "
            "needs a run of its model"
        )
    if np.isnan(list(levels)).any():
        raise InputError(
            f"{run.name}: its flux is counted from its control's mean, so the control must be one "
            "series; choose its column with `columns` in the dataset"
        )
    return float(np.mean(sorted(levels)))
