import numpy as np
import pytest
from scipy import special
from scipy.interpolate import RBFInterpolator

from climinfer.core.errors import InputError
from climinfer.methods.sensitivity.emulator import Lattice, ThinPlate
from climinfer.methods.sensitivity.energy_balance import WATER, YEAR_SECONDS, Planet, responses
from climinfer.methods.sensitivity.grid import Grid

YEARS = np.arange(100)


def test_a_mixed_layer_alone_relaxes_exponentially():
    time = WATER * 70 * 0.7 / 1.2
    expected = (1 + time * np.diff(np.exp(-np.arange(101) / time))) / 1.2
    found = Planet(1.2, 0, 70, 1.5, (0.7, 0.7)).step_response(100)[:, 0].sum(axis=1)
    assert found == pytest.approx(expected, abs=1e-7)


def test_a_diffusive_ocean_alone_follows_the_complementary_error_function():
    time = 1e-4 * YEAR_SECONDS * (WATER / 1.2) ** 2
    expected = (1 - special.erfcx(np.sqrt((YEARS + 0.5) / time))) / 1.2
    found = Planet(1.2, 1, 0.01, 1.5, (1, 1)).step_response(100)[:, 0].sum(axis=1)
    assert found[2:] == pytest.approx(expected[2:], rel=0.005)


@pytest.mark.parametrize("seed", range(4))
def test_energy_is_conserved(seed):
    random = np.random.default_rng(seed)
    planet, forcing = (
        Planet(*random.uniform([0.5, 0, 50, 0], [3, 9, 120, 3])),
        1 - np.cos(YEARS / 12),
    )
    outputs = responses(planet.step_response(100), forcing) @ [1.5, 0.5]
    gains = (forcing - planet.feedback * outputs[:, 0]) * 5.101e14 * YEAR_SECONDS / 1e22
    heat = gains.cumsum() - gains / 2
    assert outputs[:, 3] == pytest.approx(heat, abs=0.002 * heat.max())
    assert outputs[:, 0] == pytest.approx(outputs[:, 1:3].mean(axis=1))


@pytest.mark.parametrize(
    ("size", "kernel"), [(1, "cubic"), (2, "thin_plate_spline"), (3, "linear")]
)
def test_the_emulator_is_scipys_smoothing_spline_with_the_stated_freedom(size, kernel):
    random = np.random.default_rng(0)
    nodes = np.vstack([np.zeros(size), np.ones(size), random.random((38, size))])
    values, points = (
        np.sin(3 * nodes[:, :1]) + random.normal(0, 0.1, (40, 1)),
        random.random((9, size)),
    )

    def spline(nodes, values):
        return RBFInterpolator(nodes, values, smoothing=0.05, kernel=kernel, degree=1)

    emulator = ThinPlate(5 + 20 * nodes)
    fit = emulator.fit(values, np.trace(spline(nodes, np.eye(40))(nodes)))
    assert emulator.predict(fit.weights, 5 + 20 * points) == pytest.approx(
        spline(nodes, values)(points)
    )
    assert fit.errors[-1] == pytest.approx(
        values[-1] - spline(nodes[:-1], values[:-1])(nodes[-1:])[0]
    )


def test_too_few_or_tied_runs_are_refused():
    design = np.random.default_rng(0).random((20, 3))
    with pytest.raises(InputError, match="9 runs are too few"):
        ThinPlate(design[:9])
    with pytest.raises(InputError, match="constant or tied"):
        ThinPlate(design[:, [0, 1, 1]])


def test_a_lattice_reproduces_cubics():
    grid, points = (
        Grid([np.linspace(0, 2, 5), np.linspace(1, 3, 6)]),
        np.array([[0.3, 1.1], [1.7, 2.9]]),
    )
    found = Lattice(grid.axes).predict(grid.points.prod(axis=1, keepdims=True) ** 3, points)
    assert found[:, 0] == pytest.approx(points.prod(axis=1) ** 3)


def test_a_lattice_on_a_grid_is_the_same_as_at_its_points():
    lattice = Lattice([np.linspace(0, 2, 5), np.linspace(1, 3, 6), np.array([0.0, 1])])
    grid = Grid([np.linspace(0, 2, 7), np.linspace(1, 3, 4), np.linspace(0, 1, 3)])
    weights = np.random.default_rng(0).normal(size=(60, 2))
    found = np.vstack([values for _, values in lattice.on_grid(weights, grid)])
    assert found == pytest.approx(lattice.predict(weights, grid.points))
