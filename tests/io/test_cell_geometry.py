"""Projected grids, stated areas, and the habits of particular models."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from climinfer.core.errors import InputError
from synthetic import LAT, field, month_stamps, read_one, warned, write_field, write_netcdf

TIME = {"time": month_stamps(2000, 2)}
ROWS, COLUMNS = np.meshgrid(40.0 + np.arange(6), np.arange(5.0), indexing="ij")
ONES = np.ones((2, 6, 5))


def grid(tmp_path, variables, **settings):
    return read_one(write_netcdf(tmp_path / "a.nc", TIME | variables), **settings)


@pytest.mark.parametrize(("units", "step"), [("m", 1e5), ("km", 100)])
def test_cells_of_an_equal_area_projection_have_its_area(tmp_path, units, step):
    mapping = {
        "grid_mapping_name": "lambert_azimuthal_equal_area",
        "latitude_of_projection_origin": 52.0,
        "longitude_of_projection_origin": 10.0,
        "earth_radius": 6371000.0,
    }
    variables = {
        "y": ("y", step * np.arange(6), {"units": units}),
        "x": ("x", step * np.arange(5), {"units": units}),
        "crs": ("", 0, mapping),
        "v": ("time y x", ONES, {"grid_mapping": "crs"}),
    }
    space = grid(tmp_path, variables).space
    assert (space.lat[0], space.lon[0]) == pytest.approx((52, 10))
    assert_allclose(space.weights, (100 / 6371) ** 2, rtol=1e-4)
    variables["crs"] = ("", 0, {"grid_mapping_name": "flat_earth"})
    with pytest.raises(InputError, match="grid_mapping 'crs' is not understood"):
        grid(tmp_path, variables)


@pytest.mark.parametrize("dims", ["rlat rlon", "lat lon"])
def test_the_pole_places_a_rotated_grid_without_true_coordinates(tmp_path, dims):
    y, x = dims.split()
    pole = {"grid_north_pole_latitude": 45.0, "grid_north_pole_longitude": 180.0}
    variables = {
        y: (y, np.arange(6.0), {"units": "degrees"}),
        x: (x, np.arange(5.0), {"units": "degrees"}),
        "pole": ("", 0, pole),
        "v": (f"time {dims}", ONES, {"grid_mapping": "pole"}),
    }
    if y == "rlat":
        variables |= {name: (dims, np.full((6, 5), 9.96921e36)) for name in ("lat", "lon")}
    assert grid(tmp_path, variables).space.lat[0] == pytest.approx(45)


def test_land_that_an_ocean_model_skips_does_not_stretch_its_neighbours(tmp_path):
    def areas(code):
        lat, lon, values = ROWS.copy(), COLUMNS.copy(), ONES.copy()
        values[:, :2, :2] = np.nan
        if code:
            lat[:2, :2] = lon[:2, :2] = code
        run = grid(
            tmp_path, {"nav_lat": ("y x", lat), "nav_lon": ("y x", lon), "v": ("time y x", values)}
        )
        return run.space.weights[~np.isnan(run.load()[0])]

    assert_allclose(areas(-1), areas(None), rtol=2e-3)


def test_wrf(tmp_path):
    dates = (
        np.array(["2020-01-01_00:00:00", "2020-01-01_06:00:00"], "S19").view("S1").reshape(2, 19)
    )
    dims = "Time south_north west_east"
    variables = {
        "Times": ("Time DateStrLen", dates),
        "XTIME": ("Time", [0, 360], {"units": "minutes since simulation start"}),
        "XLAT": (dims, ONES * ROWS, {"units": "degree_north"}),
        "XLONG": (dims, ONES * COLUMNS, {"units": "degree_east"}),
        "T2": (dims, ONES, {"coordinates": "XLONG XLAT XTIME"}),
    }
    run = read_one(write_netcdf(tmp_path / "a.nc", variables))
    assert (run.time.frequency, str(run.space)) == ("6-hourly", "a 6 x 5 curvilinear grid")
    variables["XLAT"][1][1] += 1
    with pytest.raises(InputError, match="moving grids"):
        read_one(write_netcdf(tmp_path / "a.nc", variables))


def test_stated_areas_weight_points_and_their_absence_is_warned_of(tmp_path):
    variables = {
        "lat": ("ncol", [0.0, 10, 20]),
        "lon": ("ncol", [0.0, 10, 20]),
        "v": ("time ncol", ONES[:, :3, 0]),
    }
    assert warned(grid(tmp_path, variables), "count equally")
    run = grid(tmp_path, variables | {"area": ("ncol", [1.0, 2, 5])})
    assert_allclose(run.space.weights / run.space.weights[0], [1, 2, 5])
    assert not run.warnings


def test_linked_areas_follow_the_cells_when_these_are_put_in_order(tmp_path):
    areas = np.arange(1.0, 25).reshape(4, 6)
    path = write_field(
        tmp_path / "a.nc",
        field(2),
        lat=("lat", LAT[::-1], {"units": "degrees_north"}),
        cells=("lon lat", areas[::-1].T),
        tas=("time lat lon", field(2), {"cell_measures": "area: cells"}),
    )
    weights = read_one(path).space.weights
    assert_allclose(weights / weights[0], areas.ravel())


def test_station_names_in_utf_8(tmp_path):
    names = np.array(["Zürich".encode(), b"Bern"], "S8").view("S1").reshape(2, 8)
    variables = {"lat": ("s", [47.0, 46]), "lon": ("s", [8.0, 7]), "name": ("s n", names)}
    assert grid(tmp_path, variables | {"v": ("time s", ONES[:, :2, 0])}).space.names == [
        "Zürich",
        "Bern",
    ]


def test_hybrid_levels_are_no_pressures(tmp_path):
    levels = ("lev", [500.0, 850], {"units": "hPa", "formula_terms": "a: hyam b: hybm"})
    with pytest.raises(InputError, match="hybrid"):
        grid(tmp_path, {"lev": levels, "v": ("time lev", ONES[:, :2, 0])}, levels=[850, 500])


def test_era5s_two_streams_are_merged(tmp_path):
    variables = {"expver": ("expver", [1, 5]), "v": ("time expver", [[1, np.nan], [np.nan, 2]])}
    assert grid(tmp_path, variables).load().tolist() == [[1], [2]]


def test_helpers_are_not_taken_for_the_variable(tmp_path):
    helpers = {"time_vectors": ("time three", ONES[:, :3, 0]), "mask": ("y x", ONES[0])}
    assert grid(tmp_path, helpers | {"tas": ("time", [1.0, 2])}).variable == "tas"
    with pytest.raises(InputError, match="`decimal` is for text tables"):
        grid(tmp_path, {"tas": ("time", [1.0, 2])}, decimal=",")


def test_rows_beside_a_gap_keep_their_width(tmp_path):
    path = write_field(tmp_path / "a.nc", field(2), lat=("lat", [-65.0, -55, 55, 65]))
    assert read_one(path).space.grid.lat_bounds.tolist() == [
        [-70, -60],
        [-60, -50],
        [50, 60],
        [60, 70],
    ]
