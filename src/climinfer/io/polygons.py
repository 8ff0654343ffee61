"""Reading a region's outline from GeoJSON, a GeoPackage or a shapefile."""

import json
import shutil
import warnings
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import shapely

from climinfer.core.arrays import Floats
from climinfer.core.errors import InputError, concerning, listing, suggestion
from climinfer.core.files import shapefile_companions
from climinfer.io import formats
from climinfer.io.matching import selected
from climinfer.io.run import Remarks
from climinfer.io.tables.text import decoded

_SHAPEFILE_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")
_POINTS_ACROSS = 200
"""Straight edges of a projection are curves in degrees, and get so many points across a polygon."""


def read_outline(path: str, select: dict[str, list[str]], remarks: Remarks) -> Any:
    """The union of the selected polygons, in degrees of longitude and latitude."""
    with concerning(path):
        geometries, properties, crs, clockwise = _features(Path(path))
        kept = np.ones(len(geometries), dtype=bool)
        for key, wanted in select.items():
            if key not in properties:
                raise InputError(
                    f"`select` names the property '{key}'; {suggestion(key, properties)}"
                )
            values = properties[key][kept]
            numeric = values.dtype.kind in "fiu"
            kept[kept] = selected(key, values.astype(str).tolist(), wanted, remarks, numeric)
        parts = shapely.get_parts(shapely.get_parts(geometries[kept]))
        polygons = [part for part in parts if part.geom_type == "Polygon" and not part.is_empty]
        if not polygons:
            raise InputError("there is no polygon in it")
        polygons = _in_degrees(polygons, crs)
        west, south, east, north = shapely.total_bounds(polygons)
        if not (max(-south, north) <= 90.001 and max(-west, east) <= 540):
            raise InputError(
                f"its coordinates reach ({east:g}, {north:g}), so they are not degrees of "
                "longitude and latitude; state its projection, or save it in WGS 84"
            )
        doubts: list[str] = []
        polygons = [_unwrapped(polygon, clockwise, doubts) for polygon in polygons]
        remarks.warnings += [f"{path}: {doubt}" for doubt in doubts]
        return shapely.union_all(shapely.make_valid(polygons, method="structure"))


def _features(path: Path) -> tuple[Any, dict[str, Any], str | None, bool]:
    """Geometries, their properties, their reference system, and whether the format runs outlines
    clockwise."""
    import pyogrio

    with TemporaryDirectory() as folder, warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)  # GDAL's, of what it has mended.
        try:
            source = _plain_copy(path, Path(folder))
            pyogrio.set_gdal_config_options(
                {"SHAPE_RESTORE_SHX": not source.with_suffix(".shx").exists()}
            )
            if len(layers := pyogrio.list_layers(source)) > 1:
                raise InputError(f"it has the layers {listing(layers[:, 0])}; save one alone")
            meta, _, shapes, columns = pyogrio.raw.read(source, force_2d=True)
            geometries = shapely.from_wkb([] if shapes is None else shapes, on_invalid="fix")
        except InputError:
            raise
        except (OSError, ValueError, RuntimeError, shapely.errors.ShapelyError) as error:
            raise InputError(
                f"cannot be read as GeoJSON, a GeoPackage or a shapefile ({error})"
            ) from error
    properties = dict(zip(meta["fields"], columns, strict=True))
    return geometries, properties, meta["crs"], source.suffix == ".shp"


def _plain_copy(path: Path, folder: Path) -> Path:
    """GDAL gets a copy, since it writes what a shapefile lacks beside it."""
    kind, copy = path.suffix.lower(), folder / "outline"
    if kind == ".gpkg":
        return path
    if kind == ".shp":
        for part in (path, *shapefile_companions(path)):
            shutil.copyfile(part, copy.with_suffix(part.suffix.lower()))
    elif kind == ".zip":
        entries = formats.zip_entries(str(path))
        if len(shapes := [name for name in entries if name.lower().endswith(".shp")]) != 1:
            raise InputError(f"it must hold one shapefile, and has {listing(shapes)}; unpack it")
        for name in entries:
            if name[:-4] == shapes[0][:-4] and name[-4:].lower() in _SHAPEFILE_PARTS:
                with formats.content(str(path), name) as stream:
                    copy.with_suffix(name[-4:].lower()).write_bytes(stream.read())
    else:
        copy = copy.with_suffix(".geojson")
        copy.write_text(json.dumps(json.loads(decoded(path.read_bytes(), []))))
        return copy
    copy = copy.with_suffix(".shp")
    with copy.open("rb") as file:
        stated_bytes = 2 * int.from_bytes(file.read(28)[24:])
    if copy.stat().st_size < stated_bytes:  # GDAL would give the lost shapes as empty ones.
        raise InputError("the shapefile is truncated; fetch it again")
    return copy


def _in_degrees(polygons: list[Any], crs: str | None) -> list[Any]:
    if crs in (None, "EPSG:4326", "OGC:CRS84"):
        return polygons
    import pyproj

    try:
        transformer = pyproj.Transformer.from_crs(crs, "OGC:CRS84", always_xy=True)
    except pyproj.exceptions.ProjError as error:
        raise InputError(f"its reference system is not understood ({error})") from error
    if not pyproj.CRS(crs).is_geographic:
        polygons = [
            shapely.segmentize(p, p.length / 4 / _POINTS_ACROSS) for p in polygons if p.length
        ]
    return list(shapely.transform(polygons, transformer.transform, interleaved=False))


def _unwrapped(polygon: Any, clockwise: bool, doubts: list[str]) -> Any:
    """With longitudes that run on where an edge crosses 180 degrees."""
    shell = _ring(polygon.exterior, clockwise, doubts)
    middle = (shell[:, 0].min() + shell[:, 0].max()) / 2
    holes = [_ring(hole, not clockwise, []) for hole in polygon.interiors]
    if not np.array_equal(shell, shapely.get_coordinates(polygon.exterior)):
        for hole in holes:
            hole[:, 0] += 360 * np.round((middle - hole[:, 0].mean()) / 360)
    return shapely.Polygon(shell, holes)


def _ring(ring: Any, clockwise: bool, doubts: list[str]) -> Floats:
    """A long step in longitude is a short one across 180 degrees, except in a box.

    A box from -170 to 170 has the same corners either way. It is taken the long way if it then both
    starts at its western edge and runs in the format's direction, or if the short way is 90 degrees
    or more.
    """
    points = shapely.get_coordinates(ring)
    steps = np.abs(np.diff(points[:, 0]))
    longest = steps[steps < 359.99].max(initial=0)
    if longest <= 180 or np.abs(points[:, 0]).max() > 180:
        return points
    box = len(points) == 5 and len(set(points[:, 1])) == 2
    as_written = [box and ring.is_ccw != clockwise, box and points[0, 0] == points[:, 0].min()]
    long_way = longest <= 270 or all(as_written)
    if box and (any(as_written) if longest > 270 else not any(as_written)):
        width = longest if long_way else 360 - longest
        remedy = "write its eastern edge as over 180" if long_way else "split it in two"
        doubts.append(
            f"a box is taken as {width:g} degrees wide; for the other way round, {remedy}"
        )
    if long_way:
        return points
    points[:, 0] = np.unwrap(points[:, 0], period=360)
    if abs(points[-1, 0] - points[0, 0]) > 180:  # It runs around a pole.
        pole = np.copysign(90, points[:, 1].mean())
        points = np.vstack([points, [points[-1, 0], pole], [points[0, 0], pole], points[0]])
    points[:, 0] += 360 * (points[:, 0].min() < -180)
    return points
