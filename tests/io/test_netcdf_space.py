from itertools import permutations

import numpy as np
import pytest
from numpy.testing import assert_allclose

from climinfer.core.errors import InputError
from climinfer.io.grids import same_grid
from synthetic import (
    LAT,
    LON,
    field,
    month_stamps,
    read,
    read_one,
    rotated_grid,
    write_field,
    write_netcdf,
)

VALUES = field(3)
FLAT = VALUES.reshape(3, -1)
TIME = month_stamps(2000, 3)


@pytest.mark.parametrize("order", list(permutations(range(3))))
@pytest.mark.parametrize("west", [-180, 0, 400])
def test_any_dimension_order_and_longitude_range(tmp_path, order, west):
    lon = (LON - west) % 360 + west
    columns, dims = np.argsort(lon), ["time", "y", "x"]
    values = VALUES[:, ::-1][:, :, columns].transpose(order)[None]
    variables = {
        "time": TIME,
        "height": ("height", [2.0]),
        "y": ("y", LAT[::-1], {"standard_name": "latitude"}),
        "x": ("x", lon[columns], {"units": "degreesE"}),
        "tas": (" ".join(["height", *(dims[i] for i in order)]), values),
    }
    run = read_one(write_netcdf(tmp_path / "a.nc", variables))
    assert_allclose(run.load(), FLAT)
    assert_allclose(run.space.grid.column_lon, LON)
    assert_allclose(
        run.keep(np.array([5, 6, 20])).take(np.array([0, 2])).load(), FLAT[::2][:, [5, 6, 20]]
    )


def test_a_repeated_longitude_is_counted_once(tmp_path):
    values = np.concatenate([VALUES, VALUES[..., :1]], axis=2)
    run = read_one(write_field(tmp_path / "a.nc", values, lon=("lon", np.r_[LON, 390])))
    assert_allclose(run.load(), FLAT)


def test_rounded_coordinates_are_the_same_grid_and_shifted_ones_are_not(tmp_path):
    grids = [
        read_one(write_field(tmp_path / f"{k}.nc", VALUES, lat=("lat", LAT + shift))).space.grid
        for k, shift in enumerate((0, 0.004, 0.5))
    ]
    assert same_grid(grids[0], grids[1])
    assert not same_grid(grids[0], grids[2])


def test_gaussian_areas_are_the_quadrature_weights(tmp_path):
    nodes, weights = np.polynomial.legendre.leggauss(32)
    lat = ("lat", np.degrees(np.arcsin(nodes)).astype("f4"))
    run = read_one(write_field(tmp_path / "a.nc", np.full((1, 32, 6), 280.0), lat=lat))
    assert_allclose(run.space.weights.reshape(32, 6).sum(axis=1), 2 * np.pi * weights, rtol=1e-4)


def test_a_regional_grid_across_greenwich_has_no_giant_cell(tmp_path):
    run = read_one(write_field(tmp_path / "a.nc", VALUES, lon=("lon", [-25.0, -15, -5, 5, 15, 25])))
    assert_allclose(np.diff(run.space.grid.lon_bounds), 10)


def test_bounds_are_used_unless_they_contradict_the_centres(tmp_path):
    lat, edges = ("lat", LAT, {"bounds": "b"}), np.array([-90, -30, 0, 30, 90.0])
    bounds = np.c_[edges[:-1], edges[1:]]
    good = read_one(write_field(tmp_path / "a.nc", VALUES, lat=lat, b=("lat two", bounds)))
    bad = read_one(write_field(tmp_path / "b.nc", VALUES, lat=lat, b=("lat two", bounds[::-1])))
    assert_allclose(good.space.weights, np.pi / 6)
    assert_allclose(bad.space.grid.lat_bounds[0], [-80, -40])
    assert "rebuilt" in bad.warnings[0]


RLAT, RLON = np.arange(-9.5, 10), np.arange(-14.5, 15)
ROTATED_AREA = np.radians(30) * 2 * np.sin(np.radians(10))


def rotated_variables(form):
    grid, shape = rotated_grid(RLAT, RLON), (len(RLAT), len(RLON))
    variables = {"time": TIME, "tas": ("time rlat rlon", np.full((3, *shape), 280.0))}
    if "pole" in form:
        pole = {"grid_north_pole_latitude": 39.25, "grid_north_pole_longitude": -162.0}
        variables |= {"rlat": ("rlat", RLAT), "rlon": ("rlon", RLON), "pole": ("", 0, pole)}
    for name in ("lat", "lon") if "centres" in form else ():
        variables[name] = ("rlat rlon", getattr(grid, name).reshape(shape))
        if "bounds" in form:
            variables[f"{name}_bnds"] = (
                "rlat rlon v",
                getattr(grid, f"{name}_corners").reshape(*shape, 4),
            )
    return variables


@pytest.mark.parametrize("form", ["pole", "centres", "centres bounds", "pole centres"])
def test_rotated_grids_have_their_true_area(tmp_path, form):
    run = read_one(write_netcdf(tmp_path / "a.nc", rotated_variables(form)))
    assert run.space.weights.sum() == pytest.approx(ROTATED_AREA, rel=1e-3)
    # The middle of the EURO-CORDEX rotation lies at 50.75 N, 18 E.
    middle = np.ix_([9, 10], [14, 15])
    assert run.space.lat.reshape(20, 30)[middle].mean() == pytest.approx(50.75, abs=0.01)
    assert run.space.lon.reshape(20, 30)[middle].mean() == pytest.approx(18, abs=0.01)
    assert not run.warnings


