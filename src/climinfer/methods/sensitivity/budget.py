"""The plain energy budget of the same record, which needs no model (Gregory et al. 2002).

    sensitivity = doubling (T_later - T_earlier) / (change of forcing - change of heat uptake)

The later uptake is the slope of the heat content over the ocean's share. The earlier one was not
measured, and is stated. The errors are drawn independently: natural variability from the controls,
the observations' own where they are given, and those of the forcing from `forcing_uncertainty` and
a prior on `aerosol`.
"""

from dataclasses import dataclass, replace

import numpy as np
import xarray as xr

from climinfer.core.arrays import Bools, Floats
from climinfer.core.errors import InputError
from climinfer.io import units
from climinfer.io.run import Run
from climinfer.methods.sensitivity.forcing import Forcing
from climinfer.methods.sensitivity.settings import Normal, Sensitivity, SensitivityDiagnostic
from climinfer.methods.shared.labels import labelled
from climinfer.prepare.diagnostic import HEAT_PER_WATT_YEAR, Sampler

_DRAWS = 200_000
_EARLIER_YEARS, _LATER_YEARS = 40, 20
Years = tuple[int, int]


@dataclass(frozen=True)
class _Series:
    """A diagnostic's every step, as the mean of its columns."""

    first: Floats
    last: Floats
    """The years that each step spans."""
    values: Floats
    errors: Floats
    controls: Floats
    """(segment, step)"""

    @classmethod
    def of(cls, sampler: Sampler, scale: float) -> "_Series":
        steps = {"statistic": "values", "periods": None}
        sampler = replace(sampler, settings=sampler.settings.model_copy(update=steps))
        control = sampler.settings.control
        vectors = np.vstack(
            [
                sampler.observation,
                np.sqrt(sampler.error_variances()[0]),
                *(sampler.vectors(control, "control")[0] if control else ()),
            ]
        )
        centres, step = np.unique(sampler.entries()["year"], return_inverse=True)
        counts = np.bincount(step)
        complete = counts == sum(run.space.size for run in sampler.observed)
        means = np.array([np.bincount(step, row) / counts for row in vectors])[:, complete] * scale
        half = _years_in_a_step(sampler.observed[0]) / 2
        first, last = np.round(centres[complete] - half), np.round(centres[complete] + half) - 1
        return cls(first, last, means[0], means[1], means[2:])

    def within(self, years: Years) -> Bools:
        return (self.first >= years[0]) & (self.last <= years[1])

    def span(self, steps: Bools) -> Years:
        return int(self.first[steps][0]), int(self.last[steps][-1])

    def summed(self, weights: Floats, measurement: float) -> Normal:
        """With the variance of the controls' sums, and that of the measurement."""
        natural = np.var(self.controls @ weights, ddof=1) if len(self.controls) > 1 else 0
        return Normal.model_construct(mean=weights @ self.values, sd=np.sqrt(natural + measurement))


def energy_budget(
    settings: Sensitivity,
    samplers: dict[str, Sampler],
    forcing: Forcing,
    shares: list[float],
    random: np.random.Generator,
) -> xr.Dataset:
    """Empty if the diagnostics do not allow one, unless the study asks for it."""
    assert settings.model
    try:
        return _budget(settings, samplers, forcing, shares, random)
    except InputError as error:
        if settings.model.budget.periods:
            raise InputError(f"`budget`: {error}") from None
        return xr.Dataset()


