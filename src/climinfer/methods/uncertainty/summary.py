"""The rows of summary.csv, and the findings for the report."""

from collections.abc import Iterator
from itertools import product

import numpy as np
import xarray as xr

from climinfer.core.errors import counted, listing
from climinfer.core.names import joined
from climinfer.io.summary import Findings, Row, Table, notes
from climinfer.methods.shared.ensemble import subject
from climinfer.methods.shared.families import UNKNOWN_FAMILIES
from climinfer.methods.shared.labels import number, percent
from climinfer.methods.shared.verdicts import Estimate

_SPREADS = ("sd_year", "sd_member", "sd_model", "sd_family")
_SPREADS_WITHOUT_FAMILIES = {"lm": ("sd_model",), "lmm": ("sd_year", "sd_member", "sd_model")}
"""The statistical models that ignore families, and the spreads that they have."""
_SOURCE_NAMES = {
    "scenario": "scenarios",
    "family": "families",
    "model": "models",
    "member": "members",
    "year": "yearly weather",
}


def summary_rows(results: xr.Dataset) -> Iterator[Row]:
    level = results.attrs["level"]
    for fit in _fits(results):
        name = subject(results, fit.case.item(), fit.statistical_model.item())
        yield from _quantity_rows(fit, name)
        yield from _further_fit_rows(fit, name)
    for case in results.case.values.tolist():
        name = subject(results, case)
        for unit, plural in (("run", "runs"), ("model", "models"), ("family", "families")):
            yield Row(name, plural, int(results[f"{unit}_effect"].sel(case=case).count()))
        for source, share in _shares(results.variance_share.sel(case=case)).items():
            yield share.row(name, f"share_{source}", level)
    if "group" in results.dims:
        for group in results.group.values.tolist():
            for source, share in _shares(results.joint_share.sel(group=group)).items():
                yield share.row(group, f"share_{source}", level)


def _fits(results: xr.Dataset) -> Iterator[xr.Dataset]:
    """The results of each statistical model in each case."""
    fits = results.drop_dims(["run", "model", "family"])
    for case, model in product(results.case.values, results.statistical_model.values):
        yield fits.sel(case=case, statistical_model=model)


def _convergence_note(fit: xr.Dataset) -> str:
    return "" if fit.converged else "not reliable: not converged"


def _aic(fit: xr.Dataset) -> float:
    return float(2 * fit.parameters - 2 * fit.loglik)


def _quantity_rows(fit: xr.Dataset, name: str) -> Iterator[Row]:
    """Each quantity with each kind of interval. All kinds but the first add a suffix."""
    kinds = fit.interval.values.tolist()
    expected_spreads = _SPREADS_WITHOUT_FAMILIES.get(fit.statistical_model.item(), _SPREADS)
    units = fit.case_units.item()
    doubt = _convergence_note(fit)
    for quantity, estimate, at_bound, limits in zip(
        fit.quantity.values.tolist(),
        fit.estimate.values,
        fit.at_bound.values,
        fit.limits.transpose("quantity", "interval", "end").values,
        strict=True,
    ):
        if np.isnan(estimate):
            if quantity in expected_spreads:
                yield Row(name, quantity, note="cannot be estimated from this design")
            continue
        bound_note = "at its bound" if at_bound else ""
        for kind, (lower, upper) in zip(kinds, limits, strict=True):
            bounded = np.isfinite([lower, upper]).all()
            interval_note = f"{kind} interval" if bounded else f"no bounded {kind} interval"
            yield Row(
                name,
                quantity if kind == kinds[0] else f"{quantity}_{kind}",
                estimate=estimate,
                lower=lower,
                upper=upper,
                level=fit.attrs["level"],
                units="" if quantity == "skewness" else units,
                note=notes(doubt, bound_note, interval_note),
            )


def _further_fit_rows(fit: xr.Dataset, name: str) -> Iterator[Row]:
    """The change's error, the prediction, the likelihood and the bootstraps' failures."""
    level = fit.attrs["level"]
    kinds = fit.interval.values.tolist()
    units = fit.case_units.item()
    doubt = _convergence_note(fit)
    standard_error = float(fit.standard_error.sel(quantity="change"))
    yield Row(name, "se_change", standard_error, units=units, note=doubt)
    if fit.attrs["finding_interval"] not in kinds:
        yield _calibrated_change(fit).row(name, "change_calibrated", level, units, doubt)
    median, lower, upper = fit.prediction.values
    yield Row(
        name,
        "prediction",
        estimate=median,
        lower=lower,
        upper=upper,
        level=level,
        units=units,
        note=notes(doubt, "of a new run"),
    )
    if fit.statistical_model.item() != "lm":
        yield Row(name, "loglik", float(fit.loglik), note=doubt)
        yield Row(name, "aic", _aic(fit), note=doubt)
    for kind, failed in zip(kinds, fit.failed_replicates.values, strict=True):
        if kind in ("bootstrap", "nested"):
            yield Row(name, f"failed_{kind}", failed, note=f"of {fit.attrs['replicates']}")


