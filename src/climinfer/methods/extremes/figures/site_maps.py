"""Maps of one case: the fitted GEV, the attributable changes, and each site's factors."""

from typing import NamedTuple

import xarray as xr
from matplotlib.colors import Normalize
from matplotlib.figure import Figure

from climinfer.plots import maps
from climinfer.plots.style import Plot, panels, with_units, wrapped

_LONGEST_PERIOD = 10
"""Later return periods, which can be infinite, are cut off at this multiple of the earlier one."""
_WIDE = 0.6
"""Maps with less than this height for their width stand in two columns, and others in three."""
_MAP_INCHES = {2: 2.7, 3: 1.6}
_TITLE_CHARACTERS = {2: 44, 3: 26}
"""The width of a map and of its title, by the number of columns."""


class _Field(NamedTuple):
    """What one map shows."""

    title: str
    values: xr.DataArray
    signed: bool = False
    """Whether the colours diverge from 0."""


def can_be_mapped(case: xr.Dataset) -> bool:
    return "site_lat" in case and case.sizes["site"] > 2 and bool(case.site_lat.notnull().all())


def fit_maps(case: xr.Dataset, number: int, remark: str) -> Plot:
    """The GEV's parameters and fit, and the changes that are due to the first signal."""
    signal = case.isel(signal=0)
    period = case.attrs["return_period"]
    longest_period = _LONGEST_PERIOD * period
    caption = f"The GEV fit at each site, and the attributable change from {case.periods.item()}."
    if "site_own_change" in case:
        level_change, later_period = signal.site_own_change, signal.site_own_period
        caption += " The changes are by each site's own factor."
    else:
        level_change, later_period = signal.site_level_change, signal.site_later_period
    caption += f" Periods are cut off at {longest_period:g} years."

    units = case.case_units.item()
    fitted_units = f"logarithm of {units or 'the values'}" if case.scaled else units
    change_title = f"{period:g}-year level: change due to {signal.signal.item()}"
    period_title = f"later period of the {period:g}-year event (years)"
    fields = [
        _Field(with_units("location", fitted_units), case.location),
        _Field(with_units("scale", fitted_units), case.scale),
        _Field("shape, with the paper's penalty", case["shape"], signed=True),
        _Field("Anderson-Darling", case.anderson_darling),
        _Field(with_units(change_title, units), level_change, signed=True),
        _Field(period_title, later_period.clip(max=longest_period)),
    ]
    columns = 2 if maps.shape_of(_as_cells(case)) < _WIDE else 3
    return Plot(f"maps-{number}", caption + remark, _map_figure(case, fields, columns))


def factor_maps(case: xr.Dataset, number: int, remark: str) -> Plot:
    fields = [
        _Field(f"factor of {name}", case.site_scaling.sel(signal=name), signed=True)
        for name in case.signal.values
    ]
    caption = "Each site's own factor, not corrected for noise in the signals."
    if case.factor_scatter.notnull():
        caption += (
            f" They scatter {float(case.factor_scatter):.2g} times as much as weather explains "
            f"(p = {float(case.scatter_p_value):.2g})."
        )
    return Plot(f"site-factors-{number}", caption + remark, _map_figure(case, fields, columns=2))


def _map_figure(case: xr.Dataset, fields: list[_Field], columns: int) -> Figure:
    cells = _as_cells(case)
    height = 0.7 + _MAP_INCHES[columns] * maps.shape_of(cells)
    figure, grid = panels(len(fields), columns, height, sharex=True, sharey=True)
    for axes, field in zip(grid, fields, strict=True):
        norm = maps.symmetric([field.values]) if field.signed else Normalize()
        drawn = maps.draw_map(axes, cells, field.values.rename(site="cell"), norm, field.signed)
        figure.colorbar(drawn, shrink=0.8)
        axes.set_title(wrapped(field.title, _TITLE_CHARACTERS[columns]), size=8.5)
    return figure


def _as_cells(case: xr.Dataset) -> xr.Dataset:
    """The case with its sites and their positions under the names that `maps` expects."""
    names = {"site": "cell"}
    for coordinate in ("lat", "lon", "lat_bnds", "lon_bnds"):
        if f"site_{coordinate}" in case:
            names[f"site_{coordinate}"] = coordinate
    return case.rename(names)
