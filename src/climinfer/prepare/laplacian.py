"""Eigenvectors of the Laplacian on any part of the sphere (DelSole and Tippett 2015).

They are the leading eigenvectors of the Green's function matrix, which is applied to vectors
without being stored unless the domain is small.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy import fft, linalg

from climinfer.core import limits
from climinfer.core.arrays import Floats
from climinfer.core.errors import InputError, counted
from climinfer.core.seeds import generator
from climinfer.io import sphere
from climinfer.io.grids import Rectilinear, Space, Stations
from climinfer.io.store import Patterns, Product
from climinfer.prepare.settings import Reduction

Operator = Callable[[Floats], Floats]
_DENSE_CELLS = 1000
_MOST_SPECTRA_BYTES = 400e6


def basis_stage(settings: Reduction, data: Product) -> Product:
    """The basis on the common cells in `data`. Tables get none."""
    assert settings.laplacians
    common = data.patterns
    if not (common and common.space.is_located):
        return Product()
    basis = laplacian_basis(common.space, settings.laplacians)
    return Product(patterns=replace(basis, warnings=(*common.warnings, *basis.warnings)))


def laplacian_basis(space: Space, count: int) -> Patterns:
    """Patterns by falling scale, the first constant, each with an area-mean square of 1."""
    if isinstance(space.grid, Stations):
        raise InputError("`laplacians` needs cells with areas, and these are stations")
    if count > space.size:
        raise InputError(
            f"{count} Laplacians need as many cells, but the datasets share only "
            f"{counted(space.size, 'valid cell')}; use a finer grid or a larger region"
        )
    patterns, warnings = np.ones((count, space.size)), []
    if count == 1:
        return Patterns(space, patterns)
    limits.LAPLACIAN_CELLS.check(space.size)
    area = space.weights
    root, constant = np.sqrt(area)[:, None], np.sqrt(area / area.sum())[:, None]
    diagonal = ((1 - np.log(area / (2 * np.pi))) / (4 * np.pi))[:, None]
    between_cells = _by_convolution(space) or _by_blocks(space)

    def apply(vectors: Floats) -> Floats:
        weighted = root * (vectors - constant @ (constant.T @ vectors))
        result = root * (between_cells(weighted) + diagonal * weighted)
        return result - constant @ (constant.T @ result)

    if space.size <= max(_DENSE_CELLS, 20 * count):
        others = linalg.null_space(constant.T)
        values, vectors = linalg.eigh(others.T @ apply(others))
        values, vectors = values[::-1], others @ vectors[:, ::-1][:, :count]
    else:
        values, vectors = _leading_eigenpairs(apply, space.size, count)
    if len(values) >= count and values[count - 2] - values[count - 1] < 1e-3 * values[count - 2]:
        warnings.append(
            f"Laplacians {count} and {count + 1} have the same scale on this domain, so the last "
            "pattern is an arbitrary choice between them; take more or fewer"
        )
    patterns[1:] = (vectors[:, : count - 1] / constant).T
    for pattern in patterns[1:]:
        pattern *= np.sign(pattern[np.abs(pattern) > np.abs(pattern).max() / 2][-1])
    return Patterns(space, patterns, tuple(warnings))


def _green(cosine: Floats) -> Floats:
    """The Green's function of the cosine of a distance, computed in place."""
    np.subtract(1, cosine, out=cosine)
    np.log(np.maximum(cosine, 1e-300, out=cosine), out=cosine)
    cosine *= -1 / (4 * np.pi)
    return cosine


def _row_latitudes(grid: Rectilinear) -> Floats:
    # The cells of a row at a pole would all lie at one point.
    return np.where(np.abs(grid.row_lat) > 89.999, grid.lat_bounds.mean(axis=1), grid.row_lat)


def _by_convolution(space: Space) -> Operator | None:
    """With evenly spaced longitudes, the sum between two rows is a convolution."""
    grid = space.grid
    if not isinstance(grid, Rectilinear) or space.size <= _DENSE_CELLS:
        return None
    rows, row = np.unique(space.cells // grid.shape[1], return_inverse=True)
    eastwards = (space.lon - sphere.western_edge(space.lon)) % 360
    column = np.round(eastwards / np.diff(np.unique(eastwards)).min(initial=360)).astype(np.int64)
    step = eastwards.max() / max(column.max(), 1)
    length = fft.next_fast_len(2 * int(column.max()) + 1, real=True)
    if np.abs(column * step - eastwards).max() > 1e-3 * step:
        return None
    if 4 * length * len(rows) ** 2 > _MOST_SPECTRA_BYTES:
        return None
    lat, lags = np.radians(_row_latitudes(grid)[rows]), np.arange(length)
    lags = np.minimum(lags, length - lags)
    spectra = np.empty((length // 2 + 1, len(rows), len(rows)))
    for i, own in enumerate(lat):
        cosine = np.outer(np.cos(np.radians(lags * step)), np.cos(own) * np.cos(lat))
        kernel = _green(cosine + np.sin(own) * np.sin(lat))
        kernel[0, i] = 0
        kernel[lags > column.max()] = 0
        spectra[:, i] = fft.rfft(kernel, axis=0).real

    def apply(vectors: Floats) -> Floats:
        padded = np.zeros((length, len(rows), vectors.shape[1]))
        padded[column, row] = vectors
        product = (spectra @ fft.rfft(padded, axis=0).view(float)).view(complex)
        return fft.irfft(product, length, axis=0)[column, row]

    return apply


def _by_blocks(space: Space) -> Operator:
    limits.LAPLACIAN_PAIRS.check(space.size)
    lat = space.lat
    if isinstance(space.grid, Rectilinear):
        lat = _row_latitudes(space.grid)[space.cells // space.grid.shape[1]]
    points, size = sphere.to_vectors(lat, space.lon), 500
    blocks = [slice(start, start + size) for start in range(0, space.size, size)]

    def apply(vectors: Floats) -> Floats:
        result = np.zeros_like(vectors)
        for i, a in enumerate(blocks):
            for b in blocks[i:]:
                kernel = _green(points[a] @ points[b].T)
                if a is b:
                    np.fill_diagonal(kernel, 0)
                else:
                    result[b] += kernel.T @ vectors[a]
                result[a] += kernel @ vectors[b]
        return result

    return apply


def _leading_eigenpairs(apply: Operator, size: int, count: int) -> tuple[Floats, Floats]:
    """Block Lanczos. ARPACK would make many more passes, and can miss repeated eigenvalues."""
    block = np.linalg.qr(generator(0, "laplacian").standard_normal((size, count + 8)))[0]
    basis, images = block, apply(block)
    for _ in range(60):
        values, rotation = np.linalg.eigh(basis.T @ images)
        values, rotation = values[::-1][:count], rotation[:, ::-1][:, :count]
        vectors = basis @ rotation
        if np.linalg.norm(images @ rotation - vectors * values, axis=0).max() < 1e-8 * values[-1]:
            return values, vectors
        block = images[:, -block.shape[1] :]
        for _ in range(2):
            block = np.linalg.qr(block - basis @ (basis.T @ block))[0]
        basis, images = np.hstack([basis, block]), np.hstack([images, apply(block)])
    raise InputError("the Laplacian basis did not converge; coarsen with `regrid`")
