"""Figures for shapes of results that the demo does not have."""

import json

import numpy as np
import pytest

from climinfer.io.grids import Space
from climinfer.methods.compare import analysis as compare
from climinfer.methods.compare.figures import plots as compare_plots
from climinfer.methods.compare.settings import Compare
from climinfer.methods.describe import analysis as describe
from climinfer.methods.describe.figures import plots as describe_plots
from climinfer.methods.describe.settings import Describe
from climinfer.methods.shared.context import Context
from climinfer.plots.saving import save_plots
from climinfer.prepare.laplacian import laplacian_basis
from climinfer.prepare.space import project
from synthetic import monthly_run, rotated_grid, varx_values

# Matplotlib warns, and goes on, when the parts of a figure do not fit.
pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("error::UserWarning")]
GRID = rotated_grid(np.arange(-10.0, 10, 2), np.arange(-15.0, 15, 2))


def drawn(plots, folder):
    save_plots(plots, folder, synthetic=True)
    captions = json.loads((folder / "captions.json").read_text())
    assert all(captions.values())
    assert {path.stem for path in folder.glob("*.png")} == set(captions)
    return set(captions)


@pytest.mark.parametrize(
    ("components", "settings", "expected"),
    [
        (
            1,
            {"order": 0, "harmonics": 0, "monte_carlo": False, "scan": False},
            {"noise-ratios", "noise-pattern-1"},
        ),
        (
            2,
            {"polynomial": 1, "steps": ["ar", "cycle", "polynomial", "intercept"]},
            {"polynomial-discriminants", "ar-pattern-1", "cycle-pattern-1", "whiteness"},
        ),
    ],
)
def test_compare_on_a_rotated_grid(tmp_path, components, settings, expected):
    basis = laplacian_basis(Space(GRID), components)
    runs = [
        project(
            monthly_run(varx_values(120, k, components) @ basis.values, GRID, dataset=name), basis
        )
        for k, name in enumerate("ab")
    ]
    results = compare.analyse(
        runs,
        Compare(method="compare", reference="a", candidates="b", **settings),
        Context(patterns=basis),
    )
    assert drawn(compare_plots(results), tmp_path) >= expected


def test_describe_on_a_rotated_grid(tmp_path):
    results = describe.analyse(
        [monthly_run([GRID.lat] * 3, GRID)], Describe(method="describe", dataset="data"), Context()
    )
    assert drawn(describe_plots(results), tmp_path) == {"series", "map"}
