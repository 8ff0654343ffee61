"""Where the values of a run lie. Cells are always numbered along one axis."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self

import numpy as np

from climinfer.core.arrays import Floats, Ints
from climinfer.core.errors import counted
from climinfer.io import sphere


@dataclass(frozen=True, eq=False)
class Rectilinear:
    """Rows of ascending latitude and columns of ascending longitude in 0..360."""

    row_lat: Floats
    column_lon: Floats
    lat_bounds: Floats
    lon_bounds: Floats
    stated_area: Floats | None = None

    @classmethod
    def from_edges(cls, lat: Floats, lon: Floats) -> Self:
        rows, columns = np.c_[lat[:-1], lat[1:]], np.c_[lon[:-1], lon[1:]]
        return cls(rows.mean(axis=1), columns.mean(axis=1), rows, columns)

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
        if self.stated_area is not None:
            return self.stated_area
        heights = np.diff(np.sin(np.radians(self.lat_bounds)))
        return np.outer(heights, np.radians(np.diff(self.lon_bounds))).ravel()

    def __str__(self) -> str:
        return "a {} x {} rectilinear grid".format(*self.shape)


@dataclass(frozen=True, eq=False)
class Curvilinear:
    """Cells with great-circle edges: rotated-pole, ocean and unstructured grids."""

    lat: Floats
    lon: Floats
    lat_corners: Floats
    lon_corners: Floats
    shape: tuple[int, ...]
    stated_area: Floats | None = None

    @property
    def size(self) -> int:
        return len(self.lat)

    @cached_property
    def area(self) -> Floats:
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
    lon: Floats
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


def same_grid(a: Grid, b: Grid) -> bool:
    """Whether two grids have the same cells, allowing for rounded coordinates."""
    if a is b:
        return True
    if isinstance(a, Components) or isinstance(b, Components):
        return isinstance(a, Components) and isinstance(b, Components) and a.names == b.names
    if a.size != b.size:
        return False
    if isinstance(a, Rectilinear) and isinstance(b, Rectilinear):
        if a.shape != b.shape:
            return False
        apart = np.r_[a.row_lat - b.row_lat, sphere.eastward(a.column_lon - b.column_lon)]
    elif type(a) is type(b):
        apart = np.r_[a.lat - b.lat, sphere.eastward(a.lon - b.lon) * np.cos(np.radians(a.lat))]
    else:
        return False
    width = np.degrees(np.sqrt(a.area.max()))
    return not np.any(np.abs(apart) > min(0.01, 0.1 * width))


@dataclass(frozen=True, eq=False)
class Space:
    """The cells of a grid that a run has, with the share of each that counts."""

    grid: Grid
    kept: Ints | None = None
    """Cell numbers in the grid; None for all."""
    inside: Floats | None = None
    """The fraction of each kept cell that lies in the region; None for 1."""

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
        """Area inside the region, on the unit sphere."""
        return self.grid.area[self.cells] * (1 if self.inside is None else self.inside)

    @property
    def names(self) -> list[str]:
        if isinstance(self.grid, Components | Stations):
            return [self.grid.names[cell] for cell in self.cells]
        return [f"{lat:g}N {lon:g}E" for lat, lon in zip(self.lat, self.lon, strict=True)]

    def take(self, columns: Ints, inside: Floats | None = None) -> Self:
        """Keep some of the present cells, optionally only a part of each."""
        if self.inside is not None:
            inside = self.inside[columns] * (1 if inside is None else inside)
        return replace(self, kept=self.cells[columns], inside=inside)

    def __str__(self) -> str:
        if self.size == self.grid.size:
            return str(self.grid)
        part = (
            self.size
            if isinstance(self.grid, Stations | Components)
            else counted(self.size, "cell")
        )
        return f"{part} of {self.grid}"
