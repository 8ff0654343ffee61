"""Bringing results that an earlier release stored up to the present format.

A migration renames or derives variables, and never changes a number.
"""

import json
from collections.abc import Callable
from typing import Any

import numpy as np
import xarray as xr

from climinfer.core.arrays import Floats
from climinfer.core.provenance import RESULT_FORMAT

_RERUN = "this result was stored by an earlier release, {}; run the study again"
_SOURCES = ["family", "model", "member", "year"]
"""The sources of variance in a result of `uncertainty`."""


def _compare_from_1(results: xr.Dataset) -> xr.Dataset:
    """Format 1 has only the tests for Gaussian noise, and made no shuffles."""
    upgraded = results.assign(
        p_value_used=results["p_value_mc" if results.attrs["draws"] else "p_value"],
        differs_gaussian=results.differs,
        first_rejected_step_gaussian=results.first_rejected_step,
    ).assign_attrs(shuffles=0)
    return _with_rerun_warning(
        upgraded, "whose tests reject too often if the noise is seasonal or heavy-tailed"
    )


def _extremes_from_1(results: xr.Dataset) -> xr.Dataset:
    """Add which signals come from an ensemble, and which scaling factor decides.

    That is the corrected factor where there is one, and otherwise that of CSEI. The tests that
    format 1 did not make are missing.
    """
    settings = _settings(results)
    indices = settings.get("indices") or {}
    simulated = xr.zeros_like(results.comparable)
    for case, index in enumerate(results.case_index.values):
        signals = indices.get(index, {}).get("signals") or settings["signals"]
        simulated[case] = [
            bool(signals.get(name, {}).get("ensemble")) for name in results.signal.values
        ]
    upgraded = results.assign(simulated=simulated, scaled=xr.zeros_like(results.sign))
    if results.attrs["mode"] == "perfect_model":
        return upgraded
    corrected = results.scaling.sel(kind="corrected", drop=True)
    csei = results.scaling.sel(kind="csei", drop=True)
    untested = xr.full_like(results.sign, np.nan, float)
    upgraded = upgraded.assign(
        deciding=corrected.where(corrected.notnull(), csei),
        scale_p_value=untested,
        scatter_p_value=untested,
        shifted_rain=upgraded.scaled,
    )
    return _with_rerun_warning(
        upgraded, "whose return periods are biased and whose intervals leave out slow variability"
    )


def _fingerprint_from_1(results: xr.Dataset) -> xr.Dataset:
    """Add which signals are simulated: comparable ones whose terms all carry sampling noise."""
    settings = _settings(results)
    is_noisy = {
        name: bool(signal.get("ensemble") or signal.get("size"))
        for name, signal in settings["signals"].items()
    }
    # Without combinations, each signal is its own only term.
    combinations = settings.get("combinations") or {name: {name: 1} for name in is_noisy}
    all_terms_noisy = []
    for name in results.signal.values:
        terms = [term for term, weight in combinations[name].items() if weight]
        all_terms_noisy.append(all(is_noisy[term] for term in terms))
    upgraded = results.assign(simulated=results.comparable * all_terms_noisy)
    return upgraded.assign_attrs(noisy_signals=int(any(is_noisy.values())))


def _trend_from_1(results: xr.Dataset) -> xr.Dataset:
    """Add each model's own line. The mean and its interval stay those of the mixed model."""
    lines = _least_squares_lines(results)
    upgraded = results.assign(
        own_line=lines,
        family_mean=results.coefficient,
        mixed_limits=results.limits,
        families=lines.count("model").min("term"),
        partial_runs=xr.zeros_like(results.converged),
    ).assign_attrs(families_known=0)
    return _with_rerun_warning(
        upgraded, "whose intervals are too narrow for anomalies and for related models"
    )


