"""Reading a region's outline from GeoJSON or a shapefile."""

import json
import struct
from pathlib import Path
from typing import Any

import numpy as np
import shapefile
import shapely
from shapely.geometry import shape

from climinfer.core.errors import InputError, concerning, suggestion
from climinfer.io.matching import selected
from climinfer.io.run import Remarks
from climinfer.io.tables.text import decoded

Feature = tuple[Any, dict[str, Any]]


def read_outline(path: str, select: dict[str, list[str]], remarks: Remarks) -> Any:
    """The union of the selected polygons, in degrees of longitude and latitude."""
    with concerning(path):
        features = _features(Path(path))
        for key, wanted in select.items():
            keys = {name for _, properties in features for name in properties}
            if key not in keys:
                raise InputError(f"`select` names the property '{key}'; {suggestion(key, keys)}")
            keep = selected(key, [str(p.get(key)) for _, p in features], wanted, remarks)
            features = [feature for feature, kept in zip(features, keep, strict=True) if kept]
        parts = shapely.get_parts(shapely.get_parts([geometry for geometry, _ in features]))
        polygons = [_unwrapped(part) for part in parts if part.geom_type == "Polygon"]
        if not polygons:
            raise InputError("there is no polygon in it")
        west, south, east, north = shapely.total_bounds(polygons)
        if max(-south, north) > 90.001 or max(-west, east) > 540:
            raise InputError(
                f"its coordinates reach ({east:g}, {north:g}), so they are not degrees of "
                "longitude and latitude; save it in WGS 84"
            )
        return shapely.union_all(shapely.make_valid(polygons, method="structure"))


def _features(path: Path) -> list[Feature]:
    try:
        if path.suffix.lower() in (".shp", ".zip"):
            with shapefile.Reader(str(path), encodingErrors="replace") as reader:
                items = [
                    {"geometry": outline.__geo_interface__, "properties": {}}
                    if outline.points
                    else {"geometry": None}
                    for outline in reader.shapes()
                ]
                for item, record in zip(
                    items, reader.records() if reader.dbf else [], strict=False
                ):
                    item["properties"] = record.as_dict()
        else:
            content = json.loads(decoded(path.read_bytes(), []))
            items = content.get("features", [content])
        return [
            (shape(geometry), item.get("properties") or {})
            for item in items
            if (geometry := item.get("geometry", item))
        ]
    except (
        *(OSError, ValueError, KeyError, AttributeError, TypeError, struct.error),
        *(shapefile.ShapefileException, shapely.errors.ShapelyError),
    ) as error:
        raise InputError(f"cannot be read as GeoJSON or a shapefile ({error})") from error


def _unwrapped(polygon: Any) -> Any:
    """Take a short step across 180 degrees as that, not as a line around the globe."""

    def ring(line: Any) -> Any:
        points = shapely.get_coordinates(line)
        jumps = np.abs(np.diff(points[:, 0]))
        if np.any((jumps > 270) & (jumps < 359.99)) and np.abs(points[:, 0]).max() <= 180:
            points[:, 0] %= 360
        return points

    return shapely.Polygon(ring(polygon.exterior), [ring(hole) for hole in polygon.interiors])
