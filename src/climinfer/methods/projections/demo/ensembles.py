"""An unbalanced ensemble of European projections with known variances."""

from pathlib import Path

import numpy as np

from climinfer.core.arrays import Floats
from climinfer.core.seeds import generator
from climinfer.io.grids import Rectilinear
from climinfer.methods.projections.demo.layout import ensemble_design
from climinfer.methods.shared.demo_files import write_field, write_table
from climinfer.prepare.named_regions import PRUDENCE

CHANGE, SD_FAMILY, SD_MODEL, SD_MEMBER, SD_YEAR = 3.0, 0.6, 0.5, 0.25, 0.8
"""Of annual mean temperature, in kelvin, from 1971-2000 to 2070-2099."""
_MONTHS = np.arange(1971 * 12, 2100 * 12)
_RAMP = (_MONTHS // 12 - 1985.5)[:, None] / 99
"""Its mean rises by 1 between the two periods."""


def write(folder: Path, part: str) -> None:
    random, design = generator(0, part), ensemble_design(part)
    institutes = list(dict.fromkeys(institute for institute, _, _ in design))
    families = dict(zip(institutes, _effects(len(institutes), SD_FAMILY, random), strict=True))
    models = _effects(len(design), SD_MODEL, random)
    summer = -np.cos(np.pi * (_MONTHS[:, None] + 0.5) / 6)
    for k, (institute, model, members) in enumerate(design):
        grid = Rectilinear.from_edges(
            np.linspace(35, 71, 7 + k % 3), np.linspace(-12, 32, 7 + k % 4)
        )
        south = (53 - grid.lat) / 18
        # The noise of the reference period's mean is part of a member's effect.
        own = random.normal(0, np.sqrt(SD_MEMBER**2 - SD_YEAR**2 / 30), (members, 1, 1))
        change = CHANGE + families[institute] + models[k] + own
        contrast, drying = random.normal([0.9, -15], [0.5, 9])
        years = random.normal(0, SD_YEAR, (members, len(_MONTHS) // 12, 1)).repeat(12, axis=1)
        tas = (
            281
            + 7 * south
            + 9 * summer
            + random.normal()
            + (change + contrast * summer * south) * _RAMP
            + years
        )
        write_field(
            folder / f"tas_{institute}_{model}.nc",
            ("tas", "K"),
            tas + random.normal(0, 0.4, tas.shape),
            grid,
            _MONTHS,
        )
        if part == "ensemble":
            percent = 1.5 * change + drying * (south + summer / 2)
            pr = 2.5e-5 * (1 + percent / 100 * _RAMP) * random.gamma(16, 1 / 16, tas.shape)
            write_field(
                folder / f"pr_{institute}_{model}.nc", ("pr", "kg m-2 s-1"), pr, grid, _MONTHS
            )
    if part == "mendlik":
        _write_regional_changes(folder / "regional.csv", random)


def _effects(count: int, spread: float, random: np.random.Generator) -> Floats:
    """With exactly the mean 0 and this spread, so that so few of them show the stated truth."""
    draws = random.standard_normal(count)
    return spread * (draws - draws.mean()) / draws.std(ddof=1)


def _write_regional_changes(path: Path, random: np.random.Generator) -> None:
    """25 runs of 13 regional under 8 driving models, with 5 variables in 8 regions and 4
    seasons."""
    places = [(region, season) for region in PRUDENCE for season in ("DJF", "MAM", "JJA", "SON")]
    gcm, rcm = np.arange(25) % 8, np.arange(25) % 13
    scores = random.normal(size=(8, 3))[gcm] + 0.5 * random.normal(size=(13, 3))[rcm]
    variables = {
        "tas": (1.5, 0.4),
        "pr_percent": (0, 4),
        "hurs": (-0.5, 0.8),
        "rsds": (0, 2),
        "wss": (0, 0.05),
    }
    columns: dict[str, list[object]] = {
        "model": [f"SYN-GCM{g + 1}" for g in gcm for _ in places],
        "rcm": [f"SYN-RCM{r + 1}" for r in rcm for _ in places],
        "member": [f"RCM{r + 1}" for r in rcm for _ in places],
        "region": [region for _ in gcm for region, _ in places],
        "season": [season for _ in gcm for _, season in places],
    }
    for name, (mean, spread) in variables.items():
        patterns = random.normal(size=(3, 1)) + 0.4 * random.normal(size=(3, len(places)))
        columns[name] = list(
            (
                mean + spread * (scores @ patterns + 0.5 * random.normal(size=(25, len(places))))
            ).ravel()
        )
    write_table(path, columns)
