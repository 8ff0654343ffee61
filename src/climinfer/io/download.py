"""Fetching a file whose SHA-256 is known."""

import hashlib
import os
import shutil
import time
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

import requests
import urllib3

from climinfer.core.errors import InputError
from climinfer.core.files import cache_folder, whole

ATTEMPTS = 4
_FIRST_PAUSE, _TIMEOUT = 1.0, 60


def fetch(url: str, sha256: str, target: Path, copies: Iterable[Path] = ()) -> None:
    """A copy with the right content spares the download. Each download is kept as one."""
    kept = Path(os.environ.get("CLIMINFER_DOWNLOADS") or cache_folder() / "downloads", sha256)
    for copy in (kept, *copies):
        if copy.is_file() and _digest(copy) == sha256:
            print(f"taken from {copy}")
            _duplicate(copy, target, link=copy == kept)
            return
    with whole(target) as scratch:
        for attempt in range(1, ATTEMPTS + 1):
            fault, lasting = _download(url, sha256, scratch)
            if not fault:
                break
            print(f"attempt {attempt}: {fault}")
            if lasting or attempt == ATTEMPTS:
                raise InputError(
                    f"{url} could not be fetched: {fault}; or put a copy named {target.name} in a "
                    "folder, and give that with `--config cache=FOLDER`"
                )
            time.sleep(_FIRST_PAUSE * 2 ** (attempt - 1))
    try:
        _duplicate(target, kept, link=True)
    except OSError as error:
        print(f"warning: it is not kept for other studies ({error}); set CLIMINFER_DOWNLOADS")


def _duplicate(source: Path, target: Path, link: bool) -> None:
    """A hard link takes no room. The user's own files get none, lest their dates change."""
    with whole(target) as scratch:
        with suppress(OSError):
            if link:
                scratch.hardlink_to(source)
        if not scratch.exists():
            shutil.copyfile(source, scratch)


def _download(url: str, sha256: str, path: Path) -> tuple[str, bool]:
    """What went wrong, if anything, and whether trying again is of no use."""
    # The checksum is that of the file as it lies on the server, even if that is compressed.
    headers = {"Accept-Encoding": "identity"}
    try:
        with requests.get(url, headers=headers, stream=True, timeout=_TIMEOUT) as response:
            if not response.ok:
                code = response.status_code
                lasting = code < 500 and code not in (408, 429)
                return f"the server answers {code} {response.reason}; check the address", lasting
            with path.open("wb") as file:
                shutil.copyfileobj(response.raw, file)
    except requests.RequestException as error:
        return f"{error}; try again later", isinstance(error, ValueError)
    except urllib3.exceptions.HTTPError:
        return f"the transfer was cut after {path.stat().st_size:,} bytes; try again later", False
    found = _digest(path)
    return "" if found == sha256 else f"its SHA-256 is {found}, not {sha256}; check `sha256`", False


def _digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
