"""From a study to its jobs.

Each job of preparation writes one work file, named by a digest of its settings and inputs. Analyses
that prepare a dataset alike therefore share it, and a change can never leave a stale one in use.
"""

import hashlib
import json
import re
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from urllib.parse import unquote, urlsplit

from climinfer.core.errors import InputError, concerning
from climinfer.core.files import shapefile_companions, size_and_date
from climinfer.core.settings import NamedFile, Settings, walk
from climinfer.demo.layout import PARTS
from climinfer.io.discovery import dataset_files, without_excluded
from climinfer.io.patterns import Found
from climinfer.io.settings import Dataset
from climinfer.methods.shared.settings import Analysis
from climinfer.prepare.settings import Group, Prepare
from climinfer.study.schema import Study

SPLIT_BYTES = 1_000_000_000
"""A larger dataset is prepared in one job per model, which is then worth a cluster job."""
_DEMO = "{demo}/"


@dataclass(frozen=True)
class Job:
    """What a rule hands its script."""

    settings: dict[str, Any]
    inputs: dict[str, list[str]]
    source_bytes: int = 0
    """The size of the user's files behind it."""

    @property
    def watched(self) -> dict[str, list[str]]:
        """The inputs that Snakemake is told of. It can take neither braces in a name nor a date in
        the future. The job's digest has the sizes and dates of all, so no change is missed."""
        return {key: list(filter(_suits_snakemake, paths)) for key, paths in self.inputs.items()}


