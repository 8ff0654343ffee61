"""The log-likelihood of family + model + member + year, and its gradient.

A model's effect is `eta |Z| + sqrt(rho) Z'`, less its mean. Its runs reduce to their
precision-weighted mean, which is skew-normal given the family's effect, so that only one integral
per family is left. Without skew that integral is Gaussian.
"""

import math

import numpy as np

from climinfer.core.arrays import Floats, Ints
from climinfer.core.compiled import kernel

CHANGE, FAMILY, MODEL, MEMBER, TILT, YEAR = range(6)
"""Places among the parameters. Levels hold variances, and YEAR is the first of one or several.
TILT, in -1..1, is the cube root of the skewness over its bound."""
HALF_NORMAL_MEAN = math.sqrt(2 / math.pi)
HALF_NORMAL_SD = math.sqrt(1 - 2 / math.pi)
MOST_SKEWNESS = (4 - math.pi) / 2 * (HALF_NORMAL_MEAN / HALF_NORMAL_SD) ** 3
_LOG_2PI = math.log(2 * math.pi)


@kernel
def _log_cdf(z: float) -> tuple[float, float]:
    """The logarithm of the normal CDF, and its derivative."""
    if z > 7:
        return 0.0, 0.0
    if z < -25:
        hazard = -z - 1 / (z + 2 / (z + 3 / z))
        return -(z * z + _LOG_2PI) / 2 - math.log(hazard), hazard
    cdf = math.erfc(-z / math.sqrt(2)) / 2
    return math.log(cdf), math.exp(-(z * z + _LOG_2PI) / 2) / cdf


@kernel
def _family(r: Floats, s: Floats, a: Floats, variance: float, out: Floats) -> tuple[float, float]:
    """The log density of model means `r`, of squared scales `s` and slants `a`, in one family.

    It comes with its derivative by the family `variance`; those by r, s and a go into `out`.
    """
    size, precision, pull, value, steepness = len(r), 0.0, 0.0, 0.0, 0.0
    for j in range(size):
        precision += 1 / s[j]
        pull += r[j] / s[j]
        value -= (_LOG_2PI + math.log(s[j]) + r[j] ** 2 / s[j]) / 2
        steepness += a[j] ** 2
    shrunk = variance / (1 + variance * precision)
    value += (shrunk * pull**2 - math.log1p(variance * precision)) / 2
    centre, spread, skewed = shrunk * pull, math.sqrt(shrunk), steepness > 0

    # The integrand is log-concave in the standardised effect z, so its mode is found quickly.
    mode, peak = 0.0, 0.0
    for _ in range(30 if skewed else 0):
        slope, curvature, peak = -mode, 1.0, -(mode**2) / 2
        for j in range(size):
            x = a[j] * (r[j] - centre - spread * mode)
            log_cdf, hazard = _log_cdf(x)
            peak += log_cdf
            slope -= a[j] * spread * hazard
            curvature += (a[j] * spread) ** 2 * hazard * (hazard + x)
        if abs(slope) < 0.01 * math.sqrt(curvature):
            break
        mode += slope / curvature
    # A trapezoid rule with steps as wide as the sharpest feature errs by about exp(-2 pi^2).
    step = max(0.9 / math.sqrt(1 + shrunk * steepness), 1e-3) if skewed else 2.0
    out[:] = 0
    hazards, total, by_variance = np.zeros(size), 0.0, 0.0
    for direction in (-1, 1):
        z = mode + direction * step / 2
        while True:
            effect, height = centre + spread * z, -(z**2) / 2 - peak
            for j in range(size if skewed else 0):
                log_cdf, hazards[j] = _log_cdf(a[j] * (r[j] - effect))
                height += log_cdf
            weight, first, second = math.exp(height), 0.0, 0.0
            for j in range(size):
                e = r[j] - effect
                by_mean = a[j] * hazards[j] - e / s[j]
                out[0, j] += weight * by_mean
                out[1, j] += weight * (e * e / s[j] - 1) / (2 * s[j])
                out[2, j] += weight * e * hazards[j]
                first += by_mean
                second -= 1 / s[j] + a[j] ** 2 * hazards[j] * (hazards[j] + a[j] * e)
            total += weight
            by_variance += weight * (first**2 + second) / 2
            z += direction * step
            # Without skew the two nodes at -1 and 1 are exact.
            if not (skewed and height > -24):
                break
    out /= total
    if skewed:
        value += size * math.log(2) + peak + math.log(total * step) - _LOG_2PI / 2
    return value, by_variance / total


