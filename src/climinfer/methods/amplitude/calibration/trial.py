"""One repeat of `amplitude`."""

from collections.abc import Iterator
from statistics import NormalDist

import numpy as np

from climinfer.core.errors import InputError
from climinfer.core.noise import red
from climinfer.methods.amplitude.calibration.settings import AmplitudeTrial
from climinfer.methods.amplitude.models import Fits, fit_model
from climinfer.methods.amplitude.moments import Indicators, internal_variance
from climinfer.methods.amplitude.proxy import ProxyLine
from climinfer.methods.amplitude.recommendation import recommended
from climinfer.methods.shared.trials.outcome import Outcome, decision, interval


def trial(settings: AmplitudeTrial, level: float, random: np.random.Generator) -> Iterator[Outcome]:
    steps, count = settings.steps, settings.members
    first, second, error = red(random.standard_normal((3, steps)), settings.memory, 1)
    error *= np.sqrt(1 - settings.white_share)
    error += np.sqrt(settings.white_share) * random.standard_normal(steps)
    forced, others = settings.response * first, 0.8 * second
    shares = np.array(settings.noise)[np.arange(steps) * len(settings.noise) // steps]
    noise = (settings.response**2 + 0.8**2 + 1) * shares / (1 - shares)
    temperature = forced + others + random.standard_normal(steps)
    proxy, line = temperature + np.sqrt(noise) * error, None
    from_proxy = np.arange(steps) < steps - (settings.overlap or 0)
    if settings.overlap:
        try:
            line = ProxyLine.fitted(proxy[~from_proxy], temperature[~from_proxy])
        except InputError:  # A proxy that fails its calibration is refused, so draw another.
            return trial(settings, level, random)
        proxy = np.where(from_proxy, line.temperature(proxy), temperature)
        noise = line.noise * from_proxy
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
    data = line.with_its_error(data, from_proxy) if line else data
    return _outcomes(data, settings, level)


def _outcomes(data: Indicators, settings: AmplitudeTrial, level: float) -> Iterator[Outcome]:
    fits: dict[str, Fits] = {
        name: fit_model(name, data, level) for name in ("calibrated", *settings.models)
    }
    for name in settings.models:
        yield interval(name, 1, fits[name].amplitude[0], name == "calibrated")
    if "fa21-over" in fits:
        yield interval("recommended", 1, fits[recommended(fits)[0]].amplitude[0])
    critical = NormalDist().inv_cdf(level)
    yield decision("U_R", data.u_r[1] > critical, True)
    yield decision("U_R, with a response", data.u_r[0] > critical, False)
