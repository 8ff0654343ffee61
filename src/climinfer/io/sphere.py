"""Geometry on the unit sphere. Angles are in degrees."""

import numpy as np

from climinfer.core.arrays import Floats


def to_vectors(lat: Floats, lon: Floats) -> Floats:
    """Unit vectors (cos lat * cos lon, cos lat * sin lon, sin lat), along a new last axis."""
    phi, lam = np.radians(lat), np.radians(lon)
    return np.stack([np.cos(phi) * np.cos(lam), np.cos(phi) * np.sin(lam), np.sin(phi)], axis=-1)


def to_angles(vectors: Floats) -> tuple[Floats, Floats]:
    """Latitude, and longitude in 0..360, of vectors (..., 3) of any length.

    lat = atan2(z, sqrt(x^2 + y^2)) and lon = atan2(y, x).
    """
    x, y, z = np.moveaxis(vectors, -1, 0)
    return np.degrees(np.arctan2(z, np.hypot(x, y))), np.degrees(np.arctan2(y, x)) % 360


def normalised(vectors: Floats) -> Floats:
    """Vectors (..., 3) divided by their length. A zero vector stays zero."""
    return vectors / np.maximum(np.linalg.norm(vectors, axis=-1, keepdims=True), 1e-300)


def eastward(degrees: Floats) -> Floats:
    """A difference of longitudes, brought into -180..180."""
    return (degrees + 180) % 360 - 180


def width_between(west: float, east: float) -> float:
    """Degrees of longitude going eastwards from `west` to `east`."""
    return 360.0 if abs(east - west) >= 360 else (east - west) % 360


def polygon_areas(corners: Floats) -> Floats:
    """Areas in steradians of polygons with great-circle edges.

    A polygon is a fan of triangles from its first corner. The signed area E of the triangle with
    the corners a, b and c follows from

        tan(E / 2) = a . (b x c) / (1 + a . b + b . c + c . a).

    The numerator is computed as a . ((b - a) x (c - a)), which is equal and keeps its digits when
    the triangle is small.

    corners: unit vectors, of shape (polygon, corner, 3). The result has the shape (polygon,).
    """
    a = corners[:, 0]
    area = np.zeros(len(corners))
    for corner in range(1, corners.shape[1] - 1):
        b, c = corners[:, corner], corners[:, corner + 1]
        numerator = np.vecdot(a, np.cross(b - a, c - a))
        denominator = 1 + np.vecdot(a, b) + np.vecdot(b, c) + np.vecdot(c, a)
        area += 2 * np.arctan2(numerator, denominator)
    return np.abs(area)


def unrotate(rlat: Floats, rlon: Floats, pole_lat: float, pole_lon: float) -> Floats:
    """True unit vectors (..., 3) of points given in coordinates with a rotated north pole.

    A point with the vector (x, y, z) in the rotated frame lies at x X + y Y + z Z. The axis Z is
    the rotated pole. X is the point rlat = rlon = 0, which lies at the true latitude 90 - pole_lat
    and longitude pole_lon + 180. Y is the cross product of Z and X.
    """
    z_axis = to_vectors(np.array(pole_lat), np.array(pole_lon))
    x_axis = to_vectors(np.array(90 - pole_lat), np.array(pole_lon + 180))
    y_axis = np.cross(z_axis, x_axis)
    return to_vectors(rlat, rlon) @ np.stack([x_axis, y_axis, z_axis])


def western_edge(lon: Floats) -> float:
    """The longitude in 0..360 at which a grid begins.

    A regional grid has one gap that is over 1.5 times as wide as any other, and begins east of it.
    Any other grid begins at its least longitude.
    """
    ordered = np.unique(lon % 360)
    gaps_to_the_west = np.diff(ordered, prepend=ordered[-1] - 360)
    widest = int(gaps_to_the_west.argmax())
    other_gaps = np.delete(gaps_to_the_west, widest)
    is_regional = len(other_gaps) > 0 and gaps_to_the_west[widest] > 1.5 * other_gaps.max()
    return float(ordered[widest] if is_regional else ordered[0])
