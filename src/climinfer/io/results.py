"""Writing and reading an analysis's full results."""

import json
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

import xarray as xr

from climinfer.core.errors import InputError, listing
from climinfer.core.files import whole
from climinfer.core.provenance import RESULT_FORMAT
from climinfer.io.migrations import from_format_1
from climinfer.io.run import Run


def remark_attributes(runs: Iterable[Run], warnings: Iterable[str] = ()) -> dict[str, str]:
    """Global attributes that carry the runs' repairs and warnings, and the method's own."""
    runs = list(runs)
    every = [*warnings, *_grouped(runs)]
    notes = [note for run in runs for note in run.notes]
    return {
        "warnings": json.dumps(list(dict.fromkeys(every))),
        "notes": json.dumps(list(dict.fromkeys(notes))),
        "synthetic": json.dumps(any(run.synthetic for run in runs)),
    }


def _grouped(runs: list[Run]) -> Iterator[str]:
    """The runs' warnings, with one that several runs share given once."""
    owners: dict[str, dict[str, None]] = defaultdict(dict)
    for run in runs:
        for warning in run.warnings:
            text = warning.removeprefix(f"{run.name}: ")
            owners[text].update({run.name: None} if text != warning else {})
    for text, names in owners.items():
        yield f"{listing(names, 40)}: {text}" if names else text


def write_results(path: str | Path, results: xr.Dataset, provenance: Mapping[str, Any]) -> None:
    results = results.assign_attrs(
        {"climinfer_format": RESULT_FORMAT}
        | {key: json.dumps(value) for key, value in provenance.items()}
    )
    encoding = {
        name: {"_FillValue": None}
        if name in results.coords or name.endswith("_bnds")
        else {"zlib": True}
        for name, variable in ((str(name), v) for name, v in results.variables.items())
        if variable.dtype.kind == "f"
    }
    with whole(path) as scratch:
        results.to_netcdf(scratch, engine="netcdf4", encoding=encoding)


def read_results(path: str | Path) -> xr.Dataset:
    results = xr.load_dataset(path, engine="netcdf4", decode_times=False, decode_timedelta=False)
    stored = results.attrs.get("climinfer_format")
    if stored is None:
        raise InputError(f"{path}: this is not a result of climinfer")
    if stored not in (1, RESULT_FORMAT):
        raise InputError(
            f"{path}: this result is in format {stored}, and this release of climinfer reads "
            f"formats up to {RESULT_FORMAT}; install a later release"
        )
    return from_format_1(results) if stored == 1 else results


def recorded(results: xr.Dataset, key: str) -> Any:
    """A JSON attribute: warnings, notes, synthetic, inputs, settings, datasets, seed or code."""
    return json.loads(results.attrs[key])
