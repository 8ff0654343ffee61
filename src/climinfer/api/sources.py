"""The data that a Python call is given, as the datasets of a study."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import xarray as xr

from climinfer.core.errors import InputError
from climinfer.io.dataset import read_runs
from climinfer.io.discovery import dataset_files, without_excluded
from climinfer.io.matching import USUAL_LABELS
from climinfer.io.run import Run
from climinfer.io.settings import Dataset
from climinfer.prepare.selection import as_stated
from climinfer.study.load import explained

Data = xr.DataArray | xr.Dataset | Dataset
"""What stands in a call where a study would name a dataset."""
_KNOWN_DIMS = {
    "time",
    "year",
    "run",
    "number",
    *(name for names in USUAL_LABELS.values() for name in names),
}
_ROLES = ("ensemble", "given", "observed", "control")
"""Keys that say too little to name a dataset without the key above them."""


def files(files: str | Path | list[str], **keys: Any) -> Dataset:
    """A dataset on disk, with any of a dataset's keys."""
    paths = [str(path) for path in files] if isinstance(files, list) else str(files)
    with explained(entry := {"files": paths} | keys):
        return Dataset.model_validate(entry)


class Sources:
    """Objects pass through scratch files, so that they are read and checked like any others."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.datasets: dict[str, Dataset] = {}
        self._labels: dict[int, str] = {}

    def named(self, value: Any, key: str) -> Any:
        """The value with a dataset's name in place of each object."""
        if isinstance(value, Mapping) and not isinstance(value, xr.Dataset):
            return {inner: self.named(item, _label(key, inner)) for inner, item in value.items()}
        if isinstance(value, list | tuple):
            return [
                self.named(item, f"{key} {k + 1}" if len(value) > 1 else key)
                for k, item in enumerate(value)
            ]
        if not isinstance(value, Data):
            return str(value) if isinstance(value, Path) else value
        if id(value) not in self._labels:
            label = key if key not in self.datasets else f"{key} {len(self.datasets) + 1}"
            self._labels[id(value)] = label
            self.datasets[label] = value if isinstance(value, Dataset) else self._written(value)
        return self._labels[id(value)]

    def entries(self) -> dict[str, dict[str, Any]]:
        """The `datasets` of the study."""
        return {
            label: dataset.model_dump(exclude_defaults=True)
            for label, dataset in self.datasets.items()
        }

    def runs(self, label: str) -> list[Run]:
        stated = self.datasets[label]
        paths, settings = without_excluded(dataset_files(stated, Path()), stated)
        return [as_stated(run, settings) for run in read_runs(label, paths, settings)]

    def plain(self, text: str) -> str:
        for k, label in enumerate(self.datasets):
            text = text.replace(str(self.folder.resolve() / f"{k}.nc"), label)
        return text

    @contextmanager
    def plain_errors(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            raise InputError(self.plain(str(error))) from None

    def _written(self, data: xr.DataArray | xr.Dataset) -> Dataset:
        path, keys = self.folder / f"{len(self.datasets)}.nc", dict[str, Any]()
        if isinstance(data, xr.DataArray):
            keys["variable"] = str(data.name or "values")
            others = [str(dim) for dim in data.dims if str(dim).lower() not in _KNOWN_DIMS]
            if len(others) == 1 and not any(
                str(name).lower().startswith(("lat", "lon", "plev")) for name in data.coords
            ):
                keys["labels"] = {"region": others[0]}
            data = data.to_dataset(name=keys["variable"])
        data = data.copy()
        for variable in data.data_vars.values():
            variable.encoding = {}  # The original file's packing may not suit these values.
        data.to_netcdf(path, engine="netcdf4")
        return files(path, **keys)


def _label(outer_key: str, inner_key: object) -> str:
    """The name, in findings and errors, of data that stand under a key within a key."""
    if inner_key == "dataset":
        return outer_key
    return f"{outer_key} {inner_key}" if inner_key in _ROLES else str(inner_key)
