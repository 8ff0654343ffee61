"""Ready-made diagnostics of noisy runs of an analytic model, shaped like those of Lewis (2013)."""

from pathlib import Path

import numpy as np
from scipy.stats import qmc

from climinfer.core.arrays import Floats
from climinfer.core.noise import correlated
from climinfer.core.seeds import generator
from climinfer.methods.sensitivity.calibration.analytic_model import (
    BANDS,
    NOISE_REACH,
    NOISE_SD,
    TRUTH,
    analytic_warming,
    noise_places,
)
from climinfer.methods.shared.demo_files import write_table

_RUNS = 499
_LOWEST = [0.5, 0, -1.5]
_HIGHEST = [10, 8, 0.5]
"""The range of the runs, for the parameters in TRUTH."""
_RUN_NOISE = 0.5
"""Over that of the observations: each run is the mean of four members."""
_DECADES = 6
_CONTROL_SEGMENTS = {"surface": 41, "upper": 40, "ocean": 100}


def write(folder: Path, part: str) -> None:
    random = generator(0, part)
    design = qmc.scale(qmc.LatinHypercube(len(TRUTH), rng=random).random(_RUNS), _LOWEST, _HIGHEST)
    # The first case is observed, and the others are the runs.
    cases = np.vstack([list(TRUTH.values()), design])
    noise_scales = np.r_[1, np.full(_RUNS, _RUN_NOISE)][:, None]

    surface, ocean = analytic_warming(cases, _DECADES)
    latitudes, levels = np.meshgrid(np.linspace(-1, 1, 27), np.linspace(0, 1, 8))
    upper = _upper_air(surface, latitudes.ravel(), levels.ravel())
    places = noise_places(_DECADES) | {"upper": np.c_[3 * latitudes.ravel(), levels.ravel()]}

    observed: dict[str, Floats] = {}
    runs = dict(zip(TRUTH, design.T, strict=True))
    for name, signal in {"surface": surface, "upper": upper, "ocean": ocean}.items():
        headers = [f"{name}_{entry + 1:03d}" for entry in range(signal.shape[1])]
        draws = len(cases) + _CONTROL_SEGMENTS[name]
        noise = NOISE_SD * correlated(places[name], NOISE_REACH, (draws,), random)
        case_noise, controls = np.split(noise, [len(cases)])
        write_table(folder / f"{name}.csv", dict(zip(headers, controls.T, strict=True)))
        noisy = signal + case_noise * noise_scales
        observed |= zip(headers, noisy[:1].T, strict=True)
        runs |= zip(headers, noisy[1:].T, strict=True)
    write_table(folder / "observed.csv", observed)
    write_table(folder / "runs.csv", runs)


def _upper_air(surface: Floats, latitudes: Floats, levels: Floats) -> Floats:
    """The surface's mean warming over its last two decades, times a pattern that cools at the top.

    surface: (case, decade and band). latitudes, from -1 to 1, and levels, from 0 at the ground to
    1 at the top: (entry,). The result is (case, entry).
    """
    decadal_means = surface.reshape(len(surface), _DECADES, BANDS).mean(axis=-1)
    warming = decadal_means[:, -1] - decadal_means[:, -3]
    pattern = (1 - latitudes**2 / 2) * (0.5 + levels - 2 * levels**4)
    return np.outer(warming, pattern)
