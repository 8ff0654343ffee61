"""Ready-made diagnostics of 499 noisy runs of an analytic model, shaped like those of Lewis
(2013)."""

from pathlib import Path

import numpy as np
from scipy.stats import qmc

from climinfer.core.arrays import Floats
from climinfer.core.noise import correlated
from climinfer.core.seeds import generator
from climinfer.methods.sensitivity.calibration.trial import analytic_warming
from climinfer.methods.shared.demo_files import write_table

TRUTH = (2.8, 1.5, -0.6)
_SEGMENTS = {"surface": 41, "upper": 40, "ocean": 100}


def write(folder: Path, part: str) -> None:
    random = generator(0, part)
    design = qmc.scale(qmc.LatinHypercube(3, rng=random).random(499), [0.5, 0, -1.5], [10, 8, 0.5])
    surface, ocean = analytic_warming(np.vstack([TRUTH, design]), 6)
    latitudes, levels = np.meshgrid(np.linspace(-1, 1, 27), np.linspace(0, 1, 8))
    profile = (1 - latitudes**2 / 2) * (0.5 + levels - 2 * levels**4)
    upper = np.outer(
        surface[:, -4:].mean(axis=1) - surface[:, -12:-8].mean(axis=1), profile.ravel()
    )
    places = {
        "surface": np.argwhere(np.ones((6, 4))) / [1.0, 2.0],
        "upper": np.c_[3 * latitudes.ravel(), levels.ravel()],
        "ocean": np.zeros((1, 1)),
    }
    columns: dict[str, Floats] = {}
    for name, values in {"surface": surface, "upper": upper, "ocean": ocean}.items():
        names = [f"{name}_{k + 1:03d}" for k in range(values.shape[1])]
        noise = 0.06 * correlated(places[name], 1.5, (500 + _SEGMENTS[name],), random)
        write_table(folder / f"{name}.csv", dict(zip(names, noise[500:].T, strict=True)))
        # Each run is the mean of four members.
        columns |= dict(
            zip(names, (values + noise[:500] * np.r_[1, [0.5] * 499][:, None]).T, strict=True)
        )
    write_table(folder / "observed.csv", {name: own[:1] for name, own in columns.items()})
    parameters = dict(zip(("ecs", "sqrt_kv", "aerosol"), design.T, strict=True))
    write_table(folder / "runs.csv", parameters | {name: own[1:] for name, own in columns.items()})
