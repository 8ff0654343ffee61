"""Writing files whole or not at all."""

import json
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path


@contextmanager
def whole(path: str | Path) -> Iterator[Path]:
    """Give a scratch path that takes the place of `path` only if the writing succeeds."""
    path = Path(path)
    path.parent.mkdir(parents=True, exist_ok=True)
    scratch = path.with_name(f".{path.stem}.{os.getpid()}.partial{path.suffix}")
    try:
        yield scratch
        scratch.replace(path)
    except (OSError, RuntimeError) as error:
        # NetCDF reports a full disk only as "HDF error", and names the scratch file if any.
        if scratch.exists() and _lacks_room(scratch):
            raise OSError(f"{path} cannot be written: the disk is full, or over a limit") from error
        raise
    finally:
        scratch.unlink(missing_ok=True)


def _lacks_room(path: Path) -> bool:
    try:
        with path.open("ab") as file:
            file.write(os.urandom(2**22))
    except OSError:
        return True
    return False


def write_text(path: str | Path, text: str) -> None:
    with whole(path) as scratch:
        scratch.write_text(text, encoding="utf-8", newline="")


def write_json(path: str | Path, content: object) -> None:
    write_text(path, json.dumps(content, indent=1, ensure_ascii=False) + "\n")
