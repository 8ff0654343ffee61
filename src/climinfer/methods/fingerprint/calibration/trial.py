"""One repeat of `fingerprint`, on a strong and a weak signal whose true factors are both 1."""

from collections.abc import Iterator

import numpy as np

from climinfer.core.arrays import Floats
from climinfer.core.noise import correlated, red
from climinfer.methods.fingerprint.calibration.settings import FingerprintTrial
from climinfer.methods.fingerprint.covariance import Variability, estimated_variability
from climinfer.methods.fingerprint.regression import regress
from climinfer.methods.shared.trials.outcome import Outcome, decision, interval
from climinfer.methods.shared.trials.whitened import whitening_of

_TRUE_FACTOR = 1
_SIGNALS = ("strong", "weak")
_STRONG, _WEAK = range(len(_SIGNALS))
_REACH = 0.3
"""The distance, in lengths of the domain, over which the noise's correlation falls to 1 / e."""
_MEMORY = 0.3
_LARGE_SCALE_MEMORY = 0.8
_LARGE_SCALE_SD = 0.5


def trial(
    settings: FingerprintTrial, level: float, random: np.random.Generator
) -> Iterator[Outcome]:
    places = np.linspace(0, 1, settings.cells)
    signals = _true_signals(settings.steps, places)
    draws = _noise_draws(1 + len(signals) + settings.segments, places, settings, random)
    (observed_noise,), ensemble_noise, controls = np.split(draws, [1, 1 + len(signals)])
    y = signals.sum(axis=0) + observed_noise
    x = signals + ensemble_noise / np.sqrt(settings.members)
    noise = np.eye(len(signals)) / settings.members
    variability = _variability(y, controls * np.sqrt(settings.control_variance), settings)

    fits = {
        "tls": regress(y, x, noise, variability, level, total=True),
        "ols": regress(y, x, noise, variability, level, total=False),
    }
    for estimator, fit in fits.items():
        for signal, factor in zip(_SIGNALS, fit.factors, strict=True):
            name = f"{signal} signal, {estimator}"
            yield interval(name, _TRUE_FACTOR, factor, default=estimator == "tls")
    alpha = 1 - level
    yield decision("residual consistency", fits["tls"].p_value < alpha, null=True)
    yield decision("strong signal detected", fits["tls"].factors[_STRONG].detected, null=False)

    weak = slice(_WEAK, _WEAK + 1)
    weak_alone = regress(y, x[weak], noise[weak, weak], variability, level, total=True)
    yield decision("residual, strong signal left out", weak_alone.p_value < alpha, null=False)


def _true_signals(steps: int, places: Floats) -> Floats:
    """A quickening trend and an oscillation, as (signal, entry). The cells vary fastest."""
    time = np.linspace(-1, 1, steps)
    strong = np.outer(time + 0.4 * time**2, 1 + places)
    weak = np.outer(np.sin(7 * time), 0.7 - 0.3 * places)
    return np.array([strong.ravel(), weak.ravel()])


def _noise_draws(
    count: int, places: Floats, settings: FingerprintTrial, random: np.random.Generator
) -> Floats:
    """Independent draws of natural variability, as (draw, entry)."""
    cell_sd = 0.5 + places
    white_in_time = correlated(places[:, None], _REACH, (count, settings.steps), random)
    draws = red(white_in_time, _MEMORY, axis=1) * cell_sd
    if settings.model_spread:
        in_all_cells = random.standard_normal((count, settings.steps, 1))
        draws += _LARGE_SCALE_SD * red(in_all_cells, _LARGE_SCALE_MEMORY, axis=1)
        draws *= random.lognormal(0, settings.model_spread, (count, 1, 1))
    return draws.reshape(count, -1)


def _variability(y: Floats, controls: Floats, settings: FingerprintTrial) -> Variability:
    steps, cells = np.divmod(np.arange(len(y)), settings.cells)
    whitening = whitening_of(y, controls).assign(year=("entry", steps), component=("entry", cells))
    if settings.separable:
        kind = "separable"
    elif settings.truncation:
        kind = "eof"
    else:
        kind = "ledoit-wolf"
    return estimated_variability(whitening, kind, settings.truncation)
