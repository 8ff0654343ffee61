"""One repeat of the numerical study of Wang et al. (2020), on synthetic margins."""

from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy import special, stats

from climinfer.core.arrays import Floats
from climinfer.core.noise import eruptions, red
from climinfer.core.seeds import generator
from climinfer.methods.extremes import assumptions, gev
from climinfer.methods.extremes.attribution import ESTIMATORS, Attribution
from climinfer.methods.extremes.calibration.fields import gaussian_copula, geometric_gaussian
from climinfer.methods.extremes.calibration.settings import ExtremesTrial
from climinfer.methods.extremes.changes import Changes
from climinfer.methods.extremes.signals import Smoothed, spline_basis
from climinfer.methods.shared.trials.outcome import Outcome, decision, interval


class _Index(NamedTuple):
    sites: int
    scale: float
    shape: float
    human: float
    natural: float
    """The sizes of the signals. For temperature they give CSE-I about the paper's spread."""
    scaled: bool = False
    """If so, the location is 1 and the signals are logarithms."""


_INDICES = {
    "TNn": _Index(48, 2.0, -0.15, 2.0, 1.6),
    "TXx": _Index(44, 1.1, -0.25, 1.45, 1.05),
    "Rx1day": _Index(48, 0.22, 0.15, 0.25, 0.2, True),
}
_SLOW_MEMORY = 0.9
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


class _Truth(NamedTuple):
    scales: Floats
    shapes: Floats
    human: Floats
    natural: Floats
    """The signals, as (site, year)."""
    basis: Floats


def _truth(settings: ExtremesTrial) -> _Truth:
    index, years = _INDICES[settings.index], np.arange(2011 - settings.years, 2011)
    variation = generator(0, "margins").uniform(-1, 1, (4, settings.sites or index.sites))
    human = np.outer(index.human * (1 + 0.3 * variation[2]), np.linspace(0, 1, len(years)) ** 2)
    natural = -np.outer(
        index.natural * (1 + 0.3 * variation[3]), eruptions(years, {1964: 0.8, 1983: 0.7, 1992: 1})
    )
    basis = spline_basis(years, 5)
    return _Truth(
        index.scale * (1 + 0.2 * variation[0]),
        index.shape + 0.05 * variation[1],
        human @ basis @ basis.T,
        natural @ basis @ basis.T,
        basis,
    )


def simulated(settings: ExtremesTrial, random: np.random.Generator) -> Attribution:
    """Both true factors are 1."""
    scales, shapes, human, natural, basis = _truth(settings)
    sites, years = human.shape
    distances, fields = _region(sites, settings.dependence)

    def runs(signal: Floats, count: int) -> Floats:
        gumbel = fields[random.integers(len(fields), size=(years, count))]
        if settings.memory or settings.slow:
            normal = red(special.ndtri_exp(-np.exp(-gumbel)), settings.memory)
            mode = red(random.standard_normal((years, count, 1)), _SLOW_MEMORY)
            normal = np.sqrt(1 - settings.slow) * normal + np.sqrt(settings.slow) * mode
            gumbel = -np.log(-special.log_ndtr(normal))
        weather = np.moveaxis(scales * gev.from_gumbel(gumbel, shapes), 2, 0)
        scaled = _INDICES[settings.index].scaled
        return signal[..., None] + (np.log1p(weather) if scaled else weather)

    observed = runs(human + natural, 1)[..., 0]
    if settings.missing:
        chance = 3 * settings.missing * np.linspace(1, 0, years) ** 2
        observed[random.random(observed.shape) < chance] = np.nan
    located = distances if "cse" in settings.estimators and sites > 1 else None
    if settings.given:
        return Attribution(observed, np.stack([human, natural], 2), (), np.zeros((2, 0)), located)
    ensembles = tuple(
        Smoothed.of(runs(signal, settings.members), basis) for signal in (human + natural, natural)
    )
    contrast = np.array([[1.0, -1], [0, 1]])
    return Attribution(observed, np.zeros((sites, years, 2)), ensembles, contrast, located)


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
    corrected = attribution.corrected_limits(level)
    for k, signal in enumerate(("ANT", "NAT")):
        yield interval(f"{signal}, corrected", 1, corrected[k], True)
        for j, estimator in enumerate(ESTIMATORS[: 1 + ("cse" in settings.estimators)]):
            yield interval(
                f"{signal}, {estimator}", 1, [attribution.factors[j, k], *limits[:, j, k]]
            )
    yield decision("ANT detected", corrected[0, 1] > 0, False)
    yield from _changes(settings, attribution, level, random)

    slope, variance = assumptions.scale_trend(attribution)
    yield decision("scale changes", variance.p_value(slope) < 1 - level, True)
    p_value = assumptions.factor_scatter(attribution, random).p_value
    yield decision("sites disagree", np.nan if np.isnan(p_value) else p_value < 1 - level, True)


def _changes(
    settings: ExtremesTrial, attribution: Attribution, level: float, random: np.random.Generator
) -> Iterator[Outcome]:
    """Those due to ANT, from the first ten years to the last."""
    truth, scaled = _truth(settings), _INDICES[settings.index].scaled
    sites, years = truth.human.shape
    before, after = np.arange(years) < 10, np.arange(years) >= years - 10
    shifts = truth.human[:, after].mean(axis=1) - truth.human[:, before].mean(axis=1)
    law = stats.genextreme(-truth.shapes, scaled, truth.scales)
    event = law.isf(1 / settings.return_period)
    if scaled:
        earlier = np.exp((truth.human + truth.natural)[:, before].mean(axis=1))
        rises, periods = earlier * event * np.expm1(shifts), 1 / law.sf(event / np.exp(shifts))
    else:
        rises, periods = shifts, 1 / law.sf(event - shifts)
    changes = Changes(
        attribution, np.full(sites, 1 / sites), before, after, settings.return_period, level, scaled
    )
    yield interval("level change", rises.mean(), changes.mean_level_change(0, random), True)
    median = np.sort(periods)[(sites - 1) // 2]
    yield interval("return period", median, changes.median_later_period(0, random), True)
