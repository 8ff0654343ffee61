"""Outlines in the formats and projections that people have."""

import json
import zipfile

import numpy as np
import pyogrio
import pyproj
import pytest
import shapely

from climinfer.core.errors import InputError
from climinfer.io.polygons import read_outline
from climinfer.io.run import Remarks

BOXES = {"Zürich": shapely.box(5, 45, 10, 50), "1.10": shapely.box(100, 0, 110, 20)}


def written(path, shapes=BOXES, crs="EPSG:4326", **options):
    geometry, names = shapely.to_wkb(list(shapes.values())), np.array(list(shapes), dtype=object)
    pyogrio.raw.write(
        path, geometry, [names], ["name"], geometry_type="Polygon", crs=crs, **options
    )
    return path


def outline(path, **select):
    return read_outline(str(path), {key: [name] for key, name in select.items()}, Remarks())


@pytest.mark.parametrize("suffix", [".shp", ".geojson", ".gpkg"])
@pytest.mark.parametrize("name", BOXES)
def test_formats(tmp_path, suffix, name):
    assert outline(written(tmp_path / f"a{suffix}"), name=name).equals(BOXES[name])


def test_a_zipped_shapefile_in_latin_1(tmp_path):
    written(tmp_path / "a.shp", encoding="cp1252")
    (tmp_path / "a.cpg").write_text("ANSI 1252")
    parts = list(tmp_path.iterdir())
    with zipfile.ZipFile(tmp_path / "b.zip", "w") as archive:
        for part in parts:
            archive.write(part, f"inner/{part.name}")
    assert outline(tmp_path / "b.zip", name="Zürich").equals(BOXES["Zürich"])


def test_a_bare_shp_is_read_and_nothing_is_written_beside_it(tmp_path):
    path = written(tmp_path / "a.shp")
    for part in set(tmp_path.iterdir()) - {path}:
        part.unlink()
    assert outline(path).area == 225 and list(tmp_path.iterdir()) == [path]


def test_a_deleted_record_is_left_out(tmp_path):
    table = written(tmp_path / "a.shp").with_suffix(".dbf")
    content = bytearray(table.read_bytes())
    content[int.from_bytes(content[8:10], "little")] = ord("*")
    table.write_bytes(content)
    assert outline(tmp_path / "a.shp").equals(BOXES["1.10"])


@pytest.mark.parametrize("centre", ["+lat_0=52 +lon_0=10", "+lat_0=-20 +lon_0=179", "+lat_0=90"])
def test_a_square_of_an_equal_area_projection_keeps_its_area(tmp_path, centre):
    crs = pyproj.CRS(f"+proj=laea {centre} +R=6371000 +units=km").to_wkt()
    polygon = outline(written(tmp_path / "a.shp", {"a": shapely.box(-500, -500, 500, 500)}, crs))
    flat = shapely.transform(
        polygon, lambda xy: np.c_[np.radians(xy[:, 0]), np.sin(np.radians(xy[:, 1]))]
    )
    assert flat.area * 6371**2 == pytest.approx(1e6, rel=1e-3)


def box(west, east, south=-20, north=20):
    return [[west, south], [east, south], [east, north], [west, north], [west, south]]


@pytest.mark.parametrize(
    ("rings", "area", "doubted"),
    [
        ([box(160, -160)], 40 * 40, False),
        ([box(160, -160), box(-175, -170, 0, 10)[::-1]], 40 * 40 - 50, False),
        ([box(160, -160)[::-1]], 40 * 40, True),
        ([box(-170, 170)], 340 * 40, True),
        ([box(-180, 180)], 360 * 40, False),
        ([box(-100, 100)], 200 * 40, False),
        ([box(130, -130)], 260 * 40, True),
        ([[[170, 0], [-170, 0], [-175, 10], [170, 0]]], 100, False),
    ],
)
def test_polygons_near_180_degrees(tmp_path, rings, area, doubted):
    (tmp_path / "a.json").write_text(
        json.dumps({"type": "Polygon", "coordinates": rings}), "utf-16"
    )
    remarks = Remarks()
    assert read_outline(str(tmp_path / "a.json"), {}, remarks).area == area
    assert bool(remarks.warnings) == doubted


def test_a_cut_shapefile_is_refused(tmp_path):
    path = written(tmp_path / "a.shp")
    path.write_bytes(path.read_bytes()[:-30])
    with pytest.raises(InputError, match=r"a\.shp: "):
        outline(path)
