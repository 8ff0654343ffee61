"""The record of where a result came from."""

import hashlib
import subprocess
import sys
from datetime import UTC, datetime
from importlib import metadata
from pathlib import Path
from typing import Any

import climinfer
from climinfer.core.files import size_and_date

RESULT_FORMAT = 2
HASHED_BYTES = 32_000_000
"""Larger inputs are known by size and date, since hashing would be a second pass over them."""
PACKAGES = ("snakemake", "numpy", "scipy", "xarray", "netCDF4", "cftime", "shapely", "matplotlib")


def file_record(path: str | Path) -> dict[str, Any]:
    path = Path(path)
    size, date = size_and_date(path)
    record: dict[str, Any] = {
        "path": str(path),
        "bytes": size,
        "modified": datetime.fromtimestamp(date / 1e9, UTC).isoformat(),
    }
    if size <= HASHED_BYTES and path.is_file():
        record["sha256"] = hashlib.sha256(path.read_bytes()).hexdigest()
    return record


def code_version() -> dict[str, str]:
    """The release, the commit if this is a checkout, and a digest that also sees local edits."""
    package = Path(climinfer.__file__).parent
    digest = hashlib.sha256()
    for path in sorted(package.rglob("*.py")):
        if path.relative_to(package).parts[0] != "workflow":
            digest.update(path.read_bytes())
    version = {"climinfer": climinfer.__version__, "source digest": digest.hexdigest()[:16]}
    if commit := _commit(package.parents[1]):
        version["commit"] = commit
    version["python"] = sys.version.split()[0]
    return version | {name: metadata.version(name) for name in PACKAGES}


def _commit(checkout: Path) -> str:
    if not (checkout / ".git").exists():
        return ""
    command = ["git", "-C", str(checkout), "describe", "--always", "--dirty", "--abbrev=12"]
    try:
        return subprocess.run(command, capture_output=True, text=True).stdout.strip()
    except OSError:
        return ""
