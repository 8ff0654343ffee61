"""Residuals at each level, and the influence of each run, model and family.

As in Mendlik (2016, section 15.3), all are under the normal model with families, `lmm-family`.
"""

from typing import NamedTuple

import numpy as np

from climinfer.core.arrays import Floats, Ints
from climinfer.methods.uncertainty.fit import Fit, Problem
from climinfer.methods.uncertainty.likelihood import CHANGE, FAMILY, MEMBER, MODEL, YEAR
from climinfer.methods.uncertainty.sample import Sample

LEVELS = ("run", "model", "family")
VARIANCES = {"year": YEAR, "member": MEMBER, "model": MODEL, "family": FAMILY}
_STATISTICAL_MODEL = "lmm-family"


class Influence(NamedTuple):
    """How the fit moves when one unit of a level, such as one model, is left out."""

    cook: Floats
    """(unit,)"""
    covariance_trace: Floats
    """(unit,)"""
    variance_change: Floats
    """(unit, variance), in the order of `VARIANCES`."""


class Diagnostics(NamedTuple):
    """The residuals and the influence in one case."""

    year_residuals: Floats
    """(run, year)"""
    marginal_residuals: Floats
    """(run, year)"""
    effects: dict[str, Floats]
    """For each of `LEVELS`, as (unit,)."""
    influence: dict[str, Influence]
    """For each of `LEVELS`."""


def diagnose(sample: Sample) -> Diagnostics:
    """The diagnostics of a sample whose models and families are numbered from 0.

    The semi-standardised yearly residual is (y - run's mean) / sqrt(1 - 1 / n), since each of a
    run's n years has the leverage 1 / n. The marginal residual is y - change.
    """
    fit = Problem.of(_STATISTICAL_MODEL, sample).fit()
    about_runs = sample.values - sample.run_means[:, None]
    return Diagnostics(
        year_residuals=about_runs * np.sqrt(sample.years / (sample.years - 1)),
        marginal_residuals=sample.values - fit.theta[CHANGE],
        effects=predicted_effects(fit),
        influence={
            "run": influence(fit, np.arange(sample.runs)),
            "model": influence(fit, sample.model),
            "family": influence(fit, sample.family),
        },
    )


def predicted_effects(fit: Fit) -> dict[str, Floats]:
    """The empirical Bayes effects E(effect | y) at each of `LEVELS`, from the top level down.

    With v = var_member + var_year / n, a model of K runs has the precision
    p = 1 / (var_model + v / K). With d for its mean less the change,

        family = var_family sum(p d) / (1 + var_family sum(p)),    over the family's models
        model  = var_model p (d - family)
        run    = var_member / v (run's mean - change - family - model)
    """
    sample, theta = fit.problem.sample, fit.theta
    family_of_model = sample.family_of_model
    v = theta[MEMBER] + theta[YEAR] / sample.years
    p = 1 / (theta[MODEL] + v / sample.runs_per_model)
    d = sample.model_means - theta[CHANGE]
    families = np.bincount(family_of_model, p * d) * theta[FAMILY]
    families /= 1 + theta[FAMILY] * np.bincount(family_of_model, p)
    models = theta[MODEL] * p * (d - families[family_of_model])
    remainder = sample.run_means - theta[CHANGE] - families[sample.family] - models[sample.model]
    return {"run": theta[MEMBER] / v * remainder, "model": models, "family": families}


def influence(fit: Fit, unit_of_run: Ints) -> Influence:
    """Refit without each unit in turn. With a prime for the refit, and se for the change's error,

        Cook's distance          = (change' - change)^2 / se^2
        covariance trace         = |se'^2 / se^2 - 1|
        relative variance change = variance' / variance - 1    (equation 15.2)

    The thesis prints Cook's distance with the variance where its inverse belongs. A unit's values
    are missing if fewer than two models are left without it, or if the refit does not converge.

    unit_of_run: (run,), the number of each run's unit.
    """
    units = unit_of_run.max() + 1
    places = list(VARIANCES.values())
    variances = fit.quantities[places] ** 2
    variances = np.where(variances > 0, variances, np.nan)
    cook = np.full(units, np.nan)
    covariance_trace = np.full(units, np.nan)
    variance_change = np.full((units, len(places)), np.nan)
    for unit in range(units):
        rest = fit.problem.sample.take(unit_of_run != unit)
        if rest.runs == 0 or rest.models < 2:
            continue
        refit = Problem.of(_STATISTICAL_MODEL, rest).fit()
        if refit.converged:
            cook[unit] = ((refit.theta[CHANGE] - fit.theta[CHANGE]) / fit.standard_error) ** 2
            covariance_trace[unit] = abs((refit.standard_error / fit.standard_error) ** 2 - 1)
            variance_change[unit] = refit.quantities[places] ** 2 / variances - 1
    return Influence(cook, covariance_trace, variance_change)
