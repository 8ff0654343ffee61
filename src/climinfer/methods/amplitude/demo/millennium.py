"""A thousand years under a strong and a weak forcing, and a proxy with a known share of the
response."""

from pathlib import Path

import numpy as np

from climinfer.core.noise import eruptions, red
from climinfer.core.seeds import generator
from climinfer.methods.shared.demo_files import write_field, write_table
from climinfer.prepare.regrid import regular_grid

AMPLITUDE = 1.5
"""The simulated response to either forcing over that in the proxy."""
_YEARS = np.arange(850, 1850)
_MEMBERS = {
    "millennium": {"volcanic": 5, "landuse": 5, "total": 8, "control": 1},
    "fetisova": {"volcanic": 1, "landuse": 1, "total": 5, "total-strong-sun": 3, "control": 3},
}


def write(folder: Path, part: str) -> None:
    random, grid = generator(1, part), regular_grid((45, 90))
    peaks = dict(
        zip(
            random.choice(_YEARS, 45, replace=False).tolist(),
            random.exponential(0.8, 45),
            strict=True,
        )
    )
    volcanic, landuse = -eruptions(_YEARS, peaks), -0.03 * ((_YEARS - 850) / 1000) ** 2
    sun = 0.1 * np.sin(2 * np.pi * _YEARS / 83)
    forced = {
        "volcanic": volcanic,
        "landuse": landuse,
        "total": volcanic + landuse + sun,
        "control": 0 * sun,
    }
    forced["total-strong-sun"] = forced["total"] + sun
    for name, members in _MEMBERS[part].items():
        internal = 0.25 * red(random.standard_normal((members, len(_YEARS), 1)), 0.3, 1)
        values = (
            287
            + forced[name][:, None]
            + internal
            + random.normal(0, 0.2, (members, len(_YEARS), grid.size))
        )
        write_field(folder / f"{name}.nc", ("tas", "K"), values, grid, 12 * _YEARS)
    if part == "millennium":
        climate = forced["total"] / AMPLITUDE + 0.25 * red(random.standard_normal(len(_YEARS)), 0.3)
        # In decadal means, the noise has the variance 0.02 before 1350 and 0.005 from then on.
        noise = random.normal(0, np.sqrt(np.where(_YEARS < 1350, 0.2, 0.05)))
        write_table(folder / "proxy.csv", {"year": _YEARS, "anomaly": climate + noise}, "K")