def test_corrupt_corners_are_rebuilt_with_a_warning(tmp_path):
    variables = rotated_variables("centres bounds")
    variables["lon_bnds"][1][:, -1, 1:3] = 0
    run = read_one(write_netcdf(tmp_path / "a.nc", variables))
    assert run.space.weights.sum() == pytest.approx(ROTATED_AREA, rel=1e-3)
    assert "20 cells contradict" in run.warnings[0]


@pytest.mark.parametrize("form", ["centres", "centres bounds"])
def test_fill_values_in_the_coordinates_of_land_cells(tmp_path, form):
    variables = rotated_variables(form)
    for name, (_, values) in ((k, v) for k, v in variables.items() if k != "time"):
        (values[0:3].transpose(1, 2, 0) if name == "tas" else values)[5:10, 10:20] = 1e20
    run = read_one(write_netcdf(tmp_path / "a.nc", variables))
    lost = np.radians(10) * np.sin(np.radians(5))
    assert run.space.weights.sum() == pytest.approx(ROTATED_AREA - lost, rel=1e-3)
    assert (run.load() == 280).all()
    assert not run.warnings


def test_stations_are_selected_by_name_or_property(tmp_path):
    variables = {
        "time": TIME,
        "location": ("location", ["Oslo", "Rome", "Pisa"]),
        "country": ("location", ["NO", "IT", "IT"]),
        "lat": ("location", [59.9, 41.9, 43.7]),
        "lon": ("location", [10.7, 12.5, 10.4]),
        "tas": ("location time", np.arange(9.0).reshape(3, 3)),
    }
    path = write_netcdf(tmp_path / "a.nc", variables)
    assert read_one(path, select={"location": "Rome"}).load().ravel().tolist() == [3, 4, 5]
    assert read_one(path, select={"country": "IT"}).space.names == ["Rome", "Pisa"]
    with pytest.raises(InputError, match="Paris in 'location', which has Oslo, Rome, Pisa"):
        read(path, select={"location": "Paris"})


def test_an_unstructured_grid_needs_coordinates(tmp_path):
    variables = {"time": TIME, "tas": ("time ncells", np.full((3, 8), 280.0))}
    with pytest.raises(InputError, match=r"a\.nc: 'ncells'.*unstructured"):
        read(write_netcdf(tmp_path / "a.nc", variables))
    west, pole = np.tile([0, 90, 180, 270.0], 2), np.repeat([90.0, -90], 4)
    for name, centres, corners in (
        ("clat", pole / 90 * 35.26, np.c_[0 * pole, 0 * pole, pole]),
        ("clon", west + 45, np.c_[west, west + 90, west]),
    ):
        variables[name] = ("ncells", np.radians(centres), {"units": "radian"})
        variables[f"{name}_bnds"] = ("ncells nv", np.radians(corners))
    assert_allclose(read_one(write_netcdf(tmp_path / "b.nc", variables)).space.weights, np.pi / 2)


def test_levels_are_selected_or_weighted_by_mass(tmp_path):
    pressure = np.array([100000.0, 85000, 50000, 20000])
    values = np.broadcast_to(np.array([290.0, 280, 250, 220])[:, None, None], (3, 4, 4, 6)).copy()
    values[:, 1, 0, 0] = np.nan
    plev, tas = ("plev", pressure, {"units": "Pa"}), ("time plev lat lon", values)
    path = write_field(tmp_path / "a.nc", values, plev=plev, tas=tas)
    with pytest.raises(InputError, match=r"'plev' \(100000, 85000.*select"):
        read(path)
    assert (read_one(path, select={"plev": 5e4}).load() == 250).all()
    layer = read_one(path, levels=(850, 200)).load()
    assert_allclose(layer[:, 1:], (280 * 175 + 250 * 325 + 220 * 150) / 650)
    assert_allclose(layer[:, 0], (250 * 325 + 220 * 150) / 475)
    with pytest.raises(InputError, match="has 200 to 1000 hPa"):
        read(path, levels=(850, 10))


def test_members_in_a_dimension_lose_their_padding(tmp_path):
    values = np.stack([VALUES, VALUES * np.nan, VALUES + 1], axis=1)
    tas = ("time draw lat lon", values)
    path = write_field(tmp_path / "a.nc", VALUES, draw=("draw", ["a", "b", "c"]), tas=tas)
    runs = read(path, labels={"member": "draw"})
    assert [run.member for run in runs] == ["a", "c"]
    assert_allclose(runs[1].load(), FLAT + 1)


def test_regions_in_a_dimension_become_components(tmp_path):
    variables = {
        "time": TIME,
        "region": ("region", ["N", "S", "E"]),
        "tas": ("time region", FLAT[:, :3]),
    }
    run = read_one(write_netcdf(tmp_path / "a.nc", variables), select={"region": ["E", "N"]})
    assert run.space.names == ["N", "E"]
    assert_allclose(run.load(), FLAT[:, [0, 2]])
