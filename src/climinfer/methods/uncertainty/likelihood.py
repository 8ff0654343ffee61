"""The log-likelihood of family + model + member + year, and its gradient.

Year t of member k of model j in family i is (Mendlik 2016, equation 15.1 and section 15.4)

    y_ijkt = change + family_i + model_ij + member_ijk + year_ijkt.

The effects are independent with mean zero. All are normal but the model's, which is skew-normal:

    model = eta (|Z| - sqrt(2 / pi)) + sqrt(rho) Z',    Z and Z' standard normal.

This is omega times equation 13.2, less its mean: eta = omega delta, rho = omega^2 (1 - delta^2).
The parameter vector theta holds the effect's variance and a tilt in their place, from which

    eta = tilt sqrt(var_model / (1 - 2 / pi)),    rho = var_model (1 - tilt^2).

So tilt^2 is the share of var_model that comes from |Z|.

The thesis writes a family's density with a multivariate normal CDF (equation 15.6). climinfer gets
the same density from an integral in one dimension:

1. A run of n years enters through its mean, whose variance about its model is
   v = var_member + var_year / n, and through its sum of squares.
2. A model's runs reduce to their mean m with the weights 1 / v, whose noise has the variance
   V = 1 / sum(1 / v). What they differ by says nothing of the model's effect (`_add_runs`).
3. So r = m - change + eta sqrt(2 / pi) is the family's effect b plus a skew-normal. With
   q = rho + V, s = q + eta^2 and a = eta / sqrt(q s), its density given b is
   2 N(r - b; s) Phi(a (r - b)), as in equation 13.1.
4. One integral over b is left for each family (`_family_density`).

N(x; v) is the normal density of mean 0 and variance v, and Phi the standard normal CDF.
A name `by_x` is a derivative with respect to x.
"""

import math
from typing import NamedTuple

import numpy as np

from climinfer.core.arrays import Floats, Ints
from climinfer.core.compiled import kernel

CHANGE, FAMILY, MODEL, MEMBER, TILT, YEAR = range(6)
"""Places in the parameter vector theta. FAMILY, MODEL, MEMBER and YEAR hold variances, and
theta[YEAR:] is either one variance or one for each family. TILT, in -1..1, sets the skewness of the
models' effects to MOST_SKEWNESS tilt^3."""
RUN_YEARS, RUN_MEAN, RUN_SQUARES = range(3)
"""Columns of a table of runs: the number of years, their mean, and the sum of squares about it."""
_BY_R, _BY_S, _BY_A = range(3)
"""Rows of a table of derivatives with respect to each model's r, s and a."""

HALF_NORMAL_MEAN = math.sqrt(2 / math.pi)
HALF_NORMAL_SD = math.sqrt(1 - 2 / math.pi)
MOST_SKEWNESS = (4 - math.pi) / 2 * (HALF_NORMAL_MEAN / HALF_NORMAL_SD) ** 3
"""The skewness of |Z|, about 0.995: equation 15.3 at delta = 1, with sqrt(2 / pi) where it has
sqrt(2 pi)."""

_LOG_2PI = math.log(2 * math.pi)
_MOST_NEWTON_STEPS = 30
_NEGLIGIBLE_LOG_HEIGHT = -24
"""The integral stops where the logarithm of the integrand is this far below its peak."""


class Evaluation(NamedTuple):
    """The log-likelihood at one theta."""

    value: float
    gradient: Floats
    """(parameter,)"""
    change_variance: float
    """The variance of the generalised least-squares estimate of the change."""


class _Pooled(NamedTuple):
    """Each model's runs, reduced to their weighted mean."""

    means: Floats
    """m, as (model,)"""
    noise: Floats
    """V, as (model,)"""
    run_variances: Floats
    """v, as (run,)"""
    year_places: Ints
    """Where theta has each model's yearly variance, as (model,)."""


