import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal, assert_array_less

from climinfer.core.errors import InputError
from climinfer.io import sphere
from climinfer.io.grids import Rectilinear, Stations
from climinfer.prepare import regrid as regridding
from climinfer.prepare.regrid import regrid, regular_grid
from climinfer.prepare.settings import Regrid
from synthetic import monthly_run, rotated_grid

SCHEMES = ["conservative", "bilinear", "nearest"]
ROTATED_GLOBE = rotated_grid(np.arange(-87.5, 90, 5), np.arange(-177.5, 180, 5))
EUROPE = rotated_grid(np.arange(-20, 20.1), np.arange(-25, 18.1))


def random_grid(seed):
    """Uneven global cells whose seam is not at 0 degrees."""
    random = np.random.default_rng(seed)
    lat, lon = (np.cumsum(np.r_[0, random.uniform(1, 3, random.integers(6, 40))]) for _ in range(2))
    return Rectilinear.from_edges(
        lat / lat[-1] * 180 - 90, lon / lon[-1] * 360 - 0.4 * lon[1] / lon[-1] * 360
    )


def smooth(grid):
    return sphere.to_vectors(grid.lat, grid.lon) @ [0.6, -0.48, 0.64]


def moved(values, source, target, scheme=None, **settings):
    like = monthly_run(np.zeros((1, target.size)), target)
    run = monthly_run(np.atleast_2d(values), source)
    return regrid([run], Regrid(to="data", scheme=scheme, **settings), [like])[0]


def stations(lat, lon):
    return Stations(
        np.array(lat, float), np.array(lon, float) % 360, tuple(map(str, range(len(lat))))
    )


GLOBAL_PAIRS = {
    **{f"uneven {seed}": (random_grid(seed), random_grid(seed + 100)) for seed in range(6)},
    "from rotated": (ROTATED_GLOBE, regular_grid(10)),
    "to rotated": (random_grid(7), ROTATED_GLOBE),
}


@pytest.mark.parametrize("scheme", SCHEMES)
@pytest.mark.parametrize("pair", GLOBAL_PAIRS)
def test_constants_stay_constant_everywhere_under_changing_masks(pair, scheme):
    source, target = GLOBAL_PAIRS[pair]
    values = np.full((3, source.size), 7.0)
    values[1:][np.random.default_rng(0).random((2, source.size)) < 0.4] = np.nan
    result = moved(values, source, target, scheme).load()
    assert result.shape == (3, target.size)
    assert_allclose(result[0], 7)
    assert_allclose(result[np.isfinite(result)], 7)
    assert np.isfinite(result[1:]).mean() > 0.4


@pytest.mark.parametrize("pair", GLOBAL_PAIRS)
def test_integrals_are_conserved(pair):
    source, target = GLOBAL_PAIRS[pair]
    values = np.random.default_rng(1).uniform(0, 1, source.size)
    result = moved(values, source, target).load()[0]
    assert_allclose(target.area.sum(), 4 * np.pi)
    assert_allclose(
        result @ target.area, values @ source.area, rtol=1e-5 if "rotated" in pair else 1e-12
    )


def allowed_error(source, points, scheme):
    """The field's slope is 1 at most: half a cell's diagonal at first order, h^2 / 4 at second."""
    first_order = np.full(points.size, np.radians(5) / np.sqrt(2))
    # Inside the last ring around a curvilinear grid's own pole, bilinear takes the nearest cell.
    from_pole = np.abs(sphere.to_vectors(points.lat, points.lon) @ sphere.to_vectors(39.25, -162.0))
    in_ring = (from_pole > np.cos(np.radians(2.5))) & (source is ROTATED_GLOBE)
    return np.where(in_ring | (scheme != "bilinear"), first_order, np.radians(5) ** 2 / 4)


@pytest.mark.parametrize("scheme", SCHEMES)
@pytest.mark.parametrize("source", [regular_grid(5), ROTATED_GLOBE], ids=str)
def test_a_smooth_field_is_recovered_at_poles_and_seam(source, scheme):
    target = regular_grid((6, 8))
    error = moved(smooth(source), source, target, scheme).load()[0] - smooth(target)
    assert_array_less(np.abs(error), allowed_error(source, target, scheme))


