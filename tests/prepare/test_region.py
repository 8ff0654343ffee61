import json

import numpy as np
import pytest
from numpy.testing import assert_allclose

from climinfer.core.errors import InputError
from climinfer.io.grids import Stations
from climinfer.prepare.named_regions import BOXES
from climinfer.prepare.region import cut_region
from climinfer.prepare.regrid import regular_grid
from climinfer.prepare.settings import Reduction, Region
from climinfer.prepare.space import aggregate_space
from synthetic import monthly_run, rotated_grid

GRIDS = [regular_grid(7.5), rotated_grid(np.arange(-87.5, 90, 5), np.arange(-177.5, 180, 5))]


def cut(grid, region):
    return cut_region([monthly_run(np.ones((1, grid.size)), grid)], Region.model_validate(region))[
        0
    ].space


def reduced(run, settings):
    return aggregate_space([run], settings)[0][0]


def box_area(south, north, width):
    return np.radians(width) * (np.sin(np.radians(north)) - np.sin(np.radians(south)))


def ring(south, north, west, east):
    return [[west, south], [west, north], [east, north], [east, south], [west, south]]


def geojson(path, **polygons):
    features = [
        {
            "type": "Feature",
            "properties": {"name": name},
            "geometry": {"type": "Polygon", "coordinates": rings},
        }
        for name, rings in polygons.items()
    ]
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    return str(path)


@pytest.mark.parametrize("grid", GRIDS, ids=str)
@pytest.mark.parametrize(
    ("lat", "lon", "width"),
    [
        ((3, 41), (-12, 33), 45),
        ((3, 41), (348, 33), 45),
        ((-90, -61), (171, -163), 26),
        ((70, 90), (-180, 180), 360),
    ],
)
def test_boxes_have_their_exact_area(grid, lat, lon, width):
    assert_allclose(
        cut(grid, {"lat": lat, "lon": lon}).weights.sum(), box_area(*lat, width), rtol=2e-4
    )


@pytest.mark.parametrize("name", BOXES)
def test_named_boxes(name):
    south, north, west, east = BOXES[name]
    assert_allclose(cut(GRIDS[0], name.lower()).weights.sum(), box_area(south, north, east - west))


@pytest.mark.parametrize("grid", GRIDS, ids=str)
def test_a_triangle_has_the_area_of_its_integral(tmp_path, grid):
    path = geojson(tmp_path / "a.geojson", triangle=[[[-20, 0], [40, 0], [-20, 60], [-20, 0]]])
    assert_allclose(cut(grid, path).weights.sum(), 1 - np.cos(np.radians(60)), rtol=2e-4)


def test_holes_selections_the_date_line_and_intersections(tmp_path):
    path = geojson(
        tmp_path / "a.json",
        frame=[ring(0, 40, 0, 40), ring(11, 29, 11, 29)],
        fiji=[ring(-20, -10, 175, -178)],
    )
    areas = {
        name: cut(GRIDS[0], {"file": path, "select": {"name": name}}).weights.sum()
        for name in ("frame", "fiji")
    }
    assert_allclose(areas["frame"], box_area(0, 40, 40) - box_area(11, 29, 18))
    assert_allclose(areas["fiji"], box_area(-20, -10, 7))
    assert_allclose(
        cut(GRIDS[0], {"file": path, "lon": [-5, 13], "lat": [0, 40]}).weights.sum(),
        box_area(0, 40, 13) - box_area(11, 29, 2),
    )


def test_unusable_outlines_are_refused_by_name(tmp_path):
    with pytest.raises(InputError, match=r"metres\.json: .*WGS 84"):
        cut(GRIDS[0], geojson(tmp_path / "metres.json", a=[ring(4e6, 5e6, 1e5, 2e5)]))
    (tmp_path / "text.json").write_text("no")
    with pytest.raises(InputError, match=r"text\.json: cannot be read as GeoJSON"):
        cut(GRIDS[0], str(tmp_path / "text.json"))


@pytest.mark.parametrize("grid", GRIDS, ids=str)
def test_land_is_29_percent_of_the_globe(grid):
    land, sea = (cut(grid, surface).weights.sum() / (4 * np.pi) for surface in ("land", "sea"))
    assert_allclose([land, sea], [0.29, 0.71], atol=0.006)


def test_the_north_atlantic_leaves_out_other_seas_and_land():
    places = {
        **{
            "Sargasso": (30, -55),
            "Gulf of Mexico": (25, -90),
            "North Sea": (56, 3),
            "Pacific": (5, -79),
        },
        **{
            "Mediterranean": (38, 5),
            "Hudson Bay": (58, -85),
            "Baltic": (56, 18),
            "Spain": (40, -7),
        },
    }
    lat, lon = np.array(list(places.values()), float).T
    assert cut(Stations(lat, lon % 360, tuple(places)), "north-atlantic").names == list(places)[:3]


def test_an_empty_region_says_where_the_data_are():
    with pytest.raises(InputError, match=r"data: nothing lies in the region.*latitudes 48 to 52"):
        cut(Stations(np.array([48.0, 52]), np.array([2.0, 13]), ("a", "b")), "AUS")


def test_area_means_weigh_by_the_fraction_inside_and_the_valid_area():
    run = monthly_run([[1, 2, 3, 5], [1, 2, 3, np.nan]], regular_grid((180, 90)))
    (run,) = cut_region([run], Region(lon=(-30, 90)))
    assert_allclose(reduced(run, Reduction()).load().ravel(), [2, 1])
    assert_allclose(reduced(run, Reduction(min_coverage=0.8)).load().ravel(), [2, np.nan])
    assert (
        cut_region(
            [monthly_run([[1, 2, 3, 5]], regular_grid((180, 90)))],
            Region(lon=(-30, 90), min_fraction=0.5),
        )[0].space.size
        == 1
    )


@pytest.mark.parametrize("grid", [regular_grid(1), GRIDS[1]], ids=str)
def test_zonal_means_of_the_sine_of_latitude(grid):
    run = reduced(
        monthly_run([np.sin(np.radians(grid.lat))], grid), Reduction(zonal=[90, 30, 0, -90])
    )
    assert run.space.names == ["90S-0", "0-30N", "30N-90N"]
    assert_allclose(run.load()[0], [-0.5, 0.25, 0.75], atol=0.003)


def test_spatial_steps_pass_over_tables():
    table = monthly_run([[1, 2]])
    passed = reduced(cut_region([table], Region(name="NEU"))[0], Reduction())
    assert passed.values is table.values and "despite `region`" in passed.warnings[0]


def test_several_regions_in_one_pass_equal_each_on_its_own():
    run = monthly_run([np.random.default_rng(0).normal(size=GRIDS[0].size)], GRIDS[0])
    regions = {"alps": Region(name="AL"), "dry": Region(name="NEU", surface="land")}
    together = reduced(run, Reduction(regions=regions))
    apart = [reduced(cut_region([run], r)[0], Reduction()).load().item() for r in regions.values()]
    assert together.space.names == ["alps", "dry"]
    assert_allclose(together.load()[0], apart)