@kernel
def log_likelihood(
    theta: Floats, runs: Floats, model_starts: Ints, family_starts: Ints, restricted: bool
) -> Evaluation:
    """The sum over the families of the logarithm of equation 15.6, by steps 1 to 4 above.

    `restricted` adds log(2 pi C) / 2, where C is the variance of the estimated change. Without
    skew, that gives the restricted likelihood (REML).

    theta: (parameter,)
    runs: (run, 3), sorted by family and model; see RUN_YEARS.
    model_starts: (model + 1,), each model's first run, and then the number of runs.
    family_starts: (family + 1,), each family's first model, and then the number of models.
    """
    pooled = _pool_runs(theta, runs, model_starts, family_starts)
    models = len(pooled.means)
    sd_model = math.sqrt(theta[MODEL])
    eta = theta[TILT] * sd_model / HALF_NORMAL_SD
    rho = theta[MODEL] * (1 - theta[TILT] ** 2)
    r = pooled.means - theta[CHANGE] + eta * HALF_NORMAL_MEAN
    q = rho + pooled.noise
    s = q + eta**2
    a = eta / np.sqrt(q * s)

    value = 0.0
    gradient = np.zeros(len(theta))
    slopes = np.zeros((3, models))
    for i in range(len(family_starts) - 1):
        family = slice(family_starts[i], family_starts[i + 1])
        log_density, by_var_family = _family_density(
            r[family], s[family], a[family], theta[FAMILY], slopes[:, family]
        )
        value += log_density
        gradient[FAMILY] += by_var_family

    # The chain rule, from r, s and a back to the change, eta, rho and V.
    by_eta = by_rho = 0.0
    by_noise = np.zeros(models)
    for j in range(models):
        by_r, by_a = slopes[_BY_R, j], slopes[_BY_A, j]
        by_s = slopes[_BY_S, j] - by_a * a[j] / (2 * s[j])
        by_q = by_s - by_a * a[j] / (2 * q[j])
        gradient[CHANGE] -= by_r
        by_eta += by_r * HALF_NORMAL_MEAN + 2 * eta * by_s + by_a / math.sqrt(q[j] * s[j])
        by_rho += by_q
        by_noise[j] = by_q

    change_variance = _change_variance(
        theta, pooled.noise, family_starts, restricted, gradient, by_noise
    )
    value = _add_runs(value, theta, runs, model_starts, pooled, slopes[_BY_R], by_noise, gradient)
    if restricted:
        value += (_LOG_2PI + math.log(change_variance)) / 2

    # And from eta and rho back to var_model and the tilt.
    gradient[MODEL] += by_rho * (1 - theta[TILT] ** 2)
    if eta != 0:
        gradient[MODEL] += by_eta * eta / (2 * theta[MODEL])
        gradient[TILT] = (
            by_eta * sd_model / HALF_NORMAL_SD - 2 * by_rho * theta[MODEL] * theta[TILT]
        )
    return Evaluation(value, gradient, change_variance)


@kernel
def _pool_runs(theta: Floats, runs: Floats, model_starts: Ints, family_starts: Ints) -> _Pooled:
    """v = var_member + var_year / n, V = 1 / sum(1 / v) and m = V sum(run's mean / v)."""
    models = len(model_starts) - 1
    year_places = np.full(models, YEAR)
    if len(theta) > YEAR + 1:
        for i in range(len(family_starts) - 1):
            year_places[family_starts[i] : family_starts[i + 1]] += i

    # The floor lets a model of one exact value, as in `lm`, pass through unchanged.
    floor = 1e-12 * theta[MODEL]
    means = np.zeros(models)
    noise = np.zeros(models)
    run_variances = np.zeros(len(runs))
    for j in range(models):
        precision = weighted_sum = 0.0
        for k in range(model_starts[j], model_starts[j + 1]):
            v = max(theta[MEMBER] + theta[year_places[j]] / runs[k, RUN_YEARS], floor)
            run_variances[k] = v
            precision += 1 / v
            weighted_sum += runs[k, RUN_MEAN] / v
        noise[j] = 1 / precision
        means[j] = weighted_sum * noise[j]
    return _Pooled(means, noise, run_variances, year_places)