@kernel
def log_likelihood(
    theta: Floats, runs: Floats, model_starts: Ints, family_starts: Ints, restricted: bool
) -> tuple[float, Floats, float]:
    """The value, its gradient, and the variance of the generalised least-squares change.

    `runs` has each run's count, mean and sum of squares, sorted by family and model. `restricted`
    adds half the logarithm of that variance, which without skew gives the restricted likelihood.
    """
    models, families = len(model_starts) - 1, len(family_starts) - 1
    sd = math.sqrt(theta[MODEL])
    eta = theta[TILT] * sd / HALF_NORMAL_SD
    rho = theta[MODEL] * (1 - theta[TILT] ** 2)
    value, gradient = 0.0, np.zeros(len(theta))
    year = np.full(models, YEAR)
    for f in range(families if len(theta) > YEAR + 1 else 0):
        year[family_starts[f] : family_starts[f + 1]] += f

    noise, means, variances = np.zeros(models), np.zeros(models), np.zeros(len(runs))
    for j in range(models):
        for k in range(model_starts[j], model_starts[j + 1]):
            # The floor lets a model of one exact value, as in `lm`, pass through unchanged.
            variances[k] = max(theta[MEMBER] + theta[year[j]] / runs[k, 0], 1e-12 * theta[MODEL])
            noise[j] += 1 / variances[k]
            means[j] += runs[k, 1] / variances[k]
        noise[j] = 1 / noise[j]
        means[j] *= noise[j]
    r = means - theta[CHANGE] + eta * HALF_NORMAL_MEAN
    q = rho + noise
    s = q + eta**2
    a = eta / np.sqrt(q * s)

    slopes, precisions = np.zeros((3, models)), np.zeros(families)
    for f in range(families):
        own = slice(family_starts[f], family_starts[f + 1])
        part, by_variance = _family(r[own], s[own], a[own], theta[FAMILY], slopes[:, own])
        value += part
        gradient[FAMILY] += by_variance
        precisions[f] = np.sum(1 / (theta[MODEL] + noise[own]))
    weights = 1 / (theta[FAMILY] + 1 / precisions)
    change_variance = 1 / weights.sum()

    by_eta, by_rho = 0.0, 0.0
    for f in range(families):
        if restricted:
            gradient[FAMILY] += change_variance * weights[f] ** 2 / 2
        for j in range(family_starts[f], family_starts[f + 1]):
            by_mean, by_s = slopes[0, j], slopes[1, j] - slopes[2, j] * a[j] / (2 * s[j])
            by_noise = by_s - slopes[2, j] * a[j] / (2 * q[j])
            by_rho += by_noise
            by_eta += (
                by_mean * HALF_NORMAL_MEAN + 2 * eta * by_s + slopes[2, j] / math.sqrt(q[j] * s[j])
            )
            gradient[CHANGE] -= by_mean
            if restricted:
                extra = (
                    change_variance
                    * (weights[f] / precisions[f] / (theta[MODEL] + noise[j])) ** 2
                    / 2
                )
                gradient[MODEL] += extra
                by_noise += extra
            value += (_LOG_2PI + math.log(noise[j])) / 2
            for k in range(model_starts[j], model_starts[j + 1]):
                count, v, departure = runs[k, 0], variances[k], runs[k, 1] - means[j]
                value -= (_LOG_2PI + math.log(v * count) + departure**2 / v) / 2
                by_v = (departure**2 + noise[j] - v) / 2 + noise[j] * (
                    by_noise * noise[j] - by_mean * departure
                )
                gradient[MEMBER] += by_v / v**2
                gradient[year[j]] += by_v / v**2 / count
                if count > 1:
                    yearly = theta[year[j]]
                    value -= ((count - 1) * (_LOG_2PI + math.log(yearly)) + runs[k, 2] / yearly) / 2
                    gradient[year[j]] += (runs[k, 2] / yearly - count + 1) / (2 * yearly)
    gradient[MODEL] += by_rho * (1 - theta[TILT] ** 2)
    if eta != 0:
        gradient[MODEL] += by_eta * eta / (2 * theta[MODEL])
        gradient[TILT] = by_eta * sd / HALF_NORMAL_SD - 2 * by_rho * theta[MODEL] * theta[TILT]
    if restricted:
        value += (_LOG_2PI + math.log(change_variance)) / 2
    return value, gradient, change_variance
