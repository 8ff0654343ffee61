"""Observations and ensembles like those of Wang et al. (2020), section 4, with a known truth.

The dependence between sites is the paper's. The margins and signals are synthetic, where the
paper's are fitted to a climate model.
"""

from functools import cache
from typing import NamedTuple

import numpy as np

from climinfer.core.arrays import Floats
from climinfer.core.noise import eruptions, red
from climinfer.core.seeds import generator
from climinfer.methods.extremes import gev
from climinfer.methods.extremes.attribution import Attribution
from climinfer.methods.extremes.calibration.fields import (
    gaussian_copula,
    geometric_gaussian,
    gumbel_to_normal,
    normal_to_gumbel,
)
from climinfer.methods.extremes.calibration.settings import ExtremesTrial
from climinfer.methods.extremes.signals import fit_ensemble, spline_basis

SIGNALS = ("ANT", "NAT")


class _Index(NamedTuple):
    """The typical site of one kind of extreme, about which the sites vary."""

    sites: int
    scale: float
    shape: float
    human: float
    natural: float
    """The sizes of the signals. For temperature they give CSE-I about the paper's spread."""
    scaled: bool = False


class _Reaches(NamedTuple):
    """The ranges of the two kinds of field, in miles."""

    max_stable: float
    copula: float


_INDICES = {
    "TNn": _Index(sites=48, scale=2.0, shape=-0.15, human=2.0, natural=1.6),
    "TXx": _Index(sites=44, scale=1.1, shape=-0.25, human=1.45, natural=1.05),
    "Rx1day": _Index(sites=48, scale=0.22, shape=0.15, human=0.25, natural=0.2, scaled=True),
}
_REACHES = {
    "moderate": _Reaches(max_stable=2100, copula=630),
    "strong": _Reaches(max_stable=4200, copula=1120),
}
_EXTREMAL_BOUND = 1.96
"""The paper's limit of the extremal coefficient far apart, where 2 would be independence."""
_BOX_MILES = (345.0, 283.0)
"""The height and width of a box of 5 degrees, at 35 N."""
_COLUMNS_PER_ROW = 1.7
_POOLED_FIELDS = 20_000
_LAST_YEAR = 2010
_KNOT_YEARS = 5
_ERUPTIONS = {1964: 0.8, 1983: 0.7, 1992: 1}
"""The year and size of each volcanic pulse."""
_SLOW_MEMORY = 0.9


class Truth(NamedTuple):
    """The margins and signals that all repeats of a scenario share."""

    scales: Floats
    """(site,)"""
    shapes: Floats
    """(site,)"""
    human: Floats
    """The signal ANT, as (site, year)."""
    natural: Floats
    """The signal NAT, as (site, year)."""
    basis: Floats
    """The splines in whose span the signals lie, as (year, term)."""
    scaled: bool
    """If so, the weather has a location of 1, and exp(signal) multiplies it. Otherwise its location
    is 0, and the signal is added."""


class _Region(NamedTuple):
    """A plane grid of boxes, and its weather."""

    distances: Floats
    """In miles, as (site, site)."""
    fields: Floats
    """A pool of independent Gumbel fields to draw the years from, as (field, site)."""


def scenario_truth(settings: ExtremesTrial) -> Truth:
    """ANT grows with the square of time, and NAT is the cooling after three eruptions."""
    index = _INDICES[settings.index]
    years = np.arange(_LAST_YEAR + 1 - settings.years, _LAST_YEAR + 1)
    variations = generator(0, "margins").uniform(-1, 1, (4, settings.sites or index.sites))
    scale_variation, shape_variation, human_variation, natural_variation = variations
    human_sizes = index.human * (1 + 0.3 * human_variation)
    natural_sizes = index.natural * (1 + 0.3 * natural_variation)
    human = np.outer(human_sizes, np.linspace(0, 1, len(years)) ** 2)
    natural = -np.outer(natural_sizes, eruptions(years, _ERUPTIONS))
    basis = spline_basis(years, _KNOT_YEARS)
    return Truth(
        scales=index.scale * (1 + 0.2 * scale_variation),
        shapes=index.shape + 0.05 * shape_variation,
        human=human @ basis @ basis.T,
        natural=natural @ basis @ basis.T,
        basis=basis,
        scaled=index.scaled,
    )


def simulate(settings: ExtremesTrial, random: np.random.Generator) -> Attribution:
    """One run under ALL forcings as the observations, and ensembles under ALL and NAT.

    Both true factors are 1.
    """
    truth = scenario_truth(settings)
    sites, years = truth.human.shape
    region = _region(sites, settings.dependence)
    all_forcings = truth.human + truth.natural

    def runs(signal: Floats, members: int) -> Floats:
        return signal[..., None] + _weather(settings, truth, region, members, random)

    observed = runs(all_forcings, 1).squeeze(axis=2)
    if settings.missing:
        # The chance of a gap falls to 0 along a parabola, whose mean is a third of its start.
        chance = 3 * settings.missing * np.linspace(1, 0, years) ** 2
        observed[random.random(observed.shape) < chance] = np.nan
    distances = region.distances if "cse" in settings.estimators and sites > 1 else None

    if settings.given:
        return Attribution(
            observed=observed,
            given=np.stack([truth.human, truth.natural], axis=2),
            ensembles=(),
            contrast=np.zeros((len(SIGNALS), 0)),
            distances=distances,
        )
    all_ensemble = fit_ensemble(runs(all_forcings, settings.members), truth.basis)
    natural_ensemble = fit_ensemble(runs(truth.natural, settings.members), truth.basis)
    return Attribution(
        observed=observed,
        given=np.zeros((sites, years, len(SIGNALS))),
        ensembles=(all_ensemble, natural_ensemble),
        contrast=np.array([[1.0, -1], [0, 1]]),  # ANT is ALL minus NAT.
        distances=distances,
    )


def _weather(
    settings: ExtremesTrial,
    truth: Truth,
    region: _Region,
    members: int,
    random: np.random.Generator,
) -> Floats:
    """The extremes without any signal, as (site, year, member); logarithms if they are scaled."""
    years = settings.years
    gumbels = region.fields[random.integers(len(region.fields), size=(years, members))]
    if settings.memory or settings.slow:
        # Memory and the slow mode are added on the normal scale, where they keep the margins.
        local = red(gumbel_to_normal(gumbels), settings.memory)
        mode = red(random.standard_normal((years, members, 1)), _SLOW_MEMORY)
        normals = np.sqrt(1 - settings.slow) * local + np.sqrt(settings.slow) * mode
        gumbels = normal_to_gumbel(normals)
    weather = np.moveaxis(truth.scales * gev.from_gumbel(gumbels, truth.shapes), 2, 0)
    return np.log1p(weather) if truth.scaled else weather


@cache
def _region(sites: int, dependence: str) -> _Region:
    """As in the paper, half the fields are max-stable, and half from a Gaussian copula."""
    columns = round(np.sqrt(_COLUMNS_PER_ROW * sites))
    rows_and_columns = np.column_stack(np.divmod(np.arange(sites), columns))
    places = rows_and_columns * _BOX_MILES
    distances = np.linalg.norm(places[:, None] - places, axis=-1)

    random = generator(0, "fields")
    reaches, half = _REACHES[dependence], _POOLED_FIELDS // 2
    max_stable = geometric_gaussian(distances, reaches.max_stable, _EXTREMAL_BOUND, half, random)
    copula = gaussian_copula(distances, reaches.copula, half, random)
    return _Region(distances=distances, fields=np.vstack([max_stable, copula]))
