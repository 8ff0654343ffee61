"""How large a candidate's differences from the reference are, component by component.

Four properties of each series are compared:

    noise        the log of the standard deviation of the model's residuals
    persistence  the correlation of successive anomalies, taken about the fixed predictors
    amplitude    the log of that of the first annual harmonic
    delay        its phase

Their variances come from leaving out each block of years in turn (the jackknife of Kuensch 1989,
without overlap), so they hold for seasonal and heavy-tailed noise. Intervals are Welch's.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import xarray as xr
from scipy import special

from climinfer.core.arrays import Bools, Floats
from climinfer.methods.compare.varx import Rows, Series, Varx
from climinfer.methods.compare.years import block_length, block_numbers
from climinfer.methods.shared.labels import labelled

SIZES = ("noise_sd_ratio", "persistence_difference", "cycle_amplitude_ratio", "cycle_delay")
NOISE, PERSISTENCE, AMPLITUDE, PHASE = range(len(SIZES))
_LEAST_BLOCKS = 5
_CLEAR_CYCLE = 0.25
"""With a larger relative error, a cycle is too faint to have an amplitude or phase to compare."""


class Properties(NamedTuple):
    values: Floats
    """(property, component)"""
    variances: Floats
    dof: int


def properties(model: Varx, series: Series) -> Properties:
    """The variances are missing if the series is too short for them."""
    rows, columns = model.rows(series), model.columns(series)
    fixed = np.concatenate([block for name, block in columns.items() if name != "ar"])

    def estimated(kept: Bools) -> Floats:
        return _estimated(rows, kept, rows.predictors[:, fixed], "cycle" in columns)

    values = estimated(np.ones(len(rows.steps), dtype=bool))
    blocks = block_numbers(rows.years, block_length(rows.year_count))
    count = int(blocks[-1]) + 1
    if count < _LEAST_BLOCKS:
        return Properties(values, np.full(values.shape, np.nan), 1)
    departures = np.array([estimated(blocks != block) for block in range(count)]) - values
    departures[:, PHASE] = _wrapped(departures[:, PHASE])
    variances = (count - 1) * departures.var(axis=0)
    faint = variances[AMPLITUDE] + variances[PHASE] > 2 * _CLEAR_CYCLE**2
    values[AMPLITUDE:, faint] = np.nan
    return Properties(values, variances, count - 1)


def _estimated(rows: Rows, kept: Bools, fixed: Floats, cycle: bool) -> Floats:
    """From some rows. With a `cycle`, the first two `fixed` predictors are its cosine and sine."""
    predictors, responses, fixed = rows.predictors[kept], rows.responses[kept], fixed[kept]
    values = np.full((len(SIZES), responses.shape[1]), np.nan)
    if (dof := len(responses) - predictors.shape[1]) > 0:
        residuals = responses - predictors @ np.linalg.lstsq(predictors, responses)[0]
        values[NOISE] = np.log((residuals**2).sum(axis=0) / dof) / 2
    coefficients = np.linalg.lstsq(fixed, responses)[0]
    anomalies = responses - fixed @ coefficients
    if (successive := np.diff(rows.steps[kept]) == 1).any():
        products = (anomalies[1:] * anomalies[:-1])[successive]
        values[PERSISTENCE] = products.mean(axis=0) / (anomalies**2).mean(axis=0)
    if cycle:
        cosine, sine = coefficients[:2]
        values[AMPLITUDE] = np.log(np.maximum(np.hypot(cosine, sine), 1e-300))
        values[PHASE] = np.arctan2(sine, cosine)
    return values


def differences(reference: Properties, candidate: Properties, level: float) -> Floats:
    """As (size, component, point): two ratios, a difference, and a delay in days."""
    variance = reference.variances + candidate.variances
    dof = variance**2 / sum(side.variances**2 / side.dof for side in (reference, candidate))
    half = special.stdtrit(dof, (1 + level) / 2) * np.sqrt(variance)
    difference = candidate.values - reference.values
    difference[PHASE] = _wrapped(difference[PHASE])
    sizes = np.stack([difference, difference - half, difference + half], axis=-1)
    sizes[[NOISE, AMPLITUDE]] = np.exp(sizes[[NOISE, AMPLITUDE]])
    sizes[PHASE] *= 365.25 / (2 * np.pi)
    return sizes


def against_reference(model: Varx, series: Sequence[Series], level: float) -> xr.Dataset:
    reference, *candidates = (properties(model, one) for one in series)
    sizes = [differences(reference, candidate, level) for candidate in candidates]
    meaning = "size of the candidate's difference; the delay is in days"
    return xr.Dataset(
        {"difference": labelled("pair property component point", sizes, meaning)},
        coords={"property": list(SIZES), "point": ["estimate", "lower", "upper"]},
    )


def _wrapped(angles: Floats) -> Floats:
    return (angles + np.pi) % (2 * np.pi) - np.pi
