"""Reading a region's outline from GeoJSON, a GeoPackage or a shapefile."""

import json
import shutil
import warnings
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

import numpy as np
import shapely

from climinfer.core.arrays import Bools, Floats
from climinfer.core.errors import InputError, concerning, listing, suggestion
from climinfer.core.files import shapefile_companions
from climinfer.io import formats
from climinfer.io.matching import selected
from climinfer.io.run import Remarks
from climinfer.io.tables.text import decode_text

_SHAPEFILE_SUFFIXES = (".shp", ".shx", ".dbf", ".prj", ".cpg")
_POINTS_ACROSS = 200
"""Straight edges of a projection are curves in degrees, and get so many points across a polygon."""
_LON, _LAT = 0, 1
"""The columns of an array of points."""


class _Features(NamedTuple):
    """The content of a file of outlines."""

    geometries: Any
    """(feature,): shapely geometries."""
    properties: dict[str, Any]
    """For each property, an array of shape (feature,)."""
    crs: str | None
    clockwise: bool
    """Whether the format runs outlines clockwise, as shapefiles do."""


def read_outline(path: str, select: dict[str, list[str]], remarks: Remarks) -> Any:
    """The union of the selected polygons, in degrees of longitude and latitude."""
    with concerning(path):
        features = _read_features(Path(path))
        geometries = features.geometries[_selection(features, select, remarks)]
        # Twice, since a collection may hold multipolygons.
        shapes = shapely.get_parts(shapely.get_parts(geometries))
        polygons = [
            shape for shape in shapes if shape.geom_type == "Polygon" and not shape.is_empty
        ]
        if not polygons:
            raise InputError("there is no polygon in it")
        polygons = _in_degrees(polygons, features.crs)
        _check_degrees(polygons)
        doubts: list[str] = []
        polygons = [_unwrap_polygon(polygon, features.clockwise, doubts) for polygon in polygons]
        remarks.warnings += [f"{path}: {doubt}" for doubt in doubts]
        return shapely.union_all(shapely.make_valid(polygons, method="structure"))


def _selection(features: _Features, select: dict[str, list[str]], remarks: Remarks) -> Bools:
    """Which features have a wanted value of every property in `select`."""
    kept = np.ones(len(features.geometries), dtype=bool)
    for key, wanted in select.items():
        if key not in features.properties:
            raise InputError(
                f"`select` names the property '{key}'; {suggestion(key, features.properties)}"
            )
        values = features.properties[key][kept]
        numeric = values.dtype.kind in "fiu"
        kept[kept] = selected(key, values.astype(str).tolist(), wanted, remarks, numeric)
    return kept


def _read_features(path: Path) -> _Features:
    import pyogrio

    with TemporaryDirectory() as folder, warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)  # GDAL's, of what it has mended.
        try:
            source = _file_for_gdal(path, Path(folder))
            pyogrio.set_gdal_config_options(
                {"SHAPE_RESTORE_SHX": not source.with_suffix(".shx").exists()}
            )
            layers = [name for name, _geometry_type in pyogrio.list_layers(source)]
            if len(layers) > 1:
                raise InputError(f"it has the layers {listing(layers)}; save one alone")
            meta, _, shapes, columns = pyogrio.raw.read(source, force_2d=True)
            geometries = shapely.from_wkb([] if shapes is None else shapes, on_invalid="fix")
        except InputError:
            raise
        except (OSError, ValueError, RuntimeError, shapely.errors.ShapelyError) as error:
            raise InputError(
                f"cannot be read as GeoJSON, a GeoPackage or a shapefile ({error})"
            ) from error
    return _Features(
        geometries=geometries,
        properties=dict(zip(meta["fields"], columns, strict=True)),
        crs=meta["crs"],
        clockwise=source.suffix == ".shp",
    )


def _file_for_gdal(path: Path, folder: Path) -> Path:
    """A GeoPackage itself, or else a plain copy of the outline in `folder`.

    GDAL writes the index that a shapefile lacks beside it, and inputs must stay as they are.
    """
    suffix = path.suffix.lower()
    if suffix == ".gpkg":
        return path
    if suffix not in (".shp", ".zip"):
        geojson = folder / "outline.geojson"
        geojson.write_text(json.dumps(json.loads(decode_text(path.read_bytes(), []))))
        return geojson
    shapefile = folder / "outline.shp"
    if suffix == ".zip":
        _unzip_shapefile(str(path), shapefile)
    else:
        for file in (path, *shapefile_companions(path)):
            shutil.copyfile(file, shapefile.with_suffix(file.suffix.lower()))
    _check_not_truncated(shapefile)
    return shapefile


def _unzip_shapefile(archive: str, target: Path) -> None:
    entries = formats.zip_entries(archive)
    shapefiles = [name for name in entries if name.lower().endswith(".shp")]
    if len(shapefiles) != 1:
        raise InputError(f"it must hold one shapefile, and has {listing(shapefiles)}; unpack it")
    stem = shapefiles[0][: -len(".shp")]
    for name in entries:
        suffix = name[len(stem) :].lower()
        if name.startswith(stem) and suffix in _SHAPEFILE_SUFFIXES:
            with formats.content(archive, name) as stream:
                target.with_suffix(suffix).write_bytes(stream.read())


