"""One repeat of `fingerprint`."""

from collections.abc import Iterator

import numpy as np

from climinfer.core.noise import correlated, red
from climinfer.methods.fingerprint.calibration.settings import FingerprintTrial
from climinfer.methods.fingerprint.regression import estimated_covariance, regress
from climinfer.methods.shared.trials.outcome import Outcome, decision, interval
from climinfer.methods.shared.trials.whitened import whitening_of


def trial(
    settings: FingerprintTrial, level: float, random: np.random.Generator
) -> Iterator[Outcome]:
    time, places = np.linspace(-1, 1, settings.steps), np.linspace(0, 1, settings.cells)
    signals = np.array(
        [
            np.outer(time + 0.4 * time**2, 1 + places).ravel(),
            np.outer(np.sin(7 * time), 0.7 - 0.3 * places).ravel(),
        ]
    )
    noise = red(
        correlated(places[:, None], 0.3, (settings.segments + 3, settings.steps), random), 0.3, 1
    ) * (0.5 + places)
    if settings.model_spread:
        noise += 0.5 * red(random.standard_normal((len(noise), settings.steps, 1)), 0.8, 1)
        noise *= random.lognormal(0, settings.model_spread, (len(noise), 1, 1))
    noise = noise.reshape(len(noise), -1)
    y, x = signals.sum(axis=0) + noise[0], signals + noise[1:3] / np.sqrt(settings.members)
    whitening = whitening_of(y, noise[3:] * np.sqrt(settings.control_variance))
    steps, boxes = np.divmod(np.arange(len(y)), settings.cells)
    whitening = whitening.assign(year=("entry", steps), component=("entry", boxes))
    kind = "separable" if settings.separable else "eof" if settings.truncation else "ledoit-wolf"
    covariance, parts = estimated_covariance(whitening, kind, settings.truncation)
    shared = covariance, parts, whitening.attrs["dof"], level
    fits = {
        name: regress(y, x, np.eye(2) / settings.members, name == "tls", *shared)
        for name in ("tls", "ols")
    }
    for name, fit in fits.items():
        for signal, factor in zip(("strong", "weak"), fit.factors, strict=True):
            yield interval(f"{signal} signal, {name}", 1, factor, name == "tls")
    yield decision("residual consistency", fits["tls"].p_value < 1 - level, True)
    yield decision("strong signal detected", fits["tls"].factors[0].detected, False)
    alone = regress(y, x[1:], np.eye(1) / settings.members, True, *shared)
    yield decision("residual, strong signal left out", alone.p_value < 1 - level, False)
