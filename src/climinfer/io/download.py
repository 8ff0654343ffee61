"""Fetching a file whose SHA-256 is known."""

import hashlib
import shutil
import time
from collections.abc import Iterable
from http.client import HTTPException
from pathlib import Path
from urllib.error import HTTPError
from urllib.request import urlopen

from climinfer.core.errors import InputError
from climinfer.core.files import whole

ATTEMPTS = 4
_FIRST_PAUSE, _TIMEOUT = 1.0, 60


def fetch(url: str, sha256: str, target: Path, copies: Iterable[Path] = ()) -> None:
    """A local copy with the right content spares the download."""
    with whole(target) as scratch:
        for copy in copies:
            if copy.is_file() and _digest(copy) == sha256:
                print(f"taken from {copy}")
                shutil.copyfile(copy, scratch)
                return
        for attempt in range(1, ATTEMPTS + 1):
            fault, lasting = _download(url, sha256, scratch)
            if not fault:
                return
            print(f"attempt {attempt}: {fault}")
            if lasting or attempt == ATTEMPTS:
                break
            time.sleep(_FIRST_PAUSE * 2 ** (attempt - 1))
        raise InputError(
            f"{url} could not be fetched: {fault}; or put a copy named {target.name} in a folder, "
            "and give that with `--config cache=FOLDER`"
        )


def _download(url: str, sha256: str, path: Path) -> tuple[str, bool]:
    """What went wrong, if anything, and whether trying again is of no use."""
    try:
        with urlopen(url, timeout=_TIMEOUT) as response, path.open("wb") as file:
            shutil.copyfileobj(response, file)
    except HTTPError as error:
        lasting = 400 <= error.code < 500 and error.code not in (408, 429)
        return f"the server answers {error.code} {error.reason}; check the address", lasting
    except (OSError, HTTPException) as error:
        return f"{getattr(error, 'reason', None) or error}; try again later", False
    found = _digest(path)
    return "" if found == sha256 else f"its SHA-256 is {found}, not {sha256}; check `sha256`", False


def _digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
