"""Repeating each scenario, and scoring its tests and intervals."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
import xarray as xr

from climinfer.calibration.settings import Calibration
from climinfer.core.arrays import Floats
from climinfer.core.errors import concerning, listing
from climinfer.core.names import joined
from climinfer.core.parallel import repeated
from climinfer.io.results import remark_attributes
from climinfer.io.run import Run
from climinfer.methods.registry import SCENARIOS
from climinfer.methods.shared.context import Context
from climinfer.methods.shared.labels import labelled
from climinfer.methods.shared.trials.outcome import INTERVAL, POWER, Outcome
from climinfer.methods.shared.trials.settings import Trial
from climinfer.methods.shared.verdicts import covering

TOLERANCE = 0.02
_SCORES = {
    "rate": "coverage of an interval, or rejection rate of a test",
    "rate_error": "its Monte Carlo standard error",
    "answered": "share of the repeats that gave an answer",
    "bias": "mean estimate less the truth",
    "bias_error": "its Monte Carlo standard error",
    "median_bias": "median estimate less the truth",
    "sd": "standard deviation of the estimates",
    "rmse": "their root mean square error",
    "width": "median width of the sets",
}


def _outcomes(
    name: str, scenario: Trial, level: float, context: Context, number: int
) -> list[Outcome]:
    with concerning(name):
        trial = SCENARIOS[scenario.of].trial().trial
        return list(trial(scenario, level, context.random(name, number)))


def replicates(
    runs: Sequence[Run], settings: Calibration, context: Context, share: slice
) -> xr.Dataset:
    result = xr.Dataset()
    for k, (name, scenario) in enumerate(settings.scenarios.items()):
        if numbers := range(scenario.repeats or settings.repeats)[share]:
            function = partial(_outcomes, name, scenario, settings.level, context)
            # The first fills the caches that the other processes then inherit.
            outcomes = [
                function(numbers[0]),
                *repeated(function, numbers[1:], context.threads, name),
            ]
            result[f"values_{k}"] = (
                (f"repeat_{k}", f"outcome_{k}", "point"),
                [[one[4:] for one in own] for own in outcomes],
            )
            result.coords[f"repeat_{k}"] = list(numbers)
            for field in Outcome._fields[:4]:
                result[f"{field}_{k}"] = (
                    f"outcome_{k}",
                    [getattr(one, field) for one in outcomes[0]],
                )
    return result


def analyse(runs: Sequence[Run], settings: Calibration, context: Context) -> xr.Dataset:
    shares = context.shares or [replicates(runs, settings, context, slice(None))]
    rows: list[dict[str, Any]] = []
    for k, (name, scenario) in enumerate(settings.scenarios.items()):
        values = (
            xr.concat([one[f"values_{k}"] for one in shares if f"values_{k}" in one], f"repeat_{k}")
            .sortby(f"repeat_{k}")
            .values
        )
        labels = zip(
            *(shares[0][f"{field}_{k}"].values.tolist() for field in Outcome._fields[:4]),
            strict=True,
        )
        for (outcome, kind, default, truth), own in zip(labels, values.swapaxes(0, 1), strict=True):
            nominal = {INTERVAL: settings.level, POWER: np.nan}.get(kind, 1 - settings.level)
            row = {
                "scenario": name,
                "outcome": outcome,
                "kind": kind,
                "truth": truth,
                "nominal": nominal,
                "repeats": len(own),
            }
            rows.append(
                row
                | {"held": int(default and not scenario.breaks_an_assumption())}
                | _scores(kind, truth, own)
            )
    meanings = _SCORES | {"held": "1 for a default test or interval under its own assumptions"}
    results = xr.Dataset(
        {
            key: labelled("row", [row.get(key, np.nan) for row in rows], meanings.get(key, key))
            for key in dict.fromkeys([*rows[0], *_SCORES])
        },
        coords={"row": [joined(row["scenario"], row["outcome"]) for row in rows]},
    )
    off = (results.held == 1) & (abs(results.rate - results.nominal) > TOLERANCE + 1e-9)
    results["off"] = labelled(
        "row", off.astype(int), "1 where such a one is over two points from nominal"
    )
    missed = (f"{row.item()} ({float(results.rate.sel(row=row)):.1%})" for row in results.row[off])
    warnings = [f"over two points from nominal: {listing(missed, 40)}"] * bool(off.any())
    return results.assign_attrs(
        remark_attributes([], warnings), synthetic="true", title="Calibration", level=settings.level
    )


def _scores(kind: str, truth: float, values: Floats) -> dict[str, Any]:
    estimates, limits = (
        values[~np.isnan(values[:, 0]), 0],
        values[~np.isnan(values[:, 1:]).any(axis=1), 1:],
    )
    hits = covering(limits, truth) if kind == INTERVAL else estimates
    scores: dict[str, Any] = {
        "answered": max(len(hits), len(estimates) * (not len(hits))) / len(values)
    }
    if len(hits):
        scores |= {"rate": hits.mean(), "rate_error": hits.std() / np.sqrt(len(hits))}
    if kind == INTERVAL and len(hits):
        scores["width"] = np.quantile(
            np.where(limits[:, 0] <= limits[:, 1], np.diff(limits)[:, 0], np.inf),
            0.5,
            method="lower",
        )
    if kind == INTERVAL and len(estimates) > 1:
        errors = estimates - truth
        scores |= {
            "bias": errors.mean(),
            "median_bias": np.median(errors),
            "sd": errors.std(ddof=1),
        }
        scores |= {
            "bias_error": scores["sd"] / np.sqrt(len(errors)),
            "rmse": np.sqrt(np.mean(errors**2)),
        }
    return scores
