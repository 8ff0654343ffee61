"""The rows of summary.csv, and the findings for the report."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from climinfer.io.summary import Findings, Row, Table
from climinfer.methods.shared.labels import number
from climinfer.methods.shared.trials.outcome import INTERVAL, POWER, SIZE

_RATES = {INTERVAL: "coverage", SIZE: "false_rejection_rate", POWER: "power"}
_LEVEL, _CRITICAL_VALUE = 0.95, 1.96
"""Of the Monte Carlo intervals, whatever level the methods are tried at."""


def _rows(results: xr.Dataset) -> list[xr.Dataset]:
    return [results.isel(row=position) for position in range(results.sizes["row"])]


def summary_rows(results: xr.Dataset) -> Iterator[Row]:
    for row in _rows(results):
        subject = row.row.item()
        for key, quantity in (("rate", _RATES[row.kind.item()]), ("bias", "bias")):
            value = float(row[key])
            if not np.isnan(value):
                half_width = _CRITICAL_VALUE * float(row[f"{key}_error"])
                limits = value - half_width, value + half_width
                yield Row(subject, quantity, value, *limits, _LEVEL, note="Monte Carlo interval")
        for key in ("median_bias", "sd", "rmse", "width", "answered", "repeats"):
            if np.isfinite(row[key]):
                yield Row(subject, key, float(row[key]))


def findings(results: xr.Dataset) -> Findings:
    held = int(((results.held == 1) & results.rate.notnull()).sum())
    off = int(results.off.sum())
    sentence = (
        f"{held - off} of the {held} default tests and intervals lie within two points of their "
        "nominal rate under their own assumptions."
    )
    if not held:
        sentence = "These scenarios hold no default test or interval under its own assumptions."

    columns = [
        "scenario",
        "test or interval",
        "rate",
        "%",
        "bias",
        "sd",
        "RMSE",
        "width",
        "answered",
    ]
    note = (
        "Monte Carlo standard errors follow the sign. A star marks a default under its own "
        "assumptions. Widths are medians."
    )
    return Findings(
        sentence, [], [Table("Rates", columns, list(map(_cells, _rows(results))), note)]
    )


def _cells(row: xr.Dataset) -> list[str]:
    rate = f"{100 * float(row.rate):.1f} \u00b1 {100 * float(row.rate_error):.1f}"
    bias = f"{float(row.bias):.2g} \u00b1 {float(row.bias_error):.1g}"
    spreads = (float(row[key]) for key in ("sd", "rmse", "width"))
    return [
        row.scenario.item(),
        f"{row.outcome.item()} *" if row.held else row.outcome.item(),
        _RATES[row.kind.item()].replace("_", " "),
        "" if np.isnan(row.rate) else rate,
        "" if np.isnan(row.bias) else bias,
        *("" if np.isnan(spread) else number(spread) for spread in spreads),
        f"{float(row.answered * row.repeats):.0f} of {int(row.repeats)}",
    ]
