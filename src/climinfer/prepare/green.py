"""The Green's function of the Laplacian on the unit sphere, as a matrix that is never stored.

Between two cells at the angular distance d (DelSole and Tippett 2015),

    G[i, j] = -log(1 - cos d) / (4 pi) = -log(2 sin^2(d / 2)) / (4 pi).

That is infinite at d = 0. The diagonal is instead its mean over a cap of the cell's area a,

    G[i, i] = (1 - log(a / (2 pi))) / (4 pi).
"""

from collections.abc import Callable

import numpy as np
from scipy import fft

from climinfer.core import limits
from climinfer.core.arrays import Floats, Ints
from climinfer.io import sphere
from climinfer.io.grids import Rectilinear, Space

Operator = Callable[[Floats], Floats]
"""Multiplies (cell, vector) arrays by a symmetric (cell, cell) matrix."""

SMALL_DOMAIN_CELLS = 1000
"""Up to this size, direct computation is fast enough."""
_MOST_SPECTRA_BYTES = 400e6
_UNEVENNESS = 1e-3
"""How far evenly spaced longitudes may be off, as a share of their spacing."""
_BLOCK_CELLS = 500
_POLE = 89.999


def green_operator(space: Space) -> Operator:
    """Multiplication by G."""
    diagonal = ((1 - np.log(space.weights / (2 * np.pi))) / (4 * np.pi))[:, None]
    off_diagonal = _off_diagonal_by_convolution(space) or _off_diagonal_by_blocks(space)
    return lambda vectors: off_diagonal(vectors) + diagonal * vectors


def _green_in_place(cosines: Floats) -> Floats:
    """-log(1 - cos d) / (4 pi), written over the cosines. The floor keeps it finite at d = 0."""
    np.subtract(1, cosines, out=cosines)
    np.maximum(cosines, 1e-300, out=cosines)
    np.log(cosines, out=cosines)
    cosines *= -1 / (4 * np.pi)
    return cosines


def _row_latitudes(grid: Rectilinear) -> Floats:
    """A row on a pole is moved to the middle of its bounds, lest its cells all lie at one point."""
    return np.where(np.abs(grid.row_lat) > _POLE, grid.lat_bounds.mean(axis=1), grid.row_lat)


def _row_of_cell(space: Space, grid: Rectilinear) -> Ints:
    _, column_count = grid.shape
    return space.cells // column_count


def _off_diagonal_by_convolution(space: Space) -> Operator | None:
    """G without its diagonal, by Fourier transforms in longitude; None where that does not serve.

    This is climinfer's addition. With evenly spaced longitudes, G between row i, column m and
    row j, column n is a function g[i, j, m - n], so that

        (G x)[i, m] = sum_j sum_n g[i, j, m - n] x[j, n]

    is a convolution in n. At each zonal frequency it becomes a product with a (row, row) matrix.
    Cells outside the domain hold zeros, and the rows are padded so that nothing wraps around.
    """
    grid = space.grid
    if not isinstance(grid, Rectilinear) or space.size <= SMALL_DOMAIN_CELLS:
        return None
    rows, row_of_cell = np.unique(_row_of_cell(space, grid), return_inverse=True)
    eastwards = (space.lon - sphere.western_edge(space.lon)) % 360
    least_spacing = np.diff(np.unique(eastwards)).min(initial=360)
    column_of_cell = np.round(eastwards / least_spacing).astype(np.int64)
    last_column = int(column_of_cell.max())
    spacing = eastwards.max() / max(last_column, 1)
    if np.abs(column_of_cell * spacing - eastwards).max() > _UNEVENNESS * spacing:
        return None
    length = fft.next_fast_len(2 * last_column + 1, real=True)
    # About length / 2 frequencies, each with a matrix of 8-byte numbers.
    if 4 * length * len(rows) ** 2 > _MOST_SPECTRA_BYTES:
        return None
    spectra = _zonal_spectra(_row_latitudes(grid)[rows], spacing, last_column, length)

    def multiply(vectors: Floats) -> Floats:
        padded = np.zeros((length, len(rows), vectors.shape[1]))
        padded[column_of_cell, row_of_cell] = vectors
        # The spectra are real, so they act on real and imaginary parts as on so many columns.
        product = (spectra @ fft.rfft(padded, axis=0).view(float)).view(complex)
        return fft.irfft(product, length, axis=0)[column_of_cell, row_of_cell]

    return multiply


def _zonal_spectra(row_lat: Floats, spacing: float, longest_lag: int, length: int) -> Floats:
    """The Fourier transform of g[i, j, lag] over `length` lags, as (frequency, row, row).

        cos d = cos(lag * spacing) cos(lat[i]) cos(lat[j]) + sin(lat[i]) sin(lat[j])

    g is even in the lag, so its transform is real. `row_lat`, (row,), and `spacing` are in degrees.
    """
    lat = np.radians(row_lat)
    lags = np.minimum(np.arange(length), length - np.arange(length))
    lag_cosines = np.cos(np.radians(lags * spacing))
    spectra = np.empty((length // 2 + 1, len(lat), len(lat)))
    for i, lat_i in enumerate(lat):
        cosines = np.outer(lag_cosines, np.cos(lat_i) * np.cos(lat)) + np.sin(lat_i) * np.sin(lat)
        kernel = _green_in_place(cosines)  # (lag, row j)
        kernel[0, i] = 0  # The cell itself.
        kernel[lags > longest_lag] = 0
        spectra[:, i] = fft.rfft(kernel, axis=0).real
    return spectra


def _off_diagonal_by_blocks(space: Space) -> Operator:
    """G without its diagonal, on any grid. Each product computes its upper blocks anew."""
    limits.LAPLACIAN_PAIRS.check(space.size)
    lat = space.lat
    if isinstance(space.grid, Rectilinear):
        lat = _row_latitudes(space.grid)[_row_of_cell(space, space.grid)]
    points = sphere.to_vectors(lat, space.lon)
    blocks = [slice(start, start + _BLOCK_CELLS) for start in range(0, space.size, _BLOCK_CELLS)]

    def multiply(vectors: Floats) -> Floats:
        product = np.zeros_like(vectors)
        for i, rows in enumerate(blocks):
            for columns in blocks[i:]:
                kernel = _green_in_place(points[rows] @ points[columns].T)
                if rows == columns:
                    np.fill_diagonal(kernel, 0)
                else:
                    product[columns] += kernel.T @ vectors[rows]
                product[rows] += kernel @ vectors[columns]
        return product

    return multiply
