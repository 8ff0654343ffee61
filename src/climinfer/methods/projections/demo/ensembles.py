"""An unbalanced ensemble of European projections with known variances."""

from itertools import product
from pathlib import Path

import numpy as np

from climinfer.core.arrays import Floats
from climinfer.core.seeds import generator
from climinfer.io.grids import Rectilinear
from climinfer.methods.projections.demo.layout import REGIONAL_TABLE, ensemble_design
from climinfer.methods.shared.demo_files import write_field, write_table
from climinfer.prepare.named_regions import PRUDENCE

# The truth for annual mean temperature, in kelvin, from 1971-2000 to 2070-2099.
CHANGE = 3.0
SD_FAMILY = 0.6
SD_MODEL = 0.5
SD_MEMBER = 0.25
SD_YEAR = 0.8
_REFERENCE_YEARS = 30

_MONTHS = np.arange(1971 * 12, 2100 * 12)
_RAMP = (_MONTHS // 12 - 1985.5)[:, None] / 99
"""As (month, 1). Its mean is 0 in the first period and 1 in the second."""
_SUMMER = -np.cos(np.pi * (_MONTHS[:, None] + 0.5) / 6)
"""As (month, 1), from -1 in midwinter to 1 in midsummer."""

_REGIONAL_RUNS = 25
_GCMS = 8
_RCMS = 13
_PATTERNS = 3
_REGIONAL_VARIABLES = {
    "tas": (1.5, 0.4),
    "pr_percent": (0, 4),
    "hurs": (-0.5, 0.8),
    "rsds": (0, 2),
    "wss": (0, 0.05),
}
"""The mean and the scale of each one's change."""


def write(folder: Path, part: str) -> None:
    """Write the files that `layout.FILES` lists under `part`."""
    random = generator(0, part)
    models = ensemble_design(part)
    institutes = list(dict.fromkeys(model.institute for model in models))
    family_effects = _exact_effects(len(institutes), SD_FAMILY, random)
    model_effects = _exact_effects(len(models), SD_MODEL, random)
    # The noise of the reference period's mean is part of a member's effect.
    sd_member = np.sqrt(SD_MEMBER**2 - SD_YEAR**2 / _REFERENCE_YEARS)
    for place, model in enumerate(models):
        grid = Rectilinear.from_edges(  # As with real models, the grids differ.
            np.linspace(35, 71, 7 + place % 3), np.linspace(-12, 32, 7 + place % 4)
        )
        south = (53 - grid.lat) / 18  # From -1 at the northern edge to 1 at the southern.
        family_effect = family_effects[institutes.index(model.institute)]
        member_effects = random.normal(0, sd_member, (model.members, 1, 1))
        change = CHANGE + family_effect + model_effects[place] + member_effects
        contrast = random.normal(0.9, 0.5)
        drying = random.normal(-15, 9)
        tas = _temperature(change, contrast, south, random)
        write_field(folder / model.file("tas"), ("tas", "K"), tas, grid, _MONTHS)
        if part == "ensemble":
            pr = _precipitation(change, drying, south, random)
            write_field(folder / model.file("pr"), ("pr", "kg m-2 s-1"), pr, grid, _MONTHS)
    if part == "mendlik":
        _write_regional_changes(folder / REGIONAL_TABLE, random)


def _exact_effects(count: int, spread: float, random: np.random.Generator) -> Floats:
    """Draws with exactly the mean 0 and this spread, so that even a few show the stated truth."""
    draws = random.standard_normal(count)
    return spread * (draws - draws.mean()) / draws.std(ddof=1)


def _temperature(
    change: Floats, contrast: float, south: Floats, random: np.random.Generator
) -> Floats:
    """One model's fields, as (member, month, cell).

    change: (member, 1, 1), the warming of the annual mean.
    contrast: the further warming of southern summers and northern winters.
    south: (cell,)
    """
    years = len(_MONTHS) // 12
    weather = random.normal(0, SD_YEAR, (len(change), years, 1)).repeat(12, axis=1)
    bias = random.normal()
    climate = 281 + 7 * south + 9 * _SUMMER + bias
    warming = (change + contrast * _SUMMER * south) * _RAMP
    tas = climate + warming + weather
    return tas + random.normal(0, 0.4, tas.shape)


def _precipitation(
    change: Floats, drying: float, south: Floats, random: np.random.Generator
) -> Floats:
    """The same for precipitation, which rises by 1.5% per kelvin of `change`.

    drying: the further change in percent at the southern edge; summer has half of it everywhere.
    """
    percent = 1.5 * change + drying * (south + _SUMMER / 2)
    mean = 2.5e-5 * (1 + percent / 100 * _RAMP)
    return mean * random.gamma(16, 1 / 16, mean.shape)  # Noise of mean 1 and sd 1/4.


def _write_regional_changes(path: Path, random: np.random.Generator) -> None:
    """A table with a row for each regional run, region and season, and a column for each variable.

    The changes are a few patterns plus noise. A run's scores on them are its GCM's plus its RCM's.
    """
    gcm_of_run = np.arange(_REGIONAL_RUNS) % _GCMS
    rcm_of_run = np.arange(_REGIONAL_RUNS) % _RCMS
    gcm_scores = random.normal(size=(_GCMS, _PATTERNS))
    rcm_scores = 0.5 * random.normal(size=(_RCMS, _PATTERNS))
    scores = gcm_scores[gcm_of_run] + rcm_scores[rcm_of_run]

    places = list(product(PRUDENCE, ("DJF", "MAM", "JJA", "SON")))
    gcm_of_row = gcm_of_run.repeat(len(places))
    rcm_of_row = rcm_of_run.repeat(len(places))
    place_of_row = places * _REGIONAL_RUNS
    columns: dict[str, list[object]] = {
        "model": [f"SYN-GCM{gcm + 1}" for gcm in gcm_of_row],
        "rcm": [f"SYN-RCM{rcm + 1}" for rcm in rcm_of_row],
        "member": [f"RCM{rcm + 1}" for rcm in rcm_of_row],
        "region": [region for region, _ in place_of_row],
        "season": [season for _, season in place_of_row],
    }
    for variable, (mean, scale) in _REGIONAL_VARIABLES.items():
        everywhere = random.normal(size=(_PATTERNS, 1))
        patterns = everywhere + 0.4 * random.normal(size=(_PATTERNS, len(places)))
        noise = 0.5 * random.normal(size=(_REGIONAL_RUNS, len(places)))
        changes = mean + scale * (scores @ patterns + noise)
        columns[variable] = list(changes.ravel())
    write_table(path, columns)