@pytest.mark.parametrize("source", [regular_grid(5), ROTATED_GLOBE], ids=str)
def test_stations_are_interpolated_at_poles_and_seam(source):
    # The last two lie on the rotated grid's own seam and near its pole.
    points = stations([90, -90, 89, 0, 10, -35, -30, 39], [0, 77, 200, 0, 359.9, 180, -162, -162])
    error = moved(smooth(source), source, points).load()[0] - smooth(points)
    assert_array_less(np.abs(error), allowed_error(source, points, "bilinear"))


def test_bilinear_is_exact_for_a_bilinear_field_across_the_meridian():
    source = Rectilinear.from_edges(np.arange(40.0, 61, 2), np.arange(0.0, 361, 3))
    points = stations([41, 50.3, 58.9], [-20, 0.2, 31])

    def plane(grid):
        return (1 + grid.lat) * (2 + sphere.eastward(grid.lon))

    assert_allclose(moved(plane(source), source, points).load()[0], plane(points), rtol=1e-8)


def test_missing_cells_are_left_out_of_the_mean_and_coverage_can_be_demanded():
    source, target = regular_grid((180, 90)), regular_grid((180, 180))
    values = [[1, 3, 5, 7], [np.nan, 3, np.nan, np.nan]]
    assert_allclose(moved(values, source, target).load(), [[2, 6], [3, np.nan]])
    assert_allclose(moved(values, source, target, min_coverage=0.5).load()[1], [3, np.nan])
    assert_allclose(
        moved(values, source, target, min_coverage=0.6).load(), [[2, 6], [np.nan, np.nan]]
    )


def test_rows_weigh_by_their_true_area():
    source = Rectilinear.from_edges(np.array([0.0, 30, 90]), np.array([0.0, 360]))
    assert_allclose(moved([0, 1], source, regular_grid((90, 360))).load(), 0.5)


@pytest.mark.parametrize("scheme", SCHEMES)
def test_a_regional_grid_is_not_spread_over_the_globe(scheme):
    run = moved(smooth(EUROPE), EUROPE, regular_grid(2), scheme)
    distance = (
        sphere.to_vectors(run.space.lat, run.space.lon)
        @ sphere.to_vectors(EUROPE.lat, EUROPE.lon).T
    )
    assert np.degrees(np.arccos(distance.max(axis=1).min())) < 2.2
    assert 0.95 < run.space.weights.sum() / EUROPE.area.sum() < 1.15
    assert_allclose(run.load()[0], smooth(run.space), atol=0.025)


def test_a_station_outside_the_grid_is_named():
    run = moved(smooth(EUROPE), EUROPE, stations([48, -33], [2, 151]))
    assert run.space.names == ["0"]
    assert "1 station outside its grid: 1" in run.warnings[0]


def test_nearest_takes_the_closest_centre_on_the_sphere():
    points = stations(*np.random.default_rng(2).uniform([-90, 0], [90, 360], (200, 2)).T)
    closeness = (
        sphere.to_vectors(points.lat, points.lon)
        @ sphere.to_vectors(ROTATED_GLOBE.lat, ROTATED_GLOBE.lon).T
    )
    numbers = moved(np.arange(ROTATED_GLOBE.size), ROTATED_GLOBE, points, "nearest").load()[0]
    assert_array_equal(numbers, closeness.argmax(axis=1))


def test_weights_are_computed_once_per_grid(monkeypatch):
    calls, weights = [], regridding.regridding_weights
    monkeypatch.setattr(
        regridding, "regridding_weights", lambda *given: calls.append(given) or weights(*given)
    )
    grids = [regular_grid(10), regular_grid(20), regular_grid(10)]
    regrid([monthly_run(np.ones((1, grid.size)), grid) for grid in grids], Regrid(resolution=30))
    assert len(calls) == 2


def test_impossible_requests_are_refused():
    with pytest.raises(InputError, match="do not overlap"):
        moved(smooth(EUROPE), EUROPE, stations([-33], [151]))
    with pytest.raises(InputError, match="no area to conserve"):
        moved(smooth(EUROPE), EUROPE, stations([48], [2]), "conservative")
    with pytest.raises(InputError, match="cells in one grid is over the limit"):
        regular_grid(0.001)
