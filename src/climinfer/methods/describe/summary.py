"""The rows of summary.csv, and the findings for the report."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from climinfer.core.errors import counted
from climinfer.io.summary import Findings, Row, Table


def summary_rows(results: xr.Dataset) -> Iterator[Row]:
    units = results.area_mean.attrs["units"]
    means = results.area_mean.values
    per_run = np.array([results.length.values, means[:, 0], np.nanmean(means, axis=1)])
    subjects = {"all": (per_run.mean(axis=1), "average over the runs" if len(means) > 1 else "")}
    if len(means) > 1:
        subjects |= {
            str(name): (v, "") for name, v in zip(results.run.values, per_run.T, strict=True)
        }
    for subject, ((steps, first, mean), note) in subjects.items():
        yield Row(subject, "steps", steps, note=note)
        yield Row(subject, "first", first, units=units, note="missing" if np.isnan(first) else note)
        yield Row(subject, "mean", mean, units=units, note=note)
    yield Row("all", "runs", len(means))


def findings(results: xr.Dataset) -> Findings:
    units = results.area_mean.attrs["units"]
    means, coverage = (
        results.area_mean.mean("sample").values,
        results.coverage.mean("sample").values,
    )
    labels = [
        results[name].values.tolist() for name in ("run", "frequency", "span", "calendar", "space")
    ]
    name, frequency, span, _, space = (column[0] for column in labels)
    mean = f"{means.mean():.5g} {units}".strip()
    if len(means) == 1:
        steps = counted(int(results.length[0]), f"{frequency} step")
        sentence = f"{name} has {steps} from {span} on {space}, with a mean of {mean}."
    else:
        sentence = (
            f"There are {len(means)} runs of {results.attrs['variable']}, with a mean of {mean}."
        )
    rows = [
        [*row, str(length), f"{share:.0%}", f"{value:.5g}"]
        for *row, length, share, value in zip(
            *labels, results.length.values, coverage, means, strict=True
        )
    ]
    columns = ["run", "frequency", "period", "calendar", "space", "steps", "valid"]
    return Findings(
        sentence, [], [Table("Runs", [*columns, f"mean ({units})" if units else "mean"], rows)]
    )
