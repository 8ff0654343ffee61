"""The rows of summary.csv, and the findings for the report."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from climinfer.io.summary import Findings, Row, Table
from climinfer.methods.shared.labels import number
from climinfer.methods.shared.trials.outcome import INTERVAL, POWER, SIZE

_RATES = {INTERVAL: "coverage", SIZE: "false_rejection_rate", POWER: "power"}


def _rows(results: xr.Dataset) -> list[xr.Dataset]:
    return [results.isel(row=k) for k in range(results.sizes["row"])]


def summary_rows(results: xr.Dataset) -> Iterator[Row]:
    for row in _rows(results):
        subject = row.row.item()
        for key, quantity in (("rate", _RATES[row.kind.item()]), ("bias", "bias")):
            if not np.isnan(value := float(row[key])):
                half = 1.96 * float(row[f"{key}_error"])
                yield Row(
                    subject,
                    quantity,
                    value,
                    value - half,
                    value + half,
                    0.95,
                    note="Monte Carlo interval",
                )
        for key in ("median_bias", "sd", "rmse", "width", "answered", "repeats"):
            if np.isfinite(row[key]):
                yield Row(subject, key, float(row[key]))


def findings(results: xr.Dataset) -> Findings:
    held, off = int(((results.held == 1) & results.rate.notnull()).sum()), int(results.off.sum())
    sentence = (
        f"{held - off} of the {held} default tests and intervals lie within two points of their "
        "nominal rate under their own assumptions."
    )
    if not held:
        sentence = "These scenarios hold no default test or interval under its own assumptions."

    def shown(row: xr.Dataset, key: str) -> str:
        return "" if np.isnan(row[key]) else number(float(row[key]))

    rows = [
        [
            row.scenario.item(),
            row.outcome.item() + " *" * int(row.held),
            _RATES[row.kind.item()].replace("_", " "),
            ""
            if np.isnan(row.rate)
            else f"{100 * float(row.rate):.1f} \u00b1 {100 * float(row.rate_error):.1f}",
            ""
            if np.isnan(row.bias)
            else f"{float(row.bias):.2g} \u00b1 {float(row.bias_error):.1g}",
            *(shown(row, key) for key in ("sd", "rmse", "width")),
            f"{float(row.answered * row.repeats):.0f} of {int(row.repeats)}",
        ]
        for row in _rows(results)
    ]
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
    return Findings(sentence, [], [Table("Rates", columns, rows, note)])
