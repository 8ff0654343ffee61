"""Every method as a Python call on xarray objects.

The keywords are the keys of a study file. Wherever a study would name a dataset, give a
`DataArray`, a `Dataset` with one variable, or `files(...)`:

    api.compare(reference=observed, candidates={"model": simulated}, order=1).summary
"""

import json
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory
from types import ModuleType
from typing import Any

import pandas as pd
import xarray as xr
from matplotlib.figure import Figure

from climinfer.core.errors import InputError
from climinfer.io.dataset import open_dataset
from climinfer.io.matching import USUAL_LABELS
from climinfer.io.results import read_results, recorded
from climinfer.io.run import Run
from climinfer.io.settings import Dataset
from climinfer.io.summary import Findings
from climinfer.methods.shared.context import Context
from climinfer.methods.shared.settings import MAIN
from climinfer.plots.style import styled
from climinfer.prepare.chain import prepare_group
from climinfer.prepare.selection import as_stated
from climinfer.prepare.whiten import whiten
from climinfer.study.load import explained, validated
from climinfer.study.schema import METHODS

_KNOWN_DIMS = {
    "time",
    "year",
    "run",
    "number",
    *(name for names in USUAL_LABELS.values() for name in names),
}


@dataclass(frozen=True)
class Result:
    method: str
    data: xr.Dataset
    """What the workflow writes to results.nc."""

    @property
    def summary(self) -> pd.DataFrame:
        """The rows of summary.csv, by subject and quantity."""
        table = pd.DataFrame(self._summaries.summary_rows(self.data))
        numbers = dict.fromkeys(("estimate", "lower", "upper", "level", "p_value"), float)
        return table.astype(numbers).set_index(["subject", "quantity"])

    @property
    def findings(self) -> Findings:
        return self._summaries.findings(self.data)

    @property
    def warnings(self) -> list[str]:
        return recorded(self.data, "warnings")

    def figures(self) -> dict[str, Figure]:
        plots = import_module(f"climinfer.plots.{self.method}").plots(self.data)
        return {plot.name: plot.figure for plot in styled(plots, recorded(self.data, "synthetic"))}

    def __repr__(self) -> str:
        return "\n".join([self.findings.sentence, *(f"Warning: {text}" for text in self.warnings)])

    @property
    def _summaries(self) -> ModuleType:
        return import_module(f"{METHODS[self.method].package()}.summary")


def files(files: str | Path | list[str], **keys: Any) -> Dataset:
    """A dataset on disk, with any of a dataset's keys."""
    paths = [str(path) for path in files] if isinstance(files, list) else str(files)
    with explained(entry := {"files": paths} | keys):
        return Dataset.model_validate(entry)


def load(folder: str | Path) -> Result:
    """An analysis that the workflow has run."""
    data = read_results(Path(folder, "results.nc"))
    return Result(recorded(data, "settings")["method"], data)


def analyse(
    method: str, *, seed: int = 0, name: str = "analysis", threads: int = 1, **keys: Any
) -> Result:
    """With the `seed` and `name` of a study's analysis, the numbers are the workflow's."""
    with TemporaryDirectory() as folder:
        sources = _Sources(Path(folder))
        analysis = {"method": method} | {
            key: sources.named(value, key) for key, value in keys.items()
        }
        datasets = {
            label: one.model_dump(exclude_defaults=True) for label, one in sources.datasets.items()
        }
        settings = validated(
            {"datasets": datasets, "analyses": {name: analysis}}, Path.cwd()
        ).analyses[name]
        with sources.plain_errors():
            read = {label: sources.runs(label) for label in settings.datasets()}
            groups = settings.groups()
            prepared = {label: prepare_group(read, group) for label, group in groups.items()}
            runs = {label: own for label, (own, _) in prepared.items()}
            settings.check_prepared(runs)
            whitenings = {
                label: whiten(runs[label], g.diagnostic)
                for label, g in groups.items()
                if g.diagnostic
            }
            patterns = prepared[MAIN][1] if MAIN in prepared else None
            context = Context(seed, name, threads, patterns, runs, whitenings)
            data = import_module(f"{settings.package()}.analysis").analyse(
                runs.get(MAIN, []), settings, context
            )
        for key in ("warnings", "notes"):
            data.attrs[key] = json.dumps([sources.plain(text) for text in recorded(data, key)])
    return Result(method, data)


class _Sources:
    """Objects pass through scratch files, so that they are read and checked like any others."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.datasets: dict[str, Dataset] = {}
        self._labels: dict[int, str] = {}

    def named(self, value: Any, key: str) -> Any:
        """The value with a dataset's name in place of each object."""
        if isinstance(value, Mapping) and not isinstance(value, xr.Dataset):
            roles = ("dataset", "ensemble", "given", "observed", "control")
            return {
                own: self.named(
                    item, key if own == "dataset" else f"{key} {own}" if own in roles else str(own)
                )
                for own, item in value.items()
            }
        if isinstance(value, list | tuple):
            return [
                self.named(item, f"{key} {k + 1}" if len(value) > 1 else key)
                for k, item in enumerate(value)
            ]
        if not isinstance(value, xr.DataArray | xr.Dataset | Dataset):
            return str(value) if isinstance(value, Path) else value
        if id(value) not in self._labels:
            label = key if key not in self.datasets else f"{key} {len(self.datasets) + 1}"
            self._labels[id(value)] = label
            self.datasets[label] = value if isinstance(value, Dataset) else self._written(value)
        return self._labels[id(value)]

    def runs(self, label: str) -> list[Run]:
        settings = self.datasets[label]
        return [as_stated(run, settings) for run in open_dataset(label, settings)]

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


def _call(method: str) -> Callable[..., Result]:
    def call(**keys: Any) -> Result:
        return analyse(method, **keys)

    call.__name__ = call.__qualname__ = method
    fields = METHODS[method].model_fields
    keys = (
        f"{key}: {' '.join(str(field.description).split())}"
        for key, field in fields.items()
        if key not in ("method", "title")
    )
    call.__doc__ = "\n".join([" ".join(str(METHODS[method].__doc__).split()), "", *keys])
    return call


amplitude = _call("amplitude")
calibration = _call("calibration")
compare = _call("compare")
describe = _call("describe")
extremes = _call("extremes")
fingerprint = _call("fingerprint")
projections = _call("projections")
pseudoproxy = _call("pseudoproxy")
select = _call("select")
sensitivity = _call("sensitivity")
trend = _call("trend")
uncertainty = _call("uncertainty")