class Plan:
    def __init__(self, study: Study, study_file: Path, output: Path) -> None:
        if re.search("[{}]", str(output)):
            raise InputError(f"the output folder {output} has braces, which Snakemake cannot take")
        self.study, self.base, self.output = study, study_file.parent.resolve(), output
        self.work, self.logs, self.demo = (output / name for name in ("_work", "_logs", "_demo"))
        self.downloads = output / "_downloads"
        self.demo_parts: dict[str, None] = {}
        self.sources: dict[str, dict[str, Any]] = {}
        """What the job that fetches a file needs, by its path among the downloads."""
        self.stages: dict[str, Job] = {}
        self._files: dict[str, list[tuple[list[Found], Dataset]]] = {}
        self.analyses = {name: self._analysis(name, one) for name, one in study.analyses.items()}
        titles = {name: one.title for name, one in study.analyses.items()}
        self.report = self._stamped("_report", {"study": study_file.stem, "titles": titles}, {})

    def methods(self) -> list[str]:
        return list(dict.fromkeys(analysis.method for analysis in self.study.analyses.values()))

    def using(self, method: str) -> list[str]:
        return [name for name, analysis in self.study.analyses.items() if analysis.method == method]

    def demo_files(self, part: str) -> list[str]:
        return [str(self.demo / part / name) for name in PARTS[part][1]]

    def stamps(self) -> list[str]:
        return [job.inputs["stamp"][0] for job in (*self.analyses.values(), self.report)]

    def _analysis(self, name: str, analysis: Analysis) -> Job:
        groups, inputs = analysis.groups(), {"tables": _named_files(analysis)}
        for k, group in enumerate(groups.values()):
            inputs |= {f"{key}_{k}": paths for key, paths in self._prepared(group).items()}
        settings = {
            "name": name,
            "seed": self.study.seed,
            "class": f"{type(analysis).__module__}.{type(analysis).__name__}",
            "settings": analysis.model_dump(mode="json", exclude={"title"}, exclude_none=True),
            "groups": list(groups),
            "datasets": {name: _dump(self.study.datasets[name]) for name in analysis.datasets()},
        }
        return self._stamped(name, settings, inputs)

    def _stamped(self, owner: str, settings: dict[str, Any], inputs: dict[str, list[str]]) -> Job:
        digest = _digest(settings, _names(inputs), _states(inputs.get("tables", [])))
        stamp = self.output / ".stamps" / owner / digest
        settings = settings | {"own_files": inputs.get("tables", [])}
        return Job(settings, inputs | {"stamp": [str(stamp)]}, self._bytes_behind(inputs))

    def _prepared(self, group: Group) -> dict[str, list[str]]:
        """The work files that end the preparation of a group, and those of its patterns."""
        steps = group.prepare
        mask, control = steps.mask, steps.detrend and steps.detrend.control
        data = {
            name: self._on_region(name, steps, None if name in group.controls else steps.period)
            for name in group.datasets
        }
        if diagnostic := group.diagnostic:
            assert diagnostic.observed
            like = list(data[diagnostic.observed[0].dataset])
            for name in group.controls:
                data[name] = self._each(
                    "segments", data[name], _dump(diagnostic.segments), like=like
                )
        controls = self._on_region(control, steps, None) if control else []
        basis, patterns = [], []

        def on_all(stage: str, settings: Any, **shared: list[str]) -> None:
            for paths in (*data.values(), controls):
                paths[:] = self._each(stage, paths, settings, **shared)

        if mask and mask.like:
            like = self._on_region(mask.like, steps, steps.period)
            on_all("mask", {"required": mask.required}, like=like)
        if (mask and not mask.like) or (steps.space and steps.space.laplacians):
            every = sorted({path for paths in (*data.values(), controls) for path in paths})
            common = [self._job("common_mask", "all", None, {"data": every})]
            if steps.space and steps.space.laplacians:
                basis = [self._job("basis", "all", steps.space.laplacians, {"data": common})]
            else:
                on_all("mask", None, common=common)
        if steps.anomaly and steps.anomaly.per_cell:
            for paths in data.values():
                paths[:] = self._each("anomaly", paths, _dump(steps.anomaly))
        if steps.space:
            on_all("space", _dump(steps.space), basis=basis, outline=_named_files(steps.space))
            patterns = [paths[0] for paths in data.values()]
        paths = [path for own in data.values() for path in own]
        if steps.anomaly and not steps.anomaly.per_cell:
            paths = self._each("anomaly", paths, _dump(steps.anomaly))
        if steps.detrend:
            paths = self._each("detrend", paths, _dump(steps.detrend), control=controls)
        inputs = {"data": paths, "patterns": patterns}
        if diagnostic:
            whitening = self._job("whiten", "all", _dump(diagnostic.own_keys()), {"data": paths})
            inputs["whitening"] = [whitening]
        return inputs

    def _on_region(self, name: str, steps: Prepare, period: tuple[str, str] | None) -> list[str]:
        """The stages that look at one dataset alone."""
        paths = self._read(name, period)
        if steps.time:
            settings = {"steps": [_dump(step) for step in steps.time], "period": period}
            paths = self._each("time", paths, settings)
        if (regrid := steps.regrid) and regrid.to != name:
            target = self._read(regrid.to, None) if regrid.to else []
            paths = self._each("regrid", paths, _dump(regrid), target=target)
        if steps.region:
            outline = _named_files(steps.region)
            paths = self._each("region", paths, _dump(steps.region), outline=outline)
        return paths

    def _read(self, name: str, period: tuple[str, str] | None) -> list[str]:
        if name not in self._files:
            with concerning(f"datasets.{name}"):
                self._files[name] = self._parts(self.study.datasets[name])
        jobs = []
        for files, dataset in self._files[name]:
            paths = list(dict.fromkeys(file.path for file in files))
            settings = {"name": name, "dataset": _dump(dataset), "period": period, "files": files}
            raw = [
                path
                for path in paths
                if not Path(path).is_relative_to(self.demo)
                and not Path(path).is_relative_to(self.downloads)
            ]
            settings = json.loads(json.dumps(settings))
            jobs.append(self._job("read", name, settings, {"files": paths}, raw))
        return jobs

    def _parts(self, dataset: Dataset) -> list[tuple[list[Found], Dataset]]:
        if dataset.url:
            return [without_excluded(self._fetched(dataset), dataset)]
        if dataset.files and dataset.files[0].startswith(_DEMO):
            text = dataset.model_dump_json().replace(_DEMO, "")
            promised = [path for part in PARTS for path in self.demo_files(part)]
            files = dataset_files(Dataset.model_validate_json(text), self.demo, promised)
            self.demo_parts |= {
                Path(file.path).relative_to(self.demo).parts[0]: None for file in files
            }
            return [without_excluded(files, dataset)]
        files, dataset = without_excluded(dataset_files(dataset, self.base), dataset)
        if not files:
            raise InputError("`exclude` leaves no file")
        if dataset.exclude or sum(size_and_date(file.path)[0] for file in files) < SPLIT_BYTES:
            return [(files, dataset)]
        by_model: dict[str, list[Found]] = {}
        for file in files:
            by_model.setdefault(file.model, []).append(file)
        return [(part, dataset) for part in by_model.values()]

    def _fetched(self, dataset: Dataset) -> list[Found]:
        patterns = [name for name in dataset.files or [] if re.search(r"[{*?]", name)]
        copies = [str(self.base / name) for name in dataset.files or [] if name not in patterns]
        cache = self.study.cache and str(self.base / Path(self.study.cache).expanduser())
        promised = []
        for url, sha256 in zip(
            dataset.url or [], map(str.lower, dataset.sha256 or []), strict=True
        ):
            name = (
                re.sub(r"[{}/\\]|^\.+", "_", unquote(urlsplit(url).path.rpartition("/")[2]))
                or "file"
            )
            self.sources[f"{sha256[:16]}/{name}"] = {
                "url": url,
                "sha256": sha256,
                "copies": copies,
                "cache": cache,
            }
            promised.append(str(self.downloads / sha256[:16] / name))
        changes: dict[str, Any] = {"files": [f"*/{Path(name).name}" for name in patterns or "*"]}
        if dataset.splice and dataset.splice.files:
            later = [f"*/{Path(name).name}" for name in dataset.splice.files]
            changes["splice"] = dataset.splice.model_copy(update={"files": later})
        return dataset_files(dataset.model_copy(update=changes), self.downloads, promised)

    def _each(self, stage: str, paths: list[str], settings: Any, **shared: list[str]) -> list[str]:
        own_files = shared.get("outline", [])
        return [
            self._job(
                stage,
                Path(path).name.split(".")[1],
                settings,
                {"data": [path], **shared},
                own_files,
            )
            for path in paths
        ]

    def _job(
        self,
        stage: str,
        dataset: str,
        settings: Any,
        inputs: dict[str, list[str]],
        own_files: Sequence[str] = (),
    ) -> str:
        """`own_files` are those of the inputs that are the user's."""
        label = re.sub(r"[^\w-]", "_", dataset, flags=re.ASCII)[:40] or "_"
        states = _states(own_files)
        name = f"{label}.{_digest(stage, settings, _names(inputs), states)}"
        recorded = inputs.get("files") or inputs.get("outline") or []
        size = sum(size for size, _ in states) + self._bytes_behind(inputs)
        self.stages[name] = Job({"settings": settings, "own_files": recorded}, inputs, size)
        return str(self.work / f"{stage}.{name}.nc")

    def _bytes_behind(self, inputs: dict[str, list[str]]) -> int:
        data = (path for key, paths in inputs.items() if key.startswith("data") for path in paths)
        return sum(self.stages[Path(path).stem.partition(".")[2]].source_bytes for path in data)


def _named_files(settings: Settings) -> list[str]:
    """The files that keys name, with the companions of any shapefiles."""
    paths = [str(item) for item in walk(settings) if isinstance(item, NamedFile)]
    companions = [str(file) for path in paths for file in shapefile_companions(Path(path))]
    return list(dict.fromkeys([*paths, *companions]))


def _suits_snakemake(path: str) -> bool:
    if re.search("[{}]", path):
        return False
    return not Path(path).exists() or Path(path).stat().st_mtime <= time.time()


def _dump(settings: Settings) -> dict[str, Any]:
    return settings.model_dump(mode="json", exclude_defaults=True)


def _names(inputs: dict[str, list[str]]) -> dict[str, list[str]]:
    return {key: [Path(path).name for path in paths] for key, paths in inputs.items()}


def _states(paths: Sequence[str]) -> list[tuple[int, int]]:
    """Snakemake misses a file that is replaced by an older one; its size and date do not."""
    return list(map(size_and_date, paths))


def _digest(*content: object) -> str:
    return hashlib.sha256(json.dumps(content).encode()).hexdigest()[:12]