def _calibrated_change(fit: xr.Dataset) -> Estimate:
    lower, upper = fit.finding_limits.values
    return Estimate(float(fit.estimate.sel(quantity="change")), lower, upper)


def _shares(table: xr.DataArray) -> dict[str, Estimate]:
    """The shares in a table of (source, limit), but for those that the design cannot show."""
    source_dimension, _ = table.dims
    sources = table[source_dimension].values.tolist()
    shares = {source: Estimate(*row) for source, row in zip(sources, table.values, strict=True)}
    return {source: share for source, share in shares.items() if not np.isnan(share.value)}


def findings(results: xr.Dataset) -> Findings:
    case = results.sel(case=results.attrs["highlight"])
    fit = case.isel(statistical_model=0)
    _, lowest, highest = fit.prediction.values
    sentences = [
        f"The expected change of {case.case.item()} from {results.attrs['periods']} is "
        f"{_calibrated_change(fit).text(case.case_units.item())} at the "
        f"{percent(results.attrs['level'])} level, and one more run would give {number(lowest)} to "
        f"{number(highest)}.",
        *_caveats(fit),
    ]
    further_cases = results.sizes["case"] - 1
    if further_cases:
        sentences.append(f"The table has {counted(further_cases, 'more case')}.")
    return Findings(" ".join(sentences), list(_details(case)), [_table(results)])


def _caveats(fit: xr.Dataset) -> Iterator[str]:
    has_related_models = fit.family_effect.count() < fit.model_effect.count()
    if not fit.converged:
        yield "This is not reliable: the fit did not converge."
    if not fit.attrs["families_known"]:
        yield UNKNOWN_FAMILIES
    elif has_related_models and fit.statistical_model.item() in _SPREADS_WITHOUT_FAMILIES:
        yield "This takes related models as independent, so the interval is too narrow."


def _details(case: xr.Dataset) -> Iterator[str]:
    yield (
        f"In {case.case.item()}, the variance of a run's change comes "
        f"{_shares_text(case.variance_share)}. Yearly weather is that of both periods, and any "
        "share of the members is what they differ by beyond it."
    )
    group = joined(
        "all scenarios", case.case_region.item(), case.case_season.item(), case.case_variable.item()
    )
    if "group" in case.dims and group in case.group:
        yield f"Over all scenarios, it comes {_shares_text(case.joint_share.sel(group=group))}."
    yield (
        "The interval is for the mean of the population that these models stand for. An error that "
        "they all share is not in it."
    )
    cook = case.model_cook.dropna("model")
    if cook.size:
        yield (
            f"The model with most influence on the change is {cook.idxmax().item()}: leaving "
            f"it out moves the estimate by {float(cook.max()) ** 0.5:.2f} standard errors."
        )


def _shares_text(table: xr.DataArray) -> str:
    phrases = []
    for source, share in _shares(table).items():
        origin = f"from {_SOURCE_NAMES[source]}"
        if share.upper < 0.01:
            phrases.append(f"under 1% {origin}")
        else:
            limits = f" ({100 * share.lower:.0f} to {share.upper:.0%})" if share.known else ""
            phrases.append(f"{share.value:.0%} {origin}{limits}")
    return listing(phrases)


def _table(results: xr.Dataset) -> Table:
    interval = f"{percent(results.attrs['level'])} {results.interval.values[0]} interval"
    spreads = [quantity.removeprefix("sd_") for quantity in _SPREADS]
    return Table(
        title="The change and its sources",
        columns=["case", "model", "change (s.e.)", interval, *spreads, "skewness", "AIC"],
        rows=[_table_row(fit) for fit in _fits(results)],
        note="Standard deviations at each level. Where families have yearly variances of their "
        "own, that of the year is the root of their mean. A lower AIC is a better fit.",
    )


def _table_row(fit: xr.Dataset) -> list[str]:
    model = fit.statistical_model.item()
    change = fit.sel(quantity="change")
    lower, upper = change.limits.isel(interval=0).values
    shown = fit.sel(quantity=[*_SPREADS, "skewness"])
    return [
        fit.case.item(),
        model,
        f"{number(float(change.estimate))} ({number(float(change.standard_error))})",
        f"{number(lower)} to {number(upper)}",
        *map(_table_cell, shown.estimate.values, shown.at_bound.values),
        "" if model == "lm" else f"{_aic(fit):.1f}",
    ]


def _table_cell(estimate: float, at_bound: float) -> str:
    if np.isnan(estimate):
        return ""
    return f"{number(estimate)} (bound)" if at_bound else number(estimate)