def _budget(
    settings: Sensitivity,
    samplers: dict[str, Sampler],
    forcing: Forcing,
    shares: list[float],
    random: np.random.Generator,
) -> xr.Dataset:
    assert settings.model
    diagnostics, model = settings.each_diagnostic(), settings.model
    surface = _named(diagnostics, [["global"], ["nh", "sh"]], "the whole surface")
    ocean = _named(diagnostics, [["heat"], ["heat_2000"], ["heat_700"]], "ocean heat")
    to_kelvin = units.conversion(samplers[surface].observed[0].units or "K", "K")[0]
    to_watts = 0.1 if samplers[ocean].observed[0].units == "ZJ" else 1
    to_watts /= HEAT_PER_WATT_YEAR * (diagnostics[ocean].ocean_share or 1)
    temperature, heat = (
        _Series.of(samplers[surface], to_kelvin),
        _Series.of(samplers[ocean], to_watts),
    )

    start, end = int(temperature.first[0]), int(min(temperature.last[-1], heat.last[-1]))
    end = int(temperature.last[temperature.last <= end].max(initial=start))
    usual = (start, start + _EARLIER_YEARS - 1), (end - _LATER_YEARS + 1, end)
    stated = [(int(first[:4]), int(last[:4])) for first, last in model.budget.periods or ()]
    before, after = (temperature.within(years) for years in stated or usual)
    if not before.any() or not after.any() or (before & after).any():
        raise InputError(f"each period needs whole steps of its own in '{surface}'")
    earlier, later = temperature.span(before), temperature.span(after)
    if (measured := heat.within(later)).sum() < 5:
        raise InputError(f"'{ocean}' needs 5 steps from {later[0]} to {later[1]}")

    # Errors of measurement change slowly, so they do not average out within a period.
    warming = temperature.summed(
        after / after.sum() - before / before.sum(),
        sum(temperature.errors[steps].mean() ** 2 for steps in (before, after)),
    )
    offsets = measured * (heat.first - heat.first[measured].mean())
    uptake = heat.summed(
        offsets / (offsets @ offsets),
        np.sum(heat.errors[measured][[0, -1]] ** 2) / np.ptp(heat.first[measured]) ** 2,
    )
    others, aerosol_shape = forcing.change(earlier, later)

    def drawn(normal: Normal) -> Floats:
        return random.normal(normal.mean, normal.sd, _DRAWS)

    prior = settings.priors.get("aerosol")
    aerosol = drawn(prior) if prior else forcing.stated_aerosol
    forced = (
        others * random.normal(1, settings.forcing_uncertainty, _DRAWS) + aerosol * aerosol_shape
    )
    response = forced - drawn(uptake) + drawn(model.budget.earlier_uptake)
    return xr.Dataset(
        {
            "budget": labelled(
                "point",
                sensitivities(model.doubling, response / drawn(warming), shares),
                "effective sensitivity by the energy budget",
                "K",
            ),
            "budget_periods": labelled(
                "", "{}-{} to {}-{}".format(*earlier, *later), "its periods"
            ),
            "budget_warming": labelled("", warming.mean, "change of temperature", "K"),
            "budget_forcing": labelled("", np.mean(forced), "change of forcing", "W m-2"),
            "budget_uptake": labelled("", uptake.mean, "later heat uptake", "W m-2"),
            "budget_full_depth": labelled(
                "", int(diagnostics[ocean].simulated == ["heat"]), "1 if it has all the ocean"
            ),
        }
    )


def sensitivities(doubling: float, feedbacks: Floats, shares: list[float]) -> Floats:
    """The quantiles of `doubling / feedback`; infinite where the feedback does not restore."""
    quantiles = np.quantile(feedbacks, 1 - np.array(shares))
    return np.where(quantiles > 0, doubling / quantiles, np.inf)


def _named(
    diagnostics: dict[str, SensitivityDiagnostic], outputs: list[list[str]], meaning: str
) -> str:
    for wanted in outputs:
        for name, diagnostic in diagnostics.items():
            detrended = diagnostic.prepare and diagnostic.prepare.detrend
            if sorted(diagnostic.simulated or ()) == wanted and not detrended:
                return name
    raise InputError(f"no diagnostic is of {meaning}")


def _years_in_a_step(run: Run) -> float:
    if run.time.unit != "year":
        raise InputError(f"{run.name} is not in years or blocks of years")
    return run.time.stride
