"""Time and memory of a Laplacian basis on large domains."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks.measure import Figure, call
from climinfer.io import sphere
from climinfer.io.cf.curvilinear import rotated_geometry
from climinfer.io.grids import Curvilinear, Rectilinear, Space
from climinfer.prepare.laplacian import laplacian_basis


def measure(scratch: Path, quick: bool) -> Iterator[Figure]:
    cases = [
        ("regular", 150, 200),
        *([] if quick else [("rotated", 150, 200), ("regular", 150, 2000)]),
    ]
    for kind, rows, columns in cases:
        cost = call(basis, kind, rows, columns, cwd=scratch)
        yield Figure(f"10 Laplacians on {rows * columns:,} cells, {kind} grid", cost.seconds, "s")
        yield Figure(
            "  peak memory", cost.megabytes, "MB", at_most=1000 if columns == 200 else None
        )


def basis(kind: str, rows: int, columns: int) -> None:
    lat, lon = np.linspace(0, 60, rows + 1), np.linspace(0, 80, columns + 1)
    grid: Rectilinear | Curvilinear = Rectilinear.from_edges(lat, lon)
    if kind == "rotated":
        centres, corners = rotated_geometry(lat[1:] - 30, lon[1:] - 40, 39.25, -162)
        angles = (
            *sphere.to_angles(centres.reshape(-1, 3)),
            *sphere.to_angles(corners.reshape(-1, 4, 3)),
        )
        grid = Curvilinear(*angles, (rows, columns))
    laplacian_basis(Space(grid), 10)
