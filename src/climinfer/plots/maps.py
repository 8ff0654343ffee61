"""Maps of fields that carry the coordinates of `io.labelled`."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import Normalize
from matplotlib.ticker import FuncFormatter, MaxNLocator

from climinfer.io.geography import coastlines


def extent(results: xr.Dataset) -> tuple[float, float, float, float]:
    """West, east, south and north."""
    if "lat_bnds" not in results:
        lon, lat = results.lon.values, results.lat.values
        return lon.min() - 3, lon.max() + 3, max(lat.min() - 3, -90), min(lat.max() + 3, 90)
    lon, lat = results.lon_bnds.values, results.lat_bnds.values
    if "cell" in results.dims and np.ptp(results.lon.values) > 350:
        lon = results.lon.values
    return lon.min(), lon.max(), lat.min(), lat.max()


def shape_of(results: xr.Dataset) -> float:
    """The map's height over its width, kept within what a page can hold."""
    west, east, south, north = extent(results)
    return float(np.clip((north - south) * _stretch(south, north) / (east - west), 0.3, 1.2))


def symmetric(fields: Sequence[xr.DataArray]) -> Normalize:
    largest = max(float(abs(field).max()) for field in fields) or 1
    return Normalize(-largest, largest)


def draw_map(
    axes: Axes, results: xr.Dataset, field: xr.DataArray, norm: Normalize, diverging: bool = True
) -> Any:
    """Draw the field with coastlines on grey, which marks cells without values."""
    style: dict[str, Any] = {"cmap": "RdBu_r" if diverging else "viridis", "norm": norm}
    drawn: Any
    if "lat_bnds" not in results:
        drawn = axes.scatter(
            results.lon,
            results.lat,
            22,
            field,
            edgecolors="black",
            linewidths=0.3,
            zorder=3,
            **style,
        )
    elif "cell" in field.dims:
        corners = np.stack([results.lon_bnds.values, results.lat_bnds.values], axis=-1)
        drawn = PolyCollection(
            list(corners), array=field.values, antialiased=False, rasterized=True, **style
        )
        drawn.set_edgecolor("none")
        axes.add_collection(drawn)
    else:
        lon, lat = (
            np.r_[b[:, 0], b[-1, 1]] for b in (results.lon_bnds.values, results.lat_bnds.values)
        )
        drawn = axes.pcolormesh(
            lon, lat, field.transpose("lat", "lon").values, rasterized=True, **style
        )
    west, east, south, north = extent(results)
    visible = [
        outline + np.array([turn, 0])
        for outline in coastlines(detailed=east - west < 60)
        for turn in (-360, 0, 360)
        if outline[:, 0].max() + turn > west and outline[:, 0].min() + turn < east
        if outline[:, 1].max() > south and outline[:, 1].min() < north
    ]
    axes.add_collection(LineCollection(visible, colors="#333333", linewidths=0.45))
    axes.set(
        xlim=(west, east), ylim=(south, north), facecolor="#d4d4d4", aspect=_stretch(south, north)
    )
    for axis, letters in ((axes.xaxis, "WE"), (axes.yaxis, "SN")):
        axis.set_major_locator(MaxNLocator(4, steps=[1, 2, 3, 6, 9, 10]))
        axis.set_major_formatter(
            FuncFormatter(lambda value, _, letters=letters: _degrees(value, letters))
        )
    axes.tick_params(labelsize=7.5)
    axes.spines[:].set_visible(True)
    return drawn


def _stretch(south: float, north: float) -> float:
    return 1 / max(float(np.cos(np.radians((south + north) / 2))), 0.4)


def _degrees(value: float, letters: str) -> str:
    value = (value + 180) % 360 - 180
    return f"{abs(value):g}°{'' if abs(value) in (0, 180) else letters[int(value > 0)]}"