@kernel
def _add_runs(
    value: float,
    theta: Floats,
    runs: Floats,
    model_starts: Ints,
    pooled: _Pooled,
    by_mean: Floats,
    by_noise: Floats,
    gradient: Floats,
) -> float:
    """`value` plus the log density of all that the model means m leave out.

    For one model, whose runs have n years and the sums of squares S, that density is

        sqrt(2 pi V) prod_runs N(run's mean - m; v) / sqrt(n)
                               (2 pi var_year)^(-(n - 1) / 2) exp(-S / (2 var_year)).

    The derivatives by var_member and var_year are added to `gradient`. They include those through
    m and V, for which `by_mean` and `by_noise`, each (model,), are the derivatives of the rest of
    the likelihood.
    """
    for j in range(len(pooled.means)):
        noise = pooled.noise[j]
        year = pooled.year_places[j]
        var_year = theta[year]
        value += (_LOG_2PI + math.log(noise)) / 2
        for k in range(model_starts[j], model_starts[j + 1]):
            n = runs[k, RUN_YEARS]
            v = pooled.run_variances[k]
            departure = runs[k, RUN_MEAN] - pooled.means[j]
            value -= (_LOG_2PI + math.log(v * n) + departure**2 / v) / 2
            direct = (departure**2 + noise - v) / 2
            through_pooling = noise * (by_noise[j] * noise - by_mean[j] * departure)
            by_v = (direct + through_pooling) / v**2
            gradient[MEMBER] += by_v
            gradient[year] += by_v / n
            if n > 1:
                scaled_squares = runs[k, RUN_SQUARES] / var_year
                value -= ((n - 1) * (_LOG_2PI + math.log(var_year)) + scaled_squares) / 2
                gradient[year] += (scaled_squares - n + 1) / (2 * var_year)
    return value


@kernel
def _change_variance(
    theta: Floats,
    noise: Floats,
    family_starts: Ints,
    restricted: bool,
    gradient: Floats,
    by_noise: Floats,
) -> float:
    """C = 1 / sum(w), the variance of the generalised least-squares estimate of the change.

    A family has the weight w = 1 / (var_family + 1 / p), with p = sum(1 / (var_model + V)) over its
    models. If `restricted`, the derivatives of log(C) / 2 are added to `gradient` and `by_noise`.

    noise, by_noise: (model,)
    """
    families = len(family_starts) - 1
    p = np.zeros(families)
    for i in range(families):
        p[i] = np.sum(1 / (theta[MODEL] + noise[family_starts[i] : family_starts[i + 1]]))
    w = 1 / (theta[FAMILY] + 1 / p)
    variance = 1 / w.sum()
    if restricted:
        for i in range(families):
            gradient[FAMILY] += variance * w[i] ** 2 / 2
            for j in range(family_starts[i], family_starts[i + 1]):
                slope = variance * (w[i] / p[i] / (theta[MODEL] + noise[j])) ** 2 / 2
                gradient[MODEL] += slope
                by_noise[j] += slope
    return variance


