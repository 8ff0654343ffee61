"""summary.csv, the tidy table, and the findings for the report."""

from collections.abc import Iterator, Sequence

import numpy as np
import xarray as xr

from climinfer.core.errors import counted
from climinfer.io.summary import Cell, Findings, Row, Table
from climinfer.methods.shared.labels import number, percent

_QUANTILES = {"min": 0, "q05": 0.05, "q25": 0.25, "median": 0.5, "q75": 0.75, "q95": 0.95, "max": 1}
_PARTS = ("scenario", "region", "season", "variable")


def _statistics(case: xr.Dataset) -> dict[str, float]:
    valid = case.change.notnull().values
    values, models = case.change.values[valid], case.model.values[valid]
    model_means = [values[models == model].mean() for model in np.unique(models)]
    return {
        "runs": len(values),
        "models": len(model_means),
        "mean": values.mean(),
        "mean_of_models": float(np.mean(model_means)),
        "sd": values.std(ddof=1) if len(values) > 1 else np.nan,
    } | dict(zip(_QUANTILES, np.quantile(values, list(_QUANTILES.values())), strict=True))


def _cases(results: xr.Dataset) -> list[xr.Dataset]:
    return [results.isel(case=k) for k in range(results.sizes["case"])]


def _doubt(case: xr.Dataset) -> str:
    unique = (case.determined == case.filled.notnull()).all()
    return "" if unique else "not unique: the design is not connected"


def summary_rows(results: xr.Dataset) -> Iterator[Row]:
    for case in _cases(results):
        name, units = case.case.item(), case.case_units.item()
        for quantity, value in _statistics(case).items():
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


def tidy_rows(results: xr.Dataset) -> Iterator[Sequence[Cell]]:
    yield ("model", "member", "rcm", *_PARTS, "change", "units")
    runs = list(
        zip(*(results[key].values.tolist() for key in ("model", "member", "rcm")), strict=True)
    )
    for case in _cases(results):
        labels = [case[f"case_{part}"].item() for part in _PARTS]
        for run, value in zip(runs, case.change.values.tolist(), strict=True):
            if not np.isnan(value):
                yield (*run, *labels, value, case.case_units.item())


TABLES = {"changes.csv": tidy_rows}


def findings(results: xr.Dataset) -> Findings:
    cases = _cases(results)
    statistics = [_statistics(case) for case in cases]
    first, units = statistics[0], cases[0].case_units.item()
    sentence = (
        f"In {counted(int(first['runs']), 'run')} of {counted(int(first['models']), 'model')}, "
        f"{cases[0].case.item()} changes by {number(first['mean'], units)} on average, and by "
        f"{number(first['min'])} to {number(first['max'])} in single runs."
    )
    if abs(first["mean_of_models"] - first["mean"]) > 0.05 * first["sd"]:
        sentence += (
            f" With each model counted once, the mean is {number(first['mean_of_models'], units)}."
        )
    if len(cases) > 1:
        agree = sum(own["q05"] * own["q95"] > 0 for own in statistics)
        sentence += (
            f" In {agree} of all {len(cases)} cases, the central 90% of runs agree on the sign."
        )
    shown = ("mean", "mean_of_models", "sd", "min", "q25", "median", "q75", "max")
    tables = [
        Table(
            "Changes",
            ["case", "units", "runs", "models", *(key.replace("_", " ") for key in shown)],
            [
                [case.case.item(), case.case_units.item(), str(own["runs"]), str(own["models"])]
                + [number(own[key]) for key in shown]
                for case, own in zip(cases, statistics, strict=True)
            ],
            "Every run counts once, except in the mean of models. The spread describes this "
            "ensemble and is no confidence interval. changes.csv lists each run.",
        )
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
