"""One repeat of the numerical study of Wang et al. (2020), on synthetic margins."""

from collections.abc import Iterator
from functools import cache

import numpy as np
from scipy import special

from climinfer.calibration.outcome import Outcome, decision, interval
from climinfer.calibration.settings import ExtremesTrial
from climinfer.calibration.spatial_extremes import gaussian_copula, geometric_gaussian
from climinfer.core.arrays import Floats
from climinfer.core.noise import eruptions, red
from climinfer.core.seeds import generator
from climinfer.methods.extremes import gev
from climinfer.methods.extremes.attribution import ESTIMATORS, Attribution
from climinfer.methods.extremes.signals import Smoothed, spline_basis

_INDICES = {"TNn": (48, 2.0, -0.15, 2.0, 1.6), "TXx": (44, 1.1, -0.25, 1.45, 1.05)}
"""Sites, scale, shape, and the sizes of ANT and NAT, which give CSE-I about the paper's spread."""
_REACHES = {"moderate": (2100, 630), "strong": (4200, 1120)}
"""In miles, of the max-stable process and of the copula."""
_FIELDS = 20_000


@cache
def _region(sites: int, dependence: str) -> tuple[Floats, Floats]:
    """The distances between 5-degree boxes, and a pool of independent fields to draw years from."""
    places = np.column_stack(np.divmod(np.arange(sites), round(np.sqrt(1.7 * sites)))) * [
        345.0,
        283.0,
    ]
    distances, random = np.linalg.norm(places[:, None] - places, axis=-1), generator(0, "fields")
    stable, copula = _REACHES[dependence]
    fields = [
        geometric_gaussian(distances, stable, 1.96, _FIELDS // 2, random),
        gaussian_copula(distances, copula, _FIELDS // 2, random),
    ]
    return distances, np.vstack(fields)


def simulated(settings: ExtremesTrial, random: np.random.Generator) -> Attribution:
    """Both true factors are 1."""
    sites, scale, shape, human_size, natural_size = _INDICES[settings.index]
    sites, years = settings.sites or sites, np.arange(2011 - settings.years, 2011)
    (distances, fields), basis = _region(sites, settings.dependence), spline_basis(years, 5)
    variation = generator(0, "margins").uniform(-1, 1, (4, sites))
    scales, shapes = scale * (1 + 0.2 * variation[0]), shape + 0.05 * variation[1]
    human = np.outer(human_size * (1 + 0.3 * variation[2]), np.linspace(0, 1, len(years)) ** 2)
    natural = -np.outer(
        natural_size * (1 + 0.3 * variation[3]),
        eruptions(years, {1964: 0.8, 1983: 0.7, 1992: 1}),
    )
    human, natural = (signal @ basis @ basis.T for signal in (human, natural))

    def runs(signal: Floats, count: int) -> Floats:
        gumbel = fields[random.integers(len(fields), size=(len(years), count))]
        if settings.memory:
            gumbel = -np.log(
                -special.log_ndtr(red(special.ndtri_exp(-np.exp(-gumbel)), settings.memory))
            )
        return signal[..., None] + np.moveaxis(scales * gev.from_gumbel(gumbel, shapes), 2, 0)

    return Attribution(
        runs(human + natural, 1)[..., 0],
        np.zeros((sites, len(years), 2)),
        tuple(
            Smoothed.of(runs(signal, settings.members), basis)
            for signal in (human + natural, natural)
        ),
        np.array([[1.0, -1], [0, 1]]),
        distances if "cse" in settings.estimators and sites > 1 else None,
    )


def trial(settings: ExtremesTrial, level: float, random: np.random.Generator) -> Iterator[Outcome]:
    attribution = simulated(settings, random)
    limits = np.full((2, *attribution.factors.shape), np.nan)
    if bootstrap := settings.bootstrap:
        draws = np.concatenate(
            [attribution.bootstrap_round(bootstrap, random) for _ in range(bootstrap.signals)]
        )
        for k, own in enumerate(draws.swapaxes(0, 1)):
            if len(own := own[~np.isnan(own[:, 0])]):
                limits[:, k] = np.quantile(own, [(1 - level) / 2, (1 + level) / 2], axis=0)
    corrected = attribution.corrected.with_limits(level)
    for k, signal in enumerate(("ANT", "NAT")):
        yield interval(f"{signal}, corrected", 1, corrected[k], True)
        for j, estimator in enumerate(ESTIMATORS[: 1 + ("cse" in settings.estimators)]):
            yield interval(
                f"{signal}, {estimator}", 1, [attribution.factors[j, k], *limits[:, j, k]]
            )
    yield decision("ANT detected", corrected[0, 1] > 0, False)
