"""From an ensemble's yearly series to fits, intervals, predictions and diagnostics."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np
import xarray as xr

from climinfer.core.errors import InputError, concerning, listing, suggestion
from climinfer.core.seeds import Stream
from climinfer.io.run import Run
from climinfer.methods.shared.context import Context
from climinfer.methods.shared.ensemble import Entry, ensemble_cases
from climinfer.methods.shared.families import families_of
from climinfer.methods.shared.labels import labelled, stacked
from climinfer.methods.uncertainty.diagnostics import diagnose
from climinfer.methods.uncertainty.fit import QUANTITIES, Problem
from climinfer.methods.uncertainty.inference import infer
from climinfer.methods.uncertainty.likelihood import RUN_SQUARES
from climinfer.methods.uncertainty.results import (
    label_diagnostics,
    label_inference,
    label_joint_shares,
    label_series,
    label_shares,
)
from climinfer.methods.uncertainty.sample import Sample
from climinfer.methods.uncertainty.scenarios import Spread, joint_shares
from climinfer.methods.uncertainty.series import Series, detrended_series
from climinfer.methods.uncertainty.settings import Uncertainty
from climinfer.methods.uncertainty.shares import MeanSquares, variance_shares

_LEAST_MODELS = 3
_FEW_FAMILIES = 8
_MOST_FAILED_REFITS = 0.02
_ROUNDING_ERROR = 1e-18
"""A sum of squares that is this share of the values' own is no more than their rounding error."""


def analyse(runs: Sequence[Run], settings: Uncertainty, context: Context) -> xr.Dataset:
    cases = ensemble_cases(runs, settings, context)
    cases.need_years("uncertainty")
    cases.keep_covering(settings)
    cases.keep_with_models(_LEAST_MODELS)
    names = [case.name for case in cases.entries]
    if settings.highlight and settings.highlight not in names:
        raise InputError(
            f"`highlight` names '{settings.highlight}'; {suggestion(settings.highlight, names)}"
        )
    all_entries = [entry for entries in cases.entries.values() for entry in entries]
    families, families_known = families_of(all_entries, settings.families, cases.warnings)

    results_by_case = []
    spreads = {}
    cases_with_doubt = defaultdict(list)
    for case, entries in cases.entries.items():
        with concerning(case.name):
            results, spreads[case] = _analyse_case(case.name, entries, families, settings, context)
        results_by_case.append(results)
        for doubt in (*_design_doubts(results, settings), *_fit_doubts(results, settings)):
            cases_with_doubt[doubt].append(case.name)
    cases.warnings += [f"{listing(where)}: {doubt}" for doubt, where in cases_with_doubt.items()]
    over_scenarios = joint_shares(spreads, settings.level, context, cases.warnings)
    return (
        cases.stacked(results_by_case)
        .assign(label_joint_shares(over_scenarios))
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


def _analyse_case(
    case: str,
    entries: list[Entry],
    families: dict[str, str],
    settings: Uncertainty,
    context: Context,
) -> tuple[xr.Dataset, Spread]:
    """The results of one case, and what the shares over all scenarios need of it."""
    entries = sorted(entries, key=lambda entry: (families[entry.model], entry.model))
    run_models = [entry.model for entry in entries]
    run_families = [families[model] for model in run_models]
    names = {
        "run": [entry.name for entry in entries],
        "model": list(dict.fromkeys(run_models)),
        "family": list(dict.fromkeys(run_families)),
    }
    series = detrended_series(entries, settings)
    sample = Sample(
        series.anomalies,
        model=np.array([names["model"].index(model) for model in run_models]),
        family=np.array([names["family"].index(family) for family in run_families]),
    )
    _refuse_flat_runs(sample, series, names["run"])

    stream = Stream(context.seed, f"{context.name}/{case}")
    inferences = {
        model: infer(Problem.of(model, sample), settings, stream, context.threads)
        for model in dict.fromkeys(settings.models)
    }
    squares = MeanSquares.of(sample, series.reference_residuals)
    shares = variance_shares(squares, settings.level, context.random(case, "shares"))

    fits = [label_inference(inference, names["family"]) for inference in inferences.values()]
    results = xr.merge(
        [
            stacked(fits, "statistical_model", inferences),
            label_shares(shares),
            label_series(series, names["run"]),
            label_diagnostics(diagnose(sample), names),
        ],
        compat="override",
        join="exact",
    ).assign(
        run_model=labelled("run", run_models, "model of each run"),
        run_family=labelled("run", run_families, "family of each run"),
    )
    return results, Spread.of(squares, sample.model_means, names["model"], families)


def _refuse_flat_runs(sample: Sample, series: Series, runs: list[str]) -> None:
    squares = sample.run_statistics[:, RUN_SQUARES]
    flat = squares <= _ROUNDING_ERROR * np.nansum(series.values**2, axis=1)
    if flat.any():
        raise InputError(
            f"{listing(np.array(runs)[flat])} does not vary from year to year; `exclude` it"
        )


def _design_doubts(case: xr.Dataset, settings: Uncertainty) -> Iterator[str]:
    """Warnings of levels that have too few runs, models or families."""
    runs, models, families = (case.sizes[level] for level in ("run", "model", "family"))
    if runs == models and settings.models != ["lm"]:
        yield (
            "no model has two members, so `sd_member` cannot be estimated and is part of `sd_model`"
        )
    if {"lmm-family", "lmm-het", "skew"}.isdisjoint(settings.models):
        return
    if families in (1, models):
        reason = "all models are of one family" if families == 1 else "no family has two models"
        yield f"{reason}, so `sd_family` cannot be estimated and the models count as independent"
    elif families < _FEW_FAMILIES:
        yield f"with only {families} families, `sd_family` and the intervals are rough"


def _fit_doubts(case: xr.Dataset, settings: Uncertainty) -> Iterator[str]:
    """Warnings of fits that failed or lie at a bound, and of intervals that are too narrow."""

    def named(flags: xr.DataArray) -> str:
        return listing(case.statistical_model.values[flags.values])

    unconverged = case.converged == 0
    if unconverged.any():
        yield f"the fit of {named(unconverged)} did not converge, and its numbers are not reliable"
    for quantity in QUANTITIES:
        at_bound = case.at_bound.sel(quantity=quantity) == 1
        if at_bound.any():
            bound = "its bound" if quantity == "skewness" else "zero"
            yield f"`{quantity}` is estimated at {bound} in {named(at_bound)}"
    failing = (case.failed_replicates > _MOST_FAILED_REFITS * settings.replicates).any("interval")
    if failing.any():
        yield (
            f"over {_MOST_FAILED_REFITS:.0%} of the bootstrap refits of {named(failing)} failed "
            "and are left out"
        )
    uncalibrated = [kind for kind in settings.intervals if kind != "calibrated"]
    if uncalibrated:
        yield (
            f"{listing(uncalibrated)} intervals are too narrow with as few families as ensembles "
            "have; the finding gives the calibrated one"
        )
