"""One repeat of `trend`."""

from collections.abc import Iterator

import numpy as np

from climinfer.core.arrays import Floats
from climinfer.core.noise import red
from climinfer.methods.shared.trials.ensemble import Design, unbalanced_design
from climinfer.methods.shared.trials.outcome import Outcome, interval
from climinfer.methods.trend.calibration.settings import TrendTrial
from climinfer.methods.trend.mixed import TERMS, fit_lines
from climinfer.methods.trend.model_lines import Series, least_squares_line, mean_of_families

_INTERCEPT = 15.0
_SD_INTERCEPT = 1.5
_SLOPE = 0.03
_SD_SLOPE = 0.01


def trial(settings: TrendTrial, level: float, random: np.random.Generator) -> Iterator[Outcome]:
    """Set the families' interval and the mixed model's beside the true line."""
    design = unbalanced_design(settings)
    models = len(design.family_of_model)
    time = np.arange(float(settings.years))
    values = _simulated_runs(settings, design, time, random)
    truths = {"intercept": _INTERCEPT, "slope": _SLOPE}
    if settings.anomalies:
        values -= values.mean(axis=1, keepdims=True)
        truths["intercept"] = -_SLOPE * time.mean()

    mixed = fit_lines(
        time=np.tile(time, len(values)),
        values=values.ravel(),
        group=design.model.repeat(len(time)),
        restricted=True,
    )
    lines = np.zeros((models, len(TERMS)))
    for model in range(models):
        runs = [Series(time, run) for run in values[design.model == model]]
        lines[model] = least_squares_line(runs)
    family = design.family_of_model if settings.family_share else np.arange(models)

    for term, by_model, coefficient, limits in zip(
        TERMS, lines.T, mixed.coefficients, mixed.intervals(level), strict=True
    ):
        yield interval(term, truths[term], mean_of_families(by_model, family, level), default=True)
        by_mixed_model = [coefficient, *limits] if mixed.converged else [np.nan]
        yield interval(f"{term}, mixed model", truths[term], by_mixed_model)


def _simulated_runs(
    settings: TrendTrial, design: Design, time: Floats, random: np.random.Generator
) -> Floats:
    """Each model's random line plus yearly noise, as (run, year)."""
    models = len(design.family_of_model)
    share = settings.family_share
    by_family = random.normal(size=settings.families)[design.family]
    by_model = random.normal(size=models)[design.model]
    slopes = _SLOPE + _SD_SLOPE * (np.sqrt(share) * by_family + np.sqrt(1 - share) * by_model)
    intercepts = random.normal(_INTERCEPT, _SD_INTERCEPT, models)[design.model]
    noise = red(random.normal(size=(len(design.model), settings.years)), settings.memory, 1)
    return intercepts[:, None] + np.outer(slopes, time) + noise
