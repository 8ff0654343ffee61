"""Eigenvectors of the Laplacian on any part of the sphere (DelSole and Tippett 2015).

The Green's function inverts the Laplacian, so its leading eigenvectors are the patterns of largest
scale. DelSole and Tippett (2024) reduce their fields to the amplitudes of these patterns.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import linalg

from climinfer.core import limits
from climinfer.core.arrays import Floats
from climinfer.core.errors import InputError, counted
from climinfer.core.seeds import generator
from climinfer.io.grids import Space, Stations
from climinfer.io.store import Patterns, Product
from climinfer.prepare.green import SMALL_DOMAIN_CELLS, Operator, green_operator
from climinfer.prepare.settings import Reduction

_LANCZOS_CELLS_PER_PATTERN = 20
"""Iteration is used only with more cells than this, since its basis grows by a block a pass."""
_SPARE_VECTORS = 8
"""Iterated beyond those that are wanted, which speeds up the last of them."""
_MOST_ITERATIONS = 60
_TOLERANCE = 1e-8
"""Of the eigenvectors' residuals, as a share of the smallest wanted eigenvalue."""
_SAME_SCALE = 1e-3
"""Eigenvalues that differ by less than this share count as equal."""


class _Eigenpairs(NamedTuple):
    """Leading eigenvalues in falling order, and their orthonormal vectors."""

    values: Floats
    """(mode,)"""
    vectors: Floats
    """(cell, mode)"""


def basis_stage(settings: Reduction, data: Product) -> Product:
    """The basis on the common cells in `data`. Tables get none."""
    assert settings.laplacians
    common = data.patterns
    if not (common and common.space.is_located):
        return Product()
    basis = laplacian_basis(common.space, settings.laplacians)
    return Product(patterns=replace(basis, warnings=(*common.warnings, *basis.warnings)))


def laplacian_basis(space: Space, count: int) -> Patterns:
    """The `count` patterns of largest scale, as (pattern, cell). The first is 1 everywhere.

    With the cells' areas a, the Green's function matrix G of `green.py`, and the unit vector
    c = sqrt(a / sum(a)), the others come from the leading eigenvectors u of

        M = (I - c c') diag(sqrt(a)) G diag(sqrt(a)) (I - c c'),   as   pattern = u / c.

    So they have an area mean of 0 and an area-mean square of 1, and are orthogonal under area
    weights. The method is that of DelSole and Tippett (2015).
    """
    if isinstance(space.grid, Stations):
        raise InputError("`laplacians` needs cells with areas, and these are stations")
    if count > space.size:
        raise InputError(
            f"{count} Laplacians need as many cells, but the datasets share only "
            f"{counted(space.size, 'valid cell')}; use a finer grid or a larger region"
        )
    patterns = np.ones((count, space.size))
    if count == 1:
        return Patterns(space, patterns)
    limits.LAPLACIAN_CELLS.check(space.size)
    area = space.weights
    root_area = np.sqrt(area)[:, None]
    constant = np.sqrt(area / area.sum())[:, None]
    green = green_operator(space)

    def without_constant(vectors: Floats) -> Floats:
        return vectors - constant @ (constant.T @ vectors)

    def multiply(vectors: Floats) -> Floats:
        return without_constant(root_area * green(root_area * without_constant(vectors)))

    # `count - 1` eigenvectors are needed. One more shows whether the last of them is well defined.
    if space.size <= max(SMALL_DOMAIN_CELLS, _LANCZOS_CELLS_PER_PATTERN * count):
        eigenpairs = _eigenpairs_directly(multiply, constant, count)
    else:
        eigenpairs = _eigenpairs_by_lanczos(multiply, space.size, count)
    patterns[1:] = (eigenpairs.vectors[:, : count - 1] / constant).T
    for pattern in patterns[1:]:
        pattern *= _conventional_sign(pattern)
    return Patterns(space, patterns, _warnings_of_a_tie(eigenpairs.values, count))


def _conventional_sign(pattern: Floats) -> float:
    """The sign of the last cell that has over half the largest size.

    The largest cell itself would not do: in a symmetric dipole, rounding decides which that is.
    """
    is_large = np.abs(pattern) > np.abs(pattern).max() / 2
    return np.sign(pattern[is_large][-1])


def _warnings_of_a_tie(eigenvalues: Floats, count: int) -> tuple[str, ...]:
    if len(eigenvalues) < count:
        return ()
    last_kept, first_left_out = eigenvalues[count - 2 : count]
    if last_kept - first_left_out < _SAME_SCALE * last_kept:
        return (
            f"Laplacians {count} and {count + 1} have the same scale on this domain, so the last "
            "pattern is an arbitrary choice between them; take more or fewer",
        )
    return ()


def _eigenpairs_directly(multiply: Operator, constant: Floats, count: int) -> _Eigenpairs:
    """Up to `count` eigenpairs of M, from the whole of N' M N.

    constant: c, (cell, 1). N, (cell, cell - 1), is an orthonormal basis of what is orthogonal to c.
    """
    complement = linalg.null_space(constant.T)
    ascending_values, rotation = linalg.eigh(complement.T @ multiply(complement))
    return _Eigenpairs(
        values=ascending_values[::-1][:count], vectors=complement @ rotation[:, ::-1][:, :count]
    )


def _eigenpairs_by_lanczos(multiply: Operator, cells: int, count: int) -> _Eigenpairs:
    """The `count` leading eigenpairs of M, by the block Lanczos method.

    An orthonormal basis Q of [B, M B, M^2 B, ...] grows from a random block B. The eigenpairs
    (value, r) of Q' M Q give the estimates u = Q r, until |M u - value u| is small for them all.
    ARPACK would make many more passes, and can miss repeated eigenvalues.
    """
    block_size = count + _SPARE_VECTORS
    basis = np.linalg.qr(generator(0, "laplacian").standard_normal((cells, block_size))).Q
    images = multiply(basis)  # M Q
    for _ in range(_MOST_ITERATIONS):
        ascending_values, rotation = np.linalg.eigh(basis.T @ images)
        values = ascending_values[::-1][:count]
        rotation = rotation[:, ::-1][:, :count]
        vectors = basis @ rotation
        residuals = np.linalg.norm(images @ rotation - vectors * values, axis=0)
        if residuals.max() < _TOLERANCE * values[-1]:
            return _Eigenpairs(values, vectors)
        block = images[:, -block_size:]
        # The second pass removes what rounding leaves of the basis after the first.
        for _ in range(2):
            block = np.linalg.qr(block - basis @ (basis.T @ block)).Q
        basis = np.hstack([basis, block])
        images = np.hstack([images, multiply(block)])
    raise InputError("the Laplacian basis did not converge; coarsen with `regrid`")
