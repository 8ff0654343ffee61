import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.linalg import subspace_angles

from climinfer.core.errors import InputError
from climinfer.io import sphere
from climinfer.io.grids import Rectilinear, Space
from climinfer.prepare.laplacian import laplacian_basis
from climinfer.prepare.regrid import regular_grid
from climinfer.prepare.space import project
from synthetic import monthly_run, rotated_grid


def ragged(grid):
    inside = (
        (grid.lat > 0)
        & (grid.lat < 60)
        & (np.abs(sphere.eastward(grid.lon + 20)) < 50 - grid.lat / 3)
    )
    return Space(grid, np.flatnonzero(inside))


def by_definition(space, count):
    area, points = space.weights, sphere.to_vectors(space.lat, space.lon)
    distance = np.arccos((points @ points.T).clip(-1, 1)) + np.eye(len(area))
    green = -np.log(2 * np.sin(distance / 2) ** 2) / (4 * np.pi)
    np.fill_diagonal(green, (1 - np.log(area / (2 * np.pi))) / (4 * np.pi))
    root = np.sqrt(area)
    outside = np.eye(len(area)) - np.outer(root, root) / area.sum()
    vectors = np.linalg.eigh(outside @ (root[:, None] * green * root) @ outside)[1]
    return vectors[:, ::-1][:, : count - 1].T / root * np.sqrt(area.sum())


SPACES = {
    "dense": ragged(regular_grid(6)),
    "convolution": ragged(regular_grid(2)),
    "blocks": Space(rotated_grid(np.arange(-15.0, 15), np.arange(-22.0, 22))),
    "uneven": ragged(
        Rectilinear.from_edges(np.arange(0.0, 61, 2), 360 * np.linspace(0, 1, 200) ** 1.05)
    ),
}


@pytest.mark.parametrize("way", SPACES)
def test_every_way_of_computing_gives_the_defined_basis(way):
    space = SPACES[way]
    assert (space.size > 1000) == (way != "dense")
    patterns, expected = laplacian_basis(space, 6).values, by_definition(space, 6)
    assert_allclose(patterns[0], 1)
    assert_allclose(
        patterns[1:] * np.sign(np.vecdot(patterns[1:], expected))[:, None], expected, atol=1e-6
    )


def test_on_the_globe_they_are_spherical_harmonics():
    space = Space(regular_grid(4))
    x, y, z = sphere.to_vectors(space.lat, space.lon).T
    patterns = laplacian_basis(space, 9).values
    assert subspace_angles(patterns[1:4].T, np.c_[x, y, z]).max() < 2e-3
    assert (
        subspace_angles(patterns[4:].T, np.c_[x * y, y * z, x * z, x**2 - y**2, 3 * z**2 - 1]).max()
        < 5e-3
    )
    assert "arbitrary choice" in laplacian_basis(space, 2).warnings[0]


def test_projection_recovers_amplitudes_and_the_first_is_the_area_mean():
    space = SPACES["dense"]
    basis, amplitudes = laplacian_basis(space, 4), np.random.default_rng(0).normal(size=(5, 4))
    values = np.full((5, space.grid.size), np.nan)
    values[:, space.cells] = amplitudes @ basis.values
    result = project(monthly_run(values, space.grid), basis)
    assert_allclose(result.load(), amplitudes, atol=1e-12)
    assert_allclose(amplitudes[:, 0], np.average(values[:, space.cells], 1, space.weights))
    assert_allclose(result.in_units("degC").load(), amplitudes - [273.15, 0, 0, 0], atol=1e-10)


def test_too_few_and_too_many_cells_are_refused():
    with pytest.raises(InputError, match="only 4 valid cells"):
        laplacian_basis(Space(regular_grid((180, 90))), 5)
    with pytest.raises(InputError, match="over the limit"):
        laplacian_basis(Space(regular_grid(0.25)), 4)
