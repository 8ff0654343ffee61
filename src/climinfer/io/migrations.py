"""Bringing results that an earlier release stored up to the present format.

A migration renames or derives variables, and never changes a number.
"""

import json
from collections.abc import Callable

import numpy as np
import xarray as xr

_RERUN = "this result was stored by an earlier release, {}; run the study again"


def _compare_from_1(results: xr.Dataset) -> xr.Dataset:
    upgraded = results.assign(
        p_value_used=results["p_value_mc" if results.attrs["draws"] else "p_value"],
        differs_gaussian=results.differs,
        first_rejected_step_gaussian=results.first_rejected_step,
    ).assign_attrs(shuffles=0)
    return _warned(
        upgraded, "whose tests reject too often if the noise is seasonal or heavy-tailed"
    )


def _extremes_from_1(results: xr.Dataset) -> xr.Dataset:
    settings = json.loads(results.attrs["settings"])
    simulated = xr.zeros_like(results.comparable)
    for k, index in enumerate(results.case_index.values):
        signals = (settings.get("indices") or {}).get(index, {}).get("signals")
        signals = signals or settings["signals"]
        simulated[k] = [
            bool(signals.get(name, {}).get("ensemble")) for name in results.signal.values
        ]
    upgraded = results.assign(simulated=simulated, scaled=xr.zeros_like(results.sign))
    if results.attrs["mode"] == "perfect_model":
        return upgraded
    corrected, csei = (results.scaling.sel(kind=kind, drop=True) for kind in ("corrected", "csei"))
    untested = xr.full_like(results.sign, np.nan, float)
    upgraded = upgraded.assign(
        deciding=corrected.where(corrected.notnull(), csei),
        scale_p_value=untested,
        scatter_p_value=untested,
        shifted_rain=upgraded.scaled,
    )
    return _warned(
        upgraded, "whose return periods are biased and whose intervals leave out slow variability"
    )


def _fingerprint_from_1(results: xr.Dataset) -> xr.Dataset:
    settings = json.loads(results.attrs["settings"])
    noisy = {
        name: bool(signal.get("ensemble") or signal.get("size"))
        for name, signal in settings["signals"].items()
    }
    sums = settings.get("combinations") or {name: {name: 1} for name in noisy}
    simulated = [
        all(noisy[term] for term, weight in sums[name].items() if weight)
        for name in results.signal.values
    ]
    return results.assign(simulated=results.comparable * simulated).assign_attrs(
        noisy_signals=int(any(noisy.values()))
    )


def _trend_from_1(results: xr.Dataset) -> xr.Dataset:
    """Each model's own line is fitted to the stored series. The interval stays the mixed
    model's."""
    lines = xr.full_like(results.model_line, np.nan)
    for k, model in np.argwhere(results.model_line.notnull().all("term").values):
        series = results.series[k, results.run_model.values[k] == results.model.values[model]]
        runs, years = np.nonzero(series.notnull().values)
        times = results.year.values[years] - results.attrs["origin"]
        lines[k, model] = np.polyfit(times, series.values[runs, years], 1)[::-1]
    upgraded = results.assign(
        own_line=lines,
        family_mean=results.coefficient,
        mixed_limits=results.limits,
        families=lines.count("model").min("term"),
        partial_runs=xr.zeros_like(results.converged),
    ).assign_attrs(families_known=0)
    return _warned(upgraded, "whose intervals are too narrow for anomalies and for related models")


def _uncertainty_from_1(results: xr.Dataset) -> xr.Dataset:
    """The shares are those of the first fit, with the reference period's noise moved from the
    members to the years. They have no intervals."""
    first, last = map(int, json.loads(results.attrs["settings"])["reference_period"])
    fit = results.estimate.isel(statistical_model=0)
    family, model, member, year = (
        fit.sel(quantity=f"sd_{source}").values ** 2
        for source in ("family", "model", "member", "year")
    )
    earlier = year / (last - first + 1)
    years = earlier + year / results.sizes["scenario_year"]
    variances = np.c_[family, model, np.maximum(member - earlier, 0), years]
    shares = np.full((*variances.shape, 3), np.nan)
    shares[..., 0] = variances / np.nansum(variances, axis=1, keepdims=True)
    kinds = results.interval.values.tolist()
    kind = "calibrated" if "calibrated" in kinds else kinds[0]
    upgraded = results.assign(
        variance_share=(("case", "source", "limit"), shares),
        finding_limits=results.limits.sel(quantity="change", interval=kind, drop=True),
    ).assign_coords(source=["family", "model", "member", "year"])
    related = results.sizes["family"] < results.sizes["model"]
    return upgraded.assign_attrs(families_known=int(related), finding_interval=kind)


def _amplitude_from_1(results: xr.Dataset) -> xr.Dataset:
    return _warned(
        results, "whose calibrated set is too narrow for red noise or a calibrated proxy"
    )


def _sensitivity_from_1(results: xr.Dataset) -> xr.Dataset:
    settings = json.loads(results.attrs["settings"])
    shares = [one.get("ocean_share") or 1 for one in settings["diagnostics"].values()]
    if settings.get("model") and min(shares) < 1:
        return _warned(results, "which did not apply `ocean_share` to the built-in model")
    return results


def _warned(results: xr.Dataset, fault: str) -> xr.Dataset:
    warnings = [*json.loads(results.attrs["warnings"]), _RERUN.format(fault)]
    return results.assign_attrs(warnings=json.dumps(warnings))


_FROM_1: dict[str, Callable[[xr.Dataset], xr.Dataset]] = {
    "amplitude": _amplitude_from_1,
    "compare": _compare_from_1,
    "extremes": _extremes_from_1,
    "fingerprint": _fingerprint_from_1,
    "sensitivity": _sensitivity_from_1,
    "trend": _trend_from_1,
    "uncertainty": _uncertainty_from_1,
}


def from_format_1(results: xr.Dataset) -> xr.Dataset:
    method = json.loads(results.attrs["settings"])["method"]
    return _FROM_1[method](results) if method in _FROM_1 else results
