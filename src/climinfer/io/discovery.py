"""The files of a dataset, as its settings select them."""

import re
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

from climinfer.io.catalogue import is_catalogue, listed_files
from climinfer.io.patterns import Found, excluded_by, find_files, natural_order
from climinfer.io.settings import Dataset

_VERSION = re.compile(r"/(v\d{8}|latest|files/d\d{8}|v\d\d?(?=/.*r\d+i\d+p\d))(?=/)")
"""The folders in which CMIP and CORDEX keep the versions of a dataset."""


def dataset_files(
    settings: Dataset, base: Path, promised: Sequence[str] | None = None
) -> list[Found]:
    """Every matching file once, followed by those of the continuation."""

    def matching(patterns: list[str], choice: Dataset) -> list[Found]:
        found = []
        for pattern in patterns:
            for file in latest_versions(find_files(pattern, base, promised)):
                listed = promised is None and is_catalogue(file.path)
                found += listed_files(file.path, choice) if listed else [file]
        return list(dict.fromkeys(found))

    found = matching(settings.files or [], settings)
    if settings.splice:
        later = matching(settings.splice.files or settings.files or [], settings.continued())
        found += [file._replace(continuation=True) for file in later]
    return found


def latest_versions(files: list[Found]) -> list[Found]:
    """Of folders that differ only in their version, the latest. The others were withdrawn."""
    places, versions = [], defaultdict(set)
    for file in files:
        last = [None, *_VERSION.finditer(file.path)][-1]
        dataset = file.path
        if last:
            dataset = file.path[: last.start()] + str(Path(file.path[last.end() :]).parent)
        places.append(((dataset, file.model, file.member), last[1] if last else ""))
        versions[places[-1][0]].add(places[-1][1])
    kept = []
    for file, (key, version) in zip(files, places, strict=True):
        if version == max(versions[key], key=natural_order):
            note = f"of several versions the latest, {version}, is read"
            kept.append(file._replace(note=note) if len(versions[key]) > 1 else file)
    return kept


def without_excluded(files: list[Found], settings: Dataset) -> tuple[list[Found], Dataset]:
    """Drop the files that `exclude` names by their path, so that they are never opened.

    The settings that come back hold only the names that are still to be found inside files.
    """
    names = settings.exclude or []
    hits = [excluded_by(file.model, file.member, names) for file in files]
    remaining = [name for name in names if not any(name in hit for hit in hits)]
    kept = [file for file, hit in zip(files, hits, strict=True) if not hit]
    return kept, settings.model_copy(update={"exclude": remaining or None})