def _check_not_truncated(shapefile: Path) -> None:
    """GDAL would give the lost shapes as empty ones."""
    with shapefile.open("rb") as file:
        # Bytes 24 to 27 of the header give the file's length in words of two bytes.
        file.seek(24)
        stated_bytes = 2 * int.from_bytes(file.read(4))
    if shapefile.stat().st_size < stated_bytes:
        raise InputError("the shapefile is truncated; fetch it again")


def _in_degrees(polygons: list[Any], crs: str | None) -> list[Any]:
    if crs in (None, "EPSG:4326", "OGC:CRS84"):
        return polygons
    import pyproj

    try:
        transformer = pyproj.Transformer.from_crs(crs, "OGC:CRS84", always_xy=True)
    except pyproj.exceptions.ProjError as error:
        raise InputError(f"its reference system is not understood ({error})") from error
    if not pyproj.CRS(crs).is_geographic:
        # A quarter of its perimeter is about the distance across a polygon.
        polygons = [
            shapely.segmentize(polygon, polygon.length / 4 / _POINTS_ACROSS)
            for polygon in polygons
            if polygon.length
        ]
    return list(shapely.transform(polygons, transformer.transform, interleaved=False))


def _check_degrees(polygons: list[Any]) -> None:
    """Latitudes may pass a pole by rounding, and longitudes may run on for a turn beyond 180."""
    west, south, east, north = shapely.total_bounds(polygons)
    if not (max(-south, north) <= 90.001 and max(-west, east) <= 180 + 360):
        raise InputError(
            f"its coordinates reach ({east:g}, {north:g}), so they are not degrees of "
            "longitude and latitude; state its projection, or save it in WGS 84"
        )


def _unwrap_polygon(polygon: Any, clockwise: bool, doubts: list[str]) -> Any:
    """The polygon with longitudes that run on where an edge crosses 180 degrees."""
    shell = _unwrap_ring(polygon.exterior, clockwise, doubts)
    holes = [_unwrap_ring(hole, not clockwise, doubts=[]) for hole in polygon.interiors]
    if not np.array_equal(shell, shapely.get_coordinates(polygon.exterior)):
        # The shell has moved, so each hole follows it by whole turns.
        middle = (shell[:, _LON].min() + shell[:, _LON].max()) / 2
        for hole in holes:
            hole[:, _LON] += 360 * np.round((middle - hole[:, _LON].mean()) / 360)
    return shapely.Polygon(shell, holes)


def _unwrap_ring(ring: Any, clockwise: bool, doubts: list[str]) -> Floats:
    """The ring's points, of shape (point, 2), without a jump in longitude at 180 degrees.

    A step of over 270 degrees in longitude is taken for a short one across 180 degrees. A box has
    its own rule. A ring that passes 180 degrees already is left as it is.
    """
    points = shapely.get_coordinates(ring)
    lon, lat = points[:, _LON], points[:, _LAT]
    steps = np.abs(np.diff(lon))
    longest_step = steps[steps < 359.99].max(initial=0)  # An edge of a whole turn is meant so.
    if longest_step <= 180 or np.abs(lon).max() > 180:
        return points
    is_box = len(points) == 5 and len(set(lat)) == 2
    if is_box:
        long_way = _box_goes_the_long_way(
            longest_step,
            in_format_direction=ring.is_ccw != clockwise,
            starts_in_the_west=lon[0] == lon.min(),
            doubts=doubts,
        )
    else:
        long_way = longest_step <= 270
    if long_way:
        return points

    lon = np.unwrap(lon, period=360)
    points = np.c_[lon, lat]
    if abs(lon[-1] - lon[0]) > 180:  # It runs around a pole, and is closed by way of that.
        pole = np.copysign(90, lat.mean())
        points = np.vstack([points, [lon[-1], pole], [lon[0], pole], points[0]])
    points[:, _LON] += 360 if lon.min() < -180 else 0
    return points


def _box_goes_the_long_way(
    long_width: float, in_format_direction: bool, starts_in_the_west: bool, doubts: list[str]
) -> bool:
    """Whether a box from -170 to 170, say, is 340 degrees wide and not 20.

    It has the same corners either way. Two signs speak for the long way: that the box then runs in
    the format's direction, and that it then starts at its western edge. It is taken the long way if
    both hold, or if the short way is 90 degrees or more. A doubt is added if a box of under 90
    degrees the short way shows either sign, or a wider one shows neither.
    """
    any_sign = in_format_direction or starts_in_the_west
    if long_width <= 270:
        long_way = True
        doubtful = not any_sign
    else:
        long_way = in_format_direction and starts_in_the_west
        doubtful = any_sign
    if doubtful:
        width = long_width if long_way else 360 - long_width
        remedy = "write its eastern edge as over 180" if long_way else "split it in two"
        doubts.append(
            f"a box is taken as {width:g} degrees wide; for the other way round, {remedy}"
        )
    return long_way
