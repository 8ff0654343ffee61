"""From an ensemble's yearly series to fits, intervals, predictions and diagnostics."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np
import pandas as pd
import xarray as xr

from climinfer.core.errors import InputError, concerning, listing, suggestion
from climinfer.io.run import Run
from climinfer.methods.shared.context import Context
from climinfer.methods.shared.ensemble import Entry, ensemble_cases, period_means
from climinfer.methods.shared.families import families_of
from climinfer.methods.shared.labels import labelled, stacked
from climinfer.methods.uncertainty import intervals
from climinfer.methods.uncertainty.diagnostics import diagnose
from climinfer.methods.uncertainty.fit import QUANTITIES, Fit, Problem
from climinfer.methods.uncertainty.prediction import predictive_density, predictive_quantiles
from climinfer.methods.uncertainty.sample import Sample
from climinfer.methods.uncertainty.scenarios import Spread, across_scenarios
from climinfer.methods.uncertainty.settings import Uncertainty
from climinfer.methods.uncertainty.shares import SOURCES, MeanSquares, shares
from climinfer.prepare.curves import loess

_SPAN = 0.75
_FEW_FAMILIES = 8


def analyse(runs: Sequence[Run], settings: Uncertainty, context: Context) -> xr.Dataset:
    cases = ensemble_cases(runs, settings, context)
    cases.need_years("uncertainty")
    cases.keep_covering(settings)
    cases.keep_with_models(3)
    names = [case.name for case in cases.entries]
    if settings.highlight and settings.highlight not in names:
        raise InputError(
            f"`highlight` names '{settings.highlight}'; {suggestion(settings.highlight, names)}"
        )
    every = [entry for entries in cases.entries.values() for entry in entries]
    families, families_known = families_of(every, settings.families, cases.warnings)
    parts, spreads, doubts = [], {}, defaultdict(list)
    for case, entries in cases.entries.items():
        name = case.name
        entries = sorted(entries, key=lambda entry: (families[entry.model], entry.model))
        with concerning(name):
            part, spreads[case] = _one_case(entries, families, settings, context, name)
        parts.append(part)
        for doubt in _doubts(part, settings):
            doubts[doubt].append(name)
    cases.warnings += [f"{listing(where)}: {doubt}" for doubt, where in doubts.items()]
    joint = across_scenarios(spreads, settings.level, context, cases.warnings)
    return (
        cases.stacked(parts)
        .assign(joint)
        .assign_attrs(
            families_known=int(families_known),
            finding_interval="calibrated",
            title="Sources of uncertainty",
            references="Mendlik (2016)",
            level=settings.level,
            replicates=settings.replicates,
            highlight=settings.highlight or names[0],
            periods=" to ".join("-".join(period) for period in settings.periods("")),
        )
    )


def _one_case(
    entries: list[Entry],
    families: dict[str, str],
    settings: Uncertainty,
    context: Context,
    name: str,
) -> tuple[xr.Dataset, Spread]:
    series = _series(entries, settings)
    models = [entry.model for entry in entries]
    labels = {
        "run": [entry.name for entry in entries],
        "model": list(dict.fromkeys(models)),
        "family": list(dict.fromkeys(families[model] for model in models)),
    }
    sample = Sample(
        series.anomaly.values,
        np.array([labels["model"].index(model) for model in models]),
        np.array([labels["family"].index(families[model]) for model in models]),
    )
    flat = sample.runs[:, 2] <= 1e-18 * np.nansum(series.series.values**2, axis=1)
    if flat.any():
        raise InputError(
            f"{listing(np.array(labels['run'])[flat])} does not vary from year to year; "
            "`exclude` it"
        )
    quantities = [*QUANTITIES, *(f"sd_year_{family}" for family in labels["family"])]
    stream = (context.seed, f"{context.name}/{name}")
    fits = [
        _one_fit(Problem.of(model, sample).fit(), quantities, settings, stream, context.threads)
        for model in dict.fromkeys(settings.models)
    ]
    results = stacked(fits, "statistical_model", dict.fromkeys(settings.models))
    reference = (series.series - series.curve).sel(year=slice(*map(int, settings.reference_period)))
    squares = MeanSquares.of(sample, reference.values)
    results["variance_share"] = labelled(
        "source limit",
        shares(squares, settings.level, context.random(name, "shares")),
        "share of the variance of a run's change",
        "1",
    )
    results.coords.update({"source": list(SOURCES), "limit": ["estimate", "lower", "upper"]})
    changes = pd.Series(
        sample.model_means, [[families[m] for m in labels["model"]], labels["model"]]
    )
    results = xr.merge(
        [results, series, diagnose(sample, labels)], compat="override", join="exact"
    ).assign(
        run_model=labelled("run", models, "model of each run"),
        run_family=labelled("run", [families[model] for model in models], "family of each run"),
    )
    return results, Spread(squares, changes)


def _series(entries: list[Entry], settings: Uncertainty) -> xr.Dataset:
    """Each run's values, its loess curve, and its scenario years about its change."""
    years = np.arange(int(settings.reference_period[0]), int(settings.scenario_period[1]) + 1)
    later = years >= int(settings.scenario_period[0])
    if later.sum() < 3 or len(years) < 10:
        raise InputError(
            "`scenario_period` needs 3 years, and 10 from the start of `reference_period`"
        )
    values, curves = np.full((2, len(entries), len(years)), np.nan)
    for row, entry in zip(values, entries, strict=True):
        assert entry.years is not None
        row[np.isin(years, entry.years)] = entry.values[np.isin(entry.years, years)]
    patterns, kind = np.unique(~np.isnan(values), axis=0, return_inverse=True)
    for number, valid in enumerate(patterns):
        part = np.ix_(kind == number, valid)
        curves[part] = loess(years[valid].astype(float), values[part].T, _SPAN).T
    residuals = (values - curves)[:, later]
    changes = np.diff([period_means(entry, settings) for entry in entries])
    anomalies = residuals - residuals.mean(axis=1, keepdims=True) + changes
    return xr.Dataset(
        {
            "series": labelled("run year", values, "yearly values"),
            "curve": labelled("run year", curves, "loess curve"),
            "anomaly": labelled(
                "run scenario_year", anomalies, "detrended years about the run's change"
            ),
        },
        coords={
            "run": [entry.name for entry in entries],
            "year": years,
            "scenario_year": years[later],
        },
    )


