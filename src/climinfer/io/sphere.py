"""Geometry on the unit sphere. Angles are in degrees."""

import numpy as np

from climinfer.core.arrays import Floats


def to_vectors(lat: Floats, lon: Floats) -> Floats:
    phi, lam = np.radians(lat), np.radians(lon)
    return np.stack([np.cos(phi) * np.cos(lam), np.cos(phi) * np.sin(lam), np.sin(phi)], axis=-1)


def to_angles(vectors: Floats) -> tuple[Floats, Floats]:
    """Latitude and longitude of vectors of any length."""
    x, y, z = np.moveaxis(vectors, -1, 0)
    return np.degrees(np.arctan2(z, np.hypot(x, y))), np.degrees(np.arctan2(y, x)) % 360


def normalised(vectors: Floats) -> Floats:
    return vectors / np.maximum(np.linalg.norm(vectors, axis=-1, keepdims=True), 1e-300)


def eastward(degrees: Floats) -> Floats:
    """A difference of longitudes, brought into -180..180."""
    return (degrees + 180) % 360 - 180


def width_between(west: float, east: float) -> float:
    """Degrees of longitude going eastwards from `west` to `east`."""
    return 360.0 if abs(east - west) >= 360 else (east - west) % 360


def polygon_areas(corners: Floats) -> Floats:
    """Areas of polygons with great-circle edges, from unit vectors (polygon, corner, 3)."""
    a = corners[:, 0]
    area = np.zeros(len(corners))
    for k in range(1, corners.shape[1] - 1):
        b, c = corners[:, k], corners[:, k + 1]
        volume = np.vecdot(a, np.cross(b - a, c - a))
        area += 2 * np.arctan2(volume, 1 + np.vecdot(a, b) + np.vecdot(b, c) + np.vecdot(c, a))
    return np.abs(area)


def unrotate(rlat: Floats, rlon: Floats, pole_lat: float, pole_lon: float) -> Floats:
    """True unit vectors of points given in coordinates with a rotated north pole."""
    pole = to_vectors(np.array(pole_lat), np.array(pole_lon))
    origin = to_vectors(np.array(90 - pole_lat), np.array(pole_lon + 180))
    return to_vectors(rlat, rlon) @ np.stack([origin, np.cross(pole, origin), pole])


def western_edge(lon: Floats) -> float:
    """The first longitude east of the widest gap, where a regional grid begins."""
    ordered = np.unique(lon % 360)
    gaps = np.diff(ordered, prepend=ordered[-1] - 360)
    widest = int(gaps.argmax())
    others = np.delete(gaps, widest)
    return float(ordered[widest if len(others) and gaps[widest] > 1.5 * others.max() else 0])