@kernel
def _family_density(
    r: Floats, s: Floats, a: Floats, var_family: float, slopes: Floats
) -> tuple[float, float]:
    """The log density of one family's model means, and its derivative by var_family.

    The density is the integral over b of N(b; var_family) g(b), where

        g(b) = prod_j 2 N(r_j - b; s_j) Phi(a_j (r_j - b)).

    The normal factors alone integrate in closed form, and leave a normal distribution for b,
    written b = centre + spread z. The mean of prod_j 2 Phi(...) over z is 1 without skew, and is
    otherwise found by the trapezoid rule. Each derivative is a mean over the same nodes: that of
    the derivative of log g for r, s and a, and that of g'' / (2 g) for var_family.

    r, s, a: (model,)
    slopes: (3, model), overwritten with the derivatives by r, s and a.
    """
    models = len(r)
    value = precision = weighted_sum = steepness = 0.0
    for j in range(models):
        precision += 1 / s[j]
        weighted_sum += r[j] / s[j]
        value -= (_LOG_2PI + math.log(s[j]) + r[j] ** 2 / s[j]) / 2
        steepness += a[j] ** 2
    effect_variance = var_family / (1 + var_family * precision)
    value += (effect_variance * weighted_sum**2 - math.log1p(var_family * precision)) / 2
    centre = effect_variance * weighted_sum
    spread = math.sqrt(effect_variance)

    skewed = steepness > 0
    if skewed:
        mode, log_peak = _mode(r, a, centre, spread)
        # A trapezoid rule with steps as wide as the sharpest feature errs by about exp(-2 pi^2).
        step = max(0.9 / math.sqrt(1 + effect_variance * steepness), 1e-3)
    else:
        # The derivatives are then quadratic in z, so the two nodes at -1 and 1 are exact.
        mode = log_peak = 0.0
        step = 2.0

    slopes[:] = 0
    hazards = np.zeros(models)
    total_weight = by_var_family = 0.0
    for direction in (-1, 1):
        z = mode + direction * step / 2
        while True:
            b = centre + spread * z
            log_height = -(z**2) / 2 - log_peak
            if skewed:
                for j in range(models):
                    log_cdf, hazards[j] = _log_cdf(a[j] * (r[j] - b))
                    log_height += log_cdf
            weight = math.exp(log_height)
            # These sum to -(log g)' and (log g)'', and g'' / g = slope^2 + curvature.
            slope = curvature = 0.0
            for j in range(models):
                residual = r[j] - b
                by_r = a[j] * hazards[j] - residual / s[j]
                slopes[_BY_R, j] += weight * by_r
                slopes[_BY_S, j] += weight * (residual * residual / s[j] - 1) / (2 * s[j])
                slopes[_BY_A, j] += weight * residual * hazards[j]
                slope += by_r
                curvature -= 1 / s[j] + a[j] ** 2 * hazards[j] * (hazards[j] + a[j] * residual)
            total_weight += weight
            by_var_family += weight * (slope**2 + curvature) / 2
            z += direction * step
            if not (skewed and log_height > _NEGLIGIBLE_LOG_HEIGHT):
                break
    slopes /= total_weight
    if skewed:
        value += models * math.log(2) + log_peak + math.log(total_weight * step) - _LOG_2PI / 2
    return value, by_var_family / total_weight


@kernel
def _mode(r: Floats, a: Floats, centre: float, spread: float) -> tuple[float, float]:
    """The z that maximises -z^2 / 2 + sum_j log Phi(a_j (r_j - centre - spread z)), and that
    maximum. The function is concave, so Newton's method finds it quickly."""
    z = log_height = 0.0
    for _ in range(_MOST_NEWTON_STEPS):
        log_height = -(z**2) / 2
        slope = -z
        concavity = 1.0
        for j in range(len(r)):
            x = a[j] * (r[j] - centre - spread * z)
            log_cdf, hazard = _log_cdf(x)
            log_height += log_cdf
            slope -= a[j] * spread * hazard
            concavity += (a[j] * spread) ** 2 * hazard * (hazard + x)
        if abs(slope) < 0.01 * math.sqrt(concavity):  # Within 1% of the peak's width.
            break
        z += slope / concavity
    return z, log_height


@kernel
def _log_cdf(z: float) -> tuple[float, float]:
    """log Phi(z), and its derivative, the hazard N(z; 1) / Phi(z)."""
    if z > 7:  # Phi is 1 to about 12 digits.
        return 0.0, 0.0
    if z < -25:  # Far in the tail, a continued fraction avoids the underflow of Phi.
        hazard = -z - 1 / (z + 2 / (z + 3 / z))
        return -(z * z + _LOG_2PI) / 2 - math.log(hazard), hazard
    cdf = math.erfc(-z / math.sqrt(2)) / 2
    return math.log(cdf), math.exp(-(z * z + _LOG_2PI) / 2) / cdf
