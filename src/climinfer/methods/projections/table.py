"""changes.csv: one row for each run and case."""

from collections.abc import Iterator, Sequence

import numpy as np
import xarray as xr

from climinfer.io.summary import Cell

_RUN_LABELS = ("model", "member", "rcm")
_CASE_LABELS = ("scenario", "region", "season", "variable")


def table_rows(results: xr.Dataset) -> Iterator[Sequence[Cell]]:
    yield (*_RUN_LABELS, *_CASE_LABELS, "change", "units")
    runs = list(zip(*(results[label].values.tolist() for label in _RUN_LABELS), strict=True))
    for position in range(results.sizes["case"]):
        case = results.isel(case=position)
        labels = [case[f"case_{label}"].item() for label in _CASE_LABELS]
        for run, change in zip(runs, case.change.values.tolist(), strict=True):
            if not np.isnan(change):
                yield (*run, *labels, change, case.case_units.item())
