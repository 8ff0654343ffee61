"""Residuals at each level, and the influence of each member, model and family."""

from collections.abc import Mapping, Sequence

import numpy as np
import xarray as xr

from climinfer.core.arrays import Floats
from climinfer.methods.shared.labels import labelled
from climinfer.methods.uncertainty.fit import Fit, Problem
from climinfer.methods.uncertainty.likelihood import CHANGE, FAMILY, MEMBER, MODEL, YEAR
from climinfer.methods.uncertainty.sample import Sample

LEVELS = ("run", "model", "family")
COMPONENTS = {"year": YEAR, "member": MEMBER, "model": MODEL, "family": FAMILY}


def diagnose(sample: Sample, names: Mapping[str, Sequence[str]]) -> xr.Dataset:
    """Under `lmm-family`, as in the thesis. The sample's numbers count from 0."""
    fit, count = Problem.of("lmm-family", sample).fit(), sample.values.shape[1]
    residuals = (sample.values - sample.runs[:, 1, None]) * np.sqrt(count / (count - 1))
    results = xr.Dataset(
        {"year_residual": labelled("run scenario_year", residuals, "semi-standardised residual")},
        coords={"variance": list(COMPONENTS)} | {level: list(names[level]) for level in LEVELS},
    )
    groups = np.arange(len(sample.values)), sample.model, sample.family
    for level, group, effects in zip(LEVELS, groups, predicted_effects(fit), strict=True):
        influence = np.array([_deleted(fit, sample.take(group != k)) for k in range(len(effects))])
        results[f"{level}_effect"] = labelled(level, effects, "empirical Bayes effect")
        results[f"{level}_cook"] = labelled(level, influence[:, 0], "Cook's distance", "1")
        results[f"{level}_covtrace"] = labelled(level, influence[:, 1], "covariance trace", "1")
        results[f"{level}_rvc"] = labelled(
            f"{level} variance", influence[:, 2:], "relative variance change", "1"
        )
    results["marginal_residual"] = labelled(
        "run scenario_year", sample.values - fit.theta[CHANGE], "departure from the expected change"
    )
    return results


def predicted_effects(fit: Fit) -> list[Floats]:
    """Of each run, model and family."""
    sample, theta = fit.problem.sample, fit.theta
    noise, means = theta[MEMBER] + theta[YEAR] / sample.values.shape[1], sample.runs[:, 1]
    family_of = sample.family[sample.model_starts[:-1]]
    precision = 1 / (theta[MODEL] + noise / np.diff(sample.model_starts))
    departures = sample.model_means - theta[CHANGE]
    families = np.bincount(family_of, precision * departures) * theta[FAMILY]
    families /= 1 + theta[FAMILY] * np.bincount(family_of, precision)
    models = theta[MODEL] * precision * (departures - families[family_of])
    runs = (
        theta[MEMBER]
        / noise
        * (means - theta[CHANGE] - families[sample.family] - models[sample.model])
    )
    return [runs, models, families]


def _deleted(fit: Fit, rest: Sample) -> Floats:
    result = np.full(2 + len(COMPONENTS), np.nan)
    if (
        len(rest.values)
        and rest.models > 1
        and (refit := Problem.of("lmm-family", rest).fit()).converged
    ):
        result[0] = ((refit.theta[CHANGE] - fit.theta[CHANGE]) / fit.standard_error) ** 2
        result[1] = abs((refit.standard_error / fit.standard_error) ** 2 - 1)
        after, before = (one.quantities[list(COMPONENTS.values())] ** 2 for one in (refit, fit))
        result[2:] = after / np.where(before > 0, before, np.nan) - 1
    return result
