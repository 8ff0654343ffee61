"""One repeat of `amplitude`."""

from collections.abc import Iterator
from statistics import NormalDist

import numpy as np

from climinfer.calibration.outcome import Outcome, decision, interval
from climinfer.calibration.settings import AmplitudeTrial
from climinfer.core.noise import red
from climinfer.methods.amplitude.models import fit_model
from climinfer.methods.amplitude.moments import Indicators, internal_variance


def trial(settings: AmplitudeTrial, level: float, random: np.random.Generator) -> Iterator[Outcome]:
    steps, count = settings.steps, settings.members
    first, second, error = red(random.standard_normal((3, steps)), settings.memory, 1)
    forced, others = settings.response * first, 0.8 * second
    shares = np.array(settings.noise)[np.arange(steps) * len(settings.noise) // steps]
    noise = (settings.response**2 + 0.8**2 + 1) * shares / (1 - shares)
    proxy = forced + others + random.standard_normal(steps) + np.sqrt(noise) * error
    weather, total = (
        random.standard_normal((count, steps)),
        forced + others + random.standard_normal((count, steps)),
    )
    variance, dof = internal_variance(weather)
    # The second sample has no response.
    series = np.array(
        [[response + weather.mean(axis=0), proxy, total.mean(axis=0)] for response in (forced, 0)]
    )
    internal = np.tile([variance / count, variance, internal_variance(total)[0] / count], (2, 1))
    data = Indicators.of(series, internal, np.tile(noise, (2, 1)), dof)
    for name in settings.models:
        yield interval(name, 1, fit_model(name, data, level).amplitude[0], name == "calibrated")
    critical = NormalDist().inv_cdf(level)
    yield decision("U_R", data.u_r[1] > critical, True)
    yield decision("U_R, with a response", data.u_r[0] > critical, False)
