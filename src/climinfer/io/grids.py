"""Where the values of a run lie. Cells are always numbered along one axis.

Angles are in degrees. Areas that are computed here are on the unit sphere. A grid's `stated_area`,
of shape (cell,), holds those that its file gives, and takes their place.
"""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self

import numpy as np

from climinfer.core.arrays import Floats, Ints
from climinfer.core.errors import counted
from climinfer.io import sphere


@dataclass(frozen=True, eq=False)
class Rectilinear:
    """Rows of ascending latitude and columns of ascending longitude in 0..360.

    Cells are numbered row by row.
    """

    row_lat: Floats
    """(row,)"""
    column_lon: Floats
    """(column,)"""
    lat_bounds: Floats
    """(row, 2): south and north."""
    lon_bounds: Floats
    """(column, 2): west and east."""
    stated_area: Floats | None = None

    @classmethod
    def from_edges(cls, lat: Floats, lon: Floats) -> Self:
        """The grid between edges of shapes (row + 1,) and (column + 1,), with centres halfway."""
        lat_bounds = np.c_[lat[:-1], lat[1:]]
        lon_bounds = np.c_[lon[:-1], lon[1:]]
        return cls(
            row_lat=lat_bounds.mean(axis=1),
            column_lon=lon_bounds.mean(axis=1),
            lat_bounds=lat_bounds,
            lon_bounds=lon_bounds,
        )

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.row_lat), len(self.column_lon)

    @property
    def size(self) -> int:
        return len(self.row_lat) * len(self.column_lon)

    @property
    def lat(self) -> Floats:
        return np.repeat(self.row_lat, len(self.column_lon))

    @property
    def lon(self) -> Floats:
        return np.tile(self.column_lon, len(self.row_lat))

    @property
    def area(self) -> Floats:
        """(cell,): (sin north - sin south) * (east - west), with the longitudes in radians."""
        if self.stated_area is not None:
            return self.stated_area
        heights = np.diff(np.sin(np.radians(self.lat_bounds)))
        widths = np.radians(np.diff(self.lon_bounds))
        return np.outer(heights, widths).ravel()

    def __str__(self) -> str:
        rows, columns = self.shape
        return f"a {rows} x {columns} rectilinear grid"


@dataclass(frozen=True, eq=False)
class Curvilinear:
    """Cells with great-circle edges: rotated-pole, ocean and unstructured grids."""

    lat: Floats
    """(cell,)"""
    lon: Floats
    """(cell,)"""
    lat_corners: Floats
    """(cell, corner)"""
    lon_corners: Floats
    """(cell, corner)"""
    shape: tuple[int, ...]
    """The sizes of the grid's dimensions, whose product is the number of cells."""
    stated_area: Floats | None = None

    @property
    def size(self) -> int:
        return len(self.lat)

    @cached_property
    def area(self) -> Floats:
        """(cell,): that of the polygon of its corners, or 0 if any of them is missing."""
        if self.stated_area is not None:
            return self.stated_area
        corners = sphere.to_vectors(self.lat_corners, self.lon_corners)
        return np.nan_to_num(sphere.polygon_areas(corners))

    def __str__(self) -> str:
        return f"a {' x '.join(map(str, self.shape))} curvilinear grid"


@dataclass(frozen=True, eq=False)
class Stations:
    """Named points, which count equally in means unless the file states their areas."""

    lat: Floats
    """(station,)"""
    lon: Floats
    """(station,)"""
    names: tuple[str, ...]
    stated_area: Floats | None = None

    @property
    def size(self) -> int:
        return len(self.names)

    @property
    def area(self) -> Floats:
        return np.ones(self.size) if self.stated_area is None else self.stated_area

    def __str__(self) -> str:
        return counted(self.size, "station")


@dataclass(frozen=True, eq=False)
class Components:
    """Named series with no position: table columns, area means, Laplacian amplitudes."""

    names: tuple[str, ...]
    parts: dict[str, tuple[str, ...]] = field(default_factory=dict)
    """The `column`, `region` and `season` of each component, where a table has them."""
    amplitudes: bool = False
    """Whether all but the first are amplitudes of patterns with zero mean."""
    shares: tuple[float, ...] = ()
    """The share of the area that each stands for, where that is known."""

    @property
    def size(self) -> int:
        return len(self.names)

    @property
    def area(self) -> Floats:
        return np.array(self.shares) if self.shares else np.ones(self.size)

    def __str__(self) -> str:
        return counted(self.size, "component")


Located = Rectilinear | Curvilinear | Stations
Grid = Located | Components


def same_grid(first: Grid, second: Grid) -> bool:
    """Whether two grids have the same cells, allowing for rounded coordinates.

    Centres may differ by 0.01 degrees, or by a tenth of the largest cell's width if that is less.
    Components must have the same names.
    """
    if first is second:
        return True
    if isinstance(first, Components):
        return isinstance(second, Components) and first.names == second.names
    if isinstance(second, Components) or first.size != second.size:
        return False
    if isinstance(first, Rectilinear) and isinstance(second, Rectilinear):
        if first.shape != second.shape:
            return False
        northward = first.row_lat - second.row_lat
        eastward = sphere.eastward(first.column_lon - second.column_lon)
    elif type(first) is type(second):
        northward = first.lat - second.lat
        eastward = sphere.eastward(first.lon - second.lon) * np.cos(np.radians(first.lat))
    else:
        return False
    cell_width = np.degrees(np.sqrt(first.area.max()))
    tolerance = min(0.01, 0.1 * cell_width)
    return not np.any(np.abs(np.r_[northward, eastward]) > tolerance)


@dataclass(frozen=True, eq=False)
class Space:
    """The cells of a grid that a run has, with the share of each that counts."""

    grid: Grid
    kept: Ints | None = None
    """(cell,): the numbers in the grid of the cells that are kept; None for all."""
    inside: Floats | None = None
    """(cell,): the fraction of each kept cell that lies in the region; None for 1."""

    @property
    def size(self) -> int:
        return self.grid.size if self.kept is None else len(self.kept)

    @property
    def cells(self) -> Ints:
        return np.arange(self.grid.size) if self.kept is None else self.kept

    @property
    def is_located(self) -> bool:
        return not isinstance(self.grid, Components)

    @property
    def located(self) -> Located:
        if isinstance(self.grid, Components):
            raise TypeError("components have no position")
        return self.grid

    @property
    def lat(self) -> Floats:
        return self.located.lat[self.cells]

    @property
    def lon(self) -> Floats:
        return self.located.lon[self.cells]

    @property
    def weights(self) -> Floats:
        """(cell,): the area of each cell times the fraction of it that lies in the region."""
        return self.grid.area[self.cells] * (1 if self.inside is None else self.inside)

    @property
    def names(self) -> list[str]:
        if isinstance(self.grid, Components | Stations):
            return [self.grid.names[cell] for cell in self.cells]
        return [f"{lat:g}N {lon:g}E" for lat, lon in zip(self.lat, self.lon, strict=True)]

    def take(self, columns: Ints, inside: Floats | None = None) -> Self:
        """Keep the present cells at these places, and of each only the fraction `inside`."""
        if self.inside is not None:
            inside = self.inside[columns] * (1 if inside is None else inside)
        return replace(self, kept=self.cells[columns], inside=inside)

    def __str__(self) -> str:
        if self.size == self.grid.size:
            return str(self.grid)
        if isinstance(self.grid, Stations | Components):
            return f"{self.size} of {self.grid}"
        return f"{counted(self.size, 'cell')} of {self.grid}"
