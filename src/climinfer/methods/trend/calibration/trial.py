"""One repeat of `trend`."""

from collections.abc import Iterator

import numpy as np

from climinfer.core.noise import red
from climinfer.methods.shared.trials.ensemble import unbalanced_design
from climinfer.methods.shared.trials.outcome import Outcome, interval
from climinfer.methods.trend.calibration.settings import TrendTrial
from climinfer.methods.trend.mixed import fit_lines
from climinfer.methods.trend.own_lines import mean_of_families, own_line


def trial(settings: TrendTrial, level: float, random: np.random.Generator) -> Iterator[Outcome]:
    design, time, share = (
        unbalanced_design(settings),
        np.arange(float(settings.years)),
        settings.family_share,
    )
    models = len(design.family_of_model)
    by_family, by_model = (
        random.normal(size=settings.families)[design.family],
        random.normal(size=models)[design.model],
    )
    slopes = 0.03 + 0.01 * (np.sqrt(share) * by_family + np.sqrt(1 - share) * by_model)
    values = (
        random.normal(15, 1.5, models)[design.model, None]
        + np.outer(slopes, time)
        + red(random.normal(size=(len(design.model), settings.years)), settings.memory, 1)
    )
    if settings.anomalies:
        values -= values.mean(axis=1, keepdims=True)
    truths = {"intercept": -0.03 * time.mean() if settings.anomalies else 15, "slope": 0.03}
    mixed = fit_lines(
        np.tile(time, len(values)), values.ravel(), design.model.repeat(len(time)), True
    )
    by_models = [values[design.model == model] for model in range(models)]
    lines = np.array([own_line([time] * len(runs), list(runs)) for runs in by_models])
    family = design.family_of_model if share else np.arange(models)
    for k, (name, truth) in enumerate(truths.items()):
        yield interval(name, truth, mean_of_families(lines[:, k], family, level), True)
        limits = [mixed.coefficients[k], *mixed.intervals(level)[k]]
        yield interval(f"{name}, mixed model", truth, limits if mixed.converged else [np.nan])
