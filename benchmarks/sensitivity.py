"""The emulator beside fields::Tps, and the whole posterior on the paper's grid."""

from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np

from benchmarks.measure import Figure, at_two_sizes, fastest, in_r, race
from climinfer import api
from climinfer.methods.sensitivity.calibration.analytic_model import analytic_warming
from climinfer.methods.sensitivity.demo import parameters
from climinfer.methods.sensitivity.emulator import ThinPlate
from climinfer.methods.sensitivity.grid import Grid

LOW, HIGH = np.array([0.5, 0, -1.5]), np.array([10, 8, 0.5])


def measure(scratch: Path, quick: bool) -> Iterator[Figure]:
    parameters.write(scratch, "lewis")
    if not quick:
        what = "the whole analysis on {:,} x 81 x 41 points"
        yield from at_two_sizes(what, posterior, 96, scratch, megabytes=1000)
    random = np.random.default_rng(0)
    design = random.uniform(LOW, HIGH, (499, 3))
    values = np.hstack(analytic_warming(design, 5)) + random.normal(0, 0.03, (499, 21))
    points = Grid(list(map(np.linspace, LOW, HIGH, (96, 81, 41)))).points

    def emulate():
        emulator = ThinPlate(design)
        return emulator.predict(emulator.fit(values, 128).weights, points)

    seconds, ours = fastest(emulate, 3)
    # R fits one variable at a time, so three of them give the time of all.
    count = 3 if quick else 21
    theirs = in_r("sensitivity.R", ["fields"], scratch, design=design, values=values[:, :count])
    name = "fields::Tps" + ", scaled up from 3 variables" * quick
    whole = theirs["seconds"][0] * 21 / count
    yield from race("21 variables, 499 runs, 318,816 points", seconds, name, whole, 20)
    gap = np.abs(ours[::1000, :count].T.ravel() - theirs["sample"]).max()
    yield Figure("  largest difference", gap, at_most=1e-3)


def posterior(nodes: int) -> Callable[[], object]:
    axes = {
        name: {"from": low, "to": high, "step": (high - low) / (count - 1)}
        for name, low, high, count in zip(
            ("ecs", "sqrt_kv", "aerosol"), LOW.tolist(), HIGH.tolist(), (nodes, 81, 41), strict=True
        )
    }
    diagnostics = {
        "surface": {"columns": "surface_*", "control": api.files("surface.csv"), "truncation": 16},
        "ocean": {"columns": "ocean_*", "control": api.files("ocean.csv")},
    }
    runs, observed = api.files("runs.csv"), api.files("observed.csv")
    return lambda: api.sensitivity(
        runs=runs, observed=observed, parameters=axes, diagnostics=diagnostics, spline_df=128
    )