def _least_squares_lines(results: xr.Dataset) -> xr.DataArray:
    """Fit value = intercept + slope * (year - origin) to the stored series of each model's runs.

    The result has the shape (case, model, term), and is missing where `model_line` is.
    """
    lines = xr.full_like(results.model_line, np.nan)
    has_line = results.model_line.notnull().all("term").values
    for case, model in np.argwhere(has_line):
        runs_of_model = results.run_model.values[case] == results.model.values[model]
        series = results.series[case, runs_of_model]
        runs, years = np.nonzero(series.notnull().values)
        times = results.year.values[years] - results.attrs["origin"]
        slope, intercept = np.polyfit(times, series.values[runs, years], deg=1)
        lines[case, model] = [intercept, slope]
    return lines


def _uncertainty_from_1(results: xr.Dataset) -> xr.Dataset:
    """Add the shares of variance, without intervals, and the interval that the findings quote."""
    estimates = _variance_shares(results)
    no_limit = np.full_like(estimates, np.nan, dtype=float)
    shares = np.stack([estimates, no_limit, no_limit], axis=-1)  # Estimate, lower and upper.
    kinds = results.interval.values.tolist()
    kind = "calibrated" if "calibrated" in kinds else kinds[0]
    upgraded = results.assign(
        variance_share=(("case", "source", "limit"), shares),
        finding_limits=results.limits.sel(quantity="change", interval=kind, drop=True),
    ).assign_coords(source=_SOURCES)
    related = results.sizes["family"] < results.sizes["model"]
    return upgraded.assign_attrs(families_known=int(related), finding_interval=kind)


def _variance_shares(results: xr.Dataset) -> Floats:
    """Each source's share of the variance of a run's change, of shape (case, source).

    The variances are those of the first statistical model. Its variance among members includes
    the noise in the mean of the reference period, which is moved to the years. With n reference
    years, m scenario years and the variance s^2 from year to year:

        member = max(sd_member^2 - s^2 / n, 0)
        year   = s^2 / n + s^2 / m
    """
    first_year, last_year = map(int, _settings(results)["reference_period"])
    fit = results.estimate.isel(statistical_model=0)
    variance = {source: fit.sel(quantity=f"sd_{source}").values ** 2 for source in _SOURCES}
    reference_noise = variance["year"] / (last_year - first_year + 1)
    scenario_noise = variance["year"] / results.sizes["scenario_year"]
    of_change = np.c_[
        variance["family"],
        variance["model"],
        np.maximum(variance["member"] - reference_noise, 0),
        reference_noise + scenario_noise,
    ]
    return of_change / np.nansum(of_change, axis=1, keepdims=True)


def _amplitude_from_1(results: xr.Dataset) -> xr.Dataset:
    return _with_rerun_warning(
        results, "whose calibrated set is too narrow for red noise or a calibrated proxy"
    )


def _sensitivity_from_1(results: xr.Dataset) -> xr.Dataset:
    settings = _settings(results)
    shares = [diagnostic.get("ocean_share") or 1 for diagnostic in settings["diagnostics"].values()]
    if settings.get("model") and min(shares) < 1:
        return _with_rerun_warning(
            results, "which did not apply `ocean_share` to the built-in model"
        )
    return results


def _settings(results: xr.Dataset) -> dict[str, Any]:
    return json.loads(results.attrs["settings"])


def _with_rerun_warning(results: xr.Dataset, fault: str) -> xr.Dataset:
    warnings = [*json.loads(results.attrs["warnings"]), _RERUN.format(fault)]
    return results.assign_attrs(warnings=json.dumps(warnings))


_MIGRATIONS: dict[int, dict[str, Callable[[xr.Dataset], xr.Dataset]]] = {
    1: {
        "amplitude": _amplitude_from_1,
        "compare": _compare_from_1,
        "extremes": _extremes_from_1,
        "fingerprint": _fingerprint_from_1,
        "sensitivity": _sensitivity_from_1,
        "trend": _trend_from_1,
        "uncertainty": _uncertainty_from_1,
    },
}
"""For each format below RESULT_FORMAT, the step to the next one, for each method that needs one."""


def migrated(results: xr.Dataset, stored_format: int) -> xr.Dataset:
    """The results after every step from their stored format to the present one."""
    for old_format in range(stored_format, RESULT_FORMAT):
        migration = _MIGRATIONS[old_format].get(_settings(results)["method"])
        if migration:
            results = migration(results)
    return results
