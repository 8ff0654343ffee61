"""The rows of summary.csv, and the findings for the report."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from climinfer.core.arrays import Floats
from climinfer.io.summary import Findings, Row, Table
from climinfer.methods.shared.labels import number, percent

_QUANTILES = {"min": 0, "q05": 0.05, "q25": 0.25, "median": 0.5, "q75": 0.75, "q95": 0.95, "max": 1}


def model_means(results: xr.Dataset) -> xr.DataArray:
    """The changes with one value for each model: the mean of its runs."""
    return results.change.groupby("model").mean()


def _described(values: Floats) -> dict[str, float]:
    quantiles = np.quantile(values, list(_QUANTILES.values()))
    sd = values.std(ddof=1) if len(values) > 1 else np.nan
    return {"mean": values.mean(), "sd": sd} | dict(zip(_QUANTILES, quantiles, strict=True))


def _statistics(results: xr.Dataset) -> list[dict[str, float]]:
    """Of each case."""
    statistics = []
    for by_run, by_model in zip(results.change.values, model_means(results).values, strict=True):
        runs, models = by_run[~np.isnan(by_run)], by_model[~np.isnan(by_model)]
        statistics.append(
            {"runs": len(runs), "models": len(models)}
            | _described(runs)
            | {f"{key}_of_models": value for key, value in _described(models).items()}
        )
    return statistics


def _cases(results: xr.Dataset) -> list[xr.Dataset]:
    return [results.isel(case=k) for k in range(results.sizes["case"])]


def _doubt(case: xr.Dataset) -> str:
    unique = (case.determined == case.filled.notnull()).all()
    return "" if unique else "not unique: the design is not connected"


def summary_rows(results: xr.Dataset) -> Iterator[Row]:
    for case, statistics in zip(_cases(results), _statistics(results), strict=True):
        name, units = case.case.item(), case.case_units.item()
        for quantity, value in statistics.items():
            yield Row(name, quantity, value, units="" if quantity in ("runs", "models") else units)
        if "filled" in case and case.filled.notnull().any():
            note = _doubt(case)
            for key in ("filled", "filled_by_iteration"):
                values = case[key].values[case.filled.notnull().values]
                own = note if np.isfinite(values).all() else "the iteration did not converge"
                yield Row(name, f"mean_{key}", values.mean(), units=units, note=own)
                yield Row(name, f"sd_{key}", values.std(ddof=1), units=units, note=own)
            for source, share in zip(case.source.values, case.variance_share.values, strict=True):
                yield Row(name, f"variance_share_{source}", share, note=note)


def _answer(case: xr.Dataset, statistics: dict[str, float]) -> str:
    text = {key: number(value) for key, value in statistics.items()}
    runs, models = int(statistics["runs"]), int(statistics["models"])
    mean = number(statistics["mean_of_models"], case.case_units.item())
    if models == 1:
        answer = f"In the one model, {case.case.item()} changes by {mean}."
    else:
        answer = (
            f"With each of {models} models counted once, {case.case.item()} changes by {mean} on "
            f"average; the middle half give {text['q25_of_models']} to {text['q75_of_models']}, "
            f"and all {text['min_of_models']} to {text['max_of_models']}."
        )
    if runs > models:
        answer += f" The {runs} single runs give {text['min']} to {text['max']}."
    return answer


def findings(results: xr.Dataset) -> Findings:
    cases = _cases(results)
    statistics = _statistics(results)
    sentence = _answer(cases[0], statistics[0])
    if len(cases) > 1:
        agree = sum(case["q05_of_models"] * case["q95_of_models"] > 0 for case in statistics)
        sentence += (
            f" In {agree} of all {len(cases)} cases, the central 90% of models agree on the sign."
        )
    shown = ("mean", "sd", "min", "q25", "median", "q75", "max")
    tables = [
        Table(
            f"Changes by {unit}",
            ["case", "units", f"{unit}s", *shown],
            [
                [case.case.item(), case.case_units.item(), str(values[f"{unit}s"])]
                + [number(values[key + suffix]) for key in shown]
                for case, values in zip(cases, statistics, strict=True)
            ],
            f"{vote} The spread describes this ensemble and is no confidence interval.",
        )
        for unit, suffix, vote in (
            ("model", "_of_models", "Each model counts once, with the mean of its runs."),
            ("run", "", "Each run counts once, so large ensembles dominate."),
        )
        if unit == "model" or any(values["runs"] > values["models"] for values in statistics)
    ]
    if "filled" in results:
        tables.append(
            Table(
                "Variance of the filled GCM x RCM matrix",
                ["case", "filled mean", "GCM", "RCM", "rest", "note"],
                [
                    [
                        case.case.item(),
                        number(float(case.filled.mean())),
                        *map(percent, case.variance_share.values),
                        _doubt(case),
                    ]
                    for case in cases
                    if case.filled.notnull().any()
                ],
                f"Runs exist for {int(results.matrix.notnull().any('case').sum())} of "
                f"{results.matrix[0].size} pairs. Filled cells are additive by construction, so "
                "the rest is understated.",
            )
        )
    return Findings(sentence, [], tables)
