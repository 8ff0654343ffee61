"""The files of a dataset, as its settings select them."""

from collections.abc import Sequence
from pathlib import Path

from climinfer.io.patterns import Found, excluded_by, find_files
from climinfer.io.settings import Dataset


def dataset_files(
    settings: Dataset, base: Path, promised: Sequence[str] | None = None
) -> list[Found]:
    """Every matching file once, followed by those of the continuation."""

    def matching(patterns: list[str]) -> list[Found]:
        return list(dict.fromkeys(f for p in patterns for f in find_files(p, base, promised)))

    found = matching(settings.files or [])
    if settings.splice:
        later = matching(settings.splice.files or settings.files or [])
        found += [file._replace(continuation=True) for file in later]
    return found


def without_excluded(files: list[Found], settings: Dataset) -> tuple[list[Found], Dataset]:
    """Drop the files that `exclude` names by their path, so that they are never opened.

    The settings that come back hold only the names that are still to be found inside files.
    """
    names = settings.exclude or []
    hits = [excluded_by(file.model, file.member, names) for file in files]
    remaining = [name for name in names if not any(name in hit for hit in hits)]
    kept = [file for file, hit in zip(files, hits, strict=True) if not hit]
    return kept, settings.model_copy(update={"exclude": remaining or None})
