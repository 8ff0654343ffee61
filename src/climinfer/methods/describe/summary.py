"""The rows of summary.csv, and the findings for the report."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from climinfer.core.errors import counted
from climinfer.io.summary import Findings, Row, Table


def summary_rows(results: xr.Dataset) -> Iterator[Row]:
    units, names = results.area_mean.attrs["units"], results.run.values
    steps = results.length.values
    firsts = results.area_mean.isel(sample=0).values
    means = np.nanmean(results.area_mean.values, axis=1)
    note = "average over the runs" if len(names) > 1 else ""
    yield from _rows("all", steps.mean(), firsts.mean(), means.mean(), units, note)
    if len(names) > 1:
        for name, run_steps, first, mean in zip(names, steps, firsts, means, strict=True):
            yield from _rows(str(name), float(run_steps), first, mean, units)
    yield Row("all", "runs", len(names))


def _rows(
    subject: str, steps: float, first: float, mean: float, units: str, note: str = ""
) -> Iterator[Row]:
    yield Row(subject, "steps", steps, note=note)
    yield Row(subject, "first", first, units=units, note="missing" if np.isnan(first) else note)
    yield Row(subject, "mean", mean, units=units, note=note)


def findings(results: xr.Dataset) -> Findings:
    units = results.area_mean.attrs["units"]
    means = results.area_mean.mean("sample").values
    mean = f"{means.mean():.5g} {units}".strip()
    if len(means) == 1:
        run = results.isel(run=0)
        steps = counted(int(run.length), f"{run.frequency.item()} step")
        sentence = (
            f"{run.run.item()} has {steps} from {run.span.item()} on {run.space.item()}, "
            f"with a mean of {mean}."
        )
    else:
        sentence = (
            f"There are {len(means)} runs of {results.attrs['variable']}, with a mean of {mean}."
        )
    columns = {
        "run": results.run.values.tolist(),
        "frequency": results.frequency.values.tolist(),
        "period": results.span.values.tolist(),
        "calendar": results.calendar.values.tolist(),
        "space": results.space.values.tolist(),
        "steps": [str(length) for length in results.length.values],
        "valid": [f"{share:.0%}" for share in results.coverage.mean("sample").values],
        f"mean ({units})" if units else "mean": [f"{value:.5g}" for value in means],
    }
    rows = [list(row) for row in zip(*columns.values(), strict=True)]
    return Findings(sentence, tables=[Table("Runs", list(columns), rows)])
