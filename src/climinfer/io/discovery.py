"""The files of a dataset, as its settings select them."""

import re
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from climinfer.io.catalogue import is_catalogue, listed_files
from climinfer.io.patterns import DatasetFile, excluded_by, find_files, natural_order
from climinfer.io.settings import Dataset

_VERSION = re.compile(r"/(?P<version>v\d{8}|latest|files/d\d{8}|v\d\d?(?=/.*r\d+i\d+p\d))(?=/)")
"""The folders in which CMIP and CORDEX keep the versions of a dataset."""


class _Release(NamedTuple):
    """The version folder in a file's path, and what the file is a version of."""

    dataset: tuple[str, ...]
    """A key that is equal for files whose folders differ only in their version."""
    version: str
    """Empty if the path names none."""


def dataset_files(
    settings: Dataset, base: Path, promised: Sequence[str] | None = None
) -> list[DatasetFile]:
    """Every matching file once, followed by those of the continuation."""
    patterns = settings.files or []
    files = _matching_files(patterns, settings, base, promised)
    if settings.splice:
        later_patterns = settings.splice.files or patterns
        later_files = _matching_files(later_patterns, settings.continued(), base, promised)
        files += [file._replace(continuation=True) for file in later_files]
    return files


def _matching_files(
    patterns: list[str], settings: Dataset, base: Path, promised: Sequence[str] | None
) -> list[DatasetFile]:
    """Each file that matches a pattern, with a catalogue replaced by the files that it lists."""
    files = []
    for pattern in patterns:
        for file in latest_versions(find_files(pattern, base, promised)):
            if promised is None and is_catalogue(file.path):
                files += listed_files(file.path, settings)
            else:
                files.append(file)
    return list(dict.fromkeys(files))


def latest_versions(files: list[DatasetFile]) -> list[DatasetFile]:
    """Of folders that differ only in their version, keep the latest. The others were withdrawn."""
    releases = [_release_of(file) for file in files]
    versions = defaultdict(set)
    for release in releases:
        versions[release.dataset].add(release.version)
    kept = []
    for file, (dataset, version) in zip(files, releases, strict=True):
        if version != max(versions[dataset], key=natural_order):
            continue
        if len(versions[dataset]) > 1:
            file = file._replace(note=f"of several versions the latest, {version}, is read")
        kept.append(file)
    return kept


def _release_of(file: DatasetFile) -> _Release:
    matches = list(_VERSION.finditer(file.path))
    if not matches:
        return _Release(dataset=(file.path, file.model, file.member), version="")
    innermost = matches[-1]
    folders_above = file.path[: innermost.start()]
    folders_below = str(Path(file.path[innermost.end() :]).parent)
    return _Release(
        dataset=(folders_above + folders_below, file.model, file.member),
        version=innermost["version"],
    )


def without_excluded(
    files: list[DatasetFile], settings: Dataset
) -> tuple[list[DatasetFile], Dataset]:
    """Drop the files that `exclude` names by their path, so that they are never opened.

    The settings that come back hold only the names that are still to be found inside files.
    """
    names = settings.exclude or []
    kept = []
    names_used: set[str] = set()
    for file in files:
        if names_of_file := excluded_by(file.model, file.member, names):
            names_used |= names_of_file
        else:
            kept.append(file)
    remaining = [name for name in names if name not in names_used]
    return kept, settings.model_copy(update={"exclude": remaining or None})
