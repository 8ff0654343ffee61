"""One repeat of `amplitude`, on series that follow equation 2.5.16 with an amplitude of 1.

    member      = response + internal variability
    temperature = response + response to other forcings + internal variability
    proxy       = temperature + noise

A member under all forcings is drawn as the temperature is. Internal variability is white, with the
variance 1.
"""

from collections.abc import Iterator
from statistics import NormalDist

import numpy as np

from climinfer.core.arrays import Floats
from climinfer.core.errors import InputError
from climinfer.core.noise import red
from climinfer.methods.amplitude.calibration.settings import AmplitudeTrial
from climinfer.methods.amplitude.models import fit_model
from climinfer.methods.amplitude.moments import Indicators, internal_variance
from climinfer.methods.amplitude.proxy import ProxyLine
from climinfer.methods.amplitude.recommendation import recommendation
from climinfer.methods.shared.trials.outcome import Outcome, decision, interval

_TRUE_AMPLITUDE = 1
_OTHER_FORCINGS_SD = 0.8
# The two samples, which differ only in whether the simulation has the response.
_WITH_RESPONSE, _WITHOUT_RESPONSE = range(2)


def trial(settings: AmplitudeTrial, level: float, random: np.random.Generator) -> Iterator[Outcome]:
    steps = settings.steps
    first_factor, second_factor, red_error = red(
        random.standard_normal((3, steps)), settings.memory, axis=1
    )
    white_error = random.standard_normal(steps)
    error = np.sqrt(1 - settings.white_share) * red_error
    error += np.sqrt(settings.white_share) * white_error

    response = settings.response * first_factor
    total_response = response + _OTHER_FORCINGS_SD * second_factor
    temperature = total_response + random.standard_normal(steps)
    noise = _noise_variance(settings)
    proxy = temperature + np.sqrt(noise) * error
    if not settings.overlap:
        indicators = _indicators(response, total_response, proxy, noise, settings.members, random)
        return _outcomes(indicators, settings, level)

    from_proxy = np.arange(steps) < steps - settings.overlap
    try:
        line = ProxyLine.fitted(proxy[~from_proxy], temperature[~from_proxy])
    except InputError:  # A proxy that fails its calibration is refused, so draw another.
        return trial(settings, level, random)
    observed = np.where(from_proxy, line.temperature(proxy), temperature)
    noise = np.where(from_proxy, line.noise, 0)
    indicators = _indicators(response, total_response, observed, noise, settings.members, random)
    return _outcomes(line.with_calibration_error(indicators, from_proxy), settings, level)


def _noise_variance(settings: AmplitudeTrial) -> Floats:
    """That of the proxy's error, as (step,): var(temperature) share / (1 - share) (3.4.2)."""
    spell = np.arange(settings.steps) * len(settings.noise) // settings.steps
    shares = np.array(settings.noise)[spell]
    temperature_variance = settings.response**2 + _OTHER_FORCINGS_SD**2 + 1
    return temperature_variance * shares / (1 - shares)


def _indicators(
    response: Floats,
    total_response: Floats,
    observed: Floats,
    noise: Floats,
    members: int,
    random: np.random.Generator,
) -> Indicators:
    """Draw both ensembles, and set their means beside the observations. All arrays are (step,)."""
    weather = random.standard_normal((members, len(response)))
    totals = total_response + random.standard_normal((members, len(response)))
    mean_weather, mean_total = weather.mean(axis=0), totals.mean(axis=0)
    series = np.array(
        [[response + mean_weather, observed, mean_total], [mean_weather, observed, mean_total]]
    )
    internal = internal_variance(weather)
    variances = [
        internal.value / members,
        internal.value,
        internal_variance(totals).value / members,
    ]
    return Indicators.of(
        series,
        internal=np.tile(variances, (len(series), 1)),
        noise=np.tile(noise, (len(series), 1)),
        internal_dof=internal.dof,
    )


def _outcomes(indicators: Indicators, settings: AmplitudeTrial, level: float) -> Iterator[Outcome]:
    names: list[str] = ["calibrated", *settings.models]
    fits = {name: fit_model(name, indicators, level) for name in names}
    for name in settings.models:
        amplitude = fits[name].amplitude[_WITH_RESPONSE]
        yield interval(name, _TRUE_AMPLITUDE, amplitude, default=name == "calibrated")
    if "fa21-over" in fits:
        chosen = fits[recommendation(fits).model]
        yield interval("recommended", _TRUE_AMPLITUDE, chosen.amplitude[_WITH_RESPONSE])
    significant = indicators.u_r > NormalDist().inv_cdf(level)
    yield decision("U_R", significant[_WITHOUT_RESPONSE], null=True)
    yield decision("U_R, with a response", significant[_WITH_RESPONSE], null=False)
