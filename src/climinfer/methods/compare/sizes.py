"""How large a candidate's differences from the reference are, component by component.

This is climinfer's addition. Four properties of each series are compared. With e the residuals of
the model and v their degrees of freedom, and with a the anomalies about a fit on the fixed
predictors alone, in which the first annual harmonic is c cos + s sin, they are

    noise        log sqrt(sum(e^2) / v)
    persistence  mean(a[t] a[t-1]) / mean(a[t]^2)
    amplitude    log sqrt(c^2 + s^2)
    phase        atan2(s, c)

Their variances come from leaving out each block of years in turn (the jackknife of Kuensch 1989,
without overlap), so they hold for seasonal and heavy-tailed noise. Intervals are Welch's.
"""

from typing import NamedTuple

import numpy as np
from scipy import special

from climinfer.core.arrays import Bools, Floats
from climinfer.core.intervals import satterthwaite_dof, tail_shares
from climinfer.methods.compare.varx import Rows, Series, Varx
from climinfer.methods.compare.years import block_length, block_numbers

SIZES = ("noise_sd_ratio", "persistence_difference", "cycle_amplitude_ratio", "cycle_delay")
NOISE, PERSISTENCE, AMPLITUDE, PHASE = range(len(SIZES))
"""The places on the axis `property`."""
_LEAST_BLOCKS = 5
_CLEAR_CYCLE = 0.25
"""With a larger relative error, a cycle is too faint to have an amplitude or phase to compare."""
_LEAST_AMPLITUDE = 1e-300
"""Keeps the logarithm finite where there is no cycle at all."""
_DAYS_PER_RADIAN = 365.25 / (2 * np.pi)


class Properties(NamedTuple):
    """The four properties of one series, with their sampling variances."""

    values: Floats
    """(property, component); NaN for the cycle if the model has none, or if it is faint."""
    variances: Floats
    """(property, component); NaN if the series is too short."""
    dof: int
    """The degrees of freedom of the variances."""


def properties(model: Varx, series: Series) -> Properties:
    """With g blocks of years, and x[j] for a property estimated without block j,

        variance = (g - 1) / g * sum over j of (x[j] - mean(x))^2,

    which has g - 1 degrees of freedom.
    """
    rows = model.rows(series)
    columns = model.columns(series)
    fixed_columns = np.concatenate([block for name, block in columns.items() if name != "ar"])
    fixed = rows.predictors[:, fixed_columns]
    has_cycle = "cycle" in columns
    values = _property_values(rows, fixed, np.ones(len(rows.steps), dtype=bool), has_cycle)

    block_of_row = block_numbers(rows.years, block_length(rows.year_count))
    block_count = int(block_of_row[-1]) + 1
    if block_count < _LEAST_BLOCKS:
        return Properties(values, variances=np.full(values.shape, np.nan), dof=1)
    without_block = [
        _property_values(rows, fixed, block_of_row != block, has_cycle)
        for block in range(block_count)
    ]
    departures = np.array(without_block) - values  # (block, property, component)
    departures[:, PHASE] = _wrap_angles(departures[:, PHASE])
    variances = (block_count - 1) * departures.var(axis=0)

    # The errors of the log amplitude and of the phase are both relative to the amplitude.
    faint = variances[AMPLITUDE] + variances[PHASE] > 2 * _CLEAR_CYCLE**2
    values[AMPLITUDE, faint] = np.nan
    values[PHASE, faint] = np.nan
    return Properties(values, variances, dof=block_count - 1)


def _property_values(rows: Rows, fixed: Floats, kept: Bools, has_cycle: bool) -> Floats:
    """The formulas of the module's docstring, as (property, component).

    fixed: (row, fixed predictor). With a cycle, the first two are the first harmonic's cos and sin.
    kept: (row,), the rows to use.
    """
    predictors = rows.predictors[kept]
    responses = rows.responses[kept]
    fixed = fixed[kept]
    values = np.full((len(SIZES), responses.shape[1]), np.nan)

    dof = len(responses) - predictors.shape[1]
    if dof > 0:
        coefficients, *_ = np.linalg.lstsq(predictors, responses)
        residuals = responses - predictors @ coefficients
        values[NOISE] = np.log((residuals**2).sum(axis=0) / dof) / 2

    fixed_coefficients, *_ = np.linalg.lstsq(fixed, responses)
    anomalies = responses - fixed @ fixed_coefficients
    successive = np.diff(rows.steps[kept]) == 1
    if successive.any():
        lagged_products = (anomalies[1:] * anomalies[:-1])[successive]
        values[PERSISTENCE] = lagged_products.mean(axis=0) / (anomalies**2).mean(axis=0)

    if has_cycle:
        cosine, sine = fixed_coefficients[:2]
        values[AMPLITUDE] = np.log(np.maximum(np.hypot(cosine, sine), _LEAST_AMPLITUDE))
        values[PHASE] = np.arctan2(sine, cosine)
    return values


def differences(reference: Properties, candidate: Properties, level: float) -> Floats:
    """The candidate's properties less the reference's, with Welch's intervals.

    For variances V and V* with f and f* degrees of freedom, the limits are

        difference -+ t sqrt(V + V*),

    where t is Student's quantile with (V + V*)^2 / (V^2 / f + V*^2 / f*) degrees of freedom. The
    differences of logarithms are then turned into ratios, and that of the phases into days.

    Returns (property, component, point), where the points are the estimate and its lower and upper
    limit.
    """
    difference = candidate.values - reference.values
    difference[PHASE] = _wrap_angles(difference[PHASE])
    variance = reference.variances + candidate.variances
    welch_dof = satterthwaite_dof(
        (reference.variances, reference.dof), (candidate.variances, candidate.dof)
    )
    _, upper_share = tail_shares(level)
    half_width = special.stdtrit(welch_dof, upper_share) * np.sqrt(variance)

    sizes = np.stack([difference, difference - half_width, difference + half_width], axis=-1)
    sizes[[NOISE, AMPLITUDE]] = np.exp(sizes[[NOISE, AMPLITUDE]])
    sizes[PHASE] *= _DAYS_PER_RADIAN
    return sizes


def _wrap_angles(angles: Floats) -> Floats:
    """The same angles between -pi and pi."""
    return (angles + np.pi) % (2 * np.pi) - np.pi