def _one_fit(
    fit: Fit, names: list[str], settings: Uncertainty, stream: tuple[int, str], threads: int
) -> xr.Dataset:
    kinds, level = list(dict.fromkeys(settings.intervals)), settings.level
    found = [
        intervals.of_kind(kind, fit, level, settings.replicates, stream, threads) for kind in kinds
    ]
    limits, failures = zip(*found, strict=True)
    changes, density = predictive_density(intervals.restricted_fit(fit))
    chances = np.array([0.5, (1 - level) / 2, (1 + level) / 2])
    # `lm` is fitted by the restricted likelihood, whose value compares with no other.
    log_likelihood = np.nan if fit.problem.restricted else fit.log_likelihood
    return xr.Dataset(
        {
            "estimate": labelled("quantity", fit.quantities, "maximum-likelihood estimate"),
            "standard_error": labelled(
                "quantity", intervals.standard_errors(fit), "from the information"
            ),
            "at_bound": labelled(
                "quantity", fit.per_quantity(fit.at_bound).astype(float), "1 at a bound"
            ),
            "limits": labelled("interval quantity end", limits, "confidence interval"),
            "finding_limits": labelled(
                "end",
                intervals.calibrated_change(intervals.normal_fit(fit), level),
                "the change's calibrated interval",
            ),
            "failed_replicates": labelled("interval", failures, "bootstrap refits that failed"),
            "loglik": labelled("", log_likelihood, "log-likelihood"),
            "parameters": labelled("", fit.problem.free.sum(), "free parameters"),
            "converged": labelled("", int(fit.converged), "1 if the fit converged"),
            "prediction": labelled(
                "point", predictive_quantiles(changes, density, chances), "change of a new run"
            ),
            "predicted_change": labelled("node", changes, "change of a new run"),
            "predicted_density": labelled("node", density, "its probability density"),
        },
        coords={
            "quantity": names[: len(fit.quantities)],
            "interval": kinds,
            "end": ["lower", "upper"],
            "point": ["median", "lower", "upper"],
        },
    )


def _doubts(case: xr.Dataset, settings: Uncertainty) -> list[str]:
    def models(where: xr.DataArray) -> str:
        return listing(case.statistical_model.values[where.values]) if where.any() else ""

    runs, count, families = (case.sizes[level] for level in ("run", "model", "family"))
    with_families = bool({"lmm-family", "lmm-het", "skew"}.intersection(settings.models))
    doubts = []
    if runs == count and settings.models != ["lm"]:
        doubts.append(
            "no model has two members, so `sd_member` cannot be estimated and is part of `sd_model`"
        )
    if with_families and families in (1, count):
        reason = "all models are of one family" if families == 1 else "no family has two models"
        doubts.append(
            f"{reason}, so `sd_family` cannot be estimated and the models count as independent"
        )
    elif with_families and families < _FEW_FAMILIES:
        doubts.append(f"with only {families} families, `sd_family` and the intervals are rough")
    if names := models(case.converged == 0):
        doubts.append(f"the fit of {names} did not converge, and its numbers are not reliable")
    for quantity in QUANTITIES:
        if names := models(case.at_bound.sel(quantity=quantity) == 1):
            bound = "its bound" if quantity == "skewness" else "zero"
            doubts.append(f"`{quantity}` is estimated at {bound} in {names}")
    if names := models((case.failed_replicates > 0.02 * settings.replicates).any("interval")):
        doubts.append(f"over 2% of the bootstrap refits of {names} failed and are left out")
    if kinds := [kind for kind in settings.intervals if kind != "calibrated"]:
        doubts.append(
            f"{listing(kinds)} intervals are too narrow with as few families as ensembles have; "
            "the finding gives the calibrated one"
        )
    return doubts
